//! The HM that a sweep runs: one that is built into the cache, once for each version of kernels, shim and patch, or the
//! user's own.

use super::build_tree::{BuildTree, PROGRAMS};
use super::options::KnownOptions;
use super::own::OwnHm;
use super::{embedded, pgo, source, speedups};
use crate::system::cache::{Cache, Part};
use crate::system::files::{self, At};
use crate::system::{Progress, process};
use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use std::fs;
use std::path::{Path, PathBuf};

const VERSION_DIGITS: usize = 16;

/// One build of the patched HM, whether or not it has been made yet.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Hm {
    /// Stands for HM's source, the kernels, the shim and the patch; or for the user's own programs.
    pub version: String,
    /// `release`; `pgo-` and a mark of the CPU that it was tuned for; or `own-` and the start of `version`.
    #[serde(rename = "flavour")]
    pub kind: String,
    /// CPU times compare only within one kind and one revision.
    #[serde(default = "speedups::plain_revision")]
    pub revision: u32,
    /// Its folder in the cache, or the user's tree.
    pub folder: PathBuf,
    pub own: Option<OwnHm>,
}

impl Hm {
    fn new(cache: &Cache, kind: String) -> Hm {
        let revision = speedups::REVISION;
        let parts = format!("{} {} {revision}", source::TREE_SHA256, *embedded::FINGERPRINT);
        let version = files::sha256(parts)[..VERSION_DIGITS].to_owned();
        Hm { folder: cache.folder(Part::Hm).join(format!("{version}-{kind}")), version, kind, revision, own: None }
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

    /// The user's patched and built tree. Its programs are looked for unless they are given.
    pub fn own(tree: &Path, encoder: Option<&Path>, decoder: Option<&Path>, progress: &dyn Progress) -> Result<Hm> {
        let own = OwnHm::open(tree, encoder, decoder, progress)?;
        let version = own.fingerprint()[..VERSION_DIGITS].to_owned();
        Ok(Hm {
            kind: format!("own-{version:.8}"),
            version,
            revision: speedups::plain_revision(),
            folder: tree.canonicalize().at(tree)?,
            own: Some(own),
        })
    }

    /// The builds in the cache at `root`, as the first release would have known them.
    pub fn all_in(root: &Path) -> Vec<Hm> {
        let build = |folder: PathBuf| {
            let name = files::name(&folder);
            let (version, kind) = name.split_once('-').filter(|(version, _)| version.len() == VERSION_DIGITS)?;
            Some(Hm {
                version: version.into(),
                kind: kind.into(),
                revision: speedups::plain_revision(),
                folder,
                own: None,
            })
        };
        files::list(&Part::Hm.below(root)).unwrap_or_default().into_iter().filter_map(build).collect()
    }

    pub fn encoder(&self) -> PathBuf {
        self.own.as_ref().map_or_else(|| self.folder.join(PROGRAMS[0]), |own| own.encoder.path.clone())
    }

    pub fn decoder(&self) -> PathBuf {
        self.own.as_ref().map_or_else(|| self.folder.join(PROGRAMS[1]), |own| own.decoder.path.clone())
    }

    /// For a reader.
    pub fn title(&self) -> String {
        self.own.as_ref().map_or("HM 18.0".into(), |own| format!("your own HM {}", own.version))
    }

    /// The source tree, which holds the configuration files in `cfg/`.
    pub fn tree(&self, cache: &Cache, progress: &dyn Progress) -> Result<PathBuf> {
        if self.own.is_some() { Ok(self.folder.clone()) } else { source::ensure(cache, None, progress) }
    }

    /// Those of the cached build come from its source, so that a plan needs no build. That must have been fetched.
    pub fn options(&self, cache: &Cache) -> Result<KnownOptions> {
        match &self.own {
            Some(own) => KnownOptions::of_help(&own.encoder.help()?),
            None => KnownOptions::of_source(&source::location(cache)),
        }
    }

    /// Fails unless the programs are the planned ones before `run` and after it. A user can rebuild a tree at any time.
    pub fn guarded<T>(&self, run: impl FnOnce() -> Result<T>) -> Result<T> {
        let Some(own) = &self.own else { return run() };
        own.check_unchanged()?;
        let outcome = run();
        own.check_unchanged().and(outcome)
    }

    /// For a machine that runs jobs which were planned elsewhere.
    pub fn check_is_reachable(&self) -> Result<()> {
        ensure!(
            self.own.is_some() || self.is_built(),
            "{}: this machine finds no HM there. The cache must be on a shared file system",
            self.folder.display()
        );
        Ok(())
    }

    /// A damaged build counts as none.
    fn is_built(&self) -> bool {
        files::is_sealed(&self.folder, &PROGRAMS)
    }

    /// Makes this build unless it is there. Of several processes, one builds and the others wait for it.
    pub fn ensure(&self, cache: &Cache, progress: &dyn Progress) -> Result<()> {
        if self.own.is_some() || self.is_built() {
            return Ok(());
        }
        let is_release = self.kind == "release";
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
        let tree_name = if is_release { "build-tree" } else { "build-tree-pgo" };
        let tree = BuildTree::open(&folder.join(tree_name), &pristine, lock)?;
        if is_release {
            progress.note("Building HM 18.0 with the mrdct patch (a few minutes the first time)");
            tree.compile("")?;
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
