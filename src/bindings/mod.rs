//! What the Python package calls, in plain Rust types. Like `cli`, it is no part of the library's API.

mod overflow;
mod sweep;
mod transform;

use crate::metrics::bd::{self, RdPoint, Series};
pub use crate::render::table::Values;
use anyhow::Result;
pub use bd::Difference;
pub use sweep::{SweepTables, load};
pub use transform::{ArrayTransform, TransformSource};

/// Points are rate and quality.
pub fn bd_rate(anchor: &[RdPoint], test: &[RdPoint], method: &str) -> Result<Difference> {
    bd::rate(&Series::new("anchor", anchor), &Series::new("test", test), method.parse()?)
}

pub fn bd_psnr(anchor: &[RdPoint], test: &[RdPoint], method: &str) -> Result<Difference> {
    bd::quality(&Series::new("anchor", anchor), &Series::new("test", test), method.parse()?)
}
