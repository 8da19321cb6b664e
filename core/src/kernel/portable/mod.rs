//! The kernels that are written once for all CPUs, and the sets of them that a level can add to its table.

mod dense;
mod doubled;
pub mod flows;
mod interpreted;
mod lifted;
mod lifted_8;
mod product_4;
mod reals;
pub mod rounded;
pub mod rounded_lines;
mod scalar;
pub mod short_words;
mod square;
mod wide;

use super::call::entry::{Direction, Level};
use super::call::table::Table;
use super::vector::reals::Reals;
use super::vector::tile::{Tiling, Tiling8};
use crate::kernel::plan::product_4::Product4;
use dense::Product;
use flows::{AnyFlow, AnyLift, AtEachSize, Flow, Matched, Mrdct, Shiftadd, ShortWordFlow};
use interpreted::{Interpreted, Program};
pub use lifted::Lifted;
use lifted_8::Lifted8;
use reals::F32x4;
use rounded::Rounded;
use rounded_lines::RoundedLines;
use scalar::Scalar;
use short_words::{In16Bits, In32Bits};
use square::{Pass, Weights};
use wide::WideProduct;

/// A kernel for every plan, on any CPU.
pub fn add_scalar<D: Direction>(table: &mut Table<D>) {
    add_general(table, Scalar);
    add_short_words(table, Scalar);
    table.add::<Rounded<4>, _>(Scalar);
    table.add::<Rounded<8>, _>(Scalar);
    table.add::<Rounded<16>, _>(Scalar);
    table.add::<Rounded<32>, _>(Scalar);
    table.add::<RoundedLines<4>, _>(Scalar);
    table.add::<RoundedLines<8>, _>(Scalar);
    table.add::<RoundedLines<16>, _>(Scalar);
    table.add::<RoundedLines<32>, _>(Scalar);
    if D::IS_SCALED {
        table.add::<WideProduct<4>, _>(Scalar);
        table.add::<WideProduct<8>, _>(Scalar);
        table.add::<WideProduct<16>, _>(Scalar);
        table.add::<WideProduct<32>, _>(Scalar);
        table.add::<Lifted<Shiftadd, F32x4, 4, 1, 4>, _>(Scalar);
    }
    if D::IS_FORWARD {
        table.add::<Product4, _>(Scalar);
    }
    add_lifted::<F32x4, 4, 4, 8, _, _>(table, Scalar);
}

/// Any matrix and any graph.
pub fn add_general<D: Direction, L: Level>(table: &mut Table<D>, level: L) {
    table.add::<Product<4, 1>, _>(level);
    table.add::<Product<8, 1>, _>(level);
    table.add::<Product<16, 2>, _>(level);
    table.add::<Product<32, 4>, _>(level);
    table.add::<Interpreted<4, 1>, _>(level);
    table.add::<Interpreted<8, 1>, _>(level);
    table.add::<Interpreted<16, 2>, _>(level);
    table.add::<Interpreted<32, 4>, _>(level);
}

/// The MRDCT has kernels of its own. The others share theirs, which choose the graph at run time.
pub fn add_short_words<D: Direction, L: Level>(table: &mut Table<D>, level: L) {
    fn add<F: Flow, D: Direction, L: Level>(table: &mut Table<D>, level: L) {
        table.add::<In16Bits<F, 4>, _>(level);
        table.add::<In16Bits<F, 8>, _>(level);
        table.add::<In32Bits<F, 4>, _>(level);
        table.add::<In32Bits<F, 8>, _>(level);
    }
    if D::IS_SCALED {
        add::<ShortWordFlow, _, _>(table, level);
        add::<Mrdct, _, _>(table, level);
    }
}

/// Every graph of 8 points, and the doubled built-ins, on a level with tiles of 8x8.
pub fn add_tiled<D: Direction, L: Level + Tiling8>(table: &mut Table<D>, level: L) {
    fn add_square<P: Pass, D: Direction, L: Level + Tiling8>(table: &mut Table<D>, level: L) {
        if D::IS_FORWARD {
            table.add::<square::Forward<L, P>, _>(level)
        } else {
            table.add::<square::Inverse<L, P>, _>(level)
        }
    }
    if D::IS_SCALED {
        add_square::<Program, _, _>(table, level);
        add_square::<Weights, _, _>(table, level);
        add_square::<AnyFlow, _, _>(table, level);
        add_square::<AnyLift, _, _>(table, level);
        add_doubled::<AnyFlow, 8, 2, 2, _, _>(table, level);
        add_doubled::<AnyFlow, 8, 4, 4, _, _>(table, level);
        add_doubled::<Mrdct, 8, 2, 2, _, _>(table, level);
    }
}

pub fn add_doubled<
    F: Flow,
    const WIDTH: usize,
    const TILES: usize,
    const PARTS: usize,
    D: Direction,
    L: Level + Tiling<WIDTH>,
>(
    table: &mut Table<D>,
    level: L,
) {
    if D::IS_FORWARD {
        table.add::<doubled::Forward<L, F, WIDTH, TILES, PARTS, 8>, _>(level);
        table.add::<doubled::Forward<L, F, WIDTH, TILES, PARTS, 4>, _>(level);
    } else {
        table.add::<doubled::Inverse<L, F, WIDTH, TILES, PARTS, 8>, _>(level);
        table.add::<doubled::Inverse<L, F, WIDTH, TILES, PARTS, 4>, _>(level);
    }
}

/// The built-ins that have a graph at each size, from 8 points on. A row of 16 has `OF_16` lines of `WIDTH`, and one of
/// 32 has `OF_32`.
pub fn add_lifted<
    V: Reals<WIDTH>,
    const WIDTH: usize,
    const OF_16: usize,
    const OF_32: usize,
    D: Direction,
    L: Level,
>(
    table: &mut Table<D>,
    level: L,
) {
    if const { has_kernels::<Shiftadd, D>() } {
        table.add::<Lifted8<Shiftadd>, _>(level);
        table.add::<Lifted<Shiftadd, V, WIDTH, OF_16, 16>, _>(level);
        table.add::<Lifted<Shiftadd, V, WIDTH, OF_32, 32>, _>(level);
    }
    if const { has_kernels::<Matched, D>() } {
        table.add::<Lifted8<Matched>, _>(level);
        table.add::<Lifted<Matched, V, WIDTH, OF_16, 16>, _>(level);
        table.add::<Lifted<Matched, V, WIDTH, OF_32, 32>, _>(level);
    }
}

const fn has_kernels<F: AtEachSize, D: Direction>() -> bool {
    D::IS_FORWARD || (D::IS_SCALED && F::HAS_INVERSE)
}
