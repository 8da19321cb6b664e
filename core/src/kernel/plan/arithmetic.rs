//! Versions of the arithmetic. Two releases give the same bits for a transform if they give it the same version.

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Arithmetic {
    /// The kernels of the first release. They miss the accuracy of 1 for a few extreme matrix files.
    V1 = 1,
    /// Those files get a wider kernel.
    V2 = 2,
}
