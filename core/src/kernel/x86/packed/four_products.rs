//! Forward graphs of 4 points, with a whole block in two registers. A pass that rounds nothing runs as the product with
//! the graph's matrix, which gives the same integers.

use super::pairs::{Shuffle, swap_halves, words};
use crate::kernel::call::block::{InputBlock, OutputBlock, Sample};
use crate::kernel::call::entry::{Direction, Kernel};
use crate::kernel::plan::{Method, Plan};
use crate::kernel::portable::flows::AtEachSize;
use crate::kernel::vector::four;
use crate::kernel::vector::intrinsics::{cast, simd};
use crate::kernel::vector::reals::Reals;
use crate::kernel::x86::avx2::Avx2;
use crate::kernel::x86::reals::F32x4;
use crate::kernel::x86::scaling::Operations;
use crate::transform::catalogue::BuiltIn;
use crate::transform::steps::Outputs;
use std::arch::x86_64::*;
use std::array::from_fn;
use std::marker::PhantomData;

/// Row `y` in each quarter of a register.
#[inline(always)]
fn row<T: Sample>(source: &InputBlock<T>, y: usize) -> __m256i {
    let row: i64 = cast(T::to_words::<4>(source.read(y, 0)));
    simd!(_mm256_set1_epi64x(row))
}

fn reals(lane: impl Fn(usize) -> f32) -> __m256 {
    cast::<[f32; 8], _>(from_fn(lane))
}

/// The kernel of [`crate::kernel::plan::product_4::Product4`].
pub struct Product<const IS_MIRRORED: bool> {
    /// For (x0, x1) (x2, x3) (x0, x1) (x2, x3), and for those pairs exchanged.
    along: [__m256i; 2],
    /// For rows 0 | 2 and rows 1 | 3 of the result: the weights of rows 0 | 1, 1 | 0, 3 | 2 and 2 | 3.
    down: [[__m256; 4]; 2],
}

impl<const IS_MIRRORED: bool> Kernel<Avx2> for Product<IS_MIRRORED> {
    const SIZE: usize = 4;

    fn new(plan: &Plan) -> Option<Self> {
        const TERMS: [[usize; 2]; 4] = [[0, 1], [1, 0], [3, 2], [2, 3]];
        let Method::Product4(plan) = &plan.method else { return None };
        let weight =
            |pair: usize, term: usize, lane: usize| plan.weights[pair + lane / 4 * 2][TERMS[term][lane / 4]][lane % 4];
        (plan.is_mirrored == IS_MIRRORED).then(|| Product {
            along: from_fn(|pair| words(|word| plan.matrix[word / 2 % 4][(word + 2 * pair) % 4])),
            down: from_fn(|pair| from_fn(|term| reals(|lane| weight(pair, term, lane)))),
        })
    }

    #[inline(always)]
    fn run<D: Direction>(&self, source: InputBlock<D::Input>, target: OutputBlock<D::Output>) {
        let (upper, lower) = (self.along(&source, 0, 1), self.along(&source, 3, 2));
        let [even, odd] = &self.down;
        let rows = simd!(
            let [first, second] = match IS_MIRRORED {
                true => [weighted(_mm256_add_epi32(upper, lower), even, 0), weighted(_mm256_sub_epi32(upper, lower), odd, 0)],
                false => [
                    _mm256_add_ps(weighted(upper, even, 0), weighted(lower, even, 2)),
                    _mm256_add_ps(weighted(upper, odd, 0), weighted(lower, odd, 2)),
                ],
            };
            cast(_mm256_packs_epi32(_mm256_cvtps_epi32(first), _mm256_cvtps_epi32(second)))
        );
        target.write::<16>(0, 0, D::Output::from_words(rows));
    }
}

/// The sum of two rows in both halves, with `weights[first]` for them as they are, and the next for them exchanged.
#[inline(always)]
fn weighted(rows: __m256i, weights: &[__m256; 4], first: usize) -> __m256 {
    simd!(
        let rows = _mm256_cvtepi32_ps(rows);
        let exchanged = _mm256_castsi256_ps(swap_halves(_mm256_castps_si256(rows)));
        _mm256_add_ps(_mm256_mul_ps(rows, weights[first]), _mm256_mul_ps(exchanged, weights[first + 1]))
    )
}

impl<const IS_MIRRORED: bool> Product<IS_MIRRORED> {
    /// Rows `first` | `second` of X T'.
    #[inline(always)]
    fn along<T: Sample>(&self, source: &InputBlock<T>, first: usize, second: usize) -> __m256i {
        simd!(
            let rows = _mm256_blend_epi32(row(source, first), row(source, second), 0xf0);
            let exchanged = _mm256_shuffle_epi32(rows, 0xb1);
            _mm256_add_epi32(rows.mul_add_pairs_16(self.along[0]), exchanged.mul_add_pairs_16(self.along[1]))
        )
    }
}

/// Steps in single precision. Down the columns, they round at most their results, even on samples of 16 bits. So that
/// pass is a product, which also transposes, and only the pass along the rows runs the steps.
pub struct ThenSteps<F> {
    /// For rows 0 and 1, and for rows 2 and 3.
    down: [__m256i; 2],
    /// They spread columns 0 | 1, and columns 2 | 3, of two rows over the lanes.
    columns: [Shuffle; 2],
    /// Takes every second quarter. As a constant, the compiler would make a slower shuffle of it.
    blend: __m256i,
    /// For each column. They also take away the scale that made the weights whole.
    factors: [[f32; 4]; 4],
    flow: PhantomData<F>,
}

impl<F: AtEachSize> Kernel<Avx2> for ThenSteps<F> {
    const SIZE: usize = 4;

    fn new(plan: &Plan) -> Option<Self> {
        let (scales, steps) = (F::scales(plan)?, BuiltIn::named(F::NAME)?.steps(4)?);
        let (exact, whole) = (steps.matrix(), steps.in_integers(Outputs::ScaledApart).matrix());
        let factor = |k: usize, x: usize| scales[k][x] as f32 * (exact[k][0] / whole[k][0]) as f32;
        let column = |x: usize| [x, x + 4].repeat(4);
        Some(ThenSteps {
            down: from_fn(|pair| words(|word| whole[word / 2 % 4][2 * pair + word % 2] as i16)),
            columns: from_fn(|pair| Shuffle::of_halves(&[column(2 * pair), column(2 * pair + 1)].concat())),
            blend: cast([0i64, -1, 0, -1]),
            factors: from_fn(|x| from_fn(|k| factor(k, x))),
            flow: PhantomData,
        })
    }

    #[inline(always)]
    fn run<D: Direction>(&self, source: InputBlock<D::Input>, target: OutputBlock<D::Output>) {
        let upper = simd!(_mm256_blendv_epi8(row(&source, 0), row(&source, 1), self.blend));
        let lower = simd!(_mm256_blendv_epi8(row(&source, 2), row(&source, 3), self.blend));
        let ([a, b], [c, d]) = (self.down(upper, lower, 0), self.down(upper, lower, 1));
        let mut columns = [a, b, c, d];
        F::forward(&mut columns);
        let rows = F32x4::rounded(four!(x => columns[x] * F32x4::of(&self.factors[x])));
        target.write::<16>(0, 0, D::Output::from_words(cast(rows)));
    }
}

impl<F> ThenSteps<F> {
    /// Two columns of T X.
    #[inline(always)]
    fn down(&self, upper: __m256i, lower: __m256i, pair: usize) -> [F32x4; 2] {
        let spread = &self.columns[pair];
        simd!(
            let sums = _mm256_add_epi32(spread.of(upper).mul_add_pairs_16(self.down[0]), spread.of(lower).mul_add_pairs_16(self.down[1]));
            let reals = _mm256_cvtepi32_ps(sums);
            [F32x4(_mm256_castps256_ps128(reals)), F32x4(_mm256_extractf128_ps(reals, 1))]
        )
    }
}
