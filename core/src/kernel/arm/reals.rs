//! Single precision in two registers. Whatever only moves lanes is that of the integers.

use super::neon::I32x8;
use crate::kernel::vector::intrinsics::{both, cast, simd};
use crate::kernel::vector::reals::{Real, Reals, real};
use crate::kernel::vector::tile::Tile;
use crate::kernel::vector::{Long, Vector, eight};
use std::arch::aarch64::*;

#[derive(Clone, Copy)]
pub struct F32x8([float32x4_t; 2]);

real! {
    F32x8, |a, b, c, value|
    splat: [simd!(vdupq_n_f32(value)); 2],
    sum: both!(h => vaddq_f32(a[h], b[h])),
    difference: both!(h => vsubq_f32(a[h], b[h])),
    product: both!(h => vmulq_f32(a[h], b[h])),
    fused: both!(h => vfmaq_f32(c[h], a[h], b[h])),
}

impl Reals<8> for F32x8 {
    #[inline(always)]
    fn of(line: &[f32; 8]) -> Self {
        Self(cast(*line))
    }
    #[inline(always)]
    fn widened(row: [i16; 8]) -> Self {
        Self(both!(h => vcvtq_f32_s32(I32x8::from_i16(row).0[h])))
    }
    #[inline(always)]
    fn transposed(lines: &[Self; 8]) -> [Self; 8] {
        let turned = I32x8::transposed(eight!(i => I32x8(cast(lines[i].0))));
        eight!(i => Self(cast(turned[i].0)))
    }
    #[inline(always)]
    fn rounded(columns: [Self; 8]) -> Tile<i16, 8> {
        I32x8::columns_to_i16(eight!(x => I32x8(both!(h => vcvtnq_s32_f32(columns[x].0[h])))))
    }
}
