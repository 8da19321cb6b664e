//! Still pictures: decoding them, their luma, and writing PNGs to look at.

use super::Plane;
use super::format::Format;
use crate::system::files;
use anyhow::{Result, ensure};
use image::codecs::png::{CompressionType, FilterType, PngDecoder, PngEncoder};
use image::{DynamicImage, ExtendedColorType, ImageDecoder, ImageEncoder, ImageError, ImageFormat, ImageReader};
use std::fs::File;
use std::io::BufReader;
use std::path::Path;

const MAX_PIXELS: u64 = 100_000_000;
const MAX_BYTES: u64 = 16 * MAX_PIXELS;
const EXTENSIONS: [&str; 10] = ["tif", "tiff", "png", "pgm", "ppm", "pnm", "pbm", "bmp", "jpg", "jpeg"];

pub fn has_image_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

fn check_size(width: u32, height: u32) -> Result<()> {
    let pixels = u64::from(width) * u64::from(height);
    ensure!((1..=MAX_PIXELS).contains(&pixels), "{width}x{height} is outside the limit of 100 million pixels");
    Ok(())
}

/// A decoder would fill the rest of a cut JPEG with grey, so the end marker must follow the first scan.
fn is_whole_jpeg(mut file: &[u8]) -> bool {
    loop {
        file = match file {
            [0xff, 0xda, scan @ ..] => return scan.windows(2).any(|pair| pair == [0xff, 0xd9]),
            [0xff, 0xc0..=0xcf | 0xdb..=0xfe, high, low, ..] => {
                file.get(2 + usize::from(u16::from_be_bytes([*high, *low]))..).unwrap_or_default()
            }
            [_, rest @ ..] => rest,
            [] => return false,
        };
    }
}

pub fn check_jpeg(path: &Path) -> Result<()> {
    ensure!(is_whole_jpeg(&files::read_limited(path, MAX_BYTES)?), "it is truncated, or not a JPEG");
    Ok(())
}

pub fn decode(path: &Path) -> Result<DynamicImage> {
    let mut reader = ImageReader::open(path)?.with_guessed_format()?;
    let format = reader.format();
    let mut limits = image::Limits::default();
    if format == Some(ImageFormat::Jpeg) {
        check_jpeg(path)?;
    }
    limits.max_alloc = Some(MAX_BYTES);
    reader.limits(limits);
    let decoder = match reader.into_decoder() {
        Err(ImageError::Unsupported(_)) if format == Some(ImageFormat::Tiff) => {
            return super::tiff::read(files::read_limited(path, MAX_BYTES)?, check_size);
        }
        other => other?,
    };
    check_size(decoder.dimensions().0, decoder.dimensions().1)?;
    Ok(DynamicImage::from_decoder(decoder)?)
}

pub fn is_animated(path: &Path) -> bool {
    let decoder = File::open(path).ok().and_then(|file| PngDecoder::new(BufReader::new(file)).ok());
    decoder.is_some_and(|decoder| decoder.is_apng().unwrap_or(false))
}

pub fn has_more_pages(path: &Path) -> bool {
    let decoder = File::open(path).ok().and_then(|file| tiff::decoder::Decoder::new(BufReader::new(file)).ok());
    decoder.is_some_and(|decoder| decoder.more_images())
}

/// BT.601 luma, rounded to 8 bits. Alpha is ignored.
pub fn read_luma(path: &Path) -> Result<Plane> {
    let image = decode(path)?;
    let (width, height) = (image.width(), image.height());
    let luma = |[r, g, b]: [u32; 3], unit: u32| ((299 * r + 587 * g + 114 * b + 500 * unit) / (1000 * unit)) as u16;
    let samples = match image {
        DynamicImage::ImageLuma8(grey) => grey.iter().map(|&v| v.into()).collect(),
        DynamicImage::ImageRgb8(rgb) => rgb.pixels().map(|pixel| luma(pixel.0.map(u32::from), 1)).collect(),
        other => other.into_rgb16().pixels().map(|pixel| luma(pixel.0.map(u32::from), 257)).collect(),
    };
    Ok(Plane { width: width as usize, height: height as usize, samples })
}

fn png(bytes: &[u8], width: usize, height: usize, colour: ExtendedColorType) -> Result<Vec<u8>> {
    let mut file = Vec::new();
    let encoder = PngEncoder::new_with_quality(&mut file, CompressionType::Fast, FilterType::Up);
    encoder.write_image(bytes, width as u32, height as u32, colour)?;
    Ok(file)
}

pub fn grey_png(plane: &Plane) -> Result<Vec<u8>> {
    png(&plane.samples.iter().map(|&v| v as u8).collect::<Vec<u8>>(), plane.width, plane.height, ExtendedColorType::L8)
}

pub fn colour_png(image: &image::RgbImage) -> Result<Vec<u8>> {
    png(image, image.width() as usize, image.height() as usize, ExtendedColorType::Rgb8)
}

/// The middle of a plane, starting on the block grid.
pub fn middle(plane: &Plane, width: usize, height: usize) -> Plane {
    let (width, height) = (width.min(plane.width), height.min(plane.height));
    let (left, top) = (corner(plane.width, width), corner(plane.height, height));
    Plane {
        width,
        height,
        samples: (top..top + height).flat_map(|y| &plane.row(y)[left..left + width]).copied().collect(),
    }
}

fn corner(whole: usize, part: usize) -> usize {
    (whole - part) / 16 * 8
}

/// The middle 416x240 of a video frame in colour, taken as limited-range BT.709. It is for the eye only.
pub fn preview_png(planes: &[Plane], format: Format) -> Result<Vec<u8>> {
    let (width, height) = (format.size.width.min(416), format.size.height.min(240));
    let (left, top) = (corner(format.size.width, width), corner(format.size.height, height));
    let ((across, down), unit) = (format.chroma.subsampling(), f32::from(1u16 << (format.bit_depth - 8)));
    let mut rgb = Vec::with_capacity(3 * width * height);
    for (y, x) in (top..top + height).flat_map(|y| (left..left + width).map(move |x| (y, x))) {
        let chroma =
            |i: usize| planes.get(i).map_or(0.0, |plane| f32::from(plane.row(y / down)[x / across]) / unit - 128.0);
        let (luma, u, v) = (1.164 * (f32::from(planes[0].row(y)[x]) / unit - 16.0) + 0.5, chroma(1), chroma(2));
        rgb.extend([luma + 1.793 * v, luma - 0.213 * u - 0.533 * v, luma + 2.112 * u].map(|value| value as u8));
    }
    png(&rgb, width, height, ExtendedColorType::Rgb8)
}
