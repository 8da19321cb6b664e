//! What the levels share in defining their vectors.

// A CPU without a level of its own uses only `lane!`.
#![allow(unused_macros, unused_imports, dead_code)]

/// Makes a vector type a [`Lane`](crate::transform::lane::Lane). `a` and `b` are the fields of the operands.
macro_rules! lane {
    ($vector:ty, |$a:ident, $b:ident, $bits:ident| sum: $sum:expr, difference: $difference:expr, shifted: $shifted:expr,) => {
        impl std::ops::Add for $vector {
            type Output = Self;
            #[inline(always)]
            fn add(self, other: Self) -> Self {
                let ($a, $b) = (self.0, other.0);
                Self($sum)
            }
        }
        impl std::ops::Sub for $vector {
            type Output = Self;
            #[inline(always)]
            fn sub(self, other: Self) -> Self {
                let ($a, $b) = (self.0, other.0);
                Self($difference)
            }
        }
        impl std::ops::Neg for $vector {
            type Output = Self;
            #[inline(always)]
            fn neg(self) -> Self {
                self - self - self
            }
        }
        impl crate::transform::lane::Lane for $vector {
            #[inline(always)]
            fn shift_left(self, $bits: u32) -> Self {
                let $a = self.0;
                Self($shifted)
            }
        }
    };
}
pub(crate) use lane;

/// Makes a register of eight words a [`RowVector`](super::RowVector), which widens and narrows through `$long`.
macro_rules! short_row {
    ($short:ident, $long:ident) => {
        impl RowVector for $short {
            #[inline(always)]
            fn from_i32(row: [i32; 8]) -> Self {
                Self::from_i16($long::from_i32(row).to_i16())
            }
            #[inline(always)]
            fn to_i16(self) -> [i16; 8] {
                cast(self.0)
            }
            #[inline(always)]
            fn to_i32(self) -> [i32; 8] {
                $long::from_i16(self.to_i16()).to_i32()
            }
        }
    };
}
pub(crate) use short_row;

/// Wraps intrinsics that compute on registers. Nothing else that is unsafe belongs in it.
macro_rules! simd {
    ($($code:tt)*) => {{
        // SAFETY: these only need the CPU to have them. The vector types of a level are used only below its entry
        // points, which run only after detection.
        let value = unsafe { $($code)* };
        value
    }};
}
pub(crate) use simd;

/// Numbers, vectors of them, and arrays of either.
///
/// # Safety
/// The type has no padding, and every pattern of bits is a value of it.
pub unsafe trait PlainBits: Copy {}

// SAFETY: an array adds no padding to its elements.
unsafe impl<T: PlainBits, const N: usize> PlainBits for [T; N] {}

macro_rules! plain_bits {
    ($($numbers:ty),*) => {$(
        // SAFETY: it is nothing but numbers.
        unsafe impl PlainBits for $numbers {}
    )*};
}
plain_bits!(i16, i32, i64, f32);
#[cfg(target_arch = "x86_64")]
plain_bits!(std::arch::x86_64::__m128i, std::arch::x86_64::__m256i, std::arch::x86_64::__m512i);
#[cfg(target_arch = "x86_64")]
plain_bits!(std::arch::x86_64::__m128, std::arch::x86_64::__m256, std::arch::x86_64::__m512);
#[cfg(target_arch = "aarch64")]
plain_bits!(std::arch::aarch64::int16x8_t, std::arch::aarch64::int32x4_t, std::arch::aarch64::float32x4_t);

/// The same bits as another type.
#[inline(always)]
pub fn cast<A: PlainBits, B: PlainBits>(value: A) -> B {
    const { assert!(size_of::<A>() == size_of::<B>()) };
    // SAFETY: the sizes are equal, and any bits are a `B`.
    unsafe { std::mem::transmute_copy(&value) }
}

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
pub(crate) use zip;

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
pub(crate) use both;
