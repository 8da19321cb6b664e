//! The built-ins with lifting steps at each size: their shape, and the bounds on their kernels' errors.

use super::open;
use crate::kernel::Cpu;
use crate::spec::Spec;
use crate::transform::catalogue::{Form, dct, names_where};
use crate::transform::graph::Graph;
use crate::transform::matrix::{Matrix, peak};
use crate::transform::rounding::output_errors;
use crate::transform::{Definition, SIZES};
use fastrand::Rng;

fn definition(name: &str, size: usize) -> Definition {
    format!("{name}@{size}").parse::<Spec>().unwrap().at(size).unwrap()
}

fn all_at(size: usize) -> impl Iterator<Item = Definition> {
    names_where(|form| matches!(form, Form::LiftingAtEachSize)).map(move |name| definition(name, size))
}

#[test]
fn shiftadd_keeps_its_budgets_and_is_near_the_dct() {
    for (size, additions, most_leaked) in [(4, 10, 1e-12), (8, 28, 2e-3), (16, 90, 1e-4), (32, 240, 1e-4)] {
        let definition = definition("shiftadd", size);
        for counts in [definition.counts(), definition.inverse_counts()] {
            assert_eq!((counts.mults, counts.adds), (0, additions));
        }
        let cosines = &definition.scaled_matrix() * &dct(size).transposed();
        assert!((0..size).all(|k| cosines[k][k] > 0.97), "{size}");
        assert!((1..size).map(|k| cosines[k][0].powi(2)).sum::<f64>() < most_leaked, "{size}");
    }
}

#[test]
fn the_raw_round_trip_of_shiftadd_is_lossless_at_every_size() {
    let mut random = Rng::with_seed(1);
    for n in SIZES {
        let raw = open(&"shiftadd-round0".parse().unwrap(), n, 12, Cpu::best()).raw.unwrap();
        let block: Vec<i16> = (0..n * n).map(|_| random.i16(-4095..=4095)).collect();
        let (mut coefficients, mut restored) = (vec![0; n * n], vec![0; n * n]);
        raw.forward.on_slices(&block, n, &mut coefficients, n);
        raw.inverse.on_slices(&coefficients, n, &mut restored, n);
        assert!(block.iter().zip(restored).all(|(&sample, restored)| i32::from(sample) == restored), "{n}");
    }
}

/// One pass between two diagonal scalings. If each sum is off by a share e of its value, the result is off by at most
/// e times this times the length of the input.
pub fn amplification(graph: &Graph, before: &[f64], after: &[f64]) -> f64 {
    let sums: Vec<usize> = (0..graph.nodes().len()).filter(|&node| !graph.operands(node).is_empty()).collect();
    let weights = graph.weights();
    let values = Matrix::from_fn(sums.len(), before.len(), |sum, j| weights[sums[sum]][j] * before[j]);
    let reach = |(&sum, scale): (&usize, f64)| {
        let mut reach = vec![0.0; weights.len()];
        reach[sum] = 1.0 / scale;
        for node in sum + 1..weights.len() {
            reach[node] = graph.nodes()[node].terms().iter().map(|&(operand, factor)| reach[operand] * factor).sum();
        }
        graph.outputs().iter().zip(after).map(|(&node, scale)| reach[node] * scale).collect::<Vec<f64>>()
    };
    let reaches: Vec<Vec<f64>> = sums.iter().zip(values.row_scales()).map(reach).collect();
    let norm = |tall: Matrix| (&tall.transposed() * &tall).spectral_norm().sqrt();
    norm(Matrix::from_fn(sums.len(), after.len(), |sum, k| reaches[sum][k])) * norm(values.normalised())
}

#[test]
fn single_precision_keeps_the_accuracy_of_1_at_12_bits_and_twice_the_range() {
    for definition in [4, 16, 32].into_iter().flat_map(all_at) {
        let (n, inverse) = (definition.size(), definition.graph.lean_inverse().unwrap());
        let (ones, factors) = (vec![1.0; n], definition.scales_before(&inverse, 1.0));
        let before: Vec<f64> = (0..n).map(|k| factors[k][k].sqrt()).collect();
        // Two passes, and the roundings of a factor and of its product.
        let share = |amplification: f64, norm: f64| (2.0 * amplification * norm + 2.0 * norm * norm) / 2f64.powi(24);
        let (norm, longest) = (definition.scaled_matrix().spectral_norm(), 2.0 * 4095.0 * n as f64);
        let forward = share(amplification(&definition.graph, &ones, &definition.graph.matrix().row_scales()), norm);
        let backward = share(amplification(&inverse, &before, &ones), definition.inverse.spectral_norm());
        let errors = [forward * longest * definition.gain(12), backward * longest * norm * norm];
        assert!(peak(&errors) < 1.0, "{n}: {errors:?}");
        // No coefficient of 16 bits can then overflow the conversion to integers.
        assert!(32768.0 * peak(&definition.inverse.row_gains()).powi(2) / definition.gain(12) < 2f64.powi(30));
    }
}

#[test]
fn ten_fractional_bits_keep_the_accuracy_of_1_at_8_points_and_overflow_nothing() {
    for definition in all_at(8) {
        let (forward, inverse) = (&definition.graph, &definition.graph.lean_inverse().unwrap());
        let of_shifts = |graph: &Graph| {
            peak(&output_errors(&graph.rounding_down())) * (peak(&graph.matrix().row_gains()) + 1.0) / 1024.0
        };
        let of_inputs = 0.5 * peak(&inverse.matrix().row_gains()).powi(2) / 1024.0;
        // Single precision costs less than 0.05 more.
        assert!(of_shifts(forward) * peak(definition.scales_after(forward, definition.gain(8)).entries()) < 0.9);
        assert!(of_shifts(inverse) + of_inputs < 0.9);

        let undone = inverse.matrix().pseudo_inverse().unwrap();
        let weights = inverse.weights();
        let from_samples = &Matrix::from_fn(weights.len(), 8, |node, k| weights[node][k]) * &undone;
        let gain = forward.largest_gain().max(peak(&from_samples.row_gains()));
        assert!(4.0 * 4095.0 * 1024.0 * gain * gain < 2f64.powi(31), "{gain}");
        assert!(peak(definition.scales_before(inverse, 1024.0 / definition.gain(12)).entries()) < 65536.0);
    }
}
