//! The sections of a sweep's page that start folded.

use super::analysis::{Analysis, Comparisons};
use super::comparison::{Comparison, with_means};
use super::curves::{self, Curve};
use super::plots::Plots;
use super::tables::{self, BD_COLUMNS};
use crate::collections::unique;
use crate::render::page::{self, Room, folded};
use crate::render::table::ROWS_ON_A_PAGE;
use crate::sweep::folder::Folder;
use crate::sweep::job::Job;
use crate::sweep::plan::Plan;
use crate::sweep::point::shown_frame;
use crate::sweep::qp::Qp;
use crate::system::output::Output;
use crate::system::process;
use anyhow::Result;
use maud::{Markup, html};

/// Beyond so many pairs of clip and configuration, the page folds each one's plots away and shows no more frames.
const SETUPS_SHOWN: usize = 4;
/// Beyond so many, it gives no more of HM's commands.
const SETUPS_DESCRIBED: usize = 100;
const SHOWN_QP: u8 = 32;

pub fn curves(setups: &[Vec<Curve>], plots: &[Option<Plots>], mut room: Room) -> Markup {
    let section = |(curves, plots): (&Vec<Curve>, &Option<Plots>)| {
        let (title, plots) = (curves[0].setup.title(), plots.as_ref()?);
        let figures = html! { div.figures { (plots.rd) (plots.others) } };
        Some(if setups.len() > SETUPS_SHOWN {
            folded(&title, figures)
        } else {
            html! { h3 { (title) } (figures) }
        })
    };
    let shown = room.take(setups.iter().zip(plots).map_while(section));
    html! {
        @for section in &shown { (section) }
        @if shown.len() < setups.len() {
            p.note { "The page has room for " (shown.len()) " of " (setups.len()) ". The folder plots/ has all." }
        }
    }
}

pub fn frames(plan: &Plan, setups: &[Vec<Curve>], folder: &Folder, mut room: Room) -> Markup {
    let qp = plan.qps.0.iter().copied().min_by_key(|qp| qp.0.abs_diff(SHOWN_QP)).unwrap_or(Qp(SHOWN_QP));
    let frame = |curve: &Curve| {
        let psnr = curve.points.get(&qp)?.shown_psnr.map_or("lossless".into(), |psnr| format!("{psnr:.2} dB"));
        let picture = folder.picture(&Job { plan, setup: curve.setup, transform: curve.transform, qp })?;
        Some(page::png(&picture, &format!("{}: {psnr}", curve.transform.title())))
    };
    let shown: Vec<Vec<Markup>> =
        setups.iter().take(SETUPS_SHOWN).map(|curves| room.take(curves.iter().filter_map(frame))).collect();
    html! {
        @for (curves, frames) in setups.iter().zip(&shown).filter(|(_, frames)| !frames.is_empty()) {
            @let setup = curves[0].setup;
            h3 { "One frame: " (setup.title()) }
            p.note {
                "Frame " (shown_frame(setup) + 1) " of " (setup.coded_frames()) " at QP " (qp) ", with its luma PSNR. "
                "Of a large picture only the middle is shown."
            }
            div.figures { @for frame in frames { (frame) } }
        }
        @if shown.iter().flatten().count() < setups.iter().flatten().count() { p.note { "The folder frames/ has the others." } }
    }
}

pub fn notes(notes: &[String]) -> Markup {
    let list = html! { @if !notes.is_empty() { ul { @for note in notes { li { (note) } } } } };
    folded(&format!("Notes on the inputs and the streams: {}", notes.len()), list)
}

pub fn classes(output: &Output, analysis: &Analysis) -> Result<Markup> {
    let note = "BD-rates of the known sequences by class, and of all sequences together. Times are geometric means, with the anchor's as 100.";
    page::table(output, "bd_class", "Classes", note, &tables::classes(&analysis.by_class, &analysis.headline.means))
}

pub fn bd(
    output: &Output,
    name: &str,
    Comparisons { qps, rows, means }: &Comparisons,
    analysis: &Analysis,
) -> Result<Markup> {
    let own_qps = rows.iter().any(|row| row.qps != *qps).then_some("qps");
    let rates: Vec<String> = analysis.metrics[1..].iter().map(|metric| format!("bd_rate_{}", metric.key())).collect();
    let columns: Vec<&str> =
        BD_COLUMNS.iter().copied().chain(rates.iter().map(String::as_str)).chain(own_qps).collect();
    let table = |rows: &[Comparison]| tables::bd(rows, &analysis.metrics).select(&columns);
    let note = &format!(
        "Against {}, with PCHIP; a positive BD-rate is a loss. The columns from U on are BD-rates too, where YUV is \
        (6Y + U + V) / 8. Low and high bound a mean's 95% interval. The spread is the highest minus the lowest BD-rate when the QPs \
        move by up to 2 either way.",
        analysis.plan.anchor().title()
    );
    let notes: Vec<(&Comparison, &String)> =
        rows.iter().flat_map(|row| row.notes.iter().map(move |note| (row, note))).collect();
    let has_means = means.len() < rows.len();
    let means_alone =
        page::table(output, &format!("{name}_mean"), "Means", note, &table(if has_means { means } else { &[] }))?;
    Ok(html! {
        (means_alone)
        (page::table(output, name, "Each sequence", if has_means { "" } else { note }, &table(&with_means(rows, means)))?)
        @if !notes.is_empty() { details {
            summary { "Missing or doubtful figures: " (notes.len()) " notes" }
            ul.note { @for (row, note) in notes.iter().take(ROWS_ON_A_PAGE) {
                li { (row.sequence) ", " (row.config) ", " (row.transform.title()) ", QP " (qps) ". " (note) "." }
            } }
            @if notes.len() > ROWS_ON_A_PAGE { p.note { (name) ".csv has the others." } }
        } }
    })
}

pub fn other_tables(output: &Output, analysis: &Analysis) -> Result<Markup> {
    let (setups, headline) = (&analysis.setups, curves::headline_qps(analysis.plan));
    let usage = tables::usage(setups, &headline);
    let blocks = format!(
        "The share of all samples that the decoder inverse-transformed at each size, averaged over QP {headline}. The rest has \
         no coefficients, or skips the transform. A share that falls below stock's means that the encoder avoids the transform."
    );
    let calls = format!(
        "The forward transforms that the encoder ran, summed over QP {headline}. Most are trials that do not reach the stream. The DST's \
         blocks are among those of 4x4. Any further columns are a plugin's counters."
    );
    let times = "Summed over all QPs. The transform is about 1% of HM's time: differences come from the encoder's decisions and from noise.";
    let losses = "The largest drop in luma PSNR at any one QP, in dB. It leaves out the change in rate, so read it beside the control.";
    Ok(html! {
        (page::table(output, "block_sizes", "Block sizes", &blocks, &usage.select(&["sequence", "config", "transform", "share_4", "share_8", "share_16", "share_32", "rest"]))?)
        (page::table(output, "calls", "The encoder's forward calls", &calls, &tables::calls(setups, &headline))?)
        (page::table(output, "equal_qp", "Loss at equal QP", losses, &analysis.equal_qp())?)
        (page::table(output, "cpu_time", "CPU time", times, &usage.select(&["sequence", "config", "transform", "encode", "encode_ratio", "decode", "decode_ratio"]))?)
    })
}

pub fn how_to_repeat(plan: &Plan) -> Markup {
    let example = |setup| {
        let transform = plan.transforms_under(setup).pop().unwrap_or(&plan.transforms[0]);
        Job { plan, setup, transform, qp: plan.qps.0[0] }.commands("")
    };
    let setups = html! { @for setup in plan.setups.iter().take(SETUPS_DESCRIBED) {
        p { (setup.clip.describe()) "; " (setup.describe()) "." br; span.note { "SHA-256 of the frames: " (setup.clip.sha256) } }
        details { summary { "HM's commands for one point" } @for command in example(setup) { pre { (process::shell_line(&command)) } } }
    } };
    html! {
        @for origin in plan.history() { pre { "cd " (process::quote(&origin.directory)) "\n" (origin.command) } }
        p {
            "mrdct " (unique(plan.history().into_iter().map(|origin| origin.mrdct)).join(" and ")) " with " (plan.hm.title()) " (build " (plan.hm.version) ", " (plan.hm.kind) "). Every point was decoded and "
            "matched the encoder's reconstruction, and its PSNR was recomputed from the pictures. manifest.json holds the configurations."
        }
        @for program in plan.hm.own.iter().flat_map(|own| [&own.encoder, &own.decoder]) {
            p { (program.path.display()) br; span.note { "SHA-256: " (program.sha256) } }
        }
        (folded("Sequences and configurations", html! {
            (setups)
            @if plan.setups.len() > SETUPS_DESCRIBED { p.note { "manifest.json has the others." } }
        }))
        @for metric in &plan.metrics { p { "The metric " code { (metric.describe()) } } }
        @for transform in &plan.transforms {
            @if let Some(label) = &transform.label { p { (label) " is " (transform.name) "." } }
            @if let Some(plugin) = &transform.plugin {
                p { "The library of " (transform.name) br; span.note { "SHA-256: " (plugin.sha256) } }
                @for (name, text) in transform.source_files() { details { summary { (name) } pre { (text) } } }
            }
            @if let Some(text) = transform.file_text() { p { "The " @if transform.graph.is_some() { "graph" } @else { "matrix" } " of " (transform.name) ":" } pre { (text) } }
        }
    }
}
