//! A transform as a sweep stores it: complete without the file that it came from. Its fields are those of the manifest.

use super::fingerprint;
use super::subject::Subject;
use crate::plugin::StoredPlugin;
use crate::system::naming::safe_name;
use anyhow::{Result, ensure};
use mrdct_core::kernel::Arithmetic;
use mrdct_core::spec::file::{self, Content};
use mrdct_core::spec::name::{Name, joined_sizes};
use mrdct_core::spec::{Spec, environment};
use mrdct_core::transform::matrix::{Matrix, as_text};
use serde::{Deserialize, Serialize};
use std::path::Path;

pub const STOCK: &str = "stock";

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Candidate {
    pub name: String,
    /// What the user calls it in results. It is no part of any key or file name.
    pub label: Option<String>,
    /// The block sizes that it replaces. For a plugin, those at which it took any block of the probe.
    pub sizes: Vec<usize>,
    /// For a `file:` transform: its rows at its smallest size, and what follows the path in its name.
    pub matrix: Option<Vec<Vec<f64>>>,
    pub suffixes: String,
    /// The statements, if the file holds a graph.
    pub graph: Option<String>,
    /// The version of its arithmetic at 8 to 12 bits. Manifests of version 1 had only the first.
    #[serde(default = "first_arithmetic")]
    pub arithmetic: [u32; 5],
    /// Of a plugin, or of a built-in that is new or edited: what it computes.
    pub fingerprint: Option<String>,
    /// From version 6 of the manifest on.
    pub plugin: Option<StoredPlugin>,
}

fn first_arithmetic() -> [u32; 5] {
    [Arithmetic::V1 as u32; 5]
}

impl Candidate {
    pub fn new(spec: &Spec) -> Result<Candidate> {
        let mut arithmetic = first_arithmetic();
        for (bit_depth, version) in (8..).zip(&mut arithmetic) {
            for size in spec.sizes() {
                let kernels = spec.kernels(size, bit_depth, environment::cpu()?, Arithmetic::V2)?;
                *version = (kernels.arithmetic as u32).max(*version);
            }
        }
        Ok(Candidate {
            name: spec.name.to_string(),
            label: spec.label.clone(),
            sizes: spec.sizes(),
            matrix: spec.file.as_ref().map(|file| file.matrix().rows().map(<[f64]>::to_vec).collect()),
            graph: spec.file_text().filter(|_| matches!(spec.file, Some(Content::Graphs(_)))),
            suffixes: if spec.file.is_some() { spec.name.suffixes.to_string() } else { String::new() },
            arithmetic,
            fingerprint: fingerprint::of_transform(spec)?,
            plugin: None,
        })
    }

    /// A plugin's library goes into the cache at `cache`. Its sizes are known only after its probe.
    pub fn of(subject: &Subject, cache: &Path) -> Result<Candidate> {
        let plugin = match subject {
            Subject::Library(spec) => return Candidate::new(spec),
            Subject::Plugin(plugin) => plugin,
        };
        Ok(Candidate {
            name: plugin.name.to_string(),
            label: plugin.label.clone(),
            sizes: Vec::new(),
            matrix: None,
            suffixes: String::new(),
            graph: None,
            arithmetic: [Arithmetic::V2 as u32; 5],
            fingerprint: Some(fingerprint::of_plugin(&plugin.library)?),
            plugin: Some(plugin.store(cache)?),
        })
    }

    /// How tables, plots and CSV files show it.
    pub fn title(&self) -> &str {
        self.label.as_ref().unwrap_or(&self.name)
    }

    /// As a file that reads back to the same transform.
    pub fn file_text(&self) -> Option<String> {
        self.graph.clone().or_else(|| Some(as_text(self.matrix.as_ref()?.iter().map(Vec::as_slice))))
    }

    /// What it computes, with no path in it. For a plugin, the fingerprint says that.
    pub fn content(&self) -> String {
        if self.plugin.is_some() {
            return "plugin".into();
        }
        self.file_text().map_or(self.name.clone(), |text| text + &self.suffixes)
    }

    /// Without reading any file. A plugin has none.
    pub fn spec(&self) -> Result<Spec> {
        let Some(rows) = &self.matrix else { return Ok(self.name.parse()?) };
        let width = rows.first().map_or(0, Vec::len);
        ensure!(width > 0 && rows.iter().all(|row| row.len() == width), "the matrix of {} is ragged", self.name);
        let path = self.name.trim_start_matches("file:").strip_suffix(&self.suffixes).unwrap_or_default();
        let name = Name::of_file(path, self.suffixes.parse()?);
        let content = match &self.graph {
            Some(text) => file::parse(text)?,
            None => Matrix::from_fn(rows.len(), width, |i, j| rows[i][j]).into(),
        };
        Ok(Spec::new(name, Some(content)))
    }

    /// The sources of a plugin, each with its place in a sweep's folder.
    pub fn source_files(&self) -> Vec<(String, &str)> {
        let with_its_extension = |name: &str| match name.rsplit_once('.') {
            Some((stem, extension)) if safe_name(name) != name => {
                format!("{}.{}", safe_name(stem), safe_name(extension))
            }
            _ => safe_name(name),
        };
        let mut files = Vec::new();
        for source in self.plugin.iter().flat_map(|plugin| &plugin.sources) {
            let parts: Vec<String> = source.path.split('/').map(with_its_extension).collect();
            files.push((format!("plugins/{}/{}", safe_name(&self.name), parts.join("/")), source.text.as_str()));
        }
        files
    }

    pub fn arithmetic_at(&self, bit_depth: u32) -> u32 {
        self.arithmetic[bit_depth as usize - 8]
    }

    pub fn is(&self, built_in: &str) -> bool {
        self.matrix.is_none() && self.name.parse::<Name>().is_ok_and(|name| name.is(built_in))
    }

    pub fn is_stock(&self) -> bool {
        self.name == STOCK
    }

    pub fn is_null(&self) -> bool {
        self.is("null")
    }
}

/// The control for a transform that replaces these block sizes.
pub fn control_name(sizes: &[usize]) -> String {
    Name::of("null").at(sizes).to_string()
}

/// What a configuration's frontier is called, where the transforms replace different sets of sizes.
pub fn at_sizes(config: &str, sizes: &[usize]) -> String {
    format!("{config}@{}", joined_sizes(sizes))
}
