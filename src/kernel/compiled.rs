//! The 8x8 kernels of the paper's transforms and `pairwise`, full and with four rows, in the shortest words that are
//! accurate enough.

use super::block::{Sample, Source, Target};
use super::entry::{Kernel, Level, Way};
use super::flows::Flow;
use super::precision::{LongScale, ShortScale};
use super::vector::{Long, Row, Vector, Words, eight};
use std::marker::PhantomData;

/// In 16-bit lanes throughout.
pub struct Compiled16<F>(ShortScale, PhantomData<F>);

/// With its scaling, and all that follows it, in 32-bit lanes.
pub struct Compiled32<F>(LongScale, PhantomData<F>);

/// Only the first `KEEP` rows count. In those, the scale's zeros clear what is left over in the pruned columns.
#[inline(always)]
pub fn forward_in_words<F: Flow, V: Words>(scale: &ShortScale, rows: [V; 8]) -> [V; 8] {
    let raw = V::transposed(F::forward(V::transposed(F::forward(rows))));
    eight!(y => raw[y].mul_low(V::from_i16(scale.whole.0[y])) + raw[y].mul_round(V::from_i16(scale.fraction.0[y])))
}

/// From the first `KEEP` rows and columns.
#[inline(always)]
pub fn inverse_in_words<F: Flow, V: Words>(scale: &ShortScale, rows: [V; 8]) -> [V; 8] {
    let scaled = eight!(y => rows[y % F::KEEP].mul_round(V::from_i16(scale.fraction.0[y % F::KEEP])));
    let sums = F::transposed(V::transposed(F::transposed(V::transposed(scaled))));
    let unit = V::from_i16([scale.unit; 8]);
    eight!(y => sums[y].mul_round(unit))
}

#[inline(always)]
fn write_rows<F: Flow, W: Way, V: Row + Words>(target: &Target<W::Output>, rows: [V; 8]) {
    for y in 0..8 {
        let is_pruned = W::IS_FORWARD && y >= F::KEEP;
        target.write(y, 0, if is_pruned { [W::Output::default(); 8] } else { W::Output::from_short(rows[y]) });
    }
}

impl<F: Flow, L: Level> Kernel<L> for Compiled16<F> {
    type Plan = ShortScale;
    const SIZE: usize = 8;
    const FLOW: Option<&'static str> = Some(F::NAME);

    fn new(plan: &ShortScale) -> Option<Self> {
        (plan.keep == F::KEEP).then_some(Compiled16(*plan, PhantomData))
    }

    #[inline(always)]
    fn run<W: Way>(&self, source: Source<W::Input>, target: Target<W::Output>) {
        let rows = eight!(y => W::Input::to_short::<L::Short>(source.read(y, 0)));
        let rows = if W::IS_FORWARD {
            forward_in_words::<F, _>(&self.0, rows)
        } else {
            inverse_in_words::<F, _>(&self.0, rows)
        };
        write_rows::<F, W, _>(&target, rows);
    }
}

impl<F: Flow, L: Level> Kernel<L> for Compiled32<F> {
    type Plan = LongScale;
    const SIZE: usize = 8;
    const FLOW: Option<&'static str> = Some(F::NAME);

    fn new(plan: &LongScale) -> Option<Self> {
        (plan.keep == F::KEEP).then_some(Compiled32(*plan, PhantomData))
    }

    #[inline(always)]
    fn run<W: Way>(&self, source: Source<W::Input>, target: Target<W::Output>) {
        match (L::Long::NARROWS_COLUMNS_CHEAPLY, W::IS_FORWARD) {
            (true, _) => self.ending_in_columns::<L, W>(&source, &target),
            (false, true) => self.forward::<L, _, _>(&source, &target),
            (false, false) => self.inverse::<L, _, _>(&source, &target),
        }
    }
}

impl<F: Flow> Compiled32<F> {
    /// The columns of T X T'. T X always fits in 16 bits.
    #[inline(always)]
    fn raw_columns<L: Level, I: Sample>(source: &Source<I>) -> [L::Long; 8] {
        let half = F::forward(eight!(y => I::to_short::<L::Short>(source.read(y, 0))));
        F::forward(L::Long::columns_from_i16(eight!(y => half[y].to_i16())))
    }

    #[inline(always)]
    fn scaled_rows<V: Long, I: Sample>(&self, source: &Source<I>) -> [V; 8] {
        eight!(y => {
            let y = y % F::KEEP;
            I::to_saturated::<V>(source.read(y, 0)).mul_low(V::from_i32(self.0.factors.0[y]))
        })
    }

    #[inline(always)]
    fn forward<L: Level, I: Sample, O: Sample>(&self, source: &Source<I>, target: &Target<O>) {
        let raw = L::Long::transposed(Self::raw_columns::<L, I>(source));
        let shift = self.0.shift;
        for y in 0..8 {
            let scaled = raw[y].mul_low(L::Long::from_i32(self.0.factors.0[y])).shift_right_rounded(shift);
            let scaled = if O::WIDE { scaled.saturated() } else { scaled };
            target.write(y, 0, if y < F::KEEP { O::from_long(scaled) } else { [O::default(); 8] });
        }
    }

    #[inline(always)]
    fn inverse<L: Level, I: Sample, O: Sample>(&self, source: &Source<I>, target: &Target<O>) {
        let half = F::transposed(L::Long::transposed(self.scaled_rows(source)));
        let rows = F::transposed(L::Long::transposed(half));
        let shift = self.0.shift;
        for y in 0..8 {
            target.write(y, 0, O::from_long(rows[y].shift_right_rounded(shift)));
        }
    }

    /// The same, with the last transpose after the values are narrowed.
    #[inline(always)]
    fn ending_in_columns<L: Level, W: Way>(&self, source: &Source<W::Input>, target: &Target<W::Output>) {
        let LongScale { factors, shift, counts, .. } = &self.0;
        let rounding = L::Long::splat(1 << shift >> 1);
        let columns = if W::IS_FORWARD {
            // The factors are symmetric, so their rows serve for columns too.
            let raw = Self::raw_columns::<L, _>(source);
            eight!(x => match x < F::KEEP {
                true => (raw[x].mul_low(L::Long::from_i32(factors.0[x])) + rounding).shift_right_by(counts),
                false => L::Long::splat(0),
            })
        } else {
            let mut half = L::Long::transposed(F::transposed(self.scaled_rows(source)));
            // Every sample holds the first column once, so adding a half to that rounds them all.
            half[0] = half[0] + rounding;
            let sums = F::transposed(half);
            eight!(x => sums[x].shift_right_by(counts))
        };
        let rows = L::Long::columns_to_i16(columns);
        write_rows::<F, W, _>(target, eight!(y => L::Short::from_i16(rows[y])));
    }
}
