//! `-roundF` against plain integer code, against the exact transform, and there and back.

use super::{GRAPHS, legal_blocks, open, sandwich};
use crate::kernel::plan::rounded::RoundedPlan;
use crate::kernel::portable::{rounded::Rounded, rounded_lines::RoundedLines};
use crate::kernel::{Cpu, Kernels};
use crate::spec::{Spec, file};
use crate::transform::SIZES;
use crate::transform::catalogue::{self, Form, names_where};
use crate::transform::tests::names_at;
use fastrand::Rng;
use std::array::from_fn;

type Line = [i64; 8];

fn of_text(text: &str, suffixes: &str) -> Spec {
    Spec::new(format!("file:g.txt{suffixes}").parse().unwrap(), Some(file::parse(text).unwrap()))
}

/// A statement on the wires A and B, and the same in Rust.
type Statement = (&'static str, fn(i64, i64) -> (i64, i64));

const STATEMENTS: [Statement; 14] = [
    ("A += B/2", |a, b| (a + (b >> 1), b)),
    ("A -= B >> 2", |a, b| (a - (b >> 2), b)),
    ("A += (-B) >> 1", |a, b| (a + (-b >> 1), b)),
    ("A = -(B >> 1) - A", |a, b| (-(b >> 1) - a, b)),
    ("A += (B >> 1) << 1", |a, b| (a + (b >> 1 << 1), b)),
    ("A += (B + 1) >> 1", |a, b| (a + ((b + 1) >> 1), b)),
    ("t = B + 1; A -= (t + t - 3) >> 2", |a, b| (a - ((2 * b - 1) >> 2), b)),
    ("A += ((B + 6) >> 2) - 1", |a, b| (a + ((b + 6) >> 2) - 1, b)),
    ("A += 3/8*B", |a, b| (a + (b >> 2) + (b >> 3), b)),
    ("A += -0.5*B", |a, b| (a - (b >> 1), b)),
    ("A -= floor((3*B + 4)/8)", |a, b| (a - ((3 * b + 4) >> 3), b)),
    ("t = A + B; B = A - B; A = t", |a, b| (a + b, a - b)),
    ("t = (A + B + 1) >> 1; B = B - A; A = t", |a, b| ((a + b + 1) >> 1, b - a)),
    ("t = (A - B)/2; B = A + B; A = t", |a, b| ((a - b) >> 1, a + b)),
];

fn raw_forward(kernels: &Kernels, block: &[i16]) -> Vec<i32> {
    let mut result = vec![1; block.len()];
    kernels.raw.as_ref().unwrap().forward.on_slices(block, block.len().isqrt(), &mut result, block.len().isqrt());
    result
}

fn assert_lossless(kernels: &Kernels, block: &[i16], what: &str) {
    let (n, mut restored) = (block.len().isqrt(), vec![1; block.len()]);
    kernels.raw.as_ref().unwrap().inverse.on_slices(&raw_forward(kernels, block), n, &mut restored, n);
    assert!(restored.iter().zip(block).all(|(&restored, &sample)| restored == i32::from(sample)), "{what}");
}

#[test]
fn a_file_runs_just_as_it_is_written_and_can_be_undone() {
    let mut random = Rng::with_seed(1);
    let mut checked = 0;
    for _ in 0..500 {
        let mut step = || (STATEMENTS[random.usize(..STATEMENTS.len())], random.usize(..8), random.usize(1..8));
        let steps: [(Statement, usize, usize); 5] = from_fn(|_| step());
        let spelled =
            steps.map(|((text, _), a, gap)| text.replace('A', &format!("x{a}")).replace('B', &format!("x{}", a ^ gap)));
        let text = spelled.join("\n") + &(0..8).map(|row| format!("\ny{row} = x{row}")).collect::<String>();
        // The exact reading refuses an offset that it cannot tell from a constant.
        if file::parse(&text).is_err() {
            continue;
        }
        let run = |mut line: Line| {
            for ((_, statement), a, gap) in steps {
                (line[a], line[a ^ gap]) = statement(line[a], line[a ^ gap]);
            }
            line
        };
        let fraction = random.u32(0..4);
        let spec = of_text(&text, &format!("-round{fraction}"));
        let block: Vec<i16> = (0..64).map(|_| random.i16(-255..=255)).collect();
        let rows: [Line; 8] = from_fn(|y| run(from_fn(|x| i64::from(block[8 * y + x]) << fraction)));
        let columns: [Line; 8] = from_fn(|x| run(from_fn(|y| rows[y][x])));
        let expected: Vec<i32> = (0..64).map(|i| columns[i % 8][i / 8] as i32).collect();
        let stored = of_text(&spec.file_text().unwrap(), &spec.name.suffixes.to_string());
        assert_eq!(stored.file_text(), spec.file_text(), "{text}");
        for kernels in [&spec, &stored].map(|spec| open(spec, 8, 8, Cpu::best())) {
            assert_eq!(raw_forward(&kernels, &block), expected, "{text}");
            assert_lossless(&kernels, &block, &text);
        }
        checked += 1;
    }
    assert!(checked > 300, "{checked}");
}

#[test]
fn the_raw_round_trip_of_every_lift_is_lossless() {
    let mut random = Rng::with_seed(2);
    for name in names_where(|form| matches!(form, Form::Lifting)) {
        for (size, fraction) in [(8, 0), (8, 2), (8, 8), (16, 0), (32, 1)] {
            let kernels = open(&format!("{name}-round{fraction}").parse().unwrap(), size, 12, Cpu::best());
            for _ in 0..20 {
                assert_lossless(
                    &kernels,
                    &(0..size * size).map(|_| random.i16(-4095..=4095)).collect::<Vec<_>>(),
                    name,
                );
            }
        }
    }
}

fn specs(size: usize, suffixes: &str) -> Vec<Spec> {
    let built_ins = catalogue::multiplierless().filter(|&name| name != "sdct");
    let texts = GRAPHS[..3].iter().chain([&include_str!("../../../tests/examples/h264.txt")]).filter(|_| size >= 8);
    built_ins
        .filter(|name| names_at(size, |_| true).any(|existing| existing == *name))
        .map(|name| format!("{name}{suffixes}@{size}").parse::<Spec>().unwrap())
        .chain(texts.map(|text| of_text(text, suffixes)))
        .collect()
}

/// An overflow would be far outside these bounds.
#[test]
fn the_error_is_within_what_is_stated_at_every_size_and_depth() {
    let mut random = Rng::with_seed(3);
    let cases = [("-round0", 8), ("-round3", 10), ("-round8", 12), ("-k3-round2", 9)];
    for (n, (suffixes, depth)) in SIZES.into_iter().flat_map(|n| cases.map(|case| (n, case))) {
        for spec in specs(n, suffixes) {
            let (definition, kernels) = (spec.at(n).unwrap(), open(&spec, n, depth, Cpu::best()));
            let (rounding, gain) = (definition.rounding.as_ref().unwrap(), definition.gain(depth));
            let assert_near = |got: &[i16], exact: &[f64], factor: f64, error: f64| {
                let off =
                    |(&got, exact): (&i16, &f64)| (f64::from(got) - (exact * factor).clamp(-32768.0, 32767.0)).abs();
                let worst = got.iter().zip(exact).map(off).fold(0.0, f64::max);
                assert!(worst <= error + 0.501, "{}@{n}: {worst} is more than {error}", spec.name);
            };
            let (mut coefficients, mut restored) = (vec![1; n * n], vec![1; n * n]);
            for block in legal_blocks(&definition, depth, &mut random) {
                kernels.forward.on_slices(&block, n, &mut coefficients, n);
                let exact = sandwich(&definition.scaled_matrix(), &block, n);
                assert_near(&coefficients, exact.entries(), gain, gain * rounding.forward_error(&definition));
                kernels.inverse.on_slices(&coefficients, n, &mut restored, n);
                let exact = sandwich(&definition.inverse, &coefficients, n);
                assert_near(&restored, exact.entries(), 1.0 / gain, rounding.inverse_error().unwrap());
            }
        }
    }
}

#[test]
fn the_stated_error_is_not_far_above_the_real_one() {
    let spec: Spec = "lift28-round0".parse().unwrap();
    let (definition, kernels, mut random) = (spec.at(8).unwrap(), open(&spec, 8, 8, Cpu::best()), Rng::with_seed(4));
    let mut worst: f64 = 0.0;
    for block in legal_blocks(&definition, 8, &mut random) {
        let mut coefficients = [0; 64];
        kernels.forward.on_slices(&block, 8, &mut coefficients, 8);
        let exact = sandwich(&definition.scaled_matrix(), &block, 8);
        worst = coefficients
            .iter()
            .zip(exact.entries())
            .fold(worst, |worst, (&got, exact)| worst.max((f64::from(got) / 16.0 - exact).abs()));
    }
    assert!(definition.rounding.as_ref().unwrap().forward_error(&definition) < 5.0 * worst, "{worst}");
}

#[test]
fn what_no_chip_can_run_is_refused() {
    for (name, cause) in [
        ("dct-round2", "needs a graph of additions and shifts"),
        ("null-round2", "needs a graph of additions and shifts"),
        ("hevc-round2", "the standard's own rounding"),
        ("sdct-round2", "its inverse multiplies"),
        ("mrdct-k4-mmse-round2", "-mmse multiplies"),
        ("mrdct-round9", "0 to 8"),
        ("mrdct-round", "0 to 8"),
        ("stock-round2", "takes no suffix"),
        ("mrdct-round2-k4", "unknown name"),
    ] {
        let message = name.parse::<Spec>().unwrap_err().to_string();
        assert!(message.contains(cause), "{name}: {message}");
    }
    assert_eq!("SDCT-k4-Enc-Round02@16".parse::<Spec>().unwrap().name.to_string(), "sdct-k4-enc-round2@16");
    for (step, cause) in [
        ("x0 += round(x1/2)", "line 1: no shift does what round does"),
        ("x0 += floor(5/8*x1)", "line 1: no shift does what floor does"),
        ("x0 += (x1 + 0.5)/2", "line 1: 0.5 is added before a shift"),
    ] {
        let text = format!("{step}\ny0 = x0\ny1 = x1\ny2 = x2\ny3 = x3");
        assert!(of_text(&text, "").at(4).is_ok());
        let message = of_text(&text, "-round1").at(4).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    let long = of_text("y0 = x0 << 20\ny1 = x1\ny2 = x2\ny3 = x3", "-round8").at(4).unwrap_err().to_string();
    assert!(long.contains("its words could need"), "{long}");
}
/// The wide kernel is the released one, and the only one for a block that is too large.
#[test]
fn the_kernel_on_lines_gives_the_bits_of_the_wide_one_up_to_the_limit_of_its_words() {
    let mut random = Rng::with_seed(4);
    for name in ["shiftadd-round3", "shiftadd-round8", "matched-round2", "mrdct-k3-round0"] {
        let definition = format!("{name}@16").parse::<Spec>().unwrap().at(16).unwrap();
        let plans = [None, Some(10)]
            .map(|depth| [RoundedPlan::forward(&definition, depth), RoundedPlan::inverse(&definition, depth)]);
        for (plan, is_forward) in plans.into_iter().flat_map(|plans| plans.into_iter().zip([true, false])) {
            let Some(plan) = plan else { continue };
            let lines = RoundedLines::<16>::of(&plan).unwrap_or_else(|| panic!("{name} has only the wide kernel"));
            for bits in 0..if is_forward { 16 } else { 31 } {
                let peak = 1 << bits;
                let noise = from_fn(|_| from_fn(|_| random.i32(-peak..peak)));
                for block in [noise, [[peak - 1; 16]; 16]] {
                    assert_eq!(
                        lines.apply(is_forward, &block),
                        Rounded(plan.clone()).apply(is_forward, &block),
                        "{name}, {bits}"
                    );
                }
            }
        }
    }
}
