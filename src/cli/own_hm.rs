//! `--hm`, which `sweep`, `evaluate` and `search` share.

use crate::hm::build::Hm;
use crate::system::Progress;
use anyhow::Result;
use std::path::PathBuf;

#[derive(clap::Args)]
#[group(id = "own_hm")]
pub struct Arguments {
    /// Your own HM tree, patched with `mrdct hm patch` and built. Its programs and cfg files are used, and stock is its own code
    #[arg(long, value_name = "TREE", help_heading = "Your own HM")]
    hm: Option<PathBuf>,
    /// The path of its encoder, if the tree holds several or none
    #[arg(long, value_name = "PROGRAM", requires = "hm", help_heading = "Your own HM")]
    encoder: Option<PathBuf>,
    /// The path of its decoder, if the tree holds several or none
    #[arg(long, value_name = "PROGRAM", requires = "hm", help_heading = "Your own HM")]
    decoder: Option<PathBuf>,
}

impl Arguments {
    pub fn open(&self, progress: &dyn Progress) -> Result<Option<Hm>> {
        self.hm
            .as_ref()
            .map(|tree| Hm::own(tree, self.encoder.as_deref(), self.decoder.as_deref(), progress))
            .transpose()
    }
}
