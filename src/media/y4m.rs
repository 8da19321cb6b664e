//! The YUV4MPEG2 container, with headers as long and as tagged as people make them.

use super::format::{Chroma, Format, Fps, Size};
use anyhow::{Context, Result, anyhow, bail, ensure};
use std::io::{BufRead, Read};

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
