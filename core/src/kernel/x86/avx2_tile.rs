//! Tiles of 8x8, with a line in each register.

use super::avx2::{Avx2, I32x8};
use super::scaling::{LongScaler, WordScaler};
use crate::kernel::vector::intrinsics::{cast, simd};
use crate::kernel::vector::tile::{Tile, Tiling, Tiling8};
use crate::kernel::vector::{Long, ShiftCounts, Vector, eight, four};
use std::arch::x86_64::*;

impl Tiling<8> for Avx2 {
    type Line = I32x8;
    type After = LongScaler<__m256i, 8>;
    type Before = WordScaler<__m256i, 4>;

    fn after(factors: &Tile<i32, 8>, shift: u32) -> Self::After {
        LongScaler::new(|x, y| factors[x][y], shift)
    }
    fn before(factors: &Tile<i32, 8>, shift: u32) -> Option<Self::Before> {
        WordScaler::new(|pair, row, x| factors[2 * pair + row][x], shift)
    }
    #[inline(always)]
    fn splat(value: i32) -> I32x8 {
        I32x8::splat(value)
    }
    #[inline(always)]
    fn widened(row: [i16; 8]) -> I32x8 {
        I32x8::from_i16(row)
    }
    #[inline(always)]
    fn transposed(lines: [I32x8; 8]) -> [I32x8; 8] {
        I32x8::transposed(lines)
    }
    #[inline(always)]
    fn scaled_after(columns: [I32x8; 8], kept: usize, after: &Self::After) -> Tile<i16, 8> {
        let scaled = after.scaled(eight!(x => columns[x].0), kept.min(8));
        I32x8::columns_to_i16(eight!(x => if x < kept { I32x8(scaled[x]) } else { I32x8::splat(0) }))
    }
    #[inline(always)]
    fn scaled_before(rows: Tile<i16, 8>, before: &Self::Before) -> [I32x8; 8] {
        // The left halves of two rows | their right halves.
        let scaled = before.scaled(four!(pair => simd!(
            _mm256_permute4x64_epi64(_mm256_set_m128i(cast(rows[2 * pair + 1]), cast(rows[2 * pair])), 0xd8)
        )));
        eight!(y => I32x8(scaled[y / 2][y % 2]))
    }
    #[inline(always)]
    fn shifted_down(columns: [I32x8; 8], counts: &ShiftCounts) -> Tile<i16, 8> {
        I32x8::columns_to_i16(eight!(x => columns[x].shift_right_by(counts)))
    }
}

impl Tiling8 for Avx2 {
    #[inline(always)]
    fn scaled_rows(rows: [I32x8; 8], after: &Self::After) -> Tile<i16, 8> {
        let scaled = after.scaled(eight!(y => rows[y].0), 8);
        simd!(cast(four!(i => _mm256_permute4x64_epi64(_mm256_packs_epi32(scaled[2 * i], scaled[2 * i + 1]), 0xd8))))
    }
}
