//! Plots that stay legible in greyscale at the width of a column.

mod axis;
mod canvas;
mod curves;
pub mod frontier;
pub mod intervals;
pub mod style;

pub use axis::Scale;
pub use curves::{FileFormat, Plot, Series, Width, Zoom};
