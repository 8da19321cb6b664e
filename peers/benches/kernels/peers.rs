//! What our kernels are measured against. x265 is under the GPL, and is linked into this benchmark only.

use crate::Contestant;
use crate::data::{self, Buffers, Expectation, STRIDE, each_block};
use mrdct_peers::bridge::{hm_forward, hm_init, hm_inverse};
use std::hint::black_box;

/// x265's signature for both directions: source, destination, and the stride of the residual.
type Transform = unsafe extern "C" fn(*const i16, *mut i16, isize);

/// HEVC's integer matrix is within a few percent of the DCT.
fn like_the_dct(wide: bool) -> Expectation {
    Expectation { matrix: data::dct(), wide_residual: wide, wide_coefficients: wide, tolerance: (2.0, 0.06) }
}

fn block_a_call(name: String, size: usize, depth: i32, forward: bool, function: Transform) -> Contestant {
    let stride = STRIDE as isize;
    // SAFETY: every block lies in the buffers, and the CPU has the instructions.
    let run = move |buffers: &mut Buffers| unsafe {
        let function = black_box(function);
        match forward {
            true => buffers.each_of_size(size, |residual, coefficients| function(residual, coefficients, stride)),
            false => buffers.each_of_size(size, |residual, coefficients| function(coefficients, residual, stride)),
        }
    };
    Contestant { name, depth, forward, run: Box::new(run) }
}

unsafe extern "C" fn copy<const FORWARD: bool>(source: *const i16, target: *mut i16, stride: isize) {
    let (from, to) = if FORWARD { (stride, 8) } else { (8, stride) };
    // SAFETY: the caller passes two blocks.
    (0..8).for_each(|y| unsafe { target.offset(y * to).copy_from_nonoverlapping(source.offset(y * from), 8) });
}

fn hm(depth: i32, forward: bool) -> Contestant {
    let run = move |buffers: &mut Buffers| {
        each_block(|i, _| {
            let (residual, coefficients) =
                (buffers.wide_residual[i].as_mut_ptr(), buffers.wide_coefficients[i].as_mut_ptr());
            // SAFETY: both hold a block.
            unsafe {
                if forward {
                    hm_forward(depth, 8, residual, coefficients)
                } else {
                    hm_inverse(depth, 8, coefficients, residual)
                }
            }
        });
    };
    let name = if forward { "HM xTrMxN, int32" } else { "HM xITrMxN, int32" };
    Contestant { name: name.into(), depth, forward, run: Box::new(run) }.checked(&like_the_dct(true))
}

pub fn all() -> Vec<Contestant> {
    hm_init();
    let mut all = Vec::new();
    for depth in [8, 10] {
        all.push(block_a_call("copy of the block".into(), 8, depth, true, copy::<true>));
        all.push(block_a_call("copy of the block".into(), 8, depth, false, copy::<false>));
        all.extend([hm(depth, true), hm(depth, false)]);
    }
    #[cfg(target_arch = "x86_64")]
    all.extend(x86::x265().into_iter().chain(x86::libjpeg_turbo()));
    all
}

#[cfg(target_arch = "x86_64")]
pub mod x86 {
    use super::*;

    /// `MRDCT_DST` of the header, which stands among the sizes.
    pub const DST: usize = 256;

    /// One of x265's routines that this CPU can run.
    pub struct Symbol {
        name: &'static str,
        function: Transform,
    }

    impl Symbol {
        pub fn contestant(&self, size: usize) -> Contestant {
            let depth = if self.name.contains("10bit") { 10 } else { 8 };
            block_a_call(self.name.into(), size, depth, !self.name.contains("idct"), self.function)
        }
    }

    macro_rules! x265 {
        ($($symbol:ident $feature:tt),*) => {{
            #[link(name = "x265", kind = "static")]
            unsafe extern "C" {
                $(fn $symbol(source: *const i16, target: *mut i16, stride: isize);)*
            }
            [$(is_x86_feature_detected!($feature).then_some(Symbol { name: stringify!($symbol), function: $symbol })),*]
        }};
    }

    pub fn x265_symbols(size: usize) -> Vec<Symbol> {
        let symbols = x265!(
            x265_dct4_sse2 "sse2", x265_dct4_avx2 "avx2", x265_idct4_sse2 "sse2", x265_idct4_avx2 "avx2",
            x265_dst4_sse2 "sse2", x265_dst4_ssse3 "ssse3", x265_dst4_avx2 "avx2",
            x265_dct8_sse2 "sse2", x265_dct8_sse4 "sse4.1", x265_dct8_avx2 "avx2", x265_dct8_avx512 "avx512bw",
            x265_idct8_sse2 "sse2", x265_idct8_ssse3 "ssse3", x265_idct8_avx2 "avx2", x265_idct8_avx512 "avx512bw",
            x265_dct16_avx2 "avx2", x265_dct16_avx512 "avx512bw", x265_idct16_avx2 "avx2", x265_idct16_avx512 "avx512bw",
            x265_dct32_avx2 "avx2", x265_dct32_avx512 "avx512bw", x265_idct32_avx2 "avx2", x265_idct32_avx512 "avx512bw",
            x265_10bit_dct8_sse2 "sse2", x265_10bit_dct8_sse4 "sse4.1",
            x265_10bit_dct8_avx2 "avx2", x265_10bit_dct8_avx512 "avx512bw",
            x265_10bit_idct8_sse2 "sse2", x265_10bit_idct8_ssse3 "ssse3",
            x265_10bit_idct8_avx2 "avx2", x265_10bit_idct8_avx512 "avx512bw"
        );
        let kind = if size == DST { "dst4_".into() } else { format!("dct{size}_") };
        symbols.into_iter().flatten().filter(|symbol| symbol.name.contains(&kind)).collect()
    }

    pub fn x265() -> Vec<Contestant> {
        x265_symbols(8).iter().map(|symbol| symbol.contestant(8).checked(&like_the_dct(false))).collect()
    }

    #[link(name = "jpeg", kind = "static")]
    unsafe extern "C" {
        fn jsimd_fdct_islow_avx2(block: *mut i16);
        fn jsimd_fdct_ifast_sse2(block: *mut i16);
        fn jsimd_idct_islow_avx2(quantiser: *const i16, coefficients: *const i16, rows: *const *mut u8, column: u32);
    }

    /// They work in place on packed blocks, so they are spared the gathering that everyone else pays for.
    fn jpeg_forward(name: &str, function: unsafe extern "C" fn(*mut i16), scale: fn(usize) -> f64) -> Contestant {
        let run = move |buffers: &mut Buffers| {
            let function = black_box(function);
            // SAFETY: each is an aligned block, and the CPU has the instructions.
            each_block(|block, _| unsafe { function(buffers.coefficients[block].as_mut_ptr()) });
        };
        let mut buffers = Buffers::new(8);
        buffers.coefficients[0] = buffers.wide_residual[0].map(|v| v as i16);
        run(&mut buffers);
        let got = std::array::from_fn(|i| f64::from(buffers.coefficients[0][i]) / (scale(i / 8) * scale(i % 8)));
        let exact = data::exact_forward(&data::dct(), 8.0, buffers.residual_block(0, true));
        data::assert_close(name, got, exact, (2.0, 0.1));
        Contestant { name: name.into(), depth: 8, forward: true, run: Box::new(run) }
    }

    /// It also dequantises, and writes bytes.
    fn jpeg_inverse() -> Contestant {
        #[repr(align(32))]
        struct Ones([i16; 64]);
        static ONES: Ones = Ones([1; 64]);
        let run = |buffers: &mut Buffers| {
            let pixels: *mut u8 = buffers.residual.as_mut_ptr().cast();
            let rows: [*mut u8; 8 * data::HIGH] = std::array::from_fn(|y| pixels.wrapping_add(2 * y * STRIDE));
            each_block(|block, _| {
                let (rows, column) = (rows[block / data::WIDE * 8..].as_ptr(), (block % data::WIDE * 8) as u32);
                // SAFETY: the rows lie in the residual buffer, and the CPU has AVX2.
                unsafe { jsimd_idct_islow_avx2(ONES.0.as_ptr(), buffers.coefficients[block].as_ptr(), rows, column) }
            });
        };
        let (name, mut buffers) = ("libjpeg-turbo islow", Buffers::new(8));
        run(&mut buffers);
        let got = std::array::from_fn(|i| buffers.residual[i / 8 * STRIDE + i % 8 / 2].to_le_bytes()[i % 2].into());
        let exact = data::exact_inverse(&data::dct(), 1.0, buffers.coefficient_block(0, false));
        data::assert_close(name, got, exact.map(|v| (v + 128.0).clamp(0.0, 255.0)), (1.5, 0.0));
        Contestant { name: name.into(), depth: 8, forward: false, run: Box::new(run) }
    }

    pub fn libjpeg_turbo() -> Vec<Contestant> {
        // The fast algorithm leaves these factors to the quantiser.
        let unscaled =
            |k: usize| if k == 0 { 1.0 } else { 2f64.sqrt() * (k as f64 * std::f64::consts::PI / 16.0).cos() };
        let mut all = vec![jpeg_forward("libjpeg-turbo ifast", jsimd_fdct_ifast_sse2, unscaled)];
        if is_x86_feature_detected!("avx2") {
            all.extend([jpeg_forward("libjpeg-turbo islow", jsimd_fdct_islow_avx2, |_| 1.0), jpeg_inverse()]);
        }
        all
    }
}
