//! The built-in clip: a panning texture with moving shapes and a little noise. It is the same on every machine.

use super::format::{Chroma, Format, Fps, Size};

pub const FORMAT: Format = Format { size: Size { width: 176, height: 144 }, bit_depth: 8, chroma: Chroma::Yuv420 };
pub const FPS: Fps = Fps(30.0);
pub const DEFAULT_FRAMES: usize = 3;

/// A number in -1..1 for each lattice point.
fn lattice(x: i64, y: i64, layer: u64) -> f64 {
    let mixed =
        (x as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ (y as u64).wrapping_mul(0xc2b2_ae3d_27d4_eb4f) ^ layer << 7;
    let mixed = (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    ((mixed ^ mixed >> 32) & 0xffff) as f64 / 32768.0 - 1.0
}

fn smooth_noise(x: f64, y: f64, layer: u64) -> f64 {
    let blend = |a: f64, b: f64, t: f64| a + (b - a) * t * t * (3.0 - 2.0 * t);
    let (left, top) = (x.floor(), y.floor());
    let along = |row: i64| blend(lattice(left as i64, row, layer), lattice(left as i64 + 1, row, layer), x - left);
    blend(along(top as i64), along(top as i64 + 1), y - top)
}

/// Detail whose strength falls with frequency, as in photographs.
fn texture(x: f64, y: f64, layer: u64) -> f64 {
    let octaves = [(37.0, 30.0), (17.0, 16.0), (7.3, 10.0), (3.4, 7.0), (1.7, 4.0)];
    octaves.iter().map(|(period, strength)| strength * smooth_noise(x / period, y / period, layer)).sum()
}

fn sample(x: f64, y: f64, time: f64, plane: u64) -> f64 {
    let (panned_x, panned_y) = (x + 1.25 * time, y + 0.5 * time);
    let roughness = 0.8 + 0.7 * smooth_noise(panned_x / 60.0, panned_y / 45.0, 9);
    let mut value = roughness * texture(panned_x, panned_y, plane);
    for shape in 0..14 {
        let [home_x, home_y, speed_x, speed_y, girth, tone] =
            [0, 1, 2, 3, 4, 5 + plane as i64].map(|i| lattice(shape, i, 20));
        let dx = x - (88.0 + 88.0 * home_x + 3.0 * speed_x * time).rem_euclid(176.0);
        let dy = y - (72.0 + 72.0 * home_y + 2.0 * speed_y * time).rem_euclid(144.0);
        let distance =
            if shape % 2 == 0 { (dx * dx + dy * dy).sqrt() } else { (dx + 0.3 * dy).abs().max(2.0 * dy.abs()) };
        let cover = (15.0 + 8.0 * girth - distance).clamp(0.0, 1.0);
        if cover > 0.0 {
            value += cover * (80.0 * tone + 0.4 * texture(dx, dy, 30 + shape as u64) - value);
        }
    }
    let grain = 1.5 * lattice(x as i64, y as i64, 100 + 3 * time as u64 + plane);
    128.0 + grain + if plane == 0 { value } else { 0.35 * value }
}

/// One frame in an 8-bit format.
pub fn frame(format: Format, index: usize) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(format.frame_bytes());
    for (plane, Size { width, height }) in format.planes().into_iter().enumerate() {
        let (across, down) = (format.size.width / width, format.size.height / height);
        let at = |i: usize| sample((i % width * across) as f64, (i / width * down) as f64, index as f64, plane as u64);
        bytes.extend((0..width * height).map(|i| at(i).round() as u8));
    }
    bytes
}
