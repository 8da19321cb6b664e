//! Groups the chosen transforms by their full matrix, since one pass over an image serves every K.

use crate::system::Usage;
use anyhow::{Result, ensure};
use mrdct_core::Transform;
use mrdct_core::kernel::Cpu;
use mrdct_core::spec::Spec;
use mrdct_core::spec::name::{Base, Name};
use mrdct_core::transform::catalogue;
use mrdct_core::transform::matrix::Matrix;
use std::ops::RangeInclusive;

/// A transform with all the rows that it has, or under `-mmse` with those that it keeps.
pub struct Family {
    pub spec: Spec,
    /// A, and its inverse.
    pub forward: Matrix,
    pub inverse: Matrix,
    /// What the decoder applies: for `-enc`, the inverse DCT.
    pub decoder: Matrix,
    /// Under `-roundF` its kernels run, and not those matrices.
    pub rounded: Option<Transform>,
}

impl Family {
    /// The values of K that its matrices serve.
    pub fn keeps(&self) -> RangeInclusive<usize> {
        let rows = self.forward.height();
        (if self.spec.name.suffixes.has_best_inverse { rows } else { 1 })..=rows
    }

    /// The orthonormal DCT.
    pub fn exact() -> Family {
        let spec = Spec::new(Name::of("dct"), None);
        let inverse = catalogue::dct(8).transposed();
        Family { spec, forward: catalogue::dct(8), decoder: inverse.clone(), inverse, rounded: None }
    }
}

/// A transform that the user chose.
pub struct Entry {
    pub name: String,
    pub title: String,
    pub family: usize,
    pub keep: usize,
}

#[derive(Default)]
pub struct Selection {
    pub families: Vec<Family>,
    pub entries: Vec<Entry>,
}

impl Selection {
    pub fn new(specs: &[Spec]) -> Result<Selection> {
        let mut selection = Selection::default();
        for spec in specs {
            ensure!(spec.name.base != Base::Stock, Usage("stock is HM's own code; on images the anchor is dct".into()));
            ensure!(
                spec.sizes().contains(&8),
                Usage(format!("{} has no 8x8 blocks, which JPEG's table is made for", spec.name))
            );
            // The best inverse depends on which rows are kept.
            let keep = if spec.name.suffixes.has_best_inverse { spec.name.suffixes.keep } else { 8 };
            let whole = Spec { name: spec.name.clone().keeping(keep).at(&[]), ..spec.clone() };
            let known = selection.families.iter().position(|family| family.spec.name == whole.name);
            let family = known.unwrap_or(selection.families.len());
            if known.is_none() {
                let definition = whole.at(8)?;
                let decoder = if whole.name.suffixes.encoder_only {
                    catalogue::dct(8).transposed()
                } else {
                    definition.inverse.clone()
                };
                selection.families.push(Family {
                    rounded: whole.is_rounded().then(|| whole.open(8, 8, Cpu::best())).transpose()?,
                    spec: whole,
                    forward: definition.scaled_matrix(),
                    inverse: definition.inverse,
                    decoder,
                });
            }
            // A family takes the label of its full member, or else of its first.
            if spec.name.suffixes.keep == keep {
                selection.families[family].spec.label = spec.label.clone();
            }
            let keep = spec.at(8)?.keep();
            if !selection.entries.iter().any(|entry| (entry.family, entry.keep) == (family, keep)) {
                selection.entries.push(Entry { name: spec.name.to_string(), title: spec.title(), family, keep });
            }
        }
        Ok(selection)
    }
}
