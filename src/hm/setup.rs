//! How one clip is coded under one configuration: all that HM is told, but for transform, QP and file names.

use super::config::{self, Base, Config, Structure};
use super::options::{self, KnownOptions};
use super::side_file::{self, SideFile};
use crate::media::cfg::Settings;
use crate::media::clip::Clip;
use crate::media::format::{Chroma, Format, Size};
use crate::media::sequence::Sequence;
use crate::system::Usage;
use crate::system::files::{self, At};
use crate::system::naming;
use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use std::path::Path;

/// What is the same for every clip and configuration of a sweep.
pub struct Common<'a> {
    /// The user's options.
    pub user: &'a Settings,
    pub hm_source: &'a Path,
    pub known: &'a KnownOptions,
    pub standard: &'a [Sequence],
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Setup {
    pub clip: Clip,
    pub config: String,
    /// The size of every luma transform block, under `-onlyN`.
    pub only: Option<usize>,
    /// The name and the text of the configuration file.
    pub config_file: String,
    pub config_text: String,
    /// They follow the configuration file, and so override it. Version 1 of the manifest can hold short options.
    pub options: Vec<String>,
    pub side_files: Vec<SideFile>,
    /// The format that HM codes and writes, which can be deeper than the clip's.
    pub coded: Format,
    /// Every `step`th frame is coded.
    pub step: usize,
    pub is_intra: bool,
    /// As the configuration names it.
    pub profile: String,
}

impl Setup {
    pub fn new(clip: &Clip, config: &Config, name: String, common: &Common) -> Result<Setup> {
        let Common { user, hm_source, known, standard } = *common;
        let Format { bit_depth, chroma, .. } = clip.format;
        let asked_depth: Option<u32> = user.get("InternalBitDepth")?;
        let mut forced = Settings::default();
        let path = match &config.base {
            Base::File(path) => path.clone(),
            Base::Plain(structure) | Base::Ctc(structure) => {
                let profile = match (chroma, asked_depth.unwrap_or(bit_depth)) {
                    (Chroma::Yuv420, ..=8) => "main",
                    (Chroma::Yuv420, 9 | 10) => "main10",
                    // HM has no such file for low delay with P frames, so that one only gets the profile.
                    _ if *structure == Structure::LowDelayP => {
                        forced.set("Profile", "main-RExt");
                        "main10"
                    }
                    _ => "main_rext",
                };
                hm_source.join(format!("cfg/encoder_{}_{profile}.cfg", structure.word()))
            }
        };
        let config_text = mrdct_core::text::plain(&mrdct_core::text::read(&path)?);
        let mut settings = Settings::parse(&config_text).at(&path)?;
        let own_depth =
            if matches!(config.base, Base::File(_)) { settings.get("InternalBitDepth").at(&path)? } else { None };
        let depth = asked_depth.or(own_depth).filter(|&depth| depth != 0).unwrap_or(bit_depth);
        ensure!(
            (bit_depth..=12).contains(&depth),
            "{} has {bit_depth} bits, so InternalBitDepth must be {bit_depth} to 12, but {name} would code it with {depth}",
            clip.name
        );
        let coded = Format { bit_depth: depth, ..clip.format };
        let mut overrides = of_clip(clip, depth);
        overrides.0.extend(undoing(&settings, clip.format, coded).0);
        overrides.0.extend(forced.0);
        if let Base::Ctc(structure) = config.base {
            let sequence = standard.iter().find(|sequence| sequence.file_name() == files::name(&clip.raw));
            let level = sequence.and_then(|sequence| sequence.level.as_deref());
            overrides.0.extend(config::common_conditions(structure, clip, level, hm_source)?.0);
        }
        overrides.0.extend(user.0.iter().filter(|(name, _)| name != "InternalBitDepth").cloned());
        settings.0.extend(overrides.0.iter().cloned());
        if let Some(size) = config.only {
            overrides.0.extend(config::one_size(size, &settings, user)?.0);
        }
        check_comparable(&settings, clip.format, coded)?;
        let overrides = without_unknown(overrides, known, clip, &settings)?;
        Ok(Setup {
            clip: clip.clone(),
            config: name,
            only: config.only,
            config_file: files::name(&path),
            config_text,
            options: options::as_words(&overrides),
            side_files: side_file::all(&settings)?,
            coded,
            step: settings.get("TemporalSubsampleRatio")?.unwrap_or(1).max(1),
            is_intra: settings.text("IntraPeriod") == Some("1"),
            profile: settings.text("Profile").unwrap_or("none").into(),
        })
    }

    /// The value that HM ends up with, if the configuration or an option gives one.
    pub fn setting(&self, name: &str) -> Option<String> {
        let option =
            self.options.iter().rev().find_map(|word| word.strip_prefix("--")?.strip_prefix(name)?.strip_prefix('='));
        option.map(str::to_owned).or_else(|| Some(Settings::parse(&self.config_text).ok()?.text(name)?.to_owned()))
    }

    /// Then the encoder chooses its own QPs, and the sweep's do not move the points.
    pub fn has_rate_control(&self) -> bool {
        self.setting("RateControl").is_some_and(|value| value.trim().parse() != Ok(0))
    }

    /// A stream without one does not conform.
    pub fn level(&self) -> Option<String> {
        self.setting("Level").filter(|level| level != "none")
    }

    /// The picture as HM codes it: a whole number of its smallest coding units.
    pub fn padded(&self) -> Format {
        let number = |name: &str| self.setting(name).and_then(|value| value.parse::<usize>().ok());
        let largest = number("MaxCUSize").or(number("MaxCUWidth")).unwrap_or(64);
        let unit = (largest >> number("MaxPartitionDepth").unwrap_or(4).clamp(1, 6) << 1).max(8);
        let Size { width, height } = self.coded.size;
        Format {
            size: Size { width: width.next_multiple_of(unit), height: height.next_multiple_of(unit) },
            ..self.coded
        }
    }

    pub fn coded_frames(&self) -> usize {
        self.clip.frames.div_ceil(self.step)
    }

    /// The name of the same configuration with every block size, if this one is held to one.
    pub fn plain_config(&self) -> Option<String> {
        self.config.rsplit_once(&format!("-only{}", self.only?)).map(|(before, after)| [before, after].concat())
    }

    pub fn title(&self) -> String {
        format!("{}, {}", self.clip.name, self.config)
    }

    pub fn describe(&self) -> String {
        let step = if self.step > 1 { format!(", one frame in {}", self.step) } else { String::new() };
        let only = self.only.map_or(String::new(), |size| format!(", every luma block {size}x{size}"));
        format!(
            "{}: {}, profile {}, coded at {} bits{step}{only}",
            self.config, self.config_file, self.profile, self.coded.bit_depth
        )
    }

    /// Names this setup in file names.
    pub fn file_name(&self) -> String {
        format!("{}_{}", naming::safe_name(&self.clip.name), naming::safe_name(&self.config))
    }
}

/// Their order is a part of every cached point's key.
fn of_clip(clip: &Clip, coded_depth: u32) -> Settings {
    let Format { size, bit_depth, chroma } = clip.format;
    let last_frame = clip.skip + clip.frames - 1;
    let mut settings = Settings::default();
    settings.set("SourceWidth", size.width);
    settings.set("SourceHeight", size.height);
    settings.set("FrameRate", clip.fps.whole());
    settings.set("InputChromaFormat", chroma as u32);
    settings.set("InputBitDepth", bit_depth);
    settings.set("InternalBitDepth", coded_depth);
    settings.set("OutputBitDepth", coded_depth);
    settings.set("FrameSkip", clip.skip);
    settings.set("FramesToBeEncoded", clip.frames);
    // The temporal filter would otherwise read frames outside those that are coded.
    settings.set("FirstValidFrame", clip.skip);
    settings.set("LastValidFrame", clip.last_valid_frame.map_or(last_frame, |last| last.min(last_frame)));
    settings.set("ConformanceWindowMode", 1);
    settings.set("SEIDecodedPictureHash", 1);
    if let Some(level) = &clip.level {
        settings.set("Level", level);
    }
    settings
}

/// An older encoder lacks some options. Each is left out if the encoder does the same without it, and refused if not.
fn without_unknown(overrides: Settings, known: &KnownOptions, clip: &Clip, all: &Settings) -> Result<Settings> {
    let (passed, unknown): (Vec<_>, Vec<_>) = overrides.0.into_iter().partition(|(name, _)| known.has(name));
    for (name, value) in unknown {
        let (is_needless, cause) = match name.as_str() {
            "FirstValidFrame" | "LastValidFrame" => (
                !known.has("TemporalFilter") || is_as_usual(all, "TemporalFilter", 0) || is_whole_file(clip)?,
                "Its temporal filter would read frames that are not coded. \
                 Cut the sequence to those that are, or end the command with: -- --TemporalFilter=0",
            ),
            "FrameSkip" => (value == "0", "It cannot skip frames"),
            _ => (false, "Without it, the result would not be what was asked for"),
        };
        ensure!(is_needless, Usage(format!("{}: your encoder has no option --{name}. {cause}", clip.name)));
    }
    Ok(Settings(passed))
}

/// Whether the frames that are coded are all that the file holds, and all may be read.
fn is_whole_file(clip: &Clip) -> Result<bool> {
    let is_all = clip.raw.metadata().at(&clip.raw)?.len() == (clip.frames * clip.format.frame_bytes()) as u64;
    Ok(is_all && clip.last_valid_frame.is_none_or(|last| last + 1 >= clip.frames))
}

/// Whether a setting is absent, 0, or the value that 0 stands for.
fn is_as_usual(settings: &Settings, name: &str, usual: u32) -> bool {
    settings.text(name).is_none_or(|value| value == "0" || value.parse() == Ok(usual))
}

/// Takes back what a configuration file that was written for another clip says of the input and the output.
fn undoing(file: &Settings, input: Format, coded: Format) -> Settings {
    let mut settings = Settings::default();
    if file.text("InputPathPrefix").is_some() {
        settings.set("InputPathPrefix", "");
    }
    let usual = [
        ("InputBitDepthC", input.bit_depth),
        ("OutputBitDepthC", coded.bit_depth),
        ("ChromaFormatIDC", input.chroma as u32),
    ];
    for (name, _) in usual.into_iter().filter(|&(name, usual)| !is_as_usual(file, name, usual)) {
        settings.set(name, 0);
    }
    settings
}

fn check_comparable(settings: &Settings, input: Format, coded: Format) -> Result<()> {
    let usual = [
        ("FieldCoding", 0),
        ("InputColourSpaceConvert", 0),
        ("MSBExtendedBitDepth", input.bit_depth),
        ("MSBExtendedBitDepthC", input.bit_depth),
        ("InternalBitDepthC", coded.bit_depth),
        ("ChromaFormatIDC", input.chroma as u32),
    ];
    for (name, usual) in usual {
        let refusal =
            || format!("HM's {name} is not supported: the sweep could not check the pictures against the sequence");
        ensure!(is_as_usual(settings, name, usual), Usage(refusal()));
    }
    Ok(())
}
