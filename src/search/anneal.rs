//! Population annealing: many walkers cool together, and after each stage the better ones take the places of the worse.
//! Every walker has random numbers of its own, so the result does not depend on the number of cores.

use super::proxy::{Aim, Proxy, Score};
use super::steps::{Moves, Space, Step};
use anyhow::Result;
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
pub struct Found<S = Vec<Step>> {
    pub steps: S,
    pub cost: f32,
}

/// What the walkers minimise.
pub trait Objective: Sync {
    /// How a graph is held while it changes.
    type Steps: Clone + Send;
    type Rating: Clone + Send;
    /// Whether the graph that a walker brings into a stage can be its best of that stage.
    const COUNTS_START: bool;
    /// `None` if `steps` are worse than the `current` ones by more than `allowance`.
    fn rate(
        &self,
        steps: &Self::Steps,
        current: &Self::Rating,
        allowance: f32,
        temperature: f32,
    ) -> Option<Self::Rating>;
    fn score(rating: &Self::Rating) -> Score;
}

impl<const N: usize> Objective for Proxy<N> {
    type Steps = Vec<Step>;
    type Rating = Score;
    const COUNTS_START: bool = false;

    #[inline(always)]
    fn rate(&self, steps: &Vec<Step>, current: &Score, allowance: f32, _: f32) -> Option<Score> {
        self.score(steps, current.cost + allowance)
    }

    fn score(rating: &Score) -> Score {
        *rating
    }
}

#[derive(Clone)]
pub struct Walker<R, S = Vec<Step>> {
    pub steps: S,
    pub rating: R,
}

/// Hears of the best valid graph of each walker, after each stage.
pub type Report<'a, S = Vec<Step>> = &'a mut dyn FnMut(Vec<Found<S>>) -> Result<()>;

pub struct Annealing<'a, O: Objective> {
    pub objective: &'a O,
    /// Makes one random change.
    pub mutate: &'a (dyn Fn(&mut O::Steps, &mut Rng) + Sync),
    pub stages: usize,
    /// Tried by each walker in each stage.
    pub changes: usize,
    pub hottest: f32,
    /// The last temperature over the first.
    pub cooling: f32,
}

impl<O: Objective> Annealing<'_, O> {
    pub fn run(
        &self,
        mut walkers: Vec<Walker<O::Rating, O::Steps>>,
        seed: u64,
        report: Report<O::Steps>,
    ) -> Result<()> {
        let mut random = Rng::with_seed(seed);
        let temperature = |stage: usize| self.hottest * self.cooling.powf(stage as f32 / (self.stages - 1) as f32);
        for stage in 0..self.stages {
            let seeds: Vec<u64> = walkers.iter().map(|_| random.u64(..)).collect();
            let best =
                walkers.par_iter_mut().zip(seeds).map(|(walker, seed)| walk(self, walker, temperature(stage), seed));
            report(best.collect::<Vec<Option<Found<O::Steps>>>>().into_iter().flatten().collect())?;
            let costs: Vec<f32> = walkers.iter().map(|walker| O::score(&walker.rating).cost).collect();
            let rise = 1.0 / temperature(stage + 1) - 1.0 / temperature(stage);
            walkers = survivors(&costs, rise, &mut random).into_iter().map(|place| walkers[place].clone()).collect();
        }
        Ok(())
    }
}

/// One stage of one walker. Returns the best valid graph that it met.
#[multiversion(targets("x86_64+avx2"))]
fn walk<O: Objective>(
    annealing: &Annealing<'_, O>,
    walker: &mut Walker<O::Rating, O::Steps>,
    temperature: f32,
    seed: u64,
) -> Option<Found<O::Steps>> {
    let mut random = Rng::with_seed(seed);
    let mut best = O::COUNTS_START.then(|| Found { steps: walker.steps.clone(), cost: O::score(&walker.rating).cost });
    let mut trial = walker.steps.clone();
    for _ in 0..annealing.changes {
        trial.clone_from(&walker.steps);
        (annealing.mutate)(&mut trial, &mut random);
        let allowance = -temperature * (1.0 - random.f32()).ln();
        let Some(rating) = annealing.objective.rate(&trial, &walker.rating, allowance, temperature) else { continue };
        let Score { cost, is_valid } = O::score(&rating);
        std::mem::swap(&mut walker.steps, &mut trial);
        walker.rating = rating;
        if is_valid && best.as_ref().is_none_or(|best| cost < best.cost) {
            best = Some(Found { steps: walker.steps.clone(), cost });
        }
    }
    best
}

/// The place of each walker, as often as its Boltzmann weight asks for when the inverse temperature grows by `rise`.
fn survivors(costs: &[f32], rise: f32, random: &mut Rng) -> Vec<usize> {
    let lowest = costs.iter().copied().fold(f32::MAX, f32::min);
    let weights: Vec<f64> = costs.iter().map(|cost| f64::from(-rise * (cost - lowest)).exp()).collect();
    let share = weights.iter().sum::<f64>() / costs.len() as f64;
    let mut due = random.f64() * share;
    let mut places = Vec::new();
    for (place, weight) in weights.into_iter().enumerate() {
        due += weight;
        while due >= share {
            places.push(place);
            due -= share;
        }
    }
    places
}

/// Anneals from nothing, on the proxy.
pub fn run(space: Space, aim: Aim, schedule: Schedule, report: Report) -> Result<()> {
    match space.size {
        4 => run_at::<4>(space, aim, schedule, report),
        8 => run_at::<8>(space, aim, schedule, report),
        _ => run_at::<16>(space, aim, schedule, report),
    }
}

fn run_at<const N: usize>(space: Space, aim: Aim, schedule: Schedule, report: Report) -> Result<()> {
    let moves = Moves { space, is_mirrored: schedule.is_mirrored };
    let start = Walker { steps: moves.start(), rating: Score { cost: f32::MAX, is_valid: false } };
    let objective = &Proxy::<N>::new(space, aim);
    let annealing = Annealing {
        objective,
        mutate: &|steps, random| moves.mutate(steps, random),
        stages: STAGES,
        changes: schedule.changes,
        hottest: hottest(&space),
        cooling: COOLING,
    };
    annealing.run(vec![start; schedule.walkers], schedule.seed, report)
}
