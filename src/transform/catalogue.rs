//! The matrices of the built-in transforms. They are kept apart from the flow graphs, so that tests can compare the two.

use super::matrix::Matrix;
use std::f64::consts::PI;

/// Every built-in name. The paper's come first, in the order of its tables.
pub const NAMES: [&str; 19] = [
    "dct", "sdct", "bas2008", "bas2009", "bas2013", "rdct", "mrdct", "pairwise", "imrdct", "lodct", "oliveira", "avc",
    "lift10", "lift14", "lift18", "lift24", "lift28", "hevc", "null",
];

/// The matrix T of a built-in transform, if it has one of that size that does not come from doubling. The lifts have
/// only their graphs.
pub fn matrix(name: &str, size: usize) -> Option<Matrix> {
    const H: f64 = 0.5;
    let from_dct = |entry: fn(f64) -> f64| {
        let exact = dct(size);
        Matrix::from_fn(size, size, |i, j| entry(exact[i][j]) + 0.0)
    };
    #[rustfmt::skip]
    let matrix = match (name, size) {
        ("dct", _) => dct(size),
        ("hevc", _) => hevc(size),
        ("null", _) => Matrix::from_fn(size, size, |_, _| 0.0),
        ("sdct", 4 | 8) => from_dct(f64::signum),
        ("rdct", 8) => from_dct(|c| (2.0 * c).round()),
        ("bas2013", 4 | 8) => walsh(size),
        ("mrdct" | "rdct", 4) => mirrored(&[[1., 1.], [1., 0.], [1., -1.], [0., -1.]]),
        ("mrdct", 8) => mirrored(&[
            [1., 1., 1., 1.], [1., 0., 0., 0.], [1., 0., 0., -1.], [0., 0., -1., 0.],
            [1., -1., -1., 1.], [0., -1., 0., 0.], [0., -1., 1., 0.], [0., 0., 0., -1.],
        ]),
        ("bas2008", 8) => mirrored(&[
            [1., 1., 1., 1.], [1., 1., 0., 0.], [1., H, -H, -1.], [0., 0., -1., 0.],
            [1., -1., -1., 1.], [1., -1., 0., 0.], [H, -1., 1., -H], [0., 0., 0., -1.],
        ]),
        ("bas2009", 8) => mirrored(&[
            [1., 1., 1., 1.], [1., 1., 0., 0.], [1., 1., -1., -1.], [0., 0., -1., 0.],
            [1., -1., -1., 1.], [1., -1., 0., 0.], [1., -1., 1., -1.], [0., 0., 0., -1.],
        ]),
        ("imrdct", 8) => mirrored(&[
            [1., 1., 1., 1.], [0., 1., 0., 0.], [1., 0., 0., -1.], [1., 0., 0., 0.],
            [1., -1., -1., 1.], [0., 0., 0., 1.], [0., -1., 1., 0.], [0., 0., 1., 0.],
        ]),
        ("lodct", 8) => mirrored(&[
            [1., 1., 1., 1.], [1., 1., 1., 0.], [1., H, -H, -1.], [1., 0., -1., -1.],
            [1., -1., -1., 1.], [1., -1., 0., 1.], [H, -1., 1., -H], [0., -1., 1., -1.],
        ]),
        ("oliveira", 8) => mirrored(&[
            [1., 1., 1., 1.], [2., 2., 1., 0.], [2., 1., -1., -2.], [1., 0., -2., -2.],
            [1., -1., -1., 1.], [2., -2., 0., 1.], [1., -2., 2., -1.], [0., -1., 2., -2.],
        ]),
        ("avc", 8) => mirrored(&[
            [8., 8., 8., 8.], [12., 10., 6., 3.], [8., 4., -4., -8.], [10., -3., -12., -6.],
            [8., -8., -8., 8.], [6., -12., 3., 10.], [4., -8., 8., -4.], [3., -6., 10., -12.],
        ]),
        ("pairwise", 8) => {
            let rows: [[i8; 8]; 8] = [
                [1, 1, 1, 1, 1, 1, 1, 1], [1, 1, 0, 0, 0, 0, -1, -1],
                [1, 1, -1, -1, -1, -1, 1, 1], [0, 0, -1, -1, 1, 1, 0, 0],
                [1, -1, 0, 0, 0, 0, 0, 0], [0, 0, 1, -1, 0, 0, 0, 0],
                [0, 0, 0, 0, 1, -1, 0, 0], [0, 0, 0, 0, 0, 0, 1, -1],
            ];
            Matrix::from_fn(8, 8, |i, j| rows[i][j].into())
        }
        _ => return None,
    };
    Some(matrix)
}

/// The orthonormal DCT-II.
pub fn dct(size: usize) -> Matrix {
    let n = size as f64;
    Matrix::from_fn(size, size, |k, j| {
        (if k == 0 { 1.0 / n } else { 2.0 / n }).sqrt() * ((2 * j + 1) as f64 * k as f64 * PI / (2.0 * n)).cos()
    })
}

/// Completes left halves: even rows are symmetric, odd rows antisymmetric.
fn mirrored<const HALF: usize>(left: &[[f64; HALF]]) -> Matrix {
    Matrix::from_fn(2 * HALF, 2 * HALF, |i, j| match j < HALF {
        true => left[i][j],
        false if i % 2 == 0 => left[i][2 * HALF - 1 - j],
        false => 0.0 - left[i][2 * HALF - 1 - j],
    })
}

/// Hadamard's rows, sorted by their number of sign changes.
fn walsh(size: usize) -> Matrix {
    let entry = |i: usize, j: usize| if (i & j).count_ones().is_multiple_of(2) { 1.0 } else { -1.0 };
    let mut order: Vec<usize> = (0..size).collect();
    order.sort_by_key(|&i| (1..size).filter(|&j| entry(i, j) != entry(i, j - 1)).count());
    Matrix::from_fn(size, size, |i, j| entry(order[i], j))
}

/// H.265's integer transform. Entry m of the table stands for cos(m pi / 64), and 64 for the first row.
fn hevc(size: usize) -> Matrix {
    const COSINES: [u8; 33] = [
        64, 90, 90, 90, 89, 88, 87, 85, 83, 82, 80, 78, 75, 73, 70, 67, 64, 61, 57, 54, 50, 46, 43, 38, 36, 31, 25, 22,
        18, 13, 9, 4, 0,
    ];
    Matrix::from_fn(size, size, |k, j| {
        let angle = (2 * j + 1) * k * (32 / size) % 128;
        let angle = angle.min(128 - angle);
        if angle <= 32 { f64::from(COSINES[angle]) } else { -f64::from(COSINES[64 - angle]) }
    })
}
