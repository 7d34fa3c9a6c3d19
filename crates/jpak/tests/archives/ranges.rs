use std::cell::Cell;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

use jpak::codec::{Coding, Process};
use jpak::{Code, Decoder, Failure};

use crate::{AFTER_THUMBNAIL, EXIF, camera_photo, compress, noise, read, streamed};

/// Counts the bytes that are read.
struct Counting<'a>(Cursor<&'a [u8]>, &'a Cell<usize>);

impl Read for Counting<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|count| self.1.set(self.1.get() + count))
    }
}

impl Seek for Counting<'_> {
    fn seek(&mut self, place: SeekFrom) -> io::Result<u64> {
        self.0.seek(place)
    }
}

fn range(file: &mut (impl Read + Seek), start: usize, length: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(start as u64))?;
    file.take(length as u64).read_to_end(&mut bytes).map(|_| bytes)
}

#[test]
fn any_range_of_any_kind_of_archive_is_right() {
    let photo = camera_photo(|_| ());
    let motion = [&photo[..], &noise(1_100_000), &read("astronaut.jpg"), b"end"].concat();
    let progressive = camera_photo(|options| options.process = Process::Progressive);
    let arithmetic =
        camera_photo(|it| (it.process, it.coding) = (Process::Extended, Coding::Arithmetic));
    let cut = photo[..photo.len() / 2].to_vec();
    let mut cases = Vec::from(
        [photo, progressive, arithmetic, cut, noise(5000), vec![]]
            .map(|it| (compress(&it, 0.0), it)),
    );
    cases.push((read("golden/v1/astronaut-large.dict.jpak"), read("astronaut-large.jpg")));
    cases.extend(
        [compress(&motion, 1.0), streamed(&motion, 1.0, 1_000_000)].map(|it| (it, motion.clone())),
    );
    let random = &mut fastrand::Rng::with_seed(1);
    for (archive, original) in cases {
        let mut file = Decoder::default().seekable(Cursor::new(archive)).unwrap();
        assert_eq!(file.seek(SeekFrom::End(0)).unwrap(), original.len() as u64);
        for (start, length) in (0..12)
            .map(|i| (random.usize(..=original.len()), 1 << (2 * i)))
            .chain([(0, usize::MAX)])
        {
            assert!(
                range(&mut file, start, length).unwrap()
                    == original[start..][..length.min(original.len() - start)]
            );
        }
        assert!(
            range(&mut file, original.len() + 9, 1).unwrap().is_empty()
                && file.seek(SeekFrom::End(i64::MIN)).is_err()
        );
        assert_eq!(file.mended(), None);
    }
}

#[test]
fn the_header_takes_no_stripe_and_a_range_only_its_own() {
    for process in [Process::Baseline, Process::Progressive] {
        let photo = camera_photo(|options| options.process = process);
        let (archive, count) = (compress(&photo, 1.0), Cell::new(0));
        let mut file =
            Decoder::default().seekable(Counting(Cursor::new(&archive), &count)).unwrap();
        assert_eq!(
            (file.original_bytes(), file.picture_size().unwrap()),
            (photo.len() as u64, Some((1600, 1600)))
        );
        let exif = file.exif().unwrap().unwrap();
        assert!(exif.as_bytes().starts_with(EXIF) && exif.as_bytes().ends_with(AFTER_THUMBNAIL));
        assert!(count.get() < 5000, "{count:?}");
        range(&mut file, photo.len() / 2, 100).unwrap();
        assert!(count.get() < archive.len() / 5, "{count:?}");
    }
}

#[test]
fn format_1_and_stored_pictures_have_a_header_too() {
    let (photo, mut options) = (camera_photo(|_| ()), jpak::Options::default());
    options.limits.picture.pixels = 1000;
    let stored = jpak::compress(&photo, &options).unwrap().archive;
    for (archive, has_exif) in
        [(stored, true), (read("golden/v1/astronaut-large.dict.jpak"), false)]
    {
        let mut file = Decoder::default().seekable(Cursor::new(archive)).unwrap();
        assert_eq!(
            (file.picture_size().unwrap(), file.exif().unwrap().is_some()),
            (Some((1600, 1600)), has_exif)
        );
    }
}

#[test]
fn damage_is_mended_or_spoils_only_the_ranges_over_it() {
    let photo = camera_photo(|_| ());
    let mut archive = compress(&photo, 3.0);
    archive[..3000].fill(0);
    let mut file = Decoder::default().seekable(Cursor::new(archive)).unwrap();
    assert!(range(&mut file, 0, usize::MAX).unwrap() == photo && file.mended().is_some());

    let mut archive = compress(&photo, 0.0);
    archive[20_000..23_000].fill(0);
    let mut file = Decoder::default().seekable(Cursor::new(archive)).unwrap();
    assert_eq!(Failure::from(range(&mut file, 0, usize::MAX).unwrap_err()).code(), Code::Damaged);
    assert!(range(&mut file, photo.len() / 2, usize::MAX).unwrap() == photo[photo.len() / 2..]);
}

#[test]
fn reading_ahead_starts_within_a_picture_and_not_after_its_previews() {
    let (preview, photo) = (read("astronaut.jpg"), camera_photo(|_| ()));
    let file = [&preview[..], &preview, &photo].concat();
    let held = |length: usize, reads_ahead: bool| {
        let mut original = Decoder::default().seekable(Cursor::new(compress(&file, 0.0))).unwrap();
        if reads_ahead {
            original = original.reading_ahead();
        }
        for start in (0..length).step_by(4096) {
            assert!(range(&mut original, start, 4096).unwrap() == file[start..][..4096]);
        }
        original.held_bytes()
    };
    let (header, half) = (2 * preview.len() + 10_000, file.len() / 2);
    assert_eq!(held(header, true), held(header, false));
    assert!(held(half, true) > held(half, false));
}
