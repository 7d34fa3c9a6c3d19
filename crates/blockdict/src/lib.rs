//! Lossless coding of JPEG coefficients with dictionaries of block shapes.
//!
//! A *shape* says roughly how large each of some coefficients is. Shapes repeat where values do
//! not, so one dictionary symbol can stand for a shape, and plain bits for what it leaves open.
//!
//! - [`banded`] has built-in shape dictionaries for bands of four coefficients. It is the smaller and
//!   the faster codec.
//! - [`thesis`] builds a block dictionary of run/size shapes for each picture, and has the
//!   settings and statistics that experiments need.
//!
//! The word *dictionary* has three meanings in jpak, which this crate keeps apart:
//!
//! | Term | What it is | Where it is kept |
//! |---|---|---|
//! | Shape dictionary | One of 64 tables of band shapes. They give the `dict` method its name | In a [`banded::Model`] |
//! | Block dictionary | The thesis codec's list of one component's whole-block shapes | With the picture, or in a [`thesis::Common`] |
//! | Common dictionary | Either codec's tables, trained on a collection | Apart from the pictures: the file that `jpak` calls a dictionary |
//!
//! Both codecs code only the blocks. The caller keeps the plane sizes and quantiser steps, and
//! decodes into a picture of that form whose blocks are zero.

pub mod banded;
mod error;
pub mod thesis;

pub use error::Error;
