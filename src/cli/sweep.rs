//! `mrdct sweep`.

use super::names::subjects;
use super::terminal::print;
use super::{conclusion, own_hm};
use crate::collections::unique;
use crate::experiments::sweep::{self, Build, Place, Sweep};
use crate::hm::config::Config;
use crate::media::clip;
use crate::media::format::{Chroma, Fps, Hints, Size};
use crate::report::sweep::Report;
use crate::sweep::folder::Folder;
use crate::sweep::metric::FurtherMetric;
use crate::sweep::plan::{Keep, SweepRequest};
use crate::sweep::qp::Qps;
use crate::sweep::subject::Subject;
use crate::system::cache::Cache;
use crate::system::{Progress, Usage, process};
use anyhow::{Result, ensure};
use clap::{ValueEnum, builder::PossibleValue};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// The sequences: raw .yuv, Y4M, HM's per-sequence .cfg, anything that ffmpeg reads, a picture, a pattern of frames such as f_%03d.png, or a folder of sequences [default: a synthetic sequence]
    #[arg(value_name = "CLIP")]
    clips: Vec<PathBuf>,
    /// The transforms to compare with stock, which always runs [default: mrdct,mrdct-k4,null, at the size of any -onlyN]
    #[arg(long, value_name = "A,B")]
    transforms: Vec<String>,
    /// QPs, such as 22,27,32,37 or 0..50 or 20..40:5. A range includes both ends
    #[arg(long, default_value = "0..50", allow_hyphen_values = true)]
    qp: Qps,
    /// The folder for the results
    #[arg(long, value_name = "DIR", default_value = "mrdct-sweep")]
    out: PathBuf,
    /// Print HM's commands, and run nothing
    #[arg(long, conflicts_with = "encode_again")]
    dry_run: bool,
    /// Build HM and write the plan, but leave the encodes to `mrdct jobs`
    #[arg(long, conflicts_with_all = ["slurm", "dry_run"])]
    plan_only: bool,
    #[command(flatten)]
    coding: Coding,
}

/// What `sweep` and `evaluate` share.
#[derive(clap::Args)]
pub struct Coding {
    /// Configurations: ai (all intra), ra (random access), ldb or ldp (low delay), or your own HM cfg files. Add -ctc for the common test conditions, and -only8, -only16 or
    /// -only32 to force every luma block to that size
    #[arg(long, value_delimiter = ',', default_value = "ai")]
    config: Vec<Config>,
    /// Code the first N frames [default: all]
    #[arg(long, value_name = "N")]
    frames: Option<NonZeroUsize>,
    /// A further metric: ms_ssim, or 'NAME=COMMAND {original} {decoded}'. The command gets two Y4M files, and the last number that it prints is the figure
    #[arg(long, value_name = "METRIC")]
    metric: Vec<FurtherMetric>,
    /// The picture size [default: from the file's name]
    #[arg(long, value_name = "WxH", help_heading = "Raw sequences")]
    size: Option<Size>,
    /// Frames per second, such as 50 or 30000/1001 [default: from name or header, or 30]
    #[arg(long, value_name = "R", help_heading = "Raw sequences")]
    fps: Option<Fps>,
    /// Bits for each sample, from 8 to 12 [default: from the file's name, or 8]
    #[arg(long, value_name = "B", value_parser = clap::value_parser!(u32).range(8..=12), help_heading = "Raw sequences")]
    bit_depth: Option<u32>,
    /// The chroma format: 400, 420, 422 or 444 [default: from the file's name, or 420]
    #[arg(long, help_heading = "Raw sequences")]
    chroma: Option<Chroma>,
    /// The number of encodes that run at the same time [default: one for each core]
    #[arg(long, short, value_name = "N", conflicts_with = "slurm")]
    jobs: Option<NonZeroUsize>,
    /// Submit the encodes as Slurm arrays
    #[arg(long)]
    slurm: bool,
    /// Options for sbatch, as in a shell
    #[arg(long, value_name = "OPTIONS", requires = "slurm", allow_hyphen_values = true)]
    sbatch: Vec<String>,
    /// The build of HM [default: pgo if it has been made and the encodes run here, or else release]
    #[arg(long, conflicts_with = "hm")]
    build: Option<Build>,
    #[command(flatten)]
    own_hm: own_hm::Arguments,
    /// Keep the bitstreams
    #[arg(long)]
    keep_streams: bool,
    /// Keep the reconstructed sequences
    #[arg(long)]
    keep_recon: bool,
    /// Replace a different sweep in the output folder, and other files of the same names
    #[arg(long)]
    overwrite: bool,
    /// Ignore the cache, and encode every point. Use it if your HM reads an environment variable or a file that has changed
    #[arg(long)]
    encode_again: bool,
    /// Further options for HM's encoder
    #[arg(last = true, value_name = "HM OPTIONS")]
    hm_options: Vec<String>,
}

impl ValueEnum for Build {
    fn value_variants<'a>() -> &'a [Build] {
        &[Build::Release, Build::Pgo]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(match self {
            Build::Release => PossibleValue::new("release").help("HM's own Release build"),
            Build::Pgo => {
                PossibleValue::new("pgo").help("The profile-guided build, which runs only on CPUs like this one")
            }
        })
    }
}

impl Coding {
    pub fn sweep(
        self,
        clips: Vec<PathBuf>,
        transforms: Vec<Subject>,
        qps: Qps,
        out: &Path,
        progress: &dyn Progress,
    ) -> Result<Sweep> {
        let flags = Hints { size: self.size, fps: self.fps, bit_depth: self.bit_depth, chroma: self.chroma };
        let reading = clip::ClipOptions { flags, frames: self.frames.map(usize::from) };
        let keep = Keep { streams: self.keep_streams, recon: self.keep_recon };
        let sbatch =
            shlex::split(&self.sbatch.join(" ")).ok_or_else(|| Usage("--sbatch has an unclosed quote".into()))?;
        let metrics = unique(self.metric);
        for (place, metric) in metrics.iter().enumerate() {
            let is_repeat = metrics[..place].iter().any(|other| other.name.eq_ignore_ascii_case(&metric.name));
            ensure!(!is_repeat, Usage(format!("two metrics have the name {}", metric.name)));
        }
        Ok(Sweep {
            request: SweepRequest {
                clips,
                reading,
                transforms,
                qps,
                configs: self.config,
                hm_options: self.hm_options,
                metrics,
                keep,
            },
            folder: Folder::new(out)?,
            overwrite: self.overwrite,
            encode_again: self.encode_again,
            own_hm: self.own_hm.open(progress)?,
            build: self.build,
            place: if self.slurm {
                Place::Slurm(sbatch)
            } else {
                Place::Here(self.jobs.map_or_else(process::cores, usize::from))
            },
        })
    }
}

/// The control is left out if it would run under no configuration.
fn default_transforms(configs: &[Config]) -> Vec<String> {
    let sizes: Vec<String> =
        unique(configs.iter().filter_map(|config| config.only)).iter().map(usize::to_string).collect();
    let sizes = if sizes.is_empty() { String::new() } else { format!("@{}", sizes.join("+")) };
    let control = configs.iter().any(|config| config.only.is_none()).then_some("null");
    ["mrdct", "mrdct-k4"].into_iter().chain(control).map(|name| format!("{name}{sizes}")).collect()
}

pub fn run(arguments: Arguments, progress: &dyn Progress) -> Result<()> {
    let names = if arguments.transforms.is_empty() {
        default_transforms(&arguments.coding.config)
    } else {
        arguments.transforms
    };
    let mut sweep =
        arguments.coding.sweep(arguments.clips, subjects(&names, progress)?, arguments.qp, &arguments.out, progress)?;
    if arguments.plan_only {
        sweep.place = Place::Elsewhere;
    }
    if arguments.dry_run {
        let cache = Cache::open()?;
        return sweep.plan(&cache, progress)?.queue().iter().try_for_each(|job| {
            job.prepare_inputs()?;
            job.commands(&format!("{}_", job.name().replace('/', "_")))
                .iter()
                .try_for_each(|command| print(process::shell_line(command)))
        });
    }
    match sweep.run(progress)? {
        Some(report) => conclude(report, &sweep.folder, progress),
        None => print(format!("Planned. Go on with: mrdct jobs list {}", process::quote(&arguments.out))),
    }
}

pub fn conclude(report: Report, folder: &Folder, progress: &dyn Progress) -> Result<()> {
    let outcome = sweep::outcome(report, folder);
    conclusion::conclude(&[outcome.part], &outcome.failures, folder.path(), progress)
}
