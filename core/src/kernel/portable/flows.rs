//! The built-in graphs as straight-line code, which the build writes from the recorded graphs.

use crate::kernel::plan::{Method, Plan};
use crate::kernel::vector::Long;
use crate::kernel::vector::reals::Real;
use crate::transform::lane::Lane;
use crate::transform::matrix::Matrix;

/// One of a set of graphs that round nothing. One kernel serves the whole set, and chooses at run time.
pub trait Flow: Copy + Send + Sync + 'static {
    /// `None` if the plan's graph is not in the set.
    fn of(plan: &Plan) -> Option<Self>;
    /// T x, in the first `KEEP` outputs, which is 4 or 8. The others repeat those, which makes a transpose cheaper.
    fn forward<L: Lane, const KEEP: usize>(self, x: [L; 8]) -> [L; 8];
    /// T' y, from the first `KEEP` inputs.
    fn transposed<L: Lane, const KEEP: usize>(self, y: [L; 8]) -> [L; 8];
}

/// A built-in with a graph of its own at each size: that of 8 points in integers, and all in single precision.
pub trait AtEachSize: Send + Sync + 'static {
    const NAME: &str;
    /// Without one, no table gets a kernel that would call it.
    const HAS_INVERSE: bool;
    fn forward_8<L: Long>(x: [L; 8]) -> [L; 8];
    fn forward<V: Real, const N: usize>(x: &mut [V; N]);
    fn inverse_8<L: Long>(_: [L; 8]) -> [L; 8] {
        unreachable!("it has no inverse")
    }
    fn inverse<V: Real, const N: usize>(_: &mut [V; N]) {
        unreachable!("it has no inverse")
    }

    /// D, if the plan is this built-in's.
    fn scales(plan: &Plan) -> Option<&Matrix> {
        if let Method::Lifted(scales) = &plan.method {
            (plan.built_in == Some(Self::NAME)).then_some(scales)
        } else {
            None
        }
    }
}

// The sets `Mrdct`, `ShortWordFlow` and `AnyFlow`. `AnyLift` is the same for the graphs that halve, with an `inverse`.
// All those have 8 points. `Shiftadd` and `Matched` are `AtEachSize`.
include!(concat!(env!("OUT_DIR"), "/flows.rs"));
