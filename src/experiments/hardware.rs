//! Synthesis and layout, from request to report.

use super::Outcome;
use crate::hardware::design::Core;
use crate::hardware::{layout, synth};
use crate::render::page;
use crate::report::{self, costs::Cost};
use crate::sweep::candidate::Candidate;
use crate::sweep::folder::Folder;
use crate::system::Progress;
use crate::system::output::Output;
use anyhow::{Result, ensure};
use std::path::Path;

/// What a sweep found. It must have coded with the files that the cores are made from.
fn costs(sweep: &Path, cores: &[Core]) -> Result<Vec<Cost>> {
    let folder = Folder::new(sweep)?;
    let plan = folder.plan()?;
    ensure!(
        plan.anchor().is_stock(),
        "{}: its anchor is {}, and the cores' losses are against stock",
        sweep.display(),
        plan.anchor().name
    );
    for core in cores {
        let built = Candidate::new(&core.spec)?;
        let coded = plan.transforms.iter().find(|coded| coded.name == built.name);
        ensure!(
            coded.is_none_or(|coded| (coded.content(), &coded.fingerprint) == (built.content(), &built.fingerprint)),
            "{}: {} has changed since this sweep; run the sweep again",
            sweep.display(),
            built.name
        );
    }
    let costs = report::sweep::costs(&folder, &plan)?;
    ensure!(costs.iter().any(|cost| cost.bd_rate.is_some()), "{}: this sweep has no BD-rates", sweep.display());
    Ok(costs)
}

pub fn synthesis(
    request: &synth::SynthesisRequest,
    sweep: Option<&Path>,
    out: &Path,
    progress: &dyn Progress,
) -> Result<Outcome> {
    let costs = sweep.map(|sweep| costs(sweep, &request.cores)).transpose()?.unwrap_or_default();
    let output = Output::open(out, "synth", &["synth.csv", "report.html"])?;
    let part = report::hardware::synthesis::part(request, &synth::run(request, &output, progress)?, &costs, &output)?;
    let inputs = report::inputs::part(request.cores.iter().map(|core| &core.spec))?;
    page::write(&output, "The transforms in hardware", &[&part, &inputs])?;
    output.finish()?;
    Ok(Outcome { part, failures: Vec::new() })
}

pub fn layout(request: &layout::LayoutRequest, out: &Path, progress: &dyn Progress) -> Result<Outcome> {
    let output = Output::open(out, "layout", &["layout.csv", "report.html"])?;
    let layouts = layout::run(request, &output, progress)?;
    let part = report::hardware::layout::part(request, &layouts, &output)?;
    let inputs = report::inputs::part(request.cores.iter().map(|core| &core.spec))?;
    page::write(&output, "The transforms after place and route", &[&part, &inputs, &super::how_to_repeat("layout")?])?;
    output.finish()?;
    Ok(Outcome { part, failures: layouts.failures })
}
