//! What a transform is: names, matrices, flow graphs, scaling and operation counts.

pub mod catalogue;
mod definition;
pub mod flow;
pub mod graph;
pub mod lane;
pub mod matrix;
mod matrix_file;
pub mod name;
mod search;
#[cfg(test)]
mod tests;

pub use definition::{Definition, Spec};
