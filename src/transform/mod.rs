//! What a transform is: names, matrices, flow graphs, scaling and operation counts.

pub mod catalogue;
pub mod definition;
pub mod file;
pub mod flow;
pub mod graph;
pub mod lane;
pub mod lifts;
pub mod matrix;
pub mod name;
mod sharing;
mod spec;
#[cfg(test)]
mod tests;
pub mod written;

pub use definition::Definition;
pub use spec::Spec;
