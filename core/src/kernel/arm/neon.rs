//! The 128-bit vectors of 64-bit ARM.

use crate::kernel::call::cpu::{Cpu, Instructions};
use crate::kernel::call::entry::{Direction, Entry, Kernel, Level, entry_point};
use crate::kernel::vector::intrinsics::{both, cast, lane, short_row, simd, zip};
use crate::kernel::vector::{Long, RowVector, Vector, Words, eight, four};
use std::arch::aarch64::*;

#[derive(Clone, Copy)]
pub struct Neon(());

impl Neon {
    pub fn of(cpu: Cpu) -> Option<Neon> {
        cpu.has(Instructions::Neon).then_some(Neon(()))
    }
}

impl Level for Neon {
    type Short = I16x8;
    type Long = I32x8;
    entry_point!("neon");
}

#[derive(Clone, Copy)]
pub struct I16x8(int16x8_t);

lane! {
    I16x8, |a, b, bits|
    sum: simd!(vaddq_s16(a, b)),
    difference: simd!(vsubq_s16(a, b)),
    shifted: simd!(vshlq_s16(a, vdupq_n_s16(bits as i16))),
}

impl Vector for I16x8 {
    #[inline(always)]
    fn from_i16(row: [i16; 8]) -> Self {
        Self(cast(row))
    }
    #[inline(always)]
    fn mul_low(self, other: Self) -> Self {
        Self(simd!(vmulq_s16(self.0, other.0)))
    }
    #[inline(always)]
    fn transposed(rows: [Self; 8]) -> [Self; 8] {
        let v = zip!(eight!(i => rows[i].0), 1, vzip1q_s16, vzip2q_s16);
        let v = zip!(eight!(i => simd!(vreinterpretq_s32_s16(v[i]))), 2, vzip1q_s32, vzip2q_s32);
        let v = zip!(eight!(i => simd!(vreinterpretq_s64_s32(v[i]))), 4, vzip1q_s64, vzip2q_s64);
        eight!(i => Self(simd!(vreinterpretq_s16_s64(v[i]))))
    }
}

short_row!(I16x8, I32x8);

impl Words for I16x8 {
    /// The instruction saturates only if both factors are -32768.
    #[inline(always)]
    fn mul_round(self, other: Self) -> Self {
        Self(simd!(vqrdmulhq_s16(self.0, other.0)))
    }
}

/// The left and the right four lanes.
#[derive(Clone, Copy)]
pub struct I32x8(pub [int32x4_t; 2]);

lane! {
    I32x8, |a, b, bits|
    sum: both!(h => vaddq_s32(a[h], b[h])),
    difference: both!(h => vsubq_s32(a[h], b[h])),
    shifted: both!(h => vshlq_s32(a[h], vdupq_n_s32(bits as i32))),
}

/// Two 4x4 transposes: of the first four vectors, and of the others.
#[inline(always)]
fn transposed_in_fours(rows: [int32x4_t; 8]) -> [int32x4_t; 8] {
    let v = zip!(rows, 1, vzip1q_s32, vzip2q_s32);
    let v = zip!(eight!(i => simd!(vreinterpretq_s64_s32(v[i]))), 2, vzip1q_s64, vzip2q_s64);
    eight!(i => simd!(vreinterpretq_s32_s64(v[i])))
}

impl Vector for I32x8 {
    #[inline(always)]
    fn from_i16(row: [i16; 8]) -> Self {
        let row = I16x8::from_i16(row).0;
        Self(simd!([vmovl_s16(vget_low_s16(row)), vmovl_high_s16(row)]))
    }
    #[inline(always)]
    fn mul_low(self, other: Self) -> Self {
        Self(both!(h => vmulq_s32(self.0[h], other.0[h])))
    }
    #[inline(always)]
    fn transposed(rows: [Self; 8]) -> [Self; 8] {
        // The two 4x4 parts off the diagonal also change places.
        let halves = [transposed_in_fours(eight!(i => rows[i].0[0])), transposed_in_fours(eight!(i => rows[i].0[1]))];
        eight!(i => Self([halves[i / 4][i % 4], halves[i / 4][4 + i % 4]]))
    }
}

impl RowVector for I32x8 {
    #[inline(always)]
    fn from_i32(row: [i32; 8]) -> Self {
        Self(cast(row))
    }
    #[inline(always)]
    fn to_i16(self) -> [i16; 8] {
        simd!(cast(vqmovn_high_s32(vqmovn_s32(self.0[0]), self.0[1])))
    }
    #[inline(always)]
    fn to_i32(self) -> [i32; 8] {
        cast(self.0)
    }
}

impl Long for I32x8 {
    /// Two lanes each, in their order.
    type Sum = [int64x2_t; 4];
    #[inline(always)]
    fn shift_right(self, bits: u32) -> Self {
        Self(both!(h => vshlq_s32(self.0[h], vdupq_n_s32(-(bits as i32)))))
    }
    /// The instruction rounds with no overflow.
    #[inline(always)]
    fn halved(self, bits: u32) -> Self {
        Self(both!(h => vrshlq_s32(self.0[h], vdupq_n_s32(-(bits as i32)))))
    }
    #[inline(always)]
    fn times_reals(self, factors: &[f32; 8]) -> Self {
        let factors: [float32x4_t; 2] = cast(*factors);
        Self(both!(h => vcvtnq_s32_f32(vmulq_f32(vcvtq_f32_s32(self.0[h]), factors[h]))))
    }
    #[inline(always)]
    fn clamp(self, low: Self, high: Self) -> Self {
        Self(both!(h => vminq_s32(vmaxq_s32(self.0[h], low.0[h]), high.0[h])))
    }
    #[inline(always)]
    fn sum(start: i64) -> Self::Sum {
        [simd!(vdupq_n_s64(start)); 4]
    }
    #[inline(always)]
    fn add_product(sum: Self::Sum, a: Self, b: Self) -> Self::Sum {
        four!(i => simd!(match i % 2 {
            0 => vmlal_s32(sum[i], vget_low_s32(a.0[i / 2]), vget_low_s32(b.0[i / 2])),
            _ => vmlal_high_s32(sum[i], a.0[i / 2], b.0[i / 2]),
        }))
    }
    #[inline(always)]
    fn narrowed(sum: Self::Sum, bits: u32) -> Self {
        let shifted = four!(i => simd!(vreinterpretq_s32_s64(vshlq_s64(sum[i], vdupq_n_s64(-i64::from(bits))))));
        Self(both!(h => vuzp1q_s32(shifted[2 * h], shifted[2 * h + 1])))
    }
}
