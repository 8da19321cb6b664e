//! A transform as a user gives it: its name, and the file that the name may point to.

pub mod environment;
pub mod file;
pub mod name;
mod resolved;

pub use resolved::Spec;
