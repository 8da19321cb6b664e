//! `mrdct bd`.

use super::terminal::print;
use crate::metrics::curve_file::{self, Columns};
use crate::metrics::{bd, interpolation::Method};
use crate::render::fixed;
use crate::sweep::plan::unique;
use crate::system::Progress;
use anyhow::{Result, bail};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The reference curve: a CSV file with a rate and a PSNR column
    anchor: PathBuf,
    /// The curve to compare with it
    test: PathBuf,
    /// How the points are joined
    #[arg(long, default_value = "pchip", ignore_case = true)]
    method: Method,
    /// The header of the rate column, if it is not a usual one
    #[arg(long, value_name = "NAME")]
    rate_column: Option<String>,
    /// The header of the quality column, if it is not a usual one
    #[arg(long, value_name = "NAME")]
    quality_column: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments, progress: &dyn Progress) -> Result<()> {
    let columns = Columns { rate: arguments.rate_column.clone(), quality: arguments.quality_column.clone() };
    let (anchor, test) = (curve_file::read(&arguments.anchor, &columns)?, curve_file::read(&arguments.test, &columns)?);
    if let Some((first, second)) = anchor.unit.zip(test.unit).filter(|(first, second)| first != second) {
        bail!("the anchor's rates are in {first}, but the test's in {second}");
    }
    let figures = [bd::rate, bd::quality].map(|difference| difference(&anchor.points, &test.points, arguments.method));
    let warnings = unique(figures.iter().flatten().filter_map(|figure| figure.warning.as_ref()));
    warnings.iter().for_each(|warning| progress.note(&format!("warning: {warning}")));
    let [rate, psnr] = figures.each_ref().map(|figure| figure.as_ref().ok().map(|figure| figure.value));
    if rate.or(psnr).is_some() {
        let shown =
            |value: Option<f64>, unit: &str| value.map_or("none".into(), |value| format!("{} {unit}", fixed(value, 6)));
        print(match arguments.json {
            true => serde_json::json!({ "bd_rate": rate, "bd_psnr": psnr, "warnings": warnings }).to_string(),
            false => format!("BD-rate: {}\nBD-PSNR: {}", shown(rate, "%"), shown(psnr, "dB")),
        })?;
    }
    super::fail_on(&unique(figures.into_iter().filter_map(Result::err)))
}
