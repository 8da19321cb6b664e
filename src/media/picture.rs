//! Still pictures: decoding them, their luma, and writing PNGs to look at.

use super::Plane;
use crate::system::files;
use anyhow::{Result, bail, ensure};
use image::codecs::png::{CompressionType, FilterType, PngDecoder, PngEncoder};
use image::{
    DynamicImage, ExtendedColorType, ImageBuffer, ImageDecoder, ImageEncoder, ImageError, ImageFormat, ImageReader,
    Luma, LumaA,
};
use std::fs::File;
use std::io::{BufReader, Read};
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
            return super::tiff::read(files::read_limited(path, MAX_BYTES)?, check_size).map(grey_if_it_is);
        }
        other => other?,
    };
    check_size(decoder.dimensions().0, decoder.dimensions().1)?;
    let image = DynamicImage::from_decoder(decoder)?;
    Ok(if has_palette(path, format)? { grey_if_it_is(image) } else { image })
}

/// PNG says so in its colour type, and BMP by 8 bits or fewer for a pixel.
fn has_palette(path: &Path, format: Option<ImageFormat>) -> Result<bool> {
    let mut head = Vec::new();
    File::open(path)?.take(30).read_to_end(&mut head)?;
    let is_old_bmp = head.get(14) == Some(&12);
    Ok(match format {
        Some(ImageFormat::Png) => head.get(25) == Some(&3),
        Some(ImageFormat::Bmp) => head.get(if is_old_bmp { 24 } else { 28 }).is_some_and(|&bits| bits <= 8),
        _ => false,
    })
}

/// Decoders give colours for a palette, even if it has only greys.
fn grey_if_it_is(image: DynamicImage) -> DynamicImage {
    let pixels = image.to_rgb16();
    if pixels.pixels().any(|pixel| pixel[0] != pixel[1] || pixel[1] != pixel[2]) {
        return image;
    }
    let alpha = image.color().has_alpha().then(|| image.to_rgba16());
    let grey = |x: u32, y: u32| pixels.get_pixel(x, y)[0];
    match alpha {
        Some(alpha) => {
            ImageBuffer::from_fn(image.width(), image.height(), |x, y| LumaA([grey(x, y), alpha.get_pixel(x, y)[3]]))
                .into()
        }
        None => ImageBuffer::from_fn(image.width(), image.height(), |x, y| Luma([grey(x, y)])).into(),
    }
}

/// The highest sample of a picture that has more than 8 bits.
pub fn deep_peak(image: &DynamicImage) -> Option<u16> {
    let is_deep = image.color().bytes_per_pixel() > image.color().channel_count();
    let pixels = is_deep.then(|| image.to_rgb16())?;
    // A palette or a format of fewer bits is widened by repeating its bytes.
    pixels.iter().copied().max().filter(|_| pixels.iter().any(|sample| sample % 257 != 0))
}

/// Cameras and scanners save 10, 12 or 14 bits in the low bits of 16. Taken as 16, few grey levels would be left.
pub fn check_fills_its_depth(peak: Option<u16>) -> Result<()> {
    let Some(peak) = peak.filter(|&peak| peak < 1 << 14) else { return Ok(()) };
    let depth = (u16::BITS - peak.leading_zeros()).next_multiple_of(2).max(8);
    bail!(
        "its samples have 16 bits but reach only {peak}, as those of {depth} bits do, so {} levels would be coded. \
         Multiply them by {} first. If it is really so dark, save it with 8 bits",
        (peak + 128) / 257 + 1,
        1 << (16 - depth)
    )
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
    check_fills_its_depth(deep_peak(&image))?;
    let (width, height) = (image.width(), image.height());
    let luma = |[r, g, b]: [u32; 3], unit: u32| ((299 * r + 587 * g + 114 * b + 500 * unit) / (1000 * unit)) as u16;
    let samples = match image {
        DynamicImage::ImageLuma8(grey) => grey.iter().map(|&v| v.into()).collect(),
        DynamicImage::ImageRgb8(rgb) => rgb.pixels().map(|pixel| luma(pixel.0.map(u32::from), 1)).collect(),
        other => other.into_rgb16().pixels().map(|pixel| luma(pixel.0.map(u32::from), 257)).collect(),
    };
    Ok(Plane { width: width as usize, height: height as usize, samples })
}

pub fn png(bytes: &[u8], width: usize, height: usize, colour: ExtendedColorType) -> Result<Vec<u8>> {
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

pub fn corner(whole: usize, part: usize) -> usize {
    (whole - part) / 16 * 8
}
