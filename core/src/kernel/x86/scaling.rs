//! (value * factor + half) >> shift on x86, which has no 32-bit multiplication that keeps the high half.
//! Factors are from 0 to 2^30. ShiftCounts and constants are kept as whole registers: a shift by a scalar takes two steps.

use crate::kernel::vector::intrinsics::{cast, simd};
use crate::kernel::vector::sixteen;
use std::arch::x86_64::*;
use std::array::from_fn;

/// Declares [`Register`]'s operations on two registers, with the intrinsic for each width.
macro_rules! operations {
    ($($name:ident: $narrow:ident, $wide:ident;)*) => {
        pub trait Operations: Copy {
            $(fn $name(self, other: Self) -> Self;)*
        }
        impl Operations for __m256i {
            $(#[inline(always)] fn $name(self, other: Self) -> Self { simd!($narrow(self, other)) })*
        }
        impl Operations for __m512i {
            $(#[inline(always)] fn $name(self, other: Self) -> Self { simd!($wide(self, other)) })*
        }
    };
}

operations! {
    mul_high_16: _mm256_mulhi_epi16, _mm512_mulhi_epi16;
    mul_round_16: _mm256_mulhrs_epi16, _mm512_mulhrs_epi16;
    zip_low_16: _mm256_unpacklo_epi16, _mm512_unpacklo_epi16;
    zip_high_16: _mm256_unpackhi_epi16, _mm512_unpackhi_epi16;
    mul_add_pairs_16: _mm256_madd_epi16, _mm512_madd_epi16;
    sub_32: _mm256_sub_epi32, _mm512_sub_epi32;
    shift_right_32: _mm256_srav_epi32, _mm512_srav_epi32;
    mul_even_32: _mm256_mul_epi32, _mm512_mul_epi32;
    add_64: _mm256_add_epi64, _mm512_add_epi64;
    shift_right_64: _mm256_srlv_epi64, _mm512_srlv_epi64;
    shift_left_64: _mm256_sllv_epi64, _mm512_sllv_epi64;
}

/// A register of 256 or 512 bits.
pub trait Register: Operations + Send + Sync + 'static {
    /// Each odd 32-bit lane, in the even place before it.
    fn odd_lanes(self) -> Self;
    fn with_odd_lanes_of(self, other: Self) -> Self;
    fn of_i32(lane: impl Fn(usize) -> i32) -> Self;

    /// Each 32-bit lane as its low and its high half.
    fn of_pairs(lane: impl Fn(usize) -> [i32; 2]) -> Self {
        Self::of_i32(|i| lane(i)[0] & 0xffff | lane(i)[1] << 16)
    }

    fn of_i64(value: i64) -> Self {
        Self::of_i32(|i| (value >> (i % 2 * 32)) as i32)
    }
}

impl Register for __m256i {
    fn of_i32(lane: impl Fn(usize) -> i32) -> Self {
        cast::<[i32; 8], _>(from_fn(lane))
    }
    #[inline(always)]
    fn odd_lanes(self) -> Self {
        simd!(_mm256_srli_epi64(self, 32))
    }
    #[inline(always)]
    fn with_odd_lanes_of(self, other: Self) -> Self {
        simd!(_mm256_blend_epi32(self, other, 0xaa))
    }
}

impl Register for __m512i {
    fn of_i32(lane: impl Fn(usize) -> i32) -> Self {
        cast::<[i32; 16], _>(from_fn(lane))
    }
    #[inline(always)]
    fn odd_lanes(self) -> Self {
        simd!(_mm512_srli_epi64(self, 32))
    }
    #[inline(always)]
    fn with_odd_lanes_of(self, other: Self) -> Self {
        simd!(_mm512_mask_blend_epi32(0xaaaa, self, other))
    }
}

/// For `COUNT` registers of 32-bit values. The even and the odd lanes each go through 64-bit products.
pub struct LongScaler<R, const COUNT: usize> {
    even: [R; COUNT],
    odd: [R; COUNT],
    half: R,
    /// These leave up to 32 bits of the shift done, in the low and in the high half of a product.
    down: R,
    up: R,
    rest: Option<R>,
}

impl<R: Register, const COUNT: usize> LongScaler<R, COUNT> {
    /// `factor` takes a register and a lane.
    pub fn new(factor: impl Fn(usize, usize) -> i32, shift: u32) -> Self {
        LongScaler {
            even: from_fn(|index| R::of_i32(|lane| factor(index, lane))),
            odd: from_fn(|index| R::of_i32(|lane| factor(index, lane | 1))),
            half: R::of_i64(1 << shift >> 1),
            down: R::of_i64(shift.min(32).into()),
            up: R::of_i64((32 - shift.min(32)).into()),
            rest: (shift > 32).then(|| R::of_i32(|_| shift as i32 - 32)),
        }
    }

    /// The first `count` of `values`. The others stay as they are.
    #[inline(always)]
    pub fn scaled(&self, mut values: [R; COUNT], count: usize) -> [R; COUNT] {
        sixteen!(i => if i < count.min(COUNT) {
            let even = values[i].mul_even_32(self.even[i]).add_64(self.half).shift_right_64(self.down);
            let odd = values[i].odd_lanes().mul_even_32(self.odd[i]).add_64(self.half).shift_left_64(self.up);
            values[i] = even.with_odd_lanes_of(odd);
        });
        if let Some(rest) = self.rest {
            for i in 0..count {
                values[i] = values[i].shift_right_32(rest);
            }
        }
        values
    }
}

/// For `COUNT` registers of 16-bit values c, each of which gives two of 32-bit results, in half the steps.
/// With factor = a * 2^15 + b, the product over 2^15 is c * a + c * b / 2^15, and the second term fits in 16 bits.
pub struct WordScaler<R, const COUNT: usize> {
    /// b if `is_done`, and otherwise 2 b.
    small: [R; COUNT],
    /// (-a, -1), since a can be 2^15, which fits only as its negative.
    large: [[R; 2]; COUNT],
    /// Whether the shift is 15, so that rounding the second term is all that is left of it.
    is_done: bool,
    half: R,
    rest: R,
}

impl<R: Register, const COUNT: usize> WordScaler<R, COUNT> {
    /// `factor` takes a register, which of its two results, and a lane of that. `None` if `shift` is out of reach.
    pub fn new(factor: impl Fn(usize, usize, usize) -> i32, shift: u32) -> Option<Self> {
        let rest = shift.checked_sub(15).filter(|&rest| rest < 30)?;
        let a = |factor: i32| (factor + (1 << 14)) >> 15;
        let small = |index: usize, word: usize| {
            let factor = factor(index, word % 8 / 4, word / 8 * 4 + word % 4);
            (factor - (a(factor) << 15)) << u32::from(rest > 0)
        };
        Some(WordScaler {
            small: from_fn(|index| R::of_pairs(|lane| [small(index, 2 * lane), small(index, 2 * lane + 1)])),
            large: from_fn(|index| from_fn(|result| R::of_pairs(|lane| [-a(factor(index, result, lane)), -1]))),
            is_done: rest == 0,
            half: R::of_i32(|_| 1 << rest >> 1),
            rest: R::of_i32(|_| rest as i32),
        })
    }

    /// Of every eight words, the first four go to the first result and the others to the second.
    #[inline(always)]
    pub fn scaled(&self, words: [R; COUNT]) -> [[R; 2]; COUNT] {
        let mut terms = words;
        if self.is_done {
            for i in 0..COUNT {
                terms[i] = words[i].mul_round_16(self.small[i]);
            }
        } else {
            for i in 0..COUNT {
                terms[i] = words[i].mul_high_16(self.small[i]);
            }
        }
        let mut results = [[self.half; 2]; COUNT];
        for i in 0..COUNT {
            let pairs = [words[i].zip_low_16(terms[i]), words[i].zip_high_16(terms[i])];
            for result in 0..2 {
                let negative = pairs[result].mul_add_pairs_16(self.large[i][result]);
                results[i][result] = self.half.sub_32(negative).shift_right_32(self.rest);
            }
        }
        results
    }
}
