//! Finds graphs of additions and shifts for a budget. Annealing on a fast model of pictures proposes candidates, and
//! HM, if there are clips, chooses among them.

mod anneal;
mod proposal;
mod proxy;
pub mod race;
mod steps;

pub use proposal::{Effort, Proposal, best_gain, varied};
pub use steps::Space;
