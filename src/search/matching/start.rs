//! Where a search for a network starts: a fast algorithm with accurate factors, and so with too many sums.
//!
//! A rotation has several forms, and the whole algorithm has two. No one choice is best, so each is drawn by lot.

use super::network::{Network, Term, nearest_power};
use fastrand::Rng;
use mrdct_core::transform::matrix::Matrix;
use std::f64::consts::{FRAC_PI_4, PI};

/// A factor is a sum of powers of two, down to this share of the largest term of its sum.
const FINEST: f64 = 1.0 / 100.0;

/// It stands for a wire times any real factor, which costs nothing until the value meets another.
#[derive(Clone, Copy)]
struct Value {
    wire: usize,
    factor: f64,
}

impl Value {
    fn times(self, factor: f64) -> Value {
        Value { factor: self.factor * factor, ..self }
    }
}

struct Builder<'a> {
    network: Network,
    random: &'a mut Rng,
    /// How many of each 8 rotations are lifting steps.
    lifting: u8,
}

impl Builder<'_> {
    /// The same terms give the same wire, so the two halves of a butterfly share their product.
    fn shared_sum(&mut self, a: Term, b: Term) -> Term {
        let terms = [a, b].map(|term| term.times(1.0 / a.factor));
        let known = self.network.sums.iter().position(|known| *known == terms);
        let sum = known.map(|sum| Term::of(self.network.size() + sum));
        sum.unwrap_or_else(|| self.network.add(terms[0], terms[1])).times(a.factor)
    }

    /// `kept + other`, with the factor of `kept`.
    fn sum(&mut self, kept: Value, other: Value) -> Value {
        let mut rest = other.factor / kept.factor;
        let finest = FINEST * rest.abs().max(1.0);
        let mut product: Option<Term> = None;
        while rest.abs() > finest {
            let term = Term { wire: other.wire, factor: nearest_power(rest as f32) };
            rest -= f64::from(term.factor);
            product = Some(product.map_or(term, |product| self.shared_sum(product, term)));
        }
        let wire = product.map_or(kept.wire, |product| self.shared_sum(Term::of(kept.wire), product).wire);
        Value { wire, ..kept }
    }

    /// To a cos + b sin and b cos - a sin.
    fn rotated(&mut self, a: Value, b: Value, angle: f64) -> [Value; 2] {
        if self.random.bool() {
            let [b, a] = self.rotated_in_order(b, a, -angle);
            return [a, b];
        }
        self.rotated_in_order(a, b, angle)
    }

    fn rotated_in_order(&mut self, a: Value, b: Value, angle: f64) -> [Value; 2] {
        let (sin, cos) = angle.sin_cos();
        if angle.abs() == FRAC_PI_4 {
            return [self.sum(a.times(cos), b.times(sin)), self.sum(a.times(-sin), b.times(cos))];
        }
        if self.random.u8(..8) >= self.lifting {
            return [self.sum(a.times(cos), b.times(sin)), self.sum(b.times(cos), a.times(-sin))];
        }
        if self.random.bool() {
            let first = self.sum(a.times(cos), b.times(sin));
            return [first, self.sum(b.times(1.0 / cos), first.times(-sin / cos))];
        }
        let half = (angle / 2.0).tan();
        let between = self.sum(a, b.times(half));
        let second = self.sum(b, between.times(-sin));
        [self.sum(between, second.times(half)), second]
    }

    /// The sum and the difference, over the root of 2.
    fn butterfly(&mut self, a: Value, b: Value) -> [Value; 2] {
        let [sum, negated] = self.rotated(a, b, FRAC_PI_4);
        [sum, negated.times(-1.0)]
    }

    fn dct2(&mut self, x: &[Value]) -> Vec<Value> {
        if x.len() == 1 {
            return x.to_vec();
        }
        let (sums, differences): (Vec<Value>, Vec<Value>) =
            (0..x.len() / 2).map(|i| self.butterfly(x[i], x[x.len() - 1 - i]).into()).unzip();
        let even = self.dct2(&sums);
        even.into_iter().zip(self.dct4(&differences)).flat_map(|(even, odd)| [even, odd]).collect()
    }

    /// The transpose of [`Builder::dct2`].
    fn dct3(&mut self, y: &[Value]) -> Vec<Value> {
        if y.len() == 1 {
            return y.to_vec();
        }
        let [even, odd] = [0, 1].map(|first| y.iter().copied().skip(first).step_by(2).collect::<Vec<Value>>());
        let (sums, differences) = (self.dct3(&even), self.dct4(&odd));
        let (left, right): (Vec<Value>, Vec<Value>) =
            sums.into_iter().zip(differences).map(|(sum, difference)| self.butterfly(sum, difference).into()).unzip();
        left.into_iter().chain(right.into_iter().rev()).collect()
    }

    /// It is its own transpose, so its rotations can come first or last.
    fn dct4(&mut self, x: &[Value]) -> Vec<Value> {
        match x.len() {
            1 => x.to_vec(),
            _ if self.random.bool() => self.dct4_with_rotations_first(x),
            _ => self.dct4_with_rotations_last(x),
        }
    }

    fn dct4_with_rotations_first(&mut self, x: &[Value]) -> Vec<Value> {
        let (size, half) = (x.len(), x.len() / 2);
        let turned = |n: usize| {
            let [first, second] = self.rotated(x[n], x[size - 1 - n], angle(n, size));
            (first, second.times(alternating(n)))
        };
        let (first, second): (Vec<Value>, Vec<Value>) = (0..half).map(turned).unzip();
        let (a, b) = (self.dct2(&first), self.dct2(&second));
        let mut outputs = vec![a[0]];
        for k in 1..half {
            let [sum, difference] = self.butterfly(a[k], b[half - k]);
            outputs.extend([difference, sum]);
        }
        outputs.push(b[0].times(-1.0));
        outputs
    }

    fn dct4_with_rotations_last(&mut self, x: &[Value]) -> Vec<Value> {
        let (size, half) = (x.len(), x.len() / 2);
        let (mut a, mut b) = (vec![x[0]; half], vec![x[size - 1].times(-1.0); half]);
        for k in 1..half {
            [a[k], b[half - k]] = self.butterfly(x[2 * k], x[2 * k - 1]);
        }
        let (first, second) = (self.dct3(&a), self.dct3(&b));
        let mut outputs = x.to_vec();
        for n in 0..half {
            [outputs[n], outputs[size - 1 - n]] =
                self.rotated(first[n], second[n].times(alternating(n)), -angle(n, size));
        }
        outputs
    }

    /// Each row on its own.
    fn product(&mut self, matrix: &Matrix, x: &[Value]) -> Vec<Value> {
        let mut row = |entries: &[f64]| {
            let mut terms: Vec<Value> = entries.iter().zip(x).map(|(&entry, x)| x.times(entry)).collect();
            terms.retain(|term| term.factor.abs() > FINEST);
            self.random.shuffle(&mut terms);
            terms.into_iter().reduce(|sum, term| self.sum(sum, term))
        };
        matrix.rows().filter_map(&mut row).collect()
    }
}

fn angle(n: usize, size: usize) -> f64 {
    PI * (2 * n + 1) as f64 / (4 * size) as f64
}

fn alternating(n: usize) -> f64 {
    if n.is_multiple_of(2) { 1.0 } else { -1.0 }
}

/// A network that is near the orthonormal `matrix`, which is a DCT-IV unless it `is_dst`.
pub fn drawn(matrix: &Matrix, is_dst: bool, random: &mut Rng) -> Network {
    let size = matrix.width();
    let inputs: Vec<Value> = (0..size).map(|wire| Value { wire, factor: 1.0 }).collect();
    let is_product = is_dst || (size <= 4 && random.u8(..4) == 0);
    let mut builder = Builder { network: Network::empty(size), lifting: random.u8(..=8), random };
    let outputs = if is_product { builder.product(matrix, &inputs) } else { builder.dct4(&inputs) };
    let outputs = outputs.iter().map(|output| Term { wire: output.wire, factor: output.factor.signum() as f32 });
    let mut network = Network { outputs: outputs.collect(), ..builder.network };
    network.tidy();
    network
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_computes_the_dct_iv() {
        let mut random = Rng::with_seed(1);
        for size in [2, 4, 8, 16].repeat(8) {
            let exact =
                Matrix::from_fn(size, size, |k, n| (PI * ((2 * k + 1) * (2 * n + 1)) as f64 / (4 * size) as f64).cos());
            let network = drawn(&exact.normalised(), false, &mut random);
            let mut wires: Vec<Vec<f64>> = Matrix::identity(size).rows().map(<[f64]>::to_vec).collect();
            for terms in &network.sums {
                let entry = |j: usize| terms.iter().map(|term| f64::from(term.factor) * wires[term.wire][j]).sum();
                wires.push((0..size).map(entry).collect());
            }
            let rows = Matrix::from_fn(size, size, |k, j| {
                f64::from(network.outputs[k].factor) * wires[network.outputs[k].wire][j]
            });
            let cosines = &rows.normalised() * &exact.normalised().transposed();
            assert!((0..size).all(|k| cosines[k][k] > 0.999), "{size}: {cosines:?}");
        }
    }
}
