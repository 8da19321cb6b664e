//! Nothing lost, and nothing done twice.

use crate::common::{MRDCT_MATRIX, Sandbox, frames};
use std::process::Stdio;
use std::time::Duration;

const SWEEP: &str = "mrdct sweep clip_64x64_25.yuv --transforms mrdct";

fn eventually(what: &str, condition: impl Fn() -> bool) {
    let happened = (0..6000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        condition()
    });
    assert!(happened, "{what}");
}

/// The processes whose working folder is in the sandbox's cache.
fn encoders(sandbox: &Sandbox) -> Vec<String> {
    let is_ours = |entry: &std::fs::DirEntry| {
        entry.path().join("cwd").read_link().is_ok_and(|cwd| cwd.starts_with(sandbox.path("cache")))
    };
    std::fs::read_dir("/proc")
        .unwrap()
        .flatten()
        .filter(is_ours)
        .map(|entry| entry.file_name().into_string().unwrap())
        .collect()
}

#[test]
#[ignore = "needs HM"]
fn after_kill_9_no_encoder_lives_and_the_same_command_resumes() {
    let (sandbox, undisturbed) = (Sandbox::with_hm(), Sandbox::with_hm());
    let sweep = format!("{SWEEP} --qp 10..19 --jobs 1 --out out");
    let mut driver = sandbox.command(&sweep).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    eventually("a point is stored", || !sandbox.files("cache/points").is_empty());
    // A stopped encoder would never end by itself.
    let is_stopped = |id: &String| {
        sandbox
            .shell(&format!("kill -STOP {id}; sleep 0.1; grep 'TApp.*) T' /proc/{id}/stat || ! kill -CONT {id}"))
            .code
            == Some(0)
    };
    eventually("an encoder is stopped", || encoders(&sandbox).iter().any(is_stopped));
    driver.kill().and_then(|()| driver.wait()).unwrap();
    eventually("the encoder dies", || encoders(&sandbox).is_empty());

    let stored = std::fs::read_dir(sandbox.path("cache/points")).unwrap().count();
    sandbox.run(&sweep).ok().says(&format!("{stored} cached, {} to encode", 20 - stored));
    undisturbed.run(&sweep).ok();
    assert_eq!(sandbox.points("out"), undisturbed.points("out"));
}

#[test]
#[ignore = "needs HM"]
fn a_sweep_that_cannot_write_resumes_when_it_can() {
    let (sandbox, undisturbed) = (Sandbox::with_hm(), Sandbox::with_hm());
    let sweep = "sweep big_128x128.yuv --transforms mrdct --qp 40 --out out";
    [&sandbox, &undisturbed]
        .iter()
        .for_each(|sandbox| sandbox.write("big_128x128.yuv", frames(&[(128, 128), (64, 64), (64, 64)], 8, 3)));
    // Writes past 32 KiB fail, as on a full disk.
    sandbox.shell(&format!("trap '' XFSZ; ulimit -f 64; '{}' {sweep}", crate::common::MRDCT)).fails(1, "failed");
    sandbox.run(&format!("mrdct {sweep}")).ok().says("0 cached");
    undisturbed.run(&format!("mrdct {sweep}")).ok();
    assert_eq!(sandbox.points("out"), undisturbed.points("out"));
}

#[test]
#[ignore = "needs HM"]
fn only_what_is_new_or_changed_is_encoded() {
    let sandbox = Sandbox::with_hm();
    let encodes = |count: usize, line: &str| {
        sandbox.run(&format!("mrdct sweep {line}")).ok().says(&format!(" {count} to encode"))
    };
    sandbox.write("m.txt", MRDCT_MATRIX);
    encodes(2, "clip_64x64_25.yuv --transforms file:m.txt --qp 30");
    encodes(4, "clip_64x64_25.yuv --transforms file:m.txt,null --qp 30,31");
    sandbox.shell("cp clip_64x64_25.yuv copy_64x64_25.yuv && tr ' ' , <m.txt >m.csv").ok();
    let again = "copy_64x64_25.yuv --transforms file:m.csv --qp 30 --out other --overwrite";
    encodes(0, again);
    encodes(2, &format!("{again} --frames 1"));
    encodes(2, &format!("{again} -- --SAO=0"));
    sandbox.write("m.csv", MRDCT_MATRIX.replace("0 0 -1 0 0 1 0 0", "0 0 1 0 0 -1 0 0"));
    encodes(1, again);
    sandbox.shell("cp cache/hm/source/cfg/encoder_intra_main.cfg my.cfg").ok();
    encodes(0, &format!("{again} --config my.cfg"));
    sandbox.shell("echo 'SAO : 0' >>my.cfg").ok();
    encodes(2, &format!("{again} --config my.cfg"));
    sandbox.shell("printf x | dd of=copy_64x64_25.yuv bs=1 seek=7000 conv=notrunc").ok();
    encodes(2, again);
}

#[test]
#[ignore = "needs HM"]
fn a_damaged_entry_is_redone() {
    let (sandbox, sweep) = (Sandbox::with_hm(), format!("{SWEEP} --qp 30 --out out"));
    sandbox.run(&sweep).ok();
    let expected = sandbox.points("out");
    for file in &sandbox.files("cache/points")[..5] {
        let mut bytes = sandbox.bytes(file);
        let digit = bytes.iter().rposition(u8::is_ascii_digit).unwrap();
        bytes[digit] ^= 1;
        sandbox.write(file, bytes);
        sandbox.write("out/results.json", "{");
        sandbox.run(&sweep).ok().says("1 cached, 1 to encode");
        assert_eq!(sandbox.points("out"), expected);
    }
    sandbox.run("mrdct cache list").ok().says("points         2");
    sandbox.run("mrdct cache clean").ok();
    assert!(sandbox.files("cache/points").is_empty() && sandbox.path("cache/hm/source").exists());
    sandbox.run("mrdct jobs collect out").ok();
    assert_eq!(sandbox.points("out"), expected);
}

#[test]
#[ignore = "needs HM"]
fn a_different_sweep_is_neither_mixed_in_nor_overwritten() {
    let sandbox = Sandbox::with_hm();
    sandbox.run(&format!("{SWEEP} --qp 30,31 --out out -- --Mistyped=1")).fails(1, "Unknown option");
    sandbox.run(&format!("{SWEEP} --qp 30,31 --out out")).ok();
    sandbox.write("out/plots/mine.txt", "notes");
    let before = sandbox.read("out/points.csv");
    for change in ["--qp 30", "--qp 30,31 --frames 1", "--qp 30,31 --fps 25.2", "--qp 30,31 -- --SAO=0"] {
        sandbox.run(&format!("{SWEEP} --out out {change}")).fails(1, "different sweep");
    }
    sandbox.write("a.pgm", "P2 1 1 255 7");
    sandbox.run("mrdct images a.pgm --out out").fails(1, "report.html");
    assert_eq!(sandbox.read("out/points.csv"), before);
    sandbox.run(&format!("{SWEEP} --qp 33 --config ldp --out out --overwrite")).ok();
    assert!(
        sandbox.points("out").len() == 2
            && sandbox.files("out").iter().all(|name| !name.contains("/ai/") && !name.contains("_ai_"))
    );
    assert_eq!(sandbox.read("out/plots/mine.txt"), "notes");

    sandbox.write("theirs/points.csv", "mine");
    sandbox.run(&format!("{SWEEP} --qp 30 --out theirs")).fails(1, "unknown origin");
}

#[test]
#[ignore = "needs HM"]
fn two_sweeps_at_once_and_single_jobs_give_the_same_points() {
    let (together, single) = (Sandbox::with_hm(), Sandbox::with_hm());
    std::thread::scope(|scope| {
        ["a", "b"]
            .each_ref()
            .map(|out| scope.spawn(|| together.run(&format!("{SWEEP} --qp 30..32 --out {}", *out)).ok()))
            .map(drop)
    });
    single.run(&format!("{SWEEP} --qp 30..32 --out a --plan-only")).ok();
    single.run("mrdct jobs collect a").fails(1, "6 of the points have no result");
    for line in single.run("mrdct jobs list a").ok().stdout.lines() {
        single.run(&format!("mrdct jobs run a {}", line.split('\t').next().unwrap())).ok();
    }
    single.run("mrdct jobs run a 7").fails(2, "1 to 6");
    single.run("mrdct jobs collect a").ok();
    assert_eq!(together.read("a/points.csv"), together.read("b/points.csv"));
    assert_eq!(together.points("a"), single.points("a"));
}
