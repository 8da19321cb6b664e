//! `mrdct evaluate`.

use super::conclusion;
use super::names::subjects;
use super::sweep::Coding;
use crate::experiments::evaluate::{self, Evaluation};
use crate::sweep::qp::Qps;
use crate::system::Progress;
use anyhow::Result;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The transforms to evaluate
    #[arg(value_name = "NAME", required = true)]
    names: Vec<String>,
    /// Sequences for HM, as for `sweep` [default: a synthetic sequence]
    #[arg(long, value_name = "CLIP", num_args = 1..)]
    clips: Vec<PathBuf>,
    /// Images or folders of them, for the image experiment
    #[arg(long, value_name = "FILE|DIR", num_args = 1..)]
    images: Vec<PathBuf>,
    /// A standard-cell library in Liberty format, for area, speed and power. Give it once for each of its files
    #[arg(long, value_name = "FILE")]
    liberty: Vec<PathBuf>,
    /// QPs, such as 22,27,32,37 or 20..39. With 20..39 the report also shows how noisy each BD-rate is
    #[arg(long, default_value = "22,27,32,37", allow_hyphen_values = true)]
    qp: Qps,
    /// The folder for the results
    #[arg(long, value_name = "DIR", default_value = "mrdct-evaluation")]
    out: PathBuf,
    #[command(flatten)]
    coding: Coding,
}

pub fn run(
    Arguments { names, clips, images, liberty, qp, out, coding }: Arguments,
    progress: &dyn Progress,
) -> Result<()> {
    let sweep = coding.sweep(clips, subjects(&names, progress)?, qp, &out.join("sweep"), progress)?;
    let evaluated = evaluate::run(Evaluation { sweep, images, liberty, out: out.clone() }, progress)?;
    conclusion::conclude(&evaluated.parts, &evaluated.failures, &out, progress)
}
