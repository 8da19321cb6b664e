//! Takes a rate-distortion curve from a table. Where two columns could be meant, it asks.

pub mod clips;
mod header;
mod sheet;

use super::bd::Point;
use crate::system::files::At;
use crate::text;
use anyhow::{Result, bail, ensure};
use header::{Measure, Rate, bare};
pub use sheet::{Row, Sheet};
use std::ops::RangeInclusive;
use std::path::Path;

const RATE_FLAG: &str = "--rate-column";
const QUALITY_FLAG: &str = "--quality-column";
/// Without a header, the column whose values lie here is the PSNR.
const LIKELY_PSNR: RangeInclusive<f64> = 15.0..=100.0;
/// A file's size also holds headers that no rate counts.
const AMOUNT_TOLERANCE: f64 = 0.02;

/// The user's choice of columns: by header, or by number from 1.
#[derive(Debug, Clone, Copy, Default)]
pub struct Columns<'a> {
    pub rate: Option<&'a str>,
    pub quality: Option<&'a str>,
}

pub struct CurveFile {
    pub points: Vec<Point>,
    /// The columns that were taken, in words.
    pub rate_column: String,
    pub quality_column: String,
    unit: Option<&'static str>,
    measure: Measure,
    quality_header: String,
    /// Each other column that could be the rate, and its ratio to the one that was taken.
    other_rates: Vec<(String, f64)>,
    /// What a log says of the frames.
    format: Option<String>,
}

pub fn read(path: &Path, columns: Columns) -> Result<Sheet> {
    let text = text::plain(&text::read(path)?);
    let fits = |headers: &[String]| {
        let has = |chosen: Option<&str>, is_usual: fn(&str) -> bool| match chosen {
            Some(name) if name.parse::<usize>().is_err() => headers.iter().any(|header| bare(header) == bare(name)),
            _ => headers.iter().any(|header| is_usual(header)),
        };
        headers.len() > 1
            && has(columns.rate, |header| header::rate(header).is_some())
            && has(columns.quality, |header| header::quality_preference(header).is_some())
    };
    Sheet::parse(&text, fits).at(path)
}

impl CurveFile {
    pub fn of(sheet: &Sheet, columns: Columns) -> Result<CurveFile> {
        let quality = match columns.quality {
            Some(name) => chosen(sheet, name, QUALITY_FLAG)?,
            None => usual_quality(sheet)?,
        };
        let rate = match columns.rate {
            Some(name) => chosen(sheet, name, RATE_FLAG)?,
            None => usual_rate(sheet, quality)?,
        };
        ensure!(rate != quality, "{} cannot be both the rate and the quality", sheet.describe(rate));
        // A quality never needs thousands separators, so it shows the file's decimal mark best.
        let rates = sheet.numbers(rate, &[quality, rate])?;
        let qualities = sheet.numbers(quality, &[quality, rate])?;
        if let Some(index) = qualities.iter().position(|&quality| quality == 999.99) {
            bail!(
                "{}: 999.99 is HM's mark for a lossless frame, not a PSNR. Leave that point out",
                sheet.rows[index].place
            );
        }
        let ratio = |column: usize| {
            let others = sheet.numbers(column, &[quality, column]).ok()?;
            others.iter().any(|other| *other != others[0]).then(|| (sheet.header(column).into(), others[0] / rates[0]))
        };
        let others =
            (0..sheet.width()).filter(|&column| column != rate && header::rate(sheet.header(column)).is_some());
        Ok(CurveFile {
            quality_header: sheet.header(quality).into(),
            other_rates: others.filter(|_| columns.rate.is_none()).filter_map(ratio).collect(),
            format: sheet.column(&["codedformat"]).zip(sheet.rows.first()).map(|(column, row)| row.cell(column).into()),
            points: rates.into_iter().zip(qualities).collect(),
            rate_column: sheet.describe(rate),
            quality_column: sheet.describe(quality),
            unit: header::unit(sheet.header(rate)),
            measure: Measure::of(sheet.header(quality)),
        })
    }

    /// What the quality is called, and its unit.
    pub fn measure(&self) -> (String, &'static str) {
        match self.measure {
            Measure::Other(ref name) if !name.ends_with("psnr") => {
                let is_in_db = bare(&self.quality_header).ends_with("db");
                (name.to_uppercase(), if is_in_db { "dB" } else { "" })
            }
            _ => ("PSNR".into(), "dB"),
        }
    }

    pub fn check_comparable(&self, test: &CurveFile, trusts_measures: bool) -> Result<()> {
        if let Some((first, second)) = self.unit.zip(test.unit).filter(|(first, second)| first != second) {
            bail!("the anchor's rates are in {first}, but the test's in {second}");
        }
        ensure!(
            trusts_measures || self.measure.could_equal(&test.measure),
            "the anchor measures {}, but the test {}. Choose columns that measure the same with {QUALITY_FLAG}; \
             give it twice, for the anchor and for the test, if these two do",
            self.measure,
            test.measure
        );
        if let Some((ours, theirs)) = self.format.as_ref().zip(test.format.as_ref()) {
            // Not every log says the picture's size.
            ensure!(
                ours.starts_with(theirs) || theirs.starts_with(ours),
                "the anchor coded {ours}, but the test {theirs}"
            );
        }
        for (header, factor) in &self.other_rates {
            let theirs = test.other_rates.iter().find(|(other, _)| other == header);
            ensure!(
                theirs.is_none_or(|(_, other)| (other / factor - 1.0).abs() < 2.0 * AMOUNT_TOLERANCE),
                "is the rate in {} or in '{header}'? They give different figures; choose with {RATE_FLAG}",
                self.rate_column
            );
        }
        Ok(())
    }
}

/// The one of `columns`, or a question.
fn only(sheet: &Sheet, columns: &[usize], what: &str, flag: &str) -> Result<usize> {
    match columns {
        [only] => Ok(*only),
        [] => bail!(
            "which columns hold the rate and the quality? Give their headers or numbers with {RATE_FLAG} and {QUALITY_FLAG}"
        ),
        [first, second, ..] => {
            bail!(
                "is {what} in {} or in {}? Give its header or number with {flag}",
                sheet.describe(*first),
                sheet.describe(*second)
            )
        }
    }
}

fn chosen(sheet: &Sheet, name: &str, flag: &str) -> Result<usize> {
    let named: Vec<usize> =
        (0..sheet.headers.len()).filter(|&column| bare(sheet.header(column)) == bare(name)).collect();
    match name.parse::<usize>() {
        Ok(number) if (1..=sheet.width()).contains(&number) => Ok(number - 1),
        Ok(number) => bail!("it has no column {number} for {flag}; they are numbered 1 to {}", sheet.width()),
        Err(_) if named.is_empty() => bail!("it has no column '{name}' for {flag}"),
        Err(_) => only(sheet, &named, &format!("'{name}'"), flag),
    }
}

/// The columns of a table without headers, if there are just two.
fn unnamed_pair(sheet: &Sheet) -> Vec<usize> {
    let filled = (0..sheet.width()).filter(|&column| sheet.rows.iter().any(|row| !row.cell(column).is_empty()));
    let filled: Vec<usize> = filled.collect();
    if sheet.headers.is_empty() && filled.len() == 2 { filled } else { Vec::new() }
}

fn usual_quality(sheet: &Sheet) -> Result<usize> {
    let preference = |column: usize| header::quality_preference(sheet.header(column));
    let best = (0..sheet.width()).filter_map(preference).min();
    let mut columns: Vec<usize> =
        (0..sheet.width()).filter(|&column| best.is_some() && preference(column) == best).collect();
    for column in unnamed_pair(sheet) {
        if sheet.numbers(column, &[column])?.iter().all(|value| LIKELY_PSNR.contains(value) || *value == 999.99) {
            columns.push(column);
        }
    }
    only(sheet, &columns, "the quality", QUALITY_FLAG)
}

/// Columns that differ only by a factor, such as kbps and bits for each frame, give the same figures, and are no question.
fn usual_rate(sheet: &Sheet, quality: usize) -> Result<usize> {
    let kind = |column: usize| header::rate(sheet.header(column));
    let mut columns: Vec<usize> =
        (0..sheet.width()).filter(|&column| kind(column).is_some()).chain(unnamed_pair(sheet)).collect();
    columns.retain(|&column| column != quality);
    columns.sort_by_key(|&column| (kind(column), header::unit(sheet.header(column)).is_none()));
    if let [best, ..] = columns[..] {
        let rates = sheet.numbers(best, &[quality, best])?;
        let is_another_curve = |column: usize| {
            let tolerance = if kind(column) == Some(Rate::Amount) { AMOUNT_TOLERANCE } else { 0.001 };
            sheet.numbers(column, &[quality, column]).is_ok_and(|others| {
                let differs =
                    |(other, rate): (&f64, &f64)| (other / rate * rates[0] / others[0] - 1.0).abs() > tolerance;
                others.iter().any(|other| *other != others[0]) && others.iter().zip(&rates).any(differs)
            })
        };
        columns.retain(|&column| column == best || is_another_curve(column));
    }
    only(sheet, &columns, "the rate", RATE_FLAG)
}
