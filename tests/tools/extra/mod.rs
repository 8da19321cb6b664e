//! The topics whose tests are all extras.

mod floating_point;
mod latex;
mod layout;
mod slurm;
mod tutorial;
