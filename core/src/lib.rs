//! The transforms, kernels and C ABI of mrdct, without any dependency.
//!
//! Depend on the crate `mrdct`, which re-exports [`Transform`] and [`Error`]. The modules here are public for mrdct's
//! own tools, and can change in any release.

#![warn(clippy::print_stdout, clippy::print_stderr)]

mod error;
pub mod ffi;
mod handle;
pub mod kernel;
pub mod spec;
pub mod text;
pub mod transform;

pub use error::Error;
pub use handle::Transform;
