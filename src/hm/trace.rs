//! The blocks that the patched HM writes with `--TransformTrace`.

use super::build::Hm;
use super::short_encode::{ShortEncode, Tracing};
use crate::media::format::Chroma;
use crate::system::files::{self, At};
use anyhow::{Context, Result, bail};
use mrdct_core::spec::{Spec, name::Base};
use mrdct_core::transform::{points, size_named};
use std::path::Path;

pub const MAX_BYTES: u64 = 256 << 20;

#[derive(Debug, Clone)]
pub struct TracedBlock {
    pub forward: bool,
    /// Or the DST.
    pub size: usize,
    pub bit_depth: u32,
    pub residual: Vec<i32>,
    pub coefficients: Vec<i32>,
}

/// From two frames of the built-in clip: the first blocks that the encoder tries, and all that the decoder gets.
/// `hm` must be built, and `tree` holds its configuration files.
pub fn record(spec: &Spec, hm: &Hm, tree: &Path) -> Result<Vec<TracedBlock>> {
    let scratch = tempfile::tempdir()?;
    let mut name = spec.name.clone().at(&[spec.main_size()]);
    if let Base::File(path) = &mut name.base {
        *path = std::path::absolute(&path)?;
    }
    let encode = ShortEncode {
        config: "lowdelay_main",
        chroma: Chroma::Yuv420,
        frames: 2,
        qp: 27,
        transform: &name.to_string(),
    };
    encode.run(&[hm.encoder(), hm.decoder()], tree, scratch.path(), Tracing::On)?;
    Ok([read(&scratch.path().join("encoder.trace"))?.1, read(&scratch.path().join("decoder.trace"))?.1].concat())
}

/// The transform's name, and the blocks.
pub fn read(path: &Path) -> Result<(String, Vec<TracedBlock>)> {
    let text = files::read_text(path, MAX_BYTES)?;
    let mut lines = text.lines();
    let name = match lines.next().and_then(|line| line.strip_prefix("mrdct-trace ")?.split_once(' ')) {
        Some(("1" | "2", name)) => name.trim(),
        Some((version, _)) => bail!("{}: trace format {version:.20} comes from a newer mrdct", path.display()),
        None => bail!("{}: not a trace from --TransformTrace", path.display()),
    };
    let lines = lines.enumerate().filter(|(_, line)| !line.trim().is_empty());
    let blocks =
        lines.map(|(index, line)| block(line).with_context(|| format!("line {} is not a whole block", index + 2)));
    Ok((name.to_owned(), blocks.collect::<Result<Vec<TracedBlock>>>().at(path)?))
}

fn block(line: &str) -> Option<TracedBlock> {
    let mut words = line.split_whitespace();
    let forward = words.next().filter(|&direction| direction == "F" || direction == "I")? == "F";
    let size = size_named(words.next()?)?;
    let area = points(size).pow(2);
    let bit_depth = words.next()?.parse().ok().filter(|depth| (8..=12).contains(depth))?;
    let mut residual: Vec<i32> = words.map(|word| word.parse().ok()).collect::<Option<Vec<i32>>>()?;
    let coefficients = (residual.len() == 2 * area).then(|| residual.split_off(area))?;
    Some(TracedBlock { forward, size, bit_depth, residual, coefficients })
}
