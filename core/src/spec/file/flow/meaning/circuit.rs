//! A flow as a list of steps that no language colours any more, with what was left out on the way.

use crate::Error;
use crate::spec::file::content::Remarks;
use crate::spec::file::flow::name::{Family, Name};
use crate::spec::file::flow::types::Type;
use crate::spec::file::language::Language;
use std::collections::{BTreeMap, BTreeSet};

/// Those of 8-bit video. Whether a word is wide enough is judged on them.
pub const RESIDUALS: (f64, f64) = (-255.0, 255.0);
/// Twice as many as a transform has, so that a stray name is named as such.
const MAX_INPUTS: usize = 64;
const MAX_STEPS: usize = 200_000;
const LINES_SHOWN: usize = 4;

/// Operands are the places of earlier steps.
#[derive(Debug, Clone, Copy)]
pub enum Operation<'a> {
    Input(Name<'a>),
    Sum(usize, usize),
    Offset(usize, f64),
    Times(usize, f64),
    /// Each rounding holds what does it, such as "floor".
    RoundDown(usize, &'static str),
    Round(usize, &'static str),
    /// An assignment.
    Named(usize, Name<'a>),
}

impl Operation<'_> {
    pub fn operands(self) -> Vec<usize> {
        use Operation::{Input, Named, Offset, Round, RoundDown, Sum, Times};
        match self {
            Input(_) => Vec::new(),
            Sum(a, b) => vec![a, b],
            Offset(a, _) | Times(a, _) | RoundDown(a, _) | Round(a, _) | Named(a, _) => vec![a],
        }
    }
}

#[derive(Clone)]
pub struct Step<'a> {
    pub operation: Operation<'a>,
    pub line: usize,
    /// Of each input so far.
    weights: Vec<f64>,
    offset: f64,
    /// It is a multiple of this power of two.
    unit: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Quantity {
    Number(f64),
    /// The place of its step.
    Wire(usize),
}

#[derive(Debug, Clone, Copy)]
pub struct Scalar {
    pub quantity: Quantity,
    pub of_type: Type,
    /// Set if a negative value has lost its sign, so that only so many low bits are right.
    pub valid_bits: Option<u32>,
    /// Where it was computed or last assigned.
    pub line: usize,
}

/// Numbered values that could be the outputs.
pub struct Group<'a> {
    pub family: Family<'a>,
    pub members: BTreeMap<usize, Scalar>,
    /// The array whose entries stand in for those that were not set.
    pub base: Option<Family<'a>>,
}

/// A flow before its ports are chosen.
pub struct Flow<'a> {
    pub circuit: Circuit<'a>,
    /// The names that the head of its function or module gives the inputs.
    pub parameters: Vec<&'a str>,
    /// One of these is the result. There is only one if the file declares it.
    pub groups: Vec<Group<'a>>,
    /// All that its function or module hands out through parameters or ports. The result must cover them.
    pub handed_out: Vec<(Name<'a>, Scalar)>,
    /// The factor that an array's indices share, where they are written as products such as `3*8`.
    pub strides: Vec<(Family<'a>, usize)>,
}

struct Remark {
    text: String,
    is_warning: bool,
    lines: BTreeSet<usize>,
}

pub struct Circuit<'a> {
    pub language: Language,
    /// The line that is being read.
    pub line: usize,
    pub steps: Vec<Step<'a>>,
    /// Each input's name, step and range, in the order in which they are first read.
    pub inputs: Vec<(Name<'a>, usize, (f64, f64))>,
    remarks: Vec<Remark>,
}

/// For a remark, such as "3, 4 and 6 more".
pub fn first_few(items: &[String], shown: usize) -> String {
    match items.len().saturating_sub(shown) {
        0 => items.join(", "),
        others => format!("{} and {others} more", items[..shown].join(", ")),
    }
}

/// The largest power of two that divides the number.
fn lowest_bit(number: f64) -> f64 {
    let divides = |exponent: &i32| (number / f64::from(*exponent).exp2()).fract() == 0.0;
    f64::from((-64..=64).rev().find(divides).unwrap_or(-64)).exp2()
}

impl<'a> Circuit<'a> {
    pub fn new(language: Language) -> Circuit<'a> {
        Circuit { language, line: 1, steps: Vec::new(), inputs: Vec::new(), remarks: Vec::new() }
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error::at(self.line, cause)
    }

    pub fn scalar(&self, quantity: Quantity, of_type: Type) -> Scalar {
        Scalar { quantity, of_type, valid_bits: None, line: self.line }
    }

    pub fn number(&self, value: f64, of_type: Type) -> Scalar {
        self.scalar(Quantity::Number(value), of_type)
    }

    pub fn input(&mut self, name: Name<'a>, of_type: Type) -> Result<Scalar, Error> {
        let wire = match self.inputs.iter().find(|(known, ..)| *known == name) {
            Some(&(_, step, _)) => step,
            None if self.inputs.len() == MAX_INPUTS => {
                return Err(self.error(format!("{name} is used before it is assigned, and there are too many inputs")));
            }
            None => {
                let (lowest, highest) = of_type.range();
                self.inputs.push((name, self.steps.len(), (lowest.max(RESIDUALS.0), highest.min(RESIDUALS.1))));
                self.add(Operation::Input(name))?
            }
        };
        Ok(self.scalar(Quantity::Wire(wire), of_type))
    }

    /// Returns the place of the new step.
    pub fn add(&mut self, operation: Operation<'a>) -> Result<usize, Error> {
        if self.steps.len() == MAX_STEPS {
            return Err(self.error(format!("it takes more than the limit of {MAX_STEPS} steps")));
        }
        let mut step = match operation.operands().first() {
            Some(&operand) => Step { operation, line: self.line, ..self.steps[operand].clone() },
            None => Step { operation, line: self.line, weights: Vec::new(), offset: 0.0, unit: 1.0 },
        };
        step.weights.resize(self.inputs.len(), 0.0);
        match operation {
            Operation::Input(_) => step.weights[self.inputs.len() - 1] = 1.0,
            Operation::Sum(_, other) => {
                let other = &self.steps[other];
                step.weights.iter_mut().zip(&other.weights).for_each(|(weight, other)| *weight += other);
                (step.offset, step.unit) = (step.offset + other.offset, step.unit.min(other.unit));
            }
            Operation::Offset(_, offset) => {
                (step.offset, step.unit) = (step.offset + offset, step.unit.min(lowest_bit(offset)))
            }
            Operation::Times(_, factor) => {
                step.weights.iter_mut().for_each(|weight| *weight *= factor);
                (step.offset, step.unit) = (step.offset * factor, step.unit * lowest_bit(factor));
            }
            Operation::RoundDown(..) | Operation::Round(..) => step.unit = 1.0,
            Operation::Named(..) => {}
        }
        self.steps.push(step);
        Ok(self.steps.len() - 1)
    }

    /// The value as an assignment leaves it.
    pub fn named(&mut self, value: Scalar, name: Name<'a>) -> Result<Scalar, Error> {
        let quantity = match value.quantity {
            Quantity::Wire(wire) => Quantity::Wire(self.add(Operation::Named(wire, name))?),
            number => number,
        };
        Ok(Scalar { quantity, line: self.line, ..value })
    }

    /// For inputs that are whole numbers.
    pub fn is_whole(&self, quantity: Quantity) -> bool {
        match quantity {
            Quantity::Number(number) => number.fract() == 0.0,
            Quantity::Wire(wire) => self.steps[wire].unit >= 1.0,
        }
    }

    /// The lowest and the highest whole value, apart from the errors of rounding.
    pub fn range(&self, quantity: Quantity) -> (f64, f64) {
        let step = match quantity {
            Quantity::Number(number) => return (number, number),
            Quantity::Wire(wire) => &self.steps[wire],
        };
        let extreme = |pick: fn(f64, f64) -> f64| {
            let terms = step.weights.iter().zip(&self.inputs);
            let sum: f64 = terms.map(|(weight, (_, _, (low, high)))| pick(weight * low, weight * high)).sum();
            (step.offset + sum).floor()
        };
        (extreme(f64::min), extreme(f64::max))
    }

    fn remark(&mut self, text: String, is_warning: bool) {
        match self.remarks.iter_mut().find(|known| known.text == text) {
            Some(known) => drop(known.lines.insert(self.line)),
            None => self.remarks.push(Remark { text, is_warning, lines: [self.line].into() }),
        }
    }

    /// Of something that this line leaves out or assumes.
    pub fn note(&mut self, text: impl Into<String>) {
        self.remark(text.into(), false);
    }

    /// Of something in this line that makes the file compute something else than it seems to.
    pub fn warn(&mut self, text: impl Into<String>) {
        self.remark(text.into(), true);
    }

    pub fn remarks(&self) -> Remarks {
        let with_lines = |Remark { text, lines, .. }: &Remark| {
            let numbers: Vec<String> = lines.iter().map(usize::to_string).collect();
            format!("line{} {}: {text}", if lines.len() > 1 { "s" } else { "" }, first_few(&numbers, LINES_SHOWN))
        };
        let all = |are_warnings: bool| self.remarks.iter().filter(move |remark| remark.is_warning == are_warnings);
        Remarks { notes: all(false).map(with_lines).collect(), warnings: all(true).map(with_lines).collect() }
    }
}
