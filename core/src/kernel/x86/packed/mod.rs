//! The MRDCT on AVX2 with two rows in each register, which halves the work of the general kernels.
//!
//! This is the same 14-addition graph, with its values paired so that each step serves two of them. A pair of rows is
//! the two halves of a register, written `a | b`. A pair of columns is the two halves of a 32-bit lane, written `(a, b)`.
//! In the pictures x0 to x7 are samples, y0 to y7 coefficients, and si is xi + x(7 - i).
//! All sums wrap, so the bits equal those of the general kernels.

pub mod forward;
pub mod four_points;
pub mod four_products;
pub mod inverse;
mod pairs;
