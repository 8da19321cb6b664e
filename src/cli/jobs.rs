//! `mrdct jobs`.

use super::terminal::print;
use crate::experiments::sweep::collect;
use crate::sweep::{folder::Folder, job::Job, local, slurm};
use crate::system::cache::Cache;
use crate::system::{Progress, Usage};
use anyhow::{Result, ensure};
use std::collections::HashSet;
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
        /// Also submit the jobs that Slurm's limits have held back
        #[arg(long, hide = true)]
        next_wave: bool,
    },
}

pub fn run(command: Command, progress: &dyn Progress) -> Result<()> {
    let (Command::List { dir, .. } | Command::Run { dir, .. } | Command::Collect { dir, .. }) = &command;
    let folder = Folder::new(dir)?;
    let plan = folder.plan()?;
    let _cache = Cache::at(&plan.cache)?;
    let jobs = plan.queue();
    match command {
        Command::List { remaining, .. } => {
            let left: HashSet<String> = folder.remaining(&plan, plan.jobs()).iter().map(Job::name).collect();
            for (number, job) in (1..).zip(&jobs) {
                let state = match left.contains(&job.name()) {
                    true => folder.failure(job).map_or("pending", |_| "failed"),
                    false if remaining => continue,
                    false => "done",
                };
                print(format!("{number}\t{state}\t{}", job.name()))?;
            }
            Ok(())
        }
        Command::Run { job: wanted, .. } => {
            let found =
                (1..).zip(&jobs).find(|(number, job)| wanted.parse::<usize>() == Ok(*number) || job.name() == wanted);
            let (_, job) = found
                .ok_or_else(|| Usage(format!("there is no job '{wanted}'; their numbers are 1 to {}", jobs.len())))?;
            if folder.remaining(&plan, vec![*job]).is_empty() {
                return Ok(());
            }
            plan.check_plugins_are_the_users()?;
            plan.hm.check_is_reachable()?;
            let results = folder.results(&plan).unwrap_or_default();
            ensure!(local::run(&[*job], &folder, &results, 1, progress)? == 0, "{} is not finished", job.name());
            Ok(())
        }
        Command::Collect { next_wave, .. } => {
            let _lock = folder.lock(progress)?;
            if next_wave && slurm::submit_next_wave(&folder, &plan, progress)? {
                return collect(&folder).map(drop);
            }
            super::sweep::conclude(collect(&folder)?, &folder, progress)
        }
    }
}
