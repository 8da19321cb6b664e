//! The columns and notes on energy and paths, which synthesis and layout share.

use super::reference;
use crate::hardware::analysis::Analysis;
use crate::hardware::cells::power::ASSUMED_ACTIVITY;
use crate::hardware::workload::Workload;
use crate::render::table::Builder;

/// The keys of the columns that a reader is shown.
pub const SHOWN: &[&str] =
    &["pj_per_block", reference::ENERGY, "clock_pj", "registers_pj", "logic_pj", "glitch_percent"];

pub fn columns<'a, T>(table: Builder<'a, T>, analysis: fn(&T) -> Option<&Analysis>) -> Builder<'a, T> {
    table
        .quantity("pj_per_block", "pJ a block", 1, |row| Some(analysis(row)?.per_block.total()))
        .quantity("clock_pj", "Clock", 1, |row| Some(analysis(row)?.per_block.clock))
        .quantity("registers_pj", "Registers", 1, |row| Some(analysis(row)?.per_block.registers))
        .quantity("logic_pj", "Logic", 1, |row| Some(analysis(row)?.per_block.logic))
        .number("glitch_percent", "Glitches, %", 0, |row| Some(100.0 * analysis(row)?.power.glitch_share?))
        .count("simulated_blocks", "Blocks", |row| analysis(row)?.blocks)
        .quantity("rising_path_ns", "Rising path, ns", 3, |row| Some(analysis(row)?.timing.rising_path))
        .quantity("falling_path_ns", "Falling path, ns", 3, |row| Some(analysis(row)?.timing.falling_path))
}

pub fn assumed_activity(analysis: &Analysis) -> Option<f64> {
    analysis.blocks.is_none().then_some(ASSUMED_ACTIVITY)
}

pub fn note(workload: Option<&Workload>) -> String {
    let activity = match workload {
        Some(workload) => format!("comes from simulating the gates on {}", workload.description),
        None => format!("assumes {ASSUMED_ACTIVITY} transitions a clock on every net"),
    };
    format!("Dynamic power {activity}. Clock, registers and logic are the parts of a block's energy.")
}

pub fn warning(workload: Option<&Workload>) -> Option<String> {
    workload
        .is_none()
        .then(|| "Dynamic power rests on an assumed activity. To measure it, pass --images or --trace.".into())
}
