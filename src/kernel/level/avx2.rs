//! 256-bit vectors for 32-bit lanes. A row of 16-bit lanes still fills only 128 bits.

use super::sse41::{I16x8, zip};
use super::{Level, lane, simd};
use crate::kernel::routine::{Kernel, enter};
use crate::kernel::vector::{Long, Vector, eight};
use std::arch::x86_64::*;
use std::mem::transmute;

struct Avx2;

impl Level for Avx2 {
    type Short = I16x8;
    type Long = I32x8;
}

/// # Safety
/// See [`enter`].
#[target_feature(enable = "avx2")]
pub unsafe extern "C" fn single<K: Kernel<I, O, FORWARD>, I, O, const FORWARD: bool>(
    kernel: *const (),
    source: *const I,
    target: *mut O,
    stride: isize,
) {
    // SAFETY: the caller's promise.
    unsafe { enter::<Avx2, K, I, O, FORWARD>(kernel, source, target, stride) }
}

#[derive(Clone, Copy)]
pub struct I32x8(pub __m256i);

impl I32x8 {
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self(simd!(_mm256_add_epi32(self.0, other.0)))
    }
    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        Self(simd!(_mm256_sub_epi32(self.0, other.0)))
    }
    #[inline(always)]
    fn shifted(self, bits: u32) -> Self {
        Self(simd!(_mm256_sll_epi32(self.0, _mm_cvtsi32_si128(bits as i32))))
    }
}
lane!(I32x8);

impl Vector for I32x8 {
    #[inline(always)]
    fn from_i16(row: [i16; 8]) -> Self {
        Self(simd!(_mm256_cvtepi16_epi32(transmute(row))))
    }
    #[inline(always)]
    fn from_i32(row: [i32; 8]) -> Self {
        Self(simd!(transmute(row)))
    }
    #[inline(always)]
    fn to_i16(self) -> [i16; 8] {
        simd!(transmute(_mm_packs_epi32(_mm256_castsi256_si128(self.0), _mm256_extracti128_si256(self.0, 1))))
    }
    #[inline(always)]
    fn to_i32(self) -> [i32; 8] {
        simd!(transmute(self.0))
    }
    #[inline(always)]
    fn mul_low(self, other: Self) -> Self {
        Self(simd!(_mm256_mullo_epi32(self.0, other.0)))
    }
    #[inline(always)]
    fn transposed(rows: [Self; 8]) -> [Self; 8] {
        let v = zip!(eight!(i => rows[i].0), 1, _mm256_unpacklo_epi32, _mm256_unpackhi_epi32);
        let v = zip!(v, 2, _mm256_unpacklo_epi64, _mm256_unpackhi_epi64);
        eight!(i => Self(simd!(match i < 4 {
            true => _mm256_permute2x128_si256(v[i % 4], v[4 + i % 4], 0x20),
            false => _mm256_permute2x128_si256(v[i % 4], v[4 + i % 4], 0x31),
        })))
    }
}

impl Long for I32x8 {
    /// The even lanes and the odd lanes.
    type Sum = (__m256i, __m256i);
    #[inline(always)]
    fn shift_right(self, bits: u32) -> Self {
        Self(simd!(_mm256_sra_epi32(self.0, _mm_cvtsi32_si128(bits as i32))))
    }
    #[inline(always)]
    fn clamp(self, low: Self, high: Self) -> Self {
        Self(simd!(_mm256_min_epi32(_mm256_max_epi32(self.0, low.0), high.0)))
    }
    #[inline(always)]
    fn sum(start: i64) -> Self::Sum {
        simd!((_mm256_set1_epi64x(start), _mm256_set1_epi64x(start)))
    }
    #[inline(always)]
    fn add_product((even, odd): Self::Sum, a: Self, b: Self) -> Self::Sum {
        simd!((
            _mm256_add_epi64(even, _mm256_mul_epi32(a.0, b.0)),
            _mm256_add_epi64(odd, _mm256_mul_epi32(_mm256_shuffle_epi32(a.0, 0xf5), _mm256_shuffle_epi32(b.0, 0xf5))),
        ))
    }
    #[inline(always)]
    fn narrowed((even, odd): Self::Sum, bits: u32) -> Self {
        let (down, up) = simd!((_mm_cvtsi32_si128(bits as i32), _mm_cvtsi32_si128(32 - bits as i32)));
        Self(simd!(_mm256_blend_epi32(_mm256_srl_epi64(even, down), _mm256_sll_epi64(odd, up), 0xaa)))
    }
}
