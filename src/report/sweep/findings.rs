//! What a sweep found, in sentences: one list for each configuration, with a line for each transform.

use super::analysis::Comparisons;
use super::comparison::Comparison;
use super::curves::Curve;
use super::ranking::Ranking;
use crate::collections::{abridged, unique};
use crate::render::fixed;
use crate::render::page::Finding;
use crate::sweep::qp::Qps;

const SETUPS_NAMED: usize = 8;
/// The column `notes` of `bd.csv` has the others.
const REASONS_SHOWN: usize = 20;

fn name(row: &Comparison) -> String {
    if row.transform.is_null() {
        format!("The {} control", row.transform.title())
    } else {
        row.transform.title().to_owned()
    }
}

fn more_bits(rate: f64) -> String {
    format!("{}% {} bits", fixed(rate.abs(), 2), if rate < 0.0 { "fewer" } else { "more" })
}

fn cost(row: &Comparison, rate: f64, qps: &Qps) -> String {
    let is_level = row.interval.is_some_and(|interval| interval.low <= 0.0 && interval.high >= 0.0);
    let anchor = row.anchor.title();
    let mut text = match is_level {
        true => format!("{} does not differ significantly from {anchor}: {}%", name(row), fixed(rate, 2)),
        false => format!("{} needs {} than {anchor}", name(row), more_bits(rate)),
    };
    if let Some(interval) = row.interval {
        text += &format!(" ({} to {})", fixed(interval.low, 2), fixed(interval.high, 2));
    } else if let Some((low, high)) = row.luma().range() {
        text += &format!(" ({} to {} on neighbouring QPs)", fixed(low, 2), fixed(high, 2));
    }
    if row.qps != *qps {
        text += &format!(", but only on QP {}", row.qps);
    }
    if row.transform.is_null() && row.anchor.is_stock() {
        text += ". It sets every coefficient to zero, so this is what HM loses when it has to avoid those blocks";
    } else if let Some(share) = row.share_of_null {
        text += &format!(", which is {}% of the control's loss", fixed(share, 0));
    }
    text + "."
}

/// `whole` is its row on all the sweep's QPs.
fn ceiling(row: &Comparison, whole: Option<&Comparison>) -> Option<String> {
    let mut text = format!(
        "{} has a ceiling: its luma PSNR stops rising at {} dB in this sweep.",
        row.transform.title(),
        fixed(row.ceiling?, 1)
    );
    if let Some(quality) = row.luma().quality {
        let interval =
            row.psnr_interval.map(|interval| format!(" ({} to {})", fixed(interval.low, 2), fixed(interval.high, 2)));
        text += &format!(" Its BD-PSNR is {} dB{}.", fixed(quality, 2), interval.unwrap_or_default());
    }
    match whole.and_then(|whole| Some((whole.luma().rate?, &whole.qps))) {
        _ if row.luma().rate.is_some() => {}
        Some((rate, qps)) => {
            text += &format!(" On the rising part of its curve, QP {qps}, it needs {}.", more_bits(rate))
        }
        None => {
            text += " It has no BD-rate, since too few of its points lie below the ceiling. Higher QPs may give one."
        }
    }
    Some(text)
}

fn of_config(config: &str, headline: &Comparisons, whole: &Comparisons, ranking: &Ranking) -> Finding {
    let rows: Vec<&Comparison> = headline.means.iter().filter(|row| row.config == config).collect();
    let order = ranking.order(config);
    let unranked = rows.iter().filter(|row| !row.is_ranked());
    let line = |(place, row): (usize, &&Comparison)| {
        let cost = row.luma().rate.map(|rate| cost(row, rate, &headline.qps));
        let on_all_qps = whole.means.iter().find(|other| other.config == config && other.transform == row.transform);
        let verdict =
            order.get(place + 1..).map(|below| ranking.verdict(row, below)).filter(|verdict| !verdict.is_empty());
        match [cost, ceiling(row, on_all_qps), verdict].into_iter().flatten().collect::<Vec<String>>().join(" ") {
            nothing if nothing.is_empty() => {
                format!("{} has no BD-rate: {}.", name(row), row.lack.as_deref().unwrap_or_default())
            }
            text => text,
        }
    };
    let how = if order.is_empty() { "" } else { ", best first, with 95% intervals over the sequences" };
    Finding {
        text: format!("Under {config}, for the same luma PSNR ({}, QP {}){how}:", rows[0].sequence, headline.qps),
        items: order.iter().chain(unranked).enumerate().map(line).collect(),
    }
}

/// One for each configuration.
pub fn costs(headline: &Comparisons, whole: &Comparisons, ranking: &Ranking) -> Vec<Finding> {
    let configs = unique(headline.means.iter().map(|row| row.config));
    configs.into_iter().map(|config| of_config(config, headline, whole, ranking)).collect()
}

/// One line for each reason that a luma BD-rate is missing, but for a ceiling, which is a finding.
pub fn gaps(rows: &[Comparison], qps: &Qps) -> Vec<String> {
    let line = |reason: &String| {
        let rows = || rows.iter().filter(|row| row.lack.as_ref() == Some(reason));
        let transforms = unique(rows().map(|row| row.transform.title())).join(", ");
        let setups =
            abridged(&unique(rows().map(|row| format!("{} under {}", row.sequence, row.config))), SETUPS_NAMED);
        format!("No BD-rate: {reason}. This concerns {transforms} on QP {qps} ({setups}).")
    };
    unique(rows.iter().filter(|row| row.ceiling.is_none()).filter_map(|row| row.lack.as_ref()))
        .into_iter()
        .take(REASONS_SHOWN)
        .map(line)
        .collect()
}

/// Which streams any decoder plays.
pub fn conformance(setups: &[Vec<Curve>]) -> Vec<String> {
    let mut findings = Vec::new();
    let curves = || setups.iter().flatten();
    let names = |is_standard: bool| {
        unique(curves().filter(|curve| curve.is_standard() == Some(is_standard)).map(|curve| curve.transform.title()))
    };
    let other = names(false);
    let mut standard = names(true);
    standard.retain(|name| !other.contains(name));
    if !other.is_empty() {
        findings.push(format!(
            "Not standard HEVC: the streams of {}. Other decoders give wrong pictures, and report no error.",
            other.join(", ")
        ));
    }
    let control = curves()
        .any(|curve| curve.transform.is_null() && standard.contains(&curve.transform.title()))
        .then_some(" The control's streams hold no block that needs its inverse.");
    let but = if curves().any(|curve| curve.settings.level.is_none()) { ", except for the missing level" } else { "" };
    if !standard.is_empty() {
        findings.push(format!(
            "Standard HEVC{but}: the streams of {}.{}",
            standard.join(", "),
            control.unwrap_or_default()
        ));
    }
    findings
}
