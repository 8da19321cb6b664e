//! The plan for a built-in forward graph of 4 points. Four lanes are too few for a graph's steps to pay, so it runs as
//! the product with the graph's matrix T.

use crate::transform::Definition;
use std::array::from_fn;

/// The rows of X T' are exact integers. They are then weighed in single precision, and summed as (0 + 1) + (3 + 2).
#[derive(Clone)]
pub struct Product4 {
    pub matrix: [[i16; 4]; 4],
    /// For each row of the result and each row of X T': the entry of T, times D for each column.
    pub weights: [[[f32; 4]; 4]; 4],
    /// As a DCT's rows are. Butterflies in integers then leave only the rows 0 and 1 to weigh.
    pub is_mirrored: bool,
}

impl Product4 {
    pub fn new(definition: &Definition, bit_depth: u32) -> Product4 {
        let (matrix, scales) = (&definition.matrix, definition.scales(definition.gain(bit_depth)));
        Product4 {
            matrix: from_fn(|k| from_fn(|j| matrix[k][j] as i16)),
            weights: from_fn(|k| from_fn(|y| from_fn(|x| (matrix[k][y] * scales[k][x]) as f32))),
            is_mirrored: (0..4).all(|k| (0..4).all(|j| matrix[k][3 - j] == [1.0, -1.0][k % 2] * matrix[k][j])),
        }
    }
}
