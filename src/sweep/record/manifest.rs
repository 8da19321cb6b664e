//! A sweep's `manifest.json`.

use crate::hm::build::Hm;
use crate::hm::own::OwnHm;
use crate::hm::setup::Setup;
use crate::hm::side_file::SideFile;
use crate::hm::speedups::PLAIN_REVISION;
use crate::media::clip::Clip;
use crate::media::format::{Format, Fps, Size};
use crate::media::preview::Colours;
use crate::sweep::candidate::{ANCHOR, Candidate};
use crate::sweep::plan::{Keep, Plan};
use crate::sweep::qp::{Qp, Qps};
use crate::system::files::{self, At};
use anyhow::{Result, anyhow, ensure};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

/// The version that is written.
const FORMAT: u32 = 5;

#[derive(Serialize, Deserialize)]
struct ManifestRecord {
    format: u32,
    mrdct: String,
    command: String,
    directory: PathBuf,
    cache: PathBuf,
    hm: HmRecord,
    /// In versions 1 and 2, the splice and the built-ins were all as released.
    splice: Option<String>,
    /// From version 5 on.
    fresh_start: Option<String>,
    setups: Vec<SetupRecord>,
    /// Versions 1 and 2 had none.
    #[serde(default)]
    remarks: Vec<String>,
    #[serde(default)]
    warnings: Vec<String>,
    transforms: Vec<Candidate>,
    qps: Vec<u8>,
    keep: KeepRecord,
}

#[derive(Serialize, Deserialize)]
struct HmRecord {
    version: String,
    flavour: String,
    /// Versions 1 and 2 had only the first.
    revision: Option<u32>,
    folder: PathBuf,
    /// Before version 4, every sweep ran a cached build.
    own: Option<OwnHm>,
}

#[derive(Serialize, Deserialize)]
struct KeepRecord {
    streams: bool,
    recon: bool,
}

#[derive(Serialize, Deserialize)]
struct SetupRecord {
    clip: ClipRecord,
    config: String,
    /// Version 1 had no `-onlyN`.
    only: Option<usize>,
    config_file: String,
    config_text: String,
    /// Version 1 can hold short options.
    options: Vec<String>,
    /// Each as its option, path and hash.
    side_files: Vec<(String, PathBuf, String)>,
    coded: FormatRecord,
    step: usize,
    is_intra: bool,
    profile: String,
}

#[derive(Serialize, Deserialize)]
struct ClipRecord {
    name: String,
    source: Option<PathBuf>,
    raw: PathBuf,
    format: FormatRecord,
    fps: f64,
    skip: usize,
    frames: usize,
    sha256: String,
    level: Option<String>,
    /// Ignored by version 1.
    last_valid_frame: Option<usize>,
    notes: Vec<String>,
    /// From version 5 on.
    #[serde(default)]
    colours: Colours,
}

#[derive(Serialize, Deserialize)]
struct FormatRecord {
    size: SizeRecord,
    bit_depth: u32,
    chroma: String,
}

#[derive(Serialize, Deserialize)]
struct SizeRecord {
    width: usize,
    height: usize,
}

pub fn write_manifest(path: &Path, plan: &Plan) -> Result<()> {
    let Hm { version, flavour, revision, folder, own } = plan.hm.clone();
    let record = ManifestRecord {
        format: FORMAT,
        mrdct: plan.mrdct.clone(),
        command: plan.command.clone(),
        directory: plan.directory.clone(),
        cache: plan.cache.clone(),
        hm: HmRecord { version, flavour, revision: Some(revision), folder, own },
        setups: plan.setups.iter().cloned().map(SetupRecord::new).collect(),
        splice: plan.splice.clone(),
        fresh_start: plan.fresh_start.clone(),
        remarks: plan.remarks.clone(),
        warnings: plan.warnings.clone(),
        transforms: plan.transforms.clone(),
        qps: plan.qps.numbers(),
        keep: KeepRecord { streams: plan.keep.streams, recon: plan.keep.recon },
    };
    files::write_json(path, &record)
}

pub fn read_manifest(path: &Path) -> Result<Plan> {
    files::read_json::<ManifestRecord>(path, FORMAT)?.into_plan().at(path)
}

impl ManifestRecord {
    fn into_plan(self) -> Result<Plan> {
        let has_anchor = self.transforms.first().is_some_and(|first| first.name == ANCHOR);
        ensure!(
            has_anchor && !self.setups.is_empty() && !self.qps.is_empty(),
            "it lacks the clips, the QPs or the anchor"
        );
        let HmRecord { version, flavour, revision, folder, own } = self.hm;
        Ok(Plan {
            mrdct: self.mrdct,
            command: self.command,
            directory: self.directory,
            cache: self.cache,
            hm: Hm { version, flavour, revision: revision.unwrap_or(PLAIN_REVISION), folder, own },
            setups: self.setups.into_iter().map(SetupRecord::into_setup).collect::<Result<Vec<Setup>>>()?,
            splice: self.splice,
            fresh_start: self.fresh_start,
            remarks: self.remarks,
            warnings: self.warnings,
            transforms: self.transforms,
            qps: Qps(self.qps.into_iter().map(Qp).collect()),
            keep: Keep { streams: self.keep.streams, recon: self.keep.recon },
        })
    }
}

impl SetupRecord {
    fn new(setup: Setup) -> SetupRecord {
        SetupRecord {
            clip: ClipRecord::new(setup.clip),
            config: setup.config,
            only: setup.only,
            config_file: setup.config_file,
            config_text: setup.config_text,
            options: setup.options,
            side_files: setup.side_files.into_iter().map(|file| (file.option, file.path, file.sha256)).collect(),
            coded: FormatRecord::new(setup.coded),
            step: setup.step,
            is_intra: setup.is_intra,
            profile: setup.profile,
        }
    }

    fn into_setup(self) -> Result<Setup> {
        ensure!(self.step > 0 && self.clip.frames > 0, "it has a clip without frames");
        Ok(Setup {
            clip: self.clip.into_clip()?,
            config: self.config,
            only: self.only,
            config_file: self.config_file,
            config_text: self.config_text,
            options: self.options,
            side_files: self
                .side_files
                .into_iter()
                .map(|(option, path, sha256)| SideFile { option, path, sha256 })
                .collect(),
            coded: self.coded.into_format()?,
            step: self.step,
            is_intra: self.is_intra,
            profile: self.profile,
        })
    }
}

impl ClipRecord {
    fn new(clip: Clip) -> ClipRecord {
        ClipRecord {
            name: clip.name,
            source: clip.source,
            raw: clip.raw,
            format: FormatRecord::new(clip.format),
            fps: clip.fps.0,
            skip: clip.skip,
            frames: clip.frames,
            sha256: clip.sha256,
            level: clip.level,
            last_valid_frame: clip.last_valid_frame,
            notes: clip.notes,
            colours: clip.colours,
        }
    }

    fn into_clip(self) -> Result<Clip> {
        Ok(Clip {
            name: self.name,
            source: self.source,
            raw: self.raw,
            format: self.format.into_format()?,
            fps: Fps(self.fps),
            skip: self.skip,
            frames: self.frames,
            sha256: self.sha256,
            level: self.level,
            last_valid_frame: self.last_valid_frame,
            notes: self.notes,
            colours: self.colours,
        })
    }
}

impl FormatRecord {
    fn new(format: Format) -> FormatRecord {
        let Size { width, height } = format.size;
        FormatRecord {
            size: SizeRecord { width, height },
            bit_depth: format.bit_depth,
            chroma: (format.chroma as u32).to_string(),
        }
    }

    fn into_format(self) -> Result<Format> {
        let SizeRecord { width, height } = self.size;
        let chroma = self.chroma.parse().map_err(|cause: String| anyhow!(cause))?;
        Format { size: Size { width, height }, bit_depth: self.bit_depth, chroma }.checked()
    }
}
