//! `--metric`.

use crate::common::{Sandbox, frames, row};

const SWEEP: &str = "mrdct sweep clip_64x64_25.yuv --qp 22,27,32,37 --transforms mrdct";

/// HM takes a wrong stride when it halves an odd width, so these widths stay even.
#[test]
#[ignore = "needs HM"]
fn ms_ssim_equals_hms_at_each_number_of_scales() {
    let sandbox = Sandbox::with_hm();
    for (width, height, depth) in [(16, 16, 8), (32, 24, 10), (48, 80, 8), (96, 104, 8), (176, 184, 8)] {
        let planes = [(width, height), (width / 2, height / 2), (width / 2, height / 2)];
        sandbox.write(&format!("clips/a_{width}x{height}_{depth}bit.yuv"), frames(&planes, depth, 2));
    }
    sandbox.run("mrdct sweep clips --qp 30,48 --transforms stock --metric ms_ssim --out out -- --PrintMSSSIM=1").ok();
    let points = sandbox.csv("out/points.csv");
    assert_eq!(points.len(), 10);
    for point in points {
        let log = sandbox.read(&format!("out/logs/ai/stock/{}_QP{}_enc.log", &point["sequence"], &point["qp"]));
        let of_frames =
            log.split("[MS-SSIM Y ").skip(1).map(|rest| rest.split(' ').next().unwrap().parse::<f64>().unwrap());
        // HM's weights for fewer than five scales have four decimals.
        let loss = 1.0 - point.number("ms_ssim_y");
        point.is_near("ms_ssim_y", of_frames.sum::<f64>() / 2.0, 5e-6 + 5e-4 * loss);
    }
}

#[test]
#[ignore = "needs HM and ffmpeg"]
fn a_command_gets_the_coded_frames_as_y4m_at_every_format() {
    let sandbox = Sandbox::with_hm();
    sandbox.write("clips/$(touch x) 'a'_32x32_10bit_422.yuv", frames(&[(32, 32), (16, 32), (16, 32)], 10, 9));
    sandbox.write("clips/grey_32x32_400.yuv", frames(&[(32, 32)], 8, 9));
    sandbox.write("clips/usual_32x32.yuv", frames(&[(32, 32), (16, 16), (16, 16)], 8, 9));
    let script = r#"ffmpeg -v error -i "$1" -i "$2" -lavfi psnr=f=- -f null - | sed 's/.*psnr_y:\([^ ]*\).*/\1/' |
        awk '{ sum += $1 } END { print NR " frames: " sum / NR " dB" }'"#;
    sandbox.path_with("by-ffmpeg", script);
    for (depth, peak) in [(10, 1023.0 / 1020.0), (11, 4095.0 / 4080.0)] {
        let metric = "--metric 'theirs=bin/by-ffmpeg {original} {decoded}'";
        let sweep =
            format!("mrdct sweep clips --qp 30 --config ai-ctc --transforms stock {metric} --overwrite --out out");
        sandbox.run(&format!("{sweep} -- --InternalBitDepth={depth}")).ok();
        for point in sandbox.csv("out/points.csv") {
            point.is_near("theirs", point.number("psnr_y") + 20.0 * f64::log10(peak), 0.006);
        }
    }
    assert!(!sandbox.path("x").exists());
}

#[test]
#[ignore = "needs HM"]
fn a_distance_has_the_bd_rate_of_its_negative() {
    let sandbox = Sandbox::with_hm();
    sandbox.path_with("differing", r#"echo "$3$(cmp -l "$1" "$2" | wc -l)""#);
    let metrics = "--metric 'distance=bin/differing {original} {decoded}' --metric 'likeness=bin/differing {original} {decoded} -'";
    sandbox.run(&format!("{SWEEP} --config ai-only8 {metrics} --metric MS-SSIM --out out")).ok().says("distance, %");
    let figures = &sandbox.csv("out/bd.csv")[0];
    figures.is_near("bd_rate_distance", figures.number("bd_rate_likeness"), 0.0);
    figures.is_near("bd_delta_distance", -figures.number("bd_delta_likeness"), 0.0);
    assert!(figures.number("bd_rate_distance") > 0.0 && figures.number("bd_delta_distance") > 0.0);
    for (column, key) in [("likeness", "bd_rate_likeness"), ("ms_ssim_y", "bd_rate_ms_ssim")] {
        let json = sandbox
            .run(&format!("mrdct bd out/points.csv out/points.csv --quality-column {column} --json"))
            .ok()
            .stdout;
        figures.is_near(
            key,
            serde_json::from_str::<serde_json::Value>(&json).unwrap()["bd_rate"].as_f64().unwrap(),
            0.2,
        );
    }
    // No name may hide a column.
    for column in sandbox.read("out/points.csv").lines().next().unwrap().split(',') {
        if !["distance", "likeness"].contains(&column) {
            sandbox.run(&format!("mrdct sweep --metric '{column}=echo {{decoded}}'")).fails(2, "choose another");
        }
    }
}

#[test]
#[ignore = "needs HM"]
fn a_metric_that_fails_or_comes_later_loses_nothing() {
    let sandbox = Sandbox::with_hm();
    let score = |script: &str| sandbox.path_with("score", script);
    let sweep = |flags: &str| sandbox.run(&format!("{SWEEP} --out out {flags}"));
    let mine = "--metric 'mine=bin/score {decoded}'";
    sweep("").ok();
    let first = sandbox.csv("out/points.csv");
    let is_as_at_first = || {
        let points = sandbox.csv("out/points.csv");
        points.len() == 8
            && first.iter().zip(points).all(|(old, new)| old.0.iter().all(|(column, value)| new[column] == *value))
    };

    score("echo 12; echo no model >&2; exit 3");
    sweep(&format!("{mine} --metric ms_ssim"))
        .fails(1, "8 of the points lack a metric")
        .says("no model")
        .says("8 finished points must be encoded again");
    assert!(is_as_at_first());
    let figures = &sandbox.csv("out/bd.csv")[0];
    assert!(figures["bd_rate_mine"].is_empty() && figures["notes"].contains("mine: it was not measured"));
    figures.number("bd_rate_ms_ssim");
    assert_eq!(sandbox.run("mrdct jobs list out").ok().stdout.matches("failed").count(), 8);

    score("echo nothing");
    sweep(mine).fails(1, "holds no number").says("0 to encode").says("does not ask for the metric ms_ssim");
    score("echo ran >>runs; echo 5");
    sweep(&format!("{mine} --metric ms_ssim")).ok().says("0 to encode");
    row(&sandbox.csv("out/points.csv"), "transform=mrdct qp=22").is_near("mine", 5.0, 0.0);
    assert!(is_as_at_first() && !sandbox.path("out/failed").exists());
    assert!(sandbox.files("cache/metrics").iter().all(|name| name.ends_with(".json")));

    // The figures are in the cache and in the folder, under any name.
    sandbox.run(&format!("{SWEEP} --out other --metric 'renamed=bin/score {{decoded}}'")).ok();
    sandbox.run("mrdct cache clean").ok();
    sweep(mine).ok().says("0 to encode");
    assert_eq!(sandbox.read("runs").lines().count(), 8);

    // An edit of the script counts, and kept streams save the encodes.
    sweep(&format!("{mine} --keep-streams")).ok();
    sandbox.run("mrdct cache clean").ok();
    score("echo inf");
    sweep(mine).ok().says("on 8 finished points, without encoding").says("0 to encode");
    assert!(sandbox.csv("out/points.csv").iter().all(|point| point["mine"].is_empty()));
}

#[test]
fn a_metric_that_cannot_work_is_refused_before_any_encode() {
    let sandbox = Sandbox::new();
    for (metrics, cause) in [
        ("vmaf", "NAME=COMMAND"),
        ("'a b=echo {decoded}'", "cannot name a metric"),
        ("'a=echo {original}'", "must name {decoded}"),
        ("'a=echo {decoded} | tail -1'", "no shell runs the command"),
        ("'a=echo \"{decoded}'", "unclosed quote"),
        ("'a=./missing {decoded}'", "there is no program ./missing"),
        ("'a=echo {decoded} 1' --metric 'A=echo {decoded} 2'", "two metrics have the name"),
    ] {
        sandbox.run(&format!("mrdct sweep --metric {metrics}")).fails(2, cause);
    }
}
