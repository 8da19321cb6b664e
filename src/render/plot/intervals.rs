//! One estimate on each row, with its interval and the values behind it.

use super::axis::{Axis, Scale};
use super::canvas::{self, Canvas, GRID, UNIT, WIDTH, font};
use super::style;
use crate::metrics::statistics::Interval;
use crate::render::{shortened, text_width};
use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

/// In pixels.
const TOP: i32 = 32;
const ROW: i32 = 24;
const BOTTOM: i32 = 50;
const RIGHT: i32 = 18;
const LONGEST_LABEL: f64 = 230.0;

pub struct Estimate {
    pub label: String,
    pub mean: f64,
    pub interval: Interval,
    pub values: Vec<f64>,
}

pub struct IntervalPlot {
    pub title: String,
    pub x: &'static str,
    pub rows: Vec<Estimate>,
}

impl IntervalPlot {
    /// `None` if there is nothing to draw.
    pub fn svg(&self) -> Result<Option<String>> {
        if self.rows.is_empty() {
            return Ok(None);
        }
        let height = TOP + ROW * self.rows.len() as i32 + BOTTOM;
        canvas::svg(&self.title, [WIDTH, height], |canvas| self.draw(canvas, (height - BOTTOM) * UNIT)).map(Some)
    }

    fn draw(&self, canvas: &Canvas, bottom: i32) -> Result<()> {
        let labels: Vec<String> = self.rows.iter().map(|row| shortened(&row.label, LONGEST_LABEL)).collect();
        let left = (16 + labels.iter().map(|label| text_width(label)).fold(0.0, f64::max) as i32) * UNIT;
        let right = (WIDTH - RIGHT) * UNIT;
        let reach =
            self.rows.iter().flat_map(|row| row.values.iter().copied().chain([row.interval.low, row.interval.high]));
        let axis = Axis::new(reach.chain([0.0]), Scale::Linear);
        let x = |value: f64| axis.map(&value, (left, right));
        let line = |points: [(i32, i32); 2], pen: ShapeStyle| canvas.draw(&PathElement::new(points, pen));
        let (thin, thick) = (UNIT as u32, 2 * UNIT as u32);

        for (value, label) in axis.ticks() {
            let colour = if *value == 0.0 { BLACK } else { GRID };
            line([(x(*value), TOP * UNIT), (x(*value), bottom + 4 * UNIT)], colour.stroke_width(thin))?;
            canvas.draw_text(
                label,
                &font().pos(Pos::new(HPos::Center, VPos::Center)),
                (x(*value), bottom + 14 * UNIT),
            )?;
        }
        line([(left, bottom), (right, bottom)], BLACK.stroke_width(thin))?;
        let middle =
            if text_width(self.x) as i32 * UNIT < right - left { (left + right) / 2 } else { WIDTH * UNIT / 2 };
        canvas.draw_text(self.x, &font().pos(Pos::new(HPos::Center, VPos::Center)), (middle, bottom + 36 * UNIT))?;

        for (index, (row, label)) in (0..).zip(self.rows.iter().zip(&labels)) {
            let y = (TOP + index * ROW + ROW / 2) * UNIT;
            canvas.draw_text(label, &font().pos(Pos::new(HPos::Right, VPos::Center)), (left - 8 * UNIT, y))?;
            for &value in &row.values {
                canvas.draw(&Circle::new((x(value), y + 6 * UNIT), 2 * UNIT, RGBColor(150, 150, 150).filled()))?;
            }
            let pen = style::BLUE.stroke_width(thick);
            let ends = [x(row.interval.low), x(row.interval.high)];
            line(ends.map(|end| (end, y)), pen)?;
            for end in ends {
                line([(end, y - 4 * UNIT), (end, y + 4 * UNIT)], pen)?;
            }
            canvas.draw(&Circle::new((x(row.mean), y), 4 * UNIT, BLACK.filled()))?;
        }
        Ok(())
    }
}
