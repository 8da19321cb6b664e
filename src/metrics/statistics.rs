//! How far a mean over clips can be trusted.

use crate::collections::mean;
use statrs::distribution::{ContinuousCDF, StudentsT};

/// Two values give an interval too wide to say anything.
pub const MIN_VALUES: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

/// The 95% confidence interval of the mean, by Student's t.
pub fn interval(values: &[f64]) -> Option<Interval> {
    if values.len() < MIN_VALUES {
        return None;
    }
    let count = values.len() as f64;
    let mean = mean(values.iter().copied())?;
    let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
    let reach = StudentsT::new(0.0, 1.0, count - 1.0).ok()?.inverse_cdf(0.975) * (variance / count).sqrt();
    Some(Interval { low: mean - reach, high: mean + reach })
}

pub fn geometric_mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    mean(values.into_iter().map(f64::ln)).map(f64::exp)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// From `scipy.stats.ttest_1samp(values, 0).confidence_interval()`.
    #[test]
    fn intervals_equal_scipys() {
        let squares: Vec<f64> = (0..20).map(|i| f64::from(i * i) / 10.0).collect();
        for (values, low, high) in [
            (&[1.0, 2.0, 4.5][..], -1.978342948, 6.978342948),
            (&[20.6, 12.3, 43.9, 18.25, 16.8], 6.960379488, 37.779620512),
            (&squares, 6.900294270, 17.799705730),
        ] {
            let found = interval(values).unwrap();
            assert!((found.low - low).abs() < 1e-8 && (found.high - high).abs() < 1e-8, "{found:?}");
        }
        assert_eq!(interval(&[1.0, 2.0]), None);
        assert_eq!(interval(&[3.0; 4]), Some(Interval { low: 3.0, high: 3.0 }));
    }
}
