//! Low-complexity approximations of the DCT, as fixed-point 2-D kernels at HEVC's own scale.
//!
//! [`Transform`] is the whole Rust API; `mrdct.h` offers the same to C. With `default-features = false` the crate
//! depends only on its own core. The default features add the `mrdct` command, which measures a transform in HM, on images
//! and in hardware.
//!
//! ```
//! let transform = mrdct::Transform::open("mrdct", 8, 8)?;
//! let residual: Vec<i16> = (0..64).map(|i| i * 3 - 90).collect();
//! let (mut coefficients, mut restored) = ([0i16; 64], [0i16; 64]);
//! transform.forward(&residual, 8, &mut coefficients);
//! transform.inverse(&coefficients, &mut restored, 8);
//! assert_eq!(restored[..], residual[..]);
//! # Ok::<(), mrdct::Error>(())
//! ```

#![warn(missing_docs)]
// Only `cli::terminal` writes to the terminal.
#![warn(clippy::print_stdout, clippy::print_stderr)]

#[cfg(feature = "tools")]
#[doc(hidden)]
pub mod bindings;
#[cfg(feature = "tools")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "tools")]
mod collections;
#[cfg(feature = "tools")]
mod experiments;
#[cfg(feature = "tools")]
mod hardware;
#[cfg(feature = "tools")]
mod hm;
#[cfg(feature = "tools")]
mod images;
#[cfg(feature = "tools")]
mod media;
#[cfg(feature = "tools")]
mod metrics;
#[cfg(feature = "tools")]
mod plugin;
#[cfg(feature = "tools")]
mod render;
#[cfg(feature = "tools")]
mod report;
#[cfg(feature = "tools")]
mod search;
#[cfg(feature = "tools")]
mod sweep;
#[cfg(feature = "tools")]
mod system;

#[doc(inline)]
pub use mrdct_core::{Error, Transform};
