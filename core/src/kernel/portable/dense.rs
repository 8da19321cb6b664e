//! M X M' as two fixed-point matrix products with 64-bit sums.

use crate::kernel::call::block::{InputBlock, OutputBlock, Sample};
use crate::kernel::call::entry::{Direction, Kernel, Level};
use crate::kernel::plan::dense::Dense;
use crate::kernel::plan::{Method, Plan};
use crate::kernel::vector::{Long, RowVector, four};
use crate::transform::matrix::Matrix;
use std::array::from_fn;

/// N rows, each in `TILES` pieces that load as a vector.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Square<const N: usize, const TILES: usize>([[[i32; 8]; TILES]; N]);

pub struct Product<const N: usize, const TILES: usize> {
    matrix: Square<N, TILES>,
    transposed: Square<N, TILES>,
    /// The columns of M, which are the terms of each sum. A pruned inverse has fewer than N.
    terms: usize,
    shifts: [u32; 2],
    saturate: [bool; 3],
}

impl<const N: usize, const TILES: usize> Product<N, TILES> {
    /// Rows `y` to `y` + 3 of one tile of `left * right`. Taking four reads `right` less often.
    #[inline(always)]
    fn product<V: Long, D: Direction>(
        &self,
        [left, right]: [&Square<N, TILES>; 2],
        y: usize,
        tile: usize,
        shift: u32,
    ) -> [V; 4] {
        let mut sums = [V::rounding(shift); 4];
        if N == 8 && !D::IS_FORWARD && self.terms <= 4 {
            for k in 0..4 {
                sums =
                    four!(i => V::add_product(sums[i], V::from_i32(right.0[k][tile]), V::splat(left.0[y + i][0][k])));
            }
        } else {
            for group in 0..TILES {
                for lane in 0..N.min(8) {
                    let row = V::from_i32(right.0[8 * group + lane][tile]);
                    sums = four!(i => V::add_product(sums[i], row, V::splat(left.0[y + i][group][lane])));
                }
            }
        }
        four!(i => V::reduced(sums[i], shift))
    }
}

impl<L: Level, const N: usize, const TILES: usize> Kernel<L> for Product<N, TILES> {
    const SIZE: usize = N;

    fn new(plan: &Plan) -> Option<Self> {
        let Method::Dense(Dense { matrix, shifts, saturate }) = &plan.method else { return None };
        let square = |m: Matrix| Square(from_fn(|y| from_fn(|tile| from_fn(|x| m[y][8 * tile + x] as i64 as i32))));
        let padded = matrix.resized(8 * TILES, 8 * TILES);
        let transposed = square(padded.transposed());
        Some(Product {
            matrix: square(padded),
            transposed,
            terms: matrix.width(),
            shifts: *shifts,
            saturate: *saturate,
        })
    }

    #[inline(always)]
    fn run<D: Direction>(&self, source: InputBlock<D::Input>, target: OutputBlock<D::Output>) {
        let mut block = Square([[[0; 8]; TILES]; N]);
        let mut half = block;
        for y in 0..N {
            for tile in 0..TILES {
                let row = D::Input::to_long::<L::Long>(source.read_tile::<N>(y, tile));
                block.0[y][tile] = (if D::Input::WIDE && self.saturate[0] { row.saturated() } else { row }).to_i32();
            }
        }
        let factors = if D::IS_FORWARD { [&block, &self.transposed] } else { [&self.matrix, &block] };
        for y in 0..N / 4 {
            for tile in 0..TILES {
                let rows = self.product::<L::Long, D>(factors, 4 * y, tile, self.shifts[0]);
                let rows = if self.saturate[1] { four!(i => rows[i].saturated()) } else { rows };
                four!(i => half.0[4 * y + i][tile] = rows[i].to_i32());
            }
        }
        let factors = if D::IS_FORWARD { [&self.matrix, &half] } else { [&half, &self.transposed] };
        for y in 0..N / 4 {
            for tile in 0..TILES {
                let rows = self.product::<L::Long, D>(factors, 4 * y, tile, self.shifts[1]);
                // Narrowing saturates anyway.
                let rows = if D::Output::WIDE && self.saturate[2] { four!(i => rows[i].saturated()) } else { rows };
                four!(i => target.write_tile::<N>(4 * y + i, tile, D::Output::from_long(rows[i])));
            }
        }
    }
}
