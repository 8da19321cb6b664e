//! What kernels and CPU levels know of each other: one signature for every kernel, and one entry point for every level.

use super::block::{Block, InputBlock, OutputBlock, Sample};
use crate::kernel::plan::Plan;
use crate::kernel::vector::{Long, Short};
use std::marker::PhantomData;

/// Forward or inverse, and the types on its two sides. Residuals have a stride, and coefficients are packed.
pub trait Direction: 'static {
    type Input: Sample;
    type Output: Sample;
    const IS_FORWARD: bool;
    /// False for the raw inverse, which needs only the general kernels. The others are not even compiled for it.
    const IS_SCALED: bool = Self::IS_FORWARD || !Self::Output::WIDE;
}

/// From residuals to coefficients of type `C`.
pub struct Forward<C>(PhantomData<C>);

/// From coefficients of type `C` to residuals. Only the raw inverse has an `R` of 32 bits.
pub struct Inverse<C, R = i16>(PhantomData<(C, R)>);

impl<C: Sample> Direction for Forward<C> {
    type Input = i16;
    type Output = C;
    const IS_FORWARD: bool = true;
}

impl<C: Sample, R: Sample> Direction for Inverse<C, R> {
    type Input = C;
    type Output = R;
    const IS_FORWARD: bool = false;
}

/// A CPU level. A value of it is the proof that this CPU has its instructions.
pub trait Level: Copy + 'static {
    type Short: Short;
    type Long: Long;
    /// The kernel, compiled with this level's instructions.
    fn entry<K: Kernel<Self>, D: Direction>(self) -> Entry<D>;
}

/// A 2-D transform with its constants, in the layout that its code wants.
pub trait Kernel<L>: Sized + Send + Sync + 'static {
    const SIZE: usize;
    /// The blocks of one call. They lie side by side in the plane.
    const BLOCKS: usize = 1;
    /// `None` if it cannot run this plan.
    fn new(plan: &Plan) -> Option<Self>;
    /// Must be `#[inline(always)]`, to take on the instruction set of its caller.
    fn run<D: Direction>(&self, source: InputBlock<D::Input>, target: OutputBlock<D::Output>);
}

/// It cannot unwind, so the C ABI reaches it by a jump and not a call.
pub type Entry<D> = unsafe extern "C" fn(
    kernel: *const (),
    source: *const <D as Direction>::Input,
    target: *mut <D as Direction>::Output,
    stride: isize,
);

/// The body of every [`Entry`].
///
/// # Safety
/// `kernel` points to a `K`, the CPU has level `L`, and both sides hold `K::BLOCKS` blocks.
#[inline(always)]
pub unsafe fn enter<L, K: Kernel<L>, D: Direction>(
    kernel: *const (),
    source: *const D::Input,
    target: *mut D::Output,
    stride: isize,
) {
    let n = K::SIZE;
    let all = K::SIZE * K::BLOCKS;
    // SAFETY: the caller's promise.
    unsafe {
        let (source, target) = match D::IS_FORWARD {
            true => (Block::new(source, stride, all, n), Block::new(target, n as isize, n, all)),
            false => (Block::new(source, n as isize, n, all), Block::new(target, stride, all, n)),
        };
        (*kernel.cast::<K>()).run::<D>(source, target);
    }
}

/// [`Level::entry`] for a level with these target features.
macro_rules! entry_point {
    ($($features:literal)?) => {
        fn entry<K: Kernel<Self>, D: Direction>(self) -> Entry<D> {
            /// # Safety
            /// See `enter`.
            $(#[target_feature(enable = $features)])?
            unsafe extern "C" fn run<L, K: Kernel<L>, D: Direction>(
                kernel: *const (),
                source: *const D::Input,
                target: *mut D::Output,
                stride: isize,
            ) {
                // SAFETY: the caller's promise.
                unsafe { crate::kernel::call::entry::enter::<L, K, D>(kernel, source, target, stride) }
            }
            run::<Self, K, D>
        }
    };
}
pub(crate) use entry_point;
