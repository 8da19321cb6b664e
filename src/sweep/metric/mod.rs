//! The metrics that `--metric` adds to a sweep: MS-SSIM, and commands of the user's.

mod command;
pub mod measure;

use crate::system::files;
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use std::str::FromStr;

pub const MS_SSIM: &str = "ms_ssim";
const LONGEST_NAME: usize = 40;

/// A metric's name becomes a column of `points.csv`, and the end of columns in `bd.csv`. These words would clash there,
/// or in `mrdct plot --metric`.
#[rustfmt::skip]
const TAKEN_NAMES: [&str; 35] = [
    "sequence", "config", "transform", "anchor", "qp", "frames", "kbps", "bits_per_frame", "standard_hevc", "profile",
    "encode_seconds", "decode_seconds", "encoder_megabytes", "stream_sha256", "level", "build", "build_revision", "pruned",
    "y", "u", "v", "yuv", "y_low", "y_high", "psnr", "psnr_y", "psnr_u", "psnr_v", "psnr_yuv",
    "ssim", "ssim_y", "ssim_db", "ms_ssim", "ms_ssim_y", "ms_ssim_db",
];
const TAKEN_STARTS: [&str; 6] = ["lossless_frames_", "blocks_", "share_", "forward_", "inverse_", "count_"];

/// Its fields are those of the manifest.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FurtherMetric {
    pub name: String,
    /// The program and its arguments. MS-SSIM has none.
    pub command: Option<Vec<String>>,
    /// Stands for what it computes, whatever its name. Figures are stored under it.
    pub key: String,
}

impl FromStr for FurtherMetric {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<FurtherMetric> {
        if text.trim().replace('-', "_").eq_ignore_ascii_case(MS_SSIM) {
            return Ok(FurtherMetric { name: MS_SSIM.into(), command: None, key: MS_SSIM.into() });
        }
        let (name, line) = text.split_once('=').context(
            "a metric is ms_ssim, or 'NAME=COMMAND {original} {decoded}'. PSNR and SSIM are always measured",
        )?;
        check_name(name.trim())?;
        let words = command::parse(line)?;
        let hashes = command::named_files(&words).map(files::sha256_of_file).collect::<Result<Vec<String>>>()?;
        let key = files::sha256(serde_json::json!((&words, hashes)).to_string())[..32].into();
        Ok(FurtherMetric { name: name.trim().into(), command: Some(words), key })
    }
}

fn check_name(name: &str) -> Result<()> {
    let is_word = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
    ensure!(
        is_word && name.len() <= LONGEST_NAME,
        "'{name}' cannot name a metric: use up to {LONGEST_NAME} letters, digits, _ and -, with a letter first"
    );
    let plain = name.to_ascii_lowercase().replace('-', "_");
    ensure!(
        !TAKEN_NAMES.contains(&plain.as_str()) && !TAKEN_STARTS.iter().any(|start| plain.starts_with(start)),
        "the results already have columns with a name like {name}; choose another, such as my_{name}"
    );
    Ok(())
}

impl FurtherMetric {
    /// As `--metric` takes it.
    pub fn describe(&self) -> String {
        match &self.command {
            Some(words) => format!("{}={}", self.name, command::shown(words)),
            None => self.name.clone(),
        }
    }

    /// For a manifest that was edited.
    pub fn check(&self) -> Result<()> {
        match &self.command {
            Some(words) => ensure!(!words.is_empty(), "its metric {} has an empty command", self.name),
            None => ensure!(self.name == MS_SSIM, "its metric {} has no command", self.name),
        }
        if self.command.is_some() { check_name(&self.name) } else { Ok(()) }
    }
}
