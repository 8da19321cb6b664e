//! Small grey pictures side by side, enlarged, each under its name.

use super::{shortened, typeface};
use crate::media::Plane;
use ab_glyph::{ScaleFont, point};

const ZOOM: usize = 2;
const COLUMNS: usize = 5;
const GAP: usize = 8;
const CAPTION: usize = 20;
const LEAST_WIDTH: usize = 192;

/// The tiles are of one size.
pub fn compose(tiles: &[(String, Plane)]) -> Plane {
    let (font, (_, first)) = (typeface(), &tiles[0]);
    let (across, down) = ((ZOOM * first.width).max(LEAST_WIDTH) + GAP, ZOOM * first.height + CAPTION + GAP);
    let (width, height) = (across * tiles.len().min(COLUMNS) + GAP, down * tiles.len().div_ceil(COLUMNS));
    let mut samples = vec![255; width * height];
    for (index, (name, tile)) in tiles.iter().enumerate() {
        let (left, top) = (GAP + index % COLUMNS * across, index / COLUMNS * down);
        for y in 0..ZOOM * tile.height {
            let row = samples[(top + CAPTION + y) * width + left..].chunks_exact_mut(ZOOM);
            row.zip(tile.row(y / ZOOM)).for_each(|(pixels, &sample)| pixels.fill(sample));
        }
        let mut pen = 0.0;
        for id in shortened(name, (across - GAP) as f64).chars().map(|c| font.glyph_id(c)) {
            if let Some(glyph) = font.outline_glyph(id.with_scale_and_position(font.scale(), point(pen, 15.0))) {
                let corner = glyph.px_bounds().min;
                glyph.draw(|x, y, cover| {
                    let (x, y) = ((corner.x + x as f32) as usize, (corner.y + y as f32) as usize);
                    if x < across - GAP && y < CAPTION {
                        let sample = &mut samples[(top + y) * width + left + x];
                        *sample = (*sample).min((255.0 * (1.0 - cover)) as u16);
                    }
                });
            }
            pen += font.h_advance(id);
        }
    }
    Plane { width, height, samples }
}
