//! A user's own code as the transform in HM: its name, compiling it, and a first look at what it computes.

mod compile;
pub mod name;
pub mod probe;

use crate::system::Progress;
use crate::system::cache::Part;
use crate::system::files;
use anyhow::{Result, ensure};
pub use compile::{Source, library};
use name::PluginName;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

/// What `mrdct plugin new` writes.
pub const TEMPLATE: &str = include_str!("../../examples/plugins/prune_by_qp.c");

/// A plugin that the user has named, with its library.
#[derive(Clone)]
pub struct Plugin {
    pub name: PluginName,
    pub label: Option<String>,
    pub library: Vec<u8>,
    sources: Vec<Source>,
}

/// What a manifest holds of a plugin. The library itself is only in the cache, so a sweep's folder carries nothing that runs.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct StoredPlugin {
    /// Of the library.
    pub sha256: String,
    /// The file that was compiled, and the user's headers that it includes. Empty for a library that was given.
    pub sources: Vec<Source>,
}

impl Plugin {
    pub fn new(name: PluginName, label: Option<String>, progress: &dyn Progress) -> Result<Plugin> {
        let (library, sources) = library(&name, progress)?;
        Ok(Plugin { name, label, library, sources })
    }

    /// Puts the library into the cache at `cache`, where HM loads it from.
    pub fn store(&self, cache: &Path) -> Result<StoredPlugin> {
        let stored = StoredPlugin { sha256: files::sha256(&self.library), sources: self.sources.clone() };
        files::write(&stored.library(cache), &self.library)?;
        Ok(stored)
    }
}

impl StoredPlugin {
    pub fn library(&self, cache: &Path) -> PathBuf {
        Part::Inputs.below(cache).join(format!("{:.32}.so", self.sha256))
    }

    /// The name that HM gets and logs.
    pub fn for_hm(&self, cache: &Path) -> String {
        format!("{}{}", name::PREFIX, self.library(cache).display())
    }

    pub fn check_is_cached(&self, cache: &Path) -> Result<()> {
        let path = self.library(cache);
        let is_intact = files::sha256_of_file(&path).is_ok_and(|found| found == self.sha256);
        ensure!(
            is_intact,
            "{}: the plugin's library is gone or damaged. Run the sweep's own command again, which compiles it",
            path.display()
        );
        Ok(())
    }
}
