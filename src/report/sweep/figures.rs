//! The plots and the frames of one clip under one configuration.

use super::curves::Curve;
use crate::metrics::bd;
use crate::metrics::interpolation::{self, Method};
use crate::metrics::quality;
use crate::render::page;
use crate::render::plot::{Plot, Scale, Series};
use crate::sweep::folder::Folder;
use crate::sweep::job::Job;
use crate::sweep::plan::Plan;
use crate::sweep::point::shown_frame;
use crate::sweep::qp::Qp;
use crate::system::output::Output;
use anyhow::Result;
use maud::{Markup, html};

const SHOWN_QP: u8 = 32;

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

pub fn plots(curves: &[Curve], plan: &Plan, output: &Output) -> Result<Plots> {
    let setup = curves[0].setup;
    let anchor = interpolated(&curves[0]);
    let draw = |name: &str,
                x: (&'static str, Scale),
                y: &'static str,
                caption: &str,
                place: &dyn Fn(Qp, bd::RdPoint) -> Option<(f64, f64)>| {
        let series = |curve: &Curve| {
            let style = plan.transforms.iter().position(|transform| transform == curve.transform).unwrap_or(0);
            Series::new(curve.transform.title(), style, curve.luma().filter_map(|(qp, point)| place(qp, point)))
        };
        let plot = Plot { title: setup.title(), x, y, series: curves.iter().map(series).collect() };
        page::plot(output, &format!("{}_{name}", setup.file_name()), plot.svg()?, caption)
    };
    let rate = ("Bits per frame", Scale::Logarithmic);
    let psnr = "Luma PSNR, dB";
    // Once the error is below that of rounding, the curve is almost vertical, and a gap to it is only noise.
    let near_lossless = quality::psnr_from(1, 12, setup.coded.bit_depth).unwrap_or(f64::MAX);
    let gap = |_: Qp, (rate, psnr): bd::RdPoint| {
        Some((rate, psnr - anchor.as_ref()?.at(rate.log10()).filter(|&stock| stock < near_lossless)?))
    };
    let gap_caption =
        format!("The gap to stock's interpolated curve at equal rate, below {near_lossless:.0} dB. Lower is worse.");
    let others = html! {
        (draw("gap", rate, "PSNR gap to stock, dB", &gap_caption, &gap)?)
        (draw("qp", ("QP", Scale::Whole), psnr, "PSNR against QP. This hides any change in rate.", &|qp, point| Some((qp.0.into(), point.1)))?)
    };
    Ok(Plots { rd: draw("rd", rate, psnr, "PSNR against rate. Higher is better.", &|_, point| Some(point))?, others })
}

pub fn frames(curves: &[Curve], plan: &Plan, folder: &Folder) -> Markup {
    let setup = curves[0].setup;
    let qp = plan.qps.0.iter().copied().min_by_key(|qp| qp.0.abs_diff(SHOWN_QP)).unwrap_or(Qp(SHOWN_QP));
    let frame = |curve: &Curve| {
        let psnr = curve.points.get(&qp)?.shown_psnr.map_or("lossless".into(), |psnr| format!("{psnr:.2} dB"));
        let picture = folder.picture(&Job { plan, setup, transform: curve.transform, qp })?;
        Some(page::png(&picture, &format!("{}: {psnr}", curve.transform.title())))
    };
    html! {
        p.note {
            "Frame " (shown_frame(setup) + 1) " of " (setup.coded_frames()) " at QP " (qp) ", with its luma PSNR. "
            "Of a large picture only the middle is shown."
        }
        div.figures { @for frame in curves.iter().filter_map(frame) { (frame) } }
    }
}
