//! "Echoes".

use jpak_jpeg_core::zigzag;

use crate::notation::{mul, sat};
use crate::registers::{ABOVE, LEFT, OWN, REFERENCE, Rows};

pub(crate) const ROWS: [usize; 11] = [3, 4, 18, 19, 20, 21, 22, 23, 24, 25, 26];

/// `alike` and `unlike`, for each of [`ROWS`].
pub(crate) type Sums = [[i32; 2]; 11];

/// The source of `row` at position `k`, if it has one.
pub(crate) fn source(rows: &Rows, row: usize, k: usize) -> Option<i32> {
    let (v, u) = zigzag::frequencies(k);
    let at = |row: usize, down: isize, across: isize| {
        let (v, u) = (v.wrapping_add_signed(down), u.wrapping_add_signed(across));
        (v < 8 && u < 8 && v + u > 0).then(|| rows[row][zigzag::position(v, u)])
    };
    let difference = |a: Option<i32>, b: Option<i32>, frequency: usize| {
        a.or(b).map(|_| sat((a.unwrap_or(0) - b.unwrap_or(0)) * [1, -1][frequency % 2]))
    };
    match row {
        3 | 4 => Some(rows[REFERENCE[row - 3]][k]),
        18 => at(OWN, 0, -1),
        19 => at(OWN, -1, 0),
        20 => at(OWN, 0, -2),
        21 => at(OWN, -2, 0),
        22 => at(OWN, -1, -1),
        23 => difference(at(ABOVE, 0, 0), None, v),
        24 => difference(at(LEFT, 0, 0), None, u),
        25 => difference(at(ABOVE, 0, -1), at(ABOVE, 0, 1), v),
        _ => difference(at(LEFT, -1, 0), at(LEFT, 1, 0), u),
    }
}

/// For a diagonal with these `live` positions, the first of which has this `unit`.
pub(crate) fn start_diagonal(rows: &mut Rows, sums: &Sums, live: &[usize], unit: i32) {
    for (row, [alike, unlike]) in ROWS.into_iter().zip(sums) {
        let gain = 128 * (256 * (alike - unlike) / sat(alike + unlike + unit / 2));
        for &k in live {
            let echo = mul(source(rows, row, k).unwrap_or(0), gain);
            rows[row][if row < 18 { k } else { k % 8 }] = echo;
        }
    }
}

pub(crate) fn end_diagonal(rows: &Rows, sums: &mut Sums, live: &[usize]) {
    for (row, sums) in ROWS.into_iter().zip(sums) {
        for (sum, sign) in sums.iter_mut().zip([1, -1]) {
            let term = |&k: &usize| Some(sat(rows[OWN][k] + sign * source(rows, row, k)?).abs());
            if let Some(x) = live.iter().filter_map(term).reduce(|a, b| a + b) {
                *sum = (*sum - (*sum >> 3) + (x.min(65535) >> 2)).min(16383);
            }
        }
    }
}
