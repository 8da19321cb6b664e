//! A user's own patched and built HM: finding its programs, and making sure that they are what a sweep takes them for.

use super::build_tree::PROGRAMS;
use super::embedded;
use super::patch::{self, BuildSystem};
use super::shim_folder::ShimFolder;
use crate::collections::unique_by;
use crate::system::files::{self, At};
use crate::system::process::{self, quote};
use crate::system::{Progress, Usage};
use anyhow::{Context, Result, bail, ensure};
use regex_lite::Regex;
use serde::{Deserialize, Serialize};
use std::fs::File;
use std::io::Read;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

/// The latest version of what a sweep expects of the programs: their options, and their lines in the log.
/// Version 1 did not name itself, and differs only in that its shim takes every block for a square.
/// Version 3 adds plugins, and the counts of the encoder's calls.
const PROTOCOL: u32 = 3;
const FIRST_WITH_PLUGINS: u32 = 3;

/// Its fields are those of the manifest.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct OwnHm {
    /// As the encoder states it, such as 16.20.
    pub version: String,
    pub encoder: Program,
    pub decoder: Program,
    /// Whether another mrdct patched the tree. It matters only while a sweep is planned.
    #[serde(skip)]
    pub has_other_library: bool,
    /// Likewise.
    #[serde(skip)]
    pub loads_plugins: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Program {
    pub path: PathBuf,
    pub sha256: String,
}

#[derive(Clone, Copy)]
enum Role {
    Encoder,
    Decoder,
}

impl Role {
    fn word(self) -> &'static str {
        ["encoder", "decoder"][self as usize]
    }
}

impl Program {
    fn at(path: &Path) -> Result<Program> {
        Ok(Program { path: std::path::absolute(path).at(path)?, sha256: files::sha256_of_file(path)? })
    }

    /// HM ends with a failure after its help.
    pub fn help(&self) -> Result<String> {
        let output = process::finished(Command::new(&self.path).arg("--help"))?;
        Ok(String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned())
    }
}

/// Links to folders are not followed, since a lab's may lead to all its clips.
fn files_below(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let entries = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter();
    let entries = entries.filter_entry(|entry| entry.file_name() != ".git").flatten();
    entries.map(walkdir::DirEntry::into_path).filter(|path| path.is_file())
}

/// CMake leaves two copies of a program, and HM's older makefiles add a debug build whose name ends in `d`.
fn find(tree: &Path, role: Role) -> Result<Program> {
    let name = PROGRAMS[role as usize];
    let is_executable = |path: &Path| path.metadata().is_ok_and(|file| file.permissions().mode() & 0o111 != 0);
    let is_candidate = |path: &PathBuf| {
        let own = files::name(path);
        own.starts_with(name) && !own.contains("Analyser") && !own.contains('.') && is_executable(path)
    };
    let (usual, others): (Vec<PathBuf>, Vec<PathBuf>) = files_below(tree)
        .filter(is_candidate)
        .partition(|path| [name.to_owned(), format!("{name}Static")].contains(&files::name(path)));
    let paths = if usual.is_empty() { others } else { usual };
    let programs = paths.iter().map(|path| Program::at(path)).collect::<Result<Vec<Program>>>()?;
    let word = role.word();
    match &unique_by(programs, |a, b| a.sha256 == b.sha256)[..] {
        [] => bail!(
            "{}: it holds no {name}. Build it{}, or name the program with --{word}",
            tree.display(),
            how_to_build(tree)
        ),
        [only] => Ok(only.clone()),
        several => {
            let choices: String =
                several.iter().map(|program| format!("\n    --{word} {}", quote(&program.path))).collect();
            Err(Usage(format!("{}: it holds several builds of the {word}. Choose one:{choices}", tree.display()))
                .into())
        }
    }
}

fn how_to_build(tree: &Path) -> String {
    let (source, build) = (quote(tree), quote(tree.join("build")));
    match patch::build_system(tree) {
        BuildSystem::CMake => format!(
            " as usual, such as with `cmake -S {source} -B {build} && cmake --build {build} --target mrdct_programs`"
        ),
        BuildSystem::Make => format!(" as usual, such as with `make -C {} release`", quote(tree.join("build/linux"))),
        BuildSystem::Other(_) => " with the additions that `mrdct hm patch` prints".into(),
    }
}

/// `None` for a program without the patch, or with that of the first two releases.
fn protocol(help: &str) -> Result<Option<u32>> {
    let named = Regex::new(r"mrdct-protocol-(\d+)")?.captures(help).and_then(|found| found[1].parse().ok());
    Ok(named.or(Regex::new("mrdct-[0-9a-f]{16}")?.is_match(help).then_some(1)))
}

/// The program and its help, if it speaks a protocol that this mrdct knows. `given` may also be relative to the tree.
fn checked(tree: &Path, role: Role, given: Option<&Path>) -> Result<(Program, String)> {
    let program = match given {
        Some(path) if !path.exists() && tree.join(path).exists() => Program::at(&tree.join(path))?,
        Some(path) => Program::at(path)?,
        None => find(tree, role)?,
    };
    let (help, shown) = (program.help()?, program.path.display());
    let is_in_role = help.contains("--BitstreamFile") && help.contains("--InputFile") == matches!(role, Role::Encoder);
    ensure!(is_in_role, "{shown}: this is not HM's {}. Its --help ends{}", role.word(), process::tail(&help));
    let cause = match protocol(&help)? {
        Some(version) if version <= PROTOCOL => return Ok((program, help)),
        Some(_) => "with the shim of a newer mrdct",
        None if help.contains("--TransformTrace") => "with the shim of mrdct 0.1.0",
        None => "without the patch",
    };
    bail!("{shown}: it was built {cause}. {}", how_to_renew(tree))
}

/// What gives a tree's programs the shim of this mrdct.
pub fn how_to_renew(tree: &Path) -> String {
    match ShimFolder::of(tree).is_current() {
        true => format!("Build it again{}", how_to_build(tree)),
        false => format!("Run `mrdct hm patch {}`, and build it again{}", quote(tree), how_to_build(tree)),
    }
}

impl OwnHm {
    /// The programs are looked for in the tree, unless they are given.
    pub fn open(tree: &Path, encoder: Option<&Path>, decoder: Option<&Path>, progress: &dyn Progress) -> Result<OwnHm> {
        patch::check_is_tree(tree)?;
        ensure!(
            patch::is_in_sources(tree),
            "{}: it is not patched. Run `mrdct hm patch {}`, and build it{}",
            tree.display(),
            quote(tree),
            how_to_build(tree)
        );
        let (encoder, help) = checked(tree, Role::Encoder, encoder)?;
        let (decoder, decoder_help) = checked(tree, Role::Decoder, decoder)?;
        let version =
            help.split_once("Version [").and_then(|(_, rest)| rest.split_once(']')).map(|(version, _)| version);
        let has_other_library = [&help, &decoder_help].iter().any(|help| !help.contains(&embedded::stamp()));
        let loads_plugins = protocol(&help)?.min(protocol(&decoder_help)?) >= Some(FIRST_WITH_PLUGINS);
        let version = version.unwrap_or("of unknown version").into();
        let own = OwnHm { version, encoder, decoder, has_other_library, loads_plugins };

        let changed = |path: &Path| path.metadata().and_then(|file| file.modified()).unwrap_or(SystemTime::UNIX_EPOCH);
        let built = changed(&own.encoder.path).max(changed(&own.decoder.path));
        let sources = [tree.join("source"), ShimFolder::of(tree).path];
        if let Some(newer) = sources.iter().flat_map(|folder| files_below(folder)).find(|path| changed(path) > built) {
            progress.note(&format!("warning: {} is newer than both programs. Is the change built?", newer.display()));
        }
        Ok(own)
    }

    /// A script can run anything, and only its own text is known.
    pub fn warnings(&self) -> Vec<String> {
        let is_script = |program: &&Program| {
            let mut start = [0; 2];
            File::open(&program.path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == *b"#!"
        };
        let warning = |program: &Program| {
            format!(
                "{} is a script, and only its own text is hashed. After a change in what it runs or reads, pass \
                 --encode-again, or the old points are taken.",
                program.path.display()
            )
        };
        [&self.encoder, &self.decoder].into_iter().filter(is_script).map(warning).collect()
    }

    /// Stands for the content of both programs.
    pub fn fingerprint(&self) -> String {
        files::sha256(format!("{} {}", self.encoder.sha256, self.decoder.sha256))
    }

    pub fn check_unchanged(&self) -> Result<()> {
        for Program { path, sha256 } in [&self.encoder, &self.decoder] {
            let found = files::sha256_of_file(path)
                .context("a program of your HM is gone, or is not on a shared file system")?;
            ensure!(
                found == *sha256,
                "{}: it was rebuilt since the sweep began. Run the sweep again to use the new build",
                path.display()
            );
        }
        Ok(())
    }
}
