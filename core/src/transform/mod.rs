//! The mathematics of a transform: matrices, flow graphs, scaling and operation counts, and the built-in ones.

pub mod catalogue;
pub mod definition;
mod flow;
pub mod graph;
pub mod integers;
pub mod lane;
mod lifts;
mod matched;
pub mod matrix;
mod rounded_definition;
pub mod rounding;
pub mod sharing;
mod shiftadd;
pub mod steps;
#[cfg(test)]
pub(crate) mod tests;
mod text;

pub use definition::Definition;

/// The block sizes of HEVC.
pub const SIZES: [usize; 4] = [4, 8, 16, 32];
/// Stands among the sizes for HEVC's DST, which transforms intra luma blocks of 4x4. Like the others, it is one bit.
pub const DST: usize = 256;
pub const SIZES_AND_DST: [usize; 5] = [4, 8, 16, 32, DST];

/// The samples along one side of a block of this size.
pub fn points(size: usize) -> usize {
    if size == DST { 4 } else { size }
}

/// As names and files have it.
pub fn size_name(size: usize) -> String {
    if size == DST { "dst".into() } else { size.to_string() }
}

pub fn size_named(name: &str) -> Option<usize> {
    if name.eq_ignore_ascii_case("dst") { Some(DST) } else { name.parse().ok().filter(|size| SIZES.contains(size)) }
}
