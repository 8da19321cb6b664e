//! The vectors that each CPU level provides. All their arithmetic wraps, so the order of additions never matters.

use crate::transform::lane::Lane;

/// What vectors of both widths can do. They have 8 lanes: one row of a block.
pub trait Vector: Lane {
    fn from_i16(row: [i16; 8]) -> Self;
    /// Saturates if the lanes are narrower.
    fn from_i32(row: [i32; 8]) -> Self;
    /// Saturates if the lanes are wider.
    fn to_i16(self) -> [i16; 8];
    fn to_i32(self) -> [i32; 8];
    /// The low half of each product.
    fn mul_low(self, other: Self) -> Self;
    fn transposed(rows: [Self; 8]) -> [Self; 8];
}

/// 16-bit lanes.
pub trait Short: Vector {
    /// (self * other + 2^14) >> 15.
    fn mul_round(self, other: Self) -> Self;
}

/// 32-bit lanes.
pub trait Long: Vector {
    /// 64-bit lanes that sum products.
    type Sum: Copy;
    fn shift_right(self, bits: u32) -> Self;
    fn clamp(self, low: Self, high: Self) -> Self;
    fn sum(start: i64) -> Self::Sum;
    fn add_product(sum: Self::Sum, a: Self, b: Self) -> Self::Sum;
    /// The low 32 bits of sum >> bits, for at most 32 bits.
    fn narrowed(sum: Self::Sum, bits: u32) -> Self;

    #[inline(always)]
    fn splat(value: i32) -> Self {
        Self::from_i32([value; 8])
    }

    /// An empty sum that rounds to nearest when it is [`Long::reduced`] by `bits`.
    #[inline(always)]
    fn rounding(bits: u32) -> Self::Sum {
        Self::sum(1 << bits >> 1)
    }

    #[inline(always)]
    fn reduced(sum: Self::Sum, bits: u32) -> Self {
        Self::narrowed(sum, bits.min(32)).shift_right(bits.saturating_sub(32))
    }

    /// self * factor / 2^bits, rounded, through 64 bits.
    #[inline(always)]
    fn scaled(self, factor: Self, bits: u32) -> Self {
        Self::reduced(Self::add_product(Self::rounding(bits), self, factor), bits)
    }

    #[inline(always)]
    fn shift_right_rounded(self, bits: u32) -> Self {
        (self + Self::splat(1 << bits >> 1)).shift_right(bits)
    }

    #[inline(always)]
    fn saturated(self) -> Self {
        self.clamp(Self::splat(i16::MIN.into()), Self::splat(i16::MAX.into()))
    }
}

/// `[body; 8]` with a counter. Unlike a closure, it is sure to be compiled with the caller's instruction set.
macro_rules! eight {
    ($i:ident => $body:expr) => {
        eight!(@ $i, $body, 0 1 2 3 4 5 6 7)
    };
    (@ $i:ident, $body:expr, $($n:literal)*) => {
        [$({ let $i: usize = $n; $body }),*]
    };
}
pub(super) use eight;

macro_rules! four {
    ($i:ident => $body:expr) => {
        crate::kernel::vector::eight!(@ $i, $body, 0 1 2 3)
    };
}
pub(super) use four;
