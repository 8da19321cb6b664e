//! Builds the patched encoder and decoder into the cache, once for each version of kernels, shim and patch.

use super::{kit, patch, pgo, source};
use crate::system::cache::{Cache, Part};
use crate::system::files::{self, At};
use crate::system::{Progress, process};
use anyhow::Result;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

const PROGRAMS: [&str; 2] = ["TAppEncoder", "TAppDecoder"];
const VERSION_DIGITS: usize = 16;

/// One build of the patched HM, whether or not it has been made yet.
#[derive(Debug, Clone)]
pub struct Hm {
    /// Stands for HM's source, the kernels, the shim and the patch.
    pub version: String,
    /// `release`, or `pgo-` and a mark of the CPU that it was tuned for.
    pub flavour: String,
    pub folder: PathBuf,
}

impl Hm {
    fn new(cache: &Cache, flavour: String) -> Hm {
        let version = files::sha256(source::TREE_SHA256.to_owned() + &kit::FINGERPRINT)[..VERSION_DIGITS].to_owned();
        Hm { folder: cache.folder(Part::Hm).join(format!("{version}-{flavour}")), version, flavour }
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

    /// The builds that this and earlier versions of mrdct have made in the cache at `root`.
    pub fn all_in(root: &Path) -> Vec<Hm> {
        let build = |folder: PathBuf| {
            let name = files::name(&folder);
            let (version, flavour) = name.split_once('-').filter(|(version, _)| version.len() == VERSION_DIGITS)?;
            Some(Hm { version: version.into(), flavour: flavour.into(), folder })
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
        let (pristine, folder) = (source::ensure(cache, None, progress)?, cache.folder(Part::Hm));
        let lock = files::lock(&folder.join("build.lock"), || progress.note("Waiting for another mrdct to build HM"))?;
        if self.is_built() {
            return Ok(());
        }
        let workshop =
            Workshop::open(&folder.join(if is_release { "workshop" } else { "workshop-pgo" }), &pristine, lock)?;
        if is_release {
            progress.note("Building HM 18.0 with the mrdct patch (a few minutes the first time)");
            workshop.compile(&[])?;
        } else {
            pgo::build(&workshop, &Hm::release(cache), &pristine, progress)?;
        }
        files::fresh_dir(&self.folder)?;
        for (built, name) in workshop.programs().iter().zip(PROGRAMS) {
            fs::copy(built, self.folder.join(name)).at(built)?;
        }
        files::seal(&self.folder, &PROGRAMS)?;
        workshop.close(is_release)
    }
}

/// A patched tree to compile in. The Release one is kept, so that new kernels cost only a link.
pub(super) struct Workshop {
    pub tree: PathBuf,
    lock: File,
}

impl Workshop {
    fn open(tree: &Path, pristine: &Path, lock: File) -> Result<Workshop> {
        // An interrupted compiler can leave a broken object that make takes as up to date, and CMake cannot be moved.
        let mark = tree.join("finished");
        if fs::read(&mark).is_ok_and(|place| place == tree.as_os_str().as_encoded_bytes()) {
            files::remove(&mark)?;
        } else {
            files::fresh_dir(tree)?;
            source::copy_tree(pristine, tree)?;
        }
        patch::apply(tree)?;
        Ok(Workshop { tree: tree.into(), lock })
    }

    /// Configures and builds with HM's own CMake files.
    pub fn compile(&self, definitions: &[String]) -> Result<()> {
        let cmake = |arguments: &[&str], more: &[String]| {
            // As their input, the lock stays held while any compiler lives, even if this process is killed.
            let mut command = Command::new("cmake");
            command.current_dir(&self.tree).stdin(self.lock.try_clone()?).args(arguments).args(more);
            process::run(command.env_remove("CXXFLAGS"), &self.tree.join("build.log")).map(drop)
        };
        cmake(
            &["-S", ".", "-B", "build", "-DCMAKE_BUILD_TYPE=Release", "-DCMAKE_OPTIMIZE_DEPENDENCIES=ON"],
            definitions,
        )?;
        cmake(&["--build", "build", "--parallel", &process::cores().to_string(), "--target", "mrdct_programs"], &[])
    }

    /// The encoder and the decoder. HM puts them in a folder named after the compiler.
    pub fn programs(&self) -> [PathBuf; 2] {
        let all: Vec<PathBuf> =
            walkdir::WalkDir::new(self.tree.join("bin")).into_iter().flatten().map(|entry| entry.into_path()).collect();
        let newest = |name: &str| {
            all.iter()
                .filter(|path| path.ends_with(name))
                .max_by_key(|path| path.metadata().and_then(|m| m.modified()).ok())
        };
        PROGRAMS.map(|name| newest(name).cloned().unwrap_or_else(|| self.tree.join("bin").join(name)))
    }

    fn close(self, keep: bool) -> Result<()> {
        if keep {
            files::write(&self.tree.join("finished"), self.tree.as_os_str().as_encoded_bytes())
        } else {
            files::remove(&self.tree)
        }
    }
}
