//! What the Python package calls, in plain Rust types. Like `cli`, it is no part of the library's API.

mod overflow;
mod transform;

use crate::metrics::bd::{self, Point, Series};
pub use bd::Difference;
pub use transform::{ArrayTransform, TransformSource};

/// Points are rate and quality.
pub fn bd_rate(anchor: &[Point], test: &[Point], method: &str) -> Result<Difference, String> {
    bd::rate(&Series::new("anchor", anchor), &Series::new("test", test), method.parse()?)
}

pub fn bd_psnr(anchor: &[Point], test: &[Point], method: &str) -> Result<Difference, String> {
    bd::quality(&Series::new("anchor", anchor), &Series::new("test", test), method.parse()?)
}
