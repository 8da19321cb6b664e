//! BD figures of each transform against the anchor: per sequence and averaged, with their noise.

use super::curves::{Curve, Metric, Shape};
use crate::lists::{mean, unique};
use crate::media::class::Class;
use crate::metrics::interpolation::Method;
use crate::metrics::judgement::{self, Judgement, Terms};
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
    /// Those at which both curves have a luma point that counts.
    pub counted_qps: Qps,
    /// Whether the luma PSNR has a ceiling, on this sequence or on any of a mean.
    has_ceiling: bool,
    /// In dB.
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
    /// The luma BD-rate, unless a ceiling keeps it from being set against others.
    pub fn comparable_rate(&self) -> Option<f64> {
        self.luma().rate.filter(|_| !self.has_ceiling)
    }

    pub fn is_ranked(&self) -> bool {
        self.interval.is_some() && !self.has_ceiling
    }

    pub fn luma(&self) -> &Figure {
        &self.figures[Metric::Y as usize]
    }
}

fn as_qps(qps: &[u8]) -> Qps {
    Qps(qps.iter().copied().map(Qp).collect())
}

/// `curves` are those of one setup, with the anchor's first.
fn figure(curves: &[Curve], test: &Curve, metric: Metric, qps: &Qps) -> (Figure, Judgement) {
    if test.setup.has_rate_control() {
        let failures = vec!["rate control is on, so QP does not move the points".into()];
        return (Figure::default(), Judgement { failures, qps: qps.numbers(), ..Judgement::default() });
    }
    let [anchor, test] = [&curves[0], test].map(|curve| curve.measured(metric, curves));
    let judge =
        |qps: &[u8]| judgement::judge(&anchor, &test, Terms { method: Method::Pchip, is_in_db: true, qps: Some(qps) });
    let neighbour = |offset: i8| {
        let moved = STANDARD.map(|qp| qp.0.saturating_add_signed(offset));
        (qps.0 == STANDARD).then(|| judge(&moved).rate)?
    };
    let judged = judge(&qps.numbers());
    (Figure { rate: judged.rate, quality: judged.quality, neighbours: [-2, -1, 0, 1, 2].map(neighbour) }, judged)
}

fn compare<'a>(curves: &[Curve<'a>], test: &Curve<'a>, qps: &Qps) -> Comparison<'a> {
    let anchor = &curves[0];
    let exists = |metric: Metric| metric.planes().iter().all(|&plane| plane < test.setup.coded.planes().len());
    let found =
        Metric::ALL.map(|metric| if exists(metric) { figure(curves, test, metric, qps) } else { Default::default() });
    let remarks = found.each_ref().map(|(_, judged)| [&judged.notes[..], &judged.failures].concat());
    let with_metrics = |text: &String| {
        let metrics = Metric::ALL.iter().zip(&remarks).filter(|(_, remarks)| remarks.contains(text));
        format!("{}: {text}", metrics.map(|(metric, _)| metric.title()).collect::<Vec<&str>>().join(", "))
    };
    let time = |seconds: fn(&Point) -> f64| {
        let ratio = |qp: &Qp| Some(100.0 * seconds(test.points.get(qp)?) / seconds(anchor.points.get(qp)?));
        geometric_mean(qps.0.iter().map(ratio).collect::<Option<Vec<f64>>>()?).filter(|_| test.is_timed_like(anchor))
    };
    let (_, luma) = &found[Metric::Y as usize];
    Comparison {
        sequence: test.setup.clip.name.clone(),
        is_repeat: test.is_repeat,
        class: Class::of(&test.setup.clip),
        plain_config: test.setup.plain_config(),
        shape: test.shape,
        interval: None,
        psnr_interval: None,
        has_ceiling: luma.has_ceiling,
        ceiling: test.highest_luma_psnr().filter(|_| luma.has_ceiling),
        times: [time(|point| point.encode_seconds), time(|point| point.decode_seconds)],
        config: &test.setup.config,
        transform: test.transform,
        anchor: anchor.transform,
        qps: as_qps(if luma.rate.is_some() { &luma.rising_qps } else { &luma.qps }),
        counted_qps: as_qps(&luma.qps),
        notes: unique(remarks.iter().flatten()).into_iter().map(with_metrics).collect(),
        lack: luma.rate.is_none().then(|| remarks[Metric::Y as usize].join("; ")),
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
    with_shares(setups.iter().flat_map(|curves| curves[1..].iter().map(|test| compare(curves, test, qps))).collect())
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
            has_ceiling: rows.iter().any(|row| row.has_ceiling),
            ceiling: of_all(&|row| row.ceiling),
            times: [0, 1].map(|i| geometric_mean(all(&|row| row.times[i])?)),
            qps: Qps::union(rows.iter().map(|row| &row.qps)),
            counted_qps: Qps::union(rows.iter().map(|row| &row.counted_qps)),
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

/// The QPs that any of these figures rests on, for a heading. Without any figure, those that were `planned`.
pub fn counted_qps(rows: &[Comparison], planned: &Qps) -> Qps {
    let with_figures = rows.iter().filter(|row| row.luma().rate.or(row.luma().quality).is_some());
    Some(Qps::union(with_figures.map(|row| &row.counted_qps)))
        .filter(|qps| !qps.0.is_empty())
        .unwrap_or(planned.clone())
}
