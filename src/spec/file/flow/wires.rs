//! Records a flow's assignments as a graph.
//!
//! ```text
//! shifted = sum | term ("<<" | ">>") number
//! sum     = term {("+" | "-") term}
//! term    = ["+" | "-"] power {("*" | "/") power}
//! power   = factor ["^" factor]
//! factor  = number | name | "(" shifted ")" | "(" type ")" factor | function "(" shifted {"," shifted} ")"
//! ```

use super::name::{Name, ROUNDINGS};
use super::ports::Ports;
use super::statements::Assignment;
use crate::spec::file::fault::Fault;
use crate::spec::file::functions;
use crate::spec::file::token::{self, Kind, Token};
use crate::transform::graph::{Graph, Signal};
use crate::transform::lane::RealLane;
use crate::transform::steps::{self, MAX_GROWTH};
use std::collections::HashMap;

const MAX_ADDITIONS: usize = 512;
const MAX_NESTING: usize = 32;
const SHIFTS: &[&str] = &["<<", ">>", "<<<", ">>>"];
/// From the loosest to the tightest.
const LEVELS: [&[&str]; 3] = [SHIFTS, &["+", "-"], &["*", "/", ".*", "./"]];

/// A wire, with what bounds its words when nothing is rounded.
#[derive(Clone)]
struct Wire<'s> {
    signal: Signal<'s>,
    /// Of each input in it.
    weights: Vec<f64>,
    /// The value of its lowest bit.
    unit: f64,
    /// A constant that was added to it. Only a halving may take that up.
    offset: f64,
    /// Whether a halving made it, so that `floor` says no more than a shift does.
    is_halved: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Halving {
    Exact,
    /// For `-roundF`.
    RoundingDown,
}

#[derive(Clone)]
enum Value<'s> {
    Number(f64),
    Wire(Wire<'s>),
}

#[derive(Default)]
pub struct Findings {
    /// The line that sets each output last.
    pub output_lines: Vec<usize>,
    /// The first line that rounds in a way of its own.
    pub rounding: Option<usize>,
}

pub fn record(assignments: &[Assignment], ports: &Ports, halving: Halving) -> Result<(Graph, Findings), Fault> {
    let mut outcome = Ok(Findings::default());
    let graph = Graph::record(ports.inputs.len(), |inputs| match run(assignments, ports, halving, inputs) {
        Ok((outputs, findings)) => {
            outcome = Ok(findings);
            outputs
        }
        Err(fault) => {
            outcome = Err(fault);
            Vec::new()
        }
    });
    Ok((graph, outcome?))
}

/// Gives the outputs. Zeros at their end make a pruned transform.
fn run<'s>(
    assignments: &[Assignment],
    ports: &Ports,
    halving: Halving,
    inputs: &[Signal<'s>],
) -> Result<(Vec<Signal<'s>>, Findings), Fault> {
    let mut recorder = Recorder { halving, values: HashMap::new(), additions: 0, has_rounded: false };
    for (index, (&name, &signal)) in ports.inputs.iter().zip(inputs).enumerate() {
        let weights = (0..inputs.len()).map(|other| f64::from(other == index)).collect();
        recorder.values.insert(name, Value::Wire(Wire { signal, weights, unit: 1.0, offset: 0.0, is_halved: false }));
    }
    let mut findings = Findings::default();
    for assignment in assignments {
        recorder.assign(assignment).map_err(|cause| Fault::new(assignment.line, cause))?;
        findings.rounding = findings.rounding.or(recorder.has_rounded.then_some(assignment.line));
    }
    let is_zero = |name: &&Name| matches!(recorder.values[*name], Value::Number(0.0));
    let kept = ports.outputs.len() - ports.outputs[1..].iter().rev().take_while(is_zero).count();
    let mut outputs = Vec::new();
    for name in &ports.outputs[..kept] {
        let line = assignments.iter().rfind(|assignment| assignment.target == *name).map_or(1, |last| last.line);
        match &recorder.values[name] {
            Value::Wire(wire) if wire.offset == 0.0 => outputs.push(wire.signal),
            Value::Wire(wire) => {
                let cause = format!("{name} holds the constant {}, but a transform only adds up inputs", wire.offset);
                return Err(Fault::new(line, cause));
            }
            Value::Number(_) => {
                return Err(Fault::new(line, format!("{name} is a number, but an output is a sum of inputs")));
            }
        }
        findings.output_lines.push(line);
    }
    Ok((outputs, findings))
}

struct Recorder<'s, 'a> {
    halving: Halving,
    values: HashMap<Name<'a>, Value<'s>>,
    additions: usize,
    has_rounded: bool,
}

impl<'s, 'a> Recorder<'s, 'a> {
    fn assign(&mut self, assignment: &Assignment<'_, 'a>) -> Result<(), String> {
        let source: Vec<Token> =
            assignment.source.iter().copied().filter(|token| token.kind != Kind::LineEnd).collect();
        let mut value = self.shifted(&source, 0)?;
        if let Some(operator) = assignment.operator {
            value = self.operate(self.value(assignment.target)?, operator, value)?;
        }
        self.values.insert(assignment.target, value);
        Ok(())
    }

    fn value(&self, name: Name<'a>) -> Result<Value<'s>, String> {
        self.values.get(&name).cloned().ok_or_else(|| format!("{name} is used before it is assigned"))
    }

    fn shifted(&mut self, tokens: &[Token<'a>], depth: usize) -> Result<Value<'s>, String> {
        let has = |signs: &[&str]| token::outermost(tokens).any(|(place, token)| place > 0 && token.is_any(signs));
        if has(SHIFTS) && has(&["+", "-"]) {
            return Err("a + b >> 1 could be (a + b) >> 1 or a + (b >> 1); add brackets".into());
        }
        self.chain(tokens, &LEVELS, depth)
    }

    /// The operands between the operators of the first of `levels`, joined from the left.
    fn chain(&mut self, tokens: &[Token<'a>], levels: &[&[&str]], depth: usize) -> Result<Value<'s>, String> {
        let [operators, tighter @ ..] = levels else { return self.factor(tokens, depth) };
        let follows_operand =
            |place: usize| place > 0 && (tokens[place - 1].kind != Kind::Symbol || tokens[place - 1].closes());
        let places =
            token::outermost(tokens).filter(|(place, token)| token.is_any(operators) && follows_operand(*place));
        let ends: Vec<usize> = places.map(|(place, _)| place).chain([tokens.len()]).collect();
        let mut value = self.chain(&tokens[..ends[0]], tighter, depth)?;
        for pair in ends.windows(2) {
            let operand = self.chain(&tokens[pair[0] + 1..pair[1]], tighter, depth)?;
            value = self.operate(value, tokens[pair[0]].text, operand)?;
        }
        Ok(value)
    }

    fn factor(&mut self, tokens: &[Token<'a>], depth: usize) -> Result<Value<'s>, String> {
        if depth > MAX_NESTING {
            return Err(format!("it is nested deeper than the limit of {MAX_NESTING} levels"));
        }
        let outermost = token::outermost(tokens).count();
        let is_sign = |token: &Token| token.is_any(&["+", "-"]);
        match tokens {
            [] => Err("an operand is missing".into()),
            [Token { kind: Kind::Number(number), .. }] => Ok(Value::Number(*number)),
            [only] => Name::of(only).map_or_else(|| Err(not_understood(tokens)), |name| self.value(name)),
            [sign, rest @ ..] if is_sign(sign) && !is_sign(&rest[0]) => {
                let value = self.factor(rest, depth)?;
                self.operate(value, "*", Value::Number(if sign.is("-") { -1.0 } else { 1.0 }))
            }
            [Token { kind: Kind::Number(base), .. }, power, exponent @ ..] if power.is_any(&["^", "**"]) => {
                let exponent = self.factor(exponent, depth + 1)?;
                self.operate(Value::Number(*base), "^", exponent)
            }
            [open, inside @ .., close] if open.is("(") && close.is(")") && outermost == 2 => {
                self.shifted(inside, depth + 1)
            }
            [open, cast, close, rest @ ..] if open.is("(") && close.is(")") && self.is_type(cast) => {
                self.factor(rest, depth + 1)
            }
            [open, sign, cast, close, rest @ ..]
                if open.is("(") && sign.is_any(&["signed", "unsigned", "long"]) && cast.is_word() && close.is(")") =>
            {
                self.factor(rest, depth + 1)
            }
            [cast, less, _, greater, rest @ ..] if cast.is("static_cast") && less.is("<") && greater.is(">") => {
                self.factor(rest, depth + 1)
            }
            [dollar, rest @ ..] if dollar.is("$") => self.factor(rest, depth + 1),
            [function, open, inside @ .., close]
                if function.is_word() && open.is("(") && close.is(")") && outermost == 3 =>
            {
                self.call(function.text, inside, depth + 1).unwrap_or_else(|| Err(not_understood(tokens)))
            }
            [array, open, ..] if array.is_word() && open.is("[") => {
                Err(format!("the index of '{}' is not a fixed number", token::shown(tokens)))
            }
            _ => Err(not_understood(tokens)),
        }
    }

    fn is_type(&self, token: &Token<'a>) -> bool {
        token.is_word() && Name::of(token).is_some_and(|name| !self.values.contains_key(&name))
    }

    /// `None` for a function that is not known.
    fn call(&mut self, function: &str, inside: &[Token<'a>], depth: usize) -> Option<Result<Value<'s>, String>> {
        let shift = |recorder: &mut Self, wire: &[Token<'a>], operator: &str, bits: &[Token<'a>]| {
            let (wire, bits) = (recorder.shifted(wire, depth)?, recorder.shifted(bits, depth)?);
            recorder.operate(wire, operator, bits)
        };
        Some(match (function, &token::split(inside, |token| token.is(","))[..]) {
            ("bitshift" | "bitsll", [wire, bits]) => shift(self, wire, "<<", bits),
            ("bitsra", [wire, bits]) => shift(self, wire, ">>", bits),
            (_, [wire]) if ROUNDINGS.contains(&function) => self.shifted(wire, depth).and_then(|value| match value {
                Value::Wire(wire)
                    if self.halving == Halving::RoundingDown && !(function == "floor" && wire.is_halved) =>
                {
                    Err(format!("no shift does what {function} does here; write it like (3*a + 4) >> 3"))
                }
                Value::Wire(wire) => {
                    self.has_rounded = true;
                    Ok(Value::Wire(Wire { offset: wire.offset.trunc(), ..wire }))
                }
                Value::Number(_) => Err(format!("write out the number that {function} gives")),
            }),
            (_, [wire]) if functions::is_type(function) => self.shifted(wire, depth),
            _ => return None,
        })
    }

    fn operate(&mut self, left: Value<'s>, operator: &str, right: Value<'s>) -> Result<Value<'s>, String> {
        use Value::Number;
        let operator = operator.trim_start_matches('.');
        let wire = match (left, &operator[..operator.len().min(2)], right) {
            (Number(a), operator, Number(b)) => return of_numbers(a, operator, b).map(Number),
            (Value::Wire(a), "+", Value::Wire(b)) => self.sum(&a, &b)?,
            (Value::Wire(a), "-", Value::Wire(b)) => self.sum(&a, &self.shift(&b, -1.0)?)?,
            (Value::Wire(wire), "+", Number(offset)) | (Number(offset), "+", Value::Wire(wire)) => {
                Wire { offset: wire.offset + offset, is_halved: false, ..wire }
            }
            (Value::Wire(wire), "-", Number(offset)) => Wire { offset: wire.offset - offset, is_halved: false, ..wire },
            (Number(offset), "-", Value::Wire(wire)) => {
                Wire { offset: offset - wire.offset, ..self.shift(&wire, -1.0)? }
            }
            (Value::Wire(wire), "*", Number(factor)) | (Number(factor), "*", Value::Wire(wire)) => {
                self.times(&wire, factor)?
            }
            (Value::Wire(wire), "/", Number(divisor)) if steps::is_power_of_two(divisor) => {
                self.times(&wire, 1.0 / divisor)?
            }
            (Value::Wire(_), "/", Number(divisor)) => {
                return Err(format!("{divisor} is not a power of two, so no shift divides by it"));
            }
            (Value::Wire(wire), "<<", Number(bits)) => self.times(&wire, bits.exp2())?,
            (Value::Wire(wire), ">>", Number(bits)) => self.times(&wire, (-bits).exp2())?,
            _ => return Err(unsupported(operator)),
        };
        let reach: f64 = wire.weights.iter().map(|weight| weight.abs()).sum();
        let growth = steps::growth_bits(reach.max(1.0) / wire.unit.min(1.0));
        let limit = steps::growth_limit(wire.weights.len());
        if growth > limit {
            return Err(format!("with nothing rounded, words grow by {growth} bits here; the limit is {limit}"));
        }
        Ok(Value::Wire(wire))
    }

    fn sum(&mut self, a: &Wire<'s>, b: &Wire<'s>) -> Result<Wire<'s>, String> {
        self.additions += 1;
        if self.additions > MAX_ADDITIONS {
            return Err(format!("the graph has more than the limit of {MAX_ADDITIONS} additions"));
        }
        let weights = a.weights.iter().zip(&b.weights).map(|(a, b)| a + b).collect();
        Ok(Wire {
            signal: a.signal + b.signal,
            weights,
            unit: a.unit.min(b.unit),
            offset: a.offset + b.offset,
            is_halved: false,
        })
    }

    /// As the fewest shifts and additions. An offset that this brings below 1 was there to round.
    fn times(&mut self, wire: &Wire<'s>, factor: f64) -> Result<Wire<'s>, String> {
        let terms = powers_of_two(factor).ok_or_else(|| {
            format!("{factor} is no sum of a few powers of two, as 3/8 is. Write such a transform as a matrix")
        })?;
        let mut product = self.shift(wire, terms[0])?;
        for &term in &terms[1..] {
            product = self.sum(&product, &self.shift(wire, term)?)?;
        }
        if factor.abs() < 1.0 && product.offset != 0.0 && product.offset.abs() < 1.0 {
            self.has_rounded = true;
            product.offset = 0.0;
        }
        Ok(product)
    }

    fn shift(&self, wire: &Wire<'s>, factor: f64) -> Result<Wire<'s>, String> {
        let exponent = factor.abs().log2().round();
        if exponent.abs() > MAX_GROWTH.into() {
            return Err(format!("a shift is longer than the limit of {MAX_GROWTH} bits"));
        }
        let (mut signal, mut offset) = (wire.signal, wire.offset * factor);
        if exponent < 0.0 && self.halving == Halving::RoundingDown {
            if wire.offset.fract() != 0.0 {
                return Err(format!("{} is added before a shift, but all words are integers", wire.offset));
            }
            // What the shift leaves of the constant waits for the next one.
            let taken = wire.offset % (-exponent).exp2();
            signal = steps::scaled(signal.floored(taken as i64, -exponent as u32), factor.signum());
            offset = offset.trunc();
        } else {
            signal = steps::scaled(signal, factor);
        }
        let weights = wire.weights.iter().map(|weight| weight * factor).collect();
        Ok(Wire { signal, weights, unit: wire.unit * factor.abs(), offset, is_halved: 0.0 < factor && factor < 1.0 })
    }
}

fn not_understood(tokens: &[Token]) -> String {
    format!(
        "'{}' is not understood; a graph has only names, +, -, shifts and factors such as 3/8",
        token::shown(tokens)
    )
}

fn unsupported(operator: &str) -> String {
    format!("'{operator}' is not supported here: a graph adds wires, and scales them by constants")
}

fn of_numbers(a: f64, operator: &str, b: f64) -> Result<f64, String> {
    Ok(match operator {
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" => a / b,
        "^" => a.powf(b),
        "<<" => a * b.exp2(),
        ">>" => (a / b.exp2()).floor(),
        _ => return Err(unsupported(operator)),
    })
}

/// Signed powers of two that add up to `factor`, the largest first. `None` if they span more than a word may grow.
fn powers_of_two(factor: f64) -> Option<Vec<f64>> {
    let mut terms: Vec<f64> = Vec::new();
    let mut rest = factor;
    while rest.is_normal() {
        // The nearest power gives the fewest terms; of two, the lower keeps the words shorter.
        let lower = rest.abs().log2().floor().exp2();
        let term = if rest.abs() > 1.5 * lower { 2.0 * lower } else { lower }.copysign(rest);
        terms.push(term);
        rest -= term;
    }
    let span = (terms.first()? / terms.last()?).abs().log2();
    (rest == 0.0 && span <= MAX_GROWTH.into()).then_some(terms)
}
