//! Joins the butterflies and the networks of the parts into one graph, with as few changes of sign as can be found.

use super::network::{Network, Term};
use super::target;
use fastrand::Rng;
use mrdct_core::transform::catalogue::hevc;
use mrdct_core::transform::graph::{Graph, Signal};
use mrdct_core::transform::{DST, points, steps};

/// For each wire of the graph.
const SIGN_TRIALS: usize = 200;

fn joined(size: usize, parts: &[Network]) -> Network {
    let mut whole = Network::empty(points(size));
    let mut sums: Vec<Term> = whole.outputs.clone();
    let butterflies = |whole: &mut Network, x: &[Term]| -> (Vec<Term>, Vec<Term>) {
        let pairs = x.iter().zip(x.iter().rev()).take(x.len() / 2);
        pairs.map(|(&a, &b)| (whole.add(a, b), whole.add(a, b.times(-1.0)))).unzip()
    };
    for (part, (numbers, _)) in parts.iter().zip(target::layout(size)) {
        let mut wires = sums.clone();
        if size != DST {
            (sums, wires) = butterflies(&mut whole, &sums);
        }
        for terms in &part.sums {
            let [a, b] = terms.map(|term| wires[term.wire].times(term.factor));
            wires.push(whole.add(a, b));
        }
        for (number, output) in numbers.into_iter().zip(&part.outputs) {
            whole.outputs[number] = wires[output.wire];
        }
    }
    if size != DST {
        let (mean, middle) = butterflies(&mut whole, &sums);
        (whole.outputs[0], whole.outputs[size / 2]) = (mean[0], middle[0]);
    }
    whole.normalised()
}

/// With each wire times its sign.
fn recorded(network: &Network, signs: &[f32]) -> Graph {
    Graph::record(network.size(), |inputs| {
        let mut wires: Vec<Signal> = inputs.to_vec();
        for (terms, own) in network.sums.iter().zip(&signs[inputs.len()..]) {
            let [a, b] =
                terms.map(|term| steps::scaled(wires[term.wire], (own * term.factor * signs[term.wire]).into()));
            wires.push(a + b);
        }
        network
            .outputs
            .iter()
            .map(|term| steps::scaled(wires[term.wire], (term.factor * signs[term.wire]).into()))
            .collect()
    })
}

/// An adder gives a + b or a - b. A sum of two negative terms, or a negative output, would take a further one in hardware.
fn negations(network: &Network, signs: &[f32]) -> usize {
    let is_negative = |term: &Term, own: f32| own * term.factor * signs[term.wire] < 0.0;
    let sums = network.sums.iter().zip(&signs[network.size()..]);
    let of_sums = sums.filter(|(terms, own)| terms.iter().all(|term| is_negative(term, **own))).count();
    of_sums + network.outputs.iter().filter(|term| is_negative(term, 1.0)).count()
}

/// Its rows have the signs of HEVC's.
pub fn graph(size: usize, parts: &[Network]) -> Graph {
    let mut whole = joined(size, parts);
    let mut signs = vec![1.0; whole.wires()];
    let likeness = &recorded(&whole, &signs).matrix() * &hevc(size).transposed();
    for (k, output) in whole.outputs.iter_mut().enumerate() {
        output.factor *= likeness[k][k].signum() as f32;
    }
    let (mut random, mut least) = (Rng::with_seed(1), negations(&whole, &signs));
    for _ in 0..SIGN_TRIALS * whole.sums.len() {
        if least == 0 {
            break;
        }
        let wire = random.usize(whole.size()..whole.wires());
        signs[wire] = -signs[wire];
        match negations(&whole, &signs) {
            count if count <= least => least = count,
            _ => signs[wire] = -signs[wire],
        }
    }
    recorded(&whole, &signs)
}
