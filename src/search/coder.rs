//! A model of HM's coding on real residuals: transform, quantise, price the coefficients, invert. It is thousands of
//! times as fast as HM. Its weights are a fit to HM's losses with 34 transforms on the pictures of scripts/training-clips.

use fastrand::Rng;
use mrdct_core::transform::catalogue::dct;
use mrdct_core::transform::definition::markov_covariance;
use mrdct_core::transform::matrix::{Matrix, peak};
use multiversion::multiversion;
use std::array::from_fn;

/// A coefficient survives with the share c^4 / (c^4 + this), c being in quantiser steps. A soft threshold keeps
/// rounding noise out of the comparison of two transforms.
const THRESHOLD: f32 = 0.2;
/// Keeps products from becoming subnormal, which is slow.
const LEAST_ENERGY: f32 = 1e-4;
/// What a block costs whatever its coefficients.
const BITS_OF_MODE: f32 = 4.0;
/// For a squared error of one quantiser step.
const BITS_OF_ERROR: f32 = 26.0;
/// The BD-rate in percent, when the cost rises by the DCT's whole rate.
const PERCENT: f32 = 33.0;

/// Of a surviving coefficient, at the sum of its two frequencies in eighths. HM pays for every position up to the last.
fn bits_of_coefficient(frequency: f32) -> f32 {
    1.5 * frequency + 0.19 * frequency * frequency
}

/// What the blocks do not show, in percent. HM decides as if the transform were orthogonal, and predicts from its own errors.
fn hidden_loss(rows: &Matrix, inverse: &Matrix) -> f32 {
    let skew = (inverse.entries().iter().map(|v| v * v).sum::<f64>() / inverse.width() as f64 - 1.0).abs();
    let flat: Vec<f64> =
        rows.normalised().rows().map(|row| row.iter().sum::<f64>().powi(2) / row.len() as f64).collect();
    let leakage = flat.iter().sum::<f64>() - peak(&flat);
    (20.0 * skew + 0.7 * skew.sqrt() + 3.5 * leakage) as f32
}

/// The residual blocks of one encode, row by row and in quantiser steps.
pub type Encode = Vec<Vec<f32>>;

/// So many blocks are coded side by side.
pub const LANES: usize = 16;

type Lanes = [f32; LANES];
type Square<const N: usize> = [[f32; N]; N];

#[repr(align(64))]
struct Blocks<const N: usize>([[Lanes; N]; N]);

/// A transform as a codec runs it, with zeros in place of pruned rows.
pub struct Codec<const N: usize> {
    forward: Square<N>,
    inverse: Square<N>,
    bits: Square<N>,
    hidden_loss: f32,
}

fn square<const N: usize>(matrix: &Matrix) -> Square<N> {
    let whole = matrix.resized(N, N);
    from_fn(|i| from_fn(|j| whole[i][j] as f32))
}

impl<const N: usize> Codec<N> {
    /// With the scaling and the inverse that `rows` would get as a file, or with `-mmse` if they are pruned.
    pub fn new(rows: &Matrix) -> Option<Codec<N>> {
        let mut forward = rows.normalised();
        let inverse = if rows.height() < N {
            let root = markov_covariance(N).cholesky();
            let columns = (&root * &(&forward * &root).pseudo_inverse()?).transposed();
            let scales = columns.row_scales();
            forward = Matrix::from_fn(rows.height(), N, |k, j| forward[k][j] / scales[k]);
            columns.normalised().transposed()
        } else {
            forward.pseudo_inverse()?
        };
        let frequency = |i: usize, j: usize| (8 * (i + j)) as f32 / N as f32;
        Some(Codec {
            forward: square(&forward),
            inverse: square(&inverse),
            bits: from_fn(|i| from_fn(|j| bits_of_coefficient(frequency(i, j)))),
            hidden_loss: hidden_loss(rows, &inverse),
        })
    }

    /// The bits of each block, and its bits and its error together.
    #[inline(always)]
    fn code(&self, blocks: &Blocks<N>) -> (Lanes, Lanes) {
        let mut half = Blocks([[[0.0; LANES]; N]; N]);
        let mut values = Blocks([[[0.0; LANES]; N]; N]);
        pass(&self.forward, blocks, &mut half);
        pass(&self.forward, &half, &mut values);
        let mut bits = [0.0; LANES];
        for place in 0..N * N {
            let coefficients = &mut values.0[place / N][place % N];
            for lane in 0..LANES {
                let energy = coefficients[lane].mul_add(coefficients[lane], LEAST_ENERGY);
                let share = energy * energy / (energy * energy + THRESHOLD);
                bits[lane] += share * self.bits[place / N][place % N];
                coefficients[lane] *= share;
            }
        }
        pass(&self.inverse, &values, &mut half);
        pass(&self.inverse, &half, &mut values);
        let mut costs = bits;
        for place in 0..N * N {
            for lane in 0..LANES {
                let error = values.0[place / N][place % N][lane] - blocks.0[place / N][place % N][lane];
                costs[lane] += BITS_OF_ERROR * error * error;
            }
        }
        (bits, costs)
    }
}

/// Transforms the rows of `blocks` into the columns of `result`, so two passes make a 2-D transform.
#[inline(always)]
fn pass<const N: usize>(matrix: &Square<N>, blocks: &Blocks<N>, result: &mut Blocks<N>) {
    for row in 0..N {
        for k in 0..N {
            let mut sum = [0.0; LANES];
            for j in 0..N {
                for lane in 0..LANES {
                    sum[lane] = matrix[k][j].mul_add(blocks.0[row][j][lane], sum[lane]);
                }
            }
            result.0[k][row] = sum;
        }
    }
}

/// [`LANES`] blocks, and how the DCT codes them.
pub struct Batch<const N: usize> {
    blocks: Blocks<N>,
    bits: Lanes,
    costs: Lanes,
}

/// The sum over all blocks of what `codec` costs more than the DCT. The mean stands for the BD-rate in percent.
#[multiversion(targets("x86_64+avx512f+fma", "x86_64+avx2+fma"))]
pub fn loss<const N: usize>(codec: &Codec<N>, batches: &[Batch<N>]) -> f32 {
    let mut totals = [0.0; LANES];
    for batch in batches {
        let (_, costs) = codec.code(&batch.blocks);
        for lane in 0..LANES {
            totals[lane] += (costs[lane] - batch.costs[lane]) / (batch.bits[lane] + BITS_OF_MODE);
        }
    }
    PERCENT * totals.iter().sum::<f32>() + codec.hidden_loss * (batches.len() * LANES) as f32
}

/// A last batch that is not full is filled with zeros.
#[multiversion(targets("x86_64+avx2+fma"))]
fn batches<const N: usize>(blocks: &[Vec<f32>]) -> Vec<Batch<N>> {
    let exact = Codec::<N>::new(&dct(N)).expect("the DCT has an inverse");
    let mut batches = Vec::new();
    for some in blocks.chunks(LANES) {
        let samples = |place: usize| from_fn(|lane| some.get(lane).map_or(0.0, |block| block[place]));
        let blocks = Blocks(from_fn(|i| from_fn(|j| samples(i * N + j))));
        let (bits, costs) = exact.code(&blocks);
        batches.push(Batch { blocks, bits, costs });
    }
    batches
}

/// Blocks drawn so that every encode counts alike, as in a mean of BD-rates, and within it every bit.
pub fn draw<const N: usize>(encodes: &[Encode], count: usize, random: &mut Rng) -> Vec<Batch<N>> {
    let mut drawn = Vec::new();
    for encode in encodes {
        let mut total = 0.0;
        let mut bits_so_far = Vec::new();
        for bits in batches::<N>(encode).iter().flat_map(|batch| batch.bits).take(encode.len()) {
            total += f64::from(bits + BITS_OF_MODE);
            bits_so_far.push(total);
        }
        for _ in 0..count.div_ceil(encodes.len()) {
            let bit = random.f64() * total;
            drawn.push(encode[bits_so_far.partition_point(|&bits| bits < bit)].clone());
        }
    }
    random.shuffle(&mut drawn);
    batches(&drawn[..count])
}

/// Of the rows and columns together, with a mean variance of 1. Blocks far above the quantiser's step all count alike.
pub fn covariance<const N: usize>(batches: &[Batch<N>]) -> Matrix {
    let mut sums = [[0.0; N]; N];
    for (batch, lane) in batches.iter().flat_map(|batch| (0..LANES).map(move |lane| (batch, lane))) {
        let block: Square<N> = from_fn(|i| from_fn(|j| batch.blocks.0[i][j][lane]));
        let energy: f32 = block.as_flattened().iter().map(|v| v * v).sum();
        for i in 0..N {
            for j in 0..N {
                let products: f32 = (0..N).map(|k| block[i][k] * block[j][k] + block[k][i] * block[k][j]).sum();
                sums[i][j] += f64::from(products / (energy + N as f32));
            }
        }
    }
    let mean = (0..N).map(|i| sums[i][i]).sum::<f64>() / N as f64;
    // A little noise keeps it positive definite for flat clips too.
    Matrix::from_fn(N, N, |i, j| sums[i][j] / mean.max(1e-9) + if i == j { 1e-3 } else { 0.0 })
}
