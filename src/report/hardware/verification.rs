//! The table of the hardware cross-check.

use crate::hardware::verify::Verification;
use crate::render::page::{self, Part};
use crate::render::table::Table;
use crate::system::output::Output;
use anyhow::Result;

pub fn checks(verification: &Verification) -> Table {
    Table::of(&verification.checks)
        .text("transform", "Transform", |check| &check.transform)
        .text("core", "Core", |check| check.direction.name())
        .count("input_bits", "Bits", |check| check.input_bits as usize)
        .text("blocks", "Blocks", |check| &check.blocks)
        .text("compared", "Compared", |check| &check.compared)
        .text("result", "Result", |check| if check.mismatch.is_some() { "MISMATCH" } else { "agree" })
        .finish()
}

/// Each mismatch, and all that went unchecked.
pub fn problems(verification: &Verification) -> Vec<String> {
    verification
        .checks
        .iter()
        .filter_map(|check| check.mismatch.clone())
        .chain(verification.unchecked.clone())
        .collect()
}

pub fn part(verification: &Verification, output: &Output) -> Result<Part> {
    let table = checks(verification);
    output.write("verify.csv", table.csv()?)?;
    let all = verification.checks.len();
    let failed = verification.checks.iter().filter(|check| check.mismatch.is_some()).count();
    let note = "The Verilog is compared with the model on every clock. What HM got may lie 1 from the scaled \
        output of an exact core. For `hevc` and `-roundF` no bit may differ.";
    Ok(Part {
        title: "The hardware cross-check".into(),
        findings: vec![format!("{} of {all} hardware cross-checks agree.", all - failed).into()],
        warnings: [problems(verification), verification.caveats.clone()].concat(),
        body: page::table(output, "verify", "Checks", note, &table)?,
        summary: table.terminal(),
        ..Part::default()
    })
}
