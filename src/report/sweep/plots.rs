//! The plots of one clip under one configuration: what any of them shows by default, and the three of the report.

use super::curves::Curve;
use super::metric::Metric;
use crate::metrics::bd;
use crate::metrics::interpolation::{self, Method};
use crate::metrics::quality;
use crate::render::page;
use crate::render::plot::{Plot, Scale, Series, Zoom, style};
use crate::sweep::candidate::Candidate;
use crate::sweep::plan::Plan;
use crate::sweep::qp::{Qp, Qps, STANDARD};
use crate::system::files;
use crate::system::output::Output;
use anyhow::Result;
use maud::{Markup, html};

/// In dB. Above this luma PSNR a curve bends upwards, and would leave the useful range a corner of the plot.
pub const NEAR_LOSSLESS: f64 = 50.0;
const USUAL_ZOOM: f64 = 32.0;
/// These have the first styles. Any other transform wishes for one by the hash of its name.
const USUAL_TRANSFORMS: [&str; 4] = ["stock", "mrdct", "mrdct-k4", "null"];

pub const BITS_PER_FRAME: (&str, Scale) = ("Bits per frame", Scale::Logarithmic);
pub const QP: (&str, Scale) = ("QP", Scale::Whole);
pub const LUMA_PSNR: &str = "Luma PSNR, dB";

/// Where a curve's point at one QP lies, if it is drawn.
pub type Placement<'a> = &'a dyn Fn(&Curve, Qp) -> Option<(f64, f64)>;

/// The style of each of the `curves`. It follows from the name, and changes only where two transforms of the folder
/// would look alike. It depends on neither their order nor their labels.
pub fn styles(plan: &Plan, curves: &[&Curve]) -> Vec<usize> {
    let usual_place = |name: &str| USUAL_TRANSFORMS.iter().position(|usual| *usual == name);
    let wish = |name: &str| {
        let hash = usize::from_str_radix(&files::sha256(name)[..6], 16).unwrap_or_default();
        usual_place(name).unwrap_or(USUAL_TRANSFORMS.len() + hash % (style::DISTINCT - USUAL_TRANSFORMS.len()))
    };
    let mut names: Vec<&str> = plan.transforms.iter().map(|transform| transform.name.as_str()).collect();
    names.sort_unstable();
    let in_folder = style::granted(&names.iter().map(|name| wish(name)).collect::<Vec<usize>>());
    let of = |transform: &Candidate| names.binary_search(&transform.name.as_str()).map_or(0, |place| in_folder[place]);
    // A folder may have more transforms than there are distinct styles, and a plot of a few of them still gets those.
    style::granted(&curves.iter().map(|curve| of(curve.transform)).collect::<Vec<usize>>())
}

/// The QPs without the near-lossless end. The standard QPs always stay, and so do all if too few would.
pub fn useful_qps(curves: &[&Curve], all: &Qps) -> Qps {
    let is_near_lossless = |qp: &Qp| {
        let mut points = curves.iter().filter_map(|curve| curve.points.get(qp));
        *qp < STANDARD[0] && points.any(|point| point.psnr[0].is_none_or(|psnr| psnr > NEAR_LOSSLESS))
    };
    let rest = &all.0[all.0.iter().rposition(is_near_lossless).map_or(0, |last| last + 1)..];
    if rest.len() >= bd::MIN_POINTS { Qps(rest.into()) } else { all.clone() }
}

pub fn series(curves: &[&Curve], styles: &[usize], qps: &Qps, place: Placement) -> Vec<Series> {
    let one = |(curve, &style): (&&Curve, &usize)| {
        Series::new(curve.transform.title(), style, qps.0.iter().filter_map(|&qp| place(curve, qp)))
    };
    curves.iter().zip(styles).map(one).collect()
}

/// The QP in the middle of an inset: of those `asked` for, or else the one of `qps` that is nearest to the usual.
/// One at which more curves have a point goes first.
pub fn zoom_centre(curves: &[&Curve], qps: &Qps, asked: Option<&Qps>, place: Placement) -> Option<Qp> {
    let middle = asked.and_then(|asked| Some(f64::from(asked.0.first()?.0 + asked.0.last()?.0) / 2.0));
    let rank = |qp: &&Qp| {
        let lacking = curves.iter().filter(|curve| place(curve, **qp).is_none()).count();
        (lacking, (2.0 * (f64::from(qp.0) - middle.unwrap_or(USUAL_ZOOM))).abs() as u32)
    };
    asked.unwrap_or(qps).0.iter().rev().min_by_key(rank).copied()
}

pub fn zoom(curves: &[&Curve], qps: &Qps, asked: Option<&Qps>, place: Placement) -> Option<Zoom> {
    let centre = zoom_centre(curves, qps, asked, place)?;
    let span = asked.filter(|asked| asked.0.len() > 1).map_or(&[][..], |asked| &asked.0);
    Some(Zoom {
        spans: curves.iter().map(|curve| span.iter().filter_map(|&qp| place(curve, qp)).collect()).collect(),
        centres: curves.iter().map(|curve| place(curve, centre)).collect(),
        is_asked_for: asked.is_some(),
    })
}

/// The anchor's PSNR against the logarithm of the rate.
fn interpolated(anchor: &Curve) -> Option<interpolation::Curve> {
    let mut points: Vec<bd::RdPoint> = anchor.luma().map(|(_, point)| point).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    points.dedup_by_key(|point| point.0);
    let (x, y): (Vec<f64>, Vec<f64>) = points.iter().map(|(rate, psnr)| (rate.log10(), psnr)).unzip();
    interpolation::Curve::new(Method::Pchip, x.get(..x.len().max(bd::MIN_POINTS))?, &y)
}

pub struct Plots {
    /// PSNR against rate.
    pub rd: Markup,
    pub others: Markup,
}

/// The report's three plots, as files and for its page. The anchor's curve is the first.
pub fn write(curves: &[Curve], plan: &Plan, output: &Output) -> Result<Plots> {
    let (setup, anchor_title) = (curves[0].setup, plan.anchor().title());
    let curves: Vec<&Curve> = curves.iter().collect();
    let styles = styles(plan, &curves);
    let plot = |x: (&'static str, Scale), y: &str, qps: &Qps, place: Placement| {
        Plot::new(setup.title(), x, y, series(&curves, &styles, qps, place))
    };
    let save = |name: &str, plot: Plot, caption: &str| {
        page::plot(output, &format!("{}_{name}", setup.file_name()), plot.svg()?, caption)
    };

    let useful = useful_qps(&curves, &plan.qps);
    let against_rate = |curve: &Curve, qp: Qp| curve.at(qp, Metric::Y);
    let rd = Plot {
        zoom: zoom(&curves, &useful, None, &against_rate),
        ..plot(BITS_PER_FRAME, LUMA_PSNR, &useful, &against_rate)
    };
    let cut = if useful == plan.qps { String::new() } else { format!(", from QP {} on", useful.0[0]) };
    let rd = save("rd", rd, &format!("PSNR against rate{cut}. Higher is better."))?;

    // Once the error is below that of rounding, the curve is almost vertical, and a gap to it is only noise.
    let limit = quality::psnr_from(1, 12, setup.coded.bit_depth).unwrap_or(f64::MAX);
    let anchor = interpolated(curves[0]);
    let gap = |curve: &Curve, qp: Qp| {
        let (rate, psnr) = curve.at(qp, Metric::Y)?;
        Some((rate, psnr - anchor.as_ref()?.at(rate.log10()).filter(|&anchors| anchors < limit)?))
    };
    let gap_title = if plan.anchor().is_stock() { "PSNR gap to stock, dB" } else { "PSNR gap to the anchor, dB" };
    let gap_caption = format!(
        "The gap to the interpolated curve of {anchor_title} at equal rate, below {limit:.0} dB. Lower is worse."
    );
    let against_qp = |curve: &Curve, qp: Qp| Some((qp.0.into(), curve.at(qp, Metric::Y)?.1));
    let others = html! {
        (save("gap", plot(BITS_PER_FRAME, gap_title, &plan.qps, &gap), &gap_caption)?)
        (save("qp", plot(QP, LUMA_PSNR, &plan.qps, &against_qp), "PSNR against QP. This hides any change in rate.")?)
    };
    Ok(Plots { rd, others })
}
