//! Reads a transform's file: a flow graph (`flow`), or a matrix as people keep it in plain text, CSV, MATLAB, NumPy, C
//! or LaTeX.
//!
//! `language` decides once what the file is written in. For a matrix, the text becomes tokens (`token`), those become
//! lines (`lines`), and the lines are run as a small program (`script`). Of what that defines, `choice` picks the
//! transform. Nothing is passed over unless it is a comment, a title, or a statement that the matrix does not depend on.

mod assignment;
mod choice;
mod content;
mod dialect;
mod expression;
mod flow;
mod functions;
mod index;
mod integers;
mod language;
mod latex;
mod lines;
mod rows;
mod scope;
mod script;
mod table;
#[cfg(test)]
mod tests;
mod token;
mod value;

use crate::transform::matrix::Matrix;
use crate::{Error, text};
use choice::Choice;
pub use content::{Content, Reading, Remarks, graph_for, sections};
use dialect::Dialect;
use language::Language;
use scope::{FileRow, Scope};
use script::Script;
use std::ffi::OsStr;
use std::path::Path;
use token::Token;

/// A matrix that is printed with four decimals still equals the flow beside it.
const PRINTING_ERROR: f64 = 1e-3;

/// `text` is what the file at `path` holds.
pub fn read(path: &Path, text: &str) -> Result<Reading, Error> {
    read_text(text, path.extension().and_then(OsStr::to_str))
        .map_err(|error| Error::new(format!("{}: {error}", path.display())))
}

pub fn read_text(text: &str, extension: Option<&str>) -> Result<Reading, Error> {
    let text = text::plain(text);
    matrix_or_flow(&text, Language::of(extension, &text)?)
}

/// For a text that mrdct wrote, of which there is nothing to remark.
pub fn parse(text: &str) -> Result<Content, Error> {
    read_text(text, None).map(|reading| reading.content)
}

fn matrix_or_flow(text: &str, language: Language) -> Result<Reading, Error> {
    // Beside a flow, scale factors and tables are no matrix.
    let is_like_a_transform = |rows: Matrix| rows.height() > 1 && rows.entries().iter().any(|&entry| entry < 0.0);
    match matrix(text, language) {
        Ok((content, choice)) if is_like_a_transform(content.matrix()) => {
            beside_any_flow(content, &choice, text, language)
        }
        other => match flow::read(text, language, &[]) {
            Err(_) if !flow::signs::is_likely(text, language) => other.map(|(content, _)| content.into()),
            outcome => outcome,
        },
    }
}

/// The matrix counts, unless the file also holds a flow that is not known to compute it.
fn beside_any_flow(matrix: Content, choice: &Choice, text: &str, language: Language) -> Result<Reading, Error> {
    let which = choice.variable.as_ref().map_or("a matrix".into(), |name| format!("the matrix {name}"));
    let (line, advice) = (choice.rows[0].line, "Keep the one that is meant");
    match flow::read(text, language, &choice.names) {
        Ok(flow) if choice::differ_in_scale_only(&flow.content.matrix(), &matrix.matrix(), PRINTING_ERROR) => {
            let note =
                "its flow computes the same rows, and is left out. Delete the matrix to count the flow as written";
            Ok(Reading { content: matrix, remarks: Remarks { notes: vec![note.into()], warnings: Vec::new() } })
        }
        Ok(_) => Err(Error::at(line, format!("the file holds {which} and a flow, and the two differ. {advice}"))),
        Err(error) if flow::signs::is_beside(text, language, &choice.names) => {
            let cause =
                format!("{}. So this flow cannot be compared with {which} of line {line}. {advice}", error.cause);
            Err(Error { cause, ..error })
        }
        Err(_) => Ok(matrix.into()),
    }
}

/// Finite numbers from memory, under the same rules as a file's.
pub fn of_rows(rows: &[Vec<f64>]) -> Result<Content, Error> {
    if rows.is_empty() {
        return Err(Error::new("a matrix needs at least one row"));
    }
    let rows: Vec<FileRow> =
        rows.iter().zip(1..).map(|(entries, line)| FileRow { line, entries: entries.clone() }).collect();
    rows::to_matrix(&rows).map(Content::from).map_err(|error| Error::new(error.to_string().replacen("line", "row", 1)))
}

fn matrix(text: &str, language: Language) -> Result<(Content, Choice), Error> {
    let dialect = Dialect::of(language, text);
    let advised = |error: Error| match text.contains('=') || dialect == Dialect::Latex {
        true => Error { cause: format!("{}\n{}", error.cause, dialect.way_out()), ..error },
        false => error,
    };
    let choice = chosen_rows(text, dialect).map_err(advised)?;
    let rows = rows::written_to_matrix(&choice.rows)?;
    Ok((Content::Matrix { rows, variable: choice.variable.clone() }, choice))
}

fn chosen_rows(text: &str, dialect: Dialect) -> Result<Choice, Error> {
    let text = if dialect == Dialect::Latex { latex::rewritten(text)? } else { text.into() };
    let tokens = token::tokenize(&text, dialect)?;
    let formulas = if dialect == Dialect::Latex { latex::statements(&tokens)? } else { Vec::new() };
    let lines: Vec<&[Token]> = match dialect {
        Dialect::Latex => formulas.iter().map(Vec::as_slice).collect(),
        _ => lines::of(&tokens, dialect),
    };
    choice::choose(&Script::run(&lines, Scope::new(dialect, &text))?)
}
