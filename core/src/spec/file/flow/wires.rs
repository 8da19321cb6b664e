//! Records a circuit as a graph, with its halvings exact or rounding down.

use super::meaning::circuit::{Circuit, Operation, Quantity};
use super::ports::Ports;
use crate::Error;
use crate::transform::graph::{Graph, Signal};
use crate::transform::lane::RealLane;
use crate::transform::steps::{self, MAX_GROWTH};

const MAX_ADDITIONS: usize = 512;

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

/// Also returns the lines in which a constant is added only to round.
pub fn record(circuit: &Circuit, ports: &Ports, halving: Halving) -> Result<(Graph, Vec<usize>), Error> {
    let mut recorder = Recorder { halving, line: 1, additions: 0, offset_lines: Vec::new() };
    let mut error = None;
    let graph = Graph::record(ports.inputs.len(), |inputs| {
        recorder.run(circuit, ports, inputs).map_err(|found| error = Some(found)).unwrap_or_default()
    });
    error.map_or(Ok((graph, recorder.offset_lines)), Err)
}

struct Recorder {
    halving: Halving,
    line: usize,
    additions: usize,
    offset_lines: Vec<usize>,
}

impl<'s> Recorder {
    fn error(&self, cause: String) -> Error {
        Error::at(self.line, cause)
    }

    /// Gives the outputs. Zeros at their end make a pruned transform.
    fn run(&mut self, circuit: &Circuit, ports: &Ports, inputs: &[Signal<'s>]) -> Result<Vec<Signal<'s>>, Error> {
        let mut wires: Vec<Wire> = Vec::new();
        for step in &circuit.steps {
            self.line = step.line;
            let wire = match step.operation {
                Operation::Input(name) => {
                    let index = ports.inputs.iter().position(|&input| input == name);
                    let index = index.ok_or_else(|| self.error(format!("{name} lies between the inputs")))?;
                    let weights = (0..inputs.len()).map(|other| f64::from(other == index)).collect();
                    Wire { signal: inputs[index], weights, unit: 1.0, offset: 0.0, is_halved: false }
                }
                Operation::Sum(a, b) => self.sum(&wires[a], &wires[b])?,
                Operation::Offset(a, offset) => {
                    Wire { offset: wires[a].offset + offset, is_halved: false, ..wires[a].clone() }
                }
                Operation::Times(a, factor) => self.times(&wires[a], factor)?,
                Operation::RoundDown(a, _) if wires[a].is_halved => self.rounded(&wires[a], None)?,
                Operation::RoundDown(a, cause) | Operation::Round(a, cause) => self.rounded(&wires[a], Some(cause))?,
                Operation::Named(a, _) => wires[a].clone(),
            };
            self.check_growth(&wire)?;
            wires.push(wire);
        }
        let zeros = ports.outputs[1..].iter().rev().take_while(|(_, value)| value.quantity == Quantity::Number(0.0));
        let outputs = ports.outputs[..ports.outputs.len() - zeros.count()].iter().map(|(name, value)| {
            let cause = match value.quantity {
                Quantity::Wire(wire) if wires[wire].offset == 0.0 => return Ok(wires[wire].signal),
                Quantity::Wire(wire) => {
                    format!("{name} holds the constant {}, but a transform only adds up inputs", wires[wire].offset)
                }
                Quantity::Number(_) => format!("{name} is a number, but an output is a sum of inputs"),
            };
            Err(Error::at(value.line, cause))
        });
        outputs.collect()
    }

    /// `cause` is what rounds, unless the shift before it does the same.
    fn rounded(&self, wire: &Wire<'s>, cause: Option<&str>) -> Result<Wire<'s>, Error> {
        match cause.filter(|_| self.halving == Halving::RoundingDown) {
            Some(cause) => {
                Err(self.error(format!("no shift does what {cause} does here; write it like (3*a + 4) >> 3")))
            }
            None => Ok(Wire { offset: wire.offset.trunc(), ..wire.clone() }),
        }
    }

    fn check_growth(&self, wire: &Wire) -> Result<(), Error> {
        let reach: f64 = wire.weights.iter().map(|weight| weight.abs()).sum();
        let growth = steps::growth_bits(reach.max(1.0) / wire.unit.min(1.0));
        let limit = steps::growth_limit(wire.weights.len());
        if growth > limit {
            return Err(
                self.error(format!("with nothing rounded, words grow by {growth} bits here; the limit is {limit}"))
            );
        }
        Ok(())
    }

    fn sum(&mut self, a: &Wire<'s>, b: &Wire<'s>) -> Result<Wire<'s>, Error> {
        self.additions += 1;
        if self.additions > MAX_ADDITIONS {
            return Err(self.error(format!("the graph has more than the limit of {MAX_ADDITIONS} additions")));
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
    fn times(&mut self, wire: &Wire<'s>, factor: f64) -> Result<Wire<'s>, Error> {
        let terms = powers_of_two(factor).ok_or_else(|| {
            self.error(format!(
                "{factor} is no sum of a few powers of two, as 3/8 is. Write such a transform as a matrix"
            ))
        })?;
        let mut product = self.shift(wire, terms[0])?;
        for &term in &terms[1..] {
            product = self.sum(&product, &self.shift(wire, term)?)?;
        }
        if factor.abs() < 1.0 && product.offset != 0.0 && product.offset.abs() < 1.0 {
            self.offset_lines.push(self.line);
            product.offset = 0.0;
        }
        Ok(product)
    }

    fn shift(&self, wire: &Wire<'s>, factor: f64) -> Result<Wire<'s>, Error> {
        let exponent = factor.abs().log2().round();
        if exponent.abs() > MAX_GROWTH.into() {
            return Err(self.error(format!("a shift is longer than the limit of {MAX_GROWTH} bits")));
        }
        let (mut signal, mut offset) = (wire.signal, wire.offset * factor);
        if exponent < 0.0 && self.halving == Halving::RoundingDown {
            if wire.offset.fract() != 0.0 {
                return Err(self.error(format!("{} is added before a shift, but all words are integers", wire.offset)));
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
