//! From a list of steps to a graph that every other part of mrdct accepts, and its near relatives.

use super::steps::{Kind, Space, Step};
use crate::spec::file::{self, Content, FileGraph};
use crate::transform::graph::{Graph, Signal};
use crate::transform::matrix::Matrix;
use crate::transform::steps;

/// The same graph with rows `row` and `row + 1` exchanged.
pub fn with_rows_exchanged(graph: &Graph, row: usize) -> Graph {
    let mut order: Vec<usize> = (0..graph.outputs().len()).collect();
    order.swap(row, row + 1);
    graph.with_outputs(&order)
}

/// Its mirror image, if that is another transform. Intra residuals grow away from the edge that predicts them.
pub fn reflected(graph: &Graph) -> Option<Graph> {
    let reflected =
        Graph::record(graph.inputs(), |inputs| graph.apply(&inputs.iter().rev().copied().collect::<Vec<Signal>>()));
    reflected.with_shifts_joined().filter(|reflected| !are_alike(reflected, graph))
}

/// Whether the two differ at most in the signs and scales of their rows.
fn are_alike(a: &Graph, b: &Graph) -> bool {
    let [ours, theirs] = [a, b].map(|graph| graph.matrix().normalised());
    let cosines = &ours * &theirs.transposed();
    (0..ours.height()).all(|k| cosines[k][k].abs() > 1.0 - 1e-9)
}

fn graph_of(steps: &[Step], space: &Space) -> Graph {
    Graph::record(space.size, |inputs| {
        let mut registers: Vec<Signal> = inputs.to_vec();
        for step in steps {
            let (to, from, factor) = (usize::from(step.to), usize::from(step.from), f64::from(step.factor()));
            let old = registers[to];
            registers[to] = old + steps::scaled(registers[from], factor);
            if step.kind == Kind::Rotate {
                registers[from] = registers[from] - steps::scaled(old, factor);
            }
        }
        registers[..space.keep].to_vec()
    })
}

/// With its rows in the order of their variance. `None` if a graph file of it would be refused, or if it breaks a
/// condition that the proxy checks only roughly.
pub fn accepted(steps: &[Step], space: &Space, covariance: &Matrix) -> Option<Graph> {
    let graph = graph_of(steps, space).with_shifts_joined()?;
    let rows = graph.matrix();
    let sorted = graph.with_outputs(&by_variance(&rows, covariance));
    let Ok(Content::Graph(FileGraph { exact: graph, .. })) = file::parse(&sorted.text()) else { return None };
    let is_sound = graph.inputs() == space.size
        && graph.growth() <= space.max_growth
        && (!space.is_orthogonal || rows.has_orthogonal_rows());
    is_sound.then_some(graph)
}

/// The rows from the highest variance to the lowest, as a codec's scan expects them.
pub fn by_variance(rows: &Matrix, covariance: &Matrix) -> Vec<usize> {
    let unit = rows.normalised();
    let variances = &(&unit * covariance) * &unit.transposed();
    let mut order: Vec<usize> = (0..rows.height()).collect();
    order.sort_by(|&a, &b| variances[b][b].total_cmp(&variances[a][a]));
    order
}
