//! `-roundF`: a transform as a chip runs it, with F fractional bits and every halving rounded down.

use super::graph::{Graph, Node, Signal};
use super::lane::{Lane, RealLane};
use super::matrix::peak;

pub const MAX_FRACTION: u32 = 8;
/// The evaluator keeps so many nodes on the stack. Each pass adds up to one to the graph's for each point.
pub const MAX_NODES: usize = 2048;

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
    numerator: i64,
    shift: u32,
}

impl Factor {
    pub fn new(scale: f64) -> Factor {
        let exponent = (scale.to_bits() >> 52) as i32 - 1023;
        let shift = (39 - exponent).clamp(0, 126);
        Factor { numerator: (scale * 2f64.powi(shift)).round() as i64, shift: shift as u32 }
    }

    /// The nearest integer. A tie goes up: the magnitude outweighs the factor's own rounding, which would else decide it.
    #[inline]
    pub fn times(self, value: i64) -> i64 {
        let value = i128::from(value);
        ((value * i128::from(self.numerator) + value.abs() + (1 << self.shift >> 1)) >> self.shift) as i64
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

    /// One, in units of the last fractional bit.
    pub(super) fn unit(&self) -> f64 {
        1f64.shift_left(self.fraction)
    }

    /// The most that a restored sample is from the exact one, before its fractional bits are rounded away.
    pub fn inverse_error(&self) -> Option<f64> {
        let inverse = self.inverse.as_ref()?;
        let (gain, error) = (peak(&inverse.matrix().row_gains()), peak(&output_errors(inverse)));
        Some((0.5 * gain * gain + error * gain + error) / self.unit())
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
