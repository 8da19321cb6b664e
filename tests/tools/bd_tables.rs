//! `mrdct bd` on tables that hold several curves: it never merges, ignores or guesses.

use crate::common::{MRDCT, ROOT, Sandbox, row};

fn with_cases() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.shell(&format!("cp -R '{ROOT}/tests/cases/curves/.' .")).ok();
    sandbox
}

#[track_caller]
fn rate(sandbox: &Sandbox, arguments: &str) -> f64 {
    let printed = sandbox.run(&format!("mrdct bd {arguments} --json")).ok().stdout;
    serde_json::from_str::<serde_json::Value>(&printed).unwrap()["bd_rate"].as_f64().unwrap()
}

const SHEET_COLUMNS: &str = "--rate-column 4 --rate-column 7 --quality-column 5 --quality-column 8";

#[test]
fn each_table_gives_its_right_figure_and_says_what_it_did() {
    let sandbox = with_cases();
    for (arguments, expected, tolerance, remark) in [
        ("method_column.csv method_column.csv --transform exact --transform cheap", 12.852599, 1e-6, "anchor exact"),
        ("method_column.csv method_column.csv --transform-column 1 --transform cheap", 12.852599, 1e-6, "anchor exact"),
        ("seq_name_anchor.csv seq_name_test.csv", 11.652413, 1e-6, "(seq_name) is taken to name the clips"),
        ("seq_name_anchor.csv seq_name_test.csv --sequence-column 'Seq Name'", 11.652413, 1e-6, "mean of 2 clips"),
        ("test_first.csv test_first.csv", 18.15, 0.005, "proposed against the anchor anchor"),
        ("one_frame.csv ./one_frame.csv --transform mrdct", 2.459396, 1e-6, "anchor stock"),
        ("pruned.csv pruned.csv", 12.40, 0.005, "levels off, and rises only on QP 30, 36, 42, 48"),
        ("duplicate.csv duplicate.csv --transform mrdct", 26.30, 0.005, "which the mean counts once"),
        ("total_anchor.csv total_test.csv", 18.15, 0.005, "the rows 'All' are left out"),
        (&format!("ctc_sheet.csv ctc_sheet.csv {SHEET_COLUMNS}"), 3.5, 1e-6, "no figures are filled in for Harbour"),
        (
            "coded_size/wide coded_size/cube --quality-column Y-E2EWSPSNR",
            -10.0,
            1e-6,
            "128x64 30Hz, but the test 96x64",
        ),
    ] {
        sandbox.run(&format!("mrdct bd {arguments}")).ok().says(remark);
        let found = rate(&sandbox, arguments);
        assert!((found - expected).abs() < tolerance, "{arguments}: {found}");
    }
    sandbox
        .run("mrdct bd test_first.csv test_first.csv --json")
        .ok()
        .says(r#""anchor":"anchor""#)
        .says(r#""test":"proposed""#);
}

#[test]
fn no_flag_is_ignored_and_no_curve_is_compared_with_itself_or_merged() {
    let sandbox = with_cases();
    let with_preset = sandbox.read("test_first.csv").replace("Codec", "Preset");
    sandbox.write("presets.csv", &with_preset);
    sandbox.write(
        "numbered.csv",
        sandbox.read("method_column.csv").replace("exact", "1").replace("cheap", "2").replace("method", "run"),
    );
    for (arguments, cause) in [
        ("units_anchor.txt units_test.txt --transform mine", "no column holds 'mine' for --transform"),
        ("units_anchor.txt units_test.txt --config ai", "no column holds 'ai' for --config"),
        ("vtm/anchor vtm/test --layer 1", "'1' for --layer"),
        ("luma.csv method_column.csv --transform exact --transform cheap", "Give the flag once"),
        ("luma.csv luma.csv --sequence-column clip", "no column 'clip' for --sequence-column"),
        ("luma.csv ./luma.csv", "compares a curve with itself"),
        ("one_frame.csv one_frame.csv --transform stock", "compares a curve with itself"),
        ("method_column.csv method_column.csv", "which of exact, cheap is the anchor?"),
        ("one_frame.csv two_frames.csv --transform stock --transform mrdct", "coded 1 frames, but the test 2"),
        ("presets.csv total_test.csv", "column 1 (Preset) has proposed, anchor"),
        ("coded_size/wide coded_size/cube --quality-column Y-PSNR", "the anchor coded 128x64"),
    ] {
        assert_eq!(sandbox.run(&format!("mrdct bd {arguments}")).fails(1, cause).stdout, "");
    }
    assert_eq!(rate(&sandbox, "one_frame.csv one_frame.csv --transform mrdct --transform mrdct"), 0.0);
    sandbox.write("labelled.csv", sandbox.read("one_frame.csv").replace("stock", "HM"));
    sandbox.run("mrdct bd labelled.csv labelled.csv --transform mrdct").ok().says("2.459396 %").says("anchor HM");
    sandbox.shell(&format!("cat units_test.txt | '{MRDCT}' bd units_anchor.txt /dev/stdin")).ok().says("-4.417485");
    assert!((rate(&sandbox, "presets.csv presets.csv --transform anchor --transform proposed") - 18.15).abs() < 0.005);
    assert!(
        (rate(&sandbox, "numbered.csv numbered.csv --transform-column run --transform 2") - 12.852599).abs() < 1e-6
    );
}

#[test]
fn a_name_that_two_classes_share_is_two_clips() {
    let sandbox = with_cases();
    let sheet =
        sandbox.read("ctc_sheet.csv").replace(",Street", "Class E,Garden").replacen(",,27,800", "WQVGA,,27,800", 1);
    sandbox.write("sheet.csv", sheet + ",Time geomean,,,,,,\n");
    sandbox
        .run(&format!("mrdct bd sheet.csv sheet.csv {SHEET_COLUMNS}"))
        .ok()
        .says("Garden (Class D)    5.000000")
        .says("Garden (Class E)    2.000000");
}

#[test]
#[ignore = "needs HM"]
fn a_sweeps_points_give_its_figures_and_notes_for_every_measure() {
    let sandbox = Sandbox::with_hm();
    let transforms = "mrdct,few=mrdct-k4,mrdct-enc";
    sandbox
        .run(&format!(
            "mrdct sweep clip_64x64_25.yuv --config ai-only8 --qp 0..50:2 --transforms {transforms} --out out"
        ))
        .ok();
    let figures = sandbox.csv("out/bd_range.csv");
    let mut compared = 0;
    for transform in ["mrdct", "few", "mrdct-enc"] {
        let own = row(&figures, &format!("transform={transform}"));
        assert_eq!(own["ceiling_psnr_y"].is_empty(), transform == "mrdct");
        for (column, metric) in [("psnr_y", "y"), ("psnr_u", "u"), ("psnr_yuv", "yuv"), ("ssim_y", "ssim")] {
            let arguments = format!("out/points.csv out/points.csv --transform {transform} --quality-column {column}");
            let printed = sandbox.run(&format!("mrdct bd {arguments} --json")).stdout;
            let json: serde_json::Value = serde_json::from_str(&printed).unwrap_or_default();
            let figure = format!("bd_rate_{metric}");
            match json["bd_rate"].as_f64() {
                // Near 1, the six decimals of an SSIM leave two digits of its distance.
                Some(found) => {
                    own.is_near(&figure, found, if metric == "ssim" { 0.1 } else { 0.02 } + 1e-4 * found.abs())
                }
                None => assert_eq!(&own[&figure], "", "{arguments}"),
            }
            compared += usize::from(json["bd_rate"].is_f64());
            for note in json["warnings"].as_array().into_iter().flatten() {
                assert!(own["notes"].contains(note.as_str().unwrap()), "{note} in {own:?}");
            }
        }
    }
    assert!(compared >= 6, "{compared}");
}
