//! The bit-true model, its Verilog, the cross-check between them and the software, synthesis and layout.

pub mod analysis;
pub mod bench;
pub mod cells;
pub mod check;
pub mod design;
pub mod layout;
mod model;
mod multiples;
mod pipeline;
mod standard;
mod stimulus;
pub mod synth;
#[cfg(test)]
mod tests;
pub mod tools;
mod traced;
pub mod verify;
mod verilog;
mod widths;
pub mod workload;
