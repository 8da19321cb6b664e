//! The image experiment's CSV files, plots and page.

use super::paper;
use crate::images::family::{Entry, Family};
use crate::images::{Experiment, Image, Measures, PAPER_QUALITY};
use crate::render::page::{self, Part};
use crate::render::plot::{Plot, Scale, Series};
use crate::render::table::{Builder, Table};
use crate::system::files::At;
use crate::system::output::Output;
use crate::transform::matrix::as_text;
use anyhow::Result;
use maud::{Markup, html};

const CROPS_SHOWN: usize = 3;

/// The paper's seven transforms, full and then pruned.
pub fn default_transforms() -> Vec<String> {
    ["", "-k4"].iter().flat_map(|suffix| paper::TRANSFORMS.map(|name| format!("{name}{suffix}"))).collect()
}

fn with_measures<T>(table: Builder<(T, Measures)>) -> Builder<(T, Measures)> {
    table
        .number("psnr", "PSNR, dB", 2, |row| row.1.psnr)
        .number("ssim", "SSIM", 3, |row| row.1.ssim)
        .number("nz_percent", "Zeros, %", 2, |row| row.1.zeros)
        .number("energy_percent", "Energy, %", 2, |row| row.1.energy)
        .count("exact_images", "Exact", |row| row.1.exact)
}

fn summary(experiment: &Experiment, means: &[(&Entry, Measures)]) -> Table {
    let papers = |entry: &Entry| paper::image_quality(&entry.name).filter(|_| experiment.quality == PAPER_QUALITY);
    with_measures(Table::of(means).text("transform", "Transform", |row| &row.0.name))
        .count("images", "Images", |_| experiment.images.len())
        .count("quality", "Quality", |_| experiment.quality as usize)
        .number("paper_psnr", "The paper's PSNR", 2, |row| Some(papers(row.0)?[0]))
        .number("paper_ssim", "The paper's SSIM", 2, |row| Some(papers(row.0)?[1]))
        .number("paper_nz_percent", "The paper's zeros", 2, |row| Some(papers(row.0)?[2]))
        .finish()
}

fn per_image(experiment: &Experiment) -> Table {
    let pairs =
        experiment.images.iter().flat_map(|image| experiment.selection.entries.iter().map(move |entry| (image, entry)));
    let rows: Vec<((&Image, &Entry), Measures)> =
        pairs.map(|(image, entry)| ((image, entry), image.measures[entry.family][entry.keep - 1])).collect();
    with_measures(
        Table::of(&rows)
            .text("image", "Image", |row| &row.0.0.name)
            .text("transform", "Transform", |row| &row.0.1.name),
    )
    .finish()
}

fn against_k(experiment: &Experiment, output: &Output) -> Result<Markup> {
    let families = &experiment.selection.families;
    let means =
        |index: usize| (1..=families[index].forward.height()).map(move |keep| (keep, experiment.mean(index, keep)));
    let rows: Vec<((&Family, usize), Measures)> = families
        .iter()
        .enumerate()
        .flat_map(|(index, family)| means(index).map(move |(keep, mean)| ((family, keep), mean)))
        .collect();
    let table = with_measures(Table::of(&rows).text("transform", "Transform", |row| &row.0.0.spec.name).count(
        "k",
        "K",
        |row| row.0.1,
    ));
    output.write(
        "against_k.csv",
        table.finish().select("transform k psnr nz_percent energy_percent exact_images").csv()?,
    )?;
    let draw = |name: &str, y: &'static str, caption: &str, value: fn(Measures) -> Option<f64>| {
        let series = |(index, family): (usize, &Family)| {
            Series::new(
                &family.spec.name,
                index,
                means(index).filter_map(|(keep, mean)| Some((keep as f64, value(mean)?))),
            )
        };
        let title = format!("Mean of {}, JPEG quality {}", images_in_words(experiment), experiment.quality);
        page::plot(
            output,
            name,
            &Plot {
                title,
                x: ("K, the rows kept", Scale::Whole),
                y,
                series: families.iter().enumerate().map(series).collect(),
            },
            caption,
        )
    };
    Ok(html! { div.figures {
        (draw("psnr_against_k", "PSNR, dB", "Quality against K, after quantisation.", |mean| mean.psnr)?)
        (draw("energy_against_k", "Retained energy, %", "The energy that K x K coefficients hold, mean included.", |mean| mean.energy)?)
    } })
}

fn images_in_words(experiment: &Experiment) -> String {
    format!("{} image{}", experiment.images.len(), if experiment.images.len() == 1 { "" } else { "s" })
}

pub fn part(experiment: &Experiment, output: &Output) -> Result<Part> {
    let means: Vec<(&Entry, Measures)> =
        experiment.selection.entries.iter().map(|entry| (entry, experiment.mean(entry.family, entry.keep))).collect();
    let summary = summary(experiment, &means);
    output.write("summary.csv", summary.csv()?)?;
    output.write("images.csv", per_image(experiment).csv()?)?;

    let has_exact = means.iter().any(|(_, mean)| mean.exact > 0);
    let columns =
        format!("transform psnr ssim nz_percent energy_percent {}", if has_exact { "exact_images" } else { "" });
    let note = "Means over the images' luma. Zeros are counted among all 64 coefficients. The paper's figures, where shown, are for fifty SIPI images.";
    let crop = |image: &Image| {
        let path = output.root().join(&image.crop);
        std::fs::read(&path)
            .at(&path)
            .map(|png| page::png(&png, &format!("The middle of {}, enlarged twice.", image.name)))
    };
    let mut body = html! {
        (page::table(output, "images", "Quality", note, &summary.select(&format!("{columns} paper_psnr paper_ssim paper_nz_percent")))?)
        (against_k(experiment, output)?)
        h3 { "Side by side" }
        div.figures { @for image in experiment.images.iter().take(CROPS_SHOWN) { (crop(image)?) } }
    };
    for Family { spec, .. } in &experiment.selection.families {
        if let Some(matrix) = spec.file.as_ref().map(|file| as_text(file.rows())) {
            body.0 += &html! { details { summary { "The matrix of " (spec.name) } pre { (matrix) } } }.0;
            output.write(&format!("matrices/{}.txt", crate::system::files::slug(&spec.name.to_string())), matrix)?;
        }
    }

    let psnrs = means.iter().map(|(entry, mean)| {
        format!("{} {}", entry.name, mean.psnr.map_or("exact".into(), |psnr| format!("{psnr:.2} dB")))
    });
    let finding = format!(
        "On {} at JPEG quality {}, the mean PSNR is: {}.",
        images_in_words(experiment),
        experiment.quality,
        psnrs.collect::<Vec<String>>().join(", ")
    );
    let mut warnings: Vec<String> = experiment.damaged.iter().map(|cause| format!("Left out: {cause}")).collect();
    warnings.extend(has_exact.then(|| {
        "Some images came back exactly. They are left out of that transform's mean PSNR, and counted beside it.".into()
    }));
    Ok(Part {
        title: "On images".into(),
        findings: vec![finding],
        warnings,
        body,
        summary: summary.select(&columns).terminal(),
    })
}
