//! The steps before, between and after the two passes of a graph, on one square tile in 32-bit lanes. Scaling and
//! transposing cost more than the additions do, so each level does them in its own way.

use super::traits::{Long, ShiftCounts};
use crate::transform::lane::Lane;

pub type Tile<T, const WIDTH: usize> = [[T; WIDTH]; WIDTH];

/// Every scaling here gives the bits of [`Long::scaled`](super::Long::scaled), and every result saturates.
pub trait Tiling<const WIDTH: usize>: Copy + 'static {
    /// A row or a column of a tile.
    type Line: Lane;
    /// The scale factors of one tile, for the end of a forward transform and for the start of an inverse.
    type After: Send + Sync + 'static;
    type Before: Send + Sync + 'static;

    /// `factors` has one line for each column.
    fn after(factors: &Tile<i32, WIDTH>, shift: u32) -> Self::After;
    /// `factors` has one line for each row. `None` if they are too large or too small for this level's way.
    fn before(factors: &Tile<i32, WIDTH>, shift: u32) -> Option<Self::Before>;

    fn splat(value: i32) -> Self::Line;
    fn widened(row: [i16; WIDTH]) -> Self::Line;
    fn transposed(lines: [Self::Line; WIDTH]) -> [Self::Line; WIDTH];
    /// From columns to rows. The columns from `kept` on count as zero.
    fn scaled_after(columns: [Self::Line; WIDTH], kept: usize, after: &Self::After) -> Tile<i16, WIDTH>;
    fn scaled_before(rows: Tile<i16, WIDTH>, before: &Self::Before) -> [Self::Line; WIDTH];
    /// From columns to rows.
    fn shifted_down(columns: [Self::Line; WIDTH], counts: &ShiftCounts) -> Tile<i16, WIDTH>;
}

/// A level whose tiles are 8x8, in its own rows of 32-bit lanes.
pub trait Tiling8: Tiling<8, Line: Long> {
    /// Like [`Tiling::scaled_after`], from rows.
    fn scaled_rows(rows: [Self::Line; 8], after: &Self::After) -> Tile<i16, 8>;
}
