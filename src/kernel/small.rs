//! The 4x4 kernels on AVX2. The graph runs on rows of four lanes, and the scaling on two rows at once.

use super::block::{Sample, Source, Target};
use super::entry::{Kernel, Way};
use super::flows::Flow;
use super::graph_plan::GraphPlan;
use super::level::avx2::{Avx2, I32x8};
use super::level::simd;
use super::level::sse41::{I16x8, I32x4};
use super::vector::{Long, Row, eight, four};
use std::arch::x86_64::*;
use std::array::from_fn;
use std::marker::PhantomData;
use std::mem::transmute;

#[repr(C, align(32))]
pub struct Small<F> {
    /// Rows 0 | 1, and rows 2 | 3.
    factors: [[i32; 8]; 2],
    /// For the 16-bit transpose. As a constant, the compiler would split it into more shuffles.
    interleave: [i16; 16],
    /// The start of each 64-bit sum, and the shifts that leave its result in the low or the high half.
    half: [i64; 4],
    down: [i64; 4],
    up: [i64; 4],
    fraction: u32,
    flow: PhantomData<F>,
}

impl<F: Flow> Small<F> {
    /// As [`Long::scaled`], with less to prepare.
    #[inline(always)]
    fn scaled(&self, rows: __m256i, pair: usize) -> __m256i {
        let half = simd!(transmute(self.half));
        let (even, odd) = I32x8::add_product((half, half), I32x8(rows), I32x8::from_i32(self.factors[pair]));
        simd!(_mm256_blend_epi32(
            _mm256_srlv_epi64(even, transmute(self.down)),
            _mm256_sllv_epi64(odd, transmute(self.up)),
            0xaa
        ))
    }

    #[inline(always)]
    fn pass<W: Way>(rows: [I32x4; 4]) -> [I32x4; 4] {
        let padded = eight!(i => rows[i % 4]);
        let results = if W::IS_FORWARD { F::forward(padded) } else { F::transposed(padded) };
        four!(i => results[i])
    }

    /// From rows to columns.
    #[inline(always)]
    fn both_passes<W: Way>(rows: [I32x4; 4]) -> [I32x4; 4] {
        Self::pass::<W>(I32x4::transposed(Self::pass::<W>(rows)))
    }
}

#[inline(always)]
fn joined(low: I32x4, high: I32x4) -> __m256i {
    simd!(_mm256_set_m128i(high.0, low.0))
}

impl<F: Flow> Kernel<Avx2> for Small<F> {
    type Plan = GraphPlan;
    const SIZE: usize = 4;
    const FLOW: Option<&'static str> = Some(F::NAME);

    fn new(plan: &GraphPlan) -> Option<Self> {
        let scale = plan.scale.as_ref().filter(|scale| scale.shift <= 32)?;
        let shift = i64::from(scale.shift);
        Some(Small {
            factors: from_fn(|pair| from_fn(|lane| scale.factors[2 * pair + lane / 4][lane % 4])),
            interleave: from_fn(|lane| 0x0100 + 0x0202 * [0, 4, 1, 5, 2, 6, 3, 7][lane % 8]),
            half: [1 << shift >> 1; 4],
            down: [shift; 4],
            up: [32 - shift; 4],
            fraction: plan.fraction,
            flow: PhantomData,
        })
    }

    #[inline(always)]
    fn run<W: Way>(&self, source: Source<W::Input>, target: Target<W::Output>) {
        let [left, right] = if W::IS_FORWARD {
            let rows = four!(y => I32x4::from_first(W::Input::to_short::<I16x8>(source.read_tile::<4>(y, 0))));
            let [c0, c1, c2, c3] = Self::both_passes::<W>(rows);
            // The factors are symmetric, so their rows serve for columns.
            [self.scaled(joined(c0, c1), 0), self.scaled(joined(c2, c3), 1)]
        } else {
            let upper = self.scaled(W::Input::to_saturated::<I32x8>(source.read(0, 0)).0, 0);
            let lower = self.scaled(W::Input::to_saturated::<I32x8>(source.read(2, 0)).0, 1);
            let ([r0, r1], [r2, r3]) = (I32x8(upper).halves(), I32x8(lower).halves());
            let [c0, c1, c2, c3] = Self::both_passes::<W>([r0, r1, r2, r3]);
            let fraction = self.fraction;
            [
                I32x8(joined(c0, c1)).shift_right_rounded(fraction).0,
                I32x8(joined(c2, c3)).shift_right_rounded(fraction).0,
            ]
        };
        // With a, b, c and d for the columns:
        //     packed       a0 a1 a2 a3 c0 c1 c2 c3 | b0 b1 b2 b3 d0 d1 d2 d3
        //     interleaved  a0 c0 a1 c1 a2 c2 a3 c3 | b0 d0 b1 d1 b2 d2 b3 d3
        //     unpacked     a0 b0 c0 d0 a1 b1 c1 d1,  a2 b2 c2 d2 a3 b3 c3 d3
        let pairs = simd!(
            let interleaved = _mm256_shuffle_epi8(_mm256_packs_epi32(left, right), transmute(self.interleave));
            let [low, high] = I32x8(interleaved).halves();
            [I16x8(_mm_unpacklo_epi16(low.0, high.0)), I16x8(_mm_unpackhi_epi16(low.0, high.0))]
        );
        for pair in 0..2 {
            let both = W::Output::from_short(pairs[pair]);
            if W::IS_FORWARD {
                target.write(2 * pair, 0, both);
            } else {
                target.write(2 * pair, 0, [both[0], both[1], both[2], both[3]]);
                target.write(2 * pair + 1, 0, [both[4], both[5], both[6], both[7]]);
            }
        }
    }
}
