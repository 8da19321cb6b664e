//! Registers inside a stage, which cut its chains of adders into pieces of about equal depth.

use mrdct_core::transform::graph::Graph;

/// When each node of a stage is computed, and for how long registers must hold it.
pub struct Schedule {
    /// In clocks after the stage's input register.
    clocks: Vec<usize>,
    /// The clock at which the outputs leave, which is the number of cuts.
    last: usize,
}

impl Schedule {
    pub fn new(graph: &Graph, cuts: usize) -> Schedule {
        let (depths, depth) = (graph.depths(), graph.depth().max(1));
        let mut clocks: Vec<usize> = depths.iter().map(|own| (own * (cuts + 1)).saturating_sub(1) / depth).collect();
        // A shift is only wiring. It waits for its first reader, so that no register holds a value twice.
        let mut first_readers = vec![cuts; clocks.len()];
        for (index, node) in graph.nodes().iter().enumerate().skip(graph.inputs()).rev() {
            if graph.operands(index).is_empty() {
                clocks[index] = first_readers[index];
            }
            for (operand, _) in node.terms() {
                first_readers[operand] = first_readers[operand].min(clocks[index]);
            }
        }
        Schedule { clocks, last: cuts }
    }

    /// The registers between a node and the node that reads it, or else the stage's end.
    pub fn delay(&self, node: usize, reader: Option<usize>) -> usize {
        reader.map_or(self.last, |reader| self.clocks[reader]) - self.clocks[node]
    }
}
