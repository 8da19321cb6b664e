//! The kernel of `-roundF` for any graph and any input: node by node, in 64-bit integers.

use crate::kernel::call::block::{InputBlock, OutputBlock, Sample};
use crate::kernel::call::entry::{Direction, Kernel};
use crate::kernel::plan::rounded::RoundedPlan;
use crate::kernel::plan::{Method, Plan};
use crate::transform::graph::Graph;
use crate::transform::rounding::MAX_NODES;
use std::array::from_fn;

type Square<const N: usize> = [[i64; N]; N];

pub struct Rounded<const N: usize>(pub RoundedPlan);

/// Runs the graph on the first `lines` rows of `block`. Its results become columns.
fn pass<const N: usize>(graph: &Graph, block: &Square<N>, lines: usize, values: &mut [i64]) -> Square<N> {
    let mut turned = [[0; N]; N];
    for (line, inputs) in block[..lines].iter().enumerate() {
        values[..N].copy_from_slice(inputs);
        for (index, node) in graph.nodes().iter().enumerate().skip(graph.inputs()) {
            values[index] = node.on_integers(values);
        }
        for (row, &node) in turned.iter_mut().zip(graph.outputs()) {
            row[line] = values[node];
        }
    }
    turned
}

impl<const N: usize> Rounded<N> {
    fn scale(&self, block: &mut Square<N>) {
        for (value, factor) in block.as_flattened_mut().iter_mut().zip(self.0.factors.iter().flatten()) {
            *value = factor.times(*value);
        }
    }

    /// Rows first.
    #[inline(never)]
    fn passes(&self, block: &Square<N>) -> Square<N> {
        let [first, second] = &self.0.passes;
        let mut values = [0; MAX_NODES];
        let half = pass(first, block, first.inputs(), &mut values);
        pass(second, &half, first.outputs().len(), &mut values)
    }

    #[inline(never)]
    pub fn apply(&self, is_forward: bool, block: &[[i32; N]; N]) -> [[i32; N]; N] {
        let block = block.map(|row| row.map(i64::from));
        let turned = |block: &Square<N>| from_fn(|y| from_fn(|x| block[x][y]));
        let is_raw = self.0.factors.is_none();
        let result = if is_forward {
            let mut coefficients = self.passes(&block);
            self.scale(&mut coefficients);
            coefficients
        } else {
            let mut coefficients = if is_raw { block } else { block.map(|row| row.map(saturated)) };
            self.scale(&mut coefficients);
            turned(&self.passes(&turned(&coefficients)))
        };
        result.map(|row| row.map(|value| if is_raw { value as i32 } else { saturated(value) as i32 }))
    }
}

pub fn saturated(value: i64) -> i64 {
    value.clamp(i16::MIN.into(), i16::MAX.into())
}

/// Reads a block, and writes what `apply` makes of it.
#[inline(always)]
pub fn in_longs<D: Direction, const N: usize>(
    source: InputBlock<D::Input>,
    target: OutputBlock<D::Output>,
    apply: impl FnOnce(&[[i32; N]; N]) -> [[i32; N]; N],
) {
    let result = apply(&from_fn(|y| source.read(y, 0).map(|sample| Into::<i64>::into(sample) as i32)));
    (0..N).for_each(|y| target.write(y, 0, result[y].map(D::Output::truncated)));
}

impl<L, const N: usize> Kernel<L> for Rounded<N> {
    const SIZE: usize = N;

    fn new(plan: &Plan) -> Option<Self> {
        if let Method::Rounded(plan) = &plan.method { Some(Rounded(plan.clone())) } else { None }
    }

    #[inline(always)]
    fn run<D: Direction>(&self, source: InputBlock<D::Input>, target: OutputBlock<D::Output>) {
        in_longs::<D, N>(source, target, |block| self.apply(D::IS_FORWARD, block));
    }
}
