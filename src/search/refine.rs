//! Population annealing again, now judged on real residuals. That is slow, so the proxy first turns down the changes
//! that are plainly bad, and the others meet more blocks only while they keep up.

use super::anneal::{self, Annealing, Found, Objective, Report, Walker};
use super::coder::{self, Batch, Codec, Encode, LANES};
use super::graphs::by_variance;
use super::proxy::{Aim, Proxy, Score, SignalModel};
use super::steps::{Moves, Space, Step};
use anyhow::Result;
use fastrand::Rng;
use mrdct_core::transform::matrix::Matrix;
use rayon::prelude::*;
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Mutex;

pub const STAGES: usize = 20;
/// The blocks that a graph has met after each round.
const ROUNDS: [usize; 5] = [64, 256, 1024, 3072, 8192];
/// Few blocks give a noisy loss, so after each round a graph may be behind by so many temperatures.
const NOISE_MARGINS: [f32; 5] = [16.0, 6.0, 2.0, 0.6, 0.0];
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
pub struct Rating {
    proxy_cost: f32,
    losses: Losses,
}

impl<const N: usize> Objective for Judge<N> {
    type Steps = Vec<Step>;
    type Rating = Rating;
    const COUNTS_START: bool = true;

    #[inline(always)]
    fn rate(&self, steps: &Vec<Step>, current: &Rating, allowance: f32, temperature: f32) -> Option<Rating> {
        let limit = current.proxy_cost + PROXY_SLACK * (allowance + temperature) / PERCENT_OF_A_DECIBEL;
        let proxy_cost = self.proxy.score(steps, limit).filter(|score| score.is_valid)?.cost;
        let is_behind =
            |round: usize, loss: f32| loss > current.losses[round] + allowance + NOISE_MARGINS[round] * temperature;
        Some(Rating { proxy_cost, losses: self.losses(steps, is_behind)? })
    }

    fn score(rating: &Rating) -> Score {
        Score { cost: rating.losses[ROUNDS.len() - 1], is_valid: true }
    }
}

impl<const N: usize> Judge<N> {
    /// `seed` chooses its blocks.
    pub fn new(space: Space, encodes: &[Encode], seed: u64) -> Judge<N> {
        let batches = coder::draw(encodes, ROUNDS[ROUNDS.len() - 1], &mut Rng::with_seed(seed));
        let covariance = coder::covariance(&batches);
        let aim = Aim { source: SignalModel::Measured(covariance.clone()), floor: 0.05, skew: 1.0, leakage: 1.0 };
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

    fn walkers(&self, graphs: &[Found]) -> Vec<Walker<Rating>> {
        let walker = |Found { steps, .. }: &Found| {
            let rating = Rating {
                proxy_cost: self.proxy.score(steps, f32::MAX)?.cost,
                losses: self.losses(steps, |_, _| false)?,
            };
            Some(Walker { steps: steps.clone(), rating })
        };
        graphs.par_iter().filter_map(walker).collect()
    }

    /// The same graphs with their loss as the cost, best first.
    pub fn ranked(&self, graphs: &[Found]) -> Vec<Found> {
        let judged = |Walker { steps, rating }| Found { steps, cost: Self::score(&rating).cost };
        let mut ranked: Vec<Found> = self.walkers(graphs).into_iter().map(judged).collect();
        ranked.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        ranked
    }

    /// One walker sets out from each of `starts`, and tries `changes` in each stage.
    pub fn refine(&self, starts: &[Found], changes: usize, seed: u64, report: Report) -> Result<()> {
        let moves = Moves { space: self.space, is_mirrored: false };
        let hottest = PERCENT_OF_A_DECIBEL * anneal::hottest(&self.space) * HOTTEST;
        let annealing = Annealing {
            objective: self,
            mutate: &|steps, random| moves.mutate(steps, random),
            stages: STAGES,
            changes,
            hottest,
            cooling: COOLING,
        };
        annealing.run(self.walkers(starts), seed, report)
    }
}
