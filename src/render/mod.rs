//! Tables, plots, pictures and pages. Nothing here knows what an experiment is.

pub mod flow_graph;
pub mod page;
mod pdf;
pub mod plot;
pub mod sheet;
pub mod table;

const FONT: &str = "DejaVu Sans, Verdana, sans-serif";

/// Users' text on one line, without the control characters that XML forbids and terminals obey.
pub fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c }).collect()
}

/// At most `limit` characters. The middle goes, since names differ at both ends.
fn shortened(text: &str, limit: usize) -> String {
    let chars: Vec<char> = printable(text).chars().collect();
    if chars.len() <= limit {
        return chars.into_iter().collect();
    }
    let head = limit / 3;
    chars[..head].iter().chain(&['…']).chain(&chars[chars.len() - (limit - head - 1)..]).collect()
}

/// A number with so many decimals, and never "-0.00".
pub fn fixed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    text.strip_prefix('-').filter(|digits| digits.chars().all(|c| "0.".contains(c))).unwrap_or(&text).to_owned()
}
