//! The C ABI. `cpp_shim/mrdct.h` documents each function; this file only passes pointers on.
//!
//! # Safety
//! For every function here: a handle is NULL or comes from `mrdct_open` and is not yet closed, a string ends in NUL,
//! and each buffer covers the blocks that the header describes, without overlapping the other.

#![allow(clippy::missing_safety_doc, reason = "one section above holds for all functions")]

use crate::kernel::{Cpu, Raw};
use crate::spec::{Spec, environment};
use crate::{Error, Transform};
use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_int};
use std::{ptr, slice};

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

fn noting_error<T>(result: Result<T, Error>) -> Option<T> {
    result
        .map_err(|error| {
            // A thread that is ending has no place for it.
            let _ = LAST_ERROR.try_with(|last| last.replace(CString::new(error.to_string()).unwrap_or_default()));
        })
        .ok()
}

unsafe fn text<'a>(pointer: *const c_char, what: &str) -> Result<&'a str, Error> {
    if pointer.is_null() {
        return Err(Error::new(format!("the {what} is NULL")));
    }
    // SAFETY: the caller passes a C string.
    unsafe { CStr::from_ptr(pointer) }.to_str().map_err(|_| Error::new(format!("the {what} is not UTF-8")))
}

fn open(name: Result<&str, Error>, size: c_int, bit_depth: c_int, cpu: Result<Cpu, Error>) -> *mut Transform {
    let transform = || match (usize::try_from(size), u32::try_from(bit_depth)) {
        (Ok(size), Ok(bit_depth)) => name?.parse::<Spec>()?.open(size, bit_depth, cpu?),
        _ => Err(Error::new(format!("block size {size} and bit depth {bit_depth} must be positive"))),
    };
    noting_error(transform()).map_or(ptr::null_mut(), |transform| Box::into_raw(Box::new(transform)))
}

/// Out of line, and unable to unwind, so that a call with a handle stays a test and a jump.
#[cold]
#[inline(never)]
extern "C" fn note_null_handle() {
    noting_error::<()>(Err(Error::new("the handle is NULL")));
}

fn given(t: Option<&Transform>) -> Option<&Transform> {
    if t.is_none() {
        note_null_handle();
    }
    t
}

fn raw_form(t: Option<&Transform>) -> Option<&Raw> {
    let t = given(t)?;
    let lack = || Error::new(format!("{:?} has no raw form: its matrix is not made of integers", t.name));
    noting_error(t.kernels.raw.as_ref().ok_or_else(lack))
}

#[unsafe(no_mangle)]
pub extern "C" fn mrdct_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

#[unsafe(no_mangle)]
pub extern "C" fn mrdct_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mrdct_open(name: *const c_char, size: c_int, bit_depth: c_int) -> *mut Transform {
    // SAFETY: see the module.
    open(unsafe { text(name, "name") }, size, bit_depth, environment::cpu())
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mrdct_open_cpu(
    name: *const c_char,
    size: c_int,
    bit_depth: c_int,
    cpu: *const c_char,
) -> *mut Transform {
    // SAFETY: see the module.
    let (name, cpu) = unsafe { (text(name, "name"), text(cpu, "CPU level")) };
    open(name, size, bit_depth, cpu.and_then(environment::cpu_named))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mrdct_close(t: *mut Transform) {
    if !t.is_null() {
        // SAFETY: `open` made this box, and the caller gives it up.
        drop(unsafe { Box::from_raw(t) });
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mrdct_sizes(name: *const c_char) -> c_int {
    // SAFETY: see the module.
    let spec = unsafe { text(name, "name") }.and_then(str::parse::<Spec>);
    noting_error(spec).map_or(-1, |spec| spec.sizes().iter().sum::<usize>() as c_int)
}

#[unsafe(no_mangle)]
pub extern "C" fn mrdct_name(t: Option<&Transform>) -> *const c_char {
    given(t).map_or(c"".as_ptr(), |t| t.name.as_ptr())
}

#[unsafe(no_mangle)]
pub extern "C" fn mrdct_cpu(t: Option<&Transform>) -> *const c_char {
    given(t).map_or(c"".as_ptr(), |t| t.cpu.name().as_ptr())
}

#[unsafe(no_mangle)]
pub extern "C" fn mrdct_is_encoder_only(t: Option<&Transform>) -> c_int {
    given(t).is_some_and(|t| t.encoder_only).into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mrdct_forward(t: Option<&Transform>, residual: *const i16, stride: isize, coeff: *mut i16) {
    let Some(t) = t else { return note_null_handle() };
    // SAFETY: see the module.
    unsafe { t.kernels.forward.call(residual, coeff, stride) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mrdct_inverse(t: Option<&Transform>, coeff: *const i16, residual: *mut i16, stride: isize) {
    let Some(t) = t else { return note_null_handle() };
    // SAFETY: see the module.
    unsafe { t.kernels.inverse.call(coeff, residual, stride) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mrdct_forward_i32(
    t: Option<&Transform>,
    residual: *const i16,
    stride: isize,
    coeff: *mut i32,
) {
    let Some(t) = t else { return note_null_handle() };
    // SAFETY: see the module.
    unsafe { t.kernels.forward_i32.call(residual, coeff, stride) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mrdct_inverse_i32(
    t: Option<&Transform>,
    coeff: *const i32,
    residual: *mut i16,
    stride: isize,
) {
    let Some(t) = t else { return note_null_handle() };
    // SAFETY: see the module.
    unsafe { t.kernels.inverse_i32.call(coeff, residual, stride) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mrdct_forward_plane(
    t: Option<&Transform>,
    residual: *const i16,
    stride: isize,
    blocks_wide: usize,
    blocks_high: usize,
    coeff: *mut i16,
) {
    let Some(t) = t else { return note_null_handle() };
    // SAFETY: see the module.
    unsafe { t.kernels.forward.plane(residual, coeff, stride, blocks_wide, blocks_high) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mrdct_inverse_plane(
    t: Option<&Transform>,
    coeff: *const i16,
    residual: *mut i16,
    stride: isize,
    blocks_wide: usize,
    blocks_high: usize,
) {
    let Some(t) = t else { return note_null_handle() };
    // SAFETY: see the module.
    unsafe { t.kernels.inverse.plane(coeff, residual, stride, blocks_wide, blocks_high) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mrdct_forward_raw(
    t: Option<&Transform>,
    residual: *const i16,
    stride: isize,
    coeff: *mut i32,
) -> c_int {
    let Some(raw) = raw_form(t) else { return -1 };
    // SAFETY: see the module.
    unsafe { raw.forward.call(residual, coeff, stride) };
    0
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mrdct_inverse_raw(
    t: Option<&Transform>,
    coeff: *const i32,
    residual: *mut i32,
    stride: isize,
) -> c_int {
    let Some(raw) = raw_form(t) else { return -1 };
    // SAFETY: see the module.
    unsafe { raw.inverse.call(coeff, residual, stride) };
    0
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn mrdct_scale(t: Option<&Transform>, raw: *const i32, coeff: *mut i32) {
    let Some(t) = t else { return note_null_handle() };
    let area = t.size().pow(2);
    // SAFETY: see the module.
    let (raw, coeff) = unsafe { (slice::from_raw_parts(raw, area), slice::from_raw_parts_mut(coeff, area)) };
    t.kernels.scale(raw, coeff);
}
