//! What each transform costs in additions and in bits, over one sweep or several: both kinds of run side by side,
//! and the frontier.

use crate::collections::unique;
use crate::metrics::statistics::Interval;
use crate::render::page::{self, Part};
use crate::render::plot::Scale;
use crate::render::plot::frontier::{self, Entry, FrontierPlot};
use crate::render::table::Table;
use crate::sweep::candidate::at_sizes;
use crate::system::naming;
use crate::system::output::Output;
use anyhow::Result;
use maud::{Markup, html};
use mrdct_core::spec::name::joined_sizes;
use mrdct_core::transform::graph::Counts;

const PLAIN: &str = "what does an HEVC encoder lose?";
const ONE_SIZE: &str = "how good is this transform?";
/// Fewer transforms than these make no frontier. The control does not count.
const LEAST_FOR_FRONTIER: usize = 3;

/// One transform under one configuration, averaged over the sequences.
#[derive(Debug, Clone)]
pub struct Cost {
    pub config: String,
    /// The configuration without its `-onlyN`, if it has one.
    pub plain_config: Option<String>,
    pub name: String,
    /// The label, or else the name.
    pub title: String,
    pub is_control: bool,
    /// The block sizes that it replaces.
    pub sizes: Vec<usize>,
    /// In 1-D, at the size that the configuration is held to, or else at the transform's main size. A plugin has none.
    pub counts: Option<Counts>,
    /// Of luma.
    pub bd_rate: Option<f64>,
    pub interval: Option<Interval>,
    pub bd_psnr: Option<f64>,
    pub ceiling: Option<f64>,
}

pub fn part(costs: &[Cost], output: &Output) -> Result<Part> {
    let body = html! { (side_by_side(costs, output)?) (frontiers(costs, output)?) };
    let body = if costs.iter().any(|cost| cost.bd_rate.or(cost.bd_psnr).is_some()) { body } else { Markup::default() };
    Ok(Part {
        title: "Cost and loss".into(),
        findings: questions(costs).into_iter().map(Into::into).collect(),
        body,
        ..Part::default()
    })
}

/// Which question each kind of run answers.
fn questions(costs: &[Cost]) -> Option<String> {
    let configs = |is_one_size: bool| {
        unique(costs.iter().filter(|cost| cost.plain_config.is_some() == is_one_size).map(|cost| cost.config.as_str()))
    };
    let plain = configs(false);
    let one_size = configs(true);
    let avoids = "the encoder can avoid a block size that codes badly";
    Some(match (plain.join(", "), one_size.join(", ")) {
        (names, _) if one_size.is_empty() => format!(
            "These runs ({names}) answer \"{PLAIN}\" There {avoids}, so losses are small and alike. For \"{ONE_SIZE}\", hold \
             every luma block at one size, as with --config {}-only8.",
            plain.first()?
        ),
        (_, names) if plain.is_empty() => format!(
            "These runs ({names}) hold every luma block at one size, and answer \"{ONE_SIZE}\" An HEVC encoder that may \
             choose its sizes loses far less; a configuration without -only measures that."
        ),
        (plain, one_size) => format!(
            "The two kinds of run answer different questions: {plain} asks \"{PLAIN}\", where {avoids}, and {one_size} asks \
             \"{ONE_SIZE}\", with every luma block held at one size."
        ),
    })
}

/// By the names of their CSV files.
pub fn tables(costs: &[Cost]) -> [(&'static str, Table); 2] {
    [("both_costs", both_costs(costs)), ("additions_against_bd_rate", frontier_table(costs))]
}

fn both_costs(costs: &[Cost]) -> Table {
    let plain_of = |held: &Cost| {
        costs.iter().find(|cost| Some(&cost.config) == held.plain_config.as_ref() && cost.name == held.name)
    };
    let pairs: Vec<(&Cost, &Cost)> = costs.iter().filter_map(|held| Some((plain_of(held)?, held))).collect();
    Table::of(&pairs)
        .text("transform", "Transform", |(_, held)| &held.title)
        .count("adds", "Additions", |(_, held)| Some(held.counts?.adds))
        .text("config", "Any size", |(plain, _)| &plain.config)
        .number("bd_rate_y", "BD-rate, %", 2, |(plain, _)| plain.bd_rate)
        .text("one_size_config", "One size", |(_, held)| &held.config)
        .number("one_size_bd_rate_y", "BD-rate, %", 2, |(_, held)| held.bd_rate)
        .number("one_size_bd_psnr_y", "BD-PSNR, dB", 2, |(_, held)| held.bd_psnr)
        .number("ceiling_psnr_y", "Ceiling, dB", 1, |(_, held)| held.ceiling)
        .finish()
}

fn side_by_side(costs: &[Cost], output: &Output) -> Result<Markup> {
    let table = both_costs(costs);
    if !table.is_empty() {
        output.write("both_costs.csv", table.csv()?)?;
    }
    let note = format!(
        "On luma, averaged over the sequences. The left figure answers \"{PLAIN}\", and those on the right \"{ONE_SIZE}\""
    );
    page::table(output, "both_costs", "Both costs", &note, &table)
}

fn entry(cost: &Cost) -> Option<Entry> {
    let counts = cost.counts?;
    let multiplies = counts.mults > 0;
    Some(Entry {
        label: if multiplies { format!("{} (+{}×)", cost.title, counts.mults) } else { cost.title.clone() },
        cost: counts.adds as f64,
        loss: cost.bd_rate?,
        competes: !multiplies && !cost.is_control,
    })
}

/// Each configuration with each set of block sizes. Additions compare only among transforms that replace the same.
fn groups(costs: &[Cost]) -> Vec<(&String, &Vec<usize>)> {
    unique(costs.iter().map(|cost| (&cost.config, &cost.sizes)))
}

fn entries_of<'a>(costs: &'a [Cost], group: (&String, &Vec<usize>)) -> (Vec<&'a Cost>, Vec<Entry>) {
    let members = costs.iter().filter(|cost| (&cost.config, &cost.sizes) == group);
    members.filter_map(|cost| Some((cost, entry(cost)?))).unzip()
}

fn frontier_table(costs: &[Cost]) -> Table {
    let mut rows: Vec<(&Cost, bool)> = Vec::new();
    for (shown, entries) in groups(costs).into_iter().map(|group| entries_of(costs, group)) {
        rows.extend(shown.into_iter().zip(frontier::on_frontier(&entries)));
    }
    Table::of(&rows)
        .text("config", "Config", |(cost, _)| &cost.config)
        .text("transform", "Transform", |(cost, _)| &cost.title)
        .count("adds", "Additions", |(cost, _)| Some(cost.counts?.adds))
        .number("bd_rate_y", "BD-rate, %", 2, |(cost, _)| cost.bd_rate)
        .number("bd_rate_y_low", "Low", 2, |(cost, _)| Some(cost.interval?.low))
        .number("bd_rate_y_high", "High", 2, |(cost, _)| Some(cost.interval?.high))
        .count("shifts", "Shifts", |(cost, _)| Some(cost.counts?.shifts))
        .count("mults", "Multiplications", |(cost, _)| Some(cost.counts?.mults))
        .text("on_frontier", "On the frontier", |(_, is_best)| if *is_best { "yes" } else { "no" })
        .text("sizes", "Sizes", |(cost, _)| joined_sizes(&cost.sizes))
        .finish()
}

fn frontiers(costs: &[Cost], output: &Output) -> Result<Markup> {
    let caption = "Lower left is better. Filled points are the frontier: no other has both fewer additions and less loss. \
        A transform that also multiplies (×) is not on it, and a plugin, or one with a ceiling or without a BD-rate, is not shown. Each set of block sizes has a frontier of its own.";
    let mut plots = Vec::new();
    let groups = groups(costs);
    for &(config, sizes) in &groups {
        let (shown, entries) = entries_of(costs, (config, sizes));
        if shown.iter().filter(|cost| !cost.is_control).count() < LEAST_FOR_FRONTIER {
            continue;
        }
        let has_other_sizes = groups.iter().any(|&(its_config, its_sizes)| its_config == config && its_sizes != sizes);
        let name = if has_other_sizes && sizes != &[8] { at_sizes(config, sizes) } else { config.clone() };
        let plot = FrontierPlot {
            title: format!("Additions against loss, {name}"),
            x: "Additions in 1-D",
            x_scale: Scale::Whole,
            y: "Luma BD-rate, %",
            entries,
        };
        plots.push(page::plot(
            output,
            &format!("additions_against_bd_rate_{}", naming::safe_name(&name)),
            plot.svg()?,
            caption,
        )?);
    }
    output.write("additions_against_bd_rate.csv", frontier_table(costs).csv()?)?;
    Ok(html! { @if !plots.is_empty() { div.figures { @for plot in plots { (plot) } } } })
}
