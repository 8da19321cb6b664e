//! A sweep's CSV files, plots and page, from its folder alone.

mod comparison;
mod curves;
mod figures;
mod findings;
mod tables;

use crate::render::page::{self, Part};
use crate::sweep::folder::Folder;
use crate::sweep::job::Job;
use crate::sweep::plan::Plan;
use crate::sweep::qp::Qps;
use crate::system::output::Output;
use crate::system::process;
use anyhow::Result;
use comparison::Comparison;
use curves::Curve;
use maud::{Markup, html};
use rayon::prelude::*;

const BD_COLUMNS: &str = "sequence config transform bd_rate_y spread_y share_of_null_percent bd_psnr_y";

pub struct Report {
    pub part: Part,
    /// Configuration, transform, and its luma BD-rate averaged over the sequences.
    pub bd_rates: Vec<(String, String, f64)>,
    /// The jobs without a result, each with the cause if it failed.
    pub missing: Vec<(String, Option<String>)>,
}

/// The caller holds the folder's lock.
pub fn write(folder: &Folder) -> Result<Report> {
    let plan = folder.plan()?;
    let results = folder.results(&plan)?;
    let output = folder.report()?;
    let (setups, headline) = (curves::of(&plan, &results), curves::headline_qps(&plan));
    let [main, range] = [&headline, &plan.qps].map(|qps| comparison::per_sequence(&setups, qps));
    let [main_means, range_means] = [&main, &range].map(|rows| comparison::averaged(rows));
    let points = tables::points(&setups);
    output.write("points.csv", points.csv()?)?;
    for (name, rows) in [("bd", &main), ("bd_mean", &main_means), ("bd_range", &range), ("bd_range_mean", &range_means)]
    {
        output.write(&format!("{name}.csv"), tables::bd(rows).csv()?)?;
    }

    let points = points.select("sequence config transform qp kbps psnr_y psnr_u psnr_v ssim_y standard_hevc");
    let plots: Vec<Markup> =
        setups.par_iter().map(|curves| figures::plots(curves, &output)).collect::<Result<Vec<Markup>>>()?;
    let body = html! {
        @for (curves, plots) in setups.iter().zip(plots) { h3 { (curves[0].setup.title()) } (plots) }
        (bd_section(&output, "bd", &headline, &main, &main_means)?)
        @if headline != plan.qps { (bd_section(&output, "bd_range", &plan.qps, &range, &range_means)?) }
        (other_tables(&output, &plan, &setups)?)
        details { summary { "Every point" } (page::table(&output, "points", "Points", "points.csv has more columns.", &points)?) }
        @for curves in &setups { h3 { "One frame: " (curves[0].setup.title()) } (figures::frames(curves, &plan, folder)) }
        (how_to_repeat(&plan))
    };
    let summary = match main.iter().any(|row| row.luma().rate.is_some()) {
        true => {
            let table = tables::bd(&with_means(&main, &main_means)).select(&format!("{BD_COLUMNS} standard_hevc"));
            format!("Against stock, on QP {headline}:\n{}", table.terminal())
        }
        false => points.terminal(),
    };
    let summary = summary + &findings::gaps(&main, &headline).concat();
    let findings = findings::findings(&plan, &main_means, &headline);
    let warnings = findings::warnings(&plan, &setups);
    let part = Part { title: "In HM".into(), findings, warnings, body, summary };
    page::write(&output, "What the transforms cost in HM 18.0", &[&part])?;
    output.finish()?;

    let rate = |row: &Comparison| Some((row.config.to_owned(), row.transform.name.clone(), row.luma().rate?));
    let missing = plan.jobs().into_iter().filter(|job| !results.contains_key(&job.name()));
    Ok(Report {
        part,
        bd_rates: main_means.iter().filter_map(rate).collect(),
        missing: missing.map(|job| (job.name(), folder.failure(&job))).collect(),
    })
}

fn with_means<'a>(rows: &[Comparison<'a>], means: &[Comparison<'a>]) -> Vec<Comparison<'a>> {
    [rows, if means.len() < rows.len() { means } else { &[] }].concat()
}

fn bd_section(output: &Output, name: &str, qps: &Qps, rows: &[Comparison], means: &[Comparison]) -> Result<Markup> {
    let own_qps = if rows.iter().all(|row| row.qps == *qps) { "" } else { "qps" };
    let table = tables::bd(&with_means(rows, means))
        .select(&format!("{BD_COLUMNS} bd_rate_u bd_rate_v bd_rate_yuv bd_rate_ssim {own_qps}"));
    let note = "Against stock, with PCHIP; a positive BD-rate is a loss. U, V, YUV and SSIM are BD-rates too, where YUV is \
        (6Y + U + V) / 8. The spread, where there is one, is the highest less the lowest BD-rate when the QPs move by up to 2 either way.";
    let notes: Vec<(&Comparison, &String)> =
        rows.iter().flat_map(|row| row.notes.iter().map(move |note| (row, note))).collect();
    Ok(html! {
        (page::table(output, name, &format!("BD figures on QP {qps}"), note, &table)?)
        @if !notes.is_empty() { details {
            summary { "Missing or doubtful figures: " (notes.len()) " notes" }
            ul.note { @for (row, note) in notes { li { (row.sequence) ", " (row.config) ", " (row.transform.name) ", QP " (qps) ". " (note) "." } } }
        } }
    })
}

fn other_tables(output: &Output, plan: &Plan, setups: &[Vec<Curve>]) -> Result<Markup> {
    let headline = curves::headline_qps(plan);
    let (usage, equal_qp) = (tables::usage(setups, &headline), tables::equal_qp(setups, &headline, &plan.qps));
    output.write("equal_qp.csv", equal_qp.csv()?)?;
    let blocks = format!(
        "The share of all samples that the decoder inverse-transformed at each size, averaged over QP {headline}. The rest has \
         no coefficients, or skips the transform. A share that falls below stock's means that the encoder avoids the transform."
    );
    let times = "Summed over all QPs. The transform is about 1% of HM's time: differences come from the encoder's decisions and from noise.";
    let losses = "The largest drop in luma PSNR at any one QP, in dB. It leaves out the change in rate, so read it beside the control.";
    Ok(html! {
        (page::table(output, "block_sizes", "Block sizes", &blocks, &usage.select("sequence config transform share_4 share_8 share_16 share_32 rest"))?)
        (page::table(output, "equal_qp", "Loss at equal QP", losses, &equal_qp)?)
        (page::table(output, "cpu_time", "CPU time", times, &usage.select("sequence config transform encode encode_ratio decode decode_ratio"))?)
    })
}

fn how_to_repeat(plan: &Plan) -> Markup {
    let example = |setup| {
        Job { plan, setup, transform: &plan.transforms[plan.transforms.len() - 1], qp: plan.qps.0[0] }.commands("")
    };
    html! {
        h3 { "How to repeat the run" }
        pre { "cd " (process::quote(&plan.directory)) "\n" (plan.command) }
        p {
            "mrdct " (plan.mrdct) " with HM 18.0 (build " (plan.hm.version) ", " (plan.hm.flavour) "). Every point was decoded and "
            "matched the encoder's reconstruction, and its PSNR was recomputed from the pictures. manifest.json holds the configurations."
        }
        @for setup in &plan.setups {
            p { (setup.clip.describe()) "; " (setup.describe()) "." br; span.note { "SHA-256 of the frames: " (setup.clip.sha256) } }
            details { summary { "HM's commands for one point" } @for command in example(setup) { pre { (process::shell_line(&command)) } } }
        }
        @for transform in &plan.transforms {
            @if let Some(matrix) = transform.file_text() { p { "The matrix of " (transform.name) ":" } pre { (matrix) } }
        }
    }
}
