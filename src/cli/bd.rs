//! `mrdct bd`.

use super::conclusion;
use super::terminal::print;
use crate::experiments::bd::{self, BdRequest, ClipFigures, Comparison, Side};
use crate::metrics::curve_file::Columns;
use crate::metrics::curve_file::choice::{Choice, Question};
use crate::metrics::interpolation::Method;
use crate::metrics::statistics::Interval;
use crate::render::table::Table;
use crate::render::{fixed, printable};
use crate::system::{Progress, Usage};
use anyhow::{Result, ensure};
use clap::{ValueEnum, builder::PossibleValue};
use serde_json::json;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// The anchor, for one sequence or several: a table with a rate and a PSNR column, or a folder of logs from HM, VTM or SHM
    anchor: PathBuf,
    /// The curves to compare with it
    test: PathBuf,
    /// The interpolation between the points
    #[arg(long, default_value = "pchip", ignore_case = true)]
    method: Method,
    /// The rate column's header, or its number from 1. If given twice, the first applies to ANCHOR and the second to TEST
    #[arg(long, value_name = "NAME|N")]
    rate_column: Vec<String>,
    /// The quality column's header, or its number from 1. If given twice, the first applies to ANCHOR and the second to TEST
    #[arg(long, value_name = "NAME|N")]
    quality_column: Vec<String>,
    /// The column that names the sequences, by header or number. If given twice, the first applies to ANCHOR and the second to TEST
    #[arg(long, value_name = "NAME|N")]
    sequence_column: Vec<String>,
    /// The column that names the transforms or codecs, by header or number. If given twice, the first applies to ANCHOR and the second to TEST
    #[arg(long, value_name = "NAME|N")]
    transform_column: Vec<String>,
    /// Of several transforms or codecs, take this one. If given twice, the first applies to ANCHOR and the second to TEST
    #[arg(long, value_name = "NAME")]
    transform: Vec<String>,
    /// Of several configurations, take this one. If given twice, the first applies to ANCHOR and the second to TEST
    #[arg(long, value_name = "NAME")]
    config: Vec<String>,
    /// Of a scalable stream's layers, take this one, with its own rate alone. If given twice, the first applies to ANCHOR and the second to TEST
    #[arg(long, value_name = "N")]
    layer: Vec<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl ValueEnum for Method {
    fn value_variants<'a>() -> &'a [Method] {
        &Method::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()).help(match self {
            Method::Pchip => "Piecewise cubic and monotonic, as in the common test conditions",
            Method::Akima => "Akima's piecewise cubic",
            Method::Cubic => "One least-squares cubic, as Bjontegaard proposed; it can be far off between the points",
        }))
    }
}

impl Arguments {
    /// `pick` takes a flag's first or last value.
    fn side<'a>(&'a self, path: &'a Path, pick: fn(&[String]) -> Option<&String>) -> Side<'a> {
        let [rate, quality, transform, config, layer, sequence_column, transform_column] =
            self.paired_flags().map(|values| pick(values).map(String::as_str));
        Side {
            path,
            columns: Columns { rate, quality },
            choice: Choice { transform, config, layer, sequence_column, transform_column },
        }
    }

    fn paired_flags(&self) -> [&[String]; 7] {
        [
            &self.rate_column,
            &self.quality_column,
            &self.transform,
            &self.config,
            &self.layer,
            &self.sequence_column,
            &self.transform_column,
        ]
    }

    fn answered_twice(&self) -> Vec<Question> {
        let answers =
            [(Question::Config, &self.config), (Question::Layer, &self.layer), (Question::Transform, &self.transform)];
        answers.into_iter().filter(|(_, values)| values.len() == 2).map(|(question, _)| question).collect()
    }
}

/// Of the anchor and of the test: the transform, or else the path.
fn side_names(comparison: &Comparison, arguments: &Arguments) -> [String; 2] {
    let paths = [&arguments.anchor, &arguments.test];
    [0, 1].map(|side| comparison.transforms[side].clone().unwrap_or_else(|| paths[side].display().to_string()))
}

fn as_json(comparison: &Comparison, [anchor, test]: &[String; 2]) -> String {
    let (rate, rate_interval) = comparison.mean(|clip| clip.rate);
    let (quality, quality_interval) = comparison.mean(|clip| clip.quality);
    let clip = |clip: &ClipFigures| json!({ "name": clip.name, "bd_rate": clip.rate, "bd_psnr": clip.quality });
    let all = json!({
        "bd_rate": rate,
        "bd_rate_low": rate_interval.map(|interval| interval.low),
        "bd_rate_high": rate_interval.map(|interval| interval.high),
        "bd_psnr": quality,
        "bd_psnr_low": quality_interval.map(|interval| interval.low),
        "bd_psnr_high": quality_interval.map(|interval| interval.high),
        "anchor": anchor,
        "test": test,
        "measure": comparison.measure.0,
        "sequences": comparison.clips.iter().map(clip).collect::<Vec<serde_json::Value>>(),
        "warnings": comparison.warnings,
    });
    all.to_string()
}

fn as_text(comparison: &Comparison, [anchor, test]: &[String; 2]) -> String {
    let (measure, unit) = (printable(&comparison.measure.0), comparison.measure.1);
    let shown = |(mean, interval): (Option<f64>, Option<Interval>), unit: &str| {
        let Some(mean) = mean else { return "none".into() };
        let interval =
            interval.map(|Interval { low, high }| format!(" (95%: {} to {})", fixed(low, 6), fixed(high, 6)));
        format!("{} {unit}", fixed(mean, 6)).trim_end().to_owned() + &interval.unwrap_or_default()
    };
    let mut means = format!(
        "BD-rate: {}\nBD-{measure}: {}",
        shown(comparison.mean(|clip| clip.rate), "%"),
        shown(comparison.mean(|clip| clip.quality), unit)
    );
    if comparison.transforms.iter().any(Option::is_some) {
        means += &format!("\nThat is {} against the anchor {}.", printable(test), printable(anchor));
    }
    if comparison.clips.len() == 1 {
        return means;
    }
    let table = Table::of(&comparison.clips)
        .text("name", "Sequence", |clip| &clip.name)
        .number("rate", "BD-rate, %", 6, |clip| clip.rate)
        .number("quality", format!("BD-{measure}, {unit}").trim_end_matches([',', ' ']), 6, |clip| clip.quality);
    format!("{}\nThe mean of {} clips:\n{means}", table.finish().terminal(), comparison.counted().count())
}

pub fn run(arguments: &Arguments, progress: &dyn Progress) -> Result<()> {
    let is_twice_at_most = arguments.paired_flags().iter().all(|values| values.len() <= 2);
    ensure!(is_twice_at_most, Usage("a column or a choice is named once, or once for each side".into()));
    let request = BdRequest {
        anchor: arguments.side(&arguments.anchor, <[String]>::first),
        test: arguments.side(&arguments.test, <[String]>::last),
        method: arguments.method,
        trusts_measures: arguments.quality_column.len() == 2,
        answered_twice: arguments.answered_twice(),
    };
    let comparison = bd::run(&request, progress)?;
    comparison.warnings.iter().for_each(|warning| progress.note(&format!("warning: {}", printable(warning))));
    if comparison.clips.iter().any(|clip| clip.rate.or(clip.quality).is_some()) {
        let names = side_names(&comparison, arguments);
        print(if arguments.json { as_json(&comparison, &names) } else { as_text(&comparison, &names) })?;
    }
    conclusion::fail_on(&comparison.failures)
}
