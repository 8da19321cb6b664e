//! The level of 64-bit ARM. It runs the portable kernels, and has none of its own.

mod neon;
mod neon_tile;
mod reals;

use super::call::cpu::Cpu;
use super::call::entry::Direction;
use super::call::table::Table;
use super::portable;

pub fn add<D: Direction>(table: &mut Table<D>, cpu: Cpu) {
    let Some(neon) = neon::Neon::of(cpu) else { return };
    portable::add_general(table, neon);
    portable::add_short_words(table, neon);
    portable::add_tiled(table, neon);
    portable::add_lifted::<reals::F32x8, 8, 2, 4, _, _>(table, neon);
}
