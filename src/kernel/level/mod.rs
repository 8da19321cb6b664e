//! The CPU levels. Each provides a 16-bit and a 32-bit vector, and an entry point compiled for its instructions.

#[cfg(target_arch = "x86_64")]
pub mod avx2;
pub mod portable;
#[cfg(target_arch = "x86_64")]
pub mod sse41;

use super::vector::{Long, Short};

pub trait Level {
    type Short: Short;
    type Long: Long;
}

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

/// Wraps x86 intrinsics, and casts between vectors and arrays of the same size.
#[cfg(target_arch = "x86_64")]
macro_rules! simd {
    ($($code:tt)*) => {{
        #[allow(clippy::missing_transmute_annotations, reason = "the intrinsics and signatures give both types")]
        // SAFETY: the vector types of a level are used only below its entry points, which run only after detection.
        let value = unsafe { $($code)* };
        value
    }};
}
#[cfg(target_arch = "x86_64")]
pub(super) use simd;
