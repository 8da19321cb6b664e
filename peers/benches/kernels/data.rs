//! The blocks that everyone transforms, and the floating-point definitions that results are checked against.

use std::array::from_fn;
use std::f64::consts::PI;

pub const WIDE: usize = 8;
pub const HIGH: usize = 4;
pub const BLOCKS: usize = WIDE * HIGH;
/// Not a power of two, like HM's picture strides, and a multiple of 16 for x265's aligned loads.
pub const STRIDE: usize = 8 * WIDE + 16;

pub type Matrix = [[f64; 8]; 8];

#[repr(C, align(64))]
pub struct Buffers {
    pub residual: [i16; 8 * HIGH * STRIDE],
    pub coefficients: [[i16; 64]; BLOCKS],
    /// HM's butterflies take residuals as packed 32-bit blocks.
    pub wide_residual: [[i32; 64]; BLOCKS],
    pub wide_coefficients: [[i32; 64]; BLOCKS],
}

pub fn corner(block: usize) -> usize {
    8 * (block / WIDE * STRIDE + block % WIDE)
}

pub fn gain(depth: i32) -> f64 {
    2f64.powi(12 - depth)
}

pub fn dct() -> Matrix {
    from_fn(|k| {
        from_fn(|n| (if k == 0 { 0.125f64 } else { 0.25 }).sqrt() * ((2 * n + 1) as f64 * k as f64 * PI / 16.0).cos())
    })
}

/// The first `keep` rows of the MRDCT's matrix T.
pub fn mrdct(keep: usize) -> Matrix {
    let rows = ["++++++++", "+000000-", "+00--00+", "00-00+00", "+--++--+", "0-0000+0", "0-+00+-0", "000-+000"];
    from_fn(|k| from_fn(|n| if k < keep { "-0+".find(&rows[k][n..=n]).map_or(0.0, |i| i as f64 - 1.0) } else { 0.0 }))
}

pub fn normalised(matrix: Matrix) -> Matrix {
    matrix.map(|row| row.map(|v| if v == 0.0 { 0.0 } else { v / row.iter().map(|v| v * v).sum::<f64>().sqrt() }))
}

/// factor A X A', or factor A' X A for the inverse.
fn definition(a: &Matrix, forward: bool, factor: f64, x: [f64; 64]) -> [f64; 64] {
    let m = |i: usize, j: usize| if forward { a[i][j] } else { a[j][i] };
    from_fn(|o| factor * (0..64).map(|i| m(o / 8, i / 8) * x[i] * m(o % 8, i % 8)).sum::<f64>())
}

/// Where a contestant leaves its result, and how that relates to HEVC's scale.
pub struct Expectation {
    pub matrix: Matrix,
    pub wide_residual: bool,
    pub wide_coefficients: bool,
    /// The error allowed, as a constant and as a share of the block's largest value.
    pub tolerance: (f64, f64),
}

impl Buffers {
    pub fn new(depth: i32) -> Box<Buffers> {
        let mut buffers = Box::new(Buffers {
            residual: [0; 8 * HIGH * STRIDE],
            coefficients: [[0; 64]; BLOCKS],
            wide_residual: [[0; 64]; BLOCKS],
            wide_coefficients: [[0; 64]; BLOCKS],
        });
        buffers.fill(depth);
        buffers
    }

    /// Residuals as prediction leaves them, small and correlated, and coefficients that fall off with frequency.
    pub fn fill(&mut self, depth: i32) {
        let mut random = fastrand::Rng::with_seed(1);
        for i in 0..self.residual.len() {
            let near = |back: usize| i.checked_sub(back).map_or(0, |j| self.residual[j]);
            self.residual[i] = (near(1) + near(STRIDE)) * 2 / 5 + (random.i16(-16..=16) << (depth - 8));
        }
        for block in 0..BLOCKS {
            self.wide_residual[block] = from_fn(|i| self.residual[corner(block) + i / 8 * STRIDE + i % 8].into());
            self.coefficients[block] = from_fn(|i| random.i16(-1500..=1500) / (1 + (i / 8 + i % 8) as i16).pow(2));
            self.wide_coefficients[block] = self.coefficients[block].map(i32::from);
        }
    }

    /// Calls `each` with the residual and the coefficients of every block of this size.
    #[inline(always)]
    pub fn each_of_size(&mut self, size: usize, mut each: impl FnMut(*mut i16, *mut i16)) {
        let mut row = self.residual.as_mut_ptr();
        let mut coefficients: *mut i16 = self.coefficients.as_mut_ptr().cast();
        let end = row.wrapping_add(self.residual.len());
        while row < end {
            let mut residual = row;
            while residual < row.wrapping_add(8 * WIDE) {
                each(residual, coefficients);
                residual = residual.wrapping_add(size);
                coefficients = coefficients.wrapping_add(size * size);
            }
            row = row.wrapping_add(size * STRIDE);
        }
    }

    pub fn residual_block(&self, block: usize, wide: bool) -> [f64; 64] {
        from_fn(|i| match wide {
            true => self.wide_residual[block][i].into(),
            false => self.residual[corner(block) + i / 8 * STRIDE + i % 8].into(),
        })
    }

    pub fn coefficient_block(&self, block: usize, wide: bool) -> [f64; 64] {
        if wide { self.wide_coefficients[block].map(f64::from) } else { self.coefficients[block].map(f64::from) }
    }
}

pub fn assert_close(name: &str, got: [f64; 64], exact: [f64; 64], (constant, share): (f64, f64)) {
    let allowed = constant + share * exact.iter().fold(0.0f64, |peak, v| peak.max(v.abs()));
    assert!(
        got.iter().zip(exact).all(|(got, exact)| (got - exact).abs() <= allowed),
        "{name} is wrong: {got:?}, not {exact:?}"
    );
}

pub fn exact_forward(matrix: &Matrix, factor: f64, block: [f64; 64]) -> [f64; 64] {
    definition(matrix, true, factor, block)
}

pub fn exact_inverse(matrix: &Matrix, factor: f64, block: [f64; 64]) -> [f64; 64] {
    definition(matrix, false, factor, block)
}

impl crate::Contestant {
    /// Panics unless the contestant computes the definition.
    pub fn checked(self, expected: &Expectation) -> Self {
        let (before, mut after) = (Buffers::new(self.depth), Buffers::new(self.depth));
        (self.run)(&mut after);
        let (a, g) = (&expected.matrix, gain(self.depth));
        for block in 0..BLOCKS {
            let (got, exact) = match self.forward {
                true => (
                    after.coefficient_block(block, expected.wide_coefficients),
                    exact_forward(a, g, before.residual_block(block, false)),
                ),
                false => (
                    after.residual_block(block, expected.wide_residual),
                    exact_inverse(a, 1.0 / g, before.coefficient_block(block, false)),
                ),
            };
            assert_close(&self.name, got, exact, expected.tolerance);
        }
        self
    }
}

/// Calls `each` with every block's number and its corner in the plane.
#[inline(always)]
pub fn each_block(mut each: impl FnMut(usize, usize)) {
    for y in 0..HIGH {
        for x in 0..WIDE {
            each(y * WIDE + x, 8 * (y * STRIDE + x));
        }
    }
}
