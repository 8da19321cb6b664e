//! What all plots share: the sheet, its title, the font and the grid.

use super::axis::Axis;
use crate::render::{FONT, TEXT, shortened};
use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

/// Plotters rounds to whole units, and curves a hundredth of a dB apart need finer ones than pixels.
pub const UNIT: i32 = 8;
/// In pixels, without a legend.
pub const WIDTH: i32 = 504;
pub const HEIGHT: i32 = 350;
pub const TITLE_HEIGHT: i32 = 30;
/// The labels and the title of the x axis.
pub const BELOW_AXIS: i32 = 52;
pub const MARGIN: i32 = 8;
pub const RIGHT_MARGIN: i32 = 18;
pub const GRID: RGBColor = RGBColor(222, 222, 222);

pub type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
/// In units, from the top left.
pub type Place = (i32, i32);

pub fn font() -> TextStyle<'static> {
    scaled_font(1.0)
}

pub fn scaled_font(scale: f64) -> TextStyle<'static> {
    // Plotters' SVG back end divides sizes by 1.24.
    (FONT, scale * TEXT * 1.24 * f64::from(UNIT)).into()
}

/// Width and height are in pixels.
pub fn svg(title: &str, [width, height]: [i32; 2], draw: impl FnOnce(&Canvas) -> Result<()>) -> Result<String> {
    let mut svg = String::new();
    {
        let canvas =
            SVGBackend::with_string(&mut svg, ((width * UNIT) as u32, (height * UNIT) as u32)).into_drawing_area();
        canvas.fill(&WHITE)?;
        if !title.is_empty() {
            let centred = font().pos(Pos::new(HPos::Center, VPos::Center));
            canvas.draw_text(&shortened(title, f64::from(width - 16)), &centred, (width * UNIT / 2, 15 * UNIT))?;
        }
        draw(&canvas)?;
        canvas.present()?;
    }
    let size = |unit: i32| format!("width=\"{}\" height=\"{}\"", width * unit, height * unit);
    Ok(svg.replacen(&size(UNIT), &format!("{} stroke-linejoin=\"round\"", size(1)), 1))
}

/// Two axes on the canvas.
pub struct Grid {
    pub axes: [Axis; 2],
    pub top_left: Place,
    pub bottom_right: Place,
}

impl Grid {
    pub fn place(&self, x: f64, y: f64) -> Place {
        let (across, up) = ((self.top_left.0, self.bottom_right.0), (self.bottom_right.1, self.top_left.1));
        (self.axes[0].map(&x, across), self.axes[1].map(&y, up))
    }
}

/// In pixels, from the left edge to the y axis.
pub fn left_margin(y: &Axis) -> i32 {
    MARGIN + 32 + y.widest_label() as i32
}

/// Draws the x and the y axis with their titles. The y axis runs between the `top` and the `bottom`, in pixels.
pub fn grid(canvas: &Canvas, axes: [Axis; 2], titles: [&str; 2], [top, bottom]: [i32; 2]) -> Result<Grid> {
    let mut chart = ChartBuilder::on(&canvas.split_vertically((bottom + BELOW_AXIS) * UNIT).0)
        .margin(MARGIN * UNIT)
        .margin_top(top * UNIT)
        .margin_right(RIGHT_MARGIN * UNIT)
        .x_label_area_size((BELOW_AXIS - MARGIN) * UNIT)
        .y_label_area_size((left_margin(&axes[1]) - MARGIN) * UNIT)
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
