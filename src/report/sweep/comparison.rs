//! BD figures of each transform against the anchor: per sequence and averaged, with their noise.

use super::bd_figure::{self, Figure};
use super::curves::{Curve, Shape};
use super::metric::Metric;
use crate::collections::{mean, unique};
use crate::hm::calls::Operation;
use crate::media::class::Class;
use crate::metrics::statistics::{self, Interval, geometric_mean};
use crate::sweep::candidate::Candidate;
use crate::sweep::point::Point;
use crate::sweep::qp::{Qp, Qps};

/// Below this BD-rate, in percent, the control loses too little for a share of it to mean anything.
const LEAST_CONTROL_LOSS: f64 = 0.1;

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
    /// In the order of [`Metric::all`].
    pub figures: Vec<Figure>,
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
    /// Why there are none.
    pub time_lack: &'static str,
    /// The encoder's forward additions and multiplications in percent of the anchor's.
    pub operations: [Option<f64>; 2],
    /// The luma BD-rate in percent of that of `null` at the same block sizes.
    pub share_of_null: Option<f64>,
    pub is_standard: Option<bool>,
    /// Why a figure is missing or doubtful.
    pub notes: Vec<String>,
    /// Why there is no luma BD-rate.
    pub lack: Option<String>,
}

impl<'a> Comparison<'a> {
    /// What the rows of one mean have in common.
    fn group(&self) -> (&'a str, &'a Candidate) {
        (self.config, self.transform)
    }

    /// The luma BD-rate, unless a ceiling keeps it from being set against others.
    pub fn comparable_rate(&self) -> Option<f64> {
        self.luma().rate.filter(|_| !self.has_ceiling)
    }

    pub fn is_ranked(&self) -> bool {
        self.interval.is_some() && !self.has_ceiling
    }

    pub fn luma(&self) -> &Figure {
        &self.figures[0]
    }
}

fn as_qps(qps: &[u8]) -> Qps {
    Qps(qps.iter().copied().map(Qp).collect())
}

/// The geometric mean over the QPs of the test's time in percent of the anchor's. `None` if any point is missing.
fn time_percent(anchor: &Curve, test: &Curve, qps: &Qps, seconds: fn(&Point) -> f64) -> Option<f64> {
    if !test.is_timed_like(anchor, qps) {
        return None;
    }
    let mut percentages = Vec::new();
    for qp in &qps.0 {
        percentages.push(100.0 * seconds(test.points.get(qp)?) / seconds(anchor.points.get(qp)?));
    }
    geometric_mean(percentages).filter(|percent| percent.is_normal())
}

/// Each remark once, after the metrics that it holds for. `remarks` has those of each metric.
fn notes_by_metric(metrics: &[Metric], remarks: &[Vec<String>]) -> Vec<String> {
    let mut notes = Vec::new();
    for remark in unique(remarks.iter().flatten()) {
        let concerned = metrics.iter().zip(remarks).filter(|(_, remarks)| remarks.contains(remark));
        let titles: Vec<&str> = concerned.map(|(metric, _)| metric.title()).collect();
        notes.push(format!("{}: {remark}", titles.join(", ")));
    }
    notes
}

fn compare<'a>(curves: &[Curve<'a>], test: &Curve<'a>, metrics: &[Metric], wanted_qps: &Qps) -> Comparison<'a> {
    let anchor = &curves[0];
    let (figures, judgements) = bd_figure::of_each(curves, test, metrics, wanted_qps);
    let remarks: Vec<Vec<String>> =
        judgements.iter().map(|judgement| [&judgement.notes[..], &judgement.failures].concat()).collect();
    let qps = &test.shared_qps(anchor, wanted_qps);
    let encode_time = time_percent(anchor, test, qps, |point| point.encode_seconds);
    let decode_time = time_percent(anchor, test, qps, |point| point.decode_seconds);
    let has_all_points =
        !qps.0.is_empty() && qps.0.iter().all(|qp| [anchor, test].iter().all(|curve| curve.points.contains_key(qp)));
    let luma = &judgements[0];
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
        times: [encode_time, decode_time],
        time_lack: match has_all_points {
            true => "the anchor was timed in another run, or with another build of HM",
            false => "a point is missing",
        },
        operations: Operation::ALL.map(|operation| test.operations_percent(anchor, qps, operation)),
        config: &test.setup.config,
        transform: test.transform,
        anchor: anchor.transform,
        qps: as_qps(if luma.rate.is_some() { &luma.rising_qps } else { &luma.qps }),
        counted_qps: as_qps(&luma.qps),
        notes: notes_by_metric(metrics, &remarks),
        lack: luma.rate.is_none().then(|| remarks[0].join("; ")),
        figures,
        share_of_null: None,
        is_standard: test.is_standard(),
    }
}

/// The luma BD-rate of `row` in percent of its control's, which is among `rows`. Only against stock is that a share of a loss.
fn share_of_null(row: &Comparison, rows: &[Comparison]) -> Option<f64> {
    let is_its_control = |other: &&Comparison| {
        let is_same_setup = other.sequence == row.sequence && other.config == row.config;
        is_same_setup && other.transform.sizes == row.transform.sizes && other.transform.is_null()
    };
    let control = rows.iter().find(is_its_control).filter(|_| row.anchor.is_stock())?;
    let control_loss = control.luma().rate.filter(|&rate| rate >= LEAST_CONTROL_LOSS)?;
    Some(100.0 * row.luma().rate? / control_loss)
}

fn with_shares(rows: Vec<Comparison>) -> Vec<Comparison> {
    rows.iter().map(|row| Comparison { share_of_null: share_of_null(row, &rows), ..row.clone() }).collect()
}

pub fn per_sequence<'a>(setups: &[Vec<Curve<'a>>], metrics: &[Metric], qps: &Qps) -> Vec<Comparison<'a>> {
    let mut rows = Vec::new();
    for curves in setups {
        let tests = &curves[1..];
        rows.extend(tests.iter().map(|test| compare(curves, test, metrics, qps)));
    }
    with_shares(rows)
}

/// The value of each row, or `None` if any row lacks it: a mean over only some of the sequences is never given.
fn of_all(rows: &[&Comparison], value: impl Fn(&Comparison) -> Option<f64>) -> Option<Vec<f64>> {
    rows.iter().map(|row| value(row)).collect()
}

/// `rows` are those of one configuration and transform.
fn mean_row<'a>(mut rows: Vec<&Comparison<'a>>) -> Comparison<'a> {
    if let [only] = rows[..] {
        return only.clone();
    }
    rows.retain(|row| !row.is_repeat);
    let first = rows[0];
    let has_one_class = rows.iter().all(|row| row.class == first.class);
    let luma_rates = of_all(&rows, |row| row.luma().rate);
    let luma_psnrs = of_all(&rows, |row| row.luma().quality);
    let mean_time = |program: usize| of_all(&rows, |row| row.times[program]).and_then(geometric_mean);
    let mean_operations = |operation: usize| of_all(&rows, |row| row.operations[operation]).and_then(mean);
    let first_lack = rows.iter().find_map(|row| Some(format!("on {}, {}", row.sequence, row.lack.as_ref()?)));
    let mean_figure =
        |metric: usize| Figure::mean(&rows.iter().map(|row| &row.figures[metric]).collect::<Vec<&Figure>>());
    let mut notes = Vec::new();
    for row in &rows {
        notes.extend(row.notes.iter().map(|note| format!("{}, {note}", row.sequence)));
    }
    Comparison {
        sequence: format!("mean of {}", rows.len()),
        is_repeat: false,
        class: first.class.filter(|_| has_one_class),
        config: first.config,
        plain_config: first.plain_config.clone(),
        shape: first.shape,
        transform: first.transform,
        anchor: first.anchor,
        interval: luma_rates.as_deref().and_then(statistics::interval),
        psnr_interval: luma_psnrs.as_deref().and_then(statistics::interval),
        has_ceiling: rows.iter().any(|row| row.has_ceiling),
        ceiling: of_all(&rows, |row| row.ceiling).and_then(mean),
        times: std::array::from_fn(mean_time),
        time_lack: rows.iter().find(|row| row.times.contains(&None)).unwrap_or(&first).time_lack,
        operations: std::array::from_fn(mean_operations),
        qps: Qps::union(rows.iter().map(|row| &row.qps)),
        counted_qps: Qps::union(rows.iter().map(|row| &row.counted_qps)),
        lack: first_lack,
        figures: (0..first.figures.len()).map(mean_figure).collect(),
        share_of_null: None,
        is_standard: rows.iter().filter_map(|row| row.is_standard).min(),
        notes,
    }
}

/// One row for each configuration and transform.
pub fn averaged<'a>(rows: &[Comparison<'a>]) -> Vec<Comparison<'a>> {
    let mut means = Vec::new();
    for group in unique(rows.iter().map(Comparison::group)) {
        means.push(mean_row(rows.iter().filter(|row| row.group() == group).collect()));
    }
    with_shares(means)
}

/// The same over the sequences of each class, and last over those of none. Nothing if no sequence has a class.
pub fn by_class<'a>(rows: &[Comparison<'a>]) -> Vec<Comparison<'a>> {
    let counted = || rows.iter().filter(|row| !row.is_repeat);
    let mut classes: Vec<Option<Class>> = unique(counted().map(|row| row.class));
    classes.sort_unstable_by_key(|class| (class.is_none(), *class));
    if classes == [None] {
        return Vec::new();
    }
    let mut means = Vec::new();
    for class in classes {
        let members: Vec<Comparison> = counted().filter(|row| row.class == class).cloned().collect();
        means.extend(averaged(&members));
    }
    means.sort_by_key(|mean| rows.iter().position(|row| row.group() == mean.group()));
    means
}

/// The rows of the sequences, and then their means if there is more than one sequence.
pub fn with_means<'a>(rows: &[Comparison<'a>], means: &[Comparison<'a>]) -> Vec<Comparison<'a>> {
    [rows, if means.len() < rows.len() { means } else { &[] }].concat()
}

/// The QPs that any of these figures rests on, for a heading. Without any figure, those that were `planned`.
pub fn counted_qps(rows: &[Comparison], planned: &Qps) -> Qps {
    let with_figures = rows.iter().filter(|row| row.luma().rate.or(row.luma().quality).is_some());
    let counted = Qps::union(with_figures.map(|row| &row.counted_qps));
    if counted.0.is_empty() { planned.clone() } else { counted }
}
