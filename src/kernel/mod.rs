//! Fixed-point 2-D kernels, and the choice among them.
//!
//! First a plan is chosen, which fixes the bits. It depends on transform, size and depth alone, never on the CPU.
//! Then [`table`] gives the fastest kernel that this CPU has for that plan. The plans, in order of preference:
//!
//! | plan | for | its kernels |
//! | --- | --- | --- |
//! | [`precision`] | the paper's 8x8 graphs, where 16 or 32 bits are accurate enough | `compiled`, `packed`, `batched` |
//! | [`graph_plan`] | any other flow graph | `interpreted`, `small`, `square`, `doubled`, `packed` |
//! | [`dense`] | a matrix product, where there is no fast graph | its own |
//! | [`wide`] | the same with longer words, where the inverse of a matrix file is too large for that | its own |
//!
//! Each is taken only if its worst error before the last rounding is below 1.

mod arithmetic;
#[cfg(target_arch = "x86_64")]
mod batched;
mod block;
mod compiled;
mod cpu;
mod dense;
mod doubled;
mod entry;
mod flows;
mod graph_plan;
mod interpreted;
mod level;
#[cfg(target_arch = "x86_64")]
mod packed;
mod precision;
mod routine;
#[cfg(target_arch = "x86_64")]
mod small;
mod square;
mod table;
#[cfg(test)]
mod tests;
mod tile;
mod vector;
mod wide;

use crate::Error;
use crate::transform::definition::Inverse as InverseKind;
use crate::transform::graph::Graph;
use crate::transform::matrix::Matrix;
use crate::transform::name::Base;
use crate::transform::written::Terms;
use crate::transform::{Definition, Spec};
pub use arithmetic::Arithmetic;
pub use cpu::Cpu;
use dense::Dense;
use entry::{Forward, Inverse, Way};
use graph_plan::GraphPlan;
use precision::{LongScale, ShortScale, residual_peak};
use routine::Routine;
use table::{Key, Table};
use wide::Wide;

/// Everything that one handle can run.
pub struct Kernels {
    pub forward: Routine<Forward<i16>>,
    pub inverse: Routine<Inverse<i16>>,
    pub forward_i32: Routine<Forward<i32>>,
    pub inverse_i32: Routine<Inverse<i32>>,
    /// Only integer matrices have one.
    pub raw: Option<Raw>,
    /// The earliest version that gives these bits.
    pub arithmetic: Arithmetic,
}

pub struct Raw {
    pub forward: Routine<Forward<i32>>,
    pub inverse: Routine<Inverse<i32, i32>>,
}

enum Plan {
    Short(Box<ShortScale>),
    Long(Box<LongScale>),
    Graph(GraphPlan),
    Dense(Dense),
    Wide(Wide),
}

impl Plan {
    /// `matrix` is that of `graph`.
    fn raw(graph: &Graph, matrix: &Matrix) -> Plan {
        GraphPlan::raw(graph).map_or_else(|| Plan::Dense(Dense::raw(matrix)), Plan::Graph)
    }

    fn routine<W: Way>(&self, key: Key, cpu: Cpu) -> Result<Routine<W>, Error> {
        let table = Table::<W>::new(cpu);
        let single = match self {
            Plan::Short(plan) => table.short.bind(key, plan),
            Plan::Long(plan) => table.long.bind(key, plan),
            Plan::Graph(plan) => table.graph.bind(key, plan),
            Plan::Dense(plan) => table.dense.bind(key, plan),
            Plan::Wide(plan) => table.wide.bind(key, plan),
        };
        let batch = if let Plan::Short(plan) = self { table.short_batches.bind(key, plan) } else { None };
        let single = single.ok_or_else(|| Error::new(format!("there is no kernel for blocks of {}", key.size)))?;
        Ok(Routine::new(single, batch))
    }
}

/// Chooses the plans for a transform at one size and depth.
struct Planner {
    definition: Definition,
    key: Key,
    bit_depth: u32,
    latest: Arithmetic,
    used: Arithmetic,
}

impl Kernels {
    /// `latest` is the highest version of the arithmetic to use.
    pub fn new(spec: &Spec, size: usize, bit_depth: u32, cpu: Cpu, latest: Arithmetic) -> Result<Kernels, Error> {
        let mut encoder = Planner::new(spec, size, bit_depth, latest)?;
        let forward = encoder.forward();
        let inverse = match spec.name.encoder_only {
            true => Planner::new(&"hevc".parse()?, size, bit_depth, latest)?.inverse(),
            false => encoder.inverse(),
        };
        let Planner { definition, key, used, .. } = encoder;
        let raw = || {
            let backward = definition.raw_inverse();
            Ok(Raw {
                forward: Plan::raw(&definition.graph, &definition.matrix).routine(key, cpu)?,
                inverse: Plan::raw(&backward, &backward.matrix()).routine(key, cpu)?,
            })
        };
        Ok(Kernels {
            forward: forward.routine(key, cpu)?,
            inverse: inverse.routine(key, cpu)?,
            forward_i32: forward.routine(key, cpu)?,
            inverse_i32: inverse.routine(key, cpu)?,
            raw: definition.is_integer().then(raw).transpose()?,
            arithmetic: used,
        })
    }
}

impl Planner {
    fn new(spec: &Spec, size: usize, bit_depth: u32, latest: Arithmetic) -> Result<Planner, Error> {
        let flow = if let Base::BuiltIn(name) = spec.name.base { Some(name) } else { None };
        Ok(Planner { definition: spec.at(size)?, key: Key { size, flow }, bit_depth, latest, used: Arithmetic::First })
    }

    /// Whether to take a plan with this worst error.
    fn accepts(&mut self, error: f64) -> bool {
        let accepts = error < 1.0 || self.latest == Arithmetic::First;
        if !accepts {
            self.used = Arithmetic::Bounded;
        }
        accepts
    }

    /// Whether it is HEVC's own transform, with the standard's rounding.
    fn is_standard(&self) -> bool {
        self.key.flow == Some("hevc") && !self.definition.has_best_inverse()
    }

    /// These round differently from the other graphs, so a released name can neither join nor leave the list.
    fn has_short_words(&self) -> bool {
        const NAMES: [&str; 7] = ["sdct", "bas2008", "bas2009", "bas2013", "rdct", "mrdct", "pairwise"];
        self.key.flow.is_some_and(|name| NAMES.contains(&name))
            && matches!((self.key.size, self.definition.keep()), (8, 4 | 8))
            && !self.definition.has_best_inverse()
    }

    fn forward(&mut self) -> Plan {
        let depth = self.bit_depth;
        if self.has_short_words() {
            if let Some(plan) = ShortScale::forward(&self.definition, depth) {
                return Plan::Short(plan.into());
            }
            if let Some(plan) = LongScale::forward(&self.definition, depth) {
                return Plan::Long(plan.into());
            }
        }
        if let Some((plan, error)) = GraphPlan::forward(&self.definition, depth)
            && self.accepts(error)
        {
            return Plan::Graph(GraphPlan { flow: self.key.flow, ..plan });
        }
        if self.is_standard() {
            return Plan::Dense(Dense::hevc_forward(&self.definition, depth));
        }
        let gain = self.definition.gain(depth);
        let rows = self.definition.scaled_matrix();
        let plan = Dense::forward(&self.definition, depth);
        let error = || plan.error(&rows, gain, &Matrix::identity(rows.width()), residual_peak(depth));
        // Rows of unit length keep the error below 0.1. Only `-mmse` makes them longer.
        if !self.definition.has_best_inverse() || self.accepts(error()) {
            Plan::Dense(plan)
        } else {
            Plan::Wide(Wide { matrix: rows, gain })
        }
    }

    fn inverse(&mut self) -> Plan {
        let definition = &self.definition;
        let depth = self.bit_depth;
        if self.has_short_words() && definition.is_orthogonal() {
            if let Some(plan) = ShortScale::inverse(definition, depth) {
                return Plan::Short(plan.into());
            }
            if let Some(plan) = LongScale::inverse(definition, depth) {
                return Plan::Long(plan.into());
            }
        }
        // Streams exist in which a file with such steps was inverted by the matrix product, so that must stay.
        let keeps_product =
            self.key.flow.is_none() && matches!(definition.inverse_kind, InverseKind::Undone(_, Terms::Grouped));
        if let Some(plan) = GraphPlan::inverse(definition, depth).filter(|_| !keeps_product) {
            return Plan::Graph(GraphPlan { flow: self.key.flow, ..plan });
        }
        if self.is_standard() {
            return Plan::Dense(Dense::hevc_inverse(definition, depth));
        }
        let gain = definition.gain(depth);
        let plan = Dense::inverse(definition, depth);
        let error =
            plan.error(&definition.inverse, 1.0 / gain, &definition.scaled_matrix(), gain * residual_peak(depth));
        if self.accepts(error) {
            Plan::Dense(plan)
        } else {
            Plan::Wide(Wide { matrix: self.definition.inverse.clone(), gain: 1.0 / gain })
        }
    }
}
