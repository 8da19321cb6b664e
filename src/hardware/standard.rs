//! HEVC's own transform in additions and shifts: its butterflies, and then products that share their terms.

use super::multiples;
use mrdct_core::transform::catalogue::hevc;
use mrdct_core::transform::graph::{Graph, Signal};
use mrdct_core::transform::lane::Lane;
use mrdct_core::transform::matrix::Matrix;
use mrdct_core::transform::rounding::with_rounded_outputs;
use mrdct_core::transform::{DST, points, sharing};

/// The rows whose numbers are odd multiples of `step`, on the differences that the butterflies leave for them.
fn odd_part(matrix: &Matrix, step: usize) -> Matrix {
    let size = matrix.width() / step / 2;
    Matrix::from_fn(size, size, |i, j| matrix[(2 * i + 1) * step][j])
}

/// By the cheaper of the two ways to share terms.
fn product<'s>(matrix: &Matrix, inputs: &[Signal<'s>]) -> Vec<Signal<'s>> {
    let usual = multiples::product(matrix);
    let shared = sharing::add_and_shift(matrix).filter(|shared| shared.counts().adds < usual.counts().adds);
    shared.unwrap_or(usual).apply(inputs)
}

/// The rows whose numbers are multiples of `step`.
fn forward<'s>(matrix: &Matrix, step: usize, x: &[Signal<'s>]) -> Vec<Signal<'s>> {
    if let [sum] = x {
        return vec![sum.shift_left(6)];
    }
    let pairs = || x.iter().zip(x.iter().rev()).take(x.len() / 2);
    let even = forward(matrix, 2 * step, &pairs().map(|(&a, &b)| a + b).collect::<Vec<Signal>>());
    let odd = product(&odd_part(matrix, step), &pairs().map(|(&a, &b)| a - b).collect::<Vec<Signal>>());
    even.into_iter().zip(odd).flat_map(|(even, odd)| [even, odd]).collect()
}

/// Not the forward graph reversed, which would share its terms where the words are longest.
fn inverse<'s>(matrix: &Matrix, step: usize, y: &[Signal<'s>]) -> Vec<Signal<'s>> {
    if let [mean] = y {
        return vec![mean.shift_left(6)];
    }
    let from = |first: usize| y.iter().copied().skip(first).step_by(2).collect::<Vec<Signal>>();
    let even = inverse(matrix, 2 * step, &from(0));
    let odd = product(&odd_part(matrix, step).transposed(), &from(1));
    let pairs = || even.iter().zip(&odd);
    pairs().map(|(&a, &b)| a + b).chain(pairs().rev().map(|(&a, &b)| a - b)).collect()
}

/// The DST's usual fast form. Its rows need only the multiples 29, 55 and 74 of a few sums, since 29 + 55 is 84.
fn dst() -> Graph {
    Graph::record(4, |x| {
        let [(a29, a55), (b29, b55), (c29, c55)] = [x[0] + x[3], x[1] + x[3], x[0] - x[1]].map(|one| {
            let seven = one.shift_left(3) - one;
            (seven.shift_left(2) + one, seven.shift_left(3) - one)
        });
        let [middle, second] =
            [x[2], x[0] + x[1] - x[3]].map(|one| (one.shift_left(5) + (one.shift_left(2) + one)).shift_left(1));
        vec![a29 + (b55 + middle), second, c29 + (a55 - middle), c55 + (middle - b29)]
    })
}

/// The matrix for the first `keep` coefficients, and both stages, each with the standard's shift.
pub fn forward_stages(size: usize, keep: usize, bit_depth: u32) -> (Matrix, [Graph; 2]) {
    let graph = if size == DST { dst() } else { Graph::record(size, |x| forward(&hevc(size), 1, x)) }.pruned(keep);
    let size = points(size);
    let stage = |bits: u32| Graph::record(size, |x| with_rounded_outputs(&graph, x, bits));
    (graph.matrix(), [size.ilog2() + bit_depth - 9, size.ilog2() + 6].map(stage))
}

/// The same for the inverse, whose stages also saturate to 16 bits.
pub fn inverse_stages(size: usize, keep: usize, bit_depth: u32) -> (Matrix, [Graph; 2]) {
    let whole = if size == DST { dst().transposed() } else { Graph::record(size, |y| inverse(&hevc(size), 1, y)) };
    let graph = whole.with_first_inputs(keep);
    let stage = |bits: u32| {
        Graph::record(keep, |y| with_rounded_outputs(&graph, y, bits).into_iter().map(Signal::saturated).collect())
    };
    (graph.matrix(), [7, 20 - bit_depth].map(stage))
}
