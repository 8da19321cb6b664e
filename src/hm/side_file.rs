//! The files that the encoder reads besides the clip and the configuration. It passes over a missing one in silence.

use crate::media::cfg::Settings;
use crate::system::files::{self, At};
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

const SINGLE: [&str; 4] = ["ScalingListFile", "dQPFile", "SEIFGCExternalMask", "SEIFGCExternalDenoised"];
/// These name the start of one file for each picture: ROOT_0.txt, ROOT_1.txt and so on.
const ROOTS: [&str; 3] =
    ["SEIColourRemappingInfoFileRoot", "SEIRegionalNestingFileRoot", "SEIAnnotatedRegionsFileRoot"];

/// A manifest stores it as an array of three strings.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(from = "(String, PathBuf, String)", into = "(String, PathBuf, String)")]
pub struct SideFile {
    pub option: String,
    pub path: PathBuf,
    pub sha256: String,
}

impl From<(String, PathBuf, String)> for SideFile {
    fn from((option, path, sha256): (String, PathBuf, String)) -> SideFile {
        SideFile { option, path, sha256 }
    }
}

impl From<SideFile> for (String, PathBuf, String) {
    fn from(file: SideFile) -> Self {
        (file.option, file.path, file.sha256)
    }
}

impl SideFile {
    pub fn check_unchanged(&self) -> Result<()> {
        let is_same = hash(&self.option, &self.path)? == self.sha256;
        ensure!(is_same, "{}: it has changed since the sweep began", self.path.display());
        Ok(())
    }
}

pub fn all(settings: &Settings) -> Result<Vec<SideFile>> {
    let reads_scaling_list = settings.text("ScalingList") == Some("2");
    let mut found = Vec::new();
    for option in SINGLE.into_iter().chain(ROOTS) {
        let Some(path) = settings.text(option).filter(|path| !path.is_empty()).map(Path::new) else { continue };
        // HM's own configurations name a scaling list that they neither have nor use.
        if option == "ScalingListFile" && !reads_scaling_list && !path.is_file() {
            continue;
        }
        let path = std::path::absolute(path)?;
        let sha256 = hash(option, &path).with_context(|| format!("HM's {option}"))?;
        if option == "dQPFile" {
            check_offsets(&path)?;
        }
        found.push(SideFile { option: option.into(), path, sha256 });
    }
    Ok(found)
}

fn hash(option: &str, path: &Path) -> Result<String> {
    if !ROOTS.contains(&option) {
        return files::sha256_of_file(path);
    }
    let root = format!("{}_", path.display());
    let mut listing = String::new();
    for file in files::list(path.parent().unwrap_or(path))? {
        let name = file.to_string_lossy();
        let picture = name.strip_prefix(&root).and_then(|rest| rest.strip_suffix(".txt")?.parse::<usize>().ok());
        if let Some(picture) = picture {
            listing += &format!("{picture} {}\n", files::sha256_of_file(&file)?);
        }
    }
    ensure!(!listing.is_empty(), "{root}0.txt: no such file, nor one for any other picture");
    Ok(files::sha256(listing))
}

/// HM would take anything else, even a byte-order mark or a comma, for a row of arbitrary numbers.
fn check_offsets(path: &Path) -> Result<()> {
    let text = files::read_lossy(path)?;
    let wrong = text.split_ascii_whitespace().find(|word| word.parse::<i32>().is_err());
    let cause = |word: &str| {
        let shown: String = word.chars().take(20).flat_map(char::escape_default).collect();
        anyhow::anyhow!(
            "'{shown}' is not a whole number; HM reads only plain ASCII, with white space between the offsets"
        )
    };
    wrong.map_or(Ok(()), |word| Err(cause(word))).at(path)
}
