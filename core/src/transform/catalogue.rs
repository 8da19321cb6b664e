//! The one table of built-in transforms. Names, help, listings, kernels and tests all read it.

use super::graph::{Graph, Signal};
use super::matrix::Matrix;
use super::{DST, flow, lifts, matched, points, shiftadd};
use Flow::{Dst, FirstFourOf8, Of4, Of8, Of16, Of32};
use Form::{Additions, Formula, ForwardOnly, Lifting, LiftingAtEachSize};
use std::f64::consts::{FRAC_1_SQRT_2, PI};

/// The paper's come first, in the order of its tables.
#[rustfmt::skip]
pub static BUILT_INS: &[BuiltIn] = &[
    row("dct", "the exact DCT", Formula(dct), &[Of4(|x| flow::chen4(x, FRAC_1_SQRT_2)), Of8(|x| flow::chen(x))]),
    row("sdct", "Haweel, 2001", SHORT, &[WALSH, Of8(|x| flow::sdct(x)), FirstFourOf8(|x| flow::sdct_low(x))]),
    row("bas2008", "Bouguezel, Ahmad and Swamy", SHORT, &[Of8(|x| flow::bas2008(x))]),
    row("bas2009", "Bouguezel, Ahmad and Swamy", SHORT, &[Of8(|x| flow::bas2009(x)), FirstFourOf8(|x| flow::bas2009_low(x))]),
    row("bas2013", "Bouguezel, Ahmad and Swamy", SHORT, &[WALSH, Of8(|x| flow::bas2013(x))]),
    row("rdct", "Cintra and Bayer, 2011", SHORT, &[ROUNDED, Of8(|x| flow::rdct(x)), FirstFourOf8(|x| flow::rdct_low(x))]),
    row("mrdct", "Bayer and Cintra, 2012", SHORT, &[ROUNDED, Of8(|x| flow::mrdct(x))]),
    row("pairwise", "a Haar-like matrix", SHORT, &[Of8(|x| flow::pairwise(x))]),
    row("imrdct", "Potluri et al., 2014", LONG, &[Of8(|x| flow::imrdct(x))]),
    row("lodct", "Lengwehasatit and Ortega", LONG, &[Of8(|x| flow::lodct(x))]),
    row("oliveira", "Oliveira et al., 2019", LONG, &[Of8(|x| flow::oliveira(x))]),
    row("avc", "H.264, without its rounding", LONG, &[Of8(|x| flow::avc(x))]),
    row("lift10", "found by mrdct search", Lifting, &[Of8(|x| lifts::lift10(x))]),
    row("lift14", "found by mrdct search", Lifting, &[Of8(|x| lifts::lift14(x))]),
    row("lift18", "found by mrdct search", Lifting, &[Of8(|x| lifts::lift18(x))]),
    row("lift24", "found by mrdct search", Lifting, &[Of8(|x| lifts::lift24(x))]),
    row("lift28", "found by mrdct search", Lifting, &[Of8(|x| lifts::lift28(x))]),
    row("shiftadd", "lifting steps at each size", LiftingAtEachSize, &[
        Of4(|x| shiftadd::of4(x)), Of8(|x| shiftadd::of8(x)), Of16(|x| shiftadd::of16(x)), Of32(|x| shiftadd::of32(x)),
    ]),
    row("matched", "for HEVC's own inverse, at each size and for the DST", ForwardOnly, &[
        Of4(|x| matched::of4(x)), Of8(|x| matched::of8(x)), Of16(|x| matched::of16(x)), Of32(|x| matched::of32(x)), Dst(|x| matched::dst(x)),
    ]),
    row("hevc", "H.265, with its rounding", Formula(hevc), &[]),
    row("null", "the control: all zeros", Formula(|size| Matrix::from_fn(points(size), points(size), |_, _| 0.0)), &[]),
];

const ROUNDED: Flow = Of4(|x| flow::rounded4(x));
const WALSH: Flow = Of4(|x| flow::walsh4(x));
const SHORT: Form = Additions(Words::Short);
const LONG: Form = Additions(Words::Long);

#[derive(Debug)]
pub struct BuiltIn {
    pub name: &'static str,
    /// Who published it, or what it is.
    pub source: &'static str,
    pub form: Form,
    /// They give it its sizes, unless it is a formula. The sizes above the largest come by doubling.
    flows: &'static [Flow],
}

const fn row(name: &'static str, source: &'static str, form: Form, flows: &'static [Flow]) -> BuiltIn {
    BuiltIn { name, source, form, flows }
}

/// What defines a built-in, and how its kernels round. A released name can change neither.
#[derive(Debug, Clone, Copy)]
pub enum Form {
    /// Graphs of additions and left shifts.
    Additions(Words),
    /// Graphs that may halve. They compute exactly what a graph file with the same steps does.
    Lifting,
    /// Lifting steps of its own at every size. With all rows, its kernels apply D in single precision.
    LiftingAtEachSize,
    /// The same with any sums, and for the DST too. Its inverse is always HEVC's.
    ForwardOnly,
    /// A matrix of any size. Its graphs, if it has any, multiply.
    Formula(fn(usize) -> Matrix),
}

/// The words in which a kernel scales by D.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Words {
    /// 16 or 32 bits, at 8x8 with 4 or 8 rows, where that is accurate enough. The first row must be all ones.
    Short,
    /// A product of 64 bits.
    Long,
}

#[derive(Debug, Clone, Copy)]
enum Flow {
    Of4(fn([Signal; 4]) -> [Signal; 4]),
    Of8(fn([Signal; 8]) -> [Signal; 8]),
    Of16(fn([Signal; 16]) -> [Signal; 16]),
    Of32(fn([Signal; 32]) -> [Signal; 32]),
    Dst(fn([Signal; 4]) -> [Signal; 4]),
    /// Cheaper than what pruning leaves of the whole graph.
    FirstFourOf8(fn([Signal; 8]) -> [Signal; 4]),
}

impl Flow {
    fn size(self) -> usize {
        match self {
            Of4(_) => 4,
            Of8(_) | FirstFourOf8(_) => 8,
            Of16(_) => 16,
            Of32(_) => 32,
            Dst(_) => DST,
        }
    }

    fn recorded(self) -> Graph {
        fn record<const N: usize, const K: usize>(flow: fn([Signal; N]) -> [Signal; K]) -> Graph {
            Graph::record(N, |x| flow(std::array::from_fn(|i| x[i])).into())
        }
        match self {
            Of4(flow) | Dst(flow) => record(flow),
            Of8(flow) => record(flow),
            Of16(flow) => record(flow),
            Of32(flow) => record(flow),
            FirstFourOf8(flow) => record(flow),
        }
    }
}

impl PartialEq for BuiltIn {
    fn eq(&self, other: &BuiltIn) -> bool {
        self.name == other.name
    }
}

impl BuiltIn {
    pub fn named(name: &str) -> Option<&'static BuiltIn> {
        BUILT_INS.iter().find(|built_in| built_in.name == name)
    }

    pub fn is_forward_only(&self) -> bool {
        matches!(self.form, ForwardOnly)
    }

    pub fn has_dst(&self) -> bool {
        self.is_forward_only() || ["hevc", "null"].contains(&self.name)
    }

    /// The cheapest of its own graphs for the first `keep` rows of `size` points.
    pub fn graph(&self, size: usize, keep: usize) -> Option<Graph> {
        let graphs = self.flows.iter().filter(|flow| flow.size() == size).map(|flow| flow.recorded());
        let fitting = graphs.filter(|graph| graph.outputs().len() >= keep);
        fitting.map(|graph| graph.pruned(keep)).min_by_key(Graph::counts)
    }

    /// Its whole graph at `size` if it has one, and otherwise at 8 points, as a graph file would give it.
    pub fn steps(&self, size: usize) -> Option<Graph> {
        self.graph(size, points(size)).or_else(|| self.graph(8, 8))?.with_shifts_joined()
    }

    /// The same as a matrix.
    pub fn matrix(&self, size: usize) -> Option<Matrix> {
        match self.form {
            Formula(matrix) => Some(matrix(size)),
            _ => Some(self.steps(size)?.matrix()),
        }
    }
}

/// The names of the built-ins whose form passes `is_wanted`.
pub fn names_where(is_wanted: fn(Form) -> bool) -> impl Iterator<Item = &'static str> + Clone {
    BUILT_INS.iter().filter(move |built_in| is_wanted(built_in.form)).map(|built_in| built_in.name)
}

/// Those that need no multiplier and have an inverse of their own: the graphs of additions, and the lifts.
pub fn multiplierless() -> impl Iterator<Item = &'static str> + Clone {
    names_where(|form| !matches!(form, Formula(_) | ForwardOnly))
}

/// The orthonormal DCT-II.
pub fn dct(size: usize) -> Matrix {
    let n = size as f64;
    Matrix::from_fn(size, size, |k, j| {
        (if k == 0 { 1.0 / n } else { 2.0 / n }).sqrt() * ((2 * j + 1) as f64 * k as f64 * PI / (2.0 * n)).cos()
    })
}

/// H.265's integer transform, or its DST. Entry m of the table stands for cos(m pi / 64), and 64 for the first row.
pub fn hevc(size: usize) -> Matrix {
    const COSINES: [u8; 33] = [
        64, 90, 90, 90, 89, 88, 87, 85, 83, 82, 80, 78, 75, 73, 70, 67, 64, 61, 57, 54, 50, 46, 43, 38, 36, 31, 25, 22,
        18, 13, 9, 4, 0,
    ];
    const SINES: [[i8; 4]; 4] = [[29, 55, 74, 84], [74, 74, 0, -74], [84, -29, -74, 55], [55, -84, 74, -29]];
    if size == DST {
        return Matrix::from_fn(4, 4, |k, j| SINES[k][j].into());
    }
    Matrix::from_fn(size, size, |k, j| {
        let angle = (2 * j + 1) * k * (32 / size) % 128;
        let angle = angle.min(128 - angle);
        if angle <= 32 { f64::from(COSINES[angle]) } else { -f64::from(COSINES[64 - angle]) }
    })
}
