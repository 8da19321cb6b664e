//! What is left to do for a job, given the folder and the cache.

use super::{Folder, names};
use crate::sweep::job::Job;
use crate::sweep::plan::Plan;
use crate::sweep::point::{Point, Results};
use crate::sweep::store::Store;
use crate::system::files;
use rayon::prelude::*;
use std::path::{Path, PathBuf};

pub enum Need {
    Nothing,
    Encode,
    /// The point is finished but lacks a metric, and neither its pictures nor its stream were kept.
    EncodeAgain,
    /// The point lacks only metrics.
    Metrics(Box<Point>, Kept),
}

/// A file that gives a point's pictures without an encode.
#[derive(Clone)]
pub enum Kept {
    Pictures(PathBuf),
    Stream(PathBuf),
}

fn has_hash(path: &Path, sha256: &str) -> bool {
    files::sha256_of_file(path).is_ok_and(|found| found == sha256)
}

impl Folder {
    fn has_kept_files(&self, job: &Job, point: &Point) -> bool {
        let mut wanted = self.kept_files(job).into_iter().zip([&point.stream_sha256, &point.recon_sha256]);
        wanted.all(|(kept, hash)| kept.is_none_or(|path| has_hash(&path, hash)))
    }

    /// An earlier command may have kept it, even if this one keeps nothing.
    fn find_kept(&self, job: &Job, point: &Point, store: &Store) -> Option<Kept> {
        let [stream, recon] = names(job).kept.map(|name| self.0.join(name));
        if has_hash(&recon, &point.recon_sha256) {
            return Some(Kept::Pictures(recon));
        }
        let mut streams = [stream, store.waiting_stream(job)].into_iter();
        streams.find(|path| has_hash(path, &point.stream_sha256)).map(Kept::Stream)
    }

    /// `results` are the points that count as finished, besides those of the cache.
    pub(in crate::sweep) fn need(&self, job: &Job, results: &Results, store: &Store) -> Need {
        let is_whole = |point: &Point| self.has_kept_files(job, point);
        let cached = || store.load(job).map(|entry| entry.point).filter(is_whole);
        let with_figures = |mut point: Point| {
            store.add_figures(job, &mut point);
            point
        };
        let here = results.get(&job.name()).cloned().filter(is_whole).map(with_figures);
        if here.as_ref().is_some_and(|point| job.lacking_metrics(point).is_empty()) {
            return Need::Nothing;
        }
        // Of the two, the cache's point is the one that is collected.
        let Some(mut point) = cached().map(with_figures).or_else(|| here.clone()) else { return Need::Encode };
        here.inspect(|here| point.add_metrics_of(here));
        if job.lacking_metrics(&point).is_empty() {
            return Need::Nothing;
        }
        self.find_kept(job, &point, store).map_or(Need::EncodeAgain, |kept| Need::Metrics(Box::new(point), kept))
    }

    /// Those of `jobs` that have anything left to do.
    pub fn needs<'a>(&self, plan: &Plan, jobs: Vec<Job<'a>>) -> Vec<(Job<'a>, Need)> {
        let (results, store) = (self.results(plan).unwrap_or_default(), Store::of(plan));
        let needs = jobs.into_par_iter().map(|job| (job, self.need(&job, &results, &store)));
        needs.filter(|(_, need)| !matches!(need, Need::Nothing)).collect()
    }

    pub fn remaining<'a>(&self, plan: &Plan, jobs: Vec<Job<'a>>) -> Vec<Job<'a>> {
        self.needs(plan, jobs).into_iter().map(|(job, _)| job).collect()
    }
}
