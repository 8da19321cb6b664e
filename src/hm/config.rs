//! The names of configurations, `BASE[-ctc][-onlyN]`, and the settings that the suffixes stand for.

use crate::media::cfg::Settings;
use crate::media::class::Class;
use crate::media::clip::Clip;
use crate::system::{Usage, files};
use anyhow::{Context, Result, bail, ensure};
use std::path::{Path, PathBuf};
use std::str::FromStr;

/// HEVC keeps its DST for 4x4 intra luma, so that size cannot stand alone.
pub const ONLY_SIZES: [usize; 3] = [8, 16, 32];
/// All intra codes one frame in so many under the common test conditions.
const INTRA_STEP: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Structure {
    AllIntra,
    RandomAccess,
    LowDelayB,
    LowDelayP,
}

impl Structure {
    const ALL: [Structure; 4] =
        [Structure::AllIntra, Structure::RandomAccess, Structure::LowDelayB, Structure::LowDelayP];

    fn name(self) -> &'static str {
        ["ai", "ra", "ldb", "ldp"][self as usize]
    }

    /// As the names of HM's files have it.
    pub fn word(self) -> &'static str {
        ["intra", "randomaccess", "lowdelay", "lowdelay_P"][self as usize]
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Base {
    Plain(Structure),
    /// Under the common test conditions.
    Ctc(Structure),
    File(PathBuf),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Config {
    pub base: Base,
    /// The size of every luma transform block, if the encoder has no choice.
    pub only: Option<usize>,
}

fn without_suffix<'a>(text: &'a str, suffix: &str) -> Option<&'a str> {
    let (rest, end) = text.split_at_checked(text.len().checked_sub(suffix.len())?)?;
    end.eq_ignore_ascii_case(suffix).then_some(rest)
}

impl FromStr for Config {
    type Err = anyhow::Error;
    fn from_str(text: &str) -> Result<Config> {
        let sized = ONLY_SIZES
            .into_iter()
            .find_map(|size| Some((without_suffix(text.trim_end(), &format!("-only{size}"))?, size)));
        let (rest, only) = match sized {
            // A file that is really called "mine-only8" is that file.
            Some((rest, size)) if !Path::new(text).is_file() => (rest, Some(size)),
            _ => (text, None),
        };
        let structure =
            |name: &str| Structure::ALL.into_iter().find(|known| known.name().eq_ignore_ascii_case(name.trim()));
        let base = if let Some(structure) = structure(rest) {
            Base::Plain(structure)
        } else if let Some(structure) = without_suffix(rest.trim_end(), "-ctc").and_then(structure) {
            Base::Ctc(structure)
        } else if Path::new(rest).is_file() {
            Base::File(rest.into())
        } else {
            bail!(
                "a configuration is ai, ra, ldb or ldp, with an optional -ctc, or the path of an HM \
                 configuration file. -only8, -only16 or -only32 may follow"
            );
        };
        Ok(Config { base, only })
    }
}

impl Config {
    pub fn name(&self) -> String {
        let base = match &self.base {
            Base::Plain(structure) => structure.name().into(),
            Base::Ctc(structure) => format!("{}-ctc", structure.name()),
            Base::File(path) => files::stem(path),
        };
        base + &self.only.map_or(String::new(), |size| format!("-only{size}"))
    }
}

/// The common test conditions as HM's own files give them. `standard_level` is the one that they give this clip.
pub fn common_conditions(
    structure: Structure,
    clip: &Clip,
    standard_level: Option<&str>,
    hm_source: &Path,
) -> Result<Settings> {
    let mut settings = Settings::default();
    match structure {
        Structure::AllIntra => settings.set("TemporalSubsampleRatio", INTRA_STEP),
        Structure::RandomAccess => settings.set("IntraPeriod", ((clip.fps.whole() as usize + 16) / 32).max(1) * 32),
        Structure::LowDelayB | Structure::LowDelayP => {}
    }
    // Some of HM's own files give a level that is too low for their clip.
    let (stated, lowest) = (clip.level.as_deref().or(standard_level), lowest_level(clip));
    let number = |level: Option<&str>| level?.parse::<f64>().ok();
    let level = if stated.is_none() || number(stated).zip(number(lowest)).is_some_and(|(a, b)| a < b) {
        lowest
    } else {
        stated
    };
    let level = level.with_context(|| format!("{} is too large or too fast for every level of HEVC", clip.name))?;
    if clip.level.as_deref() != Some(level) {
        settings.set("Level", level);
    }
    if Class::of(clip) == Some(Class::F) {
        let path = hm_source.join("cfg/per-class/classF.cfg");
        ensure!(
            path.exists(),
            "{}: -ctc needs this file for {}, which is of class F, and HM has it only from 16.23 on. Copy it from a later \
             HM without the options that yours lacks, or leave out -ctc",
            path.display(),
            clip.name
        );
        settings.0.extend(Settings::read(&path)?.0);
    }
    Ok(settings)
}

/// By H.265's limits on the luma samples in a picture and in a second. Its limits on the bit rate depend on the QP.
fn lowest_level(clip: &Clip) -> Option<&'static str> {
    const LEVELS: [(&str, usize, f64); 13] = [
        ("1", 36_864, 552_960.0),
        ("2", 122_880, 3_686_400.0),
        ("2.1", 245_760, 7_372_800.0),
        ("3", 552_960, 16_588_800.0),
        ("3.1", 983_040, 33_177_600.0),
        ("4", 2_228_224, 66_846_720.0),
        ("4.1", 2_228_224, 133_693_440.0),
        ("5", 8_912_896, 267_386_880.0),
        ("5.1", 8_912_896, 534_773_760.0),
        ("5.2", 8_912_896, 1_069_547_520.0),
        ("6", 35_651_584, 1_069_547_520.0),
        ("6.1", 35_651_584, 2_139_095_040.0),
        ("6.2", 35_651_584, 4_278_190_080.0),
    ];
    // With room for the padding of any block size.
    let [width, height] = [clip.format.size.width, clip.format.size.height].map(|side| side.next_multiple_of(64));
    let fits = |(_, picture, second): &(&str, usize, f64)| {
        width * height <= *picture
            && width.max(height).pow(2) <= 8 * picture
            && (width * height) as f64 * clip.fps.0 <= *second
    };
    LEVELS.into_iter().find(fits).map(|(level, ..)| level)
}

/// What leaves luma one transform size, after the settings `before`. The smallest coding unit is twice that size.
pub fn one_size(size: usize, before: &Settings, user: &Settings) -> Result<Settings> {
    let log_size = size.ilog2();
    let unit: u32 = before.get("MaxCUSize")?.or(before.get("MaxCUWidth")?).unwrap_or(64);
    let depth = unit.checked_ilog2().and_then(|log_unit| log_unit.checked_sub(log_size)).filter(|&depth| depth > 0);
    let depth =
        depth.ok_or_else(|| Usage(format!("-only{size} needs coding units of at least {}, not {unit}", 2 * size)))?;
    let mut settings = Settings::default();
    settings.set("QuadtreeTULog2MinSize", log_size);
    settings.set("QuadtreeTULog2MaxSize", log_size);
    settings.set("MaxPartitionDepth", depth);
    settings.set("TransformSkip", 0);
    settings.set("QuadtreeTUMaxDepthIntra", 1);
    settings.set("QuadtreeTUMaxDepthInter", 1);
    for bypass in
        ["PCMEnabledFlag", "TransquantBypassEnable", "TransquantBypassEnableFlag", "CUTransquantBypassFlagForce"]
    {
        if before.text(bypass).is_some_and(|value| value != "0") {
            settings.set(bypass, 0);
        }
    }
    for (name, value) in &settings.0 {
        let agrees = user.text(name).is_none_or(|theirs| theirs == value);
        ensure!(agrees, Usage(format!("-only{size} sets HM's {name} to {value}; leave that option out")));
    }
    Ok(settings)
}
