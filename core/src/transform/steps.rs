//! Graphs of additions, shifts and exact halvings, as a graph file holds them, and what follows from one: the same graph
//! in integers, the growth of its words, and its lifting inverse.

use super::graph::{Graph, Signal};
use super::lane::{Lane, RealLane};
use std::collections::BTreeSet;

/// The longest shift, and the bits that a word may gain in one pass of 4 or 8 points. Two passes on 13-bit samples
/// then stay within 64 bits.
pub const MAX_GROWTH: u32 = 20;
/// Beyond this, a matrix in double precision would no longer be exact.
const EXACT_BITS: u32 = 52;

/// For a graph that is written at `size` points. A long one needs `-roundF` in hardware.
pub fn growth_limit(size: usize) -> u32 {
    if size <= 8 { MAX_GROWTH } else { EXACT_BITS - 4 }
}

/// The bits that a word gains if its largest value grows by `gain`, counted in units of its lowest bit.
#[inline]
pub fn growth_bits(gain: f64) -> u32 {
    (gain.ceil() as u64).min(1 << 62).next_power_of_two().ilog2()
}

/// `signal` times a factor that is plus or minus a power of two.
pub fn scaled(signal: Signal, factor: f64) -> Signal {
    let bits = exponent(factor).unsigned_abs();
    let size = if factor.abs() < 1.0 { signal.halved(bits) } else { signal.shift_left(bits) };
    if factor < 0.0 { -size } else { size }
}

pub fn is_power_of_two(factor: f64) -> bool {
    factor.is_normal() && factor.abs() == 2f64.powi(exponent(factor))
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

/// How the lifting steps that are to be inverted add their terms.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Terms {
    /// `a += b/4; a += b/8`
    OneByOne,
    /// Also `a += b/4 + b/8`, whose inner sum the inverse must compute again.
    Grouped,
}

impl Graph {
    /// Shifts in a row become one, so that [`Graph::text`] reads back to the same graph, and with it the same
    /// rounding. `None` if the graph multiplies, or shifts by more than [`MAX_GROWTH`] bits.
    pub fn with_shifts_joined(&self) -> Option<Graph> {
        let results = || self.outputs().iter().map(|&node| self.source((node, 1.0)));
        let mut terms = (0..self.nodes().len()).flat_map(|node| self.operands(node)).chain(results());
        let is_shift = |factor: f64| is_power_of_two(factor) && exponent(factor).unsigned_abs() <= MAX_GROWTH;
        terms.all(|(_, factor)| is_shift(factor)).then(|| {
            Graph::record(self.inputs(), |inputs| {
                let mut signals: Vec<Signal> = inputs.to_vec();
                for node in inputs.len()..self.nodes().len() {
                    let terms = self.operands(node).into_iter().map(|(source, factor)| scaled(signals[source], factor));
                    signals.push(terms.fold(inputs[0].times(0.0), |sum, term| sum + term));
                }
                results().map(|(source, factor)| scaled(signals[source], factor)).collect()
            })
        })
    }

    /// The same additions on integers. Nothing is rounded: in place of halving one operand, the other is doubled.
    pub fn in_integers(&self, outputs: Outputs) -> Graph {
        Graph::record(self.inputs(), |inputs| {
            let mut values: Vec<Pending> = inputs.iter().copied().map(Pending::new).collect();
            for node in &self.nodes()[inputs.len()..] {
                let terms: Vec<Pending> =
                    node.terms().into_iter().map(|(operand, factor)| values[operand].times(factor)).collect();
                values.push(match terms[..] {
                    [a, b] => a.plus(b, a.factor.abs().min(b.factor.abs())),
                    [only] => only,
                    _ => Pending::new(inputs[0].times(0.0)),
                });
            }
            let results = || self.outputs().iter().map(|&node| values[node]);
            let finest = results().fold(f64::MAX, |finest, value| finest.min(value.factor.abs()));
            let unit =
                |value: Pending| if outputs == Outputs::ScaledAlike { finest } else { value.factor.abs().min(1.0) };
            results().map(|value| value.in_units_of(unit(value))).collect()
        })
    }

    /// The bits that a word gains at most in one pass, with nothing rounded.
    pub fn growth(&self) -> u32 {
        growth_bits(self.in_integers(Outputs::ScaledApart).largest_gain())
    }

    /// A graph for a multiple of the inverse, if every addition is a lifting step or half of a butterfly.
    pub fn lifting_inverse(&self, terms: Terms) -> Option<Graph> {
        let equation = |sum: usize| Some(Equation { sum, terms: self.operands(sum).try_into().ok()? });
        let mut equations: Vec<Equation> = (0..self.nodes().len()).rev().filter_map(equation).collect();
        let mut is_whole = false;
        let inverse = Graph::record(self.outputs().len(), |outputs| {
            let mut known: Vec<Option<Pending>> = vec![None; self.nodes().len()];
            for (&node, &signal) in self.outputs().iter().zip(outputs) {
                let (source, factor) = self.source((node, 1.0));
                known[source] = Some(Pending::new(signal).times(1.0 / factor));
            }
            while undo_one(&mut equations, &mut known) || (terms == Terms::Grouped && redo_one(&equations, &mut known))
            {
            }
            let inputs: Vec<Pending> = known[..self.inputs()].iter().flatten().copied().collect();
            is_whole = inputs.len() == self.inputs();
            inputs.iter().map(|input| input.in_units_of(inputs[0].factor.abs())).collect()
        });
        // A short graph, even twice doubled, keeps the short limit: its cores must fit, and its streams depend on it.
        let limit = if self.growth() <= MAX_GROWTH + 2 { MAX_GROWTH } else { EXACT_BITS };
        let fits = |inverse: &Graph| growth_bits(inverse.in_integers(Outputs::ScaledAlike).largest_gain()) <= limit;
        inverse.with_shifts_joined().filter(|inverse| is_whole && fits(inverse))
    }

    /// The lifting inverse, with fewer shifts. Undoing a butterfly halves its results, so here the inputs come halved
    /// already, once for each butterfly that they go through.
    pub fn lean_inverse(&self) -> Option<Graph> {
        let sources = |node: usize| self.operands(node).into_iter().map(|(source, _)| source).collect();
        let sources: Vec<BTreeSet<usize>> = (0..self.nodes().len()).map(sources).collect();
        let mut factors: Vec<f64> = Vec::new();
        for node in 0..self.nodes().len() {
            let has_twin = sources.iter().filter(|&other| *other == sources[node]).count() > 1;
            let register = self.operands(node).into_iter().find(|(_, factor)| factor.abs() == 1.0);
            factors.push(register.map_or(1.0, |(source, _)| factors[source] / if has_twin { 2.0 } else { 1.0 }));
        }
        let halved = Graph::record(self.inputs(), |inputs| {
            let outputs = self.apply(inputs).into_iter().zip(self.outputs());
            outputs.map(|(signal, &node)| scaled(signal, factors[node])).collect()
        });
        halved.lifting_inverse(Terms::OneByOne)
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
