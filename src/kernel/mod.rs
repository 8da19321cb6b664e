//! Fixed-point 2-D kernels, and the choice among them.
//!
//! Which arithmetic runs depends on transform, size and depth alone, never on the CPU, so every level gives the same
//! bits. In order of preference:
//!
//! - [`compiled`]: straight-line code for the built-in 8x8 graphs, where 16 or 32 bits are provably accurate enough;
//!   `packed` computes the same for the MRDCT on AVX2, with two rows in a register;
//! - [`interpreted`]: any other flow graph, node by node on the same vectors;
//! - [`dense`]: a matrix product, where there is no fast graph;
//! - [`wide`]: the same with longer words, where the inverse of a matrix file is too large for that.
//!
//! Each is taken only if its worst error before the last rounding is below 1.

mod arithmetic;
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
mod wide;

use crate::Error;
use crate::transform::matrix::Matrix;
use crate::transform::{Definition, Spec};
pub use arithmetic::Arithmetic;
use block::Sample;
pub use cpu::Cpu;
use dense::Dense;
use interpreted::Interpreted;
use precision::residual_peak;
use routine::Routine;
use std::cell::Cell;

/// Everything that one handle can run.
pub struct Kernels {
    pub forward: Routine<i16, i16>,
    pub inverse: Routine<i16, i16>,
    pub forward_i32: Routine<i16, i32>,
    pub inverse_i32: Routine<i32, i16>,
    /// Only integer matrices have one.
    pub raw: Option<Raw>,
    /// The earliest version that gives these bits.
    pub arithmetic: Arithmetic,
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
    latest: Arithmetic,
    used: Cell<Arithmetic>,
}

impl Kernels {
    /// `latest` is the highest version of the arithmetic to use.
    pub fn new(spec: &Spec, size: usize, bit_depth: u32, cpu: Cpu, latest: Arithmetic) -> Result<Kernels, Error> {
        let job = |spec| {
            Ok(Job { spec, definition: spec.at(size)?, bit_depth, cpu, latest, used: Cell::new(Arithmetic::First) })
        };
        let hevc: Spec = "hevc".parse()?;
        let encoder = job(spec)?;
        let standard = spec.name.encoder_only.then(|| job(&hevc)).transpose()?;
        let decoder = standard.as_ref().unwrap_or(&encoder);
        Ok(Kernels {
            forward: encoder.forward(),
            inverse: decoder.inverse(),
            forward_i32: encoder.forward(),
            inverse_i32: decoder.inverse(),
            raw: encoder.raw(),
            arithmetic: encoder.used.get(),
        })
    }
}

impl Job<'_> {
    /// Whether to take a kernel with this worst error.
    fn accepts(&self, error: f64) -> bool {
        let accepts = error < 1.0 || self.latest == Arithmetic::First;
        if !accepts {
            self.used.set(Arithmetic::Bounded);
        }
        accepts
    }

    /// Whether it is HEVC's own transform, with the standard's rounding.
    fn is_standard(&self) -> bool {
        self.spec.is("hevc") && !self.definition.has_best_inverse()
    }

    fn forward<C: Sample>(&self) -> Routine<i16, C> {
        let (definition, depth) = (&self.definition, self.bit_depth);
        if let Some(routine) = compiled::forward(self) {
            return routine;
        }
        if let Some((plan, error)) = Interpreted::forward(definition, depth)
            && self.accepts(error)
        {
            return plan.routine::<_, _, true>(self.cpu);
        }
        if self.is_standard() {
            return Dense::hevc_forward(definition, depth).routine::<_, _, true>(self.cpu);
        }
        let (gain, rows) = (definition.gain(depth), definition.scaled_matrix());
        let identity = Matrix::from_fn(rows.width(), rows.width(), |i, j| f64::from(i == j));
        let plan = Dense::forward(definition, depth);
        // Rows of unit length keep the error below 0.1. Only `-mmse` makes them longer.
        if !definition.has_best_inverse() || self.accepts(plan.error(&rows, gain, &identity, residual_peak(depth))) {
            plan.routine::<_, _, true>(self.cpu)
        } else {
            wide::routine::<_, _, true>(&rows, gain, self.cpu)
        }
    }

    fn inverse<C: Sample>(&self) -> Routine<C, i16> {
        let (definition, depth) = (&self.definition, self.bit_depth);
        if let Some(routine) = compiled::inverse(self) {
            return routine;
        }
        if let Some(plan) = Interpreted::inverse(definition, depth) {
            return plan.routine::<_, _, false>(self.cpu);
        }
        if self.is_standard() {
            return Dense::hevc_inverse(definition, depth).routine::<_, _, false>(self.cpu);
        }
        let gain = definition.gain(depth);
        let plan = Dense::inverse(definition, depth);
        let error =
            plan.error(&definition.inverse, 1.0 / gain, &definition.scaled_matrix(), gain * residual_peak(depth));
        if self.accepts(error) {
            plan.routine::<_, _, false>(self.cpu)
        } else {
            wide::routine::<_, _, false>(&definition.inverse, 1.0 / gain, self.cpu)
        }
    }

    fn raw(&self) -> Option<Raw> {
        let Definition { graph, matrix, .. } = &self.definition;
        let backward = self.definition.is_integer().then(|| self.definition.raw_inverse())?;
        Some(Raw {
            forward: match Interpreted::raw(graph) {
                Some(plan) => plan.routine::<_, _, true>(self.cpu),
                None => Dense::raw(matrix).routine::<_, _, true>(self.cpu),
            },
            inverse: match Interpreted::raw(&backward) {
                Some(plan) => plan.routine::<_, _, false>(self.cpu),
                None => Dense::raw(&backward.matrix()).routine::<_, _, false>(self.cpu),
            },
        })
    }
}
