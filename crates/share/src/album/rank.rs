//! Which of several copies of a public part is likely to join best.

use crate::join::is_like;

/// What is known of a copy's coefficients, from worst to best.
#[derive(Clone, Copy)]
pub(super) enum State {
    Changed,
    /// It has the size and the quantisation tables of the public part.
    Alike,
    Untouched,
}

/// In this order: the state, the right proportions, more of the public part's pixels, not being
/// enlarged, and more bytes. It has 53 bits, so that JavaScript holds it exactly.
pub(super) fn rank(state: State, size: (usize, usize), own: (usize, usize), bytes: usize) -> u64 {
    let has_shape = is_like(size, own) || is_like((size.1, size.0), own);
    let [pixels, most] = [size, own].map(|(width, height)| width as u64 * height as u64);
    (state as u64) << 51
        | u64::from(has_shape) << 50
        | pixels.min(most) << 18
        | u64::from(pixels <= most) << 17
        | (bytes as u64 >> 10).min((1 << 17) - 1)
}
