//! Line and scatter plots that stay legible in greyscale at the width of a column.

use super::{FONT, TEXT, fixed, shortened, text_width};
use anyhow::Result;
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, ValueFormatter};
use plotters::coord::{Shift, types::RangedCoordf64};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use std::ops::Range;

/// Plotters rounds to whole units, and curves a hundredth of a dB apart need finer ones than pixels.
const UNIT: i32 = 8;
const WIDTH: i32 = 504;
const HEIGHT: i32 = 350;
const LEGEND_ROW: i32 = 21;

/// Okabe and Ito's colours, without the pale ones. Dashes and markers tell series apart too.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 0, 0),
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(170, 80, 140),
    RGBColor(200, 135, 0),
    RGBColor(60, 150, 205),
];
/// Dash and gap, in pixels.
const DASHES: [(i32, i32); 5] = [(0, 0), (9, 3), (4, 3), (1, 3), (14, 6)];

pub struct Series {
    label: String,
    /// Series of one number look alike in every plot.
    style: usize,
    points: Vec<(f64, f64)>,
    is_marked: bool,
}

impl Series {
    pub fn new(label: impl ToString, style: usize, points: impl IntoIterator<Item = (f64, f64)>) -> Series {
        Series { label: label.to_string(), style, points: points.into_iter().collect(), is_marked: true }
    }

    /// For a line to compare with, whose ends are no measurements.
    pub fn unmarked(self) -> Series {
        Series { is_marked: false, ..self }
    }

    fn mark(&self, canvas: &Canvas, place: (i32, i32)) -> Result<()> {
        if self.is_marked { marker(canvas, place, self.style) } else { Ok(()) }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    Linear,
    /// Linear, with ticks on whole numbers.
    Whole,
    Logarithmic,
}

pub struct Plot {
    pub title: String,
    pub x: (&'static str, Scale),
    pub y: &'static str,
    pub series: Vec<Series>,
}

/// A linear axis with ticks and labels of our choice. A logarithmic one is linear in the logarithm.
struct Axis {
    range: Range<f64>,
    ticks: Vec<(f64, String)>,
}

impl Axis {
    fn new(values: impl Iterator<Item = f64>, scale: Scale) -> Axis {
        let (low, high) = values.fold((f64::MAX, f64::MIN), |(low, high), v| (low.min(v), high.max(v)));
        let margin = if high - low > 1e-6 {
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

type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;

fn font() -> TextStyle<'static> {
    // Plotters' SVG back end divides sizes by 1.24.
    (FONT, TEXT * 1.24 * f64::from(UNIT)).into()
}

fn pen(style: usize) -> ShapeStyle {
    COLOURS[style % COLOURS.len()].stroke_width(3 * UNIT as u32 / 2)
}

fn line(canvas: &Canvas, points: &[(i32, i32)], style: usize) -> Result<()> {
    match DASHES[style % DASHES.len()] {
        (0, _) => canvas.draw(&PathElement::new(points, pen(style)))?,
        (dash, gap) => canvas.draw(&plotters::element::DashedPathElement::new(
            points.to_vec(),
            dash * UNIT,
            gap * UNIT,
            pen(style),
        ))?,
    }
    Ok(())
}

/// A circle, square, triangle, diamond or upturned triangle; hollow for the first five styles, then filled.
fn marker(canvas: &Canvas, (x, y): (i32, i32), style: usize) -> Result<()> {
    let (corners, turn, radius) =
        [(16, 0.0, 4.0), (4, 0.5, 5.0), (3, 0.0, 5.5), (4, 0.0, 5.0), (3, 0.5, 5.5)][style % 5];
    let corner = |i: i32| {
        let (sin, cos) = ((f64::from(i) + turn) / f64::from(corners) * std::f64::consts::TAU).sin_cos();
        (x + (sin * radius * f64::from(UNIT)) as i32, y - (cos * radius * f64::from(UNIT)) as i32)
    };
    let outline: Vec<(i32, i32)> = (0..corners + 2).map(corner).collect();
    if style / 5 % 2 == 1 {
        canvas.draw(&Polygon::new(outline.clone(), pen(style).filled()))?;
    }
    Ok(canvas.draw(&PathElement::new(outline, pen(style)))?)
}

impl Plot {
    /// `None` if there is nothing to draw.
    pub fn svg(&self) -> Result<Option<String>> {
        let series: Vec<&Series> = self.series.iter().filter(|series| !series.points.is_empty()).collect();
        if series.is_empty() {
            return Ok(None);
        }
        let labels: Vec<String> = series.iter().map(|series| shortened(&series.label, f64::from(WIDTH - 70))).collect();
        let entry = 52 + labels.iter().map(|label| text_width(label)).fold(0.0, f64::max) as i32;
        let rows = series.len().div_ceil(((WIDTH - 16) / entry).max(1) as usize);
        let (columns, height) = (series.len().div_ceil(rows) as i32, HEIGHT + rows as i32 * LEGEND_ROW + 4);

        let mut svg = String::new();
        {
            let canvas =
                SVGBackend::with_string(&mut svg, ((WIDTH * UNIT) as u32, (height * UNIT) as u32)).into_drawing_area();
            canvas.fill(&WHITE)?;
            self.draw_curves(&canvas, &series)?;
            for (i, (series, label)) in (0..).zip(series.iter().zip(&labels)) {
                let x = ((WIDTH - columns * entry) / 2 + 8 + i % columns * entry) * UNIT;
                let y = (HEIGHT + i / columns * LEGEND_ROW + LEGEND_ROW / 2) * UNIT;
                if series.points.len() > 1 {
                    line(&canvas, &[(x, y), (x + 34 * UNIT, y)], series.style)?;
                }
                series.mark(&canvas, (x + 17 * UNIT, y))?;
                canvas.draw_text(label, &font().pos(Pos::new(HPos::Left, VPos::Center)), (x + 40 * UNIT, y))?;
            }
            canvas.present()?;
        }
        let size = |unit: i32| format!("width=\"{}\" height=\"{}\"", WIDTH * unit, height * unit);
        Ok(Some(svg.replacen(&size(UNIT), &format!("{} stroke-linejoin=\"round\"", size(1)), 1)))
    }

    fn draw_curves(&self, canvas: &Canvas, series: &[&Series]) -> Result<()> {
        let place = |&(x, y): &(f64, f64)| (if self.x.1 == Scale::Logarithmic { x.log10() } else { x }, y);
        let all = || series.iter().flat_map(|series| &series.points).map(place);
        let (x, y) =
            (Axis::new(all().map(|point| point.0), self.x.1), Axis::new(all().map(|point| point.1), Scale::Linear));
        let labels = y.ticks.iter().map(|tick| text_width(&tick.1)).fold(0.0, f64::max);
        let mut chart = ChartBuilder::on(&canvas.split_vertically(HEIGHT * UNIT).0)
            .margin(8 * UNIT)
            .margin_top(30 * UNIT)
            .margin_right(18 * UNIT)
            .x_label_area_size(44 * UNIT)
            .y_label_area_size((labels as i32 + 32) * UNIT)
            .build_cartesian_2d(x, y)?;
        chart
            .configure_mesh()
            .light_line_style(TRANSPARENT)
            .bold_line_style(RGBColor(222, 222, 222).stroke_width(UNIT as u32))
            .axis_style(BLACK.stroke_width(UNIT as u32))
            .set_all_tick_mark_size(4 * UNIT)
            .label_style(font())
            .x_desc(self.x.0)
            .y_desc(self.y)
            .draw()?;
        canvas.draw_text(
            &shortened(&self.title, f64::from(WIDTH - 16)),
            &font().pos(Pos::new(HPos::Center, VPos::Center)),
            (WIDTH * UNIT / 2, 15 * UNIT),
        )?;
        for (index, one @ Series { points, style, .. }) in series.iter().enumerate() {
            let points: Vec<(i32, i32)> = points.iter().map(|point| chart.backend_coord(&place(point))).collect();
            line(canvas, &points, *style)?;
            // Curves that coincide take turns with their markers.
            let every = if points.len() > 12 { points.len().div_ceil(7) } else { 1 };
            points
                .iter()
                .skip(index * every / series.len())
                .step_by(every)
                .try_for_each(|&point| one.mark(canvas, point))?;
        }
        Ok(())
    }
}
