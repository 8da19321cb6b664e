//! Cuts a table into one curve for each clip. Rows that any column of text tells apart are never one curve.

use super::choice::{Choice, Question, SEQUENCE_COLUMN, TRANSFORM_COLUMN};
use super::header::bare;
use super::labels::{among, listed, name_single_encodes};
use super::sheet::{Sheet, SheetRow};
use crate::collections::unique;
use crate::system::files;
use anyhow::{Result, bail, ensure};
use std::path::Path;

const CLIP: [&str; 6] = ["sequence", "sequencename", "seq", "clip", "video", "content"];
/// These may name the clip, or else each encode.
const CLIP_OR_ENCODE: [&str; 7] = ["image", "input", "inputfile", "source", "name", "file", "logname"];
/// The rows of one curve agree in these, even where they hold numbers.
const SHARED: [&str; 4] = ["slices", "frames", "codedformat", "coding"];
/// The first or last words in the names of rows that sum up the others.
const SUMMARIES: [&str; 11] =
    ["average", "averages", "avg", "mean", "geomean", "overall", "all", "total", "totals", "sum", "summary"];

pub struct Clip {
    /// Empty if the table names none.
    pub name: String,
    pub sheet: Sheet,
    /// Its rows with those of all other transforms.
    pub of_any_transform: Vec<SheetRow>,
}

pub struct Clips {
    pub all: Vec<Clip>,
    /// The column that names them, if neither the user nor its header says so.
    pub assumed_column: Option<usize>,
    /// Those that the table has no column for.
    pub unasked: Vec<Question>,
}

/// The clip in one of x265's command lines.
fn input_of(command: &str) -> String {
    let words: Vec<&str> = command.split([' ', '=']).filter(|word| !word.is_empty()).collect();
    let is_input = |place: &usize| {
        let before = place.checked_sub(1).map_or("", |before| words[before]);
        let is_clip = [".y4m", ".yuv"].iter().any(|ending| words[*place].to_lowercase().ends_with(ending));
        before == "--input" || (is_clip && !["--recon", "-r"].contains(&before))
    };
    (0..words.len()).find(is_input).map_or(String::new(), |place| clip_name(words[place]))
}

/// Without folder and extension.
pub fn clip_name(path: &str) -> String {
    let name = path.rsplit(['/', '\\']).next().unwrap_or_default();
    let is_clip = [".y4m", ".yuv"].iter().any(|ending| name.to_lowercase().ends_with(ending));
    if is_clip { files::stem(Path::new(name)) } else { name.into() }
}

fn tells_apart(labels: &[&str]) -> bool {
    unique(labels).len() > 1 && !name_single_encodes(labels)
}

/// Each row's clip, from a column whose header says that it names clips.
fn usual_names(sheet: &Sheet) -> Option<(usize, Vec<String>)> {
    let labels = |name: &&str| sheet.column(&[name]).map(|column| (column, sheet.labels(column)));
    let inputs = |column: usize| (column, sheet.rows.iter().map(|row| input_of(row.cell(column))).collect());
    let certain = CLIP.iter().filter_map(labels).chain(sheet.column(&["command"]).map(inputs));
    let possible = CLIP_OR_ENCODE.iter().filter_map(labels).filter(|(_, names)| unique(names).len() < names.len());
    certain.chain(possible).find(|(_, names)| names.iter().any(|name| !name.is_empty()))
}

/// The column of text that tells the most curves apart, and not that of the classes if there is another.
/// Of two such, the JCT-VC's sheet has the names in the second.
fn finest_column(sheet: &Sheet, is_kept: &[bool]) -> Option<usize> {
    let names_a_choice = |column: usize| {
        Question::ALL.iter().any(|question| question.headers().contains(&bare(sheet.header(column)).as_str()))
    };
    let class_column = sheet.classes().map(|(column, _)| column);
    let candidates = sheet.text_columns().into_iter().filter(|&column| !names_a_choice(column));
    let counted = candidates.filter_map(|column| {
        let labels = sheet.labels(column);
        let labels = among(&labels, is_kept);
        tells_apart(&labels).then(|| (Some(column) != class_column, unique(labels).len(), column))
    });
    counted.max().map(|(_, _, column)| column)
}

/// The standard sequences have one RaceHorses in class C, and one in class D.
fn with_classes(names: Vec<String>, classes: &[String]) -> Vec<String> {
    let pairs = unique(names.iter().zip(classes));
    let is_in_several =
        |name: &String| !name.is_empty() && pairs.iter().filter(|(other, _)| *other == name).count() > 1;
    let full = |(name, class): (&String, &String)| {
        if is_in_several(name) { format!("{name} ({class})") } else { name.clone() }
    };
    names.iter().zip(classes).map(full).collect()
}

/// `labels` are those of the clip's own rows, in each column of text.
fn check_one_curve(sheet: &Sheet, labels: &[(usize, Vec<&str>)]) -> Result<()> {
    let advice = format!("Name the clips' column with {SEQUENCE_COLUMN}, or keep one curve in each file or folder");
    for column in SHARED.iter().filter_map(|name| sheet.column(&[name])) {
        let mut rows = sheet.rows.iter().filter(|row| !row.cell(column).is_empty());
        if let Some((a, b)) = rows.next().and_then(|a| Some((a, rows.find(|b| b.cell(column) != a.cell(column))?))) {
            let [first, second] = [a, b].map(|row| format!("{} has {}", row.place, row.cell(column)));
            bail!("it holds more than one curve: in {}, {first}, and {second}. {advice}", sheet.describe(column));
        }
    }
    if let Some((column, labels)) = labels.iter().find(|(_, labels)| tells_apart(labels)) {
        let (number, values) = (column + 1, unique(labels.iter().copied()));
        bail!(
            "it holds more than one curve: {} has {}. Choose one with {TRANSFORM_COLUMN} {number} --transform NAME. \
             If they are clips, pass {SEQUENCE_COLUMN} {number}; if they are one curve, delete that column",
            sheet.describe(*column),
            listed(&values)
        );
    }
    if let Some(column) = sheet.qp_column() {
        // Under rate control one QP may stand in every row.
        let qps: Vec<&str> = sheet.rows.iter().map(|row| row.cell(column)).collect();
        let distinct = unique(&qps).len();
        ensure!(
            distinct == 1 || 2 * distinct > qps.len(),
            "it holds more than one curve, since its QPs repeat. {advice}"
        );
    }
    Ok(())
}

fn is_summary(name: &str) -> bool {
    let words: Vec<String> = name.split([' ', '(', ':']).map(bare).filter(|word| !word.is_empty()).collect();
    words.first().into_iter().chain(words.last()).any(|word| SUMMARIES.contains(&word.as_str()))
}

pub fn split(sheet: &Sheet, choice: Choice, warnings: &mut Vec<String>) -> Result<Clips> {
    let mut is_kept = vec![true; sheet.rows.len()];
    let (mut is_of_any_transform, mut unasked) = (Vec::new(), Vec::new());
    for question in Question::ALL {
        is_of_any_transform.clone_from(&is_kept);
        unasked.extend(choice.apply(question, sheet, &mut is_kept)?.is_none().then_some(question));
    }
    let given = choice.sequence_column.map(|name| sheet.chosen(name, SEQUENCE_COLUMN)).transpose()?;
    let known = given.map(|column| (column, sheet.labels(column))).or_else(|| usual_names(sheet));
    let assumed_column = if known.is_none() { finest_column(sheet, &is_kept) } else { None };
    let (column, names) = known.or(assumed_column.map(|column| (column, sheet.labels(column)))).unzip();
    let mut names: Vec<String> =
        names.map_or(vec![String::new(); sheet.rows.len()], |names| names.iter().map(|name| clip_name(name)).collect());
    let mut others = sheet.text_columns();
    // Two paths can lead to one clip, but two of x265's commands can also differ in more than their QP.
    others.retain(|&other| Some(other) != column || bare(sheet.header(other)) == "command");
    if let Some((class_column, classes)) = sheet.classes().filter(|_| column.is_some()) {
        names = with_classes(names, &classes);
        others.retain(|&other| other != class_column);
    }
    let others: Vec<(usize, Vec<String>)> = others.into_iter().map(|other| (other, sheet.labels(other))).collect();

    let mut wanted = unique(among(&names, &is_kept));
    if wanted.len() > 1 {
        let summaries = wanted.extract_if(.., |name| is_summary(name));
        warnings.extend(summaries.map(|name| format!("the rows '{name}' are left out, since they are no clip")));
    }
    ensure!(!wanted.is_empty(), "it has no row of numbers");
    let clip = |name: &str| {
        let of_clip = |is_kept: &[bool]| -> Vec<bool> {
            names.iter().zip(is_kept).map(|(own, is_kept)| *is_kept && own == name).collect()
        };
        let rows = |is_kept: &[bool]| {
            sheet.rows.iter().zip(is_kept).filter(|(_, is_kept)| **is_kept).map(|(row, _)| row.clone()).collect()
        };
        let is_own = of_clip(&is_kept);
        let own = Sheet { headers: sheet.headers.clone(), rows: rows(&is_own) };
        let labels: Vec<(usize, Vec<&str>)> =
            others.iter().map(|(other, labels)| (*other, among(labels, &is_own))).collect();
        check_one_curve(&own, &labels)?;
        Ok(Clip { name: name.into(), sheet: own, of_any_transform: rows(&of_clip(&is_of_any_transform)) })
    };
    Ok(Clips { all: wanted.into_iter().map(clip).collect::<Result<Vec<Clip>>>()?, assumed_column, unasked })
}
