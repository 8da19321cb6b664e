//! C's preprocessor, as far as the file itself decides what it does: macros, `#ifdef` and `#ifndef`.

use super::parser::{self, MAX_TOKENS};
use crate::Error;
use crate::spec::file::token::{self, Gap, Kind, Token};
use std::collections::HashMap;

const MAX_NESTING: usize = 32;
/// A line that begins with `# ` and none of these is taken for a comment, since it cannot be C.
const OTHER_DIRECTIVES: [&str; 9] =
    ["if", "elif", "elifdef", "elifndef", "error", "warning", "line", "embed", "import"];

type Arguments<'t, 'a> = (Vec<&'t [Token<'a>]>, usize);

#[derive(Clone)]
struct Macro<'a> {
    /// `None` for a macro that takes no brackets.
    parameters: Option<Vec<&'a str>>,
    body: Vec<Token<'a>>,
}

/// An `#ifdef` or `#ifndef` that is open.
struct Condition {
    line: usize,
    holds: bool,
}

#[derive(Default)]
pub struct Preprocessed<'a> {
    /// Without line ends.
    pub tokens: Vec<Token<'a>>,
    pub notes: Vec<(usize, String)>,
}

#[derive(Default)]
struct Preprocessor<'a> {
    macros: HashMap<&'a str, Macro<'a>>,
    conditions: Vec<Condition>,
    /// Whether a header of the user's own came before, which may define any macro.
    has_own_header: bool,
    /// The tokens that all expansions have gone through.
    work: usize,
    output: Preprocessed<'a>,
}

pub fn run<'a>(tokens: &[Token<'a>]) -> Result<Preprocessed<'a>, Error> {
    let mut preprocessor = Preprocessor::default();
    let lines: Vec<&[Token]> =
        tokens.split(|token| token.kind == Kind::LineEnd).filter(|line| !line.is_empty()).collect();
    let mut code: Vec<Token> = Vec::new();
    for (place, line) in lines.iter().enumerate() {
        if line[0].is("#") {
            preprocessor.emit(&std::mem::take(&mut code))?;
            preprocessor.directive(line, lines.get(place + 1).copied().unwrap_or_default())?;
        } else if preprocessor.is_active() {
            code.extend(*line);
        }
    }
    preprocessor.emit(&code)?;
    if let Some(open) = preprocessor.conditions.last() {
        return Err(Error::at(open.line, "this condition has no #endif"));
    }
    if !preprocessor.output.tokens.iter().any(Token::assigns) {
        preprocessor.emit_block_macro()?;
    }
    Ok(preprocessor.output)
}

impl<'a> Preprocessor<'a> {
    fn is_active(&self) -> bool {
        self.conditions.iter().all(|condition| condition.holds)
    }

    fn emit(&mut self, code: &[Token<'a>]) -> Result<(), Error> {
        let expanded = self.expanded(code, &mut Vec::new())?;
        self.output.tokens.extend(expanded);
        Ok(())
    }

    /// x264 and FFmpeg keep a 1-D pass in a macro. If the file has no other code, that macro is the flow.
    fn emit_block_macro(&mut self) -> Result<(), Error> {
        let bodies = self.macros.values().map(|defined| &defined.body);
        let mut blocks: Vec<Vec<Token>> =
            bodies.filter(|body| body.iter().any(|token| token.is(";"))).cloned().collect();
        blocks.sort_by_key(|block| block[0].line);
        match &blocks[..] {
            [] => Ok(()),
            [only] => self.emit(only),
            [first, second, ..] => Err(parser::second_function(second[0].line, first[0].line)),
        }
    }

    fn directive(&mut self, tokens: &[Token<'a>], next_line: &[Token<'a>]) -> Result<(), Error> {
        let line = tokens[0].line;
        let refusal = |why: &str| Err(Error::at(line, format!("'{}' {why}", token::shown(tokens))));
        let [_, word, rest @ ..] = tokens else { return Ok(()) };
        match (word.text, rest) {
            ("ifdef" | "ifndef", [name]) => {
                let is_guard =
                    matches!(next_line, [_, define, defined, ..] if define.is("define") && defined.is(name.text));
                let is_defined = self.macros.contains_key(name.text);
                if !is_defined && !is_guard && !name.is("__cplusplus") && self.is_active() {
                    if self.has_own_header || name.text.starts_with('_') {
                        return refusal("depends on a header or on the compiler; keep only the lines that count");
                    }
                    self.output.notes.push((line, format!("{} is taken to be undefined", name.text)));
                }
                self.conditions.push(Condition { line, holds: is_defined == word.is("ifdef") });
            }
            ("else" | "endif", []) => match self.conditions.pop() {
                Some(open) if word.is("else") => self.conditions.push(Condition { holds: !open.holds, ..open }),
                Some(_) => {}
                None => return refusal("ends no condition"),
            },
            ("if" | "elif" | "elifdef" | "elifndef", _) => {
                return refusal("chooses among lines; keep only those that count");
            }
            _ if !self.is_active() => {}
            ("define", [name, body @ ..]) if name.is_word() => drop(self.macros.insert(name.text, Macro::of(body))),
            ("undef", [name]) => drop(self.macros.remove(name.text)),
            ("include", [header, ..]) => {
                if self.output.tokens.iter().fold(0, |depth, token| token.depth_after(depth)) > 0 {
                    return refusal("may bring in statements; paste them here");
                }
                self.has_own_header |= header.kind == Kind::Quoted;
            }
            ("pragma", _) if !rest.iter().any(|token| token.is_any(&["push_macro", "pop_macro"])) => {}
            ("define" | "undef" | "include" | "ifdef" | "ifndef" | "else" | "endif" | "pragma", _) => {
                return refusal("is not understood");
            }
            _ if word.gap != Gap::None && !word.is_any(&OTHER_DIRECTIVES) => {}
            _ => return refusal("is a directive that the reader does not follow"),
        }
        Ok(())
    }

    /// `within` are the macros that are being expanded. Their names stand for themselves.
    fn expanded(&mut self, mut rest: &[Token<'a>], within: &mut Vec<&'a str>) -> Result<Vec<Token<'a>>, Error> {
        let mut expanded = Vec::new();
        while let [token, after @ ..] = rest {
            rest = after;
            self.work += 1;
            if self.work > 4 * MAX_TOKENS || within.len() > MAX_NESTING {
                return Err(parser::too_long(token.line));
            }
            let defined = self.macros.get(token.text).filter(|_| !within.contains(&token.text)).cloned();
            let arguments = defined.as_ref().map(|defined| defined.arguments(token, rest)).transpose()?.flatten();
            let (Some(defined), Some((arguments, used))) = (defined, arguments) else {
                expanded.push(*token);
                continue;
            };
            rest = &rest[used..];
            // No macro has this name. It only counts the level.
            within.push("");
            let arguments = arguments.into_iter().map(|argument| self.expanded(argument, within));
            let arguments = arguments.collect::<Result<Vec<Vec<Token>>, Error>>()?;
            within.pop();
            within.push(token.text);
            expanded.extend(self.expanded(&defined.applied(token, &arguments)?, within)?);
            within.pop();
        }
        Ok(expanded)
    }
}

impl<'a> Macro<'a> {
    /// From all that follows its name.
    fn of(tokens: &[Token<'a>]) -> Macro<'a> {
        let takes_brackets = tokens.first().is_some_and(|open| open.is("(") && open.gap == Gap::None);
        match tokens.iter().position(|token| token.is(")")).filter(|_| takes_brackets) {
            Some(close) => {
                let names = tokens[1..close].iter().filter(|token| !token.is(",")).map(|token| token.text);
                Macro { parameters: Some(names.collect()), body: tokens[close + 1..].into() }
            }
            None => Macro { parameters: None, body: tokens.into() },
        }
    }

    /// Those in the tokens `after` its name, and how many tokens they take. `None` if it lacks its brackets.
    fn arguments<'t>(&self, name: &Token, after: &'t [Token<'a>]) -> Result<Option<Arguments<'t, 'a>>, Error> {
        let Some(parameters) = &self.parameters else { return Ok(Some((Vec::new(), 0))) };
        let close = token::outermost(after).nth(1).filter(|(_, close)| after[0].is("(") && close.is(")"));
        let Some((close, _)) = close else { return Ok(None) };
        let arguments = token::split(&after[1..close], |token| token.is(","));
        if arguments.len() != parameters.len().max(1) {
            return Err(Error::at(name.line, format!("the macro {} takes {} arguments", name.text, parameters.len())));
        }
        Ok(Some((arguments, close + 1)))
    }

    /// What it becomes in the line of `name`.
    fn applied(&self, name: &Token, arguments: &[Vec<Token<'a>>]) -> Result<Vec<Token<'a>>, Error> {
        let mut body = Vec::new();
        for token in &self.body {
            match self.parameters.iter().flatten().position(|&parameter| token.is(parameter)) {
                Some(place) => body.extend(&arguments[place]),
                None => body.push(Token { line: name.line, ..*token }),
            }
            if body.len() > MAX_TOKENS {
                return Err(parser::too_long(name.line));
            }
        }
        Ok(body)
    }
}
