//! The notation of a matrix. It decides what `%`, `//`, `*` and a nested bracket mean.

use super::language::{Language, without_comments};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// Also Octave, and plain rows of numbers.
    Matlab,
    Python,
    /// Rows in nested brackets or braces, with no sign of a language.
    Lists,
    C,
    Latex,
}

impl Dialect {
    pub fn of(language: Language, text: &str) -> Dialect {
        match (language, Dialect::by_brackets(text)) {
            (Language::Python, _) => Dialect::Python,
            // Mathematica's files end in .m too, and a header may hold nothing but rows in braces.
            (Language::Matlab, Dialect::Lists) if !text.contains('[') => Dialect::Lists,
            (Language::Matlab, _) => Dialect::Matlab,
            (Language::C, _) if text.contains(';') && text.contains('{') => Dialect::C,
            (_, dialect) => dialect,
        }
    }

    fn by_brackets(text: &str) -> Dialect {
        let code = without_comments(text);
        let has = |marks: &[&str]| marks.iter().any(|mark| code.contains(mark));
        let starts_a_line =
            |marks: &[&str]| code.lines().any(|line| marks.iter().any(|mark| line.trim_start().starts_with(mark)));
        let tight: String = code.split_whitespace().collect();
        if has(&["\\begin{", "\\frac", "\\matrix{", "\\pmatrix{"]) || (has(&["\\\\"]) && has(&["&"])) {
            Dialect::Latex
        } else if (has(&["{"]) || text.lines().any(is_macro_of_rows))
            && code.split(|c: char| !c.is_alphanumeric() && c != '_').any(is_c_type)
            && has(&[";"])
        {
            if starts_a_line(&["import ", "def "]) { Dialect::Python } else { Dialect::C }
        } else if has(&["np.", "numpy.", "array(", "torch."]) || starts_a_line(&["import numpy", "from numpy", "def "])
        {
            Dialect::Python
        } else if has_semicolon_in_brackets(&code) {
            Dialect::Matlab
        } else if ["[[", "{{", "},{", "((", "),("].iter().any(|nested| tight.contains(nested)) && is_nested(&tight) {
            Dialect::Lists
        } else {
            Dialect::Matlab
        }
    }

    /// The line that lets the language itself save a matrix which this reader cannot work out.
    pub fn way_out(self) -> &'static str {
        match self {
            Dialect::Matlab => {
                "MATLAB or Octave can save a matrix T as plain numbers: dlmwrite('T.txt', double(T), 'precision', 17)"
            }
            Dialect::Python | Dialect::Lists => "NumPy can save a matrix T as plain numbers: np.savetxt('T.txt', T)",
            Dialect::C => {
                "`cc -E -P FILE` expands macros, and C can print an N x N matrix T as plain numbers: \
                 for (int i = 0; i < N * N; i++) printf(\"%.17g%c\", (double) T[i / N][i % N], (i + 1) % N ? ' ' : '\\n');"
            }
            Dialect::Latex => "Plain numbers are always read: write one row of the matrix on each line",
        }
    }

    /// Whether `[a, b]` stacks two rows, indices start at 0, and `*` works entry by entry.
    pub fn has_nested_rows(self) -> bool {
        matches!(self, Dialect::Python | Dialect::Lists | Dialect::C)
    }
}

/// Round brackets are rows only if they hold a row; in `sqrt((1 + a)/2)` they do not.
fn is_nested(tight: &str) -> bool {
    ["[[", "{{", "},{"].iter().any(|nested| tight.contains(nested)) || !tight.contains('[') && tight.contains("),(")
}

fn is_macro_of_rows(line: &str) -> bool {
    line.starts_with("#define") && line.contains('{')
}

fn is_c_type(word: &str) -> bool {
    is_c_integer_type(word) || ["const", "static", "constexpr", "float", "double"].contains(&word)
}

pub fn is_c_integer_type(word: &str) -> bool {
    ["int", "short", "long", "char", "signed", "unsigned"].contains(&word)
        || (word.contains("int") && word.ends_with("_t"))
}

fn has_semicolon_in_brackets(code: &str) -> bool {
    let mut depth = 0usize;
    code.chars().any(|c| {
        match c {
            '[' => depth += 1,
            ']' => depth = depth.saturating_sub(1),
            _ => {}
        }
        c == ';' && depth > 0
    })
}
