//! The doubled built-ins at 16 and 32 points. They are mirrored butterflies and then 8-point graphs, so one
//! kernel of each size serves them all. Its sums are exact, which makes its bits those of the interpreter.
//! The MRDCT has one of its own at 16 points: with no graph to choose at run time, more lines stay in registers.
//!
//! A block of N = 8 `PARTS` points is `TILES` x `TILES` tiles of `WIDTH`. Each 8-point graph keeps `KEEP` rows, and
//! zero factors prune the rest.

use super::flows::Flow;
use crate::kernel::call::block::{InputBlock, OutputBlock, Sample};
use crate::kernel::call::entry::{Direction, Kernel};
use crate::kernel::plan::Plan;
use crate::kernel::vector::tile::{Tile, Tiling};
use crate::kernel::vector::{ShiftCounts, eight, four};
use crate::transform::lane::Lane;
use std::array::from_fn;

/// The inputs or outputs of the 8-point graphs. Coefficient i is number i / `PARTS` of graph i % `PARTS`.
type Parts<V, const PARTS: usize> = [[V; 8]; PARTS];

/// The samples that the butterflies join with sample `i` of the first eight.
#[inline(always)]
fn mirrors<const PARTS: usize>(i: usize) -> [usize; 4] {
    [i, 8 * PARTS - 1 - i, 4 * PARTS - 1 - i, 4 * PARTS + i]
}

/// One round for 16 points, and two for 32. Result p belongs to graph p. It is its own transpose.
#[inline(always)]
fn butterflies<V: Lane, const PARTS: usize>([a, b, c, d]: [V; 4]) -> [V; 4] {
    if PARTS == 2 {
        return [a + b, a - b, c, d];
    }
    let (sums, differences) = ([a + b, c + d], [a - b, c - d]);
    [sums[0] + sums[1], differences[0] + differences[1], sums[0] - sums[1], differences[0] - differences[1]]
}

#[inline(always)]
fn analyse<V: Lane, const PARTS: usize, const KEEP: usize>(
    flow: impl Flow,
    samples: &[V],
    parts: &mut Parts<V, PARTS>,
) {
    eight!(i => {
        let places = mirrors::<PARTS>(i);
        let joined = butterflies::<V, PARTS>(four!(p => samples[places[p]]));
        four!(p => if p < PARTS { parts[p][i] = joined[p] });
    });
    for p in 0..PARTS {
        let outputs = flow.forward::<V, KEEP>(parts[p]);
        eight!(k => if k < KEEP { parts[p][k] = outputs[k] });
    }
}

#[inline(always)]
fn synthesise<V: Lane, const PARTS: usize, const KEEP: usize>(
    flow: impl Flow,
    parts: &mut Parts<V, PARTS>,
    samples: &mut [V],
) {
    for p in 0..PARTS {
        parts[p] = flow.transposed::<V, KEEP>(parts[p]);
    }
    eight!(i => {
        let places = mirrors::<PARTS>(i);
        let joined = butterflies::<V, PARTS>(four!(p => parts[p % PARTS][i]));
        four!(p => if p < PARTS { samples[places[p]] = joined[p] });
    });
}

/// The coefficients of a tile. Those past the kept ones repeat them, which makes a transpose cheaper.
#[inline(always)]
fn lines<V: Copy, const PARTS: usize, const WIDTH: usize>(
    parts: &Parts<V, PARTS>,
    tile: usize,
    kept: usize,
) -> [V; WIDTH] {
    let mut lines = [parts[0][0]; WIDTH];
    for i in 0..WIDTH {
        lines[i] = parts[i % PARTS][(WIDTH / PARTS * tile + i % kept / PARTS) % 8];
    }
    lines
}

#[inline(always)]
fn set_lines<V: Copy, const PARTS: usize, const WIDTH: usize>(
    parts: &mut Parts<V, PARTS>,
    tile: usize,
    kept: usize,
    lines: [V; WIDTH],
) {
    for i in 0..kept.min(WIDTH) {
        parts[i % PARTS][(WIDTH / PARTS * tile + i / PARTS) % 8] = lines[i];
    }
}

#[inline(always)]
fn read<T: Sample, const WIDTH: usize>(source: &InputBlock<T>, y: usize, x: usize) -> Tile<i16, WIDTH> {
    let mut rows = [[0; WIDTH]; WIDTH];
    for row in 0..WIDTH {
        rows[row] = T::to_words(source.read(WIDTH * y + row, WIDTH * x));
    }
    rows
}

#[inline(always)]
fn write<T: Sample, const WIDTH: usize>(target: &OutputBlock<T>, y: usize, x: usize, rows: Tile<i16, WIDTH>) {
    for row in 0..WIDTH {
        target.write(WIDTH * y + row, WIDTH * x, T::from_words(rows[row]));
    }
}

fn flow<F: Flow, const PARTS: usize, const KEEP: usize>(plan: &Plan) -> Option<F> {
    if plan.graph()?.keep() <= KEEP * PARTS { F::of(plan) } else { None }
}

pub struct Forward<L: Tiling<WIDTH>, F, const WIDTH: usize, const TILES: usize, const PARTS: usize, const KEEP: usize> {
    factors: [[L::After; TILES]; TILES],
    flow: F,
}

impl<L: Tiling<WIDTH>, F: Flow, const WIDTH: usize, const TILES: usize, const PARTS: usize, const KEEP: usize> Kernel<L>
    for Forward<L, F, WIDTH, TILES, PARTS, KEEP>
{
    const SIZE: usize = 8 * PARTS;

    fn new(plan: &Plan) -> Option<Self> {
        let (flow, plan) = (flow::<F, PARTS, KEEP>(plan)?, plan.graph()?);
        let scale = plan.scale.as_ref()?;
        Some(Forward { factors: from_fn(|y| from_fn(|x| L::after(&scale.tile(x, y), scale.shift))), flow })
    }

    #[inline(always)]
    fn run<D: Direction>(&self, source: InputBlock<D::Input>, target: OutputBlock<D::Output>) {
        let kept_tiles = (KEEP * PARTS).div_ceil(WIDTH);
        let mut samples = [[L::splat(0); WIDTH]; TILES];
        let mut half = [[[L::splat(0); 8]; PARTS]; TILES];
        for x in 0..TILES {
            for y in 0..WIDTH * TILES {
                samples[y / WIDTH][y % WIDTH] = L::widened(D::Input::to_words(source.read(y, WIDTH * x)));
            }
            analyse::<_, PARTS, KEEP>(self.flow, samples.as_flattened(), &mut half[x]);
        }
        let mut parts = [[L::splat(0); 8]; PARTS];
        for y in 0..kept_tiles {
            for x in 0..TILES {
                samples[x] = L::transposed(lines(&half[x], y, KEEP * PARTS));
            }
            analyse::<_, PARTS, KEEP>(self.flow, samples.as_flattened(), &mut parts);
            for x in 0..kept_tiles {
                write(
                    &target,
                    y,
                    x,
                    L::scaled_after(lines(&parts, x, KEEP * PARTS), KEEP * PARTS, &self.factors[y][x]),
                );
            }
        }
        for y in 0..TILES {
            for x in if y < kept_tiles { kept_tiles } else { 0 }..TILES {
                write(&target, y, x, [[0; WIDTH]; WIDTH]);
            }
        }
    }
}

pub struct Inverse<L: Tiling<WIDTH>, F, const WIDTH: usize, const TILES: usize, const PARTS: usize, const KEEP: usize> {
    /// Tile by tile, in rows.
    factors: Vec<L::Before>,
    fraction: ShiftCounts,
    /// Added to the first column before the last pass, it adds a half to every sample.
    rounding: i32,
    flow: F,
}

impl<L: Tiling<WIDTH>, F: Flow, const WIDTH: usize, const TILES: usize, const PARTS: usize, const KEEP: usize> Kernel<L>
    for Inverse<L, F, WIDTH, TILES, PARTS, KEEP>
{
    const SIZE: usize = 8 * PARTS;

    fn new(plan: &Plan) -> Option<Self> {
        let (flow, plan) = (flow::<F, PARTS, KEEP>(plan)?, plan.graph()?);
        let scale = plan.scale.as_ref()?;
        let factors = (0..TILES * TILES).map(|tile| L::before(&scale.tile(tile / TILES, tile % TILES), scale.shift));
        // That needs a first row of T whose entries are one and the same power of two.
        let (columns, half) = (plan.graph.matrix(), 1 << plan.fraction >> 1);
        let rounding = Some((f64::from(half) / columns[0][0]) as i32)
            .filter(|&rounding| columns.rows().all(|row| row[0] * f64::from(rounding) == f64::from(half)))?;
        Some(Inverse {
            factors: factors.collect::<Option<_>>()?,
            fraction: ShiftCounts::new(plan.fraction),
            rounding,
            flow,
        })
    }

    #[inline(always)]
    fn run<D: Direction>(&self, source: InputBlock<D::Input>, target: OutputBlock<D::Output>) {
        let kept_tiles = (KEEP * PARTS).div_ceil(WIDTH);
        let factors = &self.factors[..TILES * TILES];
        let mut parts = [[L::splat(0); 8]; PARTS];
        let mut half = [[[L::splat(0); WIDTH]; TILES]; TILES];
        for x in 0..kept_tiles {
            for y in 0..kept_tiles {
                set_lines(&mut parts, y, KEEP * PARTS, L::scaled_before(read(&source, y, x), &factors[y * TILES + x]));
            }
            synthesise::<_, PARTS, KEEP>(self.flow, &mut parts, half[x].as_flattened_mut());
        }
        let mut columns = [[L::splat(0); WIDTH]; TILES];
        for y in 0..TILES {
            for x in 0..kept_tiles {
                set_lines(&mut parts, x, KEEP * PARTS, L::transposed(half[x][y]));
            }
            parts[0][0] = parts[0][0] + L::splat(self.rounding);
            synthesise::<_, PARTS, KEEP>(self.flow, &mut parts, columns.as_flattened_mut());
            for x in 0..TILES {
                write(&target, y, x, L::shifted_down(columns[x], &self.fraction));
            }
        }
    }
}
