//! A table whose columns repeat in groups, with numbered notes. Unlike a [`Table`](super::table::Table), it keeps every
//! column, and says why a cell is empty.

use super::{fixed, latex, printable};
use crate::collections::unique;
use maud::{Markup, html};

/// A `tabular` cannot break across pages, so a longer table becomes several.
const ROWS_IN_A_TABULAR: usize = 36;

#[derive(Clone)]
pub enum Cell {
    /// With its decimals, and what a reader must know of it.
    Number(f64, usize, Option<String>),
    /// With the reason.
    Missing(String),
}

impl Cell {
    fn note(&self) -> Option<&String> {
        match self {
            Cell::Number(_, _, note) => note.as_ref(),
            Cell::Missing(reason) => Some(reason),
        }
    }

    fn digits(&self) -> Option<String> {
        if let Cell::Number(value, decimals, _) = self { Some(fixed(*value, *decimals)) } else { None }
    }
}

pub struct GroupedRow {
    pub label: String,
    /// A total stands in bold, between rules.
    pub is_total: bool,
    /// For each group: a cell for each column, or one that spans them all.
    pub groups: Vec<Vec<Cell>>,
}

pub struct GroupedTable {
    pub heading: String,
    /// The title of the labels' column.
    pub corner: &'static str,
    pub groups: Vec<String>,
    pub columns: Vec<&'static str>,
    pub rows: Vec<GroupedRow>,
}

/// The notes of some rows, numbered from 1.
struct Notes<'a>(Vec<&'a String>);

impl<'a> Notes<'a> {
    fn of(rows: impl IntoIterator<Item = &'a GroupedRow>) -> Notes<'a> {
        Notes(unique(rows.into_iter().flat_map(|row| row.groups.iter().flatten()).filter_map(Cell::note)))
    }

    fn number(&self, cell: &Cell) -> Option<usize> {
        self.0.iter().position(|note| Some(*note) == cell.note()).map(|place| place + 1)
    }
}

impl GroupedTable {
    /// Of a table that is too long for a page, the last rows count, since they hold the totals.
    pub fn html(&self, most_rows: usize) -> Markup {
        let rows = &self.rows[self.rows.len().saturating_sub(most_rows)..];
        let notes = Notes::of(rows);
        let width = self.columns.len();
        html! {
            h3 { (printable(&self.heading)) }
            div.table { table {
                thead {
                    tr { td {} @for group in &self.groups { th.span colspan=(width) { (printable(group)) } } }
                    tr { th.text { (self.corner) } @for _ in &self.groups { @for column in &self.columns { th { (column) } } } }
                }
                tbody { @for row in rows { tr.total[row.is_total] {
                    td.text { (printable(&row.label)) }
                    @for group in &row.groups { @for cell in group {
                        @let content = html! {
                            (cell.digits().unwrap_or("–".into())) @if let Some(number) = notes.number(cell) { sup { (number) } }
                        };
                        @if group.len() < width { td.span colspan=(width) { (content) } } @else { td { (content) } }
                    } }
                } } }
            } }
            @if rows.len() < self.rows.len() {
                p.note { "These are the last " (rows.len()) " of " (self.rows.len()) " rows. The LaTeX file has all." }
            }
            @if !notes.0.is_empty() { ol.note { @for note in &notes.0 { li { (printable(note)) } } } }
        }
    }

    /// It needs no package.
    pub fn latex(&self) -> String {
        let parts = self.rows.len().div_ceil(ROWS_IN_A_TABULAR);
        self.rows.chunks(self.rows.len().div_ceil(parts)).map(|rows| self.tabular(rows)).collect()
    }

    fn spanning(&self, content: &str) -> String {
        format!(r"\multicolumn{{{}}}{{c}}{{{content}}}", self.columns.len())
    }

    fn latex_header(&self) -> String {
        let width = self.columns.len();
        let groups: String =
            self.groups.iter().map(|group| format!(" & {}", self.spanning(&latex::text(group)))).collect();
        let columns: String = self.columns.iter().map(|column| format!(" & {}", latex::text(column))).collect();
        let alignment = format!(r"@{{\hspace{{1.5em}}}}{}", "r".repeat(width)).repeat(self.groups.len());
        format!(
            "\\begin{{tabular}}{{l{alignment}}}\n\\hline\n{groups} \\\\\n{}{} \\\\\n\\hline\n",
            self.corner,
            columns.repeat(self.groups.len())
        )
    }

    fn latex_row(&self, row: &GroupedRow, notes: &Notes) -> String {
        let weighted = |text: String| if row.is_total { format!(r"\textbf{{{text}}}") } else { text };
        let mut cells = vec![weighted(latex::text(&row.label))];
        for group in &row.groups {
            for cell in group {
                let figure = cell.digits().map_or("--".into(), |digits| weighted(latex::number(&digits)));
                // The mark takes no room, so that the digits stay aligned.
                let mark = notes.number(cell).map_or(String::new(), |number| format!(r"\rlap{{$^{{{number}}}$}}"));
                let content = figure + &mark;
                cells.push(if group.len() < self.columns.len() { self.spanning(&content) } else { content });
            }
        }
        format!("{} \\\\\n", cells.join(" & "))
    }

    fn tabular(&self, rows: &[GroupedRow]) -> String {
        let notes = Notes::of(rows);
        let mut text = format!("\\noindent {}\\par\\nopagebreak\\smallskip\n\\noindent", latex::text(&self.heading));
        text += &self.latex_header();
        for (place, row) in rows.iter().enumerate() {
            text += &self.latex_row(row, &notes);
            if row.is_total || rows.get(place + 1).is_none_or(|next| next.is_total) {
                text += "\\hline\n";
            }
        }
        text += "\\end{tabular}\\par\\nopagebreak\\smallskip\n";
        for (number, note) in (1..).zip(&notes.0) {
            text += &format!("{{\\footnotesize\\noindent$^{{{number}}}$ {}\\par}}\n", latex::text(note));
        }
        text + "\\medskip\n"
    }
}
