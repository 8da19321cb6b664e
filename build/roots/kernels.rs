//! The first part of the library for C: the mathematics and the kernels.

#[path = "../../src/kernel/mod.rs"]
pub mod kernel;
#[path = "../../src/transform/mod.rs"]
pub mod transform;
