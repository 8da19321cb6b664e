//! A library's files as one `library` group. Libraries come gzipped, and split by the kind of cell.

use super::liberty::Group;
use crate::system::files::{self, At};
use anyhow::{Context, Result, bail, ensure};
use mrdct_core::text;
use std::io::Read;
use std::path::Path;

/// Of all files together, unzipped.
pub const MAX_BYTES: u64 = 256 << 20;
/// With these, the tools would guess at wires, where our figures have none or the real ones.
const WIRE_LOADS: [&str; 3] = ["default_wire_load", "default_wire_load_selection", "default_wire_load_mode"];
/// Every cell's figures depend on the attributes whose names hold one of these.
const SHARED: [&str; 7] = [
    "_unit",
    "nom_voltage",
    "nom_temperature",
    "_threshold_pct_",
    "slew_derate",
    "default_input_pin_cap",
    "default_cell_leakage_power",
];

/// The text with `\n` line ends, if it has at most `limit` bytes.
pub fn read(path: &Path, limit: u64) -> Result<String> {
    let mut bytes = files::read_limited(path, MAX_BYTES)?;
    if bytes.starts_with(&[0x1f, 0x8b]) {
        let mut plain = Vec::new();
        let mut unzipped = flate2::read::MultiGzDecoder::new(&bytes[..]).take(limit + 1);
        unzipped.read_to_end(&mut plain).context("it cannot be unzipped").at(path)?;
        bytes = plain;
    }
    ensure!(
        bytes.len() as u64 <= limit,
        "{}: the library is larger than the limit of {} MiB",
        path.display(),
        MAX_BYTES >> 20
    );
    Ok(text::decode(&bytes))
}

/// Adds every library in `text` to `joined`.
pub fn join(joined: &mut Option<Group>, text: &str) -> Result<()> {
    let file = Group::parse(text).context("not a Liberty file")?;
    ensure!(!file.groups.is_empty(), "not a Liberty file: it holds no library");
    for mut library in file.groups {
        ensure!(library.kind == "library", "not a Liberty file: its {} stands in no library", library.kind);
        library.attributes.retain(|attribute| !WIRE_LOADS.contains(&attribute.name.as_str()));
        match joined {
            Some(first) => add(first, library)?,
            None => *joined = Some(library),
        }
    }
    Ok(())
}

fn check_alike(first: &Group, other: &Group) -> Result<()> {
    let names = first.attributes.iter().chain(&other.attributes).map(|attribute| attribute.name.as_str());
    for name in names.filter(|name| SHARED.iter().any(|part| name.contains(part))) {
        let [ours, theirs] =
            [first, other].map(|library| library.values(name).map_or("none".into(), |values| values.join(" ")));
        let is_same_number = first.number(name).ok().zip(other.number(name).ok()).is_some_and(|(a, b)| a == b);
        ensure!(
            is_same_number || ours.eq_ignore_ascii_case(&theirs),
            "its {name} is {theirs:.40}, but {ours:.40} in {}. Give the files of one library, at one corner",
            first.name()
        );
    }
    Ok(())
}

fn add(first: &mut Group, mut other: Group) -> Result<()> {
    check_alike(first, &other)?;
    for attribute in std::mem::take(&mut other.attributes) {
        let can_repeat = ["define", "voltage_map"].contains(&attribute.name.as_str());
        if !first.attributes.iter().any(|known| *known == attribute || (known.name == attribute.name && !can_repeat)) {
            first.attributes.push(attribute);
        }
    }
    let (mut cells, definitions): (Vec<Group>, Vec<Group>) =
        other.groups.into_iter().partition(|group| group.kind == "cell");
    for mut group in definitions {
        let known = first.groups.iter().find(|known| known.kind == group.kind && known.names == group.names);
        match known.map(|known| *known == group) {
            // Each file may mean other points by one name of a template.
            Some(false) if group.kind.ends_with("_template") => {
                let new = format!("{}_{}", group.name(), first.groups.len());
                cells.iter_mut().for_each(|cell| rename_template(cell, &group, &new));
                group.names = vec![new];
                first.groups.push(group);
            }
            Some(_) => {}
            None => first.groups.push(group),
        }
    }
    for cell in cells {
        match first.groups("cell").find(|known| known.names == cell.names) {
            Some(known) if *known == cell => continue,
            Some(_) => {
                bail!("it gives other figures for {} than {}. Give the files of one corner", cell.name(), first.name())
            }
            None => {}
        }
        first.groups.push(cell);
    }
    Ok(())
}

fn rename_template(group: &mut Group, template: &Group, new: &str) {
    let is_same_kind = group.kind.ends_with("power") == template.kind.starts_with("power");
    if group.values("values").is_some() && group.names == template.names && is_same_kind {
        group.names = vec![new.into()];
    }
    group.groups.iter_mut().for_each(|inner| rename_template(inner, template, new));
}
