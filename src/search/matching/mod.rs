//! Forward graphs for HEVC's own inverse. No inverse of theirs undoes an error, so they must be near HEVC's matrix. In
//! return they need not be lifting steps.
//!
//! A run first tries many fast algorithms for each part. It then anneals the best: a change drops a few weak terms, and
//! spends their additions on the terms that help most.

mod archive;
mod assembly;
mod network;
mod part;
mod start;
mod target;

use super::anneal::{Annealing, Found, Objective, Walker};
use super::classes::{self, Class};
use super::graphs;
use super::proposal::{Effort, OnNewBest, begin};
use super::proxy::Score;
use super::shortlist::Shortlist;
use super::steps::Space;
use crate::system::Progress;
use anyhow::Result;
use archive::Archive;
use fastrand::Rng;
use mrdct_core::transform::graph::Graph;
use mrdct_core::transform::points;
use network::{Network, Reader};
use part::{Part, Rated, Solver};
use rayon::prelude::*;
pub use target::{least_additions, mismatch_db};

/// The changes that one budget tries at the default effort, in its annealing. The trials of algorithms take about half as many.
const USUAL_CHANGES: usize = 2_000_000;
const STAGES: usize = 30;
const WALKERS: usize = 4;
/// The changes in the trial of one algorithm, for each of its sums.
const CHANGES_OF_A_TRIAL: usize = 40;
/// In the logarithm of the loss times the number of points, and the last temperature over the first.
const HOTTEST: f32 = 0.7;
const COOLING: f32 = 0.12;
/// In the logarithm of the loss.
const PRICE_OF_EXCESS: f32 = 1.0;
/// HM's figures are too noisy to overrule a larger difference in the logarithm of the loss.
const MARGIN_FOR_HM: f32 = 0.1;

/// A network for each part.
type Networks = Vec<Rated>;

struct Matcher {
    parts: Vec<(Part, Solver)>,
    /// The sums of all networks together.
    budget: usize,
    hottest: f32,
}

fn sums(networks: &[Rated]) -> usize {
    networks.iter().map(|rated| rated.network.sums.len()).sum()
}

impl Objective for Matcher {
    type Steps = Networks;
    type Rating = Score;
    const COUNTS_START: bool = false;

    fn rate(&self, networks: &Networks, current: &Score, allowance: f32, _: f32) -> Option<Score> {
        Some(score(networks)).filter(|new| new.cost <= current.cost + allowance)
    }

    fn score(rating: &Score) -> Score {
        *rating
    }
}

fn score(networks: &[Rated]) -> Score {
    let loss: f32 = networks.iter().map(|rated| rated.loss).sum();
    let excess: f32 = networks.iter().map(|rated| rated.excess).sum();
    Score { cost: (loss + f32::MIN_POSITIVE).ln() + PRICE_OF_EXCESS * excess, is_valid: excess == 0.0 }
}

/// Takes sums out of a network, or moves or rescales one of its terms.
fn disturb(solver: &Solver, network: &mut Network, random: &mut Rng) {
    let Some(sum) = random.choice(0..network.sums.len()) else { return };
    match random.u8(..16) {
        0..3 => network.regroup(sum, random.usize(..2), random.usize(..2)),
        3 => network.term(Reader::Sum(sum, random.usize(..2))).factor *= if random.bool() { 2.0 } else { 0.5 },
        4..6 => solver.add_best_sum(network, random),
        kind => {
            for _ in 0..if kind < 12 { 1 } else { random.usize(2..4) } {
                solver.drop_weak_term(network, 1 << random.u32(1..5), random);
            }
        }
    }
}

/// Adds or drops sums until the network has `count`, or until no sum helps.
fn fit(solver: &Solver, network: &mut Network, count: usize, random: &mut Rng) {
    while network.sums.len() > count {
        solver.drop_weak_term(network, network.sums.len(), random);
    }
    for _ in network.sums.len()..count {
        solver.add_best_sum(network, random);
    }
}

impl Matcher {
    /// A part, in proportion to its size.
    fn drawn_part(&self, random: &mut Rng) -> usize {
        let mut lot = random.usize(..self.parts.iter().map(|(part, _)| part.rows.width()).sum::<usize>());
        let is_drawn = |(part, _): &(Part, Solver)| lot.checked_sub(part.rows.width()).map(|rest| lot = rest).is_none();
        self.parts.iter().position(is_drawn).unwrap_or_default()
    }

    /// Most changes keep the additions within their part.
    fn mutate(&self, networks: &mut Networks, random: &mut Rng) {
        let first = self.drawn_part(random);
        let second = if random.u8(..6) == 0 { self.drawn_part(random) } else { first };
        let mut network = std::mem::take(&mut networks[first].network);
        disturb(&self.parts[first].1, &mut network, random);
        let others = sums(networks) - networks[second].network.sums.len();
        if second != first && others + network.sums.len() <= self.budget {
            let mut other = std::mem::take(&mut networks[second].network);
            fit(&self.parts[second].1, &mut other, self.budget - others - network.sums.len(), random);
            networks[second] = self.parts[second].1.rated(&other);
        } else {
            fit(&self.parts[first].1, &mut network, self.budget - sums(networks), random);
        }
        networks[first] = self.parts[first].1.rated(&network);
    }

    /// A fast algorithm for each part. The term that is missed least goes, until the budget is met.
    fn start(&self, random: &mut Rng) -> Networks {
        let drawn = |(part, solver): &(Part, Solver)| solver.rated(&start::drawn(&part.rows, part.is_dst, random));
        let mut networks: Networks = self.parts.iter().map(drawn).collect();
        while sums(&networks) > self.budget {
            let shorter = |place: usize| {
                let (solver, mut trial) = (&self.parts[place].1, networks.clone());
                let count = trial[place].network.sums.len().checked_sub(1)?;
                solver.drop_weak_term(&mut trial[place].network, 8 * (count + 1), random);
                trial[place] = solver.rated(&trial[place].network);
                Some(trial)
            };
            let trials = (0..self.parts.len()).filter_map(shorter);
            networks = trials.min_by(|a, b| score(a).cost.total_cmp(&score(b).cost)).expect("there is a sum to drop");
        }
        networks
    }

    /// `networks` with a new algorithm for one part, after a short annealing with as many sums.
    fn trial(&self, networks: &Networks, place: usize, seed: u64) -> Networks {
        let (mut random, (part, solver)) = (Rng::with_seed(seed), &self.parts[place]);
        let (count, mut networks) = (networks[place].network.sums.len(), networks.clone());
        let mut network = start::drawn(&part.rows, part.is_dst, &mut random);
        while network.sums.len() > count {
            let draws = 8 * network.sums.len();
            solver.drop_weak_term(&mut network, draws, &mut random);
        }
        networks[place] = solver.rated(&network);
        let changes = CHANGES_OF_A_TRIAL * count;
        for change in 0..changes {
            let (cost, mut network) = (score(&networks).cost, networks[place].network.clone());
            disturb(solver, &mut network, &mut random);
            fit(solver, &mut network, count, &mut random);
            let old = std::mem::replace(&mut networks[place], solver.rated(&network));
            let temperature = self.hottest * (1.0 - change as f32 / changes as f32) / 3.0;
            if score(&networks).cost > cost - temperature * (1.0 - random.f32()).ln() {
                networks[place] = old;
            }
        }
        networks
    }

    /// The walkers of a run. They differ in the algorithm of the largest part, which is tried last.
    fn walkers(&self, changes: usize, random: &mut Rng) -> Vec<Walker<Score, Networks>> {
        let mut field = vec![self.start(random)];
        let trials = changes.div_ceil(CHANGES_OF_A_TRIAL * self.budget.max(1));
        for place in (0..self.parts.len()).rev() {
            let seeds: Vec<u64> = (0..trials).map(|_| random.u64(..)).collect();
            let tried: Vec<Networks> = seeds.par_iter().map(|&seed| self.trial(&field[0], place, seed)).collect();
            field.truncate(1);
            field.extend(tried);
            field.sort_by(|a, b| score(a).cost.total_cmp(&score(b).cost));
        }
        field
            .iter()
            .take(WALKERS)
            .cycle()
            .take(WALKERS)
            .map(|networks| Walker { rating: score(networks), steps: networks.clone() })
            .collect()
    }

    /// With what a chip's rounding adds to its loss.
    fn with_rounding(&self, mut networks: Networks) -> Networks {
        for ((_, solver), rated) in self.parts.iter().zip(&mut networks) {
            rated.loss = (rated.loss + solver.rounding_loss(&rated.network)).min(f32::MAX);
        }
        networks
    }
}

/// The best graph of each run that is near the best of all, best first. If no class was `measured`, the source is the Markov one.
pub fn matched(
    space: &Space,
    max_depth: usize,
    effort: Effort,
    measured: &[Class],
    progress: &dyn Progress,
    on_new_best: OnNewBest,
) -> Result<Vec<Graph>> {
    let markov = [classes::markov(points(space.size))];
    let parts = target::parts(space.size, if measured.is_empty() { &markov } else { measured }, max_depth);
    let matcher = Matcher {
        parts: parts.into_iter().map(|part| (Solver::new(&part), part)).map(|(solver, part)| (part, solver)).collect(),
        budget: space.additions - least_additions(space.size),
        hottest: HOTTEST / points(space.size) as f32,
    };
    let runs = 1 + effort.percent.isqrt() / 6;
    let changes = (USUAL_CHANGES / 100 * effort.percent).div_ceil(runs);
    let annealing = Annealing {
        objective: &matcher,
        mutate: &|networks, random| matcher.mutate(networks, random),
        stages: STAGES,
        changes: changes.div_ceil(STAGES * WALKERS),
        hottest: matcher.hottest,
        cooling: COOLING,
    };
    let accept = |networks: &Networks| {
        let networks: Vec<Network> = networks.iter().map(|rated| rated.network.clone()).collect();
        graphs::checked(&assembly::graph(space.size, &networks), space)
    };
    let mut bests = Shortlist::new(accept, runs);
    let mut random = Rng::with_seed(effort.seed ^ (space.additions as u64) << 32);
    begin(space, runs * STAGES, progress);
    let mut archive = Archive::new(matcher.parts.len());
    for run in 0..runs {
        let walkers = matcher.walkers(changes / 2, &mut random);
        annealing.run(walkers, random.u64(..), &mut |stage| {
            progress.advance(1, "annealing");
            let stage: Vec<Networks> = stage.into_iter().map(|found| matcher.with_rounding(found.steps)).collect();
            stage.iter().for_each(|networks| archive.note(networks));
            let completed = stage.iter().filter_map(|networks| archive.completing(&networks[0], matcher.budget));
            let found = completed.chain(stage.iter().cloned()).map(|steps| Found { cost: score(&steps).cost, steps });
            bests.offer_from(Some(run), found.collect()).map_or(Ok(()), &mut *on_new_best)
        })?;
    }
    progress.end();
    Ok(bests.within(MARGIN_FOR_HM).graphs())
}
