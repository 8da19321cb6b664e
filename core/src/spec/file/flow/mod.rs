//! Reads a 1-D flow graph, as it is written by hand or pasted from C, MATLAB, Python or Verilog.
//!
//! `sections` finds the graph of each size. The `grammar` of its language turns it into `syntax`, and `meaning` turns
//! that into a circuit. `ports` finds the inputs and the outputs, and `wires` records the graph.

mod grammar;
mod meaning;
mod name;
mod ports;
mod sections;
pub mod signs;
mod syntax;
#[cfg(test)]
mod tests;
mod types;
mod wires;

use super::content::{Content, FileGraph, Reading, Remarks};
use super::language::Language;
use super::scope::FileRow;
use super::token::Token;
use super::{choice, rows};
use crate::Error;
use crate::transform::steps::MAX_GROWTH;
use crate::transform::{points, size_name};
use grammar::lexer;
use meaning::circuit::{Flow, Scalar};
use meaning::interpreter::{self, Context};
use name::Numbering;
use ports::Ports;
use sections::Section;
use wires::Halving;

/// `matrix_names` are those of a matrix that the file also holds.
pub fn read(text: &str, language: Language, matrix_names: &[String]) -> Result<Reading, Error> {
    let tokens = &lexer::tokenize(text, language)?;
    let parse = |tokens: &[Token]| one_size(tokens, language, matrix_names);
    let sections = sections::of(tokens)?;
    if sections.is_empty() {
        return parse(tokens).map(|(graph, remarks)| Reading { content: Content::Graphs(vec![graph]), remarks });
    }
    let (mut graphs, mut remarks) = (Vec::new(), Remarks::default());
    for Section { size, line, tokens } in sections {
        // A error of the whole graph has line 1.
        let (graph, own) = parse(tokens).map_err(|error| Error { line: error.line.max(Some(line)), ..error })?;
        let inputs = graph.exact.inputs();
        if inputs != points(size) {
            return Err(Error::at(line, format!("the graph after 'size {}' has {inputs} inputs", size_name(size))));
        }
        graphs.push(FileGraph { size, ..graph });
        let size = size_name(size);
        remarks.notes.extend(own.notes.iter().map(|note| format!("size {size}: {note}")));
        remarks.warnings.extend(own.warnings.iter().map(|warning| format!("size {size}: {warning}")));
    }
    Ok(Reading { content: Content::Graphs(graphs), remarks })
}

fn flow<'a>(tokens: &[Token<'a>], language: Language, matrix_names: &[String]) -> Result<Flow<'a>, Error> {
    let (program, lists) = match language {
        Language::Verilog => return meaning::nets::connect(&grammar::verilog::module(tokens)?),
        Language::C => (grammar::c::program(tokens)?, Numbering::Square),
        Language::Python => (grammar::python::program(tokens)?, Numbering::Square),
        Language::Matlab => (grammar::matlab::program(tokens)?, Numbering::Round),
        Language::Plain => (grammar::plain::program(tokens)?, signs::list_numbering(tokens)),
    };
    interpreter::run(&program, Context { language, lists, strides: signs::stride_names(tokens), matrix_names })
}

fn one_size(tokens: &[Token], language: Language, matrix_names: &[String]) -> Result<(FileGraph, Remarks), Error> {
    let mut flow = flow(tokens, language, matrix_names)?;
    let ports = Ports::find(&mut flow)?;
    let (graph, offset_lines) = wires::record(&flow.circuit, &ports, Halving::Exact)?;
    let matrix = graph.matrix();
    let row = |(entries, (_, output)): (&[f64], &(_, Scalar))| FileRow { line: output.line, entries: entries.into() };
    let rows: Vec<FileRow> = matrix.rows().zip(&ports.outputs).map(row).collect();
    rows::to_matrix(&rows)?;
    if ports.are_chosen && !ports.are_usual() && choice::is_diagonal(&matrix) {
        let cause =
            format!("{}, but these only give the inputs back. Keep only the forward transform", ports.describe());
        return Err(Error::at(rows[0].line, cause));
    }
    let exact = graph
        .with_shifts_joined()
        .ok_or_else(|| Error::at(rows[0].line, format!("shifts in a row exceed the limit of {MAX_GROWTH} bits")))?;
    let rounded = wires::record(&flow.circuit, &ports, Halving::RoundingDown);
    let rounded = rounded.map(|(graph, _)| graph);

    for line in offset_lines {
        flow.circuit.line = line;
        flow.circuit.note("a constant is added to round. That counts only under -roundF");
    }
    let mut remarks = flow.circuit.remarks();
    remarks.warnings.extend(ports.unused(&flow));
    if language != Language::Plain || !ports.are_usual() {
        remarks.notes.insert(0, format!("read as {language}: {}", ports.describe()));
    }
    Ok((FileGraph { size: exact.inputs(), exact, rounded }, remarks))
}
