//! Low-complexity approximations of the DCT, as fixed-point 2-D kernels at HEVC's own scale.
//!
//! [`Transform`] is the whole Rust API; `mrdct.h` offers the same to C. With `default-features = false` the crate
//! has no dependencies. The default features add the `mrdct` command, which measures a transform in HM, on images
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
// The tools use more of `transform` than the kernels do.
#![cfg_attr(not(feature = "tools"), allow(dead_code))]

mod error;
mod ffi;
mod handle;
mod spec;
mod text;

// Where the build has compiled these two for the C library, that code serves here too. `build/main.rs` says when.
#[cfg(any(not(prebuilt_kernels), doc, rust_analyzer))]
mod kernel;
#[cfg(any(not(prebuilt_kernels), doc, rust_analyzer))]
mod transform;
#[cfg(all(prebuilt_kernels, not(doc), not(rust_analyzer)))]
extern crate mrdct_kernels;
#[cfg(all(prebuilt_kernels, not(doc), not(rust_analyzer)))]
use mrdct_kernels::{kernel, transform};

#[cfg(feature = "tools")]
#[doc(hidden)]
pub mod bindings;
#[cfg(feature = "tools")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "tools")]
mod hardware;
#[cfg(feature = "tools")]
mod hm;
#[cfg(feature = "tools")]
mod images;
#[cfg(feature = "tools")]
mod lists;
#[cfg(feature = "tools")]
mod media;
#[cfg(feature = "tools")]
mod metrics;
#[cfg(feature = "tools")]
mod render;
#[cfg(feature = "tools")]
mod report;
#[cfg(feature = "tools")]
mod search;
#[cfg(feature = "tools")]
mod study;
#[cfg(feature = "tools")]
mod sweep;
#[cfg(feature = "tools")]
mod system;

pub use error::Error;
pub use handle::Transform;
