//! A flow graph on one 8x8 block in 32-bit lanes, with all its rows in registers.

use super::flows::{AnyFlow, AnyLift, Flow};
use super::interpreted::Program;
use crate::kernel::call::block::{InputBlock, OutputBlock, Sample};
use crate::kernel::call::entry::{Direction, Kernel};
use crate::kernel::plan::Plan;
use crate::kernel::plan::precision::Grid;
use crate::kernel::vector::tile::{Tile, Tiling8};
use crate::kernel::vector::{Long, ShiftCounts, Vector, eight, four};
use std::array::from_fn;

/// The 1-D transform of a plan, on eight columns at a time.
pub trait Pass: Sized + Send + Sync + 'static {
    /// Whether it rounds nothing. Then the forward transform has no fractional bits.
    const IS_EXACT: bool;
    fn new(plan: &Plan) -> Option<Self>;
    fn apply<V: Long, D: Direction>(&self, rows: [V; 8]) -> [V; 8];
}

/// The full graph serves every K, since the factors of the pruned coefficients are zero.
impl Pass for AnyFlow {
    const IS_EXACT: bool = true;

    fn new(plan: &Plan) -> Option<AnyFlow> {
        AnyFlow::of(plan)
    }

    #[inline(always)]
    fn apply<V: Long, D: Direction>(&self, rows: [V; 8]) -> [V; 8] {
        if D::IS_FORWARD { self.forward::<V, 8>(rows) } else { self.transposed::<V, 8>(rows) }
    }
}

impl Pass for AnyLift {
    const IS_EXACT: bool = false;

    /// A pruned inverse has its signs in other places, where halving rounds the other way.
    fn new(plan: &Plan) -> Option<AnyLift> {
        if plan.graph()?.graph.inputs() == 8 { AnyLift::of(plan) } else { None }
    }

    #[inline(always)]
    fn apply<V: Long, D: Direction>(&self, rows: [V; 8]) -> [V; 8] {
        if D::IS_FORWARD { self.forward(rows) } else { self.inverse(rows) }
    }
}

impl Pass for Program {
    const IS_EXACT: bool = false;

    fn new(plan: &Plan) -> Option<Program> {
        Some(Program::new(&plan.graph()?.graph))
    }

    #[inline(always)]
    fn apply<V: Long, D: Direction>(&self, mut rows: [V; 8]) -> [V; 8] {
        self.run::<V, 1>(&mut rows);
        rows
    }
}

/// The matrix of a graph that rounds nothing, each entry in every lane. It is faster than interpreting all but a short one.
pub struct Weights {
    entries: [Grid<i32>; 8],
    /// Whether T's even rows are symmetric and its odd ones antisymmetric, as the DCT's are. That saves half the products.
    is_mirrored: bool,
}

impl Weights {
    /// Entries `first`, `first + step` and two more of row `k`, times four values.
    #[inline(always)]
    fn dot<V: Long>(&self, k: usize, first: usize, step: usize, values: [V; 4]) -> V {
        let [a, b, c, d] = four!(i => values[i].mul_low(V::from_i32(self.entries[k].0[first + step * i])));
        (a + b) + (c + d)
    }
}

impl Pass for Weights {
    const IS_EXACT: bool = true;

    fn new(plan: &Plan) -> Option<Weights> {
        let plan = plan.graph()?;
        let matrix = plan.graph.matrix().resized(8, 8);
        let rows = if plan.is_forward { matrix.clone() } else { matrix.transposed() };
        let is_mirrored = (0..8).all(|k| (0..4).all(|j| rows[k][7 - j] == rows[k][j] * (-1f64).powi(k as i32)));
        let entries = from_fn(|k| Grid(from_fn(|j| [matrix[k][j] as i64 as i32; 8])));
        (plan.graph.is_exact() && (is_mirrored || plan.graph.counts().adds > 16))
            .then_some(Weights { entries, is_mirrored })
    }

    #[inline(always)]
    fn apply<V: Long, D: Direction>(&self, x: [V; 8]) -> [V; 8] {
        if !self.is_mirrored {
            eight!(k => self.dot(k, 0, 1, four!(i => x[i])) + self.dot(k, 4, 1, four!(i => x[4 + i])))
        } else if D::IS_FORWARD {
            let halves = [four!(i => x[i] + x[7 - i]), four!(i => x[i] - x[7 - i])];
            eight!(k => self.dot(k, 0, 1, halves[k % 2]))
        } else {
            let even = four!(k => self.dot(k, 0, 2, four!(i => x[2 * i])));
            let odd = four!(k => self.dot(k, 1, 2, four!(i => x[2 * i + 1])));
            eight!(k => if k < 4 { even[k % 4] + odd[k % 4] } else { even[3 - k % 4] - odd[3 - k % 4] })
        }
    }
}

#[inline(always)]
fn read<T: Sample>(source: &InputBlock<T>) -> Tile<i16, 8> {
    eight!(y => T::to_words(source.read(y, 0)))
}

#[inline(always)]
fn write<T: Sample>(target: &OutputBlock<T>, rows: Tile<i16, 8>) {
    eight!(y => target.write(y, 0, T::from_words(rows[y])));
}

pub struct Forward<L: Tiling8, P> {
    factors: L::After,
    fraction: ShiftCounts,
    pass: P,
}

impl<L: Tiling8, P: Pass> Kernel<L> for Forward<L, P> {
    const SIZE: usize = 8;

    fn new(plan: &Plan) -> Option<Self> {
        let (pass, plan) = (P::new(plan)?, plan.graph()?);
        let scale = plan.scale.as_ref()?;
        Some(Forward {
            factors: L::after(&scale.tile(0, 0), scale.shift),
            fraction: ShiftCounts::new(plan.fraction),
            pass,
        })
    }

    #[inline(always)]
    fn run<D: Direction>(&self, source: InputBlock<D::Input>, target: OutputBlock<D::Output>) {
        let rows = read(&source);
        if P::IS_EXACT {
            // The order of the passes is free, and this one takes fewer shuffles.
            let half = L::transposed(self.pass.apply::<_, D>(L::Line::columns_from_i16(rows)));
            write(&target, L::scaled_rows(self.pass.apply::<_, D>(half), &self.factors));
        } else {
            let half = self.pass.apply::<_, D>(eight!(y => L::Line::from_i16(rows[y]).shift_left_by(&self.fraction)));
            write(&target, L::scaled_after(self.pass.apply::<_, D>(L::transposed(half)), 8, &self.factors));
        }
    }
}

pub struct Inverse<L: Tiling8, P> {
    factors: L::Before,
    fraction: ShiftCounts,
    half: i32,
    pass: P,
}

impl<L: Tiling8, P: Pass> Kernel<L> for Inverse<L, P> {
    const SIZE: usize = 8;

    fn new(plan: &Plan) -> Option<Self> {
        let (pass, plan) = (P::new(plan)?, plan.graph()?);
        let scale = plan.scale.as_ref()?;
        Some(Inverse {
            pass,
            factors: L::before(&scale.tile(0, 0), scale.shift)?,
            fraction: ShiftCounts::new(plan.fraction),
            half: 1 << plan.fraction >> 1,
        })
    }

    #[inline(always)]
    fn run<D: Direction>(&self, source: InputBlock<D::Input>, target: OutputBlock<D::Output>) {
        let rows = L::scaled_before(read(&source), &self.factors);
        let columns = self.pass.apply::<_, D>(L::transposed(self.pass.apply::<_, D>(rows)));
        let half = L::splat(self.half);
        write(&target, L::shifted_down(eight!(x => columns[x] + half), &self.fraction));
    }
}
