//! Decodes any other video file to a Y4M stream.

use crate::system::process;
use anyhow::{Context, Result, bail};
use std::io::{BufReader, Read, Seek};
use std::path::Path;
use std::process::{ChildStdout, Command, Stdio};

/// The planar YUV format that holds a pixel format without loss.
fn planar(pixel_format: &str) -> &str {
    match pixel_format {
        "nv12" | "nv21" | "yuva420p" => "yuv420p",
        "yuyv422" | "uyvy422" | "yuva422p" => "yuv422p",
        "p010le" => "yuv420p10le",
        "yuva444p" => "yuv444p",
        "yuva444p10le" => "yuv444p10le",
        "yuva444p12le" => "yuv444p12le",
        other => other,
    }
}

/// Hands the stream of at most `frames` frames to `read`. Anything that ffmpeg calls an error fails the whole.
pub fn decode<T>(
    path: &Path,
    frames: Option<usize>,
    read: impl FnOnce(&mut BufReader<ChildStdout>) -> Result<T>,
) -> Result<T> {
    process::require(&[("ffmpeg", "ffmpeg")]).context("it is neither raw YUV (.yuv) nor Y4M, so it needs ffmpeg")?;
    // With this prefix no name is taken for an option or a URL.
    let mut input = std::ffi::OsString::from("file:");
    input.push(path);
    let mut probe = Command::new("ffprobe");
    probe
        .args(["-v", "error", "-select_streams", "v:0", "-show_entries", "stream=pix_fmt", "-of", "csv=p=0"])
        .arg(&input);
    let probed = process::output(&mut probe)
        .context("ffmpeg cannot read it; if it is raw video, name it .yuv or pass --size")?;
    let pixel_format = planar(probed.split([',', '\n']).next().unwrap_or_default());
    if pixel_format.is_empty() {
        bail!("it holds no video");
    } else if !pixel_format.starts_with("yuv") && !pixel_format.starts_with("gray") {
        bail!(
            "its pixels are {pixel_format}, not YUV. Convert it as your experiment needs, such as with ffmpeg -pix_fmt yuv444p"
        );
    }

    let (mut command, mut log) = (Command::new("ffmpeg"), tempfile::tempfile()?);
    command.args(["-nostdin", "-v", "error", "-i"]).arg(&input).args(["-map", "0:v:0", "-vsync", "passthrough"]);
    command.args(frames.into_iter().flat_map(|frames| ["-frames:v".into(), frames.to_string()]));
    command.args(["-pix_fmt", pixel_format, "-strict", "-1", "-f", "yuv4mpegpipe", "-"]);
    let mut child = process::spawn(command.stdout(Stdio::piped()).stderr(log.try_clone()?))?;
    let mut stream = BufReader::new(child.stdout.take().context("no pipe from ffmpeg")?);
    let result = read(&mut stream);
    if result.is_err() {
        child.kill()?;
    }
    let (status, mut complaints) = (child.wait()?, Vec::new());
    log.rewind().and_then(|()| log.read_to_end(&mut complaints))?;
    if !complaints.is_empty() || (result.is_ok() && !status.success()) {
        bail!("ffmpeg could not decode it cleanly:{}", process::tail(&String::from_utf8_lossy(&complaints)));
    }
    result
}
