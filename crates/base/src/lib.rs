//! The terms on which jpak's crates take a file: the [`Limits`] on what it may cost, and the
//! [`Error`] and [`Code`] that say why it was refused.
//!
//! ```
//! use jpak_base::{Code, Error, Limit};
//!
//! let error = Error::TooLarge { limit: 1000 };
//! assert_eq!((error.code(), error.limit()), (Code::Limit, Some(Limit::Bytes)));
//! assert_eq!(error.code().name(), "limit");
//! ```

mod code;
mod error;
mod id;
mod limits;

pub use code::Code;
pub use error::Error;
pub use id::{DictionaryId, ParseIdError};
pub use limits::{Limit, Limits, PictureLimit, PictureLimits};
