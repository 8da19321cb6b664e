//! `mrdct search`.

use super::{conclusion, own_hm};
use crate::experiments::search::Search;
use crate::experiments::sweep::{Place, Sweep};
use crate::hm::config::{Config, ONLY_SIZES};
use crate::media::clip;
use crate::search::{Effort, Family, Space, least_additions};
use crate::sweep::folder::Folder;
use crate::sweep::plan::{Keep, SweepRequest};
use crate::sweep::qp::{Qps, STANDARD};
use crate::system::{Progress, Usage, process};
use anyhow::{Context, Result, ensure};
use mrdct_core::transform::steps::growth_limit;
use mrdct_core::transform::{DST, points, size_name, size_named};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;

const MAX_ADDITIONS: usize = 400;
/// Annealing from nothing takes far too long for more.
const MAX_FREE_ADDITIONS: usize = 128;
/// At 16 points. With fewer additions, too little is left of the recursion, and annealing from nothing finds more.
const LEAST_FOR_RECURSION: usize = 64;
/// The default of `--max-growth`, from nothing and from the recursion.
const FREE_GROWTH: u32 = 14;
const RECURSIVE_GROWTH: u32 = 40;

#[derive(Clone)]
struct Budgets(Vec<usize>);

impl FromStr for Budgets {
    type Err = anyhow::Error;
    fn from_str(text: &str) -> Result<Budgets> {
        let advice = format!(
            "write a number of additions from 1 to {MAX_ADDITIONS}, a list such as 10,14, or a range such as 10..28:2"
        );
        let number = |text: &str| {
            text.trim()
                .parse()
                .ok()
                .filter(|number| (1..=MAX_ADDITIONS).contains(number))
                .with_context(|| advice.clone())
        };
        let mut budgets: Vec<usize> = Vec::new();
        for item in text.split(',') {
            let (range, step) = item.split_once(':').filter(|(range, _)| range.contains("..")).unwrap_or((item, "1"));
            let (low, high) = range.split_once("..").unwrap_or((range, range));
            ensure!(number(low)? <= number(high)?, "the range {item} is empty");
            budgets.extend((number(low)?..=number(high)?).step_by(number(step)?));
        }
        budgets.sort_unstable();
        budgets.dedup();
        Ok(Budgets(budgets))
    }
}

#[derive(clap::Args)]
#[command(mut_arg("hm", |hm| hm.requires("clips")))]
pub struct Arguments {
    /// The most additions that a graph may have, such as 14, or 10..28:2 for every second budget in that range
    #[arg(long, value_name = "N|A..B[:STEP]")]
    adds: Budgets,
    /// Find a pruned transform of K rows, judged with the best linear inverse [default: all rows]
    #[arg(long, value_name = "K")]
    keep: Option<NonZeroUsize>,
    /// The size of the transform: 4, 8, 16 or 32, or with --enc also dst
    #[arg(long, value_name = "N", default_value = "8", value_parser = size)]
    size: usize,
    /// Find a forward graph for HEVC's own inverse, so that the streams stay standard
    #[arg(long, conflicts_with_all = ["keep", "orthogonal", "no_shifts"])]
    enc: bool,
    /// The longest chain of adders [default: 4, 7, 10 and 13 at 4 to 32 points, and 5 for the DST]
    #[arg(long, value_name = "N", requires = "enc")]
    max_depth: Option<usize>,
    /// Only orthogonal rows, so that the inverse is the transpose
    #[arg(long)]
    orthogonal: bool,
    /// Only additions and subtractions
    #[arg(long)]
    no_shifts: bool,
    /// The most bits that a word may gain in one pass, with nothing rounded [default: 14, or 40 from the recursion; with --enc, 20 up to 8 points and then 40]
    #[arg(long, value_name = "BITS", value_parser = clap::value_parser!(u32).range(1..))]
    max_growth: Option<u32>,
    /// Training sequences. The search then ranks its candidates in HM, with every luma block at --size [default: maximise the coding gain]
    #[arg(long, value_name = "CLIP", num_args = 1..)]
    clips: Vec<PathBuf>,
    /// Code the first N frames of each sequence [default: all]
    #[arg(long, value_name = "N", requires = "clips")]
    frames: Option<NonZeroUsize>,
    /// The configuration in which HM ranks the candidates, as for `sweep` but without -onlyN
    #[arg(long, default_value = "ai", requires = "clips")]
    config: Config,
    /// How long to search, in percent of the default
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    effort: u32,
    /// The seed of the search. The same seed and effort give the same graphs, on any number of cores
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// The number of CPU cores to use [default: all]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// The folder for the results
    #[arg(long, value_name = "DIR", default_value = "mrdct-search")]
    out: PathBuf,
    /// Replace a different search in the output folder
    #[arg(long)]
    overwrite: bool,
    #[command(flatten)]
    own_hm: own_hm::Arguments,
}

fn size(text: &str) -> Result<usize> {
    size_named(text).context("--size is 4, 8, 16 or 32, or with --enc also dst")
}

impl Arguments {
    fn max_growth(&self, usual: u32) -> Result<u32> {
        let (size, max_growth) = (points(self.size), self.max_growth.unwrap_or(usual));
        let limit = growth_limit(size);
        ensure!(max_growth <= limit, Usage(format!("--max-growth is at most {limit} at {size} points")));
        Ok(max_growth)
    }

    fn matched_space(&self, additions: usize) -> Result<Space> {
        let (size, keep) = (self.size, points(self.size));
        // An output depends on every input, so it is at least this deep.
        let least_depth = keep.ilog2() as usize;
        let max_depth = self.max_depth.unwrap_or(if size == DST { 5 } else { 3 * least_depth - 2 });
        ensure!(max_depth >= least_depth, Usage(format!("--max-depth is at least {least_depth} at {keep} points")));
        let least = least_additions(size);
        ensure!(
            additions >= least,
            Usage(format!("with --enc, {keep} points take at least {least} additions, for their butterflies"))
        );
        let max_growth = self.max_growth(growth_limit(keep).min(RECURSIVE_GROWTH))?;
        let family = Family::Matched { max_depth };
        Ok(Space { size, keep, additions, is_orthogonal: false, has_shifts: true, max_growth, family })
    }

    fn space(&self, additions: usize) -> Result<Space> {
        if self.enc {
            return self.matched_space(additions);
        }
        let (size, is_orthogonal, has_shifts) = (self.size, self.orthogonal, !self.no_shifts);
        let keep = self.keep.map_or(size, usize::from);
        ensure!(size != DST, Usage("--size dst needs --enc".into()));
        ensure!(keep <= size, Usage(format!("--keep is at most the size, {size}")));
        let is_plain = keep == size && has_shifts && !is_orthogonal;
        let options = "--keep, --orthogonal or --no-shifts";
        ensure!(
            is_plain || size < 32,
            Usage(format!("32 points start from the DCT's recursion, which has no {options}"))
        );
        let is_recursive = is_plain && (size == 32 || (size == 16 && additions >= LEAST_FOR_RECURSION));
        ensure!(
            is_recursive || additions <= MAX_FREE_ADDITIONS,
            Usage(format!("--adds is from 1 to {MAX_FREE_ADDITIONS} below 16 points, and with {options}"))
        );
        let max_growth = self.max_growth(if is_recursive { RECURSIVE_GROWTH } else { FREE_GROWTH })?;
        let family = if is_recursive { Family::Recursive } else { Family::Free };
        Ok(Space { size, keep, additions, is_orthogonal, has_shifts, max_growth, family })
    }

    fn training(&self, workers: usize, progress: &dyn Progress) -> Result<Sweep> {
        let size = self.size;
        // HM cannot be held to 4x4 blocks, so those are judged among the others.
        let only = ONLY_SIZES.contains(&size).then_some(size);
        ensure!(
            only.is_some() || self.enc,
            Usage("HM keeps its DST for 4x4 intra luma, so --clips needs --size 8, 16 or 32".into())
        );
        let how = only.map_or("without -onlyN".into(), |size| format!("under -only{size}"));
        ensure!(
            self.config.only.is_none() || self.config.only == only,
            Usage(format!("--size {} is judged {how}", size_name(size)))
        );
        let request = SweepRequest {
            clips: self.clips.clone(),
            reading: clip::ClipOptions { frames: self.frames.map(usize::from), ..clip::ClipOptions::default() },
            transforms: Vec::new(),
            qps: Qps(STANDARD.into()),
            configs: vec![Config { only, ..self.config.clone() }],
            hm_options: Vec::new(),
            metrics: Vec::new(),
            keep: Keep::default(),
        };
        Ok(Sweep {
            request,
            folder: Folder::new(&self.out.join("training"))?,
            overwrite: true,
            encode_again: false,
            own_hm: self.own_hm.open(progress)?,
            build: None,
            place: Place::Here(workers),
        })
    }
}

pub fn run(arguments: &Arguments, progress: &dyn Progress) -> Result<()> {
    let spaces =
        arguments.adds.0.iter().map(|&additions| arguments.space(additions)).collect::<Result<Vec<Space>>>()?;
    let workers = arguments.jobs.map_or_else(process::cores, usize::from);
    rayon::ThreadPoolBuilder::new().num_threads(workers).build_global()?;
    let search = Search {
        spaces,
        effort: Effort { percent: arguments.effort as usize, seed: arguments.seed },
        training: (!arguments.clips.is_empty()).then(|| arguments.training(workers, progress)).transpose()?,
        workers,
        overwrite: arguments.overwrite,
        out: arguments.out.clone(),
    };
    let outcome = search.run(progress)?;
    conclusion::conclude(&[outcome.part], &outcome.failures, &arguments.out, progress)
}
