//! The forward kernels: columns first, on whole rows, and then the rows, on pairs.

use super::pairs::{
    Four, NEIGHBOURS, Pairing, Shuffle, by_columns, by_row_pairs, second_negated, store_neighbours, words,
};
use crate::kernel::call::block::{InputBlock, OutputBlock, Sample};
use crate::kernel::call::entry::{Direction, Kernel};
use crate::kernel::plan::Plan;
use crate::kernel::plan::precision::Grid;
use crate::kernel::portable::flows::{Flow, Mrdct};
use crate::kernel::vector::intrinsics::{cast, simd};
use crate::kernel::vector::{Long, Vector, eight, four};
use crate::kernel::x86::avx2::{Avx2, I32x8, transpose_lanes};
use crate::kernel::x86::sse41::I16x8;
use std::arch::x86_64::*;

/// The pass down the columns. Its rows come out as 0 | 1, 2 | 3, 4 | 5 and 6 | 7.
#[inline(always)]
fn column_pass<const KEEP: usize, T: Sample>(source: &InputBlock<T>) -> Four {
    let y = Mrdct::Mrdct.forward::<_, KEEP>(eight!(i => T::to_short::<I16x8>(source.read(i, 0))));
    four!(i => simd!(_mm256_set_m128i(y[2 * i + 1].0, y[2 * i].0)))
}

#[inline(always)]
fn scaled(raw: __m256i, whole: __m256i, fraction: __m256i) -> __m256i {
    simd!(_mm256_add_epi16(_mm256_mullo_epi16(raw, whole), _mm256_mulhrs_epi16(raw, fraction)))
}

pub struct Full16 {
    whole: Four,
    fraction: Four,
    swap: Shuffle,
}

impl Kernel<Avx2> for Full16 {
    const SIZE: usize = 8;

    fn new(plan: &Plan) -> Option<Self> {
        let scale = Mrdct::of(plan).and(plan.short(8))?;
        Some(Full16 {
            whole: by_row_pairs(&scale.whole, NEIGHBOURS),
            fraction: by_row_pairs(&scale.fraction, NEIGHBOURS),
            swap: Shuffle::swap(),
        })
    }

    #[inline(always)]
    fn run<D: Direction>(&self, source: InputBlock<D::Input>, target: OutputBlock<D::Output>) {
        let swap = self.swap;
        let lanes = Pairing::Neighbours16(swap);
        // Each register now holds one pair of columns, for the rows 0 2 4 6 | 1 3 5 7.
        let [x01, x23, x45, x67] = transpose_lanes(column_pass::<8, _>(&source));
        // (x0, x1) and (x7, x6) give (s0, s1) and (y1, -y5).
        let (s01, y15) = lanes.sum_and_difference(x01, swap.of(x67));
        // (x5, x4) and (x2, x3) give (s2, s3) and (y3, y7).
        let (s23, y37) = lanes.sum_and_difference(swap.of(x45), x23);
        // (s0, s1) and (s3, s2) give (outer, inner) and (y2, -y6).
        let (outer_inner, y26) = lanes.sum_and_difference(s01, swap.of(s23));
        let (y04, y15, y26) = (lanes.within(outer_inner), second_negated(y15), second_negated(y26));
        // Paired four apart, the coefficients come out of the transpose in their own order:
        //     upper       y0 y1 y4 y5 of row 0, and of row 2 | the same of rows 1 and 3
        //     upper_rest  y2 y3 y6 y7
        let rows = simd!(
            let (upper, upper_rest) = (_mm256_unpacklo_epi16(y04, y15), _mm256_unpacklo_epi16(y26, y37));
            let (lower, lower_rest) = (_mm256_unpackhi_epi16(y04, y15), _mm256_unpackhi_epi16(y26, y37));
            [
                _mm256_unpacklo_epi32(upper, upper_rest), _mm256_unpackhi_epi32(upper, upper_rest),
                _mm256_unpacklo_epi32(lower, lower_rest), _mm256_unpackhi_epi32(lower, lower_rest),
            ]
        );
        for i in 0..4 {
            store_neighbours(&target, i, scaled(rows[i], self.whole[i], self.fraction[i]));
        }
    }
}

/// All 16 coefficients share one register, as rows 0, 2 | 1, 3.
pub struct Pruned16 {
    whole: __m256i,
    fraction: __m256i,
    mirror: Shuffle,
    reverse: Shuffle,
}

impl Kernel<Avx2> for Pruned16 {
    const SIZE: usize = 8;

    fn new(plan: &Plan) -> Option<Self> {
        let scale = Mrdct::of(plan).and(plan.short(4))?;
        let corner = |grid: &Grid<i16>| words(|lane| grid.0[[0, 2, 1, 3][lane / 4]][lane % 4]);
        Some(Pruned16 {
            whole: corner(&scale.whole),
            fraction: corner(&scale.fraction),
            mirror: Shuffle::gathering([1, 0, 3, 5, 6, 7, 4, 2]),
            reverse: Shuffle::gathering([3, 2, 1, 0, 7, 6, 5, 4]),
        })
    }

    /// The four lanes of each row:
    ///
    /// ```text
    /// left         x1     x0     x3     x5
    /// right        x6     x7     x4     x2
    /// sums         s1     s0     s3     s2
    /// odd          .      y1     .      y3
    /// inner_outer  inner  outer  .      .
    /// bend         .      .      y2     .
    /// mean         y0     .      .      .
    /// ```
    #[inline(always)]
    fn run<D: Direction>(&self, source: InputBlock<D::Input>, target: OutputBlock<D::Output>) {
        let [top, bottom, ..] = column_pass::<4, _>(&source);
        let (top, bottom) = (self.mirror.of(top), self.mirror.of(bottom));
        let raw = simd!(
            let (left, right) = (_mm256_unpacklo_epi64(top, bottom), _mm256_unpackhi_epi64(top, bottom));
            let (sums, odd) = Pairing::Halves16.sum_and_difference(left, right);
            let (inner_outer, bend) = Pairing::Halves16.sum_and_difference(self.reverse.of(sums), sums);
            let mean = _mm256_add_epi16(inner_outer, _mm256_srli_epi32(inner_outer, 16));
            _mm256_blend_epi16(_mm256_blend_epi32(mean, bend, 0xaa), odd, 0xaa)
        );
        let all = scaled(raw, self.whole, self.fraction);
        let zero = simd!(_mm256_setzero_si256());
        let rows = simd!([_mm256_unpacklo_epi64(all, zero), _mm256_unpackhi_epi64(all, zero), zero, zero]);
        for i in 0..4 {
            store_neighbours(&target, i, rows[i]);
        }
    }
}

pub struct Full32 {
    factors: [__m256i; 8],
    mirror: Shuffle,
    interleave: Shuffle,
    shift: u32,
}

/// first * a + second * b in 32 bits, for the two 16-bit values (a, b) of each lane.
#[inline(always)]
fn widened(pairs: __m256i, first: i16, second: i16) -> I32x8 {
    I32x8(simd!(_mm256_madd_epi16(pairs, cast([[first, second]; 8]))))
}

impl Kernel<Avx2> for Full32 {
    const SIZE: usize = 8;

    fn new(plan: &Plan) -> Option<Self> {
        let scale = Mrdct::of(plan).and(plan.long(8))?;
        Some(Full32 {
            factors: by_columns(&scale.factors, NEIGHBOURS),
            mirror: Shuffle::into_pairs([[0, 7], [6, 1], [5, 2], [4, 3]]),
            interleave: Shuffle::gathering([0, 4, 1, 5, 2, 6, 3, 7]),
            shift: scale.shift,
        })
    }

    #[inline(always)]
    fn run<D: Direction>(&self, source: InputBlock<D::Input>, target: OutputBlock<D::Output>) {
        let rows = column_pass::<8, _>(&source);
        // (x0, x7), (x6, x1), (x5, x2) and (x4, x3), each for the rows 0 2 4 6 | 1 3 5 7.
        let mirrored = transpose_lanes(four!(i => self.mirror.of(rows[i])));
        let (s, d) = (four!(i => widened(mirrored[i], 1, 1)), four!(i => widened(mirrored[i], 1, -1)));
        let (outer, inner) = (s[0] + s[3], s[1] + s[2]);
        let raw = [outer + inner, d[0], s[0] - s[3], d[2], outer - inner, d[1], s[2] - s[1], d[3]];
        let shift = self.shift;
        let y = eight!(x => raw[x].mul_low(I32x8(self.factors[x])).shift_right_rounded(shift).0);
        // y0 y0 y0 y0 y1 y1 y1 y1 becomes (y0, y1) for each of those rows, and the transpose completes the rows.
        let pairs = four!(i => self.interleave.of(simd!(_mm256_packs_epi32(y[2 * i], y[2 * i + 1]))));
        let rows = transpose_lanes(pairs);
        for i in 0..4 {
            store_neighbours(&target, i, rows[i]);
        }
    }
}
