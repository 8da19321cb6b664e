//! Rows without brackets, as in plain text, CSV and Markdown, and the titles and headers above them.

use super::expression::{self, Spacing, split_at_spaces};
use super::scope::{FileRow, Scope};
use super::token::{self, Gap, Kind, Token};
use crate::Error;
use crate::transform::SIZES;

/// The rows on one line. Semicolons or tabs between single numbers separate cells; otherwise semicolons end rows.
pub fn rows(line: &[Token], scope: &Scope) -> Result<Vec<FileRow>, Error> {
    let number = line[0].line;
    let line = unquoted(line, scope)?;
    let with_decimal_points = joined_decimals(&line);
    let cells = spreadsheet_cells(&with_decimal_points);
    let is_single =
        |cell: &&[Token]| split_at_spaces(cell, Spacing::Plain).len() <= 1 && !cell.iter().any(is_separator);
    if cells.iter().filter(|cell| !cell.is_empty()).count() > 1 && cells.iter().all(is_single) {
        return Ok(vec![row(&cells, number, scope)?]);
    }
    let mut rows = Vec::new();
    for tokens in token::split(&line, |token| token.is(";")).into_iter().filter(|tokens| !tokens.is_empty()) {
        let merged = joined_decimals(tokens);
        let could_be_decimals = merged.len() < tokens.len() && !merged.iter().any(is_separator);
        if could_be_decimals && split_at_spaces(&merged, Spacing::Plain).len() > 1 {
            return Err(Error::at(number, "its commas could be decimal commas or separators; write 0.5 or 1/2"));
        }
        rows.push(row(&token::split(tokens, is_separator), number, scope)?);
    }
    rows.retain(|row| !row.entries.is_empty());
    Ok(rows)
}

fn is_separator(token: &Token) -> bool {
    token.is_any(&[",", "&", "|"])
}

/// What stands in quotes, in their place. A comma in a quoted number is a decimal comma.
fn unquoted<'a>(line: &[Token<'a>], scope: &Scope) -> Result<Vec<Token<'a>>, Error> {
    let mut tokens = Vec::new();
    for outer in line {
        if outer.kind != Kind::Quoted {
            tokens.push(*outer);
            continue;
        }
        let inside = token::tokenize(&outer.text[1..outer.text.len() - 1], scope.dialect)?;
        let merged = joined_decimals(&inside);
        let inside = if merged.iter().filter(|token| token.is_number()).count() == 1 { merged } else { inside };
        let placed = |(i, token): (usize, Token<'a>)| Token {
            line: outer.line,
            gap: if i == 0 { outer.gap } else { token.gap },
            ..token
        };
        tokens.extend(inside.into_iter().enumerate().map(placed));
    }
    Ok(tokens)
}

/// Reads each `0,5` as one number.
fn joined_decimals<'a>(mut tokens: &[Token<'a>]) -> Vec<Token<'a>> {
    let mut joined = Vec::new();
    while let [first, rest @ ..] = tokens {
        tokens = rest;
        if let [comma, fraction, rest @ ..] = rest
            && comma.is(",")
            && (comma.gap, fraction.gap) == (Gap::None, Gap::None)
            && first.is_number()
            && fraction.is_number()
            && let Ok(number) = format!("{}.{}", first.text, fraction.text).parse()
        {
            joined.push(Token { kind: Kind::Number(number), ..*first });
            tokens = rest;
        } else {
            joined.push(*first);
        }
    }
    joined
}

fn spreadsheet_cells<'t, 'a>(line: &'t [Token<'a>]) -> Vec<&'t [Token<'a>]> {
    match line.iter().any(|token| token.is(";")) {
        true => token::split(line, |token| token.is(";")),
        false => line.chunk_by(|_, next| next.gap != Gap::Tab).collect(),
    }
}

/// Empty cells may stand before and after a row, where a sheet is wider than the matrix.
fn row(cells: &[&[Token]], line: usize, scope: &Scope) -> Result<FileRow, Error> {
    let start = cells.iter().position(|cell| !cell.is_empty()).unwrap_or(0);
    let end = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
    let mut entries = Vec::new();
    for cell in &cells[start..end] {
        if cell.is_empty() {
            return Err(Error::at(line, "a cell is empty; write 0 if it is zero"));
        }
        for tokens in split_at_spaces(cell, Spacing::Plain) {
            entries.extend(entry(tokens, line, scope)?);
        }
    }
    Ok(FileRow { line, entries })
}

/// One number, or a part of a row such as `ones(1, 4)`.
fn entry(tokens: &[Token], line: usize, scope: &Scope) -> Result<Vec<f64>, Error> {
    let refusal = |why: &str| Error::at(line, format!("'{}' {why}", token::shown(tokens)));
    let outer: Vec<&Token> = token::outermost(tokens).map(|(_, token)| token).collect();
    let is_date = tokens.len() == 5 && tokens[1].is("/") && tokens[3].is("/");
    let has_inner_sign = outer.windows(2).any(|pair| pair[1].is_any(&["+", "-"]) && pair[0].kind != Kind::Symbol);
    match tokens {
        [open, number, _] if open.is("(") && matches!(number.kind, Kind::Number(value) if value > 0.0) => {
            Err(refusal(&format!("could be {0} or -{0}; leave out the brackets", number.text)))
        }
        _ if is_date || has_inner_sign => Err(refusal("could be a date or several entries; write one number")),
        _ => match expression::evaluate(tokens, line, scope)? {
            value if value.shape().0 == 1 => Ok(value.matrix.entries().to_vec()),
            _ => Err(refusal("is more than one row")),
        },
    }
}

/// Whether a line is prose or the names of columns. A row with a slip of the finger or unknown symbols is neither.
pub fn is_title(line: &[Token]) -> bool {
    let parts: Vec<&Token> = line.iter().filter(|token| token.kind != Kind::Symbol).collect();
    let texts: Vec<&str> = parts.iter().map(|token| token.text.trim_matches(['"', '\''])).collect();
    let is_numeric = |text: &&str| text.replace(',', ".").parse::<f64>().is_ok();
    let numbers = texts.iter().copied().filter(is_numeric).count();
    let has_run = texts.windows(4).any(|run| run.iter().all(is_numeric));
    let distinct = texts.iter().collect::<std::collections::BTreeSet<&&str>>().len();
    let repeats_itself = texts.len() >= 4 && 3 * distinct < 2 * texts.len();
    let has_call = line.windows(2).any(|pair| pair[0].is_word() && pair[1].opens() && pair[1].gap == Gap::None);
    let has_signs = line.iter().filter(|token| token.is("-") && token.gap != Gap::None).count() > 2;
    let is_one_line = line.iter().all(|token| token.line == line[0].line);
    let starts_with_operator =
        line[0].is_any(&["/", "'", ".", ".'", "^", "@", "*", "./", ".*", "#"]) && parts.len() < 3;
    let is_mostly_words = numbers < texts.len() && (numbers < 3 || 2 * numbers < texts.len());
    is_one_line && is_mostly_words && !(has_run || repeats_itself || has_call || has_signs || starts_with_operator)
}

/// Whether these are 0, 1, 2... or 1, 2, 3...
fn is_count(entries: &[f64]) -> bool {
    entries.len() > 1
        && (entries[0] == 0.0 || entries[0] == 1.0)
        && entries.windows(2).all(|pair| pair[1] == pair[0] + 1.0)
}

/// Takes off the numbers that pandas and spreadsheets put above the columns and before the rows.
/// `first_line` holds the first row.
pub fn without_labels(mut rows: Vec<FileRow>, first_line: &[Token]) -> Result<Vec<FileRow>, Error> {
    let width = rows[0].entries.len();
    let is_from_a_sheet = first_line.iter().any(|token| token.is_any(&[",", ";"]) || token.gap == Gap::Tab);
    if is_count(&rows[0].entries) && rows.len() > 1 {
        if rows.len() == width + 1 || rows[1..].iter().all(|row| row.entries.len() == width + 1) {
            rows.remove(0);
        } else if is_from_a_sheet && (rows[0].entries[0] == 0.0 || rows.len() < width) {
            let cause = "this could be a row or the numbers of the columns. \
                Delete it if it is a header, or else separate its entries with spaces";
            return Err(Error::at(rows[0].line, cause));
        }
    }
    let first_column: Vec<f64> = rows.iter().map(|row| row.entries[0]).collect();
    if is_count(&first_column) && rows.iter().all(|row| SIZES.contains(&(row.entries.len() - 1))) {
        for row in &mut rows {
            row.entries.remove(0);
        }
    }
    Ok(rows)
}
