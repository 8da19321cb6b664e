//! Single precision as plain arrays, which the compiler can vectorise.

use crate::kernel::vector::four;
use crate::kernel::vector::reals::{Real, Reals, real};
use crate::kernel::vector::tile::Tile;

/// A sum with this has no fractional bits left, and its low 16 bits are the other term, rounded.
const ROUNDER: f32 = (3 << 22) as f32;

#[derive(Clone, Copy)]
#[repr(align(16))]
pub struct F32x4([f32; 4]);

real! {
    F32x4, |a, b, c, value|
    splat: [value; 4],
    sum: four!(i => a[i] + b[i]),
    difference: four!(i => a[i] - b[i]),
    product: four!(i => a[i] * b[i]),
    fused: four!(i => a[i] * b[i] + c[i]),
}

impl Reals<4> for F32x4 {
    #[inline(always)]
    fn of(line: &[f32; 4]) -> Self {
        Self(*line)
    }
    #[inline(always)]
    fn widened(row: [i16; 4]) -> Self {
        Self(four!(i => row[i].into()))
    }
    #[inline(always)]
    fn transposed(lines: &[Self; 4]) -> [Self; 4] {
        four!(i => Self(four!(j => lines[j].0[i])))
    }
    #[inline(always)]
    fn rounded(columns: [Self; 4]) -> Tile<i16, 4> {
        four!(y => four!(x => (columns[x].0[y].clamp(-32768.0, 32767.0) + ROUNDER).to_bits() as i16))
    }
}
