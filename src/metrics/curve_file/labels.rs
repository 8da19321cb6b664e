//! The columns of text in a table. Each tells curves apart, unless it is known to describe single encodes.

use super::header::bare;
use super::sheet::{self, Sheet};
use crate::collections::{abridged, unique};
use mrdct_core::text;

/// Headers of columns that may differ within one curve, and parts of such headers.
const OF_ONE_ENCODE: [&str; 4] = ["standardhevc", "build", "logname", "status"];
const PARTS_OF_ONE_ENCODE: [&str; 8] = ["sha256", "sha1", "md5", "hash", "date", "time", "comment", "note"];
const VALUES_SHOWN: usize = 8;

pub fn listed(values: &[&str]) -> String {
    abridged(values, VALUES_SHOWN)
}

/// Those of the rows that are kept.
pub fn among<'l>(labels: &'l [String], is_kept: &[bool]) -> Vec<&'l str> {
    labels.iter().zip(is_kept).filter(|(_, is_kept)| **is_kept).map(|(label, _)| label.as_str()).collect()
}

/// A number, or what stands for a missing one.
fn is_figure(cell: &str) -> bool {
    sheet::is_numeric(cell)
        || text::is_spreadsheet_error(cell)
        || ["", "na", "nan", "inf"].contains(&bare(cell).as_str())
}

/// Whether they differ only in numbers that are each encode's own, as `clip_q22.bin` and `clip_q27.bin` do.
pub fn name_single_encodes(labels: &[&str]) -> bool {
    let is_in_number = |c: char| c.is_ascii_digit() || c == '.';
    let words = |label: &&str| label.replace(is_in_number, "");
    let numbers = |label: &&str| {
        label.split(|c| !is_in_number(c)).filter(|number| !number.is_empty()).map(String::from).collect()
    };
    let numbers: Vec<Vec<String>> = labels.iter().map(numbers).collect();
    let is_shared_or_own =
        |place: usize| [1, labels.len()].contains(&unique(numbers.iter().map(|own| own.get(place))).len());
    unique(labels).len() == labels.len()
        && unique(labels.iter().map(words)).len() == 1
        && (0..numbers[0].len()).all(is_shared_or_own)
}

impl Sheet {
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| self.headers.iter().position(|header| bare(header) == *name))
    }

    fn filled(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().map(move |row| row.cell(column)).filter(|cell| !cell.is_empty())
    }

    /// A spreadsheet's merged cell is saved as one filled cell and empty ones below it. Only cells that `count` fill.
    fn filled_down(&self, column: usize, counts: fn(&str) -> bool) -> Vec<String> {
        let mut last = "";
        let filled = self.rows.iter().map(|row| {
            last = Some(row.cell(column)).filter(|cell| counts(cell)).unwrap_or(last);
            last.to_owned()
        });
        filled.collect()
    }

    pub fn labels(&self, column: usize) -> Vec<String> {
        self.filled_down(column, |cell| !cell.is_empty())
    }

    /// The column of the standard sequences' classes, and the class of each row. The JCT-VC's sheet has the picture
    /// size below each class.
    pub fn classes(&self) -> Option<(usize, Vec<String>)> {
        let is_class: fn(&str) -> bool = |cell| bare(cell).starts_with("class");
        match (0..self.width())
            .find(|&column| self.filled(column).next().is_some_and(|cell| is_class(cell) && cell.contains(' ')))
        {
            Some(column) => Some((column, self.filled_down(column, is_class))),
            None => self.column(&["class"]).map(|column| (column, self.labels(column))),
        }
    }

    /// Those that could tell curves apart.
    pub fn text_columns(&self) -> Vec<usize> {
        let is_text = |column: usize| {
            2 * self.filled(column).filter(|cell| is_figure(cell)).count() < self.filled(column).count()
        };
        let is_of_one_encode = |column: usize| {
            let header = bare(self.header(column));
            OF_ONE_ENCODE.contains(&header.as_str()) || PARTS_OF_ONE_ENCODE.iter().any(|part| header.contains(part))
        };
        (0..self.width()).filter(|&column| is_text(column) && !is_of_one_encode(column)).collect()
    }
}
