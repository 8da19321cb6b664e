//! Every experiment on the same transforms, in one report. A part that cannot run says why, and the rest goes on.

use super::Outcome;
use super::sweep::Sweep;
use crate::hardware::design::Core;
use crate::hardware::verify::{self, Source};
use crate::images::PAPER_QUALITY;
use crate::lists::unique;
use crate::render::page::{self, Part};
use crate::render::plot::{Plot, Scale, Series};
use crate::render::table::Table;
use crate::report::{self, transforms};
use crate::sweep::candidate::control_name;
use crate::system::output::Output;
use crate::system::{Progress, files, process};
use crate::transform::Spec;
use anyhow::{Context, Result};
use maud::html;
use std::path::PathBuf;

const INPUT_BITS: u32 = 8;

pub struct Evaluation {
    /// Its transforms are the ones to evaluate.
    pub sweep: Sweep,
    pub images: Vec<PathBuf>,
    pub liberty: Option<PathBuf>,
    pub out: PathBuf,
}

/// The parts that were delivered, and why the others were not.
#[derive(Default)]
pub struct Parts {
    pub parts: Vec<Part>,
    pub failures: Vec<String>,
}

impl Parts {
    fn note(&mut self, warning: String) {
        self.parts.push(Part { warnings: vec![warning], ..Part::default() });
    }

    fn attempt(&mut self, what: &str, progress: &dyn Progress, run: impl FnOnce() -> Result<Outcome>) {
        progress.note(&format!("== {what}"));
        match run() {
            Ok(outcome) => {
                self.parts.push(outcome.part);
                self.failures.extend(outcome.failures);
            }
            Err(error) => {
                progress.end();
                self.note(format!("{what} could not run: {error:#}"));
                self.failures.push(format!("{what} could not run: {error:#}"));
            }
        }
    }
}

pub fn run(mut evaluation: Evaluation, progress: &dyn Progress) -> Result<Parts> {
    let subjects = unique(evaluation.sweep.request.transforms.clone());
    let specs = unique(subjects.iter().cloned().chain(["mrdct".parse()?, "mrdct-k4".parse()?]));
    let (rows, subject_rows) = (transforms::rows(&specs)?, transforms::rows(&subjects)?);
    let (out, mut parts) = (&evaluation.out, Parts::default());
    let output = Output::open(out, "evaluate", &["report.html", "transforms.csv"])?;
    parts.parts.push(transforms::Overview::new(&rows, &subject_rows)?.part(&subject_rows, &output)?);

    let controls = specs.iter().map(|spec| control_name(&spec.sizes()).parse()).collect::<Result<Vec<Spec>, _>>()?;
    evaluation.sweep.request.transforms = [specs.clone(), controls].concat();
    parts.attempt("The HM sweep", progress, || {
        let mut report = evaluation.sweep.run(progress)?.context("the sweep was only planned")?;
        report.part.body = html! { (cost_against_loss(&specs, &report.bd_rates, &output)?) (report.part.body) };
        Ok(super::sweep::outcome(report, &evaluation.sweep.folder))
    });

    let (coded, others): (Vec<Spec>, Vec<Spec>) = specs.iter().cloned().partition(|spec| spec.sizes().contains(&8));
    if evaluation.images.is_empty() {
        parts.note("The image experiment did not run: name images with --images.".into());
    } else {
        others.iter().for_each(|spec| {
            parts.note(format!("{} is not in the image experiment, which needs 8x8 blocks.", spec.name))
        });
        let coded = [coded, vec!["dct".parse()?]].concat();
        parts.attempt("The image experiment", progress, || {
            super::images(&evaluation.images, &coded, PAPER_QUALITY, &out.join("images"), progress)
        });
    }

    let buildable: Vec<Spec> = specs
        .into_iter()
        .filter(|spec| Core::all(spec, INPUT_BITS).map_err(|cause| parts.note(format!("{cause}."))).is_ok())
        .collect();
    parts.attempt("The hardware cross-check", progress, || {
        let request = verify::Request {
            input_bits: INPUT_BITS,
            blocks: verify::RANDOM_BLOCKS,
            seed: 1,
            source: Source::Encode,
            simulate: true,
            rtl: None,
            vcd: None,
        };
        let verification = verify::run(&buildable, &request, progress)?;
        Ok(Outcome {
            part: report::hardware::verification(&verification, &output)?,
            failures: report::hardware::problems(&verification),
        })
    });
    parts.attempt("Synthesis", progress, || {
        super::synthesis(&buildable, INPUT_BITS, evaluation.liberty.as_deref(), &out.join("synth"), progress)
    });

    let command = html! { pre { "cd " (process::quote(std::env::current_dir()?)) "\n" (process::own_command_line()) } };
    parts.parts.push(Part { title: "How to repeat this evaluation".into(), body: command, ..Part::default() });
    let names: Vec<String> = subjects.iter().map(|spec| spec.name.to_string()).collect();
    page::write(
        &output,
        &format!("An evaluation of {}", names.join(", ")),
        &parts.parts.iter().collect::<Vec<&Part>>(),
    )?;
    output.finish()?;
    Ok(parts)
}

/// Additions against BD-rate, for each configuration. The controls stand at no additions.
fn cost_against_loss(specs: &[Spec], bd_rates: &[(String, String, f64)], output: &Output) -> Result<maud::Markup> {
    let mut rows: Vec<(&str, &str, usize, f64)> = Vec::new();
    for (config, name, rate) in bd_rates {
        let spec = specs.iter().find(|spec| spec.name.to_string() == *name);
        let counts = spec.map(|spec| transforms::Row::new(spec, spec.main_size())).transpose()?.map(|row| row.counts);
        rows.push((config, name, counts.unwrap_or_default().adds, *rate));
    }
    let table = Table::of(&rows)
        .text("config", "Config", |row| row.0)
        .text("transform", "Transform", |row| row.1)
        .count("adds", "Additions", |row| row.2)
        .number("bd_rate_y", "BD-rate, %", 2, |row| row.3);
    output.write("additions_against_bd_rate.csv", table.finish().csv()?)?;
    let draw = |config: &str| {
        let rows = rows.iter().filter(|row| row.0 == config);
        let most = rows.clone().map(|row| row.2).fold(0, usize::max) as f64;
        let mut series = vec![Series::new("stock", 0, [(0.0, 0.0), (most, 0.0)]).unmarked()];
        series.extend(rows.zip(1..).map(|(row, style)| Series::new(row.1, style, [(row.2 as f64, row.3)])));
        let plot = Plot {
            title: format!("Cost against loss, {config}"),
            x: ("Additions in 1-D", Scale::Whole),
            y: "Luma BD-rate, %",
            series,
        };
        let caption = "Lower left is better. Additions are those of the 8-point form, if there is one; multiplications are not shown.";
        page::plot(output, &format!("additions_against_bd_rate_{}", files::slug(config)), &plot, caption)
    };
    Ok(html! { div.figures { @for config in unique(rows.iter().map(|row| row.0)) { (draw(config)?) } } })
}
