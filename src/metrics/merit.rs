//! How close a matrix is to the DCT, and how well it codes a first-order Markov source.

use mrdct_core::transform::definition::markov_covariance;
use mrdct_core::transform::matrix::Matrix;
use mrdct_core::transform::{Definition, catalogue};

#[derive(Debug, Clone, Copy)]
pub struct Merit {
    pub error_energy: f64,
    pub mse: f64,
    /// In dB.
    pub coding_gain: f64,
    /// In percent.
    pub efficiency: f64,
}

/// These figures are defined for invertible matrices only, so a pruned transform has none.
pub fn of(definition: &Definition) -> Option<Merit> {
    let n = definition.size();
    let a = definition.scaled_matrix();
    if definition.keep() < n || a.row_gains().contains(&0.0) {
        return None;
    }
    let covariance = markov_covariance(n);
    let through = |m: &Matrix| &(m * &covariance) * &m.transposed();
    let trace = |m: &Matrix| (0..n).map(|k| m[k][k]).sum::<f64>();
    let dct = catalogue::dct(n);
    let error = Matrix::from_fn(n, n, |i, j| dct[i][j] - a[i][j]);
    let y = through(&a);
    let synthesis = &definition.inverse.transposed() * &definition.inverse;
    Some(Merit {
        error_energy: std::f64::consts::PI * error.entries().iter().map(|v| v * v).sum::<f64>(),
        mse: trace(&through(&error)) / n as f64,
        coding_gain: -10.0 * (0..n).map(|k| (y[k][k] * synthesis[k][k]).log10()).sum::<f64>() / n as f64,
        efficiency: 100.0 * trace(&y) / y.row_gains().iter().sum::<f64>(),
    })
}

/// For a pruned transform, the share of the source's variance that its inverse does not restore, in dB.
pub fn pruning_error(definition: &Definition) -> Option<f64> {
    let n = definition.size();
    let restored = &definition.inverse * &definition.scaled_matrix();
    let lost = Matrix::from_fn(n, n, |i, j| f64::from(i == j) - restored[i][j]);
    let error = &(&lost * &markov_covariance(n)) * &lost.transposed();
    (definition.keep() < n).then(|| 10.0 * ((0..n).map(|k| error[k][k]).sum::<f64>() / n as f64).log10())
}
