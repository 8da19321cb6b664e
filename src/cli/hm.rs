//! `mrdct hm`.

use super::terminal::print;
use crate::hm::build::Hm;
use crate::hm::patch::{self, BuildSystem};
use crate::hm::source;
use crate::render::counted;
use crate::system::Progress;
use crate::system::cache::Cache;
use anyhow::Result;
use std::path::{Path, PathBuf};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Get HM 18.0, check it, patch it, and build its encoder and decoder into the cache
    Build {
        /// Take HM from this folder or .tar.gz, and download nothing
        #[arg(long, value_name = "DIR|TARBALL")]
        source: Option<PathBuf>,
        /// Also make a faster, profile-guided build for this CPU, which local sweeps then use
        #[arg(long)]
        pgo: bool,
    },
    /// Add the transforms to your own HM tree; build it as usual afterwards
    Patch {
        /// The top folder of the tree
        dir: PathBuf,
        /// Remove the patch from the tree
        #[arg(long)]
        revert: bool,
    },
    /// Print where a part of HM is, fetching or building it first if necessary
    Path {
        part: Part,
        /// The Release build, even if there is a profile-guided one
        #[arg(long)]
        release: bool,
    },
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Part {
    Encoder,
    Decoder,
    /// The unpatched source, with the configuration files in cfg/
    Source,
}

fn how_to_go_on(tree: &Path) -> Result<String> {
    let cause = match patch::build_system(tree) {
        BuildSystem::CMake | BuildSystem::Make => {
            return Ok("Build as usual; the programs then take --Transform=NAME.".into());
        }
        BuildSystem::Other(cause) => cause,
    };
    let lines: String = patch::build_additions(tree)?
        .iter()
        .map(|(title, words)| format!("  {:<16}{words}\n", format!("{title}:")))
        .collect();
    Ok(format!(
        "The build of this tree is not patched ({cause}). Add these to it yourself:\n{lines}\
         Compile every source with the include folder, and with the flags after HM's own. Compile the shim too, and link it\n\
         into every program, with the library last. The programs then take --Transform=NAME."
    ))
}

pub fn run(command: Command, progress: &dyn Progress) -> Result<()> {
    match command {
        Command::Build { source, pgo } => {
            let cache = Cache::open()?;
            if source.is_some() {
                source::ensure(&cache, source.as_deref(), progress)?;
            }
            let hm = if pgo { Hm::profile_guided(&cache) } else { Hm::release(&cache) };
            hm.ensure(&cache, progress)?;
            print(format!("{}\n{}", hm.encoder().display(), hm.decoder().display()))
        }
        Command::Patch { dir, revert } => {
            let outcome = if revert { patch::revert(&dir)? } else { patch::apply(&dir)? };
            outcome
                .kept
                .iter()
                .for_each(|path| progress.note(&format!("note: {} stays as you have edited it", path.display())));
            print(match (revert, outcome.changed) {
                (true, 0) => "The tree was not patched.".into(),
                (true, changed) => format!("Restored {}.", counted(changed, "file")),
                (false, 0) => {
                    format!("The tree was already patched, and its library is now current.\n{}", how_to_go_on(&dir)?)
                }
                (false, changed) => format!("Patched {}.\n{}", counted(changed, "file"), how_to_go_on(&dir)?),
            })
        }
        Command::Path { part: Part::Source, .. } => {
            print(source::ensure(&Cache::open()?, None, progress)?.to_string_lossy())
        }
        Command::Path { part, release } => {
            let cache = Cache::open()?;
            let hm = if release { Hm::release(&cache) } else { Hm::fastest(&cache) };
            hm.ensure(&cache, progress)?;
            print(if part == Part::Encoder { hm.encoder() } else { hm.decoder() }.to_string_lossy())
        }
    }
}
