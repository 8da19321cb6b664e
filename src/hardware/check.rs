//! One set of blocks through the matrix definition, the C ABI at every CPU level, the model and the Verilog.

use super::bench;
use super::design::{Core, Direction, Kind, bit_depth};
use super::stimulus::{self, IntegerBlock};
use anyhow::{Result, ensure};
use mrdct_core::kernel::Cpu;
use mrdct_core::{Transform, ffi};

/// One set of blocks through one core.
pub struct Check {
    pub transform: String,
    pub direction: Direction,
    pub input_bits: u32,
    pub blocks: String,
    pub compared: String,
    pub mismatch: Option<String>,
}

impl Check {
    pub(super) fn new(core: &Core, blocks: String, compared: String, outcome: Result<()>) -> Check {
        let mismatch = outcome.err().map(|error| format!("{}: {error:#}", core.name));
        Check {
            transform: core.spec.title(),
            direction: core.direction,
            input_bits: core.input_bits,
            blocks,
            compared,
            mismatch,
        }
    }
}

/// M X M', term by term.
pub(super) fn by_definition(core: &Core, block: &IntegerBlock) -> Vec<i64> {
    let inputs = core.inputs();
    let outputs = core.outputs();
    let m = &core.matrix;
    let along = |row: usize, j: usize| {
        (0..inputs).map(|column| m[j][column] as i64 * block[row * inputs + column]).sum::<i64>()
    };
    (0..outputs * outputs)
        .map(|i| (0..inputs).map(|row| m[i / outputs][row] as i64 * along(row, i % outputs)).sum())
        .collect()
}

/// The whole N x N result, modulo 2^32.
fn through_c_abi(core: &Core, transform: &Transform, block: &IntegerBlock) -> Result<Vec<i32>> {
    let n = transform.size();
    let inputs = core.inputs();
    let padded: Vec<i32> = (0..n * n)
        .map(|i| if i / n < inputs && i % n < inputs { block[i / n * inputs + i % n] as i32 } else { 0 })
        .collect();
    let narrow: Vec<i16> = padded.iter().map(|&v| v as i16).collect();
    let mut result: Vec<i32> = vec![i32::MIN; n * n];
    let mut samples: Vec<i16> = vec![i16::MIN; n * n];
    let (handle, stride, mut status) = (Some(transform), n as isize, 0);
    // SAFETY: each buffer holds one N x N block.
    unsafe {
        match (core.direction, core.kind) {
            (Direction::Forward, Kind::Standard) => {
                ffi::mrdct_forward_i32(handle, narrow.as_ptr(), stride, result.as_mut_ptr())
            }
            (Direction::Inverse, Kind::Standard) => {
                ffi::mrdct_inverse(handle, narrow.as_ptr(), samples.as_mut_ptr(), stride);
                result = samples.into_iter().map(i32::from).collect();
            }
            (Direction::Forward, _) => {
                status = ffi::mrdct_forward_raw(handle, narrow.as_ptr(), stride, result.as_mut_ptr())
            }
            (Direction::Inverse, _) => {
                status = ffi::mrdct_inverse_raw(handle, padded.as_ptr(), result.as_mut_ptr(), stride)
            }
        }
    }
    ensure!(status == 0, "the C ABI has no raw form of this transform");
    Ok(result)
}

/// Without a `module`, no Verilog is simulated. A core that rounds has no matrix to equal, so the library defines it.
pub(super) fn cross_check(core: &Core, blocks: &[IntegerBlock], module: Option<&str>) -> Result<()> {
    let n = core.size();
    let outputs = core.outputs();
    let cycles = stimulus::run(core, blocks)?;
    let open = |cpu: Cpu| core.spec.open(n, bit_depth(core.input_bits), cpu);
    let levels: Vec<Transform> = Cpu::available().map(open).collect::<Result<_, _>>()?;
    for (index, (block, modelled)) in blocks.iter().zip(stimulus::results(core, &cycles)).enumerate() {
        let defined = core.is_exact().then(|| by_definition(core, block));
        let software: Vec<Vec<i32>> =
            levels.iter().map(|level| through_c_abi(core, level, block)).collect::<Result<_>>()?;
        for (row, column) in (0..n * n).map(|i| (i / n, i % n)) {
            let kept = (row < outputs && column < outputs).then_some(row * outputs + column);
            let (value, cycle) = kept.map_or((0, modelled[0].1), |i| modelled[i]);
            let place = || format!("block {index}, {} ({row}, {column}), cycle {cycle}", core.direction.element());
            if let Some(exact) = defined.as_ref().zip(kept).map(|(defined, i)| defined[i]) {
                ensure!(value == exact, "{}: the model gives {value}, the definition {exact}", place());
            }
            for (level, found) in levels.iter().zip(software.iter().map(|result| result[row * n + column])) {
                let level = Cpu::of(level).name();
                ensure!(found == value as i32, "{}: the C ABI on {level:?} gives {found}, the model {value}", place());
            }
        }
    }
    module.map_or(Ok(()), |module| bench::simulate(core, module, &cycles, None))
}

pub(super) fn compared(core: &Core, simulate: bool) -> String {
    let levels: Vec<String> = Cpu::available().map(|cpu| cpu.name().to_string_lossy().into_owned()).collect();
    let definition = if core.is_exact() { "definition, " } else { "" };
    format!("{definition}C ABI ({}), model{}", levels.join(", "), if simulate { ", Verilog" } else { "" })
}
