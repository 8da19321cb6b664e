//! Finished points in the cache: one folder each, which appears whole or not at all.

use super::job::Job;
use super::point::Point;
use crate::system::cache::Part;
use crate::system::files::{self, At};
use anyhow::Result;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

pub const FORMAT: u32 = 1;
pub const ENCODER_LOG: &str = "enc.log";
pub const DECODER_LOG: &str = "dec.log";
pub const PICTURE: &str = "frame.png";
const RECORD: &str = "point.json";
const FILES: [&str; 4] = [RECORD, ENCODER_LOG, DECODER_LOG, PICTURE];

#[derive(Serialize, Deserialize)]
struct Record {
    format: u32,
    key: String,
    point: Point,
}

pub fn folder(job: &Job) -> PathBuf {
    Part::Points.below(&job.plan.cache).join(job.key())
}

/// A damaged entry counts as none.
pub fn load(job: &Job) -> Option<Point> {
    let folder = folder(job);
    let record: Record = files::read_json(&folder.join(RECORD), FORMAT).ok()?;
    (folder.ends_with(&record.key) && files::is_sealed(&folder, &FILES)).then_some(record.point)
}

/// `work` holds the logs and the picture, and becomes the entry.
pub fn commit(job: &Job, work: &Path, point: Point) -> Result<()> {
    let folder = folder(job);
    files::write_json(&work.join(RECORD), &Record { format: FORMAT, key: job.key(), point })?;
    files::list(work)?
        .iter()
        .filter(|path| !FILES.iter().any(|name| path.ends_with(name)))
        .try_for_each(|path| files::remove(path))?;
    files::seal(work, &FILES)?;
    files::remove(&folder)?;
    files::create_dir(&Part::Points.below(&job.plan.cache))?;
    std::fs::rename(work, &folder).at(&folder)
}
