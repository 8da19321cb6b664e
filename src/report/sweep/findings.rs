//! What a sweep found, and what stands in the way of quoting it, in sentences.

use super::comparison::Comparison;
use super::curves::{Curve, Metric};
use crate::metrics::quality::mean;
use crate::render::fixed;
use crate::sweep::plan::{Plan, unique};
use crate::sweep::qp::{Qp, Qps};

/// Runs shorter than this move by several tenths of a percent on rounding alone.
const FEW_FRAMES: usize = 10;
/// In dB. Chroma that loses this much more than luma is worth a warning.
const CHROMA_MARGIN: f64 = 1.0;

fn cost(row: &Comparison) -> String {
    let name = if row.transform.is_null() {
        format!("The {} control", row.transform.name)
    } else {
        row.transform.name.clone()
    };
    let Some(rate) = row.luma().rate else {
        return format!(
            "{name} has no BD-rate ({}, {}): {}.",
            row.sequence,
            row.config,
            row.lack.as_deref().unwrap_or_default()
        );
    };
    let mut text = format!(
        "{name} needs {}% {} bits than stock for the same luma PSNR ({}, {}, QP {}",
        fixed(rate.abs(), 2),
        if rate < 0.0 { "fewer" } else { "more" },
        row.sequence,
        row.config,
        row.qps
    );
    text.extend(
        row.luma().range().map(|(low, high)| format!("; {} to {} on neighbouring QPs", fixed(low, 2), fixed(high, 2))),
    );
    text += ").";
    if row.transform.is_null() {
        text += " It sets every coefficient to zero, so this is what HM loses when it has to avoid those blocks.";
    } else if let Some(share) = row.share_of_null {
        text += &format!(" That is {}% of the control's loss.", fixed(share, 0));
    }
    text
}

pub fn findings(means: &[Comparison]) -> Vec<String> {
    let mut findings: Vec<String> = means.iter().map(cost).collect();
    let names = |is_standard: bool| {
        unique(means.iter().filter(|row| row.is_standard == Some(is_standard)).map(|row| row.transform.name.as_str()))
    };
    let (other, mut standard) = (names(false), names(true));
    standard.retain(|name| !other.contains(name));
    if !other.is_empty() {
        findings.push(format!(
            "Not standard HEVC: the streams of {}. Other decoders play them wrongly, without complaint.",
            other.join(", ")
        ));
    }
    let control = standard
        .iter()
        .any(|name| name.starts_with("null"))
        .then_some(" Those of the control hold no block that needs its inverse.");
    findings.push(format!(
        "Standard HEVC: the streams of {}.{}",
        [&["stock"], &standard[..]].concat().join(", "),
        control.unwrap_or_default()
    ));
    findings
}

/// An encoder that gives up on chroma saves bits, which the luma BD-rate counts as a gain.
fn chroma_warning(anchor: &Curve, curve: &Curve) -> Option<String> {
    let loss = |metric: Metric| {
        mean(curve.points.keys().filter_map(|&qp| Some(anchor.at(qp, metric)?.1 - curve.at(qp, metric)?.1)))
    };
    let (luma, chroma) = (loss(Metric::Y)?, (loss(Metric::U)? + loss(Metric::V)?) / 2.0);
    (chroma - luma > CHROMA_MARGIN).then(|| {
        format!(
            "{}: at equal QP, {} loses {chroma:.1} dB in chroma but {} dB in luma, so its luma BD-rate understates the cost.",
            curve.setup.title(),
            curve.transform.name,
            fixed(luma, 1)
        )
    })
}

pub fn warnings(plan: &Plan, setups: &[Vec<Curve>]) -> Vec<String> {
    let (mut warnings, curves) = (Vec::new(), || setups.iter().flatten());
    let (finished, planned) = (curves().map(|curve| curve.points.len()).sum::<usize>(), plan.jobs().len());
    if finished < planned {
        warnings.push(format!(
            "This sweep is incomplete: {} of its {planned} points failed or have not run.",
            planned - finished
        ));
    }
    for clip in
        unique(plan.setups.iter().map(|setup| (&setup.clip.name, setup.clip.source.is_none(), &setup.clip.notes)))
    {
        warnings.extend(
            clip.1.then(|| "The clip is synthetic. It shows that the tools work; do not publish its figures.".into()),
        );
        warnings.extend(clip.2.iter().map(|note| format!("{}: {note}.", clip.0)));
    }
    if plan.setups.iter().any(|setup| setup.coded_frames() < FEW_FRAMES) {
        warnings.push(format!("With fewer than {FEW_FRAMES} frames, BD-rates are noisy. Compare a difference with the spread before trusting it."));
    }
    let has_control = |sizes: &[usize]| plan.transforms.iter().any(|other| other.is_null() && other.sizes == sizes);
    for sizes in unique(plan.transforms[1..].iter().map(|transform| &transform.sizes[..]))
        .into_iter()
        .filter(|sizes| !has_control(sizes))
    {
        let control = crate::sweep::plan::control_name(sizes);
        warnings.push(format!("HM avoids blocks that code badly, so a small loss proves little. Add the control {control} to --transforms."));
    }
    for curves in setups {
        warnings.extend(curves[1..].iter().filter_map(|curve| chroma_warning(&curves[0], curve)));
        let has_gap =
            |qp: &&Qp| curves.iter().any(|curve| curve.points.contains_key(qp) && curve.at(**qp, Metric::Y).is_none());
        let (left_out, title) = (Qps(plan.qps.0.iter().filter(has_gap).copied().collect()), curves[0].setup.title());
        if !left_out.0.is_empty() {
            warnings.push(format!(
                "{title}: some points at QP {left_out} have lossless frames, so plots and BD figures leave them out."
            ));
        }
        if curves.iter().any(|curve| curve.luma().any(|(qp, _)| curve.points[&qp].lossless[0] > 0)) {
            warnings.push(format!(
                "{title}: some frames are lossless at every QP. They count in the rate, but in no PSNR."
            ));
        }
    }
    warnings
}
