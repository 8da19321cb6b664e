//! From a name to the mathematics of one block size: T, D, the inverse and the flow graph.

use super::graph::Graph;
use super::matrix::Matrix;
use super::name::{Base, Name};
use super::{catalogue, flow, matrix_file, search};
use crate::Error;
use std::str::FromStr;

/// A name together with the matrix that it points to, read once.
#[derive(Debug, Clone, PartialEq)]
pub struct Spec {
    pub name: Name,
    /// The rows of a `file:` transform, as the user gave them.
    pub file: Option<Matrix>,
    /// The name that the file gives those rows.
    pub variable: Option<String>,
}

/// One transform at one block size N, keeping K rows.
#[derive(Debug, Clone)]
pub struct Definition {
    /// T, K x N. A row of fractions such as 1/2 is scaled up to integers; D undoes that.
    pub matrix: Matrix,
    /// N x K: the kept columns of the inverse of A = D T.
    pub inverse: Matrix,
    /// Whether `inverse` is just the transpose of A.
    pub orthogonal: bool,
    /// Computes T x.
    pub graph: Graph,
    /// False if no fast algorithm is known, so that `graph` is the plain matrix product.
    pub fast: bool,
}

impl FromStr for Spec {
    type Err = Error;

    /// Also checks that the transform exists at each of its sizes.
    fn from_str(text: &str) -> Result<Spec, Error> {
        let name: Name = text.parse()?;
        let file = if let Base::File(path) = &name.base { Some(matrix_file::read(path)?) } else { None };
        let variable = file.as_ref().and_then(|file| file.variable.clone());
        let spec = Spec { name, file: file.map(|file| file.matrix), variable };
        spec.sizes().into_iter().try_for_each(|size| spec.rows(size).map(drop))?;
        Ok(spec)
    }
}

impl Spec {
    /// The block sizes that this transform replaces in a codec.
    pub fn sizes(&self) -> Vec<usize> {
        match (&self.name.base, self.name.sizes.is_empty()) {
            (Base::Stock, _) => Vec::new(),
            (_, true) => vec![self.file.as_ref().map_or(8, Matrix::width)],
            (_, false) => self.name.sizes.clone(),
        }
    }

    /// The size that stands for it where only one can: 8, or else its smallest.
    pub fn main_size(&self) -> usize {
        self.sizes().into_iter().min_by_key(|&size| (size != 8, size)).unwrap_or(8)
    }

    pub fn is(&self, built_in: &'static str) -> bool {
        self.name.base == Base::BuiltIn(built_in)
    }

    /// Whether a kept row responds to a flat input. If none does, the mean of every block is lost.
    pub fn passes_flat_input(&self) -> Result<bool, Error> {
        let (rows, keep) = self.rows(self.main_size())?;
        Ok(rows.normalised().rows().take(keep).any(|row| row.iter().sum::<f64>().abs() > 0.01))
    }

    /// All rows of T at `size`, and how many of them are kept.
    fn rows(&self, size: usize) -> Result<(Matrix, usize), Error> {
        let fail = |cause: String| Error::new(format!("transform '{}': {cause}", self.name));
        let smallest = match (&self.name.base, &self.file) {
            (Base::BuiltIn(name), _) => catalogue::matrix(name, size).or_else(|| catalogue::matrix(name, 8)),
            (_, file) => file.clone(),
        };
        let mut rows = smallest.ok_or_else(|| fail("that is HM's own code; hevc computes the same here".into()))?;
        if rows.width() > size {
            return Err(fail(format!("it has no {size}-point form; it starts at {} points", rows.width())));
        }
        while rows.width() < size {
            rows = rows.doubled();
        }
        let keep = if self.name.keep == 8 { rows.height() } else { (self.name.keep * size).div_ceil(8) };
        if keep > rows.height() {
            return Err(fail(format!("it asks for {keep} rows, but the file gives only {}", rows.height())));
        }
        Ok((rows, keep))
    }

    pub fn at(&self, size: usize) -> Result<Definition, Error> {
        let (rows, keep) = self.rows(size)?;
        let (unit, orthogonal) = (rows.normalised(), rows.has_orthogonal_rows());
        let inverse = if orthogonal { Some(unit.transposed()) } else { unit.pseudo_inverse() };
        let inverse =
            inverse.ok_or_else(|| Error::new(format!("transform '{}': its matrix is singular", self.name)))?;
        let rows = rows.resized(keep, size);
        let matrix = search::integer_rows(&rows).filter(|_| !self.is("dct")).unwrap_or(rows);
        let graph = self.fast_graph(size, keep);
        Ok(Definition {
            inverse: inverse.resized(size, keep),
            orthogonal,
            fast: graph.is_some(),
            graph: graph.unwrap_or_else(|| search::plain_product(&matrix)),
            matrix,
        })
    }

    fn fast_graph(&self, size: usize, keep: usize) -> Option<Graph> {
        let doubled = || Some(self.fast_graph(size / 2, keep.div_ceil(2))?.doubled().pruned(keep));
        match (&self.name.base, &self.file) {
            (Base::BuiltIn(name), _) if size > 8 && flow::MULTIPLIERLESS.contains(name) => doubled(),
            (Base::BuiltIn(name), _) => flow::graph(name, size, keep),
            (_, Some(file)) if size > file.width() => doubled(),
            (_, Some(file)) => search::add_and_shift(&search::integer_rows(&file.resized(keep, size))?),
            (_, None) => None,
        }
    }
}

impl Definition {
    pub fn size(&self) -> usize {
        self.matrix.width()
    }

    pub fn keep(&self) -> usize {
        self.matrix.height()
    }

    pub fn is_integer(&self) -> bool {
        self.matrix.entries().iter().all(|v| v.fract() == 0.0 && v.abs() <= search::MAX_ENTRY)
    }

    pub fn is_multiplierless(&self) -> bool {
        self.fast && self.graph.counts().mults == 0
    }

    /// g, HEVC's scale of the coefficients relative to an orthonormal transform.
    pub fn gain(&self, bit_depth: u32) -> f64 {
        2f64.powi(15 - bit_depth as i32 - self.size().ilog2() as i32)
    }

    /// K x K: `factor` times the constant d_i d_j that each coefficient is scaled by.
    pub fn scales(&self, factor: f64) -> Matrix {
        let squares: Vec<f64> = self.matrix.rows().map(|row| row.iter().map(|v| v * v).sum()).collect();
        // One square root per entry keeps the constants that are powers of two exact.
        Matrix::from_fn(self.keep(), self.keep(), |i, j| match squares[i] * squares[j] {
            0.0 => 0.0,
            product => factor / product.sqrt(),
        })
    }
}
