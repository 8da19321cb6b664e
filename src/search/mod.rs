//! Finds graphs of additions and shifts for a budget. Annealing on a fast proxy proposes candidates. If there are
//! clips, a model coder refines them on real residuals, and HM chooses among them.

mod anneal;
mod coder;
mod graphs;
mod proposal;
mod proxy;
pub mod race;
mod refine;
pub mod residuals;
mod steps;

pub use coder::Encode;
pub use proposal::{Effort, OnNewBest, best_gain, varied};
pub use steps::Space;
