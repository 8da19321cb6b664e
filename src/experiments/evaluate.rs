//! Every experiment on the same transforms, in one report. A part that cannot run says why, and the rest goes on.

use super::Outcome;
use super::sweep::Sweep;
use crate::collections::unique_by;
use crate::hardware::cells::library::Library;
use crate::hardware::design::Core;
use crate::hardware::synth;
use crate::hardware::verify::{self, TraceOrigin};
use crate::hm::config::{Config, ONLY_SIZES};
use crate::images::Qualities;
use crate::render::page::{self, Part};
use crate::report::{self, transforms};
use crate::sweep::candidate::control_name;
use crate::sweep::folder::Folder;
use crate::sweep::plan::SweepRequest;
use crate::sweep::subject::Subject;
use crate::system::Progress;
use crate::system::cache::Cache;
use crate::system::output::Output;
use anyhow::{Context, Result};
use mrdct_core::spec::Spec;
use std::path::{Path, PathBuf};

const INPUT_BITS: u32 = 8;

pub struct Evaluation {
    /// Its transforms are the ones to evaluate.
    pub sweep: Sweep,
    pub images: Vec<PathBuf>,
    pub liberty: Vec<PathBuf>,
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
    let named = evaluation.sweep.request.transforms.clone();
    let sizes = sizes_of_each(&evaluation.sweep, progress)?;
    let subjects: Vec<Spec> = evaluation.sweep.request.specs().cloned().collect();
    let held_size = evaluation.sweep.request.configs.iter().find_map(|config| config.only);
    let specs = subjects.iter().cloned().chain(yardsticks(held_size.unwrap_or(8))?);
    let specs = unique_by(specs, |a, b| a.name == b.name);
    let (rows, subject_rows) = (transforms::rows(&specs)?, transforms::rows(&subjects)?);
    let out = &evaluation.out;
    let mut parts = Parts::default();
    let output = Output::open(out, "evaluate", &["report.html", "transforms.csv"])?;
    parts.parts.push(transforms::Overview::new(&rows).part(&subject_rows, &output)?);

    let plugins: Vec<Subject> = named.iter().filter(|subject| subject.spec().is_none()).cloned().collect();
    for plugin in &plugins {
        parts.note(format!("{} is a plugin, so it is only in the HM sweeps.", plugin.title()));
    }
    let all_sizes = sizes.iter().cloned().chain(specs.iter().map(Spec::sizes)).filter(|sizes| !sizes.is_empty());
    let controls = all_sizes.map(|sizes| control_name(&sizes).parse()).collect::<Result<Vec<Spec>, _>>()?;
    let others = specs.iter().cloned().chain(controls).map(Subject::from);
    evaluation.sweep.request.transforms = plugins.into_iter().chain(others).collect();
    let sized: Vec<(Subject, Vec<usize>)> = named.iter().cloned().zip(sizes).collect();
    let held = one_size(&evaluation.sweep, sized, out, &mut parts)?;
    let mut costs = Vec::new();
    for (what, sweep) in
        [("The HM sweep", Some(&evaluation.sweep)), ("The HM sweep with one block size", held.as_ref())]
    {
        let Some(sweep) = sweep else { continue };
        parts.attempt(what, progress, || {
            let mut report = sweep.run(progress)?.context("the sweep was only planned")?;
            costs.append(&mut report.costs);
            Ok(super::sweep::outcome(report, &sweep.folder))
        });
    }
    parts.parts.insert(1, report::costs::part(&costs, &output)?);

    let (coded, others): (Vec<Spec>, Vec<Spec>) = specs.iter().cloned().partition(|spec| spec.sizes().contains(&8));
    if evaluation.images.is_empty() {
        parts.note("The image experiment did not run: name images with --images.".into());
    } else {
        others.iter().for_each(|spec| {
            parts.note(format!("{} is not in the image experiment, which needs 8x8 blocks.", spec.name))
        });
        let coded = [coded, vec!["dct".parse()?]].concat();
        parts.attempt("The image experiment", progress, || {
            super::images(&evaluation.images, &coded, Qualities::default(), &out.join("images"), progress)
        });
    }

    let buildable: Vec<Spec> = specs
        .into_iter()
        .filter(|spec| Core::all(spec, INPUT_BITS).map_err(|cause| parts.note(format!("{cause}."))).is_ok())
        .collect();
    parts.attempt("The hardware cross-check", progress, || {
        let request = verify::VerificationRequest {
            input_bits: INPUT_BITS,
            cuts: 0,
            blocks: verify::RANDOM_BLOCKS,
            seed: 1,
            source: TraceOrigin::Encode(evaluation.sweep.own_hm.clone().map(Box::new)),
            simulate: true,
            rtl: None,
            vcd: None,
        };
        let verification = verify::run(&buildable, &request, progress)?;
        Ok(Outcome {
            part: report::hardware::verification::part(&verification, &output)?,
            failures: report::hardware::verification::problems(&verification),
        })
    });
    parts.attempt("Synthesis", progress, || {
        let request = synth::SynthesisRequest {
            cores: Core::of_each(&buildable, INPUT_BITS)?,
            library: Library::read_any(&evaluation.liberty)?,
            workload: None,
            least_mhz: None,
        };
        super::hardware::synthesis(&request, None, &out.join("synth"), progress)
    });

    parts.parts.push(super::how_to_repeat("evaluation")?);
    let names: Vec<String> = named.iter().map(Subject::title).collect();
    let inputs = report::inputs::part(&subjects)?;
    let all: Vec<&Part> = parts.parts.iter().chain([&inputs]).collect();
    page::write(&output, &format!("An evaluation of {}", names.join(", ")), &all)?;
    output.finish()?;
    Ok(parts)
}

/// The block sizes that each of the sweep's transforms replaces. Those of a plugin take a probe in HM.
fn sizes_of_each(sweep: &Sweep, progress: &dyn Progress) -> Result<Vec<Vec<usize>>> {
    let subjects = &sweep.request.transforms;
    let mut probed = Vec::new();
    if subjects.iter().any(|subject| subject.spec().is_none()) {
        progress.note("== The probe of the plugins");
        let cache = Cache::open()?;
        let mut plan = sweep.plan(&cache, progress)?;
        plan.probe_plugins(&cache, progress)?;
        probed = plan.transforms;
    }
    let of_plugin = |name: String| probed.iter().find(|other| other.name == name).map(|other| other.sizes.clone());
    let sizes = |subject: &Subject| subject.spec().map(Spec::sizes).or_else(|| of_plugin(subject.name()));
    Ok(subjects.iter().map(|subject| sizes(subject).unwrap_or_default()).collect())
}

/// The same sweep with every luma block at one size: 8 if a subject has it, or else the first that one has.
/// Each subject comes with its sizes. `None` if the configurations are of that kind already.
fn one_size(
    sweep: &Sweep,
    mut subjects: Vec<(Subject, Vec<usize>)>,
    out: &Path,
    parts: &mut Parts,
) -> Result<Option<Sweep>> {
    subjects.retain(|(subject, _)| !subject.spec().is_some_and(|spec| spec.is("null")));
    let size = ONLY_SIZES.into_iter().find(|size| subjects.iter().any(|(_, sizes)| sizes.contains(size)));
    let Some(size) = size else {
        parts.note("The sweep with one block size did not run: it needs a transform of 8, 16 or 32 points.".into());
        return Ok(None);
    };
    let mut transforms = Vec::new();
    for (subject, sizes) in subjects {
        if sizes.contains(&size) {
            transforms.push(subject);
        } else {
            parts.note(format!("{} is not in the sweep with one block size, which is {size}x{size}.", subject.name()));
        }
    }
    transforms.extend(yardsticks(size)?.map(Subject::from));
    let given = &sweep.request.configs;
    let held =
        given.iter().filter(|config| config.only.is_none()).map(|config| Config { only: Some(size), ..config.clone() });
    let configs: Vec<Config> = held.filter(|config| !given.contains(config)).collect();
    if configs.is_empty() {
        return Ok(None);
    }
    let request = SweepRequest { transforms, configs, ..sweep.request.clone() };
    Ok(Some(Sweep { request, folder: Folder::new(&out.join("one-size"))?, ..sweep.clone() }))
}

/// The paper's two transforms.
fn yardsticks(size: usize) -> Result<[Spec; 2]> {
    let sizes = if size == 8 { String::new() } else { format!("@{size}") };
    Ok([format!("mrdct{sizes}").parse()?, format!("mrdct-k4{sizes}").parse()?])
}
