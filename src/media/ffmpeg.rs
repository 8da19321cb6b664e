//! Decodes any other video file, with ffmpeg 4 or later. Frames arrive as the decoder gives them: ffmpeg scales,
//! turns, converts, repeats and drops none of them.

use super::format::{Fps, Size};
use super::numbered::Pattern;
use super::pixel_format::PixelFormat;
use super::preview::Colours;
use super::y4m;
use crate::system::files::{self, At};
use crate::system::process;
use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use std::ffi::OsString;
use std::io::{BufReader, Read, Seek};
use std::path::Path;
use std::process::{Command, Stdio};
use tempfile::TempDir;

/// A decoder may need this many more packets than it gives frames.
const REORDERING: usize = 64;

#[derive(Deserialize, Default)]
#[serde(default)]
struct Probed {
    frames: Vec<Frame>,
    packets: Vec<Packet>,
}

#[derive(Deserialize)]
pub struct Frame {
    width: usize,
    height: usize,
    pix_fmt: String,
    #[serde(default)]
    interlaced_frame: u8,
    #[serde(default)]
    color_space: String,
    #[serde(default)]
    color_range: String,
}

impl Frame {
    fn colours(&self) -> Colours {
        let is_jpeg = self.pix_fmt.starts_with("yuvj");
        let is_601 =
            ["bt470bg", "smpte170m"].contains(&self.color_space.as_str()) || (is_jpeg && self.color_space != "bt709");
        match (is_601, is_jpeg || self.color_range == "pc") {
            (true, true) => Colours::Bt601FullRange,
            (true, false) => Colours::Bt601,
            (false, true) => Colours::Bt709FullRange,
            (false, false) => Colours::Bt709,
        }
    }

    fn describe(&self) -> String {
        format!("{}x{} {}", self.width, self.height, self.pix_fmt)
    }
}

#[derive(Deserialize)]
struct Packet {
    pts_time: Option<String>,
}

/// The words that name an input to ffmpeg and to ffprobe.
pub struct Input {
    words: Vec<OsString>,
    /// Holds the link that they name, if they name one.
    _folder: Option<TempDir>,
}

/// With the prefix `file:`, so that no name is taken for an option or a URL.
fn naming(path: &Path) -> Vec<OsString> {
    let mut name = OsString::from("file:");
    name.push(path);
    vec!["-i".into(), name]
}

impl Input {
    /// ffmpeg takes `%20d` in a picture's path for a pattern, and only that reader has an option against it. So such a
    /// file is reached through a link.
    pub fn file(path: &Path) -> Result<Input> {
        if !path.to_string_lossy().contains('%') {
            return Ok(Input { words: naming(path), _folder: None });
        }
        let folder = tempfile::tempdir()?;
        let link = folder.path().join(files::name(path).replace('%', "_"));
        std::os::unix::fs::symlink(std::path::absolute(path)?, &link).at(&link)?;
        Ok(Input { words: naming(&link), _folder: Some(folder) })
    }

    pub fn numbered(pattern: &Pattern, first: u64) -> Input {
        let options = ["-f", "image2", "-start_number", &first.to_string()].map(OsString::from);
        Input { words: [options.into(), naming(&pattern.escaped())].concat(), _folder: None }
    }
}

/// The first video stream of an input.
pub struct Video {
    input: Input,
    /// The pixel format that ffmpeg is asked for.
    pixel_name: String,
    pub pixels: PixelFormat,
    /// Those that were asked for, or all that there are.
    pub frames: usize,
    pub is_interlaced: bool,
    pub colours: Colours,
}

fn probe(input: &Input, options: &[&str]) -> Result<Probed> {
    let mut command = Command::new("ffprobe");
    command.args(["-v", "error", "-select_streams", "v:0", "-of", "json"]).args(options).args(&input.words);
    let listing = process::output(&mut command).context("ffmpeg cannot read it; if it is raw video, name it .yuv")?;
    serde_json::from_str(&listing).context("ffprobe's answer is not understood")
}

/// ffmpeg 5.1 renamed the option, and 9 dropped the old name.
fn frame_rate_mode_option() -> &'static str {
    let trial = process::output(Command::new("ffmpeg").args(["-fps_mode", "passthrough", "-version"]));
    if trial.is_ok() { "-fps_mode" } else { "-vsync" }
}

pub fn require() -> Result<()> {
    process::require(&[("ffmpeg", "ffmpeg"), ("ffprobe", "ffmpeg")])
}

/// What ffprobe says of the first `wanted` frames, or of all.
pub fn frames(input: &Input, wanted: Option<usize>) -> Result<Vec<Frame>> {
    let interval = wanted.map(|wanted| format!("%+#{}", wanted.saturating_mul(2).saturating_add(REORDERING)));
    let mut options = vec!["-show_entries", "frame=width,height,pix_fmt,interlaced_frame,color_space,color_range"];
    options.extend(interval.iter().flat_map(|interval| ["-read_intervals", interval]));
    let mut frames = probe(input, &options)?.frames;
    frames.truncate(wanted.unwrap_or(usize::MAX));
    Ok(frames)
}

impl Video {
    /// Fails if HEVC cannot code these frames as they are.
    pub fn new(input: Input, frames: &[Frame]) -> Result<Video> {
        let first = frames.first().context("it holds no video")?;
        if let Some(index) = frames.iter().position(|frame| frame.describe() != first.describe()) {
            bail!(
                "it changes from {} to {} at frame {}. Pass --frames {index}, or cut it there",
                first.describe(),
                frames[index].describe(),
                index + 1
            );
        }
        let pixels = PixelFormat::new(&first.pix_fmt, Size { width: first.width, height: first.height })?;
        Ok(Video {
            input,
            pixel_name: if pixels.rgb_size().is_some() { "rgb24".into() } else { first.pix_fmt.clone() },
            colours: if pixels.rgb_size().is_some() { Colours::Bt601 } else { first.colours() },
            pixels,
            frames: frames.len(),
            is_interlaced: frames.iter().any(|frame| frame.interlaced_frame != 0),
        })
    }

    /// The mean rate of the whole file, if its frames do not come at even steps.
    pub fn variable_rate(&self) -> Result<Option<Fps>> {
        let packets = probe(&self.input, &["-show_entries", "packet=pts_time"])?.packets;
        let times: Option<Vec<f64>> = packets.iter().map(|packet| packet.pts_time.as_ref()?.parse().ok()).collect();
        let mut times = times.unwrap_or_default();
        times.sort_by(f64::total_cmp);
        let mut steps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
        steps.sort_by(f64::total_cmp);
        let Some(&usual) = steps.get(steps.len() / 2) else { return Ok(None) };
        let duration = steps.iter().sum::<f64>() + usual;
        // Containers round each time, often to a millisecond.
        let is_even = steps.iter().all(|step| (step - usual).abs() < 0.0011 + 0.01 * usual);
        Ok((!is_even && duration > 0.0).then(|| Fps(times.len() as f64 / duration)))
    }

    /// The rate that ffmpeg takes the file to have.
    pub fn stated_rate(&self) -> Result<Option<Fps>> {
        let options = ["-pix_fmt", "gray", "-f", "yuv4mpegpipe"];
        self.run(1, &options, |stream| {
            let header = y4m::read_header(&mut BufReader::new(&mut *stream))?;
            std::io::copy(stream, &mut std::io::sink())?;
            Ok(header.fps)
        })
    }

    /// Hands `read` a function that fills in the next planar frame.
    pub fn decode<T>(&self, read: impl FnOnce(&mut dyn FnMut(&mut [u8]) -> Result<()>) -> Result<T>) -> Result<T> {
        self.run(self.frames, &["-pix_fmt", &self.pixel_name, "-f", "rawvideo"], |stream| {
            let mut frame = vec![0; self.pixels.frame_bytes()];
            let mismatch = "ffmpeg gives other frames than ffprobe announced; the file may ask for cropping";
            let result = read(&mut |planar| {
                stream.read_exact(&mut frame).context(mismatch)?;
                self.pixels.unpack(&frame, planar);
                Ok(())
            })?;
            ensure!(stream.read(&mut frame)? == 0, mismatch);
            Ok(result)
        })
    }

    /// Anything that ffmpeg calls an error fails the whole.
    fn run<T>(&self, frames: usize, output: &[&str], read: impl FnOnce(&mut dyn Read) -> Result<T>) -> Result<T> {
        let mut log = tempfile::tempfile()?;
        let mut command = Command::new("ffmpeg");
        command.args(["-nostdin", "-v", "error", "-noautorotate"]).args(&self.input.words);
        command.args(["-map", "0:v:0", frame_rate_mode_option(), "passthrough", "-frames:v", &frames.to_string()]);
        command.args(output).arg("-");
        let mut child = process::spawn(command.stdout(Stdio::piped()).stderr(log.try_clone()?))?;
        let mut stream = child.stdout.take().context("no pipe from ffmpeg")?;
        let result = read(&mut stream);
        if result.is_err() {
            child.kill()?;
        }
        let status = child.wait()?;
        let mut complaints = Vec::new();
        log.rewind().and_then(|()| log.read_to_end(&mut complaints))?;
        if !complaints.is_empty() || (result.is_ok() && !status.success()) {
            bail!("ffmpeg could not decode it cleanly:{}", process::tail(&String::from_utf8_lossy(&complaints)));
        }
        result
    }
}
