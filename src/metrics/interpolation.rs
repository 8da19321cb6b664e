//! Curves through points, as pieces of cubics that can be evaluated and integrated exactly.

use anyhow::{Context, Result};

use mrdct_core::transform::matrix::Matrix;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    Pchip,
    Akima,
    Cubic,
}

impl Method {
    pub const ALL: [Method; 3] = [Method::Pchip, Method::Akima, Method::Cubic];

    pub fn name(self) -> &'static str {
        match self {
            Method::Pchip => "pchip",
            Method::Akima => "akima",
            Method::Cubic => "cubic",
        }
    }
}

impl std::str::FromStr for Method {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Method> {
        let method = Method::ALL.into_iter().find(|method| method.name().eq_ignore_ascii_case(text));
        method.with_context(|| format!("'{text}' is not a method; use pchip, akima or cubic"))
    }
}

/// c0 + c1 t + c2 t^2 + c3 t^3 between `from` and `to`, where t runs from 0 to 1.
struct Piece {
    from: f64,
    to: f64,
    c: [f64; 4],
}

pub struct Curve(Vec<Piece>);

impl Curve {
    /// `x` rises strictly. PCHIP takes 2 points or more, the others 4. `None` if the points do not determine a cubic.
    pub fn new(method: Method, x: &[f64], y: &[f64]) -> Option<Curve> {
        let widths: Vec<f64> = x.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let secants: Vec<f64> = y.windows(2).zip(&widths).map(|(pair, width)| (pair[1] - pair[0]) / width).collect();
        let slopes = match method {
            Method::Pchip => pchip_slopes(&widths, &secants),
            Method::Akima => akima_slopes(&secants),
            Method::Cubic => return least_squares(x, y),
        };
        let piece = |i: usize| {
            let rise = y[i + 1] - y[i];
            let start = slopes[i] * widths[i];
            let end = slopes[i + 1] * widths[i];
            Piece {
                from: x[i],
                to: x[i + 1],
                c: [y[i], start, 3.0 * rise - 2.0 * start - end, start + end - 2.0 * rise],
            }
        };
        Some(Curve((0..widths.len()).map(piece).collect()))
    }

    /// `None` outside the points: nothing is extrapolated.
    pub fn at(&self, x: f64) -> Option<f64> {
        let Piece { from, to, c } = self.0.iter().find(|piece| (piece.from..=piece.to).contains(&x))?;
        let t = (x - from) / (to - from);
        Some(c[0] + t * (c[1] + t * (c[2] + t * c[3])))
    }

    pub fn mean(&self, low: f64, high: f64) -> f64 {
        let area = |Piece { from, to, c }: &Piece| {
            let up_to = |x: f64| {
                let t = ((x - from) / (to - from)).clamp(0.0, 1.0);
                (to - from) * t * (c[0] + t * (c[1] / 2.0 + t * (c[2] / 3.0 + t * c[3] / 4.0)))
            };
            up_to(high) - up_to(low)
        };
        self.0.iter().map(area).sum::<f64>() / (high - low)
    }

    /// Whether the curve falls anywhere.
    pub fn swings(&self) -> bool {
        let falls = |c: &[f64; 4], t: f64| c[1] + t * (2.0 * c[2] + 3.0 * t * c[3]) < -1e-9;
        self.0
            .iter()
            .any(|Piece { c, .. }| [0.0, 1.0, (-c[2] / (3.0 * c[3])).clamp(0.0, 1.0)].iter().any(|&t| falls(c, t)))
    }
}

/// Fritsch and Butland's slopes, with the three-point rule at both ends.
fn pchip_slopes(widths: &[f64], secants: &[f64]) -> Vec<f64> {
    let last = secants.len() - 1;
    if last == 0 {
        return vec![secants[0]; 2];
    }
    let end = |near: usize, far: usize| {
        let slope = ((2.0 * widths[near] + widths[far]) * secants[near] - widths[near] * secants[far])
            / (widths[near] + widths[far]);
        let overshoots = secants[near] * secants[far] < 0.0 && slope.abs() > 3.0 * secants[near].abs();
        if slope * secants[near] <= 0.0 {
            0.0
        } else if overshoots {
            3.0 * secants[near]
        } else {
            slope
        }
    };
    let inner = |i: usize| {
        let (before, after) = (2.0 * widths[i] + widths[i - 1], widths[i] + 2.0 * widths[i - 1]);
        if secants[i - 1] * secants[i] <= 0.0 {
            0.0
        } else {
            (before + after) / (before / secants[i - 1] + after / secants[i])
        }
    };
    [end(0, 1)].into_iter().chain((1..=last).map(inner)).chain([end(last, last - 1)]).collect()
}

fn akima_slopes(secants: &[f64]) -> Vec<f64> {
    let mut m = secants.to_vec();
    for _ in 0..2 {
        m.insert(0, 2.0 * m[0] - m[1]);
        m.push(2.0 * m[m.len() - 1] - m[m.len() - 2]);
    }
    let slope = |m: &[f64]| {
        let (before, after) = ((m[3] - m[2]).abs(), (m[1] - m[0]).abs());
        if before + after < 1e-12 { (m[1] + m[2]) / 2.0 } else { (before * m[1] + after * m[2]) / (before + after) }
    };
    m.windows(4).map(slope).collect()
}

fn least_squares(x: &[f64], y: &[f64]) -> Option<Curve> {
    let (from, to) = (x[0], x[x.len() - 1]);
    let powers = Matrix::from_fn(4, x.len(), |power, i| ((x[i] - from) / (to - from)).powi(power as i32));
    let solver = powers.pseudo_inverse()?;
    let mut c = [0.0; 4];
    // The normal equations lose digits when points crowd together; solving again for the residual wins them back.
    for _ in 0..3 {
        let residual = Matrix::from_fn(1, y.len(), |_, i| y[i] - (0..4).map(|k| c[k] * powers[k][i]).sum::<f64>());
        c.iter_mut().zip((&residual * &solver).entries()).for_each(|(c, step)| *c += step);
    }
    Some(Curve(vec![Piece { from, to, c }]))
}
