//! Built-in steps in single precision, as straight-line code. The columns go first, in both directions.

use super::flows::AtEachSize;
use crate::kernel::call::block::{InputBlock, OutputBlock, Sample};
use crate::kernel::call::entry::{Direction, Kernel};
use crate::kernel::plan::Plan;
use crate::kernel::vector::reals::Reals;
use std::array::from_fn;
use std::marker::PhantomData;

/// N points, in `TILES` x `TILES` tiles of `WIDTH`.
#[repr(C, align(64))]
pub struct Lifted<F, V, const WIDTH: usize, const TILES: usize, const N: usize> {
    /// D, tile by tile. It is symmetric, so these serve as rows and as columns.
    factors: [[[f32; WIDTH]; N]; TILES],
    types: PhantomData<fn(F, V)>,
}

impl<F: AtEachSize, V: Reals<WIDTH>, const WIDTH: usize, const TILES: usize, const N: usize>
    Lifted<F, V, WIDTH, TILES, N>
{
    #[inline(always)]
    fn pass<D: Direction>(&self, lines: &mut [V; N]) {
        if D::IS_FORWARD { F::forward(lines) } else { F::inverse(lines) }
    }

    /// The first pass, on the columns of the tiles at `x`. `half` holds columns, for each row of tiles.
    #[inline(always)]
    fn down<D: Direction>(&self, source: &InputBlock<D::Input>, x: usize, half: &mut [[V; N]; TILES]) {
        let mut rows = [V::splat(0.0); N];
        for y in 0..N {
            let row = V::widened(D::Input::to_words(source.read(y, WIDTH * x)));
            rows[y] = if D::IS_FORWARD { row } else { row * V::of(&self.factors[x][y]) };
        }
        self.pass::<D>(&mut rows);
        for y in 0..TILES {
            half[y].as_chunks_mut().0[x] = V::transposed(&rows.as_chunks().0[y]);
        }
    }

    /// The second, on the rows of the tiles at `y`.
    #[inline(always)]
    fn across<D: Direction>(&self, columns: &mut [V; N], y: usize, target: &OutputBlock<D::Output>) {
        self.pass::<D>(columns);
        for x in 0..TILES {
            let mut tile: [V; WIDTH] = columns.as_chunks().0[x];
            if D::IS_FORWARD {
                for i in 0..WIDTH {
                    tile[i] = tile[i] * V::of(&self.factors[y][WIDTH * x + i]);
                }
            }
            let rows = V::rounded(tile);
            for i in 0..WIDTH {
                target.write(WIDTH * y + i, WIDTH * x, D::Output::from_words(rows[i]));
            }
        }
    }
}

impl<L, F: AtEachSize, V: Reals<WIDTH>, const WIDTH: usize, const TILES: usize, const N: usize> Kernel<L>
    for Lifted<F, V, WIDTH, TILES, N>
{
    const SIZE: usize = N;

    fn new(plan: &Plan) -> Option<Self> {
        let scales = F::scales(plan)?;
        let factors = from_fn(|tile| from_fn(|line| from_fn(|lane| scales[line][WIDTH * tile + lane] as f32)));
        Some(Lifted { factors, types: PhantomData })
    }

    #[inline(always)]
    fn run<D: Direction>(&self, source: InputBlock<D::Input>, target: OutputBlock<D::Output>) {
        let mut half = [[V::splat(0.0); N]; TILES];
        // Without a loop, two rounds spare the registers that would hold its addresses.
        if TILES == 2 {
            self.down::<D>(&source, 0, &mut half);
            self.down::<D>(&source, 1, &mut half);
            self.across::<D>(&mut half[0], 0, &target);
            self.across::<D>(&mut half[TILES - 1], 1, &target);
            return;
        }
        for x in 0..TILES {
            self.down::<D>(&source, x, &mut half);
        }
        for y in 0..TILES {
            self.across::<D>(&mut half[y], y, &target);
        }
    }
}
