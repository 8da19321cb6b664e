//! `-roundF` on all lines of a block at once, in 32 bits. A block that might overflow those goes to [`Rounded`].

use super::rounded::{Rounded, in_longs, saturated};
use crate::kernel::call::block::{InputBlock, OutputBlock};
use crate::kernel::call::entry::{Direction, Kernel};
use crate::kernel::plan::rounded::RoundedPlan;
use crate::kernel::plan::{Method, Plan};
use crate::transform::graph::{Graph, Node};
use crate::transform::matrix::peak;
use std::array::from_fn;

/// For each point, so many values may be waiting to be read.
const SLOTS: usize = 3;

type Square<const N: usize> = [[i32; N]; N];

/// A graph whose nodes take turns in a few slots, which are cheap to clear and stay in the cache.
struct Program {
    /// Each node with slots as its operands, and its own slot. The inputs are in the first slots.
    steps: Vec<(Node, usize)>,
    outputs: Vec<usize>,
}

impl Program {
    /// `None` if it needs more than so many `slots`.
    fn new(graph: &Graph, slots: usize) -> Option<Program> {
        let mut last_readers = vec![0; graph.nodes().len()];
        for (index, node) in graph.nodes().iter().enumerate() {
            node.terms().into_iter().for_each(|(operand, _)| last_readers[operand] = index);
        }
        graph.outputs().iter().for_each(|&node| last_readers[node] = usize::MAX);
        let mut slot_of: Vec<usize> = (0..graph.inputs()).collect();
        let mut free: Vec<usize> = (graph.inputs()..slots).rev().collect();
        let mut steps = Vec::new();
        for (index, node) in graph.nodes().iter().enumerate().skip(graph.inputs()) {
            for (operand, _) in node.terms() {
                if last_readers[operand] == index && !free.contains(&slot_of[operand]) {
                    free.push(slot_of[operand]);
                }
            }
            let slot = free.pop()?;
            steps.push((node.renumbered(&slot_of), slot));
            slot_of.push(slot);
        }
        Some(Program { steps, outputs: graph.outputs().iter().map(|&node| slot_of[node]).collect() })
    }

    /// Runs the graph down the columns of the block in the first N slots. Outputs that it lacks are zero.
    fn run<const N: usize>(&self, slots: &mut [[i32; N]]) -> Square<N> {
        for &(node, slot) in &self.steps {
            slots[slot] = match node {
                Node::Add(a, b) => both(&slots[a], &slots[b], i32::wrapping_add),
                Node::Sub(a, b) => both(&slots[a], &slots[b], i32::wrapping_sub),
                Node::Floor(a, offset, bits) => each(&slots[a], |value| value.wrapping_add(offset as i32) >> bits),
                Node::Shift(a, bits) => each(&slots[a], |value| value << bits),
                Node::Neg(a) => each(&slots[a], i32::wrapping_neg),
                Node::Zero => [0; N],
                Node::Input | Node::Halve(..) | Node::Times(..) | Node::Saturate(_) => {
                    unreachable!("-roundF has no such step")
                }
            };
        }
        from_fn(|k| self.outputs.get(k).map_or([0; N], |&slot| slots[slot]))
    }
}

#[inline(always)]
fn each<const N: usize>(line: &[i32; N], operation: impl Fn(i32) -> i32) -> [i32; N] {
    both(line, line, |value, _| operation(value))
}

#[inline(always)]
fn both<const N: usize>(a: &[i32; N], b: &[i32; N], operation: impl Fn(i32, i32) -> i32) -> [i32; N] {
    let mut result = [0; N];
    for lane in 0..N {
        result[lane] = operation(a[lane], b[lane]);
    }
    result
}

fn transpose<const N: usize>(from: &Square<N>, to: &mut [[i32; N]]) {
    for (y, row) in to[..N].iter_mut().enumerate() {
        for x in 0..N {
            row[x] = from[x][y];
        }
    }
}

pub struct RoundedLines<const N: usize> {
    passes: [Program; 2],
    /// No value of either pass leaves 32 bits if no input is larger than this.
    largest_input: i64,
    wide: Rounded<N>,
}

/// Half of the range is left for what rounding and offsets add.
fn largest_input([first, second]: &[Graph; 2]) -> Option<i64> {
    const HALF_RANGE: f64 = (1 << 30) as f64;
    let addend = |node: &Node| match *node {
        Node::Floor(_, offset, bits) => (offset.abs() as f64).max(f64::from(bits).exp2()),
        Node::Shift(_, bits) => f64::from(bits).exp2(),
        _ => 0.0,
    };
    let slack = |graph: &Graph| peak(&graph.rounding_errors()) + graph.nodes().iter().map(addend).fold(0.0, f64::max);
    let gain = second.largest_gain();
    (slack(first) * gain + slack(second) < HALF_RANGE).then(|| (HALF_RANGE / (first.largest_gain() * gain)) as i64)
}

impl<const N: usize> RoundedLines<N> {
    /// `None` if the graph needs too many slots, or if its constants leave no room in 32 bits.
    pub fn of(plan: &RoundedPlan) -> Option<Self> {
        let [first, second] = plan.passes.each_ref().map(|graph| Program::new(graph, SLOTS * N));
        Some(RoundedLines {
            passes: [first?, second?],
            largest_input: largest_input(&plan.passes)?,
            wide: Rounded(plan.clone()),
        })
    }

    #[inline(never)]
    pub fn apply(&self, is_forward: bool, block: &Square<N>) -> Square<N> {
        let factors = self.wide.0.factors.as_deref();
        let mut slots = [[[0; N]; N]; SLOTS];
        let mut largest = 0;
        match factors.filter(|_| !is_forward) {
            // Most coefficients are zero, and stay so.
            Some(factors) => {
                let scaled = slots[0].as_flattened_mut().iter_mut().zip(block.as_flattened()).zip(factors);
                for ((slot, &coefficient), factor) in scaled.filter(|((_, coefficient), _)| **coefficient != 0) {
                    let value = factor.times(saturated(coefficient.into()));
                    (*slot, largest) = (value as i32, largest.max(value.abs()));
                }
            }
            None => {
                largest = block.as_flattened().iter().fold(0, |bits, value| bits | value.unsigned_abs()).into();
                if is_forward { transpose(block, &mut slots[0]) } else { slots[0] = *block }
            }
        }
        if largest > self.largest_input {
            return self.wide.apply(is_forward, block);
        }

        // The forward transform takes the rows first, and the inverse the columns.
        let slots = slots.as_flattened_mut();
        let half = self.passes[0].run(slots);
        transpose(&half, slots);
        let mut result = self.passes[1].run(slots);
        // Pruned lines are zero, although a graph that adds a constant makes something of them.
        let kept = self.passes[0].outputs.len();
        if kept < N {
            result.iter_mut().for_each(|row| row[kept..].fill(0));
        }
        if !is_forward {
            transpose(&{ result }, &mut result);
        }
        let values = result.as_flattened_mut().iter_mut();
        match factors {
            Some(factors) if is_forward => {
                values.zip(factors).for_each(|(value, factor)| *value = saturated(factor.times((*value).into())) as i32)
            }
            Some(_) => values.for_each(|value| *value = (*value).clamp(i16::MIN.into(), i16::MAX.into())),
            None => {}
        }
        result
    }
}

impl<L, const N: usize> Kernel<L> for RoundedLines<N> {
    const SIZE: usize = N;

    fn new(plan: &Plan) -> Option<Self> {
        let Method::Rounded(plan) = &plan.method else { return None };
        RoundedLines::of(plan)
    }

    #[inline(always)]
    fn run<D: Direction>(&self, source: InputBlock<D::Input>, target: OutputBlock<D::Output>) {
        in_longs::<D, N>(source, target, |block| self.apply(D::IS_FORWARD, block));
    }
}
