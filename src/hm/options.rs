//! The encoder's options: their names, and which of them a sweep leaves to the user.

use crate::media::cfg::Settings;
use crate::system::{Usage, files};
use anyhow::{Context, Result, ensure};
use regex_lite::Regex;
use std::collections::HashMap;
use std::path::Path;

/// Options that the sweep sets itself, and what to use in their place.
const MANAGED: [(&[&str], &str); 9] = [
    (&["c"], "--config FILE"),
    (&["QP"], "--qp"),
    (&["Transform"], "--transforms"),
    (&["FramesToBeEncoded"], "--frames"),
    (&["FrameRate"], "--fps"),
    (
        &["SourceWidth", "SourceHeight", "InputBitDepth", "InputBitDepthC", "InputChromaFormat"],
        "--size, --bit-depth and --chroma",
    ),
    (
        &["InputFile", "InputPathPrefix", "FrameSkip", "FirstValidFrame", "LastValidFrame"],
        "a sequence, or a per-sequence cfg file as the sequence",
    ),
    (&["BitstreamFile", "ReconFile", "OutputBitDepth", "OutputBitDepthC"], "--keep-streams and --keep-recon"),
    (&["SEIDecodedPictureHash", "ConformanceWindowMode"], "nothing: the sweep's checks depend on it"),
];

/// What an encoder takes.
pub struct KnownOptions {
    /// The long name of each short option.
    short: HashMap<String, String>,
    /// `None` for HM 18.0, which has all of ours and refuses others itself. A `*` stands for any ending.
    long: Option<Vec<String>>,
}

impl KnownOptions {
    fn new(mut short: HashMap<String, String>, long: Option<Vec<String>>) -> KnownOptions {
        // The option that reads a configuration file has no other name.
        short.insert("c".into(), "c".into());
        KnownOptions { short, long }
    }

    /// From the table in the source of HM 18.0.
    pub fn of_source(hm_source: &Path) -> Result<KnownOptions> {
        let source = files::read_lossy(&hm_source.join("source/App/TAppEncoder/TAppEncCfg.cpp"))?;
        let entry = Regex::new(r#"^\s*\("(\w+),-?(\w+)","#)?;
        let entries = source.lines().filter(|line| line.contains("(\"")).filter_map(|line| entry.captures(line));
        Ok(KnownOptions::new(entries.map(|found| (found[2].into(), found[1].into())).collect(), None))
    }

    /// From what an encoder prints for `--help`. The descriptions all start in one column, further right than any option.
    pub fn of_help(help: &str) -> Result<KnownOptions> {
        let first = Regex::new(r"(?m)^ +--help +")?.find(help).context("the encoder's --help lists no options")?;
        let entry = Regex::new(r"^ {1,20}(?:-(\w+), +)?--(\S+)")?;
        let (mut short, mut long) = (HashMap::new(), Vec::new());
        for line in help.lines() {
            // A name that ends right at that column is glued to its description. A longer one has a line to itself.
            let whole = entry.captures(line).filter(|found| found[0].len() == line.trim_end().len());
            let cut = entry.captures(line.get(..first.len()).unwrap_or(line));
            for found in cut.into_iter().chain(whole) {
                short.extend(found.get(1).map(|name| (name.as_str().to_owned(), found[2].to_owned())));
                long.push(found[2].to_owned());
            }
        }
        Ok(KnownOptions::new(short, Some(long)))
    }

    pub fn has(&self, name: &str) -> bool {
        let is_it = |known: &String| known.strip_suffix('*').map_or(known == name, |start| name.starts_with(start));
        self.long.as_ref().is_none_or(|long| long.iter().any(is_it))
    }

    /// Options written as `--Name=value`, `--Name` or `-n value`, by their long names.
    pub fn resolve(&self, words: &[String]) -> Result<Settings> {
        let mut settings = Vec::new();
        let mut words = words.iter();
        while let Some(word) = words.next() {
            let bare = word.trim_start_matches('-');
            let ignored = || Usage(format!("HM would ignore '{word}'; write its options as --Name=value"));
            ensure!(word.starts_with('-') && !bare.is_empty(), ignored());
            let (name, value) = if word.starts_with("--") {
                bare.split_once('=').unwrap_or((bare, "1"))
            } else {
                let unknown = || Usage(format!("HM has no short option {word}; write its options as --Name=value"));
                (self.short.get(bare).ok_or_else(unknown)?.as_str(), words.next().ok_or_else(ignored)?.as_str())
            };
            settings.push((name.to_owned(), value.to_owned()));
        }
        Ok(Settings(settings))
    }
}

pub fn check_none_is_managed(user: &Settings) -> Result<()> {
    for (name, _) in &user.0 {
        if let Some((_, instead)) = MANAGED.iter().find(|(names, _)| names.contains(&name.as_str())) {
            return Err(Usage(format!("the sweep sets HM's option {name} itself; in its place use {instead}")).into());
        }
    }
    Ok(())
}

pub fn as_words(settings: &Settings) -> Vec<String> {
    settings.0.iter().map(|(name, value)| format!("--{name}={value}")).collect()
}
