//! Which columns of a table hold the rate and the quality. Where two could be meant, it asks.

use super::header::{self, Rate, bare};
use super::sheet::Sheet;
use anyhow::{Result, bail};
use std::ops::RangeInclusive;

pub const RATE_FLAG: &str = "--rate-column";
pub const QUALITY_FLAG: &str = "--quality-column";
/// HM's mark for a lossless frame.
pub const LOSSLESS: f64 = 999.99;
/// Without a header, the column whose values lie here is the PSNR.
const LIKELY_PSNR: RangeInclusive<f64> = 15.0..=100.0;
/// A file's size also holds headers that no rate counts.
pub const AMOUNT_TOLERANCE: f64 = 0.02;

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

impl Sheet {
    /// The column that the user names, by its header or by its number from 1.
    pub fn chosen(&self, name: &str, flag: &str) -> Result<usize> {
        let named: Vec<usize> =
            (0..self.headers.len()).filter(|&column| bare(self.header(column)) == bare(name)).collect();
        match name.parse::<usize>() {
            Ok(number) if (1..=self.width()).contains(&number) => Ok(number - 1),
            Ok(number) => bail!("it has no column {number} for {flag}; they are numbered 1 to {}", self.width()),
            Err(_) if named.is_empty() => bail!("it has no column '{name}' for {flag}"),
            Err(_) => only(self, &named, &format!("'{name}'"), flag),
        }
    }

    /// Whether it is a sweep's `points.csv`.
    pub fn is_of_sweep(&self) -> bool {
        ["streamsha256", "bitsperframe"].iter().all(|header| self.column(&[header]).is_some())
    }

    /// Also the JCT-VC's `QPISlice`.
    pub fn qp_column(&self) -> Option<usize> {
        self.column(&["qp", "qpislice"])
    }
}

/// The columns of a table without headers, if there are just two.
fn unnamed_pair(sheet: &Sheet) -> Vec<usize> {
    let filled = (0..sheet.width()).filter(|&column| sheet.rows.iter().any(|row| !row.cell(column).is_empty()));
    let filled: Vec<usize> = filled.collect();
    if sheet.headers.is_empty() && filled.len() == 2 { filled } else { Vec::new() }
}

pub fn usual_quality(sheet: &Sheet) -> Result<usize> {
    let preference = |column: usize| header::quality_preference(sheet.header(column));
    let best = (0..sheet.width()).filter_map(preference).min();
    let mut columns: Vec<usize> =
        (0..sheet.width()).filter(|&column| best.is_some() && preference(column) == best).collect();
    for column in unnamed_pair(sheet) {
        if sheet.numbers(column, &[column])?.iter().all(|value| LIKELY_PSNR.contains(value) || *value == LOSSLESS) {
            columns.push(column);
        }
    }
    only(sheet, &columns, "the quality", QUALITY_FLAG)
}

/// Columns that differ only by a factor, such as kbps and bits for each frame, give the same figures, and are no question.
pub fn usual_rate(sheet: &Sheet, quality: usize) -> Result<usize> {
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
