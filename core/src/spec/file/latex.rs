//! Rewrites LaTeX as the expressions that it shows, line for line: a matrix as `[a, b; c, d]`, and each formula as a
//! statement. Prose is dropped. A command that is not known stays, so that a formula with it cannot be evaluated.

use super::token::{self, Token};
use crate::Error;

const MAX_NESTING: usize = 32;
const FRACTIONS: [&str; 6] = ["frac", "tfrac", "dfrac", "cfrac", "nicefrac", "sfrac"];
/// These change the look of what follows them, or of nothing.
const LOOKS: [&str; 31] = [
    "mathbf",
    "mathrm",
    "mathit",
    "mathsf",
    "mathcal",
    "bm",
    "boldsymbol",
    "textbf",
    "operatorname",
    "bf",
    "rm",
    "displaystyle",
    "textstyle",
    "scriptstyle",
    "small",
    "footnotesize",
    "scriptsize",
    "hline",
    "toprule",
    "midrule",
    "bottomrule",
    "nonumber",
    "notag",
    "centering",
    "big",
    "Big",
    "bigg",
    "Bigg",
    "bigl",
    "bigr",
    "num",
];
/// These and their argument show no part of a formula.
const HIDDEN: [&str; 13] = [
    "phantom",
    "hphantom",
    "vphantom",
    "hspace",
    "vspace",
    "label",
    "tag",
    "cline",
    "caption",
    "documentclass",
    "usepackage",
    "section",
    "subsection",
];
const ACCENTS: [&str; 5] = ["hat", "widehat", "tilde", "widetilde", "bar"];
const NAMES: [&str; 17] = [
    "cos", "sin", "tan", "pi", "alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "kappa", "lambda",
    "mu", "rho", "sigma",
];

pub fn rewritten(text: &str) -> Result<String, Error> {
    let text = with_environment(text);
    let mut reader = Reader { rest: &text, line: 1, depth: 0, matrices: 0, is_math: false, has_new_line: true };
    let mut out = String::new();
    while !reader.rest.is_empty() {
        out += &reader.next()?;
    }
    Ok(out)
}

/// Rows that were copied without their environment get one.
fn with_environment(text: &str) -> String {
    let mut lines: Vec<String> = text.lines().map(|line| without_comment(line).to_owned()).collect();
    let has_environment = ["matrix", "{array}", "{tabular"]
        .iter()
        .any(|name| lines.iter().any(|line| line.contains(name) && line.contains('\\')));
    let rows: Vec<usize> = (0..lines.len()).filter(|&i| lines[i].contains('&')).collect();
    if let (false, Some(&first), Some(&last)) = (has_environment, rows.first(), rows.last()) {
        rows.iter().for_each(|&i| lines[i] += " \\\\");
        lines[first].insert_str(0, "\\begin{matrix}");
        lines[last] += "\\end{matrix}";
    }
    lines.join("\n")
}

fn without_comment(line: &str) -> &str {
    let is_comment = |&(i, _): &(usize, &str)| !line[..i].ends_with('\\') || line[..i].ends_with("\\\\");
    if line.trim_start().starts_with("```") {
        ""
    } else {
        line.match_indices('%').find(is_comment).map_or(line, |(i, _)| &line[..i])
    }
}

struct Reader<'a> {
    rest: &'a str,
    line: usize,
    depth: usize,
    /// How many matrices are open.
    matrices: usize,
    is_math: bool,
    has_new_line: bool,
}

/// Joins two lines, and keeps the count of lines.
const JOIN: &str = " ...\n";

impl<'a> Reader<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        self.line += taken.matches('\n').count();
        taken
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c: char| !wanted(c)).unwrap_or(self.rest.len()))
    }

    fn take_char(&mut self) -> &'a str {
        self.take(self.rest.chars().next().map_or(0, char::len_utf8))
    }

    /// Outside a matrix, this ends a formula.
    fn boundary(&self) -> String {
        if self.matrices == 0 { ";".into() } else { String::new() }
    }

    /// Whether the text up to the next formula holds a word.
    fn is_prose_next(&self) -> bool {
        let stretch = &self.rest[..self.rest.find(['\n', '$', '\\']).unwrap_or(self.rest.len())];
        stretch.split(|c: char| !c.is_alphabetic()).any(|word| word.chars().count() > 1)
    }

    /// The next character, command or group.
    fn next(&mut self) -> Result<String, Error> {
        let is_outside = !self.is_math && self.matrices == 0 && self.depth == 0;
        if std::mem::take(&mut self.has_new_line) && is_outside && self.is_prose_next() {
            self.take_while(|c| !"\n$\\".contains(c));
            return Ok(";".into());
        }
        if self.depth == MAX_NESTING {
            return Err(Error::at(self.line, format!("it is nested deeper than the limit of {MAX_NESTING} levels")));
        }
        self.depth += 1;
        let piece = self.piece();
        self.depth -= 1;
        piece
    }

    fn piece(&mut self) -> Result<String, Error> {
        let first = self.take_char();
        Ok(match first {
            "\\" => self.command()?,
            "{" if self.rest.starts_with(",}") => self.take(2).replace(",}", "."),
            "{" => match self.group()? {
                sign if ["", "-", "+"].contains(&sign.trim()) => sign,
                name if name.trim().chars().all(char::is_alphabetic) => self.name(name.trim())?,
                inside => format!("({inside})"),
            },
            "\n" => {
                self.has_new_line = true;
                JOIN.into()
            }
            "$" if self.matrices > 0 => String::new(),
            "$" => {
                self.take_while(|c| c == '$');
                self.switch_math(!self.is_math)
            }
            "&" if self.matrices > 0 => ",".into(),
            "&" | "~" => " ".into(),
            "," | ";" if self.matrices > 0 => "?".into(),
            "[" => "(".into(),
            "]" => ")".into(),
            "^" => match self.argument()?.trim() {
                "T" | "t" | "\\top" | "\\intercal" | "\\prime" | "\\T" => "'".into(),
                exponent => format!("^({exponent})"),
            },
            // The size of a matrix is sometimes written below it.
            "_" => self.argument().map(|hidden| JOIN.repeat(hidden.matches('\n').count()))?,
            "#" | "%" | "\"" | "`" => "?".into(),
            _ if first.chars().all(char::is_alphabetic) => {
                let word = [first, self.take_while(char::is_alphabetic)].concat();
                self.name(&word)?
            }
            _ if first.chars().all(|c| c.is_ascii_digit()) && self.is_mixed_number_next() => format!("{first}?"),
            _ => first.into(),
        })
    }

    /// `1\frac{1}{2}` could be a sum or a product.
    fn is_mixed_number_next(&self) -> bool {
        let after = self.rest.trim_start_matches(' ').strip_prefix('\\').unwrap_or_default();
        let numerator = FRACTIONS.iter().find_map(|name| after.strip_prefix(name));
        numerator.is_some_and(|numerator| numerator.trim_start_matches('{').starts_with(|c: char| c.is_ascii_digit()))
    }

    fn switch_math(&mut self, is_math: bool) -> String {
        if self.matrices == 0 {
            self.is_math = is_math;
            self.has_new_line = !is_math;
        }
        self.boundary()
    }

    /// With its subscript. An exponent such as the 3 of `1e3` stays with its number.
    fn name(&mut self, word: &str) -> Result<String, Error> {
        if ["e", "E"].contains(&word) && self.rest.starts_with(|c: char| c.is_ascii_digit() || "+-".contains(c)) {
            return Ok(word.into());
        }
        if !self.rest.starts_with('_') {
            return Ok(format!(" {word} "));
        }
        self.take(1);
        let subscript: String = self.argument()?.chars().filter(|c| c.is_alphanumeric()).collect();
        Ok(format!(" {word}_{subscript} "))
    }

    /// Up to the closing brace.
    fn group(&mut self) -> Result<String, Error> {
        let line = self.line;
        let mut inside = String::new();
        while !self.rest.starts_with('}') {
            if self.rest.is_empty() {
                return Err(Error::at(line, "this '{' is never closed"));
            }
            inside += &self.next()?;
        }
        self.take(1);
        Ok(inside)
    }

    fn argument(&mut self) -> Result<String, Error> {
        self.take_while(|c| c == ' ');
        if self.rest.starts_with('{') {
            self.take(1);
            self.group()
        } else if self.rest.starts_with('\\') {
            self.next()
        } else {
            Ok(self.take_char().replace('\n', JOIN))
        }
    }

    /// Passes over the arguments that follow at once, in braces or square brackets.
    fn skip_arguments(&mut self, most: usize) -> Result<String, Error> {
        let line = self.line;
        for _ in 0..most {
            if self.rest.starts_with('[') {
                self.take_while(|c| c != ']' && c != '\n');
                self.take_char();
            }
            if self.rest.starts_with('{') {
                self.argument()?;
            }
        }
        Ok(JOIN.repeat(self.line - line))
    }

    fn command(&mut self) -> Result<String, Error> {
        let letters = self.take_while(|c| c.is_ascii_alphabetic());
        let name = if letters.is_empty() { self.take_char() } else { letters };
        Ok(match name {
            _ if FRACTIONS.contains(&name) => format!("(({})/({}))", self.argument()?, self.argument()?),
            _ if LOOKS.contains(&name) => String::new(),
            _ if HIDDEN.contains(&name) => self.skip_arguments(1)?,
            _ if NAMES.contains(&name) => self.name(name)?,
            _ if ACCENTS.contains(&name) => {
                let accented: String = self.argument()?.chars().filter(|c| c.is_alphanumeric()).collect();
                self.name(&format!("{name}_{accented}"))?
            }
            "setlength" | "renewcommand" | "newcommand" => self.skip_arguments(2)? + &self.boundary(),
            "sqrt" => format!(" sqrt({})", self.argument()?),
            "cdot" | "times" => "*".into(),
            "left" | "right" => {
                let delimiter = self.rest.trim_start_matches(' ').trim_start_matches('\\');
                self.take(self.rest.len() - delimiter.len());
                self.take_char();
                if name == "left" { "(".into() } else { ")".into() }
            }
            "\\" | "cr" | "tabularnewline" => {
                let has_spacing = self.rest.starts_with('[')
                    && self.rest[1..].starts_with(|c: char| c.is_ascii_digit() || "-.".contains(c));
                if has_spacing {
                    self.take_while(|c| c != ']' && c != '\n');
                    self.take(usize::from(self.rest.starts_with(']')));
                }
                ";".into()
            }
            "quad" | "qquad" | "," | ";" | ":" | "!" | " " => " ".into(),
            "\n" => JOIN.into(),
            "text" | "mbox" | "textrm" => match self.argument()? {
                inside if self.matrices > 0 || inside.trim().len() == 1 || inside.trim() == "diag" => inside,
                words => JOIN.repeat(words.matches('\n').count()) + ";",
            },
            "[" | "(" => self.switch_math(true),
            "]" | ")" => self.switch_math(false),
            "begin" | "end" => self.environment(name == "begin")?,
            "matrix" | "pmatrix" => {
                self.matrices += 1;
                let rows = self.argument()?;
                self.matrices = self.matrices.saturating_sub(1);
                format!("[{rows}]")
            }
            _ if name.chars().all(|c| c.is_ascii_alphabetic()) => format!("\\{name} "),
            _ => "?".into(),
        })
    }

    fn environment(&mut self, begins: bool) -> Result<String, Error> {
        let line = self.line;
        let name = self.take_while(|c| c != '}' && c != '\n').trim_matches(['{', '*', ' ']);
        self.take(usize::from(self.rest.starts_with('}')));
        let has_columns = name == "array" || name.starts_with("tabular");
        if !has_columns && !name.ends_with("matrix") {
            let is_formula =
                ["equation", "align", "eqnarray", "gather", "displaymath", "math", "multline"].contains(&name);
            let skipped = if begins && !is_formula && self.rest.starts_with('[') {
                self.skip_arguments(1)?
            } else {
                String::new()
            };
            return Ok(skipped + &self.switch_math(if is_formula { begins } else { self.is_math }));
        }
        if !begins {
            self.matrices = self.matrices.checked_sub(1).ok_or(Error::at(line, "this \\end has no \\begin"))?;
            return Ok("]".into());
        }
        self.matrices += 1;
        let has_options = has_columns || self.rest.starts_with('[');
        Ok(format!("[{}", if has_options { self.skip_options(has_columns)? } else { String::new() }))
    }

    fn skip_options(&mut self, has_columns: bool) -> Result<String, Error> {
        if has_columns {
            self.take_while(|c| c == ' ');
            return self.skip_arguments(1);
        }
        self.take_while(|c| c != ']' && c != '\n');
        self.take(usize::from(self.rest.starts_with(']')));
        Ok(String::new())
    }
}

/// The formulas that define something, as statements. Constants come first, since papers give them after the matrix.
pub fn statements<'a>(tokens: &[Token<'a>]) -> Result<Vec<Vec<Token<'a>>>, Error> {
    let mut statements: Vec<Vec<Token>> = Vec::new();
    for formula in token::split(tokens, |token| token.is(";")).into_iter().flat_map(split_definitions) {
        let is_punctuation = |token: &Token| token.is_any(&[".", ","]);
        let Some(last) = formula.iter().rposition(|token| !is_punctuation(token)) else { continue };
        let has_matrix = formula.iter().any(|token| token.is("["));
        let sides = token::split(&formula[..=last], |token| token.is("="));
        let value = sides.iter().rev().find(|side| !has_matrix || side.iter().any(|token| token.is("[")));
        match (&sides[..], value) {
            ([_], Some(value)) if has_matrix => statements.push(value.to_vec()),
            // In `T(a) = ...`, a is a parameter and no index.
            ([[name], ..] | [[name, Token { text: "(", .. }, _, Token { text: ")", .. }], ..], Some(value))
                if name.is_word() && sides.len() > 1 =>
            {
                statements.push([&[*name, formula[sides[0].len()]], *value].concat());
            }
            ([left, ..], _) if has_matrix => {
                return Err(Error::at(
                    formula[0].line,
                    format!("'{}' is not the plain name of a matrix", token::shown(left)),
                ));
            }
            _ => {}
        }
    }
    let matrices: Vec<&str> = statements
        .iter()
        .filter(|tokens| tokens.iter().any(|token| token.is("[")))
        .map(|tokens| tokens[0].text)
        .take(64)
        .collect();
    statements.sort_by_cached_key(|tokens| {
        tokens.iter().any(|token| token.is("[") || (token.is_word() && token.is_any(&matrices)))
    });
    Ok(statements)
}

/// `a = 1, b = 2` is two formulas, but `a = 1, 2` is one.
fn split_definitions<'t, 'a>(tokens: &'t [Token<'a>]) -> Vec<&'t [Token<'a>]> {
    let starts_definition = |place: usize| matches!(&tokens[place..], [comma, name, equals, ..] if comma.is(",") && name.is_word() && equals.is("="));
    let mut starts = vec![0];
    starts.extend(token::outermost(tokens).filter(|(place, _)| starts_definition(*place)).map(|(place, _)| place + 1));
    starts.push(tokens.len());
    starts.windows(2).map(|ends| &tokens[ends[0]..ends[1]]).collect()
}
