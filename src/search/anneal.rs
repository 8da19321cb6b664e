//! Population annealing: many walkers cool together, and after each stage the better ones take the places of the worse.
//! Every walker has random numbers of its own, so the result does not depend on the number of cores.

use super::proxy::{Aim, Proxy, Score};
use super::steps::{Moves, Space, Step};
use fastrand::Rng;
use multiversion::multiversion;
use rayon::prelude::*;

pub const STAGES: usize = 60;
/// The last temperature over the first.
const COOLING: f32 = 1.0 / 10.0;

/// In dB: about what one step is worth, which is less the more steps there are for each point.
pub fn hottest(space: &Space) -> f32 {
    let steps_of_eight_points = (8 * space.additions) as f32 / space.size as f32;
    // Without small lifting steps, every change is a large one.
    let least = if space.is_orthogonal || !space.has_shifts { 0.2 } else { 0.0 };
    (24.0 / steps_of_eight_points.powi(2)).clamp(least, 0.3) * 8.0 / space.size as f32
}

#[derive(Debug, Clone, Copy)]
pub struct Schedule {
    pub walkers: usize,
    /// Tried by each walker in each stage.
    pub changes: usize,
    pub seed: u64,
    pub is_mirrored: bool,
}

#[derive(Debug, Clone)]
pub struct Found {
    pub steps: Vec<Step>,
    pub cost: f32,
}

#[derive(Clone)]
struct Walker {
    now: Found,
    /// The best valid graph of this stage.
    best: Option<Found>,
}

#[multiversion(targets("x86_64+avx2"))]
fn walk<const N: usize>(
    walker: &mut Walker,
    proxy: &Proxy<N>,
    moves: &Moves,
    temperature: f32,
    changes: usize,
    seed: u64,
) {
    let mut random = Rng::with_seed(seed);
    let mut trial = Vec::new();
    walker.best = None;
    for _ in 0..changes {
        trial.clone_from(&walker.now.steps);
        moves.mutate(&mut trial, &mut random);
        let limit = walker.now.cost - temperature * (1.0 - random.f32()).ln();
        let Some(Score { cost, is_valid }) = proxy.score(&trial, limit) else { continue };
        std::mem::swap(&mut walker.now.steps, &mut trial);
        walker.now.cost = cost;
        if is_valid && walker.best.as_ref().is_none_or(|best| cost < best.cost) {
            walker.best = Some(walker.now.clone());
        }
    }
}

/// Each walker gets as many copies as its Boltzmann weight asks for when the inverse temperature rises by `cooling`.
pub fn resampled<W: Clone>(walkers: &[W], cost: fn(&W) -> f32, cooling: f32, random: &mut Rng) -> Vec<W> {
    let lowest = walkers.iter().map(cost).fold(f32::MAX, f32::min);
    let weights: Vec<f64> = walkers.iter().map(|walker| f64::from(-cooling * (cost(walker) - lowest)).exp()).collect();
    let share = weights.iter().sum::<f64>() / walkers.len() as f64;
    let mut due = random.f64() * share;
    let mut next = Vec::new();
    for (walker, weight) in walkers.iter().zip(weights) {
        due += weight;
        while due >= share {
            next.push(walker.clone());
            due -= share;
        }
    }
    next
}

/// After each stage, `report` gets the best valid graph of each walker.
pub fn run<E>(
    space: Space,
    aim: Aim,
    schedule: Schedule,
    report: impl FnMut(Vec<Found>) -> Result<(), E>,
) -> Result<(), E> {
    match space.size {
        4 => anneal(&Proxy::<4>::new(space, aim), space, schedule, report),
        8 => anneal(&Proxy::<8>::new(space, aim), space, schedule, report),
        _ => anneal(&Proxy::<16>::new(space, aim), space, schedule, report),
    }
}

fn anneal<const N: usize, E>(
    proxy: &Proxy<N>,
    space: Space,
    schedule: Schedule,
    mut report: impl FnMut(Vec<Found>) -> Result<(), E>,
) -> Result<(), E> {
    let mut random = Rng::with_seed(schedule.seed);
    let moves = Moves { space, is_mirrored: schedule.is_mirrored };
    let mut walkers =
        vec![Walker { now: Found { steps: moves.start(), cost: f32::MAX }, best: None }; schedule.walkers];
    let temperature = |stage: usize| hottest(&space) * COOLING.powf(stage as f32 / (STAGES - 1) as f32);
    for stage in 0..STAGES {
        let seeds: Vec<u64> = walkers.iter().map(|_| random.u64(..)).collect();
        walkers
            .par_iter_mut()
            .zip(seeds)
            .for_each(|(walker, seed)| walk(walker, proxy, &moves, temperature(stage), schedule.changes, seed));
        report(walkers.iter().filter_map(|walker| walker.best.clone()).collect())?;
        let cooling = 1.0 / temperature(stage + 1) - 1.0 / temperature(stage);
        walkers = resampled(&walkers, |walker| walker.now.cost, cooling, &mut random);
    }
    Ok(())
}
