//! The files that a pattern such as `frames/f_%03d.png` stands for.

use crate::system::files;
use anyhow::{Context, Result, bail, ensure};
use regex_lite::Regex;
use std::path::{Path, PathBuf};

/// Files of one folder whose names differ only in a number.
#[derive(Debug, Clone, PartialEq)]
pub struct Pattern {
    folder: PathBuf,
    before: String,
    /// A shorter number has zeros in front.
    digits: usize,
    after: String,
}

impl Pattern {
    /// `None` unless the last part of `path` holds `%d` or `%0Nd`.
    pub fn parse(path: &Path) -> Option<Pattern> {
        let name = files::name(path);
        let found = Regex::new(r"^(.*)%(\d{0,2})d(.*)$").ok()?.captures(&name)?;
        Some(Pattern {
            folder: path.parent()?.into(),
            before: found[1].into(),
            digits: found[2].parse().unwrap_or(1),
            after: found[3].into(),
        })
    }

    /// The pattern that a file belongs to, if its name ends in a number.
    pub fn of_file(path: &Path) -> Option<Pattern> {
        let stem = files::stem(path);
        let before = stem.trim_end_matches(|c: char| c.is_ascii_digit());
        let pattern = Pattern {
            folder: path.parent()?.into(),
            before: before.into(),
            digits: stem.len() - before.len(),
            after: files::name(path)[stem.len()..].into(),
        };
        (pattern.digits > 0).then_some(pattern)
    }

    /// As a user types it.
    pub fn path(&self) -> PathBuf {
        self.folder.join(format!("{}%0{}d{}", self.before, self.digits, self.after))
    }

    /// As ffmpeg takes it, with every other percent sign doubled.
    pub fn escaped(&self) -> PathBuf {
        let [folder, before, after] =
            [&*self.folder.to_string_lossy(), &self.before, &self.after].map(|text| text.replace('%', "%%"));
        Path::new(&folder).join(format!("{before}%0{}d{after}", self.digits))
    }

    /// Frames are often called just `frame_001.png`, so the folder is a part of the clip's name.
    pub fn clip_name(&self) -> String {
        let parts = [files::name(&self.folder), self.before.trim_end_matches(['_', '-', '.', ' ']).to_owned()];
        let name = parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<String>>().join("_");
        if name.is_empty() { "frames".into() } else { name }
    }

    pub fn file(&self, number: u64) -> PathBuf {
        self.folder.join(format!("{}{number:02$}{}", self.before, self.after, self.digits))
    }

    /// The numbers of the files, in order, or of the `wanted` first ones. A gap among them is refused.
    pub fn numbers(&self, wanted: Option<usize>) -> Result<Vec<u64>> {
        let mut numbers = Vec::new();
        for path in files::list(&Path::new(".").join(&self.folder))? {
            let name = files::name(&path);
            let digits = name.strip_prefix(&self.before).and_then(|rest| rest.strip_suffix(&self.after));
            let digits = digits.filter(|digits| digits.bytes().all(|byte| byte.is_ascii_digit()));
            let Some(number) = digits.and_then(|digits| digits.parse().ok()) else { continue };
            ensure!(
                files::name(&self.file(number)) == name,
                "{name} has another number of digits than the pattern. %03d stands for 001, and %d for 1"
            );
            numbers.push(number);
        }
        numbers.sort_unstable();
        numbers.truncate(wanted.unwrap_or(usize::MAX));
        let first = *numbers.first().context("no file fits this pattern")?;
        if let Some(place) = (0..numbers.len()).find(|&place| numbers[place] - first != place as u64) {
            let missing = files::name(&self.file(first + place as u64));
            bail!("{missing} is missing. Pass --frames {place} to use the frames before it");
        }
        Ok(numbers)
    }
}
