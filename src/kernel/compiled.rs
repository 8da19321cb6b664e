//! The 8x8 kernels of the built-in multiplierless transforms, full and with four rows, as straight-line code.

use super::Job;
use super::block::{Sample, Source, Target};
use super::level::Level;
use super::precision::{LongScale, ShortForward, ShortInverse};
use super::routine::{Kernel, Routine};
use super::vector::{Long, Short, Vector, eight};
use crate::transform::lane::Lane;
use crate::transform::name::Base;
use std::marker::PhantomData;

/// A flow graph and its transpose, which build.rs writes from the recorded graph.
pub trait Flow: Send + Sync + 'static {
    const KEEP: usize;
    /// T x, in the first `KEEP` outputs.
    fn forward<L: Lane>(x: [L; 8]) -> [L; 8];
    /// T' y, from the first `KEEP` inputs.
    fn transposed<L: Lane>(y: [L; 8]) -> [L; 8];
}

pub trait Visitor {
    type Output;
    fn visit<F: Flow>(self) -> Self::Output;
}

include!(concat!(env!("OUT_DIR"), "/flows.rs"));

/// A flow graph with the constants of one arithmetic.
struct Compiled<F, S>(S, PhantomData<F>);

/// Returns the kernel of that name from `packed`, if it applies and the CPU level has it.
macro_rules! prefer_packed {
    ($applies:expr, $($call:tt)*) => {
        #[cfg(target_arch = "x86_64")]
        if $applies && let Some(routine) = super::packed::$($call)* {
            return Some(routine);
        }
    };
}

fn with_flow<V: Visitor>(job: &Job, visitor: V) -> Option<V::Output> {
    match job.spec.name.base {
        Base::BuiltIn(name) if job.definition.size() == 8 && !job.definition.has_best_inverse() => {
            find(name, job.definition.keep(), visitor)
        }
        _ => None,
    }
}

pub(super) fn forward<C: Sample>(job: &Job) -> Option<Routine<i16, C>> {
    struct Forward<'a, C>(&'a Job<'a>, PhantomData<C>);
    impl<C: Sample> Visitor for Forward<'_, C> {
        type Output = Option<Routine<i16, C>>;
        fn visit<F: Flow>(self) -> Self::Output {
            let Job { definition, bit_depth, cpu, .. } = self.0;
            if let Some(scale) = ShortForward::new(definition, *bit_depth) {
                prefer_packed!(self.0.spec.is("mrdct"), short_forward(&scale, F::KEEP, *cpu));
                return Some(Routine::new::<_, true>(Compiled(scale, PhantomData::<F>), *cpu));
            }
            let scale = LongScale::forward(definition, *bit_depth)?;
            prefer_packed!(self.0.spec.is("mrdct") && F::KEEP == 8, long_forward(&scale, *cpu));
            Some(Routine::new::<_, true>(Compiled(scale, PhantomData::<F>), *cpu))
        }
    }
    with_flow(job, Forward(job, PhantomData))?
}

pub(super) fn inverse<C: Sample>(job: &Job) -> Option<Routine<C, i16>> {
    struct Inverse<'a, C>(&'a Job<'a>, PhantomData<C>);
    impl<C: Sample> Visitor for Inverse<'_, C> {
        type Output = Option<Routine<C, i16>>;
        fn visit<F: Flow>(self) -> Self::Output {
            let Job { definition, bit_depth, cpu, .. } = self.0;
            if let Some(scale) = ShortInverse::new(definition, *bit_depth) {
                prefer_packed!(self.0.spec.is("mrdct") && F::KEEP == 8, short_inverse(&scale, *cpu));
                return Some(Routine::new::<_, false>(Compiled(scale, PhantomData::<F>), *cpu));
            }
            let scale = LongScale::inverse(definition, *bit_depth)?;
            prefer_packed!(self.0.spec.is("mrdct") && F::KEEP == 8, long_inverse(&scale, *cpu));
            Some(Routine::new::<_, false>(Compiled(scale, PhantomData::<F>), *cpu))
        }
    }
    if job.definition.is_orthogonal() { with_flow(job, Inverse(job, PhantomData))? } else { None }
}

/// T X, which always fits in 16 bits.
#[inline(always)]
fn columns<F: Flow, V: Short>(source: &Source<i16>) -> [V; 8] {
    F::forward(eight!(y => V::from_i16(source.read(y, 0))))
}

/// Completes T X T' in the first `KEEP` rows and columns. The rest is left over, and the scale's zeros clear it.
#[inline(always)]
fn rows<F: Flow, V: Vector>(half: [V; 8]) -> [V; 8] {
    V::transposed(F::forward(V::transposed(half)))
}

/// T' Z T, from the first `KEEP` rows and columns.
#[inline(always)]
fn transposed_2d<F: Flow, V: Vector>(rows: [V; 8]) -> [V; 8] {
    F::transposed(V::transposed(F::transposed(V::transposed(rows))))
}

impl<F: Flow, C: Sample> Kernel<i16, C, true> for Compiled<F, ShortForward> {
    const SIZE: usize = 8;
    #[inline(always)]
    fn run<L: Level>(&self, source: Source<i16>, target: Target<C>) {
        let raw = rows::<F, L::Short>(columns::<F, L::Short>(&source));
        for y in 0..8 {
            let (whole, fraction) = (L::Short::from_i16(self.0.whole.0[y]), L::Short::from_i16(self.0.fraction.0[y]));
            let scaled = raw[y].mul_low(whole) + raw[y].mul_round(fraction);
            target.write(y, 0, if y < F::KEEP { C::from_short(scaled) } else { [C::default(); 8] });
        }
    }
}

impl<F: Flow, C: Sample> Kernel<C, i16, false> for Compiled<F, ShortInverse> {
    const SIZE: usize = 8;
    #[inline(always)]
    fn run<L: Level>(&self, source: Source<C>, target: Target<i16>) {
        let rows = transposed_2d::<F, L::Short>(eight!(y => {
            let y = y % F::KEEP;
            C::to_short::<L::Short>(source.read(y, 0)).mul_round(L::Short::from_i16(self.0.factors.0[y]))
        }));
        let unit = L::Short::from_i16([self.0.unit; 8]);
        for y in 0..8 {
            target.write(y, 0, rows[y].mul_round(unit).to_i16());
        }
    }
}

impl<F: Flow, C: Sample> Kernel<i16, C, true> for Compiled<F, LongScale> {
    const SIZE: usize = 8;
    #[inline(always)]
    fn run<L: Level>(&self, source: Source<i16>, target: Target<C>) {
        let half = columns::<F, L::Short>(&source);
        let raw = rows::<F, L::Long>(eight!(y => L::Long::from_i16(half[y].to_i16())));
        let shift = self.0.shift;
        for y in 0..8 {
            let scaled = raw[y].mul_low(L::Long::from_i32(self.0.factors.0[y])).shift_right_rounded(shift);
            let scaled = if C::WIDE { scaled.saturated() } else { scaled };
            target.write(y, 0, if y < F::KEEP { C::from_long(scaled) } else { [C::default(); 8] });
        }
    }
}

impl<F: Flow, C: Sample> Kernel<C, i16, false> for Compiled<F, LongScale> {
    const SIZE: usize = 8;
    #[inline(always)]
    fn run<L: Level>(&self, source: Source<C>, target: Target<i16>) {
        let rows = transposed_2d::<F, L::Long>(eight!(y => {
            let y = y % F::KEEP;
            let row = C::to_long::<L::Long>(source.read(y, 0));
            if C::WIDE { row.saturated() } else { row }.mul_low(L::Long::from_i32(self.0.factors.0[y]))
        }));
        let shift = self.0.shift;
        for y in 0..8 {
            target.write(y, 0, rows[y].shift_right_rounded(shift).to_i16());
        }
    }
}
