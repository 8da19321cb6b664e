//! What stands in the way of quoting a sweep's figures, and lesser notes on how they came about.

use super::curves::Curve;
use super::metric::Metric;
use crate::collections::{mean, unique};
use crate::hm::setup::Setup;
use crate::metrics::statistics::MIN_VALUES;
use crate::render::{counted, fixed};
use crate::sweep::candidate::control_name;
use crate::sweep::plan::Plan;
use crate::sweep::point::Point;
use crate::sweep::qp::{Qp, Qps};
use mrdct_core::transform::SIZES;

/// Runs shorter than this move by several tenths of a percent on rounding alone.
const FEW_FRAMES: usize = 10;
/// The mean over fewer sequences than these can be far from that of other footage, and outside its own interval.
const FEW_SEQUENCES: usize = 10;
/// In dB. Chroma that loses this much more than luma is worth a warning.
const CHROMA_MARGIN: f64 = 1.0;
/// More sequences than these are counted, and not named.
const NAMES_SHOWN: usize = 3;

/// Each remark once, after the names of what it holds for.
fn grouped(remarks: Vec<(String, String)>) -> Vec<String> {
    let line = |remark: &String| {
        let names = unique(remarks.iter().filter(|(_, other)| other == remark).map(|(name, _)| name.as_str()));
        let others = names.len().saturating_sub(NAMES_SHOWN);
        let others = if others > 0 { format!(" and {others} more") } else { String::new() };
        format!("{}{others}: {remark}.", names[..names.len().min(NAMES_SHOWN)].join("; "))
    };
    unique(remarks.iter().map(|(_, remark)| remark)).into_iter().map(line).collect()
}

/// The losses are in dB. A gain in luma is no sign of a loss in chroma.
fn gives_up_on_chroma(luma: f64, chroma: f64) -> bool {
    chroma - luma.max(0.0) > CHROMA_MARGIN
}

/// An encoder that gives up on chroma saves bits, which the luma BD-rate counts as a gain. This names the worst case.
fn chroma(plan: &Plan, setups: &[Vec<Curve>]) -> Vec<String> {
    let mut losses: Vec<(&Curve, f64, f64)> = Vec::new();
    for (anchor, curve) in setups.iter().flat_map(|curves| curves[1..].iter().map(|curve| (&curves[0], curve))) {
        let loss = |metric: Metric| {
            mean(curve.points.keys().filter_map(|&qp| Some(anchor.at(qp, metric)?.1 - curve.at(qp, metric)?.1)))
        };
        if let [Some(luma), Some(u), Some(v)] = [Metric::Y, Metric::U, Metric::V].map(loss) {
            losses.push((curve, luma, (u + v) / 2.0));
        }
    }
    losses.retain(|&(_, luma, chroma)| gives_up_on_chroma(luma, chroma));
    losses.sort_by(|(_, a_luma, a_chroma), (_, b_luma, b_chroma)| (b_chroma - b_luma).total_cmp(&(a_chroma - a_luma)));
    let worst =
        plan.transforms.iter().filter_map(|transform| losses.iter().find(|(curve, ..)| curve.transform == transform));
    let warning = |(curve, luma, chroma): &(&Curve, f64, f64)| {
        format!(
            "{}: at equal QP, {} loses {chroma:.1} dB in chroma but {} in luma, so its luma BD-rate understates the cost.",
            curve.setup.title(),
            curve.transform.title(),
            if *luma > 0.0 { format!("{} dB", fixed(*luma, 1)) } else { "nothing".into() }
        )
    };
    worst.map(warning).collect()
}

fn of_sequences(plan: &Plan) -> Vec<String> {
    if plan.setups.iter().any(|setup| setup.clip.source.is_none()) {
        return vec!["The sequence is synthetic. It shows that the tools work; do not publish its figures.".into()];
    }
    let originals = plan.setups.iter().filter(|setup| plan.original_of(setup).is_none());
    let sequences = unique(originals.map(|setup| &setup.clip.name)).len();
    let repeats = plan.setups.iter().filter_map(|setup| {
        let remark = format!("the same frames as {}, which every mean counts once", plan.original_of(setup)?);
        Some((setup.clip.name.clone(), remark))
    });
    let figures = if sequences < MIN_VALUES { "the figures hold" } else { "each interval holds" };
    let few = format!(
        "With {}, {figures} only for similar content. Use {FEW_SEQUENCES} or more; `mrdct samples` gives 16.",
        counted(sequences, "sequence")
    );
    let stills = plan.setups.iter().filter(|setup| !setup.is_intra && setup.coded_frames() == 1);
    let remark = "a single frame is coded all intra, whatever the configuration";
    let stills = grouped(stills.map(|setup| (setup.title(), remark.into())).collect());
    [grouped(repeats.collect()), Vec::from_iter((sequences < FEW_SEQUENCES).then_some(few)), stills].concat()
}

/// It matters most beside a plugin, which has no other measure of its cost.
fn uncounted(setups: &[Vec<Curve>]) -> Option<String> {
    let mut points = setups.iter().flatten().flat_map(|curve| curve.points.values());
    let remark = "Some points are from an earlier mrdct or its shim, which did not count the encoder's calls. So shares of \
        operations are missing. With today's shim, --encode-again counts them.";
    points.any(|point| point.calls.is_none()).then(|| remark.into())
}

/// What the page keeps folded.
pub fn notes(plan: &Plan, setups: &[Vec<Curve>]) -> Vec<String> {
    let mut notes = plan.remarks.clone();
    let clips = plan.setups.iter().map(|setup| &setup.clip);
    notes.extend(grouped(
        clips.flat_map(|clip| clip.notes.iter().map(|note| (clip.name.clone(), note.clone()))).collect(),
    ));
    if plan.setups.iter().any(|setup| setup.coded_frames() < FEW_FRAMES) {
        notes.push(format!("With fewer than {FEW_FRAMES} frames, BD-rates are noisy. Compare a difference with the spread before trusting it."));
    }
    let without_level =
        unique(plan.setups.iter().filter(|setup| setup.level().is_none()).map(|setup| setup.config.as_str()));
    if !without_level.is_empty() {
        notes.push(format!(
            "Streams under {} state no level, so none conforms strictly; \"standard HEVC\" means that it needs only the standard's \
             transforms. -- --Level=4.1 sets one.",
            without_level.join(", ")
        ));
    }
    let curves = || setups.iter().flatten();
    if curves().any(|curve| curve.points.values().any(|point| curve.block_shares(point).is_none())) {
        notes.push(
            "An earlier mrdct counted empty 4:2:2 blocks in some points, so those have no share of block sizes.".into(),
        );
    }
    notes.extend(uncounted(setups).filter(|_| !plan.has_plugins()));
    if curves().any(|curve| curve.shape.is_pruned && curve.setup.coded.planes().len() > 1) {
        notes.push("With one block size, a pruned transform's U and V BD-rates can look like gains, because luma stops spending bits.".into());
    }
    notes
}

/// What cannot be known of a user's own HM. Its changes may also keep blocks from ever reaching the shim.
fn of_own_hm(plan: &Plan, setups: &[Vec<Curve>]) -> Vec<String> {
    if plan.hm.own.is_none() {
        return Vec::new();
    }
    let streams =
        |curve: &Curve| curve.points.values().map(|point| point.stream_sha256.clone()).collect::<Vec<String>>();
    let mut idle = Vec::new();
    for (anchor, curve) in setups.iter().flat_map(|curves| curves[1..].iter().map(|curve| (&curves[0], curve))) {
        if !curve.points.is_empty()
            && streams(curve) == streams(anchor)
            && anchor.transform.is_stock()
            && !curve.transform.is("hevc")
            && curve.transform.plugin.is_none()
        {
            let remark = format!(
                "{} gives exactly stock's streams, so check that your HM still calls xT and xIT",
                curve.transform.title()
            );
            idle.push((curve.setup.title(), remark));
        }
    }
    let origin = format!(
        "These points come from {} ({}), and stock is its own code. \"Standard HEVC\" holds only if your changes keep to the standard.",
        plan.hm.title(),
        plan.hm.kind
    );
    [vec![origin], grouped(idle)].concat()
}

/// A plugin that takes no block, or under `-onlyN` no luma block, seems to lose nothing.
fn idle_plugins(setups: &[Vec<Curve>]) -> Vec<String> {
    let mut remarks = Vec::new();
    for curve in setups.iter().flatten().filter(|curve| curve.transform.plugin.is_some() && !curve.points.is_empty()) {
        let is_counted = |size: usize| curve.setup.only.is_none_or(|only| only == size);
        let has_taken_a_block = |point: &&Point| {
            let mut replaced = point.calls.iter().flat_map(|calls| SIZES.into_iter().zip(calls.replaced_forward.sizes));
            let has_taken_an_inverse = point.replaced > 0 && curve.setup.only.is_none();
            has_taken_an_inverse || replaced.any(|(size, count)| is_counted(size) && count > 0)
        };
        if !curve.points.values().any(has_taken_a_block) {
            let size = curve.setup.only.map_or(String::new(), |size| format!("{size}x{size} "));
            let remark = format!("{} left every {size}block to HM", curve.transform.title());
            remarks.push((curve.setup.title(), remark));
        }
    }
    grouped(remarks)
}

fn missing_controls(plan: &Plan) -> Vec<String> {
    let needs_control = plan.setups.iter().any(|setup| setup.only.is_none());
    let has_control = |sizes: &[usize]| plan.transforms.iter().any(|other| other.is_null() && other.sizes == sizes);
    let all = unique(plan.transforms.iter().map(|transform| &transform.sizes[..]).filter(|sizes| !sizes.is_empty()));
    let advice = |sizes: &[usize]| {
        let control = control_name(sizes);
        let advice = match plan.merged {
            Some(_) => format!("The control {control}, which is not among these points, shows how small."),
            None => format!("Add the control {control} to --transforms."),
        };
        format!("HM avoids a block size that codes badly, so even a bad transform shows a small loss. {advice}")
    };
    all.into_iter().filter(|sizes| needs_control && !has_control(sizes)).map(advice).collect()
}

fn lossless(plan: &Plan, setups: &[Vec<Curve>]) -> Vec<String> {
    let mut remarks = Vec::new();
    for curves in setups {
        let title = curves[0].setup.title();
        let has_gap =
            |qp: &&Qp| curves.iter().any(|curve| curve.points.contains_key(qp) && curve.at(**qp, Metric::Y).is_none());
        let left_out = Qps(plan.qps.0.iter().filter(has_gap).copied().collect());
        if !left_out.0.is_empty() {
            remarks.push((
                title.clone(),
                format!("some points at QP {left_out} have lossless frames, so plots and BD figures leave them out"),
            ));
        }
        if curves.iter().any(|curve| curve.luma().any(|(qp, _)| curve.points[&qp].lossless[0] > 0)) {
            remarks
                .push((title, "some frames are lossless at every QP. They count in the rate, but in no PSNR".into()));
        }
    }
    grouped(remarks)
}

/// The points that a merged folder never had, and those without a further metric.
fn holes(plan: &Plan, setups: &[Vec<Curve>]) -> Vec<String> {
    let mut remarks = Vec::new();
    for curve in setups.iter().flatten() {
        let mut note = |remark: String| remarks.push((curve.setup.title(), remark));
        if curve.planned.is_empty() {
            note(format!(
                "no sweep has {} there, so means are missing; --sequences chooses others",
                curve.transform.title()
            ));
        }
        let is_lacking = |key: &String| curve.points.values().any(|point| !point.metrics.contains_key(key));
        for metric in plan.metrics.iter().filter(|metric| is_lacking(&metric.key)) {
            note(format!("some points lack the metric {}", metric.name));
        }
    }
    grouped(remarks)
}

/// What the terminal and the top of the page show.
pub fn all(plan: &Plan, setups: &[Vec<Curve>]) -> Vec<String> {
    let mut warnings = plan.warnings.clone();
    let finished = setups.iter().flatten().map(|curve| curve.points.len()).sum::<usize>();
    let planned = plan.jobs().len();
    if finished < planned {
        warnings.push(format!(
            "This sweep is incomplete: {} of its {planned} points failed or have not run.",
            planned - finished
        ));
    }
    let ignores_list = |setup: &Setup| {
        setup.options.iter().any(|option| option.starts_with("--ScalingListFile="))
            && setup.setting("ScalingList").as_deref() != Some("2")
    };
    if plan.setups.iter().any(ignores_list) {
        warnings.push("HM reads the ScalingListFile only with --ScalingList=2.".into());
    }
    [
        warnings,
        holes(plan, setups),
        of_own_hm(plan, setups),
        idle_plugins(setups),
        Vec::from_iter(uncounted(setups).filter(|_| plan.has_plugins())),
        of_sequences(plan),
        missing_controls(plan),
        chroma(plan, setups),
        lossless(plan, setups),
    ]
    .concat()
}

#[cfg(test)]
mod tests {
    use super::gives_up_on_chroma;

    #[test]
    fn a_gain_in_luma_is_no_loss_in_chroma() {
        assert!(!gives_up_on_chroma(-1.9, -0.3) && !gives_up_on_chroma(-1.9, 0.5) && !gives_up_on_chroma(2.0, 2.5));
        assert!(gives_up_on_chroma(0.4, 3.0) && gives_up_on_chroma(-0.1, 3.0));
    }
}
