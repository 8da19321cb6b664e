//! Just enough of C++ to find a function and the statements in it, line by line.

use anyhow::{Result, bail};
use regex_lite::Regex;
use std::ops::Range;

/// A line as the compiler sees it: without comments and the insides of literals, and empty under `#if 0`.
pub struct Line {
    pub code: String,
    /// The braces that are open at its start.
    pub depth: i32,
}

impl Line {
    pub fn is_directive(&self) -> bool {
        self.code.starts_with('#')
    }

    /// Its code with no white space, so that any formatting compares equal.
    pub fn squeezed(&self) -> String {
        self.code.split_whitespace().collect()
    }
}

/// An `#if` that is open.
struct Conditional {
    /// Each branch starts from this depth, since each may open the same block in its own way.
    depth: i32,
    is_dead: bool,
}

/// `in_comment` says whether a `/*` is open, before the line and after it. An `#include` keeps its file's name.
fn code_of(line: &[u8], in_comment: &mut bool) -> String {
    let mut code = String::new();
    let mut quote = None;
    let mut rest = line;
    while let [byte, after @ ..] = rest {
        let step = match (*byte, after.first()) {
            (b'*', Some(b'/')) if *in_comment => {
                *in_comment = false;
                2
            }
            _ if *in_comment => 1,
            (b'\\', Some(_)) if quote.is_some() => 2,
            (other, _) if quote.is_some_and(|quote| quote != other) => 1,
            (b'/', Some(b'/')) => break,
            (b'/', Some(b'*')) => {
                *in_comment = true;
                code.push(' ');
                2
            }
            (byte, _) => {
                if matches!(byte, b'"' | b'\'') && !(code.trim_start().starts_with('#') && code.contains("include")) {
                    quote = quote.xor(Some(byte));
                }
                // Labs write comments in every encoding, but code is ASCII.
                code.push(if byte.is_ascii() { byte.into() } else { ' ' });
                1
            }
        };
        rest = &rest[step..];
    }
    code.trim().into()
}

/// One for each of `lines`.
pub fn scan(lines: &[Vec<u8>]) -> Vec<Line> {
    let (mut in_comment, mut depth) = (false, 0);
    let mut conditionals: Vec<Conditional> = Vec::new();
    let mut scanned = Vec::new();
    for text in lines {
        let mut line = Line { code: code_of(text, &mut in_comment), depth };
        match (line.squeezed().as_str(), conditionals.last_mut()) {
            (directive, _) if directive.starts_with("#if") => {
                conditionals.push(Conditional { depth, is_dead: directive == "#if0" })
            }
            (directive, Some(open)) if directive.starts_with("#el") => (depth, open.is_dead) = (open.depth, false),
            ("#endif", _) => drop(conditionals.pop()),
            _ => {}
        }
        if conditionals.iter().any(|open| open.is_dead) {
            line.code.clear();
        }
        if !line.is_directive() {
            depth += line.code.matches('{').count() as i32 - line.code.matches('}').count() as i32;
        }
        scanned.push(line);
    }
    scanned
}

/// The only one of `places`, which are line numbers from 0.
pub fn only(places: &[usize], what: &str) -> Result<usize> {
    let numbers: Vec<String> = places.iter().map(|place| (place + 1).to_string()).collect();
    match places {
        [place] => Ok(*place),
        [] => bail!("{what} is not there"),
        _ => bail!("{what} stands more than once, in lines {}", numbers.join(", ")),
    }
}

pub struct Function {
    /// From its name to its opening brace.
    pub head: String,
    /// The lines after the one with that brace, up to the one with the closing brace.
    pub body: Range<usize>,
}

/// The one definition of a method such as `TComTrQuant::xT`.
pub fn function(lines: &[Line], name: &str) -> Result<Function> {
    let pattern = Regex::new(&format!(r"\b{}\s*\(", name.replace("::", r"\s*::\s*")))?;
    // A call or a declaration meets its semicolon first.
    let brace_after = |start: usize| {
        (start..lines.len())
            .find(|&place| lines[place].code.contains(['{', ';']))
            .filter(|&place| lines[place].code.contains('{'))
    };
    let is_definition = |&place: &usize| pattern.is_match(&lines[place].code) && brace_after(place).is_some();
    let definitions: Vec<usize> = (0..lines.len()).filter(is_definition).collect();
    let start = only(&definitions, &format!("the function {name}"))?;
    let Some(brace) =
        brace_after(start).filter(|&brace| lines[brace].code.find('{') == Some(lines[brace].code.len() - 1))
    else {
        bail!("code follows the opening brace of {name} in the same line; move it to the next")
    };
    let end = (brace + 1..lines.len()).find(|&place| lines[place].depth <= lines[start].depth).unwrap_or(lines.len());
    let head: Vec<&str> = lines[start..=brace].iter().map(|line| line.code.as_str()).collect();
    Ok(Function { head: head.join(" "), body: brace + 1..end })
}
