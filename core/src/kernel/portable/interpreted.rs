//! Runs any flow graph step by step, on eight columns at a time.

use crate::kernel::call::block::{InputBlock, OutputBlock, Sample};
use crate::kernel::call::entry::{Direction, Kernel, Level};
use crate::kernel::plan::Plan;
use crate::kernel::plan::graph::{SLOTS, Scale};
use crate::kernel::vector::{Long, RowVector, ShiftCounts, Vector, eight};
use crate::transform::graph::{Graph, Node};
use crate::transform::lane::Lane;
use std::mem::MaybeUninit;

/// The fractional bits of a graph's multipliers, which are all at most 1.
const FACTOR_BITS: u32 = 30;

#[derive(Clone, Copy)]
enum Scaling {
    ShiftLeft(u32),
    Halve(u32),
    Times(i32),
}

/// The next slot becomes slot `base`, plus `signs` times slot `term` scaled. One form for all keeps the loop short.
struct Step {
    /// Of the shift, or of all but the last halving.
    counts: ShiftCounts,
    signs: ShiftCounts,
    /// Both as offsets in bytes.
    base: usize,
    term: usize,
    scaling: Scaling,
}

/// A graph as steps. The slots hold the inputs, a zero, and then the result of each step.
pub struct Program {
    inputs: usize,
    steps: Vec<Step>,
    /// The offset of each output. Those past the last point to the zero.
    outputs: [usize; 32],
}

/// Eight 32-bit lanes, on every level.
const SLOT_BYTES: usize = 32;

/// The node that `node` is a multiple of, and how it is scaled.
fn as_term(graph: &Graph, node: usize) -> (usize, Scaling) {
    match graph.nodes()[node] {
        Node::Shift(operand, bits) => (operand, Scaling::ShiftLeft(bits)),
        Node::Halve(operand, bits) => (operand, Scaling::Halve(bits)),
        Node::Times(operand, factor) => {
            (operand, Scaling::Times((factor * f64::from(1 << FACTOR_BITS)).round() as i32))
        }
        _ => (node, Scaling::ShiftLeft(0)),
    }
}

impl Program {
    /// A shift or a product is a part of the addition that takes it, and a step of its own only where it must be.
    pub fn new(graph: &Graph) -> Program {
        let zero = graph.nodes().len();
        let mut is_needed: Vec<bool> = (0..=zero).map(|node| graph.outputs().contains(&node)).collect();
        let mut sums = Vec::new();
        for node in (graph.inputs()..zero).rev() {
            let (base, sign, (term, scaling)) = match graph.nodes()[node] {
                _ if !is_needed[node] => continue,
                Node::Add(a, b) if as_term(graph, b).0 == b => (b, 1, as_term(graph, a)),
                Node::Add(a, b) => (a, 1, as_term(graph, b)),
                Node::Sub(a, b) => (a, -1, as_term(graph, b)),
                Node::Neg(a) => (zero, -1, as_term(graph, a)),
                Node::Shift(..) | Node::Halve(..) | Node::Times(..) => (zero, 1, as_term(graph, node)),
                Node::Input | Node::Zero => (zero, 1, (zero, Scaling::ShiftLeft(0))),
                Node::Floor(..) | Node::Saturate(_) => unreachable!("no such plan rounds as a chip does"),
            };
            is_needed[base] = true;
            is_needed[term] = true;
            sums.push((node, base, sign, term, scaling));
        }

        let mut offsets: Vec<usize> = (0..=zero).map(|node| node.min(graph.inputs()) * SLOT_BYTES).collect();
        let mut steps = Vec::new();
        for (node, base, sign, term, scaling) in sums.into_iter().rev() {
            let bits = match scaling {
                Scaling::ShiftLeft(bits) => bits,
                Scaling::Halve(bits) => bits - 1,
                Scaling::Times(_) => 0,
            };
            let (base, term) = (offsets[base], offsets[term]);
            steps.push(Step { counts: ShiftCounts::new(bits), signs: ShiftCounts([sign; 16]), base, term, scaling });
            offsets[node] = (graph.inputs() + steps.len()) * SLOT_BYTES;
        }
        let outputs = std::array::from_fn(|i| offsets[graph.outputs().get(i).map_or(zero, |&node| node)]);
        Program { inputs: graph.inputs(), steps, outputs }
    }

    /// Replaces the rows of `column` by the graph's outputs.
    ///
    /// The slots are neither cleared first nor indexed with checks. With both, a graph of 8 points takes 1.5 times as long.
    #[inline(always)]
    pub fn run<V: Long, const TILES: usize>(&self, column: &mut [V]) {
        assert!(
            size_of::<V>() == SLOT_BYTES && self.inputs <= 8 * TILES && self.inputs + self.steps.len() < SLOTS * TILES
        );
        let mut slots = [[MaybeUninit::<V>::uninit(); SLOTS]; TILES];
        let slots = slots.as_mut_ptr().cast::<V>();
        // SAFETY: every offset of a program is that of an input, the zero or an earlier step, and those are written.
        let read = |offset: usize| unsafe { slots.byte_add(offset).read() };
        // SAFETY: the inputs, the zero and the steps all fit, as just checked.
        let write = |slot: usize, value: V| unsafe { slots.add(slot).write(value) };
        for row in 0..8 * TILES {
            write(row, column[row]);
        }
        write(self.inputs, V::splat(0));
        let mut last = self.inputs;
        for step in &self.steps {
            let term = read(step.term);
            let term = if let Scaling::ShiftLeft(_) = step.scaling {
                term.shift_left_by(&step.counts)
            } else if let Scaling::Times(factor) = step.scaling {
                term.scaled(V::splat(factor), FACTOR_BITS)
            } else {
                term.shift_right_by(&step.counts).halved(1)
            };
            let signs = V::from_i32(eight!(lane => step.signs.0[lane]));
            last += 1;
            write(last, read(step.base) + term.times_signs(signs));
        }
        for row in 0..8 * TILES {
            column[row] = read(self.outputs[row]);
        }
    }
}

/// N points, in `TILES` x `TILES` tiles of 8x8.
pub struct Interpreted<const N: usize, const TILES: usize> {
    program: Program,
    fraction: u32,
    scale: Option<Scale>,
}

impl<L: Level, const N: usize, const TILES: usize> Kernel<L> for Interpreted<N, TILES> {
    const SIZE: usize = N;

    fn new(plan: &Plan) -> Option<Self> {
        let plan = plan.graph()?;
        Some(Interpreted { program: Program::new(&plan.graph), fraction: plan.fraction, scale: plan.scale.clone() })
    }

    #[inline(always)]
    fn run<D: Direction>(&self, source: InputBlock<D::Input>, target: OutputBlock<D::Output>) {
        // Indexed by tile column, tile row, then row.
        let mut tiles = [[[L::Long::splat(0); 8]; TILES]; TILES];
        macro_rules! each_row {
            (|$x:ident, $y:ident, $row:ident| $body:expr) => {
                for $x in 0..TILES {
                    for $y in 0..N {
                        let $row = &mut tiles[$x][$y / 8][$y % 8];
                        $body;
                    }
                }
            };
        }
        each_row!(|x, y, row| *row = D::Input::to_long(source.read_tile::<N>(y, x)));
        match &self.scale {
            Some(scale) if !D::IS_FORWARD => {
                let factors = &scale.factors[..N * TILES];
                let shift = scale.shift;
                each_row!(|x, y, row| *row = row.saturated().scaled(RowVector::from_i32(factors[y * TILES + x]), shift));
            }
            _ => each_row!(|x, y, row| *row = row.shift_left(self.fraction)),
        }
        for _ in 0..2 {
            for column in &mut tiles {
                self.program.run::<_, TILES>(column.as_flattened_mut());
            }
            for x in 0..TILES {
                tiles[x][x] = L::Long::transposed(tiles[x][x]);
                for y in 0..x {
                    (tiles[x][y], tiles[y][x]) = (L::Long::transposed(tiles[y][x]), L::Long::transposed(tiles[x][y]));
                }
            }
        }
        match &self.scale {
            Some(scale) if D::IS_FORWARD => {
                let factors = &scale.factors[..N * TILES];
                let shift = scale.shift;
                each_row!(|x, y, row| *row = row.scaled(RowVector::from_i32(factors[y * TILES + x]), shift).saturated());
            }
            _ => each_row!(|x, y, row| *row = row.shift_right_rounded(self.fraction)),
        }
        each_row!(|x, y, row| target.write_tile::<N>(y, x, D::Output::from_long(*row)));
    }
}
