//! The topics whose tests are all extras.

mod floating_point;
mod layout;
mod slurm;
mod tutorial;
