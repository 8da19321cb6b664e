//! Area and energy in percent of HEVC's own core, where that was built too.

use crate::hardware::design::Core;
use crate::render::table::Builder;

pub const AREA: &str = "area_percent_of_hevc";
pub const ENERGY: &str = "energy_percent_of_hevc";

/// A core in standard cells: its area in mm², and the energy of a block in pJ.
pub type Measured<'a> = (&'a Core, [f64; 2]);

fn is_reference_of(reference: &Core, core: &Core) -> bool {
    reference.is_hevc() && (reference.size(), reference.direction) == (core.size(), core.direction)
}

pub fn columns<'a, T>(
    table: Builder<'a, T>,
    rows: &'a [T],
    measured: fn(&T) -> Option<Measured<'_>>,
) -> Builder<'a, T> {
    let percent = |row: &T, quantity: usize| {
        let (core, own) = measured(row)?;
        let (_, theirs) = rows.iter().filter_map(measured).find(|(other, _)| is_reference_of(other, core))?;
        Some(100.0 * own[quantity] / theirs[quantity])
    };
    table.number(AREA, "% of hevc", 1, |row| percent(row, 0)).number(ENERGY, "% of hevc", 1, |row| percent(row, 1))
}

/// What a reader must know of that comparison, or how to get it.
pub fn note(cores: &[Core]) -> &'static str {
    match cores.iter().any(Core::is_hevc) {
        true => {
            "The core of hevc needs no scaling. The others leave their scaling D to the quantiser, and it is not counted."
        }
        false => "To get percentages of HEVC's own core, also name hevc at the same size.",
    }
}
