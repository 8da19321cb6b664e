//! The folder `mrdct` of a patched tree. It records what mrdct wrote there, so that a lab's edit is never lost.

use super::embedded;
use crate::system::files;
use anyhow::{Result, ensure};
use regex_lite::Regex;
use std::fs;
use std::path::{Path, PathBuf};

const FOLDER: &str = "mrdct";
const LIBRARY: &str = "libmrdct.a";
const PATCH: &str = "applied.patch";
/// Each line after the first has the hash and the name of a file as it was written.
const RECORD: &str = "written.txt";
const RECORD_HEADER: &str = "mrdct-tree 1";
const DIGITS: usize = 12;
/// The headers, shims and CMake files of the releases that kept no record.
const RELEASED: [&str; 10] = [
    "a658b6f3852a",
    "bc3d7327ed88",
    "5ca65d81265d",
    "4f8a54219f19",
    "aa2e0947859b",
    "cc4e6fbc1d34",
    "a5c7252db3db",
    "8cd212d5cae4",
    "88c4cacc112e",
    "61db97adcd2b",
];

pub struct ShimFolder {
    pub path: PathBuf,
    record: String,
}

/// Git may have changed the line ends of a text. The last release without a record stamped its shim.
fn hash(name: &str, bytes: &[u8]) -> Result<String> {
    if name == LIBRARY {
        return Ok(files::sha256(bytes)[..DIGITS].into());
    }
    let text = String::from_utf8_lossy(bytes).replace("\r\n", "\n");
    let unstamped = Regex::new("mrdct-[0-9a-f]{16}")?.replace(&text, "mrdct-unstamped");
    Ok(files::sha256(&*unstamped)[..DIGITS].into())
}

impl ShimFolder {
    pub fn of(tree: &Path) -> ShimFolder {
        let path = tree.join(FOLDER);
        ShimFolder { record: fs::read_to_string(path.join(RECORD)).unwrap_or_default(), path }
    }

    /// The patch that the tree was patched with, if any.
    pub fn applied_patch(&self) -> String {
        fs::read_to_string(self.path.join(PATCH)).unwrap_or_default()
    }

    /// Whether it is from one of the first two releases, which did not place their lines by landmarks.
    pub fn is_from_before_landmarks(&self) -> bool {
        let has_stamp = fs::read_to_string(self.path.join("mrdct_hm.h")).is_ok_and(|header| header.contains("kStamp"));
        self.path.join(PATCH).exists() && !has_stamp
    }

    /// The hash of a file as it was written.
    fn recorded(&self, name: &str) -> Result<Option<&str>> {
        let mut lines = self.record.lines();
        ensure!(
            lines.next().is_none_or(|header| header == RECORD_HEADER),
            "{}: it does not begin with '{RECORD_HEADER}', so nothing was changed. A newer mrdct may have written it",
            self.path.join(RECORD).display()
        );
        Ok(lines.find_map(|line| line.strip_suffix(name)?.strip_suffix(' ')))
    }

    /// `new` is what this mrdct would write. Without a record, nothing is known of the library and the patch.
    fn is_edited(&self, name: &str, new: &[u8]) -> Result<bool> {
        let Ok(found) = fs::read(self.path.join(name)) else { return Ok(false) };
        let found = hash(name, &found)?;
        let is_as_written = match self.recorded(name)? {
            Some(recorded) => found == recorded,
            None => [LIBRARY, PATCH].contains(&name) || RELEASED.contains(&found.as_str()),
        };
        Ok(!is_as_written && found != hash(name, new)?)
    }

    /// The names of the files that the lab has edited.
    pub fn edited(&self) -> Result<Vec<&'static str>> {
        let mut edited = Vec::new();
        for (name, bytes) in embedded::tree_files() {
            edited.extend(self.is_edited(name, &bytes)?.then_some(name));
        }
        Ok(edited)
    }

    /// An edit can stay only in a file that this mrdct would write just as the last one did.
    pub fn check_can_update(&self) -> Result<()> {
        for (name, bytes) in embedded::tree_files() {
            ensure!(
                !self.is_edited(name, &bytes)? || self.recorded(name)? == Some(&hash(name, &bytes)?),
                "{}: it has an edit of yours, and this mrdct has a newer version of it, so nothing was changed. \
                 Move it away, patch again, and carry your edit over",
                self.path.join(name).display()
            );
        }
        Ok(())
    }

    /// Whether its library is that of this mrdct.
    pub fn is_current(&self) -> bool {
        fs::read_to_string(self.path.join("mrdct_stamp.h")).is_ok_and(|header| header.contains(&embedded::stamp()))
    }

    pub fn update(&self) -> Result<()> {
        let edited = self.edited()?;
        let mut record = format!("{RECORD_HEADER}\n");
        for (name, bytes) in embedded::tree_files() {
            if !edited.contains(&name) {
                files::write(&self.path.join(name), &bytes)?;
            }
            record += &format!("{} {name}\n", hash(name, &bytes)?);
        }
        files::write(&self.path.join(RECORD), record)
    }

    /// The lab's edited files and its own stay. So does the record, while it tells which were edited.
    pub fn remove(&self) -> Result<()> {
        let edited = self.edited()?;
        let names = embedded::tree_files().map(|(name, _)| name).into_iter().chain(edited.is_empty().then_some(RECORD));
        names.filter(|name| !edited.contains(name)).try_for_each(|name| files::remove(&self.path.join(name)))?;
        if files::list(&self.path)?.is_empty() { files::remove(&self.path) } else { Ok(()) }
    }
}
