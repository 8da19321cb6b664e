//! Where HM and finished encodes are kept between runs.

use super::files::{self, At};
use anyhow::{Context, Result, bail};
use std::fs::File;
use std::path::{Path, PathBuf};

const IN_USE: &str = "in-use.lock";

/// The cache, in use: [`clean`] stays away for as long as this lives.
pub struct Cache {
    root: PathBuf,
    _in_use: File,
}

/// The folders of the cache. Nothing else in it is ever touched.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Hm,
    Samples,
    Points,
    Metrics,
    Inputs,
    Work,
}

impl Part {
    pub const ALL: [Part; 6] = [Part::Hm, Part::Samples, Part::Points, Part::Metrics, Part::Inputs, Part::Work];

    pub fn below(self, root: &Path) -> PathBuf {
        root.join(self.describe().0)
    }

    pub fn describe(self) -> (&'static str, &'static str) {
        match self {
            Part::Hm => ("hm", "HM's source and builds"),
            Part::Samples => ("samples", "the files that `mrdct samples` downloaded"),
            Part::Points => ("points", "finished encodes"),
            Part::Metrics => ("metrics", "the figures of --metric, and the streams that still lack one"),
            Part::Inputs => ("inputs", "converted sequences, configurations and matrices"),
            Part::Work => ("work", "encodes that are running or were interrupted"),
        }
    }
}

pub fn locate() -> Result<PathBuf> {
    let chosen = std::env::var_os("MRDCT_CACHE").filter(|path| !path.is_empty()).map(PathBuf::from);
    let root = chosen.or_else(|| Some(dirs::cache_dir()?.join("mrdct"))).context("no home folder; set MRDCT_CACHE")?;
    std::path::absolute(&root).at(&root)
}

impl Cache {
    pub fn open() -> Result<Cache> {
        Cache::at(&locate()?)
    }

    pub fn at(root: &Path) -> Result<Cache> {
        let in_use = files::lock_file(&root.join(IN_USE)).context("cannot use the cache; MRDCT_CACHE moves it")?;
        in_use.lock_shared().at(root)?;
        Ok(Cache { root: root.into(), _in_use: in_use })
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn folder(&self, part: Part) -> PathBuf {
        part.below(&self.root)
    }
}

pub fn bytes(path: &Path) -> u64 {
    let entries = walkdir::WalkDir::new(path).into_iter().flatten().filter_map(|entry| entry.metadata().ok());
    entries.filter(|metadata| metadata.is_file()).map(|metadata| metadata.len()).sum()
}

/// Returns the bytes freed.
pub fn clean(root: &Path, parts: &[Part]) -> Result<u64> {
    // Without the lock file, mrdct never wrote here, and folders of these names are somebody else's.
    if !root.join(IN_USE).exists() {
        return Ok(0);
    }
    let in_use = files::lock_file(&root.join(IN_USE))?;
    if in_use.try_lock().is_err() {
        bail!("{}: a sweep or a build is using the cache; clean it when that has ended", root.display());
    }
    let free = |part: &Part| {
        let held = bytes(&part.below(root));
        files::remove(&part.below(root)).map(|()| held)
    };
    parts.iter().map(free).sum()
}
