//! Verilog's expressions. All operands of one take its width, and it is signed only if every operand is.

use super::circuit::{Circuit, Quantity, Scalar};
use crate::Error;
use crate::spec::file::flow::name::{Family, Name, Numbering};
use crate::spec::file::flow::syntax::{Expression, Form, Operator};
use crate::spec::file::flow::types::Type;
use std::collections::HashMap;

const MAX_BITS: u32 = 4096;

/// A declared name.
#[derive(Clone, Copy)]
pub struct Word {
    pub of_type: Type,
    pub is_array: bool,
    /// Whether its bits are numbered down to 0.
    pub is_usual: bool,
}

/// A net, or one entry of an array of nets.
pub type Place<'a> = (&'a str, Option<usize>);

pub fn name_of(place: Place) -> Name {
    match place {
        (stem, Some(index)) => Name::Numbered(Family { stem, numbering: Numbering::Square }, index),
        (name, None) => Name::of(name),
    }
}

pub struct Words<'a> {
    pub circuit: Circuit<'a>,
    pub declared: HashMap<&'a str, Word>,
    pub values: HashMap<Place<'a>, Scalar>,
}

fn width(of_type: Type) -> u32 {
    of_type.bits().unwrap_or_default()
}

fn unsigned(bits: u32) -> Type {
    Type::Integer { bits: bits.min(MAX_BITS), is_signed: false }
}

impl<'a> Words<'a> {
    /// A name that is not declared, as in a few pasted lines, is taken to be signed and wide enough.
    pub fn type_of_net(&self, name: &str) -> Type {
        self.declared.get(name).map_or(Type::WIDE, |word| word.of_type)
    }

    /// `None` for anything but a whole net or a whole entry.
    pub fn place(&mut self, expression: &Expression<'a>) -> Result<Option<Place<'a>>, Error> {
        let is_array = |name: &str| self.declared.get(name).map(|word| word.is_array);
        Ok(match &expression.form {
            Form::Name(name) if is_array(name) != Some(true) => Some((name, None)),
            Form::Index(array, indices) => match (&array.form, &indices[..]) {
                (_, [Expression { form: Form::Range(..), .. }]) => None,
                (Form::Name(name), [index]) if is_array(name) != Some(false) => {
                    Some((name, Some(self.count(index)? as usize)))
                }
                _ => None,
            },
            _ => None,
        })
    }

    pub fn count(&mut self, expression: &Expression<'a>) -> Result<u32, Error> {
        match self.alone(expression)?.quantity {
            Quantity::Number(number) if (0.0..=MAX_BITS.into()).contains(&number) => Ok(number as u32),
            _ => Err(self.circuit.error(format!("an index or a width must be a constant from 0 to {MAX_BITS}"))),
        }
    }

    /// With its own width and sign.
    pub fn alone(&mut self, expression: &Expression<'a>) -> Result<Scalar, Error> {
        let of_type = self.type_of(expression)?;
        self.value(expression, of_type)
    }

    /// As it is stored in a word of the type `target`.
    pub fn assigned(&mut self, source: &Expression<'a>, target: Type) -> Result<Scalar, Error> {
        let own = self.type_of(source)?;
        let value =
            self.value(source, Type::Integer { bits: width(own).max(width(target)), is_signed: !own.is_unsigned() })?;
        self.circuit.converted(value, target)
    }

    /// The net of `a[7:1]` or `a[7]`, and the highest and the lowest of those bits.
    fn selection<'e>(
        &mut self,
        expression: &'e Expression<'a>,
    ) -> Result<Option<(&'e Expression<'a>, u32, u32)>, Error> {
        let Form::Index(net, indices) = &expression.form else { return Ok(None) };
        let (Some((name, _)), [index], None) = (self.place(net)?, &indices[..], self.place(expression)?) else {
            return Ok(None);
        };
        let (high, low) = match &index.form {
            Form::Range(high, low) => (self.count(high)?, self.count(low)?),
            _ => (self.count(index)?, self.count(index)?),
        };
        let is_inside = self.declared.get(name).is_some_and(|word| word.is_usual && high < width(word.of_type));
        if !is_inside || low > high {
            return Err(self.circuit.error(format!("these are no bits of a {name:.40} that is declared as [N:0]")));
        }
        Ok(Some((net, high, low)))
    }

    fn type_of(&mut self, expression: &Expression<'a>) -> Result<Type, Error> {
        self.circuit.line = expression.line;
        if let Some((name, _)) = self.place(expression)? {
            return Ok(self.type_of_net(name));
        } else if let Some((_, high, low)) = self.selection(expression)? {
            return Ok(unsigned(high - low + 1));
        }
        match &expression.form {
            Form::Number(_, of_type) => Ok(*of_type),
            Form::Negated(operand) => self.type_of(operand),
            Form::Chain(first, others) => {
                others.iter().try_fold(self.type_of(first)?, |so_far, (operator, operand)| {
                    if operator.shifts() || *operator == Operator::Power {
                        return Ok(so_far);
                    }
                    let own = self.type_of(operand)?;
                    Ok(Type::Integer {
                        bits: width(so_far).max(width(own)),
                        is_signed: !so_far.is_unsigned() && !own.is_unsigned(),
                    })
                })
            }
            Form::Call(name @ ("$signed" | "$unsigned"), arguments) if arguments.len() == 1 => {
                Ok(self.type_of(&arguments[0])?.with_sign(*name == "$signed"))
            }
            Form::Call("$clog2", arguments) if arguments.len() == 1 => Ok(Type::INT),
            Form::List(rows) => rows[0]
                .iter()
                .try_fold(unsigned(0), |so_far, piece| Ok(unsigned(width(so_far) + width(self.type_of(piece)?)))),
            Form::Repeated(count, piece) => Ok(unsigned(self.count(count)? * width(self.type_of(piece)?))),
            Form::Call(name, _) => {
                Err(self.circuit.error(format!("{name:.40}() is no function that a graph may call")))
            }
            _ => Err(self.circuit.error("a graph takes one entry of an array at a time, with one index")),
        }
    }

    /// `context` is the type of the whole expression that it stands in.
    fn value(&mut self, expression: &Expression<'a>, context: Type) -> Result<Scalar, Error> {
        self.circuit.line = expression.line;
        match &expression.form {
            Form::Negated(operand) => {
                let operand = self.value(operand, context)?;
                self.circuit.negated(operand)
            }
            Form::Chain(first, others) => {
                others.iter().try_fold(self.value(first, context)?, |left, (operator, right)| {
                    let stands_alone = operator.shifts() || *operator == Operator::Power;
                    let right = if stands_alone { self.alone(right)? } else { self.value(right, context)? };
                    self.circuit.operate(left, *operator, right)
                })
            }
            _ => {
                // In an unsigned expression, even a signed operand is filled up with zeros.
                let operand = self.operand(expression)?;
                let operand = self.circuit.retyped(operand, operand.of_type.with_sign(!context.is_unsigned()))?;
                self.circuit.retyped(operand, context)
            }
        }
    }

    /// Something that has a width of its own, wherever it stands.
    fn operand(&mut self, expression: &Expression<'a>) -> Result<Scalar, Error> {
        let of_type = self.type_of(expression)?;
        if let Some(place) = self.place(expression)? {
            return match (self.values.get(&place), name_of(place)) {
                (Some(&value), _) => Ok(value),
                (None, input @ Name::Numbered(..)) => self.circuit.input(input, of_type),
                (None, name) => Err(self.circuit.error(format!(
                    "{name} has no value. If it is the input, give each entry a port of its own, such as x0"
                ))),
            };
        }
        if let Some((net, high, low)) = self.selection(expression)? {
            if high == low {
                return Err(self.circuit.error("a single bit is read only as a sign before its word, as in {a[7], a}"));
            }
            let (word, bits) = (self.alone(net)?, self.circuit.number(low.into(), Type::INT));
            let word = self.circuit.converted(word, unsigned(high + 1))?;
            let shifted =
                if low == 0 { word } else { self.circuit.operate(word, Operator::ShiftRightLogically, bits)? };
            return Ok(Scalar { of_type, ..shifted });
        }
        match &expression.form {
            Form::Number(number, _) => Ok(self.circuit.number(*number, of_type)),
            Form::Call("$clog2", arguments) => {
                let bits = self.count(&arguments[0])?.next_power_of_two().ilog2();
                Ok(self.circuit.number(bits.into(), of_type))
            }
            Form::Call(_, arguments) => {
                let word = self.alone(&arguments[0])?;
                self.circuit.converted(word, of_type)
            }
            Form::List(rows) => self.concatenation(&rows[0], of_type),
            _ if self.is_zero(expression)? => Ok(self.circuit.number(0.0, of_type)),
            _ => Err(self.circuit.error("only zeros and a sign are repeated in a graph, as in {{2{a[7]}}, a}")),
        }
    }

    fn is_zero(&mut self, piece: &Expression<'a>) -> Result<bool, Error> {
        match &piece.form {
            Form::Repeated(_, repeated) => self.is_zero(repeated),
            other => Ok(matches!(other, Form::Number(0.0, _))),
        }
    }

    /// The net and the number of the highest bit of a piece.
    fn top_bit(&mut self, piece: &Expression<'a>) -> Result<Option<(Place<'a>, u32)>, Error> {
        if let Some((net, high, _)) = self.selection(piece)? {
            return Ok(self.place(net)?.map(|place| (place, high)));
        }
        Ok(self.place(piece)?.map(|place| (place, width(self.type_of_net(place.0)) - 1)))
    }

    /// Whether `piece` is one or more copies of the highest bit of `word`.
    fn is_sign_of(&mut self, piece: &Expression<'a>, word: &Expression<'a>) -> Result<bool, Error> {
        if let Form::Repeated(_, repeated) = &piece.form {
            return self.is_sign_of(repeated, word);
        }
        let is_one_bit = self.selection(piece)?.is_some_and(|(_, high, low)| high == low);
        Ok(is_one_bit && self.top_bit(piece)? == self.top_bit(word)?)
    }

    /// One word, with copies of its sign or zeros before it, and zeros after it.
    fn concatenation(&mut self, mut pieces: &[Expression<'a>], of_type: Type) -> Result<Scalar, Error> {
        let mut zeros = 0;
        while let [others @ .., last] = pieces
            && !others.is_empty()
            && self.is_zero(last)?
        {
            (zeros, pieces) = (zeros + width(self.type_of(last)?), others);
        }
        let [before @ .., word] = pieces else { return Err(self.circuit.error("these braces are empty")) };
        let (mut are_signs, mut are_zeros) = (!before.is_empty(), true);
        for piece in before {
            are_signs &= self.is_sign_of(piece, word)?;
            are_zeros &= self.is_zero(piece)?;
        }
        if !are_signs && !are_zeros {
            return Err(self
                .circuit
                .error("braces may only shift or widen one word here, as in {a, 1'b0} and {a[7], a}"));
        }
        let value = self.alone(word)?;
        let value = self.circuit.converted(value, value.of_type.with_sign(are_signs))?;
        let shifted = if zeros == 0 { value } else { self.circuit.scaled(value, f64::from(zeros).exp2())? };
        self.circuit.retyped(shifted, of_type)
    }
}
