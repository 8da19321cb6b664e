//! A sweep's own folder. With manifest, results and pictures in it, a report needs neither cache nor clips.

use super::candidate::Candidate;
use super::job::Job;
use super::plan::{Keep, Plan};
use super::point::{Point, Results};
use super::store::{self, Entry, Store};
use super::{record, report_files};
use crate::hm::log;
use crate::hm::options::{self, KnownOptions};
use crate::system::Progress;
use crate::system::files::{self, At};
use crate::system::naming;
use crate::system::output::Output;
use anyhow::{Result, bail, ensure};
use rayon::prelude::*;
use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::path::{Path, PathBuf};

const MANIFEST: &str = "manifest.json";
const RESULTS: &str = "results.json";

#[derive(Clone)]
pub struct Folder(PathBuf);

/// The files of one job, relative to the folder.
struct Names {
    logs: [String; 2],
    picture: String,
    kept: [String; 2],
    failure: String,
}

impl Names {
    fn all(self, keep: Keep) -> Vec<String> {
        let kept =
            self.kept.into_iter().zip([keep.streams, keep.recon]).filter_map(|(name, is_kept)| is_kept.then_some(name));
        self.logs.into_iter().chain([self.picture, self.failure]).chain(kept).collect()
    }
}

fn names(job: &Job) -> Names {
    let name = job.name();
    Names {
        logs: [format!("logs/{name}_enc.log"), format!("logs/{name}_dec.log")],
        picture: format!("frames/{name}.png"),
        kept: [format!("streams/{name}.bin"), format!("recon/{name}.yuv")],
        failure: format!("failed/{name}.txt"),
    }
}

impl Folder {
    pub fn new(path: &Path) -> Result<Folder> {
        Ok(Folder(std::path::absolute(path).at(path)?))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Whoever writes manifest, results or report holds this.
    pub fn lock(&self, progress: &dyn Progress) -> Result<File> {
        files::lock(&self.0.join(".lock"), || {
            progress.note(&format!("Waiting for another mrdct to finish in {}", self.0.display()))
        })
    }

    pub fn plan(&self) -> Result<Plan> {
        ensure!(
            self.0.join(MANIFEST).exists(),
            "{}: not the folder of a sweep: it has no {MANIFEST}",
            self.0.display()
        );
        record::read_manifest(&self.0.join(MANIFEST))
    }

    pub fn results(&self, plan: &Plan) -> Result<Results> {
        let path = self.0.join(RESULTS);
        ensure!(
            path.exists(),
            "{}: it has no results yet; `mrdct jobs collect` gathers the finished points",
            self.0.display()
        );
        record::read_results(&path, &plan.hm.kind)
    }

    /// A folder that was copied without its hidden files has lost its list, but not its report.
    pub fn report(&self, plan: &Plan) -> Result<Output> {
        let mut output = Output::open(&self.0, "report", &[])?;
        if !output.has_list() && [MANIFEST, "points.csv"].iter().all(|name| self.0.join(name).exists()) {
            output.adopt(report_files::present(&self.0, plan))?;
        }
        Ok(output)
    }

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
        let old = self.plan();
        let advice = "Choose another --out, or pass --overwrite";
        let obstacle = match &old {
            Ok(old) => {
                lost(&with_long_options(old, known), plan).map(|lost| format!("it holds a different sweep: {lost}"))
            }
            Err(error) if self.0.join(MANIFEST).exists() => Some(format!("its manifest cannot be read ({error:#})")),
            Err(_) => None,
        };
        let [of_report, of_jobs] = self.foreign_files(plan, old.as_ref().ok())?;
        if let Some(name) = of_report.first().or(of_jobs.first()).filter(|_| !overwrite && obstacle.is_none()) {
            bail!("{}: it holds a {name} of unknown origin. {advice}", self.0.display());
        }
        if let Some(obstacle) = obstacle {
            // A sweep whose every job failed, as after a mistyped option, leaves nothing to lose.
            let has_failed = old.as_ref().is_ok_and(|old| old.jobs().iter().all(|job| self.failure(job).is_some()));
            let is_void = has_failed && self.results(plan).is_ok_and(|results| results.is_empty());
            let loses_nothing = is_void && of_report.is_empty() && of_jobs.is_empty();
            if !overwrite && !loses_nothing {
                bail!("{}: {obstacle}. {advice}", self.0.display());
            }
            files::remove(&self.0.join(RESULTS))?;
            Output::open(&self.0, "report", &[])?.finish()?;
            for job in old.iter().flat_map(Plan::jobs) {
                names(&job).all(Keep::ALL).iter().try_for_each(|name| files::remove_below(&self.0, name))?;
            }
        } else if let Ok(old) = &old {
            self.carry_over(old, plan, progress)?;
        }
        of_jobs.iter().try_for_each(|name| files::remove_below(&self.0, name))?;
        Output::open(&self.0, "report", &[])?.adopt(of_report)?;
        record::write_manifest(&self.0.join(MANIFEST), plan)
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
        if before > 0 { record::write_results(&self.0.join(RESULTS), &results) } else { Ok(()) }
    }

    /// Where the stream and the reconstruction go, if the plan keeps them.
    pub fn kept_files(&self, job: &Job) -> [Option<PathBuf>; 2] {
        let [stream, recon] = names(job).kept.map(|name| self.0.join(name));
        [job.plan.keep.streams.then_some(stream), job.plan.keep.recon.then_some(recon)]
    }

    fn has_kept_files(&self, job: &Job, point: &Point) -> bool {
        let is_whole = |(kept, hash): (Option<PathBuf>, &String)| {
            kept.is_none_or(|path| files::sha256_of_file(&path).is_ok_and(|found| found == *hash))
        };
        self.kept_files(job).into_iter().zip([&point.stream_sha256, &point.recon_sha256]).all(is_whole)
    }

    /// Whether the cache leaves the job nothing to do.
    pub fn is_cached(&self, job: &Job, store: &Store) -> bool {
        store.load(job).is_some_and(|entry| self.has_kept_files(job, &entry.point))
    }

    /// Those of `jobs` whose point is neither here nor in the cache.
    pub fn remaining<'a>(&self, plan: &Plan, jobs: Vec<Job<'a>>) -> Vec<Job<'a>> {
        let results = self.results(plan).unwrap_or_default();
        let store = Store::of(plan);
        let is_here = |job: &Job| results.get(&job.name()).is_some_and(|point| self.has_kept_files(job, point));
        jobs.into_par_iter().filter(|job| !is_here(job) && !self.is_cached(job, &store)).collect()
    }

    pub fn note_outcome(&self, job: &Job, outcome: Result<()>) -> Result<()> {
        match outcome {
            Ok(()) => files::remove(&self.0.join(names(job).failure)),
            Err(error) => files::write(&self.0.join(names(job).failure), format!("{error:#}\n")),
        }
    }

    /// Why the job failed, if it was last seen to.
    pub fn failure(&self, job: &Job) -> Option<String> {
        files::read_lossy(&self.0.join(names(job).failure)).ok()
    }

    /// Each coded picture of a point, unless its log is gone or belongs to another encode.
    pub fn coded_pictures(&self, job: &Job, point: &Point) -> Option<Vec<log::Picture>> {
        let [encoder_log, _] = names(job).logs;
        let pictures = log::encoder(&files::read_lossy(&self.0.join(encoder_log)).ok()?).ok()?.pictures;
        let bits: u64 = pictures.iter().map(|picture| picture.bits).sum();
        (pictures.len() == point.frames && bits == point.bits).then_some(pictures)
    }

    pub fn picture(&self, job: &Job) -> Option<Vec<u8>> {
        std::fs::read(self.0.join(names(job).picture)).ok()
    }

    /// Copies the finished points from the cache. Those that are here stay, even if the cache has lost them.
    pub fn collect(&self, plan: &Plan) -> Result<()> {
        record::write_results(&self.0.join(RESULTS), &self.gather(plan)?)
    }

    fn gather(&self, plan: &Plan) -> Result<Results> {
        let store = Store::of(plan);
        let jobs = plan.jobs();
        let fetched =
            jobs.par_iter().filter_map(|job| Some(self.fetch(job, store.load(job)?).map(|point| (job, point))));
        // Damaged results are simply made again.
        let mut results = self.results(plan).unwrap_or_default();
        for (job, point) in fetched.collect::<Result<Vec<(&Job, Point)>>>()? {
            files::remove_below(&self.0, &names(job).failure)?;
            results.insert(job.name(), point);
        }
        Ok(results)
    }

    fn fetch(&self, job: &Job, entry: Entry) -> Result<Point> {
        let Names { logs, picture, .. } = names(job);
        let encoder_log = files::read_lossy(&entry.folder.join(store::ENCODER_LOG))?;
        files::write(
            &self.0.join(&logs[0]),
            log::with_input_name(&encoder_log, &naming::safe_name(&job.setup.clip.name)),
        )?;
        files::copy(&entry.folder.join(store::DECODER_LOG), &self.0.join(&logs[1]))?;
        files::copy(&entry.folder.join(store::PICTURE), &self.0.join(picture))?;
        Ok(entry.point)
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

/// Whether the cache holds any point of `plan`.
pub fn is_begun(plan: &Plan) -> bool {
    let store = Store::of(plan);
    plan.jobs().iter().any(|job| store.load(job).is_some())
}
