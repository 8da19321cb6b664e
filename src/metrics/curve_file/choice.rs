//! Of several transforms, configurations or layers in a table, the user chooses one.

use super::labels::{among, listed};
use super::sheet::Sheet;
use crate::collections::unique;
use anyhow::{Result, bail, ensure};

pub const SEQUENCE_COLUMN: &str = "--sequence-column";
pub const TRANSFORM_COLUMN: &str = "--transform-column";

/// Which rows the user means, and the columns that name them: by header, or by number from 1.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Choice<'a> {
    pub transform: Option<&'a str>,
    pub config: Option<&'a str>,
    pub layer: Option<&'a str>,
    pub sequence_column: Option<&'a str>,
    pub transform_column: Option<&'a str>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Question {
    Config,
    Layer,
    Transform,
}

impl Question {
    pub const ALL: [Question; 3] = [Question::Config, Question::Layer, Question::Transform];

    pub fn flag(self) -> &'static str {
        ["--config", "--layer", "--transform"][self as usize]
    }

    pub fn headers(self) -> &'static [&'static str] {
        match self {
            Question::Config => &["config", "configuration"],
            Question::Layer => &["layer", "layerid"],
            Question::Transform => &["transform", "codec", "encoder", "method"],
        }
    }
}

impl<'a> Choice<'a> {
    pub fn answer(&self, question: Question) -> Option<&'a str> {
        [self.config, self.layer, self.transform][question as usize]
    }

    /// The column that the user names; else the one with the usual header; but before that, the only column of text
    /// that holds the user's answer. `None` if there is none, or it is empty.
    pub fn column(&self, question: Question, sheet: &Sheet) -> Result<Option<usize>> {
        if let Some(name) = self.transform_column.filter(|_| question == Question::Transform) {
            return sheet.chosen(name, TRANSFORM_COLUMN).map(Some);
        }
        let holds = |column: usize, is_it: &dyn Fn(&str) -> bool| sheet.rows.iter().any(|row| is_it(row.cell(column)));
        let usual = question.headers().iter().filter_map(|header| sheet.column(&[header]));
        let usual: Vec<usize> = usual.filter(|&column| holds(column, &|cell| !cell.is_empty())).collect();
        let Some(answer) = self.answer(question) else {
            let varies = |column: &&usize| unique(sheet.labels(**column)).len() > 1;
            return Ok(usual.iter().find(varies).or(usual.first()).copied());
        };
        let has_answer = |column: &usize| holds(*column, &|cell| cell == answer);
        let others: Vec<usize> = sheet.text_columns().into_iter().filter(has_answer).collect();
        match (usual.iter().copied().find(has_answer), &others[..]) {
            (None, &[first, second, ..]) => {
                let [first, second] = [first, second].map(|column| sheet.describe(column));
                bail!("both {first} and {second} hold '{answer}'. Name the transforms' column with {TRANSFORM_COLUMN}")
            }
            (found, _) => Ok(found.or(others.first().copied()).or(usual.first().copied())),
        }
    }

    /// Takes the rows that the answer to this question excludes out of `is_kept`. Returns the column, if it has one.
    pub fn apply(&self, question: Question, sheet: &Sheet, is_kept: &mut [bool]) -> Result<Option<usize>> {
        let Some(column) = self.column(question, sheet)? else { return Ok(None) };
        let labels = sheet.labels(column);
        let values = unique(among(&labels, is_kept));
        let header = Some(sheet.header(column)).filter(|header| !header.is_empty()).unwrap_or("name");
        let (flag, listed) = (question.flag(), listed(&values));
        match self.answer(question) {
            None => ensure!(
                values.len() < 2,
                "it holds more than one curve: which {header}, of {listed}? Choose with {flag}"
            ),
            Some(answer) => {
                ensure!(values.contains(&answer), "it has no {header} '{answer}' for {flag}, only {listed}");
                is_kept.iter_mut().zip(&labels).for_each(|(is_kept, label)| *is_kept &= label == answer);
            }
        }
        Ok(Some(column))
    }
}
