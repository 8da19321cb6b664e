//! Reads the anchor and the test, and takes from each the curves that the user means.

use crate::collections::{abridged, unique};
use crate::hm::log_folder;
use crate::metrics::curve_file::choice::{Choice, Question};
use crate::metrics::curve_file::{self, Columns, CurveFile, Sheet, clips};
use crate::render::{counted, printable};
use crate::sweep::candidate::STOCK;
use crate::system::Progress;
use crate::system::files::{self, At};
use anyhow::{Result, bail, ensure};
use std::path::{Path, PathBuf};

/// In a table that holds both sides, these name the anchor.
const ANCHORS: [&str; 4] = [STOCK, "anchor", "reference", "baseline"];
const NAMES_SHOWN: usize = 3;

/// The anchor or the test.
#[derive(Clone, Copy)]
pub struct Side<'a> {
    pub path: &'a Path,
    pub columns: Columns<'a>,
    pub choice: Choice<'a>,
}

/// The curves of one side, each with the name of its clip.
pub struct Curves {
    pub all: Vec<(String, CurveFile)>,
    /// The transform that was chosen among them, if any.
    pub transform: Option<String>,
    /// The questions that its table has no column for.
    unasked: Vec<Question>,
}

pub struct Sides {
    pub anchor: Curves,
    pub test: Curves,
    /// Whether both are one file, or belong to one sweep.
    pub is_one_origin: bool,
    /// Whether both are the same rows of one table, though the user has not named them twice.
    pub are_same_rows: bool,
}

fn read(side: Side, progress: &dyn Progress) -> Result<Sheet> {
    if !side.path.is_dir() {
        return curve_file::read(side.path, side.columns);
    }
    let logs = log_folder::read(side.path)?;
    if !logs.others.is_empty() {
        let names: Vec<String> = logs.others.iter().map(|path| files::name(path)).collect();
        let (count, names) = (counted(names.len(), "file"), abridged(&names, NAMES_SHOWN));
        let note = format!("{}: {count} that no encoder wrote left out: {names}", side.path.display());
        progress.note(&printable(&note));
    }
    Ok(logs.sheet)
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
    let chosen = transform.map_or(String::new(), |transform| format!(" for {transform}"));
    let names = clips
        .assumed_column
        .map_or(String::new(), |column| format!("; {} is taken to name the clips", sheet.describe(column)));
    progress.note(&printable(&format!(
        "{}: {points}{count}{chosen}, the rate from {rate_column} and the quality from {quality_column}{names}",
        side.path.display()
    )));
    Ok(Curves { all, transform: transform.map(String::from), unasked: clips.unasked })
}

/// The file or the folder, however it is spelled. A sweep's folder, its `points.csv` and its `logs/` are one.
fn origin(path: &Path) -> PathBuf {
    // A pipe has no other name.
    let path = path.canonicalize().unwrap_or(path.into());
    let is_in_sweep = path.with_file_name("manifest.json").exists();
    let stands_for_it = is_in_sweep && ["points.csv", "logs"].contains(&files::name(&path).as_str());
    path.parent().filter(|_| stands_for_it).map_or(path.clone(), Path::to_owned)
}

/// For one table on both sides: the anchor's name and the test's, unless it holds only one transform.
fn both_in_one_table(choice: Choice, sheet: &Sheet) -> Result<Option<[String; 2]>> {
    // The configuration is asked for first, since the transforms may depend on it.
    choice.apply(Question::Config, sheet, &mut vec![true; sheet.rows.len()])?;
    let names =
        choice.column(Question::Transform, sheet)?.map(|column| unique(sheet.labels(column))).unwrap_or_default();
    let others = |than: &str| names.iter().filter(|name| *name != than).collect::<Vec<&String>>();
    let named = ANCHORS.iter().find_map(|anchor| names.iter().find(|name| name.eq_ignore_ascii_case(anchor)));
    // A sweep's table names its anchor. That of an earlier release lists it first, under any label.
    let stated = sheet.column(&["anchor"]).map(|column| unique(sheet.labels(column))).unwrap_or_default();
    let stated = names.iter().find(|name| stated == [name.as_str()]);
    let first = names.first().filter(|_| !names.iter().any(|name| name == STOCK));
    let labelled = stated.or(first).filter(|_| sheet.is_of_sweep());
    let advice = "Give --transform twice, first for the anchor and then for the test";
    match (labelled.or(named), choice.transform) {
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
fn check_flags_are_used(
    sides: [(Side, &Curves); 2],
    answered_twice: &[Question],
    warnings: &mut Vec<String>,
) -> Result<()> {
    for question in Question::ALL {
        let lacking: Vec<Side> =
            sides.iter().filter(|(_, curves)| curves.unasked.contains(&question)).map(|(side, _)| *side).collect();
        let Some(answer) = lacking.first().and_then(|side| side.choice.answer(question)) else { continue };
        let cause = format!("{}: no column holds '{answer}' for {}", lacking[0].path.display(), question.flag());
        ensure!(lacking.len() == 1, cause);
        ensure!(!answered_twice.contains(&question), "{cause}. Give the flag once, for the other side");
        warnings.push(format!("{cause}, so that flag chooses only on the other side"));
    }
    Ok(())
}

/// `answered_twice` are the questions that the user has answered for each side apart.
pub fn open(
    given: [Side; 2],
    answered_twice: &[Question],
    warnings: &mut Vec<String>,
    progress: &dyn Progress,
) -> Result<Sides> {
    let [mut anchor, mut test] = given;
    let sheets = [read(anchor, progress)?, read(test, progress)?];
    let is_one_origin = origin(anchor.path) == origin(test.path);
    let is_one_table = (is_one_origin || sheets[0] == sheets[1]) && anchor.choice == test.choice;
    let is_anchor_open = is_one_table && !answered_twice.contains(&Question::Transform);
    let names = if is_anchor_open { both_in_one_table(anchor.choice, &sheets[0]).at(anchor.path)? } else { None };
    if let Some([anchor_name, test_name]) = &names {
        (anchor.choice.transform, test.choice.transform) = (Some(anchor_name.as_str()), Some(test_name.as_str()));
    }
    let anchors = curves(anchor, &sheets[0], warnings, progress).at(anchor.path)?;
    let tests = curves(test, &sheets[1], warnings, progress).at(test.path)?;
    check_flags_are_used([(anchor, &anchors), (test, &tests)], answered_twice, warnings)?;
    let are_same_rows = anchor.choice == test.choice && answered_twice.is_empty() && (is_one_origin || names.is_some());
    Ok(Sides { anchor: anchors, test: tests, is_one_origin, are_same_rows })
}
