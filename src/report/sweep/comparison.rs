//! BD figures of each transform against the anchor: per sequence and averaged, with their noise.

use super::curves::{Curve, Metric, Shape};
use crate::lists::{mean, unique};
use crate::media::class::Class;
use crate::metrics::bd::{self, Difference};
use crate::metrics::interpolation::Method;
use crate::metrics::statistics::{self, Interval, geometric_mean};
use crate::sweep::candidate::Candidate;
use crate::sweep::point::Point;
use crate::sweep::qp::{Qp, Qps, STANDARD};

/// Below this BD-rate, in percent, the control loses too little for a share of it to mean anything.
const LEAST_CONTROL_LOSS: f64 = 0.1;

#[derive(Debug, Clone, Copy, Default)]
pub struct Figure {
    /// In percent.
    pub rate: Option<f64>,
    /// In dB.
    pub quality: Option<f64>,
    /// The BD-rates on the standard QPs moved by -2 to 2. Together these five sets use each QP from 20 to 39 once.
    neighbours: [Option<f64>; 5],
}

impl Figure {
    /// The lowest and the highest BD-rate among the neighbouring sets.
    pub fn range(&self) -> Option<(f64, f64)> {
        let rates = || self.neighbours.into_iter().flatten();
        rates().reduce(f64::min).zip(rates().reduce(f64::max)).filter(|_| rates().count() > 1)
    }
}

#[derive(Clone)]
pub struct Comparison<'a> {
    pub sequence: String,
    /// Whether an earlier sequence has the same frames, so that this one is in no mean.
    pub is_repeat: bool,
    pub class: Option<Class>,
    pub config: &'a str,
    /// The configuration without its `-onlyN`, if it has one.
    pub plain_config: Option<String>,
    pub shape: Shape,
    pub transform: &'a Candidate,
    pub anchor: &'a Candidate,
    /// Those that the luma figures rest on.
    pub qps: Qps,
    /// In the order of [`Metric::ALL`].
    pub figures: [Figure; 5],
    /// Of a mean luma BD-rate.
    pub interval: Option<Interval>,
    /// Of a mean luma BD-PSNR.
    pub psnr_interval: Option<Interval>,
    /// Whether the luma BD-rate covers only the part of a curve below its ceiling.
    is_partial: bool,
    /// In dB, for a pruned transform that cannot be avoided.
    pub ceiling: Option<f64>,
    /// The encoder's and the decoder's CPU time in percent of the anchor's, as geometric means.
    pub times: [Option<f64>; 2],
    /// The luma BD-rate in percent of that of `null` at the same block sizes.
    pub share_of_null: Option<f64>,
    pub is_standard: Option<bool>,
    /// Why a figure is missing or doubtful.
    pub notes: Vec<String>,
    /// Why there is no luma BD-rate.
    pub lack: Option<String>,
}

impl Comparison<'_> {
    /// The luma BD-rate, if it covers the same range as the others' and so can be set against them.
    pub fn comparable_rate(&self) -> Option<f64> {
        self.luma().rate.filter(|_| !self.is_partial)
    }

    pub fn is_ranked(&self) -> bool {
        self.interval.is_some() && !self.is_partial
    }

    pub fn luma(&self) -> &Figure {
        &self.figures[Metric::Y as usize]
    }
}

/// The QPs at which both curves have a point.
fn common(anchor: &Curve, test: &Curve, metric: Metric, qps: &[Qp]) -> Vec<Qp> {
    qps.iter().copied().filter(|&qp| anchor.at(qp, metric).and(test.at(qp, metric)).is_some()).collect()
}

/// The figure, and what must be said of it.
fn figure(anchor: &Curve, test: &Curve, metric: Metric, qps: &Qps) -> (Figure, Vec<String>) {
    if test.setup.has_rate_control() {
        return (Figure::default(), vec!["rate control is on, so QP does not move the points".into()]);
    }
    let used = common(anchor, test, metric, &qps.0);
    let anchor_points = anchor.series(metric, &used);
    let test_points = test.series(metric, &used);
    let mut notes = Vec::new();
    let (finished, left_out): (Vec<Qp>, Vec<Qp>) = qps
        .0
        .iter()
        .filter(|qp| !used.contains(qp))
        .partition(|qp| anchor.points.contains_key(qp) && test.points.contains_key(qp));
    for (qps, cause) in [(finished, "has lossless frames"), (left_out, "is not finished")]
        .into_iter()
        .filter(|(qps, _)| !qps.is_empty())
    {
        notes.push(format!("QP {} {cause}", Qps(qps)));
    }
    let rising = test.rising(metric, &used);
    if rising != used {
        notes.push(format!("its curve levels off, and rises only on QP {}", Qps(rising)));
    }
    let mut value = |outcome: Result<Difference, String>| {
        notes.extend(
            outcome.as_ref().map_or_else(|reason| Some(reason.clone()), |difference| difference.warning.clone()),
        );
        outcome.ok().map(|difference| difference.value)
    };
    let neighbour = |offset: i8| {
        let moved = STANDARD.map(|qp| Qp(qp.0.saturating_add_signed(offset)));
        bd::rate(&anchor.series(metric, &moved), &test.series(metric, &moved), Method::Pchip)
            .ok()
            .filter(|_| qps.0 == STANDARD)
            .map(|difference| difference.value)
    };
    let figure = Figure {
        rate: value(bd::rate(&anchor_points, &test_points, Method::Pchip)),
        quality: value(bd::quality(&anchor_points, &test_points, Method::Pchip)),
        neighbours: [-2, -1, 0, 1, 2].map(neighbour),
    };
    (figure, unique(notes))
}

fn compare<'a>(anchor: &Curve<'a>, test: &Curve<'a>, qps: &Qps) -> Comparison<'a> {
    let exists = |metric: Metric| metric.planes().iter().all(|&plane| plane < test.setup.coded.planes().len());
    let found =
        Metric::ALL.map(|metric| if exists(metric) { figure(anchor, test, metric, qps) } else { Default::default() });
    let note = |text: &String| {
        let metrics = Metric::ALL.iter().zip(&found).filter(|(_, (_, notes))| notes.contains(text));
        format!("{}: {text}", metrics.map(|(metric, _)| metric.title()).collect::<Vec<&str>>().join(", "))
    };
    let time = |seconds: fn(&Point) -> f64| {
        let ratio = |qp: &Qp| Some(100.0 * seconds(test.points.get(qp)?) / seconds(anchor.points.get(qp)?));
        geometric_mean(qps.0.iter().map(ratio).collect::<Option<Vec<f64>>>()?).filter(|_| test.is_timed_like(anchor))
    };
    let used = common(anchor, test, Metric::Y, &qps.0);
    let rising = test.rising(Metric::Y, &used);
    let has_rate = found[Metric::Y as usize].0.rate.is_some();
    Comparison {
        sequence: test.setup.clip.name.clone(),
        is_repeat: test.is_repeat,
        class: Class::of(&test.setup.clip),
        plain_config: test.setup.plain_config(),
        shape: test.shape,
        interval: None,
        psnr_interval: None,
        is_partial: rising != used,
        ceiling: test.ceiling(),
        times: [time(|point| point.encode_seconds), time(|point| point.decode_seconds)],
        config: &test.setup.config,
        transform: test.transform,
        anchor: anchor.transform,
        qps: Qps(if has_rate { rising } else { used }),
        notes: unique(found.iter().flat_map(|(_, notes)| notes)).into_iter().map(note).collect(),
        lack: Some(&found[Metric::Y as usize])
            .filter(|(luma, _)| luma.rate.is_none())
            .map(|(_, notes)| notes.join("; ")),
        figures: found.map(|(figure, _)| figure),
        share_of_null: None,
        is_standard: test.is_standard(),
    }
}

fn with_shares(rows: Vec<Comparison>) -> Vec<Comparison> {
    let share = |row: &Comparison| {
        let is_alike = |other: &&Comparison| {
            (&other.sequence, other.config, &other.transform.sizes) == (&row.sequence, row.config, &row.transform.sizes)
        };
        let control = rows.iter().filter(is_alike).find(|other| other.transform.is_null())?;
        Some(100.0 * row.luma().rate? / control.luma().rate.filter(|&rate| rate >= LEAST_CONTROL_LOSS)?)
    };
    rows.iter().map(|row| Comparison { share_of_null: share(row), ..row.clone() }).collect()
}

pub fn per_sequence<'a>(setups: &[Vec<Curve<'a>>], qps: &Qps) -> Vec<Comparison<'a>> {
    with_shares(
        setups.iter().flat_map(|curves| curves[1..].iter().map(|test| compare(&curves[0], test, qps))).collect(),
    )
}

/// One row for each configuration and transform. A mean over only some of the sequences is never given.
pub fn averaged<'a>(rows: &[Comparison<'a>]) -> Vec<Comparison<'a>> {
    let average = |(config, transform): (&'a str, &'a Candidate)| {
        let mut rows: Vec<&Comparison> =
            rows.iter().filter(|row| (row.config, row.transform) == (config, transform)).collect();
        if let [only] = rows[..] {
            return only.clone();
        }
        rows.retain(|row| !row.is_repeat);
        let all = |value: &dyn Fn(&Comparison) -> Option<f64>| {
            rows.iter().map(|row| value(row)).collect::<Option<Vec<f64>>>()
        };
        let of_all = |value: &dyn Fn(&Comparison) -> Option<f64>| mean(all(value)?);
        let figure = |i: usize| Figure {
            rate: of_all(&|row| row.figures[i].rate),
            quality: of_all(&|row| row.figures[i].quality),
            neighbours: std::array::from_fn(|set| of_all(&|row| row.figures[i].neighbours[set])),
        };
        let qps: std::collections::BTreeSet<Qp> = rows.iter().flat_map(|row| row.qps.0.clone()).collect();
        Comparison {
            sequence: format!("mean of {}", rows.len()),
            is_repeat: false,
            class: rows[0].class.filter(|_| rows.iter().all(|row| row.class == rows[0].class)),
            config,
            plain_config: rows[0].plain_config.clone(),
            shape: rows[0].shape,
            transform,
            anchor: rows[0].anchor,
            interval: all(&|row| row.luma().rate).and_then(|rates| statistics::interval(&rates)),
            psnr_interval: all(&|row| row.luma().quality).and_then(|values| statistics::interval(&values)),
            is_partial: rows.iter().any(|row| row.is_partial),
            ceiling: of_all(&|row| row.ceiling),
            times: [0, 1].map(|i| geometric_mean(all(&|row| row.times[i])?)),
            qps: Qps(qps.into_iter().collect()),
            lack: rows.iter().find_map(|row| Some(format!("on {}, {}", row.sequence, row.lack.as_ref()?))),
            figures: std::array::from_fn(figure),
            share_of_null: None,
            is_standard: rows.iter().filter_map(|row| row.is_standard).min(),
            notes: rows
                .iter()
                .flat_map(|row| row.notes.iter().map(|note| format!("{}, {note}", row.sequence)))
                .collect(),
        }
    };
    with_shares(unique(rows.iter().map(|row| (row.config, row.transform))).into_iter().map(average).collect())
}

/// The same over the sequences of each class, and last over those of none. Nothing if no sequence has a class.
pub fn by_class<'a>(rows: &[Comparison<'a>]) -> Vec<Comparison<'a>> {
    let counted = || rows.iter().filter(|row| !row.is_repeat);
    let mut classes: Vec<Option<Class>> = unique(counted().map(|row| row.class));
    classes.sort_unstable_by_key(|class| (class.is_none(), *class));
    if classes == [None] {
        return Vec::new();
    }
    let of_class = |class: Option<Class>| {
        averaged(&counted().filter(|row| row.class == class).cloned().collect::<Vec<Comparison>>())
    };
    let mut means: Vec<Comparison> = classes.into_iter().flat_map(of_class).collect();
    means.sort_by_key(|mean| rows.iter().position(|row| (row.config, row.transform) == (mean.config, mean.transform)));
    means
}

/// The rows of the sequences, and then their means if there is more than one sequence.
pub fn with_means<'a>(rows: &[Comparison<'a>], means: &[Comparison<'a>]) -> Vec<Comparison<'a>> {
    [rows, if means.len() < rows.len() { means } else { &[] }].concat()
}
