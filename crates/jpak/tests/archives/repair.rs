use fastrand::Rng;
use jpak::{ArchiveInfo, Code, Decoder, Encoder, Recovery};

use crate::{camera_photo, compress, encoder, noise, plain_reader, read, streamed};

#[track_caller]
fn assert_repaired(sound: &[u8], injure: impl FnOnce(&mut Vec<u8>)) {
    let mut archive = sound.to_vec();
    injure(&mut archive);
    let (repaired, restored) = Decoder::default().repair(&archive).unwrap();
    assert!(repaired == sound && restored.mended.is_some() == (archive != sound));
    assert_eq!(ArchiveInfo::read(&archive).is_ok(), archive == sound);
}

#[test]
fn any_bit_of_any_kind_of_archive_is_put_right() {
    let photo = read("golden/jpegs/grey.jpg");
    let several = [&photo[..], &noise(300)].concat();
    let all = [
        compress(&[], 0.0),
        compress(&photo, 0.0),
        streamed(&several, 0.0, photo.len() as u64),
        streamed(b"some text", 1.0, 5),
    ];
    for sound in all {
        let is_tried =
            |bit: &usize| *bit < 800 || bit + 800 > 8 * sound.len() || bit.is_multiple_of(37);
        for bit in (0..8 * sound.len()).filter(is_tried) {
            assert_repaired(&sound, |archive| archive[bit / 8] ^= 1 << (bit % 8));
        }
    }
}

#[test]
fn a_bit_in_each_piece_and_a_lost_spare_need_no_recovery_data() {
    let sound = compress(&camera_photo(|_| ()), 0.0);
    assert_repaired(&sound, |archive| {
        archive.iter_mut().skip(30).step_by(100_000).for_each(|it| *it ^= 8)
    });
    for cut in [1, 8, 9, 60] {
        assert_repaired(&sound, |archive| archive.truncate(archive.len() - cut));
    }
    assert_repaired(&sound, |archive| archive.extend([0; 5000]));
}

#[test]
fn recovery_data_mends_a_run_or_sectors_of_half_its_size_anywhere() {
    let (photo, random) = (read("astronaut.jpg"), &mut Rng::with_seed(1));
    let long = [&photo[..], &noise(200_000)].concat();
    for (sound, percent) in [
        (compress(&photo, 3.0), 3),
        (compress(&photo, 100.0), 50),
        (streamed(&long, 12.0, 90_000), 12),
    ] {
        let (length, half) = (sound.len(), sound.len() * percent / 200);
        for start in [
            0,
            5,
            length - half,
            length - 2 * half,
            length - 3 * half,
            random.usize(..length - half),
        ] {
            assert_repaired(&sound, |archive| archive[start..][..half].fill(0));
            assert_repaired(&sound, |archive| {
                archive[start..][..half].iter_mut().for_each(|it| *it = !*it)
            });
        }
        assert_repaired(&sound, |archive| archive.truncate(length - half));
        assert_repaired(&sound, |archive| {
            let mut sectors = Vec::from_iter(archive.chunks_mut(4096));
            random.shuffle(&mut sectors[1..length / 4096]);
            sectors.rotate_right(1);
            sectors.into_iter().take(half / 4096).for_each(|sector| random.fill(sector));
        });
    }
}

#[test]
fn recovery_data_that_is_lost_whole_is_made_anew() {
    let (photo, sound) = (read("astronaut.jpg"), compress(&read("astronaut.jpg"), 5.0));
    let kept = compress(&photo, 0.0).len() - 8;
    assert_repaired(&sound, |archive| archive.truncate(kept));
    assert_repaired(&sound, |archive| archive[kept..].fill(0));
}

#[test]
fn the_standard_amount_outlasts_any_sector_at_one_per_cent() {
    let mut options = encoder(0.0).options().clone();
    options.recovery = Recovery::STANDARD;
    let sound = Encoder::new(options).compress(&noise(495_000)).unwrap().archive;
    assert!(sound.len() * 100 <= 495_000 * 101);
    for start in (0..sound.len() - 4096).step_by(40_961).chain([sound.len() - 4096, 493_001]) {
        assert_repaired(&sound, |archive| {
            archive[start..][..4096].iter_mut().for_each(|it| *it ^= 0x55)
        });
    }
}

#[test]
fn each_group_of_a_long_stream_is_mended_by_itself() {
    let (file, mut sound) = (noise(1 << 20).repeat(54), Vec::new());
    // Past the reach of the general compressor's window, so that the archive is as long.
    let file = Vec::from_iter(
        file.iter().zip(0_usize..).map(|(byte, at)| byte.wrapping_add((at >> 20) as u8)),
    );
    encoder(0.1).compress_stream(&file[..], &mut sound).unwrap();
    assert!(sound.len() > 50 << 20);
    assert_eq!(plain_reader::check_groups(&sound), 2);
    let (mut archive, mut repaired) = (sound.clone(), Vec::new());
    for start in [0, sound.len() - 100_000] {
        archive[start..][..4096].fill(1);
    }
    Decoder::default().repair_stream(&archive[..], &mut repaired).unwrap();
    assert!(repaired == sound);
}

#[test]
fn too_much_damage_is_named_and_a_second_photo_is_not_dropped() {
    let sound = compress(&read("astronaut.jpg"), 2.0);
    let code = |archive: &[u8]| Decoder::default().repair(archive).unwrap_err().code();
    assert_eq!(code(&[&sound[..9000], &[0; 5000], &sound[14_000..]].concat()), Code::Damaged);
    assert_eq!(code(&sound[..9000]), Code::CutShort);
    assert_eq!(code(&noise(9000)), Code::NotAnArchive);
    let (cut, photo) = (&sound[..sound.len() - 3], read("astronaut.jpg"));
    for parts in [
        [&sound[..], &sound, b""],
        [&sound, b"\n", &sound],
        [cut, &sound, b""],
        [&sound, b"\n", &photo],
        [&sound, b"\x8B", &sound[1..]],
    ] {
        let (archive, mut file) = (parts.concat(), Vec::new());
        assert_eq!(code(&archive), Code::Damaged);
        assert!(Decoder::default().salvage(&archive, &mut file).is_ok() && file == photo);
    }
}

#[test]
fn noise_for_the_length_of_a_streams_record_is_damage() {
    for length in [&[0xD3, 0xA7, 0xE1, 0xB9, 0xDC, 0x07][..], &[0xD3, 0xA7, 0x61]] {
        let mut archive = streamed(&noise(300), 0.0, 100);
        archive[9..][..length.len()].copy_from_slice(length);
        assert_eq!(Decoder::default().repair(&archive).unwrap_err().code(), Code::Damaged);
    }
}

#[test]
fn noise_for_the_length_of_a_piece_does_not_make_a_stream_read_far() {
    let mut archive = streamed(&[camera_photo(|_| ()), noise(3 << 20)].concat(), 0.0, 2 << 20);
    let piece = plain_reader::records(&archive).into_iter().find(|it| it.0 == 3).unwrap().2;
    archive[piece.start + 1..][..4].copy_from_slice(&[0xD3, 0xA7, 0xE1, 0x39]);
    let mut unread = &archive[..];
    let failure = Decoder::default().decompress_stream(&mut unread, std::io::sink()).unwrap_err();
    assert!(failure.code() == Code::Damaged && unread.len() > 3 << 20, "{}", unread.len());
}

#[test]
fn format_1_is_repaired_wherever_all_its_data_is_there() {
    let sound = read("golden/v1/baseline.balanced.jpak");
    let length = sound.len();
    for cut in 1..=8 {
        assert_repaired(&sound, |archive| archive.truncate(length - cut));
    }
    assert_repaired(&sound, |archive| archive[length - 8..].fill(0));
    assert_repaired(&sound, |archive| archive[..7].fill(0));
    assert_repaired(&sound, |archive| archive.extend(b"added"));
    for at in 9..length - 8 {
        let (mut archive, mut file) = (sound.clone(), Vec::new());
        archive[at] ^= 0x40;
        match Decoder::default().decompress_stream(&archive[..], &mut file) {
            Ok(_) => assert!(file == read("golden/jpegs/baseline.jpg")),
            Err(failure) => {
                assert!(failure.code() == Code::Damaged && file.is_empty(), "{at}: {failure}")
            }
        }
    }
}
