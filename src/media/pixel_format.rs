//! ffmpeg's pixel formats, and their samples as planes. ffmpeg's own conversion would also change their range.

use super::format::{Chroma, Format, Size};
use super::rgb;
use anyhow::{Result, bail};
use regex_lite::Regex;

/// Those that ffmpeg turns into `rgb24` by moving bytes alone.
const RGB: [&str; 12] =
    ["rgb24", "bgr24", "rgba", "bgra", "argb", "abgr", "rgb0", "bgr0", "0rgb", "0bgr", "gbrp", "gbrap"];

#[derive(Debug, Clone, Copy)]
enum Layout {
    /// An alpha plane, if there is one, comes last.
    Planar { has_alpha: bool },
    /// Luma, then one plane of chroma pairs. Words hold their sample in the high bits.
    Paired { is_v_first: bool },
    /// The places of the first luma sample, U and V in each group of four bytes.
    Packed { y: usize, u: usize, v: usize },
    /// Three bytes for each pixel of a picture of this size.
    Rgb(Size),
}

#[derive(Debug, Clone, Copy)]
pub struct PixelFormat {
    pub format: Format,
    layout: Layout,
    is_big_endian: bool,
}

impl PixelFormat {
    pub fn new(name: &str, size: Size) -> Result<PixelFormat> {
        if RGB.contains(&name) {
            return Ok(PixelFormat { format: rgb::format(size)?, layout: Layout::Rgb(size), is_big_endian: false });
        }
        let paired = Layout::Paired { is_v_first: name == "nv21" || name == "nv42" };
        let planar = Regex::new(r"^(?:gray|yuv[ja]?(420|422|444)p)(?:(\d+)[lb]e)?$")?.captures(name);
        let (layout, chroma, bit_depth) = match (name, planar) {
            (_, Some(found)) => (
                Layout::Planar { has_alpha: name.starts_with("yuva") },
                found.get(1).and_then(|chroma| chroma.as_str().parse().ok()).unwrap_or(Chroma::Mono),
                found.get(2).map_or(Ok(8), |depth| depth.as_str().parse())?,
            ),
            ("nv12" | "nv21", _) => (paired, Chroma::Yuv420, 8),
            ("nv16", _) => (paired, Chroma::Yuv422, 8),
            ("nv24" | "nv42", _) => (paired, Chroma::Yuv444, 8),
            ("p010le" | "p010be", _) => (paired, Chroma::Yuv420, 10),
            ("yuyv422", _) => (Layout::Packed { y: 0, u: 1, v: 3 }, Chroma::Yuv422, 8),
            ("yvyu422", _) => (Layout::Packed { y: 0, u: 3, v: 1 }, Chroma::Yuv422, 8),
            ("uyvy422", _) => (Layout::Packed { y: 1, u: 0, v: 2 }, Chroma::Yuv422, 8),
            _ => bail!(
                "its pixels are {name}, neither YUV that HEVC can code nor 8-bit RGB. \
                 Convert it as your experiment needs, such as with ffmpeg -pix_fmt yuv444p"
            ),
        };
        Ok(PixelFormat {
            format: Format { size, bit_depth, chroma }.checked()?,
            layout,
            is_big_endian: name.ends_with("be"),
        })
    }

    /// The size before conversion, if the pixels are RGB.
    pub fn rgb_size(&self) -> Option<Size> {
        if let Layout::Rgb(size) = self.layout { Some(size) } else { None }
    }

    fn sample_bytes(&self) -> usize {
        self.format.frame_bytes() / self.format.frame_samples()
    }

    fn luma_bytes(&self) -> usize {
        self.format.size.width * self.format.size.height * self.sample_bytes()
    }

    pub fn frame_bytes(&self) -> usize {
        match self.layout {
            Layout::Planar { has_alpha: true } => self.format.frame_bytes() + self.luma_bytes(),
            Layout::Rgb(size) => 3 * size.width * size.height,
            _ => self.format.frame_bytes(),
        }
    }

    /// From one frame as ffmpeg has it to one as HM reads it.
    pub fn unpack(&self, frame: &[u8], planar: &mut [u8]) {
        let (luma, chroma) = planar.split_at_mut(self.luma_bytes());
        let (u_plane, v_plane) = chroma.split_at_mut(chroma.len() / 2);
        let width = self.sample_bytes();
        let gather = |plane: &mut [u8], from: &[u8], step: usize| {
            plane
                .chunks_mut(width)
                .zip(from.chunks(width * step))
                .for_each(|(to, from)| to.copy_from_slice(&from[..width]));
        };
        match self.layout {
            Layout::Planar { .. } => planar.copy_from_slice(&frame[..planar.len()]),
            Layout::Paired { is_v_first } => {
                let (first, pairs) = frame.split_at(luma.len());
                luma.copy_from_slice(first);
                gather(u_plane, &pairs[width * usize::from(is_v_first)..], 2);
                gather(v_plane, &pairs[width * usize::from(!is_v_first)..], 2);
            }
            Layout::Packed { y, u, v } => {
                gather(luma, &frame[y..], 2);
                gather(u_plane, &frame[u..], 4);
                gather(v_plane, &frame[v..], 4);
            }
            Layout::Rgb(size) => {
                let pixels = frame.as_chunks::<3>().0;
                rgb::convert(self.format.size, |x, y| pixels[y * size.width + x].map(|c| 257 * u16::from(c)), planar);
            }
        }
        if width == 2 {
            let shift = if matches!(self.layout, Layout::Paired { .. }) { 16 - self.format.bit_depth } else { 0 };
            for word in planar.as_chunks_mut().0 {
                let sample = if self.is_big_endian { u16::from_be_bytes(*word) } else { u16::from_le_bytes(*word) };
                *word = (sample >> shift).to_le_bytes();
            }
        }
    }
}
