//! Each experiment from request to report, and `evaluate`, which composes them.

pub mod bd;
pub mod evaluate;
pub mod hardware;
pub mod search;
pub mod sweep;

use crate::images::{self, Qualities, family::Selection};
use crate::render::page::{self, Part};
use crate::report;
use crate::system::output::Output;
use crate::system::{Progress, process};
use anyhow::Result;
use maud::html;
use mrdct_core::spec::Spec;
use std::path::{Path, PathBuf};

/// What was delivered, and what kept it from being all that was asked for.
pub struct Outcome {
    pub part: Part,
    pub failures: Vec<String>,
}

/// The command line, and the folder that it was given in.
fn how_to_repeat(what: &str) -> Result<Part> {
    let body = html! { pre { "cd " (process::quote(std::env::current_dir()?)) "\n" (process::own_command_line()) } };
    Ok(Part { title: format!("How to repeat this {what}"), body, ..Part::default() })
}

pub fn images(
    inputs: &[PathBuf],
    specs: &[Spec],
    qualities: Qualities,
    out: &Path,
    progress: &dyn Progress,
) -> Result<Outcome> {
    let selection = Selection::new(specs)?;
    let paths = images::find(inputs, progress)?;
    let output = Output::open(out, "images", &["summary.csv", "images.csv", "report.html"])?;
    let experiment = images::run(&paths, selection, qualities, &output, progress)?;
    let part = report::images::part(&experiment, &output)?;
    page::write(&output, "The transforms in JPEG-like image coding", &[&part, &report::inputs::part(specs)?])?;
    output.finish()?;
    Ok(Outcome { part, failures: experiment.damaged })
}
