//! The real blocks that a core's energy is measured on: from images, or from a trace of HM.

use super::check::by_definition;
use super::design::{Core, Direction, bit_depth};
use super::stimulus::{self, IntegerBlock};
use super::widths::{span_of, width_of};
use crate::collections::unique;
use crate::hm::trace;
use crate::media::picture;
use crate::render::counted;
use crate::system::Usage;
use crate::system::files::{self, At};
use anyhow::{Result, ensure};
use mrdct_core::kernel::{Cpu, Kernels};
use mrdct_core::transform::{DST, points};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// For all images together, or for a trace: 4096 blocks of 8x8.
const MOST_SAMPLES: usize = 1 << 18;
/// So many neighbours stay together, since the change from one block to the next costs energy too.
const RUN: usize = 16;

pub enum Source {
    Images(Vec<PathBuf>),
    /// A file from `--TransformTrace`, of any transform. Its residuals are used.
    Trace(PathBuf),
}

pub struct Workload {
    /// Such as "32 images".
    pub description: String,
    by_size: BTreeMap<usize, Vec<IntegerBlock>>,
}

/// Which of `count` blocks to take. The runs are drawn by lot, since even steps can fall on one edge of a picture.
fn sample(count: usize, most: usize) -> impl Iterator<Item = usize> {
    let mut starts: Vec<usize> = (0..count).step_by(RUN).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut starts);
    starts.truncate((most / RUN).max(1));
    starts.sort_unstable();
    starts.into_iter().flat_map(move |start| start..count.min(start + RUN))
}

/// Whole blocks of luma minus 128, row by row.
fn image_blocks(path: &Path, size: usize, most: usize) -> Result<Vec<IntegerBlock>> {
    let luma = picture::read_luma(path).at(path)?;
    let across = luma.width / size;
    let count = across * (luma.height / size);
    ensure!(count > 0, "{}: it is smaller than a block of {size}x{size}", path.display());
    let block = |index: usize| {
        let rows = (0..size).map(|y| &luma.row(index / across * size + y)[index % across * size..][..size]);
        rows.flatten().map(|&sample| i64::from(sample) - 128).collect()
    };
    Ok(sample(count, most).map(block).collect())
}

fn trace_blocks(path: &Path, size: usize, input_bits: u32) -> Result<Vec<IntegerBlock>> {
    let (_, mut blocks) = trace::read(path)?;
    blocks.retain(|block| block.forward && block.size == size);
    let kind = if size == DST { "the DST".into() } else { format!("{size}x{size}") };
    ensure!(!blocks.is_empty(), "{}: it holds no forward block of {kind}; trace the encoder", path.display());
    let values = blocks.iter().flat_map(|block| &block.residual).map(|&value| i128::from(value));
    let (low, high) = values.fold(span_of(1), |(low, high), value| (low.min(value), high.max(value)));
    let bits = width_of((low, high));
    if bits > input_bits {
        let cause = format!("{}: its residuals run from {low} to {high}; pass --input-bits {bits}", path.display());
        return Err(Usage(cause).into());
    }
    let residual = |index: usize| blocks[index].residual.iter().map(|&value| value.into()).collect();
    Ok(sample(blocks.len(), MOST_SAMPLES / points(size).pow(2)).map(residual).collect())
}

impl Workload {
    /// Reads blocks of each size that these cores have.
    pub fn read(source: &Source, cores: &[Core]) -> Result<Workload> {
        let mut by_size = BTreeMap::new();
        for (size, input_bits) in unique(cores.iter().map(|core| (core.spec.main_size(), core.input_bits))) {
            let blocks = match source {
                Source::Trace(path) => trace_blocks(path, size, input_bits)?,
                Source::Images(paths) => {
                    let most = MOST_SAMPLES / points(size).pow(2) / paths.len();
                    let of_each = paths.iter().map(|path| image_blocks(path, points(size), most));
                    of_each.collect::<Result<Vec<Vec<IntegerBlock>>>>()?.concat()
                }
            };
            by_size.insert(size, blocks);
        }
        let description = match source {
            Source::Trace(path) => format!("the residuals of {}", files::name(path)),
            Source::Images(paths) if paths.len() == 1 => format!("the image {}", files::name(&paths[0])),
            Source::Images(paths) => counted(paths.len(), "image"),
        };
        Ok(Workload { description, by_size })
    }

    /// An inverse core gets what the forward core gives, without quantisation. Low bits go only where its inputs
    /// are too narrow, as a lifting graph's are.
    pub fn blocks(&self, core: &Core) -> Result<Vec<IntegerBlock>> {
        let samples = &self.by_size[&core.spec.main_size()];
        if core.direction == Direction::Forward {
            return Ok(samples.clone());
        }
        if !core.is_exact() {
            let n = core.size();
            let transform = core.spec.open(n, bit_depth(core.input_bits), Cpu::best())?;
            let scaled = |block: &IntegerBlock| {
                let (block, mut coefficients): (Vec<i16>, _) =
                    (block.iter().map(|&v| v as i16).collect(), vec![0; n * n]);
                Kernels::of(&transform).forward_i32.on_slices(&block, n, &mut coefficients, n);
                stimulus::scaled(core, &coefficients)
            };
            return Ok(samples.iter().map(scaled).collect());
        }
        let forward = Core::all(&core.spec, core.input_bits)?.remove(0);
        let lanes = forward.widths.output.iter().zip(&core.widths.first);
        let excess = lanes.map(|(given, taken)| given.saturating_sub(*taken)).fold(0, u32::max);
        let coefficients =
            |block: &IntegerBlock| by_definition(&forward, block).iter().map(|value| value >> excess).collect();
        Ok(samples.iter().map(coefficients).collect())
    }
}
