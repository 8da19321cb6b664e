//! Single precision in 128, 256 and 512 bits. Whatever only moves lanes is that of the integers.

use super::avx2::I32x8;
use super::avx512::{Avx512, I32x16};
use super::avx512_tile::narrowed_16;
use crate::kernel::vector::intrinsics::{cast, simd};
use crate::kernel::vector::reals::{Real, Reals, real};
use crate::kernel::vector::tile::{Tile, Tiling};
use crate::kernel::vector::{Long, Vector, eight, four, sixteen};
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
pub struct F32x4(pub __m128);

real! {
    F32x4, |a, b, c, value|
    splat: simd!(_mm_set1_ps(value)),
    sum: simd!(_mm_add_ps(a, b)),
    difference: simd!(_mm_sub_ps(a, b)),
    product: simd!(_mm_mul_ps(a, b)),
    fused: simd!(_mm_fmadd_ps(a, b, c)),
}

impl Reals<4> for F32x4 {
    #[inline(always)]
    fn of(line: &[f32; 4]) -> Self {
        Self(cast(*line))
    }
    #[inline(always)]
    fn widened(row: [i16; 4]) -> Self {
        Self(simd!(_mm_cvtepi32_ps(_mm_cvtepi16_epi32(_mm_cvtsi64_si128(cast(row))))))
    }
    #[inline(always)]
    fn transposed(&[a, b, c, d]: &[Self; 4]) -> [Self; 4] {
        simd!(
            let low = [_mm_unpacklo_ps(a.0, b.0), _mm_unpacklo_ps(c.0, d.0)];
            let high = [_mm_unpackhi_ps(a.0, b.0), _mm_unpackhi_ps(c.0, d.0)];
            [
                Self(_mm_movelh_ps(low[0], low[1])),
                Self(_mm_movehl_ps(low[1], low[0])),
                Self(_mm_movelh_ps(high[0], high[1])),
                Self(_mm_movehl_ps(high[1], high[0])),
            ]
        )
    }
    #[inline(always)]
    fn rounded(columns: [Self; 4]) -> Tile<i16, 4> {
        let [a, b, c, d] = four!(x => simd!(_mm_cvtps_epi32(columns[x].0)));
        simd!(
            let (even, odd) = (_mm_packs_epi32(a, c), _mm_packs_epi32(b, d));
            let (left, right) = (_mm_unpacklo_epi16(even, odd), _mm_unpackhi_epi16(even, odd));
            cast([_mm_unpacklo_epi32(left, right), _mm_unpackhi_epi32(left, right)])
        )
    }
}

#[derive(Clone, Copy)]
pub struct F32x8(__m256);

real! {
    F32x8, |a, b, c, value|
    splat: simd!(_mm256_set1_ps(value)),
    sum: simd!(_mm256_add_ps(a, b)),
    difference: simd!(_mm256_sub_ps(a, b)),
    product: simd!(_mm256_mul_ps(a, b)),
    fused: simd!(_mm256_fmadd_ps(a, b, c)),
}

impl Reals<8> for F32x8 {
    #[inline(always)]
    fn of(line: &[f32; 8]) -> Self {
        Self(cast(*line))
    }
    #[inline(always)]
    fn widened(row: [i16; 8]) -> Self {
        Self(simd!(_mm256_cvtepi32_ps(I32x8::from_i16(row).0)))
    }
    #[inline(always)]
    fn transposed(lines: &[Self; 8]) -> [Self; 8] {
        let turned = I32x8::transposed(eight!(i => I32x8(cast(lines[i].0))));
        eight!(i => Self(cast(turned[i].0)))
    }
    #[inline(always)]
    fn rounded(columns: [Self; 8]) -> Tile<i16, 8> {
        I32x8::columns_to_i16(eight!(x => I32x8(simd!(_mm256_cvtps_epi32(columns[x].0)))))
    }
}

#[derive(Clone, Copy)]
pub struct F32x16(__m512);

real! {
    F32x16, |a, b, c, value|
    splat: simd!(_mm512_set1_ps(value)),
    sum: simd!(_mm512_add_ps(a, b)),
    difference: simd!(_mm512_sub_ps(a, b)),
    product: simd!(_mm512_mul_ps(a, b)),
    fused: simd!(_mm512_fmadd_ps(a, b, c)),
}

impl Reals<16> for F32x16 {
    #[inline(always)]
    fn of(line: &[f32; 16]) -> Self {
        Self(cast(*line))
    }
    #[inline(always)]
    fn widened(row: [i16; 16]) -> Self {
        Self(simd!(_mm512_cvtepi32_ps(Avx512::widened(row).0)))
    }
    #[inline(always)]
    fn transposed(lines: &[Self; 16]) -> [Self; 16] {
        let turned = Avx512::transposed(sixteen!(i => I32x16(cast(lines[i].0))));
        sixteen!(i => Self(cast(turned[i].0)))
    }
    #[inline(always)]
    fn rounded(columns: [Self; 16]) -> Tile<i16, 16> {
        narrowed_16(sixteen!(x => simd!(_mm512_cvtps_epi32(columns[x].0))))
    }
}
