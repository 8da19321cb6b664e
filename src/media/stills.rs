//! Still pictures as the frames of a clip. Colour is converted to 4:2:0, and grey stays as it is, as 4:0:0.

use super::format::{Chroma, Format, Size};
use super::{picture, rgb};
use crate::system::files::At;
use anyhow::{Result, ensure};
use image::DynamicImage;
use std::path::Path;

/// Reads pictures that are like the first one.
pub struct Stills {
    /// Before any crop.
    size: Size,
    pub format: Format,
    /// What was done to the pictures so far.
    pub notes: Vec<String>,
    /// Their highest sample, if they have more than 8 bits.
    pub deep_peak: Option<u16>,
}

fn size_of(image: &DynamicImage) -> Size {
    Size { width: image.width() as usize, height: image.height() as usize }
}

impl Stills {
    pub fn like(first: &Path) -> Result<Stills> {
        let image = picture::decode(first)?;
        let size = size_of(&image);
        if image.color().has_color() {
            return Ok(Stills { size, format: rgb::format(size)?, notes: rgb::notes(size), deep_peak: None });
        }
        let format = Format { size, bit_depth: 8, chroma: Chroma::Mono }.checked()?;
        Ok(Stills {
            size,
            format,
            notes: vec!["it is grey, and is coded as 4:0:0 in full range".into()],
            deep_peak: None,
        })
    }

    fn note_once(&mut self, is_true: bool, note: &str) {
        if is_true && !self.notes.iter().any(|known| known == note) {
            self.notes.push(note.into());
        }
    }

    pub fn read(&mut self, path: &Path, frame: &mut [u8]) -> Result<()> {
        let image = picture::decode(path).at(path)?;
        let is_grey = self.format.chroma == Chroma::Mono;
        ensure!(size_of(&image) == self.size, "{} is {}, not {}", path.display(), size_of(&image), self.size);
        ensure!(!(is_grey && image.color().has_color()), "{} has colour, and the first frame none", path.display());
        self.note_once(image.color().has_alpha(), "its alpha is ignored");
        self.note_once(picture::has_more_pages(path), "only the first page of the TIFF file is coded");
        self.deep_peak = self.deep_peak.max(picture::deep_peak(&image));
        let pixels = image.into_rgb16();
        self.note_once(pixels.iter().any(|sample| sample % 257 != 0), "its samples are rounded to 8 bits");
        if is_grey {
            let rounded = pixels.pixels().map(|pixel| ((u32::from(pixel[0]) + 128) / 257) as u8);
            frame.iter_mut().zip(rounded).for_each(|(sample, value)| *sample = value);
        } else {
            rgb::convert(self.format.size, |x, y| pixels.get_pixel(x as u32, y as u32).0, frame);
        }
        Ok(())
    }
}
