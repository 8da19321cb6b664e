//! The operations that a flow graph may use. Numbers, SIMD vectors and the graph recorder all offer them.

use std::ops::{Add, Neg, Sub};

/// A value that can be added, subtracted and shifted left.
pub trait Lane: Copy + Add<Output = Self> + Sub<Output = Self> + Neg<Output = Self> {
    fn shift_left(self, bits: u32) -> Self;
}

/// A lane that can also be divided by a power of two, as the lifts need, and multiplied by any constant, as the DCT does.
pub trait RealLane: Lane {
    fn halved(self, bits: u32) -> Self;
    fn times(self, factor: f64) -> Self;
    /// (self + offset) >> bits. A lane that rounds nothing only halves.
    fn floored(self, _offset: i64, bits: u32) -> Self {
        self.halved(bits)
    }
}

impl Lane for f64 {
    fn shift_left(self, bits: u32) -> Self {
        self * 2f64.powi(bits as i32)
    }
}

impl RealLane for f64 {
    fn halved(self, bits: u32) -> Self {
        self / 1f64.shift_left(bits)
    }

    fn times(self, factor: f64) -> Self {
        self * factor
    }
}
