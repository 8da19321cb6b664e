//! A self-contained HTML page, and the plots and tables beside it as files of their own.

use super::table::Table;
use super::{convert, printable};
use crate::collections::unique;
use crate::system::output::Output;
use anyhow::Result;
use base64::{Engine, engine::general_purpose::STANDARD};
use maud::{DOCTYPE, Markup, PreEscaped, html};

/// The lists of findings that start unfolded.
const OPEN_LISTS: usize = 2;

/// A sentence, and the list that it introduces, if any.
#[derive(Debug, Clone, PartialEq)]
pub struct Finding {
    pub text: String,
    pub items: Vec<String>,
}

impl From<String> for Finding {
    fn from(text: String) -> Finding {
        Finding { text, items: Vec::new() }
    }
}

pub fn findings(all: &[&Finding]) -> Markup {
    let is_open = |place: usize| all[..place].iter().filter(|earlier| !earlier.items.is_empty()).count() < OPEN_LISTS;
    html! { ul { @for (place, finding) in all.iter().enumerate() { li {
        @if finding.items.is_empty() { (finding.text) } @else {
            details open[is_open(place)] { summary { (finding.text) } ul { @for item in &finding.items { li { (item) } } } }
        }
    } } } }
}

/// What one experiment has to say.
#[derive(Default)]
pub struct Part {
    pub title: String,
    /// What the page opens with, before all findings.
    pub lead: Markup,
    pub findings: Vec<Finding>,
    /// What a reader must know before quoting the findings.
    pub warnings: Vec<String>,
    pub body: Markup,
    /// The short form, for the terminal.
    pub summary: String,
}

impl Part {
    /// Adds the table to the page and to the summary, unless it is empty.
    pub fn add_table(&mut self, output: &Output, name: &str, heading: &str, note: &str, rows: &Table) -> Result<()> {
        if !rows.is_empty() {
            self.body.0 += &table(output, name, heading, note, rows)?.0;
            self.summary += &format!("{heading}. {}\n{}\n", printable(note), rows.terminal());
        }
        Ok(())
    }
}

/// Writes `report.html`: the leads, the findings and the warnings of all parts, and then each part's details.
pub fn write(output: &Output, title: &str, parts: &[&Part]) -> Result<()> {
    let warnings: Vec<&String> = unique(parts.iter().flat_map(|part| &part.warnings));
    let all_findings: Vec<&Finding> = unique(parts.iter().flat_map(|part| &part.findings));
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                h1 { (title) }
                @for part in parts { (part.lead) }
                @if !all_findings.is_empty() { h2 { "Findings" } (findings(&all_findings)) }
                @if !warnings.is_empty() { ul.warnings { @for warning in warnings { li { (warning) } } } }
                @for part in parts.iter().filter(|part| !part.body.0.is_empty()) { h2 { (part.title) } (part.body) }
                p.note { "Written by mrdct " (env!("CARGO_PKG_VERSION")) "." }
            }
        }
    };
    output.write("report.html", page.into_string())
}

/// The bytes that a page has left for what it can do without.
pub struct Room(pub usize);

impl Room {
    /// The items from the first on, as far as they fit.
    pub fn take(&mut self, items: impl Iterator<Item = Markup>) -> Vec<Markup> {
        let fitting = |item: Markup| {
            self.0 = self.0.checked_sub(item.0.len())?;
            Some(item)
        };
        items.map_while(fitting).collect()
    }
}

/// Closed until the reader opens it. Empty content is left out.
pub fn folded(summary: &str, content: Markup) -> Markup {
    html! { @if !content.0.is_empty() { details { summary { (summary) } (content) } } }
}

fn figure(media_type: &str, bytes: &[u8], caption: &str) -> Markup {
    html! { figure { img src={"data:" (media_type) ";base64," (STANDARD.encode(bytes))} alt=(caption); figcaption { (caption) } } }
}

pub fn png(bytes: &[u8], caption: &str) -> Markup {
    figure("image/png", bytes, caption)
}

/// Also writes `plots/NAME.svg` and `plots/NAME.pdf`.
pub fn drawing(output: &Output, name: &str, svg: &str, caption: &str) -> Result<Markup> {
    output.write(&format!("plots/{name}.svg"), svg)?;
    output.write(&format!("plots/{name}.pdf"), convert::to_pdf(svg)?)?;
    Ok(figure("image/svg+xml", svg.as_bytes(), caption))
}

/// A plot that had nothing to draw is left out.
pub fn plot(output: &Output, name: &str, svg: Option<String>, caption: &str) -> Result<Markup> {
    svg.map_or(Ok(Markup::default()), |svg| drawing(output, name, &svg, caption))
}

/// Also writes `tables/NAME.tex`. An empty table is left out.
pub fn table(output: &Output, name: &str, heading: &str, note: &str, table: &Table) -> Result<Markup> {
    if table.is_empty() {
        return Ok(Markup::default());
    }
    output.write(&format!("tables/{name}.tex"), table.latex())?;
    Ok(html! { h3 { (heading) } p.note { (note) } (table.html()) })
}
