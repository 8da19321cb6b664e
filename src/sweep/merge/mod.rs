//! One sweep from the folders of several, or from a part of one. It needs no sequence, cache or HM.

mod conflict;
pub mod selection;

use super::candidate::Candidate;
use super::folder::Folder;
use super::job::Job;
use super::plan::{Keep, Merged, Plan};
use super::point::{Point, Results};
use super::qp::Qps;
use crate::collections::{unique, unique_by};
use crate::system::{Progress, Usage, files, process};
use anyhow::{Result, ensure};
use rayon::prelude::*;
use selection::Selection;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

/// A sweep as its folder has it.
pub struct Source {
    /// As the user gave it.
    path: PathBuf,
    pub folder: Folder,
    pub plan: Plan,
    pub results: Results,
}

impl Source {
    pub fn open(path: &Path) -> Result<Source> {
        let folder = Folder::new(path)?;
        let plan = folder.plan()?;
        Ok(Source { path: path.into(), results: folder.results(&plan)?, folder, plan })
    }
}

pub struct Merge {
    plan: Plan,
    results: Results,
    /// For each job's name, the folder that has its files.
    homes: HashMap<String, Folder>,
    /// The hashes of the sources' streams, chosen or not.
    streams: HashSet<String>,
}

impl Merge {
    /// Only what is chosen must be comparable, so leaving a part out settles a conflict.
    pub fn new(mut sources: Vec<Source>, selection: &Selection, bd_qps: Option<Qps>) -> Result<Merge> {
        let points = sources.iter().flat_map(|source| source.results.values());
        let streams = points.map(|point| point.stream_sha256.clone()).collect();
        let plans: Vec<&Plan> = sources.iter().map(|source| &source.plan).collect();
        let chosen = selection.resolve(&plans)?;
        sources.iter_mut().for_each(|source| chosen.narrow(&mut source.plan));
        sources.retain(|source| !source.plan.jobs().is_empty());
        ensure!(!sources.is_empty(), Usage("no folder has these sequences, configurations and QPs together".into()));
        conflict::check(&sources)?;

        let mut plan = united(&sources)?;
        chosen.arrange(&mut plan)?;
        let bd_qps = bd_qps.map(|qps| qps.among(&plan.qps, "--bd-qp")).transpose()?;
        let bd_qps = bd_qps.or_else(|| inherited_bd_qps(&sources, &plan.qps));
        let origins = unique(sources.iter().flat_map(|source| source.plan.history()));
        plan.merged = Some(Merged { origins, bd_qps, ..absent(&plan, &sources)? });
        selection.check_is_whole(&chosen, &plan)?;

        let mut merge = Merge { plan, results: Results::new(), homes: HashMap::new(), streams };
        sources.iter().for_each(|source| merge.add_points(source));
        Ok(merge)
    }

    /// Of a point that two sweeps have, the first one's counts.
    fn add_points(&mut self, source: &Source) {
        let jobs = source.plan.jobs();
        for jobs in jobs.chunk_by(|a, b| std::ptr::eq(a.setup, b.setup)) {
            let names: Vec<String> = jobs.iter().map(Job::name).collect();
            let run = other_run(&names, &self.results, &source.results);
            for name in names {
                match (self.results.get_mut(&name), source.results.get(&name)) {
                    (Some(known), Some(point)) => {
                        known.add_metrics_of(point);
                        known.calls = known.calls.take().or_else(|| point.calls.clone());
                    }
                    (None, Some(point)) => {
                        let run = run.clone().or_else(|| point.run.clone());
                        self.homes.insert(name.clone(), source.folder.clone());
                        self.results.insert(name, Point { run, ..point.clone() });
                    }
                    (_, None) => drop(self.homes.entry(name).or_insert_with(|| source.folder.clone())),
                }
            }
        }
    }

    /// The caller holds the lock of `out`, and writes its report.
    pub fn write(&self, out: &Folder, overwrite: bool, progress: &dyn Progress) -> Result<()> {
        out.claim_for_merge(&self.plan, overwrite, &self.streams, progress)?;
        self.plan.jobs().par_iter().try_for_each(|job| out.copy_files_of(job, &self.homes[&job.name()]))?;
        out.write_results(&self.results)
    }
}

/// Sweeps with one cache share their anchor's points. Where a shared point has other times, it was encoded twice, perhaps
/// on two machines. This gives a mark for the later sweep, so that its times are set only against its own.
fn other_run(names: &[String], known: &Results, later: &Results) -> Option<String> {
    let mut shared = names.iter().filter_map(|name| known.get(name).zip(later.get(name)));
    let (_, twin) = shared.find(|(known, twin)| known.encode_seconds != twin.encode_seconds)?;
    Some(format!("{:.8}", files::sha256(format!("{} {}", twin.encode_seconds, twin.decode_seconds))))
}

/// Everything that any of the sources has, in their order.
fn united(sources: &[Source]) -> Result<Plan> {
    let plans = || sources.iter().map(|source| &source.plan);
    let setups = plans().flat_map(|plan| plan.setups.clone());
    let mut transforms: Vec<Candidate> =
        unique_by(plans().flat_map(|plan| plan.transforms.clone()), |a, b| a.name == b.name);
    for transform in &mut transforms {
        let mut twins = plans().flat_map(|plan| &plan.transforms).filter(|twin| twin.name == transform.name);
        transform.label = twins.find_map(|twin| twin.label.clone());
    }
    Ok(Plan {
        mrdct: env!("CARGO_PKG_VERSION").into(),
        command: process::own_command_line(),
        directory: std::env::current_dir()?,
        setups: unique_by(setups, |a, b| (&a.clip.name, &a.config) == (&b.clip.name, &b.config)),
        remarks: unique(plans().flat_map(|plan| plan.remarks.clone())),
        warnings: unique(plans().flat_map(|plan| plan.warnings.clone())),
        transforms,
        qps: Qps::union(plans().map(|plan| &plan.qps)),
        keep: Keep::default(),
        metrics: unique(plans().flat_map(|plan| plan.metrics.clone())),
        merged: None,
        ..sources[0].plan.clone()
    })
}

/// Like its anchor and its labels, a merged folder passes on its choice of QPs, as long as they are all there.
fn inherited_bd_qps(sources: &[Source], present: &Qps) -> Option<Qps> {
    let chosen = sources[0].plan.merged.as_ref()?.bd_qps.clone()?;
    chosen.0.iter().all(|qp| present.0.contains(qp)).then_some(chosen)
}

/// What the plan combines, but no sweep had. `plan` is not yet marked as merged.
fn absent(plan: &Plan, sources: &[Source]) -> Result<Merged> {
    let planned: HashSet<String> = sources.iter().flat_map(|source| source.plan.jobs()).map(|job| job.name()).collect();
    let pair = |job: &Job| (job.setup.config.clone(), job.transform.name.clone());
    let (present, absent): (Vec<Job>, Vec<Job>) =
        plan.jobs().into_iter().partition(|job| planned.contains(&job.name()));
    let present_pairs: BTreeSet<(String, String)> = present.iter().map(pair).collect();
    let (holes, unpaired): (Vec<&Job>, Vec<&Job>) = absent.iter().partition(|job| present_pairs.contains(&pair(job)));
    let anchor = plan.anchor();
    for config in plan.setups.iter().map(|setup| &setup.config) {
        let refusal = format!(
            "the anchor {} has no points under {config}. Choose other configurations with --config, or another --anchor",
            anchor.title()
        );
        ensure!(present_pairs.contains(&(config.clone(), anchor.name.clone())), Usage(refusal));
    }
    Ok(Merged {
        absent_transforms: unpaired.into_iter().map(pair).collect(),
        absent_jobs: holes.into_iter().map(Job::name).collect(),
        ..Merged::default()
    })
}
