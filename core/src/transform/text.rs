//! A graph as the statements of a graph file. The keys of cached points hold this text, so its form must stay.

use super::graph::{Graph, Node};

struct Speller<'g> {
    graph: &'g Graph,
    sums: Vec<usize>,
}

impl Speller<'_> {
    /// Whether the node is negative, and its expression without that sign.
    fn term(&self, node: usize) -> (bool, String) {
        let (source, factor) = self.scaled_source((node, 1.0));
        let name = match self.graph.nodes()[source] {
            Node::Zero => return (factor < 0.0, "0".into()),
            Node::Floor(operand, 0, bits) => format!("({} >> {bits})", self.signed(operand)),
            Node::Floor(operand, offset, bits) => {
                let sign = if offset < 0 { '-' } else { '+' };
                format!("(({} {sign} {}) >> {bits})", self.signed(operand), offset.abs())
            }
            _ => self.sums.binary_search(&source).map_or(format!("x{source}"), |index| format!("s{}", index + 1)),
        };
        let scaled = match factor.abs() {
            1.0 => name,
            size if size < 1.0 => format!("{name}/{}", 1.0 / size),
            size => format!("{size}*{name}"),
        };
        (factor < 0.0, scaled)
    }

    /// Like [`Graph::source`], but a shift that rounds joins no other.
    fn scaled_source(&self, (node, factor): (usize, f64)) -> (usize, f64) {
        match (self.graph.nodes()[node], &self.graph.nodes()[node].terms()[..]) {
            (Node::Floor(..), _) => (node, factor),
            (_, &[(operand, own)]) => self.scaled_source((operand, factor * own)),
            _ => (node, factor),
        }
    }

    fn signed(&self, node: usize) -> String {
        let (is_negative, term) = self.term(node);
        if is_negative { format!("-{term}") } else { term }
    }
}

impl Graph {
    /// As a graph file that reads back to this graph.
    pub fn text(&self) -> String {
        let sums = (0..self.nodes().len()).filter(|&node| !self.operands(node).is_empty()).collect();
        let speller = Speller { graph: self, sums };
        let mut text = String::new();
        // The highest input that a file names gives its size.
        if self.matrix().rows().all(|row| row[self.inputs() / 2..].iter().all(|&weight| weight == 0.0)) {
            text += &format!("unused = x{}\n", self.inputs() - 1);
        }
        for &sum in &speller.sums {
            let terms = self.nodes()[sum].terms();
            let (is_negative, second) = speller.term(terms[1].0);
            let sign = if is_negative != (terms[1].1 < 0.0) { '-' } else { '+' };
            text += &format!("{} = {} {sign} {second}\n", speller.signed(sum), speller.signed(terms[0].0));
        }
        for (row, &node) in self.outputs().iter().enumerate() {
            text += &format!("y{row} = {}\n", speller.signed(node));
        }
        text
    }
}
