//! M X M' as two fixed-point matrix products with 64-bit sums: HEVC's own transform, and whatever has no fast graph.

use super::block::{Sample, Source, Target};
use super::cpu::Cpu;
use super::level::Level;
use super::routine::{Kernel, Routine};
use super::vector::{Long, Vector, four};
use crate::transform::Definition;
use crate::transform::matrix::{Matrix, peak};

/// The forward kernel does rows first and the inverse columns first, as the standard does.
pub struct Dense {
    /// M, in integers.
    matrix: Matrix,
    /// The rounded shift after each product.
    shifts: [u32; 2],
    /// Whether to saturate to 16 bits: the input, the first product, the second product.
    saturate: [bool; 3],
}

impl Dense {
    pub fn raw(matrix: &Matrix) -> Dense {
        Dense { matrix: matrix.clone(), shifts: [0, 0], saturate: [false; 3] }
    }

    pub fn hevc_forward(definition: &Definition, bit_depth: u32) -> Dense {
        let log_size = definition.size().ilog2();
        Dense { shifts: [log_size + bit_depth - 9, log_size + 6], ..Dense::raw(&definition.matrix) }
    }

    pub fn hevc_inverse(definition: &Definition, bit_depth: u32) -> Dense {
        Dense { matrix: definition.matrix.transposed(), shifts: [7, 20 - bit_depth], saturate: [true; 3] }
    }

    pub fn forward(definition: &Definition, bit_depth: u32) -> Dense {
        Dense::real(&definition.scaled_matrix(), definition.gain(bit_depth))
    }

    pub fn inverse(definition: &Definition, bit_depth: u32) -> Dense {
        Dense::real(&definition.inverse, 1.0 / definition.gain(bit_depth))
    }

    /// gain M X M', where gain is a power of two. Constants get 27 bits and the first product 30, for any input.
    fn real(matrix: &Matrix, gain: f64) -> Dense {
        let bits = 27 - peak(matrix.entries()).max(1.0).log2().ceil() as i32;
        let fraction = 15 - peak(&matrix.row_gains()).max(1.0).log2().ceil() as i32;
        Dense {
            matrix: Matrix::from_fn(matrix.height(), matrix.width(), |i, j| (matrix[i][j] * 2f64.powi(bits)).round()),
            shifts: [(bits - fraction) as u32, (bits + fraction - gain.log2().round() as i32) as u32],
            saturate: [true, false, true],
        }
    }

    /// The most that a kernel for gain M X M' is off before its last rounding. `exact` is M, and its input is B S B'
    /// within 1.5, where B is `source` and S has samples up to `largest`.
    pub fn error(&self, exact: &Matrix, gain: f64, source: &Matrix, largest: f64) -> f64 {
        let bits = (f64::from(self.shifts[0] + self.shifts[1]) + gain.log2()) / 2.0;
        let used = Matrix::from_fn(exact.height(), exact.width(), |i, j| self.matrix[i][j] / bits.exp2());
        let off = Matrix::from_fn(exact.height(), exact.width(), |i, j| used[i][j] - exact[i][j]);
        let reach = |matrix: &Matrix| peak(&matrix.row_gains());
        let of_constants =
            largest * reach(&(&off * source)) * reach(&(&used * source)) + 1.5 * reach(&off) * reach(&used);
        let of_rounding = 0.5 * (f64::from(self.shifts[0]) - bits).exp2() * reach(&used);
        gain * (2.0 * of_constants + of_rounding)
    }

    pub fn routine<I: Sample, O: Sample, const FORWARD: bool>(self, cpu: Cpu) -> Routine<I, O> {
        match self.matrix.height().max(self.matrix.width()) {
            4 => Routine::new::<_, FORWARD>(Sized::<4, 1>::new(&self), cpu),
            8 => Routine::new::<_, FORWARD>(Sized::<8, 1>::new(&self), cpu),
            16 => Routine::new::<_, FORWARD>(Sized::<16, 2>::new(&self), cpu),
            _ => Routine::new::<_, FORWARD>(Sized::<32, 4>::new(&self), cpu),
        }
    }
}

/// N rows, each in `TILES` vectors.
type Square<const N: usize, const TILES: usize> = [[[i32; 8]; TILES]; N];

#[repr(C, align(32))]
struct Sized<const N: usize, const TILES: usize> {
    matrix: Square<N, TILES>,
    transposed: Square<N, TILES>,
    shifts: [u32; 2],
    saturate: [bool; 3],
}

impl<const N: usize, const TILES: usize> Sized<N, TILES> {
    fn new(plan: &Dense) -> Self {
        use std::array::from_fn;
        let square = |m: Matrix| from_fn(|y| from_fn(|tile| from_fn(|lane| m[y][8 * tile + lane] as i32)));
        let padded = plan.matrix.resized(8 * TILES, 8 * TILES);
        Sized {
            transposed: square(padded.transposed()),
            matrix: square(padded),
            shifts: plan.shifts,
            saturate: plan.saturate,
        }
    }

    /// Four rows of one tile of `left * right`, as they leave `pass`. Taking four reads `right` less often.
    #[inline(always)]
    fn product<V: Long>(
        &self,
        pass: usize,
        left: &[[[i32; 8]; TILES]],
        right: &Square<N, TILES>,
        tile: usize,
    ) -> [V; 4] {
        let shift = self.shifts[pass];
        let mut sums = [V::rounding(shift); 4];
        for k in 0..N {
            let row = V::from_i32(right[k][tile]);
            sums = four!(y => V::add_product(sums[y], row, V::splat(left[y][k / 8][k % 8])));
        }
        let rows = four!(y => V::reduced(sums[y], shift));
        if self.saturate[pass + 1] { four!(y => rows[y].saturated()) } else { rows }
    }
}

impl<I: Sample, O: Sample, const N: usize, const TILES: usize, const FORWARD: bool> Kernel<I, O, FORWARD>
    for Sized<N, TILES>
{
    const SIZE: usize = N;

    #[inline(always)]
    fn run<L: Level>(&self, source: Source<I>, target: Target<O>) {
        let (mut block, mut half): (Square<N, TILES>, Square<N, TILES>) = ([[[0; 8]; TILES]; N], [[[0; 8]; TILES]; N]);
        for y in 0..N {
            for tile in 0..TILES {
                let row = I::to_long::<L::Long>(source.read_tile::<N>(y, tile));
                block[y][tile] = if I::WIDE && self.saturate[0] { row.saturated() } else { row }.to_i32();
            }
        }
        let (left, right) = if FORWARD { (&block, &self.transposed) } else { (&self.matrix, &block) };
        for y in (0..N).step_by(4) {
            for tile in 0..TILES {
                let rows = self.product::<L::Long>(0, &left[y..y + 4], right, tile);
                four!(i => half[y + i][tile] = rows[i].to_i32());
            }
        }
        let (left, right) = if FORWARD { (&self.matrix, &half) } else { (&half, &self.transposed) };
        for y in (0..N).step_by(4) {
            for tile in 0..TILES {
                let rows = self.product::<L::Long>(1, &left[y..y + 4], right, tile);
                four!(i => target.write_tile::<N>(y + i, tile, O::from_long(rows[i])));
            }
        }
    }
}
