//! What each pruned forward core saves against the full one of the same transform.

use crate::hardware::design::{Core, Direction};
use crate::render::table::Table;
use crate::report::paper;

pub struct Measure<T> {
    pub title: &'static str,
    /// `None` for a row that it does not apply to.
    pub ours: fn(&T) -> Option<f64>,
    pub papers: fn(paper::Hardware) -> f64,
}

struct Saving {
    transform: String,
    title: &'static str,
    ours: f64,
    papers: Option<f64>,
}

fn percent(pruned: f64, full: f64) -> f64 {
    100.0 * (1.0 - pruned / full)
}

pub fn table<T>(rows: &[T], core: fn(&T) -> &Core, measures: &[Measure<T>]) -> Table {
    let forward = || rows.iter().filter(|row| core(row).direction == Direction::Forward);
    let mut savings = Vec::new();
    for pruned in forward().filter(|row| core(row).spec.name.suffixes.keep < 8) {
        let spec = &core(pruned).spec;
        let full_name = spec.name.clone().keeping(8);
        savings.extend(measures.iter().filter_map(|measure| {
            let full = forward().find(|row| core(row).spec.name == full_name && (measure.ours)(row).is_some())?;
            let papers = |row: &T| paper::hardware(core(row)).map(measure.papers);
            Some(Saving {
                transform: spec.title(),
                title: measure.title,
                ours: percent((measure.ours)(pruned)?, (measure.ours)(full)?),
                papers: papers(pruned).zip(papers(full)).map(|(pruned, full)| percent(pruned, full)),
            })
        }));
    }
    Table::of(&savings)
        .text("transform", "Transform", |row| &row.transform)
        .text("measure", "Against the full core", |row| row.title)
        .number("saving_percent", "Saving, %", 1, |row| row.ours)
        .number("paper_percent", "The paper's, %", 1, |row| row.papers)
        .finish()
}
