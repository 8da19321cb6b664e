//! Splices the shim into an HM tree, or takes it out. All of the patch fits or nothing changes, and no edit is lost.

use super::landmarks::{CMAKE_FILE, FORMER_MARK, INSERTIONS, Insertion};
use super::shim_folder::ShimFolder;
use super::{cpp, makefile};
use crate::collections::unique;
use crate::system::files::{self, At};
use crate::system::process::quote;
use anyhow::{Context, Result, bail, ensure};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

/// Each line that a patch adds, after the name of its file.
fn added_lines(patch: &str) -> Vec<(&str, &str)> {
    let mut file = "";
    let mut added = Vec::new();
    for line in patch.lines() {
        match line.strip_prefix("+++ b/") {
            Some(path) => file = path,
            None => {
                added.extend(line.strip_prefix('+').filter(|text| !text.trim().is_empty()).map(|text| (file, text)))
            }
        }
    }
    added
}

/// Line ends and indentation do not count.
fn same(line: &[u8], text: &str) -> bool {
    line.trim_ascii() == text.trim_ascii().as_bytes()
}

fn lines_of(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|&byte| byte == b'\n')
}

/// The first line with this mark, as it was inserted or as the lab has edited it.
fn find(lines: &[Vec<u8>], file: &str, mark: &str) -> Option<usize> {
    let is_cmake_comment = |line: &[u8]| line.trim_ascii_start().starts_with(b"#");
    match file {
        CMAKE_FILE => {
            lines.iter().position(|line| !is_cmake_comment(line) && String::from_utf8_lossy(line).contains(mark))
        }
        _ => cpp::scan(lines).iter().position(|line| line.code.contains(mark)),
    }
}

fn insertions_in(file: &str) -> impl Iterator<Item = &'static Insertion> {
    INSERTIONS.iter().filter(move |insertion| insertion.file == file)
}

fn marks_in(file: &str) -> impl Iterator<Item = &'static str> {
    insertions_in(file).map(Insertion::mark).chain([FORMER_MARK])
}

/// A line that is there already stays in its place. It is renewed unless the lab has edited it.
fn with_insertions(mut lines: Vec<Vec<u8>>, file: &str, is_ours: impl Fn(&[u8]) -> bool) -> Result<Vec<Vec<u8>>> {
    let mut places: Vec<(usize, &str)> = Vec::new();
    for insertion in insertions_in(file) {
        match find(&lines, file, insertion.mark()) {
            Some(place) if is_ours(&lines[place]) && !same(&lines[place], insertion.line) => {
                let end = &lines[place][lines[place].trim_ascii_end().len()..];
                lines[place] = [insertion.line.as_bytes(), end].concat();
            }
            Some(_) => {}
            None => places.push((insertion.place(&lines)?, insertion.line)),
        }
    }
    places.sort_by_key(|&(place, _)| place);
    for (place, line) in places.into_iter().rev() {
        let end = if lines[place.saturating_sub(1)].ends_with(b"\r\n") { "\r\n" } else { "\n" };
        lines.insert(place, format!("{line}{end}").into_bytes());
    }
    Ok(lines)
}

#[derive(Clone, Copy, PartialEq)]
enum Goal {
    Patched,
    Unpatched,
}

/// A file with its old and new contents.
type Edit = (PathBuf, Vec<u8>, Vec<u8>);

pub fn check_is_tree(tree: &Path) -> Result<()> {
    ensure!(tree.join("source/Lib/TLibCommon").is_dir(), "{}: not the top folder of an HM source tree", tree.display());
    Ok(())
}

/// How a patched tree is built.
pub enum BuildSystem {
    CMake,
    Make,
    /// The lab must add the shim itself, for this reason.
    Other(String),
}

fn read(tree: &Path, name: &str) -> Result<(PathBuf, Vec<u8>)> {
    let path = tree.join(name).canonicalize().at(&tree.join(name))?;
    fs::read(&path).at(&path).map(|bytes| (path, bytes))
}

fn patched_makefile(tree: &Path) -> Result<Vec<u8>> {
    ensure!(tree.join(makefile::FILE).exists(), "it has neither {CMAKE_FILE} nor {}", makefile::FILE);
    let (_, bytes) = read(tree, makefile::FILE)?;
    makefile::unpatched(&bytes).and_then(|plain| makefile::patched(&plain)).context(makefile::FILE)
}

pub fn build_system(tree: &Path) -> BuildSystem {
    if tree.join(CMAKE_FILE).exists() {
        return BuildSystem::CMake;
    }
    match patched_makefile(tree) {
        Ok(_) => BuildSystem::Make,
        Err(cause) => BuildSystem::Other(format!("{cause:#}")),
    }
}

fn edits(tree: &Path, goal: Goal) -> Result<Vec<Edit>> {
    check_is_tree(tree)?;
    let folder = ShimFolder::of(tree);
    let earlier = folder.applied_patch();
    let mut ours = added_lines(&earlier);
    ours.extend(INSERTIONS.iter().map(|insertion| (insertion.file, insertion.line)));
    let keeps_our_lines = goal == Goal::Patched && !folder.is_from_before_landmarks();
    let mut edits = Vec::new();
    for name in
        unique(ours.iter().map(|&(name, _)| name).filter(|&name| name != CMAKE_FILE || tree.join(name).exists()))
    {
        let (path, old) = read(tree, name)?;
        let is_ours = |line: &[u8]| ours.iter().any(|&(file, text)| file == name && same(line, text));
        let is_former = |line: &[u8]| String::from_utf8_lossy(line).contains(FORMER_MARK);
        let stays = |line: &&[u8]| !is_ours(line) || (keeps_our_lines && !is_former(line));
        let mut lines: Vec<Vec<u8>> = lines_of(&old).filter(stays).map(<[u8]>::to_vec).collect();
        if goal == Goal::Patched {
            lines = with_insertions(lines, name, is_ours)
                .at(&path)
                .context("the patch does not fit, so nothing was changed")?;
        } else if let Some(place) = marks_in(name).find_map(|mark| find(&lines, name, mark)) {
            let line = String::from_utf8_lossy(lines[place].trim_ascii());
            bail!(
                "{}: '{line}' is an edit of yours that needs the shim, so nothing was changed. Take it out first",
                path.display()
            );
        }
        edits.push((path, old, lines.concat()));
    }
    if let Ok((path, old)) = read(tree, makefile::FILE) {
        let new = match goal {
            Goal::Patched => patched_makefile(tree).unwrap_or_else(|_| old.clone()),
            Goal::Unpatched => makefile::unpatched(&old).at(&path).context("nothing was changed")?,
        };
        edits.push((path, old, new));
    }
    edits.retain(|(_, old, new)| old != new);
    Ok(edits)
}

fn write_all(edits: &[Edit]) -> Result<()> {
    let written = edits.iter().try_for_each(|(path, _, new)| files::write(path, new));
    if written.is_err() {
        edits.iter().try_for_each(|(path, old, _)| files::write(path, old))?;
    }
    written
}

pub struct Outcome {
    /// How many of HM's files changed.
    pub changed: usize,
    /// The files in the folder `mrdct` that stay as the lab has edited them.
    pub kept: Vec<PathBuf>,
}

fn kept(folder: &ShimFolder) -> Result<Vec<PathBuf>> {
    Ok(folder.edited()?.into_iter().map(|name| folder.path.join(name)).collect())
}

pub fn apply(tree: &Path) -> Result<Outcome> {
    let (edits, folder) = (edits(tree, Goal::Patched)?, ShimFolder::of(tree));
    folder.check_can_update()?;
    let (kept, is_new_library) = (kept(&folder)?, !folder.is_current());
    folder.update()?;
    write_all(&edits)?;
    // A makefile does not know that its programs depend on the library. A newer source makes it link them again.
    if is_new_library && tree.join(makefile::FILE).exists() {
        for path in
            unique(INSERTIONS.iter().map(|insertion| tree.join(insertion.file))).iter().filter(|path| path.exists())
        {
            File::open(path).and_then(|file| file.set_modified(SystemTime::now())).at(path)?;
        }
    }
    Ok(Outcome { changed: edits.len(), kept })
}

pub fn revert(tree: &Path) -> Result<Outcome> {
    let (edits, folder) = (edits(tree, Goal::Unpatched)?, ShimFolder::of(tree));
    let kept = kept(&folder)?;
    write_all(&edits)?;
    folder.remove()?;
    Ok(Outcome { changed: edits.len(), kept })
}

/// Whether HM's sources hold the lines that every release's patch has, however the lab has since moved or edited it.
pub fn is_in_sources(tree: &Path) -> bool {
    let has_its_lines = |file: &str| {
        let bytes = fs::read(tree.join(file)).unwrap_or_default();
        let lines: Vec<Vec<u8>> = lines_of(&bytes).map(<[u8]>::to_vec).collect();
        let mut needed = insertions_in(file).filter(|insertion| !insertion.describes_a_block());
        needed.all(|insertion| find(&lines, file, insertion.mark()).is_some())
    };
    let files = unique(INSERTIONS.iter().map(|insertion| insertion.file));
    files.into_iter().filter(|&file| file != CMAKE_FILE).all(has_its_lines)
}

/// What any other build must add, as a title and words for a shell.
pub fn build_additions(tree: &Path) -> Result<[(&'static str, String); 4]> {
    let folder = ShimFolder::of(&tree.canonicalize().at(tree)?).path;
    let exports = quote(format!("--dynamic-list={}", folder.join("mrdct.exports").display()));
    Ok([
        ("include folder", format!("-I{}", quote(&folder))),
        ("flags", "-std=c++11 -Wno-error".into()),
        ("shim", quote(folder.join("mrdct_hm.cpp"))),
        ("library", format!("{} -lpthread -ldl -lm -Xlinker {exports}", quote(folder.join("libmrdct.a")))),
    ])
}
