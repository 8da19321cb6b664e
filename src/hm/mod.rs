//! Getting, patching, building and running HM, and reading what it writes.

pub mod build;
pub mod config;
pub mod kit;
pub mod log;
pub mod log_folder;
pub mod options;
pub mod patch;
mod pgo;
pub mod setup;
pub mod side_file;
pub mod source;
pub mod trace;
mod trial;
