//! Reads and writes the differences of a lossless scan, many at a time.
//!
//! A difference is too little work to bear the checks that come between units, so these loops
//! take all that there are up to the next one that needs any.

use fearless_simd::Simd;
use jpak_machine::outlined;

use super::decode_unit::amplitude;
use super::lookup::index;
use super::{Decoder, Encoder};
use crate::scan::grid::{Grid, STRETCH};
use crate::scan::output::Output;
use crate::scan::track::Track;
use crate::scan::{Kind, Unit, View};
use crate::syntax::tables::DC;

impl<'a> Decoder<'a> {
    /// Decodes an MCU row.
    #[inline(always)]
    pub(super) fn decode_stretches<S: Simd, U: Unit>(
        &mut self,
        simd: S,
        track: &mut Track<'a>,
        grid: &Grid,
        row: usize,
        planes: &mut [&mut [U]],
    ) {
        let (parts, mut values) = (&grid.stretch_parts, [0; STRETCH]);
        for stretch in grid.stretches(row) {
            let (units, mut done) = (stretch.units(), 0);
            while done < units {
                if !track.is_skipping() {
                    // The unit before a gap is left to the way that crosses it.
                    let room =
                        track.next_gap.saturating_sub(track.step + 1).min((units - done) as u64);
                    let out = &mut values[done..][..room as usize];
                    let count = outlined!(simd, self.decode_differences(&parts[done..], out));
                    (done, track.step) = (done + count, track.step + count as u64);
                }
                if done < units {
                    let part = usize::from(parts[done]) % 4;
                    self.decode_unit(simd, Kind::Lossless, track, part, &mut values[done]);
                    done += 1;
                }
            }
            for (component, places) in stretch.strands() {
                let plane = &mut *planes[component];
                for (index, number) in places {
                    if let View::Difference(slot) = plane[index].view_mut() {
                        *slot = values[number];
                    }
                }
            }
        }
    }

    /// Decodes a difference for each of `parts`, while they are common ones that end well within
    /// the buffer, and gives their number.
    #[inline(always)]
    fn decode_differences(&mut self, parts: &[u8], out: &mut [u16]) -> usize {
        let table = |part| &self.units.dc.get(part).common;
        let tables = [table(0), table(1), table(2), table(3)];
        let (mut bits, safe) = (self.source.bits_at(self.source.position), self.source.safe);
        let (mut window, mut masks, mut done) = (bits.window(), [0; STRETCH], 0);
        for ((slot, mask_slot), &part) in out.iter_mut().zip(&mut masks).zip(parts) {
            // The look-up need not wait for the refill: a common difference leaves 31 bits.
            let (length, mask) = tables[usize::from(part) % 4][index(window.bits)];
            if length == 0 || bits.position + usize::from(length) > safe {
                break;
            }
            bits.refill(&mut window);
            let taken = window.bits.wrapping_shr(u32::from(length).wrapping_neg());
            (*slot, *mask_slot) = (taken as u16, mask);
            bits.slide(&mut window, length.into());
            done += 1;
        }
        self.source.position = bits.position;
        // In the loop above, the compiler would make a branch of each sign.
        for (slot, &mask) in out[..done].iter_mut().zip(&masks) {
            *slot = amplitude((*slot).into(), mask) as u16;
        }
        done
    }
}

impl Encoder {
    /// Writes up to [`STRETCH`] differences, which are of these `parts`.
    #[inline(always)]
    pub(in crate::scan) fn encode_differences(
        &self,
        parts: &[u8],
        values: &[u16],
        output: &mut Output,
    ) {
        let mut splits = [0; STRETCH];
        for (split, &value) in splits.iter_mut().zip(values) {
            let (size, amplitude) = split_in_lanes(value as i16);
            *split = amplitude << 8 | size;
        }
        let (tables, by_part) = &self.tables[DC];
        let table = |part: usize| &tables[by_part[part]];
        let tables = [table(0), table(1), table(2), table(3)];
        output.stuff_if_due();
        output.write(
            #[inline(always)]
            |pen| {
                for (split, &part) in splits[..values.len()].iter().zip(parts) {
                    tables[usize::from(part) % 4].hold_symbol(pen, 0, split & 0xff, split >> 8);
                    pen.store();
                }
            },
        );
    }
}

/// As [`split_difference`](super::words::split_difference), in a form that vectors have.
#[inline(always)]
fn split_in_lanes(value: i16) -> (u32, u32) {
    // A float's exponent is its size, and its exponent alone is a power of two.
    let value = i32::from(value);
    let exponent = ((2 * value.abs() + 1) as f32).to_bits() >> 23;
    let mask = (f32::from_bits(exponent << 23) + 8_388_607.0).to_bits() & 0xffff;
    (
        exponent - 127,
        if value == i16::MIN.into() { 0 } else { (value + (value >> 31)) as u32 & mask },
    )
}

#[cfg(test)]
mod tests {
    use super::super::words::split_difference;
    use super::*;

    #[test]
    fn every_difference_splits_the_same_in_lanes() {
        for value in i16::MIN..=i16::MAX {
            assert_eq!(split_in_lanes(value), split_difference(value), "{value}");
        }
    }
}
