//! The lifting graphs that `mrdct search` found. docs/findings/lifts.md has the command. Every division is exact.
//! Their bits depend on the order of the operands too, so nothing here may ever change.

use super::lane::RealLane;

pub fn lift10<L: RealLane>(x: [L; 8]) -> [L; 8] {
    let s1 = x[4] - x[5].halved(1);
    let s2 = x[7] - x[5];
    let s3 = x[5] + x[7];
    let s4 = s1 - x[3].halved(1);
    let s5 = x[6] - s3.halved(1);
    let s6 = x[1] + x[3];
    let s7 = x[3] - x[1];
    let s8 = x[2] - s6.halved(1);
    let s9 = s6 + s8.halved(1);
    let s10 = s3 + s5.halved(1);
    [s10, s9, s2, x[0], s7, s5, s4, s8]
}

pub fn lift14<L: RealLane>(x: [L; 8]) -> [L; 8] {
    let s1 = x[4] - x[5].halved(1);
    let s2 = x[0] - x[1].halved(1);
    let s3 = s1 - x[3].halved(1);
    let s4 = x[5] + s3.halved(2);
    let s5 = x[1] + s2.halved(2);
    let s6 = s4 - x[7];
    let s7 = x[7] + s4;
    let s8 = x[3] + s3.halved(2);
    let s9 = s8 - s5;
    let s10 = s5 + s8;
    let s11 = x[2] - s10.halved(1);
    let s12 = s10 + s11.halved(1);
    let s13 = x[6] - s7.halved(1);
    let s14 = s7 + s13.halved(1);
    [s14, s12, s6, s9, s2, s13, s11, s3]
}

pub fn lift18<L: RealLane>(x: [L; 8]) -> [L; 8] {
    let s1 = x[4] - x[5].halved(2);
    let s2 = s1 - x[0];
    let s3 = x[0] + s1;
    let s4 = x[5] + x[7];
    let s5 = x[7] - x[5];
    let s6 = s3 + x[2].halved(1);
    let s7 = x[3] - x[1];
    let s8 = x[1] + x[3];
    let s9 = x[2] - s6.halved(1);
    let s10 = s6 + s9.halved(1);
    let s11 = x[6] - s4.halved(1);
    let s12 = s7 - s2;
    let s13 = s10 - s8;
    let s14 = s8 + s10;
    let s15 = s4 + s11.halved(1);
    let s16 = s15 - s14.halved(1);
    let s17 = s2 + s12.halved(1);
    let s18 = s14 + s16;
    [s18, s16, s17, s5, s9, s12, s11, s13]
}

pub fn lift24<L: RealLane>(x: [L; 8]) -> [L; 8] {
    let s1 = x[3] - x[6].halved(4);
    let s2 = x[6] + x[4].halved(3);
    let s3 = x[4] - x[5].halved(2);
    let s4 = s3 - s2.halved(3);
    let s5 = x[1] - s1;
    let s6 = s1 + x[1];
    let s7 = x[2] + s6.halved(3);
    let s8 = s4 + x[0];
    let s9 = x[0] - s4;
    let s10 = x[7] + x[5];
    let s11 = x[5] - x[7];
    let s12 = s10 + s2.halved(2);
    let s13 = s5 + s9;
    let s14 = s6 + s7.halved(1);
    let s15 = s7 - s8;
    let s16 = s8 + s7;
    let s17 = s14 - s16;
    let s18 = s16 + s17.halved(1);
    let s19 = s2 - s12.halved(1);
    let s20 = s12 + s19.halved(1);
    let s21 = s20 + s18;
    let s22 = s18 - s21.halved(1);
    let s23 = s9 - s13.halved(1);
    let s24 = s17 - s15.halved(1);
    [s21, s22, s13, s11, s15, s23, s19, s24]
}

pub fn lift28<L: RealLane>(x: [L; 8]) -> [L; 8] {
    let s1 = x[0] + x[1].halved(3);
    let s2 = x[7] - s1;
    let s3 = x[4] - x[3];
    let s4 = s1 + s2.halved(1);
    let s5 = s2 - s3.halved(2);
    let s6 = x[5] - x[2];
    let s7 = x[3] + s3.halved(1);
    let s8 = x[6] - x[1];
    let s9 = x[1] + s8.halved(1);
    let s10 = s4 - s7;
    let s11 = s7 + s4;
    let s12 = s3 + s5.halved(1);
    let s13 = x[2] + s6.halved(1);
    let s14 = s9 + s13;
    let s15 = s13 - s9;
    let s16 = s12 - s6.halved(3);
    let s17 = s5 - s16.halved(1);
    let s18 = s15 + s10.halved(1);
    let s19 = s14 + s11;
    let s20 = s11 - s14;
    let s21 = s10 - s18.halved(2);
    let s22 = s17 - s6;
    let s23 = s6 + s17;
    let s24 = s8 - s23.halved(2);
    let s25 = s16 - s24;
    let s26 = s24 + s16;
    let s27 = s26 - s23;
    let s28 = s23 + s26;
    [s19, s28, s21, s22, s20, s25, s18, s27]
}
