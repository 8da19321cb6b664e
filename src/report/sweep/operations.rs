//! The operations that the encoder's forward transforms really took, from the number of its calls.

use super::curves::Curve;
use crate::hm::calls::{Calls, Operation};
use crate::sweep::qp::Qps;
use anyhow::Result;
use mrdct_core::spec::Spec;
use mrdct_core::transform::SIZES_AND_DST;

/// For each [`Operation`], how many one block of each size and of the DST takes. The scaling D is not among them.
pub type BlockCosts = [[u64; 5]; 2];

/// Zero at the sizes that it does not replace.
pub fn block_costs(spec: &Spec) -> Result<BlockCosts> {
    let mut costs = BlockCosts::default();
    for (place, size) in SIZES_AND_DST.into_iter().enumerate().filter(|(_, size)| spec.sizes().contains(size)) {
        let definition = spec.at(size)?;
        let (counts, keep) = (definition.counts(), definition.keep());
        for (operation, in_one_pass) in Operation::ALL.into_iter().zip([counts.adds, counts.mults]) {
            costs[operation as usize][place] = if spec.is("hevc") {
                operation.in_hm(size, keep)
            } else {
                ((definition.size() + keep) * in_one_pass) as u64
            };
        }
    }
    Ok(costs)
}

impl Curve<'_> {
    /// Whether its plugin counted under this name at any QP. At the others, the count is then zero.
    pub fn has_counter(&self, name: &str) -> bool {
        self.points.values().filter_map(|point| point.calls.as_ref()).any(|calls| calls.counters.contains_key(name))
    }

    /// In all forward calls of one encode. `None` for a plugin that does not count its own.
    fn operations(&self, calls: &Calls, operation: Operation) -> Option<f64> {
        let own = if self.transform.plugin.is_some() {
            let counter = calls.counters.get(operation.key()).copied().unwrap_or_default();
            self.has_counter(operation.key()).then_some(counter.forward as f64)?
        } else {
            let blocks =
                calls.replaced_forward.by_transform().into_iter().zip(self.shape.block_costs[operation as usize]);
            blocks.map(|(count, cost)| count as f64 * cost as f64).sum()
        };
        Some(own + calls.operations_of_hm(operation) as f64)
    }

    /// Summed over the QPs. `None` if any point is missing, or has no counts.
    fn total_operations(&self, qps: &Qps, operation: Operation) -> Option<f64> {
        qps.0.iter().map(|qp| self.operations(self.points.get(qp)?.calls.as_ref()?, operation)).sum()
    }

    pub fn operations_percent(&self, anchor: &Curve, qps: &Qps, operation: Operation) -> Option<f64> {
        let anchors = anchor.total_operations(qps, operation).filter(|&total| total > 0.0)?;
        Some(100.0 * self.total_operations(qps, operation)? / anchors)
    }
}
