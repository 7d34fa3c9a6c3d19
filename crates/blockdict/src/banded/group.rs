//! Sixteen neighbouring blocks of a row, side by side in vector lanes and ordered by band.

use fearless_simd::{i16x8, i16x16, prelude::*, u16x16};
use jpak_jpeg_core::{Block, Coefficients, zigzag};

use super::transpose::transpose_halves;

/// Blocks in a group.
pub(super) const LANES: usize = 16;
/// Bands in a block.
pub(super) const BANDS: usize = 16;

/// One value for each block of a group.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(32))]
pub(super) struct Lanes(pub [i16; LANES]);

impl Lanes {
    pub(super) const ZERO: Self = Self([0; LANES]);

    #[inline(always)]
    pub(super) fn get<S: Simd>(&self, simd: S) -> i16x16<S> {
        i16x16::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub(super) fn set<S: Simd>(&mut self, values: i16x16<S>) {
        values.store_array(&mut self.0);
    }
}

/// Each band's place in the 4×4 grid of bands, as two digits: row, then column.
const GRID: [usize; BANDS] = [0, 1, 10, 11, 2, 20, 12, 21, 3, 30, 22, 13, 31, 23, 32, 33];

/// For each zigzag position, four times its band plus its place in the band. Bands below the
/// diagonal are mirrored, so that they share dictionaries with those above it.
pub(super) const BAND_ORDER: [usize; 64] = {
    let mut slots = [0; 64];
    let mut slot = 0;
    while slot < 64 {
        let (row, column) = (GRID[slot / 4] / 10, GRID[slot / 4] % 10);
        let (high, low) = (slot / 2 % 2, slot % 2);
        let (down, across) = if row > column { (low, high) } else { (high, low) };
        slots[zigzag::position(2 * row + down, 2 * column + across)] = slot;
        slot += 1;
    }
    slots
};

/// For each number of bands, the runs of eight zigzag positions that it takes to cover them.
const OCTETS: [usize; BANDS + 1] = {
    let mut octets = [0; BANDS + 1];
    let mut position = 0;
    while position < 64 {
        let mut extent = BAND_ORDER[position] / 4 + 1;
        while extent <= BANDS {
            octets[extent] = position / 8 + 1;
            extent += 1;
        }
        position += 1;
    }
    octets
};

/// The coefficients of a group.
#[derive(Clone)]
pub(super) struct Group {
    slots: [Lanes; 64],
    /// The number of bands that are coded, from 0 to 16. The others are zero in every block.
    pub extent: usize,
}

impl Group {
    pub(super) const ZERO: Self = Self { slots: [Lanes::ZERO; 64], extent: 0 };

    #[inline(always)]
    pub(super) fn at(&mut self, position: usize) -> &mut Lanes {
        &mut self.slots[BAND_ORDER[position]]
    }

    /// A band's values, from the places that `order` lists.
    #[inline(always)]
    pub(super) fn band<S: Simd>(&self, simd: S, band: usize, order: [usize; 4]) -> [i16x16<S>; 4] {
        let (places, [a, b, c, d]) = (&self.slots.as_chunks::<4>().0[band], order);
        [
            places[a % 4].get(simd),
            places[b % 4].get(simd),
            places[c % 4].get(simd),
            places[d % 4].get(simd),
        ]
    }

    #[inline(always)]
    pub(super) fn set_band<S: Simd>(
        &mut self,
        band: usize,
        order: [usize; 4],
        values: [i16x16<S>; 4],
    ) {
        let places = &mut self.slots.as_chunks_mut::<4>().0[band];
        for (place, values) in order.into_iter().zip(values) {
            places[place % 4].set(values);
        }
    }

    /// Makes a stored group ready for the next row: zeroes the bands that will not be decoded.
    #[inline(always)]
    pub(super) fn set_extent(&mut self, extent: usize) {
        // Prediction has filled band 0, whatever the old extent.
        let used = self.extent.max(1);
        if extent < used {
            self.slots[4 * extent..4 * used].fill(Lanes::ZERO);
        }
        self.extent = extent;
    }

    /// Sets the extent from the values in the first `lanes` lanes.
    #[inline(always)]
    pub(super) fn find_extent<S: Simd>(&mut self, simd: S, lanes: usize) {
        // One bit for each band, since a search that stopped early would be mispredicted.
        let blocks = first_lanes(simd, lanes).cast_signed();
        let mut used = 0u32;
        for band in 0..BANDS {
            let [a, b, c, d] = self.band(simd, band, [0, 1, 2, 3]);
            used |= u32::from(!((a | b | c | d) & blocks).simd_eq(0).all_true()) << band;
        }
        self.extent = (u32::BITS - used.leading_zeros()) as usize;
    }

    /// Takes up to 16 blocks. Spare lanes are zero.
    #[inline(always)]
    pub(super) fn load<S: Simd>(&mut self, simd: S, blocks: &[Block]) {
        let mut padded;
        let blocks: &[Block; LANES] = match blocks.try_into() {
            Ok(full) => full,
            Err(_) => {
                padded = [Block::ZERO; LANES];
                padded[..blocks.len()].copy_from_slice(blocks);
                &padded
            }
        };
        for (octet, slots) in BAND_ORDER.as_chunks::<8>().0.iter().enumerate() {
            let mut rows = [i16x16::splat(simd, 0); 8];
            for (index, row) in rows.iter_mut().enumerate() {
                let low = i16x8::load_array_ref(simd, &blocks[index].as_chunks().0[octet]);
                let high = i16x8::load_array_ref(simd, &blocks[index + 8].as_chunks().0[octet]);
                *row = low.combine(high);
            }
            for (column, slot) in transpose_halves(rows).into_iter().zip(slots) {
                self.slots[slot % 64].set(column);
            }
        }
    }

    /// Fills up to 16 blocks, which must be zero.
    #[inline(always)]
    pub(super) fn store<S: Simd>(&self, simd: S, blocks: &mut [Block]) {
        let mut padded = None;
        let full: &mut [Block; LANES] = match blocks.try_into() {
            Ok(full) => full,
            Err(_) => padded.insert([Block::ZERO; LANES]),
        };
        for (octet, slots) in
            BAND_ORDER.as_chunks::<8>().0.iter().enumerate().take(OCTETS[self.extent.max(1)])
        {
            let mut columns = [i16x16::splat(simd, 0); 8];
            for (column, slot) in columns.iter_mut().zip(slots) {
                *column = self.slots[slot % 64].get(simd);
            }
            for (index, row) in transpose_halves(columns).into_iter().enumerate() {
                let (low, high) = row.split();
                low.store_array(&mut full[index].as_chunks_mut().0[octet]);
                high.store_array(&mut full[index + 8].as_chunks_mut().0[octet]);
            }
        }
        if let Some(padded) = &padded {
            blocks.copy_from_slice(&padded[..blocks.len()]);
        }
    }
}

/// Numbers the values 0, −1, 1, −2, 2 and so on.
#[inline(always)]
pub(super) fn fold<S: Simd>(values: i16x16<S>) -> u16x16<S> {
    ((values << 1) ^ (values >> 15)).bitcast()
}

/// Undoes [`fold`].
#[inline(always)]
pub(super) fn unfold<S: Simd>(simd: S, folded: &[u16; LANES]) -> i16x16<S> {
    let folded = u16x16::load_array_ref(simd, folded);
    (folded >> 1).cast_signed() ^ -(folded & 1).cast_signed()
}

/// All ones in the first `count` lanes.
#[inline(always)]
pub(super) fn first_lanes<S: Simd>(simd: S, count: usize) -> u16x16<S> {
    i16x16::from_fn(simd, |lane| lane as i16).simd_lt(count as i16).to_vector().cast_unsigned()
}

/// The lanes whose bits are set.
#[inline(always)]
pub(super) fn each_lane(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize % LANES);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

/// The number of lanes that ever hold a block.
pub(super) fn lanes_in_use(picture: &Coefficients) -> usize {
    let widths = picture.components.iter().map(|component| component.plane.width());
    widths.max().unwrap_or(0).min(LANES)
}

/// The groups of a row that have a band within their extent.
#[derive(Default)]
pub(super) struct Active(Vec<usize>);

impl Active {
    /// Their indices. Bands must come in order from 0, since each list is thinned from the last.
    #[inline(always)]
    pub(super) fn select(&mut self, groups: &[Group], band: usize) -> &[usize] {
        if band == 0 {
            self.0.clear();
            self.0.extend(0..groups.len());
        }
        // Not `retain`, whose branch would be mispredicted.
        let mut kept = 0;
        for i in 0..self.0.len() {
            let index = self.0[i];
            self.0[kept] = index;
            kept += usize::from(groups[index].extent > band);
        }
        self.0.truncate(kept);
        &self.0
    }
}
