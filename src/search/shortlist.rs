//! The best different graphs that a search has met so far.

use super::anneal::Found;
use mrdct_core::transform::graph::Graph;

struct Entry<S> {
    found: Found<S>,
    graph: Graph,
    /// The run that has this place alone.
    run: Option<usize>,
}

pub struct Shortlist<S, A> {
    /// Gives the graph of some steps, if it meets the search's conditions.
    accept: A,
    length: usize,
    /// Best first.
    entries: Vec<Entry<S>>,
}

impl<S, A: Fn(&S) -> Option<Graph>> Shortlist<S, A> {
    pub fn new(accept: A, length: usize) -> Shortlist<S, A> {
        Shortlist { accept, length, entries: Vec::new() }
    }

    /// Returns the graph that takes the lead, if one does.
    pub fn offer(&mut self, offered: Vec<Found<S>>) -> Option<&Graph> {
        self.offer_from(None, offered)
    }

    /// Of each `run`, only the best graph stays. The graphs of one run are too alike to be worth a choice.
    pub fn offer_from(&mut self, run: Option<usize>, mut offered: Vec<Found<S>>) -> Option<&Graph> {
        offered.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let is_of_this_run = |entry: &Entry<S>| run.is_some() && entry.run == run;
        let mut has_new_lead = false;
        for found in offered {
            // Graphs of equal cost differ only by a mirror or by signs.
            let is_known = self.entries.iter().any(|known| (known.found.cost - found.cost).abs() < 2e-5);
            let place = self.entries.iter().take_while(|known| known.found.cost < found.cost).count();
            if !is_known
                && place < self.length
                && !self.entries[..place].iter().any(is_of_this_run)
                && let Some(graph) = (self.accept)(&found.steps)
            {
                has_new_lead |= place == 0;
                self.entries.retain(|entry| !is_of_this_run(entry));
                self.entries.insert(place, Entry { found, graph, run });
                self.entries.truncate(self.length);
            }
        }
        has_new_lead.then(|| &self.entries[0].graph)
    }

    /// Drops the graphs that cost more than the best by over `margin`.
    pub fn within(mut self, margin: f32) -> Shortlist<S, A> {
        let limit = self.entries.first().map_or(0.0, |best| best.found.cost + margin);
        self.entries.retain(|entry| entry.found.cost <= limit);
        self
    }

    pub fn found(self) -> Vec<Found<S>> {
        self.entries.into_iter().map(|entry| entry.found).collect()
    }

    pub fn graphs(self) -> Vec<Graph> {
        self.entries.into_iter().map(|entry| entry.graph).collect()
    }
}
