//! What a sweep consists of. Stored as `manifest.json`, it holds all that is needed to run or repeat it.

use super::job::Job;
use super::qp::Qps;
use crate::hm::build::Hm;
use crate::hm::setup::{Config, Setup};
use crate::hm::{setup, source};
use crate::media::clip;
use crate::system::cache::Cache;
use crate::system::{Progress, files, process};
use crate::transform::Spec;
use crate::transform::name::{Base, Name};
use anyhow::Result;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

pub const FORMAT: u32 = 1;
pub const ANCHOR: &str = "stock";

/// A transform in a sweep.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Candidate {
    pub name: String,
    /// The block sizes that it replaces.
    pub sizes: Vec<usize>,
    /// For a `file:` transform: its rows, and what follows the path in its name.
    pub matrix: Option<Vec<Vec<f64>>>,
    pub suffixes: String,
}

impl Candidate {
    pub fn new(spec: &Spec) -> Candidate {
        let unnamed = Name { base: Base::File(PathBuf::new()), ..spec.name.clone() }.to_string();
        Candidate {
            name: spec.name.to_string(),
            sizes: spec.sizes(),
            matrix: spec.file.as_ref().map(|file| file.rows().map(<[f64]>::to_vec).collect()),
            suffixes: if spec.file.is_some() { unnamed.trim_start_matches("file:").into() } else { String::new() },
        }
    }

    /// The matrix as a file that reads back to the same numbers.
    pub fn matrix_text(&self) -> Option<String> {
        let line = |row: &Vec<f64>| row.iter().map(f64::to_string).collect::<Vec<String>>().join(" ") + "\n";
        Some(self.matrix.as_ref()?.iter().map(line).collect())
    }

    pub fn is_null(&self) -> bool {
        self.name.starts_with("null")
    }
}

/// What is kept in the sweep's folder besides results and logs.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Keep {
    pub streams: bool,
    pub recon: bool,
}

/// What the user asks for.
pub struct Request {
    pub clips: Vec<PathBuf>,
    pub reading: clip::Request,
    pub transforms: Vec<Spec>,
    pub qps: Qps,
    pub configs: Vec<Config>,
    pub hm_options: Vec<String>,
    pub keep: Keep,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Plan {
    format: u32,
    /// The version of mrdct, the command line, and the folder that it was given in.
    pub mrdct: String,
    pub command: String,
    pub directory: PathBuf,
    pub cache: PathBuf,
    pub hm: Hm,
    pub setups: Vec<Setup>,
    /// The anchor comes first.
    pub transforms: Vec<Candidate>,
    pub qps: Qps,
    pub keep: Keep,
}

impl Plan {
    /// Reads and checks every input, and encodes nothing.
    pub fn new(request: &Request, hm: Hm, cache: &Cache, progress: &dyn Progress) -> Result<Plan> {
        let options = setup::parse_options(&request.hm_options)?;
        let clips = clip::open_all(&request.clips, request.reading, cache)?;
        let pristine = source::ensure(cache, None, progress)?;
        let configs = unique(request.configs.iter().cloned());
        let (names, mut setups) = (files::distinct(configs.iter().map(Config::name)), Vec::new());
        for clip in &clips {
            progress.note(&clip.describe());
            for (config, name) in configs.iter().zip(&names) {
                let setup = Setup::new(clip, config, name.clone(), &options, &pristine)?;
                progress.note(&format!("  {}", setup.describe()));
                setups.push(setup);
            }
        }
        Ok(Plan {
            format: FORMAT,
            mrdct: env!("CARGO_PKG_VERSION").into(),
            command: process::own_command_line(),
            directory: std::env::current_dir()?,
            cache: cache.root().into(),
            hm,
            setups,
            transforms: unique([&ANCHOR.parse()?].into_iter().chain(&request.transforms).map(Candidate::new)),
            qps: request.qps.clone(),
            keep: request.keep,
        })
    }

    pub fn read(path: &Path) -> Result<Plan> {
        let plan: Plan = files::read_json(path, FORMAT)?;
        let is_whole = plan.transforms.first().is_some_and(|first| first.name == ANCHOR) && !plan.setups.is_empty();
        anyhow::ensure!(
            is_whole && !plan.qps.0.is_empty(),
            "{}: it lacks the clips, the QPs or the anchor",
            path.display()
        );
        Ok(plan)
    }

    /// In the order of the results.
    pub fn jobs(&self) -> Vec<Job<'_>> {
        let pairs =
            self.setups.iter().flat_map(|setup| self.transforms.iter().map(move |transform| (setup, transform)));
        pairs
            .flat_map(|(setup, transform)| self.qps.0.iter().map(move |&qp| Job { plan: self, setup, transform, qp }))
            .collect()
    }

    /// In the order to run them: the longest first, so that no core is left with a long one at the end.
    pub fn queue(&self) -> Vec<Job<'_>> {
        let mut jobs = self.jobs();
        jobs.sort_by_cached_key(|job| std::cmp::Reverse(job.effort()));
        jobs
    }
}

/// The control for a transform that replaces these block sizes.
pub fn control_name(sizes: &[usize]) -> String {
    Name { base: Base::BuiltIn("null"), keep: 8, encoder_only: false, sizes: sizes.into() }.to_string()
}

/// The first of each item.
pub fn unique<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    items.into_iter().fold(Vec::new(), |mut seen, item| {
        if !seen.contains(&item) {
            seen.push(item);
        }
        seen
    })
}
