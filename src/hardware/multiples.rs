//! A matrix product as chips usually build it: each input gets its multiples from one another, and each row adds up its own.

use mrdct_core::transform::graph::{Graph, Signal};
use mrdct_core::transform::lane::Lane;
use mrdct_core::transform::matrix::Matrix;
use mrdct_core::transform::sharing::balanced_sum;
use std::collections::HashMap;

/// `(first << shift) + sign * second`, where both are odd multiples of one input.
#[derive(Clone, Copy)]
struct Recipe {
    first: i32,
    shift: u32,
    sign: i32,
    second: i32,
}

impl Recipe {
    fn value(self) -> i32 {
        (self.first << self.shift) + self.sign * self.second
    }

    /// All that one more addition can make.
    fn all(known: &[i32]) -> impl Iterator<Item = Recipe> {
        let operands = known.iter().flat_map(|&first| known.iter().map(move |&second| (first, second)));
        operands.flat_map(|(first, second)| {
            (1..=8).flat_map(move |shift| [1, -1].map(|sign| Recipe { first, shift, sign, second }))
        })
    }
}

/// Makes each of the odd multiples `wanted`. Where none is one addition away, it takes the step that brings most in reach.
fn recipes(mut wanted: Vec<i32>) -> Vec<Recipe> {
    let (mut known, mut recipes): (Vec<i32>, Vec<Recipe>) = (vec![1], Vec::new());
    loop {
        wanted.retain(|value| !known.contains(value));
        let is_wanted = |recipe: &Recipe| wanted.contains(&recipe.value().abs());
        let brought =
            |step: &Recipe| Recipe::all(&[&known[..], &[step.value().abs()]].concat()).filter(is_wanted).count();
        let next = Recipe::all(&known).find(is_wanted).or_else(|| Recipe::all(&known).max_by_key(brought));
        let Some(next) = next.filter(|_| !wanted.is_empty()) else { return recipes };
        known.push(next.value().abs());
        recipes.push(next);
    }
}

/// The entries are of at most 7 bits, and none is 0.
pub fn product(matrix: &Matrix) -> Graph {
    let odd_part = |entry: f64| (entry as i32).abs() >> (entry as i32).trailing_zeros();
    let recipes = recipes(matrix.entries().iter().copied().map(odd_part).collect());
    Graph::record(matrix.width(), |x| {
        let mut rows: Vec<Vec<Signal>> = vec![Vec::new(); matrix.height()];
        for (column, &input) in x.iter().enumerate() {
            let mut multiples: HashMap<i32, Signal> = HashMap::from([(1, input)]);
            for &recipe in &recipes {
                let (first, second) = (multiples[&recipe.first].shift_left(recipe.shift), multiples[&recipe.second]);
                let sum = if recipe.sign > 0 { first + second } else { first - second };
                multiples.insert(recipe.value().abs(), if recipe.value() > 0 { sum } else { -sum });
            }
            for (terms, entry) in rows.iter_mut().zip(matrix.rows().map(|row| row[column])) {
                let product = multiples[&odd_part(entry)].shift_left((entry as i32).trailing_zeros());
                terms.push(if entry < 0.0 { -product } else { product });
            }
        }
        rows.iter().filter_map(|terms| balanced_sum(terms)).collect()
    })
}
