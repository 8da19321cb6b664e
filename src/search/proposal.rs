//! From annealing runs to graphs that every other part of mrdct accepts.

use super::anneal::{self, Found, STAGES, Schedule};
use super::proxy::{Aim, Source};
use super::steps::{Kind, Space, Step};
use crate::system::Progress;
use crate::transform::definition::{CORRELATION, markov_covariance};
use crate::transform::file::{self, Content};
use crate::transform::graph::{Graph, Signal};
use crate::transform::matrix::Matrix;
use crate::transform::written::{self, Written};
use anyhow::Result;
use fastrand::Rng;

/// The changes that one budget tries at the default effort, at 8 points.
const USUAL_CHANGES: usize = 160_000_000;
const WALKERS: usize = 64;

/// Coding gain alone is a poor judge of real pictures, so HM gets the best of each of these.
const AIMS: [Aim; 6] = [
    Aim { source: Source::Markov(CORRELATION), floor: 0.0, skew: 0.3, leakage: 3.0 },
    Aim { source: Source::Smooth(6.0), floor: 0.02, skew: 1.0, leakage: 10.0 },
    Aim { source: Source::Markov(0.9), floor: 0.05, skew: 1.0, leakage: 3.0 },
    Aim { source: Source::Smooth(3.0), floor: 0.05, skew: 0.5, leakage: 3.0 },
    Aim { source: Source::Markov(CORRELATION), floor: 0.02, skew: 2.0, leakage: 10.0 },
    Aim { source: Source::Smooth(4.0), floor: 0.01, skew: 2.0, leakage: 1.0 },
];
/// A pruned transform is rated where coefficients of about the variance that it drops are quantised to zero.
const PRUNED_FLOOR: f32 = 0.03;

#[derive(Debug, Clone, Copy)]
pub struct Effort {
    /// In percent of the default.
    pub percent: usize,
    pub seed: u64,
}

#[derive(Debug, Clone)]
pub struct Proposal {
    pub graph: Written,
    /// By the aim that proposed it.
    cost: f32,
}

impl Proposal {
    /// With rows `row` and `row + 1` exchanged.
    pub fn with_rows_exchanged(&self, row: usize) -> Proposal {
        let mut order: Vec<usize> = (0..self.graph.graph().outputs().len()).collect();
        order.swap(row, row + 1);
        Proposal { graph: self.graph.with_outputs(&order), ..*self }
    }

    /// Its mirror image. A model cannot tell the two apart, but intra residuals grow away from the edge that predicts them.
    pub fn reflected(&self) -> Option<Proposal> {
        let graph = self.graph.graph();
        let reflected =
            Graph::record(graph.inputs(), |inputs| graph.apply(&inputs.iter().rev().copied().collect::<Vec<Signal>>()));
        Some(Proposal { graph: Written::new(&reflected)?, ..*self }).filter(|reflected| !reflected.is_like(self))
    }

    /// Whether the two differ at most in the signs and scales of their rows.
    pub fn is_like(&self, other: &Proposal) -> bool {
        let [ours, theirs] = [self, other].map(|proposal| proposal.graph.graph().matrix().normalised());
        let cosines = &ours * &theirs.transposed();
        (0..ours.height()).all(|k| cosines[k][k].abs() > 1.0 - 1e-9)
    }
}

fn graph_of(steps: &[Step], space: &Space) -> Graph {
    Graph::record(space.size, |inputs| {
        let mut registers: Vec<Signal> = inputs.to_vec();
        for step in steps {
            let (to, from, factor) = (usize::from(step.to), usize::from(step.from), f64::from(step.factor()));
            let old = registers[to];
            registers[to] = old + written::scaled(registers[from], factor);
            if step.kind == Kind::Rotate {
                registers[from] = registers[from] - written::scaled(old, factor);
            }
        }
        registers[..space.keep].to_vec()
    })
}

/// With its rows in the order of their variance, as a codec's scan expects. `None` if a graph file of it would be
/// refused, or if it breaks a condition that the model checks only roughly.
fn proposal(found: &Found, space: &Space) -> Option<Proposal> {
    let graph = Written::new(&graph_of(&found.steps, space))?;
    let rows: Matrix = graph.graph().matrix().normalised();
    let variances = &(&rows * &markov_covariance(space.size)) * &rows.transposed();
    let mut order: Vec<usize> = (0..space.keep).collect();
    order.sort_by(|&a, &b| variances[b][b].total_cmp(&variances[a][a]));
    let Ok(Content::Graph(graph)) = file::parse(&graph.with_outputs(&order).text()) else { return None };
    let is_sound = graph.graph().inputs() == space.size
        && graph.growth() <= space.max_growth
        && (!space.is_orthogonal || rows.has_orthogonal_rows());
    is_sound.then_some(Proposal { graph, cost: found.cost })
}

/// Several short runs find more than one long one, unless the graph is long.
fn schedules(space: &Space, effort: Effort, least_runs: usize) -> Vec<Schedule> {
    let work = if space.keep < space.size || space.size > 8 {
        2
    } else if space.size < 8 {
        20
    } else {
        1
    };
    let changes_of_a_walker = (USUAL_CHANGES / 100 * effort.percent / work / (WALKERS * STAGES)).max(1);
    let runs = (changes_of_a_walker / (3 * space.additions.pow(2)).max(400)).max(least_runs);
    let mut seeds = Rng::with_seed(effort.seed ^ (space.additions as u64) << 32);
    // Every second run is mirrored, where the budget leaves enough after those first butterflies.
    let can_mirror = space.keep == space.size && space.additions >= 20;
    let schedule = |run: usize| Schedule {
        walkers: WALKERS,
        changes: changes_of_a_walker.div_ceil(runs),
        seed: seeds.u64(..),
        is_mirrored: can_mirror && run.is_multiple_of(2),
    };
    (0..runs).map(schedule).collect()
}

fn fitted(aim: Aim, space: &Space) -> Aim {
    // The best inverse of a pruned transform is meant to differ from its rows.
    if space.keep < space.size { Aim { floor: aim.floor.max(PRUNED_FLOOR), skew: 0.0, ..aim } } else { aim }
}

/// The `count` best different graphs for one aim, best first. `improved` hears of every new best.
fn best_of(
    space: &Space,
    aim: Aim,
    schedules: &[Schedule],
    count: usize,
    progress: &dyn Progress,
    improved: &mut dyn FnMut(&Proposal) -> Result<()>,
) -> Result<Vec<Proposal>> {
    let mut best: Vec<Proposal> = Vec::new();
    for &schedule in schedules {
        anneal::run(*space, fitted(aim, space), schedule, |mut stage: Vec<Found>| -> Result<()> {
            stage.sort_by(|a, b| a.cost.total_cmp(&b.cost));
            for found in stage {
                // Graphs of equal cost differ only by a mirror or by signs.
                let is_known = best.iter().any(|known| (known.cost - found.cost).abs() < 2e-5);
                let place = best.iter().take_while(|known| known.cost < found.cost).count();
                let Some(new) = (!is_known && place < count).then(|| proposal(&found, space)).flatten() else {
                    continue;
                };
                if place == 0 {
                    improved(&new)?;
                }
                best.insert(place, new);
                best.truncate(count);
            }
            progress.advance(1, "annealing");
            Ok(())
        })?;
    }
    Ok(best)
}

fn begin(space: &Space, runs: usize, progress: &dyn Progress) {
    progress.begin(&format!("Searching with {} additions", space.additions), (runs * STAGES) as u64);
}

/// The graph with the highest coding gain or, if it is pruned, with the least error and rate together.
pub fn best_gain(
    space: &Space,
    effort: Effort,
    progress: &dyn Progress,
    improved: &mut dyn FnMut(&Proposal) -> Result<()>,
) -> Result<Option<Proposal>> {
    let schedules = schedules(space, effort, 2);
    begin(space, schedules.len(), progress);
    let aim = Aim { source: Source::Markov(CORRELATION), floor: 0.0, skew: 0.0, leakage: 0.0 };
    let best = best_of(space, aim, &schedules, 1, progress, improved)?.pop();
    progress.end();
    Ok(best)
}

/// Different graphs for HM to choose among. `improved` hears of those for the first aim.
pub fn varied(
    space: &Space,
    effort: Effort,
    progress: &dyn Progress,
    improved: &mut dyn FnMut(&Proposal) -> Result<()>,
) -> Result<Vec<Proposal>> {
    let schedules = schedules(space, effort, 2 * AIMS.len());
    let count = (5 * effort.percent).div_ceil(100);
    begin(space, schedules.len(), progress);
    let mut all: Vec<Proposal> = Vec::new();
    for (index, aim) in AIMS.into_iter().enumerate() {
        let own: Vec<Schedule> = schedules.chunks(2).skip(index).step_by(AIMS.len()).flatten().copied().collect();
        let mut tell = |proposal: &Proposal| if index == 0 { improved(proposal) } else { Ok(()) };
        for proposal in best_of(space, aim, &own, count, progress, &mut tell)? {
            if !all.iter().any(|known| known.is_like(&proposal)) {
                all.push(proposal);
            }
        }
    }
    progress.end();
    Ok(all)
}
