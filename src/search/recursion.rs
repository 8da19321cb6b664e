//! The DCT's textbook recursion as lifting steps, which is where a search at 16 or 32 points starts.
//!
//! The even outputs of a DCT-II are a DCT-II of the mirrored sums, and the odd ones a DCT-IV of the differences.
//! A DCT-IV is a round of rotations, two DCT-IIs of half its size, and a round of butterflies.

use super::steps::{Kind, Step};
use std::f64::consts::{FRAC_PI_4, PI};

/// A factor is a sum of powers of two, down to this one.
const LEAST_EXPONENT: f64 = -7.0;

/// It holds `scale` times a value of the orthonormal transform.
#[derive(Clone, Copy)]
struct Register {
    place: u8,
    scale: f64,
}

impl Register {
    fn times(self, factor: f64) -> Register {
        Register { scale: self.scale * factor, ..self }
    }
}

/// Which result of a rotation in two steps is the longer one. The other is shorter by as much.
#[derive(Clone, Copy, PartialEq)]
enum Longer {
    First,
    Second,
}

struct Recorder(Vec<Step>);

impl Recorder {
    /// `to += factor * from`, for the orthonormal values.
    fn lift(&mut self, to: Register, from: Register, factor: f64) {
        let mut rest = factor * to.scale / from.scale;
        loop {
            let exponent = (rest.abs() * 4.0 / 3.0).log2().floor();
            if exponent < LEAST_EXPONENT {
                return;
            }
            let is_negative = rest < 0.0;
            self.0.push(Step {
                kind: Kind::Lift,
                to: to.place,
                from: from.place,
                exponent: exponent as i8,
                is_negative,
            });
            rest -= exponent.exp2().copysign(rest);
        }
    }

    /// To a cos + b sin and b cos - a sin, in three steps that change no scale.
    fn rotate(&mut self, a: Register, b: Register, angle: f64) {
        self.lift(a, b, (angle / 2.0).tan());
        self.lift(b, a, -angle.sin());
        self.lift(a, b, (angle / 2.0).tan());
    }

    /// The same in two steps.
    fn rotate_and_scale(&mut self, a: Register, b: Register, angle: f64, longer: Longer) -> [Register; 2] {
        if longer == Longer::Second {
            let [b, a] = self.rotate_and_scale(b, a, -angle, Longer::First);
            return [a, b];
        }
        self.lift(a, b, angle.tan());
        let a = a.times(1.0 / angle.cos());
        self.lift(b, a, -angle.sin());
        [a, b.times(angle.cos())]
    }

    /// The sum and the difference. The shorter register grows, so all keep about the same length, and rounding costs
    /// each alike. Among equals, neighbours take turns: the next round then joins a short one with a long one.
    fn butterfly(&mut self, a: Register, b: Register, index: usize) -> [Register; 2] {
        let ratio = (a.scale / b.scale).abs().log2().round();
        let grows_first = if ratio == 0.0 { index.is_multiple_of(2) } else { ratio < 0.0 };
        let [sum, negated] =
            self.rotate_and_scale(a, b, FRAC_PI_4, if grows_first { Longer::First } else { Longer::Second });
        [sum, negated.times(-1.0)]
    }

    /// `longer` is for its last rotation, whose two results come at frequencies N/4 and 3N/4.
    fn dct2(&mut self, x: &[Register], longer: Longer) -> Vec<Register> {
        if x.len() == 1 {
            return x.to_vec();
        }
        let (sums, differences): (Vec<Register>, Vec<Register>) =
            (0..x.len() / 2).map(|i| self.butterfly(x[i], x[x.len() - 1 - i], i).into()).unzip();
        let even = self.dct2(&sums, longer);
        even.into_iter().zip(self.dct4(&differences, longer)).flat_map(|(even, odd)| [even, odd]).collect()
    }

    fn dct4(&mut self, d: &[Register], longer: Longer) -> Vec<Register> {
        let (size, half) = (d.len(), d.len() / 2);
        let angle = |n: usize| PI * (2 * n + 1) as f64 / (4 * size) as f64;
        match *d {
            [_] => return d.to_vec(),
            [a, b] => {
                let [first, negated] = self.rotate_and_scale(a, b, angle(0), longer);
                return vec![first, negated.times(-1.0)];
            }
            _ => (0..half).for_each(|n| self.rotate(d[n], d[size - 1 - n], angle(n))),
        }
        let alternating: Vec<Register> = (0..half).map(|n| d[size - 1 - n].times((-1f64).powi(n as i32))).collect();
        // A butterfly needs two lengths whose ratio is a power of two, and it joins frequency k with half - k.
        let (a, b) = (self.dct2(&d[..half], Longer::First), self.dct2(&alternating, Longer::Second));
        let mut outputs = vec![a[0]];
        for k in 1..half {
            let [sum, difference] = self.butterfly(a[k], b[half - k], k);
            outputs.extend([difference, sum]);
        }
        outputs.push(b[0].times(-1.0));
        outputs
    }
}

/// Far more steps than any budget needs, and the register in which each coefficient ends.
pub fn steps(size: usize) -> (Vec<Step>, Vec<usize>) {
    let samples: Vec<Register> = (0..size as u8).map(|place| Register { place, scale: 1.0 }).collect();
    let mut recorder = Recorder(Vec::new());
    let coefficients = recorder.dct2(&samples, Longer::First);
    (recorder.0, coefficients.iter().map(|register| register.place.into()).collect())
}

#[cfg(test)]
mod tests {
    use mrdct_core::transform::catalogue::dct;

    #[test]
    fn the_steps_compute_the_dct_and_keep_every_length_near_1() {
        for size in [16, 32] {
            let (steps, order) = super::steps(size);
            for (frequency, row) in dct(size).rows().enumerate() {
                let mut values = row.to_vec();
                for step in &steps {
                    values[usize::from(step.to)] += f64::from(step.factor()) * values[usize::from(step.from)];
                }
                let (own, all) = (values[order[frequency]].powi(2), values.iter().map(|v| v * v).sum::<f64>());
                assert!(own > 0.999 * all && (0.45..2.2).contains(&own.sqrt()), "{size}, {frequency}: {own} of {all}");
            }
        }
    }
}
