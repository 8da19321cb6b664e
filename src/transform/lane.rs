//! The operations that a flow graph may use. Numbers, SIMD vectors and the graph recorder all offer them.

use std::ops::{Add, Neg, Sub};

/// A value that can be added, subtracted and shifted left.
pub trait Lane: Copy + Add<Output = Self> + Sub<Output = Self> + Neg<Output = Self> {
    fn shift_left(self, bits: u32) -> Self;
}

/// A lane that can also be multiplied by a real constant, as the exact DCT needs.
pub trait RealLane: Lane {
    fn times(self, factor: f64) -> Self;
}

impl Lane for f64 {
    fn shift_left(self, bits: u32) -> Self {
        self * 2f64.powi(bits as i32)
    }
}

impl RealLane for f64 {
    fn times(self, factor: f64) -> Self {
        self * factor
    }
}
