//! What a reader sees first: the RD curves and one table on the page, and that table in the terminal.

use super::analysis::{Analysis, Comparisons};
use super::comparison::{Comparison, with_means};
use super::curves::Curve;
use super::findings;
use super::plots::Plots;
use super::tables::{self, BD_COLUMNS, OPERATION_COLUMNS};
use crate::collections::unique;
use crate::render::page::Finding;
use crate::render::printable;
use crate::render::table::Table;
use crate::sweep::qp::Qps;
use maud::{Markup, html};

/// So many plots fit side by side.
const PLOTS_SHOWN: usize = 2;
/// Beyond so many rows, the terminal shows only the means.
const ROWS_SHOWN: usize = 24;

pub struct Overview<'a> {
    analysis: &'a Analysis<'a>,
    qps: &'a Qps,
    /// Of each sequence.
    rows: &'a [Comparison<'a>],
    means: &'a [Comparison<'a>],
    /// Stands in for the BD figures of a sweep that has none.
    points: &'a Table,
    /// The sequence whose curves the page opens with.
    sequence: &'a str,
}

/// The sequence whose luma BD-rates lie nearest to the means, so that its curves do not mislead.
fn most_typical<'a>(Comparisons { rows, means, .. }: &'a Comparisons) -> Option<&'a str> {
    let distance = |row: &Comparison| {
        let mean = means.iter().find(|mean| (mean.config, mean.transform) == (row.config, row.transform))?;
        Some((row.luma().rate? - mean.luma().rate?).abs())
    };
    let total = |sequence: &str| rows.iter().filter(|row| row.sequence == sequence).filter_map(distance).sum::<f64>();
    let sequences = unique(rows.iter().map(|row| row.sequence.as_str()));
    sequences.into_iter().min_by(|a, b| total(a).total_cmp(&total(b)))
}

impl<'a> Overview<'a> {
    pub fn new(analysis: &'a Analysis<'a>, points: &'a Table) -> Overview<'a> {
        let Comparisons { qps, rows, means } = &analysis.headline;
        let sequence = most_typical(&analysis.headline).unwrap_or(&analysis.plan.setups[0].clip.name);
        Overview { analysis, qps, rows, means, points, sequence }
    }

    fn has_figures(&self) -> bool {
        self.rows.iter().any(|row| row.luma().rate.or(row.luma().quality).is_some())
    }

    /// Whether the page opens with the plot of these curves.
    pub fn shows(&self, curves: &[Curve]) -> bool {
        self.analysis.setups.len() <= PLOTS_SHOWN || curves[0].setup.clip.name == self.sequence
    }

    fn curves(&self, plots: &[Option<Plots>]) -> Markup {
        let setups = &self.analysis.setups;
        let shown = setups.iter().zip(plots).filter(|(curves, _)| self.shows(curves)).flat_map(|(_, plots)| plots);
        let has_means = self.means.iter().any(|mean| mean.luma().rate.is_some());
        html! {
            div.figures { @for plots in shown { (plots.rd) } }
            @if !setups.iter().all(|curves| self.shows(curves)) { p.note {
                @if has_means { "This is the sequence whose BD-rates are nearest to the means. " }
                "\"All curves\" below has the other sequences."
            } }
        }
    }

    /// The BD figures of `rows`: these columns, then the further metrics, and whether the streams are standard.
    fn table(&self, rows: &[Comparison], columns: &[&[&str]]) -> Table {
        let metrics = &self.analysis.metrics;
        let further = tables::further_bd_columns(metrics);
        let columns = columns.concat().into_iter().chain(further.iter().map(String::as_str)).chain(["standard_hevc"]);
        tables::bd(rows, metrics).select(&columns.collect::<Vec<&str>>())
    }

    pub fn page(&self, plots: &[Option<Plots>]) -> Markup {
        let multiplies = self.means.iter().any(|mean| mean.shape.counts.is_some_and(|counts| counts.mults > 0));
        let counts: &[&str] = if multiplies { &["adds", "mults"] } else { &["adds"] };
        let anchor = self.analysis.plan.anchor().title();
        html! {
            (self.curves(plots))
            @if self.has_figures() {
                (self.table(self.means, &[&BD_COLUMNS[..3], counts, &BD_COLUMNS[3..], OPERATION_COLUMNS]).html())
                p.note {
                    "The BD-rate is the extra bits that a transform needs for the same luma PSNR as " (anchor) ", on QP " (self.qps) ". "
                    @if self.means.iter().any(|mean| mean.interval.is_some()) { "Low and high bound the mean's 95% interval. " }
                    @if self.means.iter().any(|mean| mean.plain_config.is_none()) { "Where HM may choose its block sizes, it avoids a bad transform and hides its loss. " }
                    @if self.means.iter().any(|mean| mean.plain_config.is_some()) { "Under -only every luma block has one size, which shows the whole loss. " }
                    @if self.means.iter().any(|mean| mean.ceiling.is_some()) { "Where the PSNR stops at a ceiling, the BD-rate covers only the curve below that, and is not ranked. " }
                    @if self.means.iter().any(|mean| mean.operations.iter().any(Option::is_some)) {
                        "Adds done and mults done are the operations of all forward transforms that the encoder ran, as a share of the anchor's, without the scaling. "
                    }
                    "Standard HEVC means that a stream needs only the standard's transforms; to conform, it also needs a level."
                }
            } @else {
                (self.points.html())
            }
            @for gap in findings::gaps(self.rows, self.qps) { p.note { (gap) } }
        }
    }

    /// Any ranking, the reasons for missing figures, and last the table.
    pub fn terminal(&self, findings: &[Finding]) -> String {
        let mut text = String::new();
        for finding in findings.iter().filter(|_| self.means.iter().any(|mean| mean.interval.is_some())) {
            text += &format!("{}\n", printable(&finding.text));
            text.extend(finding.items.iter().map(|item| format!("  {}\n", printable(item))));
            text += "\n";
        }
        text.extend(findings::gaps(self.rows, self.qps).iter().map(|gap| printable(gap) + "\n"));
        if !self.has_figures() {
            return text + &self.points.terminal();
        }
        let shown = if self.rows.len() > ROWS_SHOWN { self.means.to_vec() } else { with_means(self.rows, self.means) };
        // Nothing else tells what a plugin costs.
        let operations = if shown.iter().any(|row| row.transform.plugin.is_some()) { OPERATION_COLUMNS } else { &[] };
        let table = self.table(&shown, &[BD_COLUMNS, operations]);
        let anchor = printable(self.analysis.plan.anchor().title());
        format!("{text}Against {anchor}, on QP {}:\n{}", self.qps, table.terminal())
    }
}
