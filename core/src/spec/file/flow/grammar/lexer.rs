//! Cuts a flow into tokens. Only white space, and what its own language calls a comment, are dropped.

use super::literal;
use crate::Error;
use crate::spec::file::language::Language;
use crate::spec::file::token::{self, Gap, Kind, Token};
use std::collections::HashSet;

/// Longer ones come before their own beginnings. Some are here only to be refused whole.
const LONG_SYMBOLS: [&str; 38] = [
    "<<<=", ">>>=", "<<<", ">>>", "**=", "//=", "<<=", ">>=", ".*=", "./=", ".*", "./", ".^", ".'", "**", "//", "<<",
    ">>", "::", "==", "<=", ">=", "!=", "~=", "+=", "-=", "*=", "/=", "%=", "^=", "|=", "&=", ":=", "->", "&&", "||",
    "++", "--",
];

pub fn tokenize(text: &str, language: Language) -> Result<Vec<Token<'_>>, Error> {
    let constants = if language == Language::Plain { constants(text) } else { HashSet::new() };
    let mut lexer = Lexer { rest: text, language, line: 1, column: 0, gap: Gap::Space, tokens: Vec::new(), constants };
    while let Some(first) = lexer.rest.chars().next() {
        if first != '\n' && first.is_whitespace() {
            lexer.skip(first.len_utf8());
        } else if let Some(length) = lexer.comment()? {
            lexer.skip(length);
        } else {
            let (kind, length) = lexer.token(first);
            let Lexer { gap, line, column, .. } = lexer;
            lexer.tokens.push(Token { kind, text: &lexer.rest[..length], gap, line, column });
            lexer.skip(length);
            lexer.gap = if kind == Kind::LineEnd { Gap::Space } else { Gap::None };
        }
    }
    Ok(lexer.tokens)
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
    words.filter(|word| word.starts_with(|c: char| c.is_alphabetic() || c == '_'))
}

/// The names that a plain graph sets to numbers.
fn constants(text: &str) -> HashSet<&str> {
    let mut constants = HashSet::new();
    for statement in text.lines().flat_map(|line| line.split(['#', '%']).next().unwrap_or_default().split(';')) {
        let Some((target, source)) = statement.split_once('=') else { continue };
        if words(source.split("//").next().unwrap_or_default()).all(|word| constants.contains(word)) {
            constants.extend(words(target));
        }
    }
    constants
}

struct Lexer<'a> {
    rest: &'a str,
    language: Language,
    line: usize,
    column: usize,
    gap: Gap,
    tokens: Vec<Token<'a>>,
    constants: HashSet<&'a str>,
}

impl Lexer<'_> {
    fn skip(&mut self, length: usize) {
        let (skipped, rest) = self.rest.split_at(length);
        self.line += skipped.matches('\n').count();
        self.column = skipped.rfind('\n').map_or(self.column + length, |end| length - end - 1);
        self.gap = Gap::Space;
        self.rest = rest;
    }

    fn starts_line(&self) -> bool {
        self.tokens.last().is_none_or(|last| last.kind == Kind::LineEnd)
    }

    fn rest_of_line(&self) -> &str {
        self.rest.split('\n').next().unwrap_or_default()
    }

    /// The length of the comment, prompt, Markdown fence or joined line end that starts here.
    fn comment(&self) -> Result<Option<usize>, Error> {
        use Language::{C, Matlab, Plain, Python, Verilog};
        let rest = self.rest;
        let unclosed = || Error::at(self.line, "this comment is never closed");
        let to_line_end = || Some(self.rest_of_line().len());
        Ok(match (self.language, rest.as_bytes()) {
            (C | Verilog | Plain, [b'/', b'*', ..]) => Some(rest[2..].find("*/").ok_or_else(unclosed)? + 4),
            (Matlab | Plain, [b'%' | b'#', b'{', ..])
                if self.starts_line() && self.rest_of_line().trim().len() == 2 =>
            {
                Some(token::block_comment_length(rest).ok_or_else(unclosed)?)
            }
            (C | Python | Plain, [b'\\', b'\n', ..]) => Some(2),
            (Matlab | Plain, [b'.', b'.', b'.', ..]) => Some((self.rest_of_line().len() + 1).min(rest.len())),
            // A backslash carries it on to the next line.
            (C, [b'/', b'/', ..]) => {
                let mut ends = rest.match_indices('\n').map(|(end, _)| end);
                ends.find(|&end| !rest[..end].trim_end_matches(' ').ends_with('\\')).or(Some(rest.len()))
            }
            (Verilog, [b'/', b'/', ..]) | (Python | Matlab | Plain, [b'#', ..]) | (Matlab, [b'%', ..]) => to_line_end(),
            (Plain, [b'/', b'/', ..]) if !self.could_be_operator(2) => to_line_end(),
            (Plain, [b'%', ..]) if !self.could_be_operator(1) => to_line_end(),
            (_, [b'`', b'`', b'`', ..]) if self.starts_line() => to_line_end(),
            (Python | Matlab | Plain, [b'>', b'>', ..]) if self.starts_line() && self.rest_of_line().contains('=') => {
                Some(if rest.starts_with(">>>") { 3 } else { 2 })
            }
            _ => None,
        })
    }

    /// In a plain graph `//` and `%` begin comments, but `a // 2` and `a % N` must not become `a`.
    fn could_be_operator(&self, mark_length: usize) -> bool {
        let follows_value = self.tokens.last().is_some_and(|last| last.is_word() || last.is_number() || last.closes());
        let text = self.rest_of_line()[mark_length..].trim_start_matches([' ', '\t', '-']);
        let (first, after) = text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()));
        let is_constant = first.parse::<u64>().is_ok() || self.constants.contains(first);
        let is_prose = after.trim_start().starts_with(char::is_alphabetic);
        follows_value && (text.starts_with(['(', '=']) || (is_constant && !is_prose))
    }

    fn token(&self, first: char) -> (Kind, usize) {
        let rest = self.rest;
        if first == '\n' {
            (Kind::LineEnd, 1)
        } else if let Some(length) = literal::length(rest, self.language) {
            let value = literal::value(&rest[..length], self.language);
            (value.map_or(Kind::Symbol, |(value, _)| Kind::Number(value)), length)
        } else if first.is_alphabetic() || first == '_' || (first == '$' && self.language == Language::Verilog) {
            let is_last = |&(place, c): &(usize, char)| place > 0 && !c.is_alphanumeric() && c != '_';
            (Kind::Word, rest.char_indices().find(is_last).map_or(rest.len(), |(place, _)| place))
        } else if let Some(length) = self.quoted(first) {
            (Kind::Quoted, length)
        } else {
            let has_no_increment = matches!(self.language, Language::Python | Language::Plain);
            let mut symbols = LONG_SYMBOLS.iter().filter(|symbol| !(has_no_increment && ["++", "--"].contains(symbol)));
            let long = symbols.find(|symbol| rest.starts_with(**symbol));
            (Kind::Symbol, long.map_or(first.len_utf8(), |symbol| symbol.len()))
        }
    }

    fn quoted(&self, quote: char) -> Option<usize> {
        let rest = self.rest;
        let is_python = self.language == Language::Python;
        if is_python && (rest.starts_with("\"\"\"") || rest.starts_with("'''")) {
            return rest[3..].find(&rest[..3]).map(|end| end + 6);
        }
        let touches_value = self.gap == Gap::None
            && self.tokens.last().is_some_and(|last| last.kind != Kind::Symbol || last.closes() || last.is("'"));
        if quote != '"' && (quote != '\'' || (touches_value && !is_python)) {
            return None;
        }
        let has_escapes = quote == '"' || self.language != Language::Matlab;
        let mut inside = rest.char_indices().skip(1).take_while(|&(_, c)| c != '\n');
        while let Some((place, c)) = inside.next() {
            if c == quote {
                return Some(place + 1);
            } else if c == '\\' && has_escapes {
                inside.next();
            }
        }
        None
    }
}
