//! HM's own butterflies and the C++ shim, callable from tests and benchmarks.

// The shim calls the C ABI, which this links in.
extern crate mrdct;

#[cxx::bridge]
#[allow(clippy::missing_safety_doc, reason = "cxx drops the section from the code that it generates")]
pub mod bridge {
    // SAFETY: the signatures are those of bridge.h. The safe functions check their slices against `size`. The shim
    // has global state, so the tests and the benchmark of this private crate call it from one thread.
    unsafe extern "C++" {
        include!("bridge.h");

        fn hm_init();
        /// `xTrMxN`. Both pointers hold `size` x `size` values.
        unsafe fn hm_forward(depth: i32, size: i32, block: *mut i32, coeff: *mut i32);
        /// `xITrMxN`. Both pointers hold `size` x `size` values.
        unsafe fn hm_inverse(depth: i32, size: i32, coeff: *mut i32, block: *mut i32);

        fn shim_start(name: &str, bytes_per_sample: usize, extended_precision: bool) -> bool;
        fn shim_forward(depth: i32, size: i32, use_dst: bool, block: &[i16], coeff: &mut [i32]) -> Result<bool>;
        fn shim_inverse(depth: i32, size: i32, use_dst: bool, coeff: &[i32], block: &mut [i16]) -> Result<bool>;
    }
}
