//! The cross-check of each core: on random blocks, on the worst cases, and on blocks from HM.

use super::check::{Check, compared, cross_check};
use super::design::Core;
use super::{bench, stimulus, traced, verilog};
use crate::system::{Progress, process};
use anyhow::Result;
use mrdct_core::spec::Spec;
use rayon::prelude::*;
use std::path::PathBuf;
pub use traced::TraceOrigin;

pub const RANDOM_BLOCKS: usize = 10_000;

pub struct VerificationRequest {
    pub input_bits: u32,
    /// The rows of registers inside each stage.
    pub cuts: usize,
    pub blocks: usize,
    pub seed: u64,
    pub source: TraceOrigin,
    pub simulate: bool,
    /// A folder of Verilog to check in place of freshly generated code.
    pub rtl: Option<PathBuf>,
    pub vcd: Option<PathBuf>,
}

pub struct Verification {
    pub checks: Vec<Check>,
    /// What was asked for but could not be checked, and why.
    pub unchecked: Vec<String>,
    pub caveats: Vec<String>,
}

pub fn run(specs: &[Spec], request: &VerificationRequest, progress: &dyn Progress) -> Result<Verification> {
    let cores = Core::all_pipelined(Core::of_each(specs, request.input_bits)?, request.cuts)?;
    let module = |core: &Core| match &request.rtl {
        Some(folder) => Ok(mrdct_core::text::read(&folder.join(format!("{}.v", core.name)))?),
        None => Ok(verilog::module(core)),
    };
    let modules = cores.iter().map(module).collect::<Result<Vec<String>>>()?;
    let mut unchecked = Vec::new();
    if let (true, Err(error)) = (request.simulate, process::require(&bench::SIMULATOR)) {
        unchecked.push(format!("The Verilog went unchecked: {error}"));
    }
    let simulate = request.simulate && unchecked.is_empty();
    let traces = traced::obtain(specs, &request.source, &mut unchecked, progress)?;

    let blocks =
        |core: &Core| [stimulus::worst_cases(core), stimulus::random(core, request.blocks, request.seed)].concat();
    let generated = cores.par_iter().zip(&modules).map(|(core, module)| {
        let blocks = blocks(core);
        let outcome = cross_check(core, &blocks, simulate.then_some(module));
        Ok(vec![Check::new(
            core,
            format!("{} worst-case, {} random", blocks.len() - request.blocks, request.blocks),
            compared(core, simulate),
            outcome,
        )])
    });
    progress.begin(&format!("Cross-checking, with seed {}", request.seed), (cores.len() + traces.len()) as u64);
    let all = generated
        .chain(traces.par_iter().map(|(spec, blocks)| traced::check(spec, blocks, request.cuts, simulate)))
        .with_max_len(1);
    let checks = all.inspect(|_| progress.advance(1, "simulating")).collect::<Result<Vec<Vec<Check>>>>();
    progress.end();
    let checks: Vec<Check> = checks?.into_iter().flatten().collect();

    if let Some(vcd) = request.vcd.as_deref().filter(|_| simulate) {
        let index = checks[..cores.len()].iter().position(|check| check.mismatch.is_some()).unwrap_or(0);
        let core = &cores[index];
        match stimulus::run(core, &blocks(core))
            .and_then(|cycles| bench::simulate(core, &modules[index], &cycles, Some(vcd)))
        {
            Err(error) if checks[index].mismatch.is_none() => return Err(error),
            _ if vcd.exists() => progress.note(&format!("Wrote the waveforms of {} to {}", core.name, vcd.display())),
            _ => {}
        }
    }
    Ok(Verification { checks, unchecked, caveats: cores.iter().filter_map(Core::caveat).collect() })
}
