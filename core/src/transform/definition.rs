//! The mathematics of one transform at one block size: T, D, the inverse and the flow graphs.

use super::catalogue::BuiltIn;
use super::graph::{Counts, Graph};
use super::matrix::Matrix;
use super::rounding::Rounding;
use super::sharing;
use super::steps::{Outputs, Terms};
use std::collections::BTreeSet;

/// Between neighbouring samples of the first-order Markov source that stands for pictures.
pub const CORRELATION: f64 = 0.95;

pub fn markov_covariance(size: usize) -> Matrix {
    Matrix::from_fn(size, size, |i, j| CORRELATION.powi(i.abs_diff(j) as i32))
}

/// What kind of graph computes the forward transform.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Algorithm {
    /// No fast one is known, so the graph is the plain matrix product.
    Product,
    /// A fast graph for T itself.
    Direct,
    /// The steps of a graph file or a lift. They may halve, and their rows are multiples of T's.
    Steps,
}

/// How the inverse is computed.
#[derive(Debug, Clone)]
pub enum Inverse {
    /// The rows are orthogonal, so by the forward graph with its arrows reversed.
    Transposed,
    /// By the forward graph's lifting steps, last first.
    Lifting(Graph, Terms),
    /// As a matrix product.
    Product,
    /// As a matrix product too: the best linear inverse of `-mmse`.
    Best,
}

/// One transform at one block size N, keeping K rows.
#[derive(Debug, Clone)]
pub struct Definition {
    /// T, K x N. A row of fractions such as 1/2 is scaled up to integers; D undoes that.
    pub matrix: Matrix,
    /// One over the square of each entry of D.
    squares: Vec<f64>,
    /// N x K: the kept columns of the inverse of A = D T.
    pub inverse: Matrix,
    pub inverse_kind: Inverse,
    /// The forward graph, in the form that its author gave it.
    pub graph: Graph,
    pub algorithm: Algorithm,
    pub built_in: Option<&'static BuiltIn>,
    /// Under `-roundF`, what runs in place of all that is exact here.
    pub rounding: Option<Rounding>,
}

fn squared_lengths(rows: &Matrix) -> Vec<f64> {
    rows.rows().map(|row| row.iter().map(|entry| entry * entry).sum()).collect()
}

impl Definition {
    /// `kept` is T: multiples of the first of `rows`. `graph` computes it. `None` if the rows are dependent.
    pub fn of_matrix(rows: &Matrix, kept: Matrix, graph: Option<Graph>) -> Option<Definition> {
        let unit = rows.normalised();
        let (inverse, inverse_kind) = match rows.has_orthogonal_rows() {
            true => (unit.transposed(), Inverse::Transposed),
            false => (unit.pseudo_inverse()?, Inverse::Product),
        };
        Some(Definition {
            squares: squared_lengths(&kept),
            inverse: inverse.resized(kept.width(), kept.height()),
            inverse_kind,
            algorithm: if graph.is_some() { Algorithm::Direct } else { Algorithm::Product },
            graph: graph.unwrap_or_else(|| sharing::plain_product(&kept)),
            matrix: kept,
            built_in: None,
            rounding: None,
        })
    }

    /// The first `keep` rows of a graph that may halve.
    pub fn of_steps(steps: &Graph, keep: usize) -> Option<Definition> {
        let kept = steps.pruned(keep);
        let matrix = kept.in_integers(Outputs::ScaledApart).matrix();
        let mut definition = Definition::of_matrix(&steps.matrix(), matrix, Some(kept))?;
        definition.algorithm = Algorithm::Steps;
        if !definition.is_orthogonal() {
            let lifting =
                |terms: Terms| Some(Inverse::Lifting(steps.lifting_inverse(terms)?.with_first_inputs(keep), terms));
            definition.inverse_kind =
                lifting(Terms::OneByOne).or_else(|| lifting(Terms::Grouped)).unwrap_or(Inverse::Product);
        }
        Some(definition)
    }

    /// S = R T' (T R T')^-1. D then gives the columns of S unit length, which is what a quantiser assumes.
    pub fn with_best_inverse(self) -> Option<Definition> {
        let root = markov_covariance(self.size()).cholesky();
        let responses = &self.matrix * &root;
        let best = &root * &responses.normalised().pseudo_inverse()?;
        let lengths = squared_lengths(&best.transposed());
        let squares =
            squared_lengths(&responses).iter().zip(lengths).map(|(variance, length)| variance / length).collect();
        Some(Definition {
            squares,
            inverse: best.transposed().normalised().transposed(),
            inverse_kind: Inverse::Best,
            ..self
        })
    }

    pub fn size(&self) -> usize {
        self.matrix.width()
    }

    pub fn keep(&self) -> usize {
        self.matrix.height()
    }

    /// Whether `inverse` is just the transpose of A.
    pub fn is_orthogonal(&self) -> bool {
        matches!(self.inverse_kind, Inverse::Transposed)
    }

    pub fn has_best_inverse(&self) -> bool {
        matches!(self.inverse_kind, Inverse::Best)
    }

    pub fn is_integer(&self) -> bool {
        self.algorithm == Algorithm::Steps
            || self.matrix.entries().iter().all(|v| v.fract() == 0.0 && v.abs() <= sharing::MAX_ENTRY)
    }

    pub fn is_fast(&self) -> bool {
        self.algorithm != Algorithm::Product
    }

    pub fn is(&self, name: &str) -> bool {
        self.built_in.is_some_and(|built_in| built_in.name == name)
    }

    /// Whether it is HEVC's own transform, with the standard's rounding.
    pub fn is_standard(&self) -> bool {
        self.is("hevc") && !self.has_best_inverse()
    }

    pub fn is_multiplierless(&self) -> bool {
        self.is_fast() && self.graph.counts().mults == 0
    }

    /// The diagonal of D. It is 0 for a row of zeros.
    pub fn row_scales(&self) -> Vec<f64> {
        self.squares.iter().map(|&square| if square > 0.0 { 1.0 / square.sqrt() } else { 0.0 }).collect()
    }

    /// A = D T.
    pub fn scaled_matrix(&self) -> Matrix {
        let scales = self.row_scales();
        Matrix::from_fn(self.keep(), self.size(), |i, j| self.matrix[i][j] * scales[i])
    }

    /// Computes T x itself, with no halving.
    pub fn integer_graph(&self) -> Graph {
        if self.algorithm == Algorithm::Steps {
            self.graph.in_integers(Outputs::ScaledApart)
        } else {
            self.graph.clone()
        }
    }

    /// The inverse of [`Algorithm::Steps`], if it is a graph too. It may halve.
    pub fn inverse_steps(&self) -> Option<Graph> {
        match &self.inverse_kind {
            Inverse::Lifting(steps, _) => Some(steps.clone()),
            Inverse::Transposed if self.algorithm == Algorithm::Steps => Some(self.graph.transposed()),
            _ => None,
        }
    }

    /// Whether [`Definition::raw_inverse`] is the inverse, apart from the scale of its inputs.
    pub fn has_inverse_graph(&self) -> bool {
        matches!(self.inverse_kind, Inverse::Transposed | Inverse::Lifting(..))
    }

    /// A multiplication for every entry, and the additions that sum them.
    pub fn counts_as_product(matrix: &Matrix) -> Counts {
        Counts { mults: matrix.height() * matrix.width(), adds: matrix.height() * (matrix.width() - 1), shifts: 0 }
    }

    /// A matrix of zeros takes nothing.
    fn runs_as_product(&self) -> bool {
        !self.is_fast() && self.squares.iter().any(|&square| square > 0.0)
    }

    pub fn counts(&self) -> Counts {
        match &self.rounding {
            Some(rounding) => rounding.forward.counts(),
            None if self.runs_as_product() => Definition::counts_as_product(&self.matrix),
            None => self.graph.counts(),
        }
    }

    pub fn inverse_counts(&self) -> Counts {
        if let Some(Rounding { inverse: Some(inverse), .. }) = &self.rounding {
            return inverse.counts();
        }
        match &self.inverse_kind {
            Inverse::Lifting(steps, _) => steps.counts(),
            Inverse::Transposed if !self.runs_as_product() => self.graph.transposed().counts(),
            _ => Definition::counts_as_product(&self.inverse),
        }
    }

    /// The way back in integers, as the hardware goes it: the lifting inverse, or else T'.
    pub fn raw_inverse(&self) -> Graph {
        match &self.inverse_kind {
            Inverse::Lifting(steps, _) => steps.in_integers(Outputs::ScaledAlike),
            _ => self.integer_graph().transposed(),
        }
    }

    /// g, HEVC's scale of the coefficients relative to an orthonormal transform.
    pub fn gain(&self, bit_depth: u32) -> f64 {
        2f64.powi(15 - bit_depth as i32 - self.size().ilog2() as i32)
    }

    /// K x K: `factor` times the constant d_i d_j that each coefficient is scaled by.
    pub fn scales(&self, factor: f64) -> Matrix {
        products(&self.squares, factor)
    }

    /// How many different constants those are. A quantiser gets a power of two for nothing, so such multiples count once.
    pub fn scale_factor_count(&self) -> usize {
        let scales = self.scales(1.0);
        let mantissas = scales.entries().iter().filter(|&&scale| scale > 0.0).map(|scale| scale.log2().rem_euclid(1.0));
        let distinct: BTreeSet<u32> =
            mantissas.map(|mantissa| (mantissa * 1e9).round() as u32 % 1_000_000_000).collect();
        distinct.len()
    }

    /// As [`Definition::scales`], for a graph whose rows are multiples of T's.
    pub fn scales_after(&self, forward: &Graph, factor: f64) -> Matrix {
        let ratios = squared_lengths(&forward.matrix()).into_iter().zip(squared_lengths(&self.matrix));
        products(
            &ratios.zip(&self.squares).map(|((its, ours), square)| square * its / ours).collect::<Vec<f64>>(),
            factor,
        )
    }

    /// The same before a graph whose columns are multiples of the inverse's.
    pub fn scales_before(&self, backward: &Graph, factor: f64) -> Matrix {
        let ratios = squared_lengths(&backward.matrix().transposed())
            .into_iter()
            .zip(squared_lengths(&self.inverse.transposed()));
        products(&ratios.map(|(its, ours)| its / ours).collect::<Vec<f64>>(), factor)
    }
}

/// One square root per entry keeps the constants that are powers of two exact.
fn products(squares: &[f64], factor: f64) -> Matrix {
    Matrix::from_fn(squares.len(), squares.len(), |i, j| match squares[i] * squares[j] {
        0.0 => 0.0,
        product => factor / product.sqrt(),
    })
}
