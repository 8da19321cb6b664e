//! The YUV4MPEG2 container, with headers as long and as tagged as people make them.

use super::Plane;
use super::format::{Chroma, Format, Fps, Size};
use anyhow::{Context, Result, anyhow, bail, ensure};
use std::fs::File;
use std::io::{BufRead, BufWriter, Read, Write};
use std::path::Path;

pub const SIGNATURE: &[u8] = b"YUV4MPEG2";
const MAX_HEADER: u64 = 64 << 10;

fn line(input: &mut impl BufRead) -> Result<Option<String>> {
    let mut bytes = Vec::new();
    match input.take(MAX_HEADER).read_until(b'\n', &mut bytes)? as u64 {
        0 => Ok(None),
        _ if bytes.ends_with(b"\n") => Ok(Some(String::from_utf8_lossy(&bytes).into_owned())),
        MAX_HEADER => bail!("a Y4M header is longer than the limit of 64 KiB"),
        _ => bail!("it is truncated in a Y4M header"),
    }
}

pub struct Header {
    pub format: Format,
    pub fps: Option<Fps>,
    pub is_interlaced: bool,
}

pub fn read_header(input: &mut impl BufRead) -> Result<Header> {
    let header = line(input)?.filter(|line| line.as_bytes().starts_with(SIGNATURE)).context("no Y4M header")?;
    let tag = |letter: char| header.split_ascii_whitespace().skip(1).find_map(|tag| tag.strip_prefix(letter));
    let side = |letter: char| {
        tag(letter)
            .and_then(|text| text.parse().ok())
            .with_context(|| format!("the Y4M header has no valid {letter} tag"))
    };
    let colour = tag('C').unwrap_or("420");
    let unsupported = || anyhow!("the Y4M colour space C{colour:.20} is not supported; use 420, 422, 444 or mono");
    let (chroma, depth) = match colour.strip_prefix("mono") {
        Some(depth) => (Chroma::Mono, depth),
        None => colour
            .split_at_checked(3)
            .and_then(|(chroma, depth)| Some((chroma.parse().ok()?, depth)))
            .ok_or_else(unsupported)?,
    };
    let bit_depth = match depth {
        "" | "jpeg" | "mpeg2" | "paldv" => 8,
        _ => depth.trim_start_matches('p').parse().map_err(|_| unsupported())?,
    };
    let fps = tag('F')
        .filter(|&rate| rate != "0:0")
        .map(|rate| rate.parse().map_err(|e| anyhow!("the Y4M tag F{rate:.20}: {e}")));
    let format = Format { size: Size { width: side('W')?, height: side('H')? }, bit_depth, chroma };
    Ok(Header {
        format: format.checked()?,
        fps: fps.transpose()?,
        is_interlaced: matches!(tag('I'), Some("t" | "b" | "m")),
    })
}

/// Reads up to the samples of the next frame. False at the end of the clip.
pub fn start_frame(input: &mut impl BufRead) -> Result<bool> {
    let start = input.fill_buf()?;
    ensure!(b"FRAME".starts_with(&start[..start.len().min(5)]), "no FRAME marker where the header's format puts one");
    Ok(line(input)?.is_some())
}

pub struct Writer {
    file: BufWriter<File>,
    /// The bits that each sample is shifted up by, if it takes two bytes.
    shift: Option<u32>,
}

impl Writer {
    /// Y4M has no name for 11 bits, so those are written as 12.
    pub fn create(path: &Path, format: Format, fps: Fps) -> Result<Writer> {
        let depth = if format.bit_depth == 11 { 12 } else { format.bit_depth };
        let colour = match (format.chroma, depth) {
            (Chroma::Mono, 8) => "mono".into(),
            (Chroma::Mono, _) => format!("mono{depth}"),
            (Chroma::Yuv420, 8) => "420jpeg".into(),
            (chroma, 8) => format!("{}", chroma as u32),
            (chroma, _) => format!("{}p{depth}", chroma as u32),
        };
        let is_whole = |seconds: &f64| (fps.0 * seconds - (fps.0 * seconds).round()).abs() < 1e-6;
        let seconds = [1.0, 1001.0].into_iter().find(is_whole).unwrap_or(100_000.0);
        let frames = (fps.0 * seconds).round();
        let Size { width, height } = format.size;
        let mut file = BufWriter::new(File::create(path)?);
        writeln!(file, "YUV4MPEG2 W{width} H{height} F{frames}:{seconds} Ip A1:1 C{colour}")?;
        Ok(Writer { file, shift: (depth > 8).then_some(depth - format.bit_depth) })
    }

    pub fn write_frame(&mut self, planes: &[Plane]) -> Result<()> {
        self.file.write_all(b"FRAME\n")?;
        for Plane { samples, .. } in planes {
            let bytes: Vec<u8> = match self.shift {
                Some(shift) => samples.iter().flat_map(|sample| (sample << shift).to_le_bytes()).collect(),
                None => samples.iter().map(|&sample| sample as u8).collect(),
            };
            self.file.write_all(&bytes)?;
        }
        Ok(self.file.flush()?)
    }
}
