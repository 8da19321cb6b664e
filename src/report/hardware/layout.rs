//! The tables and pictures of place and route.

use super::savings::{self, Measure};
use super::{energy, reference, versions};
use crate::hardware::analysis::Analysis;
use crate::hardware::design::Core;
use crate::hardware::layout::asic::LEGEND;
use crate::hardware::layout::technology::Technology;
use crate::hardware::layout::{Figures, Layout, LayoutRequest, Layouts, Target};
use crate::render::page::{self, Part};
use crate::render::significant;
use crate::render::table::Table;
use crate::report::paper;
use crate::system::output::Output;
use anyhow::Result;
use maud::{Markup, html};

const MEASURES: [Measure<Layout>; 5] = [
    Measure {
        title: "FPGA area (our logic cells, the paper's CLBs)",
        ours: |row| Some(row.fpga()?.logic_cells as f64),
        papers: |paper| paper.clbs,
    },
    Measure { title: "flip-flops", ours: |row| Some(row.fpga()?.flip_flops as f64), papers: |paper| paper.flip_flops },
    Measure { title: "ASIC area", ours: |row| Some(row.cells()?.area_mm2()), papers: |paper| paper.area_mm2 },
    Measure {
        title: "ASIC dynamic power",
        ours: |row| Some(analysis(row)?.power.mw_per_mhz()),
        papers: |paper| paper.dynamic_mw_per_mhz,
    },
    Measure {
        title: "ASIC static power",
        ours: |row| Some(analysis(row)?.power.static_mw),
        papers: |paper| paper.static_power,
    },
];

fn analysis(layout: &Layout) -> Option<&Analysis> {
    Some(&layout.cells()?.analysis)
}

fn table(layouts: &[Layout]) -> Table {
    let papers = |row: &Layout| row.cells().and(paper::hardware(&row.core));
    let columns = Table::of(layouts)
        .text("transform", "Transform", |row| row.core.spec.title())
        .text("core", "Core", |row| row.core.direction.name())
        .text("target", "Target", |row| &row.target)
        .quantity("area_mm2", "Die, mm²", 4, |row| Some(row.cells()?.area_mm2()))
        .count("luts", "LUTs", |row| Some(row.fpga()?.luts))
        .count("flip_flops", "Flip-flops", |row| match &row.figures {
            Figures::Ice40(routed) => routed.flip_flops,
            Figures::Cells(routed) => routed.flip_flops,
        })
        .number("mhz", "MHz", 1, |row| match &row.figures {
            Figures::Ice40(routed) => routed.median_mhz(),
            Figures::Cells(routed) => routed.analysis.timing.max_mhz(),
        })
        .quantity("mw_per_mhz", "mW/MHz", 4, |row| Some(analysis(row)?.power.mw_per_mhz()))
        .count("input_bits", "Bits", |row| row.core.input_bits as usize)
        .count("cells", "Cells", |row| match &row.figures {
            Figures::Ice40(routed) => routed.logic_cells,
            Figures::Cells(routed) => routed.gates,
        })
        .number("mhz_lowest", "Lowest", 1, |row| row.fpga()?.mhz.first().copied())
        .number("mhz_highest", "Highest", 1, |row| row.fpga()?.mhz.last().copied())
        .quantity("wire_mm", "Wire, mm", 1, |row| Some(row.cells()?.wire_mm))
        .quantity("wire_pf", "Wire, pF", 2, |row| Some(row.cells()?.wire_pf))
        .number("hold_slack_ns", "Hold slack, ns", 3, |row| Some(analysis(row)?.timing.hold_slack))
        .quantity("static_mw", "Static, mW", 4, |row| Some(analysis(row)?.power.static_mw))
        .number("assumed_activity", "Activity", 1, |row| energy::assumed_activity(analysis(row)?))
        .number("paper_area_mm2", "The paper's mm²", 3, |row| Some(papers(row)?.area_mm2))
        .number("paper_mhz", "The paper's MHz", 1, |row| Some(papers(row)?.max_mhz))
        .number("paper_mw_per_mhz", "The paper's mW/MHz", 3, |row| Some(papers(row)?.dynamic_mw_per_mhz));
    let figures = reference::RowReader::<Layout> {
        core: |row| &row.core,
        area: |row| Some(row.cells()?.area_mm2()),
        energy: |row| Some(analysis(row)?.per_block.total()),
        fpga: |row| Some(row.fpga()?.logic_cells as f64),
    };
    reference::columns(energy::columns(columns, analysis), layouts, figures).finish()
}

fn finding(layout: &Layout) -> String {
    let figures = match &layout.figures {
        Figures::Ice40(routed) => {
            format!("{} logic cells and runs at {:.0} MHz", routed.logic_cells, routed.median_mhz())
        }
        Figures::Cells(routed) => format!(
            "{} mm², runs at {:.0} MHz and needs {} pJ for a block",
            significant(routed.area_mm2(), 4),
            routed.analysis.timing.max_mhz(),
            significant(routed.analysis.per_block.total(), 0)
        ),
    };
    format!(
        "On {}, the {} core of {} takes {figures}.",
        layout.target,
        layout.core.direction.name(),
        layout.core.spec.title()
    )
}

fn cell_warnings(technology: &Technology, layouts: &[Layout]) -> Vec<String> {
    let assumed = technology.assumed_capacitance().filter(|_| technology.settings.wire_capacitance.is_none());
    let capacitance = assumed.map(|femtofarads| {
        format!(
            "The LEF file gives no capacitance for its wires, so {femtofarads} fF/µm is assumed, which suits FreePDK45. \
             --wire-capacitance sets another."
        )
    });
    let hold = |layout: &Layout| {
        let slack = analysis(layout)?.timing.hold_slack;
        (slack < 0.0).then(|| {
            format!(
                "{} misses a hold time by {:.3} ns. A real chip would need delay buffers there, which are not counted.",
                layout.core.name, -slack
            )
        })
    };
    capacitance.into_iter().chain(layouts.iter().filter_map(hold)).collect()
}

/// Also writes `plots/CORE.png`.
fn picture(layout: &Layout, output: &Output) -> Result<Markup> {
    let Some(routed) = layout.cells() else { return Ok(Markup::default()) };
    output.write(&format!("plots/{}.png", layout.core.name), &routed.png)?;
    let caption = format!("The die is {:.0} by {:.0} µm. {LEGEND}", routed.die.width, routed.die.height);
    Ok(html! {
        h3 { "The " (layout.core.direction.name()) " core of " (layout.core.spec.title()) }
        (page::png(&routed.png, &caption))
    })
}

pub fn part(request: &LayoutRequest, layouts: &Layouts, output: &Output) -> Result<Part> {
    let routed = &layouts.routed;
    output.write("layout.csv", table(routed).csv()?)?;
    let mut part = Part { title: "After place and route".into(), ..Part::default() };
    part.warnings.extend(request.cores.iter().filter_map(Core::caveat));
    part.findings.extend(routed.iter().map(|layout| finding(layout).into()));
    part.warnings.extend(layouts.failures.iter().cloned());
    for target in &request.targets {
        let is_fpga = matches!(target, Target::Ice40 { .. });
        let rows = table(routed).keep_rows(|row| routed[row].fpga().is_some() == is_fpga);
        match target {
            Target::Ice40 { seeds } => {
                let note = format!(
                    "From nextpnr. The clock rate is the median of seeds 1 to {seeds}. {}",
                    reference::note(&request.cores)
                );
                let rows = rows.select(&[
                    "transform",
                    "core",
                    "input_bits",
                    "cells",
                    reference::FPGA,
                    "luts",
                    "flip_flops",
                    "mhz",
                    "mhz_lowest",
                    "mhz_highest",
                ]);
                part.add_table(output, "ice40", "iCE40 HX8K", &note, &rows)?;
            }
            Target::Cells(technology) => {
                let is_in_paper = request.cores.iter().any(|core| paper::hardware(core).is_some());
                let note = format!(
                    "From qflow on {} with {} metal layers and a density of {}, with a clock tree and the wires' capacitance. {}{}",
                    technology.name,
                    technology.layers(),
                    technology.settings.density,
                    if is_in_paper { "The paper's cells are of 45 nm. " } else { "" },
                    reference::note(&request.cores)
                );
                let keys: &[&str] = &[
                    "transform",
                    "core",
                    "input_bits",
                    "cells",
                    "flip_flops",
                    "area_mm2",
                    reference::AREA,
                    "wire_mm",
                    "mhz",
                    "paper_area_mm2",
                    "paper_mhz",
                ];
                part.add_table(output, "cells", "Standard cells", &note, &rows.select(keys))?;
                let keys =
                    [&["transform", "core", "static_mw", "mw_per_mhz"], energy::SHOWN, &["paper_mw_per_mhz"]].concat();
                part.add_table(
                    output,
                    "power",
                    "Power",
                    &energy::note(request.workload.as_ref()),
                    &rows.select(&keys),
                )?;
                if !rows.is_empty() {
                    part.warnings.extend(energy::warning(request.workload.as_ref()));
                    part.warnings.extend(cell_warnings(technology, routed));
                }
            }
        }
    }
    let savings = savings::table(routed, |row| &row.core, &MEASURES);
    output.write("layout_savings.csv", savings.csv()?)?;
    part.add_table(output, "layout_savings", "What pruning saves", "For the forward core.", &savings)?;
    part.body = html! {
        (part.body)
        @for layout in routed { (picture(layout, output)?) }
        (versions(&layouts.versions, output)?)
    };
    Ok(part)
}
