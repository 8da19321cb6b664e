//! Timing whole commands.

use std::process::{Command, Stdio};
use std::time::Instant;

pub const MRDCT: &str = env!("CARGO_BIN_EXE_mrdct");

/// The arguments that are not cargo's own.
pub fn arguments() -> Vec<String> {
    std::env::args().skip(1).filter(|argument| argument != "--bench").collect()
}

/// Seconds on the wall, and the standard output.
pub fn timed(command: &mut Command) -> (f64, String) {
    let start = Instant::now();
    let output = command.stdin(Stdio::null()).output().expect("the command starts");
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    (start.elapsed().as_secs_f64(), String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Each contestant's best time. They take turns, so that a slow spell hits all alike.
pub fn best_of<const N: usize>(rounds: usize, contestants: [&dyn Fn() -> f64; N]) -> [f64; N] {
    (0..rounds).fold([f64::MAX; N], |best, _| std::array::from_fn(|i| best[i].min(contestants[i]())))
}
