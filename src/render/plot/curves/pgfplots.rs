//! A plot of curves for LaTeX's pgfplots, with its data in it. It takes the document's fonts, and can be edited.

use super::inset::Inset;
use super::{Layout, Point, Series};
use crate::render::convert::PIXELS_PER_INCH;
use crate::render::latex;
use crate::render::plot::axis::{Axis, Scale};
use crate::render::plot::canvas::{self, RIGHT_MARGIN};
use crate::render::plot::style::{Look, Shape};
use plotters::prelude::Ranged;
use plotters::style::RGBColor;

const TEX_POINTS_PER_INCH: f64 = 72.27;

fn length(pixels: f64) -> String {
    format!("{:.2}pt", pixels * TEX_POINTS_PER_INCH / PIXELS_PER_INCH)
}

/// Seven digits, which is more than TeX computes with.
fn number(value: f64) -> String {
    (value as f32).to_string()
}

fn style(series: &Series) -> String {
    let Look { colour: RGBColor(red, green, blue), dashes, shape, is_filled } = Look::of(series.style);
    let dashes = dashes.map_or("solid".into(), |(dash, gap)| {
        format!("dash pattern=on {} off {}", length(dash.into()), length(gap.into()))
    });
    let (mark, size) = match shape {
        Shape::Circle => (if is_filled { "" } else { "o" }, 2.0),
        Shape::Square => ("square", 1.8),
        Shape::Triangle | Shape::UpturnedTriangle => ("triangle", 2.7),
        Shape::Diamond => ("diamond", 2.7),
    };
    let (star, size) = if is_filled { ("*", 0.75 * size) } else { ("", size) };
    let turn = if shape == Shape::UpturnedTriangle { ", rotate=180" } else { "" };
    format!(
        "color={{rgb,255:red,{red};green,{green};blue,{blue}}}, line width=0.7pt, {dashes}, \
         mark={mark}{star}, mark size={size:.1}pt, mark options={{solid{turn}}}"
    )
}

/// `name` is x or y.
fn range_and_ticks(name: char, axis: &Axis, scale: Scale) -> String {
    let value = |place: f64| number(if scale == Scale::Logarithmic { 10f64.powf(place) } else { place });
    let places: Vec<String> = axis.ticks().iter().map(|(place, _)| value(*place)).collect();
    let labels: Vec<String> = axis.ticks().iter().map(|(_, label)| latex::number(label)).collect();
    let mode = if scale == Scale::Logarithmic { format!("{name}mode=log, ") } else { String::new() };
    let ticks = if places.is_empty() { r"\empty".into() } else { format!("{{{}}}", places.join(", ")) };
    format!(
        "  {mode}{name}min={}, {name}max={},\n  {name}tick={ticks}, {name}ticklabels={{{}}},\n",
        value(axis.range().start),
        value(axis.range().end),
        labels.join(",")
    )
}

/// The options that the plot and its inset share. `side` is the share of the plot's size.
fn frame(layout: &Layout, axes: &[Axis; 2], side: f64) -> String {
    let [width, height] = layout.size.map(|pixels| length(side * f64::from(pixels)));
    format!(
        "  scale only axis, width={width}, height={height}, scaled ticks=false,\n  \
         grid=major, grid style={{black!13}}, major tick length=2pt, axis background/.style={{fill=white}},\n{}{}",
        range_and_ticks('x', &axes[0], layout.plot.x.1),
        range_and_ticks('y', &axes[1], Scale::Linear)
    )
}

fn curve(options: &str, points: &[Point]) -> String {
    let coordinates: String = points.iter().map(|&(x, y)| format!("  ({}, {})\n", number(x), number(y))).collect();
    format!("\\addplot[{options}] coordinates {{\n{coordinates}}};\n")
}

fn main_axis(layout: &Layout) -> String {
    let plot = layout.plot;
    let title =
        if plot.title.is_empty() { String::new() } else { format!("  title={{{}}},\n", latex::text(&plot.title)) };
    // The legend stands in the middle of the whole figure.
    let shift = length(f64::from(RIGHT_MARGIN - canvas::left_margin(&layout.axes[1])) / 2.0);
    let mut text = format!(
        "\\begin{{axis}}[\n  name=plot,\n{}{title}  xlabel={{{}}}, ylabel={{{}}}, xlabel near ticks, ylabel near ticks,\n  \
         xlabel style={{inner sep=1pt}}, ylabel style={{inner sep=1pt}}, title style={{yshift=-4pt}},\n  \
         legend columns={}, legend cell align=left,\n  \
         legend style={{at={{(0.5,0)}}, anchor=north, xshift={shift}, yshift=-26pt, draw=none, inner sep=1pt,\n    \
         /tikz/every even column/.append style={{column sep=6pt}}}},\n]\n",
        frame(layout, &layout.axes, 1.0),
        latex::text(plot.x.0),
        latex::text(&plot.y),
        layout.legend_columns()
    );
    for (index, series) in layout.series.iter().enumerate() {
        let turns = match layout.markers(index) {
            (_, 1) => String::new(),
            (first, step) => format!(", mark repeat={step}, mark phase={}", first + 1),
        };
        text += &curve(&format!("curve {}{turns}", index + 1), &series.points);
        text += &format!("\\addlegendentry{{{{{}}}}}\n", latex::text(&series.label));
    }
    text + "\\end{axis}\n"
}

/// The points that a window needs: those within it, and a neighbour on each side. Others would lie too far out for TeX.
fn near<'a>(layout: &Layout, series: &'a Series, axes: &[Axis; 2]) -> &'a [Point] {
    let places: Vec<Point> = series.points.iter().map(|point| layout.plot.place(point)).collect();
    let overlaps = |axis: &Axis, a: f64, b: f64| a.min(b) <= axis.range().end && a.max(b) >= axis.range().start;
    let crosses = |pair: &[Point]| overlaps(&axes[0], pair[0].0, pair[1].0) && overlaps(&axes[1], pair[0].1, pair[1].1);
    match (places.windows(2).position(crosses), places.windows(2).rposition(crosses)) {
        (Some(first), Some(last)) => &series.points[first..last + 2],
        _ if places.len() == 1 && crosses(&[places[0]; 2]) => &series.points,
        _ => &[],
    }
}

fn inset_axis(layout: &Layout, inset: &Inset) -> String {
    let [across, up] = layout.size.map(f64::from);
    let at = |(x, y): Point| format!("([xshift={}, yshift={}]plot.south west)", length(x * across), length(y * up));
    let ([low, high], [from, to]) = (inset.source(&layout.axes).map(at), inset.pointer(&layout.axes).map(at));
    let mut text = format!(
        "% The inset, and the part that it magnifies.\n\\draw {low} rectangle {high};\n\\draw {from} -- {to};\n\
         \\coordinate (inset) at {};\n\\begin{{axis}}[\n  \
         at={{(inset)}}, anchor=south west, tick label style={{font=\\scriptsize, inner sep=1pt, outer sep=1pt, fill=white}},\n{}]\n",
        at(inset.corner),
        frame(layout, &inset.axes, inset.side)
    );
    for (number, series) in (1..).zip(&layout.series) {
        let points = near(layout, series, &inset.axes);
        if !points.is_empty() {
            text += &curve(&format!("curve {number}"), points);
        }
    }
    text + "\\end{axis}\n"
}

/// A `tikzpicture` that is exactly as wide as the plot, whatever the fonts.
pub fn picture(layout: &Layout) -> String {
    let left = f64::from(canvas::left_margin(&layout.axes[1]));
    let right = layout.plot.width.0 * PIXELS_PER_INCH - left;
    let styles: String = (1..)
        .zip(&layout.series)
        .map(|(number, series)| format!("  curve {number}/.style={{{}}},\n", style(series)))
        .collect();
    format!(
        "% It needs \\usepackage{{pgfplots}}. Take it into a figure with \\input.\n\
         \\begin{{tikzpicture}}[\n  font=\\footnotesize, trim left=-{}, trim right={},\n{styles}]\n{}{}\\end{{tikzpicture}}%\n",
        length(left),
        length(right),
        main_axis(layout),
        layout.inset.as_ref().map_or(String::new(), |inset| inset_axis(layout, inset))
    )
}
