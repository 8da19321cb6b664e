//! The patch of the makefile that HM 16.20 and older build from: one line at its top, and words at the end of five.

use super::cpp;
use anyhow::{Result, bail, ensure};
use regex_lite::Regex;

pub const FILE: &str = "build/linux/common/makefile.base";

/// By its own place, so that the tree can be moved.
const INCLUDE: &str = "include $(dir $(lastword $(MAKEFILE_LIST)))../../../mrdct/mrdct.mk";
const FLAGS: &str = " $(MRDCT_FLAGS)";
const FLAGS_WITH_STANDARD: &str = " $(MRDCT_FLAGS) $(MRDCT_STANDARD)";
const LINK: &str = " $(MRDCT_LINK)";
/// What an earlier release asked labs to add by hand. A path with odd characters has quotes.
const BY_HAND: [&str; 2] = [
    r" -I('[^']*/mrdct'|\S*/mrdct)( -std=c\+\+11)? -Wno-error",
    r" ('[^']*/mrdct/mrdct_hm\.cpp'|\S*/mrdct/mrdct_hm\.cpp) ('[^']*/libmrdct\.a'|\S*/libmrdct\.a) -lpthread -ldl -lm",
];

/// Each byte as one character, so that comments in any encoding stay as they are.
fn lines_of(bytes: &[u8]) -> Vec<String> {
    bytes.iter().copied().map(char::from).collect::<String>().split_inclusive('\n').map(String::from).collect()
}

fn bytes_of(lines: &[String]) -> Vec<u8> {
    lines.concat().chars().map(|c| c as u8).collect()
}

fn without_comment(line: &str) -> &str {
    line.split('#').next().unwrap_or_default().trim_end_matches([' ', '\t', '\r', '\n'])
}

/// At the end of the statement that starts in this line, and before any comment.
fn append(lines: &mut [String], start: usize, words: &str) {
    let last = (start..lines.len()).find(|&place| !without_comment(&lines[place]).ends_with('\\')).unwrap_or(start);
    let end = without_comment(&lines[last]).len();
    lines[last].insert_str(end, words);
}

pub fn unpatched(bytes: &[u8]) -> Result<Vec<u8>> {
    let by_hand = Regex::new(&BY_HAND.join("|"))?;
    let plain = |line: String| {
        by_hand.replace_all(&line, "").replace(FLAGS_WITH_STANDARD, "").replace(FLAGS, "").replace(LINK, "")
    };
    let lines: Vec<String> = lines_of(bytes).into_iter().filter(|line| line.trim_end() != INCLUDE).map(plain).collect();
    let uses_the_folder =
        |line: &String| ["/mrdct", "mrdct_hm", "$(MRDCT_"].iter().any(|sign| without_comment(line).contains(sign));
    if let Some(line) = lines.iter().find(|line| uses_the_folder(line)) {
        bail!("'{}' has an addition of yours for mrdct; take that out first", line.trim());
    }
    Ok(bytes_of(&lines))
}

/// Fails if a landmark is missing.
pub fn patched(unpatched: &[u8]) -> Result<Vec<u8>> {
    let mut lines = lines_of(unpatched);
    let matching = |pattern: &str| {
        let pattern = Regex::new(pattern)?;
        anyhow::Ok((0..lines.len()).filter(|&place| pattern.is_match(&lines[place])).collect::<Vec<usize>>())
    };
    let flags = cpp::only(&matching(r"^ *CPPFLAGS\s*:?=")?, "'CPPFLAGS ='")?;
    let links = matching(r"^\t@?\$\(LD\)\s+-o\s+\$@")?;
    ensure!(!links.is_empty(), "no command begins with '$(LD) -o $@'");
    // The shim's header needs C++11, but a later standard must stay.
    let has_standard = !matching(r"^[^#]*CPPFLAGS[^#]*-std=(c|gnu)\+\+[12]")?.is_empty();
    append(&mut lines, flags, if has_standard { FLAGS } else { FLAGS_WITH_STANDARD });
    links.into_iter().for_each(|link| append(&mut lines, link, LINK));
    let end = if lines[0].ends_with("\r\n") { "\r\n" } else { "\n" };
    lines.insert(0, format!("{INCLUDE}{end}"));
    Ok(bytes_of(&lines))
}
