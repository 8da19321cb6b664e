//! A sweep's CSV files, plots and page, from its folder alone.

mod calls;
mod comparison;
mod curves;
mod figures;
mod findings;
mod lead;
mod operations;
mod ranking;
mod sections;
mod tables;
mod warnings;

use super::costs::{self, Cost};
use crate::render::page::{self, Finding, Part, folded};
use crate::sweep::candidate::Candidate;
use crate::sweep::folder::Folder;
use crate::sweep::job::Job;
use crate::sweep::plan::Plan;
use crate::system::output::Output;
use anyhow::Result;
use comparison::Comparison;
use curves::Curve;
use figures::Plots;
use findings::Means;
use maud::html;
use ranking::Ranking;
use rayon::prelude::*;

const POINT_COLUMNS: [&str; 10] =
    ["sequence", "config", "transform", "qp", "kbps", "psnr_y", "psnr_u", "psnr_v", "ssim_y", "standard_hevc"];

pub struct Report {
    pub part: Part,
    pub costs: Vec<Cost>,
    /// The jobs without a result, each with the cause if it failed.
    pub missing: Vec<(String, Option<String>)>,
}

/// The caller holds the folder's lock.
pub fn write(folder: &Folder) -> Result<Report> {
    let plan = folder.plan()?;
    let results = folder.results(&plan)?;
    let output = folder.report(&plan)?;
    let setups = curves::of(&plan, &results)?;
    let planned = curves::headline_qps(&plan);
    let [main, range] = [&planned, &plan.qps].map(|qps| comparison::per_sequence(&setups, qps));
    let (headline, whole_range) =
        (comparison::counted_qps(&main, &planned), comparison::counted_qps(&range, &plan.qps));
    let [main_means, range_means] = [&main, &range].map(|rows| comparison::averaged(rows));
    let by_class = comparison::by_class(&main);
    let with_class: Vec<Comparison> = by_class.iter().filter(|row| row.class.is_some()).cloned().collect();
    let ranking = Ranking::new(&main, &main_means);
    let points = tables::points(&setups);
    output.write("points.csv", points.csv()?)?;
    output.write("ranking.csv", ranking.table().csv()?)?;
    for (name, rows) in [
        ("bd", &main),
        ("bd_mean", &main_means),
        ("bd_range", &range),
        ("bd_range_mean", &range_means),
        ("bd_class", &with_class),
    ] {
        output.write(&format!("{name}.csv"), tables::bd(rows).csv()?)?;
    }

    for (name, text) in plan.transforms.iter().flat_map(Candidate::source_files) {
        output.write(&name, text)?;
    }

    let mut warnings = warnings::all(&plan, &setups);
    warnings.extend(write_frames(&plan, &setups, folder, &output)?);

    let points = points.select(&POINT_COLUMNS);
    let plots = setups.par_iter().map(|curves| figures::plots(curves, &plan, &output));
    let plots = plots.collect::<Result<Vec<Plots>>>()?;
    let body = html! {
        (folded("Ranking", ranking.plots(&output)?))
        (folded("All curves", sections::curves(&setups, &plots)))
        (folded(&format!("BD figures on QP {headline}"), sections::bd(&output, "bd", &headline, &main, &main_means)?))
        @if planned != plan.qps {
            (folded(&format!("BD figures on QP {whole_range}"), sections::bd(&output, "bd_range", &whole_range, &range, &range_means)?))
        }
        (folded("By class", sections::classes(&output, &by_class, &main_means)?))
        (folded("Block sizes, calls, loss at equal QP and CPU time", sections::other_tables(&output, &plan, &setups)?))
        (folded("Every point", page::table(&output, "points", "Points", "points.csv has more columns.", &points)?))
        (folded("Frames", sections::frames(&plan, &setups, folder)))
        (sections::notes(&warnings::notes(&plan, &setups)))
        (folded("How to repeat the run", sections::how_to_repeat(&plan)))
    };

    let whole = Means { qps: &whole_range, means: &range_means };
    let mut findings = findings::costs(&Means { qps: &headline, means: &main_means }, &whole, &ranking);
    let overview = lead::Overview { qps: &headline, rows: &main, means: &main_means, points: &points };
    let summary = overview.terminal(&findings);
    findings.extend(findings::conformance(&plan, &main_means).into_iter().map(Finding::from));
    let is_one_size = plan.setups.iter().all(|setup| setup.only.is_some());
    let title = if is_one_size { "In HM, with one block size" } else { "In HM" };
    let lead = overview.page(&setups, &plots);
    let part = Part { title: title.into(), lead, findings, warnings, body, summary };
    let costs: Vec<Cost> = main_means.iter().map(cost).collect();
    write_page(&plan, &part, &costs::part(&costs, &output)?, &output)?;
    output.finish()?;

    let missing = plan.jobs().into_iter().filter(|job| !results.contains_key(&job.name()));
    Ok(Report { part, costs, missing: missing.map(|job| (job.name(), folder.failure(&job))).collect() })
}

/// Returns a warning if points are missing from it.
fn write_frames(plan: &Plan, setups: &[Vec<Curve>], folder: &Folder, output: &Output) -> Result<Option<String>> {
    let mut missing = 0;
    let table = tables::frames(setups, |curve, qp| {
        let job = Job { plan, setup: curve.setup, transform: curve.transform, qp };
        let pictures = folder.coded_pictures(&job, curve.points[&qp]);
        missing += usize::from(pictures.is_none());
        pictures.unwrap_or_default()
    });
    output.write("frames.csv", table.csv()?)?;
    Ok((missing > 0)
        .then(|| format!("frames.csv lacks {missing} of the points, whose logs in logs/ are gone or changed.")))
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
    let results = folder.results(plan)?;
    let setups = curves::of(plan, &results)?;
    let rows = comparison::per_sequence(&setups, &curves::headline_qps(plan));
    Ok(comparison::averaged(&rows).iter().map(cost).collect())
}

fn cost(mean: &Comparison) -> Cost {
    Cost {
        config: mean.config.into(),
        plain_config: mean.plain_config.clone(),
        name: mean.transform.name.clone(),
        title: mean.transform.title().into(),
        is_control: mean.transform.is_null(),
        sizes: mean.transform.sizes.clone(),
        counts: mean.shape.counts,
        bd_rate: mean.comparable_rate(),
        interval: mean.interval,
        bd_psnr: mean.luma().quality,
        ceiling: mean.ceiling,
    }
}
