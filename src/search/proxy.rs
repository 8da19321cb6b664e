//! How well a list of steps codes a model of pictures. It runs a million times a second, so it uses plain loops: the
//! closures of `from_fn` and `map` are not inlined into the AVX2 version, and that makes it four times slower.

use super::steps::{Kind, Space, Step};
use mrdct_core::transform::matrix::Matrix;
use mrdct_core::transform::steps::growth_bits;
use std::array::from_fn;
use std::cmp::Ordering;

/// The covariance of a row of samples.
#[derive(Debug, Clone, PartialEq)]
pub enum SignalModel {
    /// First-order, with this correlation.
    Markov(f64),
    /// Matérn's of order 3/2 with this length, which is smoother from sample to sample, and a little noise.
    Smooth(f64),
    /// That of real residuals.
    Measured(Matrix),
}

impl SignalModel {
    pub fn covariance(&self, i: usize, j: usize) -> f64 {
        let distance = i.abs_diff(j) as f64;
        match self {
            SignalModel::Markov(correlation) => correlation.powf(distance),
            SignalModel::Smooth(length) => {
                let scaled = 3f64.sqrt() * distance / length;
                0.998 * (1.0 + scaled) * (-scaled).exp() + if i == j { 0.002 } else { 0.0 }
            }
            SignalModel::Measured(covariance) => covariance[i][j],
        }
    }
}

/// What to aim at. Coding gain alone is the Markov source with the rest zero.
#[derive(Debug, Clone, PartialEq)]
pub struct Aim {
    pub source: SignalModel,
    /// The variance below which a coefficient is quantised to zero anyway.
    pub floor: f32,
    /// The weight of rows that differ from the inverse's columns, which a codec takes for the same.
    pub skew: f32,
    /// The weight of a flat input reaching more than one output.
    pub leakage: f32,
}

/// A pruned transform is rated where coefficients of about the variance that it drops are quantised to zero.
const PRUNED_FLOOR: f32 = 0.03;

impl Aim {
    /// The best inverse of a pruned transform is meant to differ from its rows.
    pub fn fitted(self, space: &Space) -> Aim {
        if space.keep < space.size { Aim { floor: self.floor.max(PRUNED_FLOOR), skew: 0.0, ..self } } else { self }
    }
}

pub type Rows<const N: usize> = [[f32; N]; N];

pub struct Proxy<const N: usize> {
    space: Space,
    aim: Aim,
    /// L, where L L' is the covariance.
    root: Rows<N>,
    identity: Rows<N>,
}

#[derive(Debug, Clone, Copy)]
pub struct Score {
    /// In dB, and lower is better. With the plain aim it is minus the coding gain.
    pub cost: f32,
    /// Whether the graph keeps to the space's conditions. Others are only stepping stones.
    pub is_valid: bool,
}

/// In an order that vectorises, and that is the same on every CPU.
#[inline(always)]
fn sum<const N: usize>(mut values: [f32; N]) -> f32 {
    let mut width = N;
    while width > 1 {
        width /= 2;
        for i in 0..width {
            values[i] += values[i + width];
        }
    }
    values[0]
}

#[inline(always)]
pub fn dot<const N: usize>(a: &[f32; N], b: &[f32; N]) -> f32 {
    let mut products = *a;
    for i in 0..N {
        products[i] *= b[i];
    }
    sum(products)
}

#[inline(always)]
pub fn plus<const N: usize>(mut a: [f32; N], factor: f32, b: [f32; N]) -> [f32; N] {
    for i in 0..N {
        a[i] += factor * b[i];
    }
    a
}

#[inline(always)]
pub fn times<const N: usize>(a: [f32; N], factor: f32) -> [f32; N] {
    plus([0.0; N], factor, a)
}

#[inline(always)]
pub fn squared_lengths<const N: usize>(rows: &[[f32; N]]) -> [f32; N] {
    let mut lengths = [0.0; N];
    for k in 0..rows.len().min(N) {
        lengths[k] = dot(&rows[k], &rows[k]);
    }
    lengths
}

/// The steps, applied to the rows of a matrix.
#[inline(always)]
pub fn forward<const N: usize>(mut rows: Rows<N>, steps: &[Step]) -> Rows<N> {
    for step in steps {
        let (to, from) = (usize::from(step.to) % N, usize::from(step.from) % N);
        let old = rows[to];
        rows[to] = plus(old, step.factor(), rows[from]);
        if step.kind == Kind::Rotate {
            rows[from] = plus(rows[from], -step.factor(), old);
        }
    }
    rows
}

/// The columns of the inverse, as rows.
#[inline(always)]
pub fn backward<const N: usize>(mut rows: Rows<N>, steps: &[Step]) -> Rows<N> {
    for step in steps {
        let (to, from) = (usize::from(step.to) % N, usize::from(step.from) % N);
        let old = rows[from];
        let factor = step.factor();
        rows[from] = plus(old, -factor, rows[to]);
        if step.kind == Kind::Rotate {
            let shrink = 1.0 / (1.0 + factor * factor);
            rows[from] = times(rows[from], shrink);
            rows[to] = times(plus(rows[to], factor, old), shrink);
        }
    }
    rows
}

const DECIBELS: f32 = 10.0 / std::f32::consts::LN_10;

impl<const N: usize> Proxy<N> {
    pub fn new(space: Space, aim: Aim) -> Proxy<N> {
        let root = Matrix::from_fn(N, N, |i, j| aim.source.covariance(i, j)).cholesky();
        let identity = from_fn(|i| from_fn(|j| f32::from(i == j)));
        Proxy { space, aim, root: from_fn(|i| from_fn(|j| root[i][j] as f32)), identity }
    }

    /// A lower bound comes first, which most changes fail. Then `None` says that the cost is above `limit`.
    #[inline(always)]
    pub fn score(&self, steps: &[Step], limit: f32) -> Option<Score> {
        let responses = forward(self.root, steps);
        let (mut cost, lengths) =
            if self.space.keep < N { self.pruned(&responses) } else { self.full(&responses, steps) };
        if cost.is_nan() || cost > limit {
            return None;
        }
        let rows = forward(self.identity, steps);
        let kept = &rows[..self.space.keep];
        let excess = self.growth(steps, kept).saturating_sub(self.space.max_growth);
        let slant = if self.space.is_orthogonal { slant(kept) } else { 0.0 };
        cost += 0.05 * excess as f32 + slant.sqrt();
        if self.aim.skew > 0.0 || self.aim.leakage > 0.0 {
            cost += self.penalties(kept, &lengths);
        }
        (cost <= limit).then_some(Score { cost, is_valid: excess == 0 && slant < 1e-10 })
    }

    /// The kept rows in a form that their order, their signs and powers of two do not change.
    pub fn plain_rows(&self, steps: &[Step]) -> Vec<[f32; N]> {
        const SIGN_AND_EXPONENT: u32 = 0xff80_0000;
        let mut rows = forward(self.identity, steps)[..self.space.keep].to_vec();
        for row in &mut rows {
            let first = row.iter().copied().find(|&entry| entry != 0.0).unwrap_or(1.0);
            *row = times(*row, 1.0 / f32::from_bits(first.to_bits() & SIGN_AND_EXPONENT));
        }
        rows.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        rows
    }

    /// The mean rate of the coefficients, and the squared lengths of the inverse's columns.
    #[inline(always)]
    fn full(&self, responses: &Rows<N>, steps: &[Step]) -> (f32, [f32; N]) {
        let lengths = squared_lengths(&backward(self.identity, steps));
        let variances = squared_lengths(responses);
        let mut product = 1.0;
        for k in 0..N {
            product *= f64::from(variances[k] * lengths[k] + self.aim.floor);
        }
        (DECIBELS * product.ln() as f32 / N as f32, lengths)
    }

    /// The same with the best linear inverse. What it cannot restore is weighed against the rate at the aim's floor.
    #[inline(always)]
    fn pruned(&self, responses: &Rows<N>) -> (f32, [f32; N]) {
        let keep = self.space.keep;
        // Gram and Schmidt: row k of `basis` is the sum of the responses with the weights in row k of `mix`.
        let mut basis = *responses;
        let mut mix = self.identity;
        let mut columns = [[0.0; N]; N];
        let mut restored = 0.0;
        for k in 0..keep {
            for earlier in 0..k {
                let share = dot(&basis[k], &basis[earlier]);
                basis[k] = plus(basis[k], -share, basis[earlier]);
                mix[k] = plus(mix[k], -share, mix[earlier]);
            }
            let shrink = 1.0 / dot(&basis[k], &basis[k]).sqrt();
            basis[k] = times(basis[k], shrink);
            mix[k] = times(mix[k], shrink);
            let mut pattern = [0.0; N];
            for i in 0..N {
                pattern[i] = dot(&self.root[i], &basis[k]);
            }
            restored += dot(&pattern, &pattern);
            for output in 0..=k {
                columns[output] = plus(columns[output], mix[k][output], pattern);
            }
        }
        let lengths = squared_lengths(&columns);
        let variances = squared_lengths(responses);
        let mut product = 1.0;
        for k in 0..keep {
            product *= f64::from(1.0 + variances[k] * lengths[k] / self.aim.floor);
        }
        let rates = product.ln() as f32;
        (DECIBELS * (rates + (N as f32 - restored) / self.aim.floor) / N as f32, lengths)
    }

    /// Each halving that reaches an output gives it one more bit below the point.
    #[inline(always)]
    fn growth(&self, steps: &[Step], rows: &[[f32; N]]) -> u32 {
        let mut fraction_bits = [0i32; N];
        for step in steps {
            let (to, from) = (usize::from(step.to) % N, usize::from(step.from) % N);
            let old = fraction_bits[to];
            fraction_bits[to] = old.max(fraction_bits[from] - i32::from(step.exponent));
            if step.kind == Kind::Rotate {
                fraction_bits[from] = fraction_bits[from].max(old - i32::from(step.exponent));
            }
        }
        let mut largest: f32 = 1.0;
        for k in 0..rows.len().min(N) {
            let mut magnitudes = rows[k];
            for i in 0..N {
                magnitudes[i] = magnitudes[i].abs();
            }
            largest = largest.max(sum(magnitudes) * (1u64 << fraction_bits[k].clamp(0, 40)) as f32);
        }
        growth_bits(largest.into())
    }

    #[inline(always)]
    fn penalties(&self, rows: &[[f32; N]], lengths: &[f32; N]) -> f32 {
        let mut skew = 0.0;
        let mut flat = [0.0; N];
        for (k, row) in rows.iter().enumerate() {
            let length = dot(row, row);
            skew += (length * lengths[k] - 1.0).abs();
            flat[k] = sum(*row).powi(2) / length / N as f32;
        }
        let leakage = sum(flat) - flat.into_iter().fold(0.0, f32::max);
        self.aim.skew * skew / N as f32 + self.aim.leakage * leakage
    }
}

/// The sum of the squared cosines between all rows.
#[inline(always)]
fn slant<const N: usize>(rows: &[[f32; N]]) -> f32 {
    let lengths = squared_lengths(rows);
    let mut total = 0.0;
    for i in 0..rows.len() {
        for j in 0..i {
            total += dot(&rows[i], &rows[j]).powi(2) / (lengths[i] * lengths[j]);
        }
    }
    total
}
