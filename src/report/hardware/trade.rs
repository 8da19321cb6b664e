//! What a chip designer trades: the area and the energy of a core against the bits that its transform costs.

use crate::collections::unique;
use crate::render::page;
use crate::render::plot::Scale;
use crate::render::plot::frontier::{Entry, FrontierPlot};
use crate::render::table::Table;
use crate::report::costs::Cost;
use crate::system::naming;
use crate::system::output::Output;
use anyhow::Result;
use maud::{Markup, html};

/// A forward core.
pub struct CoreCost {
    pub name: String,
    pub label: Option<String>,
    /// HEVC's own core gives the bits of the anchor, so it needs no sweep.
    pub is_hevc: bool,
    pub area_mm2: f64,
    pub pj_per_block: f64,
}

struct CoreWithLoss<'a> {
    point: &'a CoreCost,
    /// The label of the core, or else of the sweep.
    title: &'a str,
    config: &'a str,
    bd_rate: f64,
}

struct Quantity {
    name: &'static str,
    title: &'static str,
    axis: &'static str,
    of: fn(&CoreCost) -> f64,
}

const QUANTITIES: [Quantity; 2] = [
    Quantity { name: "area", title: "Area", axis: "Area of the forward core, mm²", of: |point| point.area_mm2 },
    Quantity {
        name: "energy",
        title: "Energy",
        axis: "Energy of the forward core, pJ a block",
        of: |point| point.pj_per_block,
    },
];

/// Two plots for each configuration of the sweep. Warns of the transforms that they leave out.
pub fn plots(points: &[CoreCost], costs: &[Cost], output: &Output, warnings: &mut Vec<String>) -> Result<Markup> {
    if costs.is_empty() {
        return Ok(Markup::default());
    }
    let caption = "Before layout. Lower left is better. Filled points are the frontier: no other is better in both.";
    let mut rows = Vec::new();
    let mut plots = Vec::new();
    for config in unique(costs.iter().map(|cost| cost.config.as_str())) {
        let first = rows.len();
        for point in points {
            let cost = costs.iter().find(|cost| cost.config == config && cost.name == point.name);
            let title = point.label.as_ref().unwrap_or(cost.map_or(&point.name, |cost| &cost.title));
            match cost.and_then(|cost| cost.bd_rate).or(point.is_hevc.then_some(0.0)) {
                Some(bd_rate) => rows.push(CoreWithLoss { point, title, config, bd_rate }),
                None => warnings
                    .push(format!("{} is not plotted: the sweep has no BD-rate for it under {config}.", point.name)),
            }
        }
        for quantity in QUANTITIES {
            let entry = |row: &CoreWithLoss| Entry {
                label: row.title.into(),
                cost: (quantity.of)(row.point),
                loss: row.bd_rate,
                competes: true,
            };
            let plot = FrontierPlot {
                title: format!("{} against loss, {config}", quantity.title),
                x: quantity.axis,
                x_scale: Scale::Linear,
                y: "Luma BD-rate, %",
                entries: rows[first..].iter().map(entry).collect(),
            };
            let name = format!("{}_against_bd_rate_{}", quantity.name, naming::safe_name(config));
            plots.push(page::plot(output, &name, plot.svg()?, caption)?);
        }
    }
    let table = Table::of(&rows)
        .text("config", "Config", |row| row.config)
        .text("transform", "Transform", |row| row.title)
        .number("bd_rate_y", "BD-rate, %", 2, |row| row.bd_rate)
        .quantity("area_mm2", "Area, mm²", 4, |row| row.point.area_mm2)
        .quantity("pj_per_block", "pJ a block", 1, |row| row.point.pj_per_block);
    output.write("hardware_against_bd_rate.csv", table.finish().csv()?)?;
    Ok(html! { div.figures { @for plot in plots { (plot) } } })
}
