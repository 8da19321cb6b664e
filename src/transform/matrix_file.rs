//! Reads a matrix as people paste it: plain, CSV, MATLAB, NumPy or LaTeX.

use super::matrix::Matrix;
use super::name::SIZES;
use crate::{Error, text};
use std::path::Path;

/// The inverse amplifies quantisation noise by up to this ratio of singular values.
const MAX_CONDITION: f64 = 100.0;

struct Row {
    line: usize,
    entries: Vec<f64>,
}

pub fn read(path: &Path) -> Result<Matrix, Error> {
    parse(&text::read(path)?).map_err(|cause| Error::new(format!("{}: {cause}", path.display())))
}

pub fn parse(text: &str) -> Result<Matrix, String> {
    let mut rows: Vec<Row> = Vec::new();
    for (line, statement) in statements(&text::plain(text)) {
        for cells in split_rows(&statement).map_err(|cause| format!("line {line}: {cause}"))? {
            let entries: Vec<f64> = cells.iter().filter_map(|cell| number(cell)).collect();
            // A first row with a slip of the finger in it must not pass for a title.
            let is_title = rows.is_empty() && (entries.len() < 3 || 2 * entries.len() < cells.len());
            match cells.iter().find(|cell| number(cell).is_none()) {
                None if entries.is_empty() => {}
                None => rows.push(Row { line, entries }),
                Some(_) if is_title => {}
                Some(cell) => return Err(format!("line {line}: '{cell:.40}' is not a number or a fraction")),
            }
        }
    }
    checked(&rows)
}

/// The lines without comments and markup, with their numbers. A row that is wrapped over lines becomes one.
fn statements(text: &str) -> Vec<(usize, String)> {
    let mut statements: Vec<(usize, String)> = Vec::new();
    let (mut depth, mut continued) = (0i32, false);
    for (index, line) in text.lines().enumerate() {
        let line = without_latex(text::without_comment(line, &["#", "%", "//", "```"]));
        let line = line.split("dtype").next().unwrap_or_default().rsplit('=').next().unwrap_or_default();
        // What stands before the first bracket is a call such as np.array(.
        let call = line.split_once('[').filter(|(before, _)| before.trim_end().ends_with('('));
        let line = call.map_or(line, |(before, _)| &line[before.len()..]).trim_end();
        match statements.last_mut() {
            Some((_, statement)) if continued => *statement += &format!(" {}", line.trim_end_matches("...")),
            _ => statements.push((index + 1, line.trim_end_matches("...").to_owned())),
        }
        depth += line.matches('[').count() as i32 - line.matches(']').count() as i32;
        continued = depth >= 2 || line.ends_with("...");
    }
    statements
}

/// Drops LaTeX's commands, but keeps fractions and turns `\\` into the end of a row.
fn without_latex(line: &str) -> String {
    fn group<'a>(text: &mut &'a str) -> Option<&'a str> {
        let (inside, rest) = text.trim_start().strip_prefix('{')?.split_once('}')?;
        *text = rest;
        Some(inside)
    }
    fn argument<'a>(text: &mut &'a str) -> &'a str {
        group(text).unwrap_or_else(|| {
            let (digit, rest) = text.trim_start().split_at_checked(1).unwrap_or_default();
            *text = rest;
            digit
        })
    }
    let (mut out, mut rest) = (String::new(), line);
    while let Some((before, after)) = rest.split_once('\\') {
        out += before;
        let letters = after.bytes().take_while(u8::is_ascii_alphabetic).count();
        let (command, tail) =
            after.split_at(if letters > 0 { letters } else { after.chars().next().map_or(0, char::len_utf8) });
        rest = tail;
        match command {
            "frac" | "tfrac" | "dfrac" | "nicefrac" | "sfrac" => {
                out += &format!("{}/{}", argument(&mut rest), argument(&mut rest));
            }
            "\\" | "cr" => {
                rest = rest.strip_prefix('[').and_then(|spacing| spacing.split_once(']')).map_or(rest, |split| split.1);
                out += "\n";
            }
            "begin" | "end" | "phantom" | "hphantom" => while group(&mut rest).is_some() {},
            "left" | "right" | "hline" | "quad" | "," | ";" | "!" | " " | "[" | "]" | "" => {}
            other => out += &format!("\\{other}"),
        }
    }
    (out + rest).replace('$', "").replace('{', "[").replace('}', "]")
}

/// The cells of each row in one statement.
fn split_rows(statement: &str) -> Result<Vec<Vec<String>>, String> {
    let mut statement = statement.replace('½', "1/2").replace('¼', "1/4").replace('¾', "3/4");
    for (spaced, tight) in [(" /", "/"), ("/ ", "/"), ("- ", "-"), ("+ ", "+")] {
        statement = statement.replace(spaced, tight);
    }
    // A comma inside a quoted number is a decimal comma.
    let unquote = |(i, part): (usize, &str)| match part.replace(',', ".") {
        decimal if i % 2 == 1 && number(&decimal).is_some() => decimal,
        _ => part.to_owned(),
    };
    let statement: String = statement.split('"').enumerate().map(unquote).collect();
    if let Some(inside) = statement
        .split('(')
        .skip(1)
        .find_map(|rest| rest.split_once(')').filter(|(inside, _)| inside.parse::<f64>().is_ok_and(|v| v > 0.0)))
        && !statement.contains(char::is_alphabetic)
    {
        return Err(format!("'({0})' could be {0} or -{0}; leave out the brackets", inside.0));
    }
    let mut rows = Vec::new();
    for part in statement.split([']', '\n']).map(|part| part.replace(['[', '(', ')'], " ")) {
        let split = |text: &str, separators: &[char]| -> Vec<String> {
            text.split(separators).map(str::trim).filter(|cell| !cell.is_empty()).map(str::to_owned).collect()
        };
        // Semicolons or tabs between single numbers separate cells, as in a spreadsheet. Else semicolons end rows.
        let cells = split(&part.replace(',', "."), &[';', '\t']);
        if cells.len() > 1 && cells.iter().all(|cell| number(cell).is_some()) {
            rows.push(cells);
            continue;
        }
        for row in part.split(';') {
            let words = split(row, &[' ']);
            let is_decimal = |word: &String| !word.ends_with(',') && number(&word.replace(',', ".")).is_some();
            if words.len() > 1 && row.contains(',') && words.iter().all(is_decimal) {
                return Err("its commas could be decimal commas or separators; write 0.5 or 1/2".into());
            }
            rows.push(split(row, &[' ', '\t', ',', '&', '|']));
        }
    }
    Ok(rows)
}

fn number(cell: &str) -> Option<f64> {
    let value: f64 = match cell.split_once('/') {
        Some((above, below)) => above.parse::<f64>().ok()? / below.parse::<f64>().ok()?,
        None => cell.parse().ok()?,
    };
    // Adding zero turns -0 into 0.
    Some(value + 0.0).filter(|value| value.is_finite())
}

fn checked(rows: &[Row]) -> Result<Matrix, String> {
    let first = rows.first().ok_or("no row of numbers found; give one row of the matrix on each line")?;
    let width =
        rows.iter().map(|row| row.entries.len()).find(|width| SIZES.contains(width)).ok_or_else(|| {
            format!("line {}: {} entries, but a row has 4, 8, 16 or 32", first.line, first.entries.len())
        })?;
    if let Some(row) = rows.iter().find(|row| row.entries.len() != width) {
        return Err(format!("line {}: {} entries, but other rows have {width}", row.line, row.entries.len()));
    }
    if let Some(row) = rows.get(width) {
        return Err(format!("line {}: {} rows are too many for a matrix of {width} columns", row.line, rows.len()));
    }
    if let Some(row) = rows.iter().find(|row| row.entries.iter().any(|v| v.abs() > 1e9)) {
        return Err(format!("line {}: an entry is larger than the limit of 1e9", row.line));
    }
    let matrix = Matrix::from_fn(rows.len(), width, |i, j| rows[i].entries[j]);
    let unit = matrix.normalised();
    let Some(inverse) = unit.pseudo_inverse() else {
        let dependent = (0..rows.len()).find(|&i| unit.resized(i + 1, width).pseudo_inverse().is_none());
        let line = dependent.map_or(first.line, |i| rows[i].line);
        return Err(format!("line {line}: the matrix is singular: this row is zero or a combination of those above"));
    };
    let condition = unit.spectral_norm() * inverse.spectral_norm();
    if condition > MAX_CONDITION {
        return Err(format!(
            "the matrix is badly conditioned: its rows are almost dependent \
             (condition number {condition:.0}; the limit is {MAX_CONDITION})"
        ));
    }
    Ok(matrix)
}
