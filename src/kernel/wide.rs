//! gain M X M' with nothing rounded between the two products. It is slow, and serves only the matrices that are so
//! badly conditioned that the dense kernel cannot promise an accuracy of 1.

use super::block::{Sample, Source, Target};
use super::cpu::Cpu;
use super::level::Level;
use super::routine::{Kernel, Routine};
use super::vector::{Long, Vector};
use crate::transform::matrix::Matrix;
use std::array::from_fn;

/// Entries below 2^10, times 32 inputs of 16 bits, still fit in 64 bits.
const FRACTION_BITS: i32 = 32;

struct Wide<const N: usize> {
    matrix: [[i64; N]; N],
    shift: i32,
}

/// `gain` is a power of two.
pub fn routine<I: Sample, O: Sample, const FORWARD: bool>(matrix: &Matrix, gain: f64, cpu: Cpu) -> Routine<I, O> {
    match matrix.height().max(matrix.width()) {
        4 => Routine::new::<_, FORWARD>(Wide::<4>::new(matrix, gain), cpu),
        8 => Routine::new::<_, FORWARD>(Wide::<8>::new(matrix, gain), cpu),
        16 => Routine::new::<_, FORWARD>(Wide::<16>::new(matrix, gain), cpu),
        _ => Routine::new::<_, FORWARD>(Wide::<32>::new(matrix, gain), cpu),
    }
}

impl<const N: usize> Wide<N> {
    fn new(matrix: &Matrix, gain: f64) -> Self {
        let padded = matrix.resized(N, N);
        Wide {
            matrix: from_fn(|i| from_fn(|j| (padded[i][j] * 2f64.powi(FRACTION_BITS)).round() as i64)),
            shift: 2 * FRACTION_BITS - gain.log2().round() as i32,
        }
    }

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

impl<I: Sample, O: Sample, const N: usize, const FORWARD: bool> Kernel<I, O, FORWARD> for Wide<N> {
    const SIZE: usize = N;

    #[inline(always)]
    fn run<L: Level>(&self, source: Source<I>, target: Target<O>) {
        let mut block = [[0; 32]; N];
        for y in 0..N {
            for tile in 0..N.div_ceil(8) {
                block[y].as_chunks_mut().0[tile] =
                    I::to_long::<L::Long>(source.read_tile::<N>(y, tile)).saturated().to_i32();
            }
        }
        let result = self.apply(&block);
        for y in 0..N {
            for tile in 0..N.div_ceil(8) {
                target.write_tile::<N>(y, tile, O::from_long(L::Long::from_i32(result[y].as_chunks().0[tile])));
            }
        }
    }
}
