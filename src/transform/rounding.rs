//! `-roundF`: a transform as a chip runs it, with F fractional bits and every halving rounded down.

use super::definition::Definition;
use super::graph::{Graph, Node, Signal};
use super::lane::{Lane, RealLane};
use super::matrix::{Matrix, peak};

pub const MAX_FRACTION: u32 = 8;
/// The evaluator keeps so many nodes on the stack. Each pass adds up to one to the graph's for each point.
pub const MAX_NODES: usize = 2048;
/// Of the evaluator's 64. Two are spare, since the bounds are worked out in floating point.
const WORD_BITS: i32 = 62;

#[derive(Debug, Clone)]
pub struct Rounding {
    /// F.
    pub fraction: u32,
    pub forward: Graph,
    /// `None` where the inverse multiplies.
    pub inverse: Option<Graph>,
    /// Whether the inverse restores the forward graph's input bit for bit.
    pub is_lossless: bool,
}

/// One entry of D in two dimensions: 40 significant bits, over 2 to the power `shift`.
#[derive(Debug, Clone, Copy)]
pub struct Factor {
    numerator: i128,
    shift: u32,
}

impl Factor {
    pub fn new(scale: f64) -> Factor {
        let exponent = (scale.to_bits() >> 52) as i32 - 1023;
        let shift = (39 - exponent).clamp(0, 126);
        Factor { numerator: (scale * 2f64.powi(shift)).round() as i128, shift: shift as u32 }
    }

    /// The nearest integer. A tie goes up: the magnitude outweighs the factor's own rounding, which would else decide it.
    pub fn times(self, value: i64) -> i64 {
        let value = i128::from(value);
        ((value * self.numerator + value.abs() + (1 << self.shift >> 1)) >> self.shift) as i64
    }
}

/// `graph`, and then each output rounded by `bits`, with ties going up.
pub fn with_rounded_outputs<'s>(graph: &Graph, inputs: &[Signal<'s>], bits: u32) -> Vec<Signal<'s>> {
    if bits == 0 {
        return graph.apply(inputs);
    }
    let half: i64 = 1 << bits >> 1;
    // Where the first input reaches all outputs alike, one addition there serves them all.
    let matrix = graph.matrix();
    let shared = (half as f64 / matrix[0][0]) as i64;
    if graph.is_exact() && matrix.rows().all(|row| row[0] * shared as f64 == half as f64) {
        let inputs = [&[inputs[0].floored(shared, 0)], &inputs[1..]].concat();
        return graph.apply(&inputs).into_iter().map(|output| output.floored(0, bits)).collect();
    }
    graph.apply(inputs).into_iter().map(|output| output.floored(half, bits)).collect()
}

impl Rounding {
    /// `written` is the graph with all its rows, if the definition comes from steps. Otherwise nothing in it halves.
    pub fn new(definition: &Definition, written: Option<&Graph>, fraction: u32) -> Rounding {
        let keep = definition.keep();
        let halves = written.filter(|written| !written.is_exact());
        let undone = written.filter(|_| halves.is_some() || !definition.is_orthogonal()).and_then(Graph::undone);
        let is_lossless = undone.is_some() && keep == definition.size();
        let inverse = match (undone, halves) {
            (Some(undone), _) => Some(undone.with_first_inputs(keep)),
            (None, Some(written)) if definition.is_orthogonal() => {
                Some(written.transposed().rounding_down().with_first_inputs(keep))
            }
            _ if definition.is_orthogonal() => Some(definition.graph.transposed()),
            _ => definition.inverse_steps().map(|steps| steps.rounding_down()),
        };
        let forward = written.map_or(definition.graph.clone(), |written| written.pruned(keep));
        Rounding { fraction, forward, inverse, is_lossless }
    }

    /// The graphs for the rows, and then for the columns.
    pub fn forward_passes(&self) -> [Graph; 2] {
        let first = Graph::record(self.forward.inputs(), |samples| {
            self.forward.apply(&samples.iter().map(|sample| sample.shift_left(self.fraction)).collect::<Vec<Signal>>())
        });
        [first, self.forward.clone()]
    }

    /// The graphs for the columns, and then for the rows.
    pub fn inverse_passes(&self) -> Option<[Graph; 2]> {
        let inverse = self.inverse.as_ref()?;
        let last = Graph::record(inverse.inputs(), |inputs| with_rounded_outputs(inverse, inputs, self.fraction));
        Some([inverse.clone(), last])
    }

    fn unit(&self) -> f64 {
        1f64.shift_left(self.fraction)
    }

    /// K x K: from the forward passes' results to coefficients, which are `gain` times orthonormal ones.
    pub fn scales_after(&self, definition: &Definition, gain: f64) -> Matrix {
        definition.scales_after(&self.forward, gain / self.unit())
    }

    /// The way back, to the inverse passes' inputs.
    pub fn scales_before(&self, definition: &Definition, gain: f64) -> Option<Matrix> {
        Some(definition.scales_before(self.inverse.as_ref()?, self.unit() / gain))
    }

    /// The most that an orthonormal coefficient is from the exact one, before it is rounded to HEVC's scale.
    pub fn forward_error(&self, definition: &Definition) -> f64 {
        let (gains, errors) = (self.forward.matrix().row_gains(), output_errors(&self.forward));
        let scales = self.scales_after(definition, 1.0);
        let error = |i: usize, j: usize| (gains[i] * errors[j] + errors[i]) * scales[i][j];
        peak(Matrix::from_fn(gains.len(), gains.len(), error).entries())
    }

    /// The most that a restored sample is from the exact one, before its fractional bits are rounded away.
    pub fn inverse_error(&self) -> Option<f64> {
        let inverse = self.inverse.as_ref()?;
        let (gain, error) = (peak(&inverse.matrix().row_gains()), peak(&output_errors(inverse)));
        Some((0.5 * gain * gain + error * gain + error) / self.unit())
    }

    /// Why the evaluator cannot run it at every bit depth, if so. Any 16-bit sample or coefficient may come in.
    pub fn excess(&self, definition: &Definition) -> Option<String> {
        let before = self.scales_before(definition, definition.gain(12)).map(|scales| peak(scales.entries()));
        [Some((&self.forward, self.unit())), self.inverse.as_ref().zip(before)].into_iter().flatten().find_map(
            |(graph, scale)| {
                let nodes = graph.nodes().len() + definition.size();
                if nodes > MAX_NODES {
                    return Some(format!("its graph has {nodes} nodes; the limit for -roundF is {MAX_NODES}"));
                }
                let (gain, error) = (graph.largest_gain(), peak(&graph.rounding_errors()));
                let bits = (((32768.0 * scale + 1.0) * gain + error) * gain + error).log2().ceil() as i32 + 1;
                (bits > WORD_BITS).then(|| format!("its words could need {bits} bits; the limit is {WORD_BITS}"))
            },
        )
    }
}

/// For each output of one pass, the most that rounding moves it.
pub fn output_errors(graph: &Graph) -> Vec<f64> {
    let errors = graph.rounding_errors();
    graph.outputs().iter().map(|&node| errors[node]).collect()
}

impl Graph {
    /// Each exact halving becomes an arithmetic shift.
    pub fn rounding_down(&self) -> Graph {
        self.with_nodes(|node| if let Node::Halve(a, bits) = node { Node::Floor(a, 0, bits) } else { node })
    }

    /// The reverse, without the offsets.
    pub fn halving_exactly(&self) -> Graph {
        self.with_nodes(|node| if let Node::Floor(a, _, bits) = node { Node::Halve(a, bits) } else { node })
    }
}
