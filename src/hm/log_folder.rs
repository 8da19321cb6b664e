//! A folder of the encoder's logs, one for each QP, as a table of their summaries.

use super::log;
use crate::metrics::curve_file::{Row, Sheet};
use crate::system::files::{self, At};
use crate::text;
use anyhow::{Context, Result, bail, ensure};
use std::fs::File;
use std::io::Read;
use std::path::Path;

const MAX_LOG_BYTES: u64 = 64 << 20;
/// An encoder's log names its program within so many bytes, even after warnings.
const HEAD_BYTES: u64 = 16 << 10;

pub struct LogFolder {
    pub sheet: Sheet,
    /// The name of the input file.
    pub clip: String,
    /// Its size, frame rate and number of frames.
    pub format: String,
    /// The files that are no encoder logs.
    pub others: usize,
}

struct Log {
    name: String,
    clip: String,
    format: String,
    /// Settings that the points of one curve share.
    coding: String,
    headers: Vec<String>,
    cells: Vec<String>,
}

pub fn read(folder: &Path) -> Result<LogFolder> {
    let paths = files::list(folder)?;
    let mut logs = Vec::new();
    for path in paths.iter().filter(|path| path.is_file()) {
        logs.extend(read_log(path).at(path)?);
    }
    let first = logs.first().with_context(|| format!("{}: it holds no log of HM's encoder", folder.display()))?;
    for other in &logs {
        for (ours, theirs) in
            [(&first.clip, &other.clip), (&first.format, &other.format), (&first.coding, &other.coding)]
        {
            if ours != theirs {
                let (a, b) = (&first.name, &other.name);
                bail!(
                    "{}: it holds more than one curve: {a} has {ours}, and {b} has {theirs}. Keep one curve in each folder",
                    folder.display()
                );
            }
        }
    }
    let width = logs.iter().map(|log| log.headers.iter().zip(&first.headers).take_while(|(a, b)| a == b).count()).min();
    Ok(LogFolder {
        clip: first.clip.clone(),
        format: first.format.clone(),
        others: paths.len() - logs.len(),
        sheet: Sheet {
            headers: first.headers[..width.unwrap_or(0)].to_vec(),
            rows: logs.into_iter().map(|log| Row { place: log.name, cells: log.cells }).collect(),
        },
    })
}

/// `None` for any other file.
fn read_log(path: &Path) -> Result<Option<Log>> {
    let mut head = Vec::new();
    File::open(path)?.take(HEAD_BYTES).read_to_end(&mut head)?;
    ensure!(!head.is_empty() || path.extension().is_none_or(|extension| extension != "log"), "this log is empty");
    let head = text::decode(&head);
    if !head.contains("Encoder Version") && !head.contains("SUMMARY ---") {
        return Ok(None);
    }
    let text = text::decode(&files::read_limited(path, MAX_LOG_BYTES)?);
    let summary = log::summary(&text).context("it has no summary, so its encode has not finished")?;
    ensure!(text.matches("SUMMARY ---").count() == 1, "it holds more than one summary; keep one encode in each log");
    let has_lossless = text.lines().any(|line| line.starts_with("POC") && line.contains("[Y 999.99"));
    ensure!(!has_lossless, "it has a lossless frame, whose PSNR of 999.99 spoils HM's mean. Leave that log out");
    let field = |name: &str| log::field(&text, name).unwrap_or_default();
    let coding = ["Transform", "Profile", "Intra period", "GOP size"].map(|name| format!("{name} {}", field(name)));
    Ok(Some(Log {
        name: files::name(path),
        clip: field("Input          File").rsplit(['/', '\\']).next().unwrap_or_default().into(),
        format: format!("{} frames of {}", summary[0].1, field("Real     Format")),
        coding: coding.join(", "),
        headers: summary.iter().map(|(header, _)| header.replace("Bitrate", "Bitrate, kbps")).collect(),
        cells: summary.iter().map(|(_, value)| (*value).into()).collect(),
    }))
}
