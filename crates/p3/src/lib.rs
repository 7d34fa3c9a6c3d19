//! Privacy-preserving photo sharing (P3) on DCT coefficients.
//!
//! A picture becomes a *public part*, which a site can store and resize as any other JPEG, and a
//! small *secret part*. This crate knows nothing of files, and does not encrypt the secret.
//!
//! - [`thesis`] is the published split. It leaves the picture easy to recover.
//! - A [`Scheme`] applies that split, or one that hides more, to a picture of any size.
//! - [`Scheme::recover`] joins a public part that was resized, recompressed or cropped.
//! - [`audit`] shows what a stranger can get out of a public part.
//!
//! ```
//! use jpak_p3::{Scheme, Threshold};
//!
//! # let file = std::fs::read("testdata/astronaut.jpg")?;
//! # let layout = jpak_jpeg_file::inspect(&file)?.layout()?;
//! # let picture = jpak_jpeg_file::read(&file, &Default::default())?.coefficients().unwrap().clone();
//! // A real key must be random, and used for one picture only.
//! let scheme = Scheme::Scrambled { threshold: Threshold::new(7)?, key: [42; 32] };
//! let parts = scheme.split(&layout, picture.clone())?;
//! assert_eq!(scheme.join(&layout, &parts.public, parts.secret)?, picture);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod audit;
mod crop;
mod denoise;
mod error;
mod estimate;
mod fit;
mod identify;
mod landmarks;
mod mark;
mod preview;
mod recover;
mod resample;
mod scheme;
mod shuffle;
mod site;
mod slopes;
pub mod thesis;

pub use crop::Crop;
pub use error::Error;
pub use landmarks::Landmarks;
#[doc(hidden)]
pub use mark::{Glance, Mark};
#[doc(hidden)]
pub use preview::resize;
pub use recover::Recovered;
pub use scheme::Scheme;
pub use thesis::{Parts, Threshold};
