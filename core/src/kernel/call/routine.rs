//! A kernel bound to its constants and compiled for one CPU level: what a call through the C ABI jumps to.

use super::block::Sample;
use super::entry::{Direction, Entry, Kernel, Level};
use crate::kernel::plan::Plan;

type Constants = Box<dyn Send + Sync>;

/// A kernel on one level, which waits for a plan.
pub struct Unbound<D: Direction> {
    entry: Entry<D>,
    constants: fn(&Plan) -> Option<Constants>,
    shape: Shape,
}

#[derive(Clone, Copy)]
struct Shape {
    size: usize,
    blocks: usize,
    #[cfg(test)]
    name: &'static str,
}

fn constants<L, K: Kernel<L>>(plan: &Plan) -> Option<Constants> {
    Some(Box::new(K::new(plan)?))
}

impl<D: Direction> Unbound<D> {
    pub fn new<L: Level, K: Kernel<L>>(level: L) -> Unbound<D> {
        let shape = Shape {
            size: K::SIZE,
            blocks: K::BLOCKS,
            #[cfg(test)]
            name: std::any::type_name::<K>(),
        };
        Unbound { entry: level.entry::<K, D>(), constants: constants::<L, K>, shape }
    }

    pub fn is_batch(&self) -> bool {
        self.shape.blocks > 1
    }

    /// `None` if the kernel cannot run this plan.
    pub fn bind(&self, plan: &Plan) -> Option<Bound<D>> {
        let kernel = (plan.size == self.shape.size).then(|| (self.constants)(plan))??;
        Some(Bound { entry: self.entry, kernel, shape: self.shape })
    }
}

/// An entry point, and the constants to pass to it.
pub struct Bound<D: Direction> {
    entry: Entry<D>,
    kernel: Constants,
    shape: Shape,
}

impl<D: Direction> Bound<D> {
    fn kernel(&self) -> *const () {
        std::ptr::from_ref(&*self.kernel).cast()
    }

    /// Runs from block `first` of a row of `wide` blocks, while a whole call fits. Returns the first block that is left.
    ///
    /// # Safety
    /// Both pointers are at the start of such a row.
    #[inline(always)]
    unsafe fn along(
        &self,
        source: *const D::Input,
        target: *mut D::Output,
        stride: isize,
        first: usize,
        wide: usize,
    ) -> usize {
        let Bound { entry, shape: Shape { size: n, blocks, .. }, .. } = *self;
        let kernel = self.kernel();
        let (source_step, target_step) = if D::IS_FORWARD { (n, n * n) } else { (n * n, n) };
        let mut x = first;
        while x + blocks <= wide {
            // SAFETY: these blocks lie in the row, and `Unbound::new` paired entry and kernel on a level that the CPU has.
            unsafe { entry(kernel, source.add(x * source_step), target.add(x * target_step), stride) };
            x += blocks;
        }
        x
    }
}

pub struct Routine<D: Direction> {
    single: Bound<D>,
    /// For planes: the same on several blocks at once.
    batch: Option<Bound<D>>,
}

impl<D: Direction> Routine<D> {
    pub fn new(single: Bound<D>, batch: Option<Bound<D>>) -> Routine<D> {
        assert_eq!(single.shape.blocks, 1);
        Routine { single, batch }
    }

    /// The type of the kernel that runs a single block.
    #[cfg(test)]
    pub fn name(&self) -> &'static str {
        self.single.shape.name
    }

    pub fn is_same_code(&self, other: &Routine<D>) -> bool {
        let entries = |routine: &Routine<D>| {
            [Some(&routine.single), routine.batch.as_ref()].map(|bound| bound.map(|bound| bound.entry as usize))
        };
        entries(self) == entries(other)
    }

    /// On a row of fixed blocks that takes one batch and two single calls: noise of 16 bits, and noise of 9.
    pub fn agrees_with(&self, other: &Routine<D>) -> bool {
        let area = self.single.shape.size.pow(2);
        let length = area * (self.batch.as_ref().map_or(0, |batch| batch.shape.blocks) + 2);
        let mut state: u32 = 1;
        [16, 23].into_iter().all(|dropped_bits: u32| {
            let mut noise = || {
                state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                D::Input::truncated(state as i32 >> dropped_bits)
            };
            let source: Vec<D::Input> = (0..length).map(|_| noise()).collect();
            let [ours, theirs] = [self, other].map(|routine| {
                let mut target = vec![D::Output::default(); length];
                routine.on_row_of_blocks(&source, &mut target);
                target.into_iter().map(Into::into).collect::<Vec<i64>>()
            });
            ours == theirs
        })
    }

    /// # Safety
    /// The residual side is a valid block with this stride, and the coefficient side a packed one.
    #[inline(always)]
    pub unsafe fn call(&self, source: *const D::Input, target: *mut D::Output, stride: isize) {
        // SAFETY: `Unbound::new` paired entry and kernel, on a level that the CPU has.
        unsafe { (self.single.entry)(self.single.kernel(), source, target, stride) }
    }

    /// # Safety
    /// As for [`Routine::call`], for `wide` x `high` blocks.
    pub unsafe fn plane(
        &self,
        source: *const D::Input,
        target: *mut D::Output,
        stride: isize,
        wide: usize,
        high: usize,
    ) {
        let n = self.single.shape.size as isize;
        for y in 0..high as isize {
            let strided = n * y * stride;
            let packed = n * n * y * wide as isize;
            let (from, to) = if D::IS_FORWARD { (strided, packed) } else { (packed, strided) };
            let (source, target) = (source.wrapping_offset(from), target.wrapping_offset(to));
            // SAFETY: each row of blocks lies in the plane that the caller promised.
            unsafe {
                let rest = self.batch.as_ref().map_or(0, |batch| batch.along(source, target, stride, 0, wide));
                self.single.along(source, target, stride, rest, wide);
            }
        }
    }

    /// N whole rows of a plane on the residual side, and their blocks one after another on the other.
    /// Panics unless both slices hold the same whole number of blocks.
    pub fn on_row_of_blocks(&self, source: &[D::Input], target: &mut [D::Output]) {
        let n = self.single.shape.size;
        let blocks = source.len() / (n * n);
        assert!(source.len() == blocks * n * n && target.len() == source.len(), "not a row of {n}x{n} blocks");
        // SAFETY: both sides were just checked.
        unsafe { self.plane(source.as_ptr(), target.as_mut_ptr(), (blocks * n) as isize, blocks, 1) }
    }

    /// Panics unless each slice holds its block with rows that do not overlap. The stride of the coefficients must be the block size.
    pub fn on_slices(&self, source: &[D::Input], source_stride: usize, target: &mut [D::Output], target_stride: usize) {
        let n = self.single.shape.size;
        assert!(source_stride.min(target_stride) >= n, "the stride is below the block size of {n}");
        let holds = |length: usize, stride: usize| stride.saturating_mul(n - 1).saturating_add(n) <= length;
        assert!(holds(source.len(), source_stride), "the input is too short for a {n}x{n} block");
        assert!(holds(target.len(), target_stride), "the output is too short for a {n}x{n} block");
        let (stride, packed) =
            if D::IS_FORWARD { (source_stride, target_stride) } else { (target_stride, source_stride) };
        assert_eq!(packed, n);
        // SAFETY: both blocks were just checked.
        unsafe { self.call(source.as_ptr(), target.as_mut_ptr(), stride as isize) }
    }
}
