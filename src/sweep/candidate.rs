//! A transform as a sweep keeps it: complete without the file that it came from.

use super::fingerprint;
use crate::kernel::{Arithmetic, Cpu, Kernels};
use crate::transform::Spec;
use crate::transform::file::{self, Content};
use crate::transform::matrix::{Matrix, as_text};
use crate::transform::name::{Base, Name};
use anyhow::{Result, ensure};

pub const ANCHOR: &str = "stock";

#[derive(Debug, Clone, PartialEq)]
pub struct Candidate {
    pub name: String,
    /// What the user calls it in results. It is no part of any key or file name.
    pub label: Option<String>,
    /// The block sizes that it replaces.
    pub sizes: Vec<usize>,
    /// For a `file:` transform: its rows, and what follows the path in its name.
    pub matrix: Option<Vec<Vec<f64>>>,
    pub suffixes: String,
    /// The statements, if the file holds a graph.
    pub graph: Option<String>,
    /// The version of its arithmetic at 8 to 12 bits.
    pub arithmetic: [u32; 5],
    /// Of a built-in that is new or edited: what it computes.
    pub fingerprint: Option<String>,
}

impl Candidate {
    pub fn new(spec: &Spec) -> Result<Candidate> {
        let mut arithmetic = [Arithmetic::First as u32; 5];
        for (bit_depth, version) in (8..).zip(&mut arithmetic) {
            for size in spec.sizes() {
                let kernels = Kernels::new(spec, size, bit_depth, Cpu::from_environment()?, Arithmetic::Bounded)?;
                *version = (kernels.arithmetic as u32).max(*version);
            }
        }
        Ok(Candidate {
            name: spec.name.to_string(),
            label: spec.label.clone(),
            sizes: spec.sizes(),
            matrix: spec.file.as_ref().map(|file| file.matrix().rows().map(<[f64]>::to_vec).collect()),
            graph: spec.file.as_ref().filter(|file| matches!(file, Content::Graph(_))).map(Content::text),
            suffixes: if spec.file.is_some() { spec.name.file_suffixes() } else { String::new() },
            arithmetic,
            fingerprint: fingerprint::of_transform(spec)?,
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

    /// What it computes, with no path in it.
    pub fn content(&self) -> String {
        self.file_text().map_or(self.name.clone(), |text| text + &self.suffixes)
    }

    /// Without reading any file.
    pub fn spec(&self) -> Result<Spec> {
        let Some(rows) = &self.matrix else { return Ok(self.name.parse()?) };
        let width = rows.first().map_or(0, Vec::len);
        ensure!(width > 0 && rows.iter().all(|row| row.len() == width), "the matrix of {} is ragged", self.name);
        let path = self.name.trim_start_matches("file:").strip_suffix(&self.suffixes).unwrap_or_default();
        // Any built-in name can carry the suffixes.
        let name = Name { base: Base::File(path.into()), ..format!("dct{}", self.suffixes).parse()? };
        let content = match &self.graph {
            Some(text) => file::parse(text)?,
            None => Matrix::from_fn(rows.len(), width, |i, j| rows[i][j]).into(),
        };
        Ok(Spec::new(name, Some(content)))
    }

    pub fn arithmetic_at(&self, bit_depth: u32) -> u32 {
        self.arithmetic[bit_depth as usize - 8]
    }

    pub fn is(&self, built_in: &'static str) -> bool {
        self.matrix.is_none() && self.name.parse::<Name>().is_ok_and(|name| name.base == Base::BuiltIn(built_in))
    }

    pub fn is_null(&self) -> bool {
        self.is("null")
    }
}

/// The control for a transform that replaces these block sizes.
pub fn control_name(sizes: &[usize]) -> String {
    Name { sizes: sizes.into(), ..Name::of("null") }.to_string()
}
