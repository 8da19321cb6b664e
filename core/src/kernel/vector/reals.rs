//! Lines of single-precision numbers. A lifting step is one instruction on them, where integers take a shift and an addition.
//!
//! Every level gives the same bits. IEEE 754 fixes each result, and a product with a power of two is exact, so it does
//! not matter whether it is fused with its sum.

use super::tile::Tile;
use std::ops::{Add, Mul, Neg, Sub};

/// What the graphs need.
pub trait Real: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Neg<Output = Self> {
    fn splat(value: f32) -> Self;
    /// `self * power + term`, for a power of two of either sign.
    fn times_plus(self, power: f32, term: Self) -> Self;
}

/// A row or a column of a tile.
pub trait Reals<const WIDTH: usize>: Real + 'static {
    fn of(line: &[f32; WIDTH]) -> Self;
    fn widened(row: [i16; WIDTH]) -> Self;
    fn transposed(lines: &[Self; WIDTH]) -> [Self; WIDTH];
    /// From columns to rows, rounded with ties to even, and saturated. All values are below 2^31.
    fn rounded(columns: [Self; WIDTH]) -> Tile<i16, WIDTH>;
}

/// Makes a vector type a [`Real`]. `a`, `b` and `c` are the fields of the operands.
macro_rules! real {
    ($vector:ty, |$a:ident, $b:ident, $c:ident, $value:ident|
        splat: $splat:expr, sum: $sum:expr, difference: $difference:expr, product: $product:expr, fused: $fused:expr,
    ) => {
        real!(@ $vector, Add, add, |$a, $b| $sum);
        real!(@ $vector, Sub, sub, |$a, $b| $difference);
        real!(@ $vector, Mul, mul, |$a, $b| $product);
        impl std::ops::Neg for $vector {
            type Output = Self;
            /// The compiler takes this for a change of sign, and folds it into the next operation.
            #[inline(always)]
            fn neg(self) -> Self {
                Self::splat(-0.0) - self
            }
        }
        impl Real for $vector {
            #[inline(always)]
            fn splat($value: f32) -> Self {
                Self($splat)
            }
            #[inline(always)]
            fn times_plus(self, power: f32, term: Self) -> Self {
                let ($a, $b, $c) = (self.0, Self::splat(power).0, term.0);
                Self($fused)
            }
        }
    };
    (@ $vector:ty, $operator:ident, $method:ident, |$a:ident, $b:ident| $result:expr) => {
        impl std::ops::$operator for $vector {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let ($a, $b) = (self.0, other.0);
                Self($result)
            }
        }
    };
}
pub(crate) use real;
