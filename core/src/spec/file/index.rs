//! Reads and assigns a part of an array, such as `T(1:4, :)` or `T[0]`.

use super::value::{Form, Value};
use crate::Error;

/// The places along one axis, counted from 0.
#[derive(Debug, Clone)]
pub enum Index {
    One(usize),
    Several(Vec<usize>),
    /// From the first up to, but without, the second; or to the end.
    Range(usize, Option<usize>),
}

/// No array is longer than this.
const MAX_PLACE: usize = 1024;

impl Index {
    fn places(&self, length: usize) -> Vec<usize> {
        match self {
            Index::One(place) => vec![*place],
            Index::Several(places) => places.clone(),
            Index::Range(start, end) => (*start..end.unwrap_or(length).min(MAX_PLACE + 1)).collect(),
        }
    }
}

/// The chosen rows and columns, and the form that they have together.
struct Part {
    rows: Vec<usize>,
    columns: Vec<usize>,
    form: Form,
}

fn part(array: &Value, indices: &[Index], is_nested: bool) -> Result<Part, Error> {
    let (height, width) = array.shape();
    let all = Index::Range(0, None);
    let first = Index::One(0);
    let (rows, columns) = match indices {
        [only] if array.has_one_index() || (!is_nested && height == 1) => (&first, only),
        [only] if !is_nested && width == 1 => (only, &first),
        [only] if is_nested && !array.is_scalar() => (only, &all),
        [Index::Several(_), Index::Several(_)] if is_nested => {
            return Err(Error::new("two lists of indices are not supported"));
        }
        [rows, columns] if !array.has_one_index() => (rows, columns),
        _ => return Err(Error::new("give one index for the rows and one for the columns")),
    };
    let form = match (rows, columns) {
        (Index::One(_), Index::One(_)) => Form::Real,
        (Index::One(_), _) | (_, Index::One(_)) if is_nested && array.form != array.computed_form() => Form::List,
        (Index::One(_), _) | (_, Index::One(_)) if is_nested => Form::Vector,
        _ => array.form,
    };
    Ok(Part { rows: rows.places(height), columns: columns.places(width), form })
}

impl Part {
    fn lies_in(&self, array: &Value) -> bool {
        let (height, width) = array.shape();
        self.rows.iter().all(|&row| row < height) && self.columns.iter().all(|&column| column < width)
    }
}

pub fn read(array: &Value, indices: &[Index], is_nested: bool) -> Result<Value, Error> {
    let part = part(array, indices, is_nested)?;
    if !part.lies_in(array) {
        return Err(Error::new("an index lies outside the array"));
    }
    let entry = |i: usize, j: usize| array.matrix[part.rows[i]][part.columns[j]];
    let chosen = Value::array(part.form, part.rows.len(), part.columns.len(), entry)?;
    Ok(if chosen.has_one_index() {
        Value { form: part.form, ..chosen.reshaped(1, chosen.matrix.entries().len())? }
    } else {
        chosen
    })
}

/// The array with `new` in that part. In MATLAB it grows as needed, and need not exist yet.
pub fn assign(array: Option<&Value>, indices: &[Index], new: &Value, is_nested: bool) -> Result<Value, Error> {
    let blank = match indices {
        [Index::One(_), _] => Value::array(Form::Table, 1, new.matrix.entries().len(), |_, _| 0.0)?,
        [_, Index::One(_)] => Value::array(Form::Table, new.matrix.entries().len(), 1, |_, _| 0.0)?,
        _ => new.map(|_| 0.0),
    };
    let old = array.unwrap_or(&blank);
    let part = part(old, indices, is_nested)?;
    if is_nested && (array.is_none() || !part.lies_in(old)) {
        return Err(Error::new("an index lies outside the array"));
    }
    let (rows, columns) = (part.rows.len(), part.columns.len());
    let new = if rows.min(columns) == 1 && new.number().is_none() { new.reshaped(rows, columns)? } else { new.clone() };
    if new.number().is_none() && new.shape() != (rows, columns) {
        return Err(Error::new(format!(
            "{rows}x{columns} places are given {}x{} entries",
            new.shape().0,
            new.shape().1
        )));
    }
    let reach =
        |places: &[usize], length: usize| places.iter().fold(length, |reach, place| reach.max(place.saturating_add(1)));
    let (height, width) = (reach(&part.rows, old.shape().0), reach(&part.columns, old.shape().1));
    let entry = |i: usize, j: usize| {
        let row = part.rows.iter().rposition(|&row| row == i);
        let column = part.columns.iter().rposition(|&column| column == j);
        match row.zip(column) {
            Some((row, column)) => new.repeated(row, column),
            None if i < old.shape().0 && j < old.shape().1 => old.matrix[i][j],
            None => 0.0,
        }
    };
    Value::array(if old.is_scalar() { Form::Table } else { old.form }, height, width, entry)
}
