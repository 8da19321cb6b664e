//! The fast algorithms, each written once. Counts, inverses, kernels and Verilog all derive from these.

use super::lane::{Lane, RealLane};
use std::array::from_fn;
use std::f64::consts::{FRAC_1_SQRT_2, PI};

fn mirrored_sums<L: Lane>(x: [L; 8]) -> [L; 4] {
    from_fn(|i| x[i] + x[7 - i])
}

fn mirrored_differences<L: Lane>(x: [L; 8]) -> [L; 4] {
    from_fn(|i| x[i] - x[7 - i])
}

fn neighbour_sums<L: Lane>(x: [L; 8]) -> [L; 4] {
    from_fn(|i| x[2 * i] + x[2 * i + 1])
}

fn neighbour_differences<L: Lane>(x: [L; 8]) -> [L; 4] {
    from_fn(|i| x[2 * i] - x[2 * i + 1])
}

fn interleave<L: Lane>(even: [L; 4], odd: [L; 4]) -> [L; 8] {
    from_fn(|i| if i % 2 == 0 { even[i / 2] } else { odd[i / 2] })
}

/// 6 additions.
pub fn rounded4<L: Lane>(x: [L; 4]) -> [L; 4] {
    let (outer, inner) = (x[0] + x[3], x[1] + x[2]);
    [outer + inner, x[0] - x[3], outer - inner, x[2] - x[1]]
}

/// 8 additions: Walsh-Hadamard in sequency order.
pub fn walsh4<L: Lane>(x: [L; 4]) -> [L; 4] {
    let (left, right, left_step, right_step) = (x[0] + x[1], x[2] + x[3], x[0] - x[1], x[2] - x[3]);
    [left + right, left - right, left_step - right_step, left_step + right_step]
}

/// 14 additions. What the first four outputs need of it is the paper's 10-addition graph.
pub fn mrdct<L: Lane>(x: [L; 8]) -> [L; 8] {
    interleave(rounded4(mirrored_sums(x)), [x[0] - x[7], x[5] - x[2], x[6] - x[1], x[4] - x[3]])
}

/// 14 additions: the MRDCT's rows in another order.
pub fn imrdct<L: Lane>(x: [L; 8]) -> [L; 8] {
    let d = mirrored_differences(x);
    interleave(rounded4(mirrored_sums(x)), [d[1], d[0], d[3], d[2]])
}

/// The odd rows that the rounded DCT and `lodct` share: 12 additions.
fn rounded_odd<L: Lane>(x: [L; 8]) -> [L; 4] {
    let d = mirrored_differences(x);
    [d[0] + d[1] + d[2], d[0] - d[2] - d[3], d[0] - d[1] + d[3], d[2] - d[1] - d[3]]
}

/// 22 additions.
pub fn rdct<L: Lane>(x: [L; 8]) -> [L; 8] {
    let odd = rounded_odd(x);
    interleave(rounded4(mirrored_sums(x)), odd)
}

/// 14 additions for the first four rows.
pub fn rdct_low<L: Lane>(x: [L; 8]) -> [L; 4] {
    let left = x[0] + x[1] + x[2];
    let right = x[5] + x[6] + x[7];
    let left_fall = x[0] - x[3];
    let right_rise = x[7] - x[4];
    [left + right + (x[3] + x[4]), left - right, left_fall + right_rise, left_fall - right_rise + (x[5] - x[2])]
}

/// 24 additions.
pub fn sdct<L: Lane>(x: [L; 8]) -> [L; 8] {
    let d = mirrored_differences(x);
    let (step, tail) = (d[0] - d[1], d[2] + d[3]);
    interleave(walsh4(mirrored_sums(x)), [d[0] + d[1] + tail, step - tail, step + tail, step + (d[2] - d[3])])
}

/// 14 additions for the first four rows: row 3 is twice x0 - x7, less row 1.
pub fn sdct_low<L: Lane>(x: [L; 8]) -> [L; 4] {
    let [mean, slope, bend, _] = walsh4(neighbour_sums(x));
    let ends = x[0] - x[7];
    [mean, slope, bend, ends - slope + ends]
}

/// The odd rows that the 2008 and 2009 transforms share: 6 additions.
fn bas_odd<L: Lane>(x: [L; 8]) -> [L; 4] {
    let d = mirrored_differences(x);
    [d[0] + d[1], x[5] - x[2], d[0] - d[1], x[4] - x[3]]
}

/// 8 additions and 2 shifts: H.264's 4-point transform, which is the even part of several 8-point ones.
fn avc4<L: Lane>(x: [L; 4]) -> [L; 4] {
    let (outer, inner, wide, narrow) = (x[0] + x[3], x[1] + x[2], x[0] - x[3], x[1] - x[2]);
    [outer + inner, wide.shift_left(1) + narrow, outer - inner, wide - narrow.shift_left(1)]
}

/// 18 additions and 2 shifts. Rows 2 and 6 are doubled, so that their halves lose no bit.
pub fn bas2008<L: Lane>(x: [L; 8]) -> [L; 8] {
    interleave(avc4(mirrored_sums(x)), bas_odd(x))
}

/// 24 additions and 2 shifts, with the same rows doubled.
pub fn lodct<L: Lane>(x: [L; 8]) -> [L; 8] {
    interleave(avc4(mirrored_sums(x)), rounded_odd(x))
}

/// 24 additions and 6 shifts.
pub fn oliveira<L: Lane>(x: [L; 8]) -> [L; 8] {
    let d = mirrored_differences(x);
    let twice = |value: L| value.shift_left(1);
    let odd =
        [twice(d[0] + d[1]) + d[2], d[0] - twice(d[2] + d[3]), twice(d[0] - d[1]) + d[3], twice(d[2] - d[3]) - d[1]];
    interleave(avc4(mirrored_sums(x)), odd)
}

/// 28 additions and 18 shifts, of which 4 only bring the even rows to the standard's scale.
pub fn avc<L: Lane>(x: [L; 8]) -> [L; 8] {
    let d = mirrored_differences(x);
    let (head, tail) = (d[0] - d[1].shift_left(1), d[2].shift_left(1) + d[3]);
    let a = tail.shift_left(1) + (d[0].shift_left(3) + d[1]);
    let b = head.shift_left(2) + tail;
    let c = head - tail.shift_left(2);
    let e = d[3].shift_left(3) - (d[2] + head.shift_left(1));
    let odd = [a.shift_left(1) - b, c.shift_left(1) + a, b.shift_left(1) + e, -e.shift_left(1) - c];
    let [y0, y2, y4, y6] = avc4(mirrored_sums(x));
    interleave([y0.shift_left(3), y2.shift_left(2), y4.shift_left(3), y6.shift_left(2)], odd)
}

/// 18 additions.
pub fn bas2009<L: Lane>(x: [L; 8]) -> [L; 8] {
    interleave(walsh4(mirrored_sums(x)), bas_odd(x))
}

/// 10 additions for the first four rows.
pub fn bas2009_low<L: Lane>(x: [L; 8]) -> [L; 4] {
    let [mean, slope, bend, _] = rounded4(neighbour_sums(x));
    [mean, slope, bend, x[5] - x[2]]
}

/// 24 additions, and 12 for the first four rows.
pub fn bas2013<L: Lane>(x: [L; 8]) -> [L; 8] {
    let (low, high) = (walsh4(neighbour_sums(x)), walsh4(neighbour_differences(x)));
    from_fn(|i| if i < 4 { low[i] } else { high[7 - i] })
}

/// 14 additions, and 10 for the first four rows.
pub fn pairwise<L: Lane>(x: [L; 8]) -> [L; 8] {
    let (low, high) = (rounded4(neighbour_sums(x)), neighbour_differences(x));
    from_fn(|i| if i < 4 { low[i] } else { high[i - 4] })
}

/// A plane rotation by `sixteenths` of pi, times `gain`: 4 multiplications and 2 additions.
fn rotate<L: RealLane>(a: L, b: L, sixteenths: f64, gain: f64) -> (L, L) {
    let (sin, cos) = (sixteenths * PI / 16.0).sin_cos();
    (a.times(gain * cos) + b.times(gain * sin), a.times(gain * sin) - b.times(gain * cos))
}

/// The 4-point part of Chen's algorithm: 6 multiplications and 8 additions.
pub fn chen4<L: RealLane>(x: [L; 4], gain: f64) -> [L; 4] {
    let (outer, inner) = (x[0] + x[3], x[1] + x[2]);
    let (low, high) = rotate(x[0] - x[3], x[1] - x[2], 2.0, gain);
    [(outer + inner).times(gain * FRAC_1_SQRT_2), low, (outer - inner).times(gain * FRAC_1_SQRT_2), high]
}

/// The orthonormal DCT-II after Chen, Smith and Fralick (1977): 16 multiplications and 26 additions.
pub fn chen<L: RealLane>(x: [L; 8]) -> [L; 8] {
    let d = mirrored_differences(x);
    let (sum, difference) = ((d[1] + d[2]).times(FRAC_1_SQRT_2), (d[1] - d[2]).times(FRAC_1_SQRT_2));
    let (y1, y7) = rotate(d[0] + sum, d[3] + difference, 1.0, 0.5);
    let (y5, y3) = rotate(d[0] - sum, d[3] - difference, 5.0, 0.5);
    interleave(chen4(mirrored_sums(x), 0.5), [y1, y3, y5, y7])
}
