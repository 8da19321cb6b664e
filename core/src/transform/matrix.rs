//! The little linear algebra that matrices of at most 32x32 need. The core has no dependencies.

use std::ops::{Index, Mul};

#[derive(Debug, Clone, PartialEq)]
pub struct Matrix {
    columns: usize,
    entries: Vec<f64>,
}

impl Matrix {
    pub fn from_fn(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Matrix {
        Matrix { columns, entries: (0..rows * columns).map(|i| entry(i / columns, i % columns)).collect() }
    }

    pub fn identity(size: usize) -> Matrix {
        Matrix::from_fn(size, size, |i, j| f64::from(i == j))
    }

    pub fn height(&self) -> usize {
        self.entries.len() / self.columns
    }

    pub fn width(&self) -> usize {
        self.columns
    }

    pub fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.entries.chunks(self.columns)
    }

    pub fn entries(&self) -> &[f64] {
        &self.entries
    }

    pub fn transposed(&self) -> Matrix {
        Matrix::from_fn(self.columns, self.height(), |i, j| self[j][i])
    }

    /// The top left corner, with zeros where it reaches past this matrix.
    pub fn resized(&self, rows: usize, columns: usize) -> Matrix {
        Matrix::from_fn(rows, columns, |i, j| if i < self.height() && j < self.columns { self[i][j] } else { 0.0 })
    }

    /// The diagonal of D, which gives each row unit length. It is 0 for a row of zeros.
    pub fn row_scales(&self) -> Vec<f64> {
        let scale = |squares: f64| if squares > 0.0 { 1.0 / squares.sqrt() } else { 0.0 };
        self.rows().map(|row| scale(row.iter().map(|v| v * v).sum())).collect()
    }

    pub fn normalised(&self) -> Matrix {
        let scales = self.row_scales();
        Matrix::from_fn(self.height(), self.columns, |i, j| self[i][j] * scales[i])
    }

    /// Per row, the factor by which it can amplify the largest input.
    pub fn row_gains(&self) -> Vec<f64> {
        self.rows().map(|row| row.iter().map(|v| v.abs()).sum()).collect()
    }

    pub fn has_orthogonal_rows(&self) -> bool {
        let unit = self.normalised();
        let gram = &unit * &unit.transposed();
        (0..gram.height()).all(|i| (0..i).all(|j| gram[i][j].abs() < 1e-12))
    }

    /// A'(A A')^-1, which for a square matrix is its inverse. `None` if the rows are dependent.
    pub fn pseudo_inverse(&self) -> Option<Matrix> {
        let gram = self * &self.transposed();
        let mut rows: Vec<Vec<f64>> =
            gram.rows().zip(self.rows()).map(|(left, right)| [left, right].concat()).collect();
        // A Gram matrix is positive definite, so elimination needs no pivoting.
        for k in 0..rows.len() {
            if rows[k][k] < 1e-12 {
                return None;
            }
            let pivot: Vec<f64> = rows[k].iter().map(|v| v / rows[k][k]).collect();
            for row in &mut rows {
                let factor = row[k];
                row.iter_mut().zip(&pivot).for_each(|(v, p)| *v -= factor * p);
            }
            rows[k] = pivot;
        }
        Some(Matrix::from_fn(self.columns, rows.len(), |i, j| rows[j][rows.len() + i]))
    }

    /// The lower triangular L with L L' equal to this matrix, which is positive definite.
    pub fn cholesky(&self) -> Matrix {
        let n = self.columns;
        let mut root = Matrix::from_fn(n, n, |_, _| 0.0);
        for i in 0..n {
            for j in 0..=i {
                let rest = self[i][j] - (0..j).map(|k| root[i][k] * root[j][k]).sum::<f64>();
                root.entries[i * n + j] = if i == j { rest.sqrt() } else { rest / root[j][j] };
            }
        }
        root
    }

    /// The largest singular value, by repeated squaring of A A'.
    pub fn spectral_norm(&self) -> f64 {
        let mut power = self * &self.transposed();
        let mut norm = 1.0;
        let mut exponent = 0.5;
        for _ in 0..24 {
            let size = power.entries.iter().map(|v| v * v).sum::<f64>().sqrt();
            norm *= size.powf(exponent);
            power.entries.iter_mut().for_each(|v| *v /= size);
            (power, exponent) = (&power * &power, exponent / 2.0);
        }
        norm
    }

    /// The matrix of [`Graph::doubled`](super::graph::Graph::doubled).
    pub fn doubled(&self) -> Matrix {
        let n = self.columns;
        Matrix::from_fn(2 * self.height(), 2 * n, |i, j| match j < n {
            true => self[i / 2][j],
            false if i % 2 == 0 => self[i / 2][2 * n - 1 - j],
            false => 0.0 - self[i / 2][2 * n - 1 - j],
        })
    }
}

impl Index<usize> for Matrix {
    type Output = [f64];
    fn index(&self, row: usize) -> &[f64] {
        &self.entries[row * self.columns..][..self.columns]
    }
}

impl Mul for &Matrix {
    type Output = Matrix;
    fn mul(self, other: &Matrix) -> Matrix {
        assert_eq!(self.columns, other.height());
        Matrix::from_fn(self.height(), other.columns, |i, j| (0..self.columns).map(|k| self[i][k] * other[k][j]).sum())
    }
}

/// The largest magnitude, or 0 if there is none.
pub fn peak(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |peak, v| peak.max(v.abs()))
}

/// As a file that reads back to the same numbers.
pub fn as_text<'a>(rows: impl Iterator<Item = &'a [f64]>) -> String {
    rows.map(|row| row.iter().map(f64::to_string).collect::<Vec<String>>().join(" ") + "\n").collect()
}
