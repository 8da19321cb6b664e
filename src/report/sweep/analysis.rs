//! All that is computed from a sweep's points, and the tables that hold it.

use super::comparison::{self, Comparison};
use super::curves::{self, Curve};
use super::metric::Metric;
use super::ranking::Ranking;
use super::tables;
use crate::render::table::Table;
use crate::report::costs::Cost;
use crate::sweep::folder::Folder;
use crate::sweep::job::Job;
use crate::sweep::plan::Plan;
use crate::sweep::point::Results;
use crate::sweep::qp::Qps;
use anyhow::Result;

/// Each transform against the anchor, on one set of QPs.
pub struct Comparisons<'a> {
    /// The QPs that any of the figures rests on.
    pub qps: Qps,
    /// Of each sequence.
    pub rows: Vec<Comparison<'a>>,
    pub means: Vec<Comparison<'a>>,
}

impl<'a> Comparisons<'a> {
    fn new(setups: &[Vec<Curve<'a>>], metrics: &[Metric], qps: &Qps) -> Comparisons<'a> {
        let rows = comparison::per_sequence(setups, metrics, qps);
        Comparisons { qps: comparison::counted_qps(&rows, qps), means: comparison::averaged(&rows), rows }
    }
}

pub struct Analysis<'a> {
    pub plan: &'a Plan,
    pub setups: Vec<Vec<Curve<'a>>>,
    pub metrics: Vec<Metric<'a>>,
    pub headline: Comparisons<'a>,
    /// On all the sweep's QPs.
    pub whole: Comparisons<'a>,
    /// The means of the headline figures by class.
    pub by_class: Vec<Comparison<'a>>,
}

impl<'a> Analysis<'a> {
    pub fn new(plan: &'a Plan, results: &'a Results) -> Result<Analysis<'a>> {
        let (setups, metrics) = (curves::of(plan, results)?, Metric::all(plan));
        let on = |qps: &Qps| Comparisons::new(&setups, &metrics, qps);
        let (headline, whole) = rayon::join(|| on(&curves::headline_qps(plan)), || on(&plan.qps));
        let by_class = comparison::by_class(&headline.rows);
        Ok(Analysis { plan, setups, metrics, headline, whole, by_class })
    }

    pub fn ranking(&self) -> Ranking<'_> {
        Ranking::new(&self.headline.rows, &self.headline.means)
    }

    pub fn costs(&self) -> Vec<Cost> {
        let cost = |mean: &Comparison| Cost {
            config: mean.config.into(),
            plain_config: mean.plain_config.clone(),
            name: mean.transform.name.clone(),
            title: mean.transform.title().into(),
            is_control: mean.transform.is_null(),
            sizes: mean.transform.sizes.clone(),
            counts: mean.shape.counts,
            bd_rate: mean.comparable_rate(),
            interval: mean.interval,
            bd_psnr: mean.luma().quality,
            ceiling: mean.ceiling,
        };
        self.headline.means.iter().map(cost).collect()
    }

    pub fn points(&self) -> Table {
        tables::points(&self.setups, &self.metrics)
    }

    /// The columns of [`Analysis::points`] that a reader gets.
    pub fn points_for_readers(&self) -> Table {
        let usual = ["sequence", "config", "transform", "qp", "kbps", "psnr_y", "psnr_u", "psnr_v", "ssim_y"];
        let further: Vec<String> =
            self.metrics.iter().filter(|metric| metric.further().is_some()).map(|metric| metric.column()).collect();
        let columns = usual.into_iter().chain(further.iter().map(String::as_str)).chain(["standard_hevc"]);
        self.points().select(&columns.collect::<Vec<&str>>())
    }

    pub fn equal_qp(&self) -> Table {
        tables::equal_qp(&self.setups, &curves::headline_qps(self.plan), &self.plan.qps)
    }

    /// One row for each coded picture, from the logs. The warning says if points are missing from it.
    pub fn frames(&self, folder: &Folder) -> (Table, Option<String>) {
        let mut missing = 0;
        let table = tables::frames(&self.setups, |curve, qp| {
            let job = Job { plan: self.plan, setup: curve.setup, transform: curve.transform, qp };
            let pictures = folder.coded_pictures(&job, curve.points[&qp]);
            missing += usize::from(pictures.is_none());
            pictures.unwrap_or_default()
        });
        let warning = format!("frames.csv lacks {missing} of the points, whose logs in logs/ are gone or changed.");
        (table, (missing > 0).then_some(warning))
    }

    /// Those of its CSV files that come from the points alone, by their names. The costs have their own.
    pub fn tables(&self) -> Vec<(&'static str, Table)> {
        let with_class: Vec<Comparison> = self.by_class.iter().filter(|row| row.class.is_some()).cloned().collect();
        let bd = |rows: &[Comparison]| tables::bd(rows, &self.metrics);
        vec![
            ("points", self.points()),
            ("bd", bd(&self.headline.rows)),
            ("bd_mean", bd(&self.headline.means)),
            ("bd_range", bd(&self.whole.rows)),
            ("bd_range_mean", bd(&self.whole.means)),
            ("bd_class", bd(&with_class)),
            ("ranking", self.ranking().table()),
            ("equal_qp", self.equal_qp()),
        ]
    }
}
