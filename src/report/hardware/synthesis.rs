//! The tables and plots of synthesis.

use super::savings::{self, Measure};
use super::trade::{self, CoreCost};
use super::{energy, reference, versions};
use crate::hardware::design::{Core, Direction};
use crate::hardware::synth::{Estimate, Synthesis, SynthesisRequest};
use crate::render::page::Part;
use crate::render::significant;
use crate::render::table::Table;
use crate::report::costs::Cost;
use crate::report::paper;
use crate::system::output::Output;
use anyhow::Result;
use maud::html;

/// Three full planes, as the paper counts.
const SAMPLES_OF_1080P: f64 = 3.0 * 1920.0 * 1080.0;

const MEASURES: [Measure<Estimate>; 4] = [
    Measure {
        title: "FPGA area (our LUTs, the paper's CLBs)",
        ours: |row| Some(row.fpga.luts as f64),
        papers: |paper| paper.clbs,
    },
    Measure { title: "flip-flops", ours: |row| Some(row.fpga.flip_flops as f64), papers: |paper| paper.flip_flops },
    Measure { title: "ASIC area", ours: |row| Some(row.asic?.area_mm2), papers: |paper| paper.area_mm2 },
    Measure {
        title: "ASIC dynamic power",
        ours: |row| Some(row.asic?.analysis.power.mw_per_mhz()),
        papers: |paper| paper.dynamic_mw_per_mhz,
    },
];

fn estimates(estimates: &[Estimate]) -> Table {
    let block_rate = |row: &Estimate| Some(row.asic?.analysis.timing.max_mhz() / row.core.size() as f64);
    let path = |row: &Estimate| Some(row.asic?.analysis.timing.critical_path());
    let columns = Table::of(estimates)
        .text("transform", "Transform", |row| row.core.spec.title())
        .text("core", "Core", |row| row.core.direction.name())
        .count("input_bits", "Bits", |row| row.core.input_bits as usize)
        .count("luts", "LUTs", |row| row.fpga.luts)
        .count("flip_flops", "Flip-flops", |row| row.fpga.flip_flops)
        .count("carry4", "CARRY4", |row| row.fpga.carry_chains)
        .quantity("area_mm2", "Area, mm²", 4, |row| Some(row.asic?.area_mm2))
        .quantity("critical_path_ns", "Path, ns", 3, path)
        .number("fmax_mhz", "MHz", 1, |row| Some(row.asic?.analysis.timing.max_mhz()))
        .quantity("at", "AT", 4, |row| Some(row.asic?.area_mm2 * path(row)?))
        .quantity("at2", "AT²", 4, |row| Some(row.asic?.area_mm2 * path(row)?.powi(2)))
        .quantity("static_mw", "Static, mW", 4, |row| Some(row.asic?.analysis.power.static_mw))
        .quantity("dynamic_mw_per_mhz", "mW/MHz", 4, |row| Some(row.asic?.analysis.power.mw_per_mhz()))
        .number("assumed_activity", "Activity", 1, |row| energy::assumed_activity(&row.asic?.analysis))
        .number("mblocks_per_s", "M blocks/s", 1, block_rate)
        .number("frames_per_s_1080p", "1080p RGB/s", 0, |row| {
            Some(block_rate(row)? * 1e6 * row.core.size().pow(2) as f64 / SAMPLES_OF_1080P)
        })
        .text("basis", "Basis", |_| "estimate before layout")
        .number("paper_flip_flops", "The paper's flip-flops", 0, |row| Some(paper::hardware(&row.core)?.flip_flops))
        .number("paper_area_mm2", "The paper's mm²", 3, |row| {
            row.asic.and(paper::hardware(&row.core)).map(|paper| paper.area_mm2)
        })
        .number("paper_fmax_mhz", "The paper's MHz", 1, |row| {
            row.asic.and(paper::hardware(&row.core)).map(|paper| paper.max_mhz)
        })
        .count("adders", "Adders", |row| row.core.graph().counts().adds)
        .count("depth", "Depth", |row| row.core.graph().depth());
    let columns = energy::columns(columns, |row| Some(&row.asic.as_ref()?.analysis));
    let figures = reference::RowReader::<Estimate> {
        core: |row| &row.core,
        area: |row| Some(row.asic?.area_mm2),
        energy: |row| Some(row.asic?.analysis.per_block.total()),
        fpga: |row| Some(row.fpga.luts as f64),
    };
    let columns = reference::columns(columns, estimates, figures);
    columns.count("pipeline", "Pipeline", |row| row.core.cuts).finish()
}

fn finding(row: &Estimate) -> String {
    let asic = row.asic.map_or(String::new(), |asic| {
        format!(
            ", and {} mm² of standard cells at up to {:.0} MHz",
            significant(asic.area_mm2, 4),
            asic.analysis.timing.max_mhz()
        )
    });
    format!(
        "The forward core of {} takes {} LUTs and {} flip-flops{asic}.",
        row.core.spec.title(),
        row.fpga.luts,
        row.fpga.flip_flops
    )
}

/// With `costs` from a sweep, area and energy are plotted against them.
pub fn part(request: &SynthesisRequest, synthesis: &Synthesis, costs: &[Cost], output: &Output) -> Result<Part> {
    let all = estimates(&synthesis.estimates);
    let savings = savings::table(&synthesis.estimates, |row| &row.core, &MEASURES);
    output.write("synth.csv", all.csv()?)?;
    output.write("synth_savings.csv", savings.csv()?)?;
    let mut part = Part { title: "Synthesis".into(), ..Part::default() };
    part.warnings.push("Hardware figures are estimates before layout. The paper's are after place and route.".into());
    part.warnings.extend(request.cores.iter().filter_map(Core::caveat));

    let fpga = all.select(&[
        "transform",
        "core",
        "input_bits",
        "adders",
        "depth",
        "pipeline",
        "luts",
        reference::FPGA,
        "flip_flops",
        "carry4",
        "paper_flip_flops",
    ]);
    let note =
        format!("Estimates from Yosys, with no RAM or shift-register cells. {}", reference::note(&request.cores));
    part.add_table(output, "fpga", "Virtex-6", &note, &fpga)?;
    if let Some(library) = &request.library {
        let note = format!(
            "Estimates before layout, from Yosys and OpenSTA on {}: no wires or clock tree. A is in mm² and T in ns. {}",
            library.name,
            reference::note(&request.cores)
        );
        let area = all.select(&[
            "transform",
            "core",
            "area_mm2",
            reference::AREA,
            "critical_path_ns",
            "fmax_mhz",
            "at",
            "at2",
            "paper_area_mm2",
            "paper_fmax_mhz",
        ]);
        part.add_table(output, "asic", "Standard cells", &note, &area)?;
        let note = format!("{} Rates are at the highest frequency.", energy::note(request.workload.as_ref()));
        let power = [
            &["transform", "core", "static_mw", "dynamic_mw_per_mhz"],
            energy::SHOWN,
            &["mblocks_per_s", "frames_per_s_1080p"],
        ]
        .concat();
        part.add_table(output, "asic_power", "Power and rate", &note, &all.select(&power))?;
        part.warnings.extend(energy::warning(request.workload.as_ref()));
    } else {
        part.warnings.push("Area, speed and power need a standard-cell library: pass --liberty FILE.".into());
    }
    part.add_table(output, "synth_savings", "What pruning saves", "For the forward core.", &savings)?;

    let forward = || synthesis.estimates.iter().filter(|row| row.core.direction == Direction::Forward);
    part.findings.extend(forward().map(|row| finding(row).into()));
    let point = |row: &Estimate| {
        let asic = row.asic?;
        let (name, label) = (row.core.spec.name.to_string(), row.core.spec.label.clone());
        let is_hevc = row.core.is_hevc();
        Some(CoreCost { name, label, is_hevc, area_mm2: asic.area_mm2, pj_per_block: asic.analysis.per_block.total() })
    };
    let plots =
        trade::plots(&forward().filter_map(point).collect::<Vec<CoreCost>>(), costs, output, &mut part.warnings)?;
    part.body = html! { (plots) (part.body) (versions(&synthesis.versions, output)?) };
    Ok(part)
}
