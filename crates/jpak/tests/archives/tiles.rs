//! Tiles and frames: borrowed tables, and small pictures in one stripe.

use jpak::codec::{self, Coding, EncodeOptions, Image, Pixels, Process, Quantization, Tables};
use jpak::{ArchiveInfo, Encoder, Options};

use crate::containers::{archive_of, census};
use crate::{noise, pixels, read};

/// The photo in strips of 16 rows.
fn strips(change: impl Fn(usize, &mut EncodeOptions)) -> Vec<Vec<u8>> {
    let photo = pixels(&read("astronaut.jpg"));
    let Pixels::U8(all) = photo.pixels() else { unreachable!() };
    let strip = |(index, rows): (usize, &[u8])| {
        let mut options = EncodeOptions::default();
        (options.quantization, options.scans.tables) =
            (Quantization::Quality(60), Tables::Standard);
        change(index, &mut options);
        let image = Image::new((512, 16), 8, photo.color(), Pixels::U8(rows.into())).unwrap();
        codec::encode(&image, &options).unwrap()
    };
    all.chunks(512 * 16 * 3).enumerate().map(strip).collect()
}

/// An image of its tables alone, and the rest.
fn abbreviated(jpeg: &[u8]) -> [Vec<u8>; 2] {
    let ([mut tables, mut tile], mut rest) = ([jpeg[..2].to_vec(), jpeg[..2].to_vec()], &jpeg[2..]);
    while rest[1] != 0xDA {
        let segment =
            rest.split_off(..2 + usize::from(u16::from_be_bytes([rest[2], rest[3]]))).unwrap();
        if matches!(segment[1], 0xDB | 0xC4) { &mut tables } else { &mut tile }.extend(segment);
    }
    [[&tables[..], b"\xFF\xD9"].concat(), [&tile[..], rest].concat()]
}

fn picture_bytes(file: &[u8]) -> u64 {
    let mut options = Options::default();
    options.any = true;
    ArchiveInfo::read(&Encoder::new(options).compress(file).unwrap().archive).unwrap().picture_bytes
}

#[test]
fn tiles_find_their_tables_before_or_after_them() {
    let whole = strips(|_, _| ());
    let tiles = Vec::from_iter(whole.iter().map(|it| abbreviated(it)[1].clone())).concat();
    let [own, _] = abbreviated(&whole[0]);
    let [other, _] = abbreviated(&strips(|_, it| it.quantization = Quantization::Quality(99))[0]);
    let best = picture_bytes(&whole.concat());
    for file in [[&own[..], &tiles, &other], [&other[..], &tiles, &own]] {
        assert_eq!(picture_bytes(&[b"II*\0", &file.concat()[..]].concat()), best);
    }
    assert!(picture_bytes(&tiles) < best + best / 30);
}

#[test]
fn a_tile_borrows_huffman_tables_too() {
    let [tables, tile] = abbreviated(&read("astronaut-large.jpg"));
    let info =
        ArchiveInfo::read(&archive_of(&[&b"MM"[..], &tile, &noise(99), &tables].concat(), 1 << 30))
            .unwrap();
    assert!(info.literal_bytes < 1000 && info.archive_bytes < tile.len() as u64 * 9 / 10);
}

#[test]
fn small_pictures_of_any_process_share_stripes() {
    let kinds = [Process::Baseline, Process::Progressive, Process::Lossless];
    for (process, coding) in kinds
        .map(|it| (it, Coding::Huffman))
        .into_iter()
        .chain([(Process::Extended, Coding::Arithmetic)])
    {
        let mut all = strips(|index, options| {
            options.scans.tables = Tables::default();
            (options.process, options.coding, options.scans.restart_interval) =
                (process, coding, index as u16 % 2 * 512);
        });
        let cut = all[7].len() - 30;
        all[7].truncate(cut);
        let archive = archive_of(&all.concat(), 1 << 30);
        assert_eq!(census(&archive), (32, 0));
        assert!((1..=4).contains(&ArchiveInfo::read(&archive).unwrap().stripes), "{process:?}");
    }
}
