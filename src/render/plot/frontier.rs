//! Labelled points of cost and loss, with the frontier of those that no other beats in both.

use super::axis::{Axis, Scale};
use super::canvas::{self, BELOW_AXIS, Canvas, HEIGHT, Place, TITLE_HEIGHT, UNIT, WIDTH, font};
use super::style;
use crate::render::{TEXT, shortened, text_width};
use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

/// In pixels.
const LONGEST_LABEL: f64 = 170.0;
const RADIUS: i32 = 4;

pub struct Entry {
    pub label: String,
    pub cost: f64,
    pub loss: f64,
    /// False if it has costs that the axis does not show, so that it cannot be on the frontier.
    pub competes: bool,
}

pub struct FrontierPlot {
    pub title: String,
    pub x: &'static str,
    /// Whole for counts, or linear.
    pub x_scale: Scale,
    pub y: &'static str,
    pub entries: Vec<Entry>,
}

/// For each entry, whether no other has at most its cost and at most its loss, and less of one.
pub fn on_frontier(entries: &[Entry]) -> Vec<bool> {
    let beats = |a: &Entry, b: &Entry| {
        a.competes && a.cost <= b.cost && a.loss <= b.loss && (a.cost < b.cost || a.loss < b.loss)
    };
    entries.iter().map(|entry| entry.competes && !entries.iter().any(|other| beats(other, entry))).collect()
}

#[derive(Clone, Copy)]
struct Area {
    centre: Place,
    half_width: i32,
    half_height: i32,
}

impl Area {
    fn overlap(self, other: Area) -> i64 {
        let across = self.half_width + other.half_width - (self.centre.0 - other.centre.0).abs();
        let down = self.half_height + other.half_height - (self.centre.1 - other.centre.1).abs();
        i64::from(across.clamp(0, 2 * self.half_width)) * i64::from(down.clamp(0, 2 * self.half_height))
    }

    fn nearest_to(self, (x, y): Place) -> Place {
        let (centre_x, centre_y) = self.centre;
        (
            x.clamp(centre_x - self.half_width, centre_x + self.half_width),
            y.clamp(centre_y - self.half_height, centre_y + self.half_height),
        )
    }
}

/// The nearest place around `point` where the label covers the least of what is `taken`, and stays in `frame`.
fn place_label(label: &str, point: Place, points: &[Place], taken: &[Area], frame: Area) -> Area {
    let (half_width, half_height) = ((text_width(label) as i32 / 2 + 1) * UNIT, (TEXT as i32 / 2 + 1) * UNIT);
    let sides = [(1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1)];
    let around = [3, 12, 24, 40, 60].into_iter().flat_map(|gap| sides.map(|side| (side, (RADIUS + gap) * UNIT)));
    let areas = around.map(|((across, down), gap)| {
        let centre = (point.0 + across * (half_width + gap), point.1 + down * (half_height + gap / (1 + across.abs())));
        Area { centre, half_width, half_height }
    });
    // A line to the label that passes another point would seem to belong to that one.
    let crossings = |area: &Area| {
        let edge = area.nearest_to(point);
        let steps =
            (1..=16).map(|step| (point.0 + (edge.0 - point.0) * step / 16, point.1 + (edge.1 - point.1) * step / 16));
        let is_hit = |(x, y): Place, other: &Place| {
            *other != point && (x - other.0).abs().max((y - other.1).abs()) <= RADIUS * UNIT
        };
        steps.filter(|&step| points.iter().any(|other| is_hit(step, other))).count() as i64
    };
    let covered = |area: &Area| {
        4 * (area.overlap(*area) - area.overlap(frame))
            + taken.iter().map(|other| area.overlap(*other)).sum::<i64>()
            + crossings(area) * i64::from(RADIUS * UNIT).pow(2)
    };
    areas.min_by_key(covered).unwrap_or(frame)
}

impl FrontierPlot {
    /// `None` if there is nothing to draw.
    pub fn svg(&self) -> Result<Option<String>> {
        if self.entries.is_empty() {
            return Ok(None);
        }
        canvas::svg(&self.title, [WIDTH, HEIGHT], |canvas| self.draw(canvas)).map(Some)
    }

    fn draw(&self, canvas: &Canvas) -> Result<()> {
        let highest = self.entries.iter().map(|entry| entry.cost).fold(0.0, f64::max);
        let room = if self.x_scale == Scale::Whole { 2.0 } else { 0.12 * highest };
        let costs = self.entries.iter().map(|entry| entry.cost);
        let costs = costs.flat_map(|cost| [(cost - room).max(0.0), cost + room]);
        let losses = self.entries.iter().map(|entry| entry.loss).chain([0.0]);
        let axes = [Axis::new(costs, self.x_scale), Axis::new(losses, Scale::Linear).with_margin()];
        let grid = canvas::grid(canvas, axes, [self.x, self.y], [TITLE_HEIGHT, HEIGHT - BELOW_AXIS])?;
        let points: Vec<Place> = self.entries.iter().map(|entry| grid.place(entry.cost, entry.loss)).collect();
        let is_best = on_frontier(&self.entries);

        let mut best: Vec<Place> =
            points.iter().zip(&is_best).filter(|(_, is_best)| **is_best).map(|(point, _)| *point).collect();
        best.sort_unstable();
        let steps: Vec<Place> = best.windows(2).flat_map(|pair| [pair[0], (pair[1].0, pair[0].1), pair[1]]).collect();
        let pen = style::BLUE.stroke_width(3 * UNIT as u32 / 2);
        canvas.draw(&PathElement::new(steps.clone(), pen))?;

        let between = |from: Place, to: Place, margin: i32| Area {
            centre: ((from.0 + to.0) / 2, (from.1 + to.1) / 2),
            half_width: (from.0 - to.0).abs() / 2 + margin,
            half_height: (from.1 - to.1).abs() / 2 + margin,
        };
        let mut taken: Vec<Area> = points.iter().map(|&point| between(point, point, (RADIUS + 2) * UNIT)).collect();
        taken.extend(steps.windows(2).map(|ends| between(ends[0], ends[1], UNIT / 2)));
        let frame = between(grid.top_left, (WIDTH * UNIT, grid.bottom_right.1), 0);
        // The frontier's labels choose their places first.
        let mut order: Vec<usize> = (0..points.len()).collect();
        order.sort_by_key(|&index| !is_best[index]);
        for (entry, point, is_best) in
            order.into_iter().map(|index| (&self.entries[index], points[index], is_best[index]))
        {
            let label = shortened(&entry.label, LONGEST_LABEL);
            let area = place_label(&label, point, &points, &taken, frame);
            let edge = area.nearest_to(point);
            if (edge.0 - point.0).abs().max((edge.1 - point.1).abs()) > (RADIUS + 4) * UNIT {
                canvas.draw(&PathElement::new([point, edge], RGBColor(120, 120, 120).stroke_width(UNIT as u32)))?;
            }
            canvas.draw_text(&label, &font().pos(Pos::new(HPos::Center, VPos::Center)), area.centre)?;
            taken.push(area);
            canvas.draw(&Circle::new(point, RADIUS * UNIT, if is_best { pen.filled() } else { WHITE.filled() }))?;
            canvas.draw(&Circle::new(point, RADIUS * UNIT, BLACK.stroke_width(UNIT as u32)))?;
        }
        Ok(())
    }
}
