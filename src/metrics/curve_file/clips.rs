//! Cuts a table into one curve for each clip. Of several transforms, configurations or layers, the user chooses one.

use super::header::bare;
use super::sheet::{Row, Sheet};
use crate::lists::unique;
use crate::system::files;
use anyhow::{Result, bail, ensure};
use std::path::Path;

const CLIP: [&str; 6] = ["sequence", "sequencename", "seq", "clip", "video", "content"];
/// These may name the clip, or else each encode.
const CLIP_OR_ENCODE: [&str; 6] = ["image", "input", "inputfile", "source", "name", "file"];
const TRANSFORM: &[&str] = &["transform", "codec", "encoder"];
const CONFIG: &[&str] = &["config", "configuration"];
const LAYER: &[&str] = &["layer", "layerid"];
/// The rows of one curve agree in these.
const SHARED: [&str; 3] = ["slices", "codedformat", "coding"];
const SUMMARIES: [&str; 4] = ["average", "mean", "overall", "avg"];
const VALUES_SHOWN: usize = 8;

/// Which rows the user means.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Choice<'a> {
    pub transform: Option<&'a str>,
    pub config: Option<&'a str>,
    pub layer: Option<&'a str>,
}

pub struct Clip {
    /// Empty if the table names none.
    pub name: String,
    pub sheet: Sheet,
}

impl Sheet {
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| self.headers.iter().position(|header| bare(header) == *name))
    }

    /// A spreadsheet's merged cell is saved as one filled cell and empty ones below it.
    fn labels(&self, column: usize) -> Vec<String> {
        let mut last = "";
        let filled = self.rows.iter().map(|row| {
            last = Some(row.cell(column)).filter(|cell| !cell.is_empty()).unwrap_or(last);
            last.to_owned()
        });
        filled.collect()
    }

    pub fn transforms(&self) -> Vec<String> {
        self.column(TRANSFORM).map(|column| unique(self.labels(column))).unwrap_or_default()
    }

    fn clip_names(&self) -> Vec<String> {
        let labels = |name: &&str| Some(self.labels(self.column(&[name])?));
        let inputs = |column: usize| self.rows.iter().map(|row| input_of(row.cell(column))).collect();
        let certain = CLIP.iter().filter_map(labels).chain(self.column(&["command"]).map(inputs));
        let possible = CLIP_OR_ENCODE.iter().filter_map(labels).filter(|names| unique(names).len() < names.len());
        let is_filled = |names: &Vec<String>| names.iter().any(|name| !name.is_empty());
        certain.chain(possible).find(is_filled).unwrap_or_else(|| vec![String::new(); self.rows.len()])
    }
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

/// Whether each row is among the chosen ones.
fn chosen(sheet: &Sheet, choice: Choice) -> Result<Vec<bool>> {
    let mut is_kept = vec![true; sheet.rows.len()];
    let questions = [
        (CONFIG, choice.config, "--config"),
        (TRANSFORM, choice.transform, "--transform"),
        (LAYER, choice.layer, "--layer"),
    ];
    for (headers, wanted, flag) in questions {
        let Some(column) = sheet.column(headers) else { continue };
        let labels = sheet.labels(column);
        let values =
            unique(labels.iter().zip(&is_kept).filter(|(_, is_kept)| **is_kept).map(|(label, _)| label.as_str()));
        let listed = values[..values.len().min(VALUES_SHOWN)].join(", ")
            + if values.len() > VALUES_SHOWN { ", ..." } else { "" };
        let header = sheet.header(column);
        match wanted {
            None => ensure!(
                values.len() < 2,
                "it holds more than one curve: which {header}, of {listed}? Choose with {flag}"
            ),
            Some(_) if values == [""] => {}
            Some(wanted) => {
                ensure!(values.contains(&wanted), "it has no {header} '{wanted}' for {flag}, only {listed}");
                is_kept.iter_mut().zip(&labels).for_each(|(is_kept, label)| *is_kept &= label == wanted);
            }
        }
    }
    Ok(is_kept)
}

fn check_one_curve(sheet: &Sheet) -> Result<()> {
    let advice = "Name each row's clip in a column 'sequence', or keep one curve in each file or folder";
    for column in SHARED.iter().filter_map(|name| sheet.column(&[name])) {
        let mut rows = sheet.rows.iter().filter(|row| !row.cell(column).is_empty());
        if let Some((a, b)) = rows.next().and_then(|a| Some((a, rows.find(|b| b.cell(column) != a.cell(column))?))) {
            let [first, second] = [a, b].map(|row| format!("{} has {}", row.place, row.cell(column)));
            bail!("it holds more than one curve: {first}, and {second}. {advice}");
        }
    }
    if let Some(column) = sheet.column(&["qp"]) {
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

/// As a sweep does, for such a point's PSNR is a mean over other frames.
fn leave_out_lossless(clip: &mut Clip, warnings: &mut Vec<String>) {
    let Some(column) = clip.sheet.column(&["losslessframesy"]) else { return };
    let count = |row: &Row| row.cell(column).parse::<usize>().unwrap_or(0);
    let fewest = clip.sheet.rows.iter().map(count).min().unwrap_or(0);
    let left_out = clip.sheet.rows.extract_if(.., |row| count(row) > fewest);
    warnings.extend(left_out.map(|row| format!("{} is left out, since it has lossless frames", row.place)));
}

pub fn split(sheet: &Sheet, choice: Choice, warnings: &mut Vec<String>) -> Result<Vec<Clip>> {
    let mut clips: Vec<Clip> = Vec::new();
    let rows = sheet.rows.iter().zip(sheet.clip_names()).zip(chosen(sheet, choice)?);
    for ((row, name), _) in rows.filter(|(_, is_chosen)| *is_chosen) {
        let name = clip_name(&name);
        match clips.iter_mut().find(|clip| clip.name == name) {
            Some(clip) => clip.sheet.rows.push(row.clone()),
            None => clips.push(Clip { name, sheet: Sheet { headers: sheet.headers.clone(), rows: vec![row.clone()] } }),
        }
    }
    if clips.len() > 1 {
        let summaries = clips.extract_if(.., |clip| SUMMARIES.contains(&bare(&clip.name).as_str()));
        warnings.extend(summaries.map(|clip| format!("the rows '{}' are left out, since they are no clip", clip.name)));
    }
    ensure!(!clips.is_empty(), "it has no row of numbers");
    for clip in &mut clips {
        check_one_curve(&clip.sheet)?;
        leave_out_lossless(clip, warnings);
    }
    Ok(clips)
}
