//! The value of an expression in a running program.

use super::circuit::{Circuit, Scalar};
use super::interpreter::Interpreter;
use super::variables::{Origin, Rest, Value};
use crate::Error;
use crate::spec::file::flow::name::Name;
use crate::spec::file::flow::syntax::PLUGIN_ADVICE;
use crate::spec::file::flow::syntax::{Expression, Form, Operator};
use crate::spec::file::flow::types::Type;
use crate::spec::file::language::Language;

impl<'a> Interpreter<'_, 'a> {
    pub fn evaluate(&mut self, expression: &Expression<'a>) -> Result<Value, Error> {
        self.circuit.line = expression.line;
        match &expression.form {
            Form::Number(number, of_type) => Ok(Value::Scalar(self.circuit.number(*number, *of_type))),
            Form::Name(name) => self.read_name(name),
            Form::Negated(operand) => {
                let operand = self.evaluate(operand)?;
                self.for_each(operand, Circuit::negated)
            }
            Form::Chain(first, others) => others.iter().try_fold(self.evaluate(first)?, |left, (operator, right)| {
                let right = self.evaluate(right)?;
                self.operate(left, *operator, right)
            }),
            Form::Cast(type_name, operand) => {
                let of_type = self
                    .resolve(*type_name)?
                    .ok_or_else(|| self.circuit.error(format!("this cast gives no number. {PLUGIN_ADVICE}")))?;
                let operand = self.evaluate(operand)?;
                self.check_type_is_sure(*type_name, operand)?;
                let operand = self.scalar_of(operand)?;
                self.cast(Value::Scalar(operand), of_type)
            }
            Form::List(rows) => self.list(rows),
            Form::Transposed(operand) => self.transposed(operand),
            Form::Call(name, arguments) if self.is_function(name) => self.call(name, arguments),
            Form::Call(..) | Form::Index(..) => self.read_entry(expression),
            Form::All | Form::Range(..) | Form::Repeated(..) => {
                Err(self.circuit.error("a graph has no ranges; name each entry"))
            }
        }
    }

    pub fn scalar(&mut self, expression: &Expression<'a>) -> Result<Scalar, Error> {
        let value = self.evaluate(expression)?;
        self.scalar_of(value)
    }

    pub fn scalar_of(&self, value: Value) -> Result<Scalar, Error> {
        match value {
            Value::Scalar(scalar) => Ok(scalar),
            other => Err(self.misuse(other)),
        }
    }

    /// Why the value cannot stand where it does.
    pub fn misuse(&self, value: Value) -> Error {
        self.circuit.error(match value {
            Value::Scalar(_) => "this is one value, but an array is needed".into(),
            Value::Array(array) => match self.arrays[array].rest {
                Rest::Inputs(name) if self.is_in(Language::C) => {
                    format!("a graph follows no pointer; give each entry a fixed index, such as {name:.40}[2*step]")
                }
                Rest::Inputs(name) => {
                    format!("the file gives {name:.40} no value. If it is the input, name each entry")
                }
                Rest::Zeros => "a whole array can only be scaled by a number here; name each entry".into(),
            },
            Value::Length => "the length of an array is not known; write it as a number".into(),
            Value::Table => "this uses an array with rows and columns; a graph has one index, for one 1-D pass".into(),
        })
    }

    fn read_name(&mut self, name: &'a str) -> Result<Value, Error> {
        if let Some(value) = self.variables.value(name) {
            return Ok(value);
        }
        let variable = self.variables.find(name).map(|variable| &self.variables.all[variable]);
        let is_parameter = variable.is_some_and(|variable| variable.origin != Origin::Local);
        let untyped = if self.is_in(Language::C) { Type::INT } else { Type::Real };
        match Name::of(name) {
            input @ Name::Numbered(..) => {
                let of_type = variable.and_then(|variable| variable.of_type).unwrap_or(untyped);
                self.circuit.input(input, of_type).map(Value::Scalar)
            }
            // It fills a list until the entries are set.
            Name::Plain("None") if self.is_in(Language::Python) => {
                Ok(Value::Scalar(self.circuit.number(0.0, Type::Real)))
            }
            Name::Plain("end") if self.is_in(Language::Matlab) => {
                Err(self.circuit.error("'end' depends on the array's length; write the number"))
            }
            _ if is_parameter && !self.is_in(Language::C) => self.array_named(name).map(Value::Array),
            _ if is_parameter => Err(self.circuit.error(format!("the file gives {name:.40} no value"))),
            _ => Err(self.circuit.error(format!("{name:.40} is used before it is assigned"))),
        }
    }

    pub fn operate(&mut self, left: Value, operator: Operator, right: Value) -> Result<Value, Error> {
        let scales =
            matches!(operator, Operator::Multiply | Operator::Divide | Operator::DivideDown) || operator.shifts();
        match (left, right) {
            (Value::Scalar(left), Value::Scalar(right)) => {
                self.circuit.operate(left, operator, right).map(Value::Scalar)
            }
            (Value::Array(list), count) | (count, Value::Array(list)) if self.arrays[list].is_list => {
                self.repeated(list, operator, count)
            }
            (Value::Array(_), Value::Scalar(right)) if scales => {
                self.for_each(left, |circuit, entry| circuit.operate(entry, operator, right))
            }
            (Value::Scalar(left), Value::Array(_)) if operator == Operator::Multiply => {
                self.for_each(right, |circuit, entry| circuit.operate(left, operator, entry))
            }
            (Value::Scalar(_), other) | (other, _) => Err(self.misuse(other)),
        }
    }
}
