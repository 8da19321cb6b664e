//! The arithmetic of one direction of a transform. It fixes the bits, and never depends on the CPU.

pub mod arithmetic;
pub mod choice;
pub mod dense;
pub mod graph;
mod method;
pub mod precision;
pub mod product_4;
pub mod rounded;

pub use method::{Method, Plan};
