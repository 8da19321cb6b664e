//! How much of an image's energy, mean included, the kept coefficients restore before any quantisation.

use super::codec::block_at;
use super::family::Family;
use crate::media::Plane;
use mrdct_core::transform::matrix::Matrix;
use multiversion::multiversion;

/// For each pair of positions in a block, the sum of their products over all blocks. It serves every transform.
pub struct Moments(Vec<[u64; 64]>);

#[multiversion(targets("x86_64+avx2"))]
fn accumulate(image: &Plane, corners: &[(usize, usize)], totals: &mut [[u64; 64]]) {
    let mut sums = [[0u32; 64]; 64];
    for &(top, left) in corners {
        let block = block_at(image, top, left);
        for (sums, &a) in sums.iter_mut().zip(block.as_flattened()) {
            for (sum, &b) in sums.iter_mut().zip(block.as_flattened()) {
                *sum += u32::from(a * b);
            }
        }
    }
    totals.as_flattened_mut().iter_mut().zip(sums.as_flattened()).for_each(|(total, &sum)| *total += u64::from(sum));
}

impl Moments {
    /// Of an 8-bit image.
    pub fn of(image: &Plane) -> Moments {
        let corners: Vec<(usize, usize)> = (0..image.height)
            .step_by(8)
            .flat_map(|top| (0..image.width).step_by(8).map(move |left| (top, left)))
            .collect();
        let mut totals = vec![[0; 64]; 64];
        // So many products of 8-bit samples fit in 32 bits.
        corners.chunks(1 << 16).for_each(|corners| accumulate(image, corners, &mut totals));
        Moments(totals)
    }

    /// The sum over all blocks X of the inner product of X and M X M'.
    fn through(&self, m: &Matrix) -> f64 {
        let row = |(a, sums): (usize, &[u64; 64])| {
            (0..64).map(|b| m[a / 8][b / 8] * m[a % 8][b % 8] * sums[b] as f64).sum::<f64>()
        };
        self.0.iter().enumerate().map(row).sum()
    }

    /// In percent: all, less the error's share. For orthogonal rows that is the kept coefficients' share. Black has none.
    pub fn retained(&self, family: &Family, keep: usize) -> Option<f64> {
        let projection = &family.inverse.resized(8, keep) * &family.forward.resized(keep, 8);
        let total = (0..64).map(|i| self.0[i][i]).sum::<u64>() as f64;
        (total > 0.0).then(|| {
            100.0 * (2.0 * self.through(&projection) - self.through(&(&projection.transposed() * &projection))) / total
        })
    }
}
