//! A flow graph as data: recorded from code, then counted, pruned, transposed or run.

use super::lane::{Lane, RealLane};
use super::matrix::Matrix;
use std::cell::RefCell;
use std::ops::{Add, Neg, Sub};

/// One operation. Operands are the positions of earlier nodes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Node {
    Input,
    Zero,
    Add(usize, usize),
    Sub(usize, usize),
    Neg(usize),
    /// Times 2 to this power.
    Shift(usize, u32),
    /// Divided by 2 to this power.
    Halve(usize, u32),
    Times(usize, f64),
    /// Plus an offset, and then shifted right as an integer. The graph's matrix takes it for an exact halving.
    Floor(usize, i64, u32),
    /// Held to 16 bits, which the matrix does not show. Only outputs are.
    Saturate(usize),
}

impl Node {
    /// Each operand, with the factor that it enters with.
    pub fn terms(self) -> Vec<(usize, f64)> {
        match self {
            Node::Input | Node::Zero => vec![],
            Node::Add(a, b) => vec![(a, 1.0), (b, 1.0)],
            Node::Sub(a, b) => vec![(a, 1.0), (b, -1.0)],
            Node::Neg(a) => vec![(a, -1.0)],
            Node::Shift(a, bits) => vec![(a, 1f64.shift_left(bits))],
            Node::Halve(a, bits) | Node::Floor(a, _, bits) => vec![(a, 1f64.halved(bits))],
            Node::Times(a, factor) => vec![(a, factor)],
            Node::Saturate(a) => vec![(a, 1.0)],
        }
    }

    /// Its operation on these operands. `None` if one of them is missing, or if it has none.
    pub fn applied<L: RealLane>(self, operand: impl Fn(usize) -> Option<L>) -> Option<L> {
        Some(match self {
            Node::Input | Node::Zero => return None,
            Node::Add(a, b) => operand(a)? + operand(b)?,
            Node::Sub(a, b) => operand(a)? - operand(b)?,
            Node::Neg(a) => -operand(a)?,
            Node::Shift(a, bits) => operand(a)?.shift_left(bits),
            Node::Halve(a, bits) => operand(a)?.halved(bits),
            Node::Times(a, factor) => operand(a)?.times(factor),
            Node::Floor(a, offset, bits) => operand(a)?.floored(offset, bits),
            Node::Saturate(a) => operand(a)?,
        })
    }

    /// With `new[operand]` for each operand.
    pub fn renumbered(self, new: &[usize]) -> Node {
        match self {
            Node::Input | Node::Zero => self,
            Node::Add(a, b) => Node::Add(new[a], new[b]),
            Node::Sub(a, b) => Node::Sub(new[a], new[b]),
            Node::Neg(a) => Node::Neg(new[a]),
            Node::Shift(a, bits) => Node::Shift(new[a], bits),
            Node::Halve(a, bits) => Node::Halve(new[a], bits),
            Node::Times(a, factor) => Node::Times(new[a], factor),
            Node::Floor(a, offset, bits) => Node::Floor(new[a], offset, bits),
            Node::Saturate(a) => Node::Saturate(new[a]),
        }
    }
}

/// Operation counts, ordered by cost. As in the literature, a change of sign is free.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Counts {
    pub mults: usize,
    pub adds: usize,
    pub shifts: usize,
}

/// A 1-D linear flow graph without dead nodes. Its first `inputs` nodes are the inputs. Only recording makes one, so
/// every operand and output names an earlier node; the kernels rely on that.
#[derive(Debug, Clone, PartialEq)]
pub struct Graph {
    inputs: usize,
    nodes: Vec<Node>,
    outputs: Vec<usize>,
}

impl Graph {
    /// Runs `flow` on signals that note every operation.
    pub fn record(inputs: usize, flow: impl for<'a> FnOnce(&[Signal<'a>]) -> Vec<Signal<'a>>) -> Graph {
        let tape = RefCell::new(vec![Node::Input; inputs]);
        let signals: Vec<Signal> = (0..inputs).map(|i| Signal { tape: &tape, node: Some(i), negated: false }).collect();
        let outputs: Vec<usize> = flow(&signals).into_iter().map(Signal::settled).collect();
        Graph { inputs, nodes: tape.into_inner(), outputs }.without_dead_nodes()
    }

    pub fn inputs(&self) -> usize {
        self.inputs
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The node of each output.
    pub fn outputs(&self) -> &[usize] {
        &self.outputs
    }

    fn without_dead_nodes(self) -> Graph {
        let mut live: Vec<bool> = (0..self.nodes.len()).map(|i| i < self.inputs || self.outputs.contains(&i)).collect();
        for (i, node) in self.nodes.iter().enumerate().rev() {
            if live[i] {
                node.terms().into_iter().for_each(|(operand, _)| live[operand] = true);
            }
        }
        let mut nodes = Vec::new();
        let mut new = Vec::new();
        for (node, live) in self.nodes.iter().zip(live) {
            new.push(nodes.len());
            if live {
                nodes.push(node.renumbered(&new));
            }
        }
        Graph { inputs: self.inputs, nodes, outputs: self.outputs.iter().map(|&i| new[i]).collect() }
    }

    /// With each node changed. `change` must keep its operands.
    pub(super) fn with_nodes(&self, change: fn(Node) -> Node) -> Graph {
        Graph { nodes: self.nodes.iter().copied().map(change).collect(), ..self.clone() }
    }

    /// The value of every node.
    pub fn values<L: RealLane>(&self, x: &[L]) -> Vec<L> {
        let mut v: Vec<L> = x[..self.inputs].to_vec();
        for node in &self.nodes[self.inputs..] {
            v.push(node.applied(|operand| Some(v[operand])).unwrap_or_else(|| x[0].times(0.0)));
        }
        v
    }

    pub fn apply<L: RealLane>(&self, x: &[L]) -> Vec<L> {
        let values = self.values(x);
        self.outputs.iter().map(|&i| values[i]).collect()
    }

    /// For every node, the weight of each input in it.
    pub fn weights(&self) -> Vec<Vec<f64>> {
        let impulse = |i: usize| (0..self.inputs).map(|j| f64::from(i == j)).collect::<Vec<f64>>();
        let responses: Vec<Vec<f64>> = (0..self.inputs).map(|i| self.values(&impulse(i))).collect();
        (0..self.nodes.len()).map(|node| responses.iter().map(|response| response[node]).collect()).collect()
    }

    /// The matrix that it computes.
    pub fn matrix(&self) -> Matrix {
        let weights = self.weights();
        // Adding zero turns -0 into 0.
        Matrix::from_fn(self.outputs.len(), self.inputs, |i, j| weights[self.outputs[i]][j] + 0.0)
    }

    /// The most that any node amplifies the largest input.
    pub fn largest_gain(&self) -> f64 {
        self.weights().iter().map(|weights| weights.iter().map(|w| w.abs()).sum()).fold(0.0, f64::max)
    }

    /// The input or the sum that a node is a multiple of, and the factor on the way.
    pub fn source(&self, (node, factor): (usize, f64)) -> (usize, f64) {
        match self.nodes[node].terms()[..] {
            [(operand, own)] => self.source((operand, factor * own)),
            _ => (node, factor),
        }
    }

    /// The sources of a sum's two terms. Other nodes have none.
    pub fn operands(&self, node: usize) -> Vec<(usize, f64)> {
        let is_sum = matches!(self.nodes[node], Node::Add(..) | Node::Sub(..));
        self.nodes[node].terms().into_iter().filter(|_| is_sum).map(|term| self.source(term)).collect()
    }

    /// For every sum, the longest chain of adders that ends in it.
    pub fn depths(&self) -> Vec<usize> {
        let mut depths: Vec<usize> = Vec::new();
        for node in 0..self.nodes.len() {
            depths.push(self.operands(node).iter().map(|&(operand, _)| depths[operand] + 1).fold(0, usize::max));
        }
        depths
    }

    /// The longest chain of adders.
    pub fn depth(&self) -> usize {
        self.depths().into_iter().fold(0, usize::max)
    }

    /// What remains when only the first `keep` outputs are wanted.
    pub fn pruned(&self, keep: usize) -> Graph {
        Graph { outputs: self.outputs[..keep].to_vec(), ..self.clone() }.without_dead_nodes()
    }

    /// Output k is the old output `order[k]`.
    pub fn with_outputs(&self, order: &[usize]) -> Graph {
        Graph::record(self.inputs, |inputs| {
            let outputs = self.apply(inputs);
            order.iter().map(|&row| outputs[row]).collect()
        })
    }

    /// With all inputs but the first `count` at zero.
    pub fn with_first_inputs(&self, count: usize) -> Graph {
        Graph::record(count, |given| {
            let mut all: Vec<Signal> = given.to_vec();
            all.resize(self.inputs, given[0].times(0.0));
            self.apply(&all)
        })
    }

    /// The graph of the transposed matrix: every arrow reversed, so that forks become additions.
    pub fn transposed(&self) -> Graph {
        Graph::record(self.outputs.len(), |y| {
            let mut sums: Vec<Signal> = vec![y[0].times(0.0); self.nodes.len()];
            for (&node, &signal) in self.outputs.iter().zip(y) {
                sums[node] = sums[node] + signal;
            }
            for (i, node) in self.nodes.iter().enumerate().rev() {
                let back = sums[i];
                match *node {
                    Node::Shift(a, bits) => sums[a] = sums[a] + back.shift_left(bits),
                    Node::Halve(a, bits) | Node::Floor(a, _, bits) => sums[a] = sums[a] + back.halved(bits),
                    Node::Times(a, factor) => sums[a] = sums[a] + back.times(factor),
                    _ => {
                        for (a, sign) in node.terms() {
                            sums[a] = if sign > 0.0 { sums[a] + back } else { sums[a] - back };
                        }
                    }
                }
            }
            sums[..self.inputs].to_vec()
        })
    }

    /// Twice the size: this graph on mirrored sums gives the even outputs, on mirrored differences the odd ones.
    pub fn doubled(&self) -> Graph {
        let n = self.inputs;
        Graph::record(2 * n, |x| {
            let sums: Vec<Signal> = (0..n).map(|i| x[i] + x[2 * n - 1 - i]).collect();
            let differences: Vec<Signal> = (0..n).map(|i| x[i] - x[2 * n - 1 - i]).collect();
            self.apply(&sums).into_iter().zip(self.apply(&differences)).flat_map(|(even, odd)| [even, odd]).collect()
        })
    }

    pub fn counts(&self) -> Counts {
        let count = |wanted: fn(&Node) -> bool| self.nodes.iter().filter(|node| wanted(node)).count();
        Counts {
            mults: count(|node| matches!(node, Node::Times(..))),
            adds: count(|node| matches!(node, Node::Add(..) | Node::Sub(..))),
            shifts: count(|node| matches!(node, Node::Shift(..) | Node::Halve(..) | Node::Floor(..))),
        }
    }

    /// Whether it neither halves nor multiplies, so that integers pass through it with nothing rounded.
    pub fn is_exact(&self) -> bool {
        !self.nodes.iter().any(|node| matches!(node, Node::Halve(..) | Node::Floor(..) | Node::Times(..)))
    }
}

/// The recording lane. It carries its sign along, so that a negation folds into the next addition.
#[derive(Clone, Copy)]
pub struct Signal<'a> {
    tape: &'a RefCell<Vec<Node>>,
    /// `None` is the constant zero.
    node: Option<usize>,
    negated: bool,
}

impl Signal<'_> {
    fn push(self, node: Node) -> usize {
        let mut tape = self.tape.borrow_mut();
        tape.iter().position(|known| *known == node).unwrap_or_else(|| {
            tape.push(node);
            tape.len() - 1
        })
    }

    /// See [`Node::Saturate`].
    pub fn saturated(self) -> Self {
        Signal { node: Some(self.push(Node::Saturate(self.settled()))), negated: false, ..self }
    }

    /// The node that holds this signal with its sign applied.
    fn settled(self) -> usize {
        let Some(node) = self.node else { return self.push(Node::Zero) };
        if self.negated { self.push(Node::Neg(node)) } else { node }
    }
}

impl Add for Signal<'_> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let (Some(a), Some(b)) = (self.node, other.node) else { return if self.node.is_some() { self } else { other } };
        let node = match (self.negated, other.negated) {
            (false, true) => Node::Sub(a, b),
            (true, false) => Node::Sub(b, a),
            _ => Node::Add(a, b),
        };
        Signal { node: Some(self.push(node)), negated: self.negated && other.negated, ..self }
    }
}

impl Sub for Signal<'_> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Neg for Signal<'_> {
    type Output = Self;
    fn neg(self) -> Self {
        Signal { negated: !self.negated, ..self }
    }
}

impl Lane for Signal<'_> {
    fn shift_left(self, bits: u32) -> Self {
        Signal { node: self.node.map(|a| if bits == 0 { a } else { self.push(Node::Shift(a, bits)) }), ..self }
    }
}

impl RealLane for Signal<'_> {
    fn halved(self, bits: u32) -> Self {
        Signal { node: self.node.map(|a| self.push(Node::Halve(a, bits))), ..self }
    }

    /// A sign cannot be carried past this: -(a >> 1) is not (-a) >> 1.
    fn floored(self, offset: i64, bits: u32) -> Self {
        if self.node.is_none() && offset >> bits == 0 {
            return self;
        }
        Signal { node: Some(self.push(Node::Floor(self.settled(), offset, bits))), negated: false, ..self }
    }

    fn times(self, factor: f64) -> Self {
        Signal { node: self.node.filter(|_| factor != 0.0).map(|a| self.push(Node::Times(a, factor))), ..self }
    }
}
