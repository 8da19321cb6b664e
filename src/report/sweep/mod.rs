//! A sweep's CSV files, plots and page, from its folder alone.

mod analysis;
mod bd_figure;
mod calls;
mod comparison;
mod curves;
mod findings;
mod lead;
mod metric;
mod operations;
pub mod plot;
mod plots;
mod ranking;
mod sections;
mod summary;
mod tables;
mod warnings;

use super::costs::{self, Cost};
use crate::render::page::{self, Finding, Part, Room, folded};
use crate::render::table::Table;
use crate::sweep::candidate::Candidate;
use crate::sweep::folder::Folder;
use crate::sweep::job::Job;
use crate::sweep::plan::Plan;
use crate::system::output::Output;
use analysis::Analysis;
use anyhow::Result;
use maud::{Markup, html};
use plots::Plots;
use rayon::prelude::*;

/// The bytes of a page's lead and details. They leave room below 5 MB for its findings and warnings.
const PAGE_BYTES: usize = 4_500_000;
/// No page has room for the plots of more setups, so the others are not held in memory.
const MOST_SETUPS_ON_A_PAGE: usize = 100;

/// A job that has something left to do.
pub struct Unfinished {
    pub name: String,
    /// The cause, if it failed.
    pub failure: Option<String>,
}

pub struct Report {
    pub part: Part,
    pub costs: Vec<Cost>,
    /// The jobs without a point, and those whose point lacks a further metric.
    pub missing: Vec<Unfinished>,
    pub unmeasured: Vec<Unfinished>,
}

/// The caller holds the folder's lock.
pub fn write(folder: &Folder) -> Result<Report> {
    let plan = folder.plan()?;
    let results = folder.results(&plan)?;
    let output = folder.report(&plan)?;
    let analysis = Analysis::new(&plan, &results)?;
    let (frames, lost_frames) = analysis.frames(folder);
    for (name, table) in analysis.tables().into_iter().chain([("frames", frames)]) {
        output.write(&format!("{name}.csv"), table.csv()?)?;
    }
    for (name, text) in plan.transforms.iter().flat_map(Candidate::source_files) {
        output.write(&name, text)?;
    }

    let costs = analysis.costs();
    let costs_part = costs::part(&costs, &output)?;
    let mut part = part(&analysis, folder, &output, Room(PAGE_BYTES.saturating_sub(costs_part.body.0.len())))?;
    part.warnings.extend(lost_frames);
    write_page(&plan, &part, &costs_part, &output)?;
    output.finish()?;

    let unfinished = |job: &Job| Unfinished { name: job.name(), failure: folder.failure(job) };
    let (finished, missing): (Vec<Job>, Vec<Job>) =
        plan.jobs().iter().partition(|job| results.contains_key(&job.name()));
    let unmeasured = finished.iter().filter(|job| !job.lacking_metrics(&results[&job.name()]).is_empty());
    Ok(Report {
        part,
        costs,
        missing: missing.iter().map(unfinished).collect(),
        unmeasured: unmeasured.map(unfinished).collect(),
    })
}

/// Also writes the plots and the LaTeX tables. The page shows as many plots and frames as its `room` holds.
fn part(analysis: &Analysis, folder: &Folder, output: &Output, room: Room) -> Result<Part> {
    let Analysis { plan, setups, headline, whole, .. } = analysis;
    let points = analysis.points_for_readers();
    let overview = lead::Overview::new(analysis, &points);
    let draw = |(place, curves): (usize, &Vec<curves::Curve>)| {
        let plots = plots::write(curves, plan, output)?;
        Ok((place < MOST_SETUPS_ON_A_PAGE || overview.shows(curves)).then_some(plots))
    };
    let plots = setups.par_iter().enumerate().map(draw).collect::<Result<Vec<Option<Plots>>>>()?;
    let lead = overview.page(&plots);

    let ranking = analysis.ranking();
    let first: Markup = html! {
        (folded("Y, U and V of each sequence", summary::write(analysis, output)?))
        (folded("Ranking", ranking.plots(output)?))
    };
    let tables = html! {
        (folded(&format!("BD figures on QP {}", headline.qps), sections::bd(output, "bd", headline, analysis)?))
        @if curves::headline_qps(plan) != plan.qps {
            (folded(&format!("BD figures on QP {}", whole.qps), sections::bd(output, "bd_range", whole, analysis)?))
        }
        (folded("By class", sections::classes(output, analysis)?))
        (folded("Block sizes, calls, loss at equal QP and CPU time", sections::other_tables(output, analysis)?))
        (folded("Every point", page::table(output, "points", "Points", "points.csv has more columns.", &points)?))
    };
    let last = html! {
        (sections::notes(&warnings::notes(plan, setups)))
        (folded("How to repeat the run", sections::how_to_repeat(plan)))
    };
    let left = room.0.saturating_sub([&lead, &first, &tables, &last].iter().map(|markup| markup.0.len()).sum());
    let frames = sections::frames(plan, setups, folder, Room(left / 2));
    let curves = sections::curves(setups, &plots, Room(left.saturating_sub(frames.0.len())));
    let body = html! { (first) (folded("All curves", curves)) (tables) (folded("Frames", frames)) (last) };

    let mut findings = findings::costs(headline, whole, &ranking);
    let summary = overview.terminal(&findings);
    findings.extend(findings::conformance(setups).into_iter().map(Finding::from));
    let is_one_size = plan.setups.iter().all(|setup| setup.only.is_some());
    let title = if is_one_size { "In HM, with one block size" } else { "In HM" };
    Ok(Part { title: title.into(), lead, findings, warnings: warnings::all(plan, setups), body, summary })
}

/// A page with the sweep alone shows its lead and its warnings, and folds all else away.
fn write_page(plan: &Plan, sweep: &Part, costs: &Part, output: &Output) -> Result<()> {
    let findings: Vec<&Finding> = costs.findings.iter().chain(&sweep.findings).collect();
    let body = html! {
        (folded("Findings in words", page::findings(&findings)))
        (folded(&costs.title, costs.body.clone()))
        (sweep.body)
    };
    let (lead, warnings) = (sweep.lead.clone(), sweep.warnings.clone());
    let part = Part { title: "Details".into(), lead, warnings, body, ..Part::default() };
    page::write(output, &format!("What the transforms cost in {}", plan.hm.title()), &[&part])
}

/// The mean BD-rates of a sweep, without writing anything.
pub fn costs(folder: &Folder, plan: &Plan) -> Result<Vec<Cost>> {
    Ok(Analysis::new(plan, &folder.results(plan)?)?.costs())
}

/// A table with the name of its CSV file.
type NamedTable = (&'static str, Table);

/// A sweep's tables and its warnings, without writing anything.
pub fn read(folder: &Folder) -> Result<(Vec<NamedTable>, Vec<String>)> {
    let plan = folder.plan()?;
    let results = folder.results(&plan)?;
    let analysis = Analysis::new(&plan, &results)?;
    let (frames, lost_frames) = analysis.frames(folder);
    let tables = [analysis.tables(), vec![("frames", frames)], costs::tables(&analysis.costs()).into()].concat();
    Ok((tables, [warnings::all(&plan, &analysis.setups), Vec::from_iter(lost_frames)].concat()))
}
