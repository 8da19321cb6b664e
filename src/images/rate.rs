//! Bits and error of one image at several qualities. Few levels are not zero, and only those are worked on.

use super::bits::{self, TABLES};
use super::codec::{self, Basis, Blocks, RealBlock};
use super::family::Family;
use crate::media::Plane;
use multiversion::multiversion;

#[derive(Debug, Clone, Copy, Default)]
pub struct Coded {
    pub bits: u64,
    /// Over the image's own area.
    pub squared_error: u64,
}

/// A bit for each place in the first `keep` rows and columns.
fn kept_places(keep: usize) -> u64 {
    (0..keep).fold(0, |set, row| set | ((1 << keep) - 1) << (8 * row))
}

#[inline(always)]
fn restored(levels: &[i32; 64], nonzero: u64, steps: &RealBlock, basis: &Basis) -> RealBlock {
    if let Some(transform) = basis.rounded_decoder {
        let level = |place: usize| if nonzero >> place & 1 == 1 { f64::from(levels[place]) } else { 0.0 };
        return codec::rounded_inverse(transform, |i, j| level(8 * i + j) * steps[i][j]);
    }
    let basis = &basis.decoder;
    let mut block = [[0.0; 8]; 8];
    for i in (0..8).filter(|i| nonzero >> (8 * i) & 0xff != 0) {
        let mut row = [0.0; 8];
        for j in bits::places(nonzero >> (8 * i) & 0xff) {
            codec::add_scaled(&mut row, f64::from(levels[8 * i + j]) * steps[i][j], &basis[j]);
        }
        for y in 0..8 {
            codec::add_scaled(&mut block[y], basis[i][y], &row);
        }
    }
    block
}

/// For each K in `keeps`, one result for each quantisation table.
#[multiversion(targets("x86_64+avx2+bmi1+lzcnt"))]
pub fn code(image: &Plane, family: &Family, keeps: &[usize], tables: &[RealBlock]) -> Vec<Vec<Coded>> {
    let basis = Basis::of(family);
    let huffman = &*TABLES;
    let reciprocals: Vec<RealBlock> = tables.iter().map(|steps| steps.map(|row| row.map(f64::recip))).collect();
    let masks: Vec<u64> = keeps.iter().map(|&keep| kept_places(keep)).collect();
    let mut results = vec![vec![Coded::default(); tables.len()]; keeps.len()];
    let mut previous_dc = vec![0; tables.len()];
    let mut blocks = Blocks::of(image);
    let mut pixels = [[0.0; 8]; 8];
    while blocks.advance() {
        let coefficients = basis.forward(&blocks.samples);
        for (quality, steps) in tables.iter().enumerate() {
            let mut levels = [0; 64];
            let mut nonzero = 0;
            for place in 0..64 {
                levels[place] = codec::whole(codec::level(
                    coefficients[place / 8][place % 8],
                    reciprocals[quality][place / 8][place % 8],
                ));
            }
            for place in 0..64 {
                nonzero |= u64::from(levels[place] != 0) << place;
            }
            // Pruning often drops only zeros.
            let mut last: Option<(u64, Coded)> = None;
            for (mask, result) in masks.iter().zip(&mut results) {
                let kept = nonzero & mask;
                let coded = match last {
                    Some((same, coded)) if same == kept => coded,
                    _ => {
                        let block = restored(&levels, kept, steps, &basis);
                        let squared_error = codec::to_pixels(&block, &blocks.samples, &blocks.inside, &mut pixels);
                        Coded { bits: huffman.block(&levels, kept, previous_dc[quality]).into(), squared_error }
                    }
                };
                last = Some((kept, coded));
                result[quality].bits += coded.bits;
                result[quality].squared_error += coded.squared_error;
            }
            previous_dc[quality] = levels[0];
        }
    }
    results
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::images::family::Selection;
    use crate::media::synthetic;

    fn picture(width: usize, height: usize) -> Plane {
        let frame = synthetic::frame(synthetic::FORMAT, 0);
        Plane {
            width,
            height,
            samples: (0..width * height).map(|i| frame[i / width * 176 + i % width].into()).collect(),
        }
    }

    #[test]
    fn the_error_equals_that_of_the_pass_over_every_k() {
        let image = picture(45, 35);
        for family in Selection::new(&["sdct".parse().unwrap(), "mrdct-enc".parse().unwrap()]).unwrap().families {
            let all = codec::code(&image, &family, &codec::steps(80), [false; 8]);
            for (keep, coded) in [8, 4, 1].into_iter().zip(code(&image, &family, &[8, 4, 1], &[codec::steps(80)])) {
                assert_eq!(coded[0].squared_error, all[keep - 1].squared_error);
            }
        }
    }

    /// The `image` crate's encoder has the same tables, and a DCT in integers. It truncates each coefficient before it
    /// divides, which saves bits where the steps are small, so it is no judge of higher qualities.
    #[test]
    fn the_bits_equal_those_of_a_real_jpeg_file() {
        let image = picture(176, 144);
        let bytes: Vec<u8> = image.samples.iter().map(|&sample| sample as u8).collect();
        let dct = Selection::new(&["dct".parse().unwrap()]).unwrap().families.remove(0);
        for quality in [10, 25, 50] {
            let mut file = Vec::new();
            let mut encoder = image::codecs::jpeg::JpegEncoder::new_with_quality(&mut file, quality as u8);
            encoder.encode(&bytes, 176, 144, image::ExtendedColorType::L8).unwrap();
            let scan = &file[file.windows(2).position(|marker| marker == [0xff, 0xda]).unwrap() + 10..file.len() - 2];
            let stuffed = scan.windows(2).filter(|pair| pair == &[0xff, 0]).count();
            let ratio = code(&image, &dct, &[8], &[codec::steps(quality)])[0][0].bits as f64
                / (8 * (scan.len() - stuffed)) as f64;
            assert!((ratio - 1.0).abs() < 0.015, "quality {quality}: {ratio}");
        }
    }
}
