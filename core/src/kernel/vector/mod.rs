//! What a CPU level must provide for the portable kernels to run on it.

pub mod intrinsics;
pub mod reals;
pub mod tile;
mod traits;

pub use traits::*;
