//! Graphs of 16 and 32 points: the recursion, cut down to the budget and then annealed by small changes.

use super::anneal::{Annealing, Walker};
use super::classes::{self, Class};
use super::proposal::{Effort, OnNewBest, begin};
use super::shortlist::Shortlist;
use super::steps::{Kind, Space, Step};
use super::waterfill::{Rating, Waterfill};
use super::{graphs, recursion};
use crate::system::Progress;
use anyhow::Result;
use fastrand::Rng;
use mrdct_core::transform::graph::Graph;
use std::ops::RangeInclusive;

/// The changes that one budget tries at the default effort, times the number of points.
const USUAL_CHANGES: usize = 320_000_000;
const STAGES: usize = 40;
const WALKERS: usize = 4;
/// In percent of BD-rate times the number of points, and the last temperature over the first.
const HOTTEST: f32 = 0.3;
const COOLING: f32 = 0.07;
/// Of a new step. A larger one would not be a small change.
const NEW_EXPONENTS: RangeInclusive<i8> = -6..=-2;
const LEAST_EXPONENT: i8 = -7;

/// One change to the step at `place`, or next to it.
fn change(steps: &mut Vec<Step>, place: usize, space: &Space, random: &mut Rng) {
    let step = steps[place];
    let other_than = |register: u8, random: &mut Rng| register ^ random.u8(1..space.size as u8);
    let mut insert = |to: u8, from: u8, random: &mut Rng| {
        let new = Step { kind: Kind::Lift, to, from, exponent: random.i8(NEW_EXPONENTS), is_negative: random.bool() };
        steps.insert(place + random.usize(..2), new);
    };
    match random.u8(..16) {
        0 => insert(step.to, step.from, random),
        1 => insert(step.from, step.to, random),
        2..=3 => insert(step.to, other_than(step.to, random), random),
        4..=5 => insert(other_than(step.to, random), step.to, random),
        6..=8 => steps[place].exponent = (step.exponent + if random.bool() { 1 } else { -1 }).max(LEAST_EXPONENT),
        9..=11 => drop(steps.remove(place)),
        12 => steps[place] = Step { to: step.from, from: step.to, is_negative: !step.is_negative, ..step },
        _ => {
            steps.remove(place);
            steps.insert(random.usize(..=steps.len()), step);
        }
    }
}

/// Often also changes the next step on the same register, since the steps of a rotation must change together.
fn mutate(steps: &mut Vec<Step>, space: &Space, random: &mut Rng) {
    let Some(place) = random.choice(0..steps.len()) else { return };
    let touches = |step: &Step| [step.to, step.from].contains(&steps[place].to);
    if let Some(next) = steps[place + 1..].iter().position(touches).filter(|_| random.u8(..3) == 0) {
        change(steps, place + 1 + next, space, random);
    }
    change(steps, place, space, random);
    while steps.len() > space.additions {
        steps.remove(random.usize(..steps.len()));
    }
}

/// Drops the step that is missed least, until the graph meets the conditions or none is left.
fn cut_down<const N: usize>(mut steps: Vec<Step>, space: &Space, objective: &Waterfill<N>) -> Walker<Rating> {
    let rated = |steps: Vec<Step>| Some(Walker { rating: objective.rating(&steps, f32::INFINITY)?, steps });
    while steps.len() > space.additions || !(steps.is_empty() || objective.has_short_words(&steps)) {
        let without = |place: usize| rated([&steps[..place], &steps[place + 1..]].concat());
        let best = (0..steps.len()).filter_map(without).min_by(|a, b| a.rating.loss.total_cmp(&b.rating.loss));
        steps = best.map_or(Vec::new(), |best| best.steps);
    }
    rated(steps).expect("there is no limit")
}

/// The best graph of each run, best first. If no class was `measured`, the source is the Markov one.
pub fn tuned(
    space: &Space,
    effort: Effort,
    measured: &[Class],
    progress: &dyn Progress,
    on_new_best: OnNewBest,
) -> Result<Vec<Graph>> {
    let markov = [classes::markov(space.size)];
    let classes = if measured.is_empty() { &markov } else { measured };
    match space.size {
        16 => tuned_at::<16>(space, effort, classes, progress, on_new_best),
        _ => tuned_at::<32>(space, effort, classes, progress, on_new_best),
    }
}

fn tuned_at<const N: usize>(
    space: &Space,
    effort: Effort,
    classes: &[Class],
    progress: &dyn Progress,
    on_new_best: OnNewBest,
) -> Result<Vec<Graph>> {
    let runs = 1 + effort.percent.isqrt() / 4;
    begin(space, runs * STAGES, progress);
    let (steps, order) = recursion::steps(N);
    let objective = &Waterfill::<N>::new(*space, classes, &order);
    let start = cut_down(steps, space, objective);
    let annealing = Annealing {
        objective,
        mutate: &|steps, random| mutate(steps, space, random),
        stages: STAGES,
        changes: (USUAL_CHANGES / 100 * effort.percent / N).div_ceil(runs * STAGES * WALKERS),
        hottest: HOTTEST / N as f32,
        cooling: COOLING,
    };
    let mut seeds = Rng::with_seed(effort.seed ^ (space.additions as u64) << 32);
    let mut bests = Shortlist::new(|steps: &Vec<Step>| graphs::like_dct(steps, space, &order), runs);
    for run in 0..runs {
        annealing.run(vec![start.clone(); WALKERS], seeds.u64(..), &mut |stage| {
            progress.advance(1, "annealing");
            bests.offer_from(Some(run), stage).map_or(Ok(()), &mut *on_new_best)
        })?;
    }
    progress.end();
    Ok(bests.graphs())
}
