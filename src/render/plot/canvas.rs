//! What all plots share: the sheet, its title, the font, the colours and the grid.

use super::axis::Axis;
use crate::render::{FONT, TEXT, shortened, text_width};
use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

/// Plotters rounds to whole units, and curves a hundredth of a dB apart need finer ones than pixels.
pub const UNIT: i32 = 8;
/// In pixels, without a legend.
pub const WIDTH: i32 = 504;
pub const HEIGHT: i32 = 350;
pub const GRID: RGBColor = RGBColor(222, 222, 222);

pub type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
/// In units, from the top left.
pub type Place = (i32, i32);

/// Okabe and Ito's colours, without the pale ones.
pub fn colour(index: usize) -> RGBColor {
    const COLOURS: [RGBColor; 7] = [
        RGBColor(0, 0, 0),
        RGBColor(0, 114, 178),
        RGBColor(213, 94, 0),
        RGBColor(0, 158, 115),
        RGBColor(170, 80, 140),
        RGBColor(200, 135, 0),
        RGBColor(60, 150, 205),
    ];
    COLOURS[index % COLOURS.len()]
}

pub fn font() -> TextStyle<'static> {
    // Plotters' SVG back end divides sizes by 1.24.
    (FONT, TEXT * 1.24 * f64::from(UNIT)).into()
}

/// `height` is in pixels.
pub fn svg(title: &str, height: i32, draw: impl FnOnce(&Canvas) -> Result<()>) -> Result<String> {
    let mut svg = String::new();
    {
        let canvas =
            SVGBackend::with_string(&mut svg, ((WIDTH * UNIT) as u32, (height * UNIT) as u32)).into_drawing_area();
        canvas.fill(&WHITE)?;
        let centred = font().pos(Pos::new(HPos::Center, VPos::Center));
        canvas.draw_text(&shortened(title, f64::from(WIDTH - 16)), &centred, (WIDTH * UNIT / 2, 15 * UNIT))?;
        draw(&canvas)?;
        canvas.present()?;
    }
    let size = |unit: i32| format!("width=\"{}\" height=\"{}\"", WIDTH * unit, height * unit);
    Ok(svg.replacen(&size(UNIT), &format!("{} stroke-linejoin=\"round\"", size(1)), 1))
}

/// Two axes on the canvas.
pub struct Grid {
    axes: [Axis; 2],
    pub top_left: Place,
    pub bottom_right: Place,
}

impl Grid {
    pub fn place(&self, x: f64, y: f64) -> Place {
        let (across, up) = ((self.top_left.0, self.bottom_right.0), (self.bottom_right.1, self.top_left.1));
        (self.axes[0].map(&x, across), self.axes[1].map(&y, up))
    }
}

/// Draws the x and the y axis with their titles.
pub fn grid(canvas: &Canvas, axes: [Axis; 2], titles: [&str; 2]) -> Result<Grid> {
    let labels = axes[1].ticks().iter().map(|(_, label)| text_width(label)).fold(0.0, f64::max);
    let mut chart = ChartBuilder::on(&canvas.split_vertically(HEIGHT * UNIT).0)
        .margin(8 * UNIT)
        .margin_top(30 * UNIT)
        .margin_right(18 * UNIT)
        .x_label_area_size(44 * UNIT)
        .y_label_area_size((labels as i32 + 32) * UNIT)
        .build_cartesian_2d(axes[0].clone(), axes[1].clone())?;
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .bold_line_style(GRID.stroke_width(UNIT as u32))
        .axis_style(BLACK.stroke_width(UNIT as u32))
        .set_all_tick_mark_size(4 * UNIT)
        .label_style(font())
        .x_desc(titles[0])
        .y_desc(titles[1])
        .draw()?;
    let (x, y) = (axes[0].range(), axes[1].range());
    Ok(Grid {
        top_left: chart.backend_coord(&(x.start, y.end)),
        bottom_right: chart.backend_coord(&(x.end, y.start)),
        axes,
    })
}
