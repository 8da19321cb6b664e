//! The vectors that each CPU level provides. All their arithmetic wraps, so the order of additions never matters.

use crate::transform::lane::Lane;

/// What every vector can do. Its lanes come in groups of 8, and each group is one row of a block.
pub trait Vector: Lane {
    /// The same row in every group.
    fn from_i16(row: [i16; 8]) -> Self;
    /// The low half of each product.
    fn mul_low(self, other: Self) -> Self;
    /// Within each group.
    fn transposed(rows: [Self; 8]) -> [Self; 8];
}

/// A vector of a single row.
pub trait RowVector: Vector {
    /// Saturates if the lanes are narrower.
    fn from_i32(row: [i32; 8]) -> Self;
    /// Saturates if the lanes are wider.
    fn to_i16(self) -> [i16; 8];
    fn to_i32(self) -> [i32; 8];
}

/// 16-bit lanes.
pub trait Words: Vector {
    /// (self * other + 2^14) >> 15. `other` is never negative.
    fn mul_round(self, other: Self) -> Self;
}

/// One row of 16-bit lanes.
pub trait Short: RowVector + Words {}

impl<V: RowVector + Words> Short for V {}

/// One row of each of several blocks, in `WIDTH` 16-bit lanes.
#[cfg(target_arch = "x86_64")]
pub trait Batch<const WIDTH: usize>: Words + 'static {
    /// The level that has such vectors.
    type Level;
    fn from_line(line: [i16; WIDTH]) -> Self;
    fn to_line(self) -> [i16; WIDTH];
    /// Between four rows of all blocks, and the four rows of each block. Blocks past the last do not count.
    fn from_blocks(blocks: [[i16; 32]; 4]) -> [Self; 4];
    fn to_blocks(rows: [Self; 4]) -> [[i16; 32]; 4];
}

/// The count of a shift, in every lane. On x86, a shift by a scalar would take two steps.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct ShiftCounts(pub [i32; 16]);

impl ShiftCounts {
    pub fn new(bits: u32) -> ShiftCounts {
        ShiftCounts([bits as i32; 16])
    }
}

/// One row of 32-bit lanes.
pub trait Long: RowVector {
    /// Whether [`Long::columns_to_i16`] is faster than a transpose and a narrowing.
    const NARROWS_COLUMNS_CHEAPLY: bool = false;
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
    fn shift_left_by(self, counts: &ShiftCounts) -> Self {
        self.shift_left(counts.0[0] as u32)
    }

    #[inline(always)]
    fn shift_right_by(self, counts: &ShiftCounts) -> Self {
        self.shift_right(counts.0[0] as u32)
    }

    /// self / 2^bits, rounded like [`Long::scaled`], so with no overflow. `bits` is at least 1.
    #[inline(always)]
    fn halved(self, bits: u32) -> Self {
        let twice = self.shift_right(bits - 1);
        twice - twice.shift_right(1)
    }

    /// In single precision, and then rounded with ties to even. Every product is below 2^31.
    #[inline(always)]
    fn times_reals(self, factors: &[f32; 8]) -> Self {
        // A sum with this has no fractional bits left, and its low 32 bits are the other term, rounded.
        const ROUNDER: f64 = (3i64 << 51) as f64;
        let values = self.to_i32();
        Self::from_i32(eight!(i => (f64::from(values[i] as f32 * factors[i]) + ROUNDER).to_bits() as i32))
    }

    /// Each lane of `signs` is 1 or -1.
    #[inline(always)]
    fn times_signs(self, signs: Self) -> Self {
        self.mul_low(signs)
    }

    /// Widens and transposes.
    #[inline(always)]
    fn columns_from_i16(rows: [[i16; 8]; 8]) -> [Self; 8] {
        Self::transposed(eight!(y => Self::from_i16(rows[y])))
    }

    /// Transposes and saturates.
    #[inline(always)]
    fn columns_to_i16(columns: [Self; 8]) -> [[i16; 8]; 8] {
        let rows = Self::transposed(columns);
        eight!(y => rows[y].to_i16())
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
pub(crate) use eight;

macro_rules! four {
    ($i:ident => $body:expr) => {
        crate::kernel::vector::eight!(@ $i, $body, 0 1 2 3)
    };
}
pub(crate) use four;

#[cfg(target_arch = "x86_64")]
macro_rules! sixteen {
    ($i:ident => $body:expr) => {
        crate::kernel::vector::eight!(@ $i, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
}
#[cfg(target_arch = "x86_64")]
pub(crate) use sixteen;
