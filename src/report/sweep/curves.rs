//! A sweep's points as rate-distortion curves, without those that lossless frames make incomparable.

use super::metric::Metric;
use super::operations::{self, BlockCosts};
use crate::hm::setup::Setup;
use crate::metrics::bd;
use crate::metrics::judgement::{Encode, Measured};
use crate::report::transforms;
use crate::sweep::candidate::Candidate;
use crate::sweep::job::Job;
use crate::sweep::plan::Plan;
use crate::sweep::point::Point;
use crate::sweep::point::Results;
use crate::sweep::qp::{Qp, Qps, STANDARD};
use anyhow::Result;
use mrdct_core::transform::graph::Counts;
use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};

/// A transform at the size that matters under a configuration.
#[derive(Debug, Clone, Copy, Default)]
pub struct Shape {
    /// In 1-D. A plugin has none, and neither has stock.
    pub counts: Option<Counts>,
    pub block_costs: BlockCosts,
    /// Whether it is pruned and cannot be avoided, so that no rate restores what it drops.
    pub is_pruned: bool,
    /// `hevc` has it with any number of rows. It drops only coefficients that its forward transform has left at zero.
    pub has_standard_inverse: bool,
}

impl Shape {
    fn of(transform: &Candidate, only: Option<usize>) -> Result<Shape> {
        if transform.is_stock() || transform.plugin.is_some() {
            return Ok(Shape::default());
        }
        let spec = transform.spec()?;
        let row = transforms::TransformFigures::new(&spec, only.unwrap_or(spec.main_size()))?;
        let has_standard_inverse = spec.is("hevc") && !spec.name.suffixes.has_best_inverse;
        Ok(Shape {
            counts: Some(row.counts),
            block_costs: operations::block_costs(&spec)?,
            is_pruned: only.is_some() && row.is_pruned(),
            has_standard_inverse,
        })
    }
}

/// What takes a reading of a setup's configuration, which is too slow to repeat for each point.
#[derive(Clone)]
pub struct Settings {
    pub level: Option<String>,
    pub has_rate_control: bool,
    padded_samples: usize,
}

impl Settings {
    fn of(setup: &Setup) -> Settings {
        let padded_samples = setup.padded().frame_samples();
        Settings { level: setup.level(), has_rate_control: setup.has_rate_control(), padded_samples }
    }
}

/// One transform on one clip under one configuration.
pub struct Curve<'a> {
    pub setup: &'a Setup,
    pub transform: &'a Candidate,
    pub shape: Shape,
    /// Whether an earlier clip has the same frames.
    pub is_repeat: bool,
    pub points: BTreeMap<Qp, &'a Point>,
    /// The QPs at which it has or should have a point. In a merged folder, these can be fewer than the plan's.
    pub planned: Vec<Qp>,
    pub settings: Settings,
    /// Per plane, the fewest lossless frames at any point of this setup: those, such as black ones, that always are.
    always_lossless: [usize; 3],
}

/// For each setup, the curves of its transforms, with the anchor's first.
pub fn of<'a>(plan: &'a Plan, results: &'a Results) -> Result<Vec<Vec<Curve<'a>>>> {
    // A file's graph takes a search, so each is found once.
    let mut shapes: HashMap<(&str, Option<usize>), Shape> = HashMap::new();
    let mut setups = Vec::new();
    for setup in &plan.setups {
        let mut curves = Vec::new();
        let is_repeat = plan.original_of(setup).is_some();
        let settings = Settings::of(setup);
        for transform in plan.transforms_under(setup) {
            let job = |qp: Qp| Job { plan, setup, transform, qp };
            let shape = match shapes.entry((&transform.name, setup.only)) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(new) => *new.insert(Shape::of(transform, setup.only)?),
            };
            let planned: Vec<Qp> = plan.qps.0.iter().copied().filter(|&qp| job(qp).is_planned()).collect();
            let points = planned.iter().filter_map(|&qp| Some((qp, results.get(&job(qp).name())?))).collect();
            let settings = settings.clone();
            curves.push(Curve {
                setup,
                transform,
                shape,
                is_repeat,
                points,
                planned,
                settings,
                always_lossless: [0; 3],
            });
        }
        let fewest = |plane: usize| {
            curves.iter().flat_map(|curve| curve.points.values()).map(|point| point.lossless[plane]).min()
        };
        let always_lossless = [0, 1, 2].map(|plane| fewest(plane).unwrap_or(0));
        setups.push(curves.into_iter().map(|curve| Curve { always_lossless, ..curve }).collect());
    }
    Ok(setups)
}

/// Those of `--bd-qp`; else the four standard QPs if the sweep has them; else all of its own.
pub fn headline_qps(plan: &Plan) -> Qps {
    let chosen = plan.merged.as_ref().and_then(|merged| merged.bd_qps.clone());
    let standard = STANDARD.iter().all(|qp| plan.qps.0.contains(qp)).then(|| Qps(STANDARD.into()));
    chosen.or(standard).unwrap_or_else(|| plan.qps.clone())
}

impl Curve<'_> {
    /// False if its mean covers fewer frames than those of the other points.
    fn is_comparable(&self, point: &Point, metric: Metric) -> bool {
        metric.planes().iter().all(|&i| point.lossless[i] == self.always_lossless[i])
    }

    /// Bits per frame and quality, if the point is comparable.
    pub fn at(&self, qp: Qp, metric: Metric) -> Option<bd::RdPoint> {
        let point = self.points.get(&qp).filter(|point| self.is_comparable(point, metric))?;
        Some((point.bits_per_frame(), metric.quality(point)?))
    }

    /// A further metric can lack a figure for other reasons, so it follows luma.
    fn lossless_qps(&self, metric: Metric) -> impl Iterator<Item = u8> {
        let metric = if metric.further().is_some() { Metric::Y } else { metric };
        self.points.keys().filter(move |&&qp| self.at(qp, metric).is_none()).map(|qp| qp.0)
    }

    /// Those of `qps` that both curves have or should have.
    pub fn shared_qps(&self, other: &Curve, qps: &Qps) -> Qps {
        Qps(qps.0.iter().copied().filter(|qp| self.planned.contains(qp) && other.planned.contains(qp)).collect())
    }

    /// See [`Point::block_shares`].
    pub fn block_shares(&self, point: &Point) -> Option<[f64; 4]> {
        point.block_shares(self.setup.coded.chroma, self.settings.padded_samples)
    }

    /// `all` are the curves of every transform on this setup.
    pub fn measured(&self, metric: Metric, all: &[Curve]) -> Measured {
        let encode = |&qp: &Qp| Some(Encode { qp: Some(qp.0), point: self.at(qp, metric)? });
        Measured {
            name: self.transform.title().into(),
            encodes: self.points.keys().filter_map(encode).collect(),
            lossless_qps: self.lossless_qps(metric).collect(),
            any_lossless_qps: all.iter().flat_map(|curve| curve.lossless_qps(metric)).collect(),
            is_pruned: self.shape.is_pruned,
        }
    }

    pub fn luma(&self) -> impl Iterator<Item = (Qp, bd::RdPoint)> {
        self.points.keys().filter_map(|&qp| Some((qp, self.at(qp, Metric::Y)?)))
    }

    /// At any QP.
    pub fn highest_luma_psnr(&self) -> Option<f64> {
        self.luma().map(|(_, (_, psnr))| psnr).reduce(f64::max)
    }

    /// Whether both have a point at each of `qps`, and the CPU times of those compare.
    pub fn is_timed_like(&self, other: &Curve, qps: &Qps) -> bool {
        let pair = |qp: &Qp| self.points.get(qp).zip(other.points.get(qp));
        qps.0.iter().all(|qp| pair(qp).is_some_and(|(ours, theirs)| ours.is_timed_like(theirs)))
    }

    /// Whether any decoder reads this stream exactly: it used no inverse transform but the standard's.
    pub fn is_standard_at(&self, point: &Point) -> bool {
        point.replaced == 0 || self.shape.has_standard_inverse
    }

    /// `None` if it has no streams.
    pub fn is_standard(&self) -> Option<bool> {
        (!self.points.is_empty()).then(|| self.points.values().all(|point| self.is_standard_at(point)))
    }
}
