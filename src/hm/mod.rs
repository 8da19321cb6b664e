//! Getting, patching, building and running HM, and reading what it writes.

pub mod build;
pub mod kit;
pub mod log;
pub mod patch;
mod pgo;
pub mod setup;
pub mod source;
pub mod trace;
mod trial;
