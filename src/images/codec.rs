//! Codes one image as JPEG would, in double precision. Going from K - 1 to K only adds one row and one column.

use super::family::Family;
use crate::media::Plane;
use mrdct_core::Transform;
use mrdct_core::transform::matrix::Matrix;
use multiversion::multiversion;
use std::array::from_fn;

pub type RealRow = [f64; 8];
pub type RealBlock = [RealRow; 8];

/// The luminance table of JPEG's Annex K.
const LUMINANCE: [[u32; 8]; 8] = [
    [16, 11, 10, 16, 24, 40, 51, 61],
    [12, 12, 14, 19, 26, 58, 60, 55],
    [14, 13, 16, 24, 40, 57, 69, 56],
    [14, 17, 22, 29, 51, 87, 80, 62],
    [18, 22, 37, 56, 68, 109, 103, 77],
    [24, 35, 55, 64, 81, 104, 113, 92],
    [49, 64, 78, 87, 103, 121, 120, 101],
    [72, 92, 95, 98, 112, 100, 103, 99],
];

/// Exact ties are common, and rounding error must not decide them. This is far above that error, and far below any real gap.
const HALF: f64 = 0.5 + 1e-9;

/// The table at a quality of 1 to 100, scaled as libjpeg does for baseline JPEG.
pub fn steps(quality: u32) -> RealBlock {
    let percent = if quality < 50 { 5000 / quality } else { 200 - 2 * quality };
    LUMINANCE.map(|row| row.map(|step| ((step * percent + 50) / 100).clamp(1, 255).into()))
}

/// The block with its top left corner there. Past the image's edge, the last row and column repeat.
#[inline(always)]
pub fn block_at(image: &Plane, top: usize, left: usize) -> [[u16; 8]; 8] {
    let mut block = [[0; 8]; 8];
    for (y, out) in block.iter_mut().enumerate() {
        let row = &image.row((top + y).min(image.height - 1))[left..];
        *out = row.first_chunk().copied().unwrap_or_else(|| from_fn(|x| row[x.min(row.len() - 1)]));
    }
    block
}

/// Goes through an image's blocks, row by row.
pub struct Blocks<'a> {
    image: &'a Plane,
    next: usize,
    pub top: usize,
    pub left: usize,
    /// Of the part that lies in the image.
    pub rows: usize,
    pub columns: usize,
    /// With 128 subtracted.
    pub samples: RealBlock,
    /// 1 in that part, and 0 in the padding.
    pub inside: RealBlock,
}

impl<'a> Blocks<'a> {
    pub fn of(image: &'a Plane) -> Blocks<'a> {
        Blocks { image, next: 0, top: 0, left: 0, rows: 8, columns: 8, samples: [[0.0; 8]; 8], inside: [[1.0; 8]; 8] }
    }

    /// Moves to the next block. False after the last.
    #[inline(always)]
    pub fn advance(&mut self) -> bool {
        let across = self.image.width.div_ceil(8);
        (self.top, self.left) = (self.next / across * 8, self.next % across * 8);
        if self.top >= self.image.height {
            return false;
        }
        self.next += 1;
        let (rows, columns) = ((self.image.height - self.top).min(8), (self.image.width - self.left).min(8));
        if (rows, columns) != (self.rows, self.columns) {
            (self.rows, self.columns) = (rows, columns);
            self.inside = from_fn(|y| from_fn(|x| f64::from(y < rows && x < columns)));
        }
        let samples = block_at(self.image, self.top, self.left);
        for (to, &from) in self.samples.as_flattened_mut().iter_mut().zip(samples.as_flattened()) {
            *to = f64::from(from) - 128.0;
        }
        true
    }
}

/// A family's matrices, padded to 8x8.
pub struct Basis<'a> {
    down: RealBlock,
    across: RealBlock,
    /// One basis function in each row.
    pub decoder: RealBlock,
    rounded: Option<&'a Transform>,
    /// The same, unless the decoder is the DCT.
    pub rounded_decoder: Option<&'a Transform>,
}

/// Of the kernels' coefficients over orthonormal ones, at 8 bits.
const GAIN: f64 = 16.0;

/// The inverse of `-roundF`. `coefficient` takes a row and a column.
pub fn rounded_inverse(transform: &Transform, coefficient: impl Fn(usize, usize) -> f64) -> RealBlock {
    let mut samples = [0; 64];
    transform.inverse(&from_fn::<i16, 64, _>(|i| (GAIN * coefficient(i / 8, i % 8)) as i16), &mut samples, 8);
    from_fn(|y| from_fn(|x| samples[8 * y + x].into()))
}

fn rounded_forward(transform: &Transform, samples: &RealBlock) -> RealBlock {
    let mut coefficients = [0; 64];
    transform.forward(&from_fn::<i16, 64, _>(|i| samples[i / 8][i % 8] as i16), 8, &mut coefficients);
    from_fn(|i| from_fn(|j| f64::from(coefficients[8 * i + j]) / GAIN))
}

impl<'a> Basis<'a> {
    pub fn of(family: &'a Family) -> Basis<'a> {
        let square = |matrix: &Matrix| -> RealBlock {
            let padded = matrix.resized(8, 8);
            from_fn(|i| from_fn(|j| padded[i][j]))
        };
        Basis {
            down: square(&family.forward),
            across: square(&family.forward.transposed()),
            decoder: square(&family.decoder.transposed()),
            rounded: family.rounded.as_ref(),
            rounded_decoder: family.rounded.as_ref().filter(|_| !family.spec.name.suffixes.encoder_only),
        }
    }

    #[inline(always)]
    pub fn forward(&self, samples: &RealBlock) -> RealBlock {
        match self.rounded {
            Some(transform) => rounded_forward(transform, samples),
            None => product(&product(&self.down, samples), &self.across),
        }
    }
}

/// A coefficient over its step, with halves rounded away from zero.
#[inline(always)]
pub fn level(coefficient: f64, reciprocal: f64) -> f64 {
    (coefficient * reciprocal + HALF.copysign(coefficient)).trunc()
}

/// Adding 1.5 * 2^52 leaves a whole number in the low bits, which vectorises where a cast does not.
#[inline(always)]
pub fn whole(number: f64) -> i32 {
    (number + (3u64 << 51) as f64).to_bits() as i32
}

pub struct Coded {
    /// Over the image's own area.
    pub squared_error: u64,
    /// In percent of all coefficients.
    pub zeros: f64,
    pub picture: Option<Plane>,
}

#[inline(always)]
pub fn add_scaled(sum: &mut RealRow, factor: f64, row: &RealRow) {
    for x in 0..8 {
        sum[x] += factor * row[x];
    }
}

#[inline(always)]
fn product(a: &RealBlock, b: &RealBlock) -> RealBlock {
    let mut out = [[0.0; 8]; 8];
    for i in 0..8 {
        for k in 0..8 {
            add_scaled(&mut out[i], a[i][k], &b[k]);
        }
    }
    out
}

/// Rounds and clips to pixels, and returns their squared error where `inside` is 1.
#[inline(always)]
pub fn to_pixels(restored: &RealBlock, original: &RealBlock, inside: &RealBlock, pixels: &mut RealBlock) -> u64 {
    let mut sums = [0.0; 8];
    for y in 0..8 {
        for x in 0..8 {
            pixels[y][x] = (restored[y][x] + HALF).floor().clamp(-128.0, 127.0);
            sums[x] += inside[y][x] * (pixels[y][x] - original[y][x]).powi(2);
        }
    }
    sums.iter().sum::<f64>() as u64
}

/// What the coefficients of row and column `k` add, as far as their corner.
#[inline(always)]
fn add_row_and_column(restored: &mut RealBlock, coefficients: &RealBlock, k: usize, basis: &RealBlock) {
    let (mut row, mut column) = ([0.0; 8], [0.0; 8]);
    add_scaled(&mut row, coefficients[k][k], &basis[k]);
    for i in 0..k {
        add_scaled(&mut row, coefficients[k][i], &basis[i]);
        add_scaled(&mut column, coefficients[i][k], &basis[i]);
    }
    for y in 0..8 {
        add_scaled(&mut restored[y], basis[k][y], &row);
        add_scaled(&mut restored[y], column[y], &basis[k]);
    }
}

/// One result for each K, with the picture where `wanted[K - 1]`.
#[multiversion(targets("x86_64+avx2"))]
pub fn code(image: &Plane, family: &Family, steps: &RealBlock, wanted: [bool; 8]) -> Vec<Coded> {
    let matrices = Basis::of(family);
    let (reciprocals, (width, height)) = (steps.map(|row| row.map(f64::recip)), (image.width, image.height));
    let start =
        |k: usize| Coded { squared_error: 0, zeros: 0.0, picture: wanted[k].then(|| Plane::new(width, height)) };
    let mut results: Vec<Coded> = (0..family.forward.height()).map(start).collect();
    let mut nonzero: [u64; 8] = [0; 8];
    let mut blocks = Blocks::of(image);
    while blocks.advance() {
        let Blocks { top, left, rows, columns, .. } = blocks;
        let mut levels = matrices.forward(&blocks.samples);
        for i in 0..8 {
            for j in 0..8 {
                levels[i][j] = level(levels[i][j], reciprocals[i][j]) * steps[i][j];
            }
        }
        let mut restored = [[0.0; 8]; 8];
        let mut pixels = [[0.0; 8]; 8];
        let mut error = 0;
        for (k, result) in results.iter_mut().enumerate() {
            let new = (0..k).map(|i| u64::from(levels[k][i] != 0.0) + u64::from(levels[i][k] != 0.0)).sum::<u64>()
                + u64::from(levels[k][k] != 0.0);
            if new > 0 || k == 0 {
                match matrices.rounded_decoder {
                    Some(transform) => {
                        restored = rounded_inverse(transform, |i, j| if i.max(j) <= k { levels[i][j] } else { 0.0 })
                    }
                    None => add_row_and_column(&mut restored, &levels, k, &matrices.decoder),
                }
                error = to_pixels(&restored, &blocks.samples, &blocks.inside, &mut pixels);
            }
            (nonzero[k], result.squared_error) = (nonzero[k] + new, result.squared_error + error);
            if let Some(picture) = &mut result.picture {
                for y in 0..rows {
                    let row: [u16; 8] = from_fn(|x| (whole(pixels[y][x]) + 128) as u16);
                    let to = &mut picture.samples[(top + y) * width + left..];
                    if columns == 8 {
                        to[..8].copy_from_slice(&row)
                    } else {
                        to[..columns].copy_from_slice(&row[..columns])
                    }
                }
            }
        }
    }
    let coefficients = (64 * width.div_ceil(8) * height.div_ceil(8)) as f64;
    for (k, result) in results.iter_mut().enumerate() {
        result.zeros = 100.0 * (1.0 - nonzero[..=k].iter().sum::<u64>() as f64 / coefficients);
    }
    results
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::images::{energy::Moments, family::Selection};

    #[test]
    fn every_k_follows_the_definition_on_an_image_that_needs_padding() {
        let mut random = fastrand::Rng::with_seed(1);
        let image = Plane { width: 13, height: 10, samples: (0..130).map(|_| random.u16(0..256)).collect() };
        let specs = ["mrdct", "sdct", "dct", "rdct-enc"].map(|name| name.parse().unwrap());
        for family in Selection::new(&specs).unwrap().families {
            for (keep, coded) in (1..).zip(code(&image, &family, &steps(75), [true; 8])) {
                let sandwich = |m: &Matrix, x: &Matrix| &(m * x) * &m.transposed();
                let a = family.forward.resized(keep, 8).resized(8, 8);
                let mut expected = Plane::new(13, 10);
                let mut zeros = 0;
                let mut energy = 0.0;
                let mut lost = 0.0;
                for (top, left) in [(0, 0), (0, 8), (8, 0), (8, 8)] {
                    let x = Matrix::from_fn(8, 8, |i, j| image.row((top + i).min(9))[(left + j).min(12)].into());
                    let y = sandwich(&a, &Matrix::from_fn(8, 8, |i, j| x[i][j] - 128.0));
                    let exact = |v: f64| (v * 1e7).round() / 1e7;
                    let levels =
                        Matrix::from_fn(8, 8, |i, j| exact(y[i][j] / steps(75)[i][j]).round() * steps(75)[i][j]);
                    zeros += levels.entries().iter().filter(|&&v| v == 0.0).count();
                    let back = sandwich(&family.decoder, &levels);
                    let unquantised = sandwich(&family.inverse, &sandwich(&a, &x));
                    for (i, j) in (0..64).map(|i| (i / 8, i % 8)) {
                        (energy, lost) = (energy + x[i][j].powi(2), lost + (x[i][j] - unquantised[i][j]).powi(2));
                        if top + i < 10 && left + j < 13 {
                            expected.samples[(top + i) * 13 + left + j] =
                                exact(back[i][j] + 128.0).round().clamp(0.0, 255.0) as u16;
                        }
                    }
                }
                let error: u64 =
                    expected.samples.iter().zip(&image.samples).map(|(&a, &b)| u64::from(a.abs_diff(b)).pow(2)).sum();
                assert_eq!(
                    (coded.picture, coded.squared_error),
                    (Some(expected), error),
                    "{} {keep}",
                    family.spec.name
                );
                assert!((coded.zeros - zeros as f64 / 2.56).abs() < 1e-9);
                assert!(
                    (Moments::of(&image).retained(&family, keep).unwrap() - 100.0 * (1.0 - lost / energy)).abs() < 1e-9
                );
            }
        }
        assert_eq!((steps(50)[0][0], steps(100)[7][7], steps(1)[0][0]), (16.0, 1.0, 255.0));
    }
}
