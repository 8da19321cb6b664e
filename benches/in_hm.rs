//! HM's time with other transforms against stock's, and with a plugin that only calls `mrdct` against that built-in's.
//! The argument is a clip; without one, the synthetic clip is used.

mod common;

use common::{MRDCT, best_of, timed};
use std::process::Command;

const ROUNDS: usize = 3;
const PLUGIN: &str = concat!("plugin:", env!("CARGO_MANIFEST_DIR"), "/benches/only_mrdct.c");
const NAMES: [&str; 7] =
    ["stock", "matched", "matched-round2", "shiftadd@4+8+16+32", "shiftadd-round3@4+8+16+32", "mrdct", PLUGIN];

/// The encodes and decodes of a sweep, as a shell script.
fn script(transform: &str) -> String {
    let mut sweep = Command::new(MRDCT);
    sweep.args(["sweep", "--qp", "22,27,32,37", "--frames", "2", "--dry-run", "--transforms", transform]);
    let commands = timed(sweep.args(common::arguments())).1;
    let own: Vec<&str> = commands.lines().filter(|line| transform == "stock" || !line.ends_with("=stock")).collect();
    own.join("\n")
}

fn main() -> std::io::Result<()> {
    timed(Command::new(MRDCT).args(["hm", "build"]));
    let scratch = tempfile::tempdir()?;
    let shell = |folder: usize, script: &str| {
        let script = format!("mkdir -p {folder}; cd {folder}\n{script}");
        timed(Command::new("sh").current_dir(&scratch).args(["-ec", &script]))
    };
    let scripts = NAMES.map(script);
    let runs: [_; NAMES.len()] = std::array::from_fn(|place| {
        let script = &scripts[place];
        move || shell(place, script).0
    });
    let times = best_of(ROUNDS, runs.each_ref().map(|run| run as &dyn Fn() -> f64));

    let [built_in, plugin] = [NAMES.len() - 2, NAMES.len() - 1];
    let [built_in_streams, plugin_streams] = [built_in, plugin].map(|place| shell(place, "cat *.bin | sha256sum").1);
    assert_eq!(built_in_streams, plugin_streams, "the plugin's streams differ");
    println!("4 encodes and decodes of 2 frames, all intra; the best of {ROUNDS} rounds.");
    for (name, time) in NAMES.iter().zip(times).take(plugin) {
        println!("{name}: {time:.3} s, {:.3} of stock's time", time / times[0]);
    }
    println!("the plugin: {:.3} s, {:.3} of the time of mrdct", times[plugin], times[plugin] / times[built_in]);
    Ok(())
}
