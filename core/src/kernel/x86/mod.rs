//! The levels of x86-64, and the kernels that each adds.

mod avx2;
mod avx2_tile;
mod avx512;
mod avx512_tile;
mod batched;
mod packed;
mod reals;
mod scaling;
mod sse41;

use super::call::block::Sample;
use super::call::cpu::Cpu;
use super::call::entry::{Direction, Level};
use super::call::table::Table;
use super::portable::flows::{AnyFlow, Matched, Mrdct, Shiftadd};
use super::portable::{self, Lifted};
use super::vector::Batch;
use avx2::{Avx2, I16x16};
use avx512::{Avx512, I16x32};
use batched::Batched;
use packed::{forward, four_points, four_products, inverse};
use reals::{F32x4, F32x8, F32x16};
use sse41::Sse41;

pub fn add<D: Direction>(table: &mut Table<D>, cpu: Cpu) {
    let Some(sse41) = Sse41::of(cpu) else { return };
    portable::add_short_words(table, sse41);

    let Some(avx2) = Avx2::of(cpu) else { return };
    portable::add_general(table, avx2);
    portable::add_short_words(table, avx2);
    portable::add_tiled(table, avx2);
    portable::add_lifted::<F32x8, 8, 2, 4, _, _>(table, avx2);
    if D::IS_SCALED {
        table.add::<Lifted<Shiftadd, F32x4, 4, 1, 4>, _>(avx2);
    }
    if D::IS_FORWARD {
        table.add::<four_points::Forward, _>(avx2);
        table.add::<four_products::Product<false>, _>(avx2);
        table.add::<four_products::Product<true>, _>(avx2);
        table.add::<four_products::ThenSteps<Shiftadd>, _>(avx2);
        table.add::<forward::Full16, _>(avx2);
        table.add::<forward::Pruned16, _>(avx2);
        table.add::<forward::Full32, _>(avx2);
    } else if D::IS_SCALED {
        table.add::<four_points::Inverse, _>(avx2);
        table.add::<inverse::Full16, _>(avx2);
        table.add::<inverse::Full32, _>(avx2);
    }
    add_batches::<16, I16x16, _>(table, avx2);

    let Some(avx512) = Avx512::of(cpu) else { return };
    if D::IS_SCALED {
        portable::add_doubled::<AnyFlow, 16, 1, 2, _, _>(table, avx512);
        portable::add_doubled::<AnyFlow, 16, 2, 4, _, _>(table, avx512);
        portable::add_doubled::<Mrdct, 16, 1, 2, _, _>(table, avx512);
        table.add::<Lifted<Shiftadd, F32x16, 16, 1, 16>, _>(avx512);
        table.add::<Lifted<Shiftadd, F32x16, 16, 2, 32>, _>(avx512);
        add_batches::<32, I16x32, _>(table, avx512);
    }
    if D::IS_FORWARD {
        table.add::<Lifted<Matched, F32x16, 16, 1, 16>, _>(avx512);
        table.add::<Lifted<Matched, F32x16, 16, 2, 32>, _>(avx512);
    }
}

/// Planes have 16-bit coefficients.
fn add_batches<const WIDTH: usize, V: Batch<WIDTH, Level: Level>, D: Direction>(table: &mut Table<D>, level: V::Level) {
    if const { !D::Input::WIDE && !D::Output::WIDE } {
        table.add::<Batched<V, WIDTH, 4>, _>(level);
        table.add::<Batched<V, WIDTH, 8>, _>(level);
    }
}
