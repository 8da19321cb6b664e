//! The architecture of a 2-D core, and what the cores of a transform compute.
//!
//! A block enters as I beats of I lanes and leaves as O beats of O lanes:
//! input register, 1-D graph, I x O buffer, column register, the same graph, output register.
//!
//! The buffer is single. Where the next block would overwrite what is still to be read, in the square of the first
//! beats and the last columns, every second block is stored transposed, so each beat fills cells that were just read.

use super::standard;
use super::widths::{Widths, width_of};
use crate::system::{Usage, files};
use anyhow::{Result, ensure};
use mrdct_core::spec::Spec;
use mrdct_core::spec::file::Content;
use mrdct_core::spec::name::Base;
use mrdct_core::transform::definition::Inverse;
use mrdct_core::transform::graph::Graph;
use mrdct_core::transform::matrix::{Matrix, peak};
use mrdct_core::transform::rounding::Factor;
use mrdct_core::transform::{DST, Definition};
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

/// What a core computes, with M for its matrix.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    /// M X M' with nothing rounded, where M is T or its transpose.
    Exact,
    /// The same, in an inverse core that does not undo the forward one.
    OnlyTransposed,
    /// The same, where M is a lifting graph's steps undone.
    LiftingInverse,
    /// All of `-roundF` but D, with so many fractional bits.
    Rounded(u32),
    /// All of HEVC's transform.
    Standard,
}

#[derive(Debug, Clone)]
pub struct Core {
    /// A Verilog identifier.
    pub name: String,
    pub spec: Spec,
    pub direction: Direction,
    pub kind: Kind,
    /// Of the forward core's samples.
    pub input_bits: u32,
    /// O x I: T, its transpose, or a multiple of its inverse.
    pub matrix: Matrix,
    /// The graph of each stage. They differ only in the shifts around them.
    pub stages: [Graph; 2],
    /// D for each coefficient, row by row, if the core and D together give just what HM gets.
    pub factors: Option<Vec<Factor>>,
    pub widths: Widths,
    /// The rows of registers inside each stage.
    pub cuts: usize,
}

fn identifier(spec: &Spec, size: usize) -> String {
    let base = match &spec.name.base {
        Base::File(path) => format!(
            "file_{:.24}_{:.6}",
            files::stem(path),
            files::sha256(match &spec.file {
                Some(graph @ Content::Graphs(_)) => graph.text(spec.is_rounded()),
                file => format!("{:?}", file.as_ref().map(|file| file.matrix().entries().to_vec())),
            })
        ),
        Base::BuiltIn(built_in) => built_in.name.into(),
        Base::Stock => String::new(),
    };
    let keep = if spec.name.suffixes.keep == 8 { String::new() } else { format!("_k{}", spec.name.suffixes.keep) };
    let round = spec.name.suffixes.fraction.map_or(String::new(), |fraction| format!("_round{fraction}"));
    let size = match size {
        8 => String::new(),
        DST => "_dst".into(),
        _ => format!("_{size}x{size}"),
    };
    (base + &keep + &round + &size).replace(|c: char| !c.is_ascii_alphanumeric(), "_")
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

/// The depth of the video whose residuals have so many bits. Pixels less 128 are 8-bit residuals too.
pub fn bit_depth(input_bits: u32) -> u32 {
    (input_bits - 1).max(8)
}

impl Core {
    /// What its user must know, if it is an inverse core in name only.
    pub fn caveat(&self) -> Option<String> {
        (self.kind == Kind::OnlyTransposed).then(|| {
            format!(
                "The inverse core of {} is only the transpose, and does not restore the samples. The true inverse multiplies.",
                self.spec.title()
            )
        })
    }

    /// The forward and the inverse core, at 8x8 if the name has that size. `-enc` has no inverse of its own, and that of
    /// `-mmse` multiplies.
    pub fn all(spec: &Spec, input_bits: u32) -> Result<Vec<Core>> {
        let definition = spec.at(spec.main_size()).ok();
        let definition = definition.filter(|definition| definition.is_multiplierless() || definition.is_standard());
        let cause = "has no graph of additions and shifts alone, so there is no hardware for it";
        let definition = definition.ok_or_else(|| Usage(format!("{} {cause}", spec.name)))?;
        let without_widths = |direction: Direction| Core::without_widths(spec, &definition, direction, input_bits);
        let forward = without_widths(Direction::Forward).for_lanes(&vec![input_bits; definition.size()])?;
        if spec.name.suffixes.encoder_only || definition.has_best_inverse() {
            return Ok(vec![forward]);
        }
        let inverse = without_widths(Direction::Inverse);
        let lanes: Vec<u32> = match (&inverse.factors, inverse.kind) {
            // A stream may hold any coefficient of 16 bits.
            (Some(factors), _) => {
                let scaled = |factor: &Factor| [i16::MIN, i16::MAX].map(|limit| factor.times(limit.into()).into());
                let widest =
                    |row: &[Factor]| row.iter().map(|factor| width_of(scaled(factor).into())).fold(0, u32::max);
                factors.chunks(definition.keep()).map(widest).collect()
            }
            (None, Kind::LiftingInverse) => vec![input_bits + COEFFICIENT_BITS; definition.keep()],
            (None, _) => forward.widths.output.clone(),
        };
        ensure!(
            inverse.factors.is_none() || lanes.iter().all(|&bits| bits <= 32),
            "{} would need inputs of over 32 bits; take fewer fractional bits",
            inverse.name
        );
        Ok(vec![forward, inverse.for_lanes(&lanes)?])
    }

    fn without_widths(spec: &Spec, definition: &Definition, direction: Direction, input_bits: u32) -> Core {
        let (size, keep, depth) = (spec.main_size(), definition.keep(), bit_depth(input_bits));
        let core = |kind: Kind, matrix: Matrix, stages: [Graph; 2], scales: Option<Matrix>| Core {
            name: format!("{}_{}_{input_bits}bit", identifier(spec, size), direction.name()),
            spec: spec.clone(),
            direction,
            kind,
            input_bits,
            matrix,
            stages,
            factors: scales.map(|scales| scales.entries().iter().copied().map(Factor::new).collect()),
            widths: Widths::default(),
            cuts: 0,
        };
        let exact = |kind: Kind, matrix: Matrix, graph: Graph| core(kind, matrix, [graph.clone(), graph], None);
        let gain = definition.gain(depth);
        match (&definition.rounding, direction) {
            _ if definition.is_standard() => {
                let (matrix, stages) = match direction {
                    Direction::Forward => standard::forward_stages(size, keep, depth),
                    Direction::Inverse => standard::inverse_stages(size, keep, depth),
                };
                core(Kind::Standard, matrix, stages, Some(Matrix::from_fn(keep, keep, |_, _| 1.0)))
            }
            (Some(rounding), Direction::Forward) => {
                let scales = Some(rounding.scales_after(definition, gain));
                core(Kind::Rounded(rounding.fraction), rounding.forward.matrix(), rounding.forward_passes(), scales)
            }
            (Some(rounding), Direction::Inverse) => {
                let passes = rounding.inverse_passes().expect("only a name with -enc may lack an inverse");
                let scales = rounding.scales_before(definition, gain);
                core(Kind::Rounded(rounding.fraction), passes[0].matrix(), passes, scales)
            }
            (None, Direction::Forward) => exact(Kind::Exact, definition.matrix.clone(), definition.integer_graph()),
            (None, Direction::Inverse) => {
                let graph = definition.raw_inverse();
                match definition.inverse_kind {
                    Inverse::Lifting(..) => exact(Kind::LiftingInverse, multiple_of_inverse(definition, &graph), graph),
                    Inverse::Transposed => exact(Kind::Exact, definition.matrix.transposed(), graph),
                    _ => exact(Kind::OnlyTransposed, definition.matrix.transposed(), graph),
                }
            }
        }
    }

    pub fn of_each(specs: &[Spec], input_bits: u32) -> Result<Vec<Core>> {
        Ok(specs.iter().map(|spec| Core::all(spec, input_bits)).collect::<Result<Vec<Vec<Core>>>>()?.concat())
    }

    pub fn all_pipelined(cores: Vec<Core>, cuts: usize) -> Result<Vec<Core>> {
        cores.into_iter().map(|core| core.pipelined(cuts)).collect()
    }

    /// This core, sized for input lanes of these widths.
    pub fn for_lanes(self, lanes: &[u32]) -> Result<Core> {
        let widths = Widths::new(&self.stages, lanes, |beat, column| self.cell(true, beat, column).1);
        ensure!(
            widths.second.iter().all(|&width| width <= MAX_WIDTH),
            "{} would need registers of over {MAX_WIDTH} bits; -roundF keeps words short",
            self.name
        );
        Ok(Core { widths, ..self })
    }

    /// This core, which has no cuts, with so many. Its results come two clocks later for each.
    pub fn pipelined(self, cuts: usize) -> Result<Core> {
        if cuts == 0 {
            return Ok(self);
        }
        ensure!(
            self.pause() == 0,
            Usage(format!("{} pauses its input, and so takes no registers inside its stages", self.name))
        );
        let depth = self.graph().depth();
        ensure!(
            cuts < depth,
            Usage(format!(
                "{} is only {depth} adders deep, which leaves no place for {cuts} rows of registers",
                self.name
            ))
        );
        Ok(Core { name: format!("{}_pipeline{cuts}", self.name), cuts, ..self })
    }

    /// The 1-D graph, for counting.
    pub fn graph(&self) -> &Graph {
        &self.stages[0]
    }

    /// Whether it gives the bits of stock HM.
    pub fn is_hevc(&self) -> bool {
        self.kind == Kind::Standard && self.inputs() == self.outputs()
    }

    /// Whether it rounds nothing.
    pub fn is_exact(&self) -> bool {
        self.factors.is_none()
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
