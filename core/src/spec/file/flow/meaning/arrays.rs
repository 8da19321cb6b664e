//! Whole arrays: making, naming, converting and scaling them.

use super::circuit::{Circuit, Operation, Quantity, Scalar};
use super::interpreter::Interpreter;
use super::variables::{Array, Rest, Value};
use crate::Error;
use crate::spec::file::flow::name::{Name, Numbering};
use crate::spec::file::flow::syntax::{Expression, Form, Operator};
use crate::spec::file::flow::types::Type;
use crate::spec::file::language::Language;

/// Enough for a block of 32x32, or for 32 points with a stride of 128.
const MAX_LENGTH: usize = 4096;

impl<'a> Interpreter<'_, 'a> {
    /// A name without a value stands for an array that comes from outside.
    pub fn array_named(&mut self, name: &'a str) -> Result<usize, Error> {
        match self.variables.value(name) {
            Some(Value::Array(array)) => Ok(array),
            Some(Value::Scalar(_)) => Err(self.circuit.error(format!("{name:.40} is one value, and has no entries"))),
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
    pub fn array_or_scalar(&mut self, expression: &Expression<'a>) -> Result<Value, Error> {
        match expression.form {
            Form::Name(name) if self.variables.value(name).is_none() && Name::of(name).family().is_none() => {
                self.array_named(name).map(Value::Array)
            }
            _ => self.evaluate(expression),
        }
    }

    pub fn count(&self, value: Value) -> Result<usize, Error> {
        match self.scalar_of(value)?.quantity {
            Quantity::Number(number) if number.fract() == 0.0 && (0.0..=MAX_LENGTH as f64).contains(&number) => {
                Ok(number as usize)
            }
            Quantity::Number(number) => Err(self
                .circuit
                .error(format!("an index or a size is a whole number from 0 to {MAX_LENGTH}, not {number}"))),
            Quantity::Wire(_) => Err(self.circuit.error("an index or a size must be a constant")),
        }
    }

    /// With all its entries.
    pub fn closed_array(&self, entries: Vec<Scalar>) -> Result<Array<'a>, Error> {
        if entries.len() > MAX_LENGTH {
            return Err(self.circuit.error(format!("an array is longer than the limit of {MAX_LENGTH} entries")));
        }
        let empty =
            Array { numbering: Some(self.context.lists), length: Some(entries.len()), ..Array::new(Rest::Zeros) };
        Ok(Array { cells: (empty.first_index()..).zip(entries).collect(), ..empty })
    }

    pub fn list(&mut self, rows: &[Vec<Expression<'a>>]) -> Result<Value, Error> {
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
    ) -> Result<usize, Error> {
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
    pub fn named_array(&mut self, array: usize, name: &'a str) -> Result<usize, Error> {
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
    pub fn overwrite(&mut self, target: usize, source: usize) -> Result<(), Error> {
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
        mut change: impl FnMut(&mut Circuit<'a>, Scalar) -> Result<Scalar, Error>,
    ) -> Result<Value, Error> {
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
    pub fn converted(&mut self, value: Value, of_type: Type) -> Result<Value, Error> {
        let Value::Array(array) = value else {
            return self.for_each(value, |circuit, scalar| circuit.converted(scalar, of_type));
        };
        let copy = self.new_array(Array { of_type: Some(of_type), is_list: false, ..self.arrays[array].clone() })?;
        self.overwrite(copy, array).map(|()| Value::Array(copy))
    }

    /// Python's `[0] * 8`.
    pub fn repeated(&mut self, list: usize, operator: Operator, count: Value) -> Result<Value, Error> {
        let entries: Vec<Scalar> = self.arrays[list].cells.values().copied().collect();
        let is_zero = matches!(entries[..], [Scalar { quantity: Quantity::Number(0.0), .. }]);
        if operator != Operator::Multiply || !is_zero {
            return Err(self.circuit.error("Python repeats or joins a list here, and computes nothing; use np.array"));
        }
        let length = if let Value::Length = count { None } else { Some(self.count(count)?) };
        self.new_array(Array { length, is_list: true, ..self.closed_array(Vec::new())? }).map(Value::Array)
    }

    pub fn transposed(&mut self, operand: &Expression<'a>) -> Result<Value, Error> {
        match self.array_or_scalar(operand)? {
            Value::Array(array) => {
                let is_row = self.arrays[array].is_row.map(|is_row| !is_row);
                self.new_array(Array { is_row, ..self.arrays[array].clone() }).map(Value::Array)
            }
            other => Ok(other),
        }
    }
}
