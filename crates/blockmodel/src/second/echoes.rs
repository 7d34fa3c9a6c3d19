//! Predictions whose strength and sign each block finds out as it goes.
//!
//! If a block's detail lies to one side, each coefficient tends to have the sign of the one before
//! it in its row, or the opposite. Where an edge crosses a block, chroma is close to a multiple of
//! luma. No fixed weight can use such a tie. An *echo* is the related value, its *source*, times a
//! *gain* that says how well the two have agreed at the positions coded so far, here and nearby.

use fearless_simd::prelude::*;
use jpak_jpeg_core::zigzag;

use super::neighbours::{Exchange, slots};
use crate::diagonals::Positions;
use crate::lanes::{Arithmetic, Lanes, Vector};
use crate::registers::{Registers, Row, offset, slopes};

/// One kind of echo.
#[derive(Debug)]
pub(crate) struct Kind {
    pub row: Row,
    /// The positions that have a source.
    pub positions: Positions,
    /// For each, the offset of a register, and that of another to take from it.
    sources: [[u16; 2]; 64],
    subtracts: bool,
    /// A block starts with the mean of its neighbours' sums, shifted down by this.
    forgetting: u32,
}

/// How a kind's source follows from the frequencies `v` and `u`.
#[derive(Clone, Copy)]
enum Rule {
    /// So much lower in each, and not DC.
    Lower(usize, usize),
    /// The same, DC included.
    Same,
    /// The same, negated for odd `v`; or for odd `u`.
    Flipped { upright: bool },
    /// Likewise, the one at the next lower frequency along the edge less that at the next higher.
    Sliding { upright: bool },
}

pub(crate) static KINDS: [Kind; 11] = [
    Kind::new(Row::FromGuide, Row::Guide, Rule::Same),
    Kind::new(Row::FromSibling, Row::Sibling, Rule::Same),
    Kind::new(Row::Across, Row::Own, Rule::Lower(0, 1)),
    Kind::new(Row::Down, Row::Own, Rule::Lower(1, 0)),
    Kind::new(Row::TwoAcross, Row::Own, Rule::Lower(0, 2)),
    Kind::new(Row::TwoDown, Row::Own, Rule::Lower(2, 0)),
    Kind::new(Row::Oblique, Row::Own, Rule::Lower(1, 1)),
    Kind::new(Row::LikeAbove, Row::Above, Rule::Flipped { upright: true }),
    Kind::new(Row::LikeLeft, Row::Left, Rule::Flipped { upright: false }),
    Kind::new(Row::AboveSliding, Row::Above, Rule::Sliding { upright: true }),
    Kind::new(Row::LeftSliding, Row::Left, Rule::Sliding { upright: false }),
];

impl Kind {
    const fn new(row: Row, source: Row, rule: Rule) -> Self {
        const ZERO: u16 = offset(Row::Slopes.at(slopes::ZERO));
        /// The offset of an AC coefficient, if there is one at these frequencies.
        const fn ac(source: Row, v: usize, u: usize) -> u16 {
            let exists = v < 8 && u < 8 && v + u > 0;
            if exists { offset(source.at(zigzag::position(v, u))) } else { ZERO }
        }
        let (mut sources, mut positions, mut k) = ([[ZERO; 2]; 64], 0, 0);
        while k < 64 {
            let (v, u) = zigzag::frequencies(k);
            let [plus, minus] = match rule {
                Rule::Lower(dv, du) => [ac(source, v.wrapping_sub(dv), u.wrapping_sub(du)), ZERO],
                Rule::Same => [offset(source.at(k)), ZERO],
                Rule::Flipped { .. } => [ac(source, v, u), ZERO],
                Rule::Sliding { upright: true } => {
                    [ac(source, v, u.wrapping_sub(1)), ac(source, v, u + 1)]
                }
                Rule::Sliding { upright: false } => {
                    [ac(source, v.wrapping_sub(1), u), ac(source, v + 1, u)]
                }
            };
            let is_negated = match rule {
                Rule::Flipped { upright } | Rule::Sliding { upright } => {
                    (if upright { v } else { u }) % 2 == 1
                }
                _ => false,
            };
            sources[k] = if is_negated { [minus, plus] } else { [plus, minus] };
            positions |= ((plus != ZERO || minus != ZERO) as u64) << k;
            k += 1;
        }
        Self {
            row,
            positions: Positions(positions),
            sources,
            subtracts: matches!(rule, Rule::Flipped { .. } | Rule::Sliding { .. }),
            forgetting: if matches!(rule, Rule::Same) { 1 } else { 2 },
        }
    }

    #[inline(always)]
    fn source<S: Simd>(&self, simd: S, k: usize, registers: &Registers) -> Vector<S> {
        let [plus, minus] = self.sources[k];
        let plus = registers.at_offset(simd, plus);
        if self.subtracts { plus.saturating_sub(registers.at_offset(simd, minus)) } else { plus }
    }
}

/// One kind of echo in the group being coded.
#[derive(Debug)]
pub(super) struct Echo {
    kind: &'static Kind,
    /// Fading sums of the magnitudes of our coefficients plus their sources, and less them. They
    /// are a quarter of their size, and stay below 2^14.
    sums: [Lanes; 2],
}

impl Echo {
    pub(super) fn new(kind: &'static Kind) -> Self {
        Self { kind, sums: [Lanes::ZERO; 2] }
    }

    /// Moves on to the next group. This is the plane's echo of this `number`.
    #[inline(always)]
    pub(super) fn start<S: Simd>(
        &mut self,
        simd: S,
        number: usize,
        exchange: &mut Exchange<'_, S>,
    ) {
        for (i, sum) in self.sums.iter_mut().enumerate() {
            let mean = exchange.mean(slots::ECHOES + 2 * number + i, sum.load(simd));
            *sum = (mean >> self.kind.forgetting).into();
        }
    }

    /// Learns from the positions just `coded`, and fills its registers for the `next`.
    #[inline(always)]
    pub(super) fn advance<S: Simd>(
        &mut self,
        doubt: Vector<S>,
        coded: Positions,
        next: Positions,
        registers: &mut Registers,
    ) {
        let (simd, kind) = (doubt.simd, self.kind);
        let (coded, next) = (coded.and(kind.positions), next.and(kind.positions));
        let [mut alike, mut unlike] = [self.sums[0].load(simd), self.sums[1].load(simd)];
        if !coded.is_empty() {
            let [mut plus, mut minus] = [Vector::splat(simd, 0).cast_unsigned(); 2];
            for k in coded.iter() {
                let (own, source) =
                    (registers.get(simd, Row::Own, k), kind.source(simd, k, registers));
                plus = plus.saturating_add(own.saturating_add(source).abs().cast_unsigned());
                minus = minus.saturating_add(own.saturating_sub(source).abs().cast_unsigned());
            }
            alike = (alike - (alike >> 3) + (plus >> 2).cast_signed()).min(16383);
            unlike = (unlike - (unlike >> 3) + (minus >> 2).cast_signed()).min(16383);
            self.sums = [alike.into(), unlike.into()];
        }
        if !next.is_empty() {
            let gain = (alike - unlike).ratio((alike + unlike).saturating_add(doubt)) << 7;
            let mask = kind.row.position_mask();
            for k in next.iter() {
                let echo = kind.source(simd, k, registers).scale(gain);
                registers.set(kind.row, k & mask, echo);
            }
        }
    }
}
