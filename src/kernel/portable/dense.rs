//! M X M' as two fixed-point matrix products with 64-bit sums.

use crate::kernel::call::block::{InputBlock, OutputBlock, Sample};
use crate::kernel::call::entry::{Direction, Kernel, Level};
use crate::kernel::plan::dense::Dense;
use crate::kernel::plan::{Method, Plan};
use crate::kernel::vector::{Long, Products, four};
use crate::transform::matrix::Matrix;
use std::array::from_fn;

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
    fn product<D: Direction>(
        &self,
        left: &Square<L, N, TILES>,
        right: &Square<L, N, TILES>,
        y: usize,
        tile: usize,
        shift: u32,
    ) -> [Operand<L>; 4] {
        let mut sums = [L::Products::rounding(shift); 4];
        if N == 8 && !D::IS_FORWARD && self.terms <= 4 {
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
    const SIZE: usize = N;

    fn new(plan: &Plan) -> Option<Self> {
        let Method::Dense(plan) = &plan.method else { return None };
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
    fn run<D: Direction>(&self, source: InputBlock<D::Input>, target: OutputBlock<D::Output>) {
        let mut block = [[L::Products::operand(L::Long::splat(0)); TILES]; N];
        let mut half = block;
        for y in 0..N {
            for tile in 0..TILES {
                let row = D::Input::to_long::<L::Long>(source.read_tile::<N>(y, tile));
                block[y][tile] =
                    L::Products::operand(if D::Input::WIDE && self.saturate[0] { row.saturated() } else { row });
            }
        }
        let (left, right) = if D::IS_FORWARD { (&block, &self.transposed) } else { (&self.matrix, &block) };
        for y in 0..N / 4 {
            for tile in 0..TILES {
                let rows = self.product::<D>(left, right, 4 * y, tile, self.shifts[0]);
                let rows = if self.saturate[1] { four!(i => L::Products::saturated(rows[i])) } else { rows };
                four!(i => half[4 * y + i][tile] = rows[i]);
            }
        }
        let (left, right) = if D::IS_FORWARD { (&self.matrix, &half) } else { (&half, &self.transposed) };
        for y in 0..N / 4 {
            for tile in 0..TILES {
                let rows = self.product::<D>(left, right, 4 * y, tile, self.shifts[1]);
                // Narrowing saturates anyway.
                let rows = if D::Output::WIDE && self.saturate[2] {
                    four!(i => L::Products::saturated(rows[i]))
                } else {
                    rows
                };
                four!(i => target.write_tile::<N>(4 * y + i, tile, D::Output::from_long(L::Products::values(rows[i]))));
            }
        }
    }
}
