use std::io::{self, Read, Write};

use jpak::{ArchiveInfo, Code, Coding, Decoder, Encoder, Failure, Limits, Method};

use crate::{camera_photo, compress, containers, encoder, noise, read, streamed};

/// A photo, 36 MiB that are quick to compress, and another photo.
fn motion_photo() -> Vec<u8> {
    [read("astronaut.jpg"), noise(999).repeat(38_000), read("coffee-progressive.jpg")].concat()
}

fn in_writes_of(length: usize, file: &[u8]) -> Vec<u8> {
    let mut writer = encoder(0.0).writer(Vec::new());
    file.chunks(length).for_each(|chunk| writer.write_all(chunk).unwrap());
    let (archive, written) = writer.finish().unwrap();
    assert_eq!(
        [written.original_bytes, written.archive_bytes],
        [file.len() as u64, archive.len() as u64]
    );
    archive
}

#[test]
fn a_short_stream_gets_the_archive_that_a_file_does() {
    for file in [camera_photo(|_| ()), vec![]] {
        assert!(in_writes_of(999, &file) == compress(&file, 0.0));
    }
}

#[test]
fn a_long_stream_is_cut_alike_however_it_is_written_and_has_its_pictures_modelled() {
    let (file, mut restored) = (motion_photo(), Vec::new());
    let archive = in_writes_of(usize::MAX, &file);
    assert!(in_writes_of(70_001, &file) == archive);
    let (info, whole) =
        (ArchiveInfo::read(&archive).unwrap(), ArchiveInfo::read(&compress(&file, 0.0)).unwrap());
    assert!(info.is_archive_of(&file) && info.coding == Coding::Modelled(Method::Dict));
    assert!(
        info.stripes >= 2
            && (info.stripes, info.literal_bytes) == (whole.stripes, whole.literal_bytes)
    );

    let mut reader = Decoder::default().reader(&archive[..]);
    reader.read_to_end(&mut restored).unwrap();
    assert!(restored == file && reader.restored().unwrap().mended.is_none());
    assert!(jpak::decompress(&archive, &Limits::default()).unwrap() == file);
}

#[test]
fn a_writer_may_move_to_a_smaller_pool() {
    let on = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let (file, mut writer) = (vec![0; 45 << 20], containers::encoder(1 << 30).writer(Vec::new()));
    let (most, rest) = file.split_at(44 << 20);
    on(2).install(|| writer.write_all(most)).unwrap();
    on(1).install(|| writer.write_all(rest)).unwrap();
    assert!(Decoder::default().decompress(&writer.finish().unwrap().0).unwrap() == file);
}

#[test]
fn output_flows_before_the_input_ends() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::ConnectionReset.into())
        }
    }
    let (file, mut archive, mut restored) = (motion_photo(), Vec::new(), Vec::new());
    assert_eq!(
        encoder(0.0).compress_stream(file.chain(Broken), &mut archive).unwrap_err().code(),
        Code::Io
    );
    assert_eq!(
        Decoder::default().decompress_stream(&archive[..], &mut restored).unwrap_err().code(),
        Code::CutShort
    );
    assert!(restored.len() > 10 << 20 && file.starts_with(&restored));
}

#[test]
fn only_the_limit_on_streams_bounds_a_stream() {
    let (file, mut options) = (noise(50_000), encoder(0.0).options().clone());
    options.limits.bytes = 10_000;
    let (archive, decoder) = (streamed(&file, 0.0, 10_000), Decoder::new(options.limits.clone()));
    assert_eq!(decoder.decompress_stream(&archive[..], io::sink()).unwrap().original_bytes, 50_000);
    assert_eq!(decoder.decompress(&archive).unwrap_err().code(), Code::Limit);

    options.limits.stream_bytes = 49_999;
    let encoder = Encoder::new(options);
    assert_eq!(encoder.compress_stream(io::repeat(1), io::sink()).unwrap_err().code(), Code::Limit);
    let mut reader = encoder.decoder().reader(&archive[..]);
    assert_eq!(Failure::from(reader.read_to_end(&mut Vec::new()).unwrap_err()).code(), Code::Limit);
    assert!(reader.read(&mut [0]).is_err());
}

#[test]
fn every_cut_of_a_stream_is_a_cut() {
    let archive = streamed(&noise(200), 0.0, 90);
    for length in 1..archive.len() {
        assert_eq!(
            ArchiveInfo::read(&archive[..length]).unwrap_err().code(),
            Code::CutShort,
            "{length}"
        );
    }
}

#[test]
fn a_large_file_that_does_not_shrink_grows_by_64_bytes_at_most() {
    let file = noise(9 << 20);
    let archive = Encoder::default().compress(&file).unwrap().archive;
    assert!(
        archive.len() <= file.len() + 64
            && Decoder::default().decompress(&archive).unwrap() == file
    );
}
