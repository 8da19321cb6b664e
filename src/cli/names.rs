//! The names of transforms, as the command line gives them.

use crate::collections::unique_by;
use crate::plugin::Plugin;
use crate::plugin::name::{PluginName, without_prefix};
use crate::render::{counted, printable};
use crate::sweep::subject::Subject;
use crate::system::{Progress, Usage};
use anyhow::{Result, ensure};
use mrdct_core::spec::Spec;
use mrdct_core::spec::file::{Content, graph_for};
use mrdct_core::spec::name::{Base, Name};
use mrdct_core::transform::{DST, points};

/// For the commands that do not run HM with the user's transforms.
pub fn specs(lists: &[String], progress: &dyn Progress) -> Result<Vec<Spec>> {
    Ok(read_all(lists, first_in_library, progress)?.iter().filter_map(Subject::spec).cloned().collect())
}

/// The same with plugins, which are compiled here.
pub fn subjects(lists: &[String], progress: &dyn Progress) -> Result<Vec<Subject>> {
    let read = |items: &[&str], label: Option<String>| {
        if without_prefix(items[0]).is_none() {
            return first_in_library(items, label);
        }
        let (name, items_used) = first_plugin(items)?;
        Ok((Subject::Plugin(Plugin::new(name, label, progress)?), items_used))
    };
    read_all(lists, read, progress)
}

/// Names with commas between them, each of which may have `LABEL=` in front.
/// `read` gives the transform at the start of some items, and how many of them it takes.
fn read_all(
    lists: &[String],
    read: impl Fn(&[&str], Option<String>) -> Result<(Subject, usize)>,
    progress: &dyn Progress,
) -> Result<Vec<Subject>> {
    let mut subjects: Vec<Subject> = Vec::new();
    for list in lists {
        let mut items: Vec<&str> = list.split(',').collect();
        while !items.is_empty() {
            let (label, name) = split_label(items[0]);
            items[0] = name;
            let (subject, items_used) = read(&items, label)?;
            subjects.push(subject);
            items.drain(..items_used);
        }
    }
    let subjects = unique_by(subjects, |a, b| a.name() == b.name() && a.title() == b.title());
    for (place, subject) in subjects.iter().enumerate() {
        check_label(subject, &subjects[..place])?;
        subject.spec().map_or(Ok(()), |spec| describe(spec, progress))?;
    }
    Ok(subjects)
}

fn names_a_file(text: &str) -> bool {
    text.to_lowercase().contains("file:")
}

/// An equals sign after `file:` belongs to the path, and one after `plugin:` to a macro.
fn split_label(item: &str) -> (Option<String>, &str) {
    match item.split_once('=') {
        Some((label, name)) if !names_a_file(label) && without_prefix(label).is_none() => {
            (Some(label.trim().to_owned()), name)
        }
        _ => (None, item),
    }
}

fn first_in_library(items: &[&str], label: Option<String>) -> Result<(Subject, usize)> {
    let (spec, items_used) = first_spec(items)?;
    Ok((Subject::Library(Spec { label, ..spec }), items_used))
}

/// As [`first_spec`], for a plugin.
fn first_plugin(items: &[&str]) -> Result<(PluginName, usize)> {
    for count in 1..=items.len() {
        if let Ok(name) = items[..count].join(",").parse::<PluginName>()
            && name.path.exists()
        {
            return Ok((name, count));
        }
    }
    Ok((items[0].parse()?, 1))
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
fn check_label(subject: &Subject, earlier: &[Subject]) -> Result<()> {
    let (name, title) = (subject.name(), subject.title());
    let own = subject.spec().map(|spec| &spec.name);
    ensure!(!title.is_empty(), Usage(format!("'={name}' has an empty label; write LABEL=NAME")));
    // `stock` and `hevc` give the same streams, so either may be called by the other's name.
    let is_hevc = |name: &Name| name.base == Base::Stock || *name == Name::of("hevc");
    // Releases without `matched` took it as a label, and such commands must keep working.
    let was_free = |name: &Name| name.base == Name::of("matched").base;
    if let Some(other) = title.parse::<Name>().ok().filter(|other| !was_free(other)) {
        let is_its_own_name = title == name || Some(&other) == own;
        let is_its_twin = is_hevc(&other) && own.is_some_and(is_hevc) && other.to_string() != title;
        ensure!(
            is_its_own_name || is_its_twin,
            Usage(format!("the label of {name} is {title}, which is the name of another transform, {other}"))
        );
    }
    for other in earlier {
        let is_same_name = other.name() == name;
        let cause = match (is_same_name, other.title() == title) {
            (true, false) => format!("{name} is named twice, as {} and as {title}", other.title()),
            (false, true) => format!("{} and {name} have the same label, {title}", other.name()),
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
            progress.note(&format!(
                "{name}: read {what}{rows} of {}{}",
                points(size),
                if size == DST { ", for the DST" } else { "" }
            ));
        }
    }
    spec.about(&spec.remarks.notes).iter().for_each(|note| progress.note(&printable(note)));
    spec.about(&spec.warnings()?).iter().for_each(|warning| progress.note(&format!("warning: {}", printable(warning))));
    Ok(())
}
