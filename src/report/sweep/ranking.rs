//! Is one transform better than another? Clips differ far more than transforms do, so the answer comes from the
//! differences clip by clip, and not from the intervals of the two means.

use super::comparison::Comparison;
use crate::collections::{mean, unique};
use crate::metrics::statistics::{self, Interval, MIN_VALUES};
use crate::render::fixed;
use crate::render::page;
use crate::render::plot::intervals::{Estimate, IntervalPlot};
use crate::render::table::Table;
use crate::system::naming;
use crate::system::output::Output;
use anyhow::Result;
use maud::{Markup, html};

pub struct Pair<'a> {
    config: &'a str,
    transform: &'a str,
    rival: &'a str,
    /// The luma BD-rate minus the rival's, on each clip where both have one.
    differences: Vec<f64>,
    interval: Option<Interval>,
}

impl Pair<'_> {
    fn difference(&self) -> Option<f64> {
        mean(self.differences.iter().copied())
    }

    fn wins(&self) -> usize {
        self.differences.iter().filter(|&&difference| difference < 0.0).count()
    }

    /// In words, if the interval shows that it is better.
    fn advantage(&self) -> Option<String> {
        let interval = self.interval.filter(|interval| interval.high < 0.0)?;
        let decimals = if interval.high > -1.0 { 2 } else { 1 };
        let [points, least, most] =
            [self.difference()?, interval.high, interval.low].map(|value| fixed(-value, decimals));
        Some(format!(
            "Its BD-rate is {points} percentage points below that of {} ({least} to {most}), and is lower on {} of {} sequences.",
            self.rival,
            self.wins(),
            self.differences.len()
        ))
    }
}

pub struct Ranking<'a> {
    rows: &'a [Comparison<'a>],
    means: &'a [Comparison<'a>],
    pairs: Vec<Pair<'a>>,
}

impl<'a> Ranking<'a> {
    /// `rows` are those of each sequence, and `means` their means.
    pub fn new(rows: &'a [Comparison<'a>], means: &'a [Comparison<'a>]) -> Ranking<'a> {
        let mut ranking = Ranking { rows, means, pairs: Vec::new() };
        let rates: Vec<Vec<Option<f64>>> = means.iter().map(|row| ranking.rates(row)).collect();
        for (ours, our_rates) in means.iter().zip(&rates) {
            let is_rival = |(theirs, _): &(&Comparison, &Vec<Option<f64>>)| {
                theirs.config == ours.config && theirs.transform != ours.transform
            };
            for (theirs, their_rates) in means.iter().zip(&rates).filter(is_rival) {
                let differences: Vec<f64> =
                    our_rates.iter().zip(their_rates).filter_map(|(a, b)| Some((*a)? - (*b)?)).collect();
                let interval = statistics::interval(&differences);
                ranking.pairs.push(Pair {
                    config: ours.config,
                    transform: ours.transform.title(),
                    rival: theirs.transform.title(),
                    differences,
                    interval,
                });
            }
        }
        ranking
    }

    /// The luma BD-rates behind a mean, in the order of the clips.
    fn rates(&self, mean: &Comparison) -> Vec<Option<f64>> {
        let rows = self.rows.iter().filter(|row| row.config == mean.config && row.transform == mean.transform);
        rows.filter(|row| !row.is_repeat).map(Comparison::comparable_rate).collect()
    }

    /// The transforms that have a mean with an interval, best first.
    pub fn order(&self, config: &str) -> Vec<&'a Comparison<'a>> {
        let mut order: Vec<&Comparison> =
            self.means.iter().filter(|row| row.config == config && row.is_ranked()).collect();
        order.sort_by(|a, b| a.luma().rate.unwrap_or_default().total_cmp(&b.luma().rate.unwrap_or_default()));
        order
    }

    fn pair(&self, ours: &Comparison, theirs: &Comparison) -> Option<&Pair<'a>> {
        let wanted = (ours.config, ours.transform.title(), theirs.transform.title());
        self.pairs.iter().find(|pair| (pair.config, pair.transform, pair.rival) == wanted)
    }

    /// How a transform stands to those ranked `below` it: the first that it surely beats, and those before that one.
    pub fn verdict(&self, ours: &Comparison, below: &[&Comparison]) -> String {
        let pairs: Vec<&Pair> = below.iter().filter_map(|theirs| self.pair(ours, theirs)).collect();
        let ties = pairs.iter().take_while(|pair| pair.advantage().is_none()).count();
        let tie = match &pairs[..ties] {
            [] => None,
            [next] => Some(format!("Its difference from {} is not significant.", next.rival)),
            tied => Some(format!("Its differences from the next {} transforms are not significant.", tied.len())),
        };
        tie.into_iter().chain(pairs.get(ties).and_then(|pair| pair.advantage())).collect::<Vec<String>>().join(" ")
    }

    pub fn table(&self) -> Table {
        Table::of(&self.pairs)
            .text("config", "Config", |pair| pair.config)
            .text("transform", "Transform", |pair| pair.transform)
            .text("rival", "Rival", |pair| pair.rival)
            .count("clips", "Clips", |pair| pair.differences.len())
            .number("difference", "Difference", 2, Pair::difference)
            .number("low", "Low", 2, |pair| Some(pair.interval?.low))
            .number("high", "High", 2, |pair| Some(pair.interval?.high))
            .count("wins", "Wins", |pair| pair.wins())
            .finish()
    }

    pub fn plots(&self, output: &Output) -> Result<Markup> {
        let configs = unique(self.means.iter().filter(|row| row.is_ranked()).map(|row| row.config));
        Ok(html! {
            @if !configs.is_empty() {
                h3 { "Ranking" }
                p.note {
                    "Intervals are Student's, at 95%, over the sequences; they need " (MIN_VALUES) " sequences. Each holds for its own pair, so "
                    "among many pairs about one in 20 misleads. ranking.csv has every pair."
                }
            }
            @for config in configs { div.figures { (self.means_plot(config, output)?) (self.steps_plot(config, output)?) } }
        })
    }

    fn means_plot(&self, config: &str, output: &Output) -> Result<Markup> {
        let estimate = |row: &Comparison| {
            let values = self.rates(row).into_iter().flatten().collect();
            Some(Estimate {
                label: row.transform.title().to_owned(),
                mean: row.luma().rate?,
                interval: row.interval?,
                values,
            })
        };
        let rows = self.order(config).into_iter().filter_map(estimate).collect();
        let plot = IntervalPlot { title: format!("Mean loss, {config}"), x: "Luma BD-rate, %", rows };
        let caption = "Each mean with its interval; the small dots are the sequences. Two transforms can differ significantly although their intervals overlap.";
        page::plot(output, &format!("ranking_{}", naming::safe_name(config)), plot.svg()?, caption)
    }

    fn steps_plot(&self, config: &str, output: &Output) -> Result<Markup> {
        let estimate = |neighbours: &[&Comparison]| {
            let pair = self.pair(neighbours[1], neighbours[0])?;
            let label = format!("{} − {}", pair.transform, pair.rival);
            Some(Estimate {
                label,
                mean: pair.difference()?,
                interval: pair.interval?,
                values: pair.differences.clone(),
            })
        };
        let rows = self.order(config).windows(2).filter_map(estimate).collect();
        let plot = IntervalPlot {
            title: format!("Each step of the ranking, {config}"),
            x: "Difference in BD-rate, points",
            rows,
        };
        let caption = "Each transform minus the one ranked before it, sequence by sequence. Where the interval includes zero, the difference is not significant.";
        page::plot(output, &format!("differences_{}", naming::safe_name(config)), plot.svg()?, caption)
    }
}
