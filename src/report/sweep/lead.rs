//! What a reader sees first: the RD curves and one table on the page, and that table in the terminal.

use super::comparison::{Comparison, with_means};
use super::curves::Curve;
use super::figures::Plots;
use super::findings;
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
    pub qps: &'a Qps,
    /// Of each sequence.
    pub rows: &'a [Comparison<'a>],
    pub means: &'a [Comparison<'a>],
    /// Stands in for the BD figures of a sweep that has none.
    pub points: &'a Table,
}

impl Overview<'_> {
    fn has_figures(&self) -> bool {
        self.rows.iter().any(|row| row.luma().rate.or(row.luma().quality).is_some())
    }

    /// The sequence whose luma BD-rates lie nearest to the means, so that its curves do not mislead.
    fn most_typical(&self) -> Option<&str> {
        let distance = |row: &Comparison| {
            let mean = self.means.iter().find(|mean| (mean.config, mean.transform) == (row.config, row.transform))?;
            Some((row.luma().rate? - mean.luma().rate?).abs())
        };
        let total =
            |sequence: &str| self.rows.iter().filter(|row| row.sequence == sequence).filter_map(distance).sum::<f64>();
        let sequences = unique(self.rows.iter().map(|row| row.sequence.as_str()));
        sequences.into_iter().min_by(|a, b| total(a).total_cmp(&total(b)))
    }

    fn curves(&self, setups: &[Vec<Curve>], plots: &[Plots]) -> Markup {
        let sequence = self.most_typical().unwrap_or(&setups[0][0].setup.clip.name);
        let is_shown = |curves: &[Curve]| setups.len() <= PLOTS_SHOWN || curves[0].setup.clip.name == sequence;
        let has_means = self.means.iter().any(|mean| mean.luma().rate.is_some());
        html! {
            div.figures { @for (curves, plots) in setups.iter().zip(plots) { @if is_shown(curves) { (plots.rd) } } }
            @if !setups.iter().all(|curves| is_shown(curves)) { p.note {
                @if has_means { "This is the sequence whose BD-rates are nearest to the means. " }
                "\"All curves\" below has the other sequences."
            } }
        }
    }

    pub fn page(&self, setups: &[Vec<Curve>], plots: &[Plots]) -> Markup {
        let multiplies = self.means.iter().any(|mean| mean.shape.counts.is_some_and(|counts| counts.mults > 0));
        let counts: &[&str] = if multiplies { &["adds", "mults"] } else { &["adds"] };
        let columns = [&BD_COLUMNS[..3], counts, &BD_COLUMNS[3..], OPERATION_COLUMNS, &["standard_hevc"]].concat();
        html! {
            (self.curves(setups, plots))
            @if self.has_figures() {
                (tables::bd(self.means).select(&columns).html())
                p.note {
                    "The BD-rate is the extra bits that a transform needs for the same luma PSNR as stock HM, on QP " (self.qps) ". "
                    @if self.means.iter().any(|mean| mean.interval.is_some()) { "Low and high bound the mean's 95% interval. " }
                    @if self.means.iter().any(|mean| mean.plain_config.is_none()) { "Where HM may choose its block sizes, it avoids a bad transform and hides its loss. " }
                    @if self.means.iter().any(|mean| mean.plain_config.is_some()) { "Under -only every luma block has one size, which shows the whole loss. " }
                    @if self.means.iter().any(|mean| mean.ceiling.is_some()) { "Where the PSNR stops at a ceiling, the BD-rate covers only the curve below that, and is not ranked. " }
                    @if self.means.iter().any(|mean| mean.operations.iter().any(Option::is_some)) {
                        "Adds done and mults done are the operations of all forward transforms that the encoder ran, as a share of stock's, without the scaling. "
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
        let table = tables::bd(&shown).select(&[BD_COLUMNS, operations, &["standard_hevc"]].concat());
        format!("{text}Against stock, on QP {}:\n{}", self.qps, table.terminal())
    }
}
