//! Area and energy in percent of HEVC's own core, where that was built too.

use crate::hardware::design::Core;
use crate::render::table::Builder;

pub const AREA: &str = "area_percent_of_hevc";
pub const ENERGY: &str = "energy_percent_of_hevc";
pub const FPGA: &str = "fpga_percent_of_hevc";

/// How to read a row of a table. A row may lack any figure.
pub struct RowReader<T> {
    pub core: fn(&T) -> &Core,
    /// In standard cells.
    pub area: fn(&T) -> Option<f64>,
    pub energy: fn(&T) -> Option<f64>,
    /// The area on an FPGA, in LUTs or logic cells.
    pub fpga: fn(&T) -> Option<f64>,
}

fn is_reference_of(reference: &Core, core: &Core) -> bool {
    reference.is_hevc() && (reference.spec.main_size(), reference.direction) == (core.spec.main_size(), core.direction)
}

pub fn columns<'a, T>(mut table: Builder<'a, T>, rows: &'a [T], figures: RowReader<T>) -> Builder<'a, T> {
    let RowReader { core, area, energy, fpga } = figures;
    for (key, figure) in [(AREA, area), (ENERGY, energy), (FPGA, fpga)] {
        table = table.number(key, "% of hevc", 1, |row| {
            let theirs = rows.iter().filter(|other| is_reference_of(core(other), core(row))).find_map(figure)?;
            Some(100.0 * figure(row)? / theirs)
        });
    }
    table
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
