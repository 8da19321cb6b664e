//! Getting, patching, building and running HM, and reading what it writes.

pub mod build;
mod build_tree;
pub mod calls;
pub mod config;
mod cpp;
pub mod embedded;
mod landmarks;
pub mod log;
pub mod log_folder;
mod makefile;
pub mod options;
pub mod own;
pub mod patch;
mod pgo;
pub mod setup;
mod shim_folder;
mod short_encode;
pub mod side_file;
pub mod source;
pub mod speedups;
pub mod trace;
