//! Tests of the `mrdct` command and the C library, used as a user would. `scripts/test` installs what they need.
//!
//! A test that needs more than Rust and a C compiler is ignored, with what it needs as the reason. `scripts/test` chooses
//! among those by their modules:
//!
//! - `extra`: long tests, and those that need large programs. They run only with `scripts/test extras` or `all`.
//! - `real_data` and `apt`: they stay ignored without `MRDCT_DATA`, or without apt-get.

mod abi;
mod bd;
mod bd_tables;
mod cases;
mod clips;
mod common;
mod configurations;
mod containers;
mod extra;
mod figures;
mod flows;
mod footage;
mod graphs;
mod hardware;
mod hm_edits;
mod hm_tree;
mod images;
mod labels;
mod large_folder;
mod layers;
mod matched;
mod merge;
mod metrics;
mod options;
mod outputs;
mod own_hm;
mod pinned;
mod plot;
mod plugin_faults;
mod plugins;
mod reference;
mod report;
mod resume;
mod rounding;
mod samples;
mod search;
mod sizes;
mod sweep;
mod transforms;
mod upgrade;
mod verdicts;
