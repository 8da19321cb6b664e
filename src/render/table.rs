//! One table, written for the terminal or as CSV, LaTeX or HTML.

use super::{decimals_for, fixed, latex, printable};
use anyhow::Result;
use maud::{Markup, html};

/// A page shows no more rows of one table, so that it stays small.
pub const ROWS_ON_A_PAGE: usize = 500;

/// A column as a program gets it, with the digits that CSV has.
pub enum Values {
    /// As it is, without the mark that keeps a spreadsheet from running it.
    Text(Vec<String>),
    /// Counts.
    Whole(Vec<Option<i64>>),
    /// Measurements.
    Real(Vec<Option<f64>>),
}

#[derive(Clone)]
enum Cells {
    Text(Vec<String>),
    /// With the decimals shown to a reader. CSV gives fractions two more.
    Numbers(Vec<Option<f64>>, usize),
}

#[derive(Clone)]
struct Column {
    key: String,
    title: String,
    cells: Cells,
}

impl Column {
    fn is_text(&self) -> bool {
        matches!(self.cells, Cells::Text(_))
    }

    fn shown(&self, row: usize) -> String {
        match &self.cells {
            Cells::Text(texts) => printable(&texts[row]),
            Cells::Numbers(numbers, decimals) => numbers[row].map_or("-".into(), |number| fixed(number, *decimals)),
        }
    }

    fn exported(&self, row: usize) -> String {
        match &self.cells {
            // A spreadsheet would run such text as a formula.
            Cells::Text(texts) if texts[row].starts_with(['=', '+', '-', '@', '\t', '\r']) => {
                format!("'{}", texts[row])
            }
            Cells::Text(texts) => texts[row].clone(),
            Cells::Numbers(numbers, decimals) => numbers[row]
                .map_or(String::new(), |number| fixed(number, if *decimals == 0 { 0 } else { decimals + 2 })),
        }
    }
}

#[derive(Clone)]
pub struct Table {
    columns: Vec<Column>,
    rows: usize,
}

/// Adds columns to a table with one row for each item. A column has a key for CSV and a title for readers.
pub struct Builder<'a, T> {
    items: &'a [T],
    columns: Vec<Column>,
}

impl<'a, T> Builder<'a, T> {
    fn with(mut self, key: &str, title: &str, cells: Cells) -> Self {
        self.columns.push(Column { key: key.into(), title: title.into(), cells });
        self
    }

    pub fn text<S: ToString>(self, key: &str, title: &str, cell: impl Fn(&'a T) -> S) -> Self {
        let cells = Cells::Text(self.items.iter().map(|item| cell(item).to_string()).collect());
        self.with(key, title, cells)
    }

    pub fn number<N: Into<Option<f64>>>(
        self,
        key: &str,
        title: &str,
        decimals: usize,
        cell: impl Fn(&'a T) -> N,
    ) -> Self {
        let numbers = self.items.iter().map(|item| cell(item).into().filter(|number| number.is_finite())).collect();
        self.with(key, title, Cells::Numbers(numbers, decimals))
    }

    /// A number that can be of any size. It gets more decimals where three digits need them.
    pub fn quantity<N: Into<Option<f64>>>(
        self,
        key: &str,
        title: &str,
        decimals: usize,
        cell: impl Fn(&'a T) -> N,
    ) -> Self {
        let needed = self.items.iter().filter_map(|item| Some(decimals_for(cell(item).into()?, decimals))).max();
        self.number(key, title, needed.unwrap_or(decimals), cell)
    }

    pub fn count<N: Into<Option<usize>>>(self, key: &str, title: &str, cell: impl Fn(&'a T) -> N) -> Self {
        self.number(key, title, 0, |item| cell(item).into().map(|count| count as f64))
    }

    pub fn finish(self) -> Table {
        Table { rows: self.items.len(), columns: self.columns }
    }
}

impl Table {
    pub fn of<T>(items: &[T]) -> Builder<'_, T> {
        Builder { items, columns: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.rows == 0
    }

    /// The columns with these keys.
    pub fn select(&self, keys: &[&str]) -> Table {
        let column =
            |key: &str| self.columns.iter().find(|column| column.key == key).expect("a key of this table").clone();
        Table { columns: keys.iter().copied().map(column).collect(), rows: self.rows }
    }

    /// The rows whose numbers pass the test.
    pub fn keep_rows(mut self, is_kept: impl Fn(usize) -> bool) -> Table {
        let kept: Vec<usize> = (0..self.rows).filter(|&row| is_kept(row)).collect();
        for column in &mut self.columns {
            match &mut column.cells {
                Cells::Text(texts) => *texts = kept.iter().map(|&row| texts[row].clone()).collect(),
                Cells::Numbers(numbers, _) => *numbers = kept.iter().map(|&row| numbers[row]).collect(),
            }
        }
        Table { rows: kept.len(), ..self }
    }

    /// What a reader sees: no column that is empty throughout.
    fn filled(&self) -> Vec<&Column> {
        let has_content = |column: &&Column| match &column.cells {
            Cells::Text(texts) => texts.iter().any(|text| !text.is_empty()),
            Cells::Numbers(numbers, _) => numbers.iter().any(Option::is_some),
        };
        self.columns.iter().filter(has_content).collect()
    }

    fn lines(&self) -> Vec<Vec<String>> {
        let columns = self.filled();
        let body = (0..self.rows).map(|row| columns.iter().map(|column| column.shown(row)).collect());
        [columns.iter().map(|column| printable(&column.title)).collect()].into_iter().chain(body).collect()
    }

    pub fn terminal(&self) -> String {
        let columns = self.filled();
        let lines = self.lines();
        let widths: Vec<usize> =
            (0..columns.len()).map(|i| lines.iter().map(|line| line[i].chars().count()).fold(0, usize::max)).collect();
        let pad = |(i, cell): (usize, &String)| match (columns[i].is_text(), widths[i]) {
            (true, width) => format!("{cell:<width$}  "),
            (false, width) => format!("{cell:>width$}  "),
        };
        lines
            .iter()
            .map(|line| line.iter().enumerate().map(pad).collect::<String>().trim_end().to_owned() + "\n")
            .collect()
    }

    pub fn csv(&self) -> Result<String> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(self.columns.iter().map(|column| &column.key))?;
        (0..self.rows)
            .try_for_each(|row| writer.write_record(self.columns.iter().map(|column| column.exported(row))))?;
        Ok(String::from_utf8(writer.into_inner()?)?)
    }

    /// Each column under its key.
    pub fn values(&self) -> Vec<(String, Values)> {
        let values = |column: &Column| {
            let exported = (0..self.rows).map(|row| column.exported(row));
            match &column.cells {
                Cells::Text(texts) => Values::Text(texts.clone()),
                Cells::Numbers(_, 0) => Values::Whole(exported.map(|text| text.parse().ok()).collect()),
                Cells::Numbers(..) => Values::Real(exported.map(|text| text.parse().ok()).collect()),
            }
        };
        self.columns.iter().map(|column| (column.key.clone(), values(column))).collect()
    }

    /// A `tabular` that needs no package.
    pub fn latex(&self) -> String {
        let columns = self.filled();
        let alignment: String = columns.iter().map(|column| if column.is_text() { 'l' } else { 'r' }).collect();
        let line = |(row, cells): (usize, &Vec<String>)| {
            let cell = |(text, column): (&String, &&Column)| match text.strip_prefix('-') {
                Some("") => "--".into(),
                _ if row > 0 && !column.is_text() => latex::number(text),
                _ => latex::text(text),
            };
            let cells: Vec<String> = cells.iter().zip(&columns).map(cell).collect();
            format!("{} \\\\\n{}", cells.join(" & "), if row == 0 { "\\hline\n" } else { "" })
        };
        let body: String = self.lines().iter().enumerate().map(line).collect();
        format!("\\begin{{tabular}}{{{alignment:l<1}}}\n\\hline\n{body}\\hline\n\\end{{tabular}}\n")
    }

    pub fn html(&self) -> Markup {
        let columns = self.filled();
        html! {
            div.table { table {
                thead { tr { @for column in &columns { th.text[column.is_text()] { (column.title) } } } }
                tbody { @for row in 0..self.rows.min(ROWS_ON_A_PAGE) {
                    tr { @for column in &columns { td.text[column.is_text()] { (column.shown(row)) } } }
                } }
            } }
            @if self.rows > ROWS_ON_A_PAGE {
                p.note { "These are the first " (ROWS_ON_A_PAGE) " of " (self.rows) " rows. The CSV and LaTeX files have all." }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn users_text_stays_text() {
        let rows = [("=1+1,\"<b>\"", Some(-0.001)), ("[a_b] & \\c%", Some(-2.5)), ("x\u{1b}[0m", None)];
        let table =
            Table::of(&rows).text("name", "Name", |row| row.0).number("value", "Value, %", 2, |row| row.1).finish();
        assert_eq!(
            table.csv().unwrap(),
            "name,value\n\"'=1+1,\"\"<b>\"\"\",-0.0010\n[a_b] & \\c%,-2.5000\nx\u{1b}[0m,\n"
        );
        assert!(table.latex().contains("{[}a\\_b] \\& \\textbackslash{}c\\% & $-$2.50 \\\\"));
        assert!(table.html().0.contains("&lt;b&gt;"));
        assert_eq!(
            table.terminal(),
            "Name         Value, %\n=1+1,\"<b>\"       0.00\n[a_b] & \\c%     -2.50\nx [0m               -\n"
        );
    }
}
