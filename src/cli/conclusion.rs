//! How a command ends: with its warnings, its results, and an error for what is missing.

use super::terminal::print;
use crate::collections::unique;
use crate::render::page::Part;
use crate::system::Progress;
use anyhow::{Result, ensure};
use std::path::Path;

/// Prints what the parts found and where the report is, and fails if anything asked for is missing.
pub fn conclude(parts: &[Part], failures: &[String], out: &Path, progress: &dyn Progress) -> Result<()> {
    let summaries: Vec<&str> =
        parts.iter().map(|part| part.summary.trim_end()).filter(|summary| !summary.is_empty()).collect();
    let warnings = parts
        .iter()
        .flat_map(|part| &part.warnings)
        .filter(|warning| !failures.iter().any(|failure| warning.contains(failure)));
    unique(warnings).iter().for_each(|warning| progress.note(&format!("note: {warning}")));
    print(summaries.join("\n\n"))?;
    progress.note(&format!("Report: {}", out.join("report.html").display()));
    fail_on(failures)
}

pub fn fail_on(failures: &[String]) -> Result<()> {
    ensure!(failures.is_empty(), "{}", failures.join("\nerror: "));
    Ok(())
}
