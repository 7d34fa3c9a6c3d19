//! The C interface of jpak. `cargo xtask capi` builds it as `libjpak`.
//!
//! cbindgen turns the public items into `include/jpak.h`, so their comments are written for C
//! programmers. The rules for all pointers head that file, and are *the contract* that each
//! `SAFETY` comment relies on. Where Rust has a type with a nullable pointer's layout, such as
//! `Option<&T>`, a parameter has that type and needs no `unsafe`.
#![allow(unsafe_code, non_camel_case_types, reason = "this crate is the border with C")]
#![allow(clippy::missing_safety_doc, reason = "the header states one contract for all functions")]

// The header follows the order of these.
mod status;

mod whole;

mod info;

mod picture;

mod options;

mod callback;
mod writer;

mod reader;
mod seekable;

mod border;
mod version;

pub use callback::*;
pub use info::*;
pub use options::*;
pub use picture::*;
pub use reader::*;
pub use seekable::*;
pub use status::*;
pub use version::*;
pub use whole::*;
pub use writer::*;
