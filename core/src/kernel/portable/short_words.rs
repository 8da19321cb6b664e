//! The 8x8 kernels of the paper's transforms and `pairwise`, full and with four rows, in the shortest words that are
//! accurate enough.

use super::flows::Flow;
use crate::kernel::call::block::{InputBlock, OutputBlock, Sample};
use crate::kernel::call::entry::{Direction, Kernel, Level};
use crate::kernel::plan::Plan;
use crate::kernel::plan::precision::{LongScale, ShortScale};
use crate::kernel::vector::{Long, RowVector, Vector, Words, eight};

/// In 16-bit lanes throughout.
pub struct In16Bits<F, const KEEP: usize>(ShortScale, F);

/// With its scaling, and all that follows it, in 32-bit lanes.
pub struct In32Bits<F, const KEEP: usize>(LongScale, F);

/// Only the first `KEEP` rows count. In those, the scale's zeros clear what is left over in the pruned columns.
#[inline(always)]
pub fn forward_in_words<V: Words, const KEEP: usize>(flow: impl Flow, scale: &ShortScale, rows: [V; 8]) -> [V; 8] {
    let raw = V::transposed(flow.forward::<_, KEEP>(V::transposed(flow.forward::<_, KEEP>(rows))));
    eight!(y => raw[y].mul_low(V::from_i16(scale.whole.0[y])) + raw[y].mul_round(V::from_i16(scale.fraction.0[y])))
}

/// From the first `KEEP` rows and columns.
#[inline(always)]
pub fn inverse_in_words<V: Words, const KEEP: usize>(flow: impl Flow, scale: &ShortScale, rows: [V; 8]) -> [V; 8] {
    let scaled = eight!(y => rows[y % KEEP].mul_round(V::from_i16(scale.fraction.0[y % KEEP])));
    let sums = flow.transposed::<_, KEEP>(V::transposed(flow.transposed::<_, KEEP>(V::transposed(scaled))));
    let unit = V::from_i16([scale.unit; 8]);
    eight!(y => sums[y].mul_round(unit))
}

#[inline(always)]
fn write_rows<D: Direction, V: RowVector + Words, const KEEP: usize>(target: &OutputBlock<D::Output>, rows: [V; 8]) {
    for y in 0..8 {
        let is_pruned = D::IS_FORWARD && y >= KEEP;
        target.write(y, 0, if is_pruned { [D::Output::default(); 8] } else { D::Output::from_short(rows[y]) });
    }
}

impl<F: Flow, L: Level, const KEEP: usize> Kernel<L> for In16Bits<F, KEEP> {
    const SIZE: usize = 8;

    fn new(plan: &Plan) -> Option<Self> {
        Some(In16Bits(*plan.short(KEEP)?, F::of(plan)?))
    }

    #[inline(always)]
    fn run<D: Direction>(&self, source: InputBlock<D::Input>, target: OutputBlock<D::Output>) {
        let rows = eight!(y => D::Input::to_short::<L::Short>(source.read(y, 0)));
        let rows = if D::IS_FORWARD {
            forward_in_words::<_, KEEP>(self.1, &self.0, rows)
        } else {
            inverse_in_words::<_, KEEP>(self.1, &self.0, rows)
        };
        write_rows::<D, _, KEEP>(&target, rows);
    }
}

impl<F: Flow, L: Level, const KEEP: usize> Kernel<L> for In32Bits<F, KEEP> {
    const SIZE: usize = 8;

    fn new(plan: &Plan) -> Option<Self> {
        Some(In32Bits(*plan.long(KEEP)?, F::of(plan)?))
    }

    #[inline(always)]
    fn run<D: Direction>(&self, source: InputBlock<D::Input>, target: OutputBlock<D::Output>) {
        match (L::Long::NARROWS_COLUMNS_CHEAPLY, D::IS_FORWARD) {
            (true, _) => self.ending_in_columns::<L, D>(&source, &target),
            (false, true) => self.forward::<L, _, _>(&source, &target),
            (false, false) => self.inverse::<L, _, _>(&source, &target),
        }
    }
}

impl<F: Flow, const KEEP: usize> In32Bits<F, KEEP> {
    /// The columns of T X T'. T X always fits in 16 bits.
    #[inline(always)]
    fn raw_columns<L: Level, I: Sample>(&self, source: &InputBlock<I>) -> [L::Long; 8] {
        let half = self.1.forward::<_, KEEP>(eight!(y => I::to_short::<L::Short>(source.read(y, 0))));
        self.1.forward::<_, KEEP>(L::Long::columns_from_i16(eight!(y => half[y].to_i16())))
    }

    #[inline(always)]
    fn scaled_rows<V: Long, I: Sample>(&self, source: &InputBlock<I>) -> [V; 8] {
        eight!(y => {
            let y = y % KEEP;
            I::to_saturated::<V>(source.read(y, 0)).mul_low(V::from_i32(self.0.factors.0[y]))
        })
    }

    #[inline(always)]
    fn forward<L: Level, I: Sample, O: Sample>(&self, source: &InputBlock<I>, target: &OutputBlock<O>) {
        let raw = L::Long::transposed(self.raw_columns::<L, I>(source));
        let shift = self.0.shift;
        for y in 0..8 {
            let scaled = raw[y].mul_low(L::Long::from_i32(self.0.factors.0[y])).shift_right_rounded(shift);
            let scaled = if O::WIDE { scaled.saturated() } else { scaled };
            target.write(y, 0, if y < KEEP { O::from_long(scaled) } else { [O::default(); 8] });
        }
    }

    #[inline(always)]
    fn inverse<L: Level, I: Sample, O: Sample>(&self, source: &InputBlock<I>, target: &OutputBlock<O>) {
        let half = self.1.transposed::<_, KEEP>(L::Long::transposed(self.scaled_rows(source)));
        let rows = self.1.transposed::<_, KEEP>(L::Long::transposed(half));
        let shift = self.0.shift;
        for y in 0..8 {
            target.write(y, 0, O::from_long(rows[y].shift_right_rounded(shift)));
        }
    }

    /// The same, with the last transpose after the values are narrowed.
    #[inline(always)]
    fn ending_in_columns<L: Level, D: Direction>(
        &self,
        source: &InputBlock<D::Input>,
        target: &OutputBlock<D::Output>,
    ) {
        let LongScale { factors, shift, counts, .. } = &self.0;
        let rounding = L::Long::splat(1 << shift >> 1);
        let columns = if D::IS_FORWARD {
            // The factors are symmetric, so their rows serve for columns too.
            let raw = self.raw_columns::<L, _>(source);
            eight!(x => match x < KEEP {
                true => (raw[x].mul_low(L::Long::from_i32(factors.0[x])) + rounding).shift_right_by(counts),
                false => L::Long::splat(0),
            })
        } else {
            let mut half = L::Long::transposed(self.1.transposed::<_, KEEP>(self.scaled_rows(source)));
            // Every sample holds the first column once, so adding a half to that rounds them all.
            half[0] = half[0] + rounding;
            let sums = self.1.transposed::<_, KEEP>(half);
            eight!(x => sums[x].shift_right_by(counts))
        };
        let rows = L::Long::columns_to_i16(columns);
        write_rows::<D, _, KEEP>(target, eight!(y => L::Short::from_i16(rows[y])));
    }
}
