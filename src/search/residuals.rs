//! The residual blocks that HM tries on the training clips, for the model coder.

use super::coder::Encode;
use crate::hm::trace;
use crate::sweep::candidate::Candidate;
use crate::sweep::job::Job;
use crate::sweep::plan::Plan;
use crate::sweep::qp::{Qp, Qps};
use crate::system::{Progress, process};
use anyhow::{Result, ensure};
use mrdct_core::transform::{DST, points};
use rayon::prelude::*;

const QPS: [Qp; 2] = [Qp(24), Qp(34)];
const BLOCKS_OF_AN_ENCODE: usize = 8192;
/// The most that a sample and its coefficient take in a trace.
const BYTES_OF_A_SAMPLE: usize = 14;

/// With the exact DCT or the standard's DST, one encode for each clip and QP.
pub fn trace(plan: &Plan, size: usize, progress: &dyn Progress) -> Result<Vec<Encode>> {
    let exact = Candidate::new(&if size == DST { "hevc@dst".into() } else { format!("dct@{size}") }.parse()?)?;
    let plan = Plan { transforms: vec![exact], qps: Qps(QPS.into()), ..plan.clone() };
    let jobs = plan.jobs();
    progress.begin("Tracing residuals", jobs.len() as u64);
    let encodes =
        jobs.par_iter().map(|job| residuals(job, points(size)).inspect(|_| progress.advance(1, "encoding"))).collect();
    progress.end();
    encodes
}

fn residuals(job: &Job, size: usize) -> Result<Encode> {
    let scratch = tempfile::tempdir()?;
    let limit = trace::MAX_BYTES as usize / (BYTES_OF_A_SAMPLE * size * size);
    job.prepare_inputs()?;
    let [mut encoder, _] = job.commands("");
    encoder.args(["--TransformTrace=trace", &format!("--TransformTraceLimit={limit}")]);
    job.plan.hm.guarded(|| process::output(encoder.current_dir(scratch.path())))?;
    let (_, mut blocks) = trace::read(&scratch.path().join("trace"))?;
    blocks.retain(|block| block.forward);
    ensure!(!blocks.is_empty(), "HM transforms no {size}x{size} block of {}", job.setup.clip.name);

    let doublings = (f32::from(job.qp.0) - 4.0) / 6.0 + (job.setup.coded.bit_depth - 8) as f32;
    let in_steps = |block: &trace::TracedBlock| block.residual.iter().map(|&v| v as f32 / doublings.exp2()).collect();
    Ok(blocks.iter().step_by(blocks.len().div_ceil(BLOCKS_OF_AN_ENCODE)).map(in_steps).collect())
}
