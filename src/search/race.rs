//! HM chooses among candidates. All are coded at one QP, and only the better ones at more.

use super::graphs;
use super::proposal::OnNewBest;
use super::steps::{Family, Space};
use crate::collections::mean;
use crate::sweep::candidate::Candidate;
use crate::sweep::folder::Folder;
use crate::sweep::plan::Plan;
use crate::sweep::qp::{Qp, Qps, STANDARD};
use crate::sweep::{local, point::Point};
use crate::system::Progress;
use anyhow::{Context, Result, bail};
use mrdct_core::spec::Spec;
use mrdct_core::spec::file::Content;
use mrdct_core::spec::name::{Name, Suffixes};
use mrdct_core::transform::graph::Graph;
use std::path::Path;

/// The QPs of each round. After a round, a third of the candidates go on.
const ROUNDS: [&[Qp]; 3] = [&[Qp(32)], &[Qp(27), Qp(32)], &STANDARD];
/// The logarithm of the rate that one dB is worth on HM's curves, roughly. It lets a single point stand for a curve.
const RATE_OF_A_DECIBEL: f64 = 0.16;

/// The transform that a graph of this space stands for if its file is at `path`. A pruned one has the best inverse.
pub fn spec(graph: &Graph, space: &Space, path: &Path) -> Spec {
    let has_best_inverse = graph.outputs().len() < graph.inputs();
    let encoder_only = matches!(space.family, Family::Matched { .. });
    let name = Name::of_file(path, Suffixes { has_best_inverse, encoder_only, ..Suffixes::NONE });
    Spec::new(name, Some(Content::of_graph(space.size, graph.clone())))
}

pub struct Race<'a> {
    pub space: &'a Space,
    /// Its clips and configurations count.
    pub plan: &'a Plan,
    /// Takes the notes of encodes that fail.
    pub folder: &'a Folder,
    pub workers: usize,
    pub progress: &'a dyn Progress,
}

impl Race<'_> {
    /// About the logarithm of the rate at equal quality, averaged over clips and QPs. Lower is better.
    fn scores(&self, field: &[Graph], qps: &[Qp]) -> Result<Vec<f64>> {
        let candidate = |(index, graph): (usize, &Graph)| {
            Candidate::new(&spec(graph, self.space, Path::new(&format!("candidate-{index}"))))
        };
        let transforms = field.iter().enumerate().map(candidate).collect::<Result<Vec<Candidate>>>()?;
        let plan = Plan { transforms, qps: Qps(qps.into()), ..self.plan.clone() };
        let points = local::points(&plan, self.folder, self.workers, self.progress)?;
        let score = |point: &Point| Some(point.bits_per_frame().ln() - RATE_OF_A_DECIBEL * point.psnr[0]?);
        let jobs = plan.jobs();
        let mut scores = Vec::new();
        for transform in &plan.transforms {
            let mut own = Vec::new();
            for job in jobs.iter().filter(|job| job.transform == transform) {
                let Some(point) = points.get(&job.name()) else {
                    bail!("HM could not code a candidate: {}", self.folder.failure(job).unwrap_or_default().trim_end());
                };
                own.push(score(point).with_context(|| {
                    format!("{} is coded without loss, so it cannot judge a transform", job.setup.clip.name)
                })?);
            }
            scores.push(mean(own).unwrap_or_default());
        }
        Ok(scores)
    }

    /// Among equals the earlier wins. With `holds_first`, the first candidate stays in every round, to be beaten.
    fn winner(&self, mut field: Vec<Graph>, holds_first: bool, on_new_best: OnNewBest) -> Result<Graph> {
        for qps in ROUNDS {
            let scores = self.scores(&field, qps)?;
            let mut order: Vec<usize> = (0..field.len()).collect();
            order.sort_by(|&a, &b| scores[a].total_cmp(&scores[b]));
            let is_last = qps.len() == STANDARD.len();
            if is_last || !holds_first {
                on_new_best(&field[order[0]])?;
            }
            order.truncate(if is_last { 1 } else { field.len().div_ceil(3).max(2) });
            if holds_first && !is_last {
                order.retain(|&index| index != 0);
                order.insert(0, 0);
            }
            field = order.into_iter().map(|index| field[index].clone()).collect();
        }
        Ok(field.remove(0))
    }

    /// The best candidate, then reflected or with its rows exchanged for as long as that helps, `tunings` times at most.
    /// `on_new_best` hears of each one that takes the lead. `field` is not empty.
    pub fn run(&self, field: Vec<Graph>, tunings: usize, on_new_best: OnNewBest) -> Result<Graph> {
        self.progress.note(&format!("HM chooses among {} candidates", field.len()));
        let mut best = self.winner(field, false, on_new_best)?;
        for _ in 0..tunings {
            self.progress.note("HM tunes the order of the rows");
            // The first row carries the mean, which a codec expects in the first place.
            let rows = 1..best.outputs().len().saturating_sub(1);
            let field: Vec<Graph> = [best.clone()]
                .into_iter()
                .chain(graphs::reflected(&best))
                .chain(rows.map(|row| graphs::with_rows_exchanged(&best, row)))
                .collect();
            let winner = self.winner(field, true, on_new_best)?;
            if winner == best {
                break;
            }
            best = winner;
        }
        Ok(best)
    }
}
