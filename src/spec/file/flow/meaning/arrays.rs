//! The arrays of a program: making them, their indices, and their entries.

use super::circuit::{Circuit, Operation, Quantity, Scalar};
use super::interpreter::Interpreter;
use super::variables::{Array, Rest, Value};
use crate::spec::file::fault::Fault;
use crate::spec::file::flow::name::{Name, Numbering};
use crate::spec::file::flow::syntax::{Expression, Form, Operator};
use crate::spec::file::flow::types::Type;
use crate::spec::file::language::Language;

/// Enough for a block of 32x32, or for 32 points with a stride of 128.
const MAX_LENGTH: usize = 4096;

/// One place in an array, and what the file calls it.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    array: usize,
    index: usize,
    name: Name<'a>,
}

impl<'a> Interpreter<'_, 'a> {
    /// A name without a value stands for an array that comes from outside.
    pub fn array_named(&mut self, name: &'a str) -> Result<usize, Fault> {
        match self.variables.value(name) {
            Some(Value::Array(array)) => Ok(array),
            Some(Value::Scalar(_)) => Err(self.circuit.fault(format!("{name:.40} is one value, and has no entries"))),
            Some(other) => Err(self.misuse(other)),
            None => {
                let variable = self.variable(name);
                let array = self.new_array(Array {
                    of_type: self.variables.all[variable].of_type,
                    ..Array::new(Rest::Inputs(name))
                })?;
                self.variables.all[variable].value = Some(Value::Array(array));
                Ok(array)
            }
        }
    }

    /// Where an array may stand.
    pub fn array_or_scalar(&mut self, expression: &Expression<'a>) -> Result<Value, Fault> {
        match expression.form {
            Form::Name(name) if self.variables.value(name).is_none() && Name::of(name).family().is_none() => {
                self.array_named(name).map(Value::Array)
            }
            _ => self.evaluate(expression),
        }
    }

    pub fn count(&self, value: Value) -> Result<usize, Fault> {
        match self.scalar_of(value)?.quantity {
            Quantity::Number(number) if number.fract() == 0.0 && (0.0..=MAX_LENGTH as f64).contains(&number) => {
                Ok(number as usize)
            }
            Quantity::Number(number) => Err(self
                .circuit
                .fault(format!("an index or a size is a whole number from 0 to {MAX_LENGTH}, not {number}"))),
            Quantity::Wire(_) => Err(self.circuit.fault("an index or a size must be a constant")),
        }
    }

    /// With all its entries.
    pub fn closed_array(&self, entries: Vec<Scalar>) -> Result<Array<'a>, Fault> {
        if entries.len() > MAX_LENGTH {
            return Err(self.circuit.fault(format!("an array is longer than the limit of {MAX_LENGTH} entries")));
        }
        let empty =
            Array { numbering: Some(self.context.lists), length: Some(entries.len()), ..Array::new(Rest::Zeros) };
        Ok(Array { cells: (empty.first_index()..).zip(entries).collect(), ..empty })
    }

    pub fn list(&mut self, rows: &[Vec<Expression<'a>>]) -> Result<Value, Fault> {
        let mut entries = Vec::new();
        let mut is_table = rows.len() > 1 && rows.iter().any(|row| row.len() > 1);
        for entry in rows.iter().flatten() {
            match self.evaluate(entry)? {
                Value::Scalar(scalar) => entries.push(scalar),
                _ if matches!(entry.form, Form::List(_)) => is_table = true,
                other => return Err(self.misuse(other)),
            }
        }
        if is_table {
            return Ok(Value::Table);
        }
        // One integer among MATLAB's entries makes integers of them all.
        let of_type = entries.iter().map(|entry| entry.of_type).find(|&of_type| of_type != Type::Real);
        let is_row = (!self.is_in(Language::Python)).then_some(rows.len() == 1);
        let list =
            self.new_array(Array { is_list: self.is_in(Language::Python), is_row, ..self.closed_array(entries)? })?;
        match of_type.filter(|_| self.is_in(Language::Matlab)) {
            Some(of_type) => self.converted(Value::Array(list), of_type),
            None => Ok(Value::Array(list)),
        }
    }

    /// `int t[4] = {a, b}`, or a pointer to another array.
    pub fn declared_array(
        &mut self,
        name: &'a str,
        of_type: Option<Type>,
        length: Option<&Expression<'a>>,
        source: Option<Value>,
    ) -> Result<usize, Fault> {
        // A length that another file defines is no obstacle.
        let length = length.and_then(|length| self.evaluate(length).and_then(|length| self.count(length)).ok());
        match source {
            None => self.new_array(Array { of_type, length, ..Array::new(Rest::Inputs(name)) }),
            Some(Value::Array(list)) if self.arrays[list].is_row.take().is_some() => {
                self.arrays[list].length = length.max(self.arrays[list].length);
                self.arrays[list].of_type = of_type;
                self.overwrite(list, list)?;
                self.named_array(list, name)
            }
            Some(Value::Array(array)) => Ok(array),
            Some(other) => Err(self.misuse(other)),
        }
    }

    /// The array that an assignment gives `name`. MATLAB copies it.
    pub fn named_array(&mut self, array: usize, name: &'a str) -> Result<usize, Fault> {
        let is_copied = self.is_in(Language::Matlab) || self.arrays[array].numbering == Some(Numbering::Round);
        let array = if is_copied { self.new_array(self.arrays[array].clone())? } else { array };
        let family = self.arrays[array].family(name);
        let line = self.circuit.line;
        for (&index, cell) in &mut self.arrays[array].cells {
            let is_named = |wire: usize| matches!(self.circuit.steps[wire].operation, Operation::Named(_, known) if known == Name::Numbered(family, index));
            if !matches!(cell.quantity, Quantity::Wire(wire) if is_named(wire)) {
                self.circuit.line = cell.line.max(line);
                *cell = self.circuit.named(*cell, Name::Numbered(family, index))?;
            }
        }
        Ok(array)
    }

    /// Stores all entries of `source`, in the type of `target`.
    pub fn overwrite(&mut self, target: usize, source: usize) -> Result<(), Fault> {
        for (index, value) in self.arrays[source].cells.clone() {
            let value =
                self.arrays[target].of_type.map_or(Ok(value), |of_type| self.circuit.converted(value, of_type))?;
            self.arrays[target].cells.insert(index, value);
        }
        Ok(())
    }

    /// `change` must turn zero into zero.
    pub fn for_each(
        &mut self,
        value: Value,
        mut change: impl FnMut(&mut Circuit<'a>, Scalar) -> Result<Scalar, Fault>,
    ) -> Result<Value, Fault> {
        match value {
            Value::Scalar(scalar) => change(&mut self.circuit, scalar).map(Value::Scalar),
            Value::Array(array) if self.arrays[array].rest == Rest::Zeros && !self.is_in(Language::C) => {
                let mut changed = Array { is_list: false, ..self.arrays[array].clone() };
                for cell in changed.cells.values_mut() {
                    *cell = change(&mut self.circuit, *cell)?;
                    changed.of_type = changed.of_type.filter(|_| cell.of_type != Type::Real);
                }
                self.new_array(changed).map(Value::Array)
            }
            other => Err(self.misuse(other)),
        }
    }

    /// A scalar in the new type, or a copy of an array.
    pub fn converted(&mut self, value: Value, of_type: Type) -> Result<Value, Fault> {
        let Value::Array(array) = value else {
            return self.for_each(value, |circuit, scalar| circuit.converted(scalar, of_type));
        };
        let copy = self.new_array(Array { of_type: Some(of_type), is_list: false, ..self.arrays[array].clone() })?;
        self.overwrite(copy, array).map(|()| Value::Array(copy))
    }

    /// Python's `[0] * 8`.
    pub fn repeated(&mut self, list: usize, operator: Operator, count: Value) -> Result<Value, Fault> {
        let entries: Vec<Scalar> = self.arrays[list].cells.values().copied().collect();
        let is_zero = matches!(entries[..], [Scalar { quantity: Quantity::Number(0.0), .. }]);
        if operator != Operator::Multiply || !is_zero {
            return Err(self.circuit.fault("Python repeats or joins a list here, and computes nothing; use np.array"));
        }
        let length = if let Value::Length = count { None } else { Some(self.count(count)?) };
        self.new_array(Array { length, is_list: true, ..self.closed_array(Vec::new())? }).map(Value::Array)
    }

    pub fn append(&mut self, list: &Expression<'a>, entry: &Expression<'a>) -> Result<(), Fault> {
        let name = list.variable().unwrap_or_default();
        let (value, array) = (self.scalar(entry)?, self.array_named(name)?);
        let index = self.arrays[array].length.filter(|_| self.arrays[array].is_list);
        let index = index.ok_or_else(|| self.circuit.fault(format!("{name:.40} is no list of a known length")))?;
        self.arrays[array].length = Some(index + 1);
        self.write(Entry { array, index, name: Name::Numbered(self.arrays[array].family(name), index) }, value)
            .map(drop)
    }

    pub fn transposed(&mut self, operand: &Expression<'a>) -> Result<Value, Fault> {
        match self.array_or_scalar(operand)? {
            Value::Array(array) => {
                let is_row = self.arrays[array].is_row.map(|is_row| !is_row);
                self.new_array(Array { is_row, ..self.arrays[array].clone() }).map(Value::Array)
            }
            other => Ok(other),
        }
    }

    /// Python's `a, b = c, d`.
    pub fn unpack(&mut self, targets: &[Expression<'a>], source: Value) -> Result<(), Fault> {
        let Value::Array(array) = source else { return Err(self.misuse(source)) };
        if let Some(length) = self.arrays[array].length.filter(|&length| length != targets.len()) {
            return Err(self.circuit.fault(format!("{} names are given {length} values", targets.len())));
        }
        let (first, family) = (self.arrays[array].first_index(), self.arrays[array].family("the list"));
        let entries = (first..first + targets.len())
            .map(|index| self.read(Entry { array, index, name: Name::Numbered(family, index) }));
        let entries = entries.collect::<Result<Vec<Scalar>, Fault>>()?;
        targets.iter().zip(entries).try_for_each(|(target, entry)| self.store(target, Value::Scalar(entry)).map(drop))
    }

    /// `x[2]`, `x(2)`, MATLAB's `x(:)` or NumPy's `x.shape[0]`.
    pub fn read_entry(&mut self, expression: &Expression<'a>) -> Result<Value, Fault> {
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
    pub fn entry(&mut self, expression: &Expression<'a>) -> Result<Option<Entry<'a>>, Fault> {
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
        let not_a_function = |fault: Fault| match is_new && numbering == Numbering::Round {
            true => Fault::new(
                fault.line,
                format!("{name:.40}() is no function that a graph may call. As an array, {}", fault.cause),
            ),
            false => fault,
        };
        if *self.arrays[array].numbering.get_or_insert(numbering) != numbering {
            return Err(self.circuit.fault(format!("{name:.40} has its index in other brackets than before")));
        }
        let index =
            self.only_index(array, indices).and_then(|index| self.index(array, name, index)).map_err(not_a_function)?;
        self.arrays[array].indices.push(index);
        Ok(Some(Entry { array, index, name: Name::Numbered(self.arrays[array].family(name), index) }))
    }

    /// Of `(k)`, `(k, :)` or `(:, k)`. Rows in one line and columns in another are the two passes of a 2-D transform.
    fn only_index<'e>(&mut self, array: usize, indices: &'e [Expression<'a>]) -> Result<&'e Expression<'a>, Fault> {
        let is_all = |index: &Expression| matches!(index.form, Form::All);
        let (index, takes_row) = match indices {
            [only] => return Ok(only),
            [index, all] if is_all(all) => (index, true),
            [all, index] if is_all(all) => (index, false),
            _ => return Err(self.circuit.fault("it must have one index, for one 1-D pass")),
        };
        if *self.takes_rows.get_or_insert(takes_row) != takes_row || self.arrays[array].is_row == Some(takes_row) {
            let (here, elsewhere) = if takes_row { ("rows", "columns") } else { ("columns", "rows") };
            return Err(self
                .circuit
                .fault(format!("this takes {here}, and other lines take {elsewhere}; keep one 1-D pass")));
        }
        Ok(index)
    }

    /// A stride that the file gives no value counts as 1.
    fn index(&mut self, array: usize, name: &str, index: &Expression<'a>) -> Result<usize, Fault> {
        let factors: Vec<&Expression> = match &index.form {
            Form::Chain(first, others) if matches!(others[..], [(Operator::Multiply, _)]) => vec![first, &others[0].1],
            _ => vec![index],
        };
        let (mut stride_name, mut counts) = ("", Vec::new());
        for factor in factors {
            match factor.form {
                Form::Name(stride) if self.is_stride(stride) && stride_name.is_empty() => stride_name = stride,
                _ => {
                    let unfixed = |fault: Fault| {
                        Fault::new(
                            fault.line,
                            format!("the index of {name:.40} is not a fixed number: {}", fault.cause),
                        )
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
                .fault(format!("the indices of {name:.40} have different strides; keep one 1-D pass")));
        }
        if counts.len() == 2 {
            array.shared_factors.get_or_insert_with(|| counts.clone()).retain(|factor| counts.contains(factor));
        }
        Ok(index)
    }

    fn is_stride(&self, name: &str) -> bool {
        self.context.strides.contains(&name) && self.variables.value(name).is_none()
    }

    fn check_bounds(&self, Entry { array, index, name }: Entry) -> Result<(), Fault> {
        let array = &self.arrays[array];
        let is_beyond = array.length.is_some_and(|length| index >= length + array.first_index());
        match is_beyond || (index == 0 && self.is_in(Language::Matlab)) {
            true => Err(self.circuit.fault(format!("{name} lies outside its array"))),
            false => Ok(()),
        }
    }

    fn read(&mut self, entry: Entry<'a>) -> Result<Scalar, Fault> {
        self.check_bounds(entry)?;
        let array = &self.arrays[entry.array];
        let of_type = array.of_type.unwrap_or(Type::Real);
        match (array.cells.get(&entry.index), array.rest) {
            (Some(&value), _) => Ok(value),
            (None, Rest::Zeros) => Ok(self.circuit.number(0.0, of_type)),
            (None, Rest::Inputs(name)) => self.circuit.input(Name::Numbered(array.family(name), entry.index), of_type),
        }
    }

    pub fn write(&mut self, entry: Entry<'a>, value: Scalar) -> Result<Scalar, Fault> {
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
