//! Scans: the entropy-coded data of a file.
//!
//! A scan is a sequence of *steps*: units (blocks or samples), and a *gap* after each restart
//! interval and at the end. The encoders here are canonical: given the units, they write what
//! libjpeg would. The decoders accept any bytes, and wherever those differ from the canonical
//! ones, they record [`edit`]s that make the encoder write the same.
//!
//! The loops are scalar at heart, so on x86-64 they are compiled only for AVX2 and the baseline.
//! Other instruction sets would add compile time and no speed.

/// Repeats `$body` for each kind of scan that has units of type `$unit`, with the kind as the
/// constant `$name`, so that each kind gets a row loop of its own.
macro_rules! for_kind {
    ($kind:expr, $unit:ty, $name:ident => $body:block) => {
        for_kind!($kind, $unit, $name, $body, Sequential DcFirst DcRefine AcFirst AcRefine)
    };
    ($kind:expr, $unit:ty, $name:ident, $body:block, $($variant:ident)*) => {
        match $kind {
            $(Kind::$variant => if <$unit>::IS_BLOCK {
                const $name: Kind = Kind::$variant;
                $body
            })*
            Kind::Lossless => if !<$unit>::IS_BLOCK {
                const $name: Kind = Kind::Lossless;
                $body
            }
        }
    };
}

mod arithmetic;
pub(crate) mod decoder;
pub(crate) mod edit;
pub(crate) mod encoder;
mod grid;
mod header;
mod holes;
mod huffman;
mod output;
pub(crate) mod prediction;
mod stuffing;
mod track;
pub(crate) mod trails;

pub(crate) use header::{Kind, Progress, Scan};
use jpak_jpeg_core::Block;

/// The bytes of a scan, with its restart markers.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ScanData<'a> {
    pub(crate) bytes: &'a [u8],
    /// Whether a marker follows, as it does unless the file was cut.
    pub(crate) terminated: bool,
}

/// What a scan is decoded for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// To see the picture. The edits may be incomplete.
    Picture,
    /// To write the same bytes again.
    Exact,
    /// Likewise, but data that looks like noise is kept as it is, and not decoded.
    Wary,
}

/// What one step codes: a block, or a sample's difference from its prediction.
///
/// The row loops are generic over this, and the `match` on a view folds away in each of them.
pub(crate) trait Unit: Copy {
    const IS_BLOCK: bool;
    fn view(&self) -> View<&Block, u16>;
    fn view_mut(&mut self) -> View<&mut Block, &mut u16>;
}

pub(crate) enum View<B, D> {
    Block(B),
    Difference(D),
}

impl Unit for Block {
    const IS_BLOCK: bool = true;

    #[inline(always)]
    fn view(&self) -> View<&Block, u16> {
        View::Block(self)
    }

    #[inline(always)]
    fn view_mut(&mut self) -> View<&mut Block, &mut u16> {
        View::Block(self)
    }
}

impl Unit for u16 {
    const IS_BLOCK: bool = false;

    #[inline(always)]
    fn view(&self) -> View<&Block, u16> {
        View::Difference(*self)
    }

    #[inline(always)]
    fn view_mut(&mut self) -> View<&mut Block, &mut u16> {
        View::Difference(self)
    }
}
