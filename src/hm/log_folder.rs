//! A folder of an encoder's logs, as a table of their summaries. HM, VTM and SHM write them much alike.

use super::log;
use crate::metrics::curve_file::{Sheet, SheetRow};
use crate::system::files::{self, At};
use anyhow::{Context, Result, ensure};
use mrdct_core::text;
use once_cell::sync::OnceCell;
use regex_lite::Regex;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

const MAX_LOG_BYTES: u64 = 64 << 20;
/// An encoder's log names its program within so many bytes, even after warnings.
const HEAD_BYTES: u64 = 16 << 10;
/// As deep as a sweep keeps its logs below `logs/`.
const MAX_DEPTH: usize = 2;
/// They follow the summary's own columns.
const LABELS: [&str; 9] =
    ["Sequence", "Log name", "Config", "Transform", "Layer", "Coded format", "Coding", "QP", "Lossless frames Y"];

#[derive(Default)]
pub struct LogFolder {
    pub sheet: Sheet,
    /// The files and subfolders that are no encoder's logs.
    pub others: Vec<PathBuf>,
}

/// The logs of the folder itself or, if it has none, those of its subfolders.
fn find(folder: &Path, depth: usize, others: &mut Vec<PathBuf>) -> Result<Vec<PathBuf>> {
    let (mut logs, mut subfolders) = (Vec::new(), Vec::new());
    for path in files::list(folder)? {
        match path.is_dir() {
            true => subfolders.push(path),
            false if is_log(&path).at(&path)? => logs.push(path),
            false => others.push(path),
        }
    }
    if logs.is_empty() && depth < MAX_DEPTH {
        let below = subfolders.iter().map(|subfolder| find(subfolder, depth + 1, others));
        return Ok(below.collect::<Result<Vec<Vec<PathBuf>>>>()?.concat());
    }
    others.extend(subfolders);
    Ok(logs)
}

fn is_log(path: &Path) -> Result<bool> {
    let mut head = Vec::new();
    if path.is_file() {
        File::open(path)?.take(HEAD_BYTES).read_to_end(&mut head)?;
    }
    ensure!(!head.is_empty() || path.extension().is_none_or(|extension| extension != "log"), "this log is empty");
    let head = text::decode(&head);
    Ok(["Encoder Version", "VVC Encoder", "SUMMARY ---", "LayerId"].iter().any(|mark| head.contains(mark)))
}

/// A sweep's folder stands for its `logs/`.
pub fn read(folder: &Path) -> Result<LogFolder> {
    let folder = if folder.join("manifest.json").exists() { &folder.join("logs") } else { folder };
    let mut found = LogFolder::default();
    let mut rows: Vec<(SheetRow, [String; LABELS.len()])> = Vec::new();
    for path in find(folder, 0, &mut found.others)? {
        let place = path.strip_prefix(folder)?.display().to_string();
        let text = files::read_text(&path, MAX_LOG_BYTES)?;
        let summaries = log::summaries(&text);
        let first = summaries.first().context("it has no summary, so its encode has not finished").at(&path)?;
        let is_single = summaries[1..].iter().all(|other| other.layer != first.layer);
        ensure!(is_single, "{}: it holds more than one summary; keep one encode in each log", path.display());
        for summary in summaries {
            let (headers, cells): (Vec<String>, Vec<String>) = summary
                .columns
                .iter()
                .map(|&(header, cell)| (header.replace("Bitrate", "Bitrate, kbps"), cell.into()))
                .unzip();
            let shared = found.sheet.headers.iter().zip(&headers).take_while(|(a, b)| a == b).count();
            found.sheet.headers = headers[..if rows.is_empty() { headers.len() } else { shared }].to_vec();
            rows.push((SheetRow { place: place.clone(), cells }, labels(&path, &place, &text, &summary)?));
        }
    }
    ensure!(!rows.is_empty(), "{}: it holds no usable log of an encoder", folder.display());
    for (mut row, labels) in rows {
        row.cells.truncate(found.sheet.headers.len());
        row.cells.extend(labels);
        found.sheet.rows.push(row);
    }
    found.sheet.headers.extend(LABELS.map(String::from));
    Ok(found)
}

/// The values of [`LABELS`].
fn labels(path: &Path, place: &str, text: &str, summary: &log::Summary) -> Result<[String; LABELS.len()]> {
    let field = |name: &str| log::field(text, name).unwrap_or_default();
    let folders: Vec<PathBuf> = std::path::absolute(path)?.ancestors().skip(1).map(Path::to_owned).collect();
    let is_of_sweep = folders.get(3).is_some_and(|sweep| sweep.join("manifest.json").exists());
    let [transform, config] = [0, 1].map(|up| if is_of_sweep { files::name(&folders[up]) } else { String::new() });
    let coding = ["Transform", "Profile", "Intra period", "GOP size"].map(|name| format!("{name} {}", field(name)));
    let lossless = text.lines().filter(|line| line.contains("POC") && line.contains("[Y 999.99")).count();
    Ok([
        field("Input          File"),
        without_qp(place)?,
        config,
        transform,
        summary.layer.into(),
        field("Real     Format"),
        coding.join(", "),
        field("QP"),
        lossless.to_string(),
    ])
}

/// A log's name without its extension and its QP, which is marked as such or is the last number.
fn without_qp(place: &str) -> Result<String> {
    let name = Path::new(place).with_extension("").to_string_lossy().replace('/', "_");
    static PATTERNS: OnceCell<[Regex; 2]> = OnceCell::new();
    let [marked, last_number] =
        PATTERNS.get_or_try_init(|| anyhow::Ok([Regex::new(r"(?i)qp[-_= ]?\d+")?, Regex::new(r"\d+(\D*)$")?]))?;
    let name = if marked.is_match(&name) { marked.replace(&name, "") } else { last_number.replace(&name, "$1") };
    Ok(name.trim_matches(['_', '-', '.', ' ']).into())
}
