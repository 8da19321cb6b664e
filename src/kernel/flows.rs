//! The built-in flow graphs as straight-line code, which build.rs writes from the recorded graphs.

use super::vector::Long;
use crate::transform::lane::Lane;

/// A flow graph of at most 8 points, and its transpose.
pub trait Flow: Send + Sync + 'static {
    const NAME: &'static str;
    const KEEP: usize;
    /// T x, in the first `KEEP` outputs. The others repeat those, which makes a transpose cheaper.
    fn forward<L: Lane>(x: [L; 8]) -> [L; 8];
    /// T' y, from the first `KEEP` inputs.
    fn transposed<L: Lane>(y: [L; 8]) -> [L; 8];
}

// A `Flow` for each graph, such as `MrdctK4` and `MrdctAt4`. Then two enums that choose a graph of 8 points at run time,
// so that one kernel serves them all: `AnyFlow`, and `AnyLift` for the graphs that halve.
include!(concat!(env!("OUT_DIR"), "/flows.rs"));
