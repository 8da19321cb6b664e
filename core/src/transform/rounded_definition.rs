//! What `-roundF` takes from a transform's definition: its graphs, the entries of D, and the bounds that depend on D.

use super::definition::Definition;
use super::graph::Graph;
use super::matrix::{Matrix, peak};
use super::rounding::{MAX_NODES, Rounding, output_errors};

/// Of the evaluator's 64. Two are spare, since the bounds are worked out in floating point.
const WORD_BITS: i32 = 62;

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
