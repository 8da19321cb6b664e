//! `mrdct samples`.

use super::terminal::print;
use crate::media::samples::{self, CREDITS};
use crate::render::table::Table;
use crate::system::cache::Cache;
use crate::system::{Progress, process};
use anyhow::Result;
use std::path::Path;

pub fn run(dir: &Path, progress: &dyn Progress) -> Result<()> {
    let samples = samples::write(dir, &Cache::open()?, progress)?;
    let table = Table::of(&samples)
        .text("file", "File", |sample| &sample.file_name)
        .text("size", "Size", |sample| sample.size)
        .count("frames", "Frames", |sample| sample.frames)
        .text("credit", "Credit", |sample| sample.credit);
    print(table.finish().terminal())?;
    progress.note(&format!(
        "{} says where they come from. To sweep them: mrdct sweep {} --frames 1 --qp 22,27,32,37",
        dir.join(CREDITS).display(),
        process::quote(dir)
    ));
    Ok(())
}
