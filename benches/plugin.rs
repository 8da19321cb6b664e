//! HM with a plugin that only calls `mrdct`, against HM with that built-in.
//! The argument is a clip; without one, the synthetic clip is used.

mod common;

use common::{MRDCT, best_of, timed};
use std::process::Command;

const ROUNDS: usize = 7;
const PLUGIN: &str = concat!("plugin:", env!("CARGO_MANIFEST_DIR"), "/benches/only_mrdct.c");

fn main() -> std::io::Result<()> {
    timed(Command::new(MRDCT).args(["hm", "build"]));
    let scratch = tempfile::tempdir()?;
    let script = |transform: &str| {
        let mut sweep = Command::new(MRDCT);
        sweep.args(["sweep", "--qp", "22,27,32,37", "--frames", "2", "--dry-run", "--transforms", transform]);
        let commands = timed(sweep.args(common::arguments())).1;
        let without_anchor: Vec<&str> = commands.lines().filter(|line| !line.ends_with("=stock")).collect();
        without_anchor.join("\n")
    };
    let run = |script: &str| timed(Command::new("sh").current_dir(&scratch).args(["-ec", script])).0;
    let (built_in, plugin) = (script("mrdct"), script(PLUGIN));
    let [built_in, plugin] = best_of(ROUNDS, [&|| run(&built_in), &|| run(&plugin)]);

    let hashes =
        timed(Command::new("sh").current_dir(&scratch).args(["-ec", "sha256sum *.bin | cut -c-64 | sort | uniq -c"])).1;
    assert!(hashes.lines().all(|line| line.trim().starts_with("2 ")), "the streams differ:\n{hashes}");
    println!("4 encodes and decodes of 2 frames, all intra; the best of {ROUNDS} rounds.");
    println!("built-in {built_in:.3} s, plugin {plugin:.3} s: {:.3} of the built-in's time", plugin / built_in);
    Ok(())
}
