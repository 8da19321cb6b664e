//! A sweep, with all its checks and its report, against a shell loop over the same encodes and decodes.
//! The argument is a clip; without one, the synthetic clip is used.

mod common;

use common::{MRDCT, best_of, timed};
use std::path::Path;
use std::process::Command;

const ROUNDS: usize = 3;

fn main() -> std::io::Result<()> {
    println!("Building HM, if need be, with and without a profile.");
    let built = timed(Command::new(MRDCT).args(["hm", "build", "--pgo"])).1;
    let scratch = tempfile::tempdir()?;
    // A cache of its own, which borrows only HM.
    let builds = Path::new(built.lines().next().unwrap_or_default()).ancestors().nth(2).expect("HM is in the cache");
    std::os::unix::fs::symlink(builds, scratch.path().join("hm"))?;
    let mrdct = |line: &str| {
        let mut command = Command::new(MRDCT);
        command.current_dir(&scratch).env("MRDCT_CACHE", scratch.path()).args(line.split(' '));
        timed(if line.starts_with("sweep") { command.args(common::arguments()) } else { &mut command })
    };
    let sweep = |build: &str, more: &str| {
        mrdct(&format!("sweep --qp 22,27,32,37 --frames 5 --out {build} --build {build} {more}"))
    };
    let shell_loop = |build: &str| {
        let script = sweep(build, "--dry-run").1;
        timed(Command::new("sh").current_dir(&scratch).args(["-ec", &script])).0
    };
    let fresh_sweep = |build: &str| {
        mrdct("cache clean");
        // The folder's own points would count as done.
        std::fs::remove_dir_all(scratch.path().join(build)).ok();
        sweep(build, "--overwrite").0
    };
    let [plain, guided, release, pgo] = best_of(
        ROUNDS,
        [&|| shell_loop("release"), &|| shell_loop("pgo"), &|| fresh_sweep("release"), &|| fresh_sweep("pgo")],
    );

    let streams = |build: &str| -> std::io::Result<Vec<String>> {
        let points = std::fs::read_to_string(scratch.path().join(build).join("points.csv"))?;
        Ok(points.split([',', '\n']).filter(|cell| cell.len() == 64).map(str::to_owned).collect())
    };
    assert_eq!(streams("release")?, streams("pgo")?, "the two builds give other bitstreams");
    let cores = std::thread::available_parallelism()?;
    println!(
        "16 points of 5 frames, all intra, on {cores} cores; the best of {ROUNDS} rounds.\n{:<28} seconds  times as fast",
        ""
    );
    for (name, seconds) in
        [("shell loop", plain), ("shell loop, --pgo build", guided), ("sweep", release), ("sweep, --pgo build", pgo)]
    {
        println!("{name:<28} {seconds:>7.2} {:>14.2}", plain / seconds);
    }
    let long = || mrdct("sweep --frames 1 --out long").0;
    long();
    println!("Repeating a finished sweep of 204 points takes {:.2} s.", best_of(ROUNDS, [&long])[0]);
    Ok(())
}
