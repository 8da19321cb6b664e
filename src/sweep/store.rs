//! Finished points in the cache: one folder each, which appears whole or not at all. Each figure of a further metric
//! is a file of its own, so that adding one never rewrites a point.

use super::job::Job;
use super::metric::FurtherMetric;
use super::plan::Plan;
use super::point::Point;
use super::record;
use crate::hm::build::Hm;
use crate::hm::setup::Setup;
use crate::system::cache::Part;
use crate::system::files::{self, At};
use anyhow::Result;
use mrdct_core::kernel::Arithmetic;
use std::path::{Path, PathBuf};

pub const ENCODER_LOG: &str = "enc.log";
pub const DECODER_LOG: &str = "dec.log";
pub const PICTURE: &str = "frame.png";
const RECORD: &str = "point.json";
const FILES: [&str; 4] = [RECORD, ENCODER_LOG, DECODER_LOG, PICTURE];

pub struct Entry {
    pub point: Point,
    /// Holds the logs and the picture.
    pub folder: PathBuf,
}

pub struct Store {
    points: PathBuf,
    metrics: PathBuf,
    /// The first release keyed a point on the build that made it. These are the builds that there are signs of.
    builds: Vec<Hm>,
}

impl Store {
    pub fn of(plan: &Plan) -> Store {
        let mut builds = Hm::all_in(&plan.cache);
        builds.push(plan.hm.clone());
        Store { points: Part::Points.below(&plan.cache), metrics: Part::Metrics.below(&plan.cache), builds }
    }

    /// A damaged entry counts as none.
    pub fn load(&self, job: &Job) -> Option<Entry> {
        let is_unchanged = job.revision() == (Arithmetic::V1 as u32).to_string();
        let mut builds = self.builds.iter().filter(|_| is_unchanged);
        self.entry(&job.key(), &job.plan.hm)
            .or_else(|| builds.find_map(|build| self.entry(&first_key(job, build), build)))
    }

    fn entry(&self, key: &str, build: &Hm) -> Option<Entry> {
        let folder = self.points.join(key);
        let point = record::read_entry(&folder.join(RECORD), key, &build.kind)?;
        files::is_sealed(&folder, &FILES).then_some(Entry { point, folder })
    }

    /// `work` holds the logs and the picture, and becomes the entry. An entry of the very same encode stays, with its times.
    pub fn commit(&self, job: &Job, work: &Path, point: &Point) -> Result<()> {
        let is_same = |old: Point| {
            old.stream_sha256 == point.stream_sha256 && old.calls == point.calls && old.is_timed_like(point)
        };
        if self.load(job).is_some_and(|entry| is_same(entry.point)) {
            return Ok(());
        }
        let folder = self.points.join(job.key());
        record::write_entry(&work.join(RECORD), &job.key(), point)?;
        for path in files::list(work)?.iter().filter(|path| !FILES.iter().any(|name| path.ends_with(name))) {
            files::remove(path)?;
        }
        files::seal(work, &FILES)?;
        files::remove(&folder)?;
        files::create_dir(&self.points)?;
        std::fs::rename(work, &folder).at(&folder)
    }

    /// A figure depends only on the original frames, the decoded ones, and the metric.
    fn figure_file(&self, job: &Job, point: &Point, metric: &FurtherMetric) -> PathBuf {
        let Setup { clip, coded, step, .. } = job.setup;
        let parts = (&clip.sha256, clip.format, clip.fps, coded, step, &point.recon_sha256, &metric.key);
        self.metrics.join(format!("{:.32}.json", files::sha256(serde_json::json!(parts).to_string())))
    }

    pub fn save_figure(&self, job: &Job, point: &Point, metric: &FurtherMetric, figure: Option<f64>) -> Result<()> {
        record::write_figure(&self.figure_file(job, point, metric), figure)
    }

    /// Gives the point those of the job's further metrics that the cache has.
    pub fn add_figures(&self, job: &Job, point: &mut Point) {
        for metric in job.lacking_metrics(point) {
            if let Ok(figure) = record::read_figure(&self.figure_file(job, point, metric)) {
                point.metrics.insert(metric.key.clone(), figure);
            }
        }
    }

    /// The job's stream stays here until it has all its metrics, so that one that fails costs no second encode.
    pub fn waiting_stream(&self, job: &Job) -> PathBuf {
        self.metrics.join(format!("{}.bin", job.key()))
    }
}

/// The key of format 1. It must never change.
fn first_key(job: &Job, build: &Hm) -> String {
    let setup = job.setup;
    let side_files: Vec<&String> = setup.side_files.iter().map(|file| &file.sha256).collect();
    let parts = (
        &build.version,
        &setup.clip.sha256,
        &setup.config_text,
        &setup.options,
        side_files,
        job.transform.content(),
        job.qp.0,
    );
    files::sha256(format!("1 {} {}", build.kind, files::sha256(serde_json::json!(parts).to_string())))[..32].into()
}
