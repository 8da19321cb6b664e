//! The image experiment's CSV files, plots and page.

use super::image_rates::{Comparison, Curves};
use super::paper;
use crate::collections::mean;
use crate::images::family::{Entry, Family};
use crate::images::{Experiment, Image, Measures, PAPER_QUALITY};
use crate::metrics::bd::MIN_POINTS;
use crate::render::page::{self, Finding, Part};
use crate::render::plot::{Plot, Scale, Series};
use crate::render::table::{Builder, Table};
use crate::render::{counted, fixed};
use crate::system::files::At;
use crate::system::naming;
use crate::system::output::Output;
use anyhow::Result;
use maud::{Markup, html};

const CROPS_SHOWN: usize = 3;

/// The paper's seven transforms, full and then pruned.
pub fn default_transforms() -> Vec<String> {
    ["", "-k4"].iter().flat_map(|suffix| paper::TRANSFORMS.map(|name| format!("{name}{suffix}"))).collect()
}

/// One transform on one image, or averaged over all.
struct ImageFigures<'a> {
    image: &'a str,
    entry: &'a Entry,
    measures: Measures,
    bpp: Option<f64>,
    comparison: Comparison,
}

fn with_measures<T>(table: Builder<T>, measures: fn(&T) -> Measures) -> Builder<T> {
    table
        .number("psnr", "PSNR, dB", 2, |row| measures(row).psnr)
        .number("ssim", "SSIM", 3, |row| measures(row).ssim)
        .number("nz_percent", "Zeros, %", 2, |row| measures(row).zeros)
        .number("energy_percent", "Energy, %", 2, |row| measures(row).energy)
        .count("exact_images", "Exact", |row| measures(row).exact)
}

fn with_rates<'a, 'r>(table: Builder<'a, ImageFigures<'r>>) -> Table {
    table
        .number("bpp", "Bits/pixel", 4, |row| row.bpp)
        .number("bd_rate", "BD-rate, %", 2, |row| row.comparison.rate)
        .number("bd_psnr", "BD-PSNR, dB", 2, |row| row.comparison.psnr)
        .text("notes", "Notes", |row| &row.comparison.note)
        .finish()
}

fn means<'a>(experiment: &'a Experiment, curves: &Curves) -> Vec<ImageFigures<'a>> {
    let row = |(index, entry): (usize, &'a Entry)| ImageFigures {
        image: "",
        entry,
        measures: experiment.mean(entry.family, entry.keep),
        bpp: mean(experiment.images.iter().map(|image| image.bpp[index])),
        comparison: curves.compare(index, entry),
    };
    experiment.selection.entries.iter().enumerate().map(row).collect()
}

fn summary(experiment: &Experiment, means: &[ImageFigures]) -> Table {
    let quality = experiment.qualities.table;
    let papers = |row: &ImageFigures| paper::image_quality(&row.entry.name).filter(|_| quality == PAPER_QUALITY);
    let table =
        with_measures(Table::of(means).text("transform", "Transform", |row| &row.entry.title), |row| row.measures)
            .count("images", "Images", |_| experiment.images.len())
            .count("quality", "Quality", |_| quality as usize)
            .number("paper_psnr", "The paper's PSNR", 2, |row| Some(papers(row)?[0]))
            .number("paper_ssim", "The paper's SSIM", 2, |row| Some(papers(row)?[1]))
            .number("paper_nz_percent", "The paper's zeros", 2, |row| Some(papers(row)?[2]));
    with_rates(table)
}

fn per_image(experiment: &Experiment) -> Table {
    let mut rows = Vec::new();
    for image in &experiment.images {
        let curves = Curves::of(experiment, std::slice::from_ref(image));
        rows.extend(experiment.selection.entries.iter().enumerate().map(|(index, entry)| ImageFigures {
            image: &image.name,
            entry,
            measures: image.measures[entry.family][entry.keep - 1],
            bpp: Some(image.bpp[index]),
            comparison: curves.compare(index, entry),
        }));
    }
    let table =
        Table::of(&rows).text("image", "Image", |row| row.image).text("transform", "Transform", |row| &row.entry.title);
    with_rates(with_measures(table, |row| row.measures))
}

fn against_k(experiment: &Experiment, output: &Output) -> Result<Markup> {
    let families = &experiment.selection.families;
    let means = |index: usize| families[index].keeps().map(move |keep| (keep, experiment.mean(index, keep)));
    let mut rows: Vec<(&Family, usize, Measures)> = Vec::new();
    for (index, family) in families.iter().enumerate() {
        rows.extend(means(index).map(|(keep, mean)| (family, keep, mean)));
    }
    let table = Table::of(&rows).text("transform", "Transform", |(family, ..)| family.spec.title()).count(
        "k",
        "K",
        |(_, keep, _)| *keep,
    );
    let table = with_measures(table, |(.., measures)| *measures);
    output.write(
        "against_k.csv",
        table.finish().select(&["transform", "k", "psnr", "nz_percent", "energy_percent", "exact_images"]).csv()?,
    )?;
    let draw = |name: &str, y: &'static str, caption: &str, value: fn(Measures) -> Option<f64>| {
        let series = |(index, family): (usize, &Family)| {
            Series::new(
                family.spec.title(),
                index,
                means(index).filter_map(|(keep, mean)| Some((keep as f64, value(mean)?))),
            )
        };
        let title = format!("Mean of {}, JPEG quality {}", images_in_words(experiment), experiment.qualities.table);
        let series = families.iter().enumerate().map(series).collect();
        page::plot(output, name, Plot::new(title, ("K, the rows kept", Scale::Whole), y, series).svg()?, caption)
    };
    Ok(html! { div.figures {
        (draw("psnr_against_k", "PSNR, dB", "Quality against K, after quantisation.", |mean| mean.psnr)?)
        (draw("energy_against_k", "Retained energy, %", "The energy that K x K coefficients hold, mean included.", |mean| mean.energy)?)
    } })
}

fn images_in_words(experiment: &Experiment) -> String {
    counted(experiment.images.len(), "image")
}

fn findings(experiment: &Experiment, means: &[ImageFigures]) -> Vec<Finding> {
    let list = |cell: &dyn Fn(&ImageFigures) -> Option<String>| {
        means
            .iter()
            .filter_map(|row| Some(format!("{} {}", row.entry.title, cell(row)?)))
            .collect::<Vec<String>>()
            .join(", ")
    };
    let psnrs = list(&|row| Some(row.measures.psnr.map_or("exact".into(), |psnr| format!("{psnr:.2} dB"))));
    let rate = |row: &ImageFigures| Some(format!("{}%", fixed(row.comparison.rate?, 1)));
    let full = list(&|row| rate(row).filter(|_| row.entry.keep == 8 && row.entry.name != "dct"));
    let pruned = list(&|row| rate(row).filter(|_| row.entry.keep < 8));
    let mut findings = vec![format!(
        "On {} at JPEG quality {}, the mean PSNR is: {psnrs}.",
        images_in_words(experiment),
        experiment.qualities.table
    )];
    if !full.is_empty() {
        findings.push(format!("PSNR at one quality rewards a transform that spends more bits. For the same PSNR as dct, the extra bits are: {full}."));
    }
    if !pruned.is_empty() {
        findings.push(format!(
            "Pruned transforms meet a ceiling, so their extra bits are for the {MIN_POINTS} lowest qualities only, and do not \
             compare with those of full ones: {pruned}."
        ));
    }
    findings.into_iter().map(Finding::from).collect()
}

pub fn part(experiment: &Experiment, output: &Output) -> Result<Part> {
    let curves = Curves::of(experiment, &experiment.images);
    let means = means(experiment, &curves);
    let summary = summary(experiment, &means);
    output.write("summary.csv", summary.csv()?)?;
    output.write("images.csv", per_image(experiment).csv()?)?;

    let has_exact = means.iter().any(|row| row.measures.exact > 0);
    let exact: &[&str] = if has_exact { &["exact_images"] } else { &[] };
    let columns = &[&["transform", "psnr", "ssim", "nz_percent", "energy_percent"], exact].concat()[..];
    let note = "Means over the images' luma. Zeros are counted among all 64 coefficients. The paper's figures, where shown, are for fifty SIPI images.";
    let qualities: Vec<String> = experiment.qualities.curve.iter().map(u32::to_string).collect();
    let rate_note = format!(
        "The bits of baseline JPEG's entropy coding at quality {}, and BD figures against dct between the mean curves over the qualities {}.",
        experiment.qualities.table,
        qualities.join(", ")
    );
    let crop = |image: &Image| {
        let path = output.root().join(&image.crop);
        std::fs::read(&path)
            .at(&path)
            .map(|png| page::png(&png, &format!("The middle of {}, enlarged twice.", image.name)))
    };
    let mut body = html! {
        (page::table(output, "images", "Quality", note, &summary.select(&[columns, &["paper_psnr", "paper_ssim", "paper_nz_percent"]].concat()))?)
        (page::table(output, "rates", "Rate", &rate_note, &summary.select(&["transform", "bpp", "bd_rate", "bd_psnr", "notes"]))?)
        (curves.plots(&format!("Mean of {}", counted(experiment.images.len() - curves.left_out(), "image")), output)?)
        (against_k(experiment, output)?)
        h3 { "Side by side" }
        div.figures { @for image in experiment.images.iter().take(CROPS_SHOWN) { (crop(image)?) } }
    };
    for Family { spec, .. } in &experiment.selection.families {
        if let Some(matrix) = spec.file_text() {
            body.0 += &html! { details { summary { "The definition of " (spec.title()) } pre { (matrix) } } }.0;
            output.write(&format!("matrices/{}.txt", naming::safe_name(&spec.name.to_string())), matrix)?;
        }
    }

    let mut warnings: Vec<String> = experiment.damaged.iter().map(|cause| format!("Left out: {cause}")).collect();
    warnings.extend(has_exact.then(|| {
        "Some images came back exactly. They are left out of that transform's mean PSNR, and counted beside it.".into()
    }));
    if curves.left_out() > 0 {
        warnings.push(format!(
            "The curves leave out {} that came back exactly at some quality.",
            counted(curves.left_out(), "image")
        ));
    }
    for row in means.iter().filter(|row| row.comparison.rate.is_none()) {
        warnings.push(format!("{} has no BD-rate on images: {}.", row.entry.title, row.comparison.note));
    }
    Ok(Part {
        title: "On images".into(),
        findings: findings(experiment, &means),
        warnings,
        body,
        summary: summary.select(&[columns, &["bpp", "bd_rate", "bd_psnr"]].concat()).terminal(),
        ..Part::default()
    })
}
