//! Builds the patched encoder and decoder into the cache, once for each version of kernels, shim and patch.

use super::build_tree::{BuildTree, PROGRAMS};
use super::{embedded, pgo, source, speedups};
use crate::system::cache::{Cache, Part};
use crate::system::files::{self, At};
use crate::system::{Progress, process};
use anyhow::Result;
use std::fs;
use std::path::{Path, PathBuf};

const VERSION_DIGITS: usize = 16;

/// One build of the patched HM, whether or not it has been made yet.
#[derive(Debug, Clone)]
pub struct Hm {
    /// Stands for HM's source, the kernels, the shim and the patch.
    pub version: String,
    /// `release`, or `pgo-` and a mark of the CPU that it was tuned for.
    pub flavour: String,
    /// CPU times compare only within one flavour and one revision.
    pub revision: u32,
    pub folder: PathBuf,
}

impl Hm {
    fn new(cache: &Cache, flavour: String) -> Hm {
        let revision = speedups::REVISION;
        let parts = format!("{} {} {revision}", source::TREE_SHA256, *embedded::FINGERPRINT);
        let version = files::sha256(parts)[..VERSION_DIGITS].to_owned();
        Hm { folder: cache.folder(Part::Hm).join(format!("{version}-{flavour}")), version, flavour, revision }
    }

    /// HM's own Release build, which runs on any CPU of this architecture that HM runs on.
    pub fn release(cache: &Cache) -> Hm {
        Hm::new(cache, "release".into())
    }

    /// The profile-guided build for this very CPU.
    pub fn profile_guided(cache: &Cache) -> Hm {
        Hm::new(cache, format!("pgo-{}", pgo::cpu_mark()))
    }

    /// The profile-guided build if the user has made it.
    pub fn fastest(cache: &Cache) -> Hm {
        Some(Hm::profile_guided(cache)).filter(Hm::is_built).unwrap_or_else(|| Hm::release(cache))
    }

    /// The builds in the cache at `root`, as the first release would have known them.
    pub fn all_in(root: &Path) -> Vec<Hm> {
        let build = |folder: PathBuf| {
            let name = files::name(&folder);
            let (version, flavour) = name.split_once('-').filter(|(version, _)| version.len() == VERSION_DIGITS)?;
            Some(Hm { version: version.into(), flavour: flavour.into(), revision: 1, folder })
        };
        files::list(&Part::Hm.below(root)).unwrap_or_default().into_iter().filter_map(build).collect()
    }

    pub fn encoder(&self) -> PathBuf {
        self.folder.join(PROGRAMS[0])
    }

    pub fn decoder(&self) -> PathBuf {
        self.folder.join(PROGRAMS[1])
    }

    /// A damaged build counts as none.
    pub fn is_built(&self) -> bool {
        files::is_sealed(&self.folder, &PROGRAMS)
    }

    /// Makes this build unless it is there. Of several processes, one builds and the others wait for it.
    pub fn ensure(&self, cache: &Cache, progress: &dyn Progress) -> Result<()> {
        if self.is_built() {
            return Ok(());
        }
        let is_release = self.flavour == "release";
        if !is_release {
            Hm::release(cache).ensure(cache, progress)?;
        }
        process::require(&[("cmake", "cmake"), ("make", "make"), ("c++", "g++")])?;
        let pristine = source::ensure(cache, None, progress)?;
        let folder = cache.folder(Part::Hm);
        let lock = files::lock(&folder.join("build.lock"), || progress.note("Waiting for another mrdct to build HM"))?;
        if self.is_built() {
            return Ok(());
        }
        let tree =
            BuildTree::open(&folder.join(if is_release { "workshop" } else { "workshop-pgo" }), &pristine, lock)?;
        if is_release {
            progress.note("Building HM 18.0 with the mrdct patch (a few minutes the first time)");
            tree.compile(&[])?;
        } else {
            let release = Hm::release(cache);
            pgo::build(&tree, &[release.encoder(), release.decoder()], &pristine, progress)?;
        }
        files::fresh_dir(&self.folder)?;
        for (built, name) in tree.programs().iter().zip(PROGRAMS) {
            fs::copy(built, self.folder.join(name)).at(built)?;
        }
        files::seal(&self.folder, &PROGRAMS)?;
        if is_release { tree.keep() } else { files::remove(&tree.path) }
    }
}
