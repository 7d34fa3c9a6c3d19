//! A JPEG held as coded stripes and literals, as both archives and secrets hold it.
//!
//! - A [`Model`] of some [`Method`] codes each stripe, and [`literals`] packs the rest.
//! - [`section`] frames their bytes.
//! - A [`Pipeline`] takes the stripes through its [`Threads`], until a [`Cancel`] stops it.
//! - [`Rebuild`] turns them into the exact file again.
//! - Each [`Stage`] of all that is a `tracing` span.

mod differences;
mod error;
mod estimate;
pub mod literals;
mod method;
mod model;
mod original;
mod pipeline;
mod queue;
mod rebuild;
pub mod section;
mod stage;
mod threads;

pub use error::{Damage, Error, Unknown};
pub use method::Method;
pub use model::{Model, Tables};
pub use original::{Checked, Original};
pub use pipeline::{Pipeline, threads_for};
pub use rebuild::{Rebuild, check_stripe};
pub use stage::Stage;
pub use threads::{Cancel, Threads};
