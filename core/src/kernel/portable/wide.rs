//! gain M X M' with nothing rounded between the two products. It is slow, and serves only the matrices that are so
//! badly conditioned that the dense kernel cannot promise an accuracy of 1.

use crate::kernel::call::block::{InputBlock, OutputBlock, Sample};
use crate::kernel::call::entry::{Direction, Kernel};
use crate::kernel::plan::{Method, Plan};
use std::array::from_fn;

/// Entries below 2^10, times 32 inputs of 16 bits, still fit in 64 bits.
const FRACTION_BITS: i32 = 32;

pub struct WideProduct<const N: usize> {
    matrix: [[i64; N]; N],
    shift: i32,
}

impl<const N: usize> WideProduct<N> {
    #[inline(never)]
    fn apply(&self, block: &[[i16; N]; N]) -> [[i16; N]; N] {
        let half: [[i64; N]; N] =
            from_fn(|i| from_fn(|j| (0..N).map(|k| self.matrix[i][k] * i64::from(block[k][j])).sum()));
        let entry = |i: usize, j: usize| {
            let sum: i128 = (0..N).map(|k| i128::from(half[i][k]) * i128::from(self.matrix[j][k])).sum();
            ((sum + (1 << (self.shift - 1))) >> self.shift).clamp(i16::MIN.into(), i16::MAX.into()) as i16
        };
        from_fn(|i| from_fn(|j| entry(i, j)))
    }
}

impl<L, const N: usize> Kernel<L> for WideProduct<N> {
    const SIZE: usize = N;

    fn new(plan: &Plan) -> Option<Self> {
        let Method::Wide(plan) = &plan.method else { return None };
        let padded = plan.matrix.resized(N, N);
        Some(WideProduct {
            matrix: from_fn(|i| from_fn(|j| (padded[i][j] * 2f64.powi(FRACTION_BITS)).round() as i64)),
            shift: 2 * FRACTION_BITS - plan.gain.log2().round() as i32,
        })
    }

    #[inline(always)]
    fn run<D: Direction>(&self, source: InputBlock<D::Input>, target: OutputBlock<D::Output>) {
        let result = self.apply(&from_fn(|y| D::Input::to_words(source.read(y, 0))));
        (0..N).for_each(|y| target.write(y, 0, D::Output::from_words(result[y])));
    }
}
