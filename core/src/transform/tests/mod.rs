//! The built-in graphs against their matrices, as those were published.

pub mod published;

use crate::spec::Spec;
use crate::transform::catalogue::{self, BUILT_INS, Form};
use crate::transform::graph::Counts;
use crate::transform::matrix::Matrix;
use crate::transform::{SIZES, definition, sharing};

fn assert_close(a: &Matrix, b: &Matrix, what: &str) {
    assert_eq!((a.height(), a.width()), (b.height(), b.width()), "{what}");
    assert!(a.entries().iter().zip(b.entries()).all(|(a, b)| (a - b).abs() < 1e-11), "{what}: {a:?} != {b:?}");
}

fn counts(name: &str, size: usize) -> (usize, usize, usize) {
    let Counts { mults, adds, shifts } = name.parse::<Spec>().unwrap().at(size).unwrap().graph.counts();
    (mults, adds, shifts)
}

/// As the manual lists them. All others start at 8 points.
const WITH_4_POINTS: [&str; 9] = ["hevc", "null", "dct", "mrdct", "rdct", "sdct", "bas2013", "shiftadd", "matched"];

/// The built-ins of some forms that must exist at this size.
pub fn names_at(size: usize, is_wanted: fn(Form) -> bool) -> impl Iterator<Item = &'static str> {
    catalogue::names_where(is_wanted).filter(move |name| size > 4 || WITH_4_POINTS.contains(name))
}

#[test]
fn only_the_listed_built_ins_have_4_points() {
    for name in catalogue::names_where(|_| true) {
        assert_eq!(format!("{name}@4").parse::<Spec>().is_ok(), WITH_4_POINTS.contains(&name), "{name}");
    }
}

#[test]
fn every_graph_and_its_transpose_compute_the_matrix() {
    for size in SIZES {
        for (name, keep) in names_at(size, |_| true).flat_map(|name| (1..=8).map(move |keep| (name, keep))) {
            let name = format!("{name}-k{keep}@{size}");
            let spec: Spec = name.parse().unwrap();
            let definition = spec.at(size).unwrap();
            assert_close(&definition.integer_graph().matrix(), &definition.matrix, &name);
            assert_close(&definition.integer_graph().transposed().matrix(), &definition.matrix.transposed(), &name);
            if !spec.is("null") {
                let identity = Matrix::identity(definition.keep());
                assert_close(&(&definition.matrix.normalised() * &definition.inverse), &identity, &name);
            }
        }
    }
}

#[test]
fn the_built_in_graphs_compute_the_published_matrices() {
    let mut checked = 0;
    for (built_in, size) in BUILT_INS.iter().flat_map(|built_in| [(built_in, 4), (built_in, 8)]) {
        let Some(mut published) = published::matrix(built_in.name, size) else { continue };
        for size in SIZES.into_iter().filter(|&larger| larger == size || (size == 8 && larger > 8)) {
            for keep in 1..=8 {
                let name = format!("{}-k{keep}@{size}", built_in.name);
                let ours = name.parse::<Spec>().unwrap().at(size).unwrap().graph.matrix();
                assert_eq!(
                    Some(&ours),
                    sharing::integer_rows(&published.resized(ours.height(), size)).as_ref(),
                    "{name}"
                );
            }
            published = published.doubled();
        }
        checked += 1;
    }
    assert_eq!(checked, 11 + 4);
}

#[test]
fn operation_counts() {
    let expected = [
        ("mrdct", (0, 14, 0), (0, 10, 0)),
        ("pairwise", (0, 14, 0), (0, 10, 0)),
        ("rdct", (0, 22, 0), (0, 14, 0)),
        ("sdct", (0, 24, 0), (0, 14, 0)),
        ("bas2008", (0, 18, 2), (0, 14, 1)),
        ("bas2009", (0, 18, 0), (0, 10, 0)),
        ("bas2013", (0, 24, 0), (0, 12, 0)),
        ("imrdct", (0, 14, 0), (0, 10, 0)),
        ("lodct", (0, 24, 2), (0, 18, 1)),
        ("oliveira", (0, 24, 6), (0, 18, 3)),
        ("avc", (0, 28, 18), (0, 22, 11)),
        ("dct", (16, 26, 0), (9, 22, 0)),
    ];
    for (name, full, pruned) in expected {
        assert_eq!((counts(name, 8), counts(&format!("{name}-k4"), 8)), (full, pruned), "{name}");
    }
    for name in catalogue::names_where(|form| matches!(form, Form::Lifting)).filter(|name| name.starts_with("lift")) {
        let definition = name.parse::<Spec>().unwrap().at(8).unwrap();
        for Counts { mults, adds, .. } in [definition.counts(), definition.inverse_counts()] {
            assert_eq!((mults, format!("lift{adds}")), (0, name.into()));
        }
    }
    assert_eq!([4, 16, 32].map(|size| counts("mrdct", size).1), [6, 44, 120]);
}

#[test]
fn the_search_finds_the_known_graphs_and_is_exact() {
    let mrdct = published::matrix("mrdct", 8).unwrap();
    let adds = |matrix: &Matrix| sharing::add_and_shift(matrix).unwrap().counts().adds;
    assert_eq!((adds(&mrdct), adds(&mrdct.resized(4, 8))), (14, 10));
    assert_eq!(adds(&published::matrix("bas2013", 8).unwrap()), 24);
    let mut random = fastrand::Rng::with_seed(1);
    for limit in [1, 2, 7, 255] {
        let entries: Vec<f64> = (0..64).map(|_| random.i32(-limit..=limit).into()).collect();
        let matrix = Matrix::from_fn(8, 8, |i, j| entries[8 * i + j]);
        assert_eq!(sharing::add_and_shift(&matrix).unwrap().matrix(), matrix);
    }
}

/// The error of the best linear inverse is uncorrelated with what was kept, which no other inverse's is.
#[test]
fn the_best_inverse_leaves_an_error_that_the_coefficients_cannot_predict() {
    for name in ["mrdct-k4-mmse", "sdct-k3-mmse", "sdct-mmse", "rdct-k1-mmse", "mrdct-k4-mmse@32"] {
        let spec: Spec = name.parse().unwrap();
        let definition = spec.at(spec.main_size()).unwrap();
        let (rows, covariance) = (definition.scaled_matrix(), definition::markov_covariance(definition.size()));
        let with_samples = &covariance * &rows.transposed();
        assert_close(&(&definition.inverse * &(&rows * &with_samples)), &with_samples, name);
        let columns = definition.inverse.transposed();
        assert_close(&columns.normalised(), &columns, name);
        let plain = name.replace("-mmse", "").parse::<Spec>().unwrap().at(spec.main_size()).unwrap();
        assert_eq!(definition.graph, plain.graph);
    }
}
