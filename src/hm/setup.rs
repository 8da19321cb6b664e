//! How one clip is coded under one configuration: all that HM is told, but for transform, QP and file names.

use crate::media::cfg::Settings;
use crate::media::clip::Clip;
use crate::media::format::{Chroma, Format};
use crate::system::Usage;
use crate::system::files::{self, At};
use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};
use std::str::FromStr;

const COMMON: [(&str, &str); 4] = [("ai", "intra"), ("ra", "randomaccess"), ("ldb", "lowdelay"), ("ldp", "lowdelay_P")];

/// Options that the sweep sets itself, with their short forms, and what to use in their place.
const MANAGED: [(&[&str], &str); 9] = [
    (&["c"], "--config FILE"),
    (&["QP", "q"], "--qp"),
    (&["Transform"], "--transforms"),
    (&["FramesToBeEncoded", "f"], "--frames"),
    (&["FrameRate", "fr"], "--fps"),
    (
        &["SourceWidth", "wdt", "SourceHeight", "hgt", "InputBitDepth", "InputBitDepthC", "InputChromaFormat"],
        "--size, --bit-depth and --chroma",
    ),
    (
        &["InputFile", "i", "InputPathPrefix", "ipp", "FrameSkip", "fs", "FirstValidFrame", "LastValidFrame"],
        "a clip, or a per-sequence cfg file as the clip",
    ),
    (&["BitstreamFile", "b", "ReconFile", "o", "OutputBitDepth", "OutputBitDepthC"], "--keep-streams and --keep-recon"),
    (&["SEIDecodedPictureHash", "ConformanceWindowMode"], "nothing: the sweep's checks depend on it"),
];

/// With these the decoded pictures cannot be compared with the clip.
const UNSUPPORTED: [&str; 6] = [
    "FieldCoding",
    "InputColourSpaceConvert",
    "MSBExtendedBitDepth",
    "MSBExtendedBitDepthC",
    "InternalBitDepthC",
    "ChromaFormatIDC",
];

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Config {
    /// Our short name, and the word in the name of HM's file.
    Common(&'static str, &'static str),
    File(PathBuf),
}

impl FromStr for Config {
    type Err = String;
    fn from_str(text: &str) -> Result<Config, String> {
        match COMMON.iter().find(|(name, _)| name.eq_ignore_ascii_case(text.trim())) {
            Some((name, word)) => Ok(Config::Common(name, word)),
            None if Path::new(text).is_file() => Ok(Config::File(text.into())),
            None => Err("a configuration is ai, ra, ldb, ldp, or the path of an HM configuration file".into()),
        }
    }
}

impl Config {
    pub fn name(&self) -> String {
        match self {
            Config::Common(name, _) => (*name).into(),
            Config::File(path) => files::stem(path),
        }
    }
}

/// The user's options for the encoder, as `--Name=value`, `--Name` or `-n value`.
pub fn parse_options(words: &[String]) -> Result<Settings> {
    let (mut settings, mut words) = (Vec::new(), words.iter());
    while let Some(word) = words.next() {
        let setting = match word.strip_prefix("--") {
            Some(long) => long.split_once('=').or(Some((long, "1"))),
            None => word.strip_prefix('-').zip(words.next().map(String::as_str)),
        };
        let (name, value) =
            setting.ok_or_else(|| Usage(format!("HM would ignore '{word}'; write its options as --Name=value")))?;
        if let Some((_, instead)) = MANAGED.iter().find(|(names, _)| names.contains(&name)) {
            return Err(Usage(format!("the sweep sets HM's {word} itself; in its place use {instead}")).into());
        }
        let long =
            [("ts", "TemporalSubsampleRatio"), ("cf", "ChromaFormatIDC")].into_iter().find(|(short, _)| *short == name);
        let is_short = !word.starts_with("--") && long.is_none();
        settings.push((
            if is_short { word.clone() } else { long.map_or(name, |(_, long)| long).to_owned() },
            value.to_owned(),
        ));
    }
    Ok(Settings(settings))
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Setup {
    pub clip: Clip,
    pub config: String,
    /// The name and the text of the configuration file.
    pub config_file: String,
    pub config_text: String,
    /// They follow the configuration file, and so override it.
    pub options: Vec<String>,
    /// Options that name a further input file, with its path and hash.
    pub side_files: Vec<(String, PathBuf, String)>,
    /// The format that HM codes and writes, which can be deeper than the clip's.
    pub coded: Format,
    /// Every `step`th frame is coded.
    pub step: usize,
    pub is_intra: bool,
    /// As the configuration names it.
    pub profile: String,
}

impl Setup {
    /// `pristine` is HM's source tree.
    pub fn new(clip: &Clip, config: &Config, name: String, user: &Settings, pristine: &Path) -> Result<Setup> {
        let Format { size, bit_depth, chroma } = clip.format;
        let asked_depth: Option<u32> = user.get("InternalBitDepth")?;
        let mut forced = Settings::default();
        let path = match config {
            Config::File(path) => path.clone(),
            Config::Common(_, word) => {
                let profile = match (chroma, asked_depth.unwrap_or(bit_depth)) {
                    (Chroma::Yuv420, ..=8) => "main",
                    (Chroma::Yuv420, 9 | 10) => "main10",
                    // HM has no such file for low delay with P frames, so that one only gets the profile.
                    _ if *word == "lowdelay_P" => {
                        forced.0.push(("Profile".into(), "main-RExt".into()));
                        "main10"
                    }
                    _ => "main_rext",
                };
                pristine.join(format!("cfg/encoder_{word}_{profile}.cfg"))
            }
        };
        let config_text = crate::text::plain(&crate::text::read(&path)?);
        let mut settings = Settings::parse(&config_text).at(&path)?;
        let own_depth =
            if matches!(config, Config::File(_)) { settings.get("InternalBitDepth").at(&path)? } else { None };
        let depth = asked_depth.or(own_depth).filter(|&depth| depth != 0).unwrap_or(bit_depth);
        ensure!(
            (bit_depth..=12).contains(&depth),
            "{} has {bit_depth} bits, so InternalBitDepth must be {bit_depth} to 12, but {name} would code it with {depth}",
            clip.name
        );
        forced.0.extend(user.0.iter().cloned());
        settings.0.extend(forced.0.iter().cloned());
        if let Some(option) = UNSUPPORTED.iter().find(|option| settings.text(option).is_some_and(|value| value != "0"))
        {
            return Err(Usage(format!(
                "HM's {option} is not supported: the sweep could not check the pictures against the clip"
            ))
            .into());
        }

        let mut options = Vec::from([
            format!("--SourceWidth={}", size.width),
            format!("--SourceHeight={}", size.height),
            format!("--FrameRate={}", clip.fps.whole()),
            format!("--InputChromaFormat={}", chroma as u32),
            format!("--InputBitDepth={bit_depth}"),
            format!("--InternalBitDepth={depth}"),
            format!("--OutputBitDepth={depth}"),
            format!("--FrameSkip={}", clip.skip),
            format!("--FramesToBeEncoded={}", clip.frames),
            // The temporal filter would otherwise read frames outside those that are coded.
            format!("--FirstValidFrame={}", clip.skip),
            format!("--LastValidFrame={}", clip.skip + clip.frames - 1),
            "--ConformanceWindowMode=1".into(),
            "--SEIDecodedPictureHash=1".into(),
        ]);
        options.extend(clip.level.iter().map(|level| format!("--Level={level}")));
        for (name, value) in forced.0.iter().filter(|(name, _)| name != "InternalBitDepth") {
            options.extend(if name.starts_with('-') {
                vec![name.clone(), value.clone()]
            } else {
                vec![format!("--{name}={value}")]
            });
        }
        let mut side_files = Vec::new();
        for option in ["ScalingListFile", "dQPFile"] {
            if let Some(file) = settings.text(option).map(Path::new).filter(|file| file.is_file()) {
                side_files.push((option.to_owned(), std::path::absolute(file)?, files::sha256_of_file(file)?));
            }
        }
        Ok(Setup {
            clip: clip.clone(),
            config: name,
            config_file: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            config_text,
            options,
            side_files,
            coded: Format { bit_depth: depth, ..clip.format },
            step: settings.get("TemporalSubsampleRatio")?.unwrap_or(1).max(1),
            is_intra: settings.text("IntraPeriod") == Some("1"),
            profile: settings.text("Profile").unwrap_or("none").into(),
        })
    }

    pub fn coded_frames(&self) -> usize {
        self.clip.frames.div_ceil(self.step)
    }

    pub fn title(&self) -> String {
        format!("{}, {}", self.clip.name, self.config)
    }

    pub fn describe(&self) -> String {
        let step = if self.step > 1 { format!(", one frame in {}", self.step) } else { String::new() };
        format!(
            "{}: {}, profile {}, coded at {} bits{step}",
            self.config, self.config_file, self.profile, self.coded.bit_depth
        )
    }

    /// Names this setup in file names.
    pub fn slug(&self) -> String {
        format!("{}_{}", files::slug(&self.clip.name), files::slug(&self.config))
    }
}
