//! The built-in graphs as straight-line code, which the build writes from the recorded graphs.

use crate::kernel::plan::Plan;
use crate::kernel::vector::Long;
use crate::kernel::vector::reals::Real;
use crate::transform::lane::Lane;

/// One of a set of graphs that round nothing. One kernel serves the whole set, and chooses at run time.
pub trait Flow: Copy + Send + Sync + 'static {
    /// `None` if the plan's graph is not in the set.
    fn of(plan: &Plan) -> Option<Self>;
    /// T x, in the first `KEEP` outputs, which is 4 or 8. The others repeat those, which makes a transpose cheaper.
    fn forward<L: Lane, const KEEP: usize>(self, x: [L; 8]) -> [L; 8];
    /// T' y, from the first `KEEP` inputs.
    fn transposed<L: Lane, const KEEP: usize>(self, y: [L; 8]) -> [L; 8];
}

// The sets `Mrdct`, `ShortWordFlow` and `AnyFlow`. `AnyLift` is the same for the graphs that halve, with an `inverse`.
// All those have 8 points. `AnyLiftAtEachSize` has those in integers, and the other sizes in single precision.
include!(concat!(env!("OUT_DIR"), "/flows.rs"));
