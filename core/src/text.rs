//! Reads a small text file as people save it: with any byte-order mark, UTF-16, and any line ends.

use crate::Error;
use std::{fs::File, io::Read, path::Path};

/// The largest matrix, configuration or CSV file that is read.
const MAX_BYTES: u64 = 1 << 20;

/// Returns the text with `\n` line ends.
pub fn read(path: &Path) -> Result<String, Error> {
    let fail = |cause: &dyn std::fmt::Display| Error::new(format!("{}: {cause}", path.display()));
    let mut bytes = Vec::new();
    File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes)).map_err(|e| fail(&e))?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(fail(&"larger than the limit of 1 MiB for a text file"));
    }
    let text = decode(&bytes);
    if text.contains('\0') {
        return Err(fail(&"not a text file; save it as plain text or CSV"));
    }
    Ok(text)
}

/// Replaces the minus signs and spaces of word processors, so that numbers parse.
pub fn plain(text: &str) -> String {
    let ascii = |c: char| match c {
        '\u{2212}' | '\u{2010}'..='\u{2014}' | '\u{fe63}' | '\u{ff0d}' => Some('-'),
        '\u{a0}' | '\u{2000}'..='\u{200a}' | '\u{202f}' | '\u{3000}' => Some(' '),
        '\u{200b}' | '\u{feff}' | '\u{1a}' => None,
        other => Some(other),
    };
    text.chars().filter_map(ascii).collect()
}

/// Whether the text starts with an error such as #DIV/0!, in any language. That is no comment: it must be seen.
pub fn is_spreadsheet_error(text: &str) -> bool {
    let Some(rest) = text.strip_prefix('#') else { return false };
    let after_name = rest.trim_start_matches(|c: char| c.is_uppercase() || c == '/' || c == '0');
    let has_name = after_name.len() < rest.len();
    (has_name && after_name.starts_with(['!', '?'])) || ["N/A", "NV", "DIV/0"].iter().any(|name| rest.starts_with(name))
}

/// The line up to the first of `marks`.
pub fn without_comment<'a>(line: &'a str, marks: &[&str]) -> &'a str {
    let is_comment = |rest: &str| marks.iter().any(|mark| rest.starts_with(mark)) && !is_spreadsheet_error(rest);
    line.char_indices().find(|&(i, _)| is_comment(&line[i..])).map_or(line, |(i, _)| &line[..i])
}

/// From any encoding that people save, and with `\n` line ends.
pub fn decode(bytes: &[u8]) -> String {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect::<Vec<u16>>())
    };
    let text: String = match bytes {
        [0xef, 0xbb, 0xbf, rest @ ..] => String::from_utf8_lossy(rest).into_owned(),
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [1..=127, 0, _, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, 1..=127, 0, ..] => utf16(bytes, u16::from_be_bytes),
        // Digits and separators are the same in every legacy code page, so Latin-1 serves for them all.
        _ => str::from_utf8(bytes).map_or_else(|_| bytes.iter().map(|&b| char::from(b)).collect(), str::to_owned),
    };
    text.replace("\r\n", "\n").replace('\r', "\n")
}
