//! The functions that a flow may call. Each language has only its own.

use super::arithmetic::Rounding;
use super::circuit::{Quantity, Scalar};
use super::interpreter::Interpreter;
use super::variables::{Array, Rest, Value};
use crate::Error;
use crate::spec::file::flow::syntax::{Expression, Form, Operator};
use crate::spec::file::flow::types::Type;
use crate::spec::file::language::Language::{self, C, Matlab, Plain, Python};

#[derive(Clone, Copy)]
enum Function {
    Round(Rounding, &'static str),
    Convert(Type),
    /// By its second argument, which may be negative.
    Shift(Operator, Operator),
    /// The size of its argument.
    Measure,
    /// Room for an array of the given size.
    Zeros,
    /// Room for an array like the given one.
    ZerosLike,
    /// Its argument as an array, in any type that follows.
    Array {
        is_copy: bool,
    },
    List,
}

fn function(name: &str, language: Language) -> Option<Function> {
    Some(match (name, language) {
        ("floor", _) => Function::Round(Rounding::Down, "floor"),
        ("ceil", _) => Function::Round(Rounding::Up, "ceil"),
        ("round", _) => Function::Round(Rounding::ToNearest, "round"),
        ("fix", Matlab | Python | Plain) => Function::Round(Rounding::TowardZero, "fix"),
        ("trunc", C | Python) => Function::Round(Rounding::TowardZero, "trunc"),
        ("bitshift" | "bitsll", Matlab | Plain) | ("left_shift", Python) => {
            Function::Shift(Operator::ShiftLeft, Operator::ShiftRight)
        }
        ("bitsra", Matlab | Plain) | ("right_shift", Python) => {
            Function::Shift(Operator::ShiftRight, Operator::ShiftLeft)
        }
        ("length" | "numel" | "size", Matlab | Plain) | ("len" | "shape" | "size", Python) => Function::Measure,
        ("zeros", Matlab | Python | Plain) | ("empty", Python) => Function::Zeros,
        ("zeros_like" | "empty_like", Python) => Function::ZerosLike,
        ("array" | "copy" | "astype" | "tensor" | "stack", Python) => Function::Array { is_copy: true },
        ("asarray", Python) => Function::Array { is_copy: false },
        ("list" | "tuple", Python) => Function::List,
        _ => Function::Convert(type_named(name, language)?),
    })
}

/// Python's `int` has no limit.
fn type_named(name: &str, language: Language) -> Option<Type> {
    if (name, language) == ("int", Python) { Some(Type::WIDE) } else { Type::named(name) }
}

impl<'a> Interpreter<'_, 'a> {
    /// Otherwise the brackets hold an index. Python has no such index, and C only as a macro of another file.
    pub fn is_function(&self, name: &str) -> bool {
        let is_known = function(name, self.context.language).is_some() && self.variables.value(name).is_none();
        is_known || self.is_in(Python)
    }

    pub fn call(&mut self, name: &str, arguments: &[Expression<'a>]) -> Result<Value, Error> {
        let unknown =
            self.circuit.error(format!("{name:.40}() is no function that a graph may call, or not in this form"));
        let function = function(name, self.context.language).filter(|_| self.variables.value(name).is_none());
        let (arguments, of_type) = self.without_type(arguments);
        match (function, arguments, of_type) {
            (Some(Function::Round(rounding, cause)), [value], None) => {
                let value = self.evaluate(value)?;
                self.for_each(value, |circuit, scalar| circuit.rounded(scalar, rounding, cause))
            }
            (Some(Function::Convert(of_type)), [value], None) => {
                let value = self.array_or_scalar(value)?;
                self.cast(value, of_type)
            }
            (Some(Function::Shift(usual, opposite)), [value, bits], None) => {
                let (value, mut bits, mut operator) = (self.evaluate(value)?, self.scalar(bits)?, usual);
                if matches!(bits.quantity, Quantity::Number(bits) if bits < 0.0) && !self.is_in(Python) {
                    (bits, operator) = (self.circuit.negated(bits)?, opposite);
                }
                self.for_each(value, |circuit, scalar| circuit.operate(scalar, operator, bits))
            }
            (Some(Function::Measure), [array] | [array, _], None) => self.array_or_scalar(array).map(|_| Value::Length),
            (Some(Function::Zeros), sizes @ [_, ..], of_type) => self.zeros(sizes, of_type),
            (Some(Function::ZerosLike), [model], of_type) => {
                let model = self.array_of(model)?;
                // The type of the input is the caller's. If it is an integer, NumPy drops fractions.
                let of_type = of_type.or(self.arrays[model].of_type).or(Some(Type::WIDE));
                let length = self.arrays[model].length;
                self.new_array(Array { of_type, length, ..self.closed_array(Vec::new())? }).map(Value::Array)
            }
            (Some(Function::Array { is_copy }), [value], of_type) => self.as_array(value, of_type, is_copy),
            (Some(Function::List), [value], None) => {
                let array = self.array_of(value)?;
                self.new_array(Array { is_list: true, of_type: None, ..self.arrays[array].clone() }).map(Value::Array)
            }
            _ => Err(unknown),
        }
    }

    /// A conversion that the file asks for in so many words.
    pub fn cast(&mut self, value: Value, of_type: Type) -> Result<Value, Error> {
        if of_type != Type::Real && !matches!(value, Value::Scalar(Scalar { quantity: Quantity::Number(_), .. })) {
            self.circuit.note("a cast is left out");
        }
        self.converted(value, of_type)
    }

    /// Takes off a last argument such as `np.int32`, `'int16'` or `x.dtype`.
    fn without_type<'e>(&self, arguments: &'e [Expression<'a>]) -> (&'e [Expression<'a>], Option<Type>) {
        let [others @ .., last] = arguments else { return (arguments, None) };
        let of_type = match &last.form {
            Form::Name(name) if self.variables.value(name).is_none() => type_named(name, self.context.language),
            Form::Call("dtype", owner) => match owner.first().and_then(|owner| self.variables.value(owner.variable()?))
            {
                Some(Value::Array(array)) => self.arrays[array].of_type.or(Some(Type::WIDE)),
                _ => Some(Type::WIDE),
            },
            _ => None,
        };
        if of_type.is_some() && !others.is_empty() { (others, of_type) } else { (arguments, None) }
    }

    fn array_of(&mut self, expression: &Expression<'a>) -> Result<usize, Error> {
        match self.array_or_scalar(expression)? {
            Value::Array(array) => Ok(array),
            other => Err(self.misuse(other)),
        }
    }

    /// With two sizes above 1, its entries are whole rows or columns, and their number is left open.
    fn zeros(&mut self, sizes: &[Expression<'a>], of_type: Option<Type>) -> Result<Value, Error> {
        let sizes = match sizes {
            [Expression { form: Form::List(rows), .. }] => &rows.concat(),
            _ => sizes,
        };
        let mut lengths = Vec::new();
        for size in sizes {
            let size = self.evaluate(size)?;
            lengths.push(if let Value::Length = size { None } else { Some(self.count(size)?) });
        }
        let length = match lengths[..] {
            [length] if self.is_in(Python) => length,
            [length, Some(1)] | [Some(1), length] => length,
            _ => None,
        };
        self.new_array(Array { of_type, length, ..self.closed_array(Vec::new())? }).map(Value::Array)
    }

    fn as_array(&mut self, source: &Expression<'a>, of_type: Option<Type>, is_copy: bool) -> Result<Value, Error> {
        let value = self.array_or_scalar(source)?;
        match (value, of_type) {
            (Value::Table, _) => Ok(value),
            (_, Some(of_type)) => self.cast(value, of_type),
            (Value::Array(array), None) if is_copy || self.arrays[array].is_list => {
                let array = &self.arrays[array];
                // From a list of whole numbers, NumPy makes an array of integers.
                let is_whole = array.is_list
                    && array.rest == Rest::Zeros
                    && array.cells.values().all(|cell| self.circuit.is_whole(cell.quantity));
                let of_type = array.of_type.or(is_whole.then_some(Type::WIDE));
                self.new_array(Array { of_type, is_list: false, ..array.clone() }).map(Value::Array)
            }
            _ => Ok(value),
        }
    }
}
