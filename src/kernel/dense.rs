//! M X M' as two fixed-point matrix products with 64-bit sums: HEVC's own transform, and whatever has no fast graph.

use super::block::{Sample, Source, Target};
use super::entry::{Kernel, Level, Way};
use super::vector::{Long, Products, four};
use crate::transform::Definition;
use crate::transform::matrix::{Matrix, peak};
use std::array::from_fn;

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
}

type Operand<L> = <<L as Level>::Products as Products<<L as Level>::Long>>::Operand;

/// N rows, each in `TILES` vectors.
type Square<L, const N: usize, const TILES: usize> = [[Operand<L>; TILES]; N];

pub struct Product<L: Level, const N: usize, const TILES: usize> {
    matrix: Square<L, N, TILES>,
    transposed: Square<L, N, TILES>,
    /// The columns of M, which are the terms of each sum. A pruned inverse has fewer than N.
    terms: usize,
    shifts: [u32; 2],
    saturate: [bool; 3],
}

impl<L: Level, const N: usize, const TILES: usize> Product<L, N, TILES> {
    /// Rows `y` to `y` + 3 of one tile of `left * right`. Taking four reads `right` less often.
    #[inline(always)]
    fn product<W: Way>(
        &self,
        left: &Square<L, N, TILES>,
        right: &Square<L, N, TILES>,
        y: usize,
        tile: usize,
        shift: u32,
    ) -> [Operand<L>; 4] {
        let mut sums = [L::Products::rounding(shift); 4];
        if N == 8 && !W::IS_FORWARD && self.terms <= 4 {
            for k in 0..4 {
                sums = four!(i => sums[i].plus(right[k][tile], &left[y + i][0], k));
            }
        } else {
            for group in 0..TILES {
                for lane in 0..N.min(8) {
                    sums = four!(i => sums[i].plus(right[8 * group + lane][tile], &left[y + i][group], lane));
                }
            }
        }
        four!(i => sums[i].reduced(shift))
    }
}

impl<L: Level, const N: usize, const TILES: usize> Kernel<L> for Product<L, N, TILES> {
    type Plan = Dense;
    const SIZE: usize = N;

    fn new(plan: &Dense) -> Option<Self> {
        let square =
            |m: Matrix| from_fn(|y| from_fn(|tile| L::Products::constant(from_fn(|x| m[y][8 * tile + x] as i32))));
        let padded = plan.matrix.resized(8 * TILES, 8 * TILES);
        let Dense { shifts, saturate, .. } = *plan;
        Some(Product {
            transposed: square(padded.transposed()),
            matrix: square(padded),
            terms: plan.matrix.width(),
            shifts,
            saturate,
        })
    }

    #[inline(always)]
    fn run<W: Way>(&self, source: Source<W::Input>, target: Target<W::Output>) {
        let mut block = [[L::Products::operand(L::Long::splat(0)); TILES]; N];
        let mut half = block;
        for y in 0..N {
            for tile in 0..TILES {
                let row = W::Input::to_long::<L::Long>(source.read_tile::<N>(y, tile));
                block[y][tile] =
                    L::Products::operand(if W::Input::WIDE && self.saturate[0] { row.saturated() } else { row });
            }
        }
        let (left, right) = if W::IS_FORWARD { (&block, &self.transposed) } else { (&self.matrix, &block) };
        for y in 0..N / 4 {
            for tile in 0..TILES {
                let rows = self.product::<W>(left, right, 4 * y, tile, self.shifts[0]);
                let rows = if self.saturate[1] { four!(i => L::Products::saturated(rows[i])) } else { rows };
                four!(i => half[4 * y + i][tile] = rows[i]);
            }
        }
        let (left, right) = if W::IS_FORWARD { (&self.matrix, &half) } else { (&half, &self.transposed) };
        for y in 0..N / 4 {
            for tile in 0..TILES {
                let rows = self.product::<W>(left, right, 4 * y, tile, self.shifts[1]);
                // Narrowing saturates anyway.
                let rows = if W::Output::WIDE && self.saturate[2] {
                    four!(i => L::Products::saturated(rows[i]))
                } else {
                    rows
                };
                four!(i => target.write_tile::<N>(4 * y + i, tile, W::Output::from_long(L::Products::values(rows[i]))));
            }
        }
    }
}
