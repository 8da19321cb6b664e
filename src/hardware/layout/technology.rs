//! A folder of standard cells, and the settings to lay them out with.

use super::lef::Lef;
use crate::hardware::cells::library::Library;
use crate::hardware::tools::Version;
use crate::system::files::{self, At};
use anyhow::{Context, Result, bail, ensure};
use std::path::{Path, PathBuf};

/// In fF/µm: metal 1 of FreePDK45, as the Nangate Open Cell Library gives it.
pub const WIRE_CAPACITANCE: f64 = 0.06;

#[derive(Clone, Copy)]
pub struct Settings {
    /// The most metal layers to route on.
    pub layers: usize,
    /// The share of the rows that cells fill.
    pub density: f64,
    /// In fF/µm, for all layers, in place of what the LEF file gives.
    pub wire_capacitance: Option<f64>,
}

pub struct Technology {
    pub name: String,
    pub library: Library,
    pub lef: Lef,
    /// The text of graywolf's `.par` file.
    pub placer_rules: String,
    pub settings: Settings,
}

/// Those of a folder's files whose names have one of these endings. There is at least one.
fn files_ending(folder: &Path, endings: &[&str], content: &str) -> Result<Vec<PathBuf>> {
    let mut paths = files::list(folder)?;
    paths.retain(|path| endings.iter().any(|ending| files::name(path).to_lowercase().ends_with(ending)));
    paths.retain(|path| !files::name(path).starts_with('.'));
    ensure!(!paths.is_empty(), "{}: no {} file with {content} is there", folder.display(), endings[0]);
    Ok(paths)
}

fn only_file(folder: &Path, ending: &str, content: &str) -> Result<PathBuf> {
    match &files_ending(folder, &[ending], content)?[..] {
        [path] => Ok(path.clone()),
        paths => bail!("{}: it holds {} {ending} files; name a folder with one", folder.display(), paths.len()),
    }
}

impl Technology {
    pub fn read(folder: &Path, settings: Settings) -> Result<Technology> {
        if !folder.metadata().at(folder)?.is_dir() {
            bail!("{}: name the folder that holds the .lib, .lef and .par files", folder.display());
        }
        let liberty = files_ending(folder, &[".lib", ".lib.gz"], "the cells' timing and energy")?;
        Ok(Technology {
            name: files::stem(&liberty[0]).trim_end_matches(".lib").into(),
            library: Library::read_any(&liberty)?.context("there is no library")?,
            lef: Lef::read(&only_file(folder, ".lef", "the cells' outlines and the metal layers")?)?,
            placer_rules: mrdct_core::text::read(&only_file(folder, ".par", "graywolf's rules")?)?,
            settings,
        })
    }

    pub fn layers(&self) -> usize {
        self.settings.layers.min(self.lef.layers.len())
    }

    /// In fF/µm, if it does not come from the LEF file. qflow's own extraction takes 0 for a layer without one.
    pub fn assumed_capacitance(&self) -> Option<f64> {
        let is_missing = self.lef.layers[..self.layers()].iter().any(|layer| layer.pf_per_micron.is_none());
        self.settings.wire_capacitance.or(is_missing.then_some(WIRE_CAPACITANCE))
    }

    pub fn pf_per_micron(&self, layer: usize) -> f64 {
        let assumed = self.assumed_capacitance().map(|femtofarads| femtofarads / 1000.0);
        assumed.or(self.lef.layers[layer].pf_per_micron).unwrap_or(WIRE_CAPACITANCE / 1000.0)
    }

    pub fn versions(&self) -> Vec<Version> {
        let own = [
            Version::of_file(&format!("{}, outlines", self.name), &self.lef.text),
            Version::of_file(&format!("{}, placer rules", self.name), &self.placer_rules),
        ];
        [&self.library.versions[..], &own].concat()
    }
}
