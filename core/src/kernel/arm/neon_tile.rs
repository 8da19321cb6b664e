//! NEON multiplies into 64 bits and narrows again cheaply, so its tiles need no tricks.

use super::neon::{I32x8, Neon};
use crate::kernel::vector::tile::{Tile, Tiling, Tiling8};
use crate::kernel::vector::{Long, RowVector, ShiftCounts, Vector, eight};

pub struct Factors {
    lines: Tile<i32, 8>,
    shift: u32,
}

impl Tiling<8> for Neon {
    type Line = I32x8;
    type After = Factors;
    type Before = Factors;

    fn after(factors: &Tile<i32, 8>, shift: u32) -> Factors {
        Factors { lines: *factors, shift }
    }
    fn before(factors: &Tile<i32, 8>, shift: u32) -> Option<Factors> {
        Some(Factors { lines: *factors, shift })
    }
    #[inline(always)]
    fn splat(value: i32) -> I32x8 {
        I32x8::splat(value)
    }
    #[inline(always)]
    fn widened(row: [i16; 8]) -> I32x8 {
        I32x8::from_i16(row)
    }
    #[inline(always)]
    fn transposed(lines: [I32x8; 8]) -> [I32x8; 8] {
        I32x8::transposed(lines)
    }
    #[inline(always)]
    fn scaled_after(columns: [I32x8; 8], kept: usize, after: &Factors) -> Tile<i16, 8> {
        I32x8::columns_to_i16(eight!(x => match x < kept {
            true => columns[x].scaled(I32x8::from_i32(after.lines[x]), after.shift),
            false => I32x8::splat(0),
        }))
    }
    #[inline(always)]
    fn scaled_before(rows: Tile<i16, 8>, before: &Factors) -> [I32x8; 8] {
        eight!(y => I32x8::from_i16(rows[y]).scaled(I32x8::from_i32(before.lines[y]), before.shift))
    }
    #[inline(always)]
    fn shifted_down(columns: [I32x8; 8], counts: &ShiftCounts) -> Tile<i16, 8> {
        I32x8::columns_to_i16(eight!(x => columns[x].shift_right_by(counts)))
    }
}

impl Tiling8 for Neon {
    #[inline(always)]
    fn scaled_rows(rows: [I32x8; 8], after: &Factors) -> Tile<i16, 8> {
        eight!(y => rows[y].scaled(I32x8::from_i32(after.lines[y]), after.shift).to_i16())
    }
}
