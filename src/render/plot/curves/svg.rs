//! A plot of curves as SVG.

use super::inset::{Inset, TEXT_SCALE};
use super::{Layout, Point, Series};
use crate::render::convert::PIXELS_PER_INCH;
use crate::render::plot::axis::Axis;
use crate::render::plot::canvas::{self, BELOW_AXIS, Canvas, GRID, Grid, MARGIN, Place, TITLE_HEIGHT, UNIT, font};
use crate::render::plot::style::{Look, Shape};
use crate::render::shortened;
use anyhow::Result;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

/// In pixels.
const LEGEND_ROW: i32 = 21;
const POINTS_PER_INCH: f64 = 72.0;

fn pen(look: Look) -> ShapeStyle {
    look.colour.stroke_width(3 * UNIT as u32 / 2)
}

fn line(canvas: &Canvas, points: &[Place], look: Look) -> Result<()> {
    match look.dashes {
        None => canvas.draw(&PathElement::new(points, pen(look)))?,
        Some((dash, gap)) => {
            canvas.draw(&DashedPathElement::new(points.to_vec(), dash * UNIT, gap * UNIT, pen(look)))?
        }
    }
    Ok(())
}

fn marker(canvas: &Canvas, (x, y): Place, look: Look) -> Result<()> {
    let (corners, turn, radius) = match look.shape {
        Shape::Circle => (16, 0.0, 4.0),
        Shape::Square => (4, 0.5, 5.0),
        Shape::Triangle => (3, 0.0, 5.5),
        Shape::Diamond => (4, 0.0, 5.0),
        Shape::UpturnedTriangle => (3, 0.5, 5.5),
    };
    // A filled marker is smaller, so that a hollow one at the same place stays in sight.
    let radius = f64::from(UNIT) * if look.is_filled { 0.75 * radius } else { radius };
    let corner = |i: i32| {
        let (sin, cos) = ((f64::from(i) + turn) / f64::from(corners) * std::f64::consts::TAU).sin_cos();
        (x + (sin * radius) as i32, y - (cos * radius) as i32)
    };
    let outline: Vec<Place> = (0..corners + 2).map(corner).collect();
    if look.is_filled {
        canvas.draw(&Polygon::new(outline.clone(), pen(look).filled()))?;
    }
    Ok(canvas.draw(&PathElement::new(outline, pen(look)))?)
}

/// The top of the axes and the top of the legend, in pixels.
fn tops(layout: &Layout) -> [i32; 2] {
    let top = if layout.plot.title.is_empty() { MARGIN } else { TITLE_HEIGHT };
    [top, top + layout.size[1] + BELOW_AXIS]
}

/// In pixels.
fn size(layout: &Layout) -> [i32; 2] {
    let rows = layout.series.len().div_ceil(layout.legend_columns()) as i32;
    [layout.plot.width.pixels(), tops(layout)[1] + rows * LEGEND_ROW + 4]
}

pub fn draw(layout: &Layout) -> Result<String> {
    let (plot, [top, legend_top]) = (layout.plot, tops(layout));
    canvas::svg(&plot.title, size(layout), |canvas| {
        let grid = canvas::grid(canvas, layout.axes.clone(), [plot.x.0, &plot.y], [top, top + layout.size[1]])?;
        for (index, Series { points, style, .. }) in layout.series.iter().enumerate() {
            let points: Vec<Place> =
                points.iter().map(|point| plot.place(point)).map(|(x, y)| grid.place(x, y)).collect();
            line(canvas, &points, Look::of(*style))?;
            let (first, step) = layout.markers(index);
            points.iter().skip(first).step_by(step).try_for_each(|&point| marker(canvas, point, Look::of(*style)))?;
        }
        layout.inset.as_ref().map_or(Ok(()), |inset| draw_inset(canvas, layout, inset, &grid))?;
        draw_legend(canvas, layout, legend_top)
    })
}

/// With its true size, in place of one in pixels.
pub fn in_points(layout: &Layout) -> Result<String> {
    let [width, height] = size(layout);
    let [true_width, true_height] = [width, height].map(|side| f64::from(side) * POINTS_PER_INCH / PIXELS_PER_INCH);
    let in_pixels = format!(r#"width="{width}" height="{height}""#);
    Ok(draw(layout)?.replacen(&in_pixels, &format!(r#"width="{true_width}pt" height="{true_height}pt""#), 1))
}

fn draw_legend(canvas: &Canvas, layout: &Layout, top: i32) -> Result<()> {
    let (columns, entry) = (layout.legend_columns() as i32, layout.legend_entry());
    let left = (layout.plot.width.pixels() - columns * entry) / 2 + 8;
    for (i, series) in (0..).zip(&layout.series) {
        let x = (left + i % columns * entry) * UNIT;
        let y = (top + i / columns * LEGEND_ROW + LEGEND_ROW / 2) * UNIT;
        let look = Look::of(series.style);
        if series.points.len() > 1 {
            line(canvas, &[(x, y), (x + 34 * UNIT, y)], look)?;
        }
        marker(canvas, (x + 17 * UNIT, y), look)?;
        let label = shortened(&series.label, layout.plot.longest_label());
        canvas.draw_text(&label, &font().pos(Pos::new(HPos::Left, VPos::Center)), (x + 40 * UNIT, y))?;
    }
    Ok(())
}

/// The part of the line between two points that lies within the axes.
fn clipped(from: Point, to: Point, axes: &[Axis; 2]) -> Option<[Point; 2]> {
    let (mut first, mut last) = (0f64, 1f64);
    for (axis, from, to) in [(&axes[0], from.0, to.0), (&axes[1], from.1, to.1)] {
        // For a line along the other axis these are infinite, and so keep all of it or nothing.
        let [a, b] = [axis.range().start, axis.range().end].map(|edge| (edge - from) / (to - from));
        (first, last) = (first.max(a.min(b)), last.min(a.max(b)));
    }
    (first < last).then(|| [first, last].map(|t| (from.0 + t * (to.0 - from.0), from.1 + t * (to.1 - from.1))))
}

fn draw_inset(canvas: &Canvas, layout: &Layout, inset: &Inset, outer: &Grid) -> Result<()> {
    let at = |(x, y): Point| {
        let (left, top, right, bottom) =
            (outer.top_left.0, outer.top_left.1, outer.bottom_right.0, outer.bottom_right.1);
        (left + (x * f64::from(right - left)) as i32, bottom - (y * f64::from(bottom - top)) as i32)
    };
    let (left, bottom) = at(inset.corner);
    let (right, top) = at((inset.corner.0 + inset.side, inset.corner.1 + inset.side));
    let grid = Grid { axes: inset.axes.clone(), top_left: (left, top), bottom_right: (right, bottom) };
    let thin = |colour: RGBColor| colour.stroke_width(UNIT as u32);
    let [low, high] = inset.source(&layout.axes).map(at);
    // Plotters gives a rectangle no line width.
    let outline = |a: Place, b: Place| PathElement::new([a, (b.0, a.1), b, (a.0, b.1), a, (b.0, a.1)], thin(BLACK));
    let labels = ((TEXT_SCALE * inset.axes[1].widest_label()) as i32 + 6) * UNIT;
    canvas.draw(&Rectangle::new([(left - labels, top), (right, bottom + 19 * UNIT)], WHITE.filled()))?;
    canvas.draw(&outline(low, high))?;
    canvas.draw(&PathElement::new(inset.pointer(&layout.axes).map(at), thin(BLACK)))?;

    let text = |across: HPos, down: VPos| canvas::scaled_font(TEXT_SCALE).pos(Pos::new(across, down));
    for (value, label) in inset.axes[0].ticks() {
        let x = inset.axes[0].map(value, (left, right));
        canvas.draw(&PathElement::new([(x, top), (x, bottom)], thin(GRID)))?;
        canvas.draw_text(label, &text(HPos::Center, VPos::Center), (x, bottom + 11 * UNIT))?;
    }
    for (value, label) in inset.axes[1].ticks() {
        let y = inset.axes[1].map(value, (bottom, top));
        canvas.draw(&PathElement::new([(left, y), (right, y)], thin(GRID)))?;
        canvas.draw_text(label, &text(HPos::Right, VPos::Center), (left - 4 * UNIT, y))?;
    }
    for series in &layout.series {
        let look = Look::of(series.style);
        let places: Vec<Point> = series.points.iter().map(|point| layout.plot.place(point)).collect();
        let pieces: Vec<[Place; 2]> = (places.windows(2).filter_map(|pair| clipped(pair[0], pair[1], &inset.axes)))
            .map(|ends| ends.map(|(x, y)| grid.place(x, y)))
            .collect();
        for joined in pieces.chunk_by(|before, after| before[1] == after[0]) {
            let points: Vec<Place> = [joined[0][0]].into_iter().chain(joined.iter().map(|piece| piece[1])).collect();
            line(canvas, &points, look)?;
        }
        let is_inside = |(x, y): &&Point| inset.axes[0].range().contains(x) && inset.axes[1].range().contains(y);
        places.iter().filter(is_inside).try_for_each(|&(x, y)| marker(canvas, grid.place(x, y), look))?;
    }
    Ok(canvas.draw(&outline(grid.top_left, grid.bottom_right))?)
}
