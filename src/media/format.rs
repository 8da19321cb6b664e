//! How a clip's samples are laid out, and how much of that is known.

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use std::{fmt, ops::RangeInclusive, str::FromStr};

const SIDES: RangeInclusive<usize> = 16..=8192;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Size {
    pub width: usize,
    pub height: usize,
}

impl FromStr for Size {
    type Err = anyhow::Error;
    fn from_str(text: &str) -> Result<Size> {
        let sides =
            text.split_once(['x', 'X', '×']).and_then(|(w, h)| Some((w.trim().parse().ok()?, h.trim().parse().ok()?)));
        sides.map(|(width, height)| Size { width, height }).context("a size is WIDTHxHEIGHT, such as 416x240")
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.width, self.height)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Chroma {
    #[serde(rename = "400")]
    Mono = 400,
    #[serde(rename = "420")]
    Yuv420 = 420,
    #[serde(rename = "422")]
    Yuv422 = 422,
    #[serde(rename = "444")]
    Yuv444 = 444,
}

impl Chroma {
    /// How many luma samples share one chroma sample, across and down.
    pub fn subsampling(self) -> (usize, usize) {
        match self {
            Chroma::Yuv420 => (2, 2),
            Chroma::Yuv422 => (2, 1),
            Chroma::Mono | Chroma::Yuv444 => (1, 1),
        }
    }
}

impl FromStr for Chroma {
    type Err = anyhow::Error;
    fn from_str(text: &str) -> Result<Chroma> {
        let all = [Chroma::Mono, Chroma::Yuv420, Chroma::Yuv422, Chroma::Yuv444];
        let known = all.into_iter().find(|&chroma| (chroma as u32).to_string() == text.replace(':', ""));
        known.context("the chroma format is 400, 420, 422 or 444")
    }
}

impl fmt::Display for Chroma {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "4:{}:{}", *self as u32 / 10 % 10, *self as u32 % 10)
    }
}

/// Frames a second.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Fps(pub f64);

impl Fps {
    /// HM takes whole frame rates only. Results use the exact one.
    pub fn whole(self) -> f64 {
        self.0.round().max(1.0)
    }
}

impl FromStr for Fps {
    type Err = anyhow::Error;
    fn from_str(text: &str) -> Result<Fps> {
        let (above, below) = text.split_once(['/', ':']).unwrap_or((text, "1"));
        let rate =
            above.trim().parse::<f64>().ok().zip(below.trim().parse::<f64>().ok()).map(|(above, below)| above / below);
        let rate = rate.filter(|rate| (0.001..=10_000.0).contains(rate));
        rate.map(Fps).context("a frame rate is a positive number up to 10000, such as 50, 29.97 or 30000/1001")
    }
}

impl fmt::Display for Fps {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", (self.0 * 1000.0).round() / 1000.0)
    }
}

/// Planar frames; more than 8 bits take two bytes a sample, low byte first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Format {
    pub size: Size,
    pub bit_depth: u32,
    pub chroma: Chroma,
}

impl Format {
    pub fn checked(self) -> Result<Format> {
        let (Size { width, height }, (across, down)) = (self.size, self.chroma.subsampling());
        if !SIDES.contains(&width) || !SIDES.contains(&height) {
            bail!("{} is outside the limits: each side is {} to {}", self.size, SIDES.start(), SIDES.end());
        }
        ensure!((8..=12).contains(&self.bit_depth), "a bit depth of {} is not supported; use 8 to 12", self.bit_depth);
        if width % across != 0 || height % down != 0 {
            bail!(
                "{} is an odd size, which HEVC cannot code in {}. Crop it, or check --chroma",
                self.size,
                self.chroma
            );
        }
        Ok(self)
    }

    pub fn planes(self) -> Vec<Size> {
        let (across, down) = self.chroma.subsampling();
        let chroma = Size { width: self.size.width / across, height: self.size.height / down };
        if self.chroma == Chroma::Mono { vec![self.size] } else { vec![self.size, chroma, chroma] }
    }

    pub fn frame_samples(self) -> usize {
        self.planes().iter().map(|plane| plane.width * plane.height).sum()
    }

    pub fn frame_bytes(self) -> usize {
        self.frame_samples() * if self.bit_depth > 8 { 2 } else { 1 }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}-bit {}", self.size, self.bit_depth, self.chroma)
    }
}

/// What one source, such as the flags or a file's name, says of a clip.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Hints {
    pub size: Option<Size>,
    pub fps: Option<Fps>,
    pub bit_depth: Option<u32>,
    pub chroma: Option<Chroma>,
}

impl Hints {
    pub fn or(self, other: Hints) -> Hints {
        Hints {
            size: self.size.or(other.size),
            fps: self.fps.or(other.fps),
            bit_depth: self.bit_depth.or(other.bit_depth),
            chroma: self.chroma.or(other.chroma),
        }
    }

    /// `format`, with whatever these hints say in its place.
    pub fn over(self, format: Format) -> Format {
        Format {
            size: self.size.unwrap_or(format.size),
            bit_depth: self.bit_depth.unwrap_or(format.bit_depth),
            chroma: self.chroma.unwrap_or(format.chroma),
        }
    }
}
