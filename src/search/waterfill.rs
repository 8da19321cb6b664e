//! The rate and the error of a long list of lifting steps on Gaussian sources, by reverse water-filling.
//! Its weights are no fit. They were set by hand, and then checked with HM on the training scenes.

use super::anneal::Objective;
use super::classes::Class;
use super::proxy::{Rows, Score, backward, dot, forward, plus, squared_lengths, times};
use super::steps::{Space, Step};
use mrdct_core::transform::catalogue::dct;
use mrdct_core::transform::matrix::Matrix;
use std::array::from_fn;

/// The highest frequency costs so much more than the lowest, since HM pays for every position up to the last.
const RATE_SLOPE: f32 = 1.0;
/// In percent, for all of a flat block's energy outside the DC coefficient. Large blocks are the smooth ones.
const LEAKAGE: f32 = 1500.0;
/// In percent, for inverse columns of twice the squared length. HM decides as if the transform were orthogonal.
const SKEW: f32 = 20.0;
/// In percent, for rows that share nothing with the DCT's. A few smooth sources would let neighbouring high frequencies
/// mix, but stripes would then take two coefficients.
const DISTANCE: f32 = 3.0;
/// What an addition must gain, in temperatures. So the budget fills slowly, and with the steps that gain most first.
const PRICE: f32 = 3.0;

pub struct Waterfill<const N: usize> {
    space: Space,
    /// For each class the root of its covariance, and its weight.
    sources: Vec<(Rows<N>, f32)>,
    identity: Rows<N>,
    /// The DCT's row for each register.
    exact: Rows<N>,
    /// Of each register's rate.
    prices: [f32; N],
    /// The register of the DC coefficient.
    mean: usize,
    /// The DCT's cost, and its rate alone.
    reference: [f32; 2],
}

#[derive(Clone, Copy)]
pub struct Rating {
    /// Stands for the BD-rate in percent.
    pub loss: f32,
    additions: usize,
    /// The part of the loss that needs no source.
    of_shape: f32,
}

fn rows_of<const N: usize>(matrix: &Matrix) -> Rows<N> {
    from_fn(|i| from_fn(|j| matrix[i][j] as f32))
}

/// The rate in nats of a coefficient whose variance is `variance` water levels, and the share of it that is lost.
#[inline(always)]
fn coded(variance: f32) -> (f32, f32) {
    let square = 1.0 + variance * variance;
    (logarithm(square) / 4.0, 1.0 / square.sqrt())
}

/// The natural one, to four digits. Unlike the library's it vectorises, and is the same on every system.
#[inline(always)]
fn logarithm(value: f32) -> f32 {
    let exponent = (value.to_bits() >> 23) as i32 - 127;
    let mantissa = f32::from_bits(value.to_bits() & 0x7f_ffff | 0x3f80_0000);
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    let square = ratio * ratio;
    exponent as f32 * std::f32::consts::LN_2 + ratio * (2.0 + square * (2.0 / 3.0 + square * (0.4 + square * 0.3125)))
}

/// The steps undone, last first.
#[inline(always)]
fn restored<const N: usize>(mut rows: Rows<N>, steps: &[Step]) -> Rows<N> {
    for step in steps.iter().rev() {
        let (to, from) = (usize::from(step.to) % N, usize::from(step.from) % N);
        rows[to] = plus(rows[to], -step.factor(), rows[from]);
    }
    rows
}

/// The fractional bits that the steps give a word if nothing is rounded.
#[inline(always)]
fn fraction<'a, const N: usize>(steps: impl Iterator<Item = &'a Step>) -> u32 {
    let mut bits = [0; N];
    for step in steps {
        let (to, from) = (usize::from(step.to) % N, usize::from(step.from) % N);
        bits[to] = i32::max(bits[to], bits[from] - i32::from(step.exponent));
    }
    bits.into_iter().fold(0, i32::max) as u32
}

impl<const N: usize> Waterfill<N> {
    /// `order` has the register of each frequency.
    pub fn new(space: Space, classes: &[Class], order: &[usize]) -> Waterfill<N> {
        let price = |frequency: usize| (1.0 + RATE_SLOPE * frequency as f32 / N as f32) / (1.0 + RATE_SLOPE / 4.0);
        let (mut prices, mut exact) = ([0.0; N], [[0.0; N]; N]);
        for (frequency, (&register, row)) in order.iter().zip(rows_of::<N>(&dct(N))).enumerate() {
            (prices[register], exact[register]) = (price(frequency), row);
        }
        let (mut sources, mut reference): (Vec<(Rows<N>, f32)>, [f32; 2]) = (Vec::new(), [0.0; 2]);
        for class in classes {
            let (root, weight) = (class.root(), class.weight as f32);
            sources.push((rows_of(&root), weight));
            let variances = squared_lengths::<N>(&rows_of(&(&dct(N) * &root)));
            for (frequency, variance) in variances.into_iter().enumerate() {
                let (rate, lost) = coded(variance);
                reference[0] += weight * (rate * price(frequency) + lost * variance / 2.0);
                reference[1] += weight * rate;
            }
        }
        Waterfill { space, sources, identity: rows_of(&Matrix::identity(N)), exact, prices, mean: order[0], reference }
    }

    /// Rate and error together. `lengths` and `noises` are the squared lengths of the rows and of the inverse's columns.
    #[inline(always)]
    fn cost(&self, steps: &[Step], root: &Rows<N>, lengths: &[f32; N], noises: &[f32; N]) -> f32 {
        let mut responses = forward(*root, steps);
        let variances = squared_lengths::<N>(&responses);
        let (mut costs, mut losses) = ([0.0; N], [0.0; N]);
        for k in 0..N {
            let (rate, lost) = coded(variances[k] / lengths[k]);
            costs[k] = rate * self.prices[k] + lost * (1.0 - lost) * variances[k] * noises[k] / 2.0;
            losses[k] = lost;
        }
        for k in 0..N {
            responses[k] = times(responses[k], losses[k]);
        }
        let errors = squared_lengths::<N>(&restored(responses, steps));
        dot(&costs, &[1.0; N]) + dot(&errors, &[0.5; N])
    }

    /// `None` if the part of the loss that needs no source is above `limit`.
    #[inline(always)]
    pub fn rating(&self, steps: &[Step], limit: f32) -> Option<Rating> {
        let rows = forward(self.identity, steps);
        let (lengths, noises) = (squared_lengths::<N>(&rows), squared_lengths::<N>(&backward(self.identity, steps)));
        let skew = dot(&lengths, &noises) / N as f32 - 1.0;
        let (mut leakage, mut distance) = (0.0, 0.0);
        for k in 0..N {
            distance += 1.0 - dot(&rows[k], &self.exact[k]).powi(2) / lengths[k];
            leakage += if k == self.mean { 0.0 } else { dot(&rows[k], &[1.0; N]).powi(2) / lengths[k] };
        }
        let of_shape = SKEW * skew + (LEAKAGE * leakage + DISTANCE * distance) / N as f32;
        if of_shape > limit {
            return None;
        }
        let mut cost = 0.0;
        for (root, weight) in &self.sources {
            cost += weight * self.cost(steps, root, &lengths, &noises);
        }
        // Both passes lose so much.
        let loss = of_shape + 200.0 * (cost - self.reference[0]) / self.reference[1];
        Some(Rating { loss, additions: steps.len(), of_shape })
    }

    /// Whether the words of the graph and of its inverse keep within the limit. Both keep their lengths near 1.
    #[inline(always)]
    pub fn has_short_words(&self, steps: &[Step]) -> bool {
        let whole = N.ilog2() / 2 + 1;
        fraction::<N>(steps.iter()).max(fraction::<N>(steps.iter().rev())) + whole <= self.space.max_growth
    }
}

impl<const N: usize> Objective for Waterfill<N> {
    type Steps = Vec<Step>;
    type Rating = Rating;
    const COUNTS_START: bool = true;

    #[inline(always)]
    fn rate(&self, steps: &Vec<Step>, current: &Rating, allowance: f32, temperature: f32) -> Option<Rating> {
        let allowance = allowance - PRICE * temperature * (steps.len() as f32 - current.additions as f32);
        if !self.has_short_words(steps) {
            return None;
        }
        // Few changes that cost this much in shape win it back.
        let rating = self.rating(steps, current.of_shape + allowance.max(0.0) + 2.0 / N as f32)?;
        (rating.loss <= current.loss + allowance).then_some(rating)
    }

    fn score(rating: &Rating) -> Score {
        Score { cost: rating.loss, is_valid: true }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_logarithm_has_four_digits() {
        for value in (0..2000).map(|step| 1.0137f32.powi(step)) {
            assert!((super::logarithm(value) - value.ln()).abs() < 1e-4, "{value}");
        }
    }
}
