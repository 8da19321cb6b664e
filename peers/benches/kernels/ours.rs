//! Our kernels, through the C ABI.

use crate::Contestant;
use crate::data::{self, Buffers, Expectation, HIGH, STRIDE, WIDE, each_block};
use std::ffi::{CStr, CString, c_char, c_void};
use std::hint::black_box;

type Handle = *const c_void;

unsafe extern "C" {
    fn mrdct_open_cpu(name: *const c_char, size: i32, depth: i32, cpu: *const c_char) -> Handle;
    fn mrdct_cpu(t: Handle) -> *const c_char;
    fn mrdct_forward(t: Handle, residual: *const i16, stride: isize, coeff: *mut i16);
    fn mrdct_inverse(t: Handle, coeff: *const i16, residual: *mut i16, stride: isize);
    fn mrdct_forward_i32(t: Handle, residual: *const i16, stride: isize, coeff: *mut i32);
    fn mrdct_inverse_i32(t: Handle, coeff: *const i32, residual: *mut i16, stride: isize);
    fn mrdct_forward_plane(t: Handle, residual: *const i16, stride: isize, wide: usize, high: usize, coeff: *mut i16);
    fn mrdct_inverse_plane(t: Handle, coeff: *const i16, residual: *mut i16, stride: isize, wide: usize, high: usize);
}

/// `None` if this CPU lacks the level.
pub fn open(name: &str, size: usize, depth: i32, cpu: &CStr) -> Option<Handle> {
    let name = CString::new(name).ok()?;
    // SAFETY: both are C strings, and the handle is checked before it is used.
    unsafe {
        let handle = mrdct_open_cpu(name.as_ptr(), size as i32, depth, cpu.as_ptr());
        assert!(!handle.is_null(), "cannot open {name:?}");
        (CStr::from_ptr(mrdct_cpu(handle)) == cpu).then_some(handle)
    }
}

/// A block a call, with 16-bit coefficients.
pub fn of_size(t: Handle, size: usize, forward: bool) -> Box<dyn Fn(&mut Buffers)> {
    let stride = STRIDE as isize;
    // SAFETY: every block lies in the buffers.
    Box::new(move |buffers| unsafe {
        if forward {
            let function = black_box(mrdct_forward as unsafe extern "C" fn(_, _, _, _));
            buffers
                .each_of_size(size, |residual, coefficients| function(t, residual.cast_const(), stride, coefficients));
        } else {
            let function = black_box(mrdct_inverse as unsafe extern "C" fn(_, _, _, _));
            buffers
                .each_of_size(size, |residual, coefficients| function(t, coefficients.cast_const(), residual, stride));
        }
    })
}

pub fn runner(t: Handle, mode: &str, forward: bool) -> Box<dyn Fn(&mut Buffers)> {
    let stride = STRIDE as isize;
    macro_rules! blocks {
        ($function:ident, |$f:ident, $b:ident, $i:ident, $at:ident| $call:expr) => {
            Box::new(move |$b: &mut Buffers| {
                let $f = black_box($function as unsafe extern "C" fn(_, _, _, _));
                let residual = $b.residual.as_mut_ptr();
                each_block(|$i, corner| {
                    let $at = residual.wrapping_add(corner);
                    // SAFETY: every block lies in the buffers.
                    unsafe { $call }
                })
            })
        };
    }
    match (mode, forward) {
        ("int16", _) => of_size(t, 8, forward),
        ("int32", true) => {
            blocks!(mrdct_forward_i32, |f, b, i, at| f(t, at.cast_const(), stride, b.wide_coefficients[i].as_mut_ptr()))
        }
        ("int32", false) => blocks!(mrdct_inverse_i32, |f, b, i, at| f(t, b.wide_coefficients[i].as_ptr(), at, stride)),
        // SAFETY: the buffers hold the whole plane.
        (_, true) => Box::new(move |b| unsafe {
            mrdct_forward_plane(t, b.residual.as_ptr(), stride, WIDE, HIGH, b.coefficients.as_mut_ptr().cast())
        }),
        // SAFETY: the buffers hold the whole plane.
        (_, false) => Box::new(move |b| unsafe {
            mrdct_inverse_plane(t, b.coefficients.as_ptr().cast(), b.residual.as_mut_ptr(), stride, WIDE, HIGH)
        }),
    }
}

pub fn as_file(name: &str, text: &str) -> String {
    let path = format!("{}/{name}.txt", env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(&path, text).expect("cannot write a matrix file");
    format!("file:{path}")
}

/// Those of this CPU, best first.
pub fn levels() -> Vec<&'static CStr> {
    [c"avx512", c"avx2", c"sse4.1", c"neon", c"scalar"]
        .into_iter()
        .filter(|cpu| open("mrdct", 8, 8, cpu).is_some())
        .collect()
}

pub fn all() -> Vec<Contestant> {
    let levels: Vec<&CStr> = levels();
    let every_mode: &[&str] = &["int16", "int32", "plane"];
    let transforms = [
        ("mrdct", "mrdct".to_owned(), data::mrdct(8), &levels[..], every_mode),
        ("mrdct-k4", "mrdct-k4".to_owned(), data::mrdct(4), &levels[..], every_mode),
        ("file: MRDCT", as_file("mrdct", &format!("{:?}", data::mrdct(8))), data::mrdct(8), &levels[..1], &["int32"]),
        ("file: exact DCT", as_file("dct", &format!("{:?}", data::dct())), data::dct(), &levels[..1], &["int32"]),
    ];
    let mut all = Vec::new();
    for (label, name, matrix, levels, modes) in transforms {
        for (depth, cpu) in [8, 10].into_iter().flat_map(|depth| levels.iter().map(move |cpu| (depth, cpu))) {
            let handle = open(&name, 8, depth, cpu).expect("the level was just detected");
            for (&mode, forward) in modes.iter().flat_map(|mode| [(mode, true), (mode, false)]) {
                let name = format!("{label}, {}, {mode}", cpu.to_string_lossy());
                let expected = Expectation {
                    matrix: data::normalised(matrix),
                    wide_residual: false,
                    wide_coefficients: mode == "int32",
                    tolerance: (1.5, 0.0),
                };
                all.push(Contestant { name, depth, forward, run: runner(handle, mode, forward) }.checked(&expected));
            }
        }
    }
    all
}
