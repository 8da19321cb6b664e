//! The files that a pattern such as `frames/f_%03d.png` stands for.

use crate::system::files;
use anyhow::{Context, Result, bail, ensure};
use regex_lite::Regex;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Files of one folder whose names differ only in a number.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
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

    /// The patterns that a file could belong to: one for each number in its name, with the digits that it has there.
    fn of_file(path: &Path) -> Vec<Pattern> {
        let (name, stem) = (files::name(path), files::stem(path));
        let is_digit = |place: usize| stem.as_bytes().get(place).is_some_and(u8::is_ascii_digit);
        let starts = (0..stem.len()).filter(|&place| is_digit(place) && (place == 0 || !is_digit(place - 1)));
        let pattern = |start: usize| {
            let digits = (start..).take_while(|&place| is_digit(place)).count();
            let folder = path.parent().unwrap_or(Path::new("")).into();
            Pattern { folder, before: name[..start].into(), digits, after: name[start + digits..].into() }
        };
        starts.map(pattern).collect()
    }

    /// The patterns that at least `least` of these files fit, with how many do. The largest takes its files first.
    pub fn among(paths: &[&Path], least: usize) -> Vec<(Pattern, usize)> {
        let mut members: BTreeMap<Pattern, Vec<(usize, usize)>> = BTreeMap::new();
        for (file, path) in paths.iter().enumerate() {
            for pattern in Pattern::of_file(path) {
                members.entry(Pattern { digits: 0, ..pattern.clone() }).or_default().push((file, pattern.digits));
            }
        }
        let mut groups: Vec<(Pattern, Vec<(usize, usize)>)> = members.into_iter().collect();
        groups.sort_by_key(|(_, members)| Reverse(members.len()));
        let mut is_taken = vec![false; paths.len()];
        let mut found = Vec::new();
        for (pattern, members) in groups.into_iter().filter(|(_, members)| members.len() >= least) {
            if members.iter().all(|&(file, _)| !is_taken[file]) {
                members.iter().for_each(|&(file, _)| is_taken[file] = true);
                let digits = members.iter().map(|&(_, digits)| digits).min().unwrap_or(1);
                found.push((Pattern { digits, ..pattern }, members.len()));
            }
        }
        found
    }

    /// As a user types it.
    pub fn path(&self) -> PathBuf {
        let width = if self.digits > 1 { format!("0{}", self.digits) } else { String::new() };
        self.folder.join(format!("{}%{width}d{}", self.before, self.after))
    }

    /// As ffmpeg takes it, with every other percent sign doubled.
    pub fn escaped(&self) -> PathBuf {
        let [folder, before, after] =
            [&*self.folder.to_string_lossy(), &self.before, &self.after].map(|text| text.replace('%', "%%"));
        Path::new(&folder).join(format!("{before}%0{}d{after}", self.digits))
    }

    /// Frames are often called just `frame_001.png`, so the folder is a part of the clip's name.
    pub fn clip_name(&self) -> String {
        let parts = [files::name(&self.folder), self.before.trim_end_matches(['_', '-', '.', ' ', '(']).to_owned()];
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
