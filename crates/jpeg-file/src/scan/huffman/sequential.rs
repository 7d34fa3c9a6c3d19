//! The blocks of a sequential scan, written in batches.
//!
//! Vector code first digests each block of a batch. The loop that writes their bits then has the
//! registers to itself, finds its input in the nearest cache, and learns early where it ends.

use fearless_simd::prelude::*;
use jpak_entropy::category;
use jpak_jpeg_core::Block;

use super::words::{Small, TOO_LONG, Words, split_difference};
use super::{Encoder, masks};
use crate::scan::output::{Output, Pen};

/// The coefficients that are written at once. So many nearly always fit in the pen.
const GROUP: usize = 4;

/// A block that is ready to be written.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub(in crate::scan) struct Digest<'a> {
    /// For each coefficient, its column in a table of [`Small`] values.
    columns: [u8; 64],
    /// The AC coefficients that are not zero.
    positions: u64,
    block: &'a Block,
    part: usize,
}

impl<'a> Digest<'a> {
    pub(in crate::scan) const EMPTY: Self =
        Self { columns: [0; 64], positions: 0, block: &Block::ZERO, part: 0 };

    #[inline(always)]
    pub(in crate::scan) fn set<S: Simd>(&mut self, simd: S, block: &'a Block, part: usize) {
        let bytes = masks::bytes(simd, block);
        for (columns, half) in self.columns.as_chunks_mut::<32>().0.iter_mut().zip(bytes) {
            (half ^ i8::MIN).to_bytes().store_array(columns);
        }
        (self.positions, self.block, self.part) = (masks::differing(bytes, 0) & !1, block, part);
    }
}

impl Encoder {
    /// As [`encode`](Self::encode) for each block in turn.
    #[inline(always)]
    pub(in crate::scan) fn encode_batch(&mut self, batch: &[Digest<'_>], output: &mut Output) {
        let Self { tables, predictors, prediction_mask, .. } = self;
        let [(dc, dc_of), (ac, ac_of)] = &*tables;
        let of = |part: usize| (&dc[dc_of[part]], &ac[ac_of[part]], ac[ac_of[part]].small());
        let by_part = [of(0), of(1), of(2), of(3)];
        let mut batch = batch.iter();
        while batch.len() > 0 {
            output.stuff_if_due();
            output.write(
                #[inline(always)]
                |pen| {
                    for digest in batch.by_ref() {
                        let (part, value) = (digest.part % 4, digest.block[0]);
                        let (dc, ac, small) = by_part[part];
                        let before =
                            std::mem::replace(&mut predictors[part], value & *prediction_mask);
                        let (size, amplitude) = split_difference(value.wrapping_sub(before));
                        dc.hold_symbol(pen, 0, size, amplitude);
                        pen.store();
                        put_coefficients(ac, small, digest, pen);
                        if !pen.has_room_for_block() {
                            break;
                        }
                    }
                    pen.store();
                },
            );
        }
    }
}

/// Leaves the end of the block for the pen's next store.
#[inline(always)]
fn put_coefficients(words: &Words, small: &Small, digest: &Digest<'_>, pen: &mut Pen<'_>) {
    let (mut positions, mut last) = (digest.positions, 0);
    while positions != 0 {
        // The low byte of the entries' sum is the group's length, so one test at the end catches
        // a group that is too long and any large value in it.
        let (before, mut bits, mut sum) = (positions, 0u64, 0u32);
        for _ in 0..GROUP {
            let position = positions.trailing_zeros() as usize;
            let index = (position - last - 1) * 256 + usize::from(digest.columns[position % 64]);
            (last, positions) = (position, positions & (positions - 1));
            let Some(&entry) = small.as_flattened().get(index) else {
                sum = TOO_LONG;
                break;
            };
            (bits, sum) =
                (bits.wrapping_shl(entry) | u64::from(entry >> 8), sum.wrapping_add(entry));
            if positions == 0 {
                break;
            }
        }
        if sum % 256 <= 56 {
            pen.put(bits, sum % 256);
        } else {
            put_singly(words, digest, before ^ positions, pen);
        }
    }
    if digest.positions >> 63 == 0 {
        words.hold_symbol(pen, 0, 0, 0);
    }
}

/// Writes the coefficients at `positions`, whatever their runs and values.
#[inline(always)]
fn put_singly(words: &Words, digest: &Digest<'_>, mut positions: u64, pen: &mut Pen<'_>) {
    rarely();
    while positions != 0 {
        let position = positions.trailing_zeros();
        let mut run = ((digest.positions | 1) << 1 << (63 - position)).leading_zeros();
        while run > 15 {
            words.hold_symbol(pen, 15, 0, 0);
            pen.store();
            run -= 16;
        }
        let value = digest.block[position as usize % 64];
        let (size, amplitude) = category::split(value.into());
        words.hold_symbol(pen, run, size, amplitude);
        pen.store();
        positions &= positions - 1;
    }
}

/// Marks a path as cold without a call, which would take the pen out of its registers.
#[cold]
#[inline(always)]
fn rarely() {}
