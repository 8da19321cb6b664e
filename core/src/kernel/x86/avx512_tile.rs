//! Tiles of 16x16 with a line in each register. At 8x8, AVX2 measures faster.

use super::avx512::{Avx512, I32x16, transpose_quarters};
use super::scaling::{LongScaler, Operations, WordScaler};
use crate::kernel::vector::intrinsics::{cast, simd, zip};
use crate::kernel::vector::tile::{Tile, Tiling};
use crate::kernel::vector::{ShiftCounts, eight, four, sixteen};
use std::arch::x86_64::*;

/// From the order a a a a b b b b of the groups of four words to a b a b a b a b, as [`WordScaler`] wants them.
#[inline(always)]
fn interleaved(words: __m512i) -> __m512i {
    simd!(_mm512_permutexvar_epi64(cast([0i64, 4, 1, 5, 2, 6, 3, 7]), words))
}

/// Eight columns, as AVX2 narrows them: quarter q of register i gets their part of row 4 q + i.
#[inline(always)]
fn half_rows(columns: [__m512i; 8]) -> [__m512i; 4] {
    let packed = four!(x => simd!(_mm512_packs_epi32(columns[x], columns[x + 4])));
    let paired = zip!(eight!(x => packed[x % 4]), 1, _mm512_unpacklo_epi16, _mm512_unpackhi_epi16);
    let v = zip!(eight!(x => paired[[0, 2, 1, 3][x % 4]]), 1, _mm512_unpacklo_epi32, _mm512_unpackhi_epi32);
    let v = zip!(v, 2, _mm512_unpacklo_epi64, _mm512_unpackhi_epi64);
    four!(i => v[i])
}

#[inline(always)]
pub fn narrowed_16(columns: [__m512i; 16]) -> Tile<i16, 16> {
    const QUARTERS: [[i64; 8]; 2] = [[0, 1, 8, 9, 2, 3, 10, 11], [4, 5, 12, 13, 6, 7, 14, 15]];
    let left = half_rows(eight!(x => columns[x]));
    let right = half_rows(eight!(x => columns[8 + x]));
    sixteen!(y => simd!(
        let rows = _mm512_permutex2var_epi64(left[y % 4], cast(QUARTERS[y / 8]), right[y % 4]);
        cast(if y % 8 < 4 { _mm512_castsi512_si256(rows) } else { _mm512_extracti64x4_epi64(rows, 1) })
    ))
}

/// Four 4x4 transposes in each register, for the first four vectors and for the others.
#[inline(always)]
fn transposed_in_quarters(lines: [__m512i; 8]) -> [__m512i; 8] {
    zip!(zip!(lines, 1, _mm512_unpacklo_epi32, _mm512_unpackhi_epi32), 2, _mm512_unpacklo_epi64, _mm512_unpackhi_epi64)
}

impl Tiling<16> for Avx512 {
    type Line = I32x16;
    type After = LongScaler<__m512i, 16>;
    type Before = WordScaler<__m512i, 8>;

    fn after(factors: &Tile<i32, 16>, shift: u32) -> Self::After {
        LongScaler::new(|x, y| factors[x][y], shift)
    }
    fn before(factors: &Tile<i32, 16>, shift: u32) -> Option<Self::Before> {
        WordScaler::new(|pair, row, x| factors[2 * pair + row][x], shift)
    }
    #[inline(always)]
    fn splat(value: i32) -> I32x16 {
        I32x16(simd!(_mm512_set1_epi32(value)))
    }
    #[inline(always)]
    fn widened(row: [i16; 16]) -> I32x16 {
        I32x16(simd!(_mm512_cvtepi16_epi32(cast(row))))
    }
    #[inline(always)]
    fn transposed(lines: [I32x16; 16]) -> [I32x16; 16] {
        let upper = transposed_in_quarters(eight!(y => lines[y].0));
        let lower = transposed_in_quarters(eight!(y => lines[8 + y].0));
        let gathered = four!(i => transpose_quarters([upper[i], upper[4 + i], lower[i], lower[4 + i]]));
        sixteen!(x => I32x16(gathered[x % 4][x / 4]))
    }
    #[inline(always)]
    fn scaled_after(columns: [I32x16; 16], kept: usize, after: &Self::After) -> Tile<i16, 16> {
        let columns = sixteen!(x => if x < kept { columns[x].0 } else { simd!(_mm512_setzero_si512()) });
        narrowed_16(after.scaled(columns, kept.min(16)))
    }
    #[inline(always)]
    fn scaled_before(rows: Tile<i16, 16>, before: &Self::Before) -> [I32x16; 16] {
        let scaled = before.scaled(eight!(pair => interleaved(simd!(
            _mm512_inserti64x4(_mm512_castsi256_si512(cast(rows[2 * pair])), cast(rows[2 * pair + 1]), 1)
        ))));
        sixteen!(y => I32x16(scaled[y / 2][y % 2]))
    }
    #[inline(always)]
    fn shifted_down(columns: [I32x16; 16], counts: &ShiftCounts) -> Tile<i16, 16> {
        narrowed_16(sixteen!(x => columns[x].0.shift_right_32(cast(counts.0))))
    }
}
