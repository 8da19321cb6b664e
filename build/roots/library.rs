//! The second part of the library for C: names, the readers of files, and the exported functions.

#[path = "../../src/error.rs"]
mod error;
#[path = "../../src/ffi.rs"]
mod ffi;
#[path = "../../src/handle.rs"]
mod handle;
#[path = "../../src/spec/mod.rs"]
mod spec;
#[path = "../../src/text.rs"]
mod text;

use error::Error;
use handle::Transform;
use mrdct_kernels::{kernel, transform};
