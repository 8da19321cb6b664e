//! A patched copy of HM's source, and compiling it.

use super::shim_folder::ShimFolder;
use super::{patch, source, speedups};
use crate::system::{files, process};
use anyhow::Result;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

pub const PROGRAMS: [&str; 2] = ["TAppEncoder", "TAppDecoder"];

/// Without contraction into fused multiply-adds, HM's floating-point costs, and so its decisions, are the same on every CPU.
const SAME_COSTS: &str = "-ffp-contract=off";

/// A patched tree to compile in. The Release one is kept, so that new kernels cost only a link.
pub struct BuildTree {
    pub path: PathBuf,
    lock: File,
}

/// Releases that share a cache must not take each other's edits for their own.
fn finished_mark(tree: &Path) -> Vec<u8> {
    format!("{} {}", speedups::REVISION, tree.display()).into_bytes()
}

impl BuildTree {
    pub fn open(tree: &Path, pristine: &Path, lock: File) -> Result<BuildTree> {
        // An interrupted compiler can leave a broken object that make takes as up to date, and CMake cannot be moved.
        let mark = tree.join("finished");
        if fs::read(&mark).is_ok_and(|place| place == finished_mark(tree)) {
            files::remove(&mark)?;
        } else {
            files::fresh_dir(tree)?;
            source::copy_tree(pristine, tree)?;
        }
        // Nobody edits this tree, and another version of mrdct may have patched it last.
        if !ShimFolder::of(tree).edited()?.is_empty() {
            patch::revert(tree)?;
            files::remove(&ShimFolder::of(tree).path)?;
        }
        patch::apply(tree)?;
        speedups::apply(tree, pristine)?;
        Ok(BuildTree { path: tree.into(), lock })
    }

    /// Configures and builds with HM's own CMake files, and these further flags for the compiler.
    pub fn compile(&self, flags: &str) -> Result<()> {
        let cmake = |arguments: &[&str], more: &[String]| {
            // As their input, the lock stays held while any compiler lives, even if this process is killed.
            let mut command = Command::new("cmake");
            command.current_dir(&self.path).stdin(self.lock.try_clone()?).args(arguments).args(more);
            process::run(command.env_remove("CXXFLAGS"), &self.path.join("build.log")).map(drop)
        };
        let configure = ["-S", ".", "-B", "build", "-DCMAKE_BUILD_TYPE=Release", "-DCMAKE_OPTIMIZE_DEPENDENCIES=ON"];
        cmake(
            &[&configure[..], &speedups::CMAKE_OPTIONS].concat(),
            &[format!("-DCMAKE_CXX_FLAGS={SAME_COSTS} {flags}")],
        )?;
        cmake(&["--build", "build", "--parallel", &process::cores().to_string(), "--target", "mrdct_programs"], &[])
    }

    /// The encoder and the decoder. HM puts them in a folder named after the compiler.
    pub fn programs(&self) -> [PathBuf; 2] {
        let all: Vec<PathBuf> =
            walkdir::WalkDir::new(self.path.join("bin")).into_iter().flatten().map(|entry| entry.into_path()).collect();
        let newest = |name: &str| {
            all.iter()
                .filter(|path| path.ends_with(name))
                .max_by_key(|path| path.metadata().and_then(|m| m.modified()).ok())
        };
        PROGRAMS.map(|name| newest(name).cloned().unwrap_or_else(|| self.path.join("bin").join(name)))
    }

    /// Marks it as fit to be used again.
    pub fn keep(self) -> Result<()> {
        files::write(&self.path.join("finished"), finished_mark(&self.path))
    }
}
