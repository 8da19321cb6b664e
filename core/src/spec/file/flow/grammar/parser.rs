//! Walks over tokens, and holds the rules for statements that the languages share.

use crate::Error;
use crate::spec::file::flow::syntax::PLUGIN_ADVICE;
use crate::spec::file::flow::syntax::{Action, Expression, Form, Function, Program, Statement, TypeName};
use crate::spec::file::functions::MODULES;
use crate::spec::file::language::Language;
use crate::spec::file::token::{self, Gap, Kind, Token};
use std::collections::HashMap;

/// Enough for 32 points at 16 additions a point, each with a shift on a line of its own, and with indices.
pub const MAX_TOKENS: usize = 50_000;
const MAX_NESTING: usize = 32;

const CONDITIONS: [&str; 10] = ["?", "if", "==", "!=", "~=", "<", ">", ">=", "&&", "||"];
const CONTROL: [&str; 15] = [
    "for", "parfor", "while", "do", "if", "else", "elif", "elseif", "switch", "case", "generate", "goto", "try",
    "with", "match",
];
/// These only show or check their arguments.
const ONLOOKERS: [&str; 6] = ["print", "printf", "fprintf", "disp", "display", "assert"];

pub struct Parser<'t, 'a> {
    pub language: Language,
    pub rest: &'t [Token<'a>],
    /// Of the last token that was taken.
    pub line: usize,
    depth: usize,
    /// Whether white space can end a value here, as it does in MATLAB's square brackets.
    pub is_in_row: bool,
    /// C's `typedef`s.
    pub types: HashMap<&'a str, TypeName<'a>>,
}

pub fn too_long(line: usize) -> Error {
    Error::at(line, format!("the graph is longer than the limit of {MAX_TOKENS} names, numbers and signs"))
}

/// In a plain graph, a line goes on if an operator stands at its end or at the start of the next.
fn goes_on(before: Option<&Token>, after: &[Token], is_in_list: bool) -> bool {
    const OPERATORS: [&str; 8] = ["+", "-", "*", "/", "<<", ">>", "<<<", ">>>"];
    let waits = before.is_some_and(|last| last.assigns() || last.is_any(&OPERATORS) || last.is(","));
    // In a list, `-a` begins an entry.
    waits || matches!(after, [sign, next, ..] if sign.is_any(&OPERATORS) && !(is_in_list && next.gap == Gap::None))
}

/// Without the line ends that end neither a statement nor a row.
pub fn joined_lines<'a>(tokens: &[Token<'a>], language: Language) -> Vec<Token<'a>> {
    let mut joined: Vec<Token> = Vec::new();
    let mut open: Vec<&str> = Vec::new();
    for (place, token) in tokens.iter().enumerate() {
        if token.opens() {
            open.push(token.text);
        } else if token.closes() {
            open.pop();
        }
        let may_end_row = open.last().is_none_or(|&bracket| bracket == "[" && language != Language::Python);
        let is_joined =
            || language == Language::Plain && goes_on(joined.last(), &tokens[place + 1..], !open.is_empty());
        if token.kind != Kind::LineEnd || (may_end_row && !is_joined()) {
            joined.push(*token);
        }
    }
    joined
}

impl<'t, 'a> Parser<'t, 'a> {
    pub fn new(tokens: &'t [Token<'a>], language: Language) -> Result<Parser<'t, 'a>, Error> {
        if let Some(token) = tokens.iter().filter(|token| token.kind != Kind::LineEnd).nth(MAX_TOKENS) {
            return Err(too_long(token.line));
        }
        Ok(Parser { language, rest: tokens, line: 1, depth: 0, is_in_row: false, types: HashMap::new() })
    }

    pub fn next_line(&self) -> usize {
        self.rest.first().map_or(self.line, |next| next.line)
    }

    /// A error at the next token.
    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error::at(self.next_line(), cause)
    }

    /// The text of the token so many places ahead, or nothing at the end.
    pub fn ahead(&self, places: usize) -> &'a str {
        self.rest.get(places).map_or("", |token| token.text)
    }

    pub fn is_word_ahead(&self, places: usize) -> bool {
        self.rest.get(places).is_some_and(Token::is_word)
    }

    pub fn is_at(&self, texts: &[&str]) -> bool {
        texts.contains(&self.ahead(0))
    }

    pub fn advance(&mut self, count: usize) {
        let (taken, rest) = self.rest.split_at(count.min(self.rest.len()));
        self.line = taken.last().map_or(self.line, |last| last.line);
        self.rest = rest;
    }

    pub fn take(&mut self, text: &str) -> bool {
        let is_there = self.ahead(0) == text;
        self.advance(is_there.into());
        is_there
    }

    pub fn take_all(&mut self, texts: &[&str]) {
        while self.is_at(texts) {
            self.advance(1);
        }
    }

    pub fn expect(&mut self, text: &str) -> Result<(), Error> {
        let is_on_this_line = self.rest.first().is_some_and(|next| next.line == self.line && !next.is("\n"));
        match self.take(text) {
            true => Ok(()),
            false if is_on_this_line || self.explanation().is_some() => Err(self.unexpected()),
            false => Err(Error::at(self.line, format!("'{text}' is missing at the end of this line"))),
        }
    }

    pub fn word(&mut self) -> Result<&'a str, Error> {
        let word = self.rest.first().filter(|next| next.is_word()).ok_or_else(|| self.unexpected())?;
        self.advance(1);
        Ok(word.text)
    }

    /// Takes a pair of brackets, and returns what stands between them.
    pub fn bracketed(&mut self) -> Result<&'t [Token<'a>], Error> {
        let closing = token::outermost(self.rest).nth(1).filter(|(_, close)| close.closes());
        let (end, _) = closing.ok_or_else(|| self.error(format!("this '{}' is never closed", self.ahead(0))))?;
        let inside = &self.rest[1..end];
        self.advance(end + 1);
        Ok(inside)
    }

    /// Runs `parse` one level deeper, where white space ends no value.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T, Error>) -> Result<T, Error> {
        if self.depth == MAX_NESTING {
            return Err(self.error(format!("it is nested deeper than the limit of {MAX_NESTING} levels")));
        }
        let was_in_row = std::mem::replace(&mut self.is_in_row, false);
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        self.is_in_row = was_in_row;
        parsed
    }

    /// The rest of the statement or of its line, for a message.
    pub fn shown(&self) -> String {
        let line = self.next_line();
        let length = self.rest.iter().take_while(|token| token.line == line && !token.is_any(&[";", "\n"])).count();
        token::shown(&self.rest[..length.max(1).min(self.rest.len())])
    }

    fn explanation(&self) -> Option<&'static str> {
        Some(match (self.ahead(0), self.language) {
            (word, _) if CONDITIONS.contains(&word) => "a graph has no condition",
            ("for", _) => "a graph has no loop",
            ("*" | "->", Language::C) => {
                "a graph follows no pointer; give each entry a fixed index, such as in[2*step]"
            }
            ("//" | "%", Language::Plain) => {
                "it could be a comment or a division. Begin a comment with #, or name a file of Python .py"
            }
            ("<<" | ">>", Language::Matlab) => "MATLAB has no such shift; write bitshift(a, -1) or a/2",
            ("%" | "&" | "|" | "^" | "~" | "!" | "++" | "--" | "@", _) => "a graph only adds, subtracts and scales",
            (":", Language::Matlab | Language::Python) => "a graph has no ranges; name each entry",
            _ => return None,
        })
    }

    pub fn unexpected(&self) -> Error {
        let Some(next) = self.rest.first().filter(|next| !next.is("\n")) else {
            return self.error("the statement ends too early");
        };
        if next.kind == Kind::Symbol && next.text.starts_with(|c: char| c.is_ascii_digit()) {
            return self
                .error(format!("'{:.40}' is no sure number in {}; write it in decimal", next.text, self.language));
        }
        let explanation = self.explanation().map_or(format!(" in {}", self.language), |why| format!(": {why}"));
        let is_control = next.is("for") || next.is_any(&CONDITIONS);
        let advice = if is_control { format!(". {PLUGIN_ADVICE}") } else { String::new() };
        self.error(format!("'{}' is not understood here{explanation}{advice}", self.shown()))
    }

    /// Whether the statement begins with one of these words, and not with a wire of that name.
    pub fn is_at_keyword(&self, words: &[&str]) -> bool {
        self.is_at(words) && !self.rest.get(1).is_some_and(Token::assigns)
    }

    pub fn refuse_control(&self) -> Result<(), Error> {
        if self.is_at_keyword(&CONTROL) {
            let advice = "Keep the statements of one 1-D pass, and write out any loop within it";
            return Err(self.error(format!("a graph has no '{}'. {advice}. {PLUGIN_ADVICE}", self.ahead(0))));
        }
        Ok(())
    }

    /// Passes over a statement such as `disp(y)`, if one is next and nothing in it can change a value.
    pub fn skips_onlooker(&mut self) -> Result<bool, Error> {
        let is_bare_assert = self.language == Language::Python && self.is_at_keyword(&["assert"]);
        let is_call = self.is_at(&ONLOOKERS) && self.ahead(1) == "(";
        if !is_bare_assert && !is_call {
            return Ok(false);
        }
        let line = self.next_line();
        self.advance(1);
        let inside = if is_bare_assert { self.rest_of_statement() } else { self.bracketed()? };
        let changes = |token: &Token| {
            token.is_any(&["++", "--", ":=", "eval", "exec"]) || (token.assigns() && self.language != Language::Python)
        };
        let calls_method =
            |run: &[Token]| run[1].is(".") && run[3].is("(") && run[0].kind != Kind::Quoted && !run[0].is_any(&MODULES);
        if inside.iter().any(changes) || inside.windows(4).any(calls_method) {
            return Err(Error::at(line, "this statement may change a value as it shows it; delete it"));
        }
        Ok(true)
    }

    /// Takes all up to the next semicolon or line end.
    pub fn rest_of_statement(&mut self) -> &'t [Token<'a>] {
        let rest = self.rest;
        let end =
            token::outermost(rest).find(|(_, token)| token.is_any(&[";", "\n"])).map_or(rest.len(), |(end, _)| end);
        self.advance(end);
        &rest[..end]
    }

    /// `a = b`, `a += b` or `a = b = c`. `side` reads each side.
    pub fn assignment(&mut self, side: fn(&mut Self) -> Result<Expression<'a>, Error>) -> Result<Statement<'a>, Error> {
        let (line, start) = (self.next_line(), self.rest);
        let mut targets = vec![side(self)?];
        let operator = self.ahead(0).strip_suffix('=').and_then(|sign| self.operator(sign));
        if operator.is_none() && !self.is_at(&["="]) {
            if self.explanation().is_some() {
                return Err(self.unexpected());
            }
            self.rest = start;
            return Err(self.error(format!("'{}' is not of the form 'name = a + b' or 'name += a/2'", self.shown())));
        }
        self.advance(1);
        let mut source = side(self)?;
        while operator.is_none() && self.take("=") {
            targets.push(std::mem::replace(&mut source, side(self)?));
        }
        Ok(Statement { line, action: Action::Assign { targets, operator, source } })
    }

    /// One value, or several with commas between them, as Python has them.
    pub fn tuple(&mut self) -> Result<Expression<'a>, Error> {
        let first = self.expression()?;
        if !self.is_at(&[","]) {
            return Ok(first);
        }
        let line = first.line;
        let mut entries = vec![first];
        while self.take(",") && !self.is_at(&["", "\n", ";", ")", "="]) {
            entries.push(self.expression()?);
        }
        Ok(Expression { line, form: Form::List(vec![entries]) })
    }

    /// After the word `return`.
    pub fn returned(&mut self, value: fn(&mut Self) -> Result<Expression<'a>, Error>) -> Result<Statement<'a>, Error> {
        let line = self.line;
        let value = if self.is_at(&["", "\n", ";"]) { None } else { Some(value(self)?) };
        Ok(Statement { line, action: Action::Return(value) })
    }

    /// A statement ends with the text, or before one of these.
    pub fn end_statement(&mut self, ends: &[&str]) -> Result<(), Error> {
        if self.rest.is_empty() || self.is_at(ends) { Ok(()) } else { Err(self.unexpected()) }
    }
}

impl Program<'_> {
    /// `line` is where a function begins.
    pub fn check_has_no_function(&self, line: usize) -> Result<(), Error> {
        match &self.function {
            Some(Function { line: first, .. }) => Err(second_function(line, *first)),
            None => Ok(()),
        }
    }
}

pub fn second_function(line: usize, first: usize) -> Error {
    let cause = format!("a second function begins here, after that of line {first}; keep only the forward transform");
    Error::at(line, cause)
}
