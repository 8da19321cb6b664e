//! PSNR and SSIM of two planes.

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
///
/// It needs the local means of four maps: with s = a + b and d = a - b, those of s, d, s^2 and d^2. Samples are
/// centred first, which keeps single precision well inside the fourth decimal. Only 11 rows are held at a time.
#[multiversion(targets("x86_64+avx2"))]
pub fn ssim(a: &Plane, b: &Plane, bit_depth: u32) -> Option<f64> {
    let (width, height) = (a.width.checked_sub(TAPS)? + 1, a.height.checked_sub(TAPS)? + 1);
    let bell: [f64; TAPS] = std::array::from_fn(|i| (-(i as f64 - 5.0).powi(2) / 4.5).exp());
    let weights: [f32; TAPS] = bell.map(|weight| (weight / bell.iter().sum::<f64>()) as f32);
    let range = ((1u32 << bit_depth) - 1) as f32;
    let (c1, c2) = (2.0 * (0.01 * range).powi(2), 2.0 * (0.03 * range).powi(2));

    let mut maps: [Vec<f32>; 4] = std::array::from_fn(|_| vec![0.0; a.width]);
    let mut means: [Vec<f32>; 4] = std::array::from_fn(|_| vec![0.0; width]);
    let mut recent: [Vec<f32>; 4] = std::array::from_fn(|_| vec![0.0; TAPS * width]);
    let mut scores = vec![0f32; width];
    let mut totals = vec![0f64; width];
    for y in 0..a.height {
        let ([s, d, ss, dd], row_a, row_b) =
            (maps.each_mut().map(|map| &mut map[..a.width]), a.row(y), &b.row(y)[..a.width]);
        for x in 0..a.width {
            (s[x], d[x]) =
                (f32::from(row_a[x]) + f32::from(row_b[x]) - range, f32::from(row_a[x]) - f32::from(row_b[x]));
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
            scores[x] =
                (sum - difference + c1) * (together - apart + c2) / ((sum + difference + c1) * (together + apart + c2));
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
