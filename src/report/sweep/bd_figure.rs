//! The BD figures of one curve against its anchor in one metric, and their mean over sequences.

use super::curves::Curve;
use super::metric::Metric;
use crate::collections::mean;
use crate::metrics::interpolation::Method;
use crate::metrics::judgement::{self, Judgement, Measured, Terms};
use crate::sweep::qp::{Qp, Qps, STANDARD};

#[derive(Debug, Clone, Default)]
pub struct Figure {
    /// In percent.
    pub rate: Option<f64>,
    /// In dB, or in the unit of a command's figure.
    pub quality: Option<f64>,
    /// Why there is no BD-rate, or why it is doubtful.
    pub remark: Option<String>,
    /// The BD-rates on the standard QPs moved by -2 to 2. Together these five sets use each QP from 20 to 39 once.
    neighbours: [Option<f64>; 5],
}

impl Figure {
    fn missing(reason: &str) -> Figure {
        Figure { remark: Some(reason.into()), ..Figure::default() }
    }

    /// The lowest and the highest BD-rate among the neighbouring sets.
    pub fn range(&self) -> Option<(f64, f64)> {
        let rates: Vec<f64> = self.neighbours.into_iter().flatten().collect();
        let lowest = rates.iter().copied().reduce(f64::min)?;
        let highest = rates.iter().copied().reduce(f64::max)?;
        (rates.len() > 1).then_some((lowest, highest))
    }

    /// A mean over only some of the sequences is never given.
    pub fn mean(figures: &[&Figure]) -> Figure {
        let of_all = |value: &dyn Fn(&Figure) -> Option<f64>| {
            figures.iter().map(|figure| value(figure)).collect::<Option<Vec<f64>>>().and_then(mean)
        };
        let rate = of_all(&|figure| figure.rate);
        let remark = if rate.is_some() {
            "the mean includes a figure with a note"
        } else {
            "no mean, since a sequence has no figure"
        };
        Figure {
            rate,
            quality: of_all(&|figure| figure.quality),
            remark: figures.iter().any(|figure| figure.remark.is_some()).then(|| remark.into()),
            neighbours: std::array::from_fn(|set| of_all(&|figure| figure.neighbours[set])),
        }
    }
}

/// Whether more bits give a lower figure, as with a distance.
fn falls(curve: &Measured) -> bool {
    curve.encodes.first().zip(curve.encodes.last()).is_some_and(|(finest, coarsest)| finest.point.1 < coarsest.point.1)
}

/// Why these curves have no figure in this metric, whatever their points.
fn obstacle(test: &Curve, anchor: &Curve, metric: Metric, qps: &Qps) -> Option<String> {
    let lacks_it = |curve: &&Curve| {
        let mut points = qps.0.iter().filter_map(|qp| curve.points.get(qp));
        metric.further().is_some_and(|further| points.any(|point| !point.metrics.contains_key(&further.key)))
    };
    if test.settings.has_rate_control {
        Some("rate control is on, so QP does not move the points".into())
    } else if let Some(absent) = [test, anchor].into_iter().find(|curve| curve.planned.is_empty()) {
        Some(format!("no sweep coded this sequence with {}", absent.transform.title()))
    } else {
        let unmeasured = [test, anchor].into_iter().find(lacks_it)?;
        Some(format!("it was not measured on all points of {}", unmeasured.transform.title()))
    }
}

/// `curves` are those of one setup, with the anchor's first.
fn figure(curves: &[Curve], test: &Curve, metric: Metric, wanted_qps: &Qps) -> (Figure, Judgement) {
    let qps = test.shared_qps(&curves[0], wanted_qps);
    if let Some(obstacle) = obstacle(test, &curves[0], metric, &qps) {
        let figure = Figure::missing(&obstacle);
        return (figure, Judgement { failures: vec![obstacle], qps: qps.numbers(), ..Judgement::default() });
    }
    let mut pair = [&curves[0], test].map(|curve| curve.measured(metric, curves));
    let is_in_db = !matches!(metric, Metric::Command(_));
    let sign = if !is_in_db && falls(&pair[0]) { -1.0 } else { 1.0 };
    for curve in &mut pair {
        curve.encodes.iter_mut().for_each(|encode| encode.point.1 *= sign);
        // The rule for the rising part is in dB.
        curve.is_pruned &= is_in_db;
    }
    let judge =
        |qps: &[u8]| judgement::judge(&pair[0], &pair[1], Terms { method: Method::Pchip, is_in_db, qps: Some(qps) });
    let rate_on_moved_qps = |offset: i8| {
        let moved = STANDARD.map(|qp| qp.0.saturating_add_signed(offset));
        let has_them = qps.0 == STANDARD && moved.iter().all(|&qp| test.points.contains_key(&Qp(qp)));
        has_them.then(|| judge(&moved).rate)?
    };
    let neighbours = [-2, -1, 0, 1, 2].map(rate_on_moved_qps);
    let mut judgement = judge(&qps.numbers());
    if qps != *wanted_qps {
        let absent = Qps(wanted_qps.0.iter().copied().filter(|qp| !qps.0.contains(qp)).collect());
        judgement.notes.insert(0, format!("no sweep has both curves at QP {absent}"));
    }
    let remarks = match (judgement.has_ceiling, judgement.rate) {
        (true, None) if judgement.quality.is_some() => "no BD-rate: its quality stops rising".into(),
        (true, Some(_)) => "it has a ceiling, so this figure does not compare with others".into(),
        _ => [&judgement.notes[..], &judgement.failures].concat().join("; "),
    };
    let quality = judgement.quality.map(|quality| sign * quality);
    (
        Figure { rate: judgement.rate, quality, remark: Some(remarks).filter(|text| !text.is_empty()), neighbours },
        judgement,
    )
}

/// In each of the `metrics`, of which luma is the first.
pub fn of_each(curves: &[Curve], test: &Curve, metrics: &[Metric], qps: &Qps) -> (Vec<Figure>, Vec<Judgement>) {
    let mut found: Vec<(Figure, Judgement)> = Vec::new();
    for &metric in metrics {
        let has_its_planes = metric.planes().iter().all(|&plane| plane < test.setup.coded.planes().len());
        // A command's figure has no known unit, so luma shows where the curve stops rising.
        let rising = found.first().map(|(_, luma)| luma).filter(|luma| luma.has_ceiling);
        found.push(match (metric, rising) {
            _ if !has_its_planes => (Figure::missing("the sequence has no chroma"), Judgement::default()),
            (Metric::Command(_), Some(luma)) => {
                figure(curves, test, metric, &Qps(luma.rising_qps.iter().copied().map(Qp).collect()))
            }
            _ => figure(curves, test, metric, qps),
        });
    }
    found.into_iter().unzip()
}
