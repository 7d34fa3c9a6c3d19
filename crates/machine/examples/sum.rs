//! Adds up numbers with the best vector instructions that `JPAK_SIMD` allows.
#![allow(clippy::print_stdout)]

use fearless_simd::{prelude::*, u32x8};
use jpak_machine::{Buffer, dispatch, level};

#[inline(always)]
fn sum<S: Simd>(simd: S, rows: &[[u32; 8]]) -> u32 {
    let mut sums = u32x8::splat(simd, 0);
    for row in rows {
        sums += u32x8::load_array_ref(simd, row);
    }
    sums.to_array().iter().sum()
}

fn main() {
    let mut rows = Buffer::default();
    rows.resize(100_000);
    rows.fill([1, 2, 3, 4, 5, 6, 7, 8]);
    println!("{} at {:?}", dispatch!(level(), simd => sum(simd, &rows)), level());
}
