//! A sweep's tables, from its folder.

use crate::render::table::Values;
use crate::report;
use crate::sweep::folder::Folder;
use anyhow::Result;
use std::path::Path;

pub struct SweepTables {
    /// Each table's name, and its columns under their keys.
    pub tables: Vec<(&'static str, Vec<(String, Values)>)>,
    pub warnings: Vec<String>,
}

/// They come from the manifest and the results, so a folder of any release has all of today's columns.
pub fn load(folder: &Path) -> Result<SweepTables> {
    let (tables, warnings) = report::sweep::read(&Folder::new(folder)?)?;
    Ok(SweepTables { tables: tables.into_iter().map(|(name, table)| (name, table.values())).collect(), warnings })
}
