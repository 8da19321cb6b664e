//! The arithmetic of `-roundF`. Its name fixes all of it, so there is nothing to choose.

use crate::transform::Definition;
use crate::transform::graph::Graph;
use crate::transform::matrix::Matrix;
use crate::transform::rounding::Factor;

#[derive(Clone)]
pub struct RoundedPlan {
    pub passes: [Graph; 2],
    /// N x N, row by row. `None` for a raw transform.
    pub factors: Option<Vec<Factor>>,
}

impl RoundedPlan {
    fn new(passes: [Graph; 2], scales: Option<Matrix>, size: usize) -> RoundedPlan {
        let factors = |scales: Matrix| scales.resized(size, size).entries().iter().copied().map(Factor::new).collect();
        RoundedPlan { passes, factors: scales.map(factors) }
    }

    /// Raw if there is no `bit_depth`. `None` for a name without the suffix.
    pub fn forward(definition: &Definition, bit_depth: Option<u32>) -> Option<RoundedPlan> {
        let rounding = definition.rounding.as_ref()?;
        let scales = bit_depth.map(|depth| rounding.scales_after(definition, definition.gain(depth)));
        Some(RoundedPlan::new(rounding.forward_passes(), scales, definition.size()))
    }

    pub fn inverse(definition: &Definition, bit_depth: Option<u32>) -> Option<RoundedPlan> {
        let rounding = definition.rounding.as_ref()?;
        let scales = bit_depth.and_then(|depth| rounding.scales_before(definition, definition.gain(depth)));
        Some(RoundedPlan::new(rounding.inverse_passes()?, scales, definition.size()))
    }
}
