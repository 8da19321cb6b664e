//! Reads a 1-D flow graph, as it is written by hand or pasted from C, MATLAB, Python or Verilog.
//!
//! `name` makes each array element one token, `statements` keeps the assignments of all that stands around them, `ports`
//! finds the inputs and the outputs, and `wires` records the graph.

mod name;
mod ports;
mod statements;
#[cfg(test)]
mod tests;
mod wires;

use super::content::{Content, FileGraph, Reading, Remarks};
use super::dialect::Dialect;
use super::fault::Fault;
use super::rows;
use super::scope::FileRow;
use super::token::{self, Kind, Token};
use crate::transform::steps::MAX_GROWTH;
use ports::Ports;
use wires::Halving;

/// Enough for 32 points at 16 additions a point, each with a shift on a line of its own.
const MAX_TOKENS: usize = 8000;

/// `None` unless the text computes with numbered values, as matrix files seldom do.
pub fn read(text: &str) -> Option<Result<Reading, Fault>> {
    let plain = token::tokenize(text, Dialect::Graph).ok()?;
    let tokens = name::with_elements(&plain);
    let is_flow = ports::has_inputs(&tokens) || ports::has_butterflies(&tokens);
    is_flow.then(|| name::check_one_direction(&plain).and_then(|()| parse(tokens)))
}

fn parse(mut tokens: Vec<Token>) -> Result<Reading, Fault> {
    tokens.dedup_by(|next, last| next.kind == Kind::LineEnd && last.kind == Kind::LineEnd);
    if let Some(token) = tokens.iter().filter(|token| token.kind != Kind::LineEnd).nth(MAX_TOKENS) {
        let cause = format!("the graph is longer than the limit of {MAX_TOKENS} names, numbers and signs");
        return Err(Fault::new(token.line, cause));
    }
    let assignments = statements::assignments(&tokens)?;
    let ports = Ports::find(&assignments)?;
    let (graph, wires::Findings { output_lines: lines, rounding }) =
        wires::record(&assignments, &ports, Halving::Exact)?;
    let matrix = graph.matrix();
    let rows: Vec<FileRow> =
        matrix.rows().zip(&lines).map(|(entries, &line)| FileRow { line, entries: entries.into() }).collect();
    rows::to_matrix(&rows)?;
    let exact = graph
        .with_shifts_joined()
        .ok_or_else(|| Fault::new(lines[0], format!("shifts in a row exceed the limit of {MAX_GROWTH} bits")))?;
    let rounding = rounding
        .map(|line| format!("line {line} rounds, with an offset or a function. That counts only under -roundF"));
    let remarks =
        Remarks { notes: ports.describe().into_iter().chain(rounding).collect(), warnings: ports.unused(&assignments) };
    let rounded = wires::record(&assignments, &ports, Halving::RoundingDown);
    let rounded = rounded.map(|(graph, _)| graph).map_err(|fault| fault.to_string());
    Ok(Reading { content: Content::Graph(FileGraph { exact, rounded }), remarks })
}
