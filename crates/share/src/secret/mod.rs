//! The secret before encryption: the manifest, and the coefficients. docs/format/ENVELOPE.md
//! specifies it.

mod manifest;
pub(crate) mod origin;
mod read;
mod write;

use jpak_jpeg_core::{Block, Coefficients, Component, Plane, Sampling};

pub(super) use manifest::Manifest;
pub(super) use read::{Content, Secret};
pub(super) use write::{Writer, whole_file};

const MAGIC: &[u8] = b"\x8AJPS";
const VERSION: u8 = 2;

/// Ends the sections. It is also the padding.
const END: u8 = 0;
// The other kinds of section are numbered as in an archive, which has the numbers below these.
const BORROWED: u8 = 128;
const SECRET: u8 = 129;
const LANDMARKS: u8 = 130;
// Version 1 has none of these.
const MARKED: u8 = 131;
const EXIF: u8 = 132;
const FILE: u8 = 133;
const ORIGIN: u8 = 134;

/// Secrets come from strangers, so what one may declare grows with its own length. The writer pads
/// the rare secret that would be too short.
#[derive(Clone, Copy)]
struct Allowance {
    free: u64,
    per_byte: u64,
}

impl Allowance {
    /// For the picture, and for all the recipe's stripes together.
    const BLOCKS: Self = Self { free: 1 << 19, per_byte: 16 };
    /// For the original, and for the manifest.
    const BYTES: Self = Self { free: 1 << 24, per_byte: 64 };

    fn of(self, secret_length: usize) -> u64 {
        self.free + self.per_byte * secret_length as u64
    }

    fn least_length(self, declared: u64) -> usize {
        declared.saturating_sub(self.free).div_ceil(self.per_byte) as usize
    }
}

/// The landmarks' squares as a grey picture.
fn lone(manifest: &Manifest, plane: Plane) -> Coefficients {
    Coefficients::new(vec![Component::new(Sampling::ONE, manifest.tables[0], plane)])
}

fn mcu_rows(picture: &Coefficients) -> usize {
    picture.components.first().map_or(0, |first| first.plane.height() / first.sampling.vertical())
}

fn first_block(component: &Component, mcu_row: usize) -> usize {
    mcu_row * component.sampling.vertical() * component.plane.width()
}

/// Each component's blocks from an MCU row of `picture` on, if they have the shape of `stripe`.
fn rows_like<'a>(
    picture: &'a Coefficients,
    row: usize,
    stripe: &Coefficients,
) -> Option<Vec<&'a [Block]>> {
    let rows = |(whole, part): (&'a Component, &Component)| {
        let blocks = whole.plane.blocks().get(first_block(whole, row)..)?;
        blocks
            .get(..part.plane.blocks().len())
            .filter(|_| whole.plane.width() == part.plane.width())
    };
    let pairs = picture.components.iter().zip(&stripe.components);
    (picture.components.len() == stripe.components.len()).then(|| pairs.map(rows).collect())?
}

/// Fills `stripe` from an MCU row of `picture` on, if it fits there.
fn copy_rows(picture: &Coefficients, row: usize, stripe: &mut Coefficients) -> Option<()> {
    for (blocks, part) in rows_like(picture, row, stripe)?.into_iter().zip(&mut stripe.components) {
        part.plane.blocks_mut().copy_from_slice(blocks);
    }
    Some(())
}
