//! `libmrdct.a`. The core exports the functions of `cpp_shim/mrdct.h`, and this crate only has it linked.

pub use mrdct_core::ffi::*;
