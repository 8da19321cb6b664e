//! HM's per-sequence configuration files, which describe one clip each.

use super::cfg::Settings;
use super::format::{Hints, Size};
use crate::system::files;
use anyhow::{Context, Result, bail};
use std::path::{Path, PathBuf};

const OF_THE_CLIP: [&str; 11] = [
    "InputFile",
    "InputPathPrefix",
    "InputBitDepth",
    "InputChromaFormat",
    "FrameRate",
    "FrameSkip",
    "SourceWidth",
    "SourceHeight",
    "FramesToBeEncoded",
    "LastValidFrame",
    "Level",
];

#[derive(Debug, Clone)]
pub struct Sequence {
    /// As the file spells it, with its prefix.
    input: String,
    pub stated: Hints,
    pub skip: usize,
    pub frames: Option<usize>,
    pub last_valid_frame: Option<usize>,
    pub level: Option<String>,
}

impl Sequence {
    /// A setting of the encoder is refused here, since it would silently change every configuration of the sweep.
    pub fn read(path: &Path) -> Result<Sequence> {
        let settings = Settings::read(path)?;
        let sequence = Sequence::of(&settings)?;
        if let Some((name, value)) = settings.0.iter().find(|(name, _)| !OF_THE_CLIP.contains(&name.as_str())) {
            bail!(
                "{name} is a setting of the encoder, not of the sequence. Move it to the file after --config, \
                 or end the command with: -- --{name}={value}"
            );
        }
        Ok(sequence)
    }

    fn of(settings: &Settings) -> Result<Sequence> {
        let input =
            settings.text("InputFile").context("it has no InputFile. An encoder configuration goes after --config")?;
        let prefix = settings.text("InputPathPrefix").map_or(String::new(), |prefix| format!("{prefix}/"));
        let sides = settings.get::<usize>("SourceWidth")?.zip(settings.get::<usize>("SourceHeight")?);
        Ok(Sequence {
            input: prefix + input.trim_matches('"'),
            stated: Hints {
                size: sides.map(|(width, height)| Size { width, height }),
                fps: settings.get("FrameRate")?,
                bit_depth: settings.get("InputBitDepth")?,
                chroma: settings.get("InputChromaFormat")?,
            },
            skip: settings.get("FrameSkip")?.unwrap_or(0),
            frames: settings.get("FramesToBeEncoded")?.filter(|&frames| frames > 0),
            // To HM a negative one means the last frame that is coded.
            last_valid_frame: settings.get::<i64>("LastValidFrame")?.and_then(|last| last.try_into().ok()),
            level: settings.text("Level").map(str::to_owned),
        })
    }

    pub fn file_name(&self) -> &str {
        self.input.rsplit(['/', '\\']).next().unwrap_or_default()
    }

    /// These files travel between labs, so the clip may be beside the one at `path`, whatever folder it names.
    pub fn find_clip(&self, path: &Path) -> Result<PathBuf> {
        let beside = path.parent().unwrap_or(Path::new(""));
        let places = [PathBuf::from(&self.input), beside.join(&self.input), beside.join(self.file_name())];
        let found = places.into_iter().find(|place| place.is_file());
        found.with_context(|| format!("its InputFile {} is neither in the current folder nor beside it", self.input))
    }
}

/// The standard test sequences, as HM's source tree describes them, and a remark on each file that says nothing usable.
pub fn standard(hm_source: &Path) -> Result<(Vec<Sequence>, Vec<String>)> {
    let (mut sequences, mut remarks) = (Vec::new(), Vec::new());
    for folder in ["per-sequence", "per-sequence-HDR", "per-sequence-HBD"] {
        for path in files::list(&hm_source.join("cfg").join(folder))?.iter().filter(|path| path.is_file()) {
            match Settings::read(path).and_then(|settings| Sequence::of(&settings)) {
                Ok(sequence) => sequences.push(sequence),
                Err(error) => remarks.push(format!("No sequence is known from {}: {error:#}.", path.display())),
            }
        }
    }
    Ok((sequences, remarks))
}
