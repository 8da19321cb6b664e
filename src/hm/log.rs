//! Reads the logs of HM's encoder and decoder.

use super::calls::{Calls, Counter, Tally};
use anyhow::{Context, Result, ensure};
use once_cell::sync::OnceCell;
use regex_lite::Regex;
use std::collections::BTreeMap;

/// What HM prints in place of the PSNR of a lossless plane.
const LOSSLESS: f64 = 999.99;

#[derive(Debug, Clone, Copy)]
pub struct Picture {
    pub poc: usize,
    /// I, P or B.
    pub slice_type: char,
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
    pub can_skip_transforms: bool,
}

pub struct DecoderLog {
    pub transform: String,
    /// Pictures whose hash matched the encoder's.
    pub verified: usize,
    /// Inverse transforms of 4x4 to 32x32, in all planes.
    pub blocks: [u64; 4],
    /// Those in luma. The first release's decoder does not count them.
    pub luma_blocks: Option<[u64; 4]>,
    /// How many of them the shim computed.
    pub replaced: u64,
}

pub fn field(log: &str, name: &str) -> Result<String> {
    let value = log.lines().find_map(|line| line.strip_prefix(name)?.trim_start().strip_prefix(": "));
    Ok(value.with_context(|| format!("HM's log has no line '{name}'"))?.trim().to_owned())
}

pub fn encoder(log: &str) -> Result<EncoderLog> {
    static PICTURE: OnceCell<Regex> = OnceCell::new();
    let pattern = PICTURE.get_or_try_init(|| {
        Regex::new(r"^POC +(\d+) .* ([IPBipb])-SLICE.*\) +(\d+) bits \[Y +(\S+) dB +U +(\S+) dB +V +(\S+) dB")
    })?;
    let mut pictures = Vec::new();
    for found in log.lines().filter(|line| line.starts_with("POC")).filter_map(|line| pattern.captures(line)) {
        let psnr: [f64; 3] = [found[4].parse()?, found[5].parse()?, found[6].parse()?];
        pictures.push(Picture {
            poc: found[1].parse()?,
            // HM writes a small letter for a picture that no other refers to.
            slice_type: found[2].to_uppercase().parse()?,
            bits: found[3].parse()?,
            psnr: psnr.map(|v| (v != LOSSLESS).then_some(v)),
        });
    }
    pictures.sort_by_key(|picture| picture.poc);
    ensure!(log.contains("Total Time:"), "the encoder's log ends early; is the disk full?");
    let kbps = summaries(log)
        .first()
        .and_then(|summary| summary.columns.get(1)?.1.parse().ok())
        .context("the encoder's log has no summary")?;
    Ok(EncoderLog {
        transform: field(log, "Transform")?,
        profile: field(log, "Profile")?,
        pictures,
        kbps,
        can_skip_transforms: !log.contains(" TransformSkip:0 "),
    })
}

/// The figures over all pictures.
pub struct Summary<'a> {
    /// Empty if the log names none.
    pub layer: &'a str,
    /// The header and the value of each column: the frames, the rate, then the PSNRs.
    pub columns: Vec<(&'a str, &'a str)>,
}

/// One for each layer. VTM names the layer above a table, and SHM before each row.
pub fn summaries(log: &str) -> Vec<Summary<'_>> {
    let mut summaries = Vec::new();
    let (mut headers, mut layer) = (None, "");
    for line in log.lines().take_while(|line| !line.contains("SUMMARY INTERLACED")) {
        if let Some((_, number)) = line.split_once("LayerId").filter(|_| !line.contains("POC")) {
            layer = number.trim();
        } else if let Some((_, rest)) = line.split_once("Total Frames") {
            headers = rest.split_once('|').map(|(_, names)| names);
        } else if let (Some(names), Some((before, values))) = (headers, line.split_once(" a ")) {
            // With MSEBasedSequencePSNR, a second row follows the usual one.
            let words: Vec<&str> = before.split_whitespace().collect();
            let Some(frames) = words.last().filter(|frames| frames.parse::<usize>().is_ok() && !before.contains("MSE"))
            else {
                continue;
            };
            let own_layer = words[0].strip_prefix('L').filter(|number| number.parse::<usize>().is_ok());
            let columns =
                [("Frames", *frames)].into_iter().chain(names.split_whitespace().zip(values.split_whitespace()));
            summaries.push(Summary { layer: own_layer.unwrap_or(layer), columns: columns.collect() });
        }
    }
    summaries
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

/// The numbers in a line such as "4x4 12, 8x8 34".
fn counts<T: std::str::FromStr>(line: String) -> Vec<T> {
    line.split(", ").filter_map(|part| part.split_once(' ')?.1.parse().ok()).collect()
}

/// From the encoder's log. `None` if its shim is from before they were counted.
pub fn calls(log: &str) -> Result<Option<Calls>> {
    const ENDS_EARLY: &str = "the encoder's counts end early; is the disk full?";
    if field(log, " Forward calls").is_err() {
        return Ok(None);
    }
    let tally = |title: &str| match counts(field(log, title).context(ENDS_EARLY)?)[..] {
        [b4, b8, b16, b32, dst] => Ok(Tally { sizes: [b4, b8, b16, b32], dst }),
        _ => anyhow::bail!(ENDS_EARLY),
    };
    let mut counters = BTreeMap::new();
    for (name, amounts) in log.lines().filter_map(|line| line.strip_prefix(" Count of ")?.split_once(": ")) {
        if let [total, forward] = counts(amounts.into())[..] {
            counters.insert(name.to_owned(), Counter { total, forward });
        }
    }
    ensure!(field(log, " Counters").is_ok_and(|count| count.parse() == Ok(counters.len())), ENDS_EARLY);
    Ok(Some(Calls {
        forward: tally(" Forward calls")?,
        replaced_forward: tally(" Replaced forward calls")?,
        inverse: tally(" Inverse calls")?,
        counters,
    }))
}

pub fn decoder(log: &str) -> Result<DecoderLog> {
    let [b4, b8, b16, b32, replaced] = counts(field(log, " Inverse transforms")?)[..] else {
        anyhow::bail!("the decoder's log ends early; is the disk full?")
    };
    Ok(DecoderLog {
        transform: field(log, "Transform")?,
        verified: log.matches(",(OK)]").count(),
        blocks: [b4, b8, b16, b32],
        luma_blocks: field(log, " Of those in luma").ok().and_then(|line| counts(line).try_into().ok()),
        replaced,
    })
}
