//! Chooses the plan for a transform. Released streams depend on every choice here.

use super::arithmetic::Arithmetic;
use super::dense::{Dense, Wide};
use super::graph::GraphPlan;
use super::method::{Method, Plan};
use super::precision::{LongScale, ShortScale, residual_peak};
use super::product_4::Product4;
use super::rounded::RoundedPlan;
use crate::transform::catalogue::{BuiltIn, Form, Words};
use crate::transform::definition::{Definition, Inverse};
use crate::transform::graph::Graph;
use crate::transform::matrix::Matrix;
use crate::transform::steps::Terms;

/// What the hardware computes.
pub fn raw_forward(definition: &Definition) -> Plan {
    let rounded = RoundedPlan::forward(definition, None);
    rounded.map_or_else(|| exact(&definition.integer_graph()), |rounded| plan(definition, Method::Rounded(rounded)))
}

pub fn raw_inverse(definition: &Definition) -> Plan {
    let rounded = RoundedPlan::inverse(definition, None);
    rounded.map_or_else(|| exact(&definition.raw_inverse()), |rounded| plan(definition, Method::Rounded(rounded)))
}

/// A graph in integers, with nothing scaled or rounded.
fn exact(graph: &Graph) -> Plan {
    let method = GraphPlan::raw(graph).map_or_else(|| Method::Dense(Dense::raw(&graph.matrix())), Method::Graph);
    Plan { size: graph.inputs().max(graph.outputs().len()), built_in: None, method }
}

fn plan(definition: &Definition, method: Method) -> Plan {
    Plan { size: definition.size(), built_in: definition.built_in.map(|built_in| built_in.name), method }
}

fn has_short_words(definition: &Definition) -> bool {
    definition.built_in.is_some_and(|built_in| matches!(built_in.form, Form::Additions(Words::Short)))
        && matches!((definition.size(), definition.keep()), (8, 4 | 8))
        && !definition.has_best_inverse()
}

fn is_lifted(definition: &Definition) -> bool {
    definition.built_in.is_some_and(|built_in| matches!(built_in.form, Form::LiftingAtEachSize | Form::ForwardOnly))
        && definition.keep() == definition.size()
        && !definition.has_best_inverse()
}

pub struct Planner {
    bit_depth: u32,
    latest: Arithmetic,
    /// The earliest version that gives the plans so far.
    pub used: Arithmetic,
}

impl Planner {
    pub fn new(bit_depth: u32, latest: Arithmetic) -> Planner {
        Planner { bit_depth, latest, used: Arithmetic::V1 }
    }

    /// Whether to take a plan with this worst error.
    fn accepts(&mut self, error: f64) -> bool {
        let accepts = error < 1.0 || self.latest == Arithmetic::V1;
        if !accepts {
            self.used = Arithmetic::V2;
        }
        accepts
    }

    pub fn forward(&mut self, definition: &Definition) -> Plan {
        let depth = self.bit_depth;
        if let Some(rounded) = RoundedPlan::forward(definition, Some(depth)) {
            return plan(definition, Method::Rounded(rounded));
        }
        if is_lifted(definition) && definition.size() == 4 && definition.built_in.is_some_and(BuiltIn::is_forward_only)
        {
            return plan(definition, Method::Product4(Product4::new(definition, depth).into()));
        }
        if is_lifted(definition) {
            return plan(
                definition,
                Method::Lifted(definition.scales_after(&definition.graph, definition.gain(depth))),
            );
        }
        if has_short_words(definition) {
            if let Some(scale) = ShortScale::forward(definition, depth) {
                return plan(definition, Method::Short(scale.into()));
            }
            if let Some(scale) = LongScale::forward(definition, depth) {
                return plan(definition, Method::Long(scale.into()));
            }
        }
        if let Some((graph, error)) = GraphPlan::forward(definition, depth)
            && self.accepts(error)
        {
            return plan(definition, Method::Graph(graph));
        }
        if definition.is_standard() {
            return plan(definition, Method::Dense(Dense::hevc_forward(definition, depth)));
        }
        let gain = definition.gain(depth);
        let rows = definition.scaled_matrix();
        let dense = Dense::forward(definition, depth);
        let error = || dense.error(&rows, gain, &Matrix::identity(rows.width()), residual_peak(depth));
        // Rows of unit length keep the error below 0.1. Only `-mmse` makes them longer.
        let is_accurate = !definition.has_best_inverse() || self.accepts(error());
        plan(definition, if is_accurate { Method::Dense(dense) } else { Method::Wide(Wide { matrix: rows, gain }) })
    }

    pub fn inverse(&mut self, definition: &Definition) -> Plan {
        let depth = self.bit_depth;
        if let Some(rounded) = RoundedPlan::inverse(definition, Some(depth)) {
            return plan(definition, Method::Rounded(rounded));
        }
        if is_lifted(definition)
            && let Some(steps) = definition.graph.lean_inverse()
        {
            return plan(definition, Method::Lifted(definition.scales_before(&steps, 1.0 / definition.gain(depth))));
        }
        if has_short_words(definition) && definition.is_orthogonal() {
            if let Some(scale) = ShortScale::inverse(definition, depth) {
                return plan(definition, Method::Short(scale.into()));
            }
            if let Some(scale) = LongScale::inverse(definition, depth) {
                return plan(definition, Method::Long(scale.into()));
            }
        }
        // Streams exist in which a graph with such steps was inverted by the matrix product, so that must stay.
        let keeps_product = matches!(definition.inverse_kind, Inverse::Lifting(_, Terms::Grouped));
        if let Some(graph) = GraphPlan::inverse(definition, depth).filter(|_| !keeps_product) {
            return plan(definition, Method::Graph(graph));
        }
        if definition.is_standard() {
            return plan(definition, Method::Dense(Dense::hevc_inverse(definition, depth)));
        }
        let gain = definition.gain(depth);
        let dense = Dense::inverse(definition, depth);
        let error =
            dense.error(&definition.inverse, 1.0 / gain, &definition.scaled_matrix(), gain * residual_peak(depth));
        let wide = || Wide { matrix: definition.inverse.clone(), gain: 1.0 / gain };
        plan(definition, if self.accepts(error) { Method::Dense(dense) } else { Method::Wide(wide()) })
    }
}
