//! Edits that make the cached build of HM faster to compile and to start. They change no bit of any stream or picture,
//! and a user's own tree never gets them.

use crate::system::files;
use anyhow::{Result, ensure};
use std::path::Path;

/// Raise it with every edit that changes HM's CPU times. Revision 1 had none of these edits.
pub const REVISION: u32 = 2;

/// The revision of a build without these edits: a user's own, and those of the first two releases, which stored none.
pub fn plain_revision() -> u32 {
    1
}

/// Each file, with pieces of its text and what to put after them.
const EDITS: [(&str, &[(&str, &str)]); 3] = [
    // The decoder fills a table of film grain at its first picture, which takes longer than decoding a small one.
    // Now the first picture that gets grain fills it.
    (
        "source/Lib/TLibCommon/SEIFilmGrainSynthesizer.cpp",
        &[
            ("#include \"SEIFilmGrainSynthesizer.h\"", "\nstatic bool isGrainTableDue = false;"),
            ("  deriveFGSBlkSize();", " isGrainTableDue = true; return;"),
            (
                "m_fgsArgs.pGrainSynt = m_grainSynt;",
                " if (isGrainTableDue) { dataBaseGen(); isGrainTableDue = false; }",
            ),
        ],
    ),
    // This file takes back macros that the others need, so it must be compiled alone.
    (
        "source/Lib/TLibDecoder/CMakeLists.txt",
        &[("set( LIB_NAME TLibDecoder )", "\nset_property(SOURCE SEIread.cpp PROPERTY SKIP_UNITY_BUILD_INCLUSION ON)")],
    ),
    // Optimising the encoder's table of options would take a third of the build, and on one core.
    (
        "source/App/TAppEncoder/CMakeLists.txt",
        &[(
            "set( EXE_NAME TAppEncoder )",
            "\nset_source_files_properties(TAppEncCfg.cpp PROPERTIES COMPILE_FLAGS -O0)",
        )],
    ),
];

/// Half the time of a build goes into reading the same headers for each file, so each library is compiled as one.
pub const CMAKE_OPTIONS: [&str; 2] = ["-DCMAKE_UNITY_BUILD=ON", "-DCMAKE_UNITY_BUILD_BATCH_SIZE=0"];

pub fn apply(tree: &Path, pristine: &Path) -> Result<()> {
    for (file, edits) in EDITS {
        let mut text = files::read_lossy(&pristine.join(file))?;
        for (piece, addition) in edits {
            ensure!(text.matches(piece).count() == 1, "{file} does not hold '{piece}' exactly once");
            text = text.replace(piece, &format!("{piece}{addition}"));
        }
        files::write(&tree.join(file), text)?;
    }
    Ok(())
}
