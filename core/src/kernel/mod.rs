//! The 2-D kernels. The bits are fixed first, and the code for this CPU is chosen afterwards.
//!
//! 1. `plan` chooses the arithmetic from transform, size and depth alone, and proves its accuracy.
//! 2. `portable` has the kernels, written once over the traits of `vector`, and a plain level that runs them anywhere.
//! 3. `x86` and `arm` give those traits real vectors. `x86` also has a few kernels of its own, for the MRDCT.
//! 4. `call` joins them: every level adds its kernels to one table, and the last entry that accepts a plan runs it.
//!
//! All kernels give the same bits for the same plan, so a kernel can be added or removed freely, and a plan never.
//! Each entry of the table is compiled five times at most, once for each direction and type, so entries cost build time.
//! Nothing here reads a file or the environment.

#[cfg(target_arch = "aarch64")]
mod arm;
mod call;
mod plan;
mod portable;
#[cfg(test)]
mod tests;
mod vector;
#[cfg(target_arch = "x86_64")]
mod x86;

use crate::transform::Definition;
use crate::transform::matrix::Matrix;
pub use call::cpu::Cpu;
use call::entry::{Direction, Forward, Inverse};
use call::routine::Routine;
use call::table::Table;
use plan::Plan;
pub use plan::arithmetic::Arithmetic;
use plan::choice::{self, Planner};

/// Everything that one handle can run.
pub struct Kernels {
    pub forward: Routine<Forward<i16>>,
    pub inverse: Routine<Inverse<i16>>,
    pub forward_i32: Routine<Forward<i32>>,
    pub inverse_i32: Routine<Inverse<i32>>,
    /// Only integer matrices have one.
    pub raw: Option<Raw>,
    /// N x N: the factors from raw coefficients to scaled ones. They are zero where it is pruned.
    raw_scales: Matrix,
    /// The earliest version that gives these bits.
    pub arithmetic: Arithmetic,
}

pub struct Raw {
    pub forward: Routine<Forward<i32>>,
    pub inverse: Routine<Inverse<i32, i32>>,
}

/// Few machines that run the tests have AVX-512, and no common emulator has. So such a kernel is taken only if it gives
/// the bits of the portable one here.
fn routine<D: Direction>(plan: &Plan, cpu: Cpu) -> Option<Routine<D>> {
    let fastest = unchecked_routine(plan, cpu)?;
    let Some(below) = cpu.without_avx512() else { return Some(fastest) };
    let usual = unchecked_routine(plan, below)?;
    let is_sound = fastest.is_same_code(&usual) || fastest.agrees_with(&unchecked_routine(plan, Cpu::PORTABLE)?);
    Some(if is_sound { fastest } else { usual })
}

fn unchecked_routine<D: Direction>(plan: &Plan, cpu: Cpu) -> Option<Routine<D>> {
    let mut table = Table::default();
    portable::add_scalar(&mut table);
    #[cfg(target_arch = "x86_64")]
    x86::add(&mut table, cpu);
    #[cfg(target_arch = "aarch64")]
    arm::add(&mut table, cpu);
    table.routine(plan)
}

impl Kernels {
    /// The forward transform of `encoder` and the inverse of `decoder`. `latest` is the highest version of the
    /// arithmetic to use. `None` for a size that has no kernels.
    pub fn new(
        encoder: &Definition,
        decoder: &Definition,
        bit_depth: u32,
        cpu: Cpu,
        latest: Arithmetic,
    ) -> Option<Kernels> {
        let mut planner = Planner::new(bit_depth, latest);
        let (forward, inverse) = (planner.forward(encoder), planner.inverse(decoder));
        let raw = || {
            let forward = routine(&choice::raw_forward(encoder), cpu)?;
            Some(Raw { forward, inverse: routine(&choice::raw_inverse(encoder), cpu)? })
        };
        let (size, gain) = (encoder.size(), encoder.gain(bit_depth));
        let raw_scales = match &encoder.rounding {
            Some(rounding) => rounding.scales_after(encoder, gain),
            None => encoder.scales(gain),
        };
        Some(Kernels {
            raw_scales: raw_scales.resized(size, size),
            forward: routine(&forward, cpu)?,
            inverse: routine(&inverse, cpu)?,
            forward_i32: routine(&forward, cpu)?,
            inverse_i32: routine(&inverse, cpu)?,
            raw: if encoder.is_integer() { Some(raw()?) } else { None },
            arithmetic: planner.used,
        })
    }

    /// Applies D and HEVC's gain to one block of raw coefficients.
    pub fn scale(&self, raw: &[i32], coefficients: &mut [i32]) {
        for ((coefficient, &raw), factor) in coefficients.iter_mut().zip(raw).zip(self.raw_scales.entries()) {
            let nearest = (f64::from(raw) * factor + 0.5).floor();
            *coefficient = nearest.clamp(i16::MIN.into(), i16::MAX.into()) as i32;
        }
    }
}
