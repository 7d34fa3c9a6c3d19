use jpak::codec::{Pixels, Process};
use jpak::{Decoder, Salvaged};

use crate::{AFTER_THUMBNAIL, camera_photo, compress, noise, pixels, read, streamed};

fn salvage(archive: &[u8]) -> (Vec<u8>, Salvaged) {
    assert!(Decoder::default().repair(archive).is_err());
    let mut file = Vec::new();
    let salvaged = Decoder::default().salvage(archive, &mut file).unwrap().unwrap();
    assert_eq!(salvaged.bytes, file.len() as u64);
    (file, salvaged)
}

fn zeroed(archive: &[u8], at: usize, length: usize) -> Vec<u8> {
    [&archive[..at], &vec![0; length], &archive[at + length..]].concat()
}

/// Checks that all rows are right that are not said to be lost, and gives how many are.
fn lost_rows(file: &[u8], salvaged: &Salvaged, original: &[u8]) -> usize {
    let (Pixels::U8(ours), Pixels::U8(theirs)) =
        (pixels(file).into_pixels(), pixels(original).into_pixels())
    else {
        panic!()
    };
    let width = theirs.len() / salvaged.height.unwrap() as usize;
    assert_eq!(ours.len(), theirs.len());
    for (y, (ours, theirs)) in (0..).zip(ours.chunks(width).zip(theirs.chunks(width))) {
        assert!(
            ours == theirs || salvaged.lost_rows.iter().any(|it| y + 1 >= it.start && y <= it.end),
            "row {y}"
        );
    }
    salvaged.lost_rows.iter().map(ExactSizeIterator::len).sum()
}

fn has(file: &[u8], bytes: &[u8]) -> bool {
    memchr::memmem::find(file, bytes).is_some()
}

#[test]
fn a_hole_or_a_cut_costs_only_its_stripes_in_each_process() {
    for process in [Process::Baseline, Process::Progressive, Process::Lossless] {
        let photo =
            [camera_photo(|options| options.process = process), b"a trailer".into()].concat();
        let sound = compress(&photo, 0.0);
        for archive in
            [zeroed(&sound, sound.len() / 2, 4096), sound[..sound.len() * 9 / 10].to_vec()]
        {
            let (file, salvaged) = salvage(&archive);
            assert!(
                (1..400).contains(&lost_rows(&file, &salvaged, &photo)),
                "{process}: {salvaged:?}"
            );
            assert!(
                !salvaged.lost_metadata
                    && salvaged.lost_bytes.is_empty()
                    && file.ends_with(b"a trailer")
            );
            assert!(has(&file, &read("golden/jpegs/baseline.jpg")) && has(&file, AFTER_THUMBNAIL));
        }
    }
}

#[test]
fn the_picture_outlasts_its_head_and_its_metadata() {
    let photo = camera_photo(|_| ());
    let sound = compress(&photo, 0.0);
    assert!(salvage(&zeroed(&sound, 0, 100)).0 == photo);
    let (file, salvaged) = salvage(&zeroed(&sound, 0, 2000));
    assert!(salvaged.lost_metadata && lost_rows(&file, &salvaged, &photo) == 0);
}

#[test]
fn a_video_keeps_its_place_and_loses_no_more_than_the_damage() {
    let (photo, video) = (camera_photo(|_| ()), noise(1_500_000));
    let original = [&photo[..], &video].concat();
    for sound in [compress(&original, 0.0), streamed(&original, 0.0, 1_900_000)] {
        let (file, salvaged) = salvage(&zeroed(&sound, 100_000, 4096));
        assert!(
            file.len() == original.len()
                && file.ends_with(&video)
                && salvaged.lost_bytes.is_empty()
        );

        let (file, salvaged) = salvage(&zeroed(&sound, sound.len() - 100_000, 4096));
        assert!(file.starts_with(&photo) && salvaged.height.is_none());
        assert!(
            file.len() == original.len()
                && file.iter().zip(&original).filter(|it| it.0 != it.1).count() <= 4096
        );
        assert!(
            salvaged.lost_bytes.iter().any(|it| it.contains(&(original.len() as u64 - 98_000)))
        );
    }
}

#[test]
fn damage_to_what_follows_close_behind_the_picture_is_reported() {
    let photo = camera_photo(|_| ());
    let (short, twice) = ([&photo[..], &noise(300_000)].concat(), photo.repeat(2));
    let (file, salvaged) = salvage(&zeroed(&compress(&short, 0.0), 150_000, 4096));
    assert!(
        salvaged.lost_trailer
            && salvaged.lost_rows.is_empty()
            && file.ends_with(&short[short.len() - 99_000..])
    );
    let sound = compress(&twice, 0.0);
    let salvaged = salvage(&zeroed(&sound, sound.len() - 9000, 4096)).1;
    assert!(salvaged.lost_trailer && salvaged.lost_rows.is_empty() && !salvaged.lost_metadata);
}

#[test]
fn format_1_gives_the_stripes_on_both_sides_of_a_hole() {
    let (photo, sound) = (read("astronaut-large.jpg"), read("golden/v1/astronaut-large.dict.jpak"));
    for at in (1..8).map(|eighth| sound.len() * eighth / 8) {
        let (file, salvaged) = salvage(&zeroed(&sound, at, 4096));
        assert!(salvaged.is_unchecked && lost_rows(&file, &salvaged, &photo) < 500, "{salvaged:?}");
    }
}

#[test]
fn nothing_is_written_if_nothing_is_left() {
    let (small, first) =
        (compress(&read("astronaut.jpg"), 0.0), read("golden/v1/astronaut-large.dict.jpak"));
    for archive in [&zeroed(&small, 5000, 100), &first[..first.len() * 9 / 10], &noise(999), &[]] {
        let mut file = Vec::new();
        assert!(
            Decoder::default().salvage(archive, &mut file).unwrap().is_none() && file.is_empty()
        );
    }
}
