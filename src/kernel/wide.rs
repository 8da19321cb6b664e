//! gain M X M' with nothing rounded between the two products. It is slow, and serves only the matrices that are so
//! badly conditioned that the dense kernel cannot promise an accuracy of 1.

use super::block::{Sample, Source, Target};
use super::entry::{Kernel, Level, Way};
use super::vector::Row;
use crate::transform::matrix::Matrix;
use std::array::from_fn;

/// Entries below 2^10, times 32 inputs of 16 bits, still fit in 64 bits.
const FRACTION_BITS: i32 = 32;

pub struct Wide {
    pub matrix: Matrix,
    /// A power of two.
    pub gain: f64,
}

pub struct WideProduct<const N: usize> {
    matrix: [[i64; N]; N],
    shift: i32,
}

impl<const N: usize> WideProduct<N> {
    #[inline(never)]
    fn apply(&self, block: &[[i32; 32]; N]) -> [[i32; 32]; N] {
        let half: [[i64; N]; N] =
            from_fn(|i| from_fn(|j| (0..N).map(|k| self.matrix[i][k] * i64::from(block[k][j])).sum()));
        let entry = |i: usize, j: usize| {
            let sum: i128 = (0..N).map(|k| i128::from(half[i][k]) * i128::from(self.matrix[j][k])).sum();
            ((sum + (1 << (self.shift - 1))) >> self.shift).clamp(i16::MIN.into(), i16::MAX.into()) as i32
        };
        from_fn(|i| from_fn(|j| if j < N { entry(i, j) } else { 0 }))
    }
}

impl<L: Level, const N: usize> Kernel<L> for WideProduct<N> {
    type Plan = Wide;
    const SIZE: usize = N;

    fn new(plan: &Wide) -> Option<Self> {
        let padded = plan.matrix.resized(N, N);
        Some(WideProduct {
            matrix: from_fn(|i| from_fn(|j| (padded[i][j] * 2f64.powi(FRACTION_BITS)).round() as i64)),
            shift: 2 * FRACTION_BITS - plan.gain.log2().round() as i32,
        })
    }

    #[inline(always)]
    fn run<W: Way>(&self, source: Source<W::Input>, target: Target<W::Output>) {
        let mut block = [[0; 32]; N];
        for y in 0..N {
            for tile in 0..N.div_ceil(8) {
                block[y].as_chunks_mut().0[tile] =
                    W::Input::to_saturated::<L::Long>(source.read_tile::<N>(y, tile)).to_i32();
            }
        }
        let result = self.apply(&block);
        for y in 0..N {
            for tile in 0..N.div_ceil(8) {
                target.write_tile::<N>(y, tile, W::Output::from_long(L::Long::from_i32(result[y].as_chunks().0[tile])));
            }
        }
    }
}
