//! `mrdct plot`: one figure as the user asks for it, from the same curves as the report's.

use super::curves::{self, Curve};
use super::metric::Metric;
use super::plots::{self, NEAR_LOSSLESS};
use crate::collections::{abridged, unique};
use crate::render::plot::{Plot, Scale, Width};
use crate::sweep::candidate::Candidate;
use crate::sweep::merge::Source;
use crate::sweep::merge::selection::{self, Chosen, Selection};
use crate::sweep::plan::Plan;
use crate::sweep::qp::{Qp, Qps};
use crate::system::Usage;
use anyhow::{Result, bail, ensure};

const NAMES_SHOWN: usize = 20;

#[derive(Clone, Copy, PartialEq)]
pub enum XAxis {
    Kbps,
    BitsPerFrame,
    BitsPerPixel,
    Qp,
}

impl XAxis {
    fn title_and_scale(self) -> (&'static str, Scale) {
        match self {
            XAxis::Kbps => ("Bit rate, kbit/s", Scale::Logarithmic),
            XAxis::BitsPerFrame => plots::BITS_PER_FRAME,
            XAxis::BitsPerPixel => ("Bits per pixel", Scale::Logarithmic),
            XAxis::Qp => plots::QP,
        }
    }

    fn value(self, curve: &Curve, qp: Qp) -> f64 {
        let (point, size) = (curve.points[&qp], curve.setup.coded.size);
        match self {
            XAxis::Kbps => point.kbps(curve.setup),
            XAxis::BitsPerFrame => point.bits_per_frame(),
            XAxis::BitsPerPixel => point.bits_per_frame() / (size.width * size.height) as f64,
            XAxis::Qp => qp.0.into(),
        }
    }
}

#[derive(Clone)]
pub enum InsetChoice {
    WhereCurvesCoincide,
    Never,
    At(Qps),
}

pub struct PlotRequest {
    /// It has one sequence and one configuration at most, and no anchor.
    pub selection: Selection,
    pub x: XAxis,
    pub metric: String,
    pub inset: InsetChoice,
    pub width: Width,
    pub title: String,
}

/// A metric as `points.csv` has it, or a similarity in dB.
#[derive(Clone, Copy)]
struct YAxis<'a> {
    metric: Metric<'a>,
    is_in_db: bool,
}

impl<'a> YAxis<'a> {
    fn named(name: &str, plan: &'a Plan) -> Result<YAxis<'a>> {
        let mut known: Vec<(String, YAxis)> = Vec::new();
        for metric in Metric::all(plan) {
            known.push((metric.column(), YAxis { metric, is_in_db: false }));
            known.extend(metric.is_similarity().then(|| (metric.key() + "_db", YAxis { metric, is_in_db: true })));
        }
        let wanted = if name.eq_ignore_ascii_case("psnr") { "psnr_y" } else { name };
        let is_it = |spelling: &str| spelling.eq_ignore_ascii_case(wanted);
        let found = known.iter().find(|(column, y)| is_it(column) || is_it(&y.metric.key()) || is_it(y.metric.title()));
        let names: Vec<&str> = known.iter().map(|(column, _)| column.as_str()).collect();
        let refusal =
            format!("there is no metric '{name}', only {}. `mrdct sweep --metric` adds others", names.join(", "));
        Ok(found.ok_or(Usage(refusal))?.1)
    }

    fn title(self) -> String {
        let title = self.metric.title();
        match self.metric {
            Metric::Y => plots::LUMA_PSNR.into(),
            Metric::U | Metric::V | Metric::Yuv => format!("PSNR {title}, dB"),
            _ if self.is_in_db => format!("{title}, dB"),
            _ => title.into(),
        }
    }

    fn value(self, curve: &Curve, qp: Qp) -> Option<f64> {
        let (_, quality) = curve.at(qp, self.metric)?;
        if self.is_in_db { Some(quality) } else { self.metric.value(curve.points[&qp]) }
    }
}

/// The curves of the one setup that is chosen.
fn of_one_setup<'s, 'a>(setups: &'s [Vec<Curve<'a>>], chosen: &Chosen) -> Result<&'s [Curve<'a>]> {
    let is_chosen = |curves: &&Vec<Curve>| {
        chosen.sequences.contains(&curves[0].setup.clip.name) && chosen.configs.contains(&curves[0].setup.config)
    };
    let found: Vec<&Vec<Curve>> = setups.iter().filter(is_chosen).collect();
    let ask = |flag: &str, name: fn(&Curve) -> String| {
        let names = unique(found.iter().map(|curves| name(&curves[0])));
        let question = format!("a plot shows one {flag}; choose with --{flag} from {}", abridged(&names, NAMES_SHOWN));
        if names.len() > 1 { Err(Usage(question)) } else { Ok(()) }
    };
    ask("sequence", |curve| curve.setup.clip.name.clone())?;
    ask("config", |curve| curve.setup.config.clone())?;
    Ok(found.first().ok_or(Usage("no sweep coded this sequence under this configuration".into()))?)
}

/// The plot, and what its reader should know.
pub fn draw(mut source: Source, request: PlotRequest) -> Result<(Plot, Vec<String>)> {
    let chosen = request.selection.resolve(&[&source.plan])?;
    let anchor = &source.plan.anchor().name;
    let is_label_unused = chosen.is_labelled(anchor) && !chosen.transforms.contains(anchor);
    ensure!(!is_label_unused, Usage(format!("--label names {anchor}, which --transforms leaves out")));
    chosen.relabel(&mut source.plan.transforms);
    let plan = &source.plan;
    let setups = curves::of(plan, &source.results)?;
    let all = of_one_setup(&setups, &chosen)?;
    let y = YAxis::named(&request.metric, plan)?;
    let place = |curve: &Curve, qp: Qp| y.value(curve, qp).map(|value| (request.x.value(curve, qp), value));

    let mut notes = Vec::new();
    let mut curves: Vec<&Curve> = Vec::new();
    for name in &chosen.transforms {
        let curve = all.iter().find(|curve| curve.transform.name == *name);
        let lack = format!("{name} has no {} on {}", y.metric.column(), all[0].setup.title());
        match curve.filter(|curve| chosen.qps.0.iter().any(|&qp| place(curve, qp).is_some())) {
            Some(curve) => curves.push(curve),
            None if !request.selection.transforms.is_empty() || chosen.is_labelled(name) => bail!(lack),
            None => notes.extend(curve.map(|_| lack)),
        }
    }
    ensure!(!curves.is_empty(), "no point has {} on {}", y.metric.column(), all[0].setup.title());
    selection::check_titles(&curves.iter().map(|curve| curve.transform).collect::<Vec<&Candidate>>())?;

    let asked_zoom = match &request.inset {
        InsetChoice::At(zoom) => Some(zoom.among(&chosen.qps, "--zoom")?),
        _ => None,
    };
    let useful = plots::useful_qps(&curves, &chosen.qps);
    let is_zoom_cut = asked_zoom.as_ref().is_some_and(|zoom| zoom.0[0] < useful.0[0]);
    let qps = if request.selection.qps.is_some() || is_zoom_cut { chosen.qps.clone() } else { useful };
    if qps != chosen.qps {
        let (first, all) = (qps.0[0], chosen.qps.to_string().replace(' ', ""));
        notes.push(format!(
            "the plot starts at QP {first}, since finer QPs exceed {NEAR_LOSSLESS} dB; --qp {all} shows all"
        ));
    }
    for curve in &curves {
        let lacking =
            Qps(qps.0.iter().copied().filter(|qp| curve.planned.contains(qp) && place(curve, *qp).is_none()).collect());
        let cause = "a point is missing, has lossless frames or has no such figure";
        notes.extend(
            (!lacking.0.is_empty())
                .then(|| format!("{} is not drawn at QP {lacking}: {cause}", curve.transform.title())),
        );
    }

    let has_inset = !matches!(request.inset, InsetChoice::Never);
    let series = plots::series(&curves, &plots::styles(plan, &curves), &qps, &place);
    let plot = Plot {
        width: request.width,
        zoom: plots::zoom(&curves, &qps, asked_zoom.as_ref(), &place).filter(|_| has_inset),
        ..Plot::new(request.title, request.x.title_and_scale(), &y.title(), series)
    };
    if let Some(zoom) = &asked_zoom {
        let centre = plots::zoom_centre(&curves, &qps, Some(zoom), &place)
            .filter(|&qp| curves.iter().any(|curve| place(curve, qp).is_some()));
        let centre = centre.ok_or_else(|| Usage(format!("--zoom names QP {zoom}, where no curve has a point")))?;
        if plot.has_narrowed_inset() {
            notes.push(format!(
                "the inset shows the part around QP {centre}, since over all of --zoom the curves still coincide"
            ));
        }
    }
    Ok((plot, notes))
}
