//! Takes the folded values of sixteen bands apart into shapes and plain bits, and joins them again.

use fearless_simd::{prelude::*, u8x16, u8x32, u16x16};

use super::dictionary::{CLASSES, ESCAPE, MAX_SHIFT, STARTS, class, width};
use super::multiply::multiply_high;

/// `table[i]` in each lane, for indices below 16, with `table[0]` in the lane's high byte.
#[inline(always)]
fn look_up<S: Simd>(table: &[u8; 16], indices: u16x16<S>) -> u16x16<S> {
    let table = u8x32::block_splat(u8x16::load_array_ref(indices.simd, table));
    table.swizzle_dyn_within_blocks(indices.to_bytes()).bitcast()
}

/// A table of `$value`, for the class that `$class` makes of each index.
macro_rules! table {
    (|$index:ident| $class:expr, |$name:ident| $value:expr) => {
        &const {
            let (mut table, mut $index) = ([0; 16], 0);
            while $index < 16 {
                let $name = $class;
                table[$index] = if $name < CLASSES { $value as u8 } else { 0 };
                $index += 1;
            }
            table
        }
    };
}

/// Each lane's shift, in the forms that are needed.
#[derive(Clone, Copy)]
pub(super) struct Shifts<S: Simd> {
    /// The low bits of all four values.
    pub count: u16x16<S>,
    /// Two to the power of the shift.
    unit: u16x16<S>,
    shift: u16x16<S>,
}

impl<S: Simd> Shifts<S> {
    /// From the shift of each level. Idle lanes get none.
    #[inline(always)]
    pub(super) fn new(by_level: &[u8; 16], levels: u16x16<S>, active: u16x16<S>) -> Self {
        let shift = look_up(by_level, levels) & active & 0xff;
        let unit = look_up(table!(|i| i, |shift| (1 << shift) - 1), shift) + 1;
        Self { count: shift << 2, unit, shift }
    }
}

/// What a shape leaves open of a band. In each number, the first value has the highest bits.
#[derive(Clone, Copy)]
pub(super) struct Plain<S: Simd> {
    /// The places of the values in their classes, and the number of those bits.
    pub places: u16x16<S>,
    pub count: u16x16<S>,
    /// The bits that the dictionary shifts out.
    pub low: u16x16<S>,
}

/// Each band's shape, and its plain bits, which mean nothing if that is [`ESCAPE`].
#[inline(always)]
pub(super) fn split<S: Simd>(folded: [u16x16<S>; 4], shifts: Shifts<S>) -> (u16x16<S>, Plain<S>) {
    const { assert!(STARTS[CLASSES] << MAX_SHIFT < 1 << 10) };
    let zero = u16x16::splat(shifts.unit.simd, 0);
    let (mut shape, mut largest) = (zero, zero);
    let mut plain = Plain { places: zero, count: zero, low: zero };
    // Sixteen-bit lanes have no shift of their own on x86, so this multiplies.
    let inverse = (look_up(table!(|i| i, |shift| 32 >> shift), shifts.shift) & 0xff) << 5;
    for value in folded {
        let high = multiply_high(value.min(1023) << 6, inverse);
        // No class ends on an odd value, so each two values share an index.
        let index = ((high + 1) >> 1).min(15);
        let mask = look_up(table!(|i| class(2 * i as u16), |it| (1 << width(it)) - 1), index);
        largest = largest.max(high);
        shape = shape * CLASSES as u16 + look_up(table!(|i| class(2 * i as u16), |it| it), index);
        plain.count += look_up(table!(|i| class(2 * i as u16), |it| width(it)), index);
        plain.places = plain.places * (mask + 1) + ((high - 1) & mask);
        plain.low = plain.low * shifts.unit + (value & (shifts.unit - 1));
    }
    let fits = largest.cast_signed().simd_lt(STARTS[CLASSES] as i16);
    (fits.select(shape, u16x16::splat(zero.simd, ESCAPE as u16)), plain)
}

/// The classes of a band's values, three bits each, the first value's lowest. The default entry
/// has all ones.
#[derive(Clone, Copy)]
pub(super) struct Classes<S: Simd>([u16x16<S>; 4]);

impl<S: Simd> Classes<S> {
    #[inline(always)]
    pub(super) fn new(packed: u16x16<S>) -> Self {
        Self([packed & 7, packed >> 3 & 7, packed >> 6 & 7, packed >> 9])
    }

    /// All ones in the lanes that have the default entry.
    #[inline(always)]
    pub(super) fn escaped(&self) -> u16x16<S> {
        self.0[0].simd_eq(7).to_vector().cast_unsigned()
    }

    /// The number of bits that the places take.
    #[inline(always)]
    pub(super) fn count(&self) -> u16x16<S> {
        let ([a, b, c, d], widths) = (self.0, table!(|i| i, |it| width(it)));
        (look_up(widths, a) + look_up(widths, b)) + (look_up(widths, c) + look_up(widths, d))
    }

    /// Undoes [`split`], given `places` and `low` at the top of their words.
    #[inline(always)]
    pub(super) fn join(
        &self,
        mut places: u16x16<S>,
        mut low: u16x16<S>,
        shifts: Shifts<S>,
    ) -> [u16x16<S>; 4] {
        let mut folded = self.0;
        for value in &mut folded {
            let size = look_up(table!(|i| i, |it| (1 << width(it)) - 1), *value) + 1;
            let high =
                look_up(table!(|i| i, |it| STARTS[it]), *value) + multiply_high(places, size);
            *value = high * shifts.unit + multiply_high(low, shifts.unit);
            (places, low) = (places * size, low * shifts.unit);
        }
        folded
    }
}
