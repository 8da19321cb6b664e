//! What a search found, beside the literature's transforms.

use super::costs::Cost;
use crate::metrics::merit;
use crate::render::page::{self, Finding, Part};
use crate::render::plot::Scale;
use crate::render::plot::frontier::{Entry, FrontierPlot};
use crate::render::table::Table;
use crate::render::{fixed, flow_graph};
use crate::search::{Family, Space, mismatch_db};
use crate::system::output::Output;
use anyhow::Result;
use maud::html;
use mrdct_core::spec::Spec;
use mrdct_core::transform::catalogue::{Form, names_where};
use mrdct_core::transform::graph::Counts;
use mrdct_core::transform::{Definition, size_name};

/// A graph that was found, or a rival.
pub struct Contender {
    /// The file in the output folder, or a built-in name.
    label: String,
    spec: Spec,
    definition: Definition,
    counts: Counts,
    coding_gain: Option<f64>,
    /// In dB below the signal, for a pruned transform.
    pruning_error: Option<f64>,
    /// Likewise, for a forward graph with HEVC's inverse.
    mismatch: Option<f64>,
}

impl Contender {
    pub fn new(label: String, spec: Spec) -> Result<Contender> {
        let definition = spec.at(spec.main_size())?;
        let mismatch =
            spec.name.suffixes.encoder_only.then(|| mismatch_db(&definition.scaled_matrix(), spec.main_size()));
        Ok(Contender {
            label,
            spec,
            mismatch,
            counts: definition.counts(),
            // A coding gain assumes the graph's own inverse.
            coding_gain: merit::of(&definition).filter(|_| mismatch.is_none()).map(|merit| merit.coding_gain),
            pruning_error: merit::pruning_error(&definition),
            definition,
        })
    }

    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    fn cost<'c>(&self, costs: &'c [Cost]) -> Option<&'c Cost> {
        costs.iter().find(|cost| cost.name == self.spec.name.to_string())
    }
}

/// The multiplierless built-ins, without the lifts, that can keep so many rows of that size. Pruned ones get the best inverse too.
/// For HEVC's inverse, they are the two that are near enough to its matrix.
pub fn rivals(&Space { size, keep, family, .. }: &Space) -> Result<Vec<Contender>> {
    let contenders =
        |specs: Vec<Spec>| specs.into_iter().map(|spec| Contender::new(spec.name.to_string(), spec)).collect();
    if let Family::Matched { .. } = family {
        let specs = ["shiftadd-enc", "matched"].map(|name| format!("{name}@{}", size_name(size)).parse().ok());
        return contenders(specs.into_iter().flatten().collect());
    }
    let eighths = (1..=8).find(|eighths| (eighths * size).div_ceil(8) == keep && (keep < size || *eighths == 8));
    let suffix = eighths.map(|eighths| if keep < size { format!("-k{eighths}-mmse") } else { String::new() });
    let specs = names_where(|form| matches!(form, Form::Additions(_) | Form::LiftingAtEachSize))
        .filter_map(|name| format!("{name}{}@{size}", suffix.as_ref()?).parse::<Spec>().ok());
    contenders(specs.collect())
}

/// `costs` are those on the training clips, if there are any yet.
pub fn table(rows: &[Contender], costs: &[Cost]) -> Table {
    Table::of(rows)
        .text("file", "Transform", |row| &row.label)
        .count("adds", "Additions", |row| row.counts.adds)
        .count("shifts", "Shifts", |row| row.counts.shifts)
        .number("coding_gain", "Coding gain, dB", 4, |row| row.coding_gain)
        .number("bd_rate_y", "BD-rate on the training clips, %", 2, |row| row.cost(costs)?.bd_rate)
        .number("bd_psnr_y", "BD-PSNR on the training clips, dB", 3, |row| row.cost(costs)?.bd_psnr)
        .number("pruning_error_db", "Pruning error, dB", 3, |row| row.pruning_error)
        .count("depth", "Depth", |row| row.definition.graph.depth())
        .count("growth_bits", "Growth, bits", |row| row.definition.graph.growth() as usize)
        .number("mismatch_db", "Mismatch, dB", 1, |row| row.mismatch)
        .finish()
}

struct Measure<'a> {
    file: &'static str,
    title: &'static str,
    axis: &'static str,
    /// Lower is better.
    loss: &'a dyn Fn(&Contender) -> Option<f64>,
}

fn finding(row: &Contender, rivals: &[Contender], costs: &[Cost]) -> Finding {
    let mut text = format!("{} takes {} additions and {} shifts.", row.label, row.counts.adds, row.counts.shifts);
    let error = |row: &Contender| row.mismatch.or(row.pruning_error);
    let merit = |row: &Contender| row.coding_gain.or(error(row).map(|error| -error)).unwrap_or(f64::MIN);
    let figure = |row: &Contender| fixed(row.coding_gain.or(error(row)).unwrap_or_default(), 2);
    let measure = match row {
        Contender { coding_gain: Some(_), .. } => "coding gain",
        Contender { mismatch: Some(_), .. } => "mismatch with HEVC's inverse",
        _ => "pruning error",
    };
    text += &format!(" Its {measure} is {} dB", figure(row));
    let affordable = rivals.iter().filter(|rival| rival.counts.adds <= row.counts.adds);
    if let Some(rival) = affordable.max_by(|a, b| merit(a).total_cmp(&merit(b))) {
        text += &format!("; the catalogue's best within that budget, {}, has {}", rival.label, figure(rival));
    }
    text += ".";
    if let Some(rate) = row.cost(costs).and_then(|cost| cost.bd_rate) {
        text += &format!(" On the training clips its luma BD-rate is {}%.", fixed(rate, 2));
    }
    text.into()
}

pub fn part(found: &[Contender], rivals: &[Contender], costs: &[Cost], output: &Output) -> Result<Part> {
    let best_gain = found.first().map(|row| {
        merit::of(&"dct".parse::<Spec>()?.at(row.definition.size())?)
            .map_or(Ok(0.0), |merit| anyhow::Ok(merit.coding_gain))
    });
    let best_gain = best_gain.transpose()?.unwrap_or_default();
    let is_pruned = found.iter().any(|row| row.pruning_error.is_some());
    let measures = [
        Measure {
            file: "frontier_gain",
            title: "On the Markov source",
            axis: "Coding gain below the DCT's, dB",
            loss: &|row| Some(best_gain - row.coding_gain?),
        },
        Measure {
            file: "frontier_pruning",
            title: "On the Markov source",
            axis: "Pruning error, % of the variance",
            loss: &|row| Some(100.0 * 10f64.powf(row.pruning_error? / 10.0)),
        },
        Measure {
            file: "frontier_mismatch",
            title: "On the Markov source",
            axis: "Mismatch, % of the amplitude",
            loss: &|row| Some(100.0 * 10f64.powf(row.mismatch? / 20.0)),
        },
        Measure {
            file: "frontier_training",
            title: "On the training clips",
            axis: "Luma BD-rate, %",
            loss: &|row| row.cost(costs)?.bd_rate.filter(|_| !is_pruned),
        },
        Measure {
            file: "frontier_training_psnr",
            title: "On the training clips",
            axis: "Loss in BD-PSNR, dB",
            loss: &|row| Some(-row.cost(costs)?.bd_psnr.filter(|_| is_pruned)?),
        },
    ];
    let plot = |measure: &Measure| {
        let entry = |row: &Contender| {
            let label = row.label.trim_end_matches(".txt").replace("-mmse", "");
            Some(Entry { label, cost: row.counts.adds as f64, loss: (measure.loss)(row)?, competes: true })
        };
        let entries = found.iter().chain(rivals).filter_map(entry).collect();
        let plot = FrontierPlot {
            title: measure.title.into(),
            x: "Additions in 1-D",
            x_scale: Scale::Whole,
            y: measure.axis,
            entries,
        };
        page::plot(output, measure.file, plot.svg()?, "Lower left is better. Filled points are the frontier.")
    };
    let note = "Depth is the longest chain of adders. Growth is what a word gains in one pass with nothing rounded; \
        it makes registers wider, so compare areas with `mrdct hw synth` too.";
    let body = html! {
        div.figures { @for measure in &measures { (plot(measure)?) } }
        (page::table(output, "frontier", "Found", note, &table(found, costs))?)
        (page::table(output, "catalogue", "The catalogue", "Each has the kind of inverse that the graphs found have.", &table(rivals, costs))?)
        @for row in found { details {
            summary { (row.label) }
            pre { (row.spec.file_text().unwrap_or_default()) }
            (page::drawing(output, &format!("flow_{}", row.label.trim_end_matches(".txt")), &flow_graph::svg(&row.definition.graph, &row.label), "A dashed line changes the sign.")?)
        } }
    };
    let mut warnings = vec![match costs.is_empty() {
        true => "These graphs are tuned to a model of pictures, which is a poor judge of real ones. Measure them with `mrdct sweep`, or search with --clips.",
        false => "The figures from HM are on the training clips, which flatter the graphs chosen on them. Publish only figures from other clips.",
    }.to_owned()];
    warnings.extend(
        is_pruned.then(|| "These graphs were judged with the best linear inverse. Name them file:PATH-mmse.".into()),
    );
    let is_matched = found.iter().any(|row| row.mismatch.is_some());
    warnings.extend(is_matched.then(|| "These graphs are for HEVC's own inverse. Name them file:PATH-enc.".into()));
    let findings = found.iter().map(|row| finding(row, rivals, costs)).collect();
    Ok(Part {
        title: "The frontier".into(),
        findings,
        warnings,
        body,
        summary: table(found, costs).terminal(),
        ..Part::default()
    })
}
