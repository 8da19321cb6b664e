//! Vectors as plain arrays, written so that the compiler can vectorise them.

use crate::kernel::call::entry::{Direction, Entry, Kernel, Level, entry_point};
use crate::kernel::vector::intrinsics::lane;
use crate::kernel::vector::{Long, RowVector, Vector, Words, eight};

#[derive(Clone, Copy)]
pub struct Scalar;

impl Level for Scalar {
    type Short = Array<i16>;
    type Long = Array<i32>;
    entry_point!();
}

#[derive(Clone, Copy)]
#[repr(align(16))]
pub struct Array<T>([T; 8]);

macro_rules! row {
    ($t:ty, $transpose:ident) => {
        lane! {
            Array<$t>, |a, b, bits|
            sum: eight!(i => a[i].wrapping_add(b[i])),
            difference: eight!(i => a[i].wrapping_sub(b[i])),
            shifted: eight!(i => a[i].wrapping_shl(bits)),
        }

        impl Vector for Array<$t> {
            #[inline(always)]
            fn from_i16(row: [i16; 8]) -> Self {
                Array(eight!(i => row[i].into()))
            }
            #[inline(always)]
            fn mul_low(self, other: Self) -> Self {
                Array(eight!(i => self.0[i].wrapping_mul(other.0[i])))
            }
            #[inline($transpose)]
            fn transposed(rows: [Self; 8]) -> [Self; 8] {
                eight!(i => Array(eight!(j => rows[j].0[i])))
            }
        }

        impl RowVector for Array<$t> {
            #[inline(always)]
            fn from_i32(row: [i32; 8]) -> Self {
                Array(eight!(i => row[i].clamp(<$t>::MIN.into(), <$t>::MAX.into()) as $t))
            }
            #[inline(always)]
            fn to_i16(self) -> [i16; 8] {
                eight!(i => self.0[i].clamp(i16::MIN.into(), i16::MAX.into()) as i16)
            }
            #[inline(always)]
            fn to_i32(self) -> [i32; 8] {
                eight!(i => self.0[i].into())
            }
        }
    };
}
// Inlined, the 16-bit transpose makes the compiler give up on vectors in the passes around it.
row!(i16, never);
row!(i32, always);

impl Words for Array<i16> {
    #[inline(always)]
    fn mul_round(self, other: Self) -> Self {
        Array(eight!(i => ((i32::from(self.0[i]) * i32::from(other.0[i]) + (1 << 14)) >> 15) as i16))
    }
}

impl Long for Array<i32> {
    type Sum = [i64; 8];
    #[inline(always)]
    fn shift_right(self, bits: u32) -> Self {
        Array(eight!(i => self.0[i].wrapping_shr(bits)))
    }
    #[inline(always)]
    fn clamp(self, low: Self, high: Self) -> Self {
        Array(eight!(i => self.0[i].max(low.0[i]).min(high.0[i])))
    }
    #[inline(always)]
    fn sum(start: i64) -> [i64; 8] {
        [start; 8]
    }
    #[inline(always)]
    fn add_product(sum: [i64; 8], a: Self, b: Self) -> [i64; 8] {
        eight!(i => sum[i].wrapping_add(i64::from(a.0[i]) * i64::from(b.0[i])))
    }
    #[inline(always)]
    fn narrowed(sum: [i64; 8], bits: u32) -> Self {
        Array(eight!(i => sum[i].wrapping_shr(bits) as i32))
    }
}
