//! Residuals as a few Gaussian sources, so that rating a graph of 32 points takes microseconds and not a pass over blocks.

use super::coder::Encode;
use mrdct_core::transform::catalogue::dct;
use mrdct_core::transform::definition::markov_covariance;
use mrdct_core::transform::matrix::Matrix;

/// The variance, in squared quantiser steps, below which a coefficient is mostly quantised to zero.
const WATER_LEVEL: f64 = 0.15;
const CLASSES: usize = 8;
const ROUNDS: usize = 12;
const SAMPLES_OF_AN_ENCODE: usize = 1 << 16;
/// What a block costs whatever its coefficients, in nats.
const RATE_OF_MODE: f64 = 3.0;
/// The share of lines that count reversed. Intra residuals grow away from the edge that predicts them, and others do not.
const REVERSED: f64 = 0.3;

/// Lines of one kind: their covariance in quantiser steps, and how much they count.
pub struct Class {
    pub covariance: Matrix,
    pub weight: f64,
}

/// What the second pass of a 2-D transform sees, if the first is the DCT.
struct Line {
    samples: Vec<f64>,
    weight: f64,
}

impl Line {
    fn energy(&self) -> f64 {
        self.samples.iter().map(|sample| sample * sample).sum()
    }
}

/// Both directions of the blocks of one encode. Their weights make all encodes count alike, as in a mean of BD-rates.
fn lines(encode: &Encode, size: usize) -> Vec<Line> {
    let exact = dct(size);
    let (mut halves, mut rate): (Vec<Matrix>, f64) = (Vec::new(), 0.0);
    for block in encode.iter().step_by((encode.len() * size * size).div_ceil(SAMPLES_OF_AN_ENCODE)) {
        let block = Matrix::from_fn(size, size, |y, x| block[y * size + x].into());
        let half = &exact * &block;
        let coefficients = &half * &exact.transposed();
        let rates = coefficients.entries().iter().map(|value| (value * value / WATER_LEVEL).powi(2).ln_1p() / 4.0);
        rate += RATE_OF_MODE + rates.sum::<f64>();
        halves.extend([half, &exact * &block.transposed()]);
    }
    let lines = halves.iter().flat_map(Matrix::rows).map(|row| Line { samples: row.into(), weight: 1.0 / rate });
    // No transform changes what a line costs that is quantised to zero.
    lines.filter(|line| line.energy() > WATER_LEVEL).collect()
}

impl Class {
    fn of<'a>(lines: impl Iterator<Item = &'a Line>, size: usize) -> Class {
        let (mut sums, mut weight): (Vec<f64>, f64) = (vec![0.0; size * size], 0.0);
        for line in lines {
            weight += line.weight;
            for (sums, first) in sums.chunks_mut(size).zip(&line.samples) {
                sums.iter_mut().zip(&line.samples).for_each(|(sum, second)| *sum += line.weight * first * second);
            }
        }
        Class { covariance: Matrix::from_fn(size, size, |i, j| sums[i * size + j] / weight.max(1e-30)), weight }
    }

    fn with_noise(&self, variance: f64) -> Matrix {
        let size = self.covariance.width();
        Matrix::from_fn(size, size, |i, j| self.covariance[i][j] + if i == j { variance } else { 0.0 })
    }

    /// How unlikely each line is in this class. Detail below the water level does not tell classes apart.
    fn surprises(&self, lines: &[Line]) -> Vec<f64> {
        let root = self.with_noise(WATER_LEVEL).cholesky();
        let spread = (0..root.width()).map(|i| 2.0 * root[i][i].ln()).sum::<f64>() - 2.0 * self.weight.ln();
        let mut white = vec![0.0; root.width()];
        let surprise = |line: &Line| {
            for (i, row) in root.rows().enumerate() {
                let explained: f64 = row[..i].iter().zip(&white).map(|(weight, value)| weight * value).sum();
                white[i] = (line.samples[i] - explained) / row[i];
            }
            spread + white.iter().map(|value| value * value).sum::<f64>()
        };
        lines.iter().map(surprise).collect()
    }

    /// The variance that each of these orthonormal `rows` gives, in water levels.
    pub fn variances(&self, rows: &Matrix) -> Vec<f64> {
        (rows * &self.root()).rows().map(|row| row.iter().map(|weight| weight * weight).sum()).collect()
    }

    /// L, where L L' is the covariance in water levels.
    pub fn root(&self) -> Matrix {
        let (forward, last) = (self.with_noise(WATER_LEVEL / 100.0), self.covariance.width() - 1);
        let mixed = |i: usize, j: usize| (1.0 - REVERSED) * forward[i][j] + REVERSED * forward[last - i][last - j];
        Matrix::from_fn(last + 1, last + 1, |i, j| mixed(i, j) / WATER_LEVEL).cholesky()
    }
}

/// The lines begin in classes by their energy. Each then moves to the class in which it is likeliest, several times.
/// Flat clips give no class.
pub fn measured(encodes: &[Encode], size: usize) -> Vec<Class> {
    let mut lines: Vec<Line> = encodes.iter().flat_map(|encode| lines(encode, size)).collect();
    lines.sort_by_cached_key(|line| line.energy().to_bits());
    let mut labels: Vec<usize> = (0..lines.len()).map(|index| index * CLASSES / lines.len()).collect();
    let classes = |labels: &[usize]| {
        let members = |class: usize| lines.iter().zip(labels).filter(move |(_, label)| **label == class);
        let all = (0..CLASSES).map(|class| Class::of(members(class).map(|(line, _)| line), size));
        all.filter(|class| class.weight > 0.0).collect::<Vec<Class>>()
    };
    for _ in 0..ROUNDS {
        let surprises: Vec<Vec<f64>> = classes(&labels).iter().map(|class| class.surprises(&lines)).collect();
        for (index, label) in labels.iter_mut().enumerate() {
            let likeliest = (0..surprises.len()).min_by(|&a, &b| surprises[a][index].total_cmp(&surprises[b][index]));
            *label = likeliest.unwrap_or(0);
        }
    }
    classes(&labels)
}

/// The source of the coding gain, at a rate at which few coefficients are quantised to zero.
pub fn markov(size: usize) -> Class {
    let unit = markov_covariance(size);
    Class { covariance: Matrix::from_fn(size, size, |i, j| 40.0 * WATER_LEVEL * unit[i][j]), weight: 1.0 }
}
