//! The files in `tests/cases`, each of a kind that people really have, and their right values.

use crate::common::{MRDCT_MATRIX, ROOT, Row, Run, Sandbox, frames, row, rows};

fn with_cases(sandbox: Sandbox, folder: &str) -> Sandbox {
    sandbox.shell(&format!("cp -R '{ROOT}/tests/cases/{folder}/.' .")).ok();
    sandbox
}

fn counts(sandbox: &Sandbox, name: &str) -> (Row, Run) {
    let run = sandbox.run(&format!("mrdct transforms {name} --csv")).ok();
    (rows(&run.stdout).remove(0), run)
}

#[test]
fn flows_are_counted_as_they_are_written() {
    let sandbox = with_cases(Sandbox::new(), "graphs");
    for (file, adds, remark) in [
        ("stage_named_y.txt", 8, "no output uses p (line 10), q (line 11), X0"),
        ("last_output_typo.txt", 5, "Y3 (line 8)"),
        ("lift_two_terms.txt", 9, ""),
        ("in_place.txt", 7, ""),
        ("flow.c", 6, "the inputs are x[0] to x[3]"),
        ("flow.m", 6, "the outputs y(1) to y(4)"),
        ("three_eighths.txt", 8, ""),
        ("zero_minus.txt", 6, ""),
        ("verilog_shift.txt", 7, ""),
        ("chained.txt", 6, ""),
        ("comment_digit.txt", 6, ""),
        ("rounding_offset.txt", 7, "line 6: a constant is added to round"),
    ] {
        let (found, run) = counts(&sandbox, &format!("file:{file}"));
        assert_eq!([found.number("adds"), found.number("inverse_mults")], [f64::from(adds), 0.0], "{file}");
        assert_eq!(run.says(remark).stderr.contains("warning"), remark.contains("(line"), "{file}");
    }
    for file in ["flow.c", "flow.m"] {
        assert_eq!(counts(&sandbox, &format!("file:{file}")).0["mse"], counts(&sandbox, "mrdct@4").0["mse"]);
    }
}

#[test]
#[ignore = "needs HM and Icarus Verilog"]
fn a_doubtful_flow_is_named_in_the_report_and_a_grouped_step_gets_a_true_inverse_core() {
    let sandbox = with_cases(Sandbox::with_hm(), "graphs");
    sandbox.run("mrdct sweep clip_64x64_25.yuv --qp 30 --transforms file:stage_named_y.txt --out out").ok();
    assert!(sandbox.read("out/report.html").split("<details").next().unwrap().contains("no output uses"));
    sandbox.run("mrdct sweep clip_64x64_25.yuv --qp 30 --transforms file:rounding_offset.txt --out rounds").ok();
    assert!(sandbox.read("rounds/report.html").contains("line 6: a shift rounds down"));
    let verified = sandbox.run("mrdct hw verify file:lift_two_terms.txt --blocks 50").ok();
    assert!(!verified.stderr.contains("only the transpose"));
    sandbox.run("mrdct hw rtl sdct").ok().says("The inverse core of sdct is only the transpose");
}

#[test]
fn pasted_code_is_read_as_its_language_has_it_or_refused() {
    let sandbox = with_cases(Sandbox::new(), "flows");
    let mrdct: Vec<String> = MRDCT_MATRIX.lines().map(String::from).collect();
    let directions = |rows: &str| {
        sandbox.write("expected.txt", rows.replace(';', "\n"));
        shown_rows(&sandbox, "expected.txt")
    };
    let avc = "1 1 1 1; 2 1 -1 -2; 1 -1 -1 1; 1 -2 2 -1";
    for (files, rows) in [
        ("usual.py script.m continued.c head_params.v parameter_used.v concat_shift.v integer_constant.c", avc),
        ("concat.v narrow_cast.c", &mrdct.join(";")),
        ("ifndef.c", &mrdct[..4].join(";")),
        ("floor_division.py", "1 1 1 1; 1 1/2 -1/2 -1; 1 -1 -1 1; 1/2 -1 1 -1/2"),
        ("early_return.c", "1 1 1 1; 2 1 -1 -2"),
        ("check_after.m", "1 1 1 1; 1 0 0 -1; 1 -1 -1 1; 0 -1 1 0"),
        ("octal.c", "1 1 1 1; 8 1 -1 -8; 1 -1 -1 1; 1 -8 8 -1"),
    ] {
        files.split(' ').for_each(|file| assert_eq!(shown_rows(&sandbox, file), directions(rows), "{file}"));
    }
    for (file, cause) in
        [("with_dctmtx.m", "the two differ"), ("columns.m", "rows and columns"), ("pointer_walk.c", "line 4: '*at'")]
    {
        sandbox.run(&format!("mrdct transforms file:{file}")).fails(1, cause);
    }
    sandbox
        .run("mrdct transforms file:narrow_cast.c file:continued.c --out out")
        .ok()
        .says("warning: file:narrow_cast.c: line 4: 8 bits");
    let page = sandbox.read("out/report.html");
    assert!(page.contains("8 bits are too few") && page.contains("a shift rounds down"));
}

/// The rows of a file's matrix as `mrdct transforms` shows them, each divided by its largest entry.
fn shown_rows(sandbox: &Sandbox, file: &str) -> Vec<Vec<f64>> {
    let shown = sandbox.run(&format!("mrdct transforms file:{file}")).ok().stdout;
    let row = |line: &str| {
        let entries: Vec<f64> =
            line.split_once("   | ")?.0.split_whitespace().map(|entry| entry.parse().ok()).collect::<Option<_>>()?;
        let largest = entries.iter().map(|entry| entry.abs()).reduce(f64::max)?;
        Some(entries.iter().map(|entry| entry / largest).collect())
    };
    let rows: Vec<Vec<f64>> = shown.lines().filter_map(row).collect();
    assert!(rows.len() > 1, "{shown}");
    rows
}

#[test]
fn a_matrix_is_the_one_that_counts_or_none() {
    let sandbox = with_cases(Sandbox::new(), "matrices");
    for (file, same_as) in [("table_taken.m", "dct@4"), ("rounded_dct.m", "rdct")] {
        assert_eq!(counts(&sandbox, &format!("file:{file}")).0["mse"], counts(&sandbox, same_as).0["mse"], "{file}");
    }
    assert_eq!(counts(&sandbox, "file:blkdiag.m").0.number("adds"), 6.0);
    sandbox.write("emitted.c", sandbox.run("mrdct transforms lift14 --emit c").ok().stdout);
    for (file, cause) in [
        ("int_division.m", "MATLAB would round"),
        ("macro.h", "cc -E"),
        ("two_functions.py", "a function that follows the matrix"),
        ("emitted.c", "a second function"),
    ] {
        sandbox.run(&format!("mrdct transforms file:{file}")).fails(1, cause);
    }
    sandbox.write("forward.c", sandbox.read("emitted.c").split("const double inverse_scale").next().unwrap());
    assert_eq!(counts(&sandbox, "file:forward.c").0["mse"], counts(&sandbox, "lift14").0["mse"]);
    sandbox.shell("cc -E -P macro.h >expanded.h").ok();
    assert_eq!(counts(&sandbox, "file:expanded.h").0.number("adds"), 8.0);
}

#[test]
fn curves_of_other_encoders_give_their_figures() {
    let sandbox = with_cases(Sandbox::new(), "curves");
    sandbox.run("mrdct bd layers/anchor layers/test").fails(1, "which Layer, of 0, 1? Choose with --layer");
    for (arguments, printed) in [
        ("layers/anchor layers/test --layer 1", "BD-rate: -20.000000 %"),
        ("layers/anchor layers/test --layer 0", "BD-rate: 0.000000 %"),
        ("x265_anchor.csv x265_test.csv", "BD-rate: -20.000000 %"),
        ("x265_anchor.csv x265_test.csv --quality-column 'Y PSNR'", "BD-rate: -20.000000 %"),
        ("x265_anchor.csv x265_test.csv --quality-column SSIM", "BD-SSIM: 0.006439\n"),
        ("vtm/anchor vtm/test", "BD-rate: -20.000000 %"),
        ("two_clips_anchor.csv two_clips_test.csv", "two       -20.000000"),
        ("two_clips_anchor.csv two_clips_test.csv", "The mean of 2 clips:\nBD-rate: -20.000000 %"),
        ("units_anchor.txt units_test.txt", "BD-rate: -4.417485 %"),
    ] {
        sandbox.run(&format!("mrdct bd {arguments}")).ok().says(printed);
    }
}

#[test]
#[ignore = "needs HM"]
fn no_flag_overrides_the_name_of_one_clip_among_several() {
    let sandbox = Sandbox::with_hm();
    for name in ["plain.yuv", "small_32x32_30.yuv", "deep_64x64_10bit.yuv"] {
        sandbox.write(name, frames(&[(64, 64), (32, 32), (32, 32)], 8, 1));
    }
    let plan = |arguments: &str| sandbox.run(&format!("mrdct sweep {arguments} --qp 30 --dry-run"));
    plan("plain.yuv small_32x32_30.yuv --size 64x64").fails(2, "its name says 32x32, but --size says 64x64");
    plan("clip_64x64_25.yuv deep_64x64_10bit.yuv --bit-depth 8").fails(2, "its name says 10, but --bit-depth says 8");
    plan("small_32x32_30.yuv --size 64x64").ok().says("and the flag counts");
    plan("plain.yuv clip_64x64_25.yuv --size 64x64").ok();
}

#[test]
#[ignore = "needs HM"]
fn equal_content_counts_once() {
    let sandbox = Sandbox::with_hm();
    sandbox.shell("cp clip_64x64_25.yuv copy_64x64_25.yuv && cp clip_64x64_25.yuv faster_64x64_50.yuv").ok();
    sandbox.write("other_32x32.yuv", frames(&[(32, 32), (16, 16), (16, 16)], 8, 1));
    let sweep = sandbox
        .shell(&format!("'{}' sweep *.yuv --qp 22,27,32,37 --transforms mrdct,rdct --out out", crate::common::MRDCT));
    sweep.ok().says("the same frames as clip_64x64_25, which every mean counts once");
    let rates = sandbox.csv("out/bd.csv");
    let [clip, other] = ["clip_64x64_25", "other_32x32"]
        .map(|name| row(&rates, &format!("sequence={name} transform=mrdct")).number("bd_rate_y"));
    row(&sandbox.csv("out/bd_mean.csv"), "transform=mrdct bd_rate_y_low=").is_near(
        "bd_rate_y",
        (clip + other) / 2.0,
        1e-3,
    );
    row(&sandbox.csv("out/ranking.csv"), "transform=mrdct clips=2");
}

#[test]
#[ignore = "needs HM"]
fn the_common_conditions_give_a_level_that_fits_the_clip() {
    let sandbox = Sandbox::with_hm();
    let name =
        sandbox.shell("awk '/^InputFile/ { print $3 }' cache/hm/source/cfg/per-sequence/MarketPlace.cfg").ok().stdout;
    let name = name.trim().rsplit('/').next().unwrap();
    std::fs::File::create(sandbox.path(name)).unwrap().set_len(1920 * 1080 * 3).unwrap();
    sandbox.run("cp cache/hm/source/cfg/per-sequence/MarketPlace.cfg .").ok();
    for clip in [name, "MarketPlace.cfg"] {
        let commands =
            sandbox.run(&format!("mrdct sweep {clip} --frames 1 --config ra-ctc --qp 30 --dry-run")).ok().stdout;
        assert!(commands.rsplit_once("--Level=").unwrap().1.starts_with("4.1 "), "{commands}");
    }
}

mod extra {
    use super::*;

    #[test]
    #[ignore = "needs Yosys and OpenSTA"]
    fn a_library_gives_the_same_figures_however_it_is_shipped() {
        let sandbox = with_cases(Sandbox::new(), "cells");
        sandbox
        .shell(
            "gzip -k plain.lib; cat split_gates.lib split_flops.lib >joined.lib; head -c 300 plain.lib.gz >cut.lib.gz",
        )
        .ok();
        sandbox.write("mine.txt", "1 1 1 1\n1 0 0 -1\n");
        let synth = |liberty: &str| {
            sandbox.run(&format!("mrdct hw synth file:mine.txt --core forward --out out --liberty {liberty}"))
        };
        synth("plain.lib").ok();
        let plain = sandbox.read("out/synth.csv");
        for liberty in [
            "wire_load.lib",
            "unquoted_not.lib",
            "plain.lib.gz",
            "joined.lib",
            "split_gates.lib --liberty split_flops.lib",
        ] {
            synth(liberty).ok();
            assert_eq!(sandbox.read("out/synth.csv"), plain, "{liberty}");
        }
        let printed = synth("tiny.lib").ok().stdout
            + &sandbox.read("out/tables/asic.tex")
            + &sandbox.read("out/tables/asic_power.tex");
        let digits = |number: &str| number.trim_start_matches(['0', '.']).len();
        let small = printed.split_whitespace().filter(|word| word.starts_with("0.00"));
        assert!(small.clone().count() > 6 && small.clone().all(|number| digits(number) >= 3), "{printed}");
        assert!(digits(&sandbox.csv("out/synth.csv")[0]["static_mw"]) >= 3);

        synth("cut.lib.gz").fails(1, "cannot be unzipped");
        synth("plain.lib --liberty tiny.lib").fails(1, "one corner");
        sandbox.shell("head -c 1M /dev/zero | gzip >1 && cat 1 1 1 1 1 1 1 1 >8 && cat 8 8 8 8 8 8 8 8 >64 && cat 64 64 64 64 1 >large.lib.gz").ok();
        synth("large.lib.gz").fails(1, "limit of 256 MiB");
    }
}
