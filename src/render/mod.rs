//! Tables, plots, pictures and pages. Nothing here knows what an experiment is.

pub mod code;
mod convert;
pub mod flow_graph;
pub mod grouped_table;
mod latex;
pub mod page;
pub mod plot;
pub mod sheet;
pub mod table;

use ab_glyph::{Font, FontRef, PxScaleFont, ScaleFont};
use std::sync::LazyLock;

const FONT: &str = "DejaVu Sans, Verdana, sans-serif";
/// The size of text, in pixels.
const TEXT: f64 = 15.0;

/// Users' text on one line, without the control characters that XML forbids and terminals obey.
pub fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c }).collect()
}

fn typeface() -> PxScaleFont<&'static FontRef<'static>> {
    static FACE: LazyLock<FontRef> =
        LazyLock::new(|| FontRef::try_from_slice(dejavu::sans::regular()).expect("the embedded font"));
    let face: &FontRef = &FACE;
    face.into_scaled(TEXT as f32 * face.height_unscaled() / face.units_per_em().unwrap_or(1.0))
}

fn lacks_glyph(c: char) -> bool {
    typeface().glyph_id(c).0 == 0
}

/// In pixels.
fn text_width(text: &str) -> f64 {
    let face = typeface();
    text.chars().map(|c| f64::from(face.h_advance(face.glyph_id(c)))).sum()
}

/// At most `width` pixels wide. The middle goes, since names differ at both ends.
fn shortened(text: &str, width: f64) -> String {
    let chars: Vec<char> = printable(text).chars().collect();
    let cut =
        |keep: usize| chars[..keep / 3].iter().chain(&['…']).chain(&chars[chars.len() - (keep - keep / 3)..]).collect();
    let mut candidates = [printable(text)].into_iter().chain((0..chars.len().min(200)).rev().map(cut));
    candidates.find(|text| text_width(text) <= width).unwrap_or_default()
}

/// A number with so many decimals, and never "-0.00".
pub fn fixed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    text.strip_prefix('-').filter(|digits| digits.chars().all(|c| "0.".contains(c))).unwrap_or(&text).to_owned()
}

/// At least `least`, and enough for three significant digits.
fn decimals_for(value: f64, least: usize) -> usize {
    if value.is_normal() { least.max((2.0 - value.abs().log10().floor()).clamp(0.0, 20.0) as usize) } else { least }
}

/// With at least so many decimals, and at least three significant digits.
pub fn significant(value: f64, decimals: usize) -> String {
    fixed(value, decimals_for(value, decimals))
}

/// "1 clip", "2 clips".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
