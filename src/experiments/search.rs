//! A search from request to report. The best graph so far is always on disk, so stopping it loses only time.

use super::sweep::Sweep;
use super::{Outcome, how_to_repeat};
use crate::render::{page, printable};
use crate::report::search::{self as report, Contender};
use crate::report::{costs::Cost, emit};
use crate::search::classes::{self, Class};
use crate::search::race::{self, Race};
use crate::search::{self, Effort, Encode, Family, OnNewBest, Space, residuals};
use crate::sweep::plan::Plan;
use crate::system::cache::Cache;
use crate::system::output::Output;
use crate::system::{Progress, files};
use anyhow::{Context, Result, ensure};
use mrdct_core::spec::file;
use mrdct_core::transform::graph::Graph;
use mrdct_core::transform::{points, size_name};
use std::path::PathBuf;

/// How often HM may change the order of the rows, from the default effort on.
const TUNINGS: usize = 3;

pub struct Search {
    /// One for each budget, in rising order.
    pub spaces: Vec<Space>,
    pub effort: Effort,
    /// The clips and the configuration that HM judges on. Its folder gets a sweep of the results.
    pub training: Option<Sweep>,
    pub workers: usize,
    pub overwrite: bool,
    pub out: PathBuf,
}

fn file_name(space: &Space) -> String {
    format!("adds-{}.txt", space.additions)
}

/// The graphs so far, one for each budget.
struct Frontier<'a> {
    output: &'a Output,
    rows: Vec<Contender>,
}

impl Frontier<'_> {
    /// `origin` tells how the graph was found, in a comment.
    fn keep(&mut self, place: usize, space: &Space, graph: &Graph, origin: &str) -> Result<()> {
        let name = file_name(space);
        self.output.write(&name, file::sections(&[(space.size, emit::graph_file(graph))]) + origin)?;
        self.rows.truncate(place);
        self.rows.push(Contender::new(name.clone(), race::spec(graph, space, &self.output.root().join(name)))?);
        self.output.write("frontier.csv", report::table(&self.rows, &[]).csv()?)
    }
}

impl Search {
    /// The options that decide the result, whatever the folder and the number of cores.
    fn origin(&self, space: &Space) -> String {
        let Space { size, keep, is_orthogonal, has_shifts, max_growth, .. } = *space;
        let Effort { percent, seed } = self.effort;
        let shape = match space.family {
            Family::Matched { max_depth } => format!("--enc --size {} --max-depth {max_depth}", size_name(size)),
            _ => format!("--size {size} --keep {keep}"),
        };
        let mut line =
            format!("# From mrdct search {shape} --max-growth {max_growth} --effort {percent} --seed {seed}");
        for (is_given, flag) in [(is_orthogonal, " --orthogonal"), (!has_shifts, " --no-shifts")] {
            line.extend(is_given.then_some(flag));
        }
        if let Some(Sweep { request, own_hm, .. }) = &self.training {
            line.extend(own_hm.as_ref().map(|hm| format!(" --hm {} ({})", files::name(&hm.folder), hm.kind)));
            line += &format!(" --config {}", request.configs[0].name());
            line.extend(request.reading.frames.map(|frames| format!(" --frames {frames}")));
            line += " --clips";
            line.extend(request.clips.iter().map(|clip| format!(" {}", files::name(clip))));
        }
        printable(&line) + "\n"
    }

    /// A graph can take hours to find, so one of another search is never replaced unasked.
    fn check_folder(&self) -> Result<()> {
        let is_graph = |path: &&PathBuf| files::name(path).starts_with("adds-");
        for path in files::list(&self.out)?.iter().filter(is_graph).filter(|_| !self.overwrite) {
            let wanted = self.spaces.iter().find(|space| path.ends_with(file_name(space)));
            let text = files::read_lossy(path)?;
            ensure!(
                wanted.is_some_and(|space| text.ends_with(&self.origin(space))),
                "{}: it is from a different search. Choose another --out, or pass --overwrite",
                path.display()
            );
        }
        Ok(())
    }

    pub fn run(mut self, progress: &dyn Progress) -> Result<Outcome> {
        self.check_folder()?;
        let cache = self.training.as_ref().map(|_| Cache::open()).transpose()?;
        let training = self.training.as_ref().zip(cache.as_ref());
        let training =
            training.map(|(sweep, cache)| Training::new(sweep, &self.spaces, cache, progress)).transpose()?;
        let mut output = Output::open(&self.out, "search", &["frontier.csv", "report.html"])?;
        // These were just checked. To refuse one later would lose the graph that was found for it.
        output.adopt(self.spaces.iter().map(file_name).collect())?;
        let mut frontier = Frontier { output: &output, rows: Vec::new() };
        let mut failures = Vec::new();
        for space in &self.spaces {
            let (place, origin) = (frontier.rows.len(), self.origin(space));
            self.find(space, training.as_ref(), progress, &mut |graph| frontier.keep(place, space, graph, &origin))?;
            if frontier.rows.len() == place {
                failures.push(format!(
                    "no graph of {} additions met the conditions; raise --effort{} or --max-growth",
                    space.additions,
                    if matches!(space.family, Family::Matched { .. }) { ", --adds, --max-depth" } else { "" }
                ));
            }
        }

        let found = frontier.rows;
        let rivals = report::rivals(&self.spaces[0])?;
        let mut costs: Vec<Cost> = Vec::new();
        if let Some(sweep) = &mut self.training {
            progress.note("HM codes the results and the catalogue on the training clips");
            sweep.request.transforms = found.iter().chain(&rivals).map(|row| row.spec().clone().into()).collect();
            let mut report = sweep.run(progress)?.context("the sweep was only planned")?;
            costs.append(&mut report.costs);
            failures.extend(super::sweep::outcome(report, &sweep.folder).failures);
        }
        output.write("frontier.csv", report::table(&found, &costs).csv()?)?;
        let part = report::part(&found, &rivals, &costs, &output)?;
        page::write(&output, "The transforms that a search found", &[&part, &how_to_repeat("search")?])?;
        output.finish()?;
        Ok(Outcome { part, failures })
    }

    fn find(&self, space: &Space, training: Option<&Training>, progress: &dyn Progress, keep: OnNewBest) -> Result<()> {
        let classes = training.map_or(&[][..], |training| &training.classes);
        let (field, tunings) = match (space.family, training) {
            // The rows of these two are in the order of their frequencies already.
            (Family::Matched { max_depth }, _) => {
                (search::matched(space, max_depth, self.effort, classes, progress, keep)?, 0)
            }
            (Family::Recursive, _) => (search::tuned(space, self.effort, classes, progress, keep)?, 0),
            (Family::Free, Some(Training { encodes, .. })) => {
                (search::varied(space, self.effort, encodes, progress, keep)?, TUNINGS)
            }
            (Family::Free, None) => return search::best_gain(space, self.effort, progress, keep),
        };
        if let Some((Training { plan, .. }, sweep)) =
            training.zip(self.training.as_ref()).filter(|_| field.len() > 1 || (tunings > 0 && !field.is_empty()))
        {
            let race = Race { space, plan, folder: &sweep.folder, workers: self.workers, progress };
            race.run(field, (tunings * self.effort.percent).div_ceil(100).min(tunings), keep)?;
        }
        Ok(())
    }
}

/// What every budget needs of the clips.
struct Training {
    plan: Plan,
    encodes: Vec<Encode>,
    /// A search from an empty graph needs none.
    classes: Vec<Class>,
}

impl Training {
    fn new(sweep: &Sweep, spaces: &[Space], cache: &Cache, progress: &dyn Progress) -> Result<Training> {
        let plan = sweep.plan(cache, progress)?;
        plan.hm.ensure(cache, progress)?;
        let encodes = residuals::trace(&plan, spaces[0].size, progress)?;
        let needs_classes = spaces.iter().any(|space| space.family != Family::Free);
        let classes = if needs_classes { classes::measured(&encodes, points(spaces[0].size)) } else { Vec::new() };
        Ok(Training { plan, encodes, classes })
    }
}
