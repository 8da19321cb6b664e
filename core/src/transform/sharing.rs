//! Finds a flow graph for a matrix that comes without one.

use super::graph::{Graph, Signal};
use super::lane::{Lane, RealLane};
use super::matrix::Matrix;

/// The largest integer entry that is still built from additions and shifts.
pub const MAX_ENTRY: f64 = 255.0;
/// The search takes time cubic in the number of terms. Beyond this a plain product is the better kernel anyway.
const MAX_TERMS: usize = 1100;

/// Scales each row by the least power of two that makes it small integers, if there is one.
pub fn integer_rows(matrix: &Matrix) -> Option<Matrix> {
    let fits =
        |row: &[f64], factor: f64| row.iter().all(|v| (v * factor).fract() == 0.0 && (v * factor).abs() <= MAX_ENTRY);
    let factor = |row: &[f64]| (0..=8).map(|bits| 1f64.shift_left(bits)).find(|&factor| fits(row, factor));
    let factors: Vec<f64> = matrix.rows().map(factor).collect::<Option<Vec<f64>>>()?;
    Some(Matrix::from_fn(matrix.height(), matrix.width(), |i, j| matrix[i][j] * factors[i]))
}

/// The product by definition: a multiplication for every entry that is not zero.
pub fn plain_product(matrix: &Matrix) -> Graph {
    Graph::record(matrix.width(), |x| {
        let dot = |row: &[f64]| x.iter().zip(row).fold(x[0].times(0.0), |sum, (x, &entry)| sum + x.times(entry));
        matrix.rows().map(dot).collect()
    })
}

/// Plus or minus a signal, shifted left.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Term {
    signal: usize,
    shift: u32,
    negative: bool,
}

impl Term {
    fn on<'a>(self, signals: &[Signal<'a>]) -> Signal<'a> {
        let shifted = signals[self.signal].shift_left(self.shift);
        if self.negative { -shifted } else { shifted }
    }
}

/// A sum of two terms without its common shift and sign, which is what rows can share.
type Pattern = (Term, Term);

fn pattern(a: Term, b: Term) -> Pattern {
    let common = a.shift.min(b.shift);
    let first = Term { shift: a.shift - common, negative: false, ..a };
    (first, Term { shift: b.shift - common, negative: a.negative != b.negative, ..b })
}

/// An add-and-shift graph for an integer matrix. It keeps sharing the commonest sum of two terms; as that is greedy,
/// it tries several orders among equals and returns the cheapest. The result is the same on every run.
pub fn add_and_shift(matrix: &Matrix) -> Option<Graph> {
    let rows: Vec<Vec<Term>> = matrix.rows().map(signed_digits).collect();
    let terms: usize = rows.iter().map(Vec::len).sum();
    let attempts = if terms <= 128 { 48 } else { 1 };
    let graphs = (0..attempts).map(|seed| share_greedily(matrix.width(), rows.clone(), seed));
    if terms > MAX_TERMS { None } else { graphs.min_by_key(Graph::counts) }
}

/// Each entry in canonical signed digits: the fewest powers of two that add up to it.
fn signed_digits(row: &[f64]) -> Vec<Term> {
    let mut terms = Vec::new();
    for (signal, &entry) in row.iter().enumerate() {
        let mut rest = entry as i32;
        let mut shift = 0;
        while rest != 0 {
            if rest & 1 == 1 {
                let digit = 2 - (rest & 3);
                terms.push(Term { signal, shift, negative: digit < 0 });
                rest -= digit;
            }
            (rest, shift) = (rest >> 1, shift + 1);
        }
    }
    terms
}

fn share_greedily(inputs: usize, mut rows: Vec<Vec<Term>>, seed: u64) -> Graph {
    let mut shared: Vec<Pattern> = Vec::new();
    let mut state: u64 = seed;
    while let Some(chosen) = commonest(&rows, &mut state) {
        for row in &mut rows {
            while let Some((i, j)) = find(row, chosen) {
                let (b, a) = (row.remove(j), row.remove(i));
                row.push(Term { signal: inputs + shared.len(), shift: a.shift.min(b.shift), negative: a.negative });
            }
            row.sort_unstable();
        }
        shared.push(chosen);
    }
    Graph::record(inputs, |x| {
        let mut signals: Vec<Signal> = x.to_vec();
        for (a, b) in &shared {
            signals.push(a.on(&signals) + b.on(&signals));
        }
        let sum = |row: &Vec<Term>| balanced_sum(&row.iter().map(|term| term.on(&signals)).collect::<Vec<Signal>>());
        rows.iter().map(|row| sum(row).unwrap_or(x[0].times(0.0))).collect()
    })
}

fn pairs(length: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..length).flat_map(|j| (0..j).map(move |i| (i, j)))
}

fn find(row: &[Term], wanted: Pattern) -> Option<(usize, usize)> {
    pairs(row.len()).find(|&(i, j)| pattern(row[i], row[j]) == wanted)
}

/// One of the patterns that occur most often, if any occurs twice. A state of 0 always takes the first.
fn commonest(rows: &[Vec<Term>], state: &mut u64) -> Option<Pattern> {
    let mut all: Vec<Pattern> =
        rows.iter().flat_map(|row| pairs(row.len()).map(|(i, j)| pattern(row[i], row[j]))).collect();
    all.sort_unstable();
    let most = all.chunk_by(Pattern::eq).map(<[Pattern]>::len).max().filter(|&most| most > 1)?;
    let best: Vec<Pattern> = all.chunk_by(Pattern::eq).filter(|run| run.len() == most).map(|run| run[0]).collect();
    *state = state.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    Some(best[(*state >> 33) as usize % best.len()])
}

/// A tree, not a chain, to keep the critical path short in hardware. `None` if there are no terms.
pub fn balanced_sum<'a>(terms: &[Signal<'a>]) -> Option<Signal<'a>> {
    match terms {
        [] | [_] => terms.first().copied(),
        _ => {
            let (left, right) = terms.split_at(terms.len() / 2);
            Some(balanced_sum(left)? + balanced_sum(right)?)
        }
    }
}
