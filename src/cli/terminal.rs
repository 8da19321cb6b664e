//! Results on standard output; notes and progress on standard error.

use crate::system::Progress;
use anyhow::{Context, Result};
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// How often progress is printed where there is no terminal to draw a bar on.
const LOG_INTERVAL: Duration = Duration::from_secs(10);

/// A reader that has seen enough, such as `head`, is no error.
pub fn print(text: impl AsRef<str>) -> Result<()> {
    match writeln!(io::stdout(), "{}", text.as_ref().trim_end()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        other => other.context("cannot write to standard output"),
    }
}

struct Task {
    bar: ProgressBar,
    logged: Instant,
}

#[derive(Default)]
pub struct Terminal(Mutex<Option<Task>>);

impl Terminal {
    fn task(&self) -> MutexGuard<'_, Option<Task>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A closed terminal must not stop a sweep.
fn say(message: &str) {
    let _ = writeln!(io::stderr(), "{message}");
}

impl Progress for Terminal {
    fn note(&self, message: &str) {
        match &*self.task() {
            Some(task) => task.bar.suspend(|| say(message)),
            None => say(message),
        }
    }

    fn begin(&self, task: &str, total: u64) {
        let style = ProgressStyle::with_template("{prefix} [{bar:24}] {percent}%, {wide_msg}");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
        let bar =
            ProgressBar::new(total.max(1)).with_style(style).with_prefix(task.to_owned()).with_message("starting");
        if io::stderr().is_terminal() {
            bar.tick()
        } else {
            say(task)
        }
        *self.task() = Some(Task { bar, logged: Instant::now() });
    }

    fn advance(&self, units: u64, status: &str) {
        let Some(Task { bar, logged }) = &mut *self.task() else { return };
        bar.inc(units);
        let done = (bar.position() as f64 / bar.length().unwrap_or(1) as f64).min(1.0);
        let left = Duration::try_from_secs_f64(bar.elapsed().as_secs_f64() * (1.0 - done) / done);
        bar.set_message(left.map_or(status.into(), |left| format!("{status}, about {} left", HumanDuration(left))));
        if bar.is_hidden() && logged.elapsed() >= LOG_INTERVAL {
            *logged = Instant::now();
            say(&format!("  {:.0}%, {}", 100.0 * done, bar.message()));
        }
    }

    fn end(&self) {
        if let Some(task) = self.task().take() {
            task.bar.finish_and_clear();
        }
    }
}

/// Such as `/dev/stdout`, or the file that the shell sends it to.
pub fn is_standard_output(path: &Path) -> bool {
    let identity = |path: &Path| path.metadata().ok().map(|file| (file.dev(), file.ino()));
    // Output is often thrown away, and a drawing may be too.
    identity(path).is_some() && identity(path) == identity(Path::new("/dev/stdout")) && path != Path::new("/dev/null")
}
