//! The 16-bit kernels on several blocks of a plane at once. Each 128 bits of a register hold a row of another block.

use super::block::{Sample, Source, Target};
use super::compiled::{forward_in_words, inverse_in_words};
use super::entry::{Kernel, Way};
use super::flows::Flow;
use super::precision::ShortScale;
use super::vector::{Batch, eight, four};
use std::marker::PhantomData;

/// On a strip of `WIDTH` samples, in vectors `V`.
pub struct Batched<F, V, const WIDTH: usize>(ShortScale, PhantomData<fn() -> (F, V)>);

impl<F: Flow, V: Batch<WIDTH>, const WIDTH: usize> Kernel<V::Level> for Batched<F, V, WIDTH> {
    type Plan = ShortScale;
    const SIZE: usize = 8;
    const FLOW: Option<&'static str> = Some(F::NAME);
    const BLOCKS: usize = WIDTH / 8;

    fn new(plan: &ShortScale) -> Option<Self> {
        (plan.keep == F::KEEP).then_some(Batched(*plan, PhantomData))
    }

    #[inline(always)]
    fn run<W: Way>(&self, source: Source<W::Input>, target: Target<W::Output>) {
        let blocks = WIDTH / 8;
        if W::IS_FORWARD {
            let rows =
                forward_in_words::<F, V>(&self.0, eight!(y => V::from_line(W::Input::to_words(source.read(y, 0)))));
            let upper = V::to_blocks(four!(y => rows[y]));
            let lower = if F::KEEP == 8 { V::to_blocks(four!(y => rows[4 + y])) } else { [[0; 32]; 4] };
            four!(block => if block < blocks {
                target.write(8 * block, 0, W::Output::from_words(upper[block]));
                target.write(8 * block + 4, 0, W::Output::from_words(lower[block]));
            });
        } else {
            let upper = V::from_blocks(four!(block => W::Input::to_words(source.read(8 * (block % blocks), 0))));
            let lower = V::from_blocks(four!(block => W::Input::to_words(source.read(8 * (block % blocks) + 4, 0))));
            let rows = inverse_in_words::<F, V>(&self.0, eight!(y => if y < 4 { upper[y % 4] } else { lower[y % 4] }));
            eight!(y => target.write(y, 0, W::Output::from_words(rows[y].to_line())));
        }
    }
}
