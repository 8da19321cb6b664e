//! A small matrix product as a network of sums, in which any wire may feed any later sum. It need not be invertible.

/// A wire times plus or minus a power of two.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Term {
    pub wire: usize,
    pub factor: f32,
}

impl Term {
    pub fn of(wire: usize) -> Term {
        Term { wire, factor: 1.0 }
    }

    pub fn times(self, factor: f32) -> Term {
        Term { factor: self.factor * factor, ..self }
    }
}

/// A place that reads a wire.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Reader {
    /// One of the two terms of the sum with this number.
    Sum(usize, usize),
    Output(usize),
}

/// Its first wires are the inputs, of which it has as many as outputs. Each sum is one further wire.
#[derive(Debug, Clone, Default)]
pub struct Network {
    /// After [`Network::tidy`], each reads only earlier wires, and each leads to an output.
    pub sums: Vec<[Term; 2]>,
    pub outputs: Vec<Term>,
}

impl Network {
    /// With its inputs as its outputs.
    pub fn empty(size: usize) -> Network {
        Network { sums: Vec::new(), outputs: (0..size).map(Term::of).collect() }
    }

    pub fn size(&self) -> usize {
        self.outputs.len()
    }

    pub fn wires(&self) -> usize {
        self.size() + self.sums.len()
    }

    pub fn add(&mut self, a: Term, b: Term) -> Term {
        self.sums.push([a, b]);
        Term::of(self.wires() - 1)
    }

    pub fn term(&mut self, reader: Reader) -> &mut Term {
        match reader {
            Reader::Sum(sum, side) => &mut self.sums[sum][side],
            Reader::Output(output) => &mut self.outputs[output],
        }
    }

    /// Whoever reads `wire` reads `other` in its place.
    pub fn redirect(&mut self, wire: usize, other: Term) {
        for term in self.sums.as_flattened_mut().iter_mut().chain(&mut self.outputs).filter(|term| term.wire == wire) {
            *term = other.times(term.factor);
        }
    }

    /// Leaves only one of the terms of a sum.
    pub fn drop_term(&mut self, sum: usize, dropped_side: usize) {
        self.redirect(self.size() + sum, self.sums[sum][1 - dropped_side]);
        self.tidy();
    }

    /// (a + b) + c becomes (a + c) + b. That changes the depths, and which partial sums other steps can use.
    /// Nothing happens unless the term at `side` is a sum that has no other reader.
    pub fn regroup(&mut self, sum: usize, side: usize, moved_side: usize) {
        let (inner, outer) = (self.sums[sum][side], self.sums[sum][1 - side]);
        let readers =
            self.sums.as_flattened().iter().chain(&self.outputs).filter(|term| term.wire == inner.wire).count();
        let Some(inner_sum) = inner.wire.checked_sub(self.size()).filter(|_| readers == 1) else { return };
        self.sums[sum][1 - side] = self.sums[inner_sum][moved_side].times(inner.factor);
        self.sums[inner_sum][moved_side] = outer.times(1.0 / inner.factor);
        self.tidy();
    }

    /// Puts the sums in order, and drops those that no output needs.
    pub fn tidy(&mut self) {
        let size = self.size();
        let mut new_wires: Vec<Option<usize>> = (0..self.wires()).map(|wire| (wire < size).then_some(wire)).collect();
        let mut sums = Vec::with_capacity(self.sums.len() + 2);
        for output in 0..size {
            self.outputs[output] = self.renumbered(self.outputs[output], &mut new_wires, &mut sums);
        }
        self.sums = sums;
    }

    fn renumbered(&self, term: Term, new_wires: &mut [Option<usize>], sums: &mut Vec<[Term; 2]>) -> Term {
        let wire = new_wires[term.wire].unwrap_or_else(|| {
            let [a, b] = self.sums[term.wire - self.size()];
            let terms = [self.renumbered(a, new_wires, sums), self.renumbered(b, new_wires, sums)];
            sums.push(terms);
            self.size() + sums.len() - 1
        });
        new_wires[term.wire] = Some(wire);
        Term { wire, ..term }
    }

    /// For each wire, the longest chain of sums that ends in it.
    pub fn depths(&self) -> Vec<usize> {
        let mut depths = vec![0; self.wires()];
        for (wire, [a, b]) in (self.size()..).zip(&self.sums) {
            depths[wire] = 1 + depths[a.wire].max(depths[b.wire]);
        }
        depths
    }

    /// For each wire, the longest chain of sums that follows it.
    pub fn heights(&self) -> Vec<usize> {
        let mut heights = vec![0; self.wires()];
        for (sum, terms) in self.sums.iter().enumerate().rev() {
            for term in terms {
                heights[term.wire] = heights[term.wire].max(heights[self.size() + sum] + 1);
            }
        }
        heights
    }

    /// The same up to the scale of each output, with a factor of plus or minus 1 in every sum and none above that.
    /// So no word is ever shifted left.
    pub fn normalised(&self) -> Network {
        let mut scales = vec![1f32; self.size()];
        let mut sums = Vec::with_capacity(self.sums.len());
        for terms in &self.sums {
            let terms = terms.map(|term| term.times(scales[term.wire]));
            let scale = terms[0].factor.abs().max(terms[1].factor.abs());
            sums.push(terms.map(|term| term.times(1.0 / scale)));
            scales.push(scale);
        }
        let outputs = self.outputs.iter().map(|term| Term { factor: term.factor.signum(), ..*term });
        Network { sums, outputs: outputs.collect() }
    }
}

/// The power of two that is nearest to `value`, with its sign. For a NaN it means nothing.
#[inline(always)]
pub fn nearest_power(value: f32) -> f32 {
    const HALF_OF_THE_MANTISSA: u32 = 1 << 22;
    const SIGN_AND_EXPONENT: u32 = 0xff80_0000;
    f32::from_bits(value.to_bits().wrapping_add(HALF_OF_THE_MANTISSA) & SIGN_AND_EXPONENT)
}
