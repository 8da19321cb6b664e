//! The arithmetic of a transform that runs as a matrix product: HEVC's own, and whatever has no fast graph.

use crate::transform::Definition;
use crate::transform::matrix::{Matrix, peak};

/// The forward kernel does rows first and the inverse columns first, as the standard does.
pub struct Dense {
    /// M, in integers.
    pub matrix: Matrix,
    /// The rounded shift after each product.
    pub shifts: [u32; 2],
    /// Whether to saturate to 16 bits: the input, the first product, the second product.
    pub saturate: [bool; 3],
}

/// The bits that a product with this matrix can gain.
fn growth(matrix: &Matrix) -> i32 {
    peak(&matrix.row_gains()).max(1.0).log2().ceil() as i32
}

/// The DCT's gain is exactly 2 at 4 points and 4 at 16, so the last bit of a cosine would decide its growth. These
/// are the released values. The middle row of 16 points came out a little above 4.
fn growth_of_dct(definition: &Definition) -> i32 {
    match definition.size() {
        4 => 1,
        8 => 2,
        16 if definition.keep() <= 8 => 2,
        _ => 3,
    }
}

impl Dense {
    pub fn raw(matrix: &Matrix) -> Dense {
        Dense { matrix: matrix.clone(), shifts: [0, 0], saturate: [false; 3] }
    }

    pub fn hevc_forward(definition: &Definition, bit_depth: u32) -> Dense {
        let log_size = definition.size().ilog2();
        Dense { shifts: [log_size + bit_depth - 9, log_size + 6], ..Dense::raw(&definition.matrix) }
    }

    pub fn hevc_inverse(definition: &Definition, bit_depth: u32) -> Dense {
        Dense { matrix: definition.matrix.transposed(), shifts: [7, 20 - bit_depth], saturate: [true; 3] }
    }

    pub fn forward(definition: &Definition, bit_depth: u32) -> Dense {
        let matrix = definition.scaled_matrix();
        let growth = if definition.is("dct") && !definition.has_best_inverse() {
            growth_of_dct(definition)
        } else {
            growth(&matrix)
        };
        Dense::real(&matrix, growth, definition.gain(bit_depth))
    }

    pub fn inverse(definition: &Definition, bit_depth: u32) -> Dense {
        Dense::real(&definition.inverse, growth(&definition.inverse), 1.0 / definition.gain(bit_depth))
    }

    /// gain M X M', where gain is a power of two. Constants get 27 bits and the first product 30, for any input.
    fn real(matrix: &Matrix, growth: i32, gain: f64) -> Dense {
        let bits = 27 - peak(matrix.entries()).max(1.0).log2().ceil() as i32;
        let fraction = 15 - growth;
        Dense {
            matrix: Matrix::from_fn(matrix.height(), matrix.width(), |i, j| (matrix[i][j] * 2f64.powi(bits)).round()),
            shifts: [(bits - fraction) as u32, (bits + fraction - gain.log2().round() as i32) as u32],
            saturate: [true, false, true],
        }
    }

    /// The most that a kernel for gain M X M' is off before its last rounding. `exact` is M, and its input is B S B'
    /// within 1.5, where B is `source` and S has samples up to `largest`.
    pub fn error(&self, exact: &Matrix, gain: f64, source: &Matrix, largest: f64) -> f64 {
        let bits = (f64::from(self.shifts[0] + self.shifts[1]) + gain.log2()) / 2.0;
        let used = Matrix::from_fn(exact.height(), exact.width(), |i, j| self.matrix[i][j] / bits.exp2());
        let off = Matrix::from_fn(exact.height(), exact.width(), |i, j| used[i][j] - exact[i][j]);
        let reach = |matrix: &Matrix| peak(&matrix.row_gains());
        let of_constants =
            largest * reach(&(&off * source)) * reach(&(&used * source)) + 1.5 * reach(&off) * reach(&used);
        let of_rounding = 0.5 * (f64::from(self.shifts[0]) - bits).exp2() * reach(&used);
        gain * (2.0 * of_constants + of_rounding)
    }
}

/// gain M X M', with nothing rounded between the two products.
pub struct Wide {
    pub matrix: Matrix,
    /// A power of two.
    pub gain: f64,
}
