//! Turns our SVG into PDF with an embedded font, so that it looks the same on every machine.

use anyhow::Result;
use std::sync::{Arc, LazyLock};
use svg2pdf::usvg::{Options, Tree, fontdb};

static FONTS: LazyLock<Arc<fontdb::Database>> = LazyLock::new(|| {
    let mut fonts = fontdb::Database::new();
    fonts.load_font_source(fontdb::Source::Binary(Arc::new(dejavu::sans::regular())));
    Arc::new(fonts)
});

/// Two pixels to the point, which makes a plot as wide as a journal's column: 3.5 inches.
const DPI: f32 = 144.0;

pub fn from_svg(svg: &str) -> Result<Vec<u8>> {
    let tree = Tree::from_str(svg, &Options { fontdb: FONTS.clone(), ..Options::default() })?;
    Ok(svg2pdf::to_pdf(&tree, svg2pdf::ConversionOptions::default(), svg2pdf::PageOptions { dpi: DPI }))
}
