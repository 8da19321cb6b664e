//! Splices the shim into an HM tree, or takes it out. The patch only adds lines, and all of it fits or nothing changes.

use super::embedded;
use super::landmarks::{CMAKE_FILE, INSERTIONS};
use crate::lists::unique;
use crate::system::files::{self, At};
use crate::system::process::quote;
use anyhow::{Context, Result, ensure};
use std::fs;
use std::path::{Path, PathBuf};

const FOLDER: &str = "mrdct";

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

fn with_insertions(mut lines: Vec<Vec<u8>>, file: &str) -> Result<Vec<Vec<u8>>> {
    let insertions = INSERTIONS.iter().filter(|insertion| insertion.file == file);
    let mut places = insertions
        .map(|insertion| Ok((insertion.place(&lines)?, insertion.line)))
        .collect::<Result<Vec<(usize, &str)>>>()?;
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

pub fn has_cmake(tree: &Path) -> bool {
    tree.join(CMAKE_FILE).exists()
}

/// Takes out the lines of this patch and of the one that the tree was patched with, and may then add this one.
fn edits(tree: &Path, goal: Goal) -> Result<Vec<Edit>> {
    check_is_tree(tree)?;
    let earlier = fs::read_to_string(tree.join(FOLDER).join("applied.patch")).unwrap_or_default();
    let mut ours = added_lines(&earlier);
    ours.extend(INSERTIONS.iter().map(|insertion| (insertion.file, insertion.line)));
    let mut edits = Vec::new();
    for name in unique(ours.iter().map(|&(name, _)| name).filter(|&name| name != CMAKE_FILE || has_cmake(tree))) {
        let path = tree.join(name).canonicalize().at(&tree.join(name))?;
        let old = fs::read(&path).at(&path)?;
        let is_ours = |line: &[u8]| ours.iter().any(|&(file, text)| file == name && same(line, text));
        let mut lines: Vec<Vec<u8>> = lines_of(&old).filter(|line| !is_ours(line)).map(<[u8]>::to_vec).collect();
        if goal == Goal::Patched {
            lines = with_insertions(lines, name).at(&path).context("the patch does not fit, so nothing was changed")?;
        }
        let new = lines.concat();
        if new != old {
            edits.push((path, old, new));
        }
    }
    Ok(edits)
}

fn write_all(edits: &[Edit]) -> Result<()> {
    let written = edits.iter().try_for_each(|(path, _, new)| files::write(path, new));
    if written.is_err() {
        edits.iter().try_for_each(|(path, old, _)| files::write(path, old))?;
    }
    written
}

/// Returns how many of HM's files changed.
pub fn apply(tree: &Path) -> Result<usize> {
    let edits = edits(tree, Goal::Patched)?;
    embedded::tree_files().iter().try_for_each(|(name, bytes)| files::write(&tree.join(FOLDER).join(name), bytes))?;
    write_all(&edits).map(|()| edits.len())
}

/// Returns how many of HM's files changed. The user's own files in the `mrdct` folder stay.
pub fn revert(tree: &Path) -> Result<usize> {
    let edits = edits(tree, Goal::Unpatched)?;
    let folder = tree.join(FOLDER);
    write_all(&edits)?;
    embedded::tree_files().iter().try_for_each(|(name, _)| files::remove(&folder.join(name)))?;
    if files::list(&folder)?.is_empty() {
        files::remove(&folder)?;
    }
    Ok(edits.len())
}

/// Whether HM's sources hold every line of the patch, wherever the user has since moved it.
pub fn is_in_sources(tree: &Path) -> bool {
    INSERTIONS.iter().filter(|insertion| insertion.file != CMAKE_FILE).all(|insertion| {
        fs::read(tree.join(insertion.file)).is_ok_and(|bytes| lines_of(&bytes).any(|line| same(line, insertion.line)))
    })
}

/// Whether its library and shim are those of this mrdct.
pub fn is_current(tree: &Path) -> bool {
    embedded::tree_files()
        .iter()
        .all(|(name, bytes)| fs::read(tree.join(FOLDER).join(name)).is_ok_and(|found| found == **bytes))
}

/// What the build of a tree without CMake must add, as a title and words for a shell. Empty for other trees.
pub fn build_additions(tree: &Path) -> Result<Vec<(&'static str, String)>> {
    if has_cmake(tree) {
        return Ok(Vec::new());
    }
    let folder = tree.canonicalize().at(tree)?.join(FOLDER);
    Ok(vec![
        ("include folder", format!("-I{}", quote(&folder))),
        ("flags", "-std=c++11 -Wno-error".into()),
        ("shim", quote(folder.join("mrdct_hm.cpp"))),
        ("library", format!("{} -lpthread -ldl -lm", quote(folder.join("libmrdct.a")))),
    ])
}
