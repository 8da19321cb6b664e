//! Bjontegaard's differences between two rate-distortion curves. Where there is no sound figure, it says why.

use super::interpolation::{Curve, Method};
use anyhow::{Context, Result, bail};

/// Rate and quality.
pub type RdPoint = (f64, f64);

pub const MIN_POINTS: usize = 4;
/// Shares of the shorter curve's range that the other must cover: for a figure, and for one without a warning.
const LEAST_OVERLAP: f64 = 0.5;
const SOUND_OVERLAP: f64 = 0.75;
/// In dB for each doubling of the rate. A sound transform gains 3 to 6.
pub const LEAST_SLOPE: f64 = 1.0;

/// The gain in quality for each doubling of the rate.
pub fn slope(from: RdPoint, to: RdPoint) -> f64 {
    (to.1 - from.1) / (to.0 / from.0).log2()
}

/// One curve, with what a message calls it and its points.
#[derive(Debug, Clone)]
pub struct Series {
    pub name: String,
    pub points: Vec<RdPoint>,
    /// One for each point, such as "QP 22", or none.
    pub labels: Vec<String>,
    /// Whether the quality levels off, so that it may also fall a little as the rate rises.
    pub has_ceiling: bool,
}

impl Series {
    pub fn new(name: &str, points: &[RdPoint]) -> Series {
        Series { name: name.into(), points: points.into(), labels: Vec::new(), has_ceiling: false }
    }

    /// From the lowest rate up to where the quality stops rising, or all but stops. Near a ceiling any rate buys
    /// almost the same quality, so a BD-rate there would depend only on where the curve ends.
    pub fn rising_part(&self) -> Series {
        let mut order = self.by_rate();
        let slope = |from: usize, to: usize| slope(self.points[from], self.points[to]);
        let rising = order.windows(2).take_while(|pair| slope(pair[0], pair[1]) > 0.0).count();
        order.truncate(rising + 1);
        while matches!(order[..], [.., from, to] if slope(from, to) < LEAST_SLOPE) {
            order.pop();
        }
        Series {
            name: self.name.clone(),
            points: order.iter().map(|&i| self.points[i]).collect(),
            labels: order.iter().filter_map(|&i| self.labels.get(i).cloned()).collect(),
            has_ceiling: false,
        }
    }

    fn by_rate(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.points.len()).collect();
        order.sort_by(|&a, &b| self.points[a].0.total_cmp(&self.points[b].0));
        order
    }
}

/// A BD figure.
#[derive(Debug, Clone, PartialEq)]
pub struct Difference {
    /// In percent for a rate, and in dB for a quality.
    pub value: f64,
    /// Why it is doubtful, if it is.
    pub warning: Option<String>,
}

/// The mean difference in rate at equal quality, in percent. Positive is worse than the anchor.
/// Of a curve with a ceiling, only the rising part counts.
pub fn rate(anchor: &Series, test: &Series, method: Method) -> Result<Difference> {
    let [anchor, test] =
        &[anchor, test].map(|curve| if curve.has_ceiling { curve.rising_part() } else { curve.clone() });
    let gap = mean_gap(anchor, test, method, "quality", |(rate, quality)| (quality, rate.log10()))?;
    Ok(Difference { value: 100.0 * (10f64.powf(gap.value) - 1.0), ..gap })
}

/// The mean difference in quality at equal rate. Negative is worse than the anchor.
pub fn quality(anchor: &Series, test: &Series, method: Method) -> Result<Difference> {
    mean_gap(anchor, test, method, "rate", |(rate, quality)| (rate.log10(), quality))
}

fn sorted(series: &Series) -> Result<Vec<RdPoint>> {
    let Series { name: which, points, labels, has_ceiling } = series;
    if points.len() < MIN_POINTS {
        bail!("too few points: the {which} curve has {}, and {MIN_POINTS} are needed", points.len());
    }
    if let Some((rate, quality)) = points.iter().find(|(rate, quality)| !(*rate > 0.0 && (rate + quality).is_finite()))
    {
        bail!("the {which} curve has a rate of {rate} at a quality of {quality}; rates must be positive");
    }
    let order = series.by_rate();
    let shown = |i: usize| {
        let label = labels.get(i).map_or(String::new(), |label| format!(" ({label})"));
        format!("{:.4} at rate {:.2}{label}", points[i].1, points[i].0)
    };
    let falls = |pair: &&[usize]| {
        points[pair[0]].0 >= points[pair[1]].0 || (points[pair[0]].1 >= points[pair[1]].1 && !has_ceiling)
    };
    match order.windows(2).find(falls) {
        Some(pair) => {
            bail!("the {which} curve is not monotonic: quality {}, then {}", shown(pair[0]), shown(pair[1]))
        }
        None => Ok(order.into_iter().map(|i| points[i]).collect()),
    }
}

fn mean_gap(
    anchor: &Series,
    test: &Series,
    method: Method,
    axis: &str,
    to_xy: fn(RdPoint) -> (f64, f64),
) -> Result<Difference> {
    let fit = |series: &Series| -> Result<(Curve, f64, f64)> {
        let (x, y): (Vec<f64>, Vec<f64>) = sorted(series)?.into_iter().map(to_xy).unzip();
        let curve = Curve::new(method, &x, &y)
            .with_context(|| format!("the {} points are too close for one cubic; use pchip", series.name))?;
        Ok((curve, x[0], x[x.len() - 1]))
    };
    let may_swing = [anchor, test].map(|series| series.has_ceiling);
    let (anchor, anchor_low, anchor_high) = fit(anchor)?;
    let (test, test_low, test_high) = fit(test)?;
    let (low, high) = (anchor_low.max(test_low), anchor_high.min(test_high));
    let overlap = ((high - low) / (anchor_high - anchor_low).min(test_high - test_low)).max(0.0);
    let little = format!("the curves overlap in only {:.0}% of the shorter one's range in {axis}", 100.0 * overlap);
    if overlap < LEAST_OVERLAP {
        bail!("{little}; {:.0}% is needed", 100.0 * LEAST_OVERLAP);
    }
    let swings = ((anchor.swings() && !may_swing[0]) || (test.swings() && !may_swing[1]))
        .then(|| "the fitted curve is not monotonic, so the figure is unreliable; use pchip".into());
    Ok(Difference {
        value: test.mean(low, high) - anchor.mean(low, high),
        warning: swings.or((overlap < SOUND_OVERLAP).then_some(little)),
    })
}
