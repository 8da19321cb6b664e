//! What the paths that a user names stand for: files of several kinds, folders of them, and numbered frames.

use super::format::Hints;
use super::numbered::Pattern;
use super::{picture, y4m};
use crate::system::files::{self, At};
use crate::system::process;
use anyhow::{Result, bail, ensure};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

const RAW: [&str; 9] = ["raw", "i420", "i422", "i444", "qcif", "cif", "gbr", "gray", "rgb"];
/// ffmpeg finds video in almost anything, text included. So in a folder it gets only files with these extensions.
const CONTAINERS: [&str; 28] = [
    "264", "265", "266", "3gp", "avi", "flv", "gif", "h264", "h265", "h266", "hevc", "ivf", "m2ts", "m2v", "m4v",
    "mkv", "mov", "mp4", "mpeg", "mpg", "mts", "mxf", "nut", "ogv", "ts", "webm", "webp", "wmv",
];
/// So many pictures with one numbered name may well be the frames of a clip.
const LIKELY_FRAMES: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Raw,
    Y4m,
    /// One of HM's per-sequence files.
    Configuration,
    /// It holds YUV, which ffmpeg gives as it is.
    Jpeg,
    /// PNG, TIFF, BMP or PNM.
    Picture,
    /// Anything else, for ffmpeg.
    Container,
}

/// The file or the files of one clip.
pub struct Footage {
    /// As the user would type it.
    pub path: PathBuf,
    pub kind: Kind,
    /// Set if `path` is no file, but stands for one for each frame.
    pub pattern: Option<Pattern>,
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// `None` for an extension that says nothing.
fn kind_by_name(path: &Path) -> Option<Kind> {
    Some(match extension(path).as_str() {
        "y4m" => Kind::Y4m,
        "cfg" => Kind::Configuration,
        "jpg" | "jpeg" => Kind::Jpeg,
        _ if picture::has_image_extension(path) => Kind::Picture,
        other if other.starts_with("yuv") || RAW.contains(&other) => Kind::Raw,
        other if CONTAINERS.contains(&other) => Kind::Container,
        _ => return None,
    })
}

pub fn kind(path: &Path, flags: Hints) -> Result<Kind> {
    ensure!(std::fs::metadata(path)?.is_file(), "not a file");
    let mut start = Vec::new();
    File::open(path)?.take(y4m::SIGNATURE.len() as u64).read_to_end(&mut start)?;
    ensure!(!start.is_empty(), "the file is empty");
    Ok(match kind_by_name(path) {
        _ if start == y4m::SIGNATURE => Kind::Y4m,
        Some(Kind::Y4m) => bail!("it does not start with the Y4M signature; if it is raw video, name it .yuv"),
        Some(Kind::Picture | Kind::Jpeg) if start.starts_with(&[0xff, 0xd8]) => Kind::Jpeg,
        Some(Kind::Picture | Kind::Jpeg) if picture::is_animated(path) => Kind::Container,
        Some(Kind::Jpeg) => Kind::Picture,
        Some(kind) => kind,
        None if flags.size.is_some() && ["", "bin", "dat"].contains(&extension(path).as_str()) => Kind::Raw,
        None => Kind::Container,
    })
}

impl Footage {
    fn file(path: &Path, flags: Hints) -> Result<Footage> {
        Ok(Footage { path: path.into(), kind: kind(path, flags).at(path)?, pattern: None })
    }

    fn numbered(path: &Path, pattern: Pattern) -> Result<Footage> {
        let kind = kind_by_name(path).unwrap_or(Kind::Container);
        ensure!(
            matches!(kind, Kind::Jpeg | Kind::Picture | Kind::Container),
            "a pattern stands for pictures, such as PNG files. Join raw frames into one file, such as with cat"
        );
        Ok(Footage { path: path.into(), kind, pattern: Some(pattern) })
    }

    pub fn is_one_picture(&self) -> bool {
        matches!(self.kind, Kind::Jpeg | Kind::Picture) && self.pattern.is_none()
    }

    /// All its files, or those of the `wanted` first frames.
    pub fn files(&self, wanted: Option<usize>) -> Result<Vec<PathBuf>> {
        let Some(pattern) = &self.pattern else { return Ok(vec![self.path.clone()]) };
        Ok(pattern.numbers(wanted)?.into_iter().map(|number| pattern.file(number)).collect())
    }

    pub fn name(&self) -> String {
        self.pattern.as_ref().map_or_else(|| files::stem(&self.path), Pattern::clip_name)
    }
}

/// Why an entry of a folder is not taken, if it is not. A per-sequence file would count its clip a second time.
fn why_left_out(path: &Path) -> Option<&'static str> {
    match kind_by_name(path) {
        _ if path.is_dir() => Some("it is a subfolder"),
        _ if files::name(path).starts_with('.') => Some("it is hidden"),
        Some(Kind::Configuration) => Some("it is a configuration"),
        None if kind(path, Hints::default()).ok() != Some(Kind::Y4m) => {
            Some("its extension is not that of a sequence or a picture")
        }
        _ => None,
    }
}

#[derive(Default)]
pub struct Found {
    pub footage: Vec<Footage>,
    /// What was left out, and what may not be meant as it was taken.
    pub remarks: Vec<String>,
}

impl Found {
    pub fn at(paths: &[PathBuf], flags: Hints) -> Result<Found> {
        let mut found = Found::default();
        for path in paths {
            match Pattern::parse(path).filter(|_| !path.exists()) {
                Some(pattern) => found.footage.push(Footage::numbered(path, pattern).at(path)?),
                None if path.is_dir() => found.add_folder(path, flags)?,
                None => found.footage.push(Footage::file(path, flags)?),
            }
        }
        found.remark_on_numbered_pictures();
        Ok(found)
    }

    fn add_folder(&mut self, folder: &Path, flags: Hints) -> Result<()> {
        let mut left_out = Vec::new();
        let before = self.footage.len();
        for path in files::list(folder)? {
            match why_left_out(&path) {
                Some(cause) => left_out.push(format!("{} is left out: {cause}.", path.display())),
                None => self.footage.push(Footage::file(&path, flags)?),
            }
        }
        let lines: String = left_out.iter().map(|line| format!("\n  {line}")).collect();
        ensure!(self.footage.len() > before, "{}: this folder holds no sequence or picture{lines}", folder.display());
        self.remarks.extend(left_out);
        Ok(())
    }

    /// Frames that count as scenes give an interval that is far too narrow. But Kodak's pictures are numbered too.
    fn remark_on_numbered_pictures(&mut self) {
        let pictures = self.footage.iter().filter(|footage| footage.is_one_picture());
        let paths: Vec<&Path> = pictures.map(|footage| footage.path.as_path()).collect();
        for (pattern, count) in Pattern::among(&paths, LIKELY_FRAMES) {
            self.remarks.push(format!(
                "{count} numbered pictures count as {count} sequences. If they are the frames of one sequence, name it {}",
                process::quote(pattern.path())
            ));
        }
    }
}
