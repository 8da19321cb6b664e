//! A kernel bound to its constants and compiled for one CPU level: what a call through the C ABI jumps to.

use super::block::{Block, Sample, Source, Target};
use super::cpu::{Cpu, Instructions};
use super::level::{self, Level};

/// A 2-D transform with its constants. If `FORWARD`, the input has a stride and the output is packed; else the reverse.
pub trait Kernel<I, O, const FORWARD: bool>: Send + Sync + 'static {
    const SIZE: usize;
    /// Must be `#[inline(always)]`, to take on the instruction set of its caller.
    fn run<L: Level>(&self, source: Source<I>, target: Target<O>);
}

/// Runs one block.
/// It cannot unwind, so the C ABI reaches it by a jump and not a call.
pub type Single<I, O> = unsafe extern "C" fn(kernel: *const (), source: *const I, target: *mut O, stride: isize);

/// The body of every [`Single`].
///
/// # Safety
/// `kernel` points to a `K`, the CPU has level `L`, and both blocks are valid.
#[inline(always)]
pub unsafe fn enter<L: Level, K: Kernel<I, O, FORWARD>, I, O, const FORWARD: bool>(
    kernel: *const (),
    source: *const I,
    target: *mut O,
    stride: isize,
) {
    let (n, packed) = (K::SIZE, K::SIZE as isize);
    let (from, to) = if FORWARD { (stride, packed) } else { (packed, stride) };
    // SAFETY: the caller's promise.
    unsafe { (*kernel.cast::<K>()).run::<L>(Block::new(source, from, n, n), Block::new(target, to, n, n)) }
}

pub struct Routine<I, O> {
    single: Single<I, O>,
    kernel: Box<dyn Send + Sync>,
    size: usize,
    forward: bool,
}

impl<I: Sample, O: Sample> Routine<I, O> {
    pub fn new<K: Kernel<I, O, FORWARD>, const FORWARD: bool>(kernel: K, cpu: Cpu) -> Self {
        let single = match cpu.instructions() {
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 => level::avx2::single::<K, I, O, FORWARD>,
            #[cfg(target_arch = "x86_64")]
            Instructions::Sse41 => level::sse41::single::<K, I, O, FORWARD>,
            _ => level::portable::single::<K, I, O, FORWARD>,
        };
        Routine { single, kernel: Box::new(kernel), size: K::SIZE, forward: FORWARD }
    }

    /// For a kernel that exists only for AVX2. `None` on a lower level.
    #[cfg(target_arch = "x86_64")]
    pub fn avx2<K: Kernel<I, O, FORWARD>, const FORWARD: bool>(kernel: K, cpu: Cpu) -> Option<Self> {
        let single = level::avx2::single::<K, I, O, FORWARD>;
        let usable = cpu.instructions() == Instructions::Avx2;
        usable.then(|| Routine { single, kernel: Box::new(kernel), size: K::SIZE, forward: FORWARD })
    }

    fn kernel(&self) -> *const () {
        std::ptr::from_ref(&*self.kernel).cast()
    }

    /// # Safety
    /// The residual side is a valid block with this stride, and the coefficient side a packed one.
    #[inline(always)]
    pub unsafe fn call(&self, source: *const I, target: *mut O, stride: isize) {
        // SAFETY: `new` paired entry and kernel, on a level that the CPU has.
        unsafe { (self.single)(self.kernel(), source, target, stride) }
    }

    /// # Safety
    /// As for [`Routine::call`], for `wide` x `high` blocks.
    pub unsafe fn plane(&self, source: *const I, target: *mut O, stride: isize, wide: usize, high: usize) {
        let n = self.size as isize;
        let (single, kernel) = (self.single, self.kernel());
        let (source_step, target_step) = if self.forward { (n, n * n) } else { (n * n, n) };
        for y in 0..high as isize {
            let (strided, packed) = (n * y * stride, n * n * y * wide as isize);
            let (mut from, mut to) = if self.forward { (strided, packed) } else { (packed, strided) };
            for _ in 0..wide {
                // SAFETY: each block lies in the plane that the caller promised.
                unsafe { single(kernel, source.offset(from), target.offset(to), stride) };
                (from, to) = (from + source_step, to + target_step);
            }
        }
    }

    /// Panics unless each slice holds its block with rows that do not overlap. The stride of the coefficients must be the block size.
    pub fn on_slices(&self, source: &[I], source_stride: usize, target: &mut [O], target_stride: usize) {
        let n = self.size;
        assert!(source_stride.min(target_stride) >= n, "the stride is below the block size of {n}");
        let holds = |length: usize, stride: usize| stride.saturating_mul(n - 1).saturating_add(n) <= length;
        assert!(holds(source.len(), source_stride), "the input is too short for a {n}x{n} block");
        assert!(holds(target.len(), target_stride), "the output is too short for a {n}x{n} block");
        let (stride, packed) =
            if self.forward { (source_stride, target_stride) } else { (target_stride, source_stride) };
        assert_eq!(packed, n);
        // SAFETY: both blocks were just checked.
        unsafe { self.call(source.as_ptr(), target.as_mut_ptr(), stride as isize) }
    }
}
