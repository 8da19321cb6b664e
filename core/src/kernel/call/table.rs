//! The kernels that one CPU has for one direction.

use super::entry::{Direction, Kernel, Level};
use super::routine::{Routine, Unbound};
use crate::kernel::plan::Plan;

/// The portable entries come first, and then each level adds what it does faster.
pub struct Table<D: Direction>(Vec<Unbound<D>>);

impl<D: Direction> Default for Table<D> {
    fn default() -> Table<D> {
        Table(Vec::new())
    }
}

impl<D: Direction> Table<D> {
    pub fn add<K: Kernel<L>, L: Level>(&mut self, level: L) {
        self.push(Unbound::new::<L, K>(level));
    }

    /// Out of line, since there are hundreds of calls.
    #[inline(never)]
    fn push(&mut self, kernel: Unbound<D>) {
        self.0.push(kernel);
    }

    /// From the latest entries that can run the plan: one for a single block, and perhaps one for several.
    pub fn routine(&self, plan: &Plan) -> Option<Routine<D>> {
        let latest = |is_batch: bool| {
            self.0.iter().rev().filter(|kernel| kernel.is_batch() == is_batch).find_map(|kernel| kernel.bind(plan))
        };
        Some(Routine::new(latest(false)?, latest(true)))
    }
}
