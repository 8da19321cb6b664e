//! Planning, running and storing encodes, locally or on Slurm.

pub mod candidate;
mod check;
mod fingerprint;
pub mod folder;
pub mod job;
pub mod local;
pub mod merge;
pub mod metric;
pub mod plan;
pub mod point;
pub mod qp;
mod record;
pub mod slurm;
mod store;
pub mod subject;
