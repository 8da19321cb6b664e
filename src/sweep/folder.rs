//! A sweep's own folder. With manifest, results and pictures in it, a report needs neither cache nor clips.

use super::job::Job;
use super::plan::{self, Plan};
use super::point::Point;
use super::store;
use crate::hm::log;
use crate::system::Progress;
use crate::system::files::{self, At};
use crate::system::output::Output;
use anyhow::{Result, bail, ensure};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::path::{Path, PathBuf};

const MANIFEST: &str = "manifest.json";
const RESULTS: &str = "results.json";

/// The finished points, by the names of their jobs.
#[derive(Serialize, Deserialize)]
pub struct Results {
    format: u32,
    pub points: BTreeMap<String, Point>,
}

pub struct Folder(PathBuf);

/// The files of one job, relative to the folder.
struct Names {
    logs: [String; 2],
    picture: String,
    kept: [String; 2],
    failure: String,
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
        Plan::read(&self.0.join(MANIFEST))
    }

    pub fn results(&self) -> Result<Results> {
        let path = self.0.join(RESULTS);
        ensure!(
            path.exists(),
            "{}: it has no results yet; `mrdct jobs collect` gathers the finished points",
            self.0.display()
        );
        files::read_json(&path, plan::FORMAT)
    }

    pub fn report(&self) -> Result<Output> {
        Output::open(&self.0, "report", &[])
    }

    /// Makes this the folder of `plan`. A sweep that is already here must be a part of the new one, or be given up.
    pub fn claim(&self, plan: &Plan, overwrite: bool) -> Result<()> {
        let (old, advice) = (self.plan(), "Choose another --out, or pass --overwrite");
        let obstacle = match &old {
            Ok(old) => lost(old, plan).map(|lost| format!("it holds a different sweep: {lost}")),
            Err(error) if self.0.join(MANIFEST).exists() => Some(format!("its manifest cannot be read ({error:#})")),
            Err(_) => {
                let taken = [RESULTS, "points.csv", "bd.csv", "report.html"]
                    .into_iter()
                    .find(|name| self.0.join(name).exists());
                taken.map(|name| format!("it holds a {name} of unknown origin"))
            }
        };
        if let Some(obstacle) = obstacle {
            // A sweep whose every job failed, as after a mistyped option, leaves nothing to lose.
            let has_failed = old.as_ref().is_ok_and(|old| old.jobs().iter().all(|job| self.failure(job).is_some()));
            let is_void = has_failed && self.results().is_ok_and(|results| results.points.is_empty());
            if !overwrite && !is_void {
                bail!("{}: {obstacle}. {advice}", self.0.display());
            }
            files::remove(&self.0.join(RESULTS))?;
            self.report()?.finish()?;
            for Names { logs, picture, kept, failure } in old.iter().flat_map(Plan::jobs).map(|job| names(&job)) {
                logs.iter()
                    .chain(&kept)
                    .chain([&picture, &failure])
                    .try_for_each(|name| files::remove_below(&self.0, name))?;
            }
        }
        files::write_json(&self.0.join(MANIFEST), plan)
    }

    /// Where the stream and the reconstruction go, if the plan keeps them.
    pub fn kept_files(&self, job: &Job) -> [Option<PathBuf>; 2] {
        let [stream, recon] = names(job).kept.map(|name| self.0.join(name));
        [job.plan.keep.streams.then_some(stream), job.plan.keep.recon.then_some(recon)]
    }

    /// Whether the job has nothing left to do.
    pub fn has(&self, job: &Job) -> bool {
        store::load(job).is_some_and(|point| {
            let is_whole = |(kept, hash): (Option<PathBuf>, String)| {
                kept.is_none_or(|path| files::sha256_of_file(&path).is_ok_and(|found| found == hash))
            };
            self.kept_files(job).into_iter().zip([point.stream_sha256, point.recon_sha256]).all(is_whole)
        })
    }

    /// The jobs that are left, longest first.
    pub fn remaining<'a>(&self, plan: &'a Plan) -> Vec<Job<'a>> {
        plan.queue().into_par_iter().filter(|job| !self.has(job)).collect()
    }

    pub fn note_outcome(&self, job: &Job, outcome: Result<(), String>) -> Result<()> {
        match outcome {
            Ok(()) => files::remove(&self.0.join(names(job).failure)),
            Err(cause) => files::write(&self.0.join(names(job).failure), cause + "\n"),
        }
    }

    /// Why the job failed, if it was last seen to.
    pub fn failure(&self, job: &Job) -> Option<String> {
        files::read_lossy(&self.0.join(names(job).failure)).ok()
    }

    pub fn picture(&self, job: &Job) -> Option<Vec<u8>> {
        std::fs::read(self.0.join(names(job).picture)).ok()
    }

    /// Copies the finished points from the cache. Those that are here stay, even if the cache has lost them.
    pub fn collect(&self, plan: &Plan) -> Result<()> {
        let fetch = |job: &Job, point: Point| {
            let (entry, Names { logs, picture, failure, .. }) = (store::folder(job), names(job));
            let encoder_log = files::read_lossy(&entry.join(store::ENCODER_LOG))?;
            files::write(
                &self.0.join(&logs[0]),
                log::with_input_name(&encoder_log, &files::slug(&job.setup.clip.name)),
            )?;
            files::copy(&entry.join(store::DECODER_LOG), &self.0.join(&logs[1]))?;
            files::copy(&entry.join(store::PICTURE), &self.0.join(picture))?;
            Ok((job.name(), point, failure))
        };
        let fetched = plan
            .jobs()
            .par_iter()
            .filter_map(|job| Some(fetch(job, store::load(job)?)))
            .collect::<Result<Vec<(String, Point, String)>>>()?;
        // Damaged results are simply made again.
        let mut points = self.results().map(|results| results.points).unwrap_or_default();
        for (name, point, failure) in fetched {
            files::remove_below(&self.0, &failure)?;
            points.insert(name, point);
        }
        files::write_json(&self.0.join(RESULTS), &Results { format: plan::FORMAT, points })
    }
}

/// The first of the old sweep's points that the new one lacks or would change.
fn lost(old: &Plan, new: &Plan) -> Option<String> {
    let jobs: HashMap<String, Job> = new.jobs().into_iter().map(|job| (job.name(), job)).collect();
    old.jobs().iter().find_map(|job| match jobs.get(&job.name()) {
        None => Some(format!("this one has no {}", job.name())),
        Some(other) if other.identity() == job.identity() && other.setup.clip.fps == job.setup.clip.fps => None,
        Some(_) if old.hm.version != new.hm.version => Some("it was made with other kernels or another patch".into()),
        Some(other) if other.setup.clip.sha256 != job.setup.clip.sha256 => {
            Some(format!("it coded other frames of {}", job.setup.clip.name))
        }
        Some(other) if other.transform != job.transform => Some(format!("{} was another matrix", job.transform.name)),
        Some(_) => Some(format!("{} had another configuration, format or options", job.name())),
    })
}

/// Whether the cache holds any point of `plan`.
pub fn is_begun(plan: &Plan) -> bool {
    plan.jobs().iter().any(|job| store::folder(job).exists())
}
