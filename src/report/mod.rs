//! What each experiment reports: CSV files, tables, plots, and its part of a page.

pub mod costs;
pub mod hardware;
mod image_rates;
pub mod images;
mod paper;
pub mod sweep;
pub mod transforms;
