//! The architecture of a 2-D core, and the least width of each register and wire in it.
//!
//! A block enters as I beats of I lanes and leaves as O beats of O lanes:
//! input register, 1-D graph, I x O buffer, column register, the same graph, output register.
//!
//! The buffer is single. Where the next block would overwrite what is still to be read, in the square of the first
//! beats and the last columns, every second block is stored transposed, so each beat fills cells that were just read.

use crate::spec::Spec;
use crate::spec::file::Content;
use crate::spec::name::Base;
use crate::system::{Usage, files};
use crate::transform::Definition;
use crate::transform::definition::Inverse;
use crate::transform::graph::Graph;
use crate::transform::matrix::{Matrix, peak};
use anyhow::{Result, ensure};
use std::ops::RangeInclusive;

pub const INPUT_BITS: RangeInclusive<i64> = 8..=13;
/// The bits beyond a sample's that enter a lifting graph's inverse. Its forward core rounds nothing, and so gives far
/// more bits than a quantiser leaves.
const COEFFICIENT_BITS: u32 = 8;
/// The model and the vector files hold values in 64 bits.
const MAX_WIDTH: u32 = 62;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    /// T X T'. The rows of X enter, and the columns of the result leave.
    Forward,
    /// T' Y T. The columns of Y enter, just as the forward core gives them, and the rows of the result leave.
    Inverse,
}

impl Direction {
    pub fn name(self) -> &'static str {
        ["forward", "inverse"][self as usize]
    }

    /// What one value of the result is called.
    pub fn element(self) -> &'static str {
        ["coefficient", "sample"][self as usize]
    }
}

/// The bits of each signal, all in two's complement.
#[derive(Debug, Clone)]
pub struct Widths {
    /// Of the graph's nodes in each stage. The first I are the input register, and the column register.
    pub first: Vec<u32>,
    pub second: Vec<u32>,
    /// By beat, then by column.
    pub buffer: Vec<Vec<u32>>,
    pub output: Vec<u32>,
}

#[derive(Debug, Clone)]
pub struct Core {
    /// A Verilog identifier.
    pub name: String,
    pub spec: Spec,
    pub direction: Direction,
    /// Whether it is a lifting graph's steps undone.
    pub is_lifting_inverse: bool,
    /// Whether it is an inverse core that does not undo the forward one.
    is_only_transposed: bool,
    /// Of the forward core's samples.
    pub input_bits: u32,
    /// O x I: T, its transpose, or a multiple of its inverse.
    pub matrix: Matrix,
    pub graph: Graph,
    pub widths: Widths,
}

/// The lowest and the highest value.
type Span = (i128, i128);

pub fn span_of(bits: u32) -> Span {
    (-1 << (bits - 1), (1 << (bits - 1)) - 1)
}

pub fn width_of((low, high): Span) -> u32 {
    129 - (high.max(0) | !low.min(-1)).leading_zeros()
}

/// Exact, since the inputs are independent of each other.
fn weighted(weights: &[f64], input: impl Fn(usize) -> Span) -> Span {
    weights.iter().enumerate().fold((0, 0), |(low, high), (i, &weight)| {
        let (a, b) = (input(i).0 * weight as i128, input(i).1 * weight as i128);
        (low + a.min(b), high + a.max(b))
    })
}

fn identifier(spec: &Spec, size: usize) -> String {
    let base = match &spec.name.base {
        Base::File(path) => format!(
            "file_{:.24}_{:.6}",
            files::stem(path),
            files::sha256(match &spec.file {
                Some(Content::Graph(graph)) => graph.text(),
                file => format!("{:?}", file.as_ref().map(|file| file.matrix().entries().to_vec())),
            })
        ),
        Base::BuiltIn(built_in) => built_in.name.into(),
        Base::Stock => String::new(),
    };
    let keep = if spec.name.suffixes.keep == 8 { String::new() } else { format!("_k{}", spec.name.suffixes.keep) };
    let size = if size == 8 { String::new() } else { format!("_{size}x{size}") };
    (base + &keep + &size).replace(|c: char| !c.is_ascii_alphanumeric(), "_")
}

/// From the inverse of the matrix, so that a wrong `graph` cannot agree with it. Only the power of two is the graph's.
fn multiple_of_inverse(definition: &Definition, graph: &Graph) -> Matrix {
    let written = definition.graph.matrix();
    let lengths: Vec<f64> =
        written.rows().map(|row| row.iter().map(|entry| entry * entry).sum::<f64>().sqrt()).collect();
    let inverse = Matrix::from_fn(definition.size(), definition.keep(), |i, j| definition.inverse[i][j] / lengths[j]);
    let factor = (peak(graph.matrix().entries()) / peak(inverse.entries())).log2().round().exp2();
    Matrix::from_fn(inverse.height(), inverse.width(), |i, j| (factor * inverse[i][j]).round() + 0.0)
}

impl Core {
    /// What its user must know, if it is an inverse core in name only.
    pub fn caveat(&self) -> Option<String> {
        self.is_only_transposed.then(|| {
            format!(
                "The inverse core of {} is only the transpose, and does not restore the samples. The true inverse multiplies.",
                self.spec.title()
            )
        })
    }

    /// The forward and the inverse core, at 8x8 if the name has that size. `-enc` has no inverse of its own, and that of
    /// `-mmse` multiplies.
    pub fn all(spec: &Spec, input_bits: u32) -> Result<Vec<Core>> {
        let definition = spec.at(spec.main_size()).ok().filter(|definition| definition.is_multiplierless());
        let cause = "has no graph of additions and shifts alone, so there is no hardware for it";
        let definition = definition.ok_or_else(|| Usage(format!("{} {cause}", spec.name)))?;
        let name = |direction: Direction| {
            format!("{}_{}_{input_bits}bit", identifier(spec, definition.size()), direction.name())
        };
        let unsized_core = Core {
            name: name(Direction::Forward),
            spec: spec.clone(),
            direction: Direction::Forward,
            is_lifting_inverse: false,
            is_only_transposed: false,
            input_bits,
            matrix: definition.matrix.clone(),
            graph: definition.integer_graph(),
            widths: Widths { first: Vec::new(), second: Vec::new(), buffer: Vec::new(), output: Vec::new() },
        };
        let forward = unsized_core.for_lanes(&vec![input_bits; definition.size()])?;
        if spec.name.suffixes.encoder_only || definition.has_best_inverse() {
            return Ok(vec![forward]);
        }
        let graph = definition.raw_inverse();
        let is_lifting_inverse = matches!(definition.inverse_kind, Inverse::Lifting(..));
        let inverse = Core {
            name: name(Direction::Inverse),
            direction: Direction::Inverse,
            is_lifting_inverse,
            matrix: if is_lifting_inverse {
                multiple_of_inverse(&definition, &graph)
            } else {
                definition.matrix.transposed()
            },
            is_only_transposed: !definition.has_inverse_graph(),
            graph,
            ..forward.clone()
        };
        let lanes = if is_lifting_inverse {
            vec![input_bits + COEFFICIENT_BITS; definition.keep()]
        } else {
            forward.widths.output.clone()
        };
        let inverse = inverse.for_lanes(&lanes)?;
        Ok(vec![forward, inverse])
    }

    pub fn of_each(specs: &[Spec], input_bits: u32) -> Result<Vec<Core>> {
        Ok(specs.iter().map(|spec| Core::all(spec, input_bits)).collect::<Result<Vec<Vec<Core>>>>()?.concat())
    }

    /// This core, sized for input lanes of these widths.
    pub fn for_lanes(mut self, lanes: &[u32]) -> Result<Core> {
        let weights = self.graph.weights();
        self.widths.first =
            weights.iter().map(|weights| width_of(weighted(weights, |lane| span_of(lanes[lane])))).collect();
        self.widths.second = weights.iter().map(|weights| self.widest_column(weights).1).collect();
        self.widths.output = self.graph.outputs().iter().map(|&node| self.widths.second[node]).collect();
        let of_column = |column: usize| self.widths.first[self.graph.outputs()[column]];
        let of_cell = |beat: usize, column: usize| of_column(column).max(of_column(self.cell(true, beat, column).1));
        self.widths.buffer =
            (0..self.inputs()).map(|beat| (0..self.outputs()).map(|column| of_cell(beat, column)).collect()).collect();
        ensure!(
            self.widths.second.iter().all(|&width| width <= MAX_WIDTH),
            "{} would need registers of over {MAX_WIDTH} bits",
            self.name
        );
        Ok(self)
    }

    /// The column that needs the most bits in a second-stage node of these weights, and how many.
    pub fn widest_column(&self, weights: &[f64]) -> (usize, u32) {
        let width = |row: &[f64]| {
            let column = weighted(row, |lane| span_of(self.widths.first[lane]));
            width_of(weighted(weights, |_| column))
        };
        self.matrix.rows().map(width).enumerate().max_by_key(|&(_, width)| width).unwrap_or((0, 1))
    }

    pub fn inputs(&self) -> usize {
        self.matrix.width()
    }

    pub fn outputs(&self) -> usize {
        self.matrix.height()
    }

    pub fn size(&self) -> usize {
        self.inputs().max(self.outputs())
    }

    /// The clocks for which the core takes no input after a block, because more beats leave than entered.
    pub fn pause(&self) -> usize {
        self.size() - self.inputs()
    }

    /// The cell that holds this column of this beat, for a block that is stored `flipped` or not.
    pub fn cell(&self, flipped: bool, beat: usize, column: usize) -> (usize, usize) {
        let is_in_square = beat < self.outputs() && column >= self.pause();
        if flipped && is_in_square { (column - self.pause(), beat + self.pause()) } else { (beat, column) }
    }

    /// The row and column, in the block that enters, of this beat and lane.
    pub fn entering(&self, beat: usize, lane: usize) -> (usize, usize) {
        if self.direction == Direction::Forward { (beat, lane) } else { (lane, beat) }
    }

    /// The same in the block that leaves.
    pub fn leaving(&self, beat: usize, lane: usize) -> (usize, usize) {
        self.entering(lane, beat)
    }
}
