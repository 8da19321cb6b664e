//! Decides which rows of a file are the transform, or why that cannot be told.
//!
//! They are the plain rows if there are any; else the result of the file's function; else `T`; else the only matrix.
//! Any other matrix that could be meant is a reason to refuse.

use super::dialect::Dialect;
use super::scope::{FileRow, Variable};
use super::script::Script;
use super::table;
use crate::Error;
use crate::transform::SIZES;
use crate::transform::matrix::Matrix;
use crate::transform::sharing;

const ROUNDING_ERROR: f64 = 1e-12;

pub struct Choice {
    pub rows: Vec<FileRow>,
    /// The name that the file gives them.
    pub variable: Option<String>,
    /// That name, and those of all that went into it.
    pub names: Vec<String>,
}

pub fn choose(script: &Script) -> Result<Choice, Error> {
    let variables = &script.scope.variables;
    if !script.rows.is_empty() {
        return plain_rows(script);
    }
    if let Some(skipped) = script.skipped.iter().find(|skipped| !skipped.is_harmless) {
        return Err(skipped.error.clone());
    }
    let named = named(script)?;
    let is_ingredient = |variable: &Variable| named.is_some_and(|named| named.sources.contains(&variable.name));
    for variable in variables.iter().filter(|variable| variable.is_spelled_out && !is_ingredient(variable)) {
        variable.value.as_ref().map_err(Error::clone)?;
    }
    let candidates = candidates(variables);
    let Some((chosen, matrix)) = named.and_then(with_matrix).or(candidates.first().copied()) else {
        return Err(nothing_found(script));
    };
    let is_rival = |(other, its_matrix): &&(&Variable, &Matrix)| {
        !is_ingredient(other) && !differ_in_scale_only(matrix, its_matrix, ROUNDING_ERROR)
    };
    if let Some((rival, _)) = candidates.iter().find(is_rival) {
        let advice = if named.is_some() {
            "remove the one that is not meant"
        } else {
            "keep one, or build the one that is meant from the others and name it T"
        };
        let cause = format!("it holds more than one matrix: this one, and the one of line {}; {advice}", chosen.line);
        return Err(Error::at(rival.line, cause));
    }
    // Beside a value that is unknown, an array without a negative entry is more likely a table than the transform.
    let may_be_meant = |other: &&Variable| {
        let is_derived = other.has_unsupported_step && other.sources.contains(&chosen.name);
        (is_derived && script.scope.dialect != Dialect::C) || (other.value.is_err() && !has_signs(matrix))
    };
    if let Some(Variable { value: Err(error), name, .. }) =
        variables.iter().find(may_be_meant).filter(|_| named.is_none())
    {
        let cause = format!("{}. If {} is meant and not {name}, name it T", error.cause, chosen.name);
        return Err(Error { line: error.line, cause });
    }
    let variable = (!chosen.name.contains(' ')).then(|| chosen.name.clone());
    let names = chosen.sources.iter().cloned().chain(variable.clone()).collect();
    Ok(Choice { rows: as_written(matrix, chosen.line, script), variable, names })
}

fn plain_rows(script: &Script) -> Result<Choice, Error> {
    let start = script.rows[0].line;
    if let Some(skipped) = script.skipped.iter().find(|skipped| !skipped.is_title || skipped.error.line > Some(start)) {
        return Err(skipped.error.clone());
    }
    let is_in_the_way = |variable: &&Variable| variable.is_spelled_out || variable.is_array() || variable.line > start;
    if let Some(variable) = script.scope.variables.iter().find(is_in_the_way) {
        variable.value.as_ref().map_err(Error::clone)?;
        return Err(Error::at(start, format!("these numbers are no part of what line {} defines", variable.line)));
    }
    Ok(Choice {
        rows: table::without_labels(script.rows.clone(), script.first_row)?,
        variable: None,
        names: Vec::new(),
    })
}

/// The function's result or `T`, if that is a matrix. It is a error if it is unknown, since nothing may stand in for it.
fn named<'s>(script: &'s Script) -> Result<Option<&'s Variable>, Error> {
    let scope = &script.scope;
    // In `y = T*x`, the function applies the matrix.
    let applies_it = |result: &Variable| {
        !result.is_spelled_out && script.parameters.iter().any(|&name| result.sources.contains(name))
    };
    let result = script.result.and_then(|name| scope.get(name)).filter(|result| !applies_it(result));
    for variable in [result, scope.get("T")].into_iter().flatten() {
        match &variable.value {
            Err(error) => return Err(error.clone()),
            Ok(value) if value.number().is_none() && !is_diagonal(&value.matrix) => return Ok(Some(variable)),
            _ => {}
        }
    }
    Ok(None)
}

fn with_matrix(variable: &Variable) -> Option<(&Variable, &Matrix)> {
    Some((variable, &variable.value.as_ref().ok().filter(|value| value.number().is_none())?.matrix))
}

/// The arrays that are most like a transform. Scale factors, quantisation tables and permutations have no negative
/// entry, so they count only if there is nothing better.
fn candidates(variables: &[Variable]) -> Vec<(&Variable, &Matrix)> {
    let likeness = |matrix: &Matrix| {
        (matrix.height() > 1 && matrix.width() > 2, has_signs(matrix), SIZES.contains(&matrix.width()))
    };
    let mut arrays: Vec<(&Variable, &Matrix)> = variables.iter().filter_map(with_matrix).collect();
    let best = arrays.iter().map(|(_, matrix)| likeness(matrix)).max();
    arrays.retain(|(_, matrix)| Some(likeness(matrix)) == best);
    arrays
}

fn has_signs(matrix: &Matrix) -> bool {
    matrix.entries().iter().any(|&entry| entry < 0.0) && !is_diagonal(matrix)
}

pub fn is_diagonal(matrix: &Matrix) -> bool {
    let is_small = |i: usize, j: usize| i == j || matrix[i][j].abs() < ROUNDING_ERROR;
    matrix.height() > 1 && (0..matrix.height()).all(|i| (0..matrix.width()).all(|j| is_small(i, j)))
}

/// Such matrices are the same transform, since D gives each row unit length.
pub fn differ_in_scale_only(a: &Matrix, b: &Matrix, tolerance: f64) -> bool {
    let is_close = |(a, b): (&f64, &f64)| (a - b).abs() < tolerance;
    (a.height(), a.width()) == (b.height(), b.width())
        && a.normalised().entries().iter().zip(b.normalised().entries()).all(is_close)
}

/// The rows with their lines. A factor such as 1/sqrt(8) is left to D, or it would turn additions into multiplications.
fn as_written(matrix: &Matrix, line: usize, script: &Script) -> Vec<FileRow> {
    let literals = script.scope.literals.borrow();
    let of_rows = |rows: &[FileRow]| Matrix::from_fn(rows.len(), rows[0].entries.len(), |i, j| rows[i].entries[j]);
    let unscaled = literals.iter().find(|rows| differ_in_scale_only(&of_rows(rows), matrix, ROUNDING_ERROR));
    match unscaled {
        Some(rows) if sharing::integer_rows(matrix).is_none() && sharing::integer_rows(&of_rows(rows)).is_some() => {
            rows.clone()
        }
        _ => {
            let line_of = |i: usize| unscaled.map_or(line, |rows| rows[i].line);
            matrix
                .rows()
                .enumerate()
                .map(|(i, entries)| FileRow { line: line_of(i), entries: entries.to_vec() })
                .collect()
        }
    }
}

fn nothing_found(script: &Script) -> Error {
    let unknown = script.scope.variables.iter().rev().find_map(|variable| variable.value.clone().err());
    unknown.unwrap_or_else(|| Error::at(1, "no row of numbers found; give one row of the matrix on each line"))
}
