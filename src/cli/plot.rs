//! `mrdct plot`.

use crate::render::plot::{FileFormat, Width};
use crate::render::printable;
use crate::report::sweep::plot::{self, InsetChoice, PlotRequest, XAxis};
use crate::sweep::merge::Source;
use crate::sweep::merge::selection::Selection;
use crate::sweep::qp::Qps;
use crate::system::{Progress, Usage, files};
use anyhow::{Result, bail};
use clap::ValueEnum;
use std::path::PathBuf;

#[derive(Clone, Copy, ValueEnum)]
enum Across {
    Rate,
    Qp,
}

#[derive(Clone, Copy, ValueEnum)]
enum Rate {
    /// Kilobits per second
    Kbps,
    /// Bits per frame
    Bits,
    /// Bits per pixel
    Bpp,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// The sweep's folder
    dir: PathBuf,
    /// The figure: .svg, .pdf, .png, or .tex for pgfplots
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// The sequence, if the folder has several
    #[arg(long, value_name = "NAME")]
    sequence: Option<String>,
    /// The configuration, if the folder has several
    #[arg(long, value_name = "NAME")]
    config: Option<String>,
    /// Draw only these curves, in this order; name the anchor too if you want it [default: all]
    #[arg(long, value_name = "A,B")]
    transforms: Vec<String>,
    /// Show a transform under this text. Give it once for each transform
    #[arg(long, value_name = "NAME=TEXT")]
    label: Vec<String>,
    /// The QPs to draw, such as 22..37 [default: all, without the near-lossless end]
    #[arg(long, allow_hyphen_values = true)]
    qp: Option<Qps>,
    /// The QPs that the inset magnifies, such as 27..32 or 32; or none [default: near QP 32, if curves coincide]
    #[arg(long, value_name = "QP|none", value_parser = inset, allow_hyphen_values = true)]
    zoom: Option<InsetChoice>,
    /// What the x axis shows
    #[arg(long, default_value = "rate", ignore_case = true)]
    x: Across,
    /// The unit of the rate [default: kbps]
    #[arg(long, ignore_case = true)]
    rate: Option<Rate>,
    /// What the y axis shows: a column of points.csv such as psnr_u, ssim_y, ms_ssim_y or your own; or ssim_db or ms_ssim_db
    #[arg(long, default_value = "psnr_y")]
    metric: String,
    /// The width of the whole figure, with in, cm, mm or pt
    #[arg(long, default_value = "3.5in")]
    width: Width,
    /// A title above the plot [default: none]
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    title: Option<String>,
}

fn inset(text: &str) -> Result<InsetChoice> {
    Ok(if text.eq_ignore_ascii_case("none") { InsetChoice::Never } else { InsetChoice::At(text.parse()?) })
}

pub fn run(arguments: Arguments, progress: &dyn Progress) -> Result<()> {
    let Arguments { dir, out, sequence, config, transforms, label, qp, zoom, x, rate, metric, width, title } =
        arguments;
    let format = FileFormat::of(&out)
        .ok_or_else(|| Usage(format!("{}: a figure's name ends in .svg, .pdf, .png or .tex", out.display())))?;
    let x = match (x, rate) {
        (Across::Qp, Some(_)) => bail!(Usage("--rate has no meaning with --x qp".into())),
        (Across::Qp, None) => XAxis::Qp,
        (Across::Rate, None | Some(Rate::Kbps)) => XAxis::Kbps,
        (Across::Rate, Some(Rate::Bits)) => XAxis::BitsPerFrame,
        (Across::Rate, Some(Rate::Bpp)) => XAxis::BitsPerPixel,
    };
    let (sequences, configs) = (Vec::from_iter(sequence), Vec::from_iter(config));
    let selection = Selection { sequences, configs, transforms, qps: qp, anchor: None, labels: label };
    let inset = zoom.unwrap_or(InsetChoice::WhereCurvesCoincide);
    let request = PlotRequest { selection, x, metric, inset, width, title: title.unwrap_or_default() };
    let (plot, notes) = plot::draw(Source::open(&dir)?, request)?;
    files::write(&out, plot.file(format)?)?;
    notes.iter().for_each(|note| progress.note(&format!("note: {}", printable(note))));
    plot.flaws(format).iter().for_each(|flaw| progress.note(&format!("warning: {}", printable(flaw))));
    Ok(())
}
