//! Finds the blocks on which an inverse kernel has overflowed.
//!
//! The kernels are accurate for the coefficients of any residual within the bit depth. Beyond that their sums may wrap,
//! which suits a codec, but gives a user of arrays wrong numbers that look plausible.

use mrdct_core::transform::Definition;
use mrdct_core::transform::matrix::{Matrix, peak};
use mrdct_core::transform::rounding::Rounding;

/// The kernels' accuracy of 1, and their rounding. Any overflow is far larger.
const TOLERANCE: f32 = 2.0;

pub struct OverflowCheck {
    size: usize,
    /// The inverse matrix, filled up to N x N and divided by the root of the gain; and its transpose.
    columns: Vec<f32>,
    rows: Vec<f32>,
    /// The most that each coefficient adds to any sample.
    reach: Vec<f32>,
    limit: f32,
    tolerance: f32,
}

impl OverflowCheck {
    pub fn new(definition: &Definition, bit_depth: u32) -> OverflowCheck {
        let size = definition.size();
        let scale = definition.gain(bit_depth).sqrt().recip();
        let entry = |i: usize, j: usize| if j < definition.keep() { scale * definition.inverse[i][j] } else { 0.0 };
        let columns = Matrix::from_fn(size, size, entry);
        let rows = columns.transposed();
        let peaks: Vec<f64> = rows.rows().map(peak).collect();
        let narrowed = |matrix: &Matrix| matrix.entries().iter().map(|&entry| entry as f32).collect();
        OverflowCheck {
            size,
            columns: narrowed(&columns),
            rows: narrowed(&rows),
            reach: narrowed(&Matrix::from_fn(size, size, |i, j| peaks[i] * peaks[j])),
            limit: f32::from((1u16 << bit_depth) - 1),
            tolerance: TOLERANCE + definition.rounding.as_ref().and_then(Rounding::inverse_error).unwrap_or(0.0) as f32,
        }
    }

    /// In a row of blocks, whose coefficients are packed.
    pub fn first_wrong_block(&self, coefficients: &[i16], residual: &[i16]) -> Option<usize> {
        match self.size {
            4 => first_wrong::<4>(self, coefficients, residual),
            8 => first_wrong::<8>(self, coefficients, residual),
            16 => first_wrong::<16>(self, coefficients, residual),
            32 => first_wrong::<32>(self, coefficients, residual),
            _ => unreachable!("no transform opens at this size"),
        }
    }
}

/// The most that any sample of this block can be, whatever the signs.
#[inline(always)]
fn bound<const N: usize>(block: &[[i16; N]; N], reach: &Square<N>) -> f32 {
    let mut sums = [0.0; N];
    for (row, reach) in block.iter().zip(reach) {
        for i in 0..N {
            sums[i] += f32::from(row[i].unsigned_abs()) * reach[i];
        }
    }
    sums.iter().sum()
}

type Square<const N: usize> = [[f32; N]; N];

/// Not inlined, since the compiler then mixes the two products and loses the vectors.
#[multiversion::multiversion(targets("x86_64+avx2"))]
#[inline(never)]
fn product<const N: usize>(left: &Square<N>, right: &Square<N>, result: &mut Square<N>) {
    for y in 0..N {
        let mut row = [0.0; N];
        for k in 0..N {
            for x in 0..N {
                row[x] += left[y][k] * right[k][x];
            }
        }
        result[y] = row;
    }
}

#[inline(always)]
fn square<const N: usize>(entries: &[f32]) -> &Square<N> {
    &entries.as_chunks::<N>().0.as_chunks::<N>().0[0]
}

/// Plain loops, since a closure here would keep the compiler from using vectors.
#[multiversion::multiversion(targets("x86_64+avx2"))]
fn first_wrong<const N: usize>(check: &OverflowCheck, coefficients: &[i16], residual: &[i16]) -> Option<usize> {
    let blocks = coefficients.as_chunks::<N>().0.as_chunks::<N>().0;
    let pieces = residual.as_chunks::<N>().0;
    let mut half = [[0.0; N]; N];
    let mut exact = [[0.0; N]; N];
    for (index, block) in blocks.iter().enumerate() {
        if bound(block, square(&check.reach)) <= check.limit {
            continue;
        }
        for (real, &value) in exact.as_flattened_mut().iter_mut().zip(block.as_flattened()) {
            *real = value.into();
        }
        product(&exact, square(&check.rows), &mut half);
        product(square(&check.columns), &half, &mut exact);
        let mut is_wrong = [false; N];
        for y in 0..N {
            let got = &pieces[y * blocks.len() + index];
            for x in 0..N {
                is_wrong[x] |= (f32::from(got[x]) - exact[y][x]).abs() > check.tolerance;
            }
        }
        if is_wrong != [false; N] {
            return Some(index);
        }
    }
    None
}
