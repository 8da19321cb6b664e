//! The table that reviewers expect, for each transform: Y, U and V of each sequence under each configuration, the means
//! of the classes and of all, and the times.

use super::analysis::Analysis;
use super::comparison::Comparison;
use super::metric::PLANES;
use crate::collections::unique;
use crate::media::class::Class;
use crate::render::grouped_table::{Cell, GroupedRow, GroupedTable};
use crate::sweep::candidate::Candidate;
use crate::system::output::Output;
use anyhow::Result;
use maud::{Markup, html};

/// Of all these tables together. Each keeps at least its last rows, with the means and the times.
const ROWS_ON_THE_PAGE: usize = 2500;
const LEAST_ROWS: usize = 10;

fn sentence(remark: &str) -> String {
    let mut letters = remark.chars();
    format!("{}{}.", letters.next().unwrap_or_default().to_uppercase(), letters.as_str())
}

/// `caveat` holds for all three.
fn planes(row: &Comparison, caveat: Option<&str>) -> Vec<Cell> {
    let cell = |plane: usize| {
        let figure = &row.figures[plane];
        let remarks: Vec<String> = figure.remark.as_deref().into_iter().chain(caveat).map(sentence).collect();
        match figure.rate {
            Some(rate) => Cell::Number(rate, 2, (!remarks.is_empty()).then(|| remarks.join(" "))),
            None => Cell::Missing(sentence(figure.remark.as_deref().unwrap_or("no figure"))),
        }
    };
    PLANES.map(cell).into()
}

/// The rows of one transform, each of which has its cells from one comparison under each configuration.
struct Rows<'a> {
    configs: &'a [&'a str],
    rows: Vec<GroupedRow>,
}

impl Rows<'_> {
    fn add(&mut self, label: &str, is_total: bool, from: &[&Comparison], cells: impl Fn(&Comparison) -> Vec<Cell>) {
        let group = |config: &&str| match from.iter().find(|row| row.config == *config) {
            Some(row) => cells(row),
            None => vec![Cell::Missing(sentence("not coded under this configuration")); PLANES.len()],
        };
        self.rows.push(GroupedRow { label: label.into(), is_total, groups: self.configs.iter().map(group).collect() });
    }

    fn add_sequences(&mut self, members: &[&Comparison]) {
        for sequence in unique(members.iter().map(|row| &row.sequence)) {
            let own: Vec<&Comparison> = members.iter().copied().filter(|row| row.sequence == *sequence).collect();
            let repeat = "it has the same frames as an earlier sequence, and is in no mean";
            self.add(sequence, false, &own, |row| planes(row, row.is_repeat.then_some(repeat)));
        }
    }

    /// In a merged folder, two configurations can have other `members`, and then their means do not compare.
    fn add_means(&mut self, label: &str, means: &[&Comparison], members: &[&Comparison]) {
        let sequences = unique(members.iter().map(|row| &row.sequence)).len();
        let is_partial = |mean: &Comparison| members.iter().filter(|row| row.config == mean.config).count() < sequences;
        let partial = "the mean covers only the sequences that were coded under this configuration";
        self.add(label, true, means, |mean| planes(mean, is_partial(mean).then_some(partial)));
    }
}

fn table(analysis: &Analysis, transform: &Candidate) -> Option<GroupedTable> {
    let [all, by_class, means] = [&analysis.headline.rows, &analysis.by_class, &analysis.headline.means]
        .map(|rows| rows.iter().filter(|row| row.transform.name == transform.name).collect::<Vec<&Comparison>>());
    means.first()?;
    let configs = unique(analysis.plan.setups.iter().map(|setup| setup.config.as_str()));
    let mut rows = Rows { configs: &configs, rows: Vec::new() };
    let mut classes: Vec<Option<Class>> = unique(all.iter().map(|row| row.class));
    classes.sort_unstable_by_key(|class| (class.is_none(), *class));
    for class in classes {
        let [members, class_means] = [&all, &by_class]
            .map(|rows| rows.iter().copied().filter(|row| row.class == class).collect::<Vec<&Comparison>>());
        rows.add_sequences(&members);
        if !class_means.is_empty() {
            rows.add_means(
                &class.map_or("Others".into(), |class| format!("Class {}", class.name())),
                &class_means,
                &members,
            );
        }
    }
    rows.add_means("Overall", &means, &all);
    for (program, label) in ["Encoding time, %", "Decoding time, %"].into_iter().enumerate() {
        rows.add(label, false, &means, |mean| {
            vec![
                mean.times[program]
                    .map_or(Cell::Missing(sentence(mean.time_lack)), |percent| Cell::Number(percent, 0, None)),
            ]
        });
    }
    let anchor = analysis.plan.anchor().title();
    Some(GroupedTable {
        heading: format!("{} against {anchor}: BD-rate in %, on QP {}", transform.title(), analysis.headline.qps),
        corner: "Sequence",
        columns: vec!["Y", "U", "V"],
        rows: rows.rows,
        groups: configs.iter().map(|config| config.to_string()).collect(),
    })
}

/// Writes `tables/summary.tex`, and gives the same for the page.
pub fn write(analysis: &Analysis, output: &Output) -> Result<Markup> {
    let tables: Vec<GroupedTable> =
        analysis.plan.transforms.iter().filter_map(|transform| table(analysis, transform)).collect();
    if tables.is_empty() {
        return Ok(Markup::default());
    }
    output.write("tables/summary.tex", tables.iter().map(GroupedTable::latex).collect::<Vec<String>>().join("\n"))?;
    Ok(html! {
        p.note { "A positive BD-rate is a loss. Times are geometric means, with the anchor's as 100. tables/summary.tex has the same." }
        @for table in &tables { (table.html((ROWS_ON_THE_PAGE / tables.len()).max(LEAST_ROWS))) }
    })
}
