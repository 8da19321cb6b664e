//! Single entries of arrays: their indices and strides, and reading and writing them.

use super::circuit::Scalar;
use super::interpreter::Interpreter;
use super::variables::{Array, Rest, Value};
use crate::Error;
use crate::spec::file::flow::name::{Name, Numbering};
use crate::spec::file::flow::syntax::{Expression, Form, Operator};
use crate::spec::file::flow::types::Type;
use crate::spec::file::language::Language;

/// One place in an array, and what the file calls it.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    array: usize,
    index: usize,
    name: Name<'a>,
}

impl<'a> Interpreter<'_, 'a> {
    pub fn append(&mut self, list: &Expression<'a>, entry: &Expression<'a>) -> Result<(), Error> {
        let name = list.variable().unwrap_or_default();
        let (value, array) = (self.scalar(entry)?, self.array_named(name)?);
        let index = self.arrays[array].length.filter(|_| self.arrays[array].is_list);
        let index = index.ok_or_else(|| self.circuit.error(format!("{name:.40} is no list of a known length")))?;
        self.arrays[array].length = Some(index + 1);
        self.write(Entry { array, index, name: Name::Numbered(self.arrays[array].family(name), index) }, value)
            .map(drop)
    }

    /// Python's `a, b = c, d`.
    pub fn unpack(&mut self, targets: &[Expression<'a>], source: Value) -> Result<(), Error> {
        let Value::Array(array) = source else { return Err(self.misuse(source)) };
        if let Some(length) = self.arrays[array].length.filter(|&length| length != targets.len()) {
            return Err(self.circuit.error(format!("{} names are given {length} values", targets.len())));
        }
        let (first, family) = (self.arrays[array].first_index(), self.arrays[array].family("the list"));
        let entries = (first..first + targets.len())
            .map(|index| self.read(Entry { array, index, name: Name::Numbered(family, index) }));
        let entries = entries.collect::<Result<Vec<Scalar>, Error>>()?;
        targets.iter().zip(entries).try_for_each(|(target, entry)| self.store(target, Value::Scalar(entry)).map(drop))
    }

    /// `x[2]`, `x(2)`, MATLAB's `x(:)` or NumPy's `x.shape[0]`.
    pub fn read_entry(&mut self, expression: &Expression<'a>) -> Result<Value, Error> {
        match &expression.form {
            Form::Call(name, indices) if matches!(indices[..], [Expression { form: Form::All, .. }]) => {
                let array = self.array_named(name)?;
                let is_row = self.arrays[array].is_row.map(|_| false);
                self.new_array(Array { is_row, ..self.arrays[array].clone() }).map(Value::Array)
            }
            Form::Index(shape, _) if matches!(shape.form, Form::Call("shape", _)) => self.evaluate(shape),
            _ => match self.entry(expression)? {
                Some(entry) => self.read(entry).map(Value::Scalar),
                None => Err(self.misuse(Value::Table)),
            },
        }
    }

    /// `None` unless the expression is a name with one pair of brackets.
    pub fn entry(&mut self, expression: &Expression<'a>) -> Result<Option<Entry<'a>>, Error> {
        let (name, numbering, indices) = match &expression.form {
            Form::Call(name, indices) => (*name, Numbering::Round, indices),
            Form::Index(array, indices) => match array.form {
                Form::Name(name) => (name, Numbering::Square, indices),
                _ => return Ok(None),
            },
            _ => return Ok(None),
        };
        let is_new = self.variables.value(name).is_none();
        let array = self.array_named(name)?;
        let not_a_function = |error: Error| match is_new && numbering == Numbering::Round {
            true => Error {
                cause: format!("{name:.40}() is no function that a graph may call. As an array, {}", error.cause),
                ..error
            },
            false => error,
        };
        if *self.arrays[array].numbering.get_or_insert(numbering) != numbering {
            return Err(self.circuit.error(format!("{name:.40} has its index in other brackets than before")));
        }
        let index =
            self.only_index(array, indices).and_then(|index| self.index(array, name, index)).map_err(not_a_function)?;
        self.arrays[array].indices.push(index);
        Ok(Some(Entry { array, index, name: Name::Numbered(self.arrays[array].family(name), index) }))
    }

    /// Of `(k)`, `(k, :)` or `(:, k)`. Rows in one line and columns in another are the two passes of a 2-D transform.
    fn only_index<'e>(&mut self, array: usize, indices: &'e [Expression<'a>]) -> Result<&'e Expression<'a>, Error> {
        let is_all = |index: &Expression| matches!(index.form, Form::All);
        let (index, takes_row) = match indices {
            [only] => return Ok(only),
            [index, all] if is_all(all) => (index, true),
            [all, index] if is_all(all) => (index, false),
            _ => return Err(self.circuit.error("it must have one index, for one 1-D pass")),
        };
        if *self.takes_rows.get_or_insert(takes_row) != takes_row || self.arrays[array].is_row == Some(takes_row) {
            let (here, elsewhere) = if takes_row { ("rows", "columns") } else { ("columns", "rows") };
            return Err(self
                .circuit
                .error(format!("this takes {here}, and other lines take {elsewhere}; keep one 1-D pass")));
        }
        Ok(index)
    }

    /// A stride that the file gives no value counts as 1.
    fn index(&mut self, array: usize, name: &str, index: &Expression<'a>) -> Result<usize, Error> {
        let factors: Vec<&Expression> = match &index.form {
            Form::Chain(first, others) if matches!(others[..], [(Operator::Multiply, _)]) => vec![first, &others[0].1],
            _ => vec![index],
        };
        let (mut stride_name, mut counts) = ("", Vec::new());
        for factor in factors {
            match factor.form {
                Form::Name(stride) if self.is_stride(stride) && stride_name.is_empty() => stride_name = stride,
                _ => {
                    let unfixed = |error: Error| Error {
                        cause: format!("the index of {name:.40} is not a fixed number: {}", error.cause),
                        ..error
                    };
                    let value = self.evaluate(factor).map_err(unfixed)?;
                    counts.push(self.count(value).map_err(unfixed)?);
                }
            }
        }
        let index: usize = counts.iter().product();
        let array = &mut self.arrays[array];
        if index != 0 && *array.stride_name.get_or_insert(stride_name) != stride_name {
            return Err(self
                .circuit
                .error(format!("the indices of {name:.40} have different strides; keep one 1-D pass")));
        }
        if counts.len() == 2 {
            array.shared_factors.get_or_insert_with(|| counts.clone()).retain(|factor| counts.contains(factor));
        }
        Ok(index)
    }

    fn is_stride(&self, name: &str) -> bool {
        self.context.strides.contains(&name) && self.variables.value(name).is_none()
    }

    fn check_bounds(&self, Entry { array, index, name }: Entry) -> Result<(), Error> {
        let array = &self.arrays[array];
        let is_beyond = array.length.is_some_and(|length| index >= length + array.first_index());
        match is_beyond || (index == 0 && self.is_in(Language::Matlab)) {
            true => Err(self.circuit.error(format!("{name} lies outside its array"))),
            false => Ok(()),
        }
    }

    fn read(&mut self, entry: Entry<'a>) -> Result<Scalar, Error> {
        self.check_bounds(entry)?;
        let array = &self.arrays[entry.array];
        let of_type = array.of_type.unwrap_or(Type::Real);
        match (array.cells.get(&entry.index), array.rest) {
            (Some(&value), _) => Ok(value),
            (None, Rest::Zeros) => Ok(self.circuit.number(0.0, of_type)),
            (None, Rest::Inputs(name)) => self.circuit.input(Name::Numbered(array.family(name), entry.index), of_type),
        }
    }

    pub fn write(&mut self, entry: Entry<'a>, value: Scalar) -> Result<Scalar, Error> {
        let array = &mut self.arrays[entry.array];
        if array.numbering == Some(Numbering::Round) {
            // MATLAB's arrays grow.
            array.length = array.length.map(|length| length.max(entry.index));
        }
        self.check_bounds(entry)?;
        let value =
            self.arrays[entry.array].of_type.map_or(Ok(value), |of_type| self.circuit.converted(value, of_type))?;
        let value = self.circuit.named(value, entry.name)?;
        self.arrays[entry.array].cells.insert(entry.index, value);
        Ok(value)
    }
}
