//! A sweep from request to report.

use super::Outcome;
use crate::hm::build::Hm;
use crate::render::counted;
use crate::report::sweep::{self as report, Report, Unfinished};
use crate::sweep::folder::{self, Folder, Need};
use crate::sweep::job::Job;
use crate::sweep::plan::{Plan, SweepRequest};
use crate::sweep::{local, slurm::Submitter};
use crate::system::Progress;
use crate::system::cache::Cache;
use anyhow::Result;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Build {
    Release,
    Pgo,
}

#[derive(Clone)]
pub enum Place {
    /// On this machine, so many at a time.
    Here(usize),
    /// With these options for sbatch.
    Slurm(Vec<String>),
    /// The user's own scheduler will run the jobs.
    Elsewhere,
}

#[derive(Clone)]
pub struct Sweep {
    pub request: SweepRequest,
    pub folder: Folder,
    pub overwrite: bool,
    /// Whether to take no point that was encoded before now.
    pub encode_again: bool,
    /// The user's own HM, in place of a cached build.
    pub own_hm: Option<Hm>,
    pub build: Option<Build>,
    pub place: Place,
}

impl Sweep {
    /// Unless the user chooses, other machines get the Release build, and so does a sweep that was begun with it.
    pub fn plan(&self, cache: &Cache, progress: &dyn Progress) -> Result<Plan> {
        if let Some(own) = &self.own_hm {
            return Plan::new(&self.request, own.clone(), cache, progress);
        }
        let release = Hm::release(cache);
        let is_begun_with_release =
            || self.folder.plan().is_ok_and(|old| old.hm.kind == release.kind && folder::is_begun(&old));
        let hm = match (self.build, &self.place) {
            (Some(Build::Pgo), _) => Hm::profile_guided(cache),
            (None, Place::Here(_)) if self.overwrite || !is_begun_with_release() => Hm::fastest(cache),
            _ => release.clone(),
        };
        Plan::new(&self.request, hm, cache, progress)
    }

    /// `None` if the jobs are left to another scheduler.
    pub fn run(&self, progress: &dyn Progress) -> Result<Option<Report>> {
        let cache = Cache::open()?;
        let folder = &self.folder;
        let cluster = match &self.place {
            Place::Slurm(options) => Some(Submitter::new(folder, options.clone())?),
            _ => None,
        };
        let mut plan = self.plan(&cache, progress)?;
        plan.probe_plugins(&cache, progress)?;
        let mut lock = folder.lock(progress)?;
        // The folder keeps its mark, so that the same command without the flag resumes, and finds no older point.
        plan.fresh_start = match self.encode_again {
            true => Some(format!("{:016x}", fastrand::u64(..))),
            false => folder.plan().ok().and_then(|old| old.fresh_start),
        };
        folder.claim(&plan, self.overwrite, &plan.hm.options(&cache)?, progress)?;
        let (jobs, needs): (Vec<Job>, Vec<Need>) = folder.needs(&plan, plan.queue()).into_iter().unzip();
        announce(&plan, &needs, progress);
        if !jobs.is_empty() {
            plan.hm.ensure(&cache, progress)?;
        }
        if let Some(mut submitter) = cluster {
            submitter.submit(&jobs, progress)?;
            drop(lock);
            submitter.watch(&jobs, progress)?;
            lock = folder.lock(progress)?;
            submitter.cancel_collectors()?;
        } else if let Place::Here(workers) = self.place {
            local::run(&jobs, folder, &folder.results(&plan).unwrap_or_default(), workers, progress)?;
        } else {
            return Ok(None);
        }
        let report = collect(folder);
        drop(lock);
        report.map(Some)
    }
}

fn announce(plan: &Plan, needs: &[Need], progress: &dyn Progress) {
    let all = plan.jobs().len();
    let again = needs.iter().filter(|need| matches!(need, Need::EncodeAgain)).count();
    let only_measured = needs.iter().filter(|need| matches!(need, Need::Metrics(..))).count();
    let encodes = needs.len() - only_measured;
    if again > 0 {
        progress.note(&format!(
            "{} must be encoded again for a new metric, since no stream was kept. Their results stay meanwhile. \
             With --keep-streams, a later metric needs no encode",
            counted(again, "finished point")
        ));
    }
    if only_measured > 0 {
        progress
            .note(&format!("Measuring a new metric on {}, without encoding", counted(only_measured, "finished point")));
    }
    progress.note(&format!(
        "{all} points: {} cached, {encodes} to encode with the {} build",
        all - encodes,
        plan.hm.kind
    ));
}

/// The caller holds the folder's lock.
pub fn collect(folder: &Folder) -> Result<Report> {
    folder.collect(&folder.plan()?)?;
    report::write(folder)
}

/// Of the first job that failed. The others often have the same.
fn first_cause(jobs: &[Unfinished], folder: &Folder) -> Option<String> {
    let failed = jobs.iter().find_map(|job| Some((&job.name, job.failure.as_ref()?)));
    Some(match failed {
        Some((name, cause)) => {
            format!("{} has each cause. {name}: {}", folder.path().join("failed").display(), cause.trim_end())
        }
        None => format!("{} is the first; it has not run, or was stopped from outside.", jobs.first()?.name),
    })
}

pub fn outcome(report: Report, folder: &Folder) -> Outcome {
    let Report { part, missing, unmeasured, .. } = report;
    let no_result = first_cause(&missing, folder).map(|cause| {
        format!("{} of the points have no result; running the sweep again redoes only those. {cause}", missing.len())
    });
    let no_metric = first_cause(&unmeasured, folder).map(|cause| {
        format!("{} of the points lack a metric. Their encodes are kept for the next run. {cause}", unmeasured.len())
    });
    Outcome { part, failures: no_result.into_iter().chain(no_metric).collect() }
}
