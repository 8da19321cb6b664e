//! The whole-program, profile-guided build: instrument, train, build again, and compare with the Release build.

use super::build_tree::BuildTree;
use super::short_encode::{ShortEncode, Tracing};
use crate::media::format::Chroma;
use crate::system::{Progress, files, process};
use anyhow::{Result, ensure};
use rayon::prelude::*;
use std::path::{Path, PathBuf};
use std::process::Command;

const FLAGS: &str = "-march=native -flto=auto -fno-semantic-interposition -w";

const fn encode(
    config: &'static str,
    chroma: Chroma,
    frames: usize,
    qp: u32,
    transform: &'static str,
) -> ShortEncode<'static> {
    ShortEncode { config, chroma, frames, qp, transform }
}

const TRAINING: [ShortEncode; 8] = [
    encode("intra_main", Chroma::Yuv420, 3, 8, "stock"),
    encode("intra_main", Chroma::Yuv420, 4, 22, "mrdct"),
    encode("intra_main", Chroma::Yuv420, 4, 32, "stock"),
    encode("intra_main", Chroma::Yuv420, 4, 44, "mrdct-k4"),
    encode("randomaccess_main", Chroma::Yuv420, 9, 27, "stock"),
    encode("lowdelay_main", Chroma::Yuv420, 4, 22, "mrdct"),
    encode("lowdelay_P_main", Chroma::Yuv420, 4, 37, "stock"),
    encode("lowdelay_main_rext", Chroma::Yuv444, 2, 30, "stock"),
];

/// Other QPs than the training had.
const CHECKS: [ShortEncode; 6] = [
    encode("intra_main", Chroma::Yuv420, 2, 0, "stock"),
    encode("intra_main10", Chroma::Yuv420, 2, 27, "mrdct"),
    encode("randomaccess_main", Chroma::Yuv420, 9, 32, "mrdct-k4"),
    encode("lowdelay_main", Chroma::Yuv420, 4, 25, "stock"),
    encode("lowdelay_P_main", Chroma::Yuv420, 4, 42, "null"),
    encode("randomaccess_main_rext", Chroma::Yuv422, 3, 20, "mrdct@4+8+16+32"),
];

/// Tells CPUs apart, since machines that share a cache must not run each other's `-march=native` programs.
pub fn cpu_mark() -> String {
    if !cfg!(target_os = "linux") {
        // Only Linux has that file. Elsewhere the architecture must do.
        return files::sha256(std::env::consts::ARCH)[..8].to_owned();
    }
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let first = |key: &str| info.lines().find(|line| line.starts_with(key)).unwrap_or_default();
    files::sha256(["model name", "flags", "Features"].map(first).concat())[..8].to_owned()
}

/// `release` is the encoder and the decoder to compare with.
pub(super) fn build(tree: &BuildTree, release: &[PathBuf; 2], pristine: &Path, progress: &dyn Progress) -> Result<()> {
    let compiler = std::env::var_os("CXX").unwrap_or("c++".into());
    let is_gcc = process::output(Command::new(compiler).arg("--version"))?.contains("Free Software Foundation");
    ensure!(is_gcc, "--pgo needs GCC; point CXX at g++");
    let compile = |stage: &str| tree.compile(&format!("{FLAGS} {stage}"));
    let run = |programs: &[PathBuf; 2], encode: &ShortEncode| {
        encode.run(programs, pristine, tempfile::tempdir_in(&tree.path)?.path(), Tracing::Off)
    };

    progress.note("Profile-guided build, 1 of 4: compiling HM with counters");
    compile("-fprofile-generate")?;
    progress.note("Profile-guided build, 2 of 4: training on the built-in sequence");
    let programs = tree.programs();
    TRAINING.par_iter().try_for_each(|encode| run(&programs, encode).map(drop))?;
    progress.note("Profile-guided build, 3 of 4: compiling HM with the profile");
    compile("-fprofile-use -fprofile-correction")?;
    progress.note("Profile-guided build, 4 of 4: comparing its bitstreams with the Release build's");
    CHECKS.par_iter().try_for_each(|encode| {
        let same = run(&programs, encode)? == run(release, encode)?;
        ensure!(same, "the profile-guided build gives another bitstream than the Release build for {encode:?}, so it was not installed");
        Ok(())
    })
}
