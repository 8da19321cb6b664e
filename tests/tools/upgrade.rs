//! A sweep that the first release made, with the points that it left in the cache.

use crate::common::{ROOT, Sandbox, row};

const SWEEP: &str = "mrdct sweep clip_32x32_30_422.yuv --config mine.cfg --transforms mrdct,file:large.txt";

fn after_the_first_release() -> Sandbox {
    let sandbox = Sandbox::with_hm();
    sandbox.shell(&format!("cp -R '{ROOT}'/tests/stored/release-1/sweep/. .")).ok();
    sandbox
}

/// `large.txt` is a matrix that the first release's kernel got wrong, so only its point is made again.
fn extend(sandbox: &Sandbox, stored: &[crate::common::Row]) {
    sandbox
        .run(&format!("{SWEEP} --qp 30,31 --out out -- -d 1"))
        .ok()
        .says("2 cached, 4 to encode")
        .says("more accurate");
    let points = sandbox.csv("out/points.csv");
    for old in &stored[..2] {
        let new = row(&points, &format!("transform={} qp=30", &old["transform"]));
        // In 4:2:2 the first release's shares were wrong.
        let is_kept =
            |(column, value): (&String, &String)| new[column] == *if column.starts_with("share_") { "" } else { value };
        assert!(old.0.iter().all(is_kept), "{old:?} {new:?}");
    }
    sandbox.run(&format!("{SWEEP} --qp 30,31 --out out -- --MaxDeltaQP=1")).ok().says("6 cached, 0 to encode");
    assert_eq!(sandbox.files("out/logs").len(), 12);
}

#[test]
fn a_finished_sweep_is_extended_even_without_its_cache() {
    let sandbox = after_the_first_release();
    sandbox.shell("rm -r cache/points").ok();
    assert_eq!(sandbox.run("mrdct jobs list out --remaining").ok().stdout, "");
    extend(&sandbox, &sandbox.csv("out/points.csv"));
}

#[test]
fn an_interrupted_sweep_is_resumed_from_the_cache() {
    let sandbox = after_the_first_release();
    let stored = sandbox.csv("out/points.csv");
    sandbox.shell("cd out && rm -r results.json points.csv logs frames").ok();
    extend(&sandbox, &stored);
}

#[test]
fn the_key_holds_no_build() {
    let sandbox = Sandbox::with_hm();
    let sweep = "mrdct sweep clip_64x64_25.yuv --qp 30 --transforms mrdct";
    sandbox.run(&format!("{sweep} --out a")).ok();
    sandbox.run(&format!("{sweep} --out b --build pgo")).ok().says("2 cached, 0 to encode");
    row(&sandbox.points("b"), "transform=mrdct build=release");
}
