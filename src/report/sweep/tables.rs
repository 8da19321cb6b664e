//! A sweep's tables.

use super::calls;
use super::comparison::Comparison;
use super::curves::Curve;
use super::metric::{Metric, PLANES};
use crate::collections::mean;
use crate::hm::calls::Operation;
use crate::hm::log::Picture;
use crate::media::class::Class;
use crate::render::table::{Builder, Table};
use crate::sweep::point::Point;
use crate::sweep::qp::{Qp, Qps};
use mrdct_core::spec::name::Name;
use mrdct_core::transform::SIZES;

/// The columns of [`bd`] that every reader gets.
pub const BD_COLUMNS: &[&str] = &[
    "sequence",
    "config",
    "transform",
    "bd_rate_y",
    "bd_rate_y_low",
    "bd_rate_y_high",
    "spread_y",
    "share_of_null_percent",
    "bd_psnr_y",
    "ceiling_psnr_y",
];

pub const OPERATION_COLUMNS: &[&str] = &["adds_percent", "mults_percent"];

fn yes_or_no(answer: Option<bool>) -> &'static str {
    answer.map_or("", |answer| if answer { "yes" } else { "no" })
}

fn of_curves<'a, T>(items: &'a [T], curve: fn(&'a T) -> &'a Curve<'a>) -> Builder<'a, T> {
    Table::of(items)
        .text("sequence", "Sequence", |item| &curve(item).setup.clip.name)
        .text("config", "Config", |item| &curve(item).setup.config)
        .text("transform", "Transform", |item| curve(item).transform.title())
}

/// The columns of [`bd`] with the BD-rates in the further metrics.
pub fn further_bd_columns(metrics: &[Metric]) -> Vec<String> {
    metrics.iter().filter_map(|metric| metric.further()).map(|metric| format!("bd_rate_{}", metric.name)).collect()
}

pub fn points(setups: &[Vec<Curve>], metrics: &[Metric]) -> Table {
    let rows: Vec<(&Curve, Qp, &Point)> = setups
        .iter()
        .flatten()
        .flat_map(|curve| curve.points.iter().map(move |(&qp, &point)| (curve, qp, point)))
        .collect();
    let mut table = of_curves(&rows, |row| row.0)
        .count("qp", "QP", |row| usize::from(row.1.0))
        .count("frames", "Frames", |row| row.2.frames)
        .number("kbps", "kbit/s", 2, |(curve, _, point)| point.kbps(curve.setup))
        .number("bits_per_frame", "Bits/frame", 1, |row| row.2.bits_per_frame());
    for metric in [Metric::Y, Metric::U, Metric::V, Metric::Yuv] {
        table = table.number(&metric.column(), &format!("PSNR {}, dB", metric.title()), 2, |row| metric.value(row.2));
    }
    table = table.number("ssim_y", "SSIM", 4, |row| row.2.ssim);
    for (i, plane) in ["y", "u", "v"].into_iter().enumerate() {
        table = table.count(&format!("lossless_frames_{plane}"), "Lossless frames", |row| row.2.lossless[i]);
    }
    for (i, size) in SIZES.into_iter().enumerate() {
        table = table.number(&format!("blocks_{size}"), "Blocks", 0, |row| row.2.blocks[i] as f64).number(
            &format!("share_{size}_percent"),
            "Share, %",
            1,
            |(curve, _, point)| Some(curve.block_shares(point)?[i]),
        );
    }
    table = table
        .text("standard_hevc", "Standard HEVC", |(curve, _, point)| yes_or_no(Some(curve.is_standard_at(point))))
        .text("profile", "Profile", |row| &row.2.profile)
        .number("encode_seconds", "Encode, s", 2, |row| row.2.encode_seconds)
        .number("decode_seconds", "Decode, s", 2, |row| row.2.decode_seconds)
        .number("encoder_megabytes", "Encoder, MB", 0, |row| row.2.encoder_megabytes)
        .text("stream_sha256", "SHA-256", |row| &row.2.stream_sha256)
        .text("level", "Level", |row| row.0.settings.level.as_deref().unwrap_or_default())
        .text("build", "Build", |row| &row.2.build)
        .count("build_revision", "Revision", |row| row.2.build_revision as usize)
        .text("pruned", "Pruned", |row| yes_or_no(Some(row.0.shape.is_pruned)));
    table = calls::of_each_point(table, setups).text("anchor", "Anchor", |_| setups[0][0].transform.title());
    for metric in metrics.iter().filter(|metric| metric.further().is_some()) {
        table = table.quantity(&metric.column(), metric.title(), 4, |row| metric.value(row.2));
    }
    table.finish()
}

/// The encoder's forward calls on each curve, summed over `qps`.
pub fn calls(setups: &[Vec<Curve>], qps: &Qps) -> Table {
    let curves: Vec<&Curve> = setups.iter().flatten().collect();
    calls::of_each_curve(of_curves(&curves, |curve| curve), setups, qps).finish()
}

/// One row for each coded picture. `pictures` gives those of a point.
pub fn frames(setups: &[Vec<Curve>], mut pictures: impl FnMut(&Curve, Qp) -> Vec<Picture>) -> Table {
    let mut rows: Vec<(&Curve, Qp, Picture)> = Vec::new();
    for curve in setups.iter().flatten() {
        for &qp in curve.points.keys() {
            rows.extend(pictures(curve, qp).into_iter().map(|picture| (curve, qp, picture)));
        }
    }
    let mut table = of_curves(&rows, |row| row.0)
        .count("qp", "QP", |row| usize::from(row.1.0))
        .count("poc", "POC", |row| row.2.poc)
        .text("type", "Type", |row| row.2.slice_type)
        .number("bits", "Bits", 0, |row| row.2.bits as f64);
    for (i, plane) in ["y", "u", "v"].into_iter().enumerate() {
        table = table.number(&format!("psnr_{plane}"), "PSNR, dB", 2, |(curve, _, picture)| {
            picture.psnr[i].filter(|_| i < curve.setup.coded.planes().len())
        });
    }
    table.finish()
}

/// `place` is that of the metric among the figures.
fn with_figures<'a>(table: Builder<'a, Comparison<'a>>, place: usize, metric: Metric) -> Builder<'a, Comparison<'a>> {
    let (key, title) = (metric.key(), metric.title());
    let rate_title = if metric == Metric::Y { "BD-rate Y, %".into() } else { format!("{title}, %") };
    let quality = |row: &Comparison| row.figures[place].quality;
    let table = table.number(&format!("bd_rate_{key}"), &rate_title, 2, |row| row.figures[place].rate);
    let table = match metric {
        Metric::Ssim | Metric::MsSsim(_) => {
            table.number(&format!("bd_{key}_db"), &format!("BD-{title}, dB"), 3, quality)
        }
        Metric::Command(_) => table.quantity(&format!("bd_delta_{key}"), &format!("BD-{title}"), 3, quality),
        _ => table.number(&format!("bd_psnr_{key}"), &format!("BD-PSNR {title}, dB"), 3, quality),
    };
    let spread = |row: &Comparison| row.figures[place].range().map(|(low, high)| high - low);
    table.number(&format!("spread_{key}"), &format!("Spread {title}"), 2, spread)
}

pub fn bd<'a>(rows: &'a [Comparison<'a>], metrics: &[Metric]) -> Table {
    let mut table = Table::of(rows)
        .text("sequence", "Sequence", |row| &row.sequence)
        .text("config", "Config", |row| row.config)
        .text("transform", "Transform", |row| row.transform.title())
        .text("anchor", "Anchor", |row| row.anchor.title())
        .text("qps", "QPs", |row| row.qps.to_string().replace(',', ""));
    let (usual, further): (Vec<_>, Vec<_>) =
        metrics.iter().enumerate().partition(|(_, metric)| metric.further().is_none());
    for (place, &metric) in usual {
        table = with_figures(table, place, metric);
    }
    table = table
        .number("share_of_null_percent", "Of null, %", 1, |row| row.share_of_null)
        .text("standard_hevc", "Standard HEVC", |row| yes_or_no(row.is_standard))
        .text("notes", "Notes", |row| row.notes.join("; "))
        .number("bd_rate_y_low", "Low", 2, |row| Some(row.interval?.low))
        .number("bd_rate_y_high", "High", 2, |row| Some(row.interval?.high))
        .number("bd_psnr_y_low", "Low, dB", 3, |row| Some(row.psnr_interval?.low))
        .number("bd_psnr_y_high", "High, dB", 3, |row| Some(row.psnr_interval?.high))
        .number("ceiling_psnr_y", "Ceiling, dB", 2, |row| row.ceiling)
        .text("class", "Class", |row| row.class.map_or("", Class::name))
        .number("encode_time_percent", "Encode time, %", 1, |row| row.times[0])
        .number("decode_time_percent", "Decode time, %", 1, |row| row.times[1])
        .count("adds", "Additions", |row| Some(row.shape.counts?.adds))
        .count("mults", "Multiplications", |row| Some(row.shape.counts?.mults))
        .number("adds_percent", "Adds done, %", 1, |row| row.operations[Operation::Addition as usize])
        .number("mults_percent", "Mults done, %", 1, |row| row.operations[Operation::Multiplication as usize]);
    further.into_iter().fold(table, |table, (place, &metric)| with_figures(table, place, metric)).finish()
}

/// In the layout of standardisation documents: under each transform its classes, then the mean over all sequences.
pub fn classes(by_class: &[Comparison], means: &[Comparison]) -> Table {
    let mut rows: Vec<(String, &Comparison)> = Vec::new();
    for mean in means.iter().filter(|_| !by_class.is_empty()) {
        let classes = by_class.iter().filter(|row| (row.config, row.transform) == (mean.config, mean.transform));
        rows.extend(classes.map(|row| (row.class.map_or("Others", Class::name).to_owned(), row)));
        rows.push(("Overall".into(), mean));
    }
    let mut table = Table::of(&rows)
        .text("config", "Config", |(_, row)| row.config)
        .text("transform", "Transform", |(_, row)| row.transform.title())
        .text("class", "Class", |(class, _)| class);
    for (plane, title) in PLANES.into_iter().zip(["Y", "U", "V"]) {
        table = table.number(title, &format!("{title}, %"), 2, |(_, row)| row.figures[plane].rate);
    }
    table
        .number("encode", "Encode time, %", 0, |(_, row)| row.times[0])
        .number("decode", "Decode time, %", 0, |(_, row)| row.times[1])
        .finish()
}

/// Block sizes in the streams at `qps`, and CPU times at all QPs.
pub fn usage(setups: &[Vec<Curve>], qps: &Qps) -> Table {
    let rows: Vec<(&Curve, &Curve)> =
        setups.iter().flat_map(|curves| curves.iter().map(|curve| (curve, &curves[0]))).collect();
    let shares = |curve: &Curve| -> Option<Vec<[f64; 4]>> {
        qps.0.iter().map(|qp| curve.block_shares(curve.points.get(qp)?)).collect()
    };
    let mut table = of_curves(&rows, |row| row.0);
    for (i, size) in SIZES.into_iter().enumerate() {
        table = table.number(&format!("share_{size}"), &format!("{size}x{size}, %"), 1, |row| {
            mean(shares(row.0)?.iter().map(|share| share[i]))
        });
    }
    table = table
        .number("rest", "Rest, %", 1, |row| mean(shares(row.0)?.iter().map(|share| 100.0 - share.iter().sum::<f64>())));
    let to_anchor = format!("To {}", setups[0][0].transform.title());
    let is_timed_alike = |curve: &Curve, anchor: &Curve| {
        let all = Qps(anchor.points.keys().copied().collect());
        curve.points.len() == all.0.len() && curve.is_timed_like(anchor, &all)
    };
    let encoding: fn(&Point) -> f64 = |point| point.encode_seconds;
    for (key, title, seconds) in [("encode", "Encode", encoding), ("decode", "Decode", |point| point.decode_seconds)] {
        let total = |curve: &Curve| curve.points.values().map(|point| seconds(point)).sum::<f64>();
        table = table
            .number(key, &format!("{title}, s"), 2, |row| (!row.0.points.is_empty()).then(|| total(row.0)))
            .number(&format!("{key}_ratio"), &to_anchor, 2, |(curve, anchor)| {
                is_timed_alike(curve, anchor).then(|| total(curve) / total(anchor))
            });
    }
    table.finish()
}

/// The paper's measure: the largest drop in luma PSNR at one QP, whatever happens to the rate.
pub fn equal_qp(setups: &[Vec<Curve>], headline: &Qps, all: &Qps) -> Table {
    let rows: Vec<(&Curve, &[Curve])> =
        setups.iter().flat_map(|curves| curves[1..].iter().map(|curve| (curve, &curves[..]))).collect();
    let worst = |curve: &Curve, other: &Curve, qps: &Qps| {
        qps.0.iter().filter_map(|&qp| Some(other.at(qp, Metric::Y)?.1 - curve.at(qp, Metric::Y)?.1)).reduce(f64::max)
    };
    let is_full_form = |other: &Curve, curve: &Curve| {
        let name = curve.transform.name.parse::<Name>();
        name.is_ok_and(|name| name.suffixes.keep < 8 && name.keeping(8).to_string() == other.transform.name)
    };
    let anchor = setups[0][0].transform.title();
    of_curves(&rows, |row| row.0)
        .number("loss_headline", &format!("To {anchor}, QP {headline}"), 3, |(curve, curves)| {
            worst(curve, &curves[0], headline).filter(|_| headline != all)
        })
        .number("loss_all", &format!("To {anchor}, QP {all}"), 3, |(curve, curves)| worst(curve, &curves[0], all))
        .number("loss_to_full", "Pruned to full", 3, |(curve, curves)| {
            worst(
                curve,
                curves.iter().find(|other| other.transform != curve.transform && is_full_form(other, curve))?,
                all,
            )
        })
        .finish()
}
