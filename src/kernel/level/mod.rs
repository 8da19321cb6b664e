//! The CPU levels. Each provides a 16-bit and a 32-bit vector, and an entry point compiled for its instructions.

// A CPU without a level of its own uses only the first of the macros.
#![allow(unused_macros, unused_imports)]

#[cfg(target_arch = "x86_64")]
pub mod avx2;
#[cfg(target_arch = "x86_64")]
pub mod avx512;
#[cfg(target_arch = "aarch64")]
pub mod neon;
pub mod portable;
#[cfg(target_arch = "x86_64")]
pub mod sse41;

/// Makes a vector type a [`Lane`](crate::transform::lane::Lane), given its `plus`, `minus` and `shifted` methods.
macro_rules! lane {
    ($vector:ty) => {
        impl std::ops::Add for $vector {
            type Output = Self;
            #[inline(always)]
            fn add(self, other: Self) -> Self {
                self.plus(other)
            }
        }
        impl std::ops::Sub for $vector {
            type Output = Self;
            #[inline(always)]
            fn sub(self, other: Self) -> Self {
                self.minus(other)
            }
        }
        impl std::ops::Neg for $vector {
            type Output = Self;
            #[inline(always)]
            fn neg(self) -> Self {
                self.minus(self).minus(self)
            }
        }
        impl crate::transform::lane::Lane for $vector {
            #[inline(always)]
            fn shift_left(self, bits: u32) -> Self {
                self.shifted(bits)
            }
        }
    };
}
pub(super) use lane;

/// Wraps intrinsics, and casts between vectors and arrays of the same size.
macro_rules! simd {
    ($($code:tt)*) => {{
        #[allow(clippy::missing_transmute_annotations, reason = "the intrinsics and signatures give both types")]
        // SAFETY: the vector types of a level are used only below its entry points, which run only after detection.
        let value = unsafe { $($code)* };
        value
    }};
}
pub(super) use simd;

/// One round of an 8x8 transpose: interleaves each vector with the one `$step` after it.
macro_rules! zip {
    ($v:expr, $step:literal, $low:ident, $high:ident) => {{
        let v = $v;
        eight!(i => {
            let first = i / (2 * $step) * 2 * $step + (i / 2 & ($step - 1));
            simd!(if i % 2 == 0 { $low(v[first], v[first + $step]) } else { $high(v[first], v[first + $step]) })
        })
    }};
}
pub(super) use zip;

/// `[body; 2]`, for a vector that takes two registers.
macro_rules! both {
    ($h:ident => $body:expr) => {
        [
            {
                let $h: usize = 0;
                simd!($body)
            },
            {
                let $h: usize = 1;
                simd!($body)
            },
        ]
    };
}
pub(super) use both;
