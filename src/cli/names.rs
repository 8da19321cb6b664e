//! The names of transforms, as the command line gives them.

use crate::lists::unique;
use crate::render::{counted, printable};
use crate::spec::Spec;
use crate::spec::file::{Content, graph_for};
use crate::spec::name::{Base, Name};
use crate::system::{Progress, Usage};
use anyhow::{Result, ensure};

/// Names with commas between them, each of which may have `LABEL=` in front.
/// A comma in the path of a matrix file that exists stays in it.
pub fn specs(lists: &[String], progress: &dyn Progress) -> Result<Vec<Spec>> {
    let mut specs: Vec<Spec> = Vec::new();
    for list in lists {
        let mut rest = &mut list.split(',').collect::<Vec<&str>>()[..];
        while !rest.is_empty() {
            let label = take_label(&mut rest[0]);
            let first = rest[0];
            let longest = if first.to_lowercase().contains("file:") { rest.len() } else { 1 };
            let (spec, used) = match (1..=longest).find_map(|used| Some((rest[..used].join(",").parse().ok()?, used))) {
                Some(found) => found,
                None if first.parse::<Name>().is_err() => (first.parse().map_err(|e| Usage(format!("{e}")))?, 1),
                None => (first.parse()?, 1),
            };
            specs.push(Spec { label, ..spec });
            rest = &mut rest[used..];
        }
    }
    let specs = unique(specs);
    for (place, spec) in specs.iter().enumerate() {
        check_label(spec, &specs[..place])?;
        describe(spec, progress)?;
    }
    Ok(specs)
}

/// An equals sign after `file:` belongs to the path.
fn take_label(item: &mut &str) -> Option<String> {
    let (label, name) = item.split_once('=').filter(|(label, _)| !label.to_lowercase().contains("file:"))?;
    *item = name;
    Some(label.trim().to_owned())
}

/// No reader of a table may take one transform for another, or one for two.
fn check_label(spec: &Spec, earlier: &[Spec]) -> Result<()> {
    let (name, title) = (spec.name.to_string(), spec.title());
    ensure!(!title.is_empty(), Usage(format!("'={name}' has an empty label; write LABEL=NAME")));
    // `stock` and `hevc` give the same streams, so either may be called by the other's name.
    let is_hevc = |name: &Name| name.base == Base::Stock || *name == Name::of("hevc");
    if let Ok(other) = title.parse::<Name>() {
        ensure!(
            title == name
                || other == spec.name
                || (is_hevc(&other) && is_hevc(&spec.name) && other.to_string() != title),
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
    for (file, size) in spec.file.iter().flat_map(|file| file.sizes().into_iter().map(move |size| (file, size))) {
        let what = match file {
            Content::Matrix { variable, .. } => variable.as_ref().map_or(String::new(), |name| format!("{name}, ")),
            Content::Graphs(graphs) => {
                format!("a graph of {}, ", counted(graph_for(graphs, size).exact.counts().adds, "addition"))
            }
        };
        progress.note(&format!("{name}: read {what}{} of {size}", counted(file.matrix_for(size).height(), "row")));
    }
    spec.about(&spec.remarks.notes).iter().for_each(|note| progress.note(&printable(note)));
    spec.about(&spec.warnings()?).iter().for_each(|warning| progress.note(&format!("warning: {}", printable(warning))));
    Ok(())
}
