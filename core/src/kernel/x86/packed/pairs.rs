//! How values are paired, and the loads, stores, shuffles and butterflies on such pairs.

use crate::kernel::call::block::{InputBlock, OutputBlock, Sample};
use crate::kernel::plan::precision::Grid;
use crate::kernel::vector::intrinsics::{cast, simd};
use crate::kernel::vector::{RowVector, Vector};
use crate::kernel::x86::avx2::I32x8;
use crate::kernel::x86::sse41::I16x8;
use std::arch::x86_64::*;
use std::array::from_fn;

pub type Pairs = [[usize; 2]; 4];
pub const SAMPLES: Pairs = [[0, 5], [7, 2], [4, 6], [3, 1]];
pub const COEFFICIENTS: Pairs = [[0, 4], [2, 6], [1, 3], [7, 5]];
pub const NEIGHBOURS: Pairs = [[0, 1], [2, 3], [4, 5], [6, 7]];

pub type Four = [__m256i; 4];

pub fn words(lanes: impl Fn(usize) -> i16) -> __m256i {
    cast::<[i16; 16], _>(from_fn(lanes))
}

pub fn by_row_pairs(grid: &Grid<i16>, rows: Pairs) -> Four {
    from_fn(|i| words(|lane| grid.0[rows[i][lane / 8]][lane % 8]))
}

/// One register for each column, with the first row of every pair in its low half and the second in its high half.
pub fn by_columns(grid: &Grid<i32>, rows: Pairs) -> [__m256i; 8] {
    from_fn(|x| cast::<[i32; 8], _>(from_fn(|lane| grid.0[rows[lane % 4][lane / 4]][x])))
}

/// Reorders the samples of each row. Kernels keep these as data: the compiler would merge a constant shuffle with its
/// neighbours into a longer sequence.
#[derive(Clone, Copy)]
pub struct Shuffle(__m256i);

impl Shuffle {
    /// Sample `order[i]` moves to place i.
    pub fn gathering(order: [usize; 8]) -> Shuffle {
        Shuffle::of_halves(&order.repeat(2))
    }

    /// The same with an order of its own for each half of the register.
    pub fn of_halves(orders: &[usize]) -> Shuffle {
        Shuffle(words(|lane| 0x0100 + 0x0202 * orders[lane] as i16))
    }

    /// From the natural order into that of `pairs`.
    pub fn into_pairs(pairs: Pairs) -> Shuffle {
        Shuffle::gathering(from_fn(|i| pairs[i / 2][i % 2]))
    }

    pub fn out_of_pairs(pairs: Pairs) -> Shuffle {
        let mut order = [0; 8];
        (0..8).for_each(|i| order[pairs[i / 2][i % 2]] = i);
        Shuffle::gathering(order)
    }

    /// (a, b) becomes (b, a).
    pub fn swap() -> Shuffle {
        Shuffle::gathering(from_fn(|i| i ^ 1))
    }

    #[inline(always)]
    pub fn of(self, rows: __m256i) -> __m256i {
        simd!(_mm256_shuffle_epi8(rows, self.0))
    }
}

#[inline(always)]
pub fn load<T: Sample>(source: &InputBlock<T>, [low, high]: [usize; 2]) -> __m256i {
    let (low, high): ([T; 8], [T; 8]) = (source.read(low, 0), source.read(high, 0));
    if !T::WIDE {
        return simd!(_mm256_set_m128i(T::to_short::<I16x8>(high).0, T::to_short::<I16x8>(low).0));
    }
    let (low, high) = (T::to_long::<I32x8>(low).0, T::to_long::<I32x8>(high).0);
    simd!(_mm256_packs_epi32(_mm256_permute2x128_si256(low, high, 0x20), _mm256_permute2x128_si256(low, high, 0x31)))
}

/// Coefficient rows 2i and 2i + 1.
#[inline(always)]
pub fn store_neighbours<C: Sample>(target: &OutputBlock<C>, i: usize, both: __m256i) {
    match C::WIDE {
        true => store(target, NEIGHBOURS[i], both),
        false => target.write::<16>(2 * i, 0, C::from_words(cast(both))),
    }
}

#[inline(always)]
pub fn store<T: Sample>(target: &OutputBlock<T>, rows: [usize; 2], both: __m256i) {
    let halves = I32x8(both).halves();
    for (y, half) in [(rows[0], halves[0]), (rows[1], halves[1])] {
        let row =
            if T::WIDE { T::from_long(I32x8::from_i16(I16x8(half).to_i16())) } else { T::from_short(I16x8(half)) };
        target.write(y, 0, row);
    }
}

/// The compiler would turn the intrinsic into `vpermq`, which takes twice as long on AMD's cores.
#[target_feature(enable = "avx2")]
#[inline]
pub fn swap_halves(pair: __m256i) -> __m256i {
    let swapped: __m256i;
    // SAFETY: one instruction of AVX2, which this function has, on two registers and nothing else.
    unsafe {
        std::arch::asm!("vperm2i128 {0}, {1}, {1}, 1", lateout(ymm_reg) swapped, in(ymm_reg) pair, options(pure, nomem, nostack))
    };
    swapped
}

/// How the two values of a pair lie in a register, and how wide they are.
#[derive(Clone, Copy)]
pub enum Pairing {
    Halves16,
    Halves32,
    /// With the shuffle that swaps them.
    Neighbours16(Shuffle),
}

impl Pairing {
    #[inline(always)]
    pub fn sum_and_difference(self, a: __m256i, b: __m256i) -> (__m256i, __m256i) {
        simd!(match self {
            Pairing::Halves32 => (_mm256_add_epi32(a, b), _mm256_sub_epi32(a, b)),
            _ => (_mm256_add_epi16(a, b), _mm256_sub_epi16(a, b)),
        })
    }

    /// (a, b) becomes (a + b, a - b).
    #[inline(always)]
    pub fn within(self, pair: __m256i) -> __m256i {
        let (swapped, signed) = simd!(match self {
            Pairing::Halves16 => (swap_halves(pair), _mm256_sign_epi16(pair, cast([[1i16; 8], [-1; 8]]))),
            Pairing::Halves32 => (swap_halves(pair), _mm256_sign_epi32(pair, cast([[1i32; 4], [-1; 4]]))),
            Pairing::Neighbours16(swap) => (swap.of(pair), second_negated(pair)),
        });
        self.sum_and_difference(swapped, signed).0
    }
}

/// (a, b) becomes (a, -b).
#[inline(always)]
pub fn second_negated(neighbours: __m256i) -> __m256i {
    simd!(_mm256_sign_epi16(neighbours, cast([[1i16, -1]; 8])))
}
