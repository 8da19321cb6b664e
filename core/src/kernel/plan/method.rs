//! What a kernel is given to follow.

use super::dense::{Dense, Wide};
use super::graph::GraphPlan;
use super::precision::{LongScale, ShortScale};
use super::product_4::Product4;
use super::rounded::RoundedPlan;
use crate::transform::matrix::Matrix;

pub struct Plan {
    pub size: usize,
    /// The name of the built-in transform whose graph it runs.
    pub built_in: Option<&'static str>,
    pub method: Method,
}

/// In the order of preference. Each is taken only if its worst error before the last rounding is below 1.
pub enum Method {
    /// An 8x8 graph in 16 bits throughout.
    Short(Box<ShortScale>),
    /// The same with its scaling in 32 bits.
    Long(Box<LongScale>),
    /// A built-in forward graph of 4 points. A test bounds its error.
    Product4(Box<Product4>),
    /// Built-in steps, with these N x N factors for D in single precision. A test bounds the error of each.
    Lifted(Matrix),
    /// Any other flow graph, in 32 bits with a scaling in 64.
    Graph(GraphPlan),
    /// A matrix product, where there is no fast graph.
    Dense(Dense),
    /// The same with longer words, where the matrix is badly conditioned.
    Wide(Wide),
    /// `-roundF`, whatever its error.
    Rounded(RoundedPlan),
}

impl Plan {
    pub fn graph(&self) -> Option<&GraphPlan> {
        if let Method::Graph(graph) = &self.method { Some(graph) } else { None }
    }

    /// Its scale, if that is in 16 bits and for `keep` rows.
    pub fn short(&self, keep: usize) -> Option<&ShortScale> {
        if let Method::Short(scale) = &self.method { (scale.keep == keep).then_some(scale) } else { None }
    }

    /// The same in 32 bits.
    pub fn long(&self, keep: usize) -> Option<&LongScale> {
        if let Method::Long(scale) = &self.method { (scale.keep == keep).then_some(scale) } else { None }
    }
}
