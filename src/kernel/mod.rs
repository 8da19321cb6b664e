//! Fixed-point 2-D kernels, and the choice among them.
//!
//! Which arithmetic runs depends on transform, size and depth alone, never on the CPU, so every level gives the same
//! bits. In order of preference:
//!
//! - [`compiled`]: straight-line code for the built-in 8x8 graphs, where 16 or 32 bits are provably accurate enough;
//!   `packed` computes the same for the MRDCT on AVX2, with two rows in a register;
//! - [`interpreted`]: any other flow graph, node by node on the same vectors;
//! - [`dense`]: a matrix product, where there is no fast graph.

mod block;
mod compiled;
mod cpu;
mod dense;
mod interpreted;
mod level;
#[cfg(target_arch = "x86_64")]
mod packed;
mod precision;
mod routine;
#[cfg(test)]
mod tests;
mod vector;

use crate::Error;
use crate::transform::{Definition, Spec};
use block::Sample;
pub use cpu::Cpu;
use dense::Dense;
use interpreted::Interpreted;
use routine::Routine;

/// Everything that one handle can run.
pub struct Kernels {
    pub forward: Routine<i16, i16>,
    pub inverse: Routine<i16, i16>,
    pub forward_i32: Routine<i16, i32>,
    pub inverse_i32: Routine<i32, i16>,
    /// Only integer matrices have one.
    pub raw: Option<Raw>,
}

pub struct Raw {
    pub forward: Routine<i16, i32>,
    pub inverse: Routine<i32, i32>,
}

/// A transform at one size and depth, on one CPU level.
struct Job<'a> {
    spec: &'a Spec,
    definition: Definition,
    bit_depth: u32,
    cpu: Cpu,
}

impl Kernels {
    pub fn new(spec: &Spec, size: usize, bit_depth: u32, cpu: Cpu) -> Result<Kernels, Error> {
        let job = Job { spec, definition: spec.at(size)?, bit_depth, cpu };
        let (hevc, standard);
        let decoder = if spec.name.encoder_only {
            hevc = "hevc".parse::<Spec>()?;
            standard = Job { spec: &hevc, definition: hevc.at(size)?, bit_depth, cpu };
            &standard
        } else {
            &job
        };
        Ok(Kernels {
            forward: job.forward(),
            inverse: decoder.inverse(),
            forward_i32: job.forward(),
            inverse_i32: decoder.inverse(),
            raw: job.raw(),
        })
    }
}

impl Job<'_> {
    fn forward<C: Sample>(&self) -> Routine<i16, C> {
        let (definition, depth) = (&self.definition, self.bit_depth);
        compiled::forward(self)
            .or_else(|| Some(Interpreted::forward(definition, depth)?.routine::<_, _, true>(self.cpu)))
            .unwrap_or_else(|| {
                let plan = if self.spec.is("hevc") { Dense::hevc_forward } else { Dense::forward };
                plan(definition, depth).routine::<_, _, true>(self.cpu)
            })
    }

    fn inverse<C: Sample>(&self) -> Routine<C, i16> {
        let (definition, depth) = (&self.definition, self.bit_depth);
        compiled::inverse(self)
            .or_else(|| Some(Interpreted::inverse(definition, depth)?.routine::<_, _, false>(self.cpu)))
            .unwrap_or_else(|| {
                let plan = if self.spec.is("hevc") { Dense::hevc_inverse } else { Dense::inverse };
                plan(definition, depth).routine::<_, _, false>(self.cpu)
            })
    }

    fn raw(&self) -> Option<Raw> {
        let Definition { graph, matrix, .. } = &self.definition;
        self.definition.is_integer().then(|| Raw {
            forward: match Interpreted::raw(graph) {
                Some(plan) => plan.routine::<_, _, true>(self.cpu),
                None => Dense::raw(matrix).routine::<_, _, true>(self.cpu),
            },
            inverse: match Interpreted::raw(&graph.transposed()) {
                Some(plan) => plan.routine::<_, _, false>(self.cpu),
                None => Dense::raw(&matrix.transposed()).routine::<_, _, false>(self.cpu),
            },
        })
    }
}
