//! Sweeps that earlier releases made, with the points that they left in the cache.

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
#[ignore = "needs HM"]
fn a_finished_sweep_is_extended_even_without_its_cache() {
    let sandbox = after_the_first_release();
    sandbox.shell("rm -r cache/points").ok();
    assert_eq!(sandbox.run("mrdct jobs list out --remaining").ok().stdout, "");
    extend(&sandbox, &sandbox.csv("out/points.csv"));
}

#[test]
#[ignore = "needs HM"]
fn an_interrupted_sweep_is_resumed_from_the_cache() {
    let sandbox = after_the_first_release();
    let stored = sandbox.csv("out/points.csv");
    sandbox.shell("cd out && rm -r results.json points.csv logs frames").ok();
    extend(&sandbox, &stored);
}

#[test]
#[ignore = "needs HM"]
fn the_key_holds_no_build() {
    let sandbox = Sandbox::with_hm();
    let sweep = "mrdct sweep clip_64x64_25.yuv --qp 30 --transforms mrdct";
    sandbox.run(&format!("{sweep} --out a")).ok();
    sandbox.run(&format!("{sweep} --out b --build pgo")).ok().says("2 cached, 0 to encode");
    row(&sandbox.points("b"), "transform=mrdct build=release");
}

fn after_the_second_release() -> Sandbox {
    let sandbox = Sandbox::with_hm();
    sandbox.shell(&format!("cp -R '{ROOT}'/tests/stored/release-2/sweep/. .")).ok();
    sandbox
}

const SECOND_SWEEP: &str =
    "mrdct sweep clip_32x32_30.yuv --qp 12 --config ai-only8 --transforms lift14,file:grouped.txt@8";

#[test]
#[ignore = "needs HM"]
fn the_second_releases_points_are_found_in_its_cache_and_in_its_folder() {
    let sandbox = after_the_second_release();
    let stored = sandbox.points("out");
    sandbox.run(&format!("{SECOND_SWEEP} --out new")).ok().says("3 cached, 0 to encode");
    sandbox.shell("rm -r cache/points").ok();
    sandbox.run(&format!("{SECOND_SWEEP} --out out")).ok().says("3 cached, 0 to encode");
    // Later releases add columns.
    let points = |out: &str| {
        let mut points = sandbox.points(out);
        points.iter_mut().for_each(|point| point.0.retain(|column, _| stored[0].0.contains_key(column)));
        points
    };
    assert_eq!([points("new"), points("out")], [stored.clone(), stored.clone()]);
    // Today's encoder gives the same streams, also for a graph that has since got a lifting inverse.
    sandbox.run(&format!("{SECOND_SWEEP} --out again")).ok().says("0 cached");
    assert_eq!(points("again"), stored);
}

/// The second release's decoder starts more slowly, so its times would flatter every transform that is added later.
#[test]
#[ignore = "needs HM"]
fn times_of_an_earlier_build_get_no_ratio() {
    let sandbox = after_the_second_release();
    sandbox.run(&format!("{SECOND_SWEEP} --transforms mrdct --out new")).ok().says("3 cached, 1 to encode");
    let points = sandbox.csv("new/points.csv");
    assert_eq!(
        ["stock", "mrdct"].map(|name| row(&points, &format!("transform={name}")).number("build_revision")),
        [1.0, 2.0]
    );
    // After its sequence, configuration and name, a row of times has the seconds and the ratio of encoder and decoder.
    let times = sandbox.read("new/tables/cpu_time.tex");
    let numbers = |name: &str| {
        let cells = times.lines().find(|line| line.contains(name)).unwrap().trim_end_matches('\\').split('&');
        cells.filter(|cell| cell.trim().parse::<f64>().is_ok()).count()
    };
    assert_eq!([numbers("lift14"), numbers("& mrdct")], [4, 2], "{times}");
}

/// The stored sweep is made to say that it ran with another `lift14`, or with another shim.
#[test]
#[ignore = "needs HM"]
fn points_of_an_edited_built_in_or_shim_are_not_taken_for_todays() {
    for (old, new, again) in
        [("\"name\": \"lift14\",", "\"fingerprint\": \"1\",", 1), ("\"format\": 2,", "\"splice\": \"1\",", 3)]
    {
        let sandbox = after_the_second_release();
        let manifest = sandbox.read("out/manifest.json").replacen(old, &format!("{old} {new}"), 1);
        let mut manifest: serde_json::Value = serde_json::from_str(&manifest).unwrap();
        manifest["cache"] = sandbox.path("cache").to_str().into();
        sandbox.write("out/manifest.json", manifest.to_string());
        sandbox.shell("cp -R out unfinished && rm unfinished/results.json").ok();
        assert_eq!(sandbox.run("mrdct jobs list unfinished --remaining").ok().stdout.lines().count(), again);
        sandbox
            .run(&format!("{SECOND_SWEEP} --out out"))
            .ok()
            .says(&format!("{again} of the points are encoded again"));
    }
}
