//! What a sweep found, and what stands in the way of quoting it, in sentences.

use super::comparison::Comparison;
use super::curves::{Curve, Metric};
use crate::hm::setup::Setup;
use crate::lists::mean;
use crate::lists::unique;
use crate::render::fixed;
use crate::sweep::plan::Plan;
use crate::sweep::qp::{Qp, Qps};

/// Runs shorter than this move by several tenths of a percent on rounding alone.
const FEW_FRAMES: usize = 10;
/// In dB. Chroma that loses this much more than luma is worth a warning.
const CHROMA_MARGIN: f64 = 1.0;

fn cost(row: &Comparison, qps: &Qps) -> String {
    let name = if row.transform.is_null() {
        format!("The {} control", row.transform.name)
    } else {
        row.transform.name.clone()
    };
    let Some(rate) = row.luma().rate else {
        return format!(
            "{name} has no BD-rate ({}, {}, QP {qps}): {}.",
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

/// One line for each reason that a luma BD-rate is missing.
pub fn gaps(rows: &[Comparison], qps: &Qps) -> Vec<String> {
    let line = |reason: &String| {
        let rows = || rows.iter().filter(|row| row.lack.as_ref() == Some(reason));
        let transforms = unique(rows().map(|row| row.transform.name.as_str())).join(", ");
        let setups = unique(rows().map(|row| format!("{}, {}", row.sequence, row.config))).join("; ");
        format!("No BD-rate: {reason}. That is for {transforms} on QP {qps} ({setups}).\n")
    };
    unique(rows.iter().filter_map(|row| row.lack.as_ref())).into_iter().map(line).collect()
}

pub fn findings(plan: &Plan, means: &[Comparison], qps: &Qps) -> Vec<String> {
    let mut findings: Vec<String> = means.iter().map(|row| cost(row, qps)).collect();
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
    let control = means
        .iter()
        .any(|row| row.transform.is_null() && standard.contains(&row.transform.name.as_str()))
        .then_some(" Those of the control hold no block that needs its inverse.");
    let but = if plan.setups.iter().any(|setup| setup.level().is_none()) { ", but for the missing level" } else { "" };
    findings.push(format!(
        "Standard HEVC{but}: the streams of {}.{}",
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
    let without_level =
        unique(plan.setups.iter().filter(|setup| setup.level().is_none()).map(|setup| setup.config.as_str()));
    if !without_level.is_empty() {
        warnings.push(format!(
            "Streams under {} state no level, so none conforms strictly; \"standard HEVC\" means that it needs only the standard's \
             transforms. -- --Level=4.1 sets one.",
            without_level.join(", ")
        ));
    }
    let ignores_list = |setup: &Setup| {
        setup.options.iter().any(|option| option.starts_with("--ScalingListFile="))
            && setup.setting("ScalingList").as_deref() != Some("2")
    };
    if plan.setups.iter().any(ignores_list) {
        warnings.push("HM reads the ScalingListFile only with --ScalingList=2.".into());
    }
    if curves().any(|curve| curve.points.values().any(|point| point.block_shares(curve.setup).is_none())) {
        warnings.push(
            "An earlier mrdct counted empty 4:2:2 blocks in some points, so those have no share of block sizes.".into(),
        );
    }
    let has_control = |sizes: &[usize]| plan.transforms.iter().any(|other| other.is_null() && other.sizes == sizes);
    for sizes in unique(plan.transforms[1..].iter().map(|transform| &transform.sizes[..]))
        .into_iter()
        .filter(|sizes| !has_control(sizes))
    {
        let control = crate::sweep::candidate::control_name(sizes);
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
