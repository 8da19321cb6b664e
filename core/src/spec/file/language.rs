//! The language of a file, which is decided once: by its extension, or else by signs that only one language has.

use crate::Error;
use std::fmt;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Language {
    /// Also C++ and Java, as far as they are written alike.
    C,
    Python,
    /// Also Octave.
    Matlab,
    Verilog,
    /// No programming language: the statements of a graph file, rows of numbers, or LaTeX.
    Plain,
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Language::C => "C",
            Language::Python => "Python",
            Language::Matlab => "MATLAB",
            Language::Verilog => "Verilog",
            Language::Plain => "a plain graph",
        })
    }
}

const C_WORDS: [&str; 14] = [
    "void",
    "int",
    "short",
    "long",
    "char",
    "float",
    "double",
    "signed",
    "unsigned",
    "const",
    "static",
    "inline",
    "typedef",
    "constexpr",
];
const VERILOG_WORDS: [&str; 6] = ["assign", "wire", "reg", "logic", "localparam", "parameter"];

impl Language {
    pub fn of(extension: Option<&str>, text: &str) -> Result<Language, Error> {
        match extension.unwrap_or_default().to_lowercase().as_str() {
            "c" | "h" | "cc" | "cpp" | "cxx" | "hh" | "hpp" | "java" => Ok(Language::C),
            "py" => Ok(Language::Python),
            "m" => Ok(Language::Matlab),
            "v" | "sv" | "vh" | "svh" => Ok(Language::Verilog),
            "tex" | "csv" | "tsv" => Ok(Language::Plain),
            _ => by_signs(text),
        }
    }
}

fn by_signs(text: &str) -> Result<Language, Error> {
    let code = without_comments(text);
    // LaTeX has prose, whose lines can begin with any word.
    if code.contains("\\begin{") {
        return Ok(Language::Plain);
    }
    // The title of a table can begin like a declaration, as "signed DCT (SDCT)" does.
    let has_statements = code.contains(';') && (code.contains('{') || code.matches('=').count() > 1);
    let signs = text.lines().zip(code.lines()).zip(1..).filter_map(|((written, code), line)| {
        let language = if is_c_directive(written) { Language::C } else { sign(code.trim(), has_statements)? };
        Some((language, line))
    });
    let signs: Vec<(Language, usize)> = signs.collect();
    let Some(&(language, first_line)) = signs.first() else {
        let is_c = has_statements && code.lines().any(declares_with_any_type);
        return Ok(if is_c { Language::C } else { Language::Plain });
    };
    match signs.iter().find(|(other, _)| *other != language) {
        Some((other, line)) => Err(Error::at(
            *line,
            format!(
                "this is {other}, but line {first_line} is {language}. \
                 Give the file the extension of its language: .c, .py, .m or .v"
            ),
        )),
        None => Ok(language),
    }
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The word at the start, and what follows it after any white space.
fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_at(text.find(|c| !is_in_word(c)).unwrap_or(text.len()));
    (word, rest.trim_start())
}

/// To the other languages such a line is a comment, so only forms that no sentence has count.
fn is_c_directive(line: &str) -> bool {
    let Some(directive) = line.trim().strip_prefix('#') else { return false };
    let touches_mark = !directive.starts_with(' ');
    let (word, rest) = first_word(directive.trim_start());
    let (name, value) = first_word(rest);
    match word {
        "include" => rest.starts_with(['<', '"']),
        "define" => touches_mark && (!value.starts_with(char::is_alphabetic) || name == name.to_uppercase()),
        "endif" | "ifdef" | "ifndef" | "pragma" => true,
        _ => false,
    }
}

fn sign(code: &str, has_statements: bool) -> Option<Language> {
    let (word, rest) = first_word(code.trim_start_matches(['>', ' ']));
    let (name, after) = first_word(rest);
    let has_name = name.starts_with(|c: char| c.is_alphabetic() || c == '_');
    let is_c_type = C_WORDS.contains(&word) || word.ends_with("_t");
    let names_numpy = code.match_indices("np.").any(|(place, _)| !code[..place].ends_with(is_in_word));
    match word {
        "def" if has_name && after.starts_with('(') => Some(Language::Python),
        "import" if ["numpy", "math", "torch", "scipy"].contains(&name) => Some(Language::Python),
        "from" if has_name && first_word(after).0 == "import" => Some(Language::Python),
        "function" if rest.starts_with('[') || (has_name && after.starts_with(['=', '('])) => Some(Language::Matlab),
        "clc" | "clear" | "endfunction" if ["", "all"].contains(&name) && !after.starts_with(['=', '+', '-']) => {
            Some(Language::Matlab)
        }
        "endmodule" | "always_comb" | "always_ff" => Some(Language::Verilog),
        "always" if rest.starts_with('@') => Some(Language::Verilog),
        "module" if has_name && has_statements && !after.starts_with(is_in_word) => Some(Language::Verilog),
        _ if VERILOG_WORDS.contains(&word) && has_statements && (has_name || rest.starts_with('[')) => {
            Some(Language::Verilog)
        }
        _ if is_c_type && has_statements && (has_name || rest.starts_with('*')) => Some(Language::C),
        _ if names_numpy => Some(Language::Python),
        _ => None,
    }
}

/// Such as `Pel sum = a + b;` or `Void forward(Pel *x) {`.
fn declares_with_any_type(code: &str) -> bool {
    let (word, rest) = first_word(code.trim());
    let (name, after) = first_word(rest.trim_start_matches('*'));
    let goes_on = (after.starts_with('=') && after.ends_with([';', ','])) || after.starts_with('(');
    !["", "let", "var", "fn"].contains(&word) && name.starts_with(char::is_alphabetic) && goes_on
}

/// Roughly, and for every language at once: a comment that mentions NumPy must not make a file Python.
/// Each line keeps its number.
pub fn without_comments(text: &str) -> String {
    let mut outside = String::new();
    let mut rest = text;
    let blocks = [("\"\"\"", "\"\"\""), ("'''", "'''"), ("/*", "*/"), ("%{", "%}")];
    if let Some((open, close)) = blocks.into_iter().find(|(open, close)| text.contains(open) && text.contains(close)) {
        while let Some((before, comment)) = rest.split_once(open) {
            let (inside, after) = comment.split_once(close).unwrap_or((comment, ""));
            outside += before;
            outside.extend(inside.matches('\n'));
            rest = after;
        }
    }
    outside += rest;
    let lines = outside.lines().map(|line| crate::text::without_comment(line, &["#", "%", "//", "```"]));
    lines.flat_map(|line| [line, "\n"]).collect()
}
