//! The engine of the models numbered 0. What it writes and reads must never change.

mod blocks;
mod context;
mod lattice;
mod neighbours;
mod reference;
mod stragglers;
mod stripe;
mod walk;
mod wavefront;

pub(crate) use stripe::{decode, encode};
