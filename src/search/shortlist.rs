//! The best different graphs that a search has met so far.

use super::anneal::Found;
use super::steps::Step;
use mrdct_core::transform::graph::Graph;

pub struct Shortlist<A> {
    /// Gives the graph of some steps, if it meets the search's conditions.
    accept: A,
    length: usize,
    /// Best first.
    entries: Vec<(Found, Graph)>,
}

impl<A: Fn(&[Step]) -> Option<Graph>> Shortlist<A> {
    pub fn new(accept: A, length: usize) -> Shortlist<A> {
        Shortlist { accept, length, entries: Vec::new() }
    }

    /// Returns the graph that takes the lead, if one does.
    pub fn offer(&mut self, mut offered: Vec<Found>) -> Option<&Graph> {
        offered.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let mut has_new_lead = false;
        for found in offered {
            // Graphs of equal cost differ only by a mirror or by signs.
            let is_known = self.entries.iter().any(|(known, _)| (known.cost - found.cost).abs() < 2e-5);
            let place = self.entries.iter().take_while(|(known, _)| known.cost < found.cost).count();
            if !is_known
                && place < self.length
                && let Some(graph) = (self.accept)(&found.steps)
            {
                has_new_lead |= place == 0;
                self.entries.insert(place, (found, graph));
                self.entries.truncate(self.length);
            }
        }
        has_new_lead.then(|| &self.entries[0].1)
    }

    pub fn found(self) -> Vec<Found> {
        self.entries.into_iter().map(|(found, _)| found).collect()
    }

    pub fn graphs(self) -> Vec<Graph> {
        self.entries.into_iter().map(|(_, graph)| graph).collect()
    }
}
