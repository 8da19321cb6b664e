//! The range and the ticks of an axis.

use crate::render::fixed;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use std::ops::Range;

#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    Linear,
    /// Linear, with ticks on whole numbers.
    Whole,
    Logarithmic,
}

/// A linear axis with ticks and labels of our choice. A logarithmic one is linear in the logarithm.
#[derive(Clone)]
pub struct Axis {
    range: Range<f64>,
    ticks: Vec<(f64, String)>,
}

impl Axis {
    pub fn new(values: impl Iterator<Item = f64>, scale: Scale) -> Axis {
        let (low, high) = values.fold((f64::MAX, f64::MIN), |(low, high), v| (low.min(v), high.max(v)));
        let margin = if high - low > 1e-6 * high.abs().min(1.0) {
            0.04 * (high - low)
        } else if scale == Scale::Logarithmic {
            0.1
        } else {
            1.0
        };
        let range = low - margin..high + margin;
        let ticks = if scale == Scale::Logarithmic { logarithmic_ticks(&range) } else { round_numbers(&range, scale) };
        Axis { range, ticks }
    }

    /// Leaves room for labels beyond the first and the last value.
    pub fn with_margin(self) -> Axis {
        Axis::new([self.range.start, self.range.end].into_iter(), Scale::Linear)
    }

    pub fn ticks(&self) -> &[(f64, String)] {
        &self.ticks
    }
}

fn round_numbers(range: &Range<f64>, scale: Scale) -> Vec<(f64, String)> {
    let least = if scale == Scale::Whole {
        ((range.end - range.start) / 9.0).max(1.0)
    } else {
        (range.end - range.start) / 7.0
    };
    let decade = 10f64.powf(least.log10().floor());
    let step = [1.0, 2.0, 5.0].into_iter().map(|m| m * decade).find(|&step| step >= least).unwrap_or(10.0 * decade);
    let multiples = (range.start / step).ceil() as i64..=(range.end / step).floor() as i64;
    multiples.map(|i| i as f64 * step).map(|v| (v, fixed(v, (-step.log10() - 1e-9).ceil().max(0.0) as usize))).collect()
}

fn logarithmic_ticks(range: &Range<f64>) -> Vec<(f64, String)> {
    let within = |mantissas: &[f64]| -> Vec<f64> {
        let all = (0..13).flat_map(|power| mantissas.iter().map(move |m| m * 10f64.powi(power)));
        all.filter(|v| range.contains(&v.log10())).collect()
    };
    let values = match range.end - range.start {
        ..1.0 => round_numbers(&(10f64.powf(range.start)..10f64.powf(range.end)), Scale::Linear)
            .into_iter()
            .map(|tick| tick.0)
            .collect(),
        ..2.6 => within(&[1.0, 2.0, 5.0]),
        _ => within(&[1.0]),
    };
    let label = |v: f64| {
        [(1e6, "M"), (1e3, "k"), (1.0, "")]
            .into_iter()
            .find(|(unit, _)| v >= *unit)
            .map(|(unit, prefix)| format!("{}{prefix}", (v / unit) as f32))
    };
    values.into_iter().map(|v| (v.log10(), label(v).unwrap_or_default())).collect()
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, limit: (i32, i32)) -> i32 {
        RangedCoordf64::from(self.range()).map(value, limit)
    }

    fn key_points<Hint: KeyPointHint>(&self, _: Hint) -> Vec<f64> {
        self.ticks.iter().map(|tick| tick.0).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        self.ticks.iter().find(|tick| tick.0 == *value).map(|tick| tick.1.clone()).unwrap_or_default()
    }
}
