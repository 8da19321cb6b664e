//! What one checked encode measured.

use crate::hm::calls::Calls;
use crate::hm::setup::Setup;
use crate::hm::speedups;
use crate::media::format::Chroma;
use mrdct_core::transform::SIZES;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Point {
    pub frames: usize,
    /// Of all frames, without SEI messages.
    pub bits: u64,
    /// Y, U and V: the mean over the frames in which the plane is not lossless, and how many frames that leaves out.
    pub psnr: [Option<f64>; 3],
    pub lossless: [usize; 3],
    /// Of luma, over the same frames.
    pub ssim: Option<f64>,
    /// The luma PSNR of the one frame that is kept as a picture.
    pub shown_psnr: Option<f64>,
    /// The decoder's inverse transforms of 4x4 to 32x32 in all planes.
    pub blocks: [u64; 4],
    /// The same in luma alone. The first release did not count them, and its `blocks` include empty ones in 4:2:2.
    pub luma_blocks: Option<[u64; 4]>,
    /// How many of `blocks` were not HM's own.
    pub replaced: u64,
    /// From version 4 of the record on, and only from a shim that counts them.
    pub calls: Option<Calls>,
    pub profile: String,
    /// The kind and the revision of HM's build, on which the times depend.
    /// Version 1 of the record has no `build`, so its reader fills that in.
    #[serde(default)]
    pub build: String,
    #[serde(default = "speedups::plain_revision")]
    pub build_revision: u32,
    pub encode_seconds: f64,
    pub decode_seconds: f64,
    pub encoder_megabytes: f64,
    pub stream_sha256: String,
    pub recon_sha256: String,
    /// The further metrics that were measured, by their keys; `None` where one has no finite value.
    /// It is in version 5 of the results, and in no cached point.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub metrics: BTreeMap<String, Option<f64>>,
    /// Likewise. In a merged folder, it marks the points of a sweep that may have run on another machine than the first.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub run: Option<String>,
}

/// The finished points of a sweep, by the names of their jobs.
pub type Results = BTreeMap<String, Point>;

/// The coded frame that is kept as a picture, counted from 0.
pub fn shown_frame(setup: &Setup) -> usize {
    setup.coded_frames() / 2
}

impl Point {
    /// Whether their CPU times compare.
    pub fn is_timed_like(&self, other: &Point) -> bool {
        (&self.build, self.build_revision, &self.run) == (&other.build, other.build_revision, &other.run)
    }

    /// Takes the further metrics that it lacks from `other`, if that has the same pictures.
    pub fn add_metrics_of(&mut self, other: &Point) {
        for (key, figure) in other.metrics.iter().filter(|_| other.recon_sha256 == self.recon_sha256) {
            self.metrics.entry(key.clone()).or_insert(*figure);
        }
    }

    pub fn bits_per_frame(&self) -> f64 {
        self.bits as f64 / self.frames as f64
    }

    pub fn kbps(&self, setup: &Setup) -> f64 {
        self.bits_per_frame() * setup.clip.fps.0 / setup.step as f64 / 1000.0
    }

    /// Per block size, the percentage of all coded samples that lie in such a block with coefficients.
    /// `None` where the counts include empty blocks. `frame_samples` include HM's padding.
    pub fn block_shares(&self, chroma: Chroma, frame_samples: usize) -> Option<[f64; 4]> {
        if self.luma_blocks.is_none() && chroma == Chroma::Yuv422 {
            return None;
        }
        let samples = frame_samples * self.frames;
        Some(std::array::from_fn(|i| 100.0 * self.blocks[i] as f64 * SIZES[i].pow(2) as f64 / samples as f64))
    }
}
