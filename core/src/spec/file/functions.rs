//! The constants and functions that a matrix may be written with.

use super::dialect::{Dialect, is_c_integer_type};
use super::value::{self, Form, Value};
use crate::Error;
use crate::transform::catalogue;
use std::f64::consts::{FRAC_1_SQRT_2, PI, SQRT_2};

/// What may stand before a function's name, with a dot or two colons.
pub const MODULES: [&str; 8] = ["np", "numpy", "math", "Math", "torch", "std", "sp", "sympy"];

pub fn constant(name: &str) -> Option<f64> {
    match name {
        "pi" | "π" | "M_PI" => Some(PI),
        "M_SQRT2" => Some(SQRT_2),
        "M_SQRT1_2" => Some(FRAC_1_SQRT_2),
        _ => None,
    }
}

pub fn is_type(name: &str) -> bool {
    let base = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_');
    ["float", "double", "single", "int", "uint"].contains(&base) || is_c_integer_type(name)
}

/// Languages round differently when they convert to integers, so only a conversion that changes nothing is taken.
pub fn converted(value: &Value, to_type: &str) -> Result<Value, Error> {
    let is_real = ["float", "double", "single"].iter().any(|real| to_type.starts_with(real));
    let is_byte = to_type.contains("int8") || to_type == "char";
    let range = match (to_type.starts_with('u'), is_byte) {
        (true, true) => 0.0..=255.0,
        (true, false) => 0.0..=f64::MAX,
        (false, true) => -128.0..=127.0,
        (false, false) => f64::MIN..=f64::MAX,
    };
    let fits = value.is_whole() && value.matrix.entries().iter().all(|entry| range.contains(entry));
    if !is_type(to_type) {
        Err(Error::new(format!("the type '{to_type:.40}' is not supported")))
    } else if is_real {
        Ok(value.map(|entry| entry))
    } else if fits {
        let form = if value.is_scalar() { Form::Integer } else { value.computed_form() };
        Ok(Value { form, ..value.clone() })
    } else {
        Err(Error::new(format!("the type {to_type} cannot hold these entries, and would change them")))
    }
}

fn of_each_entry(name: &str, dialect: Dialect) -> Option<fn(f64) -> f64> {
    Some(match name {
        "sqrt" | "sqrtf" => f64::sqrt,
        "cos" | "cosf" => f64::cos,
        "sin" | "sinf" => f64::sin,
        "tan" => f64::tan,
        "abs" | "fabs" => f64::abs,
        "round" if dialect == Dialect::Python => f64::round_ties_even,
        "round" => f64::round,
        "sign" => |entry| if entry == 0.0 { 0.0 } else { entry.signum() },
        "array" | "asarray" | "matrix" | "mat" | "tensor" | "Matrix" | "copy" => |entry| entry,
        _ => return None,
    })
}

pub fn call(name: &str, arguments: &[Value], dialect: Dialect) -> Result<Value, Error> {
    if let (Some(function), [argument]) = (of_each_entry(name, dialect), arguments) {
        return Ok(argument.map(function));
    }
    let is_nested = dialect.has_nested_rows();
    match (name, arguments) {
        (_, [argument]) if is_type(name) => converted(argument, name),
        ("ones", size) => filled(size, 1.0, is_nested),
        ("zeros", size) => filled(size, 0.0, is_nested),
        ("full", [size, entry]) if entry.is_scalar() => filled(std::slice::from_ref(size), entry.repeated(0, 0), true),
        ("eye" | "identity", [size]) => {
            Value::array(Form::Table, size.count()?, size.count()?, |i, j| f64::from(i == j))
        }
        ("dctmtx", [size]) => {
            let exact = catalogue::dct(side(size)?);
            Value::array(Form::Table, exact.height(), exact.width(), |i, j| exact[i][j])
        }
        ("hadamard", [size]) => {
            Value::array(
                Form::Table,
                side(size)?,
                side(size)?,
                |i, j| if (i & j).count_ones() % 2 == 0 { 1.0 } else { -1.0 },
            )
        }
        ("blkdiag", blocks) => block_diagonal(blocks),
        ("pow" | "power", [base, exponent]) => value::entry_by_entry(base, exponent, f64::powf),
        ("multiply", [a, b]) => value::entry_by_entry(a, b, |a, b| a * b),
        ("Rational" | "Fraction", [above, below]) => value::entry_by_entry(above, below, |a, b| a / b),
        ("dot" | "matmul", [a, b]) if is_nested => value::product(a, b),
        ("transpose" | "ctranspose", [array]) => Ok(array.transposed()),
        ("fliplr", [array]) => flipped(&array.transposed()).map(|flipped| flipped.transposed()),
        ("flipud", [array]) => flipped(array),
        ("diag", [array]) => diagonal(array, is_nested),
        ("diag", entries) if dialect == Dialect::Latex => diagonal(&value::joined(entries, Form::Table)?, false),
        ("vstack", [rows]) if rows.form == Form::ListOfRows => Ok(rows.map(|entry| entry)),
        ("vertcat", parts) => value::stacked(parts, Form::Table),
        ("horzcat", parts) => value::joined(parts, Form::Table),
        ("repmat", [array, down, across]) => {
            let (rows, columns) = array.shape();
            let (rows, columns) = (rows.saturating_mul(down.count()?), columns.saturating_mul(across.count()?));
            Value::array(Form::Table, rows, columns, |i, j| array.repeated(i, j))
        }
        ("kron", [a, b]) => {
            let (rows, columns) = b.shape();
            let entry = |i: usize, j: usize| a.matrix[i / rows][j / columns] * b.repeated(i, j);
            let form = if a.has_one_index() && b.has_one_index() { Form::Vector } else { Form::Table };
            Value::array(form, a.shape().0 * rows, a.shape().1 * columns, entry)
        }
        ("reshape", [array, size @ ..]) => match sizes(size)?[..] {
            [rows, columns] if is_nested => array.reshaped(rows, columns),
            // MATLAB fills column by column.
            [rows, columns] => Ok(array.transposed().reshaped(columns, rows)?.transposed()),
            _ => Err(Error::new("reshape needs two sizes")),
        },
        _ => Err(Error::new(format!("'{name:.40}' is not supported here; write out the numbers that it gives"))),
    }
}

fn side(size: &Value) -> Result<usize, Error> {
    let side = size.count().ok().filter(|side| side.is_power_of_two() && *side <= 32);
    side.ok_or_else(|| Error::new("its size must be a power of two, up to 32"))
}

fn block_diagonal(blocks: &[Value]) -> Result<Value, Error> {
    let width = blocks.iter().map(|block| block.shape().1).sum();
    let mut left = 0;
    let widened = |block: &Value| {
        let columns = left..left + block.shape().1;
        left = columns.end;
        let entry = |i: usize, j: usize| if columns.contains(&j) { block.matrix[i][j - columns.start] } else { 0.0 };
        Value::array(Form::Table, block.shape().0, width, entry)
    };
    value::stacked(&blocks.iter().map(widened).collect::<Result<Vec<Value>, Error>>()?, Form::Table)
}

/// As separate arguments, or as one array.
fn sizes(arguments: &[Value]) -> Result<Vec<usize>, Error> {
    let entries = arguments.iter().flat_map(|argument| argument.matrix.entries());
    entries.map(|&entry| Value::scalar(Form::Real, entry).count()).collect()
}

fn filled(size: &[Value], entry: f64, is_nested: bool) -> Result<Value, Error> {
    match sizes(size)?[..] {
        [length] if is_nested => Value::array(Form::Vector, 1, length, |_, _| entry),
        [side] => Value::array(Form::Table, side, side, |_, _| entry),
        [rows, columns] => Value::array(Form::Table, rows, columns, |_, _| entry),
        _ => Err(Error::new("an array needs one or two sizes")),
    }
}

/// The last row first.
fn flipped(array: &Value) -> Result<Value, Error> {
    let (rows, columns) = array.shape();
    if array.has_one_index() {
        return Err(Error::new("only an array with two indices can be flipped"));
    }
    Value::array(Form::Table, rows, columns, |i, j| array.matrix[rows - 1 - i][j])
}

/// A row or a column becomes a diagonal matrix, and a matrix gives its diagonal.
fn diagonal(array: &Value, is_nested: bool) -> Result<Value, Error> {
    let (rows, columns) = array.shape();
    let entries = array.matrix.entries();
    if array.has_one_index() || (!is_nested && rows.min(columns) == 1) {
        Value::array(Form::Table, entries.len(), entries.len(), |i, j| if i == j { entries[i] } else { 0.0 })
    } else if is_nested {
        Value::array(Form::Vector, 1, rows.min(columns), |_, j| array.matrix[j][j])
    } else {
        Value::array(Form::Table, rows.min(columns), 1, |i, _| array.matrix[i][i])
    }
}
