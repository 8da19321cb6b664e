//! RGB pixels as 8-bit 4:2:0 in BT.601's limited range. It is all integers, so no machine or library moves a figure.

use super::format::{Chroma, Format, Size};
use anyhow::Result;

/// Red, green and blue of 16 bits. An 8-bit value is multiplied by 257.
pub type Pixel = [u16; 3];

const FULL_SCALE: i64 = 65_535;

/// What a picture of this size becomes. 4:2:0 needs even sides, so an odd one loses its last row or column.
pub fn format(size: Size) -> Result<Format> {
    let size = Size { width: size.width / 2 * 2, height: size.height / 2 * 2 };
    Format { size, bit_depth: 8, chroma: Chroma::Yuv420 }.checked()
}

/// What [`convert`] does to a picture of this size, for the reader of the results.
pub fn notes(size: Size) -> Vec<String> {
    let mut notes = vec!["converted from RGB to 8-bit 4:2:0 in BT.601's limited range".to_owned()];
    for (side, line) in [(size.width, "column"), (size.height, "row")] {
        notes.extend((side % 2 == 1).then(|| format!("its last {line} is dropped, since 4:2:0 needs even sides")));
    }
    notes
}

/// In thousandths.
fn luma([red, green, blue]: [i64; 3]) -> i64 {
    299 * red + 587 * green + 114 * blue
}

/// `offset + range * value / unit`, to the nearest integer.
fn level(offset: i64, range: i64, value: i64, unit: i64) -> u8 {
    ((2 * (offset * unit + range * value) + unit) / (2 * unit)) as u8
}

/// Fills a planar frame of even `size` from the pixel at each column and row. Chroma is the mean over 2x2 pixels.
pub fn convert(size: Size, pixel: impl Fn(usize, usize) -> Pixel, frame: &mut [u8]) {
    let at = |x: usize, y: usize| pixel(x, y).map(i64::from);
    let (y_plane, chroma) = frame.split_at_mut(size.width * size.height);
    let (u_plane, v_plane) = chroma.split_at_mut(chroma.len() / 2);
    for (i, sample) in y_plane.iter_mut().enumerate() {
        *sample = level(16, 219, luma(at(i % size.width, i / size.width)), 1000 * FULL_SCALE);
    }
    for (i, (u, v)) in u_plane.iter_mut().zip(v_plane).enumerate() {
        let (x, y) = (2 * i % size.width, 2 * i / size.width * 2);
        let square = [at(x, y), at(x + 1, y), at(x, y + 1), at(x + 1, y + 1)];
        let sum @ [red, _, blue] = [0, 1, 2].map(|colour| square.iter().map(|pixel| pixel[colour]).sum::<i64>());
        *u = level(128, 224, 1000 * blue - luma(sum), 1772 * 4 * FULL_SCALE);
        *v = level(128, 224, 1000 * red - luma(sum), 1402 * 4 * FULL_SCALE);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_colour_bars_have_their_published_levels() {
        const ON: u16 = u16::MAX;
        for (bar, [y, u, v]) in [
            ([ON, ON, ON], [235, 128, 128]),
            ([ON, ON, 0], [210, 16, 146]),
            ([0, ON, ON], [170, 166, 16]),
            ([0, ON, 0], [145, 54, 34]),
            ([ON, 0, ON], [106, 202, 222]),
            ([ON, 0, 0], [81, 90, 240]),
            ([0, 0, ON], [41, 240, 110]),
            ([0, 0, 0], [16, 128, 128]),
        ] {
            let mut frame = [0; 6];
            convert(Size { width: 2, height: 2 }, |_, _| bar, &mut frame);
            assert_eq!(frame, [y, y, y, y, u, v]);
        }
    }
}
