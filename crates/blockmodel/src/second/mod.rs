//! The engine of the models numbered 1.

pub(crate) mod blocks;
mod combs;
pub(crate) mod context;
mod echoes;
mod neighbours;
pub(crate) mod occupancy;
pub(crate) mod schedule;
mod stripe;
mod walk;

pub(crate) use stripe::{decode, encode};
