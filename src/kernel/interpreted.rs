//! Runs any flow graph node by node, on eight columns at a time in 32-bit lanes. It serves users' matrices, every K,
//! every size, Chen's DCT and the raw transforms.

use super::block::{Sample, Source, Target};
use super::cpu::Cpu;
use super::level::Level;
use super::precision::{output_range, residual_peak};
use super::routine::{Kernel, Routine};
use super::vector::{Long, Vector};
use crate::transform::Definition;
use crate::transform::graph::{Graph, Node};
use crate::transform::lane::Lane;
use crate::transform::matrix::{Matrix, peak};
use std::mem::MaybeUninit;

/// Nodes live on the stack, this many for every 8 points. A larger graph is slower than the dense kernel anyway.
const SLOTS: usize = 64;
/// The fractional bits of a graph's multipliers, which are all at most 1.
const FACTOR_BITS: u32 = 30;

#[derive(Clone, Copy)]
enum Step {
    /// a + b * factor. One form for every addition, shift and negation keeps the loop free of jumps.
    Sum(u8, u8, i32),
    Times(u8, i32),
}

pub struct Interpreted {
    size: usize,
    inputs: usize,
    steps: Vec<Step>,
    /// The slot of each output. Those past the last point to a zero.
    outputs: [u8; 32],
    /// Fractional bits that the values carry through the graph.
    fraction: u32,
    /// `None` for a raw transform.
    scale: Option<Scale>,
}

/// One constant for each coefficient, with `shift` fractional bits, in rows padded to whole vectors.
struct Scale {
    factors: Vec<[i32; 8]>,
    shift: u32,
}

impl Scale {
    fn new(scales: &Matrix, size: usize) -> Scale {
        let shift = (30.0 - peak(scales.entries()).log2()).floor().clamp(0.0, 62.0) as u32;
        let padded = scales.resized(size, size.max(8));
        let fixed = |lanes: &[f64]| std::array::from_fn(|i| (lanes[i] * 2f64.powi(shift as i32)).round() as i32);
        Scale { factors: padded.entries().chunks(8).map(fixed).collect(), shift }
    }
}

impl Interpreted {
    fn new(graph: &Graph, fraction: u32, scales: Option<Matrix>) -> Option<Interpreted> {
        let size = graph.inputs().max(graph.outputs().len());
        let step = |node: &Node| match *node {
            Node::Input | Node::Zero => Step::Sum(0, 0, -1),
            Node::Add(a, b) => Step::Sum(a as u8, b as u8, 1),
            Node::Sub(a, b) => Step::Sum(a as u8, b as u8, -1),
            Node::Neg(a) => Step::Sum(a as u8, a as u8, -2),
            Node::Shift(a, bits) => Step::Sum(a as u8, a as u8, 1i32.checked_shl(bits).unwrap_or(0).wrapping_sub(1)),
            Node::Times(a, factor) => Step::Times(a as u8, (factor * f64::from(1 << FACTOR_BITS)).round() as i32),
        };
        (graph.nodes().len() < SLOTS * size.div_ceil(8)).then(|| Interpreted {
            size,
            inputs: graph.inputs(),
            steps: graph.nodes()[graph.inputs()..].iter().chain([&Node::Zero]).map(step).collect(),
            outputs: std::array::from_fn(|i| graph.outputs().get(i).map_or(graph.nodes().len(), |&node| node) as u8),
            fraction,
            scale: scales.map(|scales| Scale::new(&scales, size)),
        })
    }

    pub fn raw(graph: &Graph) -> Option<Interpreted> {
        Interpreted::new(graph, 0, None).filter(|_| graph.counts().mults == 0)
    }

    /// Additions are exact. A graph that multiplies or halves gets as many fractional bits as fit beside twice its peak.
    /// Also gives the worst error before the last rounding.
    pub fn forward(definition: &Definition, bit_depth: u32) -> Option<(Interpreted, f64)> {
        let graph = Some(definition.shown_graph()).filter(|_| definition.fast)?;
        let spare = 30.0 - (residual_peak(bit_depth) * graph.largest_gain().powi(2)).log2();
        let fraction = if graph.counts().mults == 0 { 0 } else { spare as u32 };
        let factor = definition.gain(bit_depth) / f64::from(1 << fraction);
        let scales = if definition.written.is_some() {
            definition.scales_after(graph, factor)
        } else {
            definition.scales(factor)
        };
        let plan = Interpreted::new(graph, fraction, Some(scales.clone())).filter(|_| spare >= 0.0)?;

        // The scale factors share one shift, so a row that is much longer than the others leaves its factor few bits.
        let gains = graph.matrix().row_gains();
        let roundings = rounding_errors(graph);
        let largest = residual_peak(bit_depth) * f64::from(1 << fraction);
        let error = |i: usize, j: usize| {
            let of_factor = (plan.factor(i, j) - scales[i][j]).abs() * gains[i] * gains[j] * largest;
            of_factor + (roundings[i] * gains[j] + roundings[j]) * scales[i][j]
        };
        let error = peak(Matrix::from_fn(gains.len(), gains.len(), error).entries());
        Some((plan, error))
    }

    /// What coefficient (i, j) is really scaled by.
    fn factor(&self, i: usize, j: usize) -> f64 {
        let used = |scale: &Scale| {
            f64::from(scale.factors.as_flattened()[i * self.size.max(8) + j]) / 2f64.powi(scale.shift as i32)
        };
        self.scale.as_ref().map_or(1.0, used)
    }

    /// The steps of a graph file, backwards. Its halvings need every node whole, so the largest node sets the fraction.
    fn written_inverse(definition: &Definition, graph: &Graph, bit_depth: u32) -> Option<Interpreted> {
        let columns = graph.matrix();
        let weights = graph.weights();
        let nodes = Matrix::from_fn(weights.len(), graph.inputs(), |node, input| weights[node][input]);
        let nodes_from_samples = &nodes * &columns.transposed().pseudo_inverse()?.transposed();
        let spare = 30.0 - (output_range(definition, bit_depth) * peak(&nodes_from_samples.row_gains()).powi(2)).log2();
        let step = spare.floor().exp2();
        let scales = definition.scales_before(graph, step / definition.gain(bit_depth));
        let plan = Interpreted::new(graph, spare as u32, Some(scales.clone())).filter(|_| spare >= 0.0)?;

        let off = Matrix::from_fn(scales.height(), scales.width(), |i, j| plan.factor(i, j) - scales[i][j]);
        let of_input = 0.5 + 32768.0 * peak(off.entries());
        let gain = peak(&columns.row_gains());
        let error = (of_input * gain * gain + peak(&rounding_errors(graph)) * (gain + 1.0)) / step;
        Some(plan).filter(|_| error < 0.25)
    }

    /// Rounding each scaled coefficient must cost less than 1/16 in any output. Every factor is at most 2^18 and keeps
    /// 30 bits below that, so the factors' own rounding costs at most 8/16 more.
    pub fn inverse(definition: &Definition, bit_depth: u32) -> Option<Interpreted> {
        if let Some(written) = definition.written_inverse() {
            return Interpreted::written_inverse(definition, written.graph(), bit_depth);
        }
        let graph = (definition.fast && definition.is_orthogonal()).then(|| definition.graph.transposed())?;
        // Wrapping does additions no harm, but the operands of a multiplication must be whole.
        let growth = if definition.is_multiplierless() { 1.0 } else { 4.0 };
        let fraction = 30 - (growth * output_range(definition, bit_depth)).log2().ceil() as u32;
        let step = f64::from(1 << fraction);
        let error = peak(&definition.matrix.transposed().row_gains()).powi(2) * 0.5 / step;
        let scales = definition.scales(step / definition.gain(bit_depth));
        Interpreted::new(&graph, fraction, Some(scales)).filter(|_| error < 1.0 / 16.0)
    }

    pub fn routine<I: Sample, O: Sample, const FORWARD: bool>(self, cpu: Cpu) -> Routine<I, O> {
        match self.size {
            4 => Routine::new::<_, FORWARD>(Sized::<4, 1>(self), cpu),
            8 => Routine::new::<_, FORWARD>(Sized::<8, 1>(self), cpu),
            16 => Routine::new::<_, FORWARD>(Sized::<16, 2>(self), cpu),
            _ => Routine::new::<_, FORWARD>(Sized::<32, 4>(self), cpu),
        }
    }

    /// Replaces the rows of `column` by the graph's outputs.
    #[inline(always)]
    fn apply<V: Long>(&self, column: &mut [V], slots: &mut [MaybeUninit<V>]) {
        assert!(self.inputs + self.steps.len() <= slots.len() && self.inputs <= column.len());
        for (slot, &row) in slots.iter_mut().zip(&*column) {
            slot.write(row);
        }
        // SAFETY: operands and outputs name earlier nodes, whose slots are written by then. Clearing all slots
        // first would take as long as running a small graph.
        let read = |slots: &[MaybeUninit<V>], node: u8| unsafe { slots.get_unchecked(usize::from(node)).assume_init() };
        for (i, step) in self.steps.iter().enumerate() {
            let value = match *step {
                Step::Sum(a, b, factor) => read(slots, a) + read(slots, b).mul_low(V::splat(factor)),
                Step::Times(a, factor) => read(slots, a).scaled(V::splat(factor), FACTOR_BITS),
            };
            slots[self.inputs + i].write(value);
        }
        for (row, &node) in column.iter_mut().zip(&self.outputs) {
            *row = read(slots, node);
        }
    }
}

/// For each output, the most that the rounded products and halvings of one pass move it, in units of the last bit.
fn rounding_errors(graph: &Graph) -> Vec<f64> {
    let mut errors: Vec<f64> = Vec::new();
    for node in graph.nodes() {
        let inherited: f64 = node.terms().into_iter().map(|(operand, factor)| errors[operand] * factor.abs()).sum();
        errors.push(inherited + if matches!(node, Node::Times(..)) { 0.5 } else { 0.0 });
    }
    graph.outputs().iter().map(|&node| errors[node]).collect()
}

/// N points, in `TILES` x `TILES` tiles of 8x8.
struct Sized<const N: usize, const TILES: usize>(Interpreted);

impl<I: Sample, O: Sample, const N: usize, const TILES: usize, const FORWARD: bool> Kernel<I, O, FORWARD>
    for Sized<N, TILES>
{
    const SIZE: usize = N;

    #[inline(always)]
    fn run<L: Level>(&self, source: Source<I>, target: Target<O>) {
        let plan = &self.0;
        // Indexed by tile column, tile row, then row.
        let mut tiles = [[[L::Long::splat(0); 8]; TILES]; TILES];
        let mut slots = [[MaybeUninit::uninit(); SLOTS]; TILES];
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
        each_row!(|x, y, row| *row = I::to_long(source.read_tile::<N>(y, x)));
        match &plan.scale {
            Some(scale) if !FORWARD => {
                let (factors, shift) = (&scale.factors[..N * TILES], scale.shift);
                each_row!(|x, y, row| *row = row.saturated().scaled(Vector::from_i32(factors[y * TILES + x]), shift));
            }
            _ => each_row!(|x, y, row| *row = row.shift_left(plan.fraction)),
        }
        for _ in 0..2 {
            for column in &mut tiles {
                plan.apply(column.as_flattened_mut(), slots.as_flattened_mut());
            }
            for x in 0..TILES {
                tiles[x][x] = L::Long::transposed(tiles[x][x]);
                for y in 0..x {
                    (tiles[x][y], tiles[y][x]) = (L::Long::transposed(tiles[y][x]), L::Long::transposed(tiles[x][y]));
                }
            }
        }
        match &plan.scale {
            Some(scale) if FORWARD => {
                let (factors, shift) = (&scale.factors[..N * TILES], scale.shift);
                each_row!(|x, y, row| *row = row.scaled(Vector::from_i32(factors[y * TILES + x]), shift).saturated());
            }
            _ => each_row!(|x, y, row| *row = row.shift_right_rounded(plan.fraction)),
        }
        each_row!(|x, y, row| target.write_tile::<N>(y, x, O::from_long(*row)));
    }
}
