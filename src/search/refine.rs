//! Population annealing again, now judged on real residuals. That is slow, so the proxy first turns down the changes
//! that are plainly bad, and the others meet more blocks only while they keep up.

use super::anneal::{self, Found};
use super::coder::{self, Batch, Codec, Encode, LANES};
use super::graphs::by_variance;
use super::proxy::{Aim, Proxy, Source};
use super::steps::{Moves, Space, Step};
use crate::transform::matrix::Matrix;
use fastrand::Rng;
use multiversion::multiversion;
use rayon::prelude::*;
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Mutex;

pub const STAGES: usize = 20;
/// The blocks that a graph has met after each round.
const ROUNDS: [usize; 5] = [64, 256, 1024, 3072, 8192];
/// Few blocks give a noisy loss, so after each round a graph may be behind by so many temperatures.
const DOUBTS: [f32; 5] = [16.0, 6.0, 2.0, 0.6, 0.0];
/// The proxy lets a change pass that it finds up to so many times as bad as is allowed.
const PROXY_SLACK: f32 = 4.0;
/// The first temperature, over that of annealing from nothing, and the last over the first.
const HOTTEST: f32 = 0.22;
const COOLING: f32 = 0.25;
/// The BD-rate in percent that one dB of the proxy is worth, roughly.
const PERCENT_OF_A_DECIBEL: f32 = 15.0;

/// The mean loss after each round so far.
type Losses = Vec<f32>;

pub struct Judge<const N: usize> {
    space: Space,
    batches: Vec<Batch<N>>,
    pub covariance: Matrix,
    proxy: Proxy<N>,
    /// Walkers meet the same matrices again and again. Losses depend on nothing else, so sharing them changes no result.
    known: Mutex<HashMap<u64, Losses>>,
}

#[derive(Clone)]
struct Walker {
    steps: Vec<Step>,
    proxy_cost: f32,
    losses: Losses,
}

impl Walker {
    fn loss(&self) -> f32 {
        self.losses[ROUNDS.len() - 1]
    }
}

impl<const N: usize> Judge<N> {
    /// `seed` chooses its blocks.
    pub fn new(space: Space, encodes: &[Encode], seed: u64) -> Judge<N> {
        let batches = coder::draw(encodes, ROUNDS[ROUNDS.len() - 1], &mut Rng::with_seed(seed));
        let covariance = coder::covariance(&batches);
        let aim = Aim { source: Source::Measured(covariance.clone()), floor: 0.05, skew: 1.0, leakage: 1.0 };
        Judge { space, batches, covariance, proxy: Proxy::new(space, aim.fitted(&space)), known: Mutex::default() }
    }

    fn codec(&self, rows: &[[f32; N]]) -> Option<Codec<N>> {
        let matrix = Matrix::from_fn(rows.len(), N, |k, j| rows[k][j].into());
        let order = by_variance(&matrix, &self.covariance);
        Codec::new(&Matrix::from_fn(rows.len(), N, |k, j| matrix[order[k]][j]))
    }

    /// `None` as soon as `is_behind` says so of a round and its loss.
    fn losses(&self, steps: &[Step], is_behind: impl Fn(usize, f32) -> bool) -> Option<Losses> {
        let rows = self.proxy.plain_rows(steps);
        let mut hasher = DefaultHasher::new();
        rows.as_flattened().iter().for_each(|entry| entry.to_bits().hash(&mut hasher));
        let key = hasher.finish();
        let mut losses = self.known.lock().ok()?.get(&key).cloned().unwrap_or_default();
        let mut codec = None;
        for (round, &end) in ROUNDS.iter().enumerate() {
            if round == losses.len() {
                if codec.is_none() {
                    codec = self.codec(&rows);
                }
                let (start, mean) = round.checked_sub(1).map_or((0, 0.0), |last| (ROUNDS[last], losses[last]));
                let more = coder::loss(codec.as_ref()?, &self.batches[start / LANES..end / LANES]);
                losses.push((mean * start as f32 + more) / end as f32);
                self.known.lock().ok()?.insert(key, losses.clone());
            }
            if losses[round].is_nan() || is_behind(round, losses[round]) {
                return None;
            }
        }
        Some(losses)
    }

    fn walker(&self, steps: &[Step]) -> Option<Walker> {
        let proxy_cost = self.proxy.score(steps, f32::MAX)?.cost;
        Some(Walker { steps: steps.into(), proxy_cost, losses: self.losses(steps, |_, _| false)? })
    }

    /// The same graphs with their loss as the cost, best first.
    pub fn ranked(&self, graphs: &[Found]) -> Vec<Found> {
        let judged =
            |found: &Found| Some(Found { cost: self.walker(&found.steps)?.loss(), steps: found.steps.clone() });
        let mut ranked: Vec<Found> = graphs.par_iter().filter_map(judged).collect();
        ranked.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        ranked
    }

    /// One walker sets out from each of `starts`, and tries `changes` in each stage.
    /// After each stage, `report` gets the best graph that each has met.
    pub fn refine(&self, starts: &[Found], changes: usize, seed: u64, mut report: impl FnMut(Vec<Found>)) {
        let mut random = Rng::with_seed(seed);
        let moves = Moves { space: self.space, is_mirrored: false };
        let mut walkers: Vec<Walker> = starts.par_iter().filter_map(|start| self.walker(&start.steps)).collect();
        let hottest = PERCENT_OF_A_DECIBEL * anneal::hottest(&self.space) * HOTTEST;
        let temperature = |stage: usize| hottest * COOLING.powf(stage as f32 / (STAGES - 1) as f32);
        for stage in 0..STAGES {
            let seeds: Vec<u64> = walkers.iter().map(|_| random.u64(..)).collect();
            let step = |(walker, seed)| walk(walker, self, &moves, temperature(stage), changes, seed);
            report(walkers.par_iter_mut().zip(seeds).map(step).collect());
            let cooling = 1.0 / temperature(stage + 1) - 1.0 / temperature(stage);
            walkers = anneal::resampled(&walkers, Walker::loss, cooling, &mut random);
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn walk<const N: usize>(
    walker: &mut Walker,
    judge: &Judge<N>,
    moves: &Moves,
    temperature: f32,
    changes: usize,
    seed: u64,
) -> Found {
    let mut random = Rng::with_seed(seed);
    let mut best = Found { steps: walker.steps.clone(), cost: walker.loss() };
    let mut trial = Vec::new();
    for _ in 0..changes {
        trial.clone_from(&walker.steps);
        moves.mutate(&mut trial, &mut random);
        let allowance = -temperature * (1.0 - random.f32()).ln();
        let limit = walker.proxy_cost + PROXY_SLACK * (allowance + temperature) / PERCENT_OF_A_DECIBEL;
        let Some(score) = judge.proxy.score(&trial, limit).filter(|score| score.is_valid) else { continue };
        let is_behind = |round: usize, loss: f32| loss > walker.losses[round] + allowance + DOUBTS[round] * temperature;
        let Some(losses) = judge.losses(&trial, is_behind) else { continue };
        std::mem::swap(&mut walker.steps, &mut trial);
        walker.proxy_cost = score.cost;
        walker.losses = losses;
        if walker.loss() < best.cost {
            best = Found { steps: walker.steps.clone(), cost: walker.loss() };
        }
    }
    best
}
