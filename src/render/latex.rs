//! Users' text and numbers as LaTeX that needs no package.

use super::printable;

/// pdfLaTeX reads none of these by itself.
#[rustfmt::skip]
const MATHEMATICS: [(char, &str); 51] = [
    ('²', "^2"), ('−', "-"), ('≤', r"\leq"), ('≥', r"\geq"), ('≈', r"\approx"), ('≠', r"\neq"), ('∞', r"\infty"), ('√', r"\surd"),
    ('×', r"\times"), ('±', r"\pm"), ('→', r"\rightarrow"), ('←', r"\leftarrow"), ('µ', r"\mu"), ('⊕', r"\oplus"), ('⊗', r"\otimes"),
    ('α', r"\alpha"), ('β', r"\beta"), ('γ', r"\gamma"), ('δ', r"\delta"), ('ε', r"\varepsilon"), ('ζ', r"\zeta"), ('η', r"\eta"),
    ('θ', r"\theta"), ('ι', r"\iota"), ('κ', r"\kappa"), ('λ', r"\lambda"), ('μ', r"\mu"), ('ν', r"\nu"), ('ξ', r"\xi"),
    ('ο', "o"), ('π', r"\pi"), ('ρ', r"\rho"), ('σ', r"\sigma"), ('τ', r"\tau"), ('υ', r"\upsilon"), ('φ', r"\varphi"),
    ('χ', r"\chi"), ('ψ', r"\psi"), ('ω', r"\omega"), ('Γ', r"\Gamma"), ('Δ', r"\Delta"), ('Θ', r"\Theta"), ('Λ', r"\Lambda"),
    ('Ξ', r"\Xi"), ('Π', r"\Pi"), ('Σ', r"\Sigma"), ('Υ', r"\Upsilon"), ('Φ', r"\Phi"), ('Ψ', r"\Psi"), ('Ω', r"\Omega"),
    ('′', "'"),
];

/// LaTeX's default fonts lack these, and those of the encoding T1 have them.
const ONLY_IN_T1: &str = "«»‹›‚„ÐðÞþĄąĘęĐđŊŋĮįŲų";

/// XeLaTeX and LuaLaTeX take any character. pdfLaTeX stops at one that no package has set up, so it gets its number.
fn if_known(c: char) -> String {
    let number = u32::from(c);
    format!(
        r"\ifnum0\ifdefined\Umathchar1\fi\ifcsname u8:\detokenize{{{c}}}\endcsname1\fi>0 {c}\else U+{number:04X}\fi{{}}"
    )
}

fn escaped(c: char) -> String {
    if let Some((_, formula)) = MATHEMATICS.iter().find(|(symbol, _)| *symbol == c) {
        return format!("${formula}$");
    }
    match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        // After the end of a row these would be taken for its options.
        '[' | '*' => format!("{{{c}}}"),
        '\\' => r"\textbackslash{}".into(),
        '~' => r"\textasciitilde{}".into(),
        '^' => r"\textasciicircum{}".into(),
        '<' => r"\textless{}".into(),
        '>' => r"\textgreater{}".into(),
        '|' => r"\textbar{}".into(),
        '`' => r"\`{}".into(),
        '"' => r"\texttt{\char34}".into(),
        _ if ONLY_IN_T1.contains(c) => format!(r"{{\fontencoding{{T1}}\selectfont {c}}}"),
        ..='ž' => c.to_string(),
        _ => if_known(c),
    }
}

pub fn text(text: &str) -> String {
    let mut latex = String::new();
    for c in printable(text).chars() {
        // Two of these would become one dash or one quotation mark.
        if "-',".contains(c) && latex.ends_with(c) {
            latex += "{}";
        }
        latex += &escaped(c);
    }
    latex
}

/// With a true minus sign.
pub fn number(digits: &str) -> String {
    digits.strip_prefix('-').map_or(digits.into(), |digits| format!("$-${digits}"))
}
