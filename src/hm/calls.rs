//! How often the encoder called each transform, and what HM's own code does in a call.

use mrdct_core::transform::SIZES;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Of one encode. Most of these blocks are trials that do not reach the stream.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Calls {
    pub forward: Tally,
    /// Those that the library or a plugin did.
    pub replaced_forward: Tally,
    pub inverse: Tally,
    /// What a plugin gave to `mrdct_count`, by name.
    pub counters: BTreeMap<String, Counter>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    /// 4x4 to 32x32.
    pub sizes: [u64; 4],
    /// The 4x4 blocks that are the DST's.
    pub dst: u64,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Counter {
    pub total: i64,
    /// The part that was counted during forward calls.
    pub forward: i64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Operation {
    Addition,
    Multiplication,
}

impl Operation {
    pub const ALL: [Operation; 2] = [Operation::Addition, Operation::Multiplication];

    /// In columns, and among a plugin's counters.
    pub fn key(self) -> &'static str {
        ["adds", "mults"][self as usize]
    }

    /// For one sum of this many products, without its rounding.
    fn in_sum(self, terms: usize) -> usize {
        if self == Operation::Addition { terms - 1 } else { terms }
    }

    /// In one pass of HM's partial butterflies of `size` points, with only the first `keep` rows.
    fn in_butterflies(self, size: usize, keep: usize) -> usize {
        if size == 2 {
            return keep * self.in_sum(2);
        }
        let (half, odd_rows) = (size / 2, keep / 2);
        let sums_and_differences = if odd_rows > 0 { size } else { half };
        let butterflies = if self == Operation::Addition { sums_and_differences } else { 0 };
        butterflies + odd_rows * self.in_sum(half) + self.in_butterflies(half, keep - odd_rows)
    }

    /// For a whole block of HEVC's DCT: a pass over each row, and one over each column that is kept.
    pub fn in_hms_dct(self, size: usize, keep: usize) -> u64 {
        ((size + keep) * self.in_butterflies(size, keep)) as u64
    }

    /// HM computes it as a plain matrix product.
    fn in_hms_dst(self) -> u64 {
        (8 * 4 * self.in_sum(4)) as u64
    }
}

impl Calls {
    /// In the forward calls that were left to HM.
    pub fn operations_of_hm(&self, operation: Operation) -> u64 {
        let dst_calls = self.forward.dst - self.replaced_forward.dst;
        let mut operations = dst_calls * operation.in_hms_dst();
        for (place, size) in SIZES.into_iter().enumerate() {
            let calls = self.forward.sizes[place] - self.replaced_forward.sizes[place];
            let dct_calls = if size == 4 { calls - dst_calls } else { calls };
            operations += dct_calls * operation.in_hms_dct(size, size);
        }
        operations
    }

    /// Whether no part is larger than its whole.
    pub fn is_consistent(&self) -> bool {
        let (all, replaced) = (self.forward, self.replaced_forward);
        let is_within =
            (0..SIZES.len()).all(|place| replaced.sizes[place] <= all.sizes[place]) && replaced.dst <= all.dst;
        is_within && all.dst - replaced.dst <= all.sizes[0] - replaced.sizes[0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_butterflies_have_their_published_counts() {
        let in_one_pass = |operation: Operation| SIZES.map(|size| operation.in_butterflies(size, size));
        assert_eq!(Operation::ALL.map(in_one_pass), [[8, 28, 100, 372], [8, 24, 88, 344]]);
        // Rows 1 and 3 take 4 products each, and rows 0 and 2 take 2. The butterflies are 8 additions and 4.
        assert_eq!(Operation::ALL.map(|operation| operation.in_butterflies(8, 4)), [20, 12]);
    }
}
