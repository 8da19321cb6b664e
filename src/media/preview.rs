//! A video frame as a PNG in its own colours. It is for the eye only.

use super::Plane;
use super::format::Format;
use super::picture::{corner, png};
use anyhow::Result;
use image::ExtendedColorType;
use serde::{Deserialize, Serialize};

const LARGEST: (usize, usize) = (416, 240);

/// What the planes of a clip stand for. Its names are those of the manifest.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Colours {
    /// Also where nothing is known.
    #[default]
    Bt709,
    Bt709FullRange,
    Bt601,
    Bt601FullRange,
    /// Green, blue and red.
    Gbr,
}

impl Colours {
    /// From samples on the 8-bit scale.
    fn rgb(self, [y, u, v]: [f32; 3]) -> [f32; 3] {
        let (red_weight, blue_weight) = match self {
            Colours::Gbr => return [v, y, u],
            Colours::Bt709 | Colours::Bt709FullRange => (0.2126, 0.0722),
            Colours::Bt601 | Colours::Bt601FullRange => (0.299, 0.114),
        };
        let is_full_range = matches!(self, Colours::Bt709FullRange | Colours::Bt601FullRange);
        let (luma, chroma_gain) = if is_full_range { (y, 1.0) } else { ((y - 16.0) * 255.0 / 219.0, 255.0 / 224.0) };
        let red = luma + 2.0 * (1.0 - red_weight) * chroma_gain * (v - 128.0);
        let blue = luma + 2.0 * (1.0 - blue_weight) * chroma_gain * (u - 128.0);
        [red, (luma - red_weight * red - blue_weight * blue) / (1.0 - red_weight - blue_weight), blue]
    }
}

/// The middle of the frame. Luma alone is shown as it is, so that nothing is clipped.
pub fn of_frame(planes: &[Plane], format: Format, colours: Colours) -> Result<Vec<u8>> {
    let (width, height) = (format.size.width.min(LARGEST.0), format.size.height.min(LARGEST.1));
    let (left, top) = (corner(format.size.width, width), corner(format.size.height, height));
    let ((across, down), unit) = (format.chroma.subsampling(), f32::from(1u16 << (format.bit_depth - 8)));
    let mut rgb = Vec::with_capacity(3 * width * height);
    for (y, x) in (top..top + height).flat_map(|y| (left..left + width).map(move |x| (y, x))) {
        let luma = f32::from(planes[0].row(y)[x]) / unit;
        let chroma = |plane: &Plane| f32::from(plane.row(y / down)[x / across]) / unit;
        let pixel = if let [_, u, v] = planes { colours.rgb([luma, chroma(u), chroma(v)]) } else { [luma; 3] };
        rgb.extend(pixel.map(|value| value.round() as u8));
    }
    png(&rgb, width, height, ExtendedColorType::Rgb8)
}
