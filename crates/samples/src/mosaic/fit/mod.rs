//! The encoder's search for weights and classes.
//!
//! It uses floats, but only operations that IEEE 754 rounds one way, in an order that does not
//! depend on the instruction set. So every processor finds the same.

mod classes;
mod levels;
mod spreads;
mod squares;
mod strips;

pub(super) use classes::classes;
pub(super) use spreads::spreads;
pub(super) use strips::scattered;
