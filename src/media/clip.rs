//! Turns whatever the user names into checked raw frames that HM can read.

use super::ffmpeg::{self, Input, Video};
use super::footage::{self, Footage, Found, Kind};
use super::format::{Chroma, Format, Fps, Hints};
use super::preview::Colours;
use super::sequence::Sequence;
use super::stills::Stills;
use super::{file_name, frames, heif, picture, rgb, synthetic, y4m};
use crate::system::Usage;
use crate::system::cache::{Cache, Part};
use crate::system::files::{self, At};
use crate::system::naming;
use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use std::fs::File;
use std::io::{BufReader, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

const ASSUMED_FPS: Fps = Fps(30.0);
/// What ffmpeg gives a single picture. It is a part of the keys of stored points.
const PICTURE_FPS: Fps = Fps(25.0);
const INTERLACED: &str = "it is interlaced, and each pair of fields is coded as one frame";

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Clip {
    pub name: String,
    /// The file or the pattern that the user named; none for the built-in clip.
    pub source: Option<PathBuf>,
    /// Raw frames: the source itself, or a conversion in the cache.
    pub raw: PathBuf,
    pub format: Format,
    pub fps: Fps,
    pub skip: usize,
    pub frames: usize,
    /// Of the `frames` frames after `skip`.
    pub sha256: String,
    /// HEVC's level, from a per-sequence configuration.
    pub level: Option<String>,
    /// From the same: the last frame of the file that the temporal filter may read.
    pub last_valid_frame: Option<usize>,
    /// What was assumed or converted, for the reader of the results.
    pub notes: Vec<String>,
    /// Stored from version 5 of the manifest on.
    #[serde(default)]
    pub colours: Colours,
}

/// What the command line says of every clip.
#[derive(Debug, Clone, Copy, Default)]
pub struct ClipOptions {
    pub flags: Hints,
    pub frames: Option<usize>,
}

/// The clips of a sweep, and what must be said of the choice of them.
pub struct Clips {
    pub all: Vec<Clip>,
    pub remarks: Vec<String>,
}

fn open(footage: &Footage, request: ClipOptions, standard: &[Sequence], cache: &Cache) -> Result<Clip> {
    let path = &footage.path;
    let request = if footage.is_one_picture() {
        ClipOptions { flags: request.flags.or(Hints { fps: Some(PICTURE_FPS), ..Hints::default() }), frames: Some(1) }
    } else {
        request
    };
    let clip = match footage.kind {
        Kind::Raw => named(path, request, standard),
        Kind::Configuration => configured(path, request, cache),
        Kind::Y4m => from_y4m(path, request, cache),
        Kind::Picture => from_pictures(footage, request, cache),
        Kind::Jpeg | Kind::Container => decoded(footage, request, cache),
    };
    Ok(Clip { name: footage.name(), source: Some(std::path::absolute(path)?), ..clip.at(path)? })
}

/// Between the flags and the name of a raw file, also of one that a per-sequence file stands for.
fn contradictions(footage: &Footage, flags: Hints) -> Result<Vec<String>> {
    match footage.kind {
        Kind::Raw => file_name::contradictions(&files::name(&footage.path), flags),
        Kind::Configuration => file_name::contradictions(Sequence::read(&footage.path)?.file_name(), flags),
        _ => Ok(Vec::new()),
    }
}

/// Opens every clip, or the built-in one if there is none, and gives each its own name.
/// A raw file with the name of one of the `standard` sequences is taken to be that.
pub fn open_all(paths: &[PathBuf], request: ClipOptions, standard: &[Sequence], cache: &Cache) -> Result<Clips> {
    let Found { footage, remarks } = Found::at(paths, request.flags)?;
    let has_raw = footage.iter().any(|footage| matches!(footage.kind, Kind::Raw | Kind::Configuration));
    let mut clips = Vec::new();
    for one in &footage {
        let contradictions = contradictions(one, request.flags).at(&one.path)?;
        if let Some(first) = contradictions.first().filter(|_| footage.len() > 1) {
            let advice = "A flag holds for every raw sequence, so put each sequence's format into its name, and leave the flag out";
            bail!(Usage(format!("{}: {first}. {advice}", one.path.display())));
        }
        let mut clip = open(one, request, standard, cache)?;
        clip.notes.extend(contradictions.iter().map(|contradiction| format!("{contradiction}, and the flag counts")));
        clips.push(clip);
    }
    if clips.is_empty() {
        clips.push(built_in(request, cache)?);
    }
    name_apart(&mut clips);
    for clip in &mut clips {
        if request.flags.over(clip.format) != clip.format {
            let cause = "--size, --bit-depth and --chroma describe raw sequences, and convert nothing";
            ensure!(has_raw, Usage(format!("{} is {}. {cause}", clip.name, clip.format)));
            clip.notes.push(format!("its own header counts: {cause}"));
        }
    }
    Ok(Clips { all: clips, remarks })
}

/// Clips of one name keep their extensions, if those differ. Otherwise they are numbered, and a note says which is which.
fn name_apart(clips: &mut [Clip]) {
    let file_name = |clip: &Clip| clip.source.as_deref().map(files::name).unwrap_or_default();
    let name = |clip: &Clip| {
        let mut namesakes = clips.iter().filter(|other| other.name.eq_ignore_ascii_case(&clip.name));
        let is_one_file = clip.source.as_deref().is_some_and(Path::is_file);
        let keeps_extension =
            is_one_file && namesakes.any(|other| !file_name(other).eq_ignore_ascii_case(&file_name(clip)));
        if keeps_extension { file_name(clip) } else { clip.name.clone() }
    };
    let wanted: Vec<String> = clips.iter().map(name).collect();
    for ((clip, name), own) in clips.iter_mut().zip(naming::distinct(wanted.clone())).zip(&wanted) {
        let is_shared = wanted.iter().filter(|other| other.eq_ignore_ascii_case(own)).count() > 1;
        clip.notes
            .extend(clip.source.as_ref().filter(|_| is_shared).map(|source| format!("it is {}", source.display())));
        clip.name = name;
    }
}

impl Clip {
    fn new(raw: PathBuf, format: Format, fps: Option<Fps>, frames: usize, sha256: String) -> Clip {
        let assumed = format!("{ASSUMED_FPS} frames/s assumed, which scales kbps but no BD figure; --fps sets it");
        let notes = if fps.is_none() { vec![assumed] } else { Vec::new() };
        let fps = fps.unwrap_or(ASSUMED_FPS);
        Clip {
            name: String::new(),
            source: None,
            raw,
            format,
            fps,
            skip: 0,
            frames,
            sha256,
            level: None,
            last_valid_frame: None,
            notes,
            colours: Colours::default(),
        }
    }

    pub fn describe(&self) -> String {
        let notes: String = self.notes.iter().map(|note| format!(" ({note})")).collect();
        let frames = format!("{} frame{}", self.frames, if self.frames == 1 { "" } else { "s" });
        format!("{}: {}, {frames} at {} frames/s{notes}", self.name, self.format, self.fps)
    }
}

/// Checks and hashes the frames that `next` delivers, and copies them to `copy`. Returns their number and hash.
fn scan(
    format: Format,
    wanted: Option<usize>,
    copy: &mut impl Write,
    mut next: impl FnMut(usize, &mut [u8]) -> Result<bool>,
) -> Result<(usize, String)> {
    let mut frame = vec![0; format.frame_bytes()];
    let mut hash = Sha256::new();
    let mut count = 0;
    while Some(count) != wanted && next(count, &mut frame).with_context(|| format!("frame {}", count + 1))? {
        count += 1;
        frames::check_depth(&frame, format).with_context(|| format!("frame {count}"))?;
        hash.update(&frame);
        copy.write_all(&frame).context("cannot write the converted sequence to the cache")?;
    }
    ensure!(count > 0, "it holds no frame");
    enough(count, wanted)?;
    Ok((count, format!("{:x}", hash.finalize())))
}

fn enough(held: usize, wanted: Option<usize>) -> Result<()> {
    match wanted {
        Some(wanted) if wanted > held => {
            bail!("{wanted} frames were asked for, but it holds only {held}. Lower --frames")
        }
        _ => Ok(()),
    }
}

/// A raw file that the user names. Some of the standard names lack a fact, or contradict HM's own file.
fn named(path: &Path, request: ClipOptions, standard: &[Sequence]) -> Result<Clip> {
    let name = files::name(path);
    let Some(sequence) = standard.iter().find(|sequence| sequence.file_name() == name) else {
        return raw(path, request, 0);
    };
    let mut clip = raw(path, ClipOptions { flags: request.flags.or(sequence.stated), ..request }, 0)?;
    if let Some(named) = file_name::complete(&name, request.flags)?.fps.filter(|&named| named != clip.fps) {
        clip.notes.push(format!("its name says {named} frames/s, but HM's per-sequence file counts; --fps sets it"));
    }
    Ok(clip)
}

fn raw(path: &Path, request: ClipOptions, skip: usize) -> Result<Clip> {
    let hints = file_name::complete(&files::name(path), request.flags)?;
    let size = hints.size.ok_or_else(|| Usage("what is its size? Raw video does not say; pass --size WxH".into()))?;
    let format = hints.over(Format { size, bit_depth: 8, chroma: Chroma::Yuv420 }).checked()?;
    let mut file = File::open(path)?;
    let frame_bytes = format.frame_bytes() as u64;
    let length = file.metadata()?.len();
    let held = ((length / frame_bytes) as usize).saturating_sub(skip);
    if length % frame_bytes != 0 && request.frames.is_none_or(|wanted| wanted > held) {
        let way_out =
            if held > 0 { format!(", or pass --frames {held} to use the complete frames") } else { String::new() };
        bail!(
            "{length} bytes is not a whole number of {format} frames ({frame_bytes} bytes each): it is truncated, \
             or has another format. Check --size, --bit-depth and --chroma{way_out}"
        );
    }
    enough(held, request.frames)?;
    file.seek(SeekFrom::Start(length.min((skip as u64).saturating_mul(frame_bytes))))?;
    let next = |index: usize, frame: &mut [u8]| Ok(index < held && file.read_exact(frame).map(|()| true)?);
    let (frames, sha256) = scan(format, request.frames, &mut std::io::sink(), next)?;
    let mut clip = Clip { skip, ..Clip::new(std::path::absolute(path)?, format, hints.fps, frames, sha256) };
    clip.notes.extend(match (hints.bit_depth, hints.chroma) {
        (None, None) => Some("8 bits and 4:2:0 assumed; --bit-depth and --chroma set them".into()),
        (None, Some(_)) => Some("8 bits assumed; --bit-depth sets it".into()),
        (Some(_), None) => Some("4:2:0 assumed; --chroma sets it".into()),
        (Some(_), Some(_)) => None,
    });
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gbr")) {
        clip.notes.push("its planes are green, blue and red, which the results call Y, U and V".into());
        clip.colours = Colours::Gbr;
    }
    Ok(clip)
}

/// A clip as one of HM's per-sequence files describes it.
fn configured(path: &Path, request: ClipOptions, cache: &Cache) -> Result<Clip> {
    let sequence = Sequence::read(path)?;
    let found = sequence.find_clip(path)?;
    let request = ClipOptions { flags: request.flags.or(sequence.stated), frames: request.frames.or(sequence.frames) };
    let clip = match footage::kind(&found, request.flags).at(&found)? {
        Kind::Y4m if sequence.skip == 0 => from_y4m(&found, request, cache),
        Kind::Y4m => bail!("FrameSkip needs a raw InputFile, not Y4M"),
        _ => raw(&found, request, sequence.skip),
    };
    let mut clip = Clip { level: sequence.level, last_valid_frame: sequence.last_valid_frame, ..clip.at(&found)? };
    if let Some(last) = clip.last_valid_frame {
        ensure!(last >= clip.skip, "its LastValidFrame, {last}, lies before its first frame");
        if last >= clip.skip + clip.frames {
            clip.notes.push(format!("the temporal filter stops at the last coded frame, not at LastValidFrame {last}"));
        }
    }
    Ok(clip)
}

/// Writes the frames that `next` delivers into the cache.
fn converted(
    format: Format,
    fps: Option<Fps>,
    wanted: Option<usize>,
    cache: &Cache,
    next: impl FnMut(usize, &mut [u8]) -> Result<bool>,
) -> Result<Clip> {
    let folder = cache.folder(Part::Inputs);
    let mut file = files::temporary_in(&folder)?;
    let (frames, sha256) = scan(format, wanted, &mut file, next)?;
    let path = folder.join(format!("{sha256:.32}.yuv"));
    file.persist(&path).at(&path)?;
    Ok(Clip::new(path, format, fps, frames, sha256))
}

fn from_pictures(footage: &Footage, request: ClipOptions, cache: &Cache) -> Result<Clip> {
    let paths = footage.files(request.frames)?;
    enough(paths.len(), request.frames)?;
    let mut stills = Stills::like(&paths[0])?;
    let mut clip = converted(stills.format, request.flags.fps, Some(paths.len()), cache, |index, frame| {
        stills.read(&paths[index], frame).map(|()| true)
    })?;
    picture::check_fills_its_depth(stills.deep_peak)?;
    clip.notes.extend(stills.notes);
    Ok(Clip { colours: Colours::Bt601, ..clip })
}

fn decoded(footage: &Footage, request: ClipOptions, cache: &Cache) -> Result<Clip> {
    ffmpeg::require().context("only raw YUV (.yuv), Y4M, PNG, TIFF, BMP and PNM are read without ffmpeg")?;
    if footage.kind == Kind::Jpeg {
        footage.files(request.frames)?.iter().try_for_each(|path| picture::check_jpeg(path).at(path))?;
    }
    let input = match &footage.pattern {
        Some(pattern) => Input::numbered(pattern, pattern.numbers(request.frames)?[0]),
        None => heif::check_is_not_tiled(&footage.path).and_then(|()| Input::file(&footage.path))?,
    };
    let frames = ffmpeg::frames(&input, request.frames)?;
    let video = match Video::new(input, &frames) {
        // HEVC cannot code this JPEG's own planes, as with an odd size or 4:1:1, so it goes by way of RGB.
        Err(_) if footage.kind == Kind::Jpeg => {
            let mut clip = from_pictures(footage, request, cache)?;
            clip.notes.push("it was a JPEG, and carries its artefacts".into());
            return Ok(clip);
        }
        other => other?,
    };
    enough(video.frames, request.frames)?;
    let needs_rate = request.flags.fps.is_none() && footage.pattern.is_none();
    let mean_rate = if needs_rate { video.variable_rate()? } else { None };
    let fps = if needs_rate && mean_rate.is_none() { video.stated_rate()? } else { request.flags.fps.or(mean_rate) };
    let mut clip = video.decode(|fill| {
        converted(video.pixels.format, fps, Some(video.frames), cache, |_, frame| fill(frame).map(|()| true))
    })?;
    clip.notes.push("decoded with ffmpeg, so it may carry the artefacts of an earlier codec".into());
    clip.notes.extend(video.pixels.rgb_size().into_iter().flat_map(rgb::notes));
    clip.notes.extend(mean_rate.map(|_| "its frame rate is variable, so kbps uses the file's mean rate".into()));
    clip.notes.extend(video.is_interlaced.then(|| INTERLACED.into()));
    Ok(Clip { colours: video.colours, ..clip })
}

fn from_y4m(path: &Path, request: ClipOptions, cache: &Cache) -> Result<Clip> {
    let stream = &mut BufReader::new(File::open(path)?);
    let header = y4m::read_header(stream)?;
    let mut clip =
        converted(header.format, request.flags.fps.or(header.fps), request.frames, cache, |index, frame| {
            if !y4m::start_frame(stream)? {
                return Ok(false);
            }
            match stream.read_exact(frame) {
                Err(error) if error.kind() == ErrorKind::UnexpectedEof && index > 0 => {
                    bail!("it is truncated. Pass --frames {index} to use the complete frames")
                }
                Err(error) if error.kind() == ErrorKind::UnexpectedEof => bail!("it is truncated"),
                other => Ok(other.map(|()| true)?),
            }
        })?;
    clip.notes.extend(header.is_interlaced.then(|| INTERLACED.into()));
    Ok(clip)
}

fn built_in(request: ClipOptions, cache: &Cache) -> Result<Clip> {
    const MAX_FRAMES: usize = 1000;
    let frames = request.frames.unwrap_or(synthetic::DEFAULT_FRAMES);
    ensure!(frames <= MAX_FRAMES, Usage(format!("the built-in sequence ends after {MAX_FRAMES} frames")));
    let clip = converted(
        synthetic::FORMAT,
        request.flags.fps.or(Some(synthetic::FPS)),
        Some(frames),
        cache,
        |index, frame| {
            frame.copy_from_slice(&synthetic::frame(synthetic::FORMAT, index));
            Ok(true)
        },
    )?;
    Ok(Clip { name: "synthetic".into(), ..clip })
}
