//! The figures that Coutinho et al. print. They are only ever shown, labelled, beside measured ones.

use crate::hardware::design::{Core, Direction};
use mrdct_core::transform::graph::Counts;

pub const TRANSFORMS: [&str; 7] = ["dct", "sdct", "bas2008", "bas2009", "bas2013", "rdct", "mrdct"];
pub const PROPOSED: &str = "mrdct-k4";

/// The entry for a transform of the paper, from a table whose rows hold the full and the pruned form.
fn look_up<T: Copy>(table: [[T; 2]; 7], name: &str) -> Option<T> {
    let base = name.strip_suffix("-k4");
    Some(table[TRANSFORMS.iter().position(|&known| known == base.unwrap_or(name))?][usize::from(base.is_some())])
}

/// Table 1, in 1-D.
pub fn counts(name: &str) -> Option<Counts> {
    let table = [
        [(16, 26, 0), (6, 12, 0)],
        [(0, 24, 0), (0, 20, 0)],
        [(0, 18, 2), (0, 14, 1)],
        [(0, 18, 0), (0, 14, 0)],
        [(0, 24, 0), (0, 20, 0)],
        [(0, 22, 0), (0, 16, 0)],
        [(0, 14, 0), (0, 10, 0)],
    ];
    look_up(table, name).map(|(mults, adds, shifts)| Counts { mults, adds, shifts })
}

/// Table 2: what mrdct-k4 saves in 1-D and in 2-D against a full rival, in percent.
pub fn saving(name: &str, rival: &str) -> Option<[f64; 2]> {
    let table = [[58.3, 68.8], [50.0, 62.5], [44.4, 58.3], [58.3, 68.8], [54.5, 65.9], [28.6, 46.4]];
    TRANSFORMS[1..].iter().position(|&known| known == rival && name == PROPOSED).map(|row| table[row])
}

/// Table 3: PSNR, SSIM and the share of zeros, on fifty SIPI images.
pub fn image_quality(name: &str) -> Option<[f64; 3]> {
    let table = [
        [[33.10, 0.90, 81.83], [30.40, 0.86, 86.19]],
        [[29.28, 0.84, 80.20], [27.14, 0.77, 86.27]],
        [[32.17, 0.89, 80.87], [29.24, 0.83, 86.00]],
        [[31.72, 0.88, 80.59], [28.69, 0.82, 86.16]],
        [[31.82, 0.88, 80.52], [28.72, 0.82, 86.10]],
        [[31.91, 0.88, 81.03], [28.93, 0.82, 86.45]],
        [[30.94, 0.86, 79.83], [26.37, 0.72, 86.75]],
    ];
    look_up(table, name)
}

/// Tables 4 and 5, for a forward core after place and route.
pub struct Hardware {
    pub clbs: f64,
    pub flip_flops: f64,
    pub area_mm2: f64,
    pub max_mhz: f64,
    pub dynamic_mw_per_mhz: f64,
    /// The paper says W, which can hardly be. Only its ratio is used.
    pub static_power: f64,
}

pub fn hardware(core: &Core) -> Option<Hardware> {
    match core.spec.name.to_string().as_str() {
        _ if core.direction == Direction::Inverse => None,
        "mrdct" => Some(Hardware {
            clbs: 445.0,
            flip_flops: 1696.0,
            area_mm2: 0.073,
            max_mhz: 279.17,
            dynamic_mw_per_mhz: 0.050,
            static_power: 0.039,
        }),
        "mrdct-k4" => Some(Hardware {
            clbs: 247.0,
            flip_flops: 961.0,
            area_mm2: 0.043,
            max_mhz: 288.10,
            dynamic_mw_per_mhz: 0.012,
            static_power: 0.011,
        }),
        _ => None,
    }
}
