//! Reads a rate-distortion curve from a CSV file as a spreadsheet or a script saved it.

use super::bd::Point;
use crate::system::files::At;
use crate::text;
use anyhow::{Context, Result, bail, ensure};
use regex_lite::Regex;
use std::path::Path;

/// The user's own names for the columns, where the usual ones do not fit.
#[derive(Debug, Clone, Default)]
pub struct Columns {
    pub rate: Option<String>,
    pub quality: Option<String>,
}

pub struct CurveFile {
    pub points: Vec<Point>,
    /// The rate's unit, if its header gives one.
    pub unit: Option<String>,
}

/// A line's index, its separator, its cells, and which of them could be the rate and the quality.
type Header = (usize, u8, Vec<String>, [Vec<usize>; 2]);

/// Headers in lower case without punctuation, best first.
const RATE_HEADERS: [&str; 3] = [
    "^([kmg]?bps|[km]?bits?(per)?s(ec)?)$",
    "^(total|avg)?(bit)?rates?([km]?(bps|bits?|bitss|bs)|bpp)?$",
    "^(bitsperframe|bpp|bits|bytes|size|r)$",
];
const QUALITY_HEADERS: [&str; 3] =
    ["^(psnr(y|luma)|(y|luma)psnr)(db)?$", "^(avg|mean)?psnr(db)?$", "^(psnryuv|yuvpsnr|quality|y)(db)?$"];

pub fn read(path: &Path, columns: &Columns) -> Result<CurveFile> {
    parse(&text::plain(&text::read(path)?), columns).at(path)
}

fn bare(header: &str) -> String {
    header.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect()
}

fn cells(line: &str, separator: u8) -> Vec<String> {
    let line =
        if separator == b' ' { line.split_whitespace().collect::<Vec<&str>>().join(" ") } else { line.to_owned() };
    let mut reader = csv::ReaderBuilder::new().delimiter(separator).has_headers(false).from_reader(line.as_bytes());
    let record = reader.records().next().and_then(Result::ok).unwrap_or_default();
    record.iter().map(|cell| cell.trim().trim_matches('"').to_owned()).collect()
}

/// The columns that best fit: the user's own name, or else the first of the usual patterns that any header has.
fn matching(headers: &[String], chosen: Option<&str>, usual: &[Regex]) -> Vec<usize> {
    let all =
        |fits: &dyn Fn(&str) -> bool| (0..headers.len()).filter(|&i| fits(&bare(&headers[i]))).collect::<Vec<usize>>();
    match chosen {
        Some(name) => all(&|header| header == bare(name)),
        None => usual
            .iter()
            .map(|pattern| all(&|header| pattern.is_match(header)))
            .find(|found| !found.is_empty())
            .unwrap_or_default(),
    }
}

fn parse(text: &str, columns: &Columns) -> Result<CurveFile> {
    let compile = |patterns: [&str; 3]| patterns.into_iter().map(Regex::new).collect::<Result<Vec<Regex>, _>>();
    let (rates, qualities) = (compile(RATE_HEADERS)?, compile(QUALITY_HEADERS)?);
    let lines: Vec<&str> = text.lines().collect();
    let header_at = |(index, separator): (usize, u8)| {
        let headers = cells(lines[index].trim_start_matches('#'), separator);
        let found = [
            matching(&headers, columns.rate.as_deref(), &rates),
            matching(&headers, columns.quality.as_deref(), &qualities),
        ];
        found.iter().all(|found| !found.is_empty()).then_some((index, separator, headers, found))
    };
    // A title can mention rate and PSNR too, so the header is the one that numbers follow.
    let candidates =
        (0..lines.len().min(50)).flat_map(|index| b"\t;,| ".iter().map(move |&separator| (index, separator)));
    let candidates: Vec<Header> = candidates.filter_map(header_at).collect();
    let has_numbers_next = |index: usize| {
        lines[index + 1..].iter().find(|line| !bare(line).is_empty()).is_some_and(|line| {
            line.contains(|c: char| c.is_ascii_digit()) && !candidates.iter().any(|(other, ..)| lines[*other] == *line)
        })
    };
    let best = candidates
        .iter()
        .filter(|(index, ..)| has_numbers_next(*index))
        .min_by_key(|(index, separator, ..)| (*separator == b' ', *index));
    let (start, separator, headers, found) = best.or(candidates.first()).context(
        "no header with a rate column (such as rate or kbps) and a PSNR column (such as psnr or psnr_y). \
         Name others with --rate-column and --quality-column",
    )?;
    for (found, flag) in found.iter().zip(["--rate-column", "--quality-column"]) {
        if let [first, second, ..] = found[..] {
            bail!(
                "line {}: is it '{}' or '{}'? Give them distinct names, and choose with {flag}",
                start + 1,
                headers[first],
                headers[second]
            );
        }
    }
    let (rate, quality) = (found[0][0], found[1][0]);

    let mut rows: Vec<(usize, Vec<String>)> = Vec::new();
    for (index, line) in lines.iter().enumerate().skip(start + 1) {
        let row = cells(line, *separator);
        if !bare(text::without_comment(line, &["#"])).is_empty() && row != *headers {
            let extra = row.iter().skip(headers.len()).any(|cell| !cell.is_empty());
            let fits = !extra && (*separator != b' ' || row.len() == headers.len());
            ensure!(
                fits,
                "line {}: {} cells under {} headers; quote numbers that hold the separator",
                index + 1,
                row.len(),
                headers.len()
            );
            rows.push((index + 1, row));
        }
    }
    for (i, header) in
        headers.iter().enumerate().filter(|(_, header)| ["sequence", "config", "transform"].contains(&&*bare(header)))
    {
        let mut names = rows.iter().filter_map(|(_, row)| row.get(i)).filter(|name| !name.is_empty());
        if let Some((first, other)) = names.next().and_then(|first| Some((first, names.find(|name| *name != first)?))) {
            bail!(
                "it holds more than one curve: its {header} is both '{first}' and '{other}'. Keep one curve in each file"
            );
        }
    }
    let cell = |row: &[String], column: usize| row.get(column).cloned().unwrap_or_default();
    let decimal =
        rows.iter().flat_map(|(_, row)| [cell(row, quality), cell(row, rate)]).find_map(|cell| decimal_mark(&cell));
    let value = |(line, row): &(usize, Vec<String>), column: usize| {
        number(&cell(row, column), decimal)
            .with_context(|| format!("line {line}: {} '{:.40}'", headers[column], cell(row, column)))
    };
    let point = |row: &(usize, Vec<String>)| {
        let point = (value(row, rate)?, value(row, quality)?);
        ensure!(
            point.1 != 999.99,
            "line {}: 999.99 is HM's mark for a lossless frame, not a PSNR. Leave that point out",
            row.0
        );
        Ok(point)
    };
    let unit = Regex::new("(bpp|bitsperframe|bytes|[km]?bps|[km]?bit(?:s|ss|spers))$")?
        .find(&bare(&headers[rate]))
        .map(|unit| {
            let unit = unit.as_str();
            if unit.starts_with(['k', 'm']) { format!("{}bps", &unit[..1]) } else { unit.to_owned() }
        });
    Ok(CurveFile { points: rows.iter().map(point).collect::<Result<Vec<Point>>>()?, unit })
}

/// The last point or comma in a number, unless it is repeated and so separates thousands.
fn decimal_mark(cell: &str) -> Option<char> {
    let position = cell.rfind(['.', ','])?;
    let mark = char::from(cell.as_bytes()[position]);
    (cell.matches(mark).count() == 1).then_some(mark)
}

/// The file's decimal mark comes from its quality column, which never needs thousands separators.
fn number(cell: &str, decimal: Option<char>) -> Result<f64> {
    let decimal = decimal.unwrap_or('.');
    let (whole, fraction) = cell.split_once(decimal).unwrap_or((cell, ""));
    let groups: Vec<&str> = whole.split(['.', ',', ' ', '\'', '\u{2019}']).collect();
    let is_grouped = groups.len() == 1
        || (groups[0].len() <= 3 && !groups[0].starts_with('0') && groups[1..].iter().all(|group| group.len() == 3));
    ensure!(!cell.contains(|c: char| c.is_alphabetic() && c != 'e' && c != 'E'), "is not a number");
    ensure!(is_grouped, "mixes decimal points and decimal commas with the rest of the file");
    let plain = if fraction.is_empty() { groups.concat() } else { format!("{}.{fraction}", groups.concat()) };
    plain.parse().ok().filter(|value: &f64| value.is_finite()).context("is not a number")
}
