//! The assignments of a flow. Around them may stand one function or module, and declarations; nothing else is passed over.

use super::name::{Family, Name};
use crate::spec::file::expression::{Spacing, split_at_spaces};
use crate::spec::file::fault::Fault;
use crate::spec::file::functions;
use crate::spec::file::token::{self, Kind, Numbering, Token};

const CONTROL: [&str; 11] =
    ["for", "parfor", "while", "do", "if", "else", "elif", "elseif", "switch", "case", "generate"];
const HEADS: [&str; 3] = ["function", "def", "module"];
const ENDS: [&str; 3] = ["end", "endfunction", "endmodule"];
/// These begin a declaration, as types do.
const QUALIFIERS: [&str; 17] = [
    "const",
    "static",
    "inline",
    "void",
    "auto",
    "register",
    "let",
    "var",
    "wire",
    "reg",
    "logic",
    "input",
    "output",
    "assign",
    "parameter",
    "localparam",
    "constexpr",
];
const OPERATORS: [&str; 9] = ["+", "-", "*", "/", "<<", ">>", "<<<", ">>>", ","];

pub struct Assignment<'t, 'a> {
    pub target: Name<'a>,
    /// The `+` of `+=`. A plain assignment has none.
    pub operator: Option<&'a str>,
    pub source: &'t [Token<'a>],
    pub line: usize,
}

impl<'a> Assignment<'_, 'a> {
    pub fn reads(&self) -> impl Iterator<Item = Name<'a>> {
        self.operator.map(|_| self.target).into_iter().chain(self.source.iter().filter_map(Name::of))
    }
}

/// A statement, and the token that ends it.
struct Statement<'t, 'a> {
    tokens: &'t [Token<'a>],
    end: &'a str,
}

/// Cuts at semicolons, at the braces of blocks, and at line ends that no bracket or operator carries on.
fn split<'t, 'a>(tokens: &'t [Token<'a>]) -> Vec<Statement<'t, 'a>> {
    let mut statements = Vec::new();
    let (mut start, mut depth) = (0, 0usize);
    for (place, token) in tokens.iter().enumerate() {
        let so_far = &tokens[start..place];
        let is_directive = so_far.first().is_some_and(|first| first.is("#"));
        let last = so_far.iter().rev().find(|token| token.kind != Kind::LineEnd);
        let waits = last.is_some_and(|last| last.assigns() || last.is_any(&OPERATORS));
        let next = tokens.get(place + 1);
        let is_continued = !so_far.is_empty() && next.is_some_and(|next| next.is_any(&OPERATORS) || next.is("{"));
        let ends = match token.text {
            "\n" if is_directive => true,
            _ if depth > 0 => false,
            "\n" => !waits && !is_continued,
            "{" => !waits,
            text => text == ";" || text == "}",
        };
        if ends {
            let length = so_far.iter().rposition(|token| token.kind != Kind::LineEnd).map_or(0, |last| last + 1);
            statements.push(Statement { tokens: &so_far[..length], end: token.text });
            (start, depth) = (place + 1, 0);
        } else {
            depth = token.depth_after(depth);
        }
    }
    statements.push(Statement { tokens: &tokens[start..], end: "\n" });
    statements.retain(|statement| !statement.tokens.is_empty());
    statements
}

struct Collector<'t, 'a> {
    assignments: Vec<Assignment<'t, 'a>>,
    /// The line of the function's head.
    head: Option<usize>,
    /// How a list in square brackets numbers its entries.
    lists: Numbering,
}

pub fn assignments<'t, 'a>(tokens: &'t [Token<'a>]) -> Result<Vec<Assignment<'t, 'a>>, Fault> {
    let has_square = tokens.iter().any(|token| matches!(token.kind, Kind::Element(Numbering::Square, _)));
    let lists = if has_square { Numbering::Square } else { Numbering::Round };
    let mut collector = Collector { assignments: Vec::new(), head: None, lists };
    for statement in split(tokens) {
        collector.take(&statement).map_err(|cause| Fault::new(statement.tokens[0].line, cause))?;
    }
    Ok(collector.assignments)
}

fn not_understood(tokens: &[Token]) -> String {
    format!("'{}' is not of the form 'name = a + b' or 'name += a/2'", token::shown(tokens))
}

impl<'t, 'a> Collector<'t, 'a> {
    fn take(&mut self, &Statement { tokens, end }: &Statement<'t, 'a>) -> Result<(), String> {
        let first = &tokens[0];
        let assigns = token::outermost(tokens).any(|(_, token)| token.assigns());
        match first.text {
            // Any word can name a wire.
            _ if tokens.get(1).is_some_and(Token::assigns) => self.list(tokens, false),
            "#" => self.directive(tokens),
            "`" if tokens.get(1).is_some_and(|directive| directive.is("timescale")) => Ok(()),
            "always" | "always_comb" | "always_ff" => Err(format!(
                "a graph has no '{}'. Keep only its assignments, each with =, in the order in which the values flow",
                first.text
            )),
            word if CONTROL.contains(&word) => Err(format!(
                "a graph has no '{word}'. Keep the statements of one 1-D pass, and write out any loop within it"
            )),
            word if HEADS.contains(&word) || (end == "{" && !assigns) => match self.head.replace(first.line) {
                Some(line) => Err(format!(
                    "a second function begins here, after that of line {line}; keep only the forward transform"
                )),
                None => Ok(()),
            },
            // A prototype.
            _ if end == ";" && !assigns && self.is_type(first, "") && tokens.iter().any(|token| token.is("(")) => {
                Ok(())
            }
            word if ENDS.contains(&word) && tokens.len() == 1 => Ok(()),
            "return" if tokens.len() <= 2 => Ok(()),
            "return" => self.assign(Name::Plain("result"), None, &tokens[1..], first.line),
            _ if self.is_type(first, end) && tokens.get(1).is_none_or(|next| !next.is("(")) => self.list(tokens, true),
            _ => Err(not_understood(tokens)),
        }
    }

    /// In C, a word before a name is a type, unless it is a wire that has lost its equals sign.
    fn is_type(&self, token: &Token, end: &str) -> bool {
        let is_wire = |name: Name| {
            matches!(name, Name::Numbered(_, number) if ![8, 16, 32, 64].contains(&number))
                || self.assignments.iter().any(|assignment| assignment.target == name)
        };
        let is_known = functions::is_type(token.text) || token.is_any(&QUALIFIERS);
        token.is_word() && (is_known || (end == ";" && !Name::of(token).is_some_and(is_wire)))
    }

    /// A macro counts if it is a number. The use of any other is refused.
    fn directive(&mut self, tokens: &'t [Token<'a>]) -> Result<(), String> {
        match tokens {
            [_, define, name, value @ ..] if define.is("define") => {
                let is_single = token::outermost(value).count() <= 2;
                match Name::of(name).filter(|_| is_single && !value.iter().any(Token::is_word) && !value.is_empty()) {
                    Some(name) => self.assign(name, None, value, define.line),
                    None => Ok(()),
                }
            }
            _ => Err(format!("'{}' chooses among lines; keep only those that count", token::shown(tokens))),
        }
    }

    /// Assignments with commas between them. In a declaration, a name may stand alone.
    fn list(&mut self, tokens: &'t [Token<'a>], is_declaration: bool) -> Result<(), String> {
        for item in token::split(tokens, |token| token.is(",")) {
            let signs: Vec<usize> =
                token::outermost(item).filter(|(_, token)| token.assigns()).map(|(place, _)| place).collect();
            let declares = |left: &[Token]| {
                let is_part = |token: &Token| Name::of(token).is_some() || token.is_any(&["*", "&", "[", "]", "\n"]);
                is_declaration && token::outermost(left).all(|(_, token)| is_part(token))
            };
            let Some(&first_sign) = signs.first() else {
                if declares(item) && (tokens.len() > 1 || tokens[0].is_any(&QUALIFIERS)) {
                    continue;
                }
                return Err(not_understood(tokens));
            };
            // In `a = b = c + d`, b comes first, and then a takes its value.
            let mut source = &item[signs[signs.len() - 1] + 1..];
            for (index, &sign) in signs.iter().enumerate().rev() {
                let left = &item[if sign == first_sign { 0 } else { signs[index - 1] + 1 }..sign];
                let left = &left[left.iter().take_while(|token| token.kind == Kind::LineEnd).count()..];
                let target = match left {
                    // The number in `int t[4] = {...}` is a size.
                    [.., array]
                        if declares(left) && matches!(array.kind, Kind::Element(..)) && !tokens[0].is("assign") =>
                    {
                        Some(Name::Plain(array.text))
                    }
                    [only] => Name::of(only),
                    [.., last] if declares(left) => Name::of(last),
                    _ => None,
                };
                let target = target.ok_or_else(|| match left {
                    [array, open, ..] if array.is_word() && open.opens() => {
                        format!("the index of '{}' is not a fixed number", token::shown(left))
                    }
                    _ => not_understood(tokens),
                })?;
                let operator = Some(item[sign].text.trim_end_matches('=')).filter(|operator| !operator.is_empty());
                self.assign(target, operator, source, left[0].line)?;
                source = &left[left.len() - 1..];
            }
        }
        Ok(())
    }

    fn assign(
        &mut self,
        target: Name<'a>,
        operator: Option<&'a str>,
        source: &'t [Token<'a>],
        line: usize,
    ) -> Result<(), String> {
        match (target, operator) {
            (Name::Plain(array), None) if only_shapes(array, source) => {}
            (Name::Plain(stem), None) if entries(source).is_some() => {
                let numbering = if source[0].is("[") { self.lists } else { Numbering::Square };
                for (entry, index) in
                    entries(source).into_iter().flatten().zip(usize::from(numbering == Numbering::Round)..)
                {
                    if entry.iter().any(|token| token.is(stem)) {
                        return Err(format!("{stem} is built from its own entries; give the new array another name"));
                    }
                    let target = Name::Numbered(Family { stem, numbering }, index);
                    self.assignments.push(Assignment { target, operator, source: entry, line: entry[0].line });
                }
            }
            _ => self.assignments.push(Assignment { target, operator, source, line }),
        }
        Ok(())
    }
}

/// Whether the statement only makes room for an array, measures it, or changes its type or its shape: `y = zeros(8, 1)`,
/// `n = length(x)`, `x = x(:)`.
fn only_shapes(array: &str, source: &[Token]) -> bool {
    let makes_room = match source {
        [zeros] => zeros.is("zeros"),
        [function, open, ..] => {
            function.is_any(&["zeros", "length", "numel", "size"])
                && open.is("(")
                && token::outermost(source).count() == 3
        }
        _ => false,
    };
    let is_itself = |token: &Token| token.is(array) && token.is_word();
    let is_harmless = |token: &Token| functions::is_type(token.text) || token.is_any(&["(", ")", ":", "'", ".'"]);
    makes_room || (source.iter().any(is_itself) && source.iter().all(|token| is_itself(token) || is_harmless(token)))
}

/// The entries of `[a; b]`, `[a b]'`, `{a, b}` or `a, b`, if the source is such a list.
fn entries<'t, 'a>(source: &'t [Token<'a>]) -> Option<Vec<&'t [Token<'a>]>> {
    let source = match source {
        [list @ .., turned] if turned.is_any(&["'", ".'"]) => list,
        _ => source,
    };
    let inside = match source {
        [open, inside @ .., _] if open.is_any(&["[", "{"]) && token::outermost(source).count() == 2 => inside,
        _ if token::outermost(source).any(|(_, token)| token.is(",")) => source,
        _ => return None,
    };
    let has_commas = token::outermost(inside).any(|(_, token)| token.is(","));
    let is_matlab = source[0].is("[");
    let cells = token::split(inside, |token| token.is_any(&[",", ";"]) || (token.kind == Kind::LineEnd && !has_commas));
    let cells = cells.into_iter().filter(|cell| cell.iter().any(|token| token.kind != Kind::LineEnd));
    Some(
        cells
            .flat_map(|cell| if is_matlab && !has_commas { split_at_spaces(cell, Spacing::Matlab) } else { vec![cell] })
            .collect(),
    )
}
