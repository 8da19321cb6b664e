//! 256-bit vectors: a row of 32-bit lanes, or 16-bit rows of two blocks.

use super::sse41::I16x8;
use crate::kernel::call::cpu::{Cpu, Instructions};
use crate::kernel::call::entry::{Direction, Entry, Kernel, Level, entry_point};
use crate::kernel::vector::intrinsics::{cast, lane, simd, zip};
use crate::kernel::vector::{Batch, Long, RowVector, ShiftCounts, Vector, Words, eight, four};
use crate::transform::lane::Lane;
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
pub struct Avx2(());

impl Avx2 {
    pub fn of(cpu: Cpu) -> Option<Avx2> {
        cpu.has(Instructions::Avx2).then_some(Avx2(()))
    }
}

impl Level for Avx2 {
    type Short = I16x8;
    type Long = I32x8;
    entry_point!("avx2,fma");
}

/// A 4x4 transpose of the 32-bit lanes, in each half of the registers.
#[inline(always)]
pub fn transpose_lanes(rows: [__m256i; 4]) -> [__m256i; 4] {
    let v = zip!(eight!(i => rows[i % 4]), 1, _mm256_unpacklo_epi32, _mm256_unpackhi_epi32);
    let v = zip!(v, 2, _mm256_unpacklo_epi64, _mm256_unpackhi_epi64);
    four!(i => v[i])
}

#[derive(Clone, Copy)]
pub struct I32x8(pub __m256i);

impl I32x8 {
    #[inline(always)]
    pub fn halves(self) -> [__m128i; 2] {
        simd!([_mm256_castsi256_si128(self.0), _mm256_extracti128_si256(self.0, 1)])
    }
}

lane! {
    I32x8, |a, b, bits|
    sum: simd!(_mm256_add_epi32(a, b)),
    difference: simd!(_mm256_sub_epi32(a, b)),
    shifted: simd!(_mm256_sll_epi32(a, _mm_cvtsi32_si128(bits as i32))),
}

impl Vector for I32x8 {
    #[inline(always)]
    fn from_i16(row: [i16; 8]) -> Self {
        Self(simd!(_mm256_cvtepi16_epi32(cast(row))))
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

impl RowVector for I32x8 {
    #[inline(always)]
    fn from_i32(row: [i32; 8]) -> Self {
        Self(cast(row))
    }
    #[inline(always)]
    fn to_i16(self) -> [i16; 8] {
        simd!(cast(_mm_packs_epi32(_mm256_castsi256_si128(self.0), _mm256_extracti128_si256(self.0, 1))))
    }
    #[inline(always)]
    fn to_i32(self) -> [i32; 8] {
        cast(self.0)
    }
}

impl Long for I32x8 {
    const NARROWS_COLUMNS_CHEAPLY: bool = true;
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
    fn times_reals(self, factors: &[f32; 8]) -> Self {
        Self(simd!(_mm256_cvtps_epi32(_mm256_mul_ps(_mm256_cvtepi32_ps(self.0), cast(*factors)))))
    }
    #[inline(always)]
    fn times_signs(self, signs: Self) -> Self {
        Self(simd!(_mm256_sign_epi32(self.0, signs.0)))
    }
    #[inline(always)]
    fn shift_left_by(self, counts: &ShiftCounts) -> Self {
        Self(simd!(_mm256_sllv_epi32(self.0, cast(eight!(lane => counts.0[lane])))))
    }
    #[inline(always)]
    fn shift_right_by(self, counts: &ShiftCounts) -> Self {
        Self(simd!(_mm256_srav_epi32(self.0, cast(eight!(lane => counts.0[lane])))))
    }
    /// Rows y | y + 4 share a register. Transposing its 32-bit lanes leaves two columns in each, to be taken apart.
    #[inline(always)]
    fn columns_from_i16(rows: [[i16; 8]; 8]) -> [Self; 8] {
        let pairs = transpose_lanes(four!(y => simd!(_mm256_set_m128i(cast(rows[y + 4]), cast(rows[y])))));
        eight!(x => Self(pairs[x / 2]).shift_left(if x.is_multiple_of(2) { 16 } else { 0 }).shift_right(16))
    }
    /// With a to h for the columns, and only the half of each register that holds rows 0 to 3:
    ///
    /// ```text
    /// packed      a0 a1 a2 a3 e0 e1 e2 e3   and b with f, c with g, d with h
    /// paired      a0 b0 a1 b1 a2 b2 a3 b3   and c with d, e with f, g with h
    /// transposed  a0 b0 c0 d0 e0 f0 g0 h0   and rows 1, 2, 3
    /// ```
    #[inline(always)]
    fn columns_to_i16(columns: [Self; 8]) -> [[i16; 8]; 8] {
        let packed = four!(x => simd!(_mm256_packs_epi32(columns[x].0, columns[x + 4].0)));
        let paired = zip!(eight!(x => packed[x % 4]), 1, _mm256_unpacklo_epi16, _mm256_unpackhi_epi16);
        let rows = transpose_lanes([paired[0], paired[2], paired[1], paired[3]]);
        eight!(y => I16x8(Self(rows[y % 4]).halves()[y / 4]).to_i16())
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
        let (down, up) = simd!((_mm256_set1_epi64x(bits.into()), _mm256_set1_epi64x(32 - i64::from(bits))));
        Self(simd!(_mm256_blend_epi32(_mm256_srlv_epi64(even, down), _mm256_sllv_epi64(odd, up), 0xaa)))
    }
}

/// A row of each of 2 blocks.
#[derive(Clone, Copy)]
pub struct I16x16(__m256i);

lane! {
    I16x16, |a, b, bits|
    sum: simd!(_mm256_add_epi16(a, b)),
    difference: simd!(_mm256_sub_epi16(a, b)),
    shifted: simd!(_mm256_sll_epi16(a, _mm_cvtsi32_si128(bits as i32))),
}

impl Vector for I16x16 {
    #[inline(always)]
    fn from_i16(row: [i16; 8]) -> Self {
        Self(simd!(_mm256_broadcastsi128_si256(cast(row))))
    }
    #[inline(always)]
    fn mul_low(self, other: Self) -> Self {
        Self(simd!(_mm256_mullo_epi16(self.0, other.0)))
    }
    #[inline(always)]
    fn transposed(rows: [Self; 8]) -> [Self; 8] {
        let v = zip!(eight!(i => rows[i].0), 1, _mm256_unpacklo_epi16, _mm256_unpackhi_epi16);
        let v = zip!(v, 2, _mm256_unpacklo_epi32, _mm256_unpackhi_epi32);
        let v = zip!(v, 4, _mm256_unpacklo_epi64, _mm256_unpackhi_epi64);
        eight!(i => Self(v[i]))
    }
}

impl Words for I16x16 {
    #[inline(always)]
    fn mul_round(self, other: Self) -> Self {
        Self(simd!(_mm256_mulhrs_epi16(self.0, other.0)))
    }
}

impl Batch<16> for I16x16 {
    type Level = Avx2;
    #[inline(always)]
    fn from_line(line: [i16; 16]) -> Self {
        Self(cast(line))
    }
    #[inline(always)]
    fn to_line(self) -> [i16; 16] {
        cast(self.0)
    }
    #[inline(always)]
    fn from_blocks(blocks: [[i16; 32]; 4]) -> [Self; 4] {
        let [first, second, ..]: [[__m128i; 4]; 4] = cast(blocks);
        four!(y => Self(simd!(_mm256_set_m128i(second[y], first[y]))))
    }
    #[inline(always)]
    fn to_blocks(rows: [Self; 4]) -> [[i16; 32]; 4] {
        cast(four!(block => four!(y => I32x8(rows[y].0).halves()[block % 2])))
    }
}
