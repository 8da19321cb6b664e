//! A table of text cells, as a spreadsheet, a script or HM saved it.

use super::header::{self, bare};
use anyhow::{Context, Result, ensure};
use mrdct_core::text;

const SEPARATORS: [u8; 5] = *b"\t;,| ";
/// Titles and headers are looked for in so many lines.
const TOP: usize = 50;

#[derive(Default, PartialEq)]
pub struct Sheet {
    /// Empty if the file has none.
    pub headers: Vec<String>,
    pub rows: Vec<SheetRow>,
}

#[derive(Clone, PartialEq)]
pub struct SheetRow {
    /// Such as "line 3".
    pub place: String,
    pub cells: Vec<String>,
}

impl SheetRow {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

fn cells(line: &str, separator: u8) -> Vec<String> {
    let line =
        if separator == b' ' { line.split_whitespace().collect::<Vec<&str>>().join(" ") } else { line.to_owned() };
    let mut reader = csv::ReaderBuilder::new().delimiter(separator).has_headers(false).from_reader(line.as_bytes());
    let record = reader.records().next().and_then(Result::ok).unwrap_or_default();
    let mut cells: Vec<String> = Vec::new();
    for cell in record.iter().map(|cell| cell.trim().trim_matches('"')) {
        match cells.last_mut() {
            // A unit in brackets belongs to the word before it.
            Some(word) if separator == b' ' && cell.starts_with(['(', '[']) => *word = format!("{word} {cell}"),
            _ => cells.push(cell.into()),
        }
    }
    cells
}

/// HM's summary has two words above its first column, and a bar above the letter that names the kind of slices.
fn with_plain_hm_header(line: &str) -> String {
    match line.split_once("Total Frames").and_then(|(_, rest)| rest.split_once('|')) {
        Some((_, rest)) => format!("Frames Slices {}", rest.split_whitespace().collect::<Vec<&str>>().join(" ")),
        None => line.trim_start_matches("Average:").to_owned(),
    }
}

fn is_blank(line: &str) -> bool {
    bare(text::without_comment(line, &["#"])).is_empty()
}

pub fn is_numeric(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit()) && !cell.contains(|c: char| c.is_alphabetic() && c != 'e' && c != 'E')
}

impl Sheet {
    /// `fits` tells whether a line's cells name the wanted columns.
    pub fn parse(text: &str, fits: impl Fn(&[String]) -> bool) -> Result<Sheet> {
        let lines: Vec<String> = text.lines().map(with_plain_hm_header).collect();
        let (start, separator, headers) = match named_header(&lines, fits) {
            Some((index, separator)) => (index + 1, separator, cells(lines[index].trim_start_matches('#'), separator)),
            None => first_numbers(&lines)?,
        };
        let mut sheet = Sheet { headers, rows: Vec::new() };
        for (index, line) in lines.iter().enumerate().skip(start).filter(|(_, line)| !is_blank(line)) {
            let cells = cells(line, separator);
            if cells == sheet.headers {
                continue;
            }
            let width = if sheet.headers.is_empty() && sheet.rows.is_empty() { cells.len() } else { sheet.width() };
            let has_extra = cells.iter().skip(width).any(|cell| !cell.is_empty());
            ensure!(
                !has_extra && (separator != b' ' || cells.len() == width),
                "line {}: {} cells in a table of {width} columns; quote numbers that hold the separator",
                index + 1,
                cells.len()
            );
            sheet.rows.push(SheetRow { place: format!("line {}", index + 1), cells });
        }
        Ok(sheet)
    }

    pub fn width(&self) -> usize {
        if self.headers.is_empty() { self.rows.first().map_or(0, |row| row.cells.len()) } else { self.headers.len() }
    }

    pub fn header(&self, column: usize) -> &str {
        self.headers.get(column).map_or("", String::as_str)
    }

    /// "column 2" or "column 2 (kbps)".
    pub fn describe(&self, column: usize) -> String {
        match self.header(column) {
            "" => format!("column {}", column + 1),
            header => format!("column {} ({header:.40})", column + 1),
        }
    }

    /// `marks` are the columns that show the file's decimal mark, best first.
    pub fn numbers(&self, column: usize, marks: &[usize]) -> Result<Vec<f64>> {
        let mut cells = marks.iter().flat_map(|&column| self.rows.iter().map(move |row| row.cell(column)));
        let decimal = cells.find_map(decimal_mark).unwrap_or('.');
        let value = |row: &SheetRow| {
            let cell = row.cell(column);
            number(cell, decimal).with_context(|| format!("{}, {}: '{cell:.40}'", row.place, self.describe(column)))
        };
        self.rows.iter().map(value).collect()
    }
}

/// The line and the separator. A title can mention rate and PSNR too, so the header is the one that numbers follow.
fn named_header(lines: &[String], fits: impl Fn(&[String]) -> bool) -> Option<(usize, u8)> {
    let all = (0..lines.len().min(TOP)).flat_map(|index| SEPARATORS.map(|separator| (index, separator)));
    let candidates: Vec<(usize, u8)> =
        all.filter(|&(index, separator)| fits(&cells(lines[index].trim_start_matches('#'), separator))).collect();
    let has_numbers_next = |&&(index, separator): &&(usize, u8)| {
        let next = lines[index + 1..].iter().find(|line| !is_blank(line));
        next.is_some_and(|line| cells(line, separator).iter().filter(|cell| is_numeric(cell)).count() > 1)
    };
    let best = candidates.iter().filter(has_numbers_next).min_by_key(|(index, separator)| (*separator == b' ', *index));
    best.or(candidates.first()).copied()
}

/// The first line with two numbers, its separator, and the line above it if that has a word for each column.
fn first_numbers(lines: &[String]) -> Result<(usize, u8, Vec<String>)> {
    let has_numbers = |line: &str, separator: u8| {
        let cells = cells(line, separator);
        let numbers =
            cells.iter().filter(|cell| is_numeric(cell) && (separator != b',' || !cell.contains(' '))).count();
        numbers > 1 && 2 * numbers >= cells.iter().filter(|cell| !cell.is_empty()).count()
    };
    // "9487,76 40,037" has spaces between its numbers, and "9487.76, 40.037" commas.
    let separator_of = |line: &str| {
        let has_decimal_commas = !line.contains(['.', '"']) && !line.contains(", ") && line.trim().contains(' ');
        SEPARATORS
            .into_iter()
            .find(|&separator| has_numbers(line, separator) && !(separator == b',' && has_decimal_commas))
    };
    let filled = || lines.iter().enumerate().filter(|(_, line)| !is_blank(line));
    let found = filled().take(TOP).find_map(|(index, line)| Some((index, separator_of(line)?)));
    let (start, separator) = found.context("no row with a rate and a quality was found")?;
    let Some((above, line)) = filled().take_while(|(index, _)| *index < start).last() else {
        return Ok((start, separator, Vec::new()));
    };
    let words = cells(line, separator);
    let is_as_wide = words.len() == cells(&lines[start], separator).len();
    // A row with a slip in it must not pass for a header.
    ensure!(
        !is_as_wide || !words.iter().any(|word| is_numeric(word)),
        "line {}: it is neither a header nor a row of numbers",
        above + 1
    );
    let is_header = is_as_wide && (separator != b' ' || words.iter().any(|word| header::is_usual(word)));
    Ok((start, separator, if is_header { words } else { Vec::new() }))
}

/// The last point or comma in a number, unless it is repeated and so separates thousands.
fn decimal_mark(cell: &str) -> Option<char> {
    let position = cell.rfind(['.', ','])?;
    let mark = char::from(cell.as_bytes()[position]);
    (cell.matches(mark).count() == 1).then_some(mark)
}

/// The file's decimal mark comes from its quality column, which never needs thousands separators.
fn number(cell: &str, decimal: char) -> Result<f64> {
    let (whole, fraction) = cell.split_once(decimal).unwrap_or((cell, ""));
    let groups: Vec<&str> = whole.split(['.', ',', ' ', '\'', '\u{2019}']).collect();
    let is_grouped = groups.len() == 1
        || (groups[0].len() <= 3 && !groups[0].starts_with('0') && groups[1..].iter().all(|group| group.len() == 3));
    ensure!(!cell.contains(|c: char| c.is_alphabetic() && c != 'e' && c != 'E'), "is not a number");
    ensure!(is_grouped, "mixes decimal points and decimal commas with the rest of the file");
    let plain = if fraction.is_empty() { groups.concat() } else { format!("{}.{fraction}", groups.concat()) };
    plain.parse().ok().filter(|value: &f64| value.is_finite()).context("is not a number")
}
