//! A graph in plain integers, where a halving rounds down: the value of each node, its range, its error, and the
//! graph that undoes it exactly.

use super::graph::{Graph, Node, Signal};
use super::lane::RealLane;
use std::collections::BTreeMap;

/// The lowest and the highest value.
pub type Span = (i128, i128);

/// Weights are multiples of 2 to minus this power, so spans are worked out without any rounding.
const WEIGHT_BITS: u32 = 56;

impl Node {
    /// This defines `-roundF`, in the kernels and in the hardware model. `earlier` holds the values of the nodes before it.
    #[inline(always)]
    pub fn on_integers(self, earlier: &[i64]) -> i64 {
        match self {
            Node::Zero => 0,
            Node::Add(a, b) => earlier[a].wrapping_add(earlier[b]),
            Node::Sub(a, b) => earlier[a].wrapping_sub(earlier[b]),
            Node::Neg(a) => earlier[a].wrapping_neg(),
            Node::Shift(a, bits) => earlier[a] << bits,
            Node::Floor(a, offset, bits) => earlier[a].wrapping_add(offset) >> bits,
            Node::Saturate(a) => earlier[a].clamp(i16::MIN.into(), i16::MAX.into()),
            Node::Input | Node::Halve(..) | Node::Times(..) => unreachable!("it is no operation on integers"),
        }
    }

    /// What its offset adds to its operand, less what rounding may take away.
    fn slack(self) -> Span {
        match self {
            Node::Floor(_, offset, bits) => (i128::from(offset) + 1 - (1 << bits), offset.into()),
            _ => (0, 0),
        }
    }
}

/// `span` times `weight`, with [`WEIGHT_BITS`] fractional bits.
fn weighted((low, high): Span, weight: f64) -> Span {
    let weight = (weight * 2f64.powi(WEIGHT_BITS as i32)) as i128;
    let (a, b) = (low.saturating_mul(weight), high.saturating_mul(weight));
    (a.min(b), a.max(b))
}

fn added(a: Span, b: Span) -> Span {
    (a.0.saturating_add(b.0), a.1.saturating_add(b.1))
}

impl Graph {
    /// The proven range of every node, for inputs that are independent of each other. It is exact if nothing rounds.
    pub fn spans(&self, inputs: &[Span]) -> Vec<Span> {
        let mut spans = inputs.to_vec();
        for node in &self.nodes()[inputs.len()..] {
            spans.push(match *node {
                Node::Saturate(a) => (spans[a].0.max(i16::MIN.into()), spans[a].1.min(i16::MAX.into())),
                _ => self.next_span(&spans),
            });
        }
        spans
    }

    /// The next node is written in ever earlier ones, down to the inputs. Each form gives a bound, and the tightest counts.
    /// The inputs alone would not do: only its own two operands show that a rounded mean lies between them.
    fn next_span(&self, spans: &[Span]) -> Span {
        let mut weights: BTreeMap<usize, f64> = BTreeMap::from([(spans.len(), 1.0)]);
        let mut slack: Span = (0, 0);
        let mut best: Span = (i128::MIN, i128::MAX);
        while let Some(latest) = weights.last_entry().filter(|latest| *latest.key() >= self.inputs()) {
            let (index, weight) = latest.remove_entry();
            let node = self.nodes()[index];
            for (operand, factor) in node.terms() {
                *weights.entry(operand).or_default() += weight * factor;
                slack = added(slack, weighted(node.slack(), weight * factor));
            }
            let (low, high) = weights.iter().map(|(&node, &weight)| weighted(spans[node], weight)).fold(slack, added);
            best = (best.0.max(-(low.saturating_neg() >> WEIGHT_BITS)), best.1.min(high >> WEIGHT_BITS));
        }
        best
    }

    /// For every node, the most that rounding moves it from its exact value.
    pub fn rounding_errors(&self) -> Vec<f64> {
        let terms: Vec<Vec<(usize, f64)>> = self.nodes().iter().map(|node| node.terms()).collect();
        let mut errors: Vec<[f64; 2]> = vec![[0.0; 2]; terms.len()];
        for (source, node) in self.nodes().iter().enumerate().filter(|(_, node)| node.slack() != (0, 0)) {
            let mut reach: Vec<f64> = vec![0.0; terms.len()];
            for later in source..terms.len() {
                let share =
                    |&(operand, factor): &(usize, f64)| factor * if later == source { 1.0 } else { reach[operand] };
                reach[later] = terms[later].iter().map(share).sum();
                let (a, b) = (node.slack().0 as f64 * reach[later], node.slack().1 as f64 * reach[later]);
                errors[later] = [errors[later][0] + a.min(b), errors[later][1] + a.max(b)];
            }
        }
        errors.into_iter().map(|[low, high]| high.max(-low)).collect()
    }

    /// The graph that restores every input from the outputs, bit for bit. Lifting steps and butterflies have one.
    pub fn undone(&self) -> Option<Graph> {
        let inverse = Graph::record(self.outputs().len(), |outputs| {
            let mut known = Known { nodes: self.nodes(), values: vec![None; self.nodes().len()] };
            for (&node, &signal) in self.outputs().iter().zip(outputs) {
                known.values[node] = Some(signal);
            }
            while let Some((node, signal)) = known.next() {
                known.values[node] = Some(signal);
            }
            known.values[..self.inputs()].iter().flatten().copied().collect()
        });
        (inverse.outputs().len() == self.inputs()).then_some(inverse)
    }
}

/// The nodes of a graph whose values its inverse has so far.
struct Known<'g, 's> {
    nodes: &'g [Node],
    values: Vec<Option<Signal<'s>>>,
}

impl<'s> Known<'_, 's> {
    fn next(&self) -> Option<(usize, Signal<'s>)> {
        let places = || (0..self.nodes.len()).rev();
        let found = places().find_map(|place| self.operand(place).or_else(|| Some((place, self.again(place)?))));
        found.or_else(|| places().find_map(|place| self.butterfly(place)))
    }

    /// The one unknown operand of a known node.
    fn operand(&self, place: usize) -> Option<(usize, Signal<'s>)> {
        let (result, values) = (self.values[place]?, &self.values);
        match self.nodes[place] {
            Node::Add(a, b) if values[a].is_none() => Some((a, result - values[b]?)),
            Node::Add(a, b) if values[b].is_none() => Some((b, result - values[a]?)),
            Node::Sub(a, b) if values[a].is_none() => Some((a, result + values[b]?)),
            Node::Sub(a, b) if values[b].is_none() => Some((b, values[a]? - result)),
            Node::Neg(a) if values[a].is_none() => Some((a, -result)),
            Node::Shift(a, bits) if values[a].is_none() => Some((a, result.floored(0, bits))),
            _ => None,
        }
    }

    /// An unknown node, computed as the forward graph does it.
    fn again(&self, place: usize) -> Option<Signal<'s>> {
        if self.values[place].is_some() { None } else { self.nodes[place].applied(|operand| self.values[operand]) }
    }

    /// One of two unknown values, from their sum and their difference at `place`. Both are odd or both are even, so one
    /// of them may have been halved.
    fn butterfly(&self, place: usize) -> Option<(usize, Signal<'s>)> {
        let Node::Sub(a, b) = self.nodes[place] else { return None };
        if self.values[a].is_some() || self.values[b].is_some() {
            return None;
        }
        let sum = self.nodes.iter().position(|node| [Node::Add(a, b), Node::Add(b, a)].contains(node))?;
        let half_of = |whole: usize| {
            self.nodes.iter().zip(&self.values).find_map(|(node, &half)| match *node {
                Node::Floor(operand, offset, 1) if operand == whole => Some((half?, offset)),
                Node::Floor(operand, offset, 1) if self.nodes[operand] == Node::Neg(whole) => {
                    Some((-half?, 1 - offset))
                }
                _ => None,
            })
        };
        match (self.values[sum], self.values[place]) {
            (Some(sum), Some(difference)) => Some((a, (sum + difference).floored(0, 1))),
            (None, Some(difference)) => half_of(sum).map(|(mean, offset)| (b, mean - difference.floored(offset, 1))),
            (Some(sum), None) => half_of(place).map(|(half, offset)| (b, sum.floored(offset, 1) - half)),
            (None, None) => None,
        }
    }
}
