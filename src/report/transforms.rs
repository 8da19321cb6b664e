//! Operation counts, savings, figures of merit, and one transform's matrix and flow graph.

use super::paper;
use crate::metrics::merit::{self, Merit};
use crate::render::page::{self, Part};
use crate::render::table::Table;
use crate::render::{fixed, flow_graph, printable};
use crate::system::Usage;
use crate::system::naming;
use crate::system::output::Output;
use anyhow::{Result, ensure};
use maud::{Markup, html};
use mrdct_core::spec::Spec;
use mrdct_core::transform::definition::Inverse;
use mrdct_core::transform::graph::Counts;
use mrdct_core::transform::{DST, size_name};
use mrdct_core::transform::{Definition, catalogue};

const MERIT_NOTE: &str =
    "For a first-order Markov source with a correlation of 0.95. Pruned transforms have no such figures.";
const COUNT_NOTE: &str = "Counted from the flow graph that runs, without the scaling D; a change of sign is free. 2-D is N rows and \
    K columns. The paper's 1-D multiplications/additions/shifts stand beside ours where they differ.";

const INVERSE_TITLE: &str = "The inverse, depth and word growth";
const INVERSE_NOTE: &str = "In 1-D. Depth is the forward graph's longest chain of adders, and growth what a word gains in one pass \
    with nothing rounded.";

/// One transform at one size.
#[derive(Clone)]
pub struct TransformFigures {
    name: String,
    /// The label, or else the name.
    title: String,
    definition: Definition,
    pub counts: Counts,
    /// `None` where the inverse is not its own.
    inverse_counts: Option<Counts>,
    merit: Option<Merit>,
    /// Whether it is the plain matrix product of a transform that has a faster way.
    is_for_reference: bool,
}

impl TransformFigures {
    pub fn new(spec: &Spec, size: usize) -> Result<TransformFigures> {
        let definition = spec.at(size)?;
        let sizes = if spec.own_sizes() == [size] { Vec::new() } else { vec![size] };
        let name = spec.name.clone().at(&sizes).to_string();
        let title = match &spec.label {
            Some(label) if spec.sizes().len() > 1 => format!("{label}@{}", size_name(size)),
            label => label.clone().unwrap_or_else(|| name.clone()),
        };
        let inverse_counts = (!spec.name.suffixes.encoder_only).then(|| definition.inverse_counts());
        Ok(TransformFigures {
            name,
            title,
            counts: definition.counts(),
            inverse_counts,
            // The figures of merit are distances from the DCT.
            merit: merit::of(&definition).filter(|_| size != DST),
            definition,
            is_for_reference: false,
        })
    }

    pub fn is_pruned(&self) -> bool {
        self.definition.keep() < self.definition.size()
    }

    /// Whether it is the transform that the paper proposes, and gives a table of savings for.
    pub fn is_the_papers(&self) -> bool {
        self.name == paper::PROPOSED
    }

    fn is_multiplierless(&self) -> bool {
        self.definition.is_multiplierless() && !self.is_for_reference
    }

    /// The standard takes its rows to be equally long, although they differ slightly.
    fn scale_factors(&self) -> usize {
        let is_hevc = self.definition.built_in.is_some_and(|built_in| built_in.name == "hevc");
        if is_hevc && !self.definition.has_best_inverse() { 1 } else { self.definition.scale_factor_count() }
    }

    fn passes(&self) -> usize {
        self.definition.size() + self.definition.keep()
    }

    /// All operations in 1-D and in 2-D.
    fn operations(&self) -> [f64; 2] {
        [1, self.passes()].map(|passes| (passes * (self.counts.mults + self.counts.adds + self.counts.shifts)) as f64)
    }

    pub fn flow_graph(&self) -> Result<String> {
        ensure!(
            self.definition.is_fast(),
            "{} has no fast flow graph to draw: it runs as a plain matrix product",
            self.title
        );
        Ok(flow_graph::svg(&self.definition.graph, &format!("{}: {}", self.title, in_words(self.counts))))
    }

    /// The matrix T, with the diagonal of D beside it.
    pub fn matrix(&self) -> String {
        let matrix = &self.definition.matrix;
        let decimals = if self.definition.is_integer() { 0 } else { 4 };
        let width = matrix.entries().iter().map(|&entry| fixed(entry, decimals).len()).fold(2, usize::max) + 1;
        let line = |(row, scale): (&[f64], f64)| {
            let squares = (self.definition.is_integer() && !self.definition.has_best_inverse() && scale > 0.0)
                .then(|| format!(" = 1/sqrt({:.0})", scale.powi(-2)));
            let entries: String = row.iter().map(|&entry| format!("{:>width$}", fixed(entry, decimals))).collect();
            format!("{entries}   | {scale:.6}{}\n", squares.unwrap_or_default())
        };
        let kind = match self.definition.inverse_kind {
            Inverse::Transposed => "Its rows are orthogonal",
            Inverse::Lifting(..) => "Its rows are not orthogonal; the inverse is its steps undone",
            Inverse::Product => "Its rows are not orthogonal, so the inverse is not the transpose",
            Inverse::Best => "Its inverse is the best linear one, which multiplies",
        };
        let lines: String = matrix.rows().zip(self.definition.row_scales()).map(line).collect();
        let rounding = self.rounding().unwrap_or_default();
        format!("{}: the matrix T, and the diagonal of D. {kind}.\n{lines}{rounding}", printable(&self.title))
    }

    /// What `-roundF` costs at worst.
    fn rounding(&self) -> Option<String> {
        let rounding = self.definition.rounding.as_ref()?;
        let forward = fixed(rounding.forward_error(&self.definition), 2);
        let text = format!("\nIts shifts move an orthonormal coefficient by at most {forward}");
        if let Some(error) = self.inverse_counts.and(rounding.inverse_error()) {
            let round_trip = if rounding.is_lossless { " Its raw round trip is lossless." } else { "" };
            return Some(format!("{text}, and its inverse a sample by at most {}.{round_trip}\n", fixed(error, 2)));
        }
        Some(text + ".\n")
    }
}

fn in_words(Counts { mults, adds, shifts }: Counts) -> String {
    let words = [(adds, "addition"), (mults, "multiplication"), (shifts, "shift")]
        .into_iter()
        .filter(|&(count, word)| count > 0 || word == "addition");
    words
        .map(|(count, word)| format!("{count} {word}{}", if count == 1 { "" } else { "s" }))
        .collect::<Vec<String>>()
        .join(", ")
}

/// The exact DCT and the multiplierless built-ins, full and pruned, as far as they exist at this size.
pub fn catalogue(size: usize) -> Result<Vec<TransformFigures>> {
    let mut rows = Vec::new();
    for suffix in ["", "-k4"] {
        let exact = TransformFigures::new(&format!("dct{suffix}").parse()?, size)?;
        let name = format!("{} by definition", exact.name);
        rows.extend(exact.definition.is_fast().then(|| TransformFigures {
            title: name.clone(),
            name,
            counts: Definition::counts_as_product(&exact.definition.matrix),
            inverse_counts: Some(Definition::counts_as_product(&exact.definition.inverse)),
            is_for_reference: true,
            ..exact
        }));
        let specs = ["dct"]
            .into_iter()
            .chain(catalogue::multiplierless())
            .filter_map(|name| format!("{name}{suffix}@{size}").parse().ok());
        rows.extend(specs.map(|spec| TransformFigures::new(&spec, size)).collect::<Result<Vec<TransformFigures>>>()?);
    }
    Ok(rows)
}

/// One row for each size of each name.
pub fn rows(specs: &[Spec]) -> Result<Vec<TransformFigures>> {
    ensure!(
        specs.iter().all(|spec| !spec.sizes().is_empty()),
        Usage("stock is HM's own code; hevc has its matrix".into())
    );
    specs.iter().flat_map(|spec| spec.sizes().into_iter().map(move |size| TransformFigures::new(spec, size))).collect()
}

pub fn table(rows: &[TransformFigures]) -> Table {
    let differing = |row: &TransformFigures| paper::counts(&row.name).filter(|&counts| counts != row.counts);
    Table::of(rows)
        .text("transform", "Transform", |row| &row.title)
        .count("mults", "Mults", |row| row.counts.mults)
        .count("adds", "Adds", |row| row.counts.adds)
        .count("shifts", "Shifts", |row| row.counts.shifts)
        .number("error_energy", "Error energy", 4, |row| Some(row.merit?.error_energy))
        .number("mse", "MSE", 4, |row| Some(row.merit?.mse))
        .number("coding_gain", "Coding gain, dB", 4, |row| Some(row.merit?.coding_gain))
        .number("efficiency", "Efficiency, %", 4, |row| Some(row.merit?.efficiency))
        .count("mults_2d", "2-D mults", |row| row.counts.mults * row.passes())
        .count("adds_2d", "2-D adds", |row| row.counts.adds * row.passes())
        .count("shifts_2d", "2-D shifts", |row| row.counts.shifts * row.passes())
        .text("paper_counts", "The paper's", |row| {
            differing(row).map_or(String::new(), |c| format!("{}/{}/{}", c.mults, c.adds, c.shifts))
        })
        .number("inverse_mults", "Inverse mults", 0, |row| Some(row.inverse_counts?.mults as f64))
        .number("inverse_adds", "Inverse adds", 0, |row| Some(row.inverse_counts?.adds as f64))
        .number("inverse_shifts", "Inverse shifts", 0, |row| Some(row.inverse_counts?.shifts as f64))
        .number("depth", "Depth", 0, |row| row.is_multiplierless().then(|| row.definition.graph.depth() as f64))
        .number("growth_bits", "Growth, bits", 0, |row| {
            row.is_multiplierless().then(|| row.definition.graph.growth().into())
        })
        .number("pruning_error_db", "Pruning error, dB", 2, |row| merit::pruning_error(&row.definition))
        .number("forward_error", "Forward error", 2, |row| {
            Some(row.definition.rounding.as_ref()?.forward_error(&row.definition))
        })
        .number("inverse_error", "Inverse error", 2, |row| {
            row.inverse_counts.and(row.definition.rounding.as_ref()?.inverse_error())
        })
        .count("scale_factors", "Factors of D", TransformFigures::scale_factors)
        .finish()
}

/// What each of `subjects` saves against every other transform of its size.
fn savings(subjects: &[TransformFigures]) -> Result<Table> {
    let rivals: Vec<Vec<TransformFigures>> =
        subjects.iter().map(|subject| catalogue(subject.definition.size())).collect::<Result<_>>()?;
    let pairs =
        subjects.iter().zip(&rivals).flat_map(|(subject, rivals)| rivals.iter().map(move |rival| (subject, rival)));
    let pairs: Vec<(&TransformFigures, &TransformFigures)> =
        pairs.filter(|(subject, rival)| subject.name != rival.name).collect();
    let mut table = Table::of(&pairs).text("transform", "Transform", |(subject, _)| &subject.title).text(
        "rival",
        "Against",
        |(_, rival)| &rival.name,
    );
    for i in 0..2 {
        let saving = |(subject, rival): &(&TransformFigures, &TransformFigures)| {
            100.0 * (1.0 - subject.operations()[i] / rival.operations()[i])
        };
        table = table.number(&format!("saving_{}d", i + 1), &format!("{}-D saving, %", i + 1), 1, saving);
    }
    for i in 0..2 {
        table =
            table.number(&format!("paper_{}d", i + 1), &format!("The paper's {}-D", i + 1), 1, |(subject, rival)| {
                Some(paper::saving(&subject.name, &rival.name)?[i])
            });
    }
    Ok(table.finish())
}

/// The counts and figures of merit of some transforms.
pub struct Overview {
    all: Table,
    counts: Table,
    inverse: Table,
    merit: Table,
}

impl Overview {
    pub fn new(rows: &[TransformFigures]) -> Overview {
        let rated: Vec<&TransformFigures> =
            rows.iter().filter(|row| row.merit.is_some() && !row.is_for_reference).collect();
        Overview {
            all: table(rows),
            counts: table(rows).select(&[
                "transform",
                "mults",
                "adds",
                "shifts",
                "mults_2d",
                "adds_2d",
                "shifts_2d",
                "paper_counts",
            ]),
            inverse: table(rows).select(&[
                "transform",
                "inverse_mults",
                "inverse_adds",
                "inverse_shifts",
                "depth",
                "growth_bits",
            ]),
            merit: table(&rated.into_iter().cloned().collect::<Vec<TransformFigures>>()).select(&[
                "transform",
                "error_energy",
                "mse",
                "coding_gain",
                "efficiency",
            ]),
        }
    }

    /// With the savings of `subjects`.
    pub fn terminal(&self, subjects: &[TransformFigures]) -> Result<String> {
        let tables = [
            ("Operations", &self.counts),
            (INVERSE_TITLE, &self.inverse),
            ("Figures of merit", &self.merit),
            ("Operations saved", &savings(subjects)?),
        ];
        Ok(tables
            .iter()
            .filter(|(_, table)| !table.is_empty())
            .map(|(title, table)| format!("{title}:\n{}\n", table.terminal()))
            .collect())
    }

    /// Also shows the savings, the matrix and the flow graph of each subject.
    pub fn part(&self, subjects: &[TransformFigures], output: &Output) -> Result<Part> {
        output.write("transforms.csv", self.all.csv()?)?;
        let savings = savings(subjects)?;
        output.write("savings.csv", savings.csv()?)?;
        let drawing = |row: &TransformFigures| -> Result<Markup> {
            row.flow_graph().map_or_else(
                |cause| Ok(html! { p.note { (cause) "." } }),
                |svg| {
                    page::drawing(
                        output,
                        &format!("flow_{}", naming::safe_name(&row.name)),
                        &svg,
                        "A dashed line changes the sign.",
                    )
                },
            )
        };
        let body = html! {
            (page::table(output, "operations", "Operations", COUNT_NOTE, &self.counts)?)
            (page::table(output, "inverse", INVERSE_TITLE, INVERSE_NOTE, &self.inverse)?)
            (page::table(output, "merit", "Figures of merit", MERIT_NOTE, &self.merit)?)
            details {
                summary { "The saving against each rival" }
                (page::table(output, "savings", "Operations saved", "A multiplication, an addition and a shift each count once.", &savings)?)
            }
            @for row in subjects { h3 { (row.title) } pre { (row.matrix()) } (drawing(row)?) }
        };
        let finding = |row: &TransformFigures| {
            let gain =
                row.merit.map_or(String::new(), |merit| format!(" Its coding gain is {:.2} dB.", merit.coding_gain));
            let inverse = row.inverse_counts.filter(|inverse| inverse.mults > 0 && row.counts.mults == 0);
            let inverse = inverse
                .map_or(String::new(), |inverse| format!(" Its inverse multiplies: it takes {}.", in_words(inverse)));
            format!(
                "{} takes {} in 1-D, and {} operations for a block.{inverse}{gain}",
                row.title,
                in_words(row.counts),
                row.operations()[1]
            )
        };
        Ok(Part {
            title: "The transforms".into(),
            findings: subjects.iter().map(|row| finding(row).into()).collect(),
            body,
            summary: self.counts.terminal(),
            ..Part::default()
        })
    }
}
