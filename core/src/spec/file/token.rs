//! Tokens, and how a matrix file is cut into them. Only comments and white space are dropped.

use super::dialect::Dialect;
use crate::Error;
use crate::text;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Number(f64),
    Word,
    /// With its quotes.
    Quoted,
    Symbol,
    LineEnd,
}

/// The white space before a token, which separates the entries of a row.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    None,
    Space,
    Tab,
}

#[derive(Debug, Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub gap: Gap,
    pub line: usize,
    /// In bytes, from 0.
    pub column: usize,
}

impl Token<'_> {
    pub fn is(&self, text: &str) -> bool {
        self.text == text
    }

    pub fn is_any(&self, texts: &[&str]) -> bool {
        texts.contains(&self.text)
    }

    pub fn is_number(&self) -> bool {
        matches!(self.kind, Kind::Number(_))
    }

    pub fn is_word(&self) -> bool {
        self.kind == Kind::Word
    }

    pub fn opens(&self) -> bool {
        self.is_any(&["(", "[", "{"])
    }

    pub fn closes(&self) -> bool {
        self.is_any(&[")", "]", "}"])
    }

    /// How many brackets are open after it, if `depth` were before.
    pub fn depth_after(&self, depth: usize) -> usize {
        (depth + usize::from(self.opens())).saturating_sub(self.closes().into())
    }

    /// `=`, `+=` and the like, but no comparison.
    pub fn assigns(&self) -> bool {
        self.kind == Kind::Symbol && self.text.ends_with('=') && !self.is_any(&["==", "<=", ">=", "!=", "~=", ":="])
    }
}

/// The tokens that stand in no bracket, with their places. The outermost brackets are among them.
pub fn outermost<'t, 'a>(tokens: &'t [Token<'a>]) -> impl Iterator<Item = (usize, &'t Token<'a>)> {
    let mut depth = 0usize;
    tokens.iter().enumerate().filter(move |(_, token)| {
        depth = depth.saturating_sub(token.closes().into());
        let is_outermost = depth == 0;
        depth += usize::from(token.opens());
        is_outermost
    })
}

/// The pieces between those outermost tokens that `separates` picks. Pieces can be empty.
pub fn split<'t, 'a>(tokens: &'t [Token<'a>], separates: impl Fn(&Token) -> bool) -> Vec<&'t [Token<'a>]> {
    let mut pieces = Vec::new();
    let mut start = 0;
    for (place, _) in outermost(tokens).filter(|(_, token)| separates(token)) {
        pieces.push(&tokens[start..place]);
        start = place + 1;
    }
    pieces.push(&tokens[start..]);
    pieces
}

/// The tokens much as they were written, for a message.
pub fn shown(tokens: &[Token]) -> String {
    let spaced = |token: &Token| format!("{}{:.40}", if token.gap == Gap::None { "" } else { " " }, token.text);
    let text: String = tokens.iter().take(40).map(spaced).collect();
    format!("{:.40}", text.replace('\n', " ").trim())
}

/// Longer ones come before their own beginnings.
const LONG_SYMBOLS: [&str; 29] = [
    "**=", "//=", "<<=", ">>=", ".*=", "./=", ".*", "./", ".^", ".'", "**", "//", "<<", ">>", "::", "==", "<=", ">=",
    "!=", "~=", "+=", "-=", "*=", "/=", "@=", "%=", "^=", "|=", "&=",
];
pub const FRACTIONS: [(char, f64); 5] = [('½', 0.5), ('¼', 0.25), ('¾', 0.75), ('⅛', 0.125), ('⅜', 0.375)];

pub fn tokenize(text: &str, dialect: Dialect) -> Result<Vec<Token<'_>>, Error> {
    let mut lexer = Lexer { rest: text, dialect, line: 1, column: 0, gap: Gap::Space, tokens: Vec::new() };
    while let Some(first) = lexer.rest.chars().next() {
        if first != '\n' && first.is_whitespace() {
            lexer.skip(first.len_utf8(), if first == '\t' { Gap::Tab } else { Gap::Space });
        } else if let Some(length) = lexer.comment()? {
            lexer.skip(length, Gap::Space);
        } else {
            let (kind, length) = lexer.token(first);
            let Lexer { gap, line, column, .. } = lexer;
            lexer.tokens.push(Token { kind, text: &lexer.rest[..length], gap, line, column });
            lexer.skip(length, Gap::None);
            lexer.gap = if kind == Kind::LineEnd { Gap::Space } else { Gap::None };
        }
    }
    Ok(lexer.tokens)
}

struct Lexer<'a> {
    rest: &'a str,
    dialect: Dialect,
    line: usize,
    column: usize,
    gap: Gap,
    tokens: Vec<Token<'a>>,
}

impl Lexer<'_> {
    fn skip(&mut self, length: usize, gap: Gap) {
        let (skipped, rest) = self.rest.split_at(length);
        self.line += skipped.matches('\n').count();
        self.column = skipped.rfind('\n').map_or(self.column + length, |end| length - end - 1);
        self.gap = self.gap.max(gap);
        self.rest = rest;
    }

    fn starts_line(&self) -> bool {
        self.tokens.last().is_none_or(|last| last.line < self.line)
    }

    /// The token that this one touches.
    fn touched(&self) -> Option<&Token<'_>> {
        self.tokens.last().filter(|_| self.gap == Gap::None)
    }

    fn line_length(&self) -> usize {
        self.rest.find('\n').unwrap_or(self.rest.len())
    }

    /// The length of the comment, prompt or joined line end that starts here.
    fn comment(&self) -> Result<Option<usize>, Error> {
        let rest = self.rest;
        let unclosed = || Error::at(self.line, "this comment is never closed");
        if let Some(comment) = rest.strip_prefix("/*") {
            return comment.find("*/").map(|end| Some(end + 4)).ok_or_else(unclosed);
        }
        if self.starts_line() && rest.starts_with(['%', '#']) && rest[1..self.line_length()].trim() == "{" {
            return block_comment_length(rest).map(Some).ok_or_else(unclosed);
        }
        if self.starts_line() && rest.starts_with(">>") {
            return Ok(Some(if rest.starts_with(">>>") { 3 } else { 2 }));
        }
        if rest.starts_with("\\\n") {
            return Ok(Some(2));
        }
        // NumPy prints "..." for the entries that it leaves out, and those must be missed.
        if rest.starts_with("...") && !rest[3..].trim_start_matches(' ').starts_with([',', ']']) {
            return Ok(Some((self.line_length() + 1).min(rest.len())));
        }
        Ok(self.starts_line_comment().then(|| self.line_length()))
    }

    fn starts_line_comment(&self) -> bool {
        let rest = self.rest;
        let follows_number = self.touched().is_some_and(Token::is_number);
        let is_programming = matches!(self.dialect, Dialect::Python | Dialect::C) && !self.starts_line();
        match rest.as_bytes() {
            [b'#', ..] if self.dialect == Dialect::C && self.starts_line() => !is_directive(&rest[1..]),
            [b'#', ..] => !text::is_spreadsheet_error(rest),
            // A percentage, and a fraction in Julia.
            [b'%'] | [b'%', b'\n' | b',' | b';' | b'\t' | b'"', ..] | [b'/', b'/', b'0'..=b'9', ..]
                if follows_number =>
            {
                false
            }
            [b'%', ..] => !is_programming,
            [b'/', b'/', ..] => !is_programming || self.dialect == Dialect::C,
            _ => rest.starts_with("```"),
        }
    }

    fn token(&self, first: char) -> (Kind, usize) {
        let rest = self.rest;
        if first == '\n' {
            (Kind::LineEnd, 1)
        } else if let Some(number) = self.number() {
            number
        } else if let Some(&(_, value)) = FRACTIONS.iter().find(|(fraction, _)| *fraction == first) {
            (Kind::Number(value), first.len_utf8())
        } else if first.is_alphabetic() || first == '_' {
            (Kind::Word, rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len()))
        } else if let Some(length) = self.quoted(first) {
            (Kind::Quoted, length)
        } else {
            let long = LONG_SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol));
            (Kind::Symbol, long.map_or(first.len_utf8(), |symbol| symbol.len()))
        }
    }

    fn number(&self) -> Option<(Kind, usize)> {
        let rest = self.rest;
        let digits_end = |start: usize| start + rest[start..].bytes().take_while(u8::is_ascii_digit).count();
        let mut end = digits_end(0);
        let is_operator = self.dialect == Dialect::Matlab && rest[end..].starts_with(".^");
        if rest[end..].starts_with('.') && !rest[end..].starts_with("...") && !is_operator {
            end = digits_end(end + 1);
        }
        if rest[end..].starts_with(['e', 'E']) {
            let exponent = end + 1 + usize::from(rest[end + 1..].starts_with(['+', '-']));
            if digits_end(exponent) > exponent {
                end = digits_end(exponent);
            }
        }
        let value: f64 = rest[..end].parse().ok()?;
        let is_whole = digits_end(0) == end;
        let is_octal = self.dialect == Dialect::C && is_whole && rest.starts_with('0') && value >= 8.0;
        let suffixes: &[char] = match self.dialect {
            Dialect::C => &['f', 'F', 'l', 'L', 'u', 'U'],
            Dialect::Lists | Dialect::Matlab if !is_whole => &['f', 'F'],
            _ => &[],
        };
        let length = rest.len() - rest[end..].trim_start_matches(suffixes).len();
        Some((if is_octal { Kind::Symbol } else { Kind::Number(value) }, length))
    }

    fn quoted(&self, quote: char) -> Option<usize> {
        let rest = self.rest;
        if self.dialect == Dialect::Python && (rest.starts_with("\"\"\"") || rest.starts_with("'''")) {
            return rest[3..].find(&rest[..3]).map(|end| end + 6);
        }
        let follows_value =
            self.touched().is_some_and(|last| last.kind != Kind::Symbol || last.closes() || last.is("'"));
        let transposes = self.dialect == Dialect::Latex || (follows_value && self.dialect != Dialect::Python);
        if quote != '"' && (quote != '\'' || transposes) {
            return None;
        }
        rest[1..].find([quote, '\n']).filter(|&end| rest[1 + end..].starts_with(quote)).map(|end| end + 2)
    }
}

fn is_directive(after_hash: &str) -> bool {
    after_hash.trim_start_matches([' ', '\t']).starts_with(|c: char| c.is_ascii_lowercase())
}

/// MATLAB's `%{` and `%}` stand on lines of their own, and nest.
pub fn block_comment_length(text: &str) -> Option<usize> {
    let mut depth = 0;
    let mut length = 0;
    for line in text.split_inclusive('\n') {
        match line.trim() {
            "%{" | "#{" => depth += 1,
            "%}" | "#}" if depth == 1 => return Some(length + line.trim_end().len()),
            "%}" | "#}" => depth -= 1,
            _ => {}
        }
        length += line.len();
    }
    None
}
