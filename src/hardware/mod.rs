//! The bit-true model, its Verilog, the cross-check between them and the software, and synthesis.

pub mod bench;
pub mod design;
mod model;
mod stimulus;
pub mod synth;
#[cfg(test)]
mod tests;
mod traced;
pub mod verify;
mod verilog;
