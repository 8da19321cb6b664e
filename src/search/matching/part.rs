//! One of the matrix products that HEVC's butterflies leave: what a network for it loses, and the sum that helps it most.
//!
//! A wire is held as its weights on the true coefficients, which are those from which HEVC's own inverse restores the
//! samples exactly. Output k should hold coefficient k alone. Whatever else it holds stays in the picture as an error.

use super::network::{Network, Reader, Term, nearest_power};
use fastrand::Rng;
use mrdct_core::transform::matrix::Matrix;
use multiversion::multiversion;
use std::array::from_fn;

/// A new term is at least this share of the wire that it joins, and at most its inverse.
const FINEST: f32 = 1.0 / 128.0;
/// So many places are tried for each new sum.
const PLACES: usize = 6;
/// A sum of several is still finite.
const WORST_LOSS: f32 = 1e20;

type Line<const W: usize> = [f32; W];

pub struct Part {
    /// HEVC's rows, at unit length.
    pub rows: Matrix,
    /// What it costs for each output to hold all of each other coefficient.
    pub weights: Matrix,
    /// The same for noise in any output, of the variance of a rounding to whole samples.
    pub rounding_weights: Vec<f64>,
    pub max_depth: usize,
    pub is_dst: bool,
}

/// A network with its loss.
#[derive(Clone)]
pub struct Rated {
    pub network: Network,
    pub loss: f32,
    /// The mean over the outputs of their faults: each adder beyond the limit on depth, and holding more of the other
    /// coefficients than of its own.
    pub excess: f32,
}

/// A part in vectors of `W` lanes, which is at least its size.
struct Lanes<const W: usize> {
    inputs: Vec<Line<W>>,
    weights: Vec<Line<W>>,
    rounding_weights: Line<W>,
    max_depth: usize,
}

/// The same for any size.
pub struct Solver(AnyLanes);

enum AnyLanes {
    Four(Lanes<4>),
    Eight(Lanes<8>),
    Sixteen(Lanes<16>),
}

#[inline(always)]
fn each<const W: usize>(lane: impl Fn(usize) -> f32) -> Line<W> {
    let mut line = [0.0; W];
    for j in 0..W {
        line[j] = lane(j);
    }
    line
}

/// In an order that the compiler can vectorise.
#[inline(always)]
fn total<const W: usize>(line: Line<W>) -> f32 {
    let mut four = [0.0; 4];
    for group in line.as_chunks::<4>().0 {
        four = each(|j| four[j] + group[j]);
    }
    (four[0] + four[2]) + (four[1] + four[3])
}

/// Where a new term can join: a wire for all its readers, or for one alone.
#[derive(Clone, Copy)]
struct Place {
    wire: usize,
    reader: Option<Reader>,
}

/// How the loss changes with what is added to a wire: its slope, and the share of it that reaches each output.
#[derive(Clone, Copy)]
struct Influence<const W: usize> {
    slope: Line<W>,
    reach: Line<W>,
}

impl<const W: usize> Influence<W> {
    const NONE: Self = Influence { slope: [0.0; W], reach: [0.0; W] };

    #[inline(always)]
    fn plus(&self, other: &Self, factor: f32) -> Self {
        Influence {
            slope: each(|j| self.slope[j] + factor * other.slope[j]),
            reach: each(|k| self.reach[k] + factor * other.reach[k]),
        }
    }
}

impl<const W: usize> Lanes<W> {
    fn new(part: &Part) -> Lanes<W> {
        let size = part.rows.width();
        let padded = |matrix: Matrix| matrix.resized(size, W).rows().map(|row| from_fn(|j| row[j] as f32)).collect();
        let rounding_weights = from_fn(|k| part.rounding_weights.get(k).map_or(0.0, |&weight| weight as f32));
        Lanes {
            inputs: padded(part.rows.transposed()),
            weights: padded(part.weights.clone()),
            rounding_weights,
            max_depth: part.max_depth,
        }
    }

    #[inline(always)]
    fn values(&self, network: &Network) -> Vec<Line<W>> {
        let mut values = Vec::with_capacity(network.wires());
        values.extend(&self.inputs);
        for [a, b] in &network.sums {
            let (x, y): (&Line<W>, &Line<W>) = (&values[a.wire], &values[b.wire]);
            values.push(each(|j| a.factor * x[j] + b.factor * y[j]));
        }
        values
    }

    /// D scales each output so that its own coefficient comes out whole. An output of zero leaks nothing, but cannot be
    /// scaled so.
    #[inline(always)]
    fn output_loss(&self, output: usize, value: &Line<W>) -> f32 {
        let own = value[output] * value[output];
        if own > 0.0 { total::<W>(each(|j| self.weights[output][j] * value[j] * value[j])) / own } else { WORST_LOSS }
    }

    /// Of each wire, and of each output.
    #[inline(always)]
    fn influences(&self, network: &Network, values: &[Line<W>]) -> [Vec<Influence<W>>; 2] {
        let mut of_wires = vec![Influence::NONE; values.len()];
        let mut of_outputs = vec![Influence::NONE; network.size()];
        for (k, (term, influence)) in network.outputs.iter().zip(&mut of_outputs).enumerate() {
            let value = &values[term.wire];
            let scale = 1.0 / value[k];
            influence.slope = each(|j| self.weights[k][j] * value[j] * scale * scale);
            influence.slope[k] = -self.output_loss(k, value) * scale;
            influence.reach[k] = scale;
            of_wires[term.wire] = of_wires[term.wire].plus(influence, 1.0);
        }
        for (sum, terms) in network.sums.iter().enumerate().rev() {
            let later = of_wires[network.size() + sum];
            for term in terms {
                of_wires[term.wire] = of_wires[term.wire].plus(&later, term.factor);
            }
        }
        [of_wires, of_outputs]
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn rated<const W: usize>(lanes: &Lanes<W>, network: Network) -> Rated {
    let (values, depths) = (lanes.values(&network), network.depths());
    let (mut loss, mut excess) = (0.0, 0);
    for (k, term) in network.outputs.iter().enumerate() {
        loss += lanes.output_loss(k, &values[term.wire]);
        excess += depths[term.wire].saturating_sub(lanes.max_depth);
        // Under a tight budget, a weak coefficient would else get a copy of another output, and the matrix be singular.
        let value = &values[term.wire];
        excess += usize::from(2.0 * value[k] * value[k] <= total::<W>(each(|j| value[j] * value[j])));
    }
    Rated { loss: loss.min(WORST_LOSS), excess: excess as f32 / network.size() as f32, network }
}

/// What the shifts of a normalised network lose if they round down. A shift by s drops up to s bits, and has a bias.
fn rounding_loss<const W: usize>(lanes: &Lanes<W>, network: &Network) -> f32 {
    let [of_wires, _] = lanes.influences(network, &lanes.values(network));
    let (mut variance, mut bias) = ([0.0; W], [0.0; W]);
    for (terms, Influence { reach, .. }) in network.sums.iter().zip(&of_wires[network.size()..]) {
        for Term { factor, .. } in terms {
            variance = each(|k| variance[k] + reach[k] * reach[k] * (1.0 - factor * factor));
            bias = each(|k| bias[k] + reach[k] * (factor.signum() - factor) / 2.0);
        }
    }
    total::<W>(each(|k| lanes.rounding_weights[k] * (variance[k] + 12.0 * bias[k] * bias[k])))
}

/// Adds the term that lowers the loss most, at one of a few promising places. The loss is taken to be quadratic in it.
#[multiversion(targets("x86_64+avx2"))]
fn add_best_sum<const W: usize>(lanes: &Lanes<W>, network: &mut Network, random: &mut Rng) {
    let (size, values) = (network.size(), lanes.values(network));
    let (depths, heights) = (network.depths(), network.heights());
    let [of_wires, of_outputs] = lanes.influences(network, &values);
    let row_weights: Line<W> = each(|k| lanes.weights.get(k).map_or(0.0, |weights| total(*weights)));

    // The larger the slope of a wire, the more a term there can gain. The lot lets other places have their turn.
    let mut promising = [(0.0, 0); PLACES];
    for (wire, Influence { slope, reach }) in of_wires.iter().enumerate() {
        let spread = total::<W>(each(|k| reach[k] * reach[k] * row_weights[k]));
        let promise = random.f32().powi(3) * total::<W>(each(|j| slope[j] * slope[j])) / spread;
        if promise > promising[PLACES - 1].0 {
            promising[PLACES - 1] = (promise, wire);
            promising.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        }
    }

    let mut best: Option<(f32, Place, Term)> = None;
    let mut is_later = vec![false; values.len()];
    for (_, wire) in promising {
        let output = network.outputs.iter().position(|term| term.wire == wire);
        // A term can also join what only one reader gets. A chain that is as long as it may be still has room there.
        let (place, influence, height) = match (wire.checked_sub(size), random.u8(..4)) {
            (Some(sum), side @ 0..2) => {
                let (side, term) = (usize::from(side), network.sums[sum][usize::from(side)]);
                let place = Place { wire: term.wire, reader: Some(Reader::Sum(sum, side)) };
                (place, Influence::NONE.plus(&of_wires[wire], term.factor), heights[wire] + 1)
            }
            (_, 2) if output.is_some() => {
                (Place { wire, reader: output.map(Reader::Output) }, of_outputs[output.unwrap_or_default()], 0)
            }
            _ => (Place { wire, reader: None }, of_wires[wire], heights[wire]),
        };
        let Some(deepest) = lanes.max_depth.checked_sub(height + 1).filter(|&deepest| depths[place.wire] <= deepest)
        else {
            continue;
        };
        // No wire that the new sum leads to may be its term.
        is_later.fill(false);
        is_later[wire] = !matches!(place.reader, Some(Reader::Output(_)));
        for (later, [a, b]) in (size..).zip(&network.sums).skip(wire.saturating_sub(size)) {
            is_later[later] |= is_later[a.wire] | is_later[b.wire];
        }
        is_later[place.wire] = false;

        let mut curvature = [0.0; W];
        for (weights, reach) in lanes.weights.iter().zip(influence.reach) {
            curvature = each(|j| curvature[j] + reach * reach * weights[j]);
        }
        for (source, value) in values.iter().enumerate() {
            if is_later[source] || depths[source] > deepest {
                continue;
            }
            let slope = total::<W>(each(|j| influence.slope[j] * value[j]));
            let curve = total::<W>(each(|j| curvature[j] * value[j] * value[j]));
            let least_gain = best.map_or(0.0, |(gain, ..)| gain);
            if slope * slope <= least_gain * curve {
                continue;
            }
            let factor = nearest_power(-slope / curve);
            let gain = -factor * (2.0 * slope + factor * curve);
            let share = factor * factor * total::<W>(each(|j| value[j] * value[j]))
                / total::<W>(each(|j| values[place.wire][j] * values[place.wire][j]));
            // A wire plus a multiple of itself is worth a sum only if no shift does the same.
            let is_shift = source == place.wire && [1.0, -0.5, -1.0, -2.0].contains(&factor);
            if gain > least_gain && !is_shift && (FINEST * FINEST / 2.0..1.0 / FINEST).contains(&share) {
                best = Some((gain, place, Term { wire: source, factor }));
            }
        }
    }

    let Some((_, place, term)) = best else { return };
    let new = Term::of(network.wires());
    match place.reader {
        Some(reader) => network.term(reader).wire = new.wire,
        None => network.redirect(place.wire, new),
    }
    network.add(Term::of(place.wire), term);
    network.tidy();
}

/// Drops the term that is missed least, among a few that are drawn by lot. The loss is taken to be quadratic in it.
#[multiversion(targets("x86_64+avx2"))]
fn drop_weak_term<const W: usize>(lanes: &Lanes<W>, network: &mut Network, draws: usize, random: &mut Rng) {
    let values = lanes.values(network);
    let [of_wires, _] = lanes.influences(network, &values);
    let mut weakest: Option<(f32, usize, usize)> = None;
    for _ in 0..if network.sums.is_empty() { 0 } else { draws } {
        let (sum, side) = (random.usize(..network.sums.len()), random.usize(..2));
        let (term, Influence { slope, reach }) = (network.sums[sum][side], &of_wires[network.size() + sum]);
        let lost: Line<W> = each(|j| term.factor * values[term.wire][j]);
        let mut rise: Line<W> = each(|j| -2.0 * slope[j] * lost[j]);
        for (weights, reach) in lanes.weights.iter().zip(reach) {
            rise = each(|j| rise[j] + reach * reach * weights[j] * lost[j] * lost[j]);
        }
        if weakest.is_none_or(|(least, ..)| total(rise) < least) {
            weakest = Some((total(rise), sum, side));
        }
    }
    if let Some((_, sum, side)) = weakest {
        network.drop_term(sum, side);
    }
}

/// Calls a function of [`Lanes`] with the solver's own.
macro_rules! with_lanes {
    ($solver:expr, $function:ident($($argument:expr),*)) => {
        match &$solver.0 {
            AnyLanes::Four(lanes) => $function(lanes, $($argument),*),
            AnyLanes::Eight(lanes) => $function(lanes, $($argument),*),
            AnyLanes::Sixteen(lanes) => $function(lanes, $($argument),*),
        }
    };
}

impl Solver {
    pub fn new(part: &Part) -> Solver {
        Solver(match part.rows.width() {
            ..=4 => AnyLanes::Four(Lanes::new(part)),
            5..=8 => AnyLanes::Eight(Lanes::new(part)),
            _ => AnyLanes::Sixteen(Lanes::new(part)),
        })
    }

    /// It also normalises the network, whose scales would else drift out of the range of single precision.
    pub fn rated(&self, network: &Network) -> Rated {
        with_lanes!(self, rated(network.normalised()))
    }

    pub fn rounding_loss(&self, network: &Network) -> f32 {
        with_lanes!(self, rounding_loss(network))
    }

    /// It adds none if no term helps at the places that it tries.
    pub fn add_best_sum(&self, network: &mut Network, random: &mut Rng) {
        with_lanes!(self, add_best_sum(network, random))
    }

    pub fn drop_weak_term(&self, network: &mut Network, draws: usize, random: &mut Rng) {
        with_lanes!(self, drop_weak_term(network, draws, random))
    }
}
#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::classes::markov;
    use crate::search::matching::target::parts;

    #[test]
    fn an_output_that_cancels_itself_loses_more_than_one_that_only_leaks() {
        let solver = Solver::new(&parts(4, &[markov(4)], 4)[0]);
        let mut network = Network::empty(2);
        let leaking = solver.rated(&network).loss;
        network.outputs[1] = network.add(Term::of(0), Term::of(0).times(-1.0));
        assert!(solver.rated(&network).loss > leaking);
    }
}
