//! What each experiment reports: CSV files, tables, plots, and its part of a page.

pub mod costs;
pub mod emit;
pub mod hardware;
mod image_rates;
pub mod images;
pub mod inputs;
mod paper;
pub mod search;
pub mod sweep;
pub mod transforms;
