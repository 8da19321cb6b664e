//! The names of transforms, as the command line gives them.

use crate::collections::unique;
use crate::render::{counted, printable};
use crate::system::{Progress, Usage};
use anyhow::{Result, ensure};
use mrdct_core::spec::Spec;
use mrdct_core::spec::file::{Content, graph_for};
use mrdct_core::spec::name::{Base, Name};

/// Names with commas between them, each of which may have `LABEL=` in front.
pub fn specs(lists: &[String], progress: &dyn Progress) -> Result<Vec<Spec>> {
    let mut specs: Vec<Spec> = Vec::new();
    for list in lists {
        let mut items: Vec<&str> = list.split(',').collect();
        while !items.is_empty() {
            let (label, name) = split_label(items[0]);
            items[0] = name;
            let (spec, items_used) = first_spec(&items)?;
            specs.push(Spec { label, ..spec });
            items.drain(..items_used);
        }
    }
    let specs = unique(specs);
    for (place, spec) in specs.iter().enumerate() {
        check_label(spec, &specs[..place])?;
        describe(spec, progress)?;
    }
    Ok(specs)
}

fn names_a_file(text: &str) -> bool {
    text.to_lowercase().contains("file:")
}

/// An equals sign after `file:` belongs to the path.
fn split_label(item: &str) -> (Option<String>, &str) {
    match item.split_once('=') {
        Some((label, name)) if !names_a_file(label) => (Some(label.trim().to_owned()), name),
        _ => (None, item),
    }
}

/// The transform at the start of `items`, and how many of them it takes: the path of a file can hold commas.
fn first_spec(items: &[&str]) -> Result<(Spec, usize)> {
    let first = items[0];
    let error = match first.parse::<Spec>() {
        Ok(spec) => return Ok((spec, 1)),
        Err(error) => error,
    };
    if names_a_file(first) {
        for count in 2..=items.len() {
            if let Ok(spec) = items[..count].join(",").parse() {
                return Ok((spec, count));
            }
        }
    }
    // A misspelt name is wrong usage, and a file that cannot be read is not.
    ensure!(first.parse::<Name>().is_ok(), Usage(error.to_string()));
    Err(error.into())
}

/// No reader of a table may take one transform for another, or one for two.
fn check_label(spec: &Spec, earlier: &[Spec]) -> Result<()> {
    let (name, title) = (spec.name.to_string(), spec.title());
    ensure!(!title.is_empty(), Usage(format!("'={name}' has an empty label; write LABEL=NAME")));
    // `stock` and `hevc` give the same streams, so either may be called by the other's name.
    let is_hevc = |name: &Name| name.base == Base::Stock || *name == Name::of("hevc");
    if let Ok(other) = title.parse::<Name>() {
        let is_its_own_name = title == name || other == spec.name;
        let is_its_twin = is_hevc(&other) && is_hevc(&spec.name) && other.to_string() != title;
        ensure!(
            is_its_own_name || is_its_twin,
            Usage(format!("the label of {name} is {title}, which is the name of another transform, {other}"))
        );
    }
    for other in earlier {
        let is_same_name = other.name.to_string() == name;
        let cause = match (is_same_name, other.title() == title) {
            (true, false) => format!("{name} is named twice, as {} and as {title}", other.title()),
            (false, true) => format!("{} and {name} have the same label, {title}", other.name),
            _ => continue,
        };
        return Err(Usage(cause).into());
    }
    Ok(())
}

/// Says what was read, so that a row that is missing or a wrong variable is seen before any figure.
fn describe(spec: &Spec, progress: &dyn Progress) -> Result<()> {
    let name = printable(&spec.name.to_string());
    if let Some(file) = &spec.file {
        for size in file.sizes() {
            let what = match file {
                Content::Matrix { variable: Some(variable), .. } => format!("{variable}, "),
                Content::Matrix { variable: None, .. } => String::new(),
                Content::Graphs(graphs) => {
                    let additions = graph_for(graphs, size).exact.counts().adds;
                    format!("a graph of {}, ", counted(additions, "addition"))
                }
            };
            let rows = counted(file.matrix_for(size).height(), "row");
            progress.note(&format!("{name}: read {what}{rows} of {size}"));
        }
    }
    spec.about(&spec.remarks.notes).iter().for_each(|note| progress.note(&printable(note)));
    spec.about(&spec.warnings()?).iter().for_each(|warning| progress.note(&format!("warning: {}", printable(warning))));
    Ok(())
}
