//! Reads the logs of HM's encoder and decoder.

use anyhow::{Context, Result, ensure};
use once_cell::sync::OnceCell;
use regex_lite::Regex;

/// What HM prints in place of the PSNR of a lossless plane.
const LOSSLESS: f64 = 999.99;

#[derive(Debug, Clone, Copy)]
pub struct Picture {
    pub poc: usize,
    /// Without SEI messages.
    pub bits: u64,
    /// Y, U and V; `None` where the plane is lossless.
    pub psnr: [Option<f64>; 3],
}

pub struct EncoderLog {
    pub transform: String,
    pub profile: String,
    /// In display order.
    pub pictures: Vec<Picture>,
    pub kbps: f64,
}

pub struct DecoderLog {
    pub transform: String,
    /// Pictures whose hash matched the encoder's.
    pub verified: usize,
    /// Inverse transforms of 4x4 to 32x32, in all planes.
    pub blocks: [u64; 4],
    /// How many of them the shim computed.
    pub replaced: u64,
}

fn field(log: &str, name: &str) -> Result<String> {
    let value = log.lines().find_map(|line| line.strip_prefix(name)?.trim_start().strip_prefix(": "));
    Ok(value.with_context(|| format!("HM's log has no line '{name}'"))?.trim().to_owned())
}

pub fn encoder(log: &str) -> Result<EncoderLog> {
    static PICTURE: OnceCell<Regex> = OnceCell::new();
    let pattern = PICTURE
        .get_or_try_init(|| Regex::new(r"^POC +(\d+) .*\) +(\d+) bits \[Y +(\S+) dB +U +(\S+) dB +V +(\S+) dB"))?;
    let mut pictures = Vec::new();
    for found in log.lines().filter(|line| line.starts_with("POC")).filter_map(|line| pattern.captures(line)) {
        let psnr: [f64; 3] = [found[3].parse()?, found[4].parse()?, found[5].parse()?];
        pictures.push(Picture {
            poc: found[1].parse()?,
            bits: found[2].parse()?,
            psnr: psnr.map(|v| (v != LOSSLESS).then_some(v)),
        });
    }
    pictures.sort_by_key(|picture| picture.poc);
    let summary =
        log.split_once("SUMMARY").and_then(|(_, rest)| rest.lines().nth(2)?.split_whitespace().nth(2)?.parse().ok());
    ensure!(log.contains("Total Time:"), "the encoder's log ends early; is the disk full?");
    let kbps = summary.context("the encoder's log has no summary")?;
    Ok(EncoderLog { transform: field(log, "Transform")?, profile: field(log, "Profile")?, pictures, kbps })
}

/// The encoder's log with the clip's name as its input file, which is where RDPlot takes a sequence's name from.
/// HM itself saw a conversion, or another copy of the same frames.
pub fn with_input_name(log: &str, name: &str) -> String {
    let rename = |line: &str| match line.split_once(": ") {
        Some((label, _)) if label.split_whitespace().eq(["Input", "File"]) => format!("{label}: {name}.yuv\n"),
        _ => line.to_owned(),
    };
    log.split_inclusive('\n').map(rename).collect()
}

pub fn decoder(log: &str) -> Result<DecoderLog> {
    let statistics = field(log, " Inverse transforms")?;
    let counts: Vec<u64> = statistics.split(", ").filter_map(|part| part.split_once(' ')?.1.parse().ok()).collect();
    let [b4, b8, b16, b32, replaced] = counts[..] else {
        anyhow::bail!("the decoder's log ends early; is the disk full?")
    };
    Ok(DecoderLog {
        transform: field(log, "Transform")?,
        verified: log.matches(",(OK)]").count(),
        blocks: [b4, b8, b16, b32],
        replaced,
    })
}
