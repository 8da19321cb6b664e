//! The MRDCT on AVX2 with two rows in each register, which halves the work of the generic kernels.
//!
//! This is the same 14-addition graph. Its values are paired so that each step serves two of them, as
//! [`SAMPLES`], [`COEFFICIENTS`] or [`NEIGHBOURS`]. A pair of rows is the two halves of a register, and a pair of
//! columns the two halves of a 32-bit lane.
//! All sums wrap, so the bits equal those of the generic kernels.

use super::block::{Sample, Source, Target};
use super::compiled::{Flow, MrdctK4, MrdctK8};
use super::cpu::Cpu;
use super::level::avx2::I32x8;
use super::level::sse41::I16x8;
use super::level::{Level, simd};
use super::precision::{LongScale, ShortForward, ShortInverse, Table};
use super::routine::{Kernel, Routine};
use super::vector::{Long, Vector, eight, four};
use std::arch::x86_64::*;
use std::array::from_fn;
use std::mem::transmute;

type Pairs = [[usize; 2]; 4];
const SAMPLES: Pairs = [[0, 5], [7, 2], [4, 6], [3, 1]];
const COEFFICIENTS: Pairs = [[0, 4], [2, 6], [1, 3], [7, 5]];
const NEIGHBOURS: Pairs = [[0, 1], [2, 3], [4, 5], [6, 7]];

type Four = [__m256i; 4];

/// The scale of one of the generic kernels, laid out for these.
struct Packed<const KIND: u8> {
    tables: [__m256i; 8],
    /// Byte shuffles. As constants, the compiler would merge them with their neighbours into longer sequences.
    masks: [__m256i; 3],
    shift: u32,
}
const FORWARD: u8 = 0;
const PRUNED_FORWARD: u8 = 1;
const INVERSE: u8 = 2;
const LONG_FORWARD: u8 = 3;
const LONG_INVERSE: u8 = 4;

fn words(lanes: impl Fn(usize) -> i16) -> __m256i {
    simd!(transmute::<[i16; 16], _>(from_fn(lanes)))
}

fn by_row_pairs(tables: [&Table<i16>; 2], rows: Pairs) -> [__m256i; 8] {
    from_fn(|i| words(|lane| tables[i / 4].0[rows[i % 4][lane / 8]][lane % 8]))
}

/// One register for each column, with the rows in the order that [`transpose_lanes`] leaves them in.
fn by_columns(factors: &Table<i32>, rows: Pairs) -> [__m256i; 8] {
    from_fn(|x| simd!(transmute::<[i32; 8], _>(from_fn(|lane| factors.0[rows[lane % 4][lane / 4]][x]))))
}

/// The shuffle that moves sample `order[i]` of each row to place i.
fn gather(order: [usize; 8]) -> __m256i {
    words(|lane| 0x0100 + 0x0202 * order[lane % 8] as i16)
}

/// The shuffles into the order of `from`, out of the order of `to`, and within pairs.
fn masks(from: Pairs, to: Pairs) -> [__m256i; 3] {
    let mut back = [0; 8];
    (0..8).for_each(|i| back[to[i / 2][i % 2]] = i);
    [gather(from_fn(|i| from[i / 2][i % 2])), gather(back), gather(from_fn(|i| i ^ 1))]
}

pub fn short_forward<C: Sample>(scale: &ShortForward, keep: usize, cpu: Cpu) -> Option<Routine<i16, C>> {
    let tables = [&scale.whole, &scale.fraction];
    if keep == 8 {
        let (tables, masks) = (by_row_pairs(tables, NEIGHBOURS), masks(SAMPLES, COEFFICIENTS));
        return Routine::avx2::<_, true>(Packed::<FORWARD> { tables, masks, shift: 0 }, cpu);
    }
    let tables = from_fn(|i| words(|lane| tables[i % 2].0[[0, 2, 1, 3][lane / 4]][lane % 4]));
    let masks = masks([[1, 0], [3, 5], [6, 7], [4, 2]], [[3, 2], [1, 0], [7, 6], [5, 4]]);
    Routine::avx2::<_, true>(Packed::<PRUNED_FORWARD> { tables, masks, shift: 0 }, cpu)
}

pub fn short_inverse<C: Sample>(scale: &ShortInverse, cpu: Cpu) -> Option<Routine<C, i16>> {
    let (tables, masks) =
        (by_row_pairs([&scale.factors, &Table([[scale.unit; 8]; 8])], COEFFICIENTS), masks(COEFFICIENTS, SAMPLES));
    Routine::avx2::<_, false>(Packed::<INVERSE> { tables, masks, shift: 0 }, cpu)
}

pub fn long_forward<C: Sample>(scale: &LongScale, cpu: Cpu) -> Option<Routine<i16, C>> {
    let masks = masks([[0, 7], [6, 1], [5, 2], [4, 3]], [[0, 2], [4, 6], [1, 3], [5, 7]]);
    Routine::avx2::<_, true>(
        Packed::<LONG_FORWARD> { tables: by_columns(&scale.factors, NEIGHBOURS), masks, shift: scale.shift },
        cpu,
    )
}

/// One 16-bit multiplication picks a column out of its pair and scales it. An odd column's factor can be 2^15, which
/// fits only as its negative; the price is that each row comes out mirrored.
pub fn long_inverse<C: Sample>(scale: &LongScale, cpu: Cpu) -> Option<Routine<C, i16>> {
    let signed = |x: usize, factor: i32| i16::try_from(if x.is_multiple_of(2) { factor } else { -factor }).ok();
    let mut factors = Table([[0; 8]; 8]);
    for (y, x) in (0..64).map(|i| (i / 8, i % 8)) {
        factors.0[y][x] = i32::from(signed(x, scale.factors.0[y][x])? as u16) << (x % 2 * 16);
    }
    let tables = by_columns(&factors, COEFFICIENTS);
    Routine::avx2::<_, false>(
        Packed::<LONG_INVERSE> { tables, masks: masks(SAMPLES, SAMPLES), shift: scale.shift },
        cpu,
    )
}

#[inline(always)]
fn load<T: Sample>(source: &Source<T>, [low, high]: [usize; 2]) -> __m256i {
    let (low, high): ([T; 8], [T; 8]) = (source.read(low, 0), source.read(high, 0));
    if !T::WIDE {
        return simd!(_mm256_set_m128i(T::to_short::<I16x8>(high).0, T::to_short::<I16x8>(low).0));
    }
    let (low, high) = (T::to_long::<I32x8>(low).0, T::to_long::<I32x8>(high).0);
    simd!(_mm256_packs_epi32(_mm256_permute2x128_si256(low, high, 0x20), _mm256_permute2x128_si256(low, high, 0x31)))
}

/// Coefficient rows 2i and 2i + 1.
#[inline(always)]
fn store_neighbours<C: Sample>(target: &Target<C>, i: usize, both: __m256i) {
    match C::WIDE {
        true => store(target, NEIGHBOURS[i], both),
        false => target.write::<16>(2 * i, 0, simd!(std::mem::transmute_copy(&both))),
    }
}

#[inline(always)]
fn store<T: Sample>(target: &Target<T>, rows: [usize; 2], both: __m256i) {
    let halves = simd!([_mm256_castsi256_si128(both), _mm256_extracti128_si256(both, 1)]);
    for (y, half) in [(rows[0], halves[0]), (rows[1], halves[1])] {
        let row =
            if T::WIDE { T::from_long(I32x8::from_i16(I16x8(half).to_i16())) } else { T::from_short(I16x8(half)) };
        target.write(y, 0, row);
    }
}

#[inline(always)]
fn reorder(rows: __m256i, mask: __m256i) -> __m256i {
    simd!(_mm256_shuffle_epi8(rows, mask))
}

/// A 4x4 transpose of the 32-bit lanes, in each half of the registers.
#[inline(always)]
fn transpose_lanes([a, b, c, d]: Four) -> Four {
    simd!(
        let (ab, cd) = (_mm256_unpacklo_epi32(a, b), _mm256_unpacklo_epi32(c, d));
        let (ba, dc) = (_mm256_unpackhi_epi32(a, b), _mm256_unpackhi_epi32(c, d));
        [_mm256_unpacklo_epi64(ab, cd), _mm256_unpackhi_epi64(ab, cd), _mm256_unpacklo_epi64(ba, dc), _mm256_unpackhi_epi64(ba, dc)]
    )
}

/// The compiler would turn the intrinsic into `vpermq`, which takes twice as long on AMD's cores.
#[target_feature(enable = "avx2")]
#[inline]
fn swap_halves(pair: __m256i) -> __m256i {
    let swapped: __m256i;
    simd!(
        std::arch::asm!("vperm2i128 {0}, {1}, {1}, 1", lateout(ymm_reg) swapped, in(ymm_reg) pair, options(pure, nomem, nostack))
    );
    swapped
}

/// How the two values of a pair lie in a register, and how wide they are.
#[derive(Clone, Copy)]
enum Pairing {
    Halves16,
    Halves32,
    /// With the shuffle that swaps them.
    Neighbours16(__m256i),
}

impl Pairing {
    #[inline(always)]
    fn sum_and_difference(self, a: __m256i, b: __m256i) -> (__m256i, __m256i) {
        simd!(match self {
            Pairing::Halves32 => (_mm256_add_epi32(a, b), _mm256_sub_epi32(a, b)),
            _ => (_mm256_add_epi16(a, b), _mm256_sub_epi16(a, b)),
        })
    }

    /// (a, b) becomes (a + b, a - b).
    #[inline(always)]
    fn within(self, pair: __m256i) -> __m256i {
        let (swapped, signed) = simd!(match self {
            Pairing::Halves16 => (swap_halves(pair), _mm256_sign_epi16(pair, transmute([[1i16; 8], [-1; 8]]))),
            Pairing::Halves32 => (swap_halves(pair), _mm256_sign_epi32(pair, transmute([[1i32; 4], [-1; 4]]))),
            Pairing::Neighbours16(swap) => (reorder(pair, swap), second_negated(pair)),
        });
        self.sum_and_difference(swapped, signed).0
    }

    /// From [`COEFFICIENTS`] to [`SAMPLES`].
    #[inline(always)]
    fn transposed(self, [y04, y26, y13, y75]: Four) -> Four {
        let (s02, s31) = self.sum_and_difference(self.within(y04), y26);
        let ((x05, x72), (x46, x31)) = (self.sum_and_difference(s02, y13), self.sum_and_difference(s31, y75));
        [x05, x72, x46, x31]
    }
}

/// The pass down the columns, with its rows paired as [`NEIGHBOURS`].
#[inline(always)]
fn column_pass(source: &Source<i16>) -> Four {
    let y = MrdctK8::forward(eight!(i => I16x8::from_i16(source.read(i, 0))));
    four!(i => simd!(_mm256_set_m128i(y[2 * i + 1].0, y[2 * i].0)))
}

#[inline(always)]
fn second_negated(neighbours: __m256i) -> __m256i {
    simd!(_mm256_sign_epi16(neighbours, transmute([[1i16, -1]; 8])))
}

#[inline(always)]
fn scaled(raw: __m256i, whole: __m256i, fraction: __m256i) -> __m256i {
    simd!(_mm256_add_epi16(_mm256_mullo_epi16(raw, whole), _mm256_mulhrs_epi16(raw, fraction)))
}

/// first * a + second * b in 32 bits, for the two 16-bit values (a, b) of each lane.
#[inline(always)]
fn widened(pairs: __m256i, first: i16, second: i16) -> I32x8 {
    I32x8(simd!(_mm256_madd_epi16(pairs, transmute([[first, second]; 8]))))
}

impl<C: Sample> Kernel<i16, C, true> for Packed<FORWARD> {
    const SIZE: usize = 8;
    #[inline(always)]
    fn run<L: Level>(&self, source: Source<i16>, target: Target<C>) {
        let (swap, lanes) = (self.masks[2], Pairing::Neighbours16(self.masks[2]));
        let [x01, x23, x45, x67] = transpose_lanes(column_pass(&source));
        let (s01, y15) = lanes.sum_and_difference(x01, reorder(x67, swap));
        let (s23, y37) = lanes.sum_and_difference(reorder(x45, swap), x23);
        let (outer_inner, y26) = lanes.sum_and_difference(s01, reorder(s23, swap));
        let (y04, y15, y26) = (lanes.within(outer_inner), second_negated(y15), second_negated(y26));
        // Paired four apart, the coefficients come out of the transpose in their own order.
        let rows = simd!(
            let (upper, upper_rest) = (_mm256_unpacklo_epi16(y04, y15), _mm256_unpacklo_epi16(y26, y37));
            let (lower, lower_rest) = (_mm256_unpackhi_epi16(y04, y15), _mm256_unpackhi_epi16(y26, y37));
            [
                _mm256_unpacklo_epi32(upper, upper_rest), _mm256_unpackhi_epi32(upper, upper_rest),
                _mm256_unpacklo_epi32(lower, lower_rest), _mm256_unpackhi_epi32(lower, lower_rest),
            ]
        );
        for i in 0..4 {
            store_neighbours(&target, i, scaled(rows[i], self.tables[i], self.tables[4 + i]));
        }
    }
}

impl<C: Sample> Kernel<i16, C, true> for Packed<PRUNED_FORWARD> {
    const SIZE: usize = 8;
    #[inline(always)]
    fn run<L: Level>(&self, source: Source<i16>, target: Target<C>) {
        let y = MrdctK4::forward(eight!(i => I16x8::from_i16(source.read(i, 0))));
        // All 16 coefficients come out in one register, as rows 0, 2, 1 and 3.
        let raw = simd!(
            let top = reorder(_mm256_set_m128i(y[1].0, y[0].0), self.masks[0]);
            let bottom = reorder(_mm256_set_m128i(y[3].0, y[2].0), self.masks[0]);
            let (left, right) = (_mm256_unpacklo_epi64(top, bottom), _mm256_unpackhi_epi64(top, bottom));
            let (s1032, odd) = Pairing::Halves16.sum_and_difference(left, right);
            let s2301 = reorder(s1032, self.masks[1]);
            let (inner_outer, bend) = Pairing::Halves16.sum_and_difference(s2301, s1032);
            let mean = _mm256_add_epi16(inner_outer, _mm256_srli_epi32(inner_outer, 16));
            _mm256_blend_epi16(_mm256_blend_epi32(mean, bend, 0xaa), odd, 0xaa)
        );
        let (all, zero) = (scaled(raw, self.tables[0], self.tables[1]), simd!(_mm256_setzero_si256()));
        let rows = simd!([_mm256_unpacklo_epi64(all, zero), _mm256_unpackhi_epi64(all, zero), zero, zero]);
        for i in 0..4 {
            store_neighbours(&target, i, rows[i]);
        }
    }
}

impl<C: Sample> Kernel<C, i16, false> for Packed<INVERSE> {
    const SIZE: usize = 8;
    #[inline(always)]
    fn run<L: Level>(&self, source: Source<C>, target: Target<i16>) {
        let rows = four!(i => simd!(_mm256_mulhrs_epi16(load(&source, COEFFICIENTS[i]), self.tables[i])));
        let pairs = transpose_lanes(four!(i => reorder(rows[i], self.masks[0])));
        let rows = transpose_lanes(Pairing::Neighbours16(self.masks[2]).transposed(pairs));
        let rows = Pairing::Halves16.transposed(four!(i => reorder(rows[i], self.masks[1])));
        for i in 0..4 {
            store(&target, SAMPLES[i], simd!(_mm256_mulhrs_epi16(rows[i], self.tables[4])));
        }
    }
}

impl<C: Sample> Kernel<i16, C, true> for Packed<LONG_FORWARD> {
    const SIZE: usize = 8;
    #[inline(always)]
    fn run<L: Level>(&self, source: Source<i16>, target: Target<C>) {
        let rows = column_pass(&source);
        let mirrored = transpose_lanes(four!(i => reorder(rows[i], self.masks[0])));
        let (s, d) = (four!(i => widened(mirrored[i], 1, 1)), four!(i => widened(mirrored[i], 1, -1)));
        let (outer, inner) = (s[0] + s[3], s[1] + s[2]);
        let raw = [outer + inner, d[0], s[0] - s[3], d[2], outer - inner, d[1], s[2] - s[1], d[3]];
        let shift = self.shift;
        let y = eight!(x => raw[x].mul_low(I32x8(self.tables[x])).shift_right_rounded(shift).0);
        let halves = transpose_lanes(four!(i => {
            reorder(simd!(_mm256_packs_epi32(y[2 * i], y[2 * i + 1])), self.masks[1])
        }));
        for i in 0..4 {
            store_neighbours(&target, i, halves[i]);
        }
    }
}

impl<C: Sample> Kernel<C, i16, false> for Packed<LONG_INVERSE> {
    const SIZE: usize = 8;
    #[inline(always)]
    fn run<L: Level>(&self, source: Source<C>, target: Target<i16>) {
        let pairs = transpose_lanes(four!(i => load(&source, COEFFICIENTS[i])));
        let mut y = eight!(x => I32x8(simd!(_mm256_madd_epi16(pairs[x / 2], self.tables[x]))));
        // Every sample holds the mean once, so adding a half to it rounds them all.
        let shift = self.shift;
        y[0] = y[0] + I32x8::from_i32([1 << shift >> 1, 0, 0, 0, 0, 0, 0, 0]);
        let x = MrdctK8::transposed(y);
        let left = Pairing::Halves32.transposed(transpose_lanes(four!(i => x[7 - i].0)));
        let right = Pairing::Halves32.transposed(transpose_lanes(four!(i => x[3 - i].0)));
        for i in 0..4 {
            let (left, right) = (I32x8(left[i]).shift_right(shift), I32x8(right[i]).shift_right(shift));
            store(&target, SAMPLES[i], simd!(_mm256_packs_epi32(left.0, right.0)));
        }
    }
}
