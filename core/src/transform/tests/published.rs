//! The matrices of the built-in transforms, from their sources and not from our graphs.

use crate::transform::catalogue::dct;
use crate::transform::matrix::Matrix;

/// The matrix T as it was published, if there is one of that size.
pub fn matrix(name: &str, size: usize) -> Option<Matrix> {
    const H: f64 = 0.5;
    let from_dct = |entry: fn(f64) -> f64| {
        let exact = dct(size);
        Matrix::from_fn(size, size, |i, j| entry(exact[i][j]) + 0.0)
    };
    #[rustfmt::skip]
    let matrix = match (name, size) {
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
