//! The inverse kernels: rows first, and then the columns.

use super::pairs::{COEFFICIENTS, Four, Pairing, SAMPLES, Shuffle, by_columns, by_row_pairs, load, store, words};
use crate::kernel::call::block::{InputBlock, OutputBlock};
use crate::kernel::call::entry::{Direction, Kernel};
use crate::kernel::plan::Plan;
use crate::kernel::plan::precision::Grid;
use crate::kernel::portable::flows::{Flow, Mrdct};
use crate::kernel::vector::intrinsics::simd;
use crate::kernel::vector::{Long, RowVector, eight, four};
use crate::kernel::x86::avx2::{Avx2, I32x8, transpose_lanes};
use std::arch::x86_64::*;

/// The transposed graph, from [`COEFFICIENTS`] to [`SAMPLES`]. Each line gives a sum and a difference:
///
/// ```text
/// (y0, y4)                    gives  (outer, inner)
/// (outer, inner)  (y2, y6)    give   (s0, s2)  (s3, s1)
/// (s0, s2)        (y1, y3)    give   (x0, x5)  (x7, x2)
/// (s3, s1)        (y7, y5)    give   (x4, x6)  (x3, x1)
/// ```
#[inline(always)]
fn pass(pairing: Pairing, [y04, y26, y13, y75]: Four) -> Four {
    let (s02, s31) = pairing.sum_and_difference(pairing.within(y04), y26);
    let (x05, x72) = pairing.sum_and_difference(s02, y13);
    let (x46, x31) = pairing.sum_and_difference(s31, y75);
    [x05, x72, x46, x31]
}

pub struct Full16 {
    factors: Four,
    unit: __m256i,
    pair_coefficients: Shuffle,
    order_samples: Shuffle,
    swap: Shuffle,
}

impl Kernel<Avx2> for Full16 {
    const SIZE: usize = 8;

    fn new(plan: &Plan) -> Option<Self> {
        let scale = Mrdct::of(plan).and(plan.short(8))?;
        Some(Full16 {
            factors: by_row_pairs(&scale.fraction, COEFFICIENTS),
            unit: words(|_| scale.unit),
            pair_coefficients: Shuffle::into_pairs(COEFFICIENTS),
            order_samples: Shuffle::out_of_pairs(SAMPLES),
            swap: Shuffle::swap(),
        })
    }

    #[inline(always)]
    fn run<D: Direction>(&self, source: InputBlock<D::Input>, target: OutputBlock<D::Output>) {
        // Rows 0 | 4, 2 | 6, 1 | 3 and 7 | 5.
        let rows = four!(i => simd!(_mm256_mulhrs_epi16(load(&source, COEFFICIENTS[i]), self.factors[i])));
        // Columns (0, 4), (2, 6), (1, 3) and (7, 5), each for the rows 0 2 1 7 | 4 6 3 5.
        let columns = transpose_lanes(four!(i => self.pair_coefficients.of(rows[i])));
        let rows = transpose_lanes(pass(Pairing::Neighbours16(self.swap), columns));
        // Rows 0 | 5, 7 | 2, 4 | 6 and 3 | 1.
        let rows = pass(Pairing::Halves16, four!(i => self.order_samples.of(rows[i])));
        for i in 0..4 {
            store(&target, SAMPLES[i], simd!(_mm256_mulhrs_epi16(rows[i], self.unit)));
        }
    }
}

/// One 16-bit multiplication picks a column out of its pair and scales it. An odd column's factor can be 2^15, which
/// fits only as its negative; the price is that each row comes out mirrored.
pub struct Full32 {
    /// (factor, 0) for an even column, and (0, -factor) for an odd one.
    factors: [__m256i; 8],
    shift: u32,
}

impl Kernel<Avx2> for Full32 {
    const SIZE: usize = 8;

    fn new(plan: &Plan) -> Option<Self> {
        let scale = Mrdct::of(plan).and(plan.long(8))?;
        let signed = |x: usize, factor: i32| i16::try_from(if x.is_multiple_of(2) { factor } else { -factor }).ok();
        let mut factors = Grid([[0; 8]; 8]);
        for (y, x) in (0..64).map(|i| (i / 8, i % 8)) {
            factors.0[y][x] = i32::from(signed(x, scale.factors.0[y][x])? as u16) << (x % 2 * 16);
        }
        Some(Full32 { factors: by_columns(&factors, COEFFICIENTS), shift: scale.shift })
    }

    #[inline(always)]
    fn run<D: Direction>(&self, source: InputBlock<D::Input>, target: OutputBlock<D::Output>) {
        // Columns (0, 1), (2, 3), (4, 5) and (6, 7), each for the rows 0 2 1 7 | 4 6 3 5.
        let pairs = transpose_lanes(four!(i => load(&source, COEFFICIENTS[i])));
        let mut y = eight!(x => I32x8(simd!(_mm256_madd_epi16(pairs[x / 2], self.factors[x]))));
        // Every sample holds the mean once, so adding a half to it rounds them all.
        let shift = self.shift;
        y[0] = y[0] + I32x8::from_i32([1 << shift >> 1, 0, 0, 0, 0, 0, 0, 0]);
        let x = Mrdct::Mrdct.transposed::<_, 8>(y);
        // Four columns each of the rows 0 | 5, 7 | 2, 4 | 6 and 3 | 1.
        let left = pass(Pairing::Halves32, transpose_lanes(four!(i => x[7 - i].0)));
        let right = pass(Pairing::Halves32, transpose_lanes(four!(i => x[3 - i].0)));
        for i in 0..4 {
            let (left, right) = (I32x8(left[i]).shift_right(shift), I32x8(right[i]).shift_right(shift));
            store(&target, SAMPLES[i], simd!(_mm256_packs_epi32(left.0, right.0)));
        }
    }
}
