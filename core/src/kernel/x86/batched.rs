//! The MRDCT's 16-bit kernels on several blocks of a plane at once. Each 128 bits of a register hold a row of another block.

use crate::kernel::call::block::{InputBlock, OutputBlock, Sample};
use crate::kernel::call::entry::{Direction, Kernel};
use crate::kernel::plan::Plan;
use crate::kernel::plan::precision::ShortScale;
use crate::kernel::portable::flows::{Flow, Mrdct};
use crate::kernel::portable::short_words::{forward_in_words, inverse_in_words};
use crate::kernel::vector::{Batch, eight, four};
use std::marker::PhantomData;

/// On a strip of `WIDTH` samples, in vectors `V`.
pub struct Batched<V, const WIDTH: usize, const KEEP: usize>(ShortScale, Mrdct, PhantomData<fn() -> V>);

impl<V: Batch<WIDTH>, const WIDTH: usize, const KEEP: usize> Kernel<V::Level> for Batched<V, WIDTH, KEEP> {
    const SIZE: usize = 8;
    const BLOCKS: usize = WIDTH / 8;

    fn new(plan: &Plan) -> Option<Self> {
        Some(Batched(*plan.short(KEEP)?, Mrdct::of(plan)?, PhantomData))
    }

    #[inline(always)]
    fn run<D: Direction>(&self, source: InputBlock<D::Input>, target: OutputBlock<D::Output>) {
        let blocks = WIDTH / 8;
        if D::IS_FORWARD {
            let rows = forward_in_words::<V, KEEP>(
                self.1,
                &self.0,
                eight!(y => V::from_line(D::Input::to_words(source.read(y, 0)))),
            );
            let upper = V::to_blocks(four!(y => rows[y]));
            let lower = if KEEP == 8 { V::to_blocks(four!(y => rows[4 + y])) } else { [[0; 32]; 4] };
            four!(block => if block < blocks {
                target.write(8 * block, 0, D::Output::from_words(upper[block]));
                target.write(8 * block + 4, 0, D::Output::from_words(lower[block]));
            });
        } else {
            let upper = V::from_blocks(four!(block => D::Input::to_words(source.read(8 * (block % blocks), 0))));
            let lower = V::from_blocks(four!(block => D::Input::to_words(source.read(8 * (block % blocks) + 4, 0))));
            let rows = inverse_in_words::<V, KEEP>(
                self.1,
                &self.0,
                eight!(y => if y < 4 { upper[y % 4] } else { lower[y % 4] }),
            );
            eight!(y => target.write(y, 0, D::Output::from_words(rows[y].to_line())));
        }
    }
}
