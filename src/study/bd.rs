//! BD figures between two tables or folders of logs: for each clip that both have, and their mean.

use crate::hm::log_folder;
use crate::lists::{mean, unique};
use crate::metrics::curve_file::choice::{Choice, Question};
use crate::metrics::curve_file::{self, Columns, CurveFile, Sheet, clips};
use crate::metrics::interpolation::Method;
use crate::metrics::judgement::{self, Measured, Terms};
use crate::metrics::statistics::{self, Interval};
use crate::render::{counted, printable};
use crate::sweep::candidate::ANCHOR;
use crate::sweep::qp::STANDARD;
use crate::system::Progress;
use crate::system::files::{self, At};
use anyhow::{Result, anyhow, bail, ensure};
use std::path::{Path, PathBuf};

/// In a table that holds both sides, these name the anchor.
const ANCHORS: [&str; 4] = [ANCHOR, "anchor", "reference", "baseline"];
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
    /// Those that the user has answered for each side apart.
    pub answered_twice: Vec<Question>,
}

pub struct ClipFigures {
    pub name: String,
    pub rate: Option<f64>,
    pub quality: Option<f64>,
    /// Whether an earlier clip has the same curves, so that this one is in no mean.
    pub is_repeat: bool,
}

pub struct Comparison {
    /// The transform of the anchor and of the test, where one was chosen.
    pub transforms: [Option<String>; 2],
    pub clips: Vec<ClipFigures>,
    /// What the quality is, such as "PSNR", and its unit.
    pub measure: (String, &'static str),
    pub warnings: Vec<String>,
    /// Why figures are missing.
    pub failures: Vec<String>,
}

impl Comparison {
    pub fn counted(&self) -> impl Iterator<Item = &ClipFigures> {
        self.clips.iter().filter(|clip| !clip.is_repeat)
    }

    /// With its 95% interval. There is no mean over only some of the clips.
    pub fn mean(&self, figure: fn(&ClipFigures) -> Option<f64>) -> (Option<f64>, Option<Interval>) {
        let values: Vec<f64> = self.counted().map(figure).collect::<Option<Vec<f64>>>().unwrap_or_default();
        (mean(values.iter().copied()), statistics::interval(&values))
    }
}

fn read(side: Side, progress: &dyn Progress) -> Result<Sheet> {
    if !side.path.is_dir() {
        return curve_file::read(side.path, side.columns);
    }
    let logs = log_folder::read(side.path)?;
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

/// The curves of one side, each with the name of its clip.
struct Curves {
    all: Vec<(String, CurveFile)>,
    /// The questions that its table has no column for.
    unasked: Vec<Question>,
}

fn curves(side: Side, sheet: &Sheet, warnings: &mut Vec<String>, progress: &dyn Progress) -> Result<Curves> {
    let clips = clips::split(sheet, side.choice, warnings)?;
    let (mut all, mut empty) = (Vec::new(), Vec::new());
    for clip in &clips.all {
        match CurveFile::of(clip, side.columns, warnings)? {
            Some(curve) => all.push((clip.name.clone(), curve)),
            None => empty.push(clip.name.as_str()),
        }
    }
    let Some((_, CurveFile { rate_column, quality_column, .. })) = all.first() else {
        bail!("it has no row of numbers")
    };
    warnings.extend((!empty.is_empty()).then(|| format!("no figures are filled in for {}", empty.join(", "))));
    let points = counted(all.iter().map(|(_, file)| file.curve.encodes.len()).sum(), "point");
    let count = if all.len() > 1 { format!(" of {} clips", all.len()) } else { String::new() };
    let transform = side.choice.transform.filter(|_| !clips.unasked.contains(&Question::Transform));
    let transform = transform.map_or(String::new(), |transform| format!(" for {transform}"));
    let names = clips
        .assumed_column
        .map_or(String::new(), |column| format!("; {} is taken to name the clips", sheet.describe(column)));
    progress.note(&printable(&format!(
        "{}: {points}{count}{transform}, the rate from {rate_column} and the quality from {quality_column}{names}",
        side.path.display()
    )));
    Ok(Curves { all, unasked: clips.unasked })
}

/// The file or the folder, however it is spelled. A sweep's folder, its `points.csv` and its `logs/` are one.
fn origin(path: &Path) -> Result<PathBuf> {
    let path = path.canonicalize().at(path)?;
    let is_of_sweep =
        ["points.csv", "logs"].contains(&files::name(&path).as_str()) && path.with_file_name("manifest.json").exists();
    Ok(path.parent().filter(|_| is_of_sweep).map_or(path.clone(), Path::to_owned))
}

/// For one table on both sides: the anchor's name and the test's, unless it holds only one transform.
fn both_in_one_table(choice: Choice, sheet: &Sheet) -> Result<Option<[String; 2]>> {
    let names =
        choice.column(Question::Transform, sheet)?.map(|column| unique(sheet.labels(column))).unwrap_or_default();
    let others = |than: &str| names.iter().filter(|name| *name != than).collect::<Vec<&String>>();
    let named = ANCHORS.iter().find_map(|anchor| names.iter().find(|name| name.eq_ignore_ascii_case(anchor)));
    let advice = "Give --transform twice, first for the anchor and then for the test";
    match (named, choice.transform) {
        _ if names.len() < 2 => Ok(None),
        (Some(anchor), Some(test)) => Ok(Some([anchor.clone(), test.into()])),
        (Some(anchor), None) if names.len() == 2 => Ok(Some([anchor.clone(), others(anchor)[0].clone()])),
        (Some(anchor), None) => {
            let others: Vec<&str> = others(anchor).into_iter().map(String::as_str).collect();
            bail!("it holds more than one curve: which transform, of {}? Choose with --transform", others.join(", "))
        }
        (None, Some(test)) if others(test).len() == 1 => Ok(Some([others(test)[0].clone(), test.into()])),
        (None, _) => bail!("which of {} is the anchor? {advice}", names.join(", ")),
    }
}

/// A flag that is given once may concern only one side, but it must concern one.
fn check_flags_are_used(request: &Request, sides: [&Curves; 2], warnings: &mut Vec<String>) -> Result<()> {
    for question in Question::ALL {
        let lacking = [(request.anchor, sides[0]), (request.test, sides[1])];
        let lacking: Vec<Side> = lacking
            .into_iter()
            .filter(|(_, curves)| curves.unasked.contains(&question))
            .map(|(side, _)| side)
            .collect();
        let Some((side, answer)) = lacking.first().and_then(|side| Some((side, side.choice.answer(question)?))) else {
            continue;
        };
        let cause = format!("{}: no column holds '{answer}' for {}", side.path.display(), question.flag());
        ensure!(lacking.len() == 1, cause);
        ensure!(!request.answered_twice.contains(&question), "{cause}. Give the flag once, for the other side");
        warnings.push(format!("{cause}, which so chooses only on the other side"));
    }
    Ok(())
}

pub fn run(request: &Request, progress: &dyn Progress) -> Result<Comparison> {
    let mut warnings = Vec::new();
    let (mut anchor, mut test) = (request.anchor, request.test);
    let sheets = [read(anchor, progress)?, read(test, progress)?];
    let is_one_origin = origin(anchor.path)? == origin(test.path)?;
    let is_one_table = (is_one_origin || sheets[0] == sheets[1]) && anchor.choice == test.choice;
    let names = match is_one_table && !request.answered_twice.contains(&Question::Transform) {
        true => {
            // The configuration is asked for first, since the transforms may depend on it.
            anchor.choice.apply(Question::Config, &sheets[0], &mut vec![true; sheets[0].rows.len()]).at(anchor.path)?;
            both_in_one_table(anchor.choice, &sheets[0]).at(anchor.path)?
        }
        false => None,
    };
    if let Some([anchor_name, test_name]) = &names {
        (anchor.choice.transform, test.choice.transform) = (Some(anchor_name.as_str()), Some(test_name.as_str()));
    }
    let anchors = curves(anchor, &sheets[0], &mut warnings, progress).at(anchor.path)?;
    let tests = curves(test, &sheets[1], &mut warnings, progress).at(test.path)?;
    check_flags_are_used(request, [&anchors, &tests], &mut warnings)?;

    let pairs = paired(&anchors.all, &tests.all, &mut warnings)?;
    let is_same_curve = |(_, a, b): &Pair| {
        (&a.rate_column, &a.quality_column) == (&b.rate_column, &b.quality_column) && a.curve.encodes == b.curve.encodes
    };
    if pairs.iter().all(is_same_curve) {
        let is_unasked =
            anchor.choice == test.choice && request.answered_twice.is_empty() && (is_one_origin || names.is_some());
        ensure!(
            !is_unasked,
            "this compares a curve with itself. Name another table, or give --transform, --config or the columns twice"
        );
        warnings.push("the anchor and the test have the very same points".into());
    }
    let transforms = [(anchor, &anchors), (test, &tests)].map(|(side, curves)| {
        side.choice.transform.filter(|_| !curves.unasked.contains(&Question::Transform)).map(String::from)
    });
    let mut comparison =
        Comparison { transforms, clips: Vec::new(), measure: pairs[0].1.measure(), warnings, failures: Vec::new() };
    for place in 0..pairs.len() {
        comparison.add(&pairs, place, request)?;
    }
    Ok(Comparison { warnings: unique(comparison.warnings), failures: unique(comparison.failures), ..comparison })
}

/// The name of a clip, with the anchor's curve and the test's.
type Pair<'a> = (&'a str, &'a CurveFile, &'a CurveFile);

impl Comparison {
    fn add(&mut self, pairs: &[Pair], place: usize, request: &Request) -> Result<()> {
        let (name, anchor, test) = pairs[place];
        let about = |text: String| if pairs.len() > 1 { format!("{name}: {text}") } else { text };
        self.warnings.extend(
            anchor
                .check_comparable(test, request.trusts_measures)
                .map_err(|cause| anyhow!(about(cause.to_string())))?,
        );

        // A sweep compares its transforms at the same QPs. Other tables may have any.
        let all_qps = [anchor, test].map(|file| {
            file.curve.encodes.iter().filter_map(|encode| encode.qp).chain(file.curve.lossless_qps.clone())
        });
        let mut qps = unique(all_qps.into_iter().flatten());
        qps.sort_unstable();
        let is_one_sweep =
            anchor.is_of_sweep && test.is_of_sweep && origin(request.anchor.path)? == origin(request.test.path)?;
        if is_one_sweep && qps.len() > STANDARD.len() && STANDARD.iter().all(|standard| qps.contains(&standard.0)) {
            self.warnings
                .push("all QPs count, as in the sweep's bd_range.csv. Its bd.csv takes only 22, 27, 32 and 37".into());
        }
        let counts = [anchor, test].map(|file| file.curve.encodes.len() + file.curve.lossless_qps.len());
        if counts[0] != counts[1] && !is_one_sweep {
            self.warnings.push(about(format!("the anchor has {} points, and the test {}", counts[0], counts[1])));
        }
        let terms =
            Terms { method: request.method, is_in_db: self.measure.1 == "dB", qps: is_one_sweep.then_some(&qps) };
        let named = |file: &CurveFile, name: &str| Measured { name: name.into(), ..file.curve.clone() };
        let judged = judgement::judge(&named(anchor, "anchor"), &named(test, "test"), terms);
        self.warnings.extend(judged.notes.into_iter().map(about));
        self.failures.extend(judged.failures.into_iter().map(about));

        let original = pairs[..place]
            .iter()
            .find(|(_, its_anchor, its_test)| anchor.repeats(its_anchor) && test.repeats(its_test));
        self.warnings.extend(
            original.map(|(original, ..)| about(format!("the same curves as {original}, which the mean counts once"))),
        );
        self.clips.push(ClipFigures {
            name: name.into(),
            rate: judged.rate,
            quality: judged.quality,
            is_repeat: original.is_some(),
        });
        Ok(())
    }
}

/// The clips that both sides have. Two single curves are compared whatever they are called.
fn paired<'a>(
    anchors: &'a [(String, CurveFile)],
    tests: &'a [(String, CurveFile)],
    warnings: &mut Vec<String>,
) -> Result<Vec<Pair<'a>>> {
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
    let pairs: Vec<Pair> =
        anchors.iter().filter_map(|(name, anchor)| Some((name.as_str(), anchor, find(tests, name)?))).collect();
    ensure!(!pairs.is_empty(), "no clip is on both sides: {}", alone.join("; "));
    warnings.extend(alone.into_iter().map(|names| names + ", which no figure includes"));
    Ok(pairs)
}
