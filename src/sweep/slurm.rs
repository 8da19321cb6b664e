//! Submits jobs as Slurm arrays. Each task runs `mrdct jobs run`, and a last job collects, so nobody need stay logged in.
//!
//! An array is named after the file in `slurm/` that lists its jobs. From the queue's names alone a later run can
//! therefore tell which jobs are still under way, even if the submitter died right after `sbatch`.

use super::folder::Folder;
use super::job::Job;
use crate::system::process::{self, quote};
use crate::system::{Progress, files};
use anyhow::{Context, Result};
use std::collections::{BTreeSet, HashSet};
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

/// The queue is asked less often as time goes on, to spare the controller.
const POLLS: (Duration, Duration) = (Duration::from_millis(500), Duration::from_secs(30));
/// A controller that is restarting answers again soon.
const FAILED_POLLS: u32 = 10;

pub struct Cluster<'a> {
    folder: &'a Folder,
    /// The user's options for sbatch.
    options: Vec<String>,
    max_array_size: usize,
}

/// This sweep's tasks in the queue.
#[derive(Default)]
struct Queued {
    jobs: HashSet<String>,
    arrays: BTreeSet<String>,
    collectors: Vec<String>,
}

impl<'a> Cluster<'a> {
    pub fn connect(folder: &'a Folder, options: Vec<String>) -> Result<Cluster<'a>> {
        process::require(&[("sbatch", "slurm-client")])?;
        let config =
            process::output(Command::new("scontrol").args(["show", "config"])).context("cannot reach Slurm")?;
        let size = config
            .lines()
            .find_map(|line| line.strip_prefix("MaxArraySize")?.trim_start_matches([' ', '=']).trim().parse().ok());
        let max_array_size =
            size.filter(|&size| size > 0).context("this Slurm allows no job arrays; see `mrdct jobs --help`")?;
        Ok(Cluster { folder, options, max_array_size })
    }

    fn home(&self) -> PathBuf {
        self.folder.path().join("slurm")
    }

    /// A job name that belongs to this folder alone.
    fn name(&self, part: &str) -> String {
        format!(
            "mrdct-{:.8}-{part}",
            files::sha256(self.folder.path().canonicalize().unwrap_or_default().as_os_str().as_encoded_bytes())
        )
    }

    fn queued(&self) -> Result<Queued> {
        let mut squeue = Command::new("squeue");
        // Such variables would hide jobs, which would then be taken for failed.
        for (variable, _) in std::env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"SQUEUE_")) {
            squeue.env_remove(variable);
        }
        let listing = process::output(squeue.args(["--noheader", "--all", "--array", "--me", "--format=%F %K %j"]))?;
        let (mut queued, prefix) = (Queued::default(), self.name(""));
        let mut lists: std::collections::HashMap<&str, Vec<String>> = Default::default();
        for line in listing.lines() {
            let [id, index, name] = line.split_whitespace().collect::<Vec<&str>>()[..] else { continue };
            match (name.strip_prefix(&prefix), index.parse::<usize>()) {
                (Some("collect"), _) => queued.collectors.push(id.into()),
                (Some(_), Ok(index)) => {
                    let read = || {
                        files::read_lossy(&self.home().join(format!("{name}.txt")))
                            .unwrap_or_default()
                            .lines()
                            .map(str::to_owned)
                            .collect()
                    };
                    queued.jobs.extend(lists.entry(name).or_insert_with(read).get(index).cloned());
                    queued.arrays.insert(id.into());
                }
                _ => {}
            }
        }
        Ok(queued)
    }

    /// Submits a script that ends in `mrdct jobs ACTION FOLDER ARGUMENT`, and returns the job's id.
    fn sbatch(&self, name: &str, action: &str, argument: &str, options: &[String]) -> Result<String> {
        let (script, program) = (self.home().join(format!("{name}.sh")), quote(std::env::current_exe()?));
        files::write(
            &script,
            format!("#!/bin/sh\nexec {program} jobs {action} {} {argument}\n", quote(self.folder.path())),
        )?;
        let mut sbatch = Command::new("sbatch");
        sbatch
            .args(&self.options)
            .args(["--parsable", "--job-name", name, "--chdir"])
            .arg(self.home())
            .args(options)
            .arg(script);
        let answer = process::output(&mut sbatch)?;
        Ok(answer
            .lines()
            .last()
            .and_then(|line| line.split(';').next())
            .context("sbatch gave no job id")?
            .trim()
            .into())
    }

    /// Submits those of `jobs` that are not in the queue already. The caller holds the folder's lock.
    pub fn submit(&self, jobs: &[Job], progress: &dyn Progress) -> Result<()> {
        let mut queued = self.queued()?;
        let new: Vec<String> = jobs.iter().map(Job::name).filter(|name| !queued.jobs.contains(name)).collect();
        if new.len() < jobs.len() {
            progress.note(&format!("{} jobs are still in Slurm's queue", jobs.len() - new.len()));
        }
        for names in new.chunks(self.max_array_size) {
            let list = names.join("\n") + "\n";
            let name = self.name(&files::sha256(&list)[..8]);
            files::write(&self.home().join(format!("{name}.txt")), list)?;
            let argument = format!("\"$(sed -n \"$((SLURM_ARRAY_TASK_ID + 1))p\" {name}.txt)\"");
            let id = self.sbatch(&name, "run", &argument, &[format!("--array=0-{}", names.len() - 1)])?;
            progress.note(&format!("Submitted {} jobs as Slurm array {id}", names.len()));
            queued.arrays.insert(id);
        }
        if !queued.arrays.is_empty() {
            self.cancel_collector()?;
            let after = queued.arrays.into_iter().collect::<Vec<String>>().join(":");
            self.sbatch(&self.name("collect"), "collect", "", &[format!("--dependency=afterany:{after}")])?;
        }
        Ok(())
    }

    /// The caller holds the folder's lock, so the collecting job cannot be halfway through.
    pub fn cancel_collector(&self) -> Result<()> {
        let collectors = self.queued()?.collectors;
        if !collectors.is_empty() {
            process::output(Command::new("scancel").arg("--quiet").args(collectors))?;
        }
        Ok(())
    }

    /// Returns when none of `jobs` is in the queue.
    pub fn watch(&self, jobs: &[Job], progress: &dyn Progress) -> Result<()> {
        progress
            .note("You may stop this command or log out: the jobs run on and write the report. Run it again to watch.");
        progress.begin("Encoding on Slurm", jobs.iter().map(Job::effort).sum());
        let (mut left, mut pause, mut failed_polls): (Vec<&Job>, Duration, u32) = (jobs.iter().collect(), POLLS.0, 0);
        while !left.is_empty() {
            std::thread::sleep(pause);
            pause = pause.mul_f64(1.05).min(POLLS.1);
            match self.queued() {
                Ok(queued) => {
                    let ended: u64 =
                        left.extract_if(.., |job| !queued.jobs.contains(&job.name())).map(Job::effort).sum();
                    progress.advance(ended, &format!("{} of {} jobs ended", jobs.len() - left.len(), jobs.len()));
                    failed_polls = 0;
                }
                Err(error) if failed_polls == FAILED_POLLS => {
                    return Err(error.context("lost sight of the jobs, which run on"));
                }
                Err(_) => failed_polls += 1,
            }
        }
        progress.end();
        Ok(())
    }
}
