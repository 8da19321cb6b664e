//! The measures of quality that a sweep's points have, with their columns and titles.

use crate::metrics::judgement::ssim_in_db;
use crate::sweep::metric::FurtherMetric;
use crate::sweep::plan::Plan;
use crate::sweep::point::Point;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Metric<'a> {
    Y,
    U,
    V,
    /// (6 Y + U + V) / 8.
    Yuv,
    Ssim,
    MsSsim(&'a FurtherMetric),
    Command(&'a FurtherMetric),
}

/// The places of the three planes in [`Metric::all`].
pub const PLANES: [usize; 3] = [0, 1, 2];

impl<'a> Metric<'a> {
    /// Those that every sweep has, and then the further ones.
    pub fn all(plan: &'a Plan) -> Vec<Metric<'a>> {
        let further = |metric: &'a FurtherMetric| {
            if metric.command.is_some() { Metric::Command(metric) } else { Metric::MsSsim(metric) }
        };
        let usual = [Metric::Y, Metric::U, Metric::V, Metric::Yuv, Metric::Ssim];
        usual.into_iter().chain(plan.metrics.iter().map(further)).collect()
    }

    pub fn further(self) -> Option<&'a FurtherMetric> {
        if let Metric::MsSsim(metric) | Metric::Command(metric) = self { Some(metric) } else { None }
    }

    pub fn title(self) -> &'a str {
        match self {
            Metric::Y => "Y",
            Metric::U => "U",
            Metric::V => "V",
            Metric::Yuv => "YUV",
            Metric::Ssim => "SSIM",
            Metric::MsSsim(_) => "MS-SSIM",
            Metric::Command(metric) => &metric.name,
        }
    }

    /// The M of `bd_rate_M`.
    pub fn key(self) -> String {
        self.further().map_or_else(|| self.title().to_lowercase(), |metric| metric.name.clone())
    }

    pub fn is_similarity(self) -> bool {
        matches!(self, Metric::Ssim | Metric::MsSsim(_))
    }

    /// In `points.csv`.
    pub fn column(self) -> String {
        match self {
            Metric::Ssim | Metric::MsSsim(_) => format!("{}_y", self.key()),
            Metric::Command(_) => self.key(),
            _ => format!("psnr_{}", self.key()),
        }
    }

    /// As `points.csv` has it.
    pub fn value(self, point: &Point) -> Option<f64> {
        let [y, u, v] = point.psnr;
        match self {
            Metric::Y => y,
            Metric::U => u,
            Metric::V => v,
            Metric::Yuv => Some((6.0 * y? + u? + v?) / 8.0),
            Metric::Ssim => point.ssim,
            Metric::MsSsim(metric) | Metric::Command(metric) => *point.metrics.get(&metric.key)?,
        }
    }

    /// As the BD figures take it: in dB, unless it is a command's.
    pub fn quality(self, point: &Point) -> Option<f64> {
        if self.is_similarity() { self.value(point).and_then(ssim_in_db) } else { self.value(point) }
    }

    /// Those whose lossless frames make a point incomparable.
    pub fn planes(self) -> &'static [usize] {
        match self {
            Metric::U => &[1],
            Metric::V => &[2],
            Metric::Yuv => &[0, 1, 2],
            _ => &[0],
        }
    }
}
