//! Numbers and arrays, and the arithmetic on them.

use super::dialect::Dialect;
use crate::Error;
use crate::transform::matrix::Matrix;

/// Those of a 32x32 matrix.
const MAX_ENTRIES: usize = 1024;

/// What the numbers are to the language that they were written in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// C divides two of these without a fraction.
    Integer,
    Real,
    /// One index. The matrix has one row.
    Vector,
    /// The same as a Python list, which `*` repeats and `+` joins.
    List,
    /// Two indices.
    Table,
    /// A Python list of lists.
    ListOfRows,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Value {
    pub form: Form,
    pub matrix: Matrix,
}

impl Value {
    pub fn scalar(form: Form, number: f64) -> Value {
        Value { form, matrix: Matrix::from_fn(1, 1, |_, _| number) }
    }

    pub fn array(form: Form, rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Result<Value, Error> {
        match rows.saturating_mul(columns) {
            0 => Err(Error::new("an array is empty")),
            1..=MAX_ENTRIES => Ok(Value { form, matrix: Matrix::from_fn(rows, columns, entry) }),
            _ => Err(Error::new(format!("an array is larger than the limit of {MAX_ENTRIES} entries"))),
        }
    }

    pub fn shape(&self) -> (usize, usize) {
        (self.matrix.height(), self.matrix.width())
    }

    pub fn number(&self) -> Option<f64> {
        if let [only] = self.matrix.entries() { Some(*only) } else { None }
    }

    pub fn count(&self) -> Result<usize, Error> {
        let count = self.number().filter(|number| number.fract() == 0.0 && *number >= 0.0);
        count
            .map(|count| count as usize)
            .ok_or_else(|| Error::new("a size or an index must be a whole number from 0 up"))
    }

    pub fn is_scalar(&self) -> bool {
        matches!(self.form, Form::Integer | Form::Real)
    }

    pub fn has_one_index(&self) -> bool {
        matches!(self.form, Form::Vector | Form::List)
    }

    fn is_list(&self) -> bool {
        matches!(self.form, Form::List | Form::ListOfRows)
    }

    pub fn is_whole(&self) -> bool {
        self.matrix.entries().iter().all(|entry| entry.fract() == 0.0)
    }

    /// The form of a result that is computed from this value.
    pub fn computed_form(&self) -> Form {
        match self.form {
            Form::Integer | Form::Real => Form::Real,
            Form::Vector | Form::List => Form::Vector,
            Form::Table | Form::ListOfRows => Form::Table,
        }
    }

    pub fn map(&self, function: impl Fn(f64) -> f64) -> Value {
        let (rows, columns) = self.shape();
        Value { form: self.computed_form(), matrix: Matrix::from_fn(rows, columns, |i, j| function(self.matrix[i][j])) }
    }

    pub fn transposed(&self) -> Value {
        let matrix = if self.has_one_index() { self.matrix.clone() } else { self.matrix.transposed() };
        Value { form: self.computed_form(), matrix }
    }

    /// The same entries, row by row, in another shape.
    pub fn reshaped(&self, rows: usize, columns: usize) -> Result<Value, Error> {
        let entries = self.matrix.entries();
        if rows.saturating_mul(columns) != entries.len() {
            return Err(Error::new(format!("{} entries do not make {rows} rows of {columns}", entries.len())));
        }
        Value::array(Form::Table, rows, columns, |i, j| entries[i * columns + j])
    }

    /// The entry at this place when a single row or column is repeated as far as needed.
    pub fn repeated(&self, i: usize, j: usize) -> f64 {
        self.matrix[i % self.matrix.height()][j % self.matrix.width()]
    }
}

/// One below the other.
pub fn stacked(parts: &[Value], form: Form) -> Result<Value, Error> {
    let width = parts.first().map_or(0, |first| first.matrix.width());
    if let Some(other) = parts.iter().find(|part| part.matrix.width() != width) {
        return Err(Error::new(format!("{} entries, but other rows have {width}", other.matrix.width())));
    }
    let rows: Vec<&[f64]> = parts.iter().flat_map(|part| part.matrix.rows()).collect();
    Value::array(form, rows.len(), width, |i, j| rows[i][j])
}

/// Side by side.
pub fn joined(parts: &[Value], form: Form) -> Result<Value, Error> {
    let turned: Vec<Value> = parts.iter().map(|part| Value { form, matrix: part.matrix.transposed() }).collect();
    if turned.iter().any(|part| part.matrix.width() != turned[0].matrix.width()) {
        return Err(Error::new("parts of different heights stand side by side"));
    }
    Ok(Value { form, matrix: stacked(&turned, form)?.matrix.transposed() })
}

pub fn entry_by_entry(a: &Value, b: &Value, operation: fn(f64, f64) -> f64) -> Result<Value, Error> {
    let ((a_rows, a_columns), (b_rows, b_columns)) = (a.shape(), b.shape());
    let fits = |a: usize, b: usize| a == b || a == 1 || b == 1;
    if !fits(a_rows, b_rows) || !fits(a_columns, b_columns) {
        return Err(Error::new(format!("arrays of {a_rows}x{a_columns} and {b_rows}x{b_columns} do not fit together")));
    }
    let form = if a.is_scalar() || b.computed_form() == Form::Table { b.computed_form() } else { a.computed_form() };
    let entry = |i: usize, j: usize| operation(a.repeated(i, j), b.repeated(i, j));
    Value::array(form, a_rows.max(b_rows), a_columns.max(b_columns), entry)
}

pub fn product(a: &Value, b: &Value) -> Result<Value, Error> {
    let ((rows, inner), (height, columns)) = (a.shape(), b.shape());
    if inner != height || a.has_one_index() || b.has_one_index() {
        return Err(Error::new(format!("arrays of {rows}x{inner} and {height}x{columns} cannot be multiplied")));
    }
    Value::array(Form::Table, rows, columns, |i, j| (0..inner).map(|k| a.matrix[i][k] * b.matrix[k][j]).sum())
}

/// `a operator b`, as the dialect means it.
pub fn operate(a: &Value, operator: &str, b: &Value, dialect: Dialect) -> Result<Value, Error> {
    let are_integers = a.form == Form::Integer && b.form == Form::Integer;
    let is_linear_algebra = !dialect.has_nested_rows();
    let has_scalar = a.number().is_some() || b.number().is_some();
    let result = match operator {
        "+" if a.form == Form::List && b.form == Form::List => joined(&[a.clone(), b.clone()], Form::List),
        "+" if a.is_list() && b.is_list() => stacked(&[a.clone(), b.clone()], Form::ListOfRows),
        "*" if a.form == Form::Integer && b.is_list() => repeat(b, a.count()?),
        "*" if a.is_list() && b.form == Form::Integer => repeat(a, b.count()?),
        "+" => entry_by_entry(a, b, |a, b| a + b),
        "-" => entry_by_entry(a, b, |a, b| a - b),
        "@" => product(a, b),
        "*" if is_linear_algebra && !has_scalar => product(a, b),
        "*" if !has_scalar && a.shape().1 == b.shape().0 && a.shape().1 > 1 => {
            Err(Error::new("'*' between two matrices means different things in NumPy; write @ or np.multiply"))
        }
        "*" | ".*" => entry_by_entry(a, b, |a, b| a * b),
        "/" if dialect == Dialect::C && are_integers && a.repeated(0, 0) % b.repeated(0, 0) != 0.0 => {
            Err(Error::new("C drops the fraction when it divides whole numbers; write 0.5 or 1.0/2"))
        }
        "/" if has_scalar || !is_linear_algebra => entry_by_entry(a, b, |a, b| a / b),
        "./" => entry_by_entry(a, b, |a, b| a / b),
        "^" if a.is_scalar() && b.is_scalar() && !matches!(dialect, Dialect::C | Dialect::Python) => {
            entry_by_entry(a, b, f64::powf)
        }
        ".^" | "**" => entry_by_entry(a, b, f64::powf),
        "<<" if are_integers => entry_by_entry(a, b, |a, b| a * b.exp2()),
        _ => Err(Error::new(format!("'{operator}' is not supported on these values"))),
    }?;
    let stays_integer = are_integers && result.is_whole() && (operator != "/" || dialect == Dialect::C);
    Ok(if stays_integer { Value { form: Form::Integer, ..result } } else { result })
}

fn repeat(list: &Value, times: usize) -> Result<Value, Error> {
    let (rows, columns) = list.shape();
    match list.form {
        Form::List => Value::array(list.form, 1, columns.saturating_mul(times), |i, j| list.repeated(i, j)),
        _ => Value::array(list.form, rows.saturating_mul(times), columns, |i, j| list.repeated(i, j)),
    }
}
