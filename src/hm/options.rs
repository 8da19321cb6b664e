//! The encoder's options: their names, and which of them a sweep leaves to the user.

use crate::media::cfg::Settings;
use crate::system::{Usage, files};
use anyhow::{Result, ensure};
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
        "a clip, or a per-sequence cfg file as the clip",
    ),
    (&["BitstreamFile", "ReconFile", "OutputBitDepth", "OutputBitDepthC"], "--keep-streams and --keep-recon"),
    (&["SEIDecodedPictureHash", "ConformanceWindowMode"], "nothing: the sweep's checks depend on it"),
];

/// The long name of each short option, from the table in HM's source.
pub struct ShortNames(HashMap<String, String>);

impl ShortNames {
    pub fn read(hm_source: &Path) -> Result<ShortNames> {
        let source = files::read_lossy(&hm_source.join("source/App/TAppEncoder/TAppEncCfg.cpp"))?;
        let entry = Regex::new(r#"^\s*\("(\w+),-?(\w+)","#)?;
        let entries = source.lines().filter(|line| line.contains("(\"")).filter_map(|line| entry.captures(line));
        let mut names: HashMap<String, String> = entries.map(|found| (found[2].into(), found[1].into())).collect();
        // The option that reads a configuration file has no other name.
        names.insert("c".into(), "c".into());
        Ok(ShortNames(names))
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
                (self.0.get(bare).ok_or_else(unknown)?.as_str(), words.next().ok_or_else(ignored)?.as_str())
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
