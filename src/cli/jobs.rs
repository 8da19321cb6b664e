//! `mrdct jobs`.

use super::terminal::print;
use crate::study::sweep::collect;
use crate::sweep::{folder::Folder, local};
use crate::system::cache::Cache;
use crate::system::{Progress, Usage};
use anyhow::{Result, ensure};
use std::path::PathBuf;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print each job's number, state (done, failed or pending) and name, with tabs between; the longest come first
    List {
        /// The sweep's folder
        dir: PathBuf,
        /// Only the jobs that are not done
        #[arg(long)]
        remaining: bool,
    },
    /// Run one job, unless it is done
    Run {
        /// The sweep's folder
        dir: PathBuf,
        /// Its number, from 1, or its name
        job: String,
    },
    /// Gather the finished points, and write the report
    Collect {
        /// The sweep's folder
        dir: PathBuf,
    },
}

pub fn run(command: Command, progress: &dyn Progress) -> Result<()> {
    let (Command::List { dir, .. } | Command::Run { dir, .. } | Command::Collect { dir }) = &command;
    let folder = Folder::new(dir)?;
    let plan = folder.plan()?;
    let (_cache, jobs) = (Cache::at(&plan.cache)?, plan.queue());
    match command {
        Command::List { remaining, .. } => {
            (1..).zip(&jobs).try_for_each(|(number, job)| match (folder.has(job), folder.failure(job)) {
                (true, _) if remaining => Ok(()),
                (true, _) => print(format!("{number}\tdone\t{}", job.name())),
                (false, failure) => {
                    print(format!("{number}\t{}\t{}", failure.map_or("pending", |_| "failed"), job.name()))
                }
            })
        }
        Command::Run { job: wanted, .. } => {
            let found =
                (1..).zip(&jobs).find(|(number, job)| wanted.parse::<usize>() == Ok(*number) || job.name() == wanted);
            let (_, job) = found
                .ok_or_else(|| Usage(format!("there is no job '{wanted}'; their numbers are 1 to {}", jobs.len())))?;
            ensure!(
                plan.hm.is_built(),
                "{}: this machine finds no HM there. The cache must be on a shared file system",
                plan.hm.folder.display()
            );
            ensure!(local::run(&[*job], &folder, 1, progress)? == 0, "{} has no result", job.name());
            Ok(())
        }
        Command::Collect { .. } => {
            let _lock = folder.lock(progress)?;
            super::sweep::conclude(collect(&folder)?, &folder, progress)
        }
    }
}
