//! The numbered names of a flow: `x0`, `x[0]` and `x(1)`.

use std::fmt;

/// Where a name has its number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Numbering {
    Suffix,
    Square,
    Round,
}

/// Names that differ only in their number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Family<'a> {
    pub stem: &'a str,
    pub numbering: Numbering,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Name<'a> {
    Plain(&'a str),
    Numbered(Family<'a>, usize),
}

impl<'a> Name<'a> {
    pub fn of(word: &'a str) -> Name<'a> {
        let stem = word.trim_end_matches(|c: char| c.is_ascii_digit());
        let digits = Some(&word[stem.len()..]).filter(|digits| *digits == "0" || !digits.starts_with('0'));
        match digits.and_then(|digits| digits.parse().ok()) {
            Some(index) => Name::Numbered(Family { stem, numbering: Numbering::Suffix }, index),
            None => Name::Plain(word),
        }
    }

    pub fn family(self) -> Option<Family<'a>> {
        if let Name::Numbered(family, _) = self { Some(family) } else { None }
    }
}

impl fmt::Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Name::Plain(text) => write!(f, "{text:.40}"),
            Name::Numbered(Family { stem, numbering }, index) => match numbering {
                Numbering::Suffix => write!(f, "{stem:.40}{index}"),
                Numbering::Square => write!(f, "{stem:.40}[{index}]"),
                Numbering::Round => write!(f, "{stem:.40}({index})"),
            },
        }
    }
}
