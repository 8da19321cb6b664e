//! A core in standard cells: its netlist, its timing from OpenSTA, and its energy from the library's tables.
//!
//! Energy is worked out here and not by OpenSTA, whose versions disagree: 2.0.17 charges every clock pin twice.
//! Units are ns, pF, pJ and mW throughout.

pub mod cell;
mod circuit;
mod files;
mod function;
mod liberty;
pub mod library;
mod lookup;
pub mod mapping;
pub mod netlist;
pub mod power;
mod simulation;
#[cfg(test)]
mod tests;
pub mod timing;

pub use circuit::{Circuit, Wiring};
pub use simulation::simulate;
