//! BD figures between two tables or folders of logs: for each clip that both have, and their mean.

use crate::hm::log_folder;
use crate::lists::{mean, unique};
use crate::metrics::bd::{self, Series};
use crate::metrics::curve_file::clips::{self, Choice};
use crate::metrics::curve_file::{self, Columns, CurveFile, Sheet};
use crate::metrics::interpolation::Method;
use crate::metrics::statistics::{self, Interval};
use crate::render::{counted, printable};
use crate::sweep::candidate::ANCHOR;
use crate::system::Progress;
use crate::system::files::{self, At};
use anyhow::{Result, ensure};
use std::path::Path;

const NAMES_SHOWN: usize = 3;

/// The anchor or the test.
#[derive(Clone, Copy)]
pub struct Side<'a> {
    pub path: &'a Path,
    pub columns: Columns<'a>,
    pub choice: Choice<'a>,
}

pub struct Request<'a> {
    pub anchor: Side<'a>,
    pub test: Side<'a>,
    pub method: Method,
    /// Whether the user has said that the two quality columns measure the same.
    pub trusts_measures: bool,
}

pub struct ClipFigures {
    pub name: String,
    pub rate: Option<f64>,
    pub quality: Option<f64>,
}

pub struct Comparison {
    pub clips: Vec<ClipFigures>,
    /// What the quality is, such as "PSNR", and its unit.
    pub measure: (String, &'static str),
    pub warnings: Vec<String>,
    /// Why figures are missing.
    pub failures: Vec<String>,
}

impl Comparison {
    /// With its 95% interval. There is no mean over only some of the clips.
    pub fn mean(&self, figure: fn(&ClipFigures) -> Option<f64>) -> (Option<f64>, Option<Interval>) {
        let values: Vec<f64> = self.clips.iter().map(figure).collect::<Option<Vec<f64>>>().unwrap_or_default();
        (mean(values.iter().copied()), statistics::interval(&values))
    }
}

fn read(side: Side, warnings: &mut Vec<String>, progress: &dyn Progress) -> Result<Sheet> {
    if !side.path.is_dir() {
        return curve_file::read(side.path, side.columns);
    }
    let logs = log_folder::read(side.path)?;
    warnings.extend(logs.warnings);
    if !logs.others.is_empty() {
        let names: Vec<String> = logs.others.iter().take(NAMES_SHOWN).map(|path| files::name(path)).collect();
        let more = if logs.others.len() > NAMES_SHOWN { ", ..." } else { "" };
        let count = counted(logs.others.len(), "file");
        let note =
            format!("{}: {count} that no encoder wrote left out: {}{more}", side.path.display(), names.join(", "));
        progress.note(&printable(&note));
    }
    Ok(logs.sheet)
}

fn curves(
    side: Side,
    sheet: &Sheet,
    warnings: &mut Vec<String>,
    progress: &dyn Progress,
) -> Result<Vec<(String, CurveFile)>> {
    let clips = clips::split(sheet, side.choice, warnings)?;
    let curve = |clip: clips::Clip| CurveFile::of(&clip.sheet, side.columns).map(|curve| (clip.name, curve));
    let curves = clips.into_iter().map(curve).collect::<Result<Vec<(String, CurveFile)>>>()?;
    let points = counted(curves.iter().map(|(_, curve)| curve.points.len()).sum(), "point");
    let clips = if curves.len() > 1 { format!(" of {} clips", curves.len()) } else { String::new() };
    let transform = side.choice.transform.map_or(String::new(), |transform| format!(" for {transform}"));
    let CurveFile { rate_column, quality_column, .. } = &curves[0].1;
    progress.note(&printable(&format!(
        "{}: {points}{clips}{transform}, the rate from {rate_column} and the quality from {quality_column}",
        side.path.display()
    )));
    Ok(curves)
}

pub fn run(request: &Request, progress: &dyn Progress) -> Result<Comparison> {
    let mut warnings = Vec::new();
    let (mut anchor, mut test) = (request.anchor, request.test);
    let sheets = [read(anchor, &mut warnings, progress)?, read(test, &mut warnings, progress)?];
    // One sweep on both sides compares a transform with that sweep's anchor.
    let transforms = sheets[0].transforms();
    if anchor.path == test.path && anchor.choice == test.choice && transforms.len() > 1 {
        let (mut anchors, mut others): (Vec<&str>, Vec<&str>) =
            transforms.iter().map(String::as_str).partition(|&name| name == ANCHOR);
        anchor.choice.transform = anchors.pop().or_else(|| Some(others.remove(0)));
        test.choice.transform = test.choice.transform.or((others.len() == 1).then(|| others[0]));
    }
    let anchors = curves(anchor, &sheets[0], &mut warnings, progress).at(anchor.path)?;
    let tests = curves(test, &sheets[1], &mut warnings, progress).at(test.path)?;

    let pairs = paired(&anchors, &tests, &mut warnings)?;
    let mut comparison =
        Comparison { clips: Vec::new(), measure: pairs[0].1.measure(), warnings, failures: Vec::new() };
    for &(name, anchor, test) in &pairs {
        let about = |text: String| if pairs.len() > 1 { format!("{name}: {text}") } else { text };
        anchor
            .check_comparable(test, request.trusts_measures)
            .map_err(|cause| anyhow::anyhow!(about(cause.to_string())))?;
        let curves = [Series::new("anchor", &anchor.points), Series::new("test", &test.points)];
        let figures = [bd::rate, bd::quality].map(|difference| difference(&curves[0], &curves[1], request.method));
        comparison.warnings.extend(figures.iter().flatten().filter_map(|figure| figure.warning.clone()).map(about));
        comparison.failures.extend(figures.iter().filter_map(|figure| figure.clone().err()).map(about));
        let [rate, quality] = figures.map(|figure| figure.ok().map(|figure| figure.value));
        comparison.clips.push(ClipFigures { name: name.into(), rate, quality });
    }
    Ok(Comparison { warnings: unique(comparison.warnings), failures: unique(comparison.failures), ..comparison })
}

/// The clips that both sides have. Two single curves are compared whatever they are called.
fn paired<'a>(
    anchors: &'a [(String, CurveFile)],
    tests: &'a [(String, CurveFile)],
    warnings: &mut Vec<String>,
) -> Result<Vec<(&'a str, &'a CurveFile, &'a CurveFile)>> {
    if let ([(name, anchor)], [(other, test)]) = (anchors, tests) {
        let differ = name != other && !name.is_empty() && !other.is_empty();
        warnings.extend(differ.then(|| format!("the anchor coded {name}, and the test {other}")));
        return Ok(vec![(name, anchor, test)]);
    }
    let find = |side: &'a [(String, CurveFile)], name: &str| {
        let exact = side.iter().find(|(other, _)| other == name);
        exact.or_else(|| side.iter().find(|(other, _)| other.eq_ignore_ascii_case(name))).map(|(_, curve)| curve)
    };
    let mut alone = Vec::new();
    for (which, side, other) in [("anchor", anchors, tests), ("test", tests, anchors)] {
        let names = side.iter().map(|(name, _)| name.as_str()).filter(|name| find(other, name).is_none());
        let names: Vec<&str> = names.map(|name| if name.is_empty() { "a clip without a name" } else { name }).collect();
        alone.extend((!names.is_empty()).then(|| format!("only the {which} has {}", names.join(", "))));
    }
    let pairs: Vec<(&str, &CurveFile, &CurveFile)> =
        anchors.iter().filter_map(|(name, anchor)| Some((name.as_str(), anchor, find(tests, name)?))).collect();
    ensure!(!pairs.is_empty(), "no clip is on both sides: {}", alone.join("; "));
    warnings.extend(alone.into_iter().map(|names| names + ", which no figure includes"));
    Ok(pairs)
}
