//! Reading clips and images.

pub mod cfg;
pub mod class;
pub mod clip;
mod ffmpeg;
mod file_name;
mod footage;
pub mod format;
pub mod frames;
mod heif;
mod numbered;
pub mod picture;
mod pixel_format;
pub mod preview;
mod rgb;
pub mod samples;
pub mod sequence;
mod stills;
pub mod synthetic;
mod tiff;
pub mod y4m;

/// One component of a picture, row by row.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Plane {
    pub width: usize,
    pub height: usize,
    pub samples: Vec<u16>,
}

impl Plane {
    pub fn new(width: usize, height: usize) -> Plane {
        Plane { width, height, samples: vec![0; width * height] }
    }

    pub fn row(&self, y: usize) -> &[u16] {
        &self.samples[y * self.width..][..self.width]
    }
}
