//! A finished point, in the cache's `point.json` and in a sweep's `results.json`.

use crate::hm::speedups::PLAIN_REVISION;
use crate::sweep::point::{Point, Results};
use crate::system::files;
use anyhow::Result;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::Path;

/// The version that is written.
const FORMAT: u32 = 3;

#[derive(Serialize, Deserialize)]
struct EntryRecord {
    format: u32,
    key: String,
    point: PointRecord,
}

#[derive(Serialize, Deserialize)]
struct ResultsRecord {
    format: u32,
    points: BTreeMap<String, PointRecord>,
}

#[derive(Serialize, Deserialize)]
struct PointRecord {
    frames: usize,
    bits: u64,
    psnr: [Option<f64>; 3],
    lossless: [usize; 3],
    ssim: Option<f64>,
    shown_psnr: Option<f64>,
    blocks: [u64; 4],
    /// Not counted in version 1.
    luma_blocks: Option<[u64; 4]>,
    replaced: u64,
    profile: String,
    /// In version 1, that of the manifest or of the key.
    build: Option<String>,
    /// Versions 1 and 2 had only the first.
    build_revision: Option<u32>,
    encode_seconds: f64,
    decode_seconds: f64,
    encoder_megabytes: f64,
    stream_sha256: String,
    recon_sha256: String,
}

impl PointRecord {
    fn new(point: &Point) -> PointRecord {
        PointRecord {
            frames: point.frames,
            bits: point.bits,
            psnr: point.psnr,
            lossless: point.lossless,
            ssim: point.ssim,
            shown_psnr: point.shown_psnr,
            blocks: point.blocks,
            luma_blocks: point.luma_blocks,
            replaced: point.replaced,
            profile: point.profile.clone(),
            build: Some(point.build.clone()),
            build_revision: Some(point.build_revision),
            encode_seconds: point.encode_seconds,
            decode_seconds: point.decode_seconds,
            encoder_megabytes: point.encoder_megabytes,
            stream_sha256: point.stream_sha256.clone(),
            recon_sha256: point.recon_sha256.clone(),
        }
    }

    fn into_point(self, usual_build: &str) -> Point {
        Point {
            frames: self.frames,
            bits: self.bits,
            psnr: self.psnr,
            lossless: self.lossless,
            ssim: self.ssim,
            shown_psnr: self.shown_psnr,
            blocks: self.blocks,
            luma_blocks: self.luma_blocks,
            replaced: self.replaced,
            profile: self.profile,
            build: self.build.unwrap_or_else(|| usual_build.into()),
            build_revision: self.build_revision.unwrap_or(PLAIN_REVISION),
            encode_seconds: self.encode_seconds,
            decode_seconds: self.decode_seconds,
            encoder_megabytes: self.encoder_megabytes,
            stream_sha256: self.stream_sha256,
            recon_sha256: self.recon_sha256,
        }
    }
}

/// The point, if it was stored under this key. `usual_build` stands in where the record names none.
pub fn read_entry(path: &Path, key: &str, usual_build: &str) -> Option<Point> {
    let record: EntryRecord = files::read_json(path, FORMAT).ok()?;
    (record.key == key).then(|| record.point.into_point(usual_build))
}

pub fn write_entry(path: &Path, key: &str, point: &Point) -> Result<()> {
    files::write_json(path, &EntryRecord { format: FORMAT, key: key.into(), point: PointRecord::new(point) })
}

pub fn read_results(path: &Path, usual_build: &str) -> Result<Results> {
    let record: ResultsRecord = files::read_json(path, FORMAT)?;
    Ok(record.points.into_iter().map(|(name, point)| (name, point.into_point(usual_build))).collect())
}

pub fn write_results(path: &Path, results: &Results) -> Result<()> {
    let points = results.iter().map(|(name, point)| (name.clone(), PointRecord::new(point))).collect();
    files::write_json(path, &ResultsRecord { format: FORMAT, points })
}
