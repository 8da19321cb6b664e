//! What a sweep stores, as types of their own, so that the plan in memory can change without changing a file.
//!
//! Later versions only added fields. Each says what its absence in an earlier version means.

mod manifest;
mod point;

pub use manifest::{read_manifest, write_manifest};
pub use point::{read_entry, read_results, write_entry, write_results};
