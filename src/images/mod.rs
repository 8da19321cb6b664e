//! The paper's JPEG-like experiment: transform, quantise, invert, and measure, for every K at once.

mod bits;
mod codec;
mod energy;
pub mod family;
mod rate;

use crate::collections::{mean, unique};
use crate::media::{Plane, picture};
use crate::metrics::quality;
use crate::render::sheet;
use crate::system::Progress;
use crate::system::files::{self, At};
use crate::system::naming;
use crate::system::output::Output;
use anyhow::{Result, anyhow, ensure};
use family::{Entry, Selection};
use rayon::prelude::*;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The quality at which JPEG's table is used as it stands, as in the paper.
pub const PAPER_QUALITY: u32 = 50;
/// The low ones give a pruned transform's curve a part that still rises.
pub const CURVE_QUALITIES: [u32; 7] = [5, 10, 15, 25, 50, 75, 90];
const CROP: usize = 96;

pub struct Qualities {
    /// For the table and the pictures.
    pub table: u32,
    /// For the rate-distortion curves, in rising order.
    pub curve: Vec<u32>,
}

impl Qualities {
    pub fn new(table: u32, curve: &[u32]) -> Qualities {
        let mut curve = unique(curve.iter().copied());
        curve.sort_unstable();
        Qualities { table, curve }
    }
}

impl Default for Qualities {
    fn default() -> Qualities {
        Qualities::new(PAPER_QUALITY, &CURVE_QUALITIES)
    }
}

#[derive(Debug, Clone, Copy)]
pub struct RatePoint {
    /// Bits for each pixel.
    pub bpp: f64,
    /// `None` if the image comes back exactly.
    pub psnr: Option<f64>,
}

/// Of one image, or the mean over several.
#[derive(Debug, Clone, Copy)]
pub struct Measures {
    /// An image that comes back exactly has none, and is counted in `exact`.
    pub psnr: Option<f64>,
    pub exact: usize,
    /// Only where the picture was asked for, and is as large as SSIM's window.
    pub ssim: Option<f64>,
    /// Percentages: of all 64 coefficients that are zero, and of the energy that the kept ones restore.
    pub zeros: Option<f64>,
    pub energy: Option<f64>,
}

pub struct Image {
    pub name: String,
    /// By family, then by K - 1.
    pub measures: Vec<Vec<Measures>>,
    /// By entry, and last for `dct`; then by the curve's quality.
    pub rates: Vec<Vec<RatePoint>>,
    /// By entry, at the table's quality.
    pub bpp: Vec<f64>,
    /// The side-by-side crop, relative to the output folder.
    pub crop: String,
}

pub struct Experiment {
    pub selection: Selection,
    pub qualities: Qualities,
    pub images: Vec<Image>,
    /// One message for each image that could not be read.
    pub damaged: Vec<String>,
}

impl Experiment {
    pub fn mean(&self, family: usize, keep: usize) -> Measures {
        let all = || self.images.iter().map(|image| image.measures[family][keep - 1]);
        let of = |value: fn(Measures) -> Option<f64>| mean(all().filter_map(value));
        Measures {
            psnr: of(|m| m.psnr),
            exact: all().map(|m| m.exact).sum(),
            ssim: of(|m| m.ssim),
            zeros: of(|m| m.zeros),
            energy: of(|m| m.energy),
        }
    }
}

/// The files that are named, and the images in the folders that are. Each file counts once.
pub fn find(inputs: &[PathBuf], progress: &dyn Progress) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for input in inputs {
        if !input.metadata().at(input)?.is_dir() {
            paths.push(input.clone());
            continue;
        }
        for path in files::list(input)? {
            let is_hidden = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
            match (path.is_dir(), picture::has_image_extension(&path) && !is_hidden) {
                (false, true) => paths.push(path),
                (false, false) => progress.note(&format!("{}: skipped, since it is not an image", path.display())),
                (true, _) => progress.note(&format!("{}: skipped; name a subfolder to include it", path.display())),
            }
        }
    }
    let mut seen = std::collections::HashSet::new();
    paths.retain(|path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())));
    ensure!(!paths.is_empty(), "no TIFF, PNG, PGM, PPM, BMP or JPEG image was found");
    Ok(paths)
}

/// Also writes the reconstructed pictures and the crops.
pub fn run(
    paths: &[PathBuf],
    selection: Selection,
    qualities: Qualities,
    output: &Output,
    progress: &dyn Progress,
) -> Result<Experiment> {
    let names =
        naming::distinct(paths.iter().map(|path| path.file_name().unwrap_or_default().to_string_lossy().into_owned()));
    let finished = AtomicUsize::new(0);
    let size = |path: &Path| path.metadata().map_or(0, |metadata| metadata.len());
    progress.begin("Coding images", paths.iter().map(|path| size(path)).sum());
    let one = |(path, name): (&PathBuf, String)| {
        let outcome = match picture::read_luma(path) {
            Ok(original) => Ok(code_image(name, &original, &selection, &qualities, output)?),
            Err(error) => Err(anyhow!("{}: {error}", path.display())),
        };
        progress.advance(size(path), &format!("{} of {}", finished.fetch_add(1, Relaxed) + 1, paths.len()));
        Ok(outcome)
    };
    let outcomes = paths.par_iter().zip(names).with_max_len(1).map(one).collect::<Result<Vec<Result<Image>>>>();
    progress.end();
    let mut images = Vec::new();
    let mut damaged = Vec::new();
    for outcome in outcomes? {
        match outcome {
            Ok(image) => images.push(image),
            Err(error) => damaged.push(error.to_string()),
        }
    }
    ensure!(!images.is_empty(), "no image could be read:\n  {}", damaged.join("\n  "));
    Ok(Experiment { selection, qualities, images, damaged })
}

fn code_image(
    name: String,
    original: &Plane,
    selection: &Selection,
    qualities: &Qualities,
    output: &Output,
) -> Result<Image> {
    let safe_name = naming::safe_name(&name);
    let moments = energy::Moments::of(original);
    let steps = &codec::steps(qualities.table);
    let code_family = |(index, family): (usize, &family::Family)| {
        let entry =
            |keep: usize| selection.entries.iter().position(|entry| (entry.family, entry.keep) == (index, keep));
        let mut measures = Vec::new();
        let mut crops = Vec::new();
        for (keep, coded) in
            (1..).zip(codec::code(original, family, steps, std::array::from_fn(|k| entry(k + 1).is_some())))
        {
            if let Some((entry, restored)) = entry(keep).zip(coded.picture.as_ref()) {
                let Entry { name, title, .. } = &selection.entries[entry];
                output.write(
                    &format!("pictures/{safe_name}/{}.png", naming::safe_name(name)),
                    picture::grey_png(restored)?,
                )?;
                crops.push((entry + 1, (title.clone(), picture::middle(restored, CROP, CROP))));
            }
            let psnr = quality::psnr_from(coded.squared_error, original.samples.len(), 8);
            let ssim = coded.picture.and_then(|restored| quality::ssim(original, &restored, 8));
            measures.push(Measures {
                psnr,
                exact: psnr.is_none().into(),
                ssim,
                zeros: Some(coded.zeros),
                energy: moments.retained(family, keep),
            });
        }
        Ok((measures, crops))
    };
    let (measures, crops): (Vec<Vec<Measures>>, Vec<Vec<Tile>>) =
        selection.families.par_iter().enumerate().map(code_family).collect::<Result<_>>()?;
    let mut tiles: Vec<Tile> = crops.concat();
    tiles.push((0, ("original".into(), picture::middle(original, CROP, CROP))));
    tiles.sort_by_key(|tile| tile.0);
    let tiles: Vec<(String, Plane)> = tiles.into_iter().map(|tile| tile.1).collect();
    let crop: String = format!("crops/{safe_name}.png");
    output.write(&crop, picture::grey_png(&sheet::compose(&tiles))?)?;
    let all = unique(qualities.curve.iter().copied().chain([qualities.table]));
    let mut rates = rates(original, selection, &all);
    let at_table = all.iter().position(|&quality| quality == qualities.table).unwrap_or(0);
    let bpp = rates.iter().map(|points| points[at_table].bpp).collect();
    rates.iter_mut().for_each(|points| points.truncate(qualities.curve.len()));
    Ok(Image { name, measures, rates, bpp, crop })
}

/// By entry, and last for `dct`; then by quality.
fn rates(original: &Plane, selection: &Selection, qualities: &[u32]) -> Vec<Vec<RatePoint>> {
    let tables: Vec<codec::RealBlock> = qualities.iter().map(|&quality| codec::steps(quality)).collect();
    let pixels = original.samples.len();
    let point = |coded: &rate::Coded| RatePoint {
        bpp: coded.bits as f64 / pixels as f64,
        psnr: quality::psnr_from(coded.squared_error, pixels, 8),
    };
    let code = |family: &family::Family, keeps: &[usize]| -> Vec<Vec<RatePoint>> {
        rate::code(original, family, keeps, &tables).iter().map(|curve| curve.iter().map(point).collect()).collect()
    };
    let of_family = |(index, family): (usize, &family::Family)| {
        let entries = selection.entries.iter().filter(|entry| entry.family == index);
        code(family, &entries.map(|entry| entry.keep).collect::<Vec<usize>>()).into_iter()
    };
    let mut families: Vec<std::vec::IntoIter<Vec<RatePoint>>> =
        selection.families.par_iter().enumerate().map(of_family).collect();
    let mut rates: Vec<Vec<RatePoint>> =
        selection.entries.iter().filter_map(|entry| families[entry.family].next()).collect();
    match selection.entries.iter().position(|entry| entry.name == "dct") {
        Some(anchor) => rates.push(rates[anchor].clone()),
        None => rates.extend(code(&family::Family::exact(), &[8])),
    }
    rates
}

/// A named crop, and its place on the sheet.
type Tile = (usize, (String, Plane));
