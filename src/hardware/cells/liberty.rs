//! The syntax of a Liberty file, read and written: nested groups of attributes.
//!
//! The crates for it refuse files that Yosys and OpenSTA take, such as those with buses or without semicolons.

use anyhow::{Context, Result, bail, ensure};
use std::fmt;

const MAX_DEPTH: usize = 32;

/// `kind (names) { ... }`
#[derive(Default, PartialEq)]
pub struct Group {
    pub kind: String,
    pub names: Vec<String>,
    pub attributes: Vec<Attribute>,
    pub groups: Vec<Group>,
}

/// `name : value;` or `name (values);`
#[derive(PartialEq)]
pub struct Attribute {
    pub name: String,
    values: Vec<String>,
    has_brackets: bool,
}

/// Only plain words and numbers go without quotes.
fn spelled(values: &[String]) -> String {
    let spell = |value: &String| {
        let is_word = !value.starts_with(|c: char| c.is_ascii_digit())
            && value.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        match !value.is_empty() && (is_word || value.parse::<f64>().is_ok()) {
            true => value.clone(),
            false => format!("\"{}\"", value.replace(['\\', '\n'], " ")),
        }
    };
    values.iter().map(spell).collect::<Vec<String>>().join(", ")
}

/// In the strictest form, which every tool takes.
impl fmt::Display for Group {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{} ({}) {{", self.kind, spelled(&self.names))?;
        for Attribute { name, values, has_brackets } in &self.attributes {
            match has_brackets {
                true if name == "values" || name.starts_with("index_") => {
                    writeln!(f, "{name} (\"{}\");", values.join("\", \"").replace(['\\', '\n'], " "))?
                }
                true => writeln!(f, "{name} ({});", spelled(values))?,
                false if name.ends_with("function") => {
                    writeln!(f, "{name} : \"{}\";", values.concat().replace(['\\', '\n'], " "))?
                }
                false => writeln!(f, "{name} : {};", spelled(values))?,
            }
        }
        self.groups.iter().try_for_each(|group| group.fmt(f))?;
        writeln!(f, "}}")
    }
}

impl Group {
    /// The file as a group without a name.
    pub fn parse(text: &str) -> Result<Group> {
        let mut reader = Reader { rest: text };
        let mut file = Group::default();
        let outcome = reader.fill(&mut file, 0);
        let line = || text[..text.len() - reader.rest.len()].matches('\n').count() + 1;
        outcome.with_context(|| format!("line {}", line()))?;
        Ok(file)
    }

    pub fn name(&self) -> &str {
        self.names.first().map_or("", String::as_str)
    }

    pub fn groups<'a>(&'a self, kind: &'a str) -> impl Iterator<Item = &'a Group> {
        self.groups.iter().filter(move |group| group.kind == kind)
    }

    pub fn values(&self, name: &str) -> Option<&[String]> {
        Some(&self.attributes.iter().find(|attribute| attribute.name == name)?.values)
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.values(name)?.first().map(String::as_str)
    }

    /// All the numbers of an attribute; none if it is absent.
    pub fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        let values = self.values(name).unwrap_or_default().iter();
        let words = values.flat_map(|value| value.split(|c: char| c == ',' || c == '\\' || c.is_whitespace()));
        let number = |word: &str| {
            let number = word.parse().ok().filter(|number: &f64| number.is_finite());
            number.with_context(|| format!("{name}: '{word:.40}' is not a number"))
        };
        words.filter(|word| !word.is_empty()).map(number).collect()
    }

    pub fn number(&self, name: &str) -> Result<Option<f64>> {
        let numbers = self.numbers(name)?;
        ensure!(numbers.len() <= 1, "{name} is not a single number");
        Ok(numbers.first().copied())
    }
}

struct Reader<'a> {
    rest: &'a str,
}

impl Reader<'_> {
    /// Passes over spaces, comments, and the backslashes that continue a line.
    fn skip(&mut self) {
        loop {
            self.rest = self.rest.trim_start_matches(|c: char| c.is_whitespace() || c == '\\');
            let end = match self.rest.get(..2) {
                Some("/*") => "*/",
                Some("//") => "\n",
                _ => return,
            };
            self.rest = self.rest[2..].split_once(end).map_or("", |(_, after)| after);
        }
    }

    fn take(&mut self, mark: char) -> bool {
        self.skip();
        self.rest.strip_prefix(mark).map(|after| self.rest = after).is_some()
    }

    /// Text in quotes, or else all up to one of `ends` or a comment.
    fn word(&mut self, ends: &[char]) -> Result<String> {
        if self.take('"') {
            let (word, after) = self.rest.split_once('"').context("a quotation mark is not closed")?;
            self.rest = after;
            return Ok(word.into());
        }
        let word = self.rest.split(ends).next().unwrap_or_default();
        let word = ["/*", "//"].iter().fold(word, |word, comment| word.split(comment).next().unwrap_or_default());
        ensure!(!self.rest.is_empty(), "the file ends too early");
        ensure!(!word.is_empty(), "'{:.1}' is out of place", self.rest);
        self.rest = &self.rest[word.len()..];
        Ok(word.trim_end().into())
    }

    /// What follows an opening bracket.
    fn arguments(&mut self) -> Result<Vec<String>> {
        let mut arguments = Vec::new();
        while !self.take(')') {
            arguments.push(self.word(&[',', ')', '\n', '\\'])?);
            self.take(',');
        }
        Ok(arguments)
    }

    /// Reads statements up to the brace that closes the group or, at depth 0, up to the end of the file.
    fn fill(&mut self, group: &mut Group, depth: usize) -> Result<()> {
        ensure!(depth < MAX_DEPTH, "groups are nested more than {MAX_DEPTH} deep");
        loop {
            while self.take(';') {}
            if if depth == 0 { self.rest.is_empty() } else { self.take('}') } {
                return Ok(());
            }
            let name = self.word(&[':', '(', ')', '{', '}', ';', ' ', '\t', '\n'])?;
            if self.take(':') {
                group.attributes.push(Attribute {
                    name,
                    values: vec![self.word(&[';', '}', '\n'])?],
                    has_brackets: false,
                });
            } else if self.take('(') {
                let values = self.arguments()?;
                if self.take('{') {
                    let mut inner = Group { kind: name, names: values, ..Group::default() };
                    self.fill(&mut inner, depth + 1)?;
                    group.groups.push(inner);
                } else {
                    ensure!(
                        name != "include_file",
                        "include_file is not followed; give each file with a --liberty of its own"
                    );
                    group.attributes.push(Attribute { name, values, has_brackets: true });
                }
            } else {
                bail!("a colon or a bracket must follow '{name:.40}'");
            }
        }
    }
}
