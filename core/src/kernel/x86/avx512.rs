//! 512-bit vectors, where they measure faster than AVX2: 16-bit rows of four blocks, and 32-bit rows of 16.

use super::avx2::I32x8;
use super::sse41::I16x8;
use crate::kernel::call::cpu::{Cpu, Instructions};
use crate::kernel::call::entry::{Direction, Entry, Kernel, Level, entry_point};
use crate::kernel::vector::intrinsics::{cast, lane, simd, zip};
use crate::kernel::vector::{Batch, Vector, Words, eight, four};
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
pub struct Avx512(());

impl Avx512 {
    pub fn of(cpu: Cpu) -> Option<Avx512> {
        cpu.has(Instructions::Avx512).then_some(Avx512(()))
    }
}

impl Level for Avx512 {
    type Short = I16x8;
    type Long = I32x8;
    entry_point!("avx512f,avx512bw,avx512vl");
}

/// A 4x4 transpose of the 128-bit quarters.
#[inline(always)]
pub fn transpose_quarters([a, b, c, d]: [__m512i; 4]) -> [__m512i; 4] {
    simd!(
        let (ab_low, ab_high) = (_mm512_shuffle_i64x2(a, b, 0x44), _mm512_shuffle_i64x2(a, b, 0xee));
        let (cd_low, cd_high) = (_mm512_shuffle_i64x2(c, d, 0x44), _mm512_shuffle_i64x2(c, d, 0xee));
        [
            _mm512_shuffle_i64x2(ab_low, cd_low, 0x88), _mm512_shuffle_i64x2(ab_low, cd_low, 0xdd),
            _mm512_shuffle_i64x2(ab_high, cd_high, 0x88), _mm512_shuffle_i64x2(ab_high, cd_high, 0xdd),
        ]
    )
}

/// A row of each of 4 blocks.
#[derive(Clone, Copy)]
pub struct I16x32(__m512i);

lane! {
    I16x32, |a, b, bits|
    sum: simd!(_mm512_add_epi16(a, b)),
    difference: simd!(_mm512_sub_epi16(a, b)),
    shifted: simd!(_mm512_sll_epi16(a, _mm_cvtsi32_si128(bits as i32))),
}

impl Vector for I16x32 {
    #[inline(always)]
    fn from_i16(row: [i16; 8]) -> Self {
        Self(simd!(_mm512_broadcast_i32x4(cast(row))))
    }
    #[inline(always)]
    fn mul_low(self, other: Self) -> Self {
        Self(simd!(_mm512_mullo_epi16(self.0, other.0)))
    }
    #[inline(always)]
    fn transposed(rows: [Self; 8]) -> [Self; 8] {
        let v = zip!(eight!(i => rows[i].0), 1, _mm512_unpacklo_epi16, _mm512_unpackhi_epi16);
        let v = zip!(v, 2, _mm512_unpacklo_epi32, _mm512_unpackhi_epi32);
        let v = zip!(v, 4, _mm512_unpacklo_epi64, _mm512_unpackhi_epi64);
        eight!(i => Self(v[i]))
    }
}

impl Words for I16x32 {
    #[inline(always)]
    fn mul_round(self, other: Self) -> Self {
        Self(simd!(_mm512_mulhrs_epi16(self.0, other.0)))
    }
}

impl Batch<32> for I16x32 {
    type Level = Avx512;
    #[inline(always)]
    fn from_line(line: [i16; 32]) -> Self {
        Self(cast(line))
    }
    #[inline(always)]
    fn to_line(self) -> [i16; 32] {
        cast(self.0)
    }
    #[inline(always)]
    fn from_blocks(blocks: [[i16; 32]; 4]) -> [Self; 4] {
        let rows = transpose_quarters(cast(blocks));
        four!(y => Self(rows[y]))
    }
    #[inline(always)]
    fn to_blocks(rows: [Self; 4]) -> [[i16; 32]; 4] {
        cast(transpose_quarters(four!(y => rows[y].0)))
    }
}

/// A row of a 16x16 tile.
#[derive(Clone, Copy)]
pub struct I32x16(pub __m512i);

lane! {
    I32x16, |a, b, bits|
    sum: simd!(_mm512_add_epi32(a, b)),
    difference: simd!(_mm512_sub_epi32(a, b)),
    shifted: simd!(_mm512_sll_epi32(a, _mm_cvtsi32_si128(bits as i32))),
}
