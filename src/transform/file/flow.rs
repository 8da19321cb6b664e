//! Reads a flow graph: one assignment on each line, from the inputs `x0`... to the outputs `y0`...
//!
//! ```text
//! line    = name ("=" | "+=" | "-=") shifted | name ("*=" | "/=" | "<<=" | ">>=") number
//! shifted = sum | term ("<<" | ">>") number
//! sum     = term {("+" | "-") term}
//! term    = ["+" | "-"] factor {("*" | "/") factor}
//! factor  = number | name | "(" shifted ")"
//! ```

use super::fault::Fault;
use super::rows;
use super::scope::Row;
use super::token::{self, Kind, Token};
use crate::transform::graph::{Graph, Signal};
use crate::transform::name::SIZES;
use crate::transform::written::{self, MAX_GROWTH, Written};
use std::collections::HashMap;

/// Enough for 32 points at 16 additions a point, each with a shift on a line of its own.
const MAX_TOKENS: usize = 8000;
const MAX_ADDITIONS: usize = 512;
const MAX_NESTING: usize = 32;

/// The 3 of `x3`.
fn numbered(token: &Token, letter: char) -> Option<usize> {
    let digits = token.text.strip_prefix(letter).filter(|digits| *digits == "0" || !digits.starts_with('0'))?;
    digits.parse().ok().filter(|_| token.is_word())
}

fn statements<'t, 'a>(tokens: &'t [Token<'a>]) -> impl Iterator<Item = &'t [Token<'a>]> {
    tokens.split(|token| token.kind == Kind::LineEnd || token.is(";")).filter(|statement| !statement.is_empty())
}

/// Whether a statement computes with an input that the file does not define, as no matrix file does.
pub fn is_graph(tokens: &[Token]) -> bool {
    let reads_input = |statement: &[Token]| match statement {
        [name, equals, source @ ..] => {
            name.is_word() && equals.assigns() && source.iter().any(|token| numbered(token, 'x').is_some())
        }
        _ => false,
    };
    let defines_constant = |statement: &[Token]| {
        matches!(statement, [name, equals, source @ ..]
        if numbered(name, 'x').is_some() && equals.is("=") && source.iter().any(|token| token.is_number()) && !reads_input(statement))
    };
    statements(tokens).any(reads_input) && !statements(tokens).any(defines_constant)
}

/// The smallest block size that has every input that is read before it is assigned.
fn size(tokens: &[Token]) -> Result<usize, Fault> {
    let mut assigned: Vec<&str> = Vec::new();
    let mut size = SIZES[0];
    for statement in statements(tokens) {
        let sets = statement.get(1).is_some_and(|equals| equals.is("="));
        for token in statement[usize::from(sets)..].iter().filter(|token| !assigned.contains(&token.text)) {
            let Some(input) = numbered(token, 'x') else { continue };
            let too_high = || Fault::new(token.line, format!("{} is no input: the last is x31", token.text));
            size = SIZES.into_iter().find(|&size| size > input).ok_or_else(too_high)?.max(size);
        }
        assigned.push(statement[0].text);
    }
    Ok(size)
}

pub fn parse(tokens: &[Token]) -> Result<Written, Fault> {
    if let Some(token) = tokens.iter().filter(|token| token.kind != Kind::LineEnd).nth(MAX_TOKENS) {
        return Err(Fault::new(
            token.line,
            format!("the graph is longer than the limit of {MAX_TOKENS} names, numbers and signs"),
        ));
    }
    let mut outcome = Ok(Vec::new());
    let graph = Graph::record(size(tokens)?, |inputs| {
        let (signals, lines) = match run(tokens, inputs) {
            Ok(outputs) => outputs.into_iter().unzip(),
            Err(fault) => {
                outcome = Err(fault);
                return Vec::new();
            }
        };
        outcome = Ok(lines);
        signals
    });
    let lines: Vec<usize> = outcome?;
    let matrix = graph.matrix();
    let rows: Vec<Row> =
        matrix.rows().zip(&lines).map(|(entries, &line)| Row { line, entries: entries.into() }).collect();
    rows::to_matrix(&rows)?;
    Written::new(&graph)
        .ok_or_else(|| Fault::new(lines[0], format!("shifts in a row exceed the limit of {MAX_GROWTH} bits")))
}

/// A wire, with what bounds its words when nothing is rounded.
#[derive(Clone)]
struct Wire<'s> {
    signal: Signal<'s>,
    /// Of each input in it.
    weights: Vec<f64>,
    /// The value of its lowest bit.
    unit: f64,
}

#[derive(Clone)]
enum Value<'s> {
    Number(f64),
    Wire(Wire<'s>),
}

/// The outputs, each with the line that sets it last.
fn run<'s>(tokens: &[Token], inputs: &[Signal<'s>]) -> Result<Vec<(Signal<'s>, usize)>, Fault> {
    let mut reader = Reader { wires: HashMap::new(), additions: 0 };
    for (index, &signal) in inputs.iter().enumerate() {
        let weights = (0..inputs.len()).map(|other| f64::from(other == index)).collect();
        reader.wires.insert(format!("x{index}"), Wire { signal, weights, unit: 1.0 });
    }
    let mut lines: HashMap<usize, usize> = HashMap::new();
    for statement in statements(tokens) {
        let line = statement[0].line;
        let wire = reader.statement(statement).map_err(|cause| Fault::new(line, cause))?;
        reader.wires.insert(statement[0].text.into(), wire);
        lines.extend(numbered(&statement[0], 'y').map(|row| (row, line)));
    }
    let last_line = tokens.last().map_or(1, |token| token.line);
    let output = |row: usize| match lines.get(&row) {
        Some(&line) => Ok((reader.wires[&format!("y{row}")].signal, line)),
        None => Err(Fault::new(
            last_line,
            format!("y{row} is never assigned; the outputs are y0, y1 and so on, without a gap"),
        )),
    };
    (0..=lines.keys().copied().max().unwrap_or(0)).map(output).collect()
}

struct Reader<'s> {
    wires: HashMap<String, Wire<'s>>,
    additions: usize,
}

impl<'s> Reader<'s> {
    fn statement(&mut self, tokens: &[Token]) -> Result<Wire<'s>, String> {
        let form = || format!("'{}' is not of the form 'name = a + b' or 'name += a/2'", token::shown(tokens));
        let [name, operator, source @ ..] = tokens else { return Err(form()) };
        if !name.is_word() || !operator.assigns() {
            return Err(form());
        }
        let mut value = self.shifted(source, 0)?;
        if !operator.is("=") {
            value = self.operate(self.wire(name)?, operator.text.trim_end_matches('='), value)?;
        }
        match value {
            Value::Wire(wire) => Ok(wire),
            Value::Number(_) => Err(format!("{} is set to a number, but a wire carries a sum of inputs", name.text)),
        }
    }

    fn wire(&self, name: &Token) -> Result<Value<'s>, String> {
        let wire =
            self.wires.get(name.text).ok_or_else(|| format!("{:.40} is used before it is assigned", name.text))?;
        Ok(Value::Wire(wire.clone()))
    }

    fn shifted(&mut self, tokens: &[Token], depth: usize) -> Result<Value<'s>, String> {
        if depth > MAX_NESTING {
            return Err(format!("it is nested deeper than the limit of {MAX_NESTING} levels"));
        }
        let has = |signs: &[&str]| token::outermost(tokens).any(|(place, token)| place > 0 && token.is_any(signs));
        if has(&["<<", ">>"]) && has(&["+", "-"]) {
            return Err("a + b >> 1 could be (a + b) >> 1 or a + (b >> 1); add brackets".into());
        }
        self.chain(tokens, &[&["<<", ">>"], &["+", "-"], &["*", "/"]], depth)
    }

    /// The operands between the operators of the first of `levels`, joined from the left.
    fn chain(&mut self, tokens: &[Token], levels: &[&[&str]], depth: usize) -> Result<Value<'s>, String> {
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

    fn factor(&mut self, tokens: &[Token], depth: usize) -> Result<Value<'s>, String> {
        match tokens {
            [] => Err("an operand is missing".into()),
            [Token { kind: Kind::Number(number), .. }] => Ok(Value::Number(*number)),
            [name] if name.is_word() => self.wire(name),
            [sign, rest @ ..]
                if sign.is_any(&["+", "-"]) && !rest.first().is_some_and(|next| next.is_any(&["+", "-"])) =>
            {
                let value = self.factor(rest, depth)?;
                self.operate(value, "*", Value::Number(if sign.is("-") { -1.0 } else { 1.0 }))
            }
            [open, inside @ .., close] if open.is("(") && close.is(")") && token::outermost(tokens).count() == 2 => {
                self.shifted(inside, depth + 1)
            }
            _ => Err(format!(
                "'{}' is not understood; a graph has only names, +, -, and powers of two",
                token::shown(tokens)
            )),
        }
    }

    fn operate(&mut self, left: Value<'s>, operator: &str, right: Value<'s>) -> Result<Value<'s>, String> {
        let wire = match (left, operator, right) {
            (Value::Number(a), "*", Value::Number(b)) => return Ok(Value::Number(a * b)),
            (Value::Number(a), "/", Value::Number(b)) => return Ok(Value::Number(a / b)),
            (Value::Wire(a), "+", Value::Wire(b)) => self.sum(&a, &b)?,
            (Value::Wire(a), "-", Value::Wire(b)) => self.sum(&a, &times(&b, -1.0)?)?,
            (Value::Wire(wire), "*", Value::Number(factor)) | (Value::Number(factor), "*", Value::Wire(wire)) => {
                times(&wire, factor)?
            }
            (Value::Wire(wire), "/", Value::Number(divisor)) if written::is_power_of_two(divisor) => {
                times(&wire, 1.0 / divisor)?
            }
            (Value::Wire(_), "/", Value::Number(divisor)) => {
                return Err(format!("{divisor} is not a power of two, so no shift divides by it"));
            }
            (Value::Wire(wire), "<<", Value::Number(bits)) => times(&wire, bits.exp2())?,
            (Value::Wire(wire), ">>", Value::Number(bits)) => times(&wire, (-bits).exp2())?,
            _ => {
                return Err(format!(
                    "'{operator}' is not supported here: a graph adds wires, and scales them by powers of two"
                ));
            }
        };
        let reach: f64 = wire.weights.iter().map(|weight| weight.abs()).sum();
        let growth = (reach.max(1.0) / wire.unit.min(1.0)).log2().ceil();
        if growth > MAX_GROWTH.into() {
            return Err(format!("with nothing rounded, words grow by {growth} bits here; the limit is {MAX_GROWTH}"));
        }
        Ok(Value::Wire(wire))
    }

    fn sum(&mut self, a: &Wire<'s>, b: &Wire<'s>) -> Result<Wire<'s>, String> {
        self.additions += 1;
        if self.additions > MAX_ADDITIONS {
            return Err(format!("the graph has more than the limit of {MAX_ADDITIONS} additions"));
        }
        let weights = a.weights.iter().zip(&b.weights).map(|(a, b)| a + b).collect();
        Ok(Wire { signal: a.signal + b.signal, weights, unit: a.unit.min(b.unit) })
    }
}

fn times<'s>(wire: &Wire<'s>, factor: f64) -> Result<Wire<'s>, String> {
    if !written::is_power_of_two(factor) {
        return Err(format!("{factor} is not a power of two; write it as additions, such as a + 2*a for 3*a"));
    }
    if factor.abs().log2().abs() > MAX_GROWTH.into() {
        return Err(format!("a shift is longer than the limit of {MAX_GROWTH} bits"));
    }
    let weights = wire.weights.iter().map(|weight| weight * factor).collect();
    Ok(Wire { signal: written::scaled(wire.signal, factor), weights, unit: wire.unit * factor.abs() })
}
