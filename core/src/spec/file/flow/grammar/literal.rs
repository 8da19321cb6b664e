//! The numbers of each language, as they are written.

use crate::spec::file::flow::types::Type;
use crate::spec::file::language::Language;
use crate::spec::file::token::FRACTIONS;

/// The length of what the language would take for one number, with any letters that touch it.
pub fn length(text: &str, language: Language) -> Option<usize> {
    if let Some((fraction, _)) = FRACTIONS.iter().find(|(fraction, _)| text.starts_with(*fraction)) {
        return Some(fraction.len_utf8());
    }
    let is_verilog = language == Language::Verilog;
    let bytes = text.as_bytes();
    let goes_on = |place: usize| match bytes[place] {
        // A second point begins MATLAB's `.*`.
        b'.' => {
            !text[place..].starts_with("...") && bytes[..place].iter().all(|byte| matches!(byte, b'0'..=b'9' | b'_'))
        }
        b'+' | b'-' => matches!(bytes[place - 1], b'e' | b'E') && radix(text).is_none() && !is_verilog,
        b'\'' => is_verilog,
        other => other.is_ascii_alphanumeric() || other == b'_',
    };
    match bytes {
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {}
        [b'\'', next, ..] if is_verilog && next.is_ascii_alphanumeric() => {}
        _ => return None,
    }
    (1..bytes.len()).find(|&place| !goes_on(place)).or(Some(bytes.len()))
}

fn radix(text: &str) -> Option<u32> {
    match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => Some(16),
        [b'0', b'b' | b'B', ..] => Some(2),
        _ => None,
    }
}

fn whole(digits: &str, radix: u32) -> Option<f64> {
    u32::from_str_radix(&digits.replace('_', ""), radix).ok().map(f64::from)
}

fn real(text: &str) -> Option<(f64, Type)> {
    text.parse().ok().filter(|value: &f64| value.is_finite()).map(|value| (value, Type::Real))
}

/// `None` if the language has no such number, or if it could be read in two ways.
pub fn value(text: &str, language: Language) -> Option<(f64, Type)> {
    if let Some(&(_, value)) = FRACTIONS.iter().find(|(fraction, _)| text.starts_with(*fraction)) {
        return (language == Language::Plain).then_some((value, Type::Real));
    }
    let is_whole = text.bytes().all(|byte| byte.is_ascii_digit());
    match (language, radix(text)) {
        (Language::C, _) => of_c(text),
        (Language::Verilog, _) => of_verilog(text),
        (Language::Python, Some(radix)) => Some((whole(&text[2..], radix)?, Type::Real)),
        (Language::Matlab, _) => real(text),
        // C would take 010 for eight.
        _ if is_whole && text.starts_with('0') => real(text).filter(|(value, _)| *value < 8.0),
        (Language::Python, None) => real(&text.replace('_', "")),
        (Language::Plain, _) => real(text.strip_suffix(['f', 'F']).filter(|_| text.contains('.')).unwrap_or(text)),
    }
}

fn of_c(text: &str) -> Option<(f64, Type)> {
    if radix(text).is_none() && text.contains(['.', 'e', 'E']) {
        return real(text.strip_suffix(['f', 'F', 'l', 'L']).unwrap_or(text));
    }
    let digits = text.trim_end_matches(['u', 'U', 'l', 'L']);
    let suffix = &text[digits.len()..];
    let value = match radix(digits) {
        Some(radix) => whole(&digits[2..], radix)?,
        None => whole(digits, if digits.starts_with('0') { 8 } else { 10 })?,
    };
    let bits = if suffix.contains(['l', 'L']) { 64 } else { 32 };
    let of_type = Type::Integer { bits, is_signed: !suffix.contains(['u', 'U']) };
    of_type.holds((value, value)).then_some((value, of_type))
}

/// `12`, `4'd12` or `5'sh0c`. A value must fit its size.
fn of_verilog(text: &str) -> Option<(f64, Type)> {
    let (value, of_type) = match text.to_lowercase().split_once('\'') {
        None => (whole(text, 10)?, Type::INT),
        Some(("", "0")) => (0.0, Type::Integer { bits: 1, is_signed: false }),
        Some((size, based)) => {
            let bits = if size.is_empty() { 32 } else { size.parse().ok().filter(|bits| (1..=64).contains(bits))? };
            let (base, digits) = based.trim_start_matches('s').split_at_checked(1)?;
            let (_, radix) = [("b", 2), ("o", 8), ("d", 10), ("h", 16)].into_iter().find(|(name, _)| *name == base)?;
            (whole(digits, radix)?, Type::Integer { bits, is_signed: based.starts_with('s') })
        }
    };
    of_type.holds((value, value)).then_some((value, of_type))
}
