//! A sweep's own folder. With manifest, results and pictures in it, a report needs neither cache nor clips.

mod claim;
mod need;
mod report_files;

use super::job::Job;
use super::plan::{Keep, Plan};
use super::point::{Point, Results};
use super::record;
use super::store::{self, Entry, Store};
use crate::hm::log;
use crate::system::Progress;
use crate::system::files::{self, At};
use crate::system::naming;
use crate::system::output::Output;
use anyhow::{Result, ensure};
pub use need::{Kept, Need};
use rayon::prelude::*;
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

    /// Where the stream and the reconstruction go, if the plan keeps them.
    pub fn kept_files(&self, job: &Job) -> [Option<PathBuf>; 2] {
        let [stream, recon] = names(job).kept.map(|name| self.0.join(name));
        [job.plan.keep.streams.then_some(stream), job.plan.keep.recon.then_some(recon)]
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
        self.write_results(&self.gather(plan)?)
    }

    fn gather(&self, plan: &Plan) -> Result<Results> {
        let store = Store::of(plan);
        let jobs = plan.jobs();
        // Damaged results are simply made again.
        let mut results = self.results(plan).unwrap_or_default();
        // The points of a merged folder may come from other caches than this one.
        let is_settled = |job: &Job| plan.merged.is_some() && results.contains_key(&job.name());
        let entries = jobs.par_iter().filter(|job| !is_settled(job)).filter_map(|job| Some((job, store.load(job)?)));
        let fetched = entries.map(|(job, entry)| Ok((job.name(), self.fetch(job, entry)?)));
        for (name, mut point) in fetched.collect::<Result<Vec<(String, Point)>>>()? {
            results.get(&name).inspect(|earlier| point.add_metrics_of(earlier));
            results.insert(name, point);
        }
        for job in &jobs {
            let Some(point) = results.get_mut(&job.name()) else { continue };
            store.add_figures(job, point);
            if job.lacking_metrics(point).is_empty() {
                files::remove_below(&self.0, &names(job).failure)?;
            }
        }
        Ok(results)
    }

    /// Takes the job's logs and picture from another sweep's folder, or why it failed there.
    pub fn copy_files_of(&self, job: &Job, source: &Folder) -> Result<()> {
        let mut present = names(job).all(Keep::default()).into_iter().filter(|name| source.0.join(name).is_file());
        present.try_for_each(|name| files::copy(&source.0.join(&name), &self.0.join(&name)))
    }

    pub fn write_results(&self, results: &Results) -> Result<()> {
        record::write_results(&self.0.join(RESULTS), results)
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

/// Whether the cache holds any point of `plan`.
pub fn is_begun(plan: &Plan) -> bool {
    let store = Store::of(plan);
    plan.jobs().iter().any(|job| store.load(job).is_some())
}
