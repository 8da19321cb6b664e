//! PSNR, SSIM and MS-SSIM of two planes.

use crate::media::Plane;
use multiversion::multiversion;

/// HM's peak: 255 shifted up, not the largest sample.
fn peak(bit_depth: u32) -> f64 {
    f64::from(255 << (bit_depth - 8))
}

/// `None` if the planes are equal.
#[multiversion(targets("x86_64+avx2"))]
pub fn psnr(a: &Plane, b: &Plane, bit_depth: u32) -> Option<f64> {
    let mut sum = 0u64;
    for (&a, &b) in a.samples.iter().zip(&b.samples) {
        sum += u64::from(u32::from(a.abs_diff(b)).pow(2));
    }
    psnr_from(sum, a.samples.len(), bit_depth)
}

pub fn psnr_from(squared_error: u64, samples: usize, bit_depth: u32) -> Option<f64> {
    (squared_error > 0).then(|| 10.0 * (peak(bit_depth).powi(2) * samples as f64 / squared_error as f64).log10())
}

const TAPS: usize = 11;

/// Wang's SSIM: an 11x11 Gaussian window with sigma 1.5, no downsampling, borders left out. `None` if no window fits.
pub fn ssim(a: &Plane, b: &Plane, bit_depth: u32) -> Option<f64> {
    similarity(&a.samples, &b.samples, a.width, bit_depth, Terms::All)
}

/// The exponents of MS-SSIM's scales, from the finest on (Wang, Simoncelli and Bovik, 2003).
const SCALE_WEIGHTS: [f64; 5] = [0.0448, 0.2856, 0.3001, 0.2363, 0.1333];

/// Each scale has the means of 2x2 samples of the one before. A side below 176 leaves no room for five scales. As in
/// HM, the weights of those that fit are then scaled to a sum of 1. `None` if a scale's mean is negative.
pub fn ms_ssim(a: &Plane, b: &Plane, bit_depth: u32) -> Option<f64> {
    let fits = |scale: &usize| a.width.min(a.height) >> scale >= TAPS;
    let weights = &SCALE_WEIGHTS[..(0..SCALE_WEIGHTS.len()).take_while(fits).count()];
    let total_weight = if weights.len() < SCALE_WEIGHTS.len() { weights.iter().sum() } else { 1.0 };
    let mut pair: [Vec<f32>; 2] = [a, b].map(|plane| plane.samples.iter().map(|&sample| sample.into()).collect());
    let mut product = 1.0;
    for (scale, weight) in weights.iter().enumerate() {
        let width = a.width >> scale;
        let terms = if scale + 1 == weights.len() { Terms::All } else { Terms::WithoutLuminance };
        product *= similarity(&pair[0], &pair[1], width, bit_depth, terms)?.powf(weight / total_weight);
        pair = pair.map(|samples| halved(&samples, width));
    }
    (!weights.is_empty() && product.is_finite()).then_some(product)
}

/// An odd side loses its last row or column.
fn halved(samples: &[f32], width: usize) -> Vec<f32> {
    let mut means = Vec::with_capacity(samples.len() / 4);
    for rows in samples.chunks_exact(2 * width) {
        let (upper, lower) = rows.split_at(width);
        means.extend((0..width / 2).map(|x| (upper[2 * x] + upper[2 * x + 1] + lower[2 * x] + lower[2 * x + 1]) / 4.0));
    }
    means
}

/// Of SSIM's product of luminance, contrast and structure.
#[derive(Clone, Copy, PartialEq)]
enum Terms {
    All,
    WithoutLuminance,
}

/// The mean over all windows, of two planes with rows of `row_length` samples.
///
/// It needs the local means of four maps: with s = a + b and d = a - b, those of s, d, s^2 and d^2. Samples are
/// centred first, which keeps single precision well inside the fourth decimal. Only 11 rows are held at a time.
#[multiversion(targets("x86_64+avx2"))]
fn similarity<T: Copy + Into<f32>>(a: &[T], b: &[T], row_length: usize, bit_depth: u32, terms: Terms) -> Option<f64> {
    let (width, height) = (row_length.checked_sub(TAPS)? + 1, (a.len() / row_length).checked_sub(TAPS)? + 1);
    let bell: [f64; TAPS] = std::array::from_fn(|i| (-(i as f64 - 5.0).powi(2) / 4.5).exp());
    let weights: [f32; TAPS] = bell.map(|weight| (weight / bell.iter().sum::<f64>()) as f32);
    let range = ((1u32 << bit_depth) - 1) as f32;
    let (c1, c2) = (2.0 * (0.01 * range).powi(2), 2.0 * (0.03 * range).powi(2));

    let mut maps: [Vec<f32>; 4] = std::array::from_fn(|_| vec![0.0; row_length]);
    let mut means: [Vec<f32>; 4] = std::array::from_fn(|_| vec![0.0; width]);
    let mut recent: [Vec<f32>; 4] = std::array::from_fn(|_| vec![0.0; TAPS * width]);
    let mut scores = vec![0f32; width];
    let mut totals = vec![0f64; width];
    for (y, (row_a, row_b)) in a.chunks_exact(row_length).zip(b.chunks_exact(row_length)).enumerate() {
        let [s, d, ss, dd] = maps.each_mut().map(|map| &mut map[..row_length]);
        for x in 0..row_length {
            let (a, b): (f32, f32) = (row_a[x].into(), row_b[x].into());
            (s[x], d[x]) = (a + b - range, a - b);
            (ss[x], dd[x]) = (s[x] * s[x], d[x] * d[x]);
        }
        for (map, recent) in maps.iter().zip(&mut recent) {
            blur(std::array::from_fn(|tap| &map[tap..]), &weights, &mut recent[y % TAPS * width..][..width]);
        }
        if y + 1 < TAPS {
            continue;
        }
        for (recent, mean) in recent.iter().zip(&mut means) {
            blur(std::array::from_fn(|tap| &recent[(y + 1 + tap) % TAPS * width..]), &weights, mean);
        }
        let [s, d, ss, dd] = means.each_ref().map(|mean| &mean[..width]);
        for x in 0..width {
            let (sum, difference) = ((s[x] + range).powi(2), d[x] * d[x]);
            let (together, apart) = (ss[x] - s[x] * s[x], dd[x] - difference);
            let (above, below) =
                if terms == Terms::All { (sum - difference + c1, sum + difference + c1) } else { (1.0, 1.0) };
            scores[x] = above * (together - apart + c2) / (below * (together + apart + c2));
        }
        totals.iter_mut().zip(&scores).for_each(|(total, &score)| *total += f64::from(score));
    }
    Some(totals.iter().sum::<f64>() / (width * height) as f64)
}

/// The window is symmetric. Its terms are written out, since a loop over them is slow in the quickstart's plain build.
#[inline(always)]
fn blur(taps: [&[f32]; TAPS], weights: &[f32; TAPS], out: &mut [f32]) {
    let taps = taps.map(|tap| &tap[..out.len()]);
    for x in 0..out.len() {
        out[x] = weights[5] * taps[5][x]
            + weights[0] * (taps[0][x] + taps[10][x])
            + weights[1] * (taps[1][x] + taps[9][x])
            + weights[2] * (taps[2][x] + taps[8][x])
            + weights[3] * (taps[3][x] + taps[7][x])
            + weights[4] * (taps[4][x] + taps[6][x]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::collections::mean;

    fn by_definition(a: &Plane, b: &Plane, range: f64) -> f64 {
        let windows = (0..a.height - 10).flat_map(|y| (0..a.width - 10).map(move |x| (y, x)));
        let score = |(top, left): (usize, usize)| {
            let expect = |f: &dyn Fn(f64, f64) -> f64| {
                let weight = |i: usize| (-((i / 11) as f64 - 5.0).hypot((i % 11) as f64 - 5.0).powi(2) / 4.5).exp();
                let at = |plane: &Plane, i: usize| f64::from(plane.row(top + i / 11)[left + i % 11]);
                (0..121).map(|i| weight(i) * f(at(a, i), at(b, i))).sum::<f64>() / (0..121).map(weight).sum::<f64>()
            };
            let (ma, mb) = (expect(&|a, _| a), expect(&|_, b| b));
            let variances = expect(&|a, b| (a - ma).powi(2) + (b - mb).powi(2));
            let (c1, c2) = ((0.01 * range).powi(2), (0.03 * range).powi(2));
            (2.0 * ma * mb + c1) * (2.0 * expect(&|a, b| (a - ma) * (b - mb)) + c2)
                / ((ma * ma + mb * mb + c1) * (variances + c2))
        };
        mean(windows.map(score)).unwrap()
    }

    #[test]
    fn ssim_follows_its_definition() {
        let mut random = fastrand::Rng::with_seed(1);
        for (depth, level, spread) in [(8, 0, 240), (8, 245, 4), (8, 0, 4), (12, 4000, 60)] {
            let a =
                Plane { width: 37, height: 24, samples: (0..37 * 24).map(|_| level + random.u16(0..spread)).collect() };
            let b = Plane { samples: a.samples.iter().map(|v| v + random.u16(0..6)).collect(), ..a };
            let fast = ssim(&a, &b, depth).unwrap();
            let exact = by_definition(&a, &b, f64::from((1 << depth) - 1));
            assert!((fast - exact).abs() < 1e-5, "{fast} against {exact}");
            assert_eq!((ssim(&a, &a, depth), psnr(&a, &a, depth)), (Some(1.0), None));
        }
        assert_eq!(ssim(&Plane::new(10, 20), &Plane::new(10, 20), 8), None);
    }
}
