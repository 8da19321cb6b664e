//! `mrdct report`.

use super::conclusion;
use crate::report::sweep as report;
use crate::sweep::folder::Folder;
use crate::sweep::merge::selection::Selection;
use crate::sweep::merge::{Merge, Source};
use crate::sweep::qp::Qps;
use crate::system::{Progress, Usage};
use anyhow::{Result, ensure};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The folders of sweeps. With one and no flag, its own files are drawn again
    #[arg(value_name = "DIR", required = true)]
    dirs: Vec<PathBuf>,
    /// The folder for the merged or chosen points and their report. The other folders stay as they are
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The transform that the others are compared with [default: the anchor of the first folder]
    #[arg(long, value_name = "NAME", requires = "out")]
    anchor: Option<String>,
    /// Keep only these transforms and the anchor, in this order
    #[arg(long, value_name = "A,B", requires = "out")]
    transforms: Vec<String>,
    /// Keep only these sequences, in this order
    #[arg(long, value_name = "A,B", requires = "out")]
    sequences: Vec<String>,
    /// Keep only these configurations, in this order
    #[arg(long, value_name = "A,B", requires = "out")]
    config: Vec<String>,
    /// Keep only these QPs, such as 22,27,32,37 or 10..40
    #[arg(long, requires = "out", allow_hyphen_values = true)]
    qp: Option<Qps>,
    /// The QPs of bd.csv and of the main tables [default: 22,27,32,37 if the points have them, or else all]
    #[arg(long, value_name = "QP", requires = "out", allow_hyphen_values = true)]
    bd_qp: Option<Qps>,
    /// Show a transform under this text. Give it once for each transform
    #[arg(long, value_name = "NAME=TEXT", requires = "out")]
    label: Vec<String>,
    /// Replace a sweep in --out whose points these folders lack, and other files of the same names
    #[arg(long, requires = "out")]
    overwrite: bool,
}

pub fn run(arguments: Arguments, progress: &dyn Progress) -> Result<()> {
    let Arguments { dirs, out, anchor, transforms, sequences, config, qp, bd_qp, label, overwrite } = arguments;
    let folder = Folder::new(out.as_ref().unwrap_or(&dirs[0]))?;
    let merge = if let Some(out) = &out {
        let is_a_source =
            dirs.iter().any(|dir| dir.canonicalize().is_ok_and(|dir| out.canonicalize().is_ok_and(|out| out == dir)));
        ensure!(
            !is_a_source,
            Usage(format!("{}: --out must be another folder than those that are read", out.display()))
        );
        let sources = dirs.iter().map(|dir| Source::open(dir)).collect::<Result<Vec<Source>>>()?;
        let selection = Selection { sequences, configs: config, transforms, qps: qp, anchor, labels: label };
        Some(Merge::new(sources, &selection, bd_qp)?)
    } else {
        ensure!(dirs.len() == 1, Usage("to merge several folders, name a new one with --out".into()));
        folder.plan()?;
        None
    };
    let _lock = folder.lock(progress)?;
    merge.map_or(Ok(()), |merge| merge.write(&folder, overwrite, progress))?;
    conclusion::conclude(&[report::write(&folder)?.part], &[], folder.path(), progress)
}
