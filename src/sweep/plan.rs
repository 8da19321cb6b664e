//! What a sweep consists of. Stored as `manifest.json`, it holds all that is needed to run or repeat it.

use super::candidate::{Candidate, STOCK};
use super::fingerprint;
use super::metric::FurtherMetric;
use super::qp::Qps;
use super::subject::Subject;
use crate::collections::{unique, unique_by};
use crate::hm::build::Hm;
use crate::hm::config::Config;
use crate::hm::options;
use crate::hm::own::{self, OwnHm};
use crate::hm::setup::{Common, Setup};
use crate::media::clip;
use crate::media::sequence;
use crate::plugin::probe::Probe;
use crate::system::cache::{self, Cache};
use crate::system::naming;
use crate::system::{Progress, Usage, process};
use anyhow::{Context, Result, ensure};
use mrdct_core::spec::Spec;
use mrdct_core::spec::name::Base;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// What is kept in the sweep's folder besides results and logs.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Keep {
    pub streams: bool,
    pub recon: bool,
}

impl Keep {
    pub const ALL: Keep = Keep { streams: true, recon: true };
}

/// What the user asks for.
#[derive(Clone)]
pub struct SweepRequest {
    pub clips: Vec<PathBuf>,
    pub reading: clip::ClipOptions,
    pub transforms: Vec<Subject>,
    pub qps: Qps,
    pub configs: Vec<Config>,
    pub hm_options: Vec<String>,
    pub metrics: Vec<FurtherMetric>,
    pub keep: Keep,
}

impl SweepRequest {
    /// The transforms that are no plugins.
    pub fn specs(&self) -> impl Iterator<Item = &Spec> {
        self.transforms.iter().filter_map(Subject::spec)
    }

    /// Under `-onlyN`, a transform of another size would touch no luma block, and seem to cost nothing.
    fn check_sizes(&self, progress: &dyn Progress) -> Result<()> {
        for (config, size) in self.configs.iter().filter_map(|config| Some((config.name(), config.only?))) {
            for spec in self.specs().filter(|spec| spec.name.base != Base::Stock) {
                if spec.is("null") {
                    progress.note(&format!(
                        "{} is no control under {config}, where the encoder cannot avoid it, so it does not run there",
                        spec.name
                    ));
                    continue;
                }
                let fitting = spec.name.clone().at(&[size]);
                let refusal = format!(
                    "{} does not replace {size}x{size}, the only luma block size under {config}; name it {fitting}",
                    spec.name
                );
                ensure!(spec.sizes().contains(&size), Usage(refusal));
            }
        }
        Ok(())
    }
}

/// The library of another mrdct is trusted with a built-in only as that was released.
fn check_library_has(own: &OwnHm, transform: &Candidate, tree: &Path) -> Result<()> {
    if transform.plugin.is_some() {
        let cause = "it was built with the shim of an earlier mrdct, which loads no plugin";
        ensure!(own.loads_plugins, "{}: {cause}. {}", tree.display(), own::how_to_renew(tree));
        return Ok(());
    }
    ensure!(
        !own.has_other_library || fingerprint::is_released(transform.fingerprint.as_deref()),
        "{}: it was built with the library of another mrdct, which lacks this {}. Run `mrdct hm patch {}`, and build it again",
        tree.display(),
        transform.name,
        process::quote(tree)
    );
    Ok(())
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Plan {
    /// The version of mrdct, the command line, and the folder that it was given in.
    pub mrdct: String,
    pub command: String,
    pub directory: PathBuf,
    pub cache: PathBuf,
    pub hm: Hm,
    /// The fingerprint of a shim and a patch that are edited.
    pub splice: Option<String>,
    /// Set once the user has asked for `--encode-again`. As a part of each key, it keeps these points from all others.
    pub fresh_start: Option<String>,
    pub setups: Vec<Setup>,
    /// What was left out or assumed, in the choice of clips and in the transforms' files.
    #[serde(default)]
    pub remarks: Vec<String>,
    /// Why a transform or the user's HM may not be what the user takes it for.
    #[serde(default)]
    pub warnings: Vec<String>,
    /// The anchor comes first. It is stock, unless the folder is merged.
    pub transforms: Vec<Candidate>,
    pub qps: Qps,
    pub keep: Keep,
    /// From version 7 of the manifest on, as is the next field.
    #[serde(default)]
    pub metrics: Vec<FurtherMetric>,
    pub merged: Option<Merged>,
}

/// What is particular to a folder that `mrdct report --out` made from others.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Merged {
    /// The commands that made those others, in their order.
    pub origins: Vec<Origin>,
    /// The QPs of the main BD figures, if the user chose them.
    pub bd_qps: Option<Qps>,
    /// Each configuration and transform that no sweep had together.
    pub absent_transforms: BTreeSet<(String, String)>,
    /// The names of the other jobs that no sweep had.
    pub absent_jobs: BTreeSet<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Origin {
    pub mrdct: String,
    pub command: String,
    pub directory: PathBuf,
}

impl Plan {
    /// The anchor comes first. With one block size, `null` would code no picture at all.
    pub fn transforms_under<'a>(&'a self, setup: &Setup) -> Vec<&'a Candidate> {
        let is_absent = |transform: &Candidate| {
            let pair = (setup.config.clone(), transform.name.clone());
            self.merged.as_ref().is_some_and(|merged| merged.absent_transforms.contains(&pair))
        };
        let runs = |transform: &&Candidate| (setup.only.is_none() || !transform.is_null()) && !is_absent(transform);
        self.transforms.iter().filter(runs).collect()
    }

    pub fn anchor(&self) -> &Candidate {
        &self.transforms[0]
    }

    /// The commands that lead to this folder, with its own last.
    pub fn history(&self) -> Vec<Origin> {
        let own =
            Origin { mrdct: self.mrdct.clone(), command: self.command.clone(), directory: self.directory.clone() };
        self.merged.iter().flat_map(|merged| merged.origins.clone()).chain([own]).collect()
    }

    /// The name of an earlier clip with the same frames under this configuration, if there is one. Means count such clips once.
    pub fn original_of(&self, Setup { clip, config, .. }: &Setup) -> Option<&str> {
        let mut clips = self.setups.iter().filter(|other| other.config == *config).map(|other| &other.clip);
        let first = clips.find(|other| (&other.sha256, other.format) == (&clip.sha256, clip.format))?;
        Some(first.name.as_str()).filter(|&name| name != clip.name)
    }

    pub fn has_plugins(&self) -> bool {
        self.transforms.iter().any(|transform| transform.plugin.is_some())
    }

    /// Runs each plugin on test blocks, to learn its sizes and to warn of its faults. That needs HM, so it may build it.
    pub fn probe_plugins(&mut self, cache: &Cache, progress: &dyn Progress) -> Result<()> {
        let bit_depths = unique(self.setups.iter().map(|setup| setup.coded.bit_depth));
        for transform in &mut self.transforms {
            let Some(plugin) = &transform.plugin else { continue };
            self.hm.ensure(cache, progress)?;
            let probe = Probe {
                decoder: &self.hm.decoder(),
                transform: plugin.for_hm(&self.cache),
                bit_depths: bit_depths.clone(),
                qps: self.qps.numbers(),
            };
            let findings = probe.run().with_context(|| format!("HM cannot load {}", transform.name))?;
            transform.sizes = findings.sizes;
            for warning in findings.warnings {
                let warning = format!("{}: {warning}.", transform.name);
                progress.note(&format!("warning: {warning}"));
                self.warnings.push(warning);
            }
        }
        Ok(())
    }

    /// For a plan that was read from a folder, which may be someone else's. A plugin runs only from the user's own
    /// cache, where only a command that named it can have put it.
    pub fn check_plugins_are_the_users(&self) -> Result<()> {
        if !self.has_plugins() {
            return Ok(());
        }
        let own = cache::locate()?;
        ensure!(
            own == self.cache
                || own.canonicalize().is_ok_and(|own| self.cache.canonicalize().is_ok_and(|its| its == own)),
            "this sweep runs plugins from the cache {}, and yours is {}. If you planned it yourself, set MRDCT_CACHE={}",
            self.cache.display(),
            own.display(),
            process::quote(&self.cache)
        );
        Ok(())
    }

    /// Reads and checks every input, and encodes nothing.
    pub fn new(request: &SweepRequest, hm: Hm, cache: &Cache, progress: &dyn Progress) -> Result<Plan> {
        request.check_sizes(progress)?;
        let tree = hm.tree(cache, progress)?;
        let known = hm.options(cache)?;
        let options = known.resolve(&request.hm_options)?;
        options::check_none_is_managed(&options)?;
        let (standard, mut remarks) = sequence::standard(&tree)?;
        let common = Common { user: &options, hm_source: &tree, known: &known, standard: &standard };
        let clips = clip::open_all(&request.clips, request.reading, &standard, cache)?;
        let named_anchor = request.specs().find(|spec| spec.name.base == Base::Stock);
        let anchor = named_anchor.cloned().map_or_else(|| STOCK.parse(), Ok)?;
        let mut transforms = vec![Candidate::new(&anchor)?];
        for subject in &request.transforms {
            transforms.push(Candidate::of(subject, cache.root())?);
        }
        if let Some(own) = &hm.own {
            transforms.iter().try_for_each(|transform| check_library_has(own, transform, &hm.folder))?;
        }
        let configs = unique(request.configs.iter().cloned());
        let names = naming::distinct(configs.iter().map(Config::name));
        let mut setups = Vec::new();
        for clip in &clips.all {
            progress.note(&clip.describe());
            for (config, name) in configs.iter().zip(&names) {
                let setup = Setup::new(clip, config, name.clone(), &common)?;
                progress.note(&format!("  {}", setup.describe()));
                setups.push(setup);
            }
        }
        remarks.extend(clips.remarks);
        remarks.iter().for_each(|remark| progress.note(&format!("note: {remark}")));
        let mut warnings = hm.own.iter().flat_map(OwnHm::warnings).collect::<Vec<String>>();
        for spec in request.specs() {
            remarks.extend(spec.about(&spec.remarks.notes));
            warnings.extend(spec.about(&spec.warnings()?));
        }
        Ok(Plan {
            mrdct: env!("CARGO_PKG_VERSION").into(),
            command: process::own_command_line(),
            directory: std::env::current_dir()?,
            cache: cache.root().into(),
            hm,
            splice: fingerprint::of_splice(),
            fresh_start: None,
            warnings,
            setups,
            remarks,
            transforms: unique_by(transforms, |a, b| a.name == b.name),
            qps: request.qps.clone(),
            keep: request.keep,
            metrics: request.metrics.clone(),
            merged: None,
        })
    }
}
