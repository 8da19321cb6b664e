//! Bjontegaard's differences between two rate-distortion curves. Where there is no sound figure, it says why.

use super::interpolation::{Curve, Method};

/// Rate and quality.
pub type Point = (f64, f64);

pub const MIN_POINTS: usize = 4;
/// Shares of the range that both curves span together: below the first there is no figure, below the second a warning.
const OVERLAP: (f64, f64) = (0.5, 0.75);

#[derive(Debug, Clone, PartialEq)]
pub struct Difference {
    pub value: f64,
    pub warning: Option<String>,
}

/// The mean difference in rate at equal quality, in percent. Positive is worse than the anchor.
pub fn rate(anchor: &[Point], test: &[Point], method: Method) -> Result<Difference, String> {
    let gap = mean_gap(anchor, test, method, "quality", |(rate, quality)| (quality, rate.log10()))?;
    Ok(Difference { value: 100.0 * (10f64.powf(gap.value) - 1.0), ..gap })
}

/// The mean difference in quality at equal rate. Negative is worse than the anchor.
pub fn quality(anchor: &[Point], test: &[Point], method: Method) -> Result<Difference, String> {
    mean_gap(anchor, test, method, "rate", |(rate, quality)| (rate.log10(), quality))
}

fn sorted(points: &[Point], which: &str) -> Result<Vec<Point>, String> {
    if points.len() < MIN_POINTS {
        return Err(format!("too few points: the {which} curve has {}, and {MIN_POINTS} are needed", points.len()));
    }
    if let Some((rate, quality)) = points.iter().find(|(rate, quality)| !(*rate > 0.0 && (rate + quality).is_finite()))
    {
        return Err(format!(
            "the {which} curve has a rate of {rate} at a quality of {quality}; rates must be positive"
        ));
    }
    let mut points = points.to_vec();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    match points.windows(2).find(|pair| pair[0].0 >= pair[1].0 || pair[0].1 >= pair[1].1) {
        Some([(r0, q0), (r1, q1)]) => {
            Err(format!("the {which} curve is not monotonic: quality {q0:.4} at rate {r0:.2}, then {q1:.4} at {r1:.2}"))
        }
        _ => Ok(points),
    }
}

fn mean_gap(
    anchor: &[Point],
    test: &[Point],
    method: Method,
    axis: &str,
    to_xy: fn(Point) -> (f64, f64),
) -> Result<Difference, String> {
    let fit = |points: &[Point], which: &str| -> Result<(Curve, f64, f64), String> {
        let (x, y): (Vec<f64>, Vec<f64>) = sorted(points, which)?.into_iter().map(to_xy).unzip();
        let curve = Curve::new(method, &x, &y)
            .ok_or_else(|| format!("the {which} points are too close for one cubic; use pchip"))?;
        Ok((curve, x[0], x[x.len() - 1]))
    };
    let ((anchor, anchor_low, anchor_high), (test, test_low, test_high)) = (fit(anchor, "anchor")?, fit(test, "test")?);
    let (low, high) = (anchor_low.max(test_low), anchor_high.min(test_high));
    let overlap = ((high - low) / (anchor_high.max(test_high) - anchor_low.min(test_low))).max(0.0);
    let little = format!("the curves overlap in only {:.0}% of their range in {axis}", 100.0 * overlap);
    if overlap < OVERLAP.0 {
        return Err(format!("{little}; {:.0}% is needed", 100.0 * OVERLAP.0));
    }
    let swings = (anchor.swings() || test.swings())
        .then(|| "the fitted curve is not monotonic, so the figure is unreliable; use pchip".into());
    Ok(Difference {
        value: test.mean(low, high) - anchor.mean(low, high),
        warning: swings.or((overlap < OVERLAP.1).then_some(little)),
    })
}
