//! A flow graph as a person writes it, with exact halvings, and what follows from it: the same graph in integers, and
//! its steps undone. Every `Times` in such a graph is by a power of two below 1.

use super::graph::{Counts, Graph, Node, Signal};
use super::lane::{Lane, RealLane};

/// The bits that a word may gain in one pass. Two passes on 13-bit samples then stay within 64 bits.
pub const MAX_GROWTH: u32 = 20;

/// `signal` times a factor that is plus or minus a power of two.
pub fn scaled(signal: Signal, factor: f64) -> Signal {
    let size = if factor.abs() < 1.0 { signal.times(factor.abs()) } else { signal.shift_left(exponent(factor) as u32) };
    if factor < 0.0 { -size } else { size }
}

pub fn is_power_of_two(factor: f64) -> bool {
    factor.is_normal() && factor.abs() == 2f64.powi(exponent(factor))
}

/// How often a factor halves, if it does nothing else.
pub fn halvings(factor: f64) -> Option<u32> {
    (is_power_of_two(factor) && (0.0..1.0).contains(&factor)).then(|| exponent(factor).unsigned_abs())
}

fn exponent(factor: f64) -> i32 {
    factor.abs().log2().round() as i32
}

/// A signal that stands for itself times `factor`. Carrying the factor along costs no operation.
#[derive(Clone, Copy)]
struct Pending<'a> {
    signal: Signal<'a>,
    factor: f64,
}

impl<'a> Pending<'a> {
    fn new(signal: Signal<'a>) -> Pending<'a> {
        Pending { signal, factor: 1.0 }
    }

    fn times(self, factor: f64) -> Pending<'a> {
        Pending { factor: self.factor * factor, ..self }
    }

    fn in_units_of(self, unit: f64) -> Signal<'a> {
        scaled(self.signal, self.factor / unit)
    }

    fn plus(self, other: Pending<'a>, unit: f64) -> Pending<'a> {
        Pending { signal: self.in_units_of(unit) + other.in_units_of(unit), factor: unit }
    }
}

/// An addition: its node is the sum of two earlier nodes, each times a factor.
#[derive(Clone, Copy)]
struct Equation {
    sum: usize,
    terms: [(usize, f64); 2],
}

/// Whether the outputs of a graph in integers may each have a scale of their own.
#[derive(Clone, Copy, PartialEq)]
pub enum Outputs {
    /// Coefficients do, since D scales each.
    ScaledApart,
    /// Samples do not.
    ScaledAlike,
}

/// How the lifting steps that are to be undone add their terms.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Terms {
    /// `a += b/4; a += b/8`
    OneByOne,
    /// Also `a += b/4 + b/8`, whose inner sum the inverse must compute again.
    Grouped,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Written(Graph);

impl Written {
    /// Shifts in a row become one, so that [`Written::text`] reads back to the same graph, and with it the same
    /// rounding. `None` if the graph multiplies, or shifts by more than [`MAX_GROWTH`] bits.
    pub fn new(graph: &Graph) -> Option<Written> {
        let terms = (0..graph.nodes().len()).flat_map(|node| graph.operands(node));
        let mut terms = terms.chain(graph.outputs().iter().map(|&node| graph.source((node, 1.0))));
        let is_shift = |factor: f64| is_power_of_two(factor) && exponent(factor).unsigned_abs() <= MAX_GROWTH;
        terms.all(|(_, factor)| is_shift(factor)).then(|| {
            Written(Graph::record(graph.inputs(), |inputs| {
                let mut signals: Vec<Signal> = inputs.to_vec();
                for node in inputs.len()..graph.nodes().len() {
                    let terms =
                        graph.operands(node).into_iter().map(|(source, factor)| scaled(signals[source], factor));
                    signals.push(terms.fold(inputs[0].times(0.0), |sum, term| sum + term));
                }
                let outputs = graph.outputs().iter().map(|&node| graph.source((node, 1.0)));
                outputs.map(|(source, factor)| scaled(signals[source], factor)).collect()
            }))
        })
    }

    /// Output k is the old output `order[k]`.
    pub fn with_outputs(&self, order: &[usize]) -> Written {
        Written(Graph::record(self.0.inputs(), |inputs| {
            let outputs = self.0.apply(inputs);
            order.iter().map(|&row| outputs[row]).collect()
        }))
    }

    pub fn graph(&self) -> &Graph {
        &self.0
    }

    pub fn pruned(&self, keep: usize) -> Written {
        Written(self.0.pruned(keep))
    }

    pub fn doubled(&self) -> Written {
        Written(self.0.doubled())
    }

    pub fn transposed(&self) -> Written {
        Written(self.0.transposed())
    }

    /// With all inputs but the first `count` at zero.
    pub fn with_first_inputs(&self, count: usize) -> Written {
        Written(Graph::record(count, |given| {
            let all: Vec<Signal> =
                (0..self.0.inputs()).map(|i| given.get(i).copied().unwrap_or(given[0].times(0.0))).collect();
            self.0.apply(&all)
        }))
    }

    /// A halving is a shift.
    pub fn counts(&self) -> Counts {
        let Counts { mults, adds, shifts } = self.0.counts();
        Counts { mults: 0, adds, shifts: shifts + mults }
    }

    /// The same additions on integers. Nothing is rounded: in place of halving one operand, the other is doubled.
    pub fn in_integers(&self, outputs: Outputs) -> Graph {
        Graph::record(self.0.inputs(), |inputs| {
            let mut values: Vec<Pending> = inputs.iter().copied().map(Pending::new).collect();
            for node in &self.0.nodes()[inputs.len()..] {
                let terms: Vec<Pending> =
                    node.terms().into_iter().map(|(operand, factor)| values[operand].times(factor)).collect();
                values.push(match terms[..] {
                    [a, b] => a.plus(b, a.factor.abs().min(b.factor.abs())),
                    [only] => only,
                    _ => Pending::new(inputs[0].times(0.0)),
                });
            }
            let results = || self.0.outputs().iter().map(|&node| values[node]);
            let finest = results().fold(f64::MAX, |finest, value| finest.min(value.factor.abs()));
            let unit =
                |value: Pending| if outputs == Outputs::ScaledAlike { finest } else { value.factor.abs().min(1.0) };
            results().map(|value| value.in_units_of(unit(value))).collect()
        })
    }

    /// The bits that a word gains at most in one pass, with nothing rounded.
    pub fn growth(&self) -> u32 {
        self.in_integers(Outputs::ScaledApart).largest_gain().log2().ceil() as u32
    }

    /// A graph for a multiple of the inverse, if every addition is a lifting step or half of a butterfly.
    pub fn undone(&self, terms: Terms) -> Option<Written> {
        let graph = &self.0;
        let equation = |sum: usize| Some(Equation { sum, terms: graph.operands(sum).try_into().ok()? });
        let mut equations: Vec<Equation> = (0..graph.nodes().len()).rev().filter_map(equation).collect();
        let mut is_whole = false;
        let undone = Graph::record(graph.outputs().len(), |outputs| {
            let mut known: Vec<Option<Pending>> = vec![None; graph.nodes().len()];
            for (&node, &signal) in graph.outputs().iter().zip(outputs) {
                let (source, factor) = graph.source((node, 1.0));
                known[source] = Some(Pending::new(signal).times(1.0 / factor));
            }
            while undo_one(&mut equations, &mut known) || (terms == Terms::Grouped && redo_one(&equations, &mut known))
            {
            }
            let inputs: Vec<Pending> = known[..graph.inputs()].iter().flatten().copied().collect();
            is_whole = inputs.len() == graph.inputs();
            inputs.iter().map(|input| input.in_units_of(inputs[0].factor.abs())).collect()
        });
        let fits =
            |undone: &Written| undone.in_integers(Outputs::ScaledAlike).largest_gain().log2() <= MAX_GROWTH.into();
        Written::new(&undone).filter(|undone| is_whole && fits(undone))
    }

    /// As a graph file that reads back to this graph.
    pub fn text(&self) -> String {
        let graph = &self.0;
        let sums: Vec<usize> = (0..graph.nodes().len()).filter(|&node| !graph.operands(node).is_empty()).collect();
        let term = |(node, factor): (usize, f64)| {
            let name =
                sums.iter().position(|&sum| sum == node).map_or(format!("x{node}"), |index| format!("s{}", index + 1));
            match factor.abs() {
                _ if graph.nodes()[node] == Node::Zero => "0".into(),
                1.0 => name,
                size if size < 1.0 => format!("{name}/{}", 1.0 / size),
                size => format!("{size}*{name}"),
            }
        };
        let signed = |operand: (usize, f64)| format!("{}{}", if operand.1 < 0.0 { "-" } else { "" }, term(operand));
        let mut text = String::new();
        // The highest input that a file names gives its size.
        if graph.matrix().rows().all(|row| row[graph.inputs() / 2..].iter().all(|&weight| weight == 0.0)) {
            text += &format!("unused = x{}\n", graph.inputs() - 1);
        }
        for &sum in &sums {
            let operands = graph.operands(sum);
            let sign = if operands[1].1 < 0.0 { '-' } else { '+' };
            text += &format!("{} = {} {sign} {}\n", term((sum, 1.0)), signed(operands[0]), term(operands[1]));
        }
        for (row, &node) in graph.outputs().iter().enumerate() {
            text += &format!("y{row} = {}\n", signed(graph.source((node, 1.0))));
        }
        text
    }
}

/// Computes one sum whose terms are known. False if there is none.
fn redo_one<'a>(equations: &[Equation], known: &mut [Option<Pending<'a>>]) -> bool {
    let redone = |&Equation { sum, terms }: &Equation| {
        let [a, b] = terms.map(|(node, factor)| Some(known[node]?.times(factor)));
        let (a, b) = a.zip(b).filter(|_| known[sum].is_none())?;
        Some((sum, a.plus(b, a.factor.abs())))
    };
    equations.iter().find_map(redone).map(|(sum, value)| known[sum] = Some(value)).is_some()
}

/// Solves one lifting step or one butterfly whose results are known. False if there is none.
fn undo_one<'a>(equations: &mut Vec<Equation>, known: &mut [Option<Pending<'a>>]) -> bool {
    let difference = |a: Pending<'a>, b: Pending<'a>| a.plus(b.times(-1.0), a.factor.abs());
    for (index, &Equation { sum, terms }) in equations.iter().enumerate() {
        let Some(result) = known[sum] else { continue };
        for [(wanted, own), (other, factor)] in [terms, [terms[1], terms[0]]] {
            if let (None, Some(other)) = (known[wanted], known[other]) {
                known[wanted] = Some(difference(result, other.times(factor)).times(1.0 / own));
                equations.remove(index);
                return true;
            }
        }
    }
    for first in equations.iter() {
        let [(a, first_a), (b, first_b)] = first.terms;
        let Some(first_sum) = known[first.sum].filter(|_| a != b && known[a].is_none() && known[b].is_none()) else {
            continue;
        };
        for second in equations.iter() {
            let factor =
                |node: usize| second.terms.iter().find(|(operand, _)| *operand == node).map(|(_, factor)| *factor);
            let (Some(second_sum), Some(second_a), Some(second_b)) = (known[second.sum], factor(a), factor(b)) else {
                continue;
            };
            let determinant = first_a * second_b - first_b * second_a;
            if is_power_of_two(determinant) {
                known[a] =
                    Some(difference(first_sum.times(second_b), second_sum.times(first_b)).times(1.0 / determinant));
                known[b] =
                    Some(difference(second_sum.times(first_a), first_sum.times(second_a)).times(1.0 / determinant));
                return true;
            }
        }
    }
    false
}
