//! The tables of the hardware cross-check and of synthesis.

use super::paper;
use crate::hardware::design::Direction;
use crate::hardware::synth::{ACTIVITY, Estimate, Synthesis};
use crate::hardware::verify::Verification;
use crate::render::page::{self, Part};
use crate::render::table::Table;
use crate::system::output::Output;
use crate::transform::name::Name;
use anyhow::Result;
use maud::html;

/// Three full planes, as the paper counts.
const SAMPLES_OF_1080P: f64 = 3.0 * 1920.0 * 1080.0;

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

pub fn verification(verification: &Verification, output: &Output) -> Result<Part> {
    let table = checks(verification);
    output.write("verify.csv", table.csv()?)?;
    let (all, failed) =
        (verification.checks.len(), verification.checks.iter().filter(|check| check.mismatch.is_some()).count());
    let note = "The Verilog is compared with the model on every clock. What HM got may lie 1 from the model's scaled and rounded output.";
    Ok(Part {
        title: "The hardware cross-check".into(),
        findings: vec![format!("{} of {all} hardware cross-checks agree.", all - failed).into()],
        warnings: problems(verification),
        body: page::table(output, "verify", "Checks", note, &table)?,
        summary: table.terminal(),
    })
}

fn papers(estimate: &Estimate) -> Option<paper::Hardware> {
    paper::hardware(&estimate.core.spec.name.to_string()).filter(|_| estimate.core.direction == Direction::Forward)
}

fn estimates(estimates: &[Estimate]) -> Table {
    let block_rate = |row: &Estimate| Some(row.asic?.max_mhz() / row.core.size() as f64);
    Table::of(estimates)
        .text("transform", "Transform", |row| &row.core.spec.name)
        .text("core", "Core", |row| row.core.direction.name())
        .count("input_bits", "Bits", |row| row.core.input_bits as usize)
        .count("luts", "LUTs", |row| row.fpga.luts)
        .count("flip_flops", "Flip-flops", |row| row.fpga.flip_flops)
        .count("carry4", "CARRY4", |row| row.fpga.carry_chains)
        .number("area_mm2", "Area, mm²", 4, |row| Some(row.asic?.area_mm2))
        .number("critical_path_ns", "Path, ns", 3, |row| Some(row.asic?.critical_path_ns))
        .number("fmax_mhz", "MHz", 1, |row| Some(row.asic?.max_mhz()))
        .number("at", "AT", 4, |row| row.asic.map(|asic| asic.area_mm2 * asic.critical_path_ns))
        .number("at2", "AT²", 4, |row| row.asic.map(|asic| asic.area_mm2 * asic.critical_path_ns.powi(2)))
        .number("static_mw", "Static, mW", 4, |row| Some(row.asic?.static_mw))
        .number("dynamic_mw_per_mhz", "mW/MHz", 4, |row| Some(row.asic?.dynamic_mw_per_mhz))
        .number("assumed_activity", "Activity", 1, |row| row.asic.map(|_| ACTIVITY))
        .number("mblocks_per_s", "M blocks/s", 1, block_rate)
        .number("frames_per_s_1080p", "1080p RGB/s", 0, |row| {
            Some(block_rate(row)? * 1e6 * row.core.size().pow(2) as f64 / SAMPLES_OF_1080P)
        })
        .text("basis", "Basis", |_| "estimate before layout")
        .number("paper_flip_flops", "The paper's flip-flops", 0, |row| Some(papers(row)?.flip_flops))
        .number("paper_area_mm2", "The paper's mm²", 3, |row| row.asic.and(papers(row)).map(|paper| paper.area_mm2))
        .number("paper_fmax_mhz", "The paper's MHz", 1, |row| row.asic.and(papers(row)).map(|paper| paper.max_mhz))
        .count("adders", "Adders", |row| row.core.graph.counts().adds)
        .count("depth", "Depth", |row| row.core.graph.depth())
        .finish()
}

/// What each pruned forward core saves against the full one of the same transform.
fn savings(estimates: &[Estimate]) -> Table {
    type Measure = (&'static str, fn(&Estimate) -> Option<f64>, fn(paper::Hardware) -> f64);
    let measures: [Measure; 4] = [
        ("FPGA area (our LUTs, the paper's CLBs)", |core| Some(core.fpga.luts as f64), |paper| paper.clbs),
        ("flip-flops", |core| Some(core.fpga.flip_flops as f64), |paper| paper.flip_flops),
        ("ASIC area", |core| Some(core.asic?.area_mm2), |paper| paper.area_mm2),
        ("ASIC dynamic power", |core| Some(core.asic?.dynamic_mw_per_mhz), |paper| paper.dynamic_mw_per_mhz),
    ];
    let forward = || estimates.iter().filter(|estimate| estimate.core.direction == Direction::Forward);
    let mut rows: Vec<(&Name, &str, f64, Option<f64>)> = Vec::new();
    for pruned in forward().filter(|estimate| estimate.core.spec.name.keep < 8) {
        let name = &pruned.core.spec.name;
        let Some(full) = forward().find(|full| full.core.spec.name == Name { keep: 8, ..name.clone() }) else {
            continue;
        };
        let saving = |(pruned, full): (f64, f64)| 100.0 * (1.0 - pruned / full);
        rows.extend(measures.iter().filter_map(|(title, ours, theirs)| {
            Some((
                name,
                *title,
                saving(ours(pruned).zip(ours(full))?),
                papers(pruned).map(theirs).zip(papers(full).map(theirs)).map(saving),
            ))
        }));
    }
    Table::of(&rows)
        .text("transform", "Transform", |row| row.0)
        .text("measure", "Against the full core", |row| row.1)
        .number("saving_percent", "Saving, %", 1, |row| row.2)
        .number("paper_percent", "The paper's, %", 1, |row| row.3)
        .finish()
}

pub fn synthesis(synthesis: &Synthesis, output: &Output) -> Result<Part> {
    let (all, savings) = (estimates(&synthesis.estimates), savings(&synthesis.estimates));
    output.write("synth.csv", all.csv()?)?;
    output.write("synth_savings.csv", savings.csv()?)?;
    let fpga = all.select("transform core input_bits adders depth luts flip_flops carry4 paper_flip_flops");
    let mut tables =
        vec![("fpga", "Virtex-6", "Estimates from Yosys, with no RAM or shift-register cells.".to_owned(), fpga)];
    let mut warnings =
        vec!["Hardware figures are estimates before layout. The paper's are after place and route.".to_owned()];
    match synthesis.liberty.as_deref().and_then(|path| path.file_name()) {
        Some(library) => {
            let note = format!(
                "Estimates before layout, from Yosys and OpenSTA on {}: no wires or clock tree. A is in mm² and T in ns.",
                library.display()
            );
            tables.push((
                "asic",
                "Standard cells",
                note,
                all.select("transform core area_mm2 critical_path_ns fmax_mhz at at2 paper_area_mm2 paper_fmax_mhz"),
            ));
            let note = format!(
                "Dynamic power assumes {ACTIVITY} transitions a clock on every net. Rates are at the highest frequency."
            );
            tables.push((
                "asic_power",
                "Power and rate",
                note,
                all.select("transform core static_mw dynamic_mw_per_mhz mblocks_per_s frames_per_s_1080p"),
            ));
        }
        None => warnings.push("Area, speed and power need a standard-cell library: pass --liberty FILE.".into()),
    }
    tables.push(("synth_savings", "What pruning saves", "For the forward core.".into(), savings));
    tables.retain(|(.., table)| !table.is_empty());

    let finding = |row: &Estimate| {
        let asic = row.asic.map_or(String::new(), |asic| {
            format!(", and {:.4} mm² of standard cells at up to {:.0} MHz", asic.area_mm2, asic.max_mhz())
        });
        format!(
            "The forward core of {} takes {} LUTs and {} flip-flops{asic}.",
            row.core.spec.name, row.fpga.luts, row.fpga.flip_flops
        )
    };
    Ok(Part {
        title: "Synthesis".into(),
        findings: synthesis
            .estimates
            .iter()
            .filter(|row| row.core.direction == Direction::Forward)
            .map(|row| finding(row).into())
            .collect(),
        warnings,
        body: html! { @for (name, heading, note, table) in &tables { (page::table(output, name, heading, note, table)?) } },
        summary: tables
            .iter()
            .map(|(_, heading, note, table)| format!("{heading}. {note}\n{}\n", table.terminal()))
            .collect(),
    })
}
