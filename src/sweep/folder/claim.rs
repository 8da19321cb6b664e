//! Making a folder that of a new plan, without losing a point or a file of the user's.

use super::{Folder, MANIFEST, RESULTS, names, report_files};
use crate::hm::options::{self, KnownOptions};
use crate::sweep::candidate::Candidate;
use crate::sweep::job::Job;
use crate::sweep::plan::{Keep, Plan};
use crate::sweep::record;
use crate::system::output::Output;
use crate::system::{Progress, files};
use anyhow::{Result, bail};
use std::collections::{HashMap, HashSet};

/// What becomes of the sweep that is in the folder already.
enum Fate {
    /// It is a part of the new one.
    Extended,
    /// Nothing of it is lost.
    Replaced,
    /// Only `--overwrite` gives it up. The text says what would be lost.
    Protected(String),
}

impl Folder {
    /// The files that `plan` would replace, and that neither the `old` sweep nor its report wrote.
    fn foreign_files(&self, plan: &Plan, old: Option<&Plan>) -> Result<[Vec<String>; 2]> {
        let report = if let Some(old) = old { self.report(old)? } else { Output::open(&self.0, "report", &[])? };
        let of_report = report_files::present(&self.0, plan).into_iter().filter(|name| report.is_taken(name)).collect();
        let of_jobs =
            |plan: &Plan| plan.jobs().iter().flat_map(|job| names(job).all(plan.keep)).collect::<Vec<String>>();
        let ours: HashSet<String> =
            old.iter().flat_map(|old| old.jobs()).flat_map(|job| names(&job).all(Keep::ALL)).collect();
        let results = old.is_none().then(|| RESULTS.to_owned());
        let is_foreign = |name: &String| !ours.contains(name) && self.0.join(name).symlink_metadata().is_ok();
        Ok([of_report, of_jobs(plan).into_iter().chain(results).filter(is_foreign).collect()])
    }

    /// Makes this the folder of `plan`. A sweep that is already here must be a part of the new one, or be given up.
    pub fn claim(&self, plan: &Plan, overwrite: bool, known: &KnownOptions, progress: &dyn Progress) -> Result<()> {
        let fate = |old: &Plan| {
            let Some(lost) = lost(&with_long_options(old, known), plan) else { return Fate::Extended };
            // A sweep whose every job failed, as after a mistyped option, leaves nothing to lose.
            let has_failed = old.jobs().iter().all(|job| self.failure(job).is_some());
            if has_failed && self.results(plan).is_ok_and(|results| results.is_empty()) {
                return Fate::Replaced;
            }
            Fate::Protected(format!("it holds a different sweep: {lost}"))
        };
        self.take_over(plan, overwrite, fate, progress)
    }

    /// The same for a merged plan. It replaces an earlier merge, if all points of that are among the `streams` of its sources.
    pub fn claim_for_merge(
        &self,
        plan: &Plan,
        overwrite: bool,
        streams: &HashSet<String>,
        progress: &dyn Progress,
    ) -> Result<()> {
        let fate = |old: &Plan| {
            if old.merged.is_none() {
                return Fate::Protected("it holds a sweep of its own".into());
            }
            let results = self.results(old).unwrap_or_default();
            match results.iter().find(|(_, point)| !streams.contains(&point.stream_sha256)) {
                Some((name, _)) => Fate::Protected(format!("it holds {name}, which none of these folders has")),
                None => Fate::Replaced,
            }
        };
        self.take_over(plan, overwrite, fate, progress)
    }

    fn take_over(
        &self,
        plan: &Plan,
        overwrite: bool,
        fate_of: impl Fn(&Plan) -> Fate,
        progress: &dyn Progress,
    ) -> Result<()> {
        let old = self.plan();
        let fate = match &old {
            Ok(old) => fate_of(old),
            Err(error) if self.0.join(MANIFEST).exists() => {
                Fate::Protected(format!("its manifest cannot be read ({error:#})"))
            }
            Err(_) => Fate::Extended,
        };
        let [of_report, of_jobs] = self.foreign_files(plan, old.as_ref().ok())?;
        let obstacle = match &fate {
            Fate::Protected(cause) => Some(cause.clone()),
            _ => of_report.first().or(of_jobs.first()).map(|name| format!("it holds a {name} of unknown origin")),
        };
        if let Some(obstacle) = obstacle.filter(|_| !overwrite) {
            bail!("{}: {obstacle}. Choose another --out, or pass --overwrite", self.0.display());
        }
        match (fate, &old) {
            (Fate::Extended, Ok(old)) => self.carry_over(old, plan, progress)?,
            (Fate::Extended, Err(_)) => {}
            (Fate::Replaced | Fate::Protected(_), _) => self.clear(old.as_ref().ok())?,
        }
        of_jobs.iter().try_for_each(|name| files::remove_below(&self.0, name))?;
        Output::open(&self.0, "report", &[])?.adopt(of_report)?;
        record::write_manifest(&self.0.join(MANIFEST), plan)
    }

    fn clear(&self, old: Option<&Plan>) -> Result<()> {
        files::remove(&self.0.join(RESULTS))?;
        Output::open(&self.0, "report", &[])?.finish()?;
        for job in old.into_iter().flat_map(Plan::jobs) {
            names(&job).all(Keep::ALL).iter().try_for_each(|name| files::remove_below(&self.0, name))?;
        }
        Ok(())
    }

    /// Gathers the old sweep's points while its manifest can still name their keys, and drops those whose
    /// transform now computes something else.
    fn carry_over(&self, old: &Plan, new: &Plan, progress: &dyn Progress) -> Result<()> {
        let mut results =
            if old.hm.folder == new.hm.folder { self.results(old).unwrap_or_default() } else { self.gather(old)? };
        let before = results.len();
        let versions: HashMap<String, String> = new.jobs().iter().map(|job| (job.name(), job.revision())).collect();
        for job in old.jobs().iter().filter(|job| versions.get(&job.name()) != Some(&job.revision())) {
            results.remove(&job.name());
        }
        if results.len() < before {
            let count = before - results.len();
            let has_changed_plugin = |now: &Candidate| {
                let before = old.transforms.iter().find(|before| before.name == now.name);
                now.plugin.is_some() && before.is_some_and(|before| before.fingerprint != now.fingerprint)
            };
            let cause = if old.fresh_start != new.fresh_start {
                "--encode-again asks for that"
            } else if new.transforms.iter().any(has_changed_plugin) {
                "their plugin has changed"
            } else if new.hm.own.is_some() {
                "your HM was rebuilt"
            } else {
                "their transform has a more accurate kernel, or was edited"
            };
            progress.note(&format!("{count} of the points are encoded again: {cause}"));
        }
        for metric in old.metrics.iter().filter(|metric| new.metrics.iter().all(|other| other.name != metric.name)) {
            progress.note(&format!(
                "note: this command does not ask for the metric {}, so the tables leave it out. Its figures stay stored",
                metric.name
            ));
        }
        if before > 0 { self.write_results(&results) } else { Ok(()) }
    }
}

/// The first release stored short options as they were typed.
fn with_long_options(plan: &Plan, known: &KnownOptions) -> Plan {
    let mut plan = plan.clone();
    for setup in &mut plan.setups {
        if let Ok(settings) = known.resolve(&setup.options) {
            setup.options = options::as_words(&settings);
        }
    }
    plan
}

/// The first of the old sweep's points that the new one lacks or would change.
fn lost(old: &Plan, new: &Plan) -> Option<String> {
    // A tree that was rebuilt or moved is still the same HM.
    let has_own = old.hm.own.is_some() || new.hm.own.is_some();
    if has_own && old.hm.folder != new.hm.folder && old.hm.version != new.hm.version {
        return Some(format!("it ran with {} in {}", old.hm.title(), old.hm.folder.display()));
    }
    let jobs: HashMap<String, Job> = new.jobs().into_iter().map(|job| (job.name(), job)).collect();
    old.jobs().iter().find_map(|job| match jobs.get(&job.name()) {
        None => Some(format!("this one has no {}", job.name())),
        Some(other) if other.identity() == job.identity() && other.setup.clip.fps == job.setup.clip.fps => None,
        Some(other) if other.setup.clip.sha256 != job.setup.clip.sha256 => {
            Some(format!("it coded other frames of {}", job.setup.clip.name))
        }
        Some(other) if other.transform.content() != job.transform.content() => {
            Some(format!("{} was another matrix or graph", job.transform.name))
        }
        Some(_) => Some(format!("{} had another configuration, format or options", job.name())),
    })
}
