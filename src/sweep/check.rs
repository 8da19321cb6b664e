//! Turns a finished encode and decode into a point, unless pictures and logs disagree in any way.

use super::job::{DECODED, Job, RECON, STREAM};
use super::point::{Point, shown_frame};
use super::store::{DECODER_LOG, ENCODER_LOG, PICTURE};
use crate::collections::mean;
use crate::hm::log::{self, DecoderLog, Picture};
use crate::hm::setup::Setup;
use crate::media::frames::Reader;
use crate::media::{Plane, preview};
use crate::metrics::quality::{psnr, ssim};
use crate::system::files::{self, At};
use crate::system::process::Cost;
use anyhow::{Context, Result, ensure};
use mrdct_core::transform::SIZES;
use std::collections::BTreeMap;
use std::path::Path;

/// HM prints four decimals.
const LOG_PRECISION: f64 = 0.000_06;

struct Frame {
    psnr: Vec<Option<f64>>,
    ssim: Option<f64>,
}

/// `costs` are the encoder's and the decoder's. Also writes the picture to look at into `work`.
pub fn measure(job: &Job, work: &Path, costs: [Cost; 2]) -> Result<Point> {
    let setup = job.setup;
    let count = job.setup.coded_frames();
    let transform = job.hm_transform();
    let encoder_log = files::read_lossy(&work.join(ENCODER_LOG))?;
    let encoder = log::encoder(&encoder_log)?;
    let decoder = log::decoder(&files::read_lossy(&work.join(DECODER_LOG))?)?;
    for logged in [&encoder.transform, &decoder.transform] {
        ensure!(*logged == transform, "HM ran the transform {logged}, not {transform}");
    }
    ensure!(encoder.pictures.len() == count, "the encoder coded {} pictures, not {count}", encoder.pictures.len());
    ensure!(decoder.verified == count, "the decoder verified {} of {count} pictures", decoder.verified);
    if let Some(size) = setup.only {
        check_one_size(size, &decoder)?;
        ensure!(!encoder.can_skip_transforms, "the encoder was free to skip the transform");
    }
    for path in [RECON, DECODED].map(|name| work.join(name)) {
        let found = path.metadata().at(&path)?.len();
        let wanted = (count * setup.coded.frame_bytes()) as u64;
        ensure!(found == wanted, "{}: HM wrote {found} bytes, not {wanted}; is the disk full?", path.display());
    }

    let (frames, recon_sha256) = compare_with_clip(setup, work)?;
    ensure!(
        files::sha256_of_file(&work.join(DECODED))? == recon_sha256,
        "the decoded pictures are not the encoder's reconstruction"
    );
    frames.iter().zip(&encoder.pictures).try_for_each(|(frame, logged)| agrees(frame, logged))?;
    let plane = |i: usize| frames.iter().filter_map(move |frame| frame.psnr.get(i).copied());
    let point = Point {
        frames: count,
        bits: encoder.pictures.iter().map(|picture| picture.bits).sum(),
        psnr: std::array::from_fn(|i| mean(plane(i).flatten())),
        lossless: std::array::from_fn(|i| plane(i).filter(Option::is_none).count()),
        ssim: mean(frames.iter().filter(|frame| frame.psnr[0].is_some()).filter_map(|frame| frame.ssim)),
        shown_psnr: frames[shown_frame(setup)].psnr[0],
        blocks: decoder.blocks,
        replaced: decoder.replaced,
        luma_blocks: decoder.luma_blocks,
        calls: log::calls(&encoder_log)?,
        profile: encoder.profile,
        build: job.plan.hm.kind.clone(),
        build_revision: job.plan.hm.revision,
        encode_seconds: costs[0].cpu_seconds,
        decode_seconds: costs[1].cpu_seconds,
        encoder_megabytes: costs[0].peak_megabytes,
        stream_sha256: files::sha256_of_file(&work.join(STREAM))?,
        recon_sha256,
        metrics: BTreeMap::new(),
        run: None,
    };
    let at_hms_rate = point.kbps(setup) / setup.clip.fps.0 * setup.clip.fps.whole();
    ensure!(
        (at_hms_rate - encoder.kbps).abs() < LOG_PRECISION,
        "the pictures add up to {at_hms_rate} kbit/s, but HM's log says {}",
        encoder.kbps
    );
    Ok(point)
}

fn check_one_size(size: usize, decoder: &DecoderLog) -> Result<()> {
    let counts = decoder.luma_blocks.context("the decoder did not count its luma blocks")?;
    for (other, count) in SIZES.into_iter().zip(counts) {
        ensure!(
            other == size || count == 0,
            "the stream has {count} luma blocks of {other}x{other}, though all must be {size}x{size}"
        );
    }
    Ok(())
}

/// The quality of each frame, and the hash of the reconstruction.
fn compare_with_clip(setup: &Setup, work: &Path) -> Result<(Vec<Frame>, String)> {
    let depth = setup.coded.bit_depth;
    let mut frames = Vec::new();
    let recon_sha256 = for_each_frame(setup, &work.join(RECON), |source, recon| {
        if frames.len() == shown_frame(setup) {
            files::write(&work.join(PICTURE), preview::of_frame(recon, setup.coded, setup.clip.colours)?)?;
        }
        let psnr = source.iter().zip(recon).map(|(a, b)| psnr(a, b, depth)).collect();
        frames.push(Frame { psnr, ssim: ssim(&source[0], &recon[0], depth) });
        Ok(())
    })?;
    Ok((frames, recon_sha256))
}

/// Visits the planes of each coded frame, in the clip and in `recon`, both at the coded depth. Returns the hash of `recon`.
pub fn for_each_frame(
    setup: &Setup,
    recon: &Path,
    mut visit: impl FnMut(&[Plane], &[Plane]) -> Result<()>,
) -> Result<String> {
    let clip = &setup.clip;
    let depth = setup.coded.bit_depth;
    let mut source = Reader::open(&clip.raw, clip.format, clip.skip)?;
    let mut recon = Reader::open(recon, setup.coded, 0)?;
    for index in 0..clip.frames {
        source.advance(depth)?;
        if index % setup.step == 0 {
            recon.advance(depth)?;
            visit(&source.planes, &recon.planes)?;
        }
    }
    ensure!(source.sha256() == clip.sha256, "{}: it has changed since the sweep began", clip.raw.display());
    Ok(recon.sha256())
}

fn agrees(frame: &Frame, logged: &Picture) -> Result<()> {
    for ((ours, theirs), plane) in frame.psnr.iter().zip(logged.psnr).zip(["Y", "U", "V"]) {
        let shown = |psnr: Option<f64>| psnr.map_or("lossless".into(), |psnr| format!("{psnr:.4} dB"));
        ensure!(
            ours.zip(theirs).map_or(*ours == theirs, |(ours, theirs)| (ours - theirs).abs() < LOG_PRECISION),
            "picture {}, {plane}: {} against the sequence, but HM's log says {}",
            logged.poc,
            shown(*ours),
            shown(theirs)
        );
    }
    Ok(())
}
