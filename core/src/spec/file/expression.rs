//! The grammar of expressions, evaluated as it is read.
//!
//! ```text
//! sum     = product {("+" | "-") product}
//! product = signed {("*" | "/" | "@" | ".*" | "./") signed}
//! signed  = ("+" | "-" | "√" | cast) signed | postfix
//! postfix = primary {"'" | "." method | indices | ("^" | "**" | ".^") exponent}
//! primary = number | name | name "(" arguments ")" | "(" sum ")" | "[" rows "]" | "{" rows "}"
//! ```

use super::dialect::Dialect;
use super::functions::{self, MODULES};
use super::index::{self, Index};
use super::integers;
use super::scope::{FileRow, Scope};
use super::token::{self, Gap, Kind, Token};
use super::value::{self, Form, Value};
use crate::Error;

const MAX_NESTING: usize = 32;

/// How the entries of a row without commas are told apart.
#[derive(Clone, Copy, PartialEq)]
pub enum Spacing {
    /// `1 -1` is two entries and `1 - 1` is one.
    Matlab,
    /// Both are two entries, as in text that was copied from a PDF.
    Plain,
}

/// Cuts at the white space that stands between two values.
pub fn split_at_spaces<'t, 'a>(tokens: &'t [Token<'a>], spacing: Spacing) -> Vec<&'t [Token<'a>]> {
    let mut starts = vec![0];
    for (place, token) in token::outermost(tokens).filter(|(place, token)| *place > 0 && token.gap != Gap::None) {
        let before = &tokens[place - 1];
        let ends_value = before.kind != Kind::Symbol || before.closes() || before.is_any(&["'", ".'"]);
        let is_sign = spacing == Spacing::Plain || tokens.get(place + 1).is_some_and(|next| next.gap == Gap::None);
        let starts_value = match token.text {
            "+" | "-" => is_sign,
            _ => token.kind != Kind::Symbol || token.opens() || token.is_any(&["√", "#"]),
        };
        if ends_value && starts_value {
            starts.push(place);
        }
    }
    starts.push(tokens.len());
    starts.windows(2).map(|ends| &tokens[ends[0]..ends[1]]).filter(|piece| !piece.is_empty()).collect()
}

fn too_deep(line: usize) -> Error {
    Error::at(line, format!("it is nested deeper than the limit of {MAX_NESTING} levels"))
}

/// The value of all these tokens together. `line` is named if there are none.
pub fn evaluate(tokens: &[Token], line: usize, scope: &Scope) -> Result<Value, Error> {
    // Each level reads all within it again, so the parser would take long to find this.
    let mut depth = 0usize;
    for token in tokens {
        depth = token.depth_after(depth);
        if depth > MAX_NESTING {
            return Err(too_deep(token.line));
        }
    }
    Parser { rest: tokens, line, depth: 0, has_integer_type: false, scope }.whole(tokens)
}

/// The indices in brackets that follow the name in an assignment. `T[1][2]` is read as `T[1, 2]`.
pub fn indices(tokens: &[Token], line: usize, scope: &Scope) -> Result<Vec<Index>, Error> {
    let mut parser = Parser { rest: tokens, line, depth: 0, has_integer_type: false, scope };
    let mut indices = Vec::new();
    while let Some(next) = parser.rest.first() {
        if !next.opens() || !matches!(indices[..], [] | [Index::One(_)]) {
            return Err(parser.unexpected());
        }
        indices.extend(parser.indices()?);
    }
    Ok(indices)
}

struct Parser<'t, 'a> {
    rest: &'t [Token<'a>],
    /// Of the last token that was taken.
    line: usize,
    depth: usize,
    /// Whether every step here must give whole numbers.
    has_integer_type: bool,
    scope: &'t Scope,
}

impl<'t, 'a> Parser<'t, 'a> {
    fn error(&self, cause: impl Into<String>) -> Error {
        Error::at(self.line, cause)
    }

    fn checked(&self, result: Result<Value, Error>) -> Result<Value, Error> {
        result.and_then(|value| self.scope.spend(value)).map_err(|error| self.error(error.cause))
    }

    fn unexpected(&self) -> Error {
        match self.rest.first() {
            Some(token) => Error::at(token.line, format!("'{}' is not understood here", token::shown(self.rest))),
            None => self.error("a value is missing"),
        }
    }

    fn peek(&mut self) -> Option<&'t Token<'a>> {
        while self.rest.first().is_some_and(|token| token.kind == Kind::LineEnd) {
            self.rest = &self.rest[1..];
        }
        self.rest.first()
    }

    fn take_if(&mut self, wanted: impl Fn(&Token) -> bool) -> Option<&'t Token<'a>> {
        let token = self.peek().filter(|token| wanted(token))?;
        self.line = token.line;
        self.rest = &self.rest[1..];
        Some(token)
    }

    fn take(&mut self, texts: &[&str]) -> Option<&'a str> {
        self.take_if(|token| token.is_any(texts)).map(|token| token.text)
    }

    /// A parser for tokens that stand one level deeper.
    fn inner<'i>(&self, tokens: &'i [Token<'a>]) -> Result<Parser<'i, 'a>, Error>
    where
        't: 'i,
    {
        if self.depth == MAX_NESTING {
            return Err(too_deep(self.line));
        }
        let has_integer_type = integers::are_among(tokens, self.scope);
        Ok(Parser { rest: tokens, line: self.line, depth: self.depth + 1, has_integer_type, scope: self.scope })
    }

    fn whole(&self, tokens: &[Token<'a>]) -> Result<Value, Error> {
        let mut parser = self.inner(tokens)?;
        let mut value = parser.sum()?;
        if let Some(operator) = parser.take(&["<<"]) {
            value = parser.operate(&value, operator, Parser::sum)?;
        }
        if parser.peek().is_some() {
            return Err(parser.unexpected());
        }
        if !value.matrix.entries().iter().all(|entry| entry.is_finite()) {
            return Err(parser.error(format!("'{}' is not a finite number", token::shown(tokens))));
        }
        Ok(value)
    }

    fn operate(
        &mut self,
        left: &Value,
        operator: &str,
        right: fn(&mut Self) -> Result<Value, Error>,
    ) -> Result<Value, Error> {
        let right = right(self)?;
        let result = self.checked(value::operate(left, operator, &right, self.scope.dialect))?;
        let is_array = !result.is_scalar();
        integers::checked(result, self.has_integer_type && is_array, self.line)
    }

    fn sum(&mut self) -> Result<Value, Error> {
        let mut sum = self.product()?;
        while let Some(operator) = self.take(&["+", "-"]) {
            sum = self.operate(&sum, operator, Parser::product)?;
        }
        Ok(sum)
    }

    fn product(&mut self) -> Result<Value, Error> {
        let mut product = self.signed()?;
        let mut has_divided = false;
        loop {
            let operator = match self.take(&["*", "/", "@", ".*", "./", "×", "·"]) {
                Some("×" | "·") => "*",
                Some(operator) => operator,
                None if !self.is_factor_next() => return Ok(product),
                None if has_divided && !self.rest[0].is("[") => {
                    return Err(self.error("a/bc could be (a/b)c or a/(bc); add brackets"));
                }
                None => "*",
            };
            has_divided = operator == "/";
            product = self.operate(&product, operator, Parser::signed)?;
        }
    }

    /// In a formula, factors stand side by side.
    fn is_factor_next(&mut self) -> bool {
        let is_formula = self.scope.dialect == Dialect::Latex;
        self.peek().is_some_and(|next| next.is("√") || (is_formula && (next.is_word() || next.opens())))
    }

    fn signed(&mut self) -> Result<Value, Error> {
        self.prefixed(Parser::postfix)
    }

    fn exponent(&mut self) -> Result<Value, Error> {
        self.prefixed(Parser::primary)
    }

    fn prefixed(&mut self, operand: fn(&mut Self) -> Result<Value, Error>) -> Result<Value, Error> {
        let mut prefixes = Vec::new();
        while let Some(prefix) = self.take(&["+", "-", "√"]).or_else(|| self.cast()) {
            prefixes.push(prefix);
        }
        if prefixes.len() > 2 || prefixes == ["-", "-"] {
            return Err(self.error(format!("'{:.40}' is not understood before a value", prefixes.concat())));
        }
        let mut value = operand(self)?;
        for prefix in prefixes.into_iter().rev() {
            value = match prefix {
                "+" => value,
                "-" if value.form == Form::Integer => Value { form: value.form, ..value.map(|entry| -entry) },
                "-" => value.map(|entry| -entry),
                "√" => value.map(f64::sqrt),
                to_type => self.checked(functions::converted(&value, to_type))?,
            };
        }
        Ok(value)
    }

    /// C's `(float)`.
    fn cast(&mut self) -> Option<&'a str> {
        let [open, name, close, rest @ ..] = self.rest else { return None };
        if !open.is("(") || !functions::is_type(name.text) || !close.is(")") {
            return None;
        }
        self.rest = rest;
        Some(name.text)
    }

    fn postfix(&mut self) -> Result<Value, Error> {
        let is_nested = self.scope.dialect.has_nested_rows();
        let can_call = self.scope.dialect != Dialect::Latex && self.peek().is_some_and(Token::is_word);
        let mut value = self.primary()?;
        let mut has_power = false;
        loop {
            value = if self.take(&["'", ".'", "ᵀ"]).is_some() {
                self.checked(Ok(value.transposed()))?
            } else if let Some(operator) = self.take(&["^", "**", ".^"]) {
                if std::mem::replace(&mut has_power, true) {
                    return Err(self.error("languages read a^b^c differently; add brackets"));
                }
                self.operate(&value, operator, Parser::exponent)?
            } else if self.take(&["."]).is_some() {
                self.method(value)?
            } else if self.peek().is_some_and(|next| if is_nested { next.is("[") } else { can_call && next.is("(") }) {
                let indices = self.indices()?;
                self.checked(index::read(&value, &indices, is_nested))?
            } else {
                return Ok(value);
            };
        }
    }

    fn method(&mut self, value: Value) -> Result<Value, Error> {
        let name = self.take_if(|token| token.is_word()).ok_or_else(|| self.unexpected())?.text;
        match name {
            "T" => self.checked(Ok(value.transposed())),
            "astype" => {
                let inside = self.bracketed()?;
                self.checked(functions::converted(&value, type_name(inside)))
            }
            _ => self.call(name, vec![value]),
        }
    }

    fn primary(&mut self) -> Result<Value, Error> {
        let is_nested = self.scope.dialect.has_nested_rows();
        let Some(token) = self.peek() else { return Err(self.unexpected()) };
        if token.opens() {
            let inside = self.bracketed()?;
            let is_tuple = is_nested && token::split(inside, |token| token.is(",")).len() > 1;
            let inner = Parser { line: token.line, ..*self };
            return if token.is("(") && !is_tuple { inner.whole(inside) } else { inner.inner(inside)?.literal() };
        }
        self.take_if(|token| token.is_word() || token.is_number()).ok_or_else(|| self.unexpected())?;
        if let Kind::Number(number) = token.kind {
            let is_integer = token.text.bytes().all(|byte| byte.is_ascii_digit() || b"uUlL".contains(&byte));
            return self.checked(Ok(Value::scalar(if is_integer { Form::Integer } else { Form::Real }, number)));
        }
        if let Some(variable) = self.scope.get(token.text) {
            // A function of the file's own, without parameters, stands for its result.
            if let [open, close, rest @ ..] = self.rest
                && open.is("(")
                && close.is(")")
            {
                self.rest = rest;
            }
            return self.checked(Ok(variable.value.clone()?));
        }
        let mut name = token.text;
        if MODULES.contains(&name) && self.take(&[".", "::"]).is_some() {
            name = self.take_if(|token| token.is_word()).ok_or_else(|| self.unexpected())?.text;
        }
        match functions::constant(name) {
            Some(constant) => Ok(Value::scalar(Form::Real, constant)),
            None if self.peek().is_some_and(|next| next.is("(")) => self.call(name, Vec::new()),
            None => Err(self.error(format!("'{name:.40}' is not a number, and the file gives it no value"))),
        }
    }

    /// Takes a pair of brackets, and returns what stands between them.
    fn bracketed(&mut self) -> Result<&'t [Token<'a>], Error> {
        let open = self.peek().filter(|token| token.opens()).ok_or_else(|| self.unexpected())?;
        let closing = token::outermost(self.rest).nth(1);
        let closing =
            closing.filter(|(_, close)| ["()", "[]", "{}"].contains(&[open.text, close.text].concat().as_str()));
        let (end, close) =
            closing.ok_or_else(|| Error::at(open.line, format!("this '{}' is never closed", open.text)))?;
        let inside = &self.rest[1..end];
        self.rest = &self.rest[end + 1..];
        self.line = close.line;
        Ok(inside)
    }

    fn call(&mut self, name: &str, mut arguments: Vec<Value>) -> Result<Value, Error> {
        let mut to_type = None;
        for argument in pieces(self.bracketed()?, ",") {
            match argument {
                [key, equals, given @ ..] if key.is("dtype") && equals.is("=") => to_type = Some(type_name(given)),
                _ if !arguments.is_empty() && functions::is_type(type_name(argument)) => {
                    to_type = Some(type_name(argument))
                }
                _ => arguments.push(self.whole(argument)?),
            }
        }
        let result = self.checked(functions::call(name, &arguments, self.scope.dialect))?;
        match to_type {
            Some(to_type) => self.checked(functions::converted(&result, to_type)),
            None => Ok(result),
        }
    }

    fn indices(&mut self) -> Result<Vec<Index>, Error> {
        pieces(self.bracketed()?, ",").into_iter().map(|tokens| self.index(tokens)).collect()
    }

    fn index(&self, tokens: &[Token<'a>]) -> Result<Index, Error> {
        let first = usize::from(!self.scope.dialect.has_nested_rows());
        let count = |value: &Value| value.count().map_err(|error| self.error(error.cause));
        let place = |value: &Value| count(value)?.checked_sub(first).ok_or_else(|| self.error("indices start at 1"));
        match token::split(tokens, |token| token.is(":"))[..] {
            [start, end] => {
                let start = if start.is_empty() { 0 } else { place(&self.whole(start)?)? };
                let is_open = end.iter().all(|token| token.is("end"));
                Ok(Index::Range(start, if is_open { None } else { Some(count(&self.whole(end)?)?) }))
            }
            _ => {
                let value = self.whole(tokens)?;
                let places = value.matrix.entries().iter().map(|&entry| place(&Value::scalar(Form::Real, entry)));
                let places = places.collect::<Result<Vec<usize>, Error>>()?;
                Ok(if value.is_scalar() { Index::One(places[0]) } else { Index::Several(places) })
            }
        }
    }

    /// All that is left, which stood in brackets, as an array.
    fn literal(&self) -> Result<Value, Error> {
        let is_nested = self.scope.dialect.has_nested_rows();
        let ends_row = |token: &Token| !is_nested && (token.is(";") || token.kind == Kind::LineEnd);
        let mut parts: Vec<(usize, Value)> = Vec::new();
        for row in token::split(self.rest, ends_row).into_iter().filter(|row| !row.is_empty()) {
            let row: Vec<Token> =
                row.iter().copied().filter(|token| !is_nested || token.kind != Kind::LineEnd).collect();
            let cells = self.cells(&row)?;
            let values = cells.iter().map(|cell| self.whole(cell)).collect::<Result<Vec<Value>, Error>>()?;
            let are_rows = match is_nested {
                true => values.iter().all(|value| !value.is_scalar()),
                false => {
                    cells.iter().all(|cell| cell[0].is_any(&["[", "{"])) && !self.rest.iter().any(|token| token.is(";"))
                }
            };
            if are_rows {
                parts.extend(cells.iter().map(|cell| cell[0].line).zip(values));
            } else if is_nested && !values.iter().all(Value::is_scalar) {
                return Err(Error::at(row[0].line, "numbers and rows stand in one list"));
            } else {
                let joined = value::joined(&values, if is_nested { Form::List } else { Form::Table });
                let joined = joined.map_err(|error| error.on_line(row[0].line))?;
                if is_nested {
                    return self.checked(Ok(joined));
                }
                parts.push((row[0].line, joined));
            }
        }
        self.stacked(parts, if is_nested { Form::ListOfRows } else { Form::Table })
    }

    fn cells<'r>(&self, row: &'r [Token<'a>]) -> Result<Vec<&'r [Token<'a>]>, Error> {
        let mut cells = token::split(row, |token| token.is(","));
        let has_commas = cells.len() > 1;
        cells.pop_if(|last| last.is_empty());
        if cells.iter().any(|cell| cell.is_empty()) {
            return Err(Error::at(row[0].line, "an entry is empty; write 0 if it is zero"));
        }
        let splits_at_spaces = match self.scope.dialect {
            Dialect::Matlab => true,
            Dialect::Python | Dialect::Lists => !has_commas,
            Dialect::C | Dialect::Latex => false,
        };
        Ok(if splits_at_spaces {
            cells.into_iter().flat_map(|cell| split_at_spaces(cell, Spacing::Matlab)).collect()
        } else {
            cells
        })
    }

    /// Also notes the rows with their lines.
    fn stacked(&self, parts: Vec<(usize, Value)>, form: Form) -> Result<Value, Error> {
        let mut rows: Vec<FileRow> = Vec::new();
        for (line, part) in &parts {
            rows.extend(part.matrix.rows().map(|entries| FileRow { line: *line, entries: entries.to_vec() }));
        }
        super::rows::check_widths(&rows)?;
        let parts: Vec<Value> = parts.into_iter().map(|(_, part)| part).collect();
        let value = self.checked(value::stacked(&parts, form))?;
        self.scope.literals.borrow_mut().push(rows);
        Ok(value)
    }
}

/// The pieces between the separators, without line ends around them and without empty ones.
fn pieces<'t, 'a>(tokens: &'t [Token<'a>], separator: &str) -> Vec<&'t [Token<'a>]> {
    let trimmed = |piece: &'t [Token<'a>]| {
        let is_content = |token: &Token| token.kind != Kind::LineEnd;
        Some(&piece[piece.iter().position(is_content)?..=piece.iter().rposition(is_content)?])
    };
    token::split(tokens, |token| token.is(separator)).into_iter().filter_map(trimmed).collect()
}

/// `float32`, of `np.float32` or `"float32"`.
fn type_name<'a>(tokens: &[Token<'a>]) -> &'a str {
    tokens.last().map_or("", |last| last.text.trim_matches(['"', '\'']))
}
