//! Reads a matrix as people keep it: plain, CSV, MATLAB, NumPy, C or LaTeX.
//!
//! The text becomes tokens (`token`), those become lines (`lines`), and the lines are run as a small program
//! (`script`). Of what that defines, `choice` picks the transform. Nothing is passed over unless it is a comment, a
//! title, or a statement that the matrix does not depend on.

mod assignment;
mod choice;
mod dialect;
mod expression;
mod fault;
mod functions;
mod index;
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

use super::matrix::Matrix;
use crate::{Error, text};
use dialect::Dialect;
use fault::Fault;
use scope::Scope;
use script::Script;
use std::path::Path;
use token::Token;

#[derive(Debug, Clone, PartialEq)]
pub struct MatrixFile {
    pub matrix: Matrix,
    /// The name that the file gives it.
    pub variable: Option<String>,
}

pub fn read(path: &Path) -> Result<MatrixFile, Error> {
    parse(&text::read(path)?).map_err(|fault| Error::new(format!("{}: {fault}", path.display())))
}

fn parse(text: &str) -> Result<MatrixFile, Fault> {
    let text = text::plain(text);
    let dialect = Dialect::of(&text);
    let text = if dialect == Dialect::Latex { latex::rewritten(&text)? } else { text };
    let tokens = token::tokenize(&text, dialect)?;
    let formulas = if dialect == Dialect::Latex { latex::statements(&tokens)? } else { Vec::new() };
    let lines: Vec<&[Token]> = match dialect {
        Dialect::Latex => formulas.iter().map(Vec::as_slice).collect(),
        _ => lines::of(&tokens, dialect),
    };
    let choice = choice::choose(&Script::run(&lines, Scope::new(dialect, &text))?)?;
    Ok(MatrixFile { matrix: rows::to_matrix(&choice.rows)?, variable: choice.variable })
}
