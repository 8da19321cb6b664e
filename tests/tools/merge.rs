//! `mrdct report --out`: merging sweeps, choosing from them, and another anchor.

use crate::common::{MRDCT_MATRIX, ROOT, Row, Sandbox, frames, row};

const SWEEP: &str = "mrdct sweep --qp 22,27,32,37";

fn sorted(mut rows: Vec<Row>) -> Vec<Row> {
    let key = |row: &Row| ["sequence", "config", "transform", "qp"].map(|column| row.0.get(column).cloned());
    rows.sort_by_key(key);
    rows
}

#[test]
#[ignore = "needs HM"]
fn parts_merge_into_the_whole_sweep_with_no_sequence_cache_or_hm() {
    let sandbox = Sandbox::with_three_clips();
    sandbox.run(&format!("{SWEEP} clips --transforms mrdct,rdct,null --config ai,ai-only8 --out whole")).ok();
    sandbox.run(&format!("{SWEEP} clips --transforms mrdct,null --config ai,ai-only8 --out a")).ok();
    sandbox.run(&format!("{SWEEP} clips/a_32x32.yuv --transforms rdct --config ai,ai-only8 --out b")).ok();
    for (qps, out) in [("22,27", "c"), ("32,37", "d")] {
        let part = "clips/a_48x32.yuv clips/a_64x32.yuv --transforms rdct --config ai,ai-only8";
        sandbox.run(&format!("mrdct sweep {part} --qp {qps} --out {out}")).ok();
    }
    sandbox.shell("rm -r cache clips").ok();
    let sources = || ["a", "b", "c", "d"].map(|folder| sandbox.bytes(&format!("{folder}/results.json")));
    let before = sources();

    sandbox.run("mrdct report a b --out half").ok().says("no sweep has rdct there");
    sandbox.run("mrdct report half c d --transforms mrdct,RDCT,null --out merged").ok();
    let drawn =
        sandbox.files("whole").into_iter().filter(|name| !name.ends_with(".html") && !name.ends_with("manifest.json"));
    for name in drawn {
        assert!(sandbox.bytes(&name) == sandbox.bytes(&name.replacen("whole", "merged", 1)), "{name}");
    }
    assert!(before == sources() && !sandbox.path("cache").exists());
    assert!(sandbox.read("merged/report.html").contains("--qp 32,37 --out d"));
    sandbox.run("mrdct report merged").ok().says("mean of 3");
    assert_eq!(sandbox.run("mrdct jobs list half --remaining").ok().stdout, "");

    // Where a transform lacks a sequence, there is no mean over the others.
    let means = sandbox.csv("half/bd_mean.csv");
    assert_eq!(&row(&means, "config=ai transform=rdct")["bd_rate_y"], "");
    row(&means, "config=ai transform=mrdct").number("bd_rate_y");
    assert!(sandbox.read("half/tables/summary.tex").contains("No sweep coded this sequence with rdct."));
    assert!(!sandbox.read("half/report.html").contains("incomplete"));
}

#[test]
#[ignore = "needs HM"]
fn a_choice_equals_a_sweep_of_only_that() {
    let sandbox = Sandbox::with_three_clips();
    sandbox.run("mrdct sweep clips --qp 17..42:5 --config ai,ai-only8 --transforms mrdct,rdct --out all").ok();
    let choice = "--transforms rdct --config ai-only8";
    sandbox.run(&format!("mrdct sweep clips/a_64x32.yuv clips/a_32x32.yuv {choice} --qp 27..42:5 --out part")).ok();
    sandbox.run(&format!("mrdct report all --sequences a_64x32,a_32x32 {choice} --qp 25..45 --out chosen")).ok();
    for table in ["points.csv", "bd.csv", "bd_mean.csv", "frames.csv"] {
        assert_eq!(sandbox.csv(&format!("chosen/{table}")), sandbox.csv(&format!("part/{table}")), "{table}");
    }
    // This replaces the folder, since `all` has each of its points.
    sandbox.run(&format!("mrdct report all {choice} --bd-qp 27..42 --out chosen")).ok().says("on QP 27, 32, 37, 42");
    sandbox.run("mrdct report chosen").ok().says("on QP 27, 32, 37, 42");
    assert_eq!(sandbox.csv("chosen/points.csv").len(), 3 * 2 * 6);
    assert_eq!(
        row(&sandbox.csv("chosen/bd.csv"), "sequence=a_64x32"),
        row(&sandbox.csv("part/bd.csv"), "sequence=a_64x32")
    );

    for (flags, code, cause) in [
        ("all --anchor rdct", 2, "--out"),
        ("all part", 2, "--out"),
        ("all --out all", 2, "another folder"),
        ("all --out part", 1, "a sweep of its own"),
        ("part --out chosen", 1, "which none of these folders has"),
        ("all --transforms rdct,avc --out new", 2, "no transform 'avc', only stock, mrdct, rdct"),
        ("all --sequences a --out new", 2, "no sequence 'a'"),
        ("all --qp 22,23,30 --out new", 2, "QP 30"),
        ("all --qp 17..27 --bd-qp 22,27,32,37 --out new", 2, "QP 32"),
        ("all --transforms rdct --label mrdct=M --out new", 2, "leaves out"),
        ("all --label mrdct=X --label rdct=X --out new", 2, "both mrdct and rdct"),
        ("all --label mrdct=stock --out new", 2, "would stand for both"),
        ("all --label mrdct= --out new", 2, "no text"),
    ] {
        sandbox.run(&format!("mrdct report {flags}")).fails(code, cause);
    }
    assert!(!sandbox.path("new").exists());
    sandbox.run("mrdct report all --out part --overwrite").ok();
    assert_eq!(sorted(sandbox.csv("part/points.csv")), sorted(sandbox.csv("all/points.csv")));
}

#[test]
#[ignore = "needs HM"]
fn another_anchor_stands_in_every_figure_and_sentence() {
    let sandbox = Sandbox::with_three_clips();
    sandbox.run(&format!("{SWEEP} clips --transforms mrdct,rdct,null --config ai,ai-only8 --out all")).ok();
    let label = "M, a=1 <b>&_";
    let printed = sandbox.run(&format!("mrdct report all --anchor mrdct --label 'mrdct={label}' --out out")).ok();
    assert!(printed.stdout.contains(&format!("Against {label}, on QP")) && !printed.stdout.contains("than stock"));
    let (against_stock, against_mrdct) = (sandbox.csv("all/bd.csv"), sandbox.csv("out/bd.csv"));
    for test in against_mrdct.iter().filter(|row| row["transform"] == *"stock") {
        let reverse =
            row(&against_stock, &format!("transform=mrdct sequence={} config={}", &test["sequence"], &test["config"]));
        test.is_near("bd_rate_y", 1e4 / (100.0 + reverse.number("bd_rate_y")) - 100.0, 2e-4);
        test.is_near("bd_psnr_y", -reverse.number("bd_psnr_y"), 2e-5);
    }
    assert!(against_mrdct.iter().all(|row| row["anchor"] == *label && row["share_of_null_percent"].is_empty()));
    let page = sandbox.read("out/report.html");
    assert!(page.contains("Not standard HEVC: the streams of M, a=1 &lt;b&gt;&amp;_, rdct.") && !page.contains("<b>"));

    // `bd` finds the folder's anchor, and a later merge keeps it.
    let mean = row(&sandbox.csv("out/bd_mean.csv"), "config=ai-only8 transform=rdct").clone();
    let figures =
        sandbox.run("mrdct bd out/points.csv out/points.csv --config ai-only8 --transform rdct --json").ok().stdout;
    mean.is_near(
        "bd_rate_y",
        serde_json::from_str::<serde_json::Value>(&figures).unwrap()["bd_rate"].as_f64().unwrap(),
        0.01,
    );
    sandbox.run("mrdct report out --transforms rdct --out again").ok();
    assert_eq!(row(&sandbox.csv("again/bd_mean.csv"), "config=ai-only8"), &mean);
    sandbox.run(&format!("mrdct report out --anchor stock --transforms '{label},rdct' --out back")).ok();
    sandbox.run("mrdct report all --anchor null --out new").fails(2, "null has no points under ai-only8");
    sandbox
        .run(&format!("mrdct hw synth mrdct --liberty '{ROOT}/tests/cases/cells/tiny.lib' --sweep out"))
        .fails(1, "its anchor is mrdct");
}

#[test]
#[ignore = "needs HM"]
fn what_differs_under_one_name_is_refused_with_the_difference() {
    let sandbox = Sandbox::with_three_clips();
    let sweep = |flags: &str| sandbox.run(&format!("mrdct sweep --qp 37 --overwrite {flags}")).ok();
    sandbox.write("m.txt", MRDCT_MATRIX);
    sweep("clip_64x64_25.yuv --transforms file:m.txt --metric 'm=echo {decoded} 1' --out a");
    sandbox.write("m.txt", MRDCT_MATRIX.lines().take(4).collect::<Vec<_>>().join("\n"));
    sandbox.write("other/clip_64x64_25.yuv", frames(&[(64, 64), (32, 32), (32, 32)], 8, 4).split_off(64 * 96 * 2));
    for (flags, difference) in [
        ("clip_64x64_25.yuv --frames 1", "b has 1 frame of 64x64"),
        ("clip_64x64_25.yuv --fps 50", "at 50 frames/s"),
        ("other/clip_64x64_25.yuv", "the frames of clip_64x64_25"),
        ("clip_64x64_25.yuv -- --RDOQ=0", "b has RDOQ=0"),
        ("clips -- --SAO=0", "b has SAO=0 for a_32x32"),
        ("clips -- --InternalBitDepth=10", "InternalBitDepth=10"),
        ("clips --transforms file:m.txt", "two transforms named file:m.txt"),
        ("clips --metric 'm=echo {decoded} 2'", "m=echo {decoded} 2"),
    ] {
        sweep(&format!("--transforms stock --out b {flags}"));
        sandbox.run("mrdct report a b --out c").fails(1, difference);
        assert!(!sandbox.path("c").exists());
    }
    sandbox.write("deep_32x32_10bit.yuv", frames(&[(32, 32), (16, 16), (16, 16)], 10, 1));
    sweep("deep_32x32_10bit.yuv clip_64x64_25.yuv --transforms file:m.txt,rdct --out b");
    sandbox.run("mrdct report a b --transforms rdct --out c").ok();

    sandbox
        .write("b/results.json", sandbox.read("b/results.json").replace("stream_sha256\": \"", "stream_sha256\": \"0"));
    sandbox.run("mrdct report a b --transforms rdct --out d").fails(1, "the two streams of ai/stock");
    sandbox.write("b/manifest.json", sandbox.read("b/manifest.json").replace("\"splice\": null", "\"splice\": \"1\""));
    sandbox.run("mrdct report a b --transforms rdct --out d").fails(1, "two different HMs");
}

#[test]
#[ignore = "needs HM"]
fn a_time_is_set_only_against_an_anchor_of_its_own_run() {
    let sandbox = Sandbox::with_hm();
    sandbox.run(&format!("{SWEEP} clip_64x64_25.yuv --transforms mrdct --out a")).ok();
    sandbox.run(&format!("{SWEEP} clip_64x64_25.yuv --transforms rdct --out b --encode-again")).ok();
    sandbox.run("mrdct report a b --out c").ok();
    let figures = sandbox.csv("c/bd.csv");
    assert_eq!(row(&figures, "transform=mrdct"), &sandbox.csv("a/bd.csv")[0]);
    assert_eq!(&row(&figures, "transform=rdct")["encode_time_percent"], "");
    assert!(sandbox.read("c/tables/summary.tex").contains("timed in another run"));
}

#[test]
#[ignore = "needs HM"]
fn the_summary_has_every_column_and_a_reason_for_every_dash() {
    let sandbox = Sandbox::with_hm();
    sandbox.write("grey_32x32_400.yuv", frames(&[(32, 32)], 8, 1));
    let sequences = "clip_64x64_25.yuv grey_32x32_400.yuv";
    sandbox.run(&format!("{SWEEP} {sequences} --transforms mrdct --config ai,ai-only8 --out out")).ok();
    let line = |start: &str| {
        let text = sandbox.read("out/tables/summary.tex").replace("$-$", "-");
        let line = text.lines().find(|line| line.starts_with(start)).unwrap().trim_end_matches([' ', '\\']);
        line.split(" & ").skip(1).map(String::from).collect::<Vec<String>>()
    };
    let figures = sandbox.csv("out/bd.csv");
    for (cell, place) in line("clip").iter().zip(0..) {
        let figure = row(&figures, &format!("sequence=clip_64x64_25 config={}", ["ai", "ai-only8"][place / 3]));
        let digits = cell.split('\\').next().unwrap();
        figure.is_near(["bd_rate_y", "bd_rate_u", "bd_rate_v"][place % 3], digits.parse().unwrap(), 0.0051);
    }
    assert_eq!(
        ["clip", "grey", r"\textbf{Overall}", "Encoding", "Decoding"].map(|start| line(start).len()),
        [6, 6, 6, 2, 2]
    );
    assert!(line("grey")[1].starts_with(r"--\rlap") && line(r"\textbf{Overall}")[5].starts_with(r"--\rlap"));
    assert!(sandbox.read("out/tables/summary.tex").contains("The sequence has no chroma."));

    sandbox.run("mrdct report out --qp 22 --out one").ok();
    assert!(sandbox.read("one/tables/summary.tex").contains("Too few points"));
}

#[test]
fn the_folders_of_earlier_releases_are_merged_and_plotted() {
    let sandbox = Sandbox::new();
    let folders = ["sweep-1", "release-1/sweep/out", "release-2/sweep/out"];
    for (folder, name) in folders.into_iter().zip(["a", "b", "c"]) {
        sandbox.run(&format!("cp -R '{ROOT}/tests/stored/{folder}' {name}")).ok();
        sandbox.run(&format!("mrdct plot {name} --out {name}.svg")).ok();
    }
    sandbox.run("mrdct report a b c --out all").ok();
    let merged = sandbox.csv("all/points.csv");
    let stored: Vec<Row> = ["a", "b", "c"].iter().flat_map(|name| sandbox.csv(&format!("{name}/points.csv"))).collect();
    assert_eq!(merged.len(), stored.len());
    for old in stored {
        let new = row(&merged, &format!("config={} transform={} qp={}", &old["config"], &old["transform"], &old["qp"]));
        assert!(["kbps", "psnr_y", "stream_sha256"].iter().all(|column| new[column] == old[column]));
    }
}
