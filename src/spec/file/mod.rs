//! Reads a transform's file: a flow graph (`flow`), or a matrix as people keep it in plain text, CSV, MATLAB, NumPy, C
//! or LaTeX.
//!
//! The text becomes tokens (`token`), those become lines (`lines`), and the lines are run as a small program
//! (`script`). Of what that defines, `choice` picks the transform. Nothing is passed over unless it is a comment, a
//! title, or a statement that the matrix does not depend on.

mod assignment;
mod choice;
mod content;
mod dialect;
mod expression;
mod fault;
mod flow;
mod functions;
mod index;
mod integers;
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
#[cfg(feature = "tools")]
pub use content::sections;
pub use content::{Content, Reading, Remarks, graph_for};
use dialect::Dialect;
use fault::Fault;
use scope::{FileRow, Scope};
use script::Script;
use std::path::Path;
use token::Token;

pub fn read(path: &Path) -> Result<Reading, Error> {
    read_text(&text::read(path)?).map_err(|error| Error::new(format!("{}: {error}", path.display())))
}

/// A file with both a flow and a matrix is that matrix. Beside a flow, scale factors and tables are no matrix.
pub fn read_text(text: &str) -> Result<Reading, Error> {
    let text = text::plain(text);
    let has_signs = |rows: Matrix| rows.height() > 1 && rows.entries().iter().any(|&entry| entry < 0.0);
    let reading = match matrix(&text) {
        Ok(content) if has_signs(content.matrix()) => Ok(content.into()),
        other => flow::read(&text).unwrap_or_else(|| other.map(Reading::from)),
    };
    reading.map_err(|fault| Error::new(fault.to_string()))
}

/// For a text that mrdct wrote, of which there is nothing to remark.
pub fn parse(text: &str) -> Result<Content, Error> {
    read_text(text).map(|reading| reading.content)
}

/// Finite numbers from memory, under the same rules as a file's.
pub fn of_rows(rows: &[Vec<f64>]) -> Result<Content, Error> {
    if rows.is_empty() {
        return Err(Error::new("a matrix needs at least one row"));
    }
    let rows: Vec<FileRow> =
        rows.iter().zip(1..).map(|(entries, line)| FileRow { line, entries: entries.clone() }).collect();
    rows::to_matrix(&rows).map(Content::from).map_err(|fault| Error::new(fault.to_string().replacen("line", "row", 1)))
}

fn matrix(text: &str) -> Result<Content, Fault> {
    let dialect = Dialect::of(text);
    let advised = |fault: Fault| match dialect.way_out().filter(|_| text.contains('=') || dialect == Dialect::Latex) {
        Some(way_out) => Fault::new(fault.line, format!("{}\n{way_out}", fault.cause)),
        None => fault,
    };
    let choice = chosen_rows(text, dialect).map_err(advised)?;
    Ok(Content::Matrix { rows: rows::written_to_matrix(&choice.rows)?, variable: choice.variable })
}

fn chosen_rows(text: &str, dialect: Dialect) -> Result<Choice, Fault> {
    let text = if dialect == Dialect::Latex { latex::rewritten(text)? } else { text.into() };
    let tokens = token::tokenize(&text, dialect)?;
    let formulas = if dialect == Dialect::Latex { latex::statements(&tokens)? } else { Vec::new() };
    let lines: Vec<&[Token]> = match dialect {
        Dialect::Latex => formulas.iter().map(Vec::as_slice).collect(),
        _ => lines::of(&tokens, dialect),
    };
    choice::choose(&Script::run(&lines, Scope::new(dialect, &text))?)
}
