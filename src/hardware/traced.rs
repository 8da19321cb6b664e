//! Blocks from a real encode: what HM got from the shim must be the model's output, scaled.

use super::check::{Check, compared, cross_check};
use super::design::{Core, Direction};
use super::stimulus::{self, IntegerBlock};
use super::verilog;
use super::widths::width_of;
use crate::hm::build::Hm;
use crate::hm::trace::{self, TracedBlock};
use crate::system::Progress;
use crate::system::cache::Cache;
use anyhow::{Context, Result, ensure};
use mrdct_core::spec::Spec;
use mrdct_core::transform::Definition;
use mrdct_core::transform::matrix::{Matrix, peak};
use std::path::PathBuf;

pub enum TraceOrigin {
    /// The built-in clip is encoded: by the user's own HM, or else by the Release build.
    Encode(Option<Box<Hm>>),
    /// A file from `--TransformTrace`.
    File(PathBuf),
    Nothing,
}

/// The blocks of each transform. If HM cannot be had, that is noted in `unchecked`.
pub fn obtain<'a>(
    specs: &'a [Spec],
    source: &TraceOrigin,
    unchecked: &mut Vec<String>,
    progress: &dyn Progress,
) -> Result<Vec<(&'a Spec, Vec<TracedBlock>)>> {
    match source {
        TraceOrigin::Nothing => Ok(Vec::new()),
        TraceOrigin::File(path) => {
            let (name, blocks) = trace::read(path)?;
            let spec = specs.iter().find(|spec| spec.name.to_string() == name);
            Ok(vec![(
                spec.with_context(|| {
                    format!("{}: it traces {name}, which is not among the transforms named", path.display())
                })?,
                blocks,
            )])
        }
        TraceOrigin::Encode(own) => {
            let ready = Cache::open().and_then(|cache| {
                let hm = own.as_deref().cloned().unwrap_or_else(|| Hm::release(&cache));
                hm.ensure(&cache, progress)?;
                Ok((hm.tree(&cache, progress)?, hm, cache))
            });
            match ready {
                // The cache is held open, so that nobody cleans it meanwhile.
                Ok((tree, hm, _cache)) => {
                    specs.iter().map(|spec| Ok((spec, trace::record(spec, &hm, &tree)?))).collect()
                }
                Err(error) => {
                    unchecked.push(format!("Blocks from a real encode went unchecked: {error:#}"));
                    Ok(Vec::new())
                }
            }
        }
    }
}

/// One check for each direction and bit depth.
pub fn check(spec: &Spec, blocks: &[TracedBlock], cuts: usize, simulate: bool) -> Result<Vec<Check>> {
    let definition = spec.at(spec.main_size())?;
    let mut checks = Vec::new();
    for depth in 8..=12 {
        if blocks.iter().all(|block| block.bit_depth != depth) {
            continue;
        }
        for core in Core::all_pipelined(Core::all(spec, depth + 1)?, cuts)? {
            let wanted = (core.direction == Direction::Forward, spec.main_size(), depth);
            let blocks: Vec<&TracedBlock> =
                blocks.iter().filter(|block| (block.forward, block.size, block.bit_depth) == wanted).collect();
            let (compared, outcome) = match core.direction {
                _ if blocks.is_empty() => continue,
                _ if !core.is_exact() => {
                    (format!("{}, bit for bit", compared(&core, simulate)), bit_true(&core, &blocks, simulate))
                }
                Direction::Forward => (compared(&core, simulate), forward(&core, &definition, &blocks, simulate)),
                Direction::Inverse if models_inverse(&core, &definition) => {
                    ("definition, model".into(), inverse(&core, &definition, &blocks))
                }
                Direction::Inverse => ("definition".into(), inverse(&core, &definition, &blocks)),
            };
            checks.push(Check::new(&core, format!("{} from HM", blocks.len()), format!("HM, {compared}"), outcome));
        }
    }
    ensure!(!checks.is_empty(), "the trace of {} holds no block of {1}x{1}", spec.name, definition.size());
    Ok(checks)
}

/// A core that rounds: with D before or after it, it must give just what HM got.
fn bit_true(core: &Core, blocks: &[&TracedBlock], simulate: bool) -> Result<()> {
    let (n, outputs) = (core.size(), core.outputs());
    let is_forward = core.direction == Direction::Forward;
    let entering = |block: &&TracedBlock| match is_forward {
        true => block.residual.iter().map(|&v| v.into()).collect(),
        false => stimulus::scaled(core, &block.coefficients),
    };
    let inputs: Vec<IntegerBlock> = blocks.iter().map(entering).collect();
    cross_check(core, &inputs, simulate.then(|| verilog::module(core)).as_deref())?;
    let after = core.factors.as_ref().filter(|_| is_forward);
    for (index, (block, modelled)) in
        blocks.iter().zip(stimulus::results(core, &stimulus::run(core, &inputs)?)).enumerate()
    {
        let leaving = if is_forward { &block.coefficients } else { &block.residual };
        for (i, j, got) in leaving.iter().enumerate().map(|(place, &got)| (place / n, place % n, i64::from(got))) {
            let kept = (i < outputs && j < outputs).then_some(i * outputs + j);
            let scaled =
                |place: usize| after.map_or(modelled[place].0, |factors| factors[place].times(modelled[place].0));
            let value = kept.map_or(0, scaled).clamp(i16::MIN.into(), i16::MAX.into());
            let (element, cycle) = (core.direction.element(), modelled[kept.unwrap_or(0)].1);
            ensure!(
                got == value,
                "traced block {index}, {element} ({i}, {j}), cycle {cycle}: HM got {got}, the core with D gives {value}"
            );
        }
    }
    Ok(())
}

/// The kernels' fixed-point scaling may leave them 1 from the exact value, rounded.
fn is_near(got: i32, exact: f64) -> bool {
    (f64::from(got) - exact.round().clamp(-32768.0, 32767.0)).abs() <= 1.0
}

fn forward(core: &Core, definition: &Definition, blocks: &[&TracedBlock], simulate: bool) -> Result<()> {
    let inputs: Vec<IntegerBlock> =
        blocks.iter().map(|block| block.residual.iter().map(|&v| v.into()).collect()).collect();
    cross_check(core, &inputs, simulate.then(|| verilog::module(core)).as_deref())?;
    let n = definition.size();
    let keep = definition.keep();
    let scales = definition.scales(definition.gain(blocks[0].bit_depth));
    for (index, (block, modelled)) in
        blocks.iter().zip(stimulus::results(core, &stimulus::run(core, &inputs)?)).enumerate()
    {
        for (i, j, got) in block.coefficients.iter().enumerate().map(|(place, &got)| (place / n, place % n, got)) {
            let kept = (i < keep && j < keep)
                .then(|| (modelled[i * keep + j].0 as f64 * scales[i][j], modelled[i * keep + j].1));
            let (scaled, cycle) = kept.unwrap_or((0.0, modelled[0].1));
            let agrees = if kept.is_some() { is_near(got, scaled) } else { got == 0 };
            ensure!(
                agrees,
                "traced block {index}, coefficient ({i}, {j}), cycle {cycle}: HM got {got}, the scaled model gives {scaled:.2}"
            );
        }
    }
    Ok(())
}

/// T' is the inverse only if the rows are orthogonal. Where a graph's words grow by over 15 bits in a pass, the model
/// has no room for the fractional bits. Otherwise just the definition is compared.
fn models_inverse(core: &Core, definition: &Definition) -> bool {
    definition.has_inverse_graph() && core.graph().largest_gain() <= 32768.0
}

/// Here scaling comes first, so the model gets scaled coefficients with enough fractional bits, in lanes sized for them.
fn inverse(core: &Core, definition: &Definition, blocks: &[&TracedBlock]) -> Result<()> {
    let n = definition.size();
    let keep = definition.keep();
    let gain = definition.gain(blocks[0].bit_depth);
    let kept = |block: &TracedBlock| {
        Matrix::from_fn(keep, keep, |i, j| block.coefficients[i * n + j].clamp(-32768, 32767).into())
    };
    for (index, block) in blocks.iter().enumerate() {
        let exact = &(&definition.inverse * &kept(block)) * &definition.inverse.transposed();
        for (i, (&got, exact)) in block.residual.iter().zip(exact.entries().iter().map(|v| v / gain)).enumerate() {
            ensure!(
                is_near(got, exact),
                "traced block {index}, sample ({}, {}): HM got {got}, the definition gives {exact:.2}",
                i / n,
                i % n
            );
        }
    }
    if !models_inverse(core, definition) {
        return Ok(());
    }
    let unit = 1024.0 * peak(&core.matrix.row_gains()).powi(2);
    let scales = definition.scales_before(core.graph(), unit / gain);
    let scale = |block: &&TracedBlock| {
        kept(block).entries().iter().zip(scales.entries()).map(|(y, scale)| (y * scale).round() as i64).collect()
    };
    let inputs: Vec<IntegerBlock> = blocks.iter().map(scale).collect();
    let largest = inputs.iter().flatten().fold(1, |largest, &v| i128::from(v).abs().max(largest));
    let core = core.clone().for_lanes(&vec![width_of((-largest, largest)); keep])?;
    for (index, (block, modelled)) in
        blocks.iter().zip(stimulus::results(&core, &stimulus::run(&core, &inputs)?)).enumerate()
    {
        for (i, (&got, (value, cycle))) in block.residual.iter().zip(modelled).enumerate() {
            // Rounding the inputs moves the model by at most 1/2048, which must not tip a tie.
            let scaled = value as f64 / unit;
            let agrees = is_near(got, scaled - 0.001) || is_near(got, scaled + 0.001);
            ensure!(
                agrees,
                "traced block {index}, sample ({}, {}), cycle {cycle}: HM got {got}, the scaled model gives {scaled:.2}",
                i / n,
                i % n
            );
        }
    }
    Ok(())
}
