//! How often the encoder called each transform, and what HM's own code does in a call.

use mrdct_core::transform::{DST, SIZES, SIZES_AND_DST, points};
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

    /// For a whole block: a pass over each row, and one over each column that is kept. HM's DST is a plain matrix product.
    pub fn in_hm(self, size: usize, keep: usize) -> u64 {
        let in_one_pass = if size == DST { keep * self.in_sum(4) } else { self.in_butterflies(size, keep) };
        ((points(size) + keep) * in_one_pass) as u64
    }
}

impl Tally {
    /// In the order of [`SIZES_AND_DST`], and so without the DST's blocks among those of 4x4.
    pub fn by_transform(self) -> [u64; 5] {
        let [four, eight, sixteen, thirty_two] = self.sizes;
        [four - self.dst, eight, sixteen, thirty_two, self.dst]
    }
}

impl Calls {
    /// In the forward calls that were left to HM.
    pub fn operations_of_hm(&self, operation: Operation) -> u64 {
        let calls = self.forward.by_transform().into_iter().zip(self.replaced_forward.by_transform());
        calls
            .zip(SIZES_AND_DST)
            .map(|((all, replaced), size)| (all - replaced) * operation.in_hm(size, points(size)))
            .sum()
    }

    /// Whether no part is larger than its whole.
    pub fn is_consistent(&self) -> bool {
        let (all, replaced) = (self.forward, self.replaced_forward);
        let is_within =
            (0..SIZES.len()).all(|place| replaced.sizes[place] <= all.sizes[place]) && replaced.dst <= all.dst;
        is_within && replaced.dst <= replaced.sizes[0] && all.dst - replaced.dst <= all.sizes[0] - replaced.sizes[0]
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
