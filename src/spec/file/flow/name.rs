//! The names in a flow: `sum`, `x0`, `x[0]` and `x(1)`.

use crate::spec::file::fault::Fault;
use crate::spec::file::functions;
use crate::spec::file::token::{self, Kind, Numbering, Token};
use std::collections::{HashMap, HashSet};
use std::fmt;

/// These take one wire, and are no arrays.
pub const ROUNDINGS: [&str; 4] = ["floor", "fix", "round", "ceil"];
/// No index is longer, in tokens: `2 * stride`, `1, :`.
const LONGEST_INDEX: usize = 3;

/// Names that differ only in their number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Family<'a> {
    pub stem: &'a str,
    pub numbering: Numbering,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Name<'a> {
    Plain(&'a str),
    Numbered(Family<'a>, usize),
}

impl<'a> Name<'a> {
    pub fn of(token: &Token<'a>) -> Option<Name<'a>> {
        let stem = token.text.trim_end_matches(|c: char| c.is_ascii_digit());
        let digits = Some(&token.text[stem.len()..]).filter(|digits| *digits == "0" || !digits.starts_with('0'));
        match (token.kind, digits.and_then(|digits| digits.parse().ok())) {
            (Kind::Element(numbering, index), _) => Some(Name::Numbered(Family { stem: token.text, numbering }, index)),
            (Kind::Word, Some(index)) if !functions::is_type(token.text) => {
                Some(Name::Numbered(Family { stem, numbering: Numbering::Suffix }, index))
            }
            (Kind::Word, _) => Some(Name::Plain(token.text)),
            _ => None,
        }
    }

    pub fn family(self) -> Option<Family<'a>> {
        if let Name::Numbered(family, _) = self { Some(family) } else { None }
    }

    pub fn index_in(self, wanted: Family) -> Option<usize> {
        match self {
            Name::Numbered(family, index) if family == wanted => Some(index),
            _ => None,
        }
    }
}

impl fmt::Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Name::Plain(text) => write!(f, "{text:.40}"),
            Name::Numbered(Family { stem, numbering }, index) => f.write_str(&numbering.spell(stem, index)),
        }
    }
}

/// What stands in the brackets after the word at the start, if that could be an index.
fn bracketed<'t, 'a>(tokens: &'t [Token<'a>]) -> Option<(Numbering, &'t [Token<'a>])> {
    let [array, open, rest @ ..] = tokens else { return None };
    let (numbering, close) = match open.text {
        "[" => (Numbering::Square, "]"),
        "(" if !functions::is_type(array.text) && !array.is_any(&ROUNDINGS) => (Numbering::Round, ")"),
        _ => return None,
    };
    let length = rest.iter().take(LONGEST_INDEX + 1).position(|token| token.is(close))?;
    (array.is_word() && !array.is("return")).then(|| (numbering, &rest[..length]))
}

fn whole_number(token: &Token) -> Option<usize> {
    token.text.parse().ok().filter(|_| token.is_number())
}

/// The name and the number of `2 * stride` or `stride * 2`.
fn strided<'a>(index: &[Token<'a>]) -> Option<(&'a str, usize)> {
    match index {
        [name, times, number] | [number, times, name] if name.is_word() && times.is("*") => {
            Some((name.text, whole_number(number)?))
        }
        _ => None,
    }
}

/// The two numbers of `3 * 8`.
fn factors(index: &[Token]) -> Option<[usize; 2]> {
    match index {
        [left, times, right] if times.is("*") => Some([whole_number(left)?, whole_number(right)?]),
        _ => None,
    }
}

/// The number that all of an array's indices such as `3 * 8` share.
fn numeric_strides<'a>(tokens: &[Token<'a>]) -> HashMap<&'a str, usize> {
    let mut shared: HashMap<&str, Vec<usize>> = HashMap::new();
    for (place, array) in tokens.iter().enumerate() {
        if let Some(factors) = bracketed(&tokens[place..]).and_then(|(_, index)| factors(index)) {
            shared.entry(array.text).or_insert(factors.into()).retain(|stride| factors.contains(stride));
        }
    }
    shared.into_iter().filter_map(|(array, strides)| Some((array, strides.into_iter().max()?))).collect()
}

/// Each array element with a fixed index becomes one token. A stride counts as 1.
pub fn with_elements<'a>(tokens: &[Token<'a>]) -> Vec<Token<'a>> {
    let indices = (0..tokens.len()).filter_map(|place| bracketed(&tokens[place..]));
    let named_strides: HashSet<&str> = indices.filter_map(|(_, index)| Some(strided(index)?.0)).collect();
    let numeric_strides = numeric_strides(tokens);
    let value = |array: &str, index: &[Token]| {
        let place = match index {
            [stride] if named_strides.contains(stride.text) => 1,
            [number] => whole_number(number)?,
            [number, comma, all] | [all, comma, number] if comma.is(",") && all.is(":") => whole_number(number)?,
            _ => match factors(index) {
                Some([left, right]) => left.checked_mul(right)?,
                None => strided(index)?.1,
            },
        };
        let stride = numeric_strides.get(array).copied().unwrap_or(1);
        (place.checked_rem(stride)? == 0).then(|| place / stride)
    };
    let mut joined = Vec::new();
    let mut rest = tokens;
    while let Some(&first) = rest.first() {
        let element =
            bracketed(rest).and_then(|(numbering, index)| Some((numbering, value(first.text, index)?, index.len())));
        let (kind, length) =
            element.map_or((first.kind, 1), |(numbering, index, length)| (Kind::Element(numbering, index), length + 3));
        joined.push(Token { kind, ..first });
        rest = &rest[length..];
    }
    joined
}

/// MATLAB's `x(1,:)` and `x(:,1)` in one file are the two passes of a 2-D transform.
pub fn check_one_direction(tokens: &[Token]) -> Result<(), Fault> {
    let find = |texts: [&str; 2]| tokens.windows(2).find(|pair| pair[0].is(texts[0]) && pair[1].is(texts[1]));
    match (find([",", ":"]), find([":", ","])) {
        (Some(_), Some(columns)) => Err(Fault::new(
            columns[0].line,
            format!("'{}' takes columns, and other lines take rows; keep one 1-D pass", token::shown(columns)),
        )),
        _ => Ok(()),
    }
}
