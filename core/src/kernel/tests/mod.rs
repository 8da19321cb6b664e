//! The kernels against their definitions, and the CPU levels against each other.

mod matched;
mod rounding;
mod shiftadd;

use crate::kernel::{Arithmetic, Cpu, Kernels};
use crate::spec::Spec;
use crate::spec::file::{self, Content};
use crate::transform::catalogue::{self, BuiltIn, Form, names_where};
use crate::transform::matrix::Matrix;
use crate::transform::tests::{names_at, published};
use crate::transform::{Definition, SIZES};
use fastrand::Rng;
use std::num::Wrapping;

/// Lifting steps, butterflies with halvings, and fewer rows than columns.
pub const GRAPHS: [&str; 4] = [
    include_str!("../../../tests/graphs/markov14.txt"),
    include_str!("../../../tests/graphs/markov24.txt"),
    include_str!("../../../tests/graphs/halved_butterflies.txt"),
    include_str!("../../../tests/examples/pruned8.txt"),
];

fn long_first_row(size: usize) -> Matrix {
    let mrdct = published::matrix("mrdct", size).unwrap();
    Matrix::from_fn(size, size, |i, j| if i == 0 { 248.0 } else { mrdct[i][j] })
}

/// Close to the limit on the condition number, with an inverse whose first row is as large as that allows.
fn crowded_rows(size: usize) -> Matrix {
    let dct = catalogue::dct(size);
    Matrix::from_fn(size, size, |i, j| dct[j][i] * if j == 0 { 0.011 } else { 1.0 })
}

/// Built-ins at every K, and matrices that take each of the other paths.
fn specs(size: usize) -> Vec<Spec> {
    let keeps: &[usize] = if size == 8 { &[1, 2, 3, 4, 5, 6, 7, 8] } else { &[3, 4, 8] };
    let names = names_at(size, |_| true).flat_map(|name| keeps.iter().map(move |k| format!("{name}-k{k}@{size}")));
    let mut specs: Vec<Spec> = names.map(|name| name.parse().unwrap()).collect();
    let (dct, mut random) = (catalogue::dct(size), Rng::with_seed(7));
    let noise: Vec<f64> = (0..size * size).map(|_| random.f64() - 0.5).collect();
    let files = [
        BuiltIn::named("hevc").unwrap().matrix(size).unwrap(),
        Matrix::from_fn(size, size, |i, j| (dct[i][j] * size as f64).round()),
        Matrix::from_fn(size, size, |i, j| dct[i][j] + 0.1 * noise[i * size + j]),
        Matrix::from_fn(3, size, |i, j| dct[i][j].signum() + f64::from(j == 0)),
        // Close to the limit on the condition number.
        Matrix::from_fn(size, size, |i, j| if i == 1 { dct[0][j] + 0.021 * dct[1][j] } else { dct[i][j] }),
        published::matrix("mrdct", size.min(8)).unwrap(),
        long_first_row(size.min(8)),
        crowded_rows(size),
    ];
    let name = |i: usize, suffix: &str| format!("file:{i}.txt{suffix}@{size}").parse().unwrap();
    let graphs = GRAPHS.map(|text| file::parse(text).unwrap()).into_iter().filter(|_| size >= 8);
    let files: Vec<Content> = files.into_iter().map(Content::from).chain(graphs).collect();
    specs.extend(files.iter().enumerate().map(|(i, file)| Spec::new(name(i, ""), Some(file.clone()))));
    if size == 8 {
        for suffix in ["-mmse", "-k3", "-k3-mmse"] {
            specs.extend(files.iter().enumerate().map(|(i, file)| Spec::new(name(i, suffix), Some(file.clone()))));
        }
    }
    specs.extend(["mrdct-k4", "sdct", "hevc-k4"].map(|name| format!("{name}-mmse@{size}").parse().unwrap()));
    specs
}

/// Random blocks, and blocks of extremes that drive one coefficient, or one restored sample, to its limit.
pub fn legal_blocks(definition: &Definition, depth: u32, random: &mut Rng) -> Vec<Vec<i16>> {
    let (n, peak) = (definition.size(), (1i16 << depth) - 1);
    let mut blocks: Vec<Vec<i16>> = Vec::new();
    for rows in [definition.matrix.clone(), &definition.inverse * &definition.scaled_matrix()] {
        let k = rows.height();
        let pairs = (0..k * k).map(|i| (i / k, i % k)).step_by(if n > 8 { k * k / 5 + 1 } else { 1 });
        for (i, j) in pairs {
            let sign = if random.bool() { peak } else { -peak };
            blocks.push((0..n * n).map(|p| if rows[i][p / n] * rows[j][p % n] < 0.0 { -sign } else { sign }).collect());
        }
    }
    for limit in [peak, 3].repeat(if n > 8 { 2 } else { 20 }) {
        blocks.push((0..n * n).map(|_| random.i16(-limit..=limit)).collect());
    }
    blocks
}

pub fn sandwich<T: Copy + Into<f64>>(m: &Matrix, block: &[T], n: usize) -> Matrix {
    let block = Matrix::from_fn(n, n, |i, j| block[i * n + j].into());
    let m = m.resized(n, n);
    &(&m * &block) * &m.transposed()
}

/// Modulo 2^32.
fn wrapping_sandwich(m: &Matrix, block: &[i32], n: usize) -> Vec<i32> {
    let m = m.resized(n, n);
    let pass = |block: &[i32]| -> Vec<i32> {
        let term = |i: usize, k: usize| Wrapping(m[i / n][k] as i64 as i32) * Wrapping(block[i % n * n + k]);
        (0..n * n).map(|i| (0..n).map(|k| term(i, k)).sum::<Wrapping<i32>>().0).collect()
    };
    pass(&pass(block))
}

fn assert_within_one(got: &[i16], exact: &Matrix, factor: f64, what: &str) {
    for (i, (&got, exact)) in got.iter().zip(exact.entries()).enumerate() {
        let exact = (exact * factor).round().clamp(-32768.0, 32767.0);
        assert!((f64::from(got) - exact).abs() <= 1.0, "{what}: sample {i} is {got}, not {exact}");
    }
}

pub fn open(spec: &Spec, size: usize, depth: u32, cpu: Cpu) -> Kernels {
    spec.kernels(size, depth, cpu, Arithmetic::V2).unwrap()
}

fn lifts() -> impl Iterator<Item = &'static str> {
    names_where(|form| matches!(form, Form::Lifting))
}

#[test]
fn scaled_kernels_follow_the_floating_point_definition() {
    let mut random = Rng::with_seed(1);
    for (n, depth) in SIZES.into_iter().flat_map(|n| (8..=12).map(move |depth| (n, depth))) {
        for spec in specs(n).iter().filter(|spec| !spec.is("hevc") || spec.name.suffixes.has_best_inverse) {
            let (definition, kernels) = (spec.at(n).unwrap(), open(spec, n, depth, Cpu::best()));
            let gain = 2f64.powi(15 - depth as i32) / n as f64;
            let (mut coefficients, mut restored) = (vec![1; n * n], vec![1; n * n]);
            for block in legal_blocks(&definition, depth, &mut random) {
                let what = format!("{} at {depth} bits", spec.name);
                kernels.forward.on_slices(&block, n, &mut coefficients, n);
                assert_within_one(&coefficients, &sandwich(&definition.scaled_matrix(), &block, n), gain, &what);
                let exact = sandwich(&definition.inverse, &coefficients, n);
                for i in (0..n * n).filter(|i| (i / n).max(i % n) >= definition.keep()) {
                    assert_eq!(coefficients[i], 0, "{what}: a pruned coefficient");
                    coefficients[i] = random.i16(..);
                }
                if spec.name.suffixes.encoder_only {
                    continue;
                }
                kernels.inverse.on_slices(&coefficients, n, &mut restored, n);
                assert_within_one(&restored, &exact, 1.0 / gain, &format!("inverse of {what}"));
                if (n, depth, definition.keep()) == (8, 8, 8) && definition.is_orthogonal() && !spec.is("null") {
                    assert_eq!(restored, block, "round trip of {what}");
                }
            }
        }
    }
}

#[test]
fn the_inverse_has_headroom_for_coarsely_quantised_coefficients() {
    let mut random = Rng::with_seed(2);
    for name in catalogue::multiplierless().flat_map(|name| [name.to_string(), format!("{name}-k4")]) {
        let spec: Spec = name.parse().unwrap();
        for depth in [8, 10, 12] {
            let (definition, kernels) = (spec.at(8).unwrap(), open(&spec, 8, depth, Cpu::best()));
            for block in legal_blocks(&definition, depth, &mut random) {
                let (mut coefficients, mut restored) = ([0; 64], [0; 64]);
                kernels.forward.on_slices(&block, 8, &mut coefficients, 8);
                // The step of QP 51, at HEVC's scale.
                let coarse = coefficients.map(|c| ((f64::from(c) / 3648.0).round() * 3648.0) as i16);
                kernels.inverse.on_slices(&coarse, 8, &mut restored, 8);
                assert_within_one(
                    &restored,
                    &sandwich(&definition.inverse, &coarse, 8),
                    1.0 / definition.gain(depth),
                    &name,
                );
            }
        }
    }
}

#[test]
fn scaling_a_raw_result_gives_the_forward_transform() {
    let mut random = Rng::with_seed(3);
    for (name, size) in
        [("mrdct", 4), ("mrdct-k4", 8), ("bas2008", 8), ("lift14", 8), ("sdct", 16), ("lift28-round2", 8)]
    {
        for depth in [8, 10] {
            let kernels = open(&name.parse().unwrap(), size, depth, Cpu::best());
            let block: Vec<i16> = (0..size * size).map(|_| random.i16(-255..=255)).collect();
            let [mut raw, mut scaled, mut expected] = [0; 3].map(|_| vec![7i32; size * size]);
            kernels.raw.as_ref().unwrap().forward.on_slices(&block, size, &mut raw, size);
            kernels.scale(&raw, &mut scaled);
            kernels.forward_i32.on_slices(&block, size, &mut expected, size);
            assert!(
                scaled.iter().zip(&expected).all(|(ours, theirs)| (ours - theirs).abs() <= 1),
                "{name}: {scaled:?}"
            );
        }
    }
}

#[test]
fn raw_kernels_are_exact() {
    let mut random = Rng::with_seed(3);
    for (n, cpu) in SIZES.into_iter().flat_map(|n| Cpu::available().map(move |cpu| (n, cpu))) {
        for spec in specs(n) {
            let (definition, kernels) = (spec.at(n).unwrap(), open(&spec, n, 8, cpu));
            assert_eq!(kernels.raw.is_some(), definition.matrix.entries().iter().all(|v| v.fract() == 0.0));
            let Some(raw) = kernels.raw else { continue };
            let block: Vec<i16> = (0..n * n).map(|_| random.i16(-255..=255)).collect();
            let (wide, mut out): (Vec<i32>, _) = (block.iter().map(|&v| v.into()).collect(), vec![1; n * n]);
            raw.forward.on_slices(&block, n, &mut out, n);
            assert_eq!(out, wrapping_sandwich(&definition.matrix, &wide, n), "{}", spec.name);
            raw.inverse.on_slices(&wide, n, &mut out, n);
            assert_eq!(out, wrapping_sandwich(&definition.raw_inverse().matrix(), &wide, n), "{}", spec.name);
        }
    }
}

/// Every scaled entry point on one input. The strided outputs keep their padding, which shows stray writes.
fn all_outputs(kernels: &Kernels, n: usize, narrow: &[i16], wide: &[i32]) -> (Vec<i16>, Vec<i32>, Vec<i16>, Vec<i16>) {
    let stride = n + 3;
    let (mut a, mut b, mut c, mut d) =
        (vec![7; n * n + 8], vec![7; n * n + 8], vec![7; n * stride], vec![7; n * stride]);
    kernels.forward.on_slices(&narrow[1..], stride, &mut a, n);
    kernels.forward_i32.on_slices(&narrow[1..], stride, &mut b, n);
    kernels.inverse.on_slices(narrow, n, &mut c[1..], stride);
    kernels.inverse_i32.on_slices(wide, n, &mut d[1..], stride);
    assert!(a[n * n..] == [7; 8] && b[n * n..] == [7; 8]);
    assert!(c.chunks(stride).chain(d.chunks(stride)).all(|row| row[0] == 7 && row[n + 1..] == [7, 7]));
    (a, b, c, d)
}

#[test]
fn every_level_and_width_gives_the_same_bits_on_any_input() {
    let mut random = Rng::with_seed(4);
    for (n, depth) in SIZES.into_iter().flat_map(|n| [8, 9, 10, 12].map(|depth| (n, depth))) {
        for spec in specs(n) {
            let levels: Vec<Kernels> = Cpu::available().map(|cpu| open(&spec, n, depth, cpu)).collect();
            for limit in [255, 4095, 32767, 40000, i32::MAX].repeat(if n == 8 { 8 } else { 1 }) {
                let wide: Vec<i32> = (0..n * (n + 3)).map(|_| random.i32(-limit..=limit)).collect();
                let narrow: Vec<i16> = wide.iter().map(|&v| v.clamp(-32768, 32767) as i16).collect();
                let expected = all_outputs(&levels[0], n, &narrow, &wide);
                let same_coefficients = expected.0.iter().zip(&expected.1).all(|(&a, &b)| i32::from(a) == b);
                assert!(same_coefficients || spec.is("hevc"), "{}", spec.name);
                assert_eq!(expected.2, expected.3, "{}", spec.name);
                for level in &levels[1..] {
                    assert_eq!(all_outputs(level, n, &narrow, &wide), expected, "{} at {depth} bits", spec.name);
                }
            }
        }
    }
}

#[test]
fn a_plane_equals_its_blocks() {
    let mut random = Rng::with_seed(5);
    let batched = ["mrdct", "mrdct-k4", "pairwise", "pairwise-k4"].map(|name| (name, 8, 8));
    let cases = [batched, [("mrdct-k4", 8, 10), ("rdct", 8, 8), ("mrdct", 16, 8), ("mrdct", 4, 8)]].concat();
    for ((name, n, depth), cpu) in cases.into_iter().flat_map(|case| Cpu::available().map(move |cpu| (case, cpu))) {
        let kernels = open(&name.parse().unwrap(), n, depth, cpu);
        let (wide, high, stride) = (11, 2, 11 * n + 1);
        let plane: Vec<i16> = (0..high * n * stride).map(|_| random.i16(..)).collect();
        let (mut coefficients, mut restored) = (vec![0; wide * high * n * n], plane.clone());
        // SAFETY: both buffers hold `wide` x `high` blocks.
        unsafe {
            kernels.forward.plane(plane.as_ptr(), coefficients.as_mut_ptr(), stride as isize, wide, high);
            kernels.inverse.plane(coefficients.as_ptr(), restored.as_mut_ptr(), stride as isize, wide, high);
        }
        let (mut block, mut expected) = (vec![0; n * n], plane.clone());
        for (i, batched) in coefficients.chunks(n * n).enumerate() {
            let corner = n * (i / wide * stride + i % wide);
            kernels.forward.on_slices(&plane[corner..], stride, &mut block, n);
            assert_eq!(block, batched, "{name}");
            kernels.inverse.on_slices(&block, n, &mut expected[corner..], stride);
        }
        assert_eq!(restored, expected, "{name}");
    }
}

#[test]
fn every_multiplierless_built_in_runs_as_straight_code_from_avx2_or_neon_on() {
    let has_straight_code = |cpu: &Cpu| ![c"scalar", c"sse4.1"].contains(&cpu.name());
    for (cpu, depth) in Cpu::available().filter(has_straight_code).flat_map(|cpu| [(cpu, 8), (cpu, 10)]) {
        let graphs = names_where(|form| matches!(form, Form::Additions(_)));
        let mut cases: Vec<(&str, usize)> = graphs.flat_map(|name| [8, 16, 32].map(|n| (name, n))).collect();
        // At 4 points, only these have a kernel that beats the exact DCT's.
        cases.extend([("mrdct", 4), ("rdct", 4)].into_iter().filter(|_| cpu.name() != c"neon"));
        let flows = cases.iter().flat_map(|(name, n)| [3, 4, 6, 8].map(|k| format!("{name}-k{k}@{n}")));
        for name in flows.chain(lifts().map(String::from)).chain(SIZES.map(|n| format!("shiftadd@{n}"))) {
            let spec: Spec = name.parse().unwrap();
            let kernels = open(&spec, spec.main_size(), depth, cpu);
            let mut names = vec![kernels.forward.name(), kernels.forward_i32.name()];
            // Only the inverse of sdct multiplies.
            if spec.at(spec.main_size()).unwrap().has_inverse_graph() {
                names.extend([kernels.inverse.name(), kernels.inverse_i32.name()]);
            }
            // The graph of avc at 32 points is too large for a graph's plan, which is a part of its bits.
            for kernel in names.into_iter().filter(|_| !(spec.is("avc") && spec.main_size() == 32)) {
                let families = ["::short_words::", "::packed::", "::doubled::", "::AnyFlow>", "::AnyLift>", "::Lifted"];
                assert!(families.iter().any(|family| kernel.contains(family)), "{name} at {depth} bits runs {kernel}");
            }
        }
    }
}

/// A kernel that failed its check when it was opened would pass the other tests, since a lower level would stand in.
#[test]
fn the_avx512_kernels_pass_the_check_that_a_wrong_kernel_fails() {
    let at = |name: &str, cpu: Cpu| open(&name.parse().unwrap(), 32, 8, cpu);
    let [right, wrong] = ["mrdct", "rdct"].map(|name| at(name, Cpu::PORTABLE));
    assert!(at("mrdct", Cpu::best()).forward.agrees_with(&right.forward) && !wrong.forward.agrees_with(&right.forward));

    let Some(below) = Cpu::best().without_avx512() else { return };
    for (name, size) in [("shiftadd", 16), ("shiftadd", 32), ("mrdct", 8), ("mrdct", 16), ("rdct", 16), ("rdct", 32)] {
        for depth in 8..=if size == 8 { 8 } else { 12 } {
            let [fast, usual] = [Cpu::best(), below].map(|cpu| open(&name.parse().unwrap(), size, depth, cpu));
            assert!(
                !fast.forward.is_same_code(&usual.forward) && !fast.inverse.is_same_code(&usual.inverse),
                "{name}@{size}, {depth}"
            );
        }
    }
}

#[test]
fn a_lift_has_the_bits_of_its_graph_as_a_file() {
    let mut random = Rng::with_seed(6);
    for (name, depth) in lifts().flat_map(|name| [(name, 8), (name, 12)]) {
        let content = file::parse(&BuiltIn::named(name).unwrap().steps(8).unwrap().text()).unwrap();
        let file = Spec::new("file:lift.txt".parse().unwrap(), Some(content));
        let [ours, theirs] = [name.parse().unwrap(), file].map(|spec| open(&spec, 8, depth, Cpu::best()));
        for limit in [255, 32767].repeat(200) {
            let wide: Vec<i32> = (0..88).map(|_| random.i32(-limit..=limit)).collect();
            let narrow: Vec<i16> = wide.iter().map(|&v| v as i16).collect();
            assert_eq!(all_outputs(&ours, 8, &narrow, &wide), all_outputs(&theirs, 8, &narrow, &wide), "{name}");
        }
    }
}

#[test]
fn a_size_without_a_kernel_is_an_error() {
    let refusal = "mrdct".parse::<Spec>().unwrap().kernels(64, 8, Cpu::best(), Arithmetic::V2).err().unwrap();
    assert!(refusal.to_string().contains("no kernel for blocks of 64"));
}

#[test]
fn a_level_of_another_architecture_leaves_the_portable_one() {
    let foreign = if cfg!(target_arch = "aarch64") { "avx2" } else { "neon" };
    assert_eq!(Cpu::at_most(foreign).unwrap().name(), c"scalar");
}

#[test]
fn only_matrices_that_the_first_arithmetic_could_miss_get_another() {
    let file = |matrix: Matrix| Spec::new("file:m.txt".parse().unwrap(), Some(matrix.into()));
    let dc_of_flat_block = |latest: Arithmetic| {
        let kernels = file(long_first_row(8)).kernels(8, 8, Cpu::best(), latest).unwrap();
        let mut coefficients = [0; 64];
        kernels.forward.on_slices(&[255; 64], 8, &mut coefficients, 8);
        (coefficients[0], kernels.arithmetic)
    };
    assert_eq!(dc_of_flat_block(Arithmetic::V1), (32644, Arithmetic::V1));
    assert_eq!(dc_of_flat_block(Arithmetic::V2), (32640, Arithmetic::V2));
    assert_eq!(open(&file(crowded_rows(32)), 32, 12, Cpu::best()).arithmetic, Arithmetic::V2);
    assert_eq!(open(&file(crowded_rows(8)), 8, 8, Cpu::best()).arithmetic, Arithmetic::V1);
}

#[test]
#[should_panic(expected = "the stride is below")]
fn rows_that_overlap_are_refused() {
    open(&"mrdct".parse().unwrap(), 8, 8, Cpu::best()).inverse.on_slices(&[0; 64], 8, &mut [0; 64], 7);
}
