//! Lines with markers, a legend and an inset: one layout, drawn as SVG or written for pgfplots.

mod inset;
mod pgfplots;
mod svg;

use super::axis::{Axis, Scale};
use super::canvas::{self, BELOW_AXIS, HEIGHT, RIGHT_MARGIN, TITLE_HEIGHT, WIDTH};
use crate::render::convert::{self, PIXELS_PER_INCH};
use crate::render::{lacks_glyph, printable, shortened, text_width};
use anyhow::{Context, Result, ensure};
use inset::Inset;
pub use inset::Zoom;
use std::ops::RangeInclusive;
use std::path::Path;
use std::str::FromStr;

/// In inches.
const WIDTHS: RangeInclusive<f64> = 2.0..=12.0;
/// In pixels: the line, the marker and the gaps of one entry of the legend.
const LEGEND_KEY: i32 = 52;
/// A curve of more points than this gets only some of its markers.
const MOST_MARKERS: usize = 12;

type Point = (f64, f64);

pub struct Series {
    label: String,
    /// Series of one number look alike in every plot.
    style: usize,
    points: Vec<Point>,
}

impl Series {
    pub fn new(label: impl ToString, style: usize, points: impl IntoIterator<Item = Point>) -> Series {
        Series { label: label.to_string(), style, points: points.into_iter().collect() }
    }
}

/// Of a whole figure, in inches. Text has the same size at every width.
#[derive(Clone, Copy)]
pub struct Width(f64);

impl Width {
    fn pixels(self) -> i32 {
        (self.0 * PIXELS_PER_INCH).round() as i32
    }
}

impl FromStr for Width {
    type Err = anyhow::Error;

    /// `pt` is TeX's point, as `\the\columnwidth` prints it.
    fn from_str(text: &str) -> Result<Width> {
        let units = [("in", 1.0), ("cm", 2.54), ("mm", 25.4), ("pt", 72.27)];
        let in_inches = |(unit, per_inch): (&str, f64)| {
            Some(text.trim().strip_suffix(unit)?.trim().parse::<f64>().ok()? / per_inch)
        };
        let inches = units
            .into_iter()
            .find_map(in_inches)
            .context("a width is a number with in, cm, mm or pt, such as 3.5in")?;
        ensure!(WIDTHS.contains(&inches), "a figure is {}in to {}in wide", WIDTHS.start(), WIDTHS.end());
        Ok(Width(inches))
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum FileFormat {
    Svg,
    Pdf,
    Png,
    Pgfplots,
}

impl FileFormat {
    pub fn of(path: &Path) -> Option<FileFormat> {
        let known = [
            ("svg", FileFormat::Svg),
            ("pdf", FileFormat::Pdf),
            ("png", FileFormat::Png),
            ("tex", FileFormat::Pgfplots),
        ];
        let extension = path.extension()?;
        known.into_iter().find(|(name, _)| extension.eq_ignore_ascii_case(name)).map(|(_, format)| format)
    }
}

pub struct Plot {
    /// An empty one takes no room.
    pub title: String,
    pub x: (&'static str, Scale),
    pub y: String,
    pub series: Vec<Series>,
    pub width: Width,
    pub zoom: Option<Zoom>,
}

/// What both forms of a plot share. Places are on the axes, so a logarithmic one has logarithms.
struct Layout<'a> {
    plot: &'a Plot,
    /// Those that have points.
    series: Vec<&'a Series>,
    axes: [Axis; 2],
    /// The lengths of the two axes, in pixels.
    size: [i32; 2],
    inset: Option<Inset>,
}

impl Plot {
    /// As wide as a journal's column, and without an inset.
    pub fn new(title: String, x: (&'static str, Scale), y: &str, series: Vec<Series>) -> Plot {
        Plot { title, x, y: y.into(), series, width: Width(f64::from(WIDTH) / PIXELS_PER_INCH), zoom: None }
    }

    fn place(&self, &(x, y): &Point) -> Point {
        (if self.x.1 == Scale::Logarithmic { x.log10() } else { x }, y)
    }

    /// `None` if there is nothing to draw.
    fn layout(&self) -> Option<Layout<'_>> {
        let series: Vec<&Series> = self.series.iter().filter(|series| !series.points.is_empty()).collect();
        series.first()?;
        let places = || series.iter().flat_map(|series| &series.points).map(|point| self.place(point));
        let y = Axis::new(places().map(|place| place.1), Scale::Linear);
        let across = self.width.pixels() - canvas::left_margin(&y) - RIGHT_MARGIN;
        // A wider figure grows less in height.
        let growth = (f64::from(self.width.pixels()) / f64::from(WIDTH)).sqrt();
        let up = (f64::from(HEIGHT - TITLE_HEIGHT - BELOW_AXIS) * growth) as i32;
        let axes = [Axis::new(places().map(|place| place.0), self.x.1).thinned(across.into()), y];
        let inset = self.zoom.as_ref().and_then(|zoom| Inset::new(self, zoom, &axes, [across, up]));
        Some(Layout { plot: self, series, axes, size: [across, up], inset })
    }

    /// For a page, with its size in pixels. `None` if there is nothing to draw.
    pub fn svg(&self) -> Result<Option<String>> {
        self.layout().map(|layout| svg::draw(&layout)).transpose()
    }

    /// A figure of its own, at its true size.
    pub fn file(&self, format: FileFormat) -> Result<Vec<u8>> {
        let layout = self.layout().context("there is nothing to draw")?;
        match format {
            FileFormat::Svg => Ok(svg::in_points(&layout)?.into()),
            FileFormat::Pdf => convert::to_pdf(&svg::draw(&layout)?),
            FileFormat::Png => convert::to_png(&svg::draw(&layout)?),
            FileFormat::Pgfplots => Ok(pgfplots::picture(&layout).into()),
        }
    }

    /// Whether the inset shows only the middle of its [`Zoom`].
    pub fn has_narrowed_inset(&self) -> bool {
        self.layout().and_then(|layout| layout.inset).is_some_and(|inset| inset.is_narrowed)
    }

    /// What a file of this format cannot show of the title and the labels.
    pub fn flaws(&self, format: FileFormat) -> Vec<String> {
        let mut flaws = Vec::new();
        let labels = self.series.iter().map(|series| (&series.label, self.longest_label()));
        for (text, room) in labels.chain([(&self.title, f64::from(self.width.pixels() - 16))]) {
            if format != FileFormat::Pgfplots && shortened(text, room) != printable(text) {
                flaws.push(format!("'{text}' is too long for the figure, and is shortened"));
            }
            if let Some(c) = printable(text).chars().find(|&c| lacks_glyph(c))
                && matches!(format, FileFormat::Pdf | FileFormat::Png)
            {
                flaws.push(format!("the figure's font has no {c}; an .svg or .tex file can take it from another font"));
            }
        }
        flaws
    }

    /// In pixels.
    fn longest_label(&self) -> f64 {
        f64::from(self.width.pixels() - 70)
    }
}

impl Layout<'_> {
    /// In pixels.
    fn legend_entry(&self) -> i32 {
        let widest = self.series.iter().map(|series| text_width(&series.label)).fold(0.0, f64::max);
        LEGEND_KEY + widest.min(self.plot.longest_label()) as i32
    }

    fn legend_columns(&self) -> usize {
        let fitting = ((self.plot.width.pixels() - 16) / self.legend_entry()).max(1) as usize;
        self.series.len().div_ceil(self.series.len().div_ceil(fitting))
    }

    /// The first point of a series that has a marker, and the step to the next. Curves that coincide take turns.
    fn markers(&self, index: usize) -> (usize, usize) {
        let count = self.series[index].points.len();
        let step = if count > MOST_MARKERS { count.div_ceil(7) } else { 1 };
        (index * step / self.series.len(), step)
    }
}
