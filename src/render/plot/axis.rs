//! The range and the ticks of an axis.

use crate::render::{fixed, text_width};
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use std::ops::Range;

const MOST_TICKS: f64 = 7.0;
/// In pixels.
const LABEL_GAP: f64 = 4.0;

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
        Axis::spanning(low - margin..high + margin, scale, MOST_TICKS)
    }

    pub fn spanning(range: Range<f64>, scale: Scale, most_ticks: f64) -> Axis {
        let ticks = match scale {
            Scale::Logarithmic => logarithmic_ticks(&range, most_ticks),
            _ => round_numbers(&range, scale, most_ticks),
        };
        Axis { range, ticks }
    }

    /// Leaves out every second tick until the labels fit side by side, on an axis of so many pixels.
    pub fn thinned(mut self, length: f64) -> Axis {
        let touches = |axis: &Axis, pair: &[(f64, String)]| {
            let distance = length * (axis.share(pair[1].0) - axis.share(pair[0].0));
            distance < (text_width(&pair[0].1) + text_width(&pair[1].1)) / 2.0 + LABEL_GAP
        };
        while self.ticks.windows(2).any(|pair| touches(&self, pair)) {
            self.ticks = self.ticks.into_iter().step_by(2).collect();
        }
        self
    }

    /// How far along the axis the value lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        (value - self.range.start) / self.length()
    }

    pub fn length(&self) -> f64 {
        self.range.end - self.range.start
    }

    /// In pixels.
    pub fn widest_label(&self) -> f64 {
        self.ticks.iter().map(|(_, label)| text_width(label)).fold(0.0, f64::max)
    }

    /// Leaves room for labels beyond the first and the last value.
    pub fn with_margin(self) -> Axis {
        Axis::new([self.range.start, self.range.end].into_iter(), Scale::Linear)
    }

    pub fn ticks(&self) -> &[(f64, String)] {
        &self.ticks
    }
}

fn round_numbers(range: &Range<f64>, scale: Scale, most_ticks: f64) -> Vec<(f64, String)> {
    let length = range.end - range.start;
    let least = if scale == Scale::Whole { (length / (most_ticks + 2.0)).max(1.0) } else { length / most_ticks };
    let decade = 10f64.powf(least.log10().floor());
    let step = [1.0, 2.0, 5.0].into_iter().map(|m| m * decade).find(|&step| step >= least).unwrap_or(10.0 * decade);
    let multiples = (range.start / step).ceil() as i64..=(range.end / step).floor() as i64;
    multiples.map(|i| i as f64 * step).map(|v| (v, fixed(v, (-step.log10() - 1e-9).ceil().max(0.0) as usize))).collect()
}

fn logarithmic_ticks(range: &Range<f64>, most_ticks: f64) -> Vec<(f64, String)> {
    let within = |mantissas: &[f64]| -> Vec<f64> {
        let all = (-9..13).flat_map(|power| mantissas.iter().map(move |m| m * 10f64.powi(power)));
        all.filter(|v| range.contains(&v.log10())).collect()
    };
    let values = match range.end - range.start {
        ..1.0 => round_numbers(&(10f64.powf(range.start)..10f64.powf(range.end)), Scale::Linear, most_ticks)
            .into_iter()
            .map(|tick| tick.0)
            .collect(),
        ..2.6 => within(&[1.0, 2.0, 5.0]),
        _ => within(&[1.0]),
    };
    // Up to five digits need no prefix, which would read badly before a unit such as kbit/s.
    let has_prefixes = values.last().is_some_and(|&highest| highest >= 1e5);
    let label = |v: f64| {
        let prefixed = [(1e6, "M"), (1e3, "k")].into_iter().find(|(unit, _)| has_prefixes && v >= *unit);
        let (unit, prefix) = prefixed.unwrap_or((1.0, ""));
        format!("{}{prefix}", (v / unit) as f32)
    };
    values.iter().map(|&v| (v.log10(), label(v))).collect()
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
