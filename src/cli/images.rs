//! `mrdct images`.

use super::conclusion;
use super::names::specs;
use crate::images::{CURVE_QUALITIES, PAPER_QUALITY, Qualities};
use crate::system::Progress;
use crate::{experiments, report};
use anyhow::Result;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// TIFF, PNG, PGM, PPM, BMP or JPEG files, or folders of them
    #[arg(value_name = "FILE|DIR", required = true)]
    inputs: Vec<PathBuf>,
    /// The transforms [default: the paper's seven, full and -k4]
    #[arg(long, value_name = "A,B")]
    transforms: Vec<String>,
    /// JPEG's quality for the table and the pictures, 1 to 100; at 50 the standard table is used unchanged
    #[arg(long, default_value_t = PAPER_QUALITY, value_parser = clap::value_parser!(u32).range(1..=100))]
    quality: u32,
    /// The qualities of the rate-distortion curves; a BD-rate needs at least 4
    #[arg(long, value_name = "A,B", value_delimiter = ',', default_values_t = CURVE_QUALITIES, value_parser = clap::value_parser!(u32).range(1..=100))]
    qualities: Vec<u32>,
    /// The folder for the results
    #[arg(long, value_name = "DIR", default_value = "mrdct-images")]
    out: PathBuf,
}

pub fn run(arguments: &Arguments, progress: &dyn Progress) -> Result<()> {
    let names = if arguments.transforms.is_empty() {
        report::images::default_transforms()
    } else {
        arguments.transforms.clone()
    };
    let outcome = experiments::images(
        &arguments.inputs,
        &specs(&names, progress)?,
        Qualities::new(arguments.quality, &arguments.qualities),
        &arguments.out,
        progress,
    )?;
    conclusion::conclude(&[outcome.part], &outcome.failures, &arguments.out, progress)
}
