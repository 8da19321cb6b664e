//! The arithmetic of a flow graph in 32-bit lanes: its fractional bits, its scale factors, and the bounds on its error.
//! It serves users' matrices and graphs, every K, every size, Chen's DCT and the raw transforms.

use super::precision::{output_range, residual_peak};
use crate::transform::definition::{Algorithm, Definition};
use crate::transform::graph::{Graph, Node};
use crate::transform::matrix::{Matrix, peak};
use std::array::from_fn;

/// A graph has fewer nodes than this for every 8 points, so that they fit on the stack. A larger one would be slower
/// than the dense kernel anyway.
pub const SLOTS: usize = 64;

/// Columns go through the graph first, and then rows.
pub struct GraphPlan {
    pub graph: Graph,
    pub is_forward: bool,
    /// Fractional bits that the values carry through the graph.
    pub fraction: u32,
    /// `None` for a raw transform.
    pub scale: Option<Scale>,
}

/// One constant for each coefficient, with `shift` fractional bits, in rows padded to whole vectors.
#[derive(Clone)]
pub struct Scale {
    pub factors: Vec<[i32; 8]>,
    pub shift: u32,
}

impl Scale {
    fn new(scales: &Matrix, size: usize) -> Scale {
        let shift = (30.0 - peak(scales.entries()).log2()).floor().clamp(0.0, 62.0) as u32;
        let padded = scales.resized(size, size.max(8));
        let fixed = |lanes: &[f64]| from_fn(|i| (lanes[i] * 2f64.powi(shift as i32)).round() as i32);
        Scale { factors: padded.entries().chunks(8).map(fixed).collect(), shift }
    }

    /// The factors are symmetric, so the rows of tile (x, y) are also the columns of tile (y, x).
    pub fn tile<const WIDTH: usize>(&self, y: usize, x: usize) -> [[i32; WIDTH]; WIDTH] {
        let factors = self.factors.as_flattened();
        from_fn(|row| from_fn(|column| factors[(WIDTH * y + row) * factors.len().isqrt() + WIDTH * x + column]))
    }
}

impl GraphPlan {
    fn new(graph: &Graph, fraction: u32, scales: Option<Matrix>) -> Option<GraphPlan> {
        let mut plan = GraphPlan { graph: graph.clone(), is_forward: false, fraction, scale: None };
        plan.scale = scales.map(|scales| Scale::new(&scales, plan.size()));
        (graph.nodes().len() < SLOTS * plan.size().div_ceil(8)).then_some(plan)
    }

    fn size(&self) -> usize {
        self.graph.inputs().max(self.graph.outputs().len())
    }

    pub fn keep(&self) -> usize {
        self.graph.inputs().min(self.graph.outputs().len())
    }

    pub fn raw(graph: &Graph) -> Option<GraphPlan> {
        // The levels differ in what a shift by 32 bits or more gives.
        if graph.is_exact() && graph.growth() < 32 { GraphPlan::new(graph, 0, None) } else { None }
    }

    /// Additions are exact. A graph that multiplies or halves gets as many fractional bits as fit beside twice its peak.
    /// Also gives the worst error before the last rounding.
    pub fn forward(definition: &Definition, bit_depth: u32) -> Option<(GraphPlan, f64)> {
        let graph = definition.is_fast().then_some(&definition.graph)?;
        let spare = 30.0 - (residual_peak(bit_depth) * graph.largest_gain().powi(2)).log2();
        if spare < 0.0 {
            return None;
        }
        let fraction = if graph.is_exact() { 0 } else { spare as u32 };
        let factor = definition.gain(bit_depth) / f64::from(1 << fraction);
        let scales = if definition.algorithm == Algorithm::Steps {
            definition.scales_after(graph, factor)
        } else {
            definition.scales(factor)
        };
        let plan = GraphPlan::new(graph, fraction, Some(scales.clone()))?;

        // The scale factors share one shift, so a row that is much longer than the others leaves its factor few bits.
        let gains = graph.matrix().row_gains();
        let roundings = rounding_errors(graph);
        let largest = residual_peak(bit_depth) * f64::from(1 << fraction);
        let error = |i: usize, j: usize| {
            let of_factor = (plan.factor(i, j) - scales[i][j]).abs() * gains[i] * gains[j] * largest;
            of_factor + (roundings[i] * gains[j] + roundings[j]) * scales[i][j]
        };
        let error = peak(Matrix::from_fn(gains.len(), gains.len(), error).entries());
        Some((GraphPlan { is_forward: true, ..plan }, error))
    }

    /// What coefficient (i, j) is really scaled by.
    fn factor(&self, i: usize, j: usize) -> f64 {
        let used = |scale: &Scale| {
            f64::from(scale.factors.as_flattened()[i * self.size().max(8) + j]) / 2f64.powi(scale.shift as i32)
        };
        self.scale.as_ref().map_or(1.0, used)
    }

    /// The steps of a graph file, backwards. Its halvings need every node whole, so the largest node sets the fraction.
    fn inverse_of_steps(definition: &Definition, graph: &Graph, bit_depth: u32) -> Option<GraphPlan> {
        let columns = graph.matrix();
        let weights = graph.weights();
        let nodes = Matrix::from_fn(weights.len(), graph.inputs(), |node, input| weights[node][input]);
        let nodes_from_samples = &nodes * &columns.transposed().pseudo_inverse()?.transposed();
        let spare = 30.0 - (output_range(definition, bit_depth) * peak(&nodes_from_samples.row_gains()).powi(2)).log2();
        if spare < 0.0 {
            return None;
        }
        let step = spare.floor().exp2();
        let scales = definition.scales_before(graph, step / definition.gain(bit_depth));
        let plan = GraphPlan::new(graph, spare as u32, Some(scales.clone()))?;

        let off = Matrix::from_fn(scales.height(), scales.width(), |i, j| plan.factor(i, j) - scales[i][j]);
        let of_input = 0.5 + 32768.0 * peak(off.entries());
        let gain = peak(&columns.row_gains());
        let error = (of_input * gain * gain + peak(&rounding_errors(graph)) * (gain + 1.0)) / step;
        (error < 0.25).then_some(plan)
    }

    /// Rounding each scaled coefficient must cost less than 1/16 in any output. Every factor is at most 2^18 and keeps
    /// 30 bits below that, so the factors' own rounding costs at most 8/16 more.
    pub fn inverse(definition: &Definition, bit_depth: u32) -> Option<GraphPlan> {
        if let Some(steps) = definition.inverse_steps() {
            return GraphPlan::inverse_of_steps(definition, &steps, bit_depth);
        }
        let graph = (definition.is_fast() && definition.is_orthogonal()).then(|| definition.graph.transposed())?;
        // Wrapping does additions no harm, but the operands of a multiplication must be whole.
        let growth = if definition.is_multiplierless() { 1.0 } else { 4.0 };
        let fraction = 30 - (growth * output_range(definition, bit_depth)).log2().ceil() as u32;
        let step = f64::from(1 << fraction);
        let error = peak(&definition.matrix.transposed().row_gains()).powi(2) * 0.5 / step;
        let scales = definition.scales(step / definition.gain(bit_depth));
        if error < 1.0 / 16.0 { GraphPlan::new(&graph, fraction, Some(scales)) } else { None }
    }
}

/// For each output, the most that the rounded products and halvings of one pass move it, in units of the last bit.
fn rounding_errors(graph: &Graph) -> Vec<f64> {
    let mut errors: Vec<f64> = Vec::new();
    for node in graph.nodes() {
        let inherited: f64 = node.terms().into_iter().map(|(operand, factor)| errors[operand] * factor.abs()).sum();
        errors.push(inherited + if matches!(node, Node::Halve(..) | Node::Times(..)) { 0.5 } else { 0.0 });
    }
    graph.outputs().iter().map(|&node| errors[node]).collect()
}
