//! From a plan and a CPU to a function that can be called. All pointers of the kernels are handled here.

pub mod block;
pub mod cpu;
pub mod entry;
pub mod routine;
pub mod table;
