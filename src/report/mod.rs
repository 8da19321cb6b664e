//! What each experiment reports: CSV files, tables, plots, and its part of a page.

pub mod hardware;
pub mod images;
mod paper;
pub mod sweep;
pub mod transforms;
