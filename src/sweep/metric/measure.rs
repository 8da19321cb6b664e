//! Measures the further metrics of a finished point. Its pictures come from a kept file, or from decoding its stream.

use super::{FurtherMetric, command};
use crate::collections::mean;
use crate::hm::setup::Setup;
use crate::media::format::Fps;
use crate::media::y4m;
use crate::metrics::quality::ms_ssim;
use crate::sweep::check::for_each_frame;
use crate::sweep::folder::Kept;
use crate::sweep::job::{DECODED, Job, STREAM};
use crate::sweep::point::Point;
use crate::sweep::store::{DECODER_LOG, Store};
use crate::system::files::{self, At};
use crate::system::process;
use anyhow::{Context, Result, ensure};
use once_cell::unsync::OnceCell;
use rayon::ThreadPool;
use std::path::{Path, PathBuf};
use std::process::Stdio;

/// Puts the figures that `point` lacks into the cache. One that fails costs no other. `work` is an empty folder.
pub fn lacking(job: &Job, point: &Point, kept: Kept, work: &Path, store: &Store, checkers: &ThreadPool) -> Result<()> {
    let pictures = match kept {
        Kept::Pictures(path) => path,
        Kept::Stream(path) => decode(job, point, &path, work)?,
    };
    let files: OnceCell<[PathBuf; 2]> = OnceCell::new();
    let measure = |metric: &FurtherMetric| match &metric.command {
        Some(words) => {
            let files = files.get_or_try_init(|| write_y4m(job.setup, &pictures, work))?;
            command::run(words, &job.plan.directory, files.each_ref().map(PathBuf::as_path))
        }
        None => checkers.install(|| mean_ms_ssim(job.setup, &pictures)),
    };
    let mut outcome = Ok(());
    for metric in job.lacking_metrics(point) {
        let saved = measure(metric).and_then(|figure| store.save_figure(job, point, metric, figure));
        outcome = outcome.and(saved.with_context(|| format!("the metric {}", metric.name)));
    }
    outcome
}

fn decode(job: &Job, point: &Point, stream: &Path, work: &Path) -> Result<PathBuf> {
    job.prepare_inputs()?;
    std::os::unix::fs::symlink(stream, work.join(STREAM)).at(work)?;
    let [_, mut decoder] = job.commands("");
    job.plan.hm.guarded(|| process::run(decoder.current_dir(work).stdin(Stdio::null()), &work.join(DECODER_LOG)))?;
    let pictures = work.join(DECODED);
    ensure!(files::sha256_of_file(&pictures)? == point.recon_sha256, "the decoded pictures are not the point's");
    Ok(pictures)
}

/// Of luma, over the frames that are not lossless.
fn mean_ms_ssim(setup: &Setup, pictures: &Path) -> Result<Option<f64>> {
    let mut figures: Vec<Option<f64>> = Vec::new();
    for_each_frame(setup, pictures, |original, decoded| {
        if original[0] != decoded[0] {
            figures.push(ms_ssim(&original[0], &decoded[0], setup.coded.bit_depth));
        }
        Ok(())
    })?;
    Ok(figures.into_iter().collect::<Option<Vec<f64>>>().and_then(mean))
}

/// The original and the decoded frames, both in the format that was coded.
fn write_y4m(setup: &Setup, pictures: &Path, work: &Path) -> Result<[PathBuf; 2]> {
    let paths = ["original.y4m", "decoded.y4m"].map(|name| work.join(name));
    let create =
        |path: &Path| y4m::Writer::create(path, setup.coded, Fps(setup.clip.fps.0 / setup.step as f64)).at(path);
    let mut writers = [create(&paths[0])?, create(&paths[1])?];
    for_each_frame(setup, pictures, |original, decoded| {
        writers[0].write_frame(original).at(&paths[0])?;
        writers[1].write_frame(decoded).at(&paths[1])
    })?;
    Ok(paths)
}
