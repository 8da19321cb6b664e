//! Turns our SVG into PDF and PNG with an embedded font, so that it looks the same on every machine.

use anyhow::{Context, Result};
use resvg::tiny_skia::{Color, Pixmap, Transform};
use std::sync::{Arc, LazyLock};
use svg2pdf::usvg::{Options, Tree, fontdb};

static FONTS: LazyLock<Arc<fontdb::Database>> = LazyLock::new(|| {
    let mut fonts = fontdb::Database::new();
    fonts.load_font_source(fontdb::Source::Binary(Arc::new(dejavu::sans::regular())));
    Arc::new(fonts)
});

/// Two pixels of SVG to the point, which makes a plot as wide as a journal's column: 3.5 inches.
pub const PIXELS_PER_INCH: f64 = 144.0;
/// What journals ask of line drawings.
const DOTS_PER_INCH: f64 = 600.0;
const INCHES_PER_METRE: f64 = 1.0 / 0.0254;

fn parsed(svg: &str) -> Result<Tree> {
    Ok(Tree::from_str(svg, &Options { fontdb: FONTS.clone(), ..Options::default() })?)
}

pub fn to_pdf(svg: &str) -> Result<Vec<u8>> {
    let page = svg2pdf::PageOptions { dpi: PIXELS_PER_INCH as f32 };
    Ok(svg2pdf::to_pdf(&parsed(svg)?, svg2pdf::ConversionOptions::default(), page))
}

/// It states its resolution, so that it has its true size in a document.
pub fn to_png(svg: &str) -> Result<Vec<u8>> {
    let tree = parsed(svg)?;
    let scale = (DOTS_PER_INCH / PIXELS_PER_INCH) as f32;
    let [width, height] = [tree.size().width(), tree.size().height()].map(|side| (side * scale).round() as u32);
    let mut picture = Pixmap::new(width, height).context("the picture is empty")?;
    picture.fill(Color::WHITE);
    resvg::render(&tree, Transform::from_scale(scale, scale), &mut picture.as_mut());

    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    let dots = (DOTS_PER_INCH * INCHES_PER_METRE).round() as u32;
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: dots, yppu: dots, unit: png::Unit::Meter }));
    let colours: Vec<u8> = picture.data().chunks_exact(4).flat_map(|pixel| &pixel[..3]).copied().collect();
    encoder.write_header()?.write_image_data(&colours)?;
    Ok(bytes)
}
