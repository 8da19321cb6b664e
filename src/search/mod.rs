//! Finds graphs of additions and shifts for a budget. Annealing on a fast proxy proposes candidates. If there are
//! clips, a model coder refines them on real residuals, and HM chooses among them. Large graphs are too many for
//! that, so `tuning` starts from the DCT's recursion. `matching` finds forward graphs for HEVC's own inverse.

mod anneal;
pub mod classes;
mod coder;
mod graphs;
mod matching;
mod proposal;
mod proxy;
pub mod race;
mod recursion;
mod refine;
pub mod residuals;
mod shortlist;
mod steps;
mod tuning;
mod waterfill;

pub use coder::Encode;
pub use matching::{least_additions, matched, mismatch_db};
pub use proposal::{Effort, OnNewBest, best_gain, varied};
pub use steps::{Family, Space};
pub use tuning::tuned;
