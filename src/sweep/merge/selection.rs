//! The part of some sweeps that the user chooses, with its anchor and its labels. Every name must be found.

use crate::collections::{abridged, unique};
use crate::sweep::candidate::Candidate;
use crate::sweep::job::Job;
use crate::sweep::plan::Plan;
use crate::sweep::qp::Qps;
use crate::system::Usage;
use anyhow::{Result, bail, ensure};
use mrdct_core::spec::name::Name;
use std::collections::HashSet;

const NAMES_SHOWN: usize = 20;

/// As the command line gives it. An empty list chooses everything, and an item may hold several names with commas between.
#[derive(Default)]
pub struct Selection {
    pub sequences: Vec<String>,
    pub configs: Vec<String>,
    pub transforms: Vec<String>,
    pub qps: Option<Qps>,
    pub anchor: Option<String>,
    /// Each is NAME=TEXT.
    pub labels: Vec<String>,
}

/// The same in the names that the manifests have.
pub struct Chosen {
    pub sequences: Vec<String>,
    pub configs: Vec<String>,
    /// In the user's order. The anchor is among them only if the user named it, or named none.
    pub transforms: Vec<String>,
    pub qps: Qps,
    anchor: String,
    /// Each name with its new label.
    labels: Vec<(String, String)>,
}

/// The names that one flag can choose from.
struct Known<'a> {
    what: &'static str,
    /// Each name, and what the tables show for it.
    entries: Vec<(&'a str, &'a str)>,
}

impl<'a> Known<'a> {
    fn plain(what: &'static str, names: impl Iterator<Item = &'a String>) -> Known<'a> {
        Known { what, entries: unique(names.map(|name| (name.as_str(), name.as_str()))) }
    }

    /// A name goes before a label. A transform of the library may be spelt in any way that `--transforms` of a sweep takes.
    fn find(&self, text: &str) -> Result<Option<&'a str>> {
        let named = |wanted: &str| self.entries.iter().map(|(name, _)| *name).find(|name| *name == wanted);
        let labelled = unique(self.entries.iter().filter(|(_, title)| *title == text).map(|(name, _)| *name));
        if let (None, [first, second, ..]) = (named(text), &labelled[..]) {
            bail!(Usage(format!("'{text}' is the label of both {first} and {second}; use their names")));
        }
        let respelt = || named(&text.parse::<Name>().ok().filter(|_| self.what == "transform")?.to_string());
        Ok(named(text).or(labelled.first().copied()).or_else(|| named(text.trim())).or_else(respelt))
    }

    fn unknown(&self, text: &str) -> anyhow::Error {
        let shown =
            |&(name, title): &(&str, &str)| if name == title { name.into() } else { format!("{name} ({title})") };
        let all: Vec<String> = self.entries.iter().map(shown).collect();
        Usage(format!("there is no {} '{text}', only {}", self.what, abridged(&all, NAMES_SHOWN))).into()
    }

    /// A name may hold commas itself, so the longest that is known counts.
    fn listed(&self, lists: &[String]) -> Result<Vec<String>> {
        if lists.is_empty() {
            return Ok(unique(self.entries.iter().map(|(name, _)| name.to_string())));
        }
        let mut names = Vec::new();
        for list in lists {
            let mut rest = Some(list.as_str());
            while let Some(text) = rest {
                let (name, after) = self.first_of(text, ',')?;
                names.push(name.to_owned());
                rest = after;
            }
        }
        Ok(unique(names))
    }

    /// The longest known name at the start of `text` that ends there or at a `separator`, and what follows that.
    fn first_of<'t>(&self, text: &'t str, separator: char) -> Result<(&'a str, Option<&'t str>)> {
        let splits = text.rmatch_indices(separator).map(|(place, _)| (&text[..place], Some(&text[place + 1..])));
        for (start, after) in [(text, None)].into_iter().chain(splits) {
            if let Some(name) = self.find(start)? {
                return Ok((name, after));
            }
        }
        Err(self.unknown(text.split(separator).next().unwrap_or_default()))
    }

    fn label(&self, text: &str) -> Result<(String, String)> {
        match self.first_of(text, '=')? {
            (name, Some(label)) if !label.trim().is_empty() => Ok((name.into(), label.into())),
            (name, _) => bail!(Usage(format!("--label gives {name} no text; write NAME=TEXT"))),
        }
    }
}

impl Selection {
    /// Without a choice, the anchor is that of the first plan.
    pub fn resolve(&self, plans: &[&Plan]) -> Result<Chosen> {
        let setups = || plans.iter().flat_map(|plan| &plan.setups);
        let candidates = plans.iter().flat_map(|plan| &plan.transforms);
        let entries = unique(candidates.map(|transform| (transform.name.as_str(), transform.title())));
        let transforms = Known { what: "transform", entries };
        let anchor = match &self.anchor {
            Some(text) => transforms.find(text)?.ok_or_else(|| transforms.unknown(text))?,
            None => &plans[0].anchor().name,
        };
        let present = Qps::union(plans.iter().map(|plan| &plan.qps));
        let chosen = Chosen {
            sequences: Known::plain("sequence", setups().map(|setup| &setup.clip.name)).listed(&self.sequences)?,
            configs: Known::plain("configuration", setups().map(|setup| &setup.config)).listed(&self.configs)?,
            transforms: transforms.listed(&self.transforms)?,
            qps: self.qps.as_ref().map_or(Ok(present.clone()), |qps| qps.among(&present, "--qp"))?,
            anchor: anchor.into(),
            labels: self.labels.iter().map(|text| transforms.label(text)).collect::<Result<_>>()?,
        };
        for (place, (name, _)) in chosen.labels.iter().enumerate() {
            ensure!(chosen.has(name), Usage(format!("--label names {name}, which --transforms leaves out")));
            let is_repeat = chosen.labels[..place].iter().any(|(earlier, _)| earlier == name);
            ensure!(!is_repeat, Usage(format!("--label names {name} twice")));
        }
        Ok(chosen)
    }

    /// Each name that the user gave must have points, also after the other flags have chosen.
    pub fn check_is_whole(&self, chosen: &Chosen, plan: &Plan) -> Result<()> {
        let jobs = plan.jobs();
        let check = |given: &[String], names: &[String], name_of: fn(&Job) -> String| {
            let present: HashSet<String> = jobs.iter().map(name_of).collect();
            let absent = names.iter().find(|name| !given.is_empty() && !present.contains(*name));
            absent.map_or(Ok(()), |name| {
                Err(Usage(format!("{name} has no points among those that the other flags choose")))
            })
        };
        check(&self.sequences, &chosen.sequences, |job| job.setup.clip.name.clone())?;
        check(&self.configs, &chosen.configs, |job| job.setup.config.clone())?;
        check(&self.transforms, &chosen.transforms, |job| job.transform.name.clone())?;
        let labelled: Vec<String> = chosen.labels.iter().map(|(name, _)| name.clone()).collect();
        Ok(check(&self.labels, &labelled, |job| job.transform.name.clone())?)
    }
}

impl Chosen {
    fn has(&self, name: &str) -> bool {
        self.anchor == name || self.transforms.iter().any(|chosen| chosen == name)
    }

    /// Takes out of the plan what is not chosen. That can be all of its transforms.
    pub fn narrow(&self, plan: &mut Plan) {
        plan.setups.retain(|setup| self.sequences.contains(&setup.clip.name) && self.configs.contains(&setup.config));
        plan.transforms.retain(|transform| self.has(&transform.name));
        plan.qps.0.retain(|qp| self.qps.0.contains(qp));
    }

    /// Puts everything in the chosen order, with the anchor first, and gives the labels.
    pub fn arrange(&self, plan: &mut Plan) -> Result<()> {
        let place = |names: &[String], name: &String| names.iter().position(|other| other == name);
        plan.setups
            .sort_by_key(|setup| (place(&self.sequences, &setup.clip.name), place(&self.configs, &setup.config)));
        plan.transforms
            .sort_by_key(|transform| (transform.name != self.anchor, place(&self.transforms, &transform.name)));
        let lacks = format!("the anchor {} has no points among those chosen; name another with --anchor", self.anchor);
        ensure!(plan.anchor().name == self.anchor, Usage(lacks));
        self.relabel(&mut plan.transforms);
        check_titles(&plan.transforms.iter().collect::<Vec<&Candidate>>())
    }

    pub fn is_labelled(&self, name: &str) -> bool {
        self.labels.iter().any(|(labelled, _)| labelled == name)
    }

    pub fn relabel(&self, transforms: &mut [Candidate]) {
        for transform in transforms {
            if let Some((_, label)) = self.labels.iter().find(|(name, _)| *name == transform.name) {
                transform.label = Some(label.clone());
            }
        }
    }
}

/// No reader may take one transform for another.
pub fn check_titles(transforms: &[&Candidate]) -> Result<()> {
    for transform in transforms {
        let title = transform.title();
        let clashes =
            |other: &&&Candidate| other.name != transform.name && [other.title(), &other.name].contains(&title);
        if let Some(other) = transforms.iter().find(clashes) {
            let (first, second) = (&transform.name, &other.name);
            bail!(Usage(format!(
                "'{title}' would stand for both {first} and {second}; change one with --label NAME=TEXT"
            )));
        }
    }
    Ok(())
}
