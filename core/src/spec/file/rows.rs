//! What rows must be like to make a transform.

use super::scope::FileRow;
use crate::Error;
use crate::transform::SIZES;
use crate::transform::matrix::Matrix;

/// The inverse amplifies quantisation noise by up to this ratio of singular values.
const MAX_CONDITION: f64 = 100.0;

/// Names the first row that differs from the likely width.
pub fn check_widths(rows: &[FileRow]) -> Result<(), Error> {
    let widths = || rows.iter().map(|row| row.entries.len());
    let width = widths().find(|width| SIZES.contains(width)).or(widths().next()).unwrap_or(0);
    match rows.iter().find(|row| row.entries.len() != width) {
        Some(row) => Err(Error::at(row.line, format!("{} entries, but other rows have {width}", row.entries.len()))),
        None => Ok(()),
    }
}

/// For rows from a text, where a flat list could be meant as a whole matrix.
pub fn written_to_matrix(rows: &[FileRow]) -> Result<Matrix, Error> {
    if let [FileRow { line, entries }] = rows
        && matches!(entries.len(), 16 | 32)
        && entries.iter().any(|&entry| entry < 0.0)
    {
        let advice = "put each row on a line or in brackets";
        return Err(Error::at(*line, format!("these {} entries could be one row or four; {advice}", entries.len())));
    }
    to_matrix(rows)
}

/// There is at least one row.
pub fn to_matrix(rows: &[FileRow]) -> Result<Matrix, Error> {
    check_widths(rows)?;
    let first = &rows[0];
    let width = first.entries.len();
    if !SIZES.contains(&width) {
        return Err(Error::at(first.line, format!("{width} entries, but a row has 4, 8, 16 or 32")));
    }
    if let Some(row) = rows.get(width) {
        return Err(Error::at(row.line, format!("{} rows are too many for a matrix of {width} columns", rows.len())));
    }
    if let Some(row) = rows.iter().find(|row| row.entries.iter().any(|entry| entry.abs() > 1e9)) {
        return Err(Error::at(row.line, "an entry is larger than the limit of 1e9"));
    }
    // Adding zero turns -0 into 0.
    let matrix = Matrix::from_fn(rows.len(), width, |i, j| rows[i].entries[j] + 0.0);
    let unit = matrix.normalised();
    let Some(inverse) = unit.pseudo_inverse() else {
        let dependent = (0..rows.len()).find(|&i| unit.resized(i + 1, width).pseudo_inverse().is_none()).unwrap_or(0);
        let cause = format!("the matrix is singular: row {} is zero or a combination of those above", dependent + 1);
        return Err(Error::at(rows[dependent].line, cause));
    };
    let condition = unit.spectral_norm() * inverse.spectral_norm();
    if condition > MAX_CONDITION {
        let cause = format!(
            "the matrix is badly conditioned: its rows are almost dependent \
             (condition number {condition:.0}; the limit is {MAX_CONDITION})"
        );
        return Err(Error::at(first.line, cause));
    }
    Ok(matrix)
}
