//! Groups tokens into logical lines: a line goes on while a bracket is open or an operator waits for its operand.

use super::dialect::Dialect;
use super::token::{self, Kind, Token};

pub fn of<'t, 'a>(tokens: &'t [Token<'a>], dialect: Dialect) -> Vec<&'t [Token<'a>]> {
    let mut lines = if dialect == Dialect::C { of_c(tokens) } else { by_line_ends(tokens) };
    lines.retain(|line| !is_rule(line));
    lines
}

/// Nothing, or only the punctuation of an empty row or of a rule under a title.
fn is_rule(line: &[Token]) -> bool {
    let is_lone_sign = matches!(line, [only] if only.is_any(&["-", "*"]));
    let is_punctuation = |token: &Token| token.text.chars().all(|c| "-=*_|:+;,&\"\n".contains(c));
    line.iter().all(is_punctuation) && !is_lone_sign
}

fn by_line_ends<'t, 'a>(tokens: &'t [Token<'a>]) -> Vec<&'t [Token<'a>]> {
    let mut lines = Vec::new();
    let mut start = 0;
    for (place, _) in token::outermost(tokens).filter(|(_, token)| token.kind == Kind::LineEnd) {
        let line = &tokens[start..place];
        let waits = line.last().is_some_and(|last| last.is_any(&["=", "*", "/", "+", "-", "@", ".*"]));
        if !(waits && tokens.get(place + 1).is_some_and(Token::opens) && !is_rule(line)) {
            lines.push(line);
            start = place + 1;
        }
    }
    lines.push(&tokens[start..]);
    lines
}

/// In C a line is a statement, a directive, or the head of a block.
fn of_c<'t, 'a>(tokens: &'t [Token<'a>]) -> Vec<&'t [Token<'a>]> {
    let mut lines = Vec::new();
    let mut start = 0;
    let mut depth = 0usize;
    let mut expects_value = false;
    for (place, token) in tokens.iter().enumerate() {
        let is_directive = tokens[start].is("#");
        let ends_line = match token.text {
            "\n" => is_directive || place == start,
            _ if depth > 0 || is_directive => false,
            "{" => !expects_value && place > start && !tokens[place - 1].is("]"),
            text => text == ";" || text == "}",
        };
        if ends_line {
            lines.push(&tokens[start..place]);
            start = place + 1;
            depth = 0;
            expects_value = false;
        } else {
            expects_value |= token.assigns() && depth == 0;
            depth = token.depth_after(depth);
        }
    }
    lines.push(&tokens[start..]);
    lines
}
