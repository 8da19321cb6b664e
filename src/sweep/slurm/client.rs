//! Slurm's own commands, all sent to the same cluster.

use crate::system::process;
use anyhow::{Context, Result};
use std::path::Path;
use std::process::Command;

/// One job or array task in the queue.
pub struct Task {
    /// Of the job, or of its array.
    pub id: String,
    pub index: Option<usize>,
    pub name: String,
}

pub struct Limits {
    pub array_tasks: usize,
    /// The jobs that the controller can hold, ended ones included until it forgets them.
    pub job_records: usize,
}

#[derive(Clone)]
pub struct Client {
    /// As `--clusters` takes them; `None` for the local one.
    pub clusters: Option<String>,
}

/// The clusters that sbatch would send a job with these options to.
pub fn clusters_of(options: &[String]) -> Option<String> {
    let named = |(index, option): (usize, &String)| match option.split_once('=') {
        Some(("--clusters" | "--cluster", clusters)) => Some(clusters.to_owned()),
        _ if ["--clusters", "--cluster", "-M"].contains(&option.as_str()) => options.get(index + 1).cloned(),
        _ => option.strip_prefix("-M").map(str::to_owned),
    };
    let from_environment = || ["SLURM_CLUSTERS", "SBATCH_CLUSTERS"].iter().find_map(|name| std::env::var(name).ok());
    options.iter().enumerate().rev().find_map(named).or_else(from_environment).filter(|clusters| !clusters.is_empty())
}

impl Client {
    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        // Such variables would hide jobs, which would then be taken for failed.
        let is_filter =
            |name: &[u8]| name.starts_with(b"SQUEUE_") || name.starts_with(b"SCANCEL_") || name == b"SLURM_CLUSTERS";
        for (variable, _) in std::env::vars_os().filter(|(name, _)| is_filter(name.as_encoded_bytes())) {
            command.env_remove(variable);
        }
        command.args(self.clusters.iter().map(|clusters| format!("--clusters={clusters}")));
        command
    }

    /// Of the first cluster, if there are several to choose from.
    pub fn limits(&self) -> Result<Limits> {
        let first = self.clusters.as_ref().and_then(|list| list.split(',').next()).filter(|&name| name != "all");
        let mut scontrol = Client { clusters: first.map(str::to_owned) }.command("scontrol");
        let config = process::output(scontrol.args(["show", "config"])).context("cannot reach Slurm")?;
        let number = |key: &str| -> Option<usize> {
            let after = config.split_once(key)?.1.trim_start_matches([' ', '=']);
            after.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
        };
        let size = number("\nMaxArraySize").filter(|&size| size > 0);
        let size = size.context("this Slurm allows no job arrays; see `mrdct jobs --help`")?;
        Ok(Limits {
            array_tasks: number("max_array_tasks").map_or(size, |tasks| tasks.clamp(1, size)),
            job_records: number("\nMaxJobCount").unwrap_or(usize::MAX),
        })
    }

    fn squeue(&self, filter: &str) -> Result<Vec<Task>> {
        let options = ["--noheader", "--all", "--array", filter, "--format=%F %K %j"];
        let listing = process::output(self.command("squeue").args(options))?;
        let task = |line: &str| match line.splitn(3, ' ').collect::<Vec<&str>>()[..] {
            [id, index, name] => Some(Task { id: id.into(), index: index.parse().ok(), name: name.into() }),
            // The heading of a cluster.
            _ => None,
        };
        Ok(listing.lines().filter_map(task).collect())
    }

    /// The user's jobs that have not ended.
    pub fn queue(&self) -> Result<Vec<Task>> {
        // Old versions have no --me.
        self.squeue(&format!("--user={}", process::user_id()))
    }

    /// Everybody's jobs, as far as the user may see them.
    pub fn job_records(&self) -> Result<usize> {
        Ok(self.squeue("--states=all")?.len())
    }

    /// Returns the job's id. Jobs can wait only for jobs of their own cluster, so later ones follow the first.
    pub fn submit(&mut self, options: &[String], script: &Path) -> Result<String> {
        let mut sbatch = Command::new("sbatch");
        sbatch.args(options).args(self.clusters.iter().map(|clusters| format!("--clusters={clusters}")));
        let answer = process::output(sbatch.arg("--parsable").arg(script))?;
        let answer = answer.lines().last().context("sbatch gave no job id")?.trim();
        let Some((id, cluster)) = answer.split_once(';') else { return Ok(answer.into()) };
        self.clusters = Some(cluster.into());
        Ok(id.into())
    }

    pub fn cancel(&self, ids: &[String]) -> Result<()> {
        if !ids.is_empty() {
            process::output(self.command("scancel").arg("--quiet").args(ids))?;
        }
        Ok(())
    }
}

/// Whether sbatch refused because the user has too many jobs, so that it will accept when some have ended.
pub fn is_submit_limit(refusal: &anyhow::Error) -> bool {
    let text = format!("{refusal:#}");
    ["MaxSubmit", "GrpSubmit", "temporarily unavailable"].iter().any(|reason| text.contains(reason))
}
