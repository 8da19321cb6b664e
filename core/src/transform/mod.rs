//! The mathematics of a transform: matrices, flow graphs, scaling and operation counts, and the built-in ones.

pub mod catalogue;
pub mod definition;
mod flow;
pub mod graph;
pub mod integers;
pub mod lane;
mod lifts;
pub mod matrix;
mod rounded_definition;
pub mod rounding;
pub mod sharing;
mod shiftadd;
pub mod steps;
#[cfg(test)]
pub(crate) mod tests;
mod text;

pub use definition::Definition;

/// The block sizes of HEVC.
pub const SIZES: [usize; 4] = [4, 8, 16, 32];
