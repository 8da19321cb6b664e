//! What a forward graph must match, and what each of its errors costs.
//!
//! The butterflies of HEVC's DCT are exact, and so are kept. They leave the rows with odd numbers as one matrix product on
//! the differences, the rows at twice an odd number as one of half that size, and so on. The DST is a single product.

use super::part::Part;
use crate::search::classes::Class;
use mrdct_core::transform::catalogue::hevc;
use mrdct_core::transform::definition::markov_covariance;
use mrdct_core::transform::matrix::Matrix;
use mrdct_core::transform::{DST, points};

/// An error of this share of a strong coefficient can lift a weak one above the quantiser's threshold.
const USUAL_LEAK: f64 = 1e-3;
/// The variance of a rounding to quarters of a sample, as under `-round2`, in the water levels of QP 27.
const ROUNDING_NOISE: f64 = 1.0 / 12.0 / 16.0 / 30.0;

/// The butterflies that every graph of this size has.
pub fn least_additions(size: usize) -> usize {
    if size == DST { 0 } else { 2 * size - 2 }
}

/// For each part, the largest first: the numbers of its rows, and the butterflies before it.
pub fn layout(size: usize) -> Vec<(Vec<usize>, usize)> {
    if size == DST {
        return vec![((0..4).collect(), 0)];
    }
    let part = |level: u32| (((1 << level)..size).step_by(2 << level).collect(), level as usize + 1);
    (0..size.ilog2() - 1).map(part).collect()
}

/// How likely an error in a coefficient of this variance stays in the picture. One that is quantised to zero has none.
fn survival(variance: f64) -> f64 {
    variance / (variance + 2.0)
}

pub fn parts(size: usize, classes: &[Class], max_depth: usize) -> Vec<Part> {
    let all_rows = hevc(size).normalised();
    let variances: Vec<(f64, Vec<f64>)> =
        classes.iter().map(|class| (class.weight, class.variances(&all_rows))).collect();
    let over_classes =
        |cost: &dyn Fn(&[f64]) -> f64| variances.iter().map(|(weight, own)| weight * cost(own)).sum::<f64>();
    let part = |(numbers, butterflies): (Vec<usize>, usize)| {
        let count = numbers.len();
        let leak = |k: usize, j: usize| over_classes(&|own| survival(own[k] + USUAL_LEAK * own[j]) * own[j]);
        // The butterflies have made each input longer than a sample, and so its rounding smaller.
        let noise = |&k: &usize| over_classes(&|own| survival(own[k])) * ROUNDING_NOISE / f64::from(1 << butterflies);
        Part {
            rows: Matrix::from_fn(count, count, |k, j| all_rows[numbers[k]][j]).normalised(),
            weights: Matrix::from_fn(count, count, |k, j| if k == j { 0.0 } else { leak(numbers[k], numbers[j]) }),
            rounding_weights: numbers.iter().map(noise).collect(),
            max_depth: max_depth - butterflies,
            is_dst: size == DST,
        }
    };
    layout(size).into_iter().map(part).collect()
}

/// What HEVC's inverse does not restore after `rows`, which have unit length: its variance as a share of the Markov
/// source's, in dB.
pub fn mismatch_db(rows: &Matrix, size: usize) -> f64 {
    let count = points(size);
    let inverse = hevc(size).transposed();
    let restored = &inverse * &rows.resized(count, count);
    let unit = 64.0 * (count as f64).sqrt();
    let error = Matrix::from_fn(count, count, |i, j| restored[i][j] / unit - f64::from(i == j));
    let spread = &error * &markov_covariance(count).cholesky();
    10.0 * (spread.entries().iter().map(|entry| entry * entry).sum::<f64>() / count as f64).log10()
}
