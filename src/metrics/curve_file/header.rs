//! What a column's header says that it holds.

use std::fmt;

/// In lower case, without punctuation.
pub fn bare(header: &str) -> String {
    header.to_lowercase().chars().filter(|c| c.is_alphanumeric()).collect()
}

pub fn is_usual(header: &str) -> bool {
    rate(header).is_some() || quality_preference(header).is_some()
}

/// As [`Measure::preference`], for a column that has a header.
pub fn quality_preference(header: &str) -> Option<u8> {
    Measure::of(header).preference().filter(|_| !bare(header).is_empty() && !is_of_one_slice_type(header))
}

/// Such as x265's `I kbps` and `B-PSNR Y`.
fn is_of_one_slice_type(header: &str) -> bool {
    let words: Vec<&str> = header.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let is_type = |word: &&str| ["I", "P", "B"].iter().any(|kind| word.eq_ignore_ascii_case(kind));
    // The B of "b/s" and of "size (B)" is a unit.
    let ends_in_type = words.last().is_some_and(|last| is_type(last) && header.ends_with(last));
    words.len() > 1 && !header.contains('/') && (words.first().is_some_and(is_type) || ends_in_type)
}

/// From the best to the worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rate {
    PerSecond,
    /// Bits, bytes or bits for each pixel.
    Amount,
}

/// A target is what the encoder was asked for, and not what it gave.
pub fn rate(header: &str) -> Option<Rate> {
    let is_partial = is_of_one_slice_type(header);
    let header = bare(header);
    let has = |words: &[&str]| words.iter().any(|word| header.contains(word));
    if is_partial || has(&["target", "framerate", "bdrate", "max", "requested", "nominal", "psnr", "depth"]) {
        None
    } else if has(&["bitrate", "bps", "bitss", "kbit", "mbit", "bitspers"])
        || header.starts_with("rate")
        || header.ends_with("rate")
    {
        Some(Rate::PerSecond)
    } else if has(&["bpp", "bitsper"])
        || ["bits", "totalbits", "bytes", "size", "filesize", "r"].contains(&header.as_str())
    {
        Some(Rate::Amount)
    } else {
        None
    }
}

/// The unit of a rate, if its header gives one.
pub fn unit(header: &str) -> Option<&'static str> {
    let header = bare(header);
    let units: [(&[&str], &str); 6] = [
        (&["bpp", "bitsperpixel"], "bpp"),
        (&["bitsperframe"], "bits per frame"),
        (&["bytes"], "bytes"),
        (&["kbps", "kbit", "ratekbs"], "kbps"),
        (&["mbps", "mbit", "ratembs"], "Mbps"),
        (&["bps", "bitss", "bitspers"], "bps"),
    ];
    units.into_iter().find(|(words, _)| words.iter().any(|word| header.contains(word))).map(|(_, unit)| unit)
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Measure {
    LumaPsnr,
    /// Of planes that the header does not name.
    Psnr,
    YuvPsnr,
    /// No header, or one such as "quality".
    Unnamed,
    Other(String),
}

impl Measure {
    pub fn of(header: &str) -> Measure {
        let name = bare(header);
        let name = name.strip_suffix("db").unwrap_or(&name);
        let words: Vec<String> = header.split(|c: char| !c.is_alphanumeric()).map(str::to_lowercase).collect();
        let Some((before, after)) = name.split_once("psnr") else {
            return if ["", "quality", "y"].contains(&name) { Measure::Unnamed } else { Measure::Other(name.into()) };
        };
        // As a word of its own, or run together with PSNR.
        let has = |parts: &[&str]| {
            parts.iter().any(|part| words.iter().any(|word| word == part) || [before, after].contains(part))
        };
        if has(&["u", "v", "cb", "cr", "uv", "chroma", "w", "ws", "x", "hvs", "hvsm", "min", "max", "bd", "shown"]) {
            Measure::Other(format!("{before}{after} psnr"))
        } else if has(&["yuv", "ycbcr", "rgb"]) {
            Measure::YuvPsnr
        } else if has(&["y", "luma"]) {
            Measure::LumaPsnr
        } else {
            Measure::Psnr
        }
    }

    /// The lowest is taken if the user names no column. `None` is never taken.
    pub fn preference(&self) -> Option<u8> {
        [Measure::LumaPsnr, Measure::Psnr, Measure::YuvPsnr, Measure::Unnamed]
            .iter()
            .position(|known| known == self)
            .map(|place| place as u8)
    }

    pub fn could_equal(&self, other: &Measure) -> bool {
        let covers = |wide: &Measure, narrow: &Measure| match wide {
            Measure::Unnamed => true,
            Measure::Psnr => matches!(narrow, Measure::LumaPsnr | Measure::YuvPsnr),
            _ => false,
        };
        self == other || covers(self, other) || covers(other, self)
    }
}

impl fmt::Display for Measure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Measure::LumaPsnr => "luma PSNR",
            Measure::Psnr => "PSNR",
            Measure::YuvPsnr => "YUV PSNR",
            Measure::Unnamed => "a quality",
            Measure::Other(name) => name,
        })
    }
}
