//! 128-bit vectors.

use crate::kernel::call::cpu::{Cpu, Instructions};
use crate::kernel::call::entry::{Direction, Entry, Kernel, Level, entry_point};
use crate::kernel::vector::intrinsics::{both, cast, lane, short_row, simd, zip};
use crate::kernel::vector::{Long, RowVector, Vector, Words, eight};
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
pub struct Sse41(());

impl Sse41 {
    pub fn of(cpu: Cpu) -> Option<Sse41> {
        cpu.has(Instructions::Sse41).then_some(Sse41(()))
    }
}

impl Level for Sse41 {
    type Short = I16x8;
    type Long = I32x8;
    entry_point!("sse4.1");
}

#[derive(Clone, Copy)]
pub struct I16x8(pub __m128i);

lane! {
    I16x8, |a, b, bits|
    sum: simd!(_mm_add_epi16(a, b)),
    difference: simd!(_mm_sub_epi16(a, b)),
    shifted: simd!(_mm_sll_epi16(a, _mm_cvtsi32_si128(bits as i32))),
}

impl Vector for I16x8 {
    #[inline(always)]
    fn from_i16(row: [i16; 8]) -> Self {
        Self(cast(row))
    }
    #[inline(always)]
    fn mul_low(self, other: Self) -> Self {
        Self(simd!(_mm_mullo_epi16(self.0, other.0)))
    }
    #[inline(always)]
    fn transposed(rows: [Self; 8]) -> [Self; 8] {
        let v = zip!(eight!(i => rows[i].0), 1, _mm_unpacklo_epi16, _mm_unpackhi_epi16);
        let v = zip!(v, 2, _mm_unpacklo_epi32, _mm_unpackhi_epi32);
        let v = zip!(v, 4, _mm_unpacklo_epi64, _mm_unpackhi_epi64);
        eight!(i => Self(v[i]))
    }
}

short_row!(I16x8, I32x8);

impl Words for I16x8 {
    #[inline(always)]
    fn mul_round(self, other: Self) -> Self {
        Self(simd!(_mm_mulhrs_epi16(self.0, other.0)))
    }
}

/// The left and the right four lanes.
#[derive(Clone, Copy)]
pub struct I32x8([__m128i; 2]);

lane! {
    I32x8, |a, b, bits|
    sum: both!(h => _mm_add_epi32(a[h], b[h])),
    difference: both!(h => _mm_sub_epi32(a[h], b[h])),
    shifted: both!(h => _mm_sll_epi32(a[h], _mm_cvtsi32_si128(bits as i32))),
}

impl Vector for I32x8 {
    #[inline(always)]
    fn from_i16(row: [i16; 8]) -> Self {
        let row = I16x8::from_i16(row).0;
        Self(simd!([_mm_cvtepi16_epi32(row), _mm_cvtepi16_epi32(_mm_unpackhi_epi64(row, row))]))
    }
    #[inline(always)]
    fn mul_low(self, other: Self) -> Self {
        Self(both!(h => _mm_mullo_epi32(self.0[h], other.0[h])))
    }
    #[inline(always)]
    fn transposed(rows: [Self; 8]) -> [Self; 8] {
        // Four 4x4 transposes; the two off the diagonal then change places.
        let left = zip!(eight!(i => rows[i].0[0]), 1, _mm_unpacklo_epi32, _mm_unpackhi_epi32);
        let right = zip!(eight!(i => rows[i].0[1]), 1, _mm_unpacklo_epi32, _mm_unpackhi_epi32);
        let halves = [
            zip!(left, 2, _mm_unpacklo_epi64, _mm_unpackhi_epi64),
            zip!(right, 2, _mm_unpacklo_epi64, _mm_unpackhi_epi64),
        ];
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
        simd!(cast(_mm_packs_epi32(self.0[0], self.0[1])))
    }
    #[inline(always)]
    fn to_i32(self) -> [i32; 8] {
        cast(self.0)
    }
}

impl Long for I32x8 {
    /// The even lanes and the odd lanes.
    type Sum = ([__m128i; 2], [__m128i; 2]);
    #[inline(always)]
    fn shift_right(self, bits: u32) -> Self {
        Self(both!(h => _mm_sra_epi32(self.0[h], _mm_cvtsi32_si128(bits as i32))))
    }
    #[inline(always)]
    fn clamp(self, low: Self, high: Self) -> Self {
        Self(both!(h => _mm_min_epi32(_mm_max_epi32(self.0[h], low.0[h]), high.0[h])))
    }
    #[inline(always)]
    fn times_signs(self, signs: Self) -> Self {
        Self(both!(h => _mm_sign_epi32(self.0[h], signs.0[h])))
    }
    #[inline(always)]
    fn sum(start: i64) -> Self::Sum {
        let start = simd!(_mm_set1_epi64x(start));
        ([start; 2], [start; 2])
    }
    #[inline(always)]
    fn add_product((even, odd): Self::Sum, a: Self, b: Self) -> Self::Sum {
        let (a_odd, b_odd) = (both!(h => _mm_shuffle_epi32(a.0[h], 0xf5)), both!(h => _mm_shuffle_epi32(b.0[h], 0xf5)));
        (
            both!(h => _mm_add_epi64(even[h], _mm_mul_epi32(a.0[h], b.0[h]))),
            both!(h => _mm_add_epi64(odd[h], _mm_mul_epi32(a_odd[h], b_odd[h]))),
        )
    }
    #[inline(always)]
    fn narrowed((even, odd): Self::Sum, bits: u32) -> Self {
        let (down, up) = simd!((_mm_cvtsi32_si128(bits as i32), _mm_cvtsi32_si128(32 - bits as i32)));
        Self(both!(h => _mm_blend_epi16(_mm_srl_epi64(even[h], down), _mm_sll_epi64(odd[h], up), 0xcc)))
    }
}
