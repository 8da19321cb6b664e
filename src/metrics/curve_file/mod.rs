//! Takes a rate-distortion curve from a table.

pub mod choice;
pub mod clips;
mod columns;
mod header;
mod labels;
mod sheet;

use super::judgement::{self, Encode, Measured};
use crate::collections::unique;
use crate::system::files::At;
use anyhow::{Context, Result, bail, ensure};
use choice::Question;
use clips::Clip;
use columns::{AMOUNT_TOLERANCE, LOSSLESS, QUALITY_FLAG, RATE_FLAG};
use header::{Measure, bare};
use mrdct_core::text;
pub use sheet::{Sheet, SheetRow};
use std::path::Path;

/// The user's choice of columns: by header, or by number from 1.
#[derive(Debug, Clone, Copy, Default)]
pub struct Columns<'a> {
    pub rate: Option<&'a str>,
    pub quality: Option<&'a str>,
}

pub struct CurveFile {
    pub curve: Measured,
    /// The columns that were taken, in words.
    pub rate_column: String,
    pub quality_column: String,
    /// Whether it is from a sweep's `points.csv`.
    pub is_of_sweep: bool,
    pub config: Option<String>,
    unit: Option<&'static str>,
    measure: Measure,
    quality_header: String,
    /// Each other column that could be the rate, and its ratio to the one that was taken.
    other_rates: Vec<(String, f64)>,
    /// The number of frames, and what a log says of their size and rate.
    frames: Option<String>,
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

/// The rows of `clip` whose mean quality covers fewer frames than that of others, in its own curve and in any.
/// HM's logs average the lossless frames in, so there none may be lossless.
fn lossless_rows<'c>(clip: &'c Clip, quality_header: &str) -> [Vec<&'c SheetRow>; 2] {
    let planes: &[&str] = match bare(quality_header).as_str() {
        "psnru" => &["u"],
        "psnrv" => &["v"],
        "psnryuv" => &["y", "u", "v"],
        _ => &["y"],
    };
    let columns = planes.iter().filter_map(|plane| clip.sheet.column(&[&format!("losslessframes{plane}")]));
    let count = |row: &SheetRow, column: usize| row.cell(column).parse::<usize>().unwrap_or(0);
    let is_log = clip.sheet.column(&["logname"]).is_some();
    let fewest = |column: usize| {
        clip.of_any_transform.iter().map(|row| count(row, column)).min().filter(|_| !is_log).unwrap_or(0)
    };
    let limits: Vec<(usize, usize)> = columns.map(|column| (column, fewest(column))).collect();
    let is_lossless = |row: &&SheetRow| limits.iter().any(|&(column, fewest)| count(row, column) > fewest);
    [&clip.sheet.rows, &clip.of_any_transform].map(|rows| rows.iter().filter(is_lossless).collect())
}

impl CurveFile {
    /// `None` if the clip's rows are not filled in, as in a template.
    pub fn of(clip: &Clip, columns: Columns, warnings: &mut Vec<String>) -> Result<Option<CurveFile>> {
        let quality = match columns.quality {
            Some(name) => clip.sheet.chosen(name, QUALITY_FLAG)?,
            None => columns::usual_quality(&clip.sheet)?,
        };
        let given_rate = columns.rate.map(|name| clip.sheet.chosen(name, RATE_FLAG)).transpose()?;
        let could_be_rate = |column: &usize| {
            given_rate.map_or(header::rate(clip.sheet.header(*column)).is_some(), |rate| rate == *column)
        };
        let rate_columns: Vec<usize> = (0..clip.sheet.width()).filter(could_be_rate).collect();
        let is_empty = |row: &SheetRow| {
            !rate_columns.is_empty() && rate_columns.iter().chain([&quality]).all(|&column| row.cell(column).is_empty())
        };
        if clip.sheet.rows.iter().all(is_empty) {
            return Ok(None);
        }
        let empty_rows = clip.sheet.rows.iter().filter(|row| is_empty(row));
        warnings
            .extend(empty_rows.map(|row| format!("{} is left out, since it has no rate and no quality", row.place)));

        let [lossless, any_lossless] = lossless_rows(clip, clip.sheet.header(quality));
        let rows = clip.sheet.rows.iter().filter(|row| !is_empty(row) && !lossless.contains(row)).cloned().collect();
        let sheet = Sheet { headers: clip.sheet.headers.clone(), rows };
        ensure!(!sheet.rows.is_empty(), "every point has lossless frames, which spoil its mean PSNR");
        let rate = given_rate.map_or_else(|| columns::usual_rate(&sheet, quality), Ok)?;
        ensure!(rate != quality, "{} cannot be both the rate and the quality", sheet.describe(rate));

        // Under rate control the QP tells no points apart.
        let qp_column = sheet.qp_column().filter(|&column| {
            unique(clip.sheet.rows.iter().map(|row| row.cell(column))).len() == clip.sheet.rows.len()
        });
        let qp = |row: &SheetRow| row.cell(qp_column?).trim_end_matches(".00").parse::<u8>().ok();
        let unplaced = lossless.iter().filter(|row| qp(row).is_none());
        warnings.extend(unplaced.map(|row| format!("{} is left out, since it has lossless frames", row.place)));
        let mut file = CurveFile::of_columns(&sheet, [rate, quality], given_rate.is_none())?;
        file.curve.encodes.iter_mut().zip(&sheet.rows).for_each(|(encode, row)| encode.qp = qp(row));
        file.curve.lossless_qps = lossless.into_iter().filter_map(qp).collect();
        file.curve.any_lossless_qps = any_lossless.into_iter().filter_map(qp).collect();
        Ok(Some(file))
    }

    fn of_columns(sheet: &Sheet, [rate, quality]: [usize; 2], is_rate_assumed: bool) -> Result<CurveFile> {
        // A quality never needs thousands separators, so it shows the file's decimal mark best.
        let rates = sheet.numbers(rate, &[quality, rate])?;
        let mut qualities = sheet.numbers(quality, &[quality, rate])?;
        if let Some(index) = qualities.iter().position(|&quality| quality == LOSSLESS) {
            bail!(
                "{}: {LOSSLESS} is HM's mark for a lossless frame, not a PSNR. Leave that point out",
                sheet.rows[index].place
            );
        }
        let first_cell = |names: &[&str]| sheet.column(names).map(|column| sheet.rows[0].cell(column).to_owned());
        let is_of_sweep = sheet.is_of_sweep();
        let mut quality_header = sheet.header(quality).to_owned();
        let mut measure = Measure::of(&quality_header);
        if is_of_sweep && ["ssim_y", "ms_ssim_y"].contains(&quality_header.as_str()) {
            qualities = qualities
                .into_iter()
                .map(judgement::ssim_in_db)
                .collect::<Option<Vec<f64>>>()
                .context("an SSIM of 1 has no value in dB")?;
            let name = if quality_header == "ssim_y" { "SSIM" } else { "MS-SSIM" };
            (quality_header, measure) = (format!("{name}, dB"), Measure::Other(bare(name)));
        }
        let ratio = |column: usize| {
            let others = sheet.numbers(column, &[quality, column]).ok()?;
            others.iter().any(|other| *other != others[0]).then(|| (sheet.header(column).into(), others[0] / rates[0]))
        };
        let others =
            (0..sheet.width()).filter(|&column| column != rate && header::rate(sheet.header(column)).is_some());
        let encodes =
            rates.iter().zip(qualities).map(|(&rate, quality)| Encode { qp: None, point: (rate, quality) }).collect();
        Ok(CurveFile {
            other_rates: others.filter(|_| is_rate_assumed).filter_map(ratio).collect(),
            frames: first_cell(&["frames", "totalframes", "framecount", "numframes"])
                .filter(|frames| !frames.is_empty()),
            format: first_cell(&["codedformat"]).filter(|format| !format.is_empty()),
            curve: Measured {
                encodes,
                is_pruned: first_cell(&["pruned"]).is_some_and(|cell| is_of_sweep && cell == "yes"),
                ..Measured::default()
            },
            rate_column: sheet.describe(rate),
            quality_column: sheet.describe(quality),
            unit: header::unit(sheet.header(rate)),
            is_of_sweep,
            config: first_cell(Question::Config.headers()).filter(|config| !config.is_empty()),
            quality_header,
            measure,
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

    pub fn is_same_as(&self, other: &CurveFile) -> bool {
        let has_same_columns = self.rate_column == other.rate_column && self.quality_column == other.quality_column;
        has_same_columns && self.curve.encodes == other.curve.encodes
    }

    /// Whether it is another clip's curve again, as that of a copy of the clip is. A frame rate only scales the rates.
    pub fn repeats(&self, other: &CurveFile) -> bool {
        let (ours, theirs) = (&self.curve.encodes, &other.curve.encodes);
        let is_from_an_encoder = self.frames.is_some();
        let is_same =
            |(a, b): (&Encode, &Encode)| a.point.1 == b.point.1 && (is_from_an_encoder || a.point.0 == b.point.0);
        ours.len() == theirs.len() && ours.iter().zip(theirs).all(is_same)
    }

    /// Returns what must be said of the two.
    pub fn check_comparable(&self, test: &CurveFile, trusts_measures: bool) -> Result<Vec<String>> {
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
        let [(measure, our_unit), (_, their_unit)] = [self, test].map(CurveFile::measure);
        let is_ssim = measure.contains("SSIM");
        ensure!(
            !is_ssim || our_unit == their_unit,
            "one side has SSIM in dB, as a sweep takes it, and the other has not"
        );
        if let Some((ours, theirs)) = self.frames.as_ref().zip(test.frames.as_ref()) {
            ensure!(ours == theirs, "the anchor coded {ours} frames, but the test {theirs}");
        }
        for (header, factor) in &self.other_rates {
            let theirs = test.other_rates.iter().find(|(other, _)| other == header);
            ensure!(
                theirs.is_none_or(|(_, other)| (other / factor - 1.0).abs() < 2.0 * AMOUNT_TOLERANCE),
                "is the rate in {} or in '{header}'? They give different figures; choose with {RATE_FLAG}",
                self.rate_column
            );
        }
        let plain_ssim = "SSIM is taken as it stands. A sweep takes -10 log10(1 - SSIM), which gives another BD-rate";
        let plain_ssim = (is_ssim && our_unit.is_empty()).then(|| plain_ssim.to_owned());
        Ok(self.check_formats(test)?.into_iter().chain(plain_ssim).collect())
    }

    /// 360-degree video is coded in projections of different sizes, and measured from end to end on one.
    fn check_formats(&self, test: &CurveFile) -> Result<Option<String>> {
        let Some((ours, theirs)) =
            self.format.as_ref().zip(test.format.as_ref()).filter(|(ours, theirs)| ours != theirs)
        else {
            return Ok(None);
        };
        let difference = format!("the anchor coded {ours}, but the test {theirs}");
        let is_end_to_end = [self, test].iter().all(|side| bare(&side.quality_header).contains("e2e"));
        let [our_rate, their_rate] = [ours, theirs].map(|format| format.split_whitespace().nth(1));
        ensure!(is_end_to_end && our_rate == their_rate, difference);
        Ok(Some(format!(
            "{difference}; {} is measured on the source's pictures, and so still compares",
            self.quality_header
        )))
    }
}
