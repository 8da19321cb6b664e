//! The one table of kernels, by direction, arithmetic, size and flow. The portable entries come first, and then each
//! level of this CPU overwrites what it does faster.

use super::block::Sample;
use super::compiled::{Compiled16, Compiled32};
use super::cpu::Cpu;
use super::dense::{Dense, Product};
use super::doubled;
use super::entry::{Kernel, Level, Way};
use super::flows::*;
use super::graph_plan::GraphPlan;
use super::interpreted::{Interpreted, Program};
use super::level::portable::Portable;
use super::precision::{LongScale, ShortScale};
use super::routine::{Bound, Unbound};
use super::square::{self, Pass, Weights};
use super::tile::{Squaring, Tiling};
use super::wide::{Wide, WideProduct};

#[derive(Clone, Copy)]
pub struct Key {
    pub size: usize,
    /// The name of a built-in transform.
    pub flow: Option<&'static str>,
}

/// The kernels that follow plans of type `P`.
pub struct Entries<P, W: Way>(Vec<(Key, Unbound<P, W>)>);

impl<P, W: Way> Entries<P, W> {
    fn set<K: Kernel<L, Plan = P>, L: Level>(&mut self, level: L) {
        self.push(Key { size: K::SIZE, flow: K::FLOW }, Unbound::new::<L, K>(level));
    }

    /// Out of line, since there are hundreds of calls.
    #[inline(never)]
    fn push(&mut self, key: Key, kernel: Unbound<P, W>) {
        self.0.push((key, kernel));
    }

    /// The latest entry that can run the plan.
    pub fn bind(&self, wanted: Key, plan: &P) -> Option<Bound<W>> {
        let serves = |key: &Key| key.size == wanted.size && (key.flow.is_none() || key.flow == wanted.flow);
        self.0.iter().rev().filter(|(key, _)| serves(key)).find_map(|(_, kernel)| kernel.bind(plan))
    }
}

pub struct Table<W: Way> {
    pub short: Entries<ShortScale, W>,
    /// The same on several blocks at once.
    pub short_batches: Entries<ShortScale, W>,
    pub long: Entries<LongScale, W>,
    pub graph: Entries<GraphPlan, W>,
    pub dense: Entries<Dense, W>,
    pub wide: Entries<Wide, W>,
}

impl<W: Way> Table<W> {
    /// The raw inverse needs only the general kernels, and the others are not even compiled for it.
    const IS_SCALED: bool = W::IS_FORWARD || !W::Output::WIDE;

    pub fn new(cpu: Cpu) -> Table<W> {
        let mut table = Table {
            short: Entries(Vec::new()),
            short_batches: Entries(Vec::new()),
            long: Entries(Vec::new()),
            graph: Entries(Vec::new()),
            dense: Entries(Vec::new()),
            wide: Entries(Vec::new()),
        };
        table.set_portable();
        table.set_simd(cpu);
        table
    }

    fn set_portable(&mut self) {
        self.set_common(Portable);
        if Self::IS_SCALED {
            self.wide.set::<WideProduct<4>, _>(Portable);
            self.wide.set::<WideProduct<8>, _>(Portable);
            self.wide.set::<WideProduct<16>, _>(Portable);
            self.wide.set::<WideProduct<32>, _>(Portable);
        }
    }

    /// What every level has.
    fn set_common<L: Level>(&mut self, level: L) {
        self.set_dense(level);
        self.graph.set::<Interpreted<4, 1>, _>(level);
        self.graph.set::<Interpreted<8, 1>, _>(level);
        self.graph.set::<Interpreted<16, 2>, _>(level);
        self.graph.set::<Interpreted<32, 4>, _>(level);
        if Self::IS_SCALED {
            self.set_compiled::<Bas2008K4, Bas2008K8, _>(level);
            self.set_compiled::<Bas2009K4, Bas2009K8, _>(level);
            self.set_compiled::<Bas2013K4, Bas2013K8, _>(level);
            self.set_compiled::<RdctK4, RdctK8, _>(level);
            self.set_compiled::<MrdctK4, MrdctK8, _>(level);
            self.set_compiled::<PairwiseK4, PairwiseK8, _>(level);
        }
        // Its inverse multiplies.
        if W::IS_FORWARD {
            self.set_compiled::<SdctK4, SdctK8, _>(level);
        }
    }

    fn set_dense<L: Level>(&mut self, level: L) {
        self.dense.set::<Product<L, 4, 1>, _>(level);
        self.dense.set::<Product<L, 8, 1>, _>(level);
        self.dense.set::<Product<L, 16, 2>, _>(level);
        self.dense.set::<Product<L, 32, 4>, _>(level);
    }

    fn set_compiled<Pruned: Flow, Full: Flow, L: Level>(&mut self, level: L) {
        self.short.set::<Compiled16<Pruned>, _>(level);
        self.short.set::<Compiled16<Full>, _>(level);
        self.long.set::<Compiled32<Pruned>, _>(level);
        self.long.set::<Compiled32<Full>, _>(level);
    }

    // Straight-line code for every size and K. The levels below AVX2 and NEON go without, which keeps the build short.

    fn set_square<P: Pass, L: Squaring>(&mut self, level: L) {
        match W::IS_FORWARD {
            true => self.graph.set::<square::Forward<L, P>, _>(level),
            false => self.graph.set::<square::Inverse<L, P>, _>(level),
        }
    }

    fn set_squares<L: Squaring>(&mut self, level: L) {
        self.set_square::<Program, _>(level);
        self.set_square::<Weights, _>(level);
        self.set_square::<AnyFlow, _>(level);
        self.set_square::<AnyLift, _>(level);
    }

    fn set_doubled<const WIDTH: usize, const TILES: usize, const PARTS: usize, L: Tiling<WIDTH>>(&mut self, level: L) {
        if W::IS_FORWARD {
            self.graph.set::<doubled::Forward<L, WIDTH, TILES, PARTS, 8>, _>(level);
            self.graph.set::<doubled::Forward<L, WIDTH, TILES, PARTS, 4>, _>(level);
        } else {
            self.graph.set::<doubled::Inverse<L, WIDTH, TILES, PARTS, 8>, _>(level);
            self.graph.set::<doubled::Inverse<L, WIDTH, TILES, PARTS, 4>, _>(level);
        }
    }

    #[cfg(target_arch = "aarch64")]
    fn set_simd(&mut self, cpu: Cpu) {
        let Some(neon) = super::level::neon::Neon::of(cpu) else { return };
        self.set_common(neon);
        if Self::IS_SCALED {
            self.set_squares(neon);
            self.set_doubled::<8, 2, 2, _>(neon);
            self.set_doubled::<8, 4, 4, _>(neon);
        }
    }

    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    fn set_simd(&mut self, _: Cpu) {}
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use super::*;
    use crate::kernel::batched::Batched;
    use crate::kernel::level::{
        avx2::{Avx2, I16x16},
        avx512::{Avx512, I16x32},
        sse41::Sse41,
    };
    use crate::kernel::packed::{forward, inverse, small};
    use crate::kernel::small::Small;
    use crate::kernel::vector::Batch;

    impl<W: Way> Table<W> {
        pub(super) fn set_simd(&mut self, cpu: Cpu) {
            let Some(sse41) = Sse41::of(cpu) else { return };
            self.set_common(sse41);
            let Some(avx2) = Avx2::of(cpu) else { return };
            self.set_common(avx2);
            if Self::IS_SCALED {
                self.set_squares(avx2);
                self.set_doubled::<8, 2, 2, _>(avx2);
                self.set_doubled::<8, 4, 4, _>(avx2);
                self.set_avx2_only(avx2);
                self.set_batches::<16, I16x16>(avx2);
            }
            let Some(avx512) = Avx512::of(cpu) else { return };
            if Self::IS_SCALED {
                self.set_dense(avx512);
                self.set_doubled::<16, 1, 2, _>(avx512);
                self.set_doubled::<16, 2, 4, _>(avx512);
                self.set_batches::<32, I16x32>(avx512);
            }
        }

        fn set_avx2_only(&mut self, avx2: Avx2) {
            self.graph.set::<Small<SdctAt4>, _>(avx2);
            self.graph.set::<Small<Bas2013At4>, _>(avx2);
            if W::IS_FORWARD {
                self.graph.set::<small::Forward, _>(avx2);
                self.short.set::<forward::Full16, _>(avx2);
                self.short.set::<forward::Pruned16, _>(avx2);
                self.long.set::<forward::Full32, _>(avx2);
            } else {
                self.graph.set::<small::Inverse, _>(avx2);
                self.short.set::<inverse::Full16, _>(avx2);
                self.long.set::<inverse::Full32, _>(avx2);
            }
        }

        /// Planes have 16-bit coefficients.
        fn set_batches<const WIDTH: usize, V: Batch<WIDTH, Level: Level>>(&mut self, level: V::Level) {
            if !W::Input::WIDE && !W::Output::WIDE {
                self.short_batches.set::<Batched<MrdctK4, V, WIDTH>, _>(level);
                self.short_batches.set::<Batched<MrdctK8, V, WIDTH>, _>(level);
                self.short_batches.set::<Batched<PairwiseK4, V, WIDTH>, _>(level);
                self.short_batches.set::<Batched<PairwiseK8, V, WIDTH>, _>(level);
            }
        }
    }
}
