//! `matched`: its shape, its distance from HEVC's matrices, and the bounds on its kernels' errors.

use super::shiftadd::amplification;
use super::{all_outputs, assert_within_one, legal_blocks, open, sandwich};
use crate::kernel::Cpu;
use crate::spec::Spec;
use crate::transform::catalogue::hevc;
use crate::transform::matrix::peak;
use crate::transform::rounding::output_errors;
use crate::transform::{DST, Definition, SIZES_AND_DST, size_name};
use fastrand::Rng;

fn spec(size: usize) -> Spec {
    format!("matched@{}", size_name(size)).parse().unwrap()
}

fn definition(size: usize) -> Definition {
    spec(size).at(size).unwrap()
}

#[test]
fn it_keeps_its_budgets_and_each_row_is_near_that_of_hevc() {
    for (size, most_additions) in [(DST, 14), (4, 10), (8, 32), (16, 96), (32, 256)] {
        let definition = definition(size);
        assert!(definition.counts().mults == 0 && definition.counts().adds <= most_additions, "{size}");
        let cosines = &definition.scaled_matrix() * &hevc(size).normalised().transposed();
        assert!((0..definition.size()).all(|k| cosines[k][k] > 0.995), "{size}: {cosines:?}");
        // A flat block has only a DC coefficient.
        assert!(size == DST || definition.matrix.rows().skip(1).all(|row| row.iter().sum::<f64>() == 0.0), "{size}");
    }
}

#[test]
fn at_4_points_no_integer_overflows_and_single_precision_keeps_the_accuracy_of_1() {
    for definition in [4, DST].map(definition) {
        assert!(peak(definition.matrix.entries()) < 32768.0);
        assert!(2.0 * 32768.0 * peak(&definition.matrix.row_gains()) < 2f64.powi(31));
        // A conversion, a weight, a product and two sums round.
        let largest = 2.0 * 4095.0 * peak(&definition.scaled_matrix().row_gains()).powi(2) * definition.gain(12);
        assert!(5.0 * largest / 2f64.powi(24) < 1.0);
    }
}

#[test]
fn at_8_points_ten_fractional_bits_keep_the_accuracy_of_1_and_overflow_nothing() {
    let definition = definition(8);
    let graph = &definition.graph;
    let of_shifts = peak(&output_errors(&graph.rounding_down())) * (peak(&graph.matrix().row_gains()) + 1.0) / 1024.0;
    assert!(of_shifts * peak(definition.scales_after(graph, definition.gain(8)).entries()) < 0.9);
    assert!(4.0 * 4095.0 * 1024.0 * graph.largest_gain().powi(2) < 2f64.powi(31));
}

#[test]
fn at_16_and_32_points_single_precision_keeps_the_accuracy_of_1_at_12_bits_and_twice_the_range() {
    for definition in [16, 32].map(definition) {
        let (size, graph, norm) = (definition.size(), &definition.graph, definition.scaled_matrix().spectral_norm());
        let amplification = amplification(graph, &vec![1.0; size], &graph.matrix().row_scales());
        // Two passes, and the roundings of a factor and of its product.
        let share = (2.0 * amplification * norm + 2.0 * norm * norm) / 2f64.powi(24);
        assert!(share * 2.0 * 4095.0 * size as f64 * definition.gain(12) < 1.0, "{size}");
    }
}

#[test]
fn its_forward_kernels_are_straight_code_on_every_level() {
    for (size, cpu) in SIZES_AND_DST.into_iter().flat_map(|size| Cpu::available().map(move |cpu| (size, cpu))) {
        let kernels = open(&spec(size), size, 10, cpu);
        for kernel in [kernels.forward.name(), kernels.forward_i32.name()] {
            assert!(kernel.contains("::Product") || kernel.contains("::Matched"), "{size} runs {kernel}");
        }
    }
}
/// The tests of all kernels cover its DCTs.
#[test]
fn its_dst_follows_the_definition_with_the_same_bits_on_every_level() {
    let (definition, mut random) = (definition(DST), Rng::with_seed(1));
    for depth in 8..=12 {
        let levels: Vec<_> = Cpu::available().map(|cpu| open(&spec(DST), DST, depth, cpu)).collect();
        for block in legal_blocks(&definition, depth, &mut random) {
            let mut coefficients = [0; 16];
            levels[0].forward.on_slices(&block, 4, &mut coefficients, 4);
            let exact = sandwich(&definition.scaled_matrix(), &block, 4);
            assert_within_one(&coefficients, &exact, definition.gain(depth), "the DST");
        }
        for limit in [255, 4095, 32767].repeat(50) {
            let narrow: Vec<i16> = (0..28).map(|_| random.i16(-limit..=limit)).collect();
            let outputs: Vec<_> = levels.iter().map(|level| all_outputs(level, 4, &narrow, &[0; 16])).collect();
            assert!(outputs.iter().all(|own| *own == outputs[0]), "{narrow:?}");
        }
    }
}
