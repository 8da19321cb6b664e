//! Submits jobs as Slurm arrays. Each task runs `mrdct jobs run`, and a last job collects, so nobody need stay logged in.
//!
//! An array is named after the file in `slurm/` that lists its jobs. From the queue's names alone a later run can
//! therefore tell which jobs are still under way, even if the submitter died right after `sbatch`.
//!
//! Jobs that a limit holds back wait in `slurm/waiting.json`. The collecting job submits them as the next wave.

mod client;

use super::folder::Folder;
use super::job::Job;
use super::plan::Plan;
use crate::system::process::{self, quote};
use crate::system::{Progress, files};
use anyhow::Result;
use client::Client;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::PathBuf;
use std::time::Duration;

/// The queue is asked less often as time goes on, to spare the controller.
const FIRST_PAUSE: Duration = Duration::from_millis(500);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
/// A controller that is restarting answers again soon.
const FAILED_POLLS: u32 = 10;
const FORMAT: u32 = 1;

/// What the next wave needs to know.
#[derive(Serialize, Deserialize)]
struct Waiting {
    format: u32,
    options: Vec<String>,
    clusters: Option<String>,
    jobs: Vec<String>,
}

/// This sweep's tasks in the queue.
#[derive(Default)]
struct Queued {
    jobs: HashSet<String>,
    arrays: BTreeSet<String>,
    /// But for the one that this process runs in.
    collectors: Vec<String>,
    /// All the user's jobs, of any name.
    total: usize,
}

pub struct Submitter<'a> {
    folder: &'a Folder,
    /// The user's options for sbatch.
    options: Vec<String>,
    client: Client,
}

/// For the collecting job, which holds the folder's lock. Returns whether any job was waiting.
pub fn submit_next_wave(folder: &Folder, plan: &Plan, progress: &dyn Progress) -> Result<bool> {
    let Some(waiting) = read_waiting(folder)?.filter(|waiting| !waiting.jobs.is_empty()) else { return Ok(false) };
    let mut submitter = Submitter { folder, options: waiting.options, client: Client { clusters: waiting.clusters } };
    let names: HashSet<String> = waiting.jobs.into_iter().collect();
    let jobs = plan.queue().into_iter().filter(|job| names.contains(&job.name())).collect();
    submitter.submit(&folder.remaining(plan, jobs), progress).map(|()| true)
}

fn waiting_file(folder: &Folder) -> PathBuf {
    folder.path().join("slurm/waiting.json")
}

fn read_waiting(folder: &Folder) -> Result<Option<Waiting>> {
    let path = waiting_file(folder);
    path.exists().then(|| files::read_json(&path, FORMAT)).transpose()
}

impl<'a> Submitter<'a> {
    /// While an earlier run has jobs on a cluster, this one stays there.
    pub fn new(folder: &'a Folder, options: Vec<String>) -> Result<Submitter<'a>> {
        process::require(&[("sbatch", "slurm-client")])?;
        let wanted = Client { clusters: client::clusters_of(&options) };
        let mut submitter = Submitter { folder, options, client: wanted.clone() };
        if let Some(earlier) = read_waiting(folder)?.filter(|earlier| earlier.clusters != wanted.clusters) {
            submitter.client.clusters = earlier.clusters;
            if submitter.queued().map_or(true, |queued| queued.jobs.is_empty()) {
                submitter.client = wanted;
            }
        }
        submitter.client.limits().map(|_| submitter)
    }

    fn home(&self) -> PathBuf {
        self.folder.path().join("slurm")
    }

    /// A job name that belongs to this folder alone.
    fn name(&self, part: &str) -> String {
        let place = self.folder.path().canonicalize().unwrap_or_default();
        format!("mrdct-{:.8}-{part}", files::sha256(place.as_os_str().as_encoded_bytes()))
    }

    fn queued(&self) -> Result<Queued> {
        let tasks = self.client.queue()?;
        let prefix = self.name("");
        let own_id = std::env::var("SLURM_JOB_ID").unwrap_or_default();
        let mut queued = Queued { total: tasks.len(), ..Queued::default() };
        let mut lists: HashMap<&str, Vec<String>> = HashMap::new();
        for task in &tasks {
            match (task.name.strip_prefix(&prefix), task.index) {
                (Some("collect"), _) if task.id != own_id => queued.collectors.push(task.id.clone()),
                (Some(_), Some(index)) => {
                    let list = self.home().join(format!("{}.txt", task.name));
                    let read = || files::read_lossy(&list).unwrap_or_default().lines().map(str::to_owned).collect();
                    queued.jobs.extend(lists.entry(&task.name).or_insert_with(read).get(index).cloned());
                    queued.arrays.insert(task.id.clone());
                }
                _ => {}
            }
        }
        Ok(queued)
    }

    /// Submits a script that ends in `mrdct jobs ACTION FOLDER ARGUMENT`, and returns the job's id.
    fn sbatch(&mut self, name: &str, action: &str, argument: &str, option: String) -> Result<String> {
        let script = self.home().join(format!("{name}.sh"));
        let program = crate::system::process::own_program()?;
        // A job loads plugins only from the cache of the user who submits it, and sbatch may pass no variable on.
        let cache = format!("export MRDCT_CACHE={}", quote(crate::system::cache::locate()?));
        let command = format!("exec {program} jobs {action} {} {argument}", quote(self.folder.path()));
        files::write(&script, format!("#!/bin/sh\n{cache}\n{command}\n"))?;
        let ours = [format!("--job-name={name}"), format!("--chdir={}", self.home().display()), option];
        self.client.submit(&[&self.options[..], &ours].concat(), &script)
    }

    fn submit_array(&mut self, names: &[String]) -> Result<String> {
        let list = names.join("\n") + "\n";
        let name = self.name(&files::sha256(&list)[..8]);
        files::write(&self.home().join(format!("{name}.txt")), list)?;
        let argument = format!("\"$(sed -n \"$((SLURM_ARRAY_TASK_ID + 1))p\" {name}.txt)\"");
        self.sbatch(&name, "run", &argument, format!("--array=0-{}", names.len() - 1))
    }

    /// With no array to wait for, it tries the next wave a little later.
    fn submit_collector(&mut self, arrays: &BTreeSet<String>) -> Result<()> {
        let ids: Vec<&str> = arrays.iter().map(String::as_str).collect();
        let start =
            if ids.is_empty() { "--begin=now+120".into() } else { format!("--dependency=afterany:{}", ids.join(":")) };
        self.sbatch(&self.name("collect"), "collect", "--next-wave", start).map(drop)
    }

    fn write_waiting(&self, jobs: &[String]) -> Result<()> {
        let waiting = Waiting {
            format: FORMAT,
            options: self.options.clone(),
            clusters: self.client.clusters.clone(),
            jobs: jobs.into(),
        };
        files::write_json(&waiting_file(self.folder), &waiting)
    }

    /// Submits as many as Slurm takes of those `jobs` that are not in the queue. The caller holds the folder's lock.
    pub fn submit(&mut self, jobs: &[Job], progress: &dyn Progress) -> Result<()> {
        let queued = self.queued()?;
        let names: Vec<String> = jobs.iter().map(Job::name).filter(|name| !queued.jobs.contains(name)).collect();
        if names.len() < jobs.len() {
            progress.note(&format!("{} jobs are still in Slurm's queue", jobs.len() - names.len()));
        }
        self.write_waiting(&names)?;
        let mut wave = self.submit_arrays(&names, progress)?;
        let mut arrays = queued.arrays;
        arrays.extend(wave.arrays.iter().cloned());
        // With no job of the user's in the queue, waiting makes no room.
        let can_wait =
            |refusal: &anyhow::Error| client::is_submit_limit(refusal) && queued.total + wave.tasks.len() > 0;
        let failure = wave.refusal.take().filter(|refusal| !can_wait(refusal));

        let is_unchanged = wave.tasks.is_empty() && !queued.collectors.is_empty();
        let is_needed = !arrays.is_empty() || (!names.is_empty() && failure.is_none());
        if is_needed && !is_unchanged {
            self.client.cancel(&queued.collectors)?;
            let mut outcome = self.submit_collector(&arrays);
            // The collecting job matters more than the last task, which then waits for the next wave.
            if outcome.as_ref().is_err_and(client::is_submit_limit) && wave.tasks.len() > 1 {
                self.client.cancel(wave.tasks.pop().as_slice())?;
                outcome = self.submit_collector(&arrays);
            }
            if let Err(cause) = outcome {
                progress.note(&format!(
                    "warning: no job will collect the results, so keep this command running or run it again: {cause:#}"
                ));
            }
        }
        let left = &names[wave.tasks.len()..];
        self.write_waiting(if failure.is_some() { &[] } else { left })?;
        if !left.is_empty() && failure.is_none() && !wave.tasks.is_empty() {
            progress.note(&format!("{} jobs wait for the next wave, since Slurm takes no more at a time", left.len()));
        }
        failure.map_or(Ok(()), Err)
    }

    /// Not every limit can be asked for, so an array that is refused is tried again at half its size.
    fn submit_arrays(&mut self, names: &[String], progress: &dyn Progress) -> Result<Wave> {
        let limits = self.client.limits()?;
        // At this limit sbatch would not refuse, but retry for minutes. One record is for the collecting job.
        let room = limits.job_records.saturating_sub(self.client.job_records()? + 1);
        let mut rest = &names[..names.len().min(room)];
        let mut size = limits.array_tasks;
        let mut wave = Wave::default();
        while !rest.is_empty() {
            size = size.min(rest.len());
            match self.submit_array(&rest[..size]) {
                Ok(id) => {
                    progress.note(&format!("Submitted {size} jobs as Slurm array {id}"));
                    wave.tasks.extend((0..size).map(|index| format!("{id}_{index}")));
                    wave.arrays.push(id);
                    rest = &rest[size..];
                }
                Err(_) if size > 1 => size /= 2,
                Err(refusal) => return Ok(Wave { refusal: Some(refusal), ..wave }),
            }
        }
        Ok(wave)
    }

    /// The caller holds the folder's lock, so no collecting job can be halfway through.
    pub fn cancel_collectors(&self) -> Result<()> {
        self.client.cancel(&self.queued()?.collectors)
    }

    /// Returns when none of `jobs` is in the queue or waiting for it.
    pub fn watch(&mut self, jobs: &[Job], progress: &dyn Progress) -> Result<()> {
        progress
            .note("You may stop this command or log out: the jobs run on and write the report. Run it again to watch.");
        progress.begin("Encoding on Slurm", jobs.iter().map(Job::effort).sum());
        let mut left: Vec<Job> = jobs.to_vec();
        let mut pause = FIRST_PAUSE;
        let mut failed_polls = 0;
        while !left.is_empty() {
            std::thread::sleep(pause);
            pause = pause.mul_f64(1.05).min(LONGEST_PAUSE);
            // Under the lock, no wave is half submitted.
            let _lock = self.folder.lock(progress)?;
            let queued = match self.queued() {
                Ok(queued) => queued,
                Err(error) if failed_polls == FAILED_POLLS => {
                    return Err(error.context("lost sight of the jobs, which run on"));
                }
                Err(_) => {
                    failed_polls += 1;
                    continue;
                }
            };
            failed_polls = 0;
            let waiting: HashSet<String> =
                read_waiting(self.folder)?.into_iter().flat_map(|waiting| waiting.jobs).collect();
            let has_ended = |job: &mut Job| !queued.jobs.contains(&job.name()) && !waiting.contains(&job.name());
            let ended: u64 = left.extract_if(.., has_ended).map(|job| job.effort()).sum();
            progress.advance(ended, &format!("{} of {} jobs ended", jobs.len() - left.len(), jobs.len()));
            if queued.jobs.is_empty() && !left.is_empty() {
                self.submit(&left, progress)?;
            }
        }
        progress.end();
        Ok(())
    }
}

/// The arrays that Slurm took in one go, their tasks in the order of the jobs, and why it took no more.
#[derive(Default)]
struct Wave {
    arrays: Vec<String>,
    tasks: Vec<String>,
    refusal: Option<anyhow::Error>,
}
