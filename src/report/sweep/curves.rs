//! A sweep's points as rate-distortion curves, without those that lossless frames make incomparable.

use super::operations::{self, BlockCosts};
use crate::hm::setup::Setup;
use crate::metrics::bd;
use crate::metrics::judgement::{self, Encode, Measured};
use crate::report::transforms;
use crate::sweep::candidate::{ANCHOR, Candidate};
use crate::sweep::job::Job;
use crate::sweep::plan::Plan;
use crate::sweep::point::Point;
use crate::sweep::point::Results;
use crate::sweep::qp::{Qp, Qps, STANDARD};
use anyhow::Result;
use mrdct_core::transform::graph::Counts;
use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Metric {
    Y,
    U,
    V,
    /// (6 Y + U + V) / 8.
    Yuv,
    /// In dB.
    Ssim,
}

impl Metric {
    pub const ALL: [Metric; 5] = [Metric::Y, Metric::U, Metric::V, Metric::Yuv, Metric::Ssim];

    pub fn title(self) -> &'static str {
        ["Y", "U", "V", "YUV", "SSIM"][self as usize]
    }

    /// In dB.
    pub fn of(self, point: &Point) -> Option<f64> {
        let [y, u, v] = point.psnr;
        match self {
            Metric::Yuv => Some((6.0 * y? + u? + v?) / 8.0),
            Metric::Ssim => point.ssim.and_then(judgement::ssim_in_db),
            plane => point.psnr[plane as usize],
        }
    }

    pub fn planes(self) -> &'static [usize] {
        match self {
            Metric::Y | Metric::Ssim => &[0],
            Metric::U => &[1],
            Metric::V => &[2],
            Metric::Yuv => &[0, 1, 2],
        }
    }
}

/// A transform at the size that matters under a configuration.
#[derive(Debug, Clone, Copy, Default)]
pub struct Shape {
    /// In 1-D. A plugin has none, and neither has the anchor.
    pub counts: Option<Counts>,
    pub block_costs: BlockCosts,
    /// Whether it is pruned and cannot be avoided, so that no rate restores what it drops.
    pub is_pruned: bool,
    /// `hevc` has it with any number of rows. It drops only coefficients that its forward transform has left at zero.
    pub has_standard_inverse: bool,
}

impl Shape {
    fn of(transform: &Candidate, only: Option<usize>) -> Result<Shape> {
        if transform.name == ANCHOR || transform.plugin.is_some() {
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

/// One transform on one clip under one configuration.
pub struct Curve<'a> {
    pub setup: &'a Setup,
    pub transform: &'a Candidate,
    pub shape: Shape,
    /// Whether an earlier clip has the same frames.
    pub is_repeat: bool,
    pub points: BTreeMap<Qp, &'a Point>,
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
        let is_repeat = plan.original_of(&setup.clip).is_some();
        for transform in plan.transforms_under(setup) {
            let point = |&qp: &Qp| Some((qp, results.get(&Job { plan, setup, transform, qp }.name())?));
            let shape = match shapes.entry((&transform.name, setup.only)) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(new) => *new.insert(Shape::of(transform, setup.only)?),
            };
            let points = plan.qps.0.iter().filter_map(point).collect();
            curves.push(Curve { setup, transform, shape, is_repeat, points, always_lossless: [0; 3] });
        }
        let fewest = |plane: usize| {
            curves.iter().flat_map(|curve| curve.points.values()).map(|point| point.lossless[plane]).min()
        };
        let always_lossless = [0, 1, 2].map(|plane| fewest(plane).unwrap_or(0));
        setups.push(curves.into_iter().map(|curve| Curve { always_lossless, ..curve }).collect());
    }
    Ok(setups)
}

/// The four standard QPs if the sweep has them, or else all of its own.
pub fn headline_qps(plan: &Plan) -> Qps {
    if STANDARD.iter().all(|qp| plan.qps.0.contains(qp)) { Qps(STANDARD.into()) } else { plan.qps.clone() }
}

impl Curve<'_> {
    /// Bits per frame and quality. A point whose mean covers fewer frames than the others' has none.
    pub fn at(&self, qp: Qp, metric: Metric) -> Option<bd::RdPoint> {
        let point = self.points.get(&qp)?;
        let is_comparable = metric.planes().iter().all(|&i| point.lossless[i] == self.always_lossless[i]);
        Some((point.bits_per_frame(), metric.of(point).filter(|_| is_comparable)?))
    }

    /// The QPs at which it has a point, but no figure for this metric.
    fn lossless_qps(&self, metric: Metric) -> impl Iterator<Item = u8> {
        self.points.keys().filter(move |&&qp| self.at(qp, metric).is_none()).map(|qp| qp.0)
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

    /// Whether both have the same QPs, each from the same build of HM, so that their CPU times compare.
    pub fn is_timed_like(&self, other: &Curve) -> bool {
        let is_same_build = |(ours, theirs): (&&Point, &&Point)| {
            (&ours.build, ours.build_revision) == (&theirs.build, theirs.build_revision)
        };
        self.points.keys().eq(other.points.keys()) && self.points.values().zip(other.points.values()).all(is_same_build)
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
