//! The best network that any run has found for each part and each number of sums.
//!
//! The parts share nothing but the budget. So a run that was lucky with the largest need not be lucky with the others.

use super::part::Rated;
use std::collections::BTreeMap;

pub struct Archive {
    /// For each part, the largest first, by the number of sums.
    parts: Vec<BTreeMap<usize, Rated>>,
}

impl Archive {
    pub fn new(parts: usize) -> Archive {
        Archive { parts: vec![BTreeMap::new(); parts] }
    }

    /// Takes a network for each part.
    pub fn note(&mut self, networks: &[Rated]) {
        for (bests, rated) in self.parts.iter_mut().zip(networks) {
            let best = bests.entry(rated.network.sums.len()).or_insert_with(|| rated.clone());
            if rated.loss < best.loss {
                best.clone_from(rated);
            }
        }
    }

    /// `largest`, and the networks for the other parts that lose least within the `budget` of all.
    pub fn completing(&self, largest: &Rated, budget: usize) -> Option<Vec<Rated>> {
        let others = best_choice(&self.parts[1..], budget.checked_sub(largest.network.sums.len())?)?;
        Some([largest].into_iter().chain(others).cloned().collect())
    }
}

fn best_choice(parts: &[BTreeMap<usize, Rated>], budget: usize) -> Option<Vec<&Rated>> {
    let Some((first, later)) = parts.split_first() else { return Some(Vec::new()) };
    let loss = |choice: &[&Rated]| choice.iter().map(|rated| rated.loss).sum::<f32>();
    let choices = first
        .range(..=budget)
        .filter_map(|(sums, rated)| Some([vec![rated], best_choice(later, budget - sums)?].concat()));
    choices.min_by(|a, b| loss(a).total_cmp(&loss(b)))
}
