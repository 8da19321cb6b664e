//! The 4x4 MRDCT, which is the 4x4 rounded DCT too, with a whole block in two registers of 32-bit lanes.

use super::pairs::{Pairing, Shuffle, words};
use crate::kernel::call::block::{InputBlock, OutputBlock, Sample};
use crate::kernel::call::entry::{Direction, Kernel};
use crate::kernel::plan::Plan;
use crate::kernel::plan::graph::{GraphPlan, Scale};
use crate::kernel::vector::four;
use crate::kernel::vector::intrinsics::{cast, simd};
use crate::kernel::x86::avx2::{Avx2, I32x8};
use crate::kernel::x86::scaling::{Operations, Register, WordScaler};
use std::arch::x86_64::*;
use std::array::from_fn;

fn graph_and_scale(plan: &Plan) -> Option<(&GraphPlan, &Scale)> {
    let graph = plan.graph().filter(|_| matches!(plan.built_in, Some("mrdct" | "rdct")))?;
    Some((graph, graph.scale.as_ref()?))
}

/// Lanes `MASK` of `a` and of `b`, two from each, in both halves.
#[inline(always)]
fn picked<const MASK: i32>(a: __m256i, b: __m256i) -> __m256i {
    simd!(_mm256_castps_si256(_mm256_shuffle_ps::<MASK>(_mm256_castsi256_ps(a), _mm256_castsi256_ps(b))))
}
const EVEN_LANES: i32 = 0x88;
const ODD_LANES: i32 = 0xdd;

/// The pass along the rows is a product, whose weights also shift the sums so far up that the high half of each
/// scaled value is twice the coefficient. Lanes hold y0 y2 y1 y3, so that those halves come out in order.
pub struct Forward {
    /// For (x0, x1) (x2, x3) (x0, x1) (x2, x3), and for those pairs exchanged.
    weights: [__m256i; 2],
    /// For rows 0 | 2 and rows 1 | 3: of the even lanes, and of the odd ones.
    factors: [[__m256i; 2]; 2],
}

impl Forward {
    /// Rows `first` | `second` of X T'.
    #[inline(always)]
    fn along<T: Sample>(&self, source: &InputBlock<T>, first: usize, second: usize) -> __m256i {
        let first: i64 = cast(T::to_words::<4>(source.read(first, 0)));
        let second: i64 = cast(T::to_words::<4>(source.read(second, 0)));
        simd!(
            let rows = _mm256_blend_epi32(_mm256_set1_epi64x(first), _mm256_set1_epi64x(second), 0xf0);
            let exchanged = _mm256_shuffle_epi32(rows, 0xb1);
            _mm256_add_epi32(rows.mul_add_pairs_16(self.weights[0]), exchanged.mul_add_pairs_16(self.weights[1]))
        )
    }

    #[inline(always)]
    fn scaled(&self, raw: __m256i, pair: usize) -> __m256i {
        let [even, odd] = self.factors[pair];
        let twice = picked::<ODD_LANES>(raw.mul_even_32(even), raw.odd_lanes().mul_even_32(odd));
        simd!(_mm256_srai_epi32(_mm256_add_epi32(twice, _mm256_set1_epi32(1)), 1))
    }
}

impl Kernel<Avx2> for Forward {
    const SIZE: usize = 4;

    fn new(plan: &Plan) -> Option<Self> {
        const COLUMNS: [usize; 4] = [0, 2, 1, 3];
        let (plan, scale) = graph_and_scale(plan)?;
        // The sums take 20 bits.
        let up = 33u32.checked_sub(scale.shift).filter(|&up| up <= 11)?;
        let matrix = plan.graph.matrix().resized(4, 4);
        let weight = |pair: usize, word: usize| (matrix[COLUMNS[word / 2 % 4]][(word + 2 * pair) % 4] as i16) << up;
        // The butterflies leave row 3 negated.
        let factor = |y: usize, lane: usize| scale.factors[y][COLUMNS[lane % 4]] * if y == 3 { -1 } else { 1 };
        Some(Forward {
            weights: from_fn(|pair| words(|word| weight(pair, word))),
            factors: from_fn(|pair| from_fn(|odd| __m256i::of_i32(|lane| factor(pair + lane / 4 * 2, lane | odd)))),
        })
    }

    #[inline(always)]
    fn run<D: Direction>(&self, source: InputBlock<D::Input>, target: OutputBlock<D::Output>) {
        let (outer_inner, odd) =
            Pairing::Halves32.sum_and_difference(self.along(&source, 0, 1), self.along(&source, 3, 2));
        let even = Pairing::Halves32.within(outer_inner);
        let rows = simd!(cast(_mm256_packs_epi32(self.scaled(even, 0), self.scaled(odd, 1))));
        target.write::<16>(0, 0, D::Output::from_words(rows));
    }
}

pub struct Inverse {
    factors: WordScaler<__m256i, 1>,
    /// Every sample holds the mean once, so adding a half to it rounds them all.
    rounding: __m256i,
    fraction: __m256i,
    order: Shuffle,
}

impl Kernel<Avx2> for Inverse {
    const SIZE: usize = 4;

    fn new(plan: &Plan) -> Option<Self> {
        let (plan, scale) = graph_and_scale(plan)?;
        Some(Inverse {
            factors: WordScaler::new(|_, odd, lane| scale.factors[odd + lane / 4 * 2][lane % 4], scale.shift)?,
            rounding: __m256i::of_i32(|lane| if lane == 0 { 1 << plan.fraction >> 1 } else { 0 }),
            fraction: __m256i::of_i32(|_| plan.fraction as i32),
            order: Shuffle::gathering([0, 5, 1, 4, 2, 7, 3, 6]),
        })
    }

    #[inline(always)]
    fn run<D: Direction>(&self, source: InputBlock<D::Input>, target: OutputBlock<D::Output>) {
        let longs = Pairing::Halves32;
        let rows = simd!(
            // Rows 0 | 2 and 1 | 3 become rows 0 | 2, called a, and 3 | 1, called b.
            let [[even, odd]] = self.factors.scaled([cast(D::Input::to_words::<16>(source.read(0, 0)))]);
            let (a, b) = longs.sum_and_difference(longs.within(_mm256_add_epi32(even, self.rounding)), odd);
            // Their lanes y0 y2 and y1 y3 become a0 a2 b0 b2 and a3 a1 b3 b1.
            let (even, odd) = (picked::<EVEN_LANES>(a, b), picked::<ODD_LANES>(a, b));
            let signed = _mm256_sign_epi32(even, cast([[1i32, -1]; 4]));
            let (left, right) = longs.sum_and_difference(_mm256_add_epi32(_mm256_shuffle_epi32(even, 0xb1), signed), odd);
            let packed = _mm256_packs_epi32(left.shift_right_32(self.fraction), right.shift_right_32(self.fraction));
            let [low, high] = I32x8(self.order.of(packed)).halves();
            cast::<_, [[i16; 4]; 4]>([low, high])
        );
        four!(i => target.write([0, 3, 2, 1][i], 0, D::Output::from_words(rows[i])));
    }
}
