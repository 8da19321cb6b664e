//! A transform on whole arrays, in which the coefficients of a block take the place of its samples.

use super::overflow::OverflowCheck;
use crate::metrics::merit;
use anyhow::{Result, bail};
use mrdct_core::Transform;
use mrdct_core::kernel::{Cpu, Kernels};
use mrdct_core::spec::Spec;
use mrdct_core::spec::environment;
use mrdct_core::spec::file::{self, Content, Reading};
use mrdct_core::spec::name::{Base, Name};
use mrdct_core::transform::Definition;
use mrdct_core::transform::matrix::Matrix;

pub enum TransformSource<'a> {
    Name(&'a str),
    Matrix {
        rows: &'a [Vec<f64>],
        suffixes: &'a str,
    },
    Graph {
        text: &'a str,
        suffixes: &'a str,
    },
    /// A `file:` transform as [`ArrayTransform::saved`] gave it, which needs its file no more.
    Saved {
        path: &'a str,
        text: &'a str,
        suffixes: &'a str,
    },
}

pub struct ArrayTransform {
    name: String,
    spec: Spec,
    transform: Transform,
    definition: Definition,
    bit_depth: u32,
    /// None for HEVC's own inverse, which the standard defines for all coefficients.
    overflow: Option<OverflowCheck>,
}

fn in_memory(label: &str, reading: Reading, suffixes: &str) -> Result<Spec> {
    Ok(Spec::of_reading(Name::of_file(label, suffixes.parse()?), reading))
}

impl TransformSource<'_> {
    fn spec(&self) -> Result<Spec> {
        match *self {
            TransformSource::Name(name) => Ok(name.parse()?),
            TransformSource::Matrix { rows, suffixes } => in_memory("matrix", file::of_rows(rows)?.into(), suffixes),
            TransformSource::Graph { text, suffixes } => {
                match file::read_text(&mrdct_core::text::decode(text.as_bytes()), None)? {
                    graph @ Reading { content: Content::Graphs(_), .. } => in_memory("graph", graph, suffixes),
                    _ => bail!("this is a matrix, and no graph from x0... to y0..."),
                }
            }
            TransformSource::Saved { path, text, suffixes } => in_memory(path, file::read_text(text, None)?, suffixes),
        }
    }
}

/// A row of blocks as the arrays hold it, or with each block's coefficients together, as the kernels do.
#[derive(Clone, Copy)]
enum Order {
    Spread,
    Packed,
}

/// Copies a row of blocks from the other order into this one.
fn reorder(source: &[i16], target: &mut [i16], size: usize, order: Order) {
    fn in_pieces_of<const N: usize>(source: &[i16], target: &mut [i16], order: Order) {
        let source = source.as_chunks::<N>().0;
        let target = target.as_chunks_mut::<N>().0;
        let blocks = source.len() / N;
        for row in 0..N {
            let line = row * blocks..(row + 1) * blocks;
            match order {
                Order::Spread => {
                    target[line].iter_mut().zip(source.as_chunks::<N>().0).for_each(|(to, block)| *to = block[row])
                }
                Order::Packed => target
                    .as_chunks_mut::<N>()
                    .0
                    .iter_mut()
                    .zip(&source[line])
                    .for_each(|(block, from)| block[row] = *from),
            }
        }
    }
    match size {
        4 => in_pieces_of::<4>(source, target, order),
        8 => in_pieces_of::<8>(source, target, order),
        16 => in_pieces_of::<16>(source, target, order),
        32 => in_pieces_of::<32>(source, target, order),
        _ => unreachable!("no transform opens at this size"),
    }
}

#[multiversion::multiversion(targets("x86_64+avx2"))]
fn lowest_and_highest(values: &[i16]) -> [i16; 2] {
    let mut lowest = 0;
    let mut highest = 0;
    for &value in values {
        lowest = lowest.min(value);
        highest = highest.max(value);
    }
    [lowest, highest]
}

impl ArrayTransform {
    pub fn open(source: TransformSource, size: Option<usize>, bit_depth: u32) -> Result<ArrayTransform> {
        let spec = source.spec()?;
        let size = spec.size_for_blocks(size.unwrap_or(spec.main_size()));
        let transform = spec.open(size, bit_depth, environment::cpu()?)?;
        let definition = spec.at(size)?;
        let has_standard_inverse = spec.name.suffixes.encoder_only || definition.is_standard();
        let overflow = (!has_standard_inverse).then(|| OverflowCheck::new(&definition, bit_depth));
        let name = spec.name.to_string();
        let name = if let TransformSource::Name(_) | TransformSource::Saved { .. } = source {
            name
        } else {
            name.replacen("file:", "", 1)
        };
        Ok(ArrayTransform { name, spec, transform, definition, bit_depth, overflow })
    }

    /// The path, the content and the suffixes of a transform that is no built-in.
    pub fn saved(&self) -> Option<(String, String, String)> {
        let Base::File(path) = &self.spec.name.base else { return None };
        Some((path.to_string_lossy().into(), self.spec.file_text()?, self.spec.name.suffixes.to_string()))
    }

    /// Why a graph may not mean what was read.
    pub fn warnings(&self) -> &[String] {
        &self.spec.remarks.warnings
    }

    /// The samples in one row of blocks. Panics unless both arrays hold the same whole number of those.
    fn row_length(&self, source: &[i16], width: usize, target: &[i16]) -> usize {
        let length = self.size() * width;
        assert!(length > 0 && source.len().is_multiple_of(length) && source.len() == target.len());
        length
    }

    /// Both arrays have rows of `width` values.
    pub fn forward(&self, residual: &[i16], width: usize, coefficients: &mut [i16]) -> Result<()> {
        let length = self.row_length(residual, width, coefficients);
        let limit = (1 << self.bit_depth) - 1;
        let mut packed = vec![0; length];
        for (residual, coefficients) in residual.chunks(length).zip(coefficients.chunks_mut(length)) {
            let extremes = lowest_and_highest(residual);
            if let Some(value) = extremes.into_iter().find(|value| !(-limit..=limit).contains(value)) {
                bail!(
                    "the residual holds {value}, but at {} bits it runs from -{limit} to {limit}; check bit_depth",
                    self.bit_depth
                );
            }
            Kernels::of(&self.transform).forward.on_row_of_blocks(residual, &mut packed);
            reorder(&packed, coefficients, self.size(), Order::Spread);
        }
        Ok(())
    }

    pub fn inverse(&self, coefficients: &[i16], width: usize, residual: &mut [i16]) -> Result<()> {
        let length = self.row_length(coefficients, width, residual);
        let mut packed = vec![0; length];
        for (row, (coefficients, residual)) in coefficients.chunks(length).zip(residual.chunks_mut(length)).enumerate()
        {
            reorder(coefficients, &mut packed, self.size(), Order::Packed);
            Kernels::of(&self.transform).inverse.on_row_of_blocks(&packed, residual);
            if let Some(column) = self.overflow.as_ref().and_then(|check| check.first_wrong_block(&packed, residual)) {
                bail!(
                    "block {column} in row {row} of the blocks overflows: no residual of {} bits has such large \
                     coefficients; check bit_depth and the scale",
                    self.bit_depth
                );
            }
        }
        Ok(())
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn cpu(&self) -> String {
        Cpu::of(&self.transform).name().to_string_lossy().into_owned()
    }

    pub fn size(&self) -> usize {
        self.transform.size()
    }

    pub fn gain(&self) -> f64 {
        self.definition.gain(self.bit_depth)
    }

    pub fn matrices(&self) -> [(&'static str, Vec<Vec<f64>>); 3] {
        let rows = |matrix: &Matrix| matrix.rows().map(<[f64]>::to_vec).collect();
        [
            ("matrix", rows(&self.definition.matrix)),
            ("scaled", rows(&self.definition.scaled_matrix())),
            ("inverse", rows(&self.definition.inverse)),
        ]
    }

    pub fn counts(&self) -> [(&'static str, usize); 3] {
        let counts = self.definition.counts();
        [("adds", counts.adds), ("shifts", counts.shifts), ("mults", counts.mults)]
    }

    pub fn figures(&self) -> [(&'static str, Option<f64>); 5] {
        let merit = merit::of(&self.definition);
        [
            ("coding_gain", merit.map(|merit| merit.coding_gain)),
            ("efficiency", merit.map(|merit| merit.efficiency)),
            ("mse", merit.map(|merit| merit.mse)),
            ("error_energy", merit.map(|merit| merit.error_energy)),
            ("pruning_error_db", merit::pruning_error(&self.definition)),
        ]
    }
}
