//! The same steps at 8 points, in integers. One block is too little work to hide how long a chain of steps takes in
//! single precision, so only D is applied in that. A halving is a plain shift.

use super::flows::AtEachSize;
use crate::kernel::call::block::{InputBlock, OutputBlock, Sample};
use crate::kernel::call::entry::{Direction, Kernel, Level};
use crate::kernel::plan::Plan;
use crate::kernel::plan::precision::Grid;
use crate::kernel::vector::{Long, Vector, eight};
use crate::transform::lane::Lane;
use std::array::from_fn;
use std::marker::PhantomData;

/// Fractional bits. At 12 bits that leaves room for samples of four times their range, and a gain of 11 in each pass.
const FRACTION: u32 = 10;

pub struct Lifted8<F> {
    /// D, which also takes the fractional bits away or adds them.
    factors: [Grid<f32>; 2],
    flow: PhantomData<F>,
}

impl<L: Level, F: AtEachSize> Kernel<L> for Lifted8<F> {
    const SIZE: usize = 8;

    fn new(plan: &Plan) -> Option<Self> {
        let scales = F::scales(plan)?;
        let times = |unit: f64| Grid(from_fn(|i| from_fn(|j| (scales[i][j] * unit) as f32)));
        let unit = 1f64.shift_left(FRACTION);
        Some(Lifted8 { factors: [1.0 / unit, unit].map(times), flow: PhantomData })
    }

    #[inline(always)]
    fn run<D: Direction>(&self, source: InputBlock<D::Input>, target: OutputBlock<D::Output>) {
        let [after, before] = &self.factors;
        let rows = eight!(y => L::Long::from_i16(D::Input::to_words(source.read(y, 0))));
        let columns = if D::IS_FORWARD {
            let half = F::forward_8(eight!(y => rows[y].shift_left(FRACTION)));
            let columns = F::forward_8(Vector::transposed(half));
            eight!(x => columns[x].times_reals(&after.0[x]))
        } else {
            let half = F::inverse_8(eight!(y => rows[y].times_reals(&before.0[y])));
            let columns = F::inverse_8(Vector::transposed(half));
            eight!(x => columns[x].shift_right_rounded(FRACTION))
        };
        let rows = Long::columns_to_i16(columns);
        eight!(y => target.write(y, 0, D::Output::from_words(rows[y])));
    }
}
