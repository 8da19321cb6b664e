//! The constants of the 8x8 kernels in short words, each with the proof that its word length is enough.
//!
//! A result is within 1 of the rounded exact value if the error before rounding is below 1. Where an 8-bit round trip
//! must be exact, the budget is tighter. A constructor returns `None` if its bound fails, and a wider kernel runs.

use crate::kernel::vector::ShiftCounts;
use crate::transform::Definition;
use crate::transform::matrix::{Matrix, peak};

/// The error that an 8-bit forward kernel may make before it rounds. [`inverse_fits`] relies on it.
const FORWARD_BUDGET_AT_8_BITS: f64 = 0.25;

/// An 8x8 table that vectors load without crossing cache lines.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Grid<T>(pub [[T; 8]; 8]);

impl<T> Grid<T> {
    fn of(matrix: &Matrix, convert: impl Fn(f64) -> T) -> Grid<T> {
        let padded = matrix.resized(8, 8);
        Grid(std::array::from_fn(|i| std::array::from_fn(|j| convert(padded[i][j]))))
    }
}

/// In 16 bits. Forward: raw * whole + round(raw * fraction / 2^15).
/// Inverse: round(coefficient * fraction / 2^15), and after the additions round(sum * unit / 2^15).
#[derive(Clone, Copy)]
pub struct ShortScale {
    pub whole: Grid<i16>,
    pub fraction: Grid<i16>,
    pub unit: i16,
    pub keep: usize,
}

/// One 32-bit product for each coefficient, with `shift` fractional bits that the last step rounds away.
#[derive(Clone, Copy)]
pub struct LongScale {
    pub factors: Grid<i32>,
    pub shift: u32,
    /// `shift` again.
    pub counts: ShiftCounts,
    pub keep: usize,
}

pub fn residual_peak(bit_depth: u32) -> f64 {
    f64::from((1 << bit_depth) - 1)
}

/// The nearest multiple of 2^-bits, entry by entry.
fn quantised(matrix: &Matrix, bits: u32, limit: f64) -> Matrix {
    let unit = 2f64.powi(bits as i32);
    Matrix::from_fn(matrix.height(), matrix.width(), |i, j| (matrix[i][j] * unit).round().min(limit) / unit)
}

/// The largest magnitude of each entry of T X T'.
fn raw_peaks(definition: &Definition, bit_depth: u32) -> Matrix {
    let gains = definition.matrix.row_gains();
    Matrix::from_fn(gains.len(), gains.len(), |i, j| residual_peak(bit_depth) * gains[i] * gains[j])
}

/// Whether `used` in place of the exact scales keeps a forward kernel within its budget.
fn forward_fits(definition: &Definition, bit_depth: u32, exact: &Matrix, used: &Matrix) -> bool {
    let budget = if bit_depth == 8 { FORWARD_BUDGET_AT_8_BITS } else { 1.0 };
    let peaks = raw_peaks(definition, bit_depth);
    (0..peaks.entries().len()).all(|i| peaks.entries()[i] * (exact.entries()[i] - used.entries()[i]).abs() < budget)
}

/// The same for an inverse kernel that also makes an error of up to `rounding` in each scaled coefficient.
fn inverse_fits(definition: &Definition, bit_depth: u32, used: &Matrix, rounding: f64) -> bool {
    let gain = definition.gain(bit_depth);
    let keep = definition.keep();
    let forward = definition.scales(gain);
    let exact = definition.scales(1.0 / gain);
    let peaks = raw_peaks(definition, bit_depth);
    let round_trip = bit_depth == 8 && keep == 8;
    let errors = Matrix::from_fn(keep, keep, |i, j| {
        let inherited = if round_trip && forward[i][j].fract() != 0.0 { 0.5 + FORWARD_BUDGET_AT_8_BITS } else { 0.0 };
        let coefficient = peaks[i][j] * forward[i][j] + 1.0;
        rounding + inherited * exact[i][j] + coefficient * (exact[i][j] - used[i][j]).abs()
    });
    let reach = Matrix::from_fn(keep, 8, |i, j| definition.matrix[i][j].abs());
    peak((&(&reach.transposed() * &errors) * &reach).entries()) < if round_trip { 0.5 } else { 1.0 }
}

/// The range that an inverse's output must hold. Quantisation moves coefficients, so it is at least twice what any
/// residual gives back, and four times the range of the samples.
pub fn output_range(definition: &Definition, bit_depth: u32) -> f64 {
    let projection = &definition.inverse * &definition.scaled_matrix();
    (2.0 * peak(&projection.row_gains()).powi(2)).max(4.0) * residual_peak(bit_depth)
}

impl ShortScale {
    pub fn forward(definition: &Definition, bit_depth: u32) -> Option<ShortScale> {
        let exact = definition.scales(definition.gain(bit_depth));
        let used = quantised(&exact, 15, f64::MAX);
        let fits = peak(raw_peaks(definition, bit_depth).entries()) <= i16::MAX.into();
        (fits && forward_fits(definition, bit_depth, &exact, &used)).then(|| ShortScale {
            whole: Grid::of(&used, |scale| scale.floor() as i16),
            fraction: Grid::of(&used, |scale| (scale.fract() * 32768.0) as i16),
            unit: 0,
            keep: definition.keep(),
        })
    }

    /// Takes as many fractional bits as the output's range and the 16-bit factors leave.
    pub fn inverse(definition: &Definition, bit_depth: u32) -> Option<ShortScale> {
        let exact = definition.scales(1.0 / definition.gain(bit_depth));
        let range = output_range(definition, bit_depth);
        (1..8).rev().filter(|bits| range < f64::from(1 << (15 - bits))).find_map(|bits: u32| {
            let used = quantised(&exact, 15 + bits, i16::MAX.into());
            let step = f64::from(1 << bits);
            inverse_fits(definition, bit_depth, &used, 0.5 / step).then(|| ShortScale {
                whole: Grid([[0; 8]; 8]),
                fraction: Grid::of(&used, |scale| (scale * step * 32768.0) as i16),
                unit: 1 << (15 - bits),
                keep: definition.keep(),
            })
        })
    }
}

impl LongScale {
    fn new(used: &Matrix, shift: u32) -> LongScale {
        LongScale {
            factors: Grid::of(used, |scale| (scale * f64::from(1 << shift)) as i32),
            shift,
            counts: ShiftCounts::new(shift),
            keep: used.height(),
        }
    }

    /// Coefficients take 16 bits, which leaves at most 16 for the fraction.
    pub fn forward(definition: &Definition, bit_depth: u32) -> Option<LongScale> {
        let exact = definition.scales(definition.gain(bit_depth));
        let first_pass_fits = residual_peak(bit_depth) * peak(&definition.matrix.row_gains()) <= i16::MAX.into();
        (15..=16).filter(|_| first_pass_fits).find_map(|shift| {
            let used = quantised(&exact, shift, f64::MAX);
            forward_fits(definition, bit_depth, &exact, &used).then(|| LongScale::new(&used, shift))
        })
    }

    pub fn inverse(definition: &Definition, bit_depth: u32) -> Option<LongScale> {
        let shift = 30 - output_range(definition, bit_depth).log2().ceil() as u32;
        let used = quantised(&definition.scales(1.0 / definition.gain(bit_depth)), shift, f64::MAX);
        inverse_fits(definition, bit_depth, &used, 0.0).then(|| LongScale::new(&used, shift))
    }
}
