//! The image experiment's rate-distortion curves, and BD figures against the exact DCT.

use crate::collections::mean;
use crate::images::family::Entry;
use crate::images::{Experiment, Image};
use crate::metrics::bd::{self, Series};
use crate::metrics::interpolation::Method;
use crate::render::page;
use crate::render::plot::{self, Plot, Scale};
use crate::render::table::Table;
use crate::system::output::Output;
use anyhow::Result;
use maud::{Markup, html};

pub struct Comparison {
    pub rate: Option<f64>,
    pub psnr: Option<f64>,
    /// Why the BD-rate is missing or doubtful, or rests on fewer qualities.
    pub note: String,
}

/// The mean curve of some images. An image that ever comes back exactly has no PSNR there, and is in no curve.
pub struct Curves<'a> {
    experiment: &'a Experiment,
    images: Vec<&'a Image>,
}

impl<'a> Curves<'a> {
    pub fn of(experiment: &'a Experiment, images: &'a [Image]) -> Curves<'a> {
        let is_lossy = |image: &&Image| image.rates.iter().flatten().all(|point| point.psnr.is_some());
        Curves { experiment, images: images.iter().filter(is_lossy).collect() }
    }

    pub fn left_out(&self) -> usize {
        self.experiment.images.len() - self.images.len()
    }

    fn series(&self, index: usize, name: &str) -> Series {
        let point = |(place, quality): (usize, &u32)| {
            let points = || self.images.iter().map(|image| image.rates[index][place]);
            Some((
                (mean(points().map(|point| point.bpp))?, mean(points().filter_map(|point| point.psnr))?),
                format!("quality {quality}"),
            ))
        };
        let (points, labels) = self.experiment.qualities.curve.iter().enumerate().filter_map(point).unzip();
        Series { name: name.into(), points, labels, has_ceiling: false }
    }

    fn anchor(&self) -> Series {
        let entries = &self.experiment.selection.entries;
        self.series(entries.len(), entries.iter().find(|entry| entry.name == "dct").map_or("dct", |entry| &entry.title))
    }

    /// A pruned transform meets a ceiling, so its BD-rate is taken on the lowest qualities, the same for all of them.
    pub fn compare(&self, index: usize, entry: &Entry) -> Comparison {
        let anchor = self.anchor();
        let test = Series { has_ceiling: entry.keep < 8, ..self.series(index, &entry.title) };
        let mut rated = Series { has_ceiling: false, ..test.clone() };
        let mut notes: Vec<String> = Vec::new();
        if test.has_ceiling && rated.points.len() > bd::MIN_POINTS {
            rated.points.truncate(bd::MIN_POINTS);
            notes.push(format!("the BD-rate is only up to {}", rated.labels[bd::MIN_POINTS - 1]));
        }
        let rate = bd::rate(&anchor, &rated, Method::Pchip);
        notes.extend(rate.as_ref().map_or_else(|reason| Some(reason.to_string()), |rate| rate.warning.clone()));
        let psnr = bd::quality(&anchor, &test, Method::Pchip);
        Comparison {
            rate: rate.ok().map(|rate| rate.value),
            psnr: psnr.ok().map(|psnr| psnr.value),
            note: notes.join("; "),
        }
    }

    /// Writes `rd.csv`, and draws the full and the pruned transforms in a plot each.
    pub fn plots(&self, title: &str, output: &Output) -> Result<Markup> {
        let entries = &self.experiment.selection.entries;
        let mut curves = vec![(self.anchor(), 8)];
        curves.extend(
            entries
                .iter()
                .enumerate()
                .filter(|(_, entry)| entry.name != "dct")
                .map(|(index, entry)| (self.series(index, &entry.title), entry.keep)),
        );
        let mut rows: Vec<(&str, u32, bd::RdPoint)> = Vec::new();
        for (series, _) in &curves {
            rows.extend(
                self.experiment
                    .qualities
                    .curve
                    .iter()
                    .zip(&series.points)
                    .map(|(&quality, &point)| (series.name.as_str(), quality, point)),
            );
        }
        let table = Table::of(&rows)
            .text("transform", "Transform", |(name, ..)| *name)
            .count("quality", "Quality", |(_, quality, _)| *quality as usize)
            .number("bpp", "Bits/pixel", 4, |(.., (bpp, _))| *bpp)
            .number("psnr", "PSNR, dB", 2, |(.., (_, psnr))| *psnr);
        output.write("rd.csv", table.finish().csv()?)?;

        let is_split = curves.len() > 8;
        let draw = |name: &str, shows: &dyn Fn(usize) -> bool| {
            let shown = [&curves[0]].into_iter().chain(curves[1..].iter().filter(|(_, keep)| shows(*keep)));
            let series: Vec<plot::Series> = shown
                .enumerate()
                .map(|(style, (series, _))| plot::Series::new(&series.name, style, series.points.clone()))
                .collect();
            let is_empty = series.len() == 1 && curves.len() > 1;
            let plot = Plot::new(title.into(), ("Bits per pixel", Scale::Linear), "PSNR, dB", series);
            page::plot(
                output,
                name,
                if is_empty { None } else { plot.svg()? },
                "PSNR against the bits of baseline JPEG's entropy coding.",
            )
        };
        Ok(
            html! { div.figures { (draw("rd", &|keep| keep == 8 || !is_split)?) (draw("rd_pruned", &|keep| keep < 8 && is_split)?) } },
        )
    }
}
