//! A sweep's points as rate-distortion curves, without those that lossless frames make incomparable.

use crate::hm::setup::Setup;
use crate::metrics::bd;
use crate::report::transforms;
use crate::spec::name::Name;
use crate::sweep::candidate::{ANCHOR, Candidate};
use crate::sweep::job::Job;
use crate::sweep::plan::Plan;
use crate::sweep::point::Point;
use crate::sweep::point::Results;
use crate::sweep::qp::{Qp, Qps, STANDARD};
use crate::transform::graph::Counts;
use anyhow::Result;
use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Metric {
    Y,
    U,
    V,
    /// (6 Y + U + V) / 8.
    Yuv,
    /// -10 log10(1 - SSIM), on which curves are about as straight as on PSNR.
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
            Metric::Ssim => point.ssim.filter(|&ssim| ssim < 1.0).map(|ssim| -10.0 * (1.0 - ssim).log10()),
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
    pub counts: Counts,
    /// Whether it is pruned and cannot be avoided, so that no rate restores what it drops.
    pub has_ceiling: bool,
}

impl Shape {
    fn of(transform: &Candidate, only: Option<usize>) -> Result<Shape> {
        if transform.name == ANCHOR {
            return Ok(Shape::default());
        }
        let spec = transform.spec()?;
        let row = transforms::Row::new(&spec, only.unwrap_or(spec.main_size()))?;
        Ok(Shape { counts: row.counts, has_ceiling: only.is_some() && row.is_pruned() })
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
    pub fn at(&self, qp: Qp, metric: Metric) -> Option<bd::Point> {
        let point = self.points.get(&qp)?;
        let is_comparable = metric.planes().iter().all(|&i| point.lossless[i] == self.always_lossless[i]);
        Some((point.bits_per_frame(), metric.of(point).filter(|_| is_comparable)?))
    }

    /// The points that it has at these QPs.
    pub fn series(&self, metric: Metric, qps: &[Qp]) -> bd::Series {
        let (points, labels) = qps.iter().filter_map(|&qp| Some((self.at(qp, metric)?, format!("QP {qp}")))).unzip();
        bd::Series { name: self.transform.title().into(), points, labels, has_ceiling: self.shape.has_ceiling }
    }

    pub fn luma(&self) -> impl Iterator<Item = (Qp, bd::Point)> {
        self.points.keys().filter_map(|&qp| Some((qp, self.at(qp, Metric::Y)?)))
    }

    /// Those of `qps` on which a BD-rate rests.
    pub fn rising(&self, metric: Metric, qps: &[Qp]) -> Vec<Qp> {
        let rising = self.series(metric, qps).rising_part().points;
        let is_rising = |qp: &Qp| self.at(*qp, metric).is_some_and(|point| rising.contains(&point));
        qps.iter().copied().filter(|qp| !self.shape.has_ceiling || is_rising(qp)).collect()
    }

    /// The highest luma PSNR at any QP, for a transform that has such a limit.
    pub fn ceiling(&self) -> Option<f64> {
        self.luma().map(|(_, (_, psnr))| psnr).reduce(f64::max).filter(|_| self.shape.has_ceiling)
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
        point.replaced == 0 || self.transform.name == Name::of("hevc").at(&self.transform.sizes).to_string()
    }

    /// `None` if it has no streams.
    pub fn is_standard(&self) -> Option<bool> {
        (!self.points.is_empty()).then(|| self.points.values().all(|point| self.is_standard_at(point)))
    }
}
