//! A folder of results. It lists the files that it wrote, so that a rerun replaces or removes those and nobody else's.

use super::files::{self, At};
use anyhow::{Result, bail};
use std::collections::BTreeSet;
use std::io::Write;
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, PoisonError};

const HEADER: &str = "mrdct-files 1";

pub struct Output {
    root: PathBuf,
    kind: &'static str,
    /// What earlier runs wrote.
    listed: BTreeSet<String>,
    written: Mutex<BTreeSet<String>>,
}

impl Output {
    /// `kind` names the command. So that a long run fails at its start, it names some of the files that it `needs`.
    pub fn open(root: &Path, kind: &'static str, needs: &[&str]) -> Result<Output> {
        let mut output = Output { root: root.into(), kind, listed: BTreeSet::new(), written: Mutex::default() };
        if output.has_list() {
            output.listed = files::read_lossy(&output.list())?.lines().skip(1).map(String::from).collect();
        }
        needs.iter().try_for_each(|name| output.check_is_free(name))?;
        Ok(output)
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    fn list(&self) -> PathBuf {
        self.root.join(format!(".mrdct-{}", self.kind))
    }

    /// Whether this command has written here before.
    pub fn has_list(&self) -> bool {
        self.list().exists()
    }

    /// Whether somebody else's file has this name.
    pub fn is_taken(&self, name: &str) -> bool {
        let is_written = self.written.lock().unwrap_or_else(PoisonError::into_inner).contains(name);
        !is_written && !self.listed.contains(name) && self.root.join(name).symlink_metadata().is_ok()
    }

    fn check_is_free(&self, name: &str) -> Result<()> {
        if self.is_taken(name) {
            let root = self.root.display();
            bail!(
                "{root}: it holds a {name} that this command of mrdct did not write. Move that away, or choose another --out"
            );
        }
        Ok(())
    }

    fn add_to_list(&self, names: &[String]) -> Result<()> {
        let mut list = files::lock_file(&self.list())?;
        list.lock().at(&self.list())?;
        let header = (list.metadata()?.len() == 0).then_some(HEADER);
        let lines: String =
            header.into_iter().chain(names.iter().map(String::as_str)).flat_map(|line| [line, "\n"]).collect();
        list.write_all(lines.as_bytes()).at(&self.list())
    }

    /// From now on these files count as its own.
    pub fn adopt(&mut self, names: Vec<String>) -> Result<()> {
        self.add_to_list(&names)?;
        self.listed.extend(names);
        Ok(())
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> Result<()> {
        let path = self.root.join(name);
        if self.is_taken(name) && !std::fs::read(&path).is_ok_and(|found| found == bytes.as_ref()) {
            self.check_is_free(name)?;
        }
        // Listed first, so that an interrupted run leaves no file unaccounted for.
        if !self.listed.contains(name) {
            self.add_to_list(&[name.into()])?;
        }
        self.written.lock().unwrap_or_else(PoisonError::into_inner).insert(name.into());
        files::write(&path, bytes)
    }

    /// Removes what earlier runs wrote and this one did not.
    pub fn finish(self) -> Result<()> {
        let list = self.list();
        let written = self.written.into_inner()?;
        let is_inside = |name: &&String| Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
        for name in self.listed.difference(&written).filter(is_inside) {
            files::remove_below(&self.root, name)?;
        }
        files::write(&list, written.iter().fold(format!("{HEADER}\n"), |list, name| list + name + "\n"))
    }
}
