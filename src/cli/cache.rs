//! `mrdct cache`.

use super::terminal::print;
use crate::render::table::Table;
use crate::system::cache::{self, Part};
use crate::system::files;
use anyhow::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Show where the cache is and what it holds
    List,
    /// Delete the finished encodes and converted sequences. Sweep folders keep their results
    Clean {
        /// Delete HM and the samples' downloads too
        #[arg(long)]
        all: bool,
    },
}

pub fn run(command: &Command) -> Result<()> {
    let root = cache::locate()?;
    match command {
        Command::List => {
            let is_entry = |path: &&std::path::PathBuf| path.extension().is_none_or(|extension| extension != "lock");
            let table = Table::of(&Part::ALL)
                .text("folder", "Folder", |part| part.describe().0)
                .count("entries", "Entries", |part| {
                    Some(files::list(&part.below(&root)).ok()?.iter().filter(is_entry).count())
                })
                .number("megabytes", "MB", 1, |part| cache::bytes(&part.below(&root)) as f64 / 1e6)
                .text("holds", "Holds", |part| part.describe().1);
            print(format!("{}\n{}", root.display(), table.finish().terminal()))
        }
        Command::Clean { all } => {
            let parts: Vec<Part> =
                Part::ALL.into_iter().filter(|&part| *all || !matches!(part, Part::Hm | Part::Samples)).collect();
            print(format!("Freed {:.1} MB.", cache::clean(&root, &parts)? as f64 / 1e6))
        }
    }
}
