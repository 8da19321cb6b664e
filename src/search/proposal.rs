//! The annealing runs of one budget, and the best graphs among what they find.

use super::anneal::{self, Found, Schedule};
use super::coder::Encode;
use super::graphs;
use super::proxy::{Aim, SignalModel};
use super::refine::{self, Judge};
use super::shortlist::Shortlist;
use super::steps::{Space, Step};
use crate::system::Progress;
use anyhow::Result;
use fastrand::Rng;
use mrdct_core::transform::definition::{CORRELATION, markov_covariance};
use mrdct_core::transform::graph::Graph;
use mrdct_core::transform::matrix::Matrix;

/// The changes that one budget tries at the default effort, at 8 points.
const USUAL_CHANGES: usize = 160_000_000;
const WALKERS: usize = 64;
/// With clips, each so much effort makes an island: runs of its own, whose best are refined on blocks of its own.
const PERCENT_OF_AN_ISLAND: usize = 50;
/// Of each run, the graphs that the model coder ranks, and those of them that may go on.
const RANKED_OF_A_RUN: usize = 24;
const KEPT_OF_A_RUN: usize = 4;
const REFINING_WALKERS: usize = 16;
const REFINING_CHANGES: usize = 3000;

#[derive(Debug, Clone, Copy)]
pub struct Effort {
    /// In percent of the default.
    pub percent: usize,
    pub seed: u64,
}

/// Hears of each graph that takes the lead.
pub type OnNewBest<'a> = &'a mut dyn FnMut(&Graph) -> Result<()>;

/// Coding gain alone is a poor judge of real pictures, and no one model is best at every budget.
fn aims(measured: &Matrix) -> [Aim; 7] {
    let measured = || SignalModel::Measured(measured.clone());
    [
        Aim { source: measured(), floor: 0.0, skew: 1.5, leakage: 1.0 },
        Aim { source: measured(), floor: 0.05, skew: 1.2, leakage: 1.0 },
        Aim { source: SignalModel::Markov(CORRELATION), floor: 0.0, skew: 0.3, leakage: 3.0 },
        Aim { source: measured(), floor: 0.0, skew: 0.5, leakage: 1.0 },
        Aim { source: measured(), floor: 0.02, skew: 1.0, leakage: 3.0 },
        Aim { source: SignalModel::Smooth(4.0), floor: 0.01, skew: 2.0, leakage: 1.0 },
        Aim { source: measured(), floor: 0.05, skew: 0.5, leakage: 1.0 },
    ]
}

/// Several short runs find more than one long one, unless the graph is long. One run in `mirrored_period` is mirrored,
/// where the budget leaves enough after those first butterflies.
fn schedules(space: &Space, effort: Effort, least_runs: usize, mirrored_period: usize) -> Vec<Schedule> {
    let work = if space.keep < space.size || space.size > 8 {
        2
    } else if space.size < 8 {
        20
    } else {
        1
    };
    let changes_of_a_walker = (USUAL_CHANGES / 100 * effort.percent / work / (WALKERS * anneal::STAGES)).max(1);
    let runs = (changes_of_a_walker / (3 * space.additions.pow(2)).max(400)).max(least_runs);
    let mut seeds = Rng::with_seed(effort.seed ^ (space.additions as u64) << 32);
    let can_mirror = space.keep == space.size && space.additions >= 20;
    let schedule = |run: usize| Schedule {
        walkers: WALKERS,
        changes: changes_of_a_walker.div_ceil(runs),
        seed: seeds.u64(..),
        is_mirrored: can_mirror && run.is_multiple_of(mirrored_period),
    };
    (0..runs).map(schedule).collect()
}

/// `covariance` sorts the rows.
fn accepting(space: &Space, covariance: &Matrix) -> impl Fn(&Vec<Step>) -> Option<Graph> {
    |steps| graphs::accepted(steps, space, covariance)
}

pub fn begin(space: &Space, stages: usize, progress: &dyn Progress) {
    progress.begin(&format!("Searching with {} additions", space.additions), stages as u64);
}

/// Looks for the highest coding gain or, with pruned rows, for the least error and rate together.
pub fn best_gain(space: &Space, effort: Effort, progress: &dyn Progress, on_new_best: OnNewBest) -> Result<()> {
    let schedules = schedules(space, effort, 2, 2);
    let aim = Aim { source: SignalModel::Markov(CORRELATION), floor: 0.0, skew: 0.0, leakage: 0.0 }.fitted(space);
    let covariance = markov_covariance(space.size);
    let mut best = Shortlist::new(accepting(space, &covariance), 1);
    begin(space, schedules.len() * anneal::STAGES, progress);
    for schedule in schedules {
        anneal::run(*space, aim.clone(), schedule, &mut |stage| {
            progress.advance(1, "annealing");
            best.offer(stage).map_or(Ok(()), &mut *on_new_best)
        })?;
    }
    progress.end();
    Ok(())
}

/// Different graphs for HM to choose among: those that the model coder finds best on the residuals of `encodes`.
pub fn varied(
    space: &Space,
    effort: Effort,
    encodes: &[Encode],
    progress: &dyn Progress,
    on_new_best: OnNewBest,
) -> Result<Vec<Graph>> {
    match space.size {
        8 => varied_at::<8>(space, effort, encodes, progress, on_new_best),
        _ => varied_at::<16>(space, effort, encodes, progress, on_new_best),
    }
}

fn varied_at<const N: usize>(
    space: &Space,
    effort: Effort,
    encodes: &[Encode],
    progress: &dyn Progress,
    on_new_best: OnNewBest,
) -> Result<Vec<Graph>> {
    let mut seeds = Rng::with_seed(effort.seed);
    // Its blocks are not the ones that any graph was refined on.
    let referee = Judge::<N>::new(*space, encodes, seeds.u64(..));
    let aims = aims(&referee.covariance).map(|aim| aim.fitted(space));
    let islands = effort.percent.div_ceil(PERCENT_OF_AN_ISLAND);
    let runs: Vec<(Schedule, &Aim)> =
        schedules(space, effort, aims.len().max(islands), 8).into_iter().zip(aims.iter().cycle()).collect();
    let changes = REFINING_CHANGES * effort.percent / (islands * PERCENT_OF_AN_ISLAND) / (N / 8).pow(2);
    let count = 2 * effort.percent.isqrt() + 2;

    let mut best = Shortlist::new(accepting(space, &referee.covariance), count);
    begin(space, runs.len() * anneal::STAGES + islands * refine::STAGES, progress);
    for island in 0..islands {
        let judge = Judge::<N>::new(*space, encodes, seeds.u64(..));
        let own_runs = &runs[island * runs.len() / islands..(island + 1) * runs.len() / islands];
        let starts = starts(space, own_runs, &judge, progress)?;
        let mut refined = Shortlist::new(accepting(space, &judge.covariance), (2 * count).div_ceil(islands));
        judge.refine(&starts, changes, seeds.u64(..), &mut |stage| {
            progress.advance(1, "refining");
            refined.offer(stage);
            Ok(())
        })?;
        best.offer(referee.ranked(&refined.found())).map_or(Ok(()), &mut *on_new_best)?;
    }
    progress.end();
    Ok(best.graphs())
}

/// What `judge` finds best among the results of `runs`.
fn starts<const N: usize>(
    space: &Space,
    runs: &[(Schedule, &Aim)],
    judge: &Judge<N>,
    progress: &dyn Progress,
) -> Result<Vec<Found>> {
    let mut starts = Shortlist::new(accepting(space, &judge.covariance), REFINING_WALKERS);
    for &(schedule, aim) in runs {
        let mut met: Vec<Found> = Vec::new();
        anneal::run(*space, aim.clone(), schedule, &mut |stage| {
            progress.advance(1, "annealing");
            met.extend(stage);
            Ok(())
        })?;
        let mut best = Shortlist::new(accepting(space, &judge.covariance), RANKED_OF_A_RUN);
        best.offer(met);
        starts.offer(judge.ranked(&best.found()).into_iter().take(KEPT_OF_A_RUN).collect());
    }
    Ok(starts.found())
}
