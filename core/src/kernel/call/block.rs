//! A block of samples behind a pointer and a stride: the only place where kernels touch memory that is not theirs.
//! Its bounds are constants wherever a kernel is inlined, so the checks cost nothing.

use crate::kernel::vector::{Long, Short};

/// The types that samples and coefficients are stored in. Narrowing saturates.
pub trait Sample: Copy + Default + Into<i64> + 'static {
    /// Its low bits.
    fn truncated(value: i32) -> Self;
    fn to_short<V: Short>(row: [Self; 8]) -> V;
    fn from_short<V: Short>(vector: V) -> [Self; 8];
    fn to_long<V: Long>(row: [Self; 8]) -> V;
    fn from_long<V: Long>(vector: V) -> [Self; 8];
    fn to_words<const COUNT: usize>(row: [Self; COUNT]) -> [i16; COUNT];
    fn from_words<const COUNT: usize>(row: [i16; COUNT]) -> [Self; COUNT];
    /// Whether values can lie outside 16 bits.
    const WIDE: bool;

    /// Saturated to 16 bits, in 32-bit lanes.
    #[inline(always)]
    fn to_saturated<V: Long>(row: [Self; 8]) -> V {
        if Self::WIDE { Self::to_long::<V>(row).saturated() } else { Self::to_long(row) }
    }
}

impl Sample for i16 {
    const WIDE: bool = false;
    fn truncated(value: i32) -> i16 {
        value as i16
    }
    #[inline(always)]
    fn to_words<const COUNT: usize>(row: [i16; COUNT]) -> [i16; COUNT] {
        row
    }
    #[inline(always)]
    fn from_words<const COUNT: usize>(row: [i16; COUNT]) -> [i16; COUNT] {
        row
    }
    #[inline(always)]
    fn to_short<V: Short>(row: [i16; 8]) -> V {
        V::from_i16(row)
    }
    #[inline(always)]
    fn from_short<V: Short>(vector: V) -> [i16; 8] {
        vector.to_i16()
    }
    #[inline(always)]
    fn to_long<V: Long>(row: [i16; 8]) -> V {
        V::from_i16(row)
    }
    #[inline(always)]
    fn from_long<V: Long>(vector: V) -> [i16; 8] {
        vector.to_i16()
    }
}

impl Sample for i32 {
    const WIDE: bool = true;
    fn truncated(value: i32) -> i32 {
        value
    }
    #[inline(always)]
    fn to_words<const COUNT: usize>(row: [i32; COUNT]) -> [i16; COUNT] {
        let mut words = [0; COUNT];
        for i in 0..COUNT {
            words[i] = row[i].clamp(i16::MIN.into(), i16::MAX.into()) as i16;
        }
        words
    }
    #[inline(always)]
    fn from_words<const COUNT: usize>(row: [i16; COUNT]) -> [i32; COUNT] {
        let mut longs = [0; COUNT];
        for i in 0..COUNT {
            longs[i] = row[i].into();
        }
        longs
    }
    #[inline(always)]
    fn to_short<V: Short>(row: [i32; 8]) -> V {
        V::from_i32(row)
    }
    #[inline(always)]
    fn from_short<V: Short>(vector: V) -> [i32; 8] {
        vector.to_i32()
    }
    #[inline(always)]
    fn to_long<V: Long>(row: [i32; 8]) -> V {
        V::from_i32(row)
    }
    #[inline(always)]
    fn from_long<V: Long>(vector: V) -> [i32; 8] {
        vector.to_i32()
    }
}

pub struct Block<P> {
    first: P,
    stride: isize,
    width: usize,
    height: usize,
}

pub type InputBlock<T> = Block<*const T>;
pub type OutputBlock<T> = Block<*mut T>;

impl<P> Block<P> {
    /// # Safety
    /// While the block lives, `height` rows of `width` samples, `stride` apart, are valid behind `first`.
    #[inline(always)]
    pub unsafe fn new(first: P, stride: isize, width: usize, height: usize) -> Self {
        Block { first, stride, width, height }
    }

    /// `count` samples may run on into the next rows where those follow without a gap.
    #[inline(always)]
    fn offset(&self, y: usize, x: usize, count: usize) -> isize {
        if x + count <= self.width {
            assert!(y < self.height);
        } else {
            assert!(self.stride == self.width as isize && y * self.width + x + count <= self.width * self.height);
        }
        y as isize * self.stride + x as isize
    }
}

impl<T: Sample> InputBlock<T> {
    #[inline(always)]
    pub fn read<const COUNT: usize>(&self, y: usize, x: usize) -> [T; COUNT] {
        // SAFETY: `offset` checks that the samples lie in the block, which `new` was promised.
        unsafe { self.first.offset(self.offset(y, x, COUNT)).cast::<[T; COUNT]>().read_unaligned() }
    }

    /// Samples `8 * tile` onwards of a row of `N`, padded with zeros if `N` is 4.
    #[inline(always)]
    pub fn read_tile<const N: usize>(&self, y: usize, tile: usize) -> [T; 8] {
        if N >= 8 {
            return self.read(y, 8 * tile);
        }
        let mut row = [T::default(); 8];
        row[..4].copy_from_slice(&self.read::<4>(y, 0));
        row
    }
}

impl<T: Sample> OutputBlock<T> {
    #[inline(always)]
    pub fn write<const COUNT: usize>(&self, y: usize, x: usize, samples: [T; COUNT]) {
        // SAFETY: `offset` checks that the samples lie in the block, which `new` was promised.
        unsafe { self.first.offset(self.offset(y, x, COUNT)).cast::<[T; COUNT]>().write_unaligned(samples) }
    }

    #[inline(always)]
    pub fn write_tile<const N: usize>(&self, y: usize, tile: usize, row: [T; 8]) {
        if N >= 8 { self.write(y, 8 * tile, row) } else { self.write(y, 0, [row[0], row[1], row[2], row[3]]) }
    }
}
