//! Runs jobs on this machine. One that fails costs no other.

use super::check;
use super::folder::{Folder, Need};
use super::job::{Job, RECON, STREAM};
use super::metric::measure;
use super::plan::Plan;
use super::point::{Point, Results};
use super::store::{self, Store};
use crate::system::cache::Part;
use crate::system::files::{self, At};
use crate::system::{Progress, process};
use anyhow::{Context, Result, bail};
use rayon::ThreadPool;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Each check holds two frames, so their number is what bounds the driver's memory, however many encoders run.
const CHECKERS: usize = 3;
/// When all fail alike, as on a full disk, the first few say it all.
const FAILURES_SHOWN: usize = 3;

/// Runs `jobs` in their order, `workers` at a time. Returns how many failed; the folder notes why.
/// A job whose point is in the cache or among `results` gets only the metrics that it lacks.
pub fn run(jobs: &[Job], folder: &Folder, results: &Results, workers: usize, progress: &dyn Progress) -> Result<usize> {
    if jobs.is_empty() {
        return Ok(0);
    }
    let checkers = rayon::ThreadPoolBuilder::new().num_threads(CHECKERS.min(workers)).build()?;
    let [next, finished, failed] = [0; 3].map(AtomicUsize::new);
    let work = || {
        while let Some(job) = jobs.get(next.fetch_add(1, Relaxed)) {
            let outcome = run_one(job, folder, results, &checkers);
            if let Err(error) = &outcome {
                let is_shown = failed.fetch_add(1, Relaxed) < FAILURES_SHOWN;
                progress.note(&format!(
                    "{} failed{}",
                    job.name(),
                    if is_shown { format!(": {error:#}") } else { String::new() }
                ));
            }
            // On a full disk this fails as well, and the point is still reported as missing.
            let _ = folder.note_outcome(job, outcome);
            progress.advance(job.effort(), &format!("{} of {} points", finished.fetch_add(1, Relaxed) + 1, jobs.len()));
        }
    };
    progress.begin("Encoding", jobs.iter().map(Job::effort).sum());
    std::thread::scope(|scope| (0..workers.min(jobs.len())).for_each(|_| drop(scope.spawn(work))));
    progress.end();
    Ok(failed.into_inner())
}

/// The points of `plan` from the cache, where the missing ones are encoded first. `folder` gets only the failures.
pub fn points(plan: &Plan, folder: &Folder, workers: usize, progress: &dyn Progress) -> Result<Results> {
    let store = Store::of(plan);
    let missing: Vec<Job> = plan.queue().into_iter().filter(|job| store.load(job).is_none()).collect();
    run(&missing, folder, &Results::new(), workers, progress)?;
    Ok(plan.jobs().iter().filter_map(|job| Some((job.name(), store.load(job)?.point))).collect())
}

fn run_one(job: &Job, folder: &Folder, results: &Results, checkers: &ThreadPool) -> Result<()> {
    let work = Part::Work.below(&job.plan.cache).join(job.key());
    // Another sweep may be busy with the same point.
    let _lock = files::lock(&work.with_extension("lock"), || {})?;
    let store = Store::of(job.plan);
    let in_work = |step: &dyn Fn() -> Result<()>| {
        files::fresh_dir(&work)?;
        step().and(files::remove(&work))
    };
    let mut need = folder.need(job, results, &store);
    if matches!(need, Need::Encode | Need::EncodeAgain) {
        in_work(&|| store.commit(job, &work, &encode(job, &work, folder, &store, checkers)?))?;
        need = folder.need(job, &Results::new(), &store);
    }
    match need {
        Need::Nothing => {}
        Need::Metrics(point, kept) => {
            in_work(&|| measure::lacking(job, &point, kept.clone(), &work, &store, checkers))?
        }
        Need::Encode | Need::EncodeAgain => bail!("the point or its stream was removed right after its encode"),
    }
    // Without metrics of its own, a sweep leaves the stream to the one that waits for it.
    if job.plan.metrics.is_empty() { Ok(()) } else { files::remove(&store.waiting_stream(job)) }
}

fn encode(job: &Job, work: &Path, folder: &Folder, store: &Store, checkers: &ThreadPool) -> Result<Point> {
    job.prepare_inputs()?;
    let [mut encoder, mut decoder] = job.commands("");
    let run = |command: &mut Command, log: &str| {
        process::run(command.current_dir(work).stdin(Stdio::null()), &work.join(log))
    };
    let costs = job.plan.hm.guarded(|| {
        let encoding = run(&mut encoder, store::ENCODER_LOG)?;
        let decoding = run(&mut decoder, store::DECODER_LOG).map_err(|error| explain_mismatch(job, work, error))?;
        Ok([encoding, decoding])
    })?;
    let point = checkers.install(|| check::measure(job, work, costs));
    let point = point.with_context(|| {
        format!(
            "the encode did not pass its checks. The command was\n    {}\n  and the cause",
            process::shell_line(&encoder)
        )
    })?;
    if !job.plan.metrics.is_empty() {
        let waiting = store.waiting_stream(job);
        files::create_dir(&Part::Metrics.below(&job.plan.cache))?;
        std::fs::copy(work.join(STREAM), &waiting).at(&waiting)?;
    }
    for (name, kept) in [STREAM, RECON].into_iter().zip(folder.kept_files(job)) {
        kept.map_or(Ok(()), |kept| files::move_file(&work.join(name), &kept))?;
    }
    Ok(point)
}

/// HM's decoder reports a wrong picture only as an error in the line of its hash.
fn explain_mismatch(job: &Job, work: &Path, error: anyhow::Error) -> anyhow::Error {
    let is_mismatch = files::read_lossy(&work.join(store::DECODER_LOG)).is_ok_and(|log| log.contains("***ERROR***"));
    match job.transform.plugin {
        Some(_) if is_mismatch => error.context(
            "the decoder's pictures differ from the encoder's. A plugin's inverse must depend only on its arguments",
        ),
        _ => error,
    }
}
