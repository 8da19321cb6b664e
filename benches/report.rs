//! `mrdct report` on 200 sequences by 10 transforms at 4 QPs. The argument, if any, is an earlier mrdct to compare with.

mod common;
#[path = "../tests/tools/large_folder.rs"]
mod large_folder;

use common::{MRDCT, best_of, timed};
use std::path::Path;
use std::process::Command;

const ROUNDS: usize = 2;
const SEQUENCES: usize = 200;

fn main() -> std::io::Result<()> {
    let earlier = common::arguments().pop();
    let programs = [earlier.as_deref().unwrap_or(MRDCT), MRDCT];
    let scratch = tempfile::tempdir()?;
    let seed = scratch.path().join("seed");
    // Only the earlier program writes a folder that both can read.
    timed(Command::new(programs[0]).args(large_folder::SWEEP.split(' ')).arg("--out").arg(&seed));

    let folders = ["earlier", "this"].map(|name| scratch.path().join(name));
    let report = |program: &str, folder: &Path| {
        std::fs::remove_dir_all(folder).ok();
        large_folder::multiply(&seed, folder, SEQUENCES);
        timed(Command::new(program).arg("report").arg(folder)).0
    };
    let seconds = best_of(ROUNDS, [&|| report(programs[0], &folders[0]), &|| report(programs[1], &folders[1])]);

    let cores = std::thread::available_parallelism()?;
    println!("{SEQUENCES} sequences by 10 transforms, on {cores} cores; the best of {ROUNDS} rounds.");
    println!("seconds  share  page, MB  program");
    for place in 0..2 {
        let page = folders[place].join("report.html").metadata()?.len() as f64 / 1e6;
        println!("{:>7.1} {:>6.2} {page:>9.1}  {}", seconds[place], seconds[place] / seconds[0], programs[place]);
    }
    Ok(())
}
