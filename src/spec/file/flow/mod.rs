//! Reads a 1-D flow graph, as it is written by hand or pasted from C, MATLAB, Python or Verilog.
//!
//! `name` makes each array element one token, `sections` finds the graph of each size, `statements` keeps the
//! assignments of all that stands around them, `ports` finds the inputs and the outputs, and `wires` records the graph.

mod name;
mod ports;
mod sections;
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
use sections::Section;
use wires::Halving;

/// Enough for 32 points at 16 additions a point, each with a shift on a line of its own.
const MAX_TOKENS: usize = 8000;

/// `None` unless the text computes with numbered values, as matrix files seldom do.
pub fn read(text: &str) -> Option<Result<Reading, Fault>> {
    let plain = token::tokenize(text, Dialect::Graph).ok()?;
    let tokens = name::with_elements(&plain);
    let is_flow = ports::has_inputs(&tokens) || ports::has_butterflies(&tokens);
    is_flow.then(|| name::check_one_direction(&plain).and_then(|()| all_sizes(&tokens)))
}

fn all_sizes(tokens: &[Token]) -> Result<Reading, Fault> {
    let sections = sections::of(tokens)?;
    if sections.is_empty() {
        return parse(tokens.into()).map(|(graph, remarks)| Reading { content: Content::Graphs(vec![graph]), remarks });
    }
    let (mut graphs, mut remarks) = (Vec::new(), Remarks::default());
    for Section { size, line, tokens } in sections {
        // A fault of the whole graph has line 1.
        let (graph, own) = parse(tokens.into()).map_err(|fault| Fault { line: fault.line.max(line), ..fault })?;
        if graph.exact.inputs() != size {
            return Err(Fault::new(line, format!("the graph after 'size {size}' has {} inputs", graph.exact.inputs())));
        }
        graphs.push(graph);
        remarks.notes.extend(own.notes.iter().map(|note| format!("size {size}: {note}")));
        remarks.warnings.extend(own.warnings.iter().map(|warning| format!("size {size}: {warning}")));
    }
    Ok(Reading { content: Content::Graphs(graphs), remarks })
}

fn parse(mut tokens: Vec<Token>) -> Result<(FileGraph, Remarks), Fault> {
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
    Ok((FileGraph { exact, rounded }, remarks))
}
