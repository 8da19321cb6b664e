//! From a list of steps to a graph that every other part of mrdct accepts, and its near relatives.

use super::steps::{Kind, Space, Step};
use mrdct_core::spec::file::{self, Content};
use mrdct_core::transform::Definition;
use mrdct_core::transform::catalogue::dct;
use mrdct_core::transform::graph::{Graph, Signal};
use mrdct_core::transform::matrix::Matrix;
use mrdct_core::transform::{points, steps};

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

/// `None` if a graph file of it would be refused, or if it breaks a condition that the proxy checks only roughly.
pub fn checked(graph: &Graph, space: &Space) -> Option<Graph> {
    let Ok(Content::Graphs(mut read)) = file::parse(&graph.text()) else { return None };
    let graph = read.pop()?.exact;
    let is_sound = graph.inputs() == points(space.size)
        && graph.growth() <= space.max_growth
        && (!space.is_orthogonal || graph.matrix().has_orthogonal_rows());
    is_sound.then_some(graph)
}

/// With its rows in the order of their variance.
pub fn accepted(steps: &[Step], space: &Space, covariance: &Matrix) -> Option<Graph> {
    let graph = graph_of(steps, space).with_shifts_joined()?;
    checked(&graph.with_outputs(&by_variance(&graph.matrix(), covariance)), space)
}

/// Lifting steps whose coefficient k ends in register `order[k]`, with the signs of the DCT's rows, which `-enc` needs.
/// A register changes its sign for nothing where a step subtracts, so few outputs are left to negate.
pub fn like_dct(steps: &[Step], space: &Space, order: &[usize]) -> Option<Graph> {
    let cosines = &graph_of(steps, space).with_outputs(order).matrix() * &dct(space.size).transposed();
    let mut wanted = vec![1.0; space.size];
    order.iter().enumerate().for_each(|(k, &register)| wanted[register] = cosines[k][k].signum());
    let graph = Graph::record(space.size, |inputs| {
        let (mut registers, mut signs): (Vec<Signal>, Vec<f64>) = (inputs.to_vec(), vec![1.0; space.size]);
        for step in steps {
            let (to, from) = (usize::from(step.to), usize::from(step.from));
            let factor = f64::from(step.factor()) * signs[to] * signs[from];
            if factor < 0.0 && signs[to] != wanted[to] {
                (registers[to], signs[to]) = (steps::scaled(registers[from], -factor) - registers[to], wanted[to]);
            } else {
                registers[to] = registers[to] + steps::scaled(registers[from], factor);
            }
        }
        order.iter().map(|&register| steps::scaled(registers[register], signs[register] * wanted[register])).collect()
    });
    let has_inverse = |graph: &Graph| Definition::of_steps(graph, space.size).is_some_and(|it| it.has_inverse_graph());
    checked(&graph, space).filter(has_inverse)
}

/// The rows from the highest variance to the lowest, as a codec's scan expects them.
pub fn by_variance(rows: &Matrix, covariance: &Matrix) -> Vec<usize> {
    let unit = rows.normalised();
    let variances = &(&unit * covariance) * &unit.transposed();
    let mut order: Vec<usize> = (0..rows.height()).collect();
    order.sort_by(|&a, &b| variances[b][b].total_cmp(&variances[a][a]));
    order
}
