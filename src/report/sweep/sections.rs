//! The sections of a sweep's page that start folded.

use super::comparison::{Comparison, with_means};
use super::curves::{self, Curve};
use super::figures::{self, Plots};
use super::tables::{self, BD_COLUMNS};
use crate::render::page::{self, folded};
use crate::sweep::folder::Folder;
use crate::sweep::job::Job;
use crate::sweep::plan::Plan;
use crate::sweep::qp::Qps;
use crate::system::output::Output;
use crate::system::process;
use anyhow::Result;
use maud::{Markup, html};

/// Beyond so many pairs of clip and configuration, the page folds each one's plots away and shows no more frames.
const SETUPS_SHOWN: usize = 4;

pub fn curves(setups: &[Vec<Curve>], plots: &[Plots]) -> Markup {
    html! { @for (curves, plots) in setups.iter().zip(plots) {
        @let title = curves[0].setup.title();
        @let figures = html! { div.figures { (plots.rd) (plots.others) } };
        @if setups.len() > SETUPS_SHOWN { (folded(&title, figures)) } @else { h3 { (title) } (figures) }
    } }
}

pub fn frames(plan: &Plan, setups: &[Vec<Curve>], folder: &Folder) -> Markup {
    html! {
        @for curves in setups.iter().take(SETUPS_SHOWN) {
            h3 { "One frame: " (curves[0].setup.title()) }
            (figures::frames(curves, plan, folder))
        }
        @if setups.len() > SETUPS_SHOWN { p.note { "The folder frames/ has the others." } }
    }
}

pub fn notes(notes: &[String]) -> Markup {
    let list = html! { @if !notes.is_empty() { ul { @for note in notes { li { (note) } } } } };
    folded(&format!("Notes on the inputs and the streams: {}", notes.len()), list)
}

pub fn classes(output: &Output, by_class: &[Comparison], means: &[Comparison]) -> Result<Markup> {
    let note = "BD-rates of the known sequences by class, and of all sequences together. Times are geometric means, with stock's as 100.";
    page::table(output, "bd_class", "Classes", note, &tables::classes(by_class, means))
}

pub fn bd(output: &Output, name: &str, qps: &Qps, rows: &[Comparison], means: &[Comparison]) -> Result<Markup> {
    let own_qps: &[&str] = if rows.iter().all(|row| row.qps == *qps) { &[] } else { &["qps"] };
    let table = |rows: &[Comparison]| {
        tables::bd(rows)
            .select(&[BD_COLUMNS, &["bd_rate_u", "bd_rate_v", "bd_rate_yuv", "bd_rate_ssim"], own_qps].concat())
    };
    let note = "Against stock, with PCHIP; a positive BD-rate is a loss. U, V, YUV and SSIM are BD-rates too, where YUV is \
        (6Y + U + V) / 8. Low and high bound a mean's 95% interval. The spread is the highest minus the lowest BD-rate when the QPs \
        move by up to 2 either way.";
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
            ul.note { @for (row, note) in notes {
                li { (row.sequence) ", " (row.config) ", " (row.transform.title()) ", QP " (qps) ". " (note) "." }
            } }
        } }
    })
}

pub fn other_tables(output: &Output, plan: &Plan, setups: &[Vec<Curve>]) -> Result<Markup> {
    let headline = curves::headline_qps(plan);
    let usage = tables::usage(setups, &headline);
    let equal_qp = tables::equal_qp(setups, &headline, &plan.qps);
    output.write("equal_qp.csv", equal_qp.csv()?)?;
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
        (page::table(output, "equal_qp", "Loss at equal QP", losses, &equal_qp)?)
        (page::table(output, "cpu_time", "CPU time", times, &usage.select(&["sequence", "config", "transform", "encode", "encode_ratio", "decode", "decode_ratio"]))?)
    })
}

pub fn how_to_repeat(plan: &Plan) -> Markup {
    let example = |setup| {
        let transform = plan.transforms_under(setup).pop().unwrap_or(&plan.transforms[0]);
        Job { plan, setup, transform, qp: plan.qps.0[0] }.commands("")
    };
    let setups = html! { @for setup in &plan.setups {
        p { (setup.clip.describe()) "; " (setup.describe()) "." br; span.note { "SHA-256 of the frames: " (setup.clip.sha256) } }
        details { summary { "HM's commands for one point" } @for command in example(setup) { pre { (process::shell_line(&command)) } } }
    } };
    html! {
        pre { "cd " (process::quote(&plan.directory)) "\n" (plan.command) }
        p {
            "mrdct " (plan.mrdct) " with " (plan.hm.title()) " (build " (plan.hm.version) ", " (plan.hm.kind) "). Every point was decoded and "
            "matched the encoder's reconstruction, and its PSNR was recomputed from the pictures. manifest.json holds the configurations."
        }
        @for program in plan.hm.own.iter().flat_map(|own| [&own.encoder, &own.decoder]) {
            p { (program.path.display()) br; span.note { "SHA-256: " (program.sha256) } }
        }
        (folded("Sequences and configurations", setups))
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
