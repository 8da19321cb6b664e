//! The lifting graphs that `mrdct search` found. docs/lifts.md has the command. Every division is exact.
//! Their bits depend on the order of the operands too, so nothing here may ever change.

use super::graph::{Graph, Signal};
use super::lane::RealLane;
use super::written::Written;

pub const NAMES: [&str; 5] = ["lift10", "lift14", "lift18", "lift24", "lift28"];

pub fn graph(name: &str) -> Option<Written> {
    let flow: for<'a> fn(&[Signal<'a>]) -> [Signal<'a>; 8] = match name {
        "lift10" => lift10,
        "lift14" => lift14,
        "lift18" => lift18,
        "lift24" => lift24,
        "lift28" => lift28,
        _ => return None,
    };
    Written::new(&Graph::record(8, |x| flow(x).into()))
}

fn lift10<'a>(x: &[Signal<'a>]) -> [Signal<'a>; 8] {
    let s1 = x[4] - x[5].times(1.0 / 2.0);
    let s2 = x[7] - x[5];
    let s3 = x[5] + x[7];
    let s4 = s1 - x[3].times(1.0 / 2.0);
    let s5 = x[6] - s3.times(1.0 / 2.0);
    let s6 = x[1] + x[3];
    let s7 = x[3] - x[1];
    let s8 = x[2] - s6.times(1.0 / 2.0);
    let s9 = s6 + s8.times(1.0 / 2.0);
    let s10 = s3 + s5.times(1.0 / 2.0);
    [s10, s9, s2, x[0], s7, s5, s4, s8]
}

fn lift14<'a>(x: &[Signal<'a>]) -> [Signal<'a>; 8] {
    let s1 = x[4] - x[5].times(1.0 / 2.0);
    let s2 = x[0] - x[1].times(1.0 / 2.0);
    let s3 = s1 - x[3].times(1.0 / 2.0);
    let s4 = x[5] + s3.times(1.0 / 4.0);
    let s5 = x[1] + s2.times(1.0 / 4.0);
    let s6 = s4 - x[7];
    let s7 = x[7] + s4;
    let s8 = x[3] + s3.times(1.0 / 4.0);
    let s9 = s8 - s5;
    let s10 = s5 + s8;
    let s11 = x[2] - s10.times(1.0 / 2.0);
    let s12 = s10 + s11.times(1.0 / 2.0);
    let s13 = x[6] - s7.times(1.0 / 2.0);
    let s14 = s7 + s13.times(1.0 / 2.0);
    [s14, s12, s6, s9, s2, s13, s11, s3]
}

fn lift18<'a>(x: &[Signal<'a>]) -> [Signal<'a>; 8] {
    let s1 = x[4] - x[5].times(1.0 / 4.0);
    let s2 = s1 - x[0];
    let s3 = x[0] + s1;
    let s4 = x[5] + x[7];
    let s5 = x[7] - x[5];
    let s6 = s3 + x[2].times(1.0 / 2.0);
    let s7 = x[3] - x[1];
    let s8 = x[1] + x[3];
    let s9 = x[2] - s6.times(1.0 / 2.0);
    let s10 = s6 + s9.times(1.0 / 2.0);
    let s11 = x[6] - s4.times(1.0 / 2.0);
    let s12 = s7 - s2;
    let s13 = s10 - s8;
    let s14 = s8 + s10;
    let s15 = s4 + s11.times(1.0 / 2.0);
    let s16 = s15 - s14.times(1.0 / 2.0);
    let s17 = s2 + s12.times(1.0 / 2.0);
    let s18 = s14 + s16;
    [s18, s16, s17, s5, s9, s12, s11, s13]
}

fn lift24<'a>(x: &[Signal<'a>]) -> [Signal<'a>; 8] {
    let s1 = x[3] - x[6].times(1.0 / 16.0);
    let s2 = x[6] + x[4].times(1.0 / 8.0);
    let s3 = x[4] - x[5].times(1.0 / 4.0);
    let s4 = s3 - s2.times(1.0 / 8.0);
    let s5 = x[1] - s1;
    let s6 = s1 + x[1];
    let s7 = x[2] + s6.times(1.0 / 8.0);
    let s8 = s4 + x[0];
    let s9 = x[0] - s4;
    let s10 = x[7] + x[5];
    let s11 = x[5] - x[7];
    let s12 = s10 + s2.times(1.0 / 4.0);
    let s13 = s5 + s9;
    let s14 = s6 + s7.times(1.0 / 2.0);
    let s15 = s7 - s8;
    let s16 = s8 + s7;
    let s17 = s14 - s16;
    let s18 = s16 + s17.times(1.0 / 2.0);
    let s19 = s2 - s12.times(1.0 / 2.0);
    let s20 = s12 + s19.times(1.0 / 2.0);
    let s21 = s20 + s18;
    let s22 = s18 - s21.times(1.0 / 2.0);
    let s23 = s9 - s13.times(1.0 / 2.0);
    let s24 = s17 - s15.times(1.0 / 2.0);
    [s21, s22, s13, s11, s15, s23, s19, s24]
}

fn lift28<'a>(x: &[Signal<'a>]) -> [Signal<'a>; 8] {
    let s1 = x[0] + x[1].times(1.0 / 8.0);
    let s2 = x[7] - s1;
    let s3 = x[4] - x[3];
    let s4 = s1 + s2.times(1.0 / 2.0);
    let s5 = s2 - s3.times(1.0 / 4.0);
    let s6 = x[5] - x[2];
    let s7 = x[3] + s3.times(1.0 / 2.0);
    let s8 = x[6] - x[1];
    let s9 = x[1] + s8.times(1.0 / 2.0);
    let s10 = s4 - s7;
    let s11 = s7 + s4;
    let s12 = s3 + s5.times(1.0 / 2.0);
    let s13 = x[2] + s6.times(1.0 / 2.0);
    let s14 = s9 + s13;
    let s15 = s13 - s9;
    let s16 = s12 - s6.times(1.0 / 8.0);
    let s17 = s5 - s16.times(1.0 / 2.0);
    let s18 = s15 + s10.times(1.0 / 2.0);
    let s19 = s14 + s11;
    let s20 = s11 - s14;
    let s21 = s10 - s18.times(1.0 / 4.0);
    let s22 = s17 - s6;
    let s23 = s6 + s17;
    let s24 = s8 - s23.times(1.0 / 4.0);
    let s25 = s16 - s24;
    let s26 = s24 + s16;
    let s27 = s26 - s23;
    let s28 = s23 + s26;
    [s19, s28, s21, s22, s20, s25, s18, s27]
}
