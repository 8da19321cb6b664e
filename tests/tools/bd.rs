use crate::common::{ROOT, Sandbox, frames, row};

const ANCHOR: &str = "rate,psnr\n9487.76,40.037\n4593.60,38.615\n2486.44,36.845\n1358.24,34.851\n";
const TEST: &str = "rate,psnr\n9787.80,40.121\n4469.00,38.651\n2451.52,36.970\n1356.24,34.987\n";

fn bd(anchor: impl AsRef<[u8]>, test: &str, options: &str) -> crate::common::Run {
    let sandbox = Sandbox::new();
    sandbox.write("a.csv", anchor);
    sandbox.write("t.csv", test);
    sandbox.run(&format!("mrdct bd a.csv t.csv --json {options}"))
}

fn figure(run: crate::common::Run, name: &str) -> f64 {
    serde_json::from_str::<serde_json::Value>(&run.ok().stdout).unwrap()[name].as_f64().unwrap()
}

/// The expected values are those of the Python package bjontegaard.
#[test]
fn all_methods_match_the_reference_vectors() {
    let flat_anchor = "rate,psnr\n5012.39,99.97751\n4012.23,99.91607\n3014.7,99.51432\n2014.65,96.622\n";
    let flat_test = "rate,psnr\n5096.02,99.98146\n4000.03,99.94996\n3067.89,99.66744\n2054.35,97.1181\n";
    for (anchor, test, method, expected) in [
        (ANCHOR, TEST, "pchip", -4.417485),
        (ANCHOR, TEST, "akima", -4.425245),
        (ANCHOR, TEST, "cubic", -4.420463),
        (flat_anchor, flat_test, "pchip", -3.139420),
        (flat_anchor, flat_test, "akima", -3.798628),
    ] {
        assert!(
            (figure(bd(anchor, test, &format!("--method {method}")), "bd_rate") - expected).abs() < 1e-6,
            "{method}"
        );
    }
    assert!(
        (figure(bd(flat_anchor, flat_test, "--method cubic").says("unreliable"), "bd_rate") - 100421.0).abs() < 1.0
    );
    let raised = "rate,psnr\n9487.76,40.537\n4593.60,39.115\n2486.44,37.345\n1358.24,35.351\n";
    assert!((figure(bd(ANCHOR, raised, ""), "bd_psnr") - 0.5).abs() < 1e-9);
}

#[test]
fn files_as_people_save_them_give_the_same_figure() {
    let utf16 = format!("\u{feff}{}", ANCHOR.replace(',', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        "\u{feff}My results; rate and PSNR\r\n\r\nQP;Bitrate [kbps];Y-PSNR (dB)\r\n37;1.358,24;34,851\r\n22;9.487,76;40,037\r\n32;2.486,44;36,845\r\n27;4.593,60;38,615\r\n;;\r\n",
        "# PSNR  KBPS\n40.037  9487.76\n38.615 4593.60\n 36.845 2486.44\n34.851 1358.24",
        "\"kbps\",\"psnr_u\",\"psnr_y\"\n\"9487,76\",1,\"40,037\"\n\"4593,60\",2,\"38,615\"\n\"2486,44\",3,\"36,845\"\n\"1358,24\",4,\"34,851\"\n",
    ];
    for anchor in texts.map(Vec::from).into_iter().chain([utf16]) {
        assert_eq!(figure(bd(anchor, TEST, ""), "bd_rate"), figure(bd(ANCHOR, TEST, ""), "bd_rate"));
    }
}

#[test]
fn an_unsound_curve_gives_a_reason_and_no_number() {
    for (anchor, reason) in [
        ("rate,psnr\n1000,30\n2000,33\n4000,36\n", "too few points"),
        ("rate,psnr\n1000,34\n2000,37\n4000,36\n8000,40\n", "not monotonic"),
        ("rate,psnr\n8000,39.9\n16000,43\n32000,46\n64000,49\n", "overlap"),
        ("rate,psnr\n1000,34\n2000,36\n4000,38\n8000,999.99\n", "lossless"),
        ("rate,psnr\n1000,34\n2000,n/a\n4000,38\n8000,40\n", "line 3"),
        ("rate,psnr\n1000,34\n#N/A,35\n2000,36\n4000,38\n8000,40\n", "line 3"),
        ("a,b\n1,2\n", "--rate-column"),
    ] {
        assert_eq!(bd(anchor, TEST, "").fails(1, reason).stdout, "");
    }
    bd(ANCHOR.replace("rate", "kbps"), &TEST.replace("rate", "Mbps"), "").fails(1, "kbps");
}

fn case(anchor: &str, test: &str, options: &str) -> crate::common::Run {
    let folder = format!("{ROOT}/tests/cases/curves");
    Sandbox::new().run(&format!("mrdct bd '{folder}/{anchor}.csv' '{folder}/{test}.csv' --json {options}"))
}

#[test]
fn it_says_which_columns_it_took_and_asks_when_two_fit() {
    let pair = |name: &str, options: &str| case(&format!("{name}_anchor"), &format!("{name}_test"), options);
    pair("target", "").fails(1, "is the rate in column 1 (bitrate) or in column 2 (actual_bitrate)?");
    for (name, options, columns) in [
        ("target", "--rate-column 2", "the rate from column 2 (actual_bitrate) and the quality from column 3 (psnr)"),
        ("no_header", "", "the rate from column 1 and the quality from column 2"),
        ("hm_summary", "", "the rate from column 3 (Bitrate) and the quality from column 4 (Y-PSNR)"),
    ] {
        assert!((figure(pair(name, options).says(columns), "bd_rate") + 4.417485).abs() < 1e-6, "{name}");
    }
    assert!((figure(pair("long", ""), "bd_rate") - 60.803641).abs() < 1e-6);
    case("luma", "yuv", "").fails(1, "the anchor measures luma PSNR, but the test YUV PSNR");
    case("luma", "yuv", "--quality-column 2 --quality-column 2").ok();

    let expected = figure(bd(ANCHOR, TEST, ""), "bd_rate");
    let rewritten = |header: &str, line: fn(f64, &str) -> String| {
        let points = ANCHOR.lines().skip(1).map(|point| point.split_once(',').unwrap());
        points.fold(header.to_owned(), |text, (rate, psnr)| text + "\n" + &line(rate.parse().unwrap(), psnr))
    };
    for anchor in [
        rewritten("", |rate, psnr| format!("{psnr}\t{rate}")),
        rewritten("target_kbps,kbps,bits_per_frame,psnr,psnr_u", |rate, psnr| {
            format!("{psnr},{rate},{},{psnr},1", rate * 20.0)
        }),
    ] {
        assert_eq!(figure(bd(anchor, TEST, ""), "bd_rate"), expected);
    }
    bd(rewritten("rate,psnr,psnr_filtered", |rate, psnr| format!("{rate},{psnr},{psnr}1")), TEST, "")
        .fails(1, "is the quality in");
    let three = rewritten("", |rate, psnr| format!("22 {rate} {psnr}"));
    bd(&three, TEST, "").fails(1, "--rate-column");
    let numbers = "--rate-column 2 --rate-column 1 --quality-column 3 --quality-column 2";
    assert_eq!(figure(bd(&three, TEST, numbers), "bd_rate"), expected);
}

#[test]
#[ignore = "needs HM"]
fn folders_of_logs_give_the_sweeps_own_figure() {
    let sandbox = Sandbox::with_hm();
    sandbox.run("mrdct sweep clip_64x64_25.yuv --qp 22,27,32,37 --transforms mrdct-k4 --config ai,ldp --out out").ok();
    let logs = "mrdct bd out/logs/ai/stock out/logs/ai/mrdct-k4 --json";
    row(&sandbox.csv("out/bd.csv"), "config=ai").is_near("bd_rate_y", figure(sandbox.run(logs), "bd_rate"), 0.005);
    sandbox.shell("cp out/logs/ldp/stock/*QP22_enc.log out/logs/ai/stock/other.txt").ok();
    sandbox.run(logs).fails(1, "more than one curve");
    sandbox.shell("head -n 30 out/logs/ai/stock/*QP22_enc.log >out/logs/ai/stock/other.txt").ok();
    sandbox.run(logs).fails(1, "other.txt: it has no summary");
}

#[test]
#[ignore = "needs HM"]
fn a_sweeps_own_logs_and_points_give_its_figures_for_each_clip_and_their_mean() {
    let sandbox = Sandbox::with_three_clips();
    sandbox.run("mrdct sweep clips --qp 22,27,32,37 --config ai,ai-only8 --transforms mrdct,rdct --out out").ok();
    let rates = sandbox.csv("out/bd.csv");
    let mean = row(&sandbox.csv("out/bd_mean.csv"), "config=ai-only8 transform=rdct").clone();
    for sides in [
        "out/logs/ai-only8/stock out/logs/ai-only8/rdct",
        "out/logs out/logs --config ai-only8 --transform rdct",
        "out/points.csv out/points.csv --config ai-only8 --transform rdct",
        "out out/points.csv --config ai-only8 --transform stock --transform rdct",
    ] {
        let json: serde_json::Value =
            serde_json::from_str(&sandbox.run(&format!("mrdct bd {sides} --json")).ok().stdout).unwrap();
        for (column, key) in [("bd_rate_y", "bd_rate"), ("bd_rate_y_low", "bd_rate_low"), ("bd_psnr_y", "bd_psnr")] {
            mean.is_near(column, json[key].as_f64().unwrap(), 0.01);
        }
        assert_eq!(json["sequences"].as_array().unwrap().len(), 3);
        for clip in json["sequences"].as_array().unwrap() {
            let own =
                row(&rates, &format!("sequence={} config=ai-only8 transform=rdct", clip["name"].as_str().unwrap()));
            own.is_near("bd_rate_y", clip["bd_rate"].as_f64().unwrap(), 0.005);
        }
    }
    sandbox
        .run("mrdct bd out/points.csv out/points.csv")
        .fails(1, "which config, of ai, ai-only8? Choose with --config");
    sandbox.shell("rm out/logs/ai/rdct/a_48x32*").ok();
    sandbox
        .run("mrdct bd out/logs/ai/stock out/logs/ai/rdct")
        .ok()
        .says("only the anchor has a_48x32")
        .says("mean of 2 clips");
}

#[test]
fn clips_in_merged_cells_are_told_apart_under_any_header() {
    let table = |header: &str, factor: f64| {
        let mut text = format!("{header},QP,kbps,PSNR\n");
        for (name, scale) in [("one", 1.0), ("two", 1.1), ("Average", 1.05)] {
            for (i, qp) in [37, 32, 27, 22].into_iter().enumerate() {
                let rate = factor * scale * 2f64.powi(i as i32);
                text += &format!("{},{qp},{rate},{}\n", if i == 0 { name } else { "" }, 30.0 + 3.0 * i as f64 + scale);
            }
        }
        text
    };
    let both = bd(table("Video", 1000.0), &table("Video", 800.0), "").says("'Average' are left out");
    assert!((figure(both, "bd_rate") + 20.0).abs() < 1e-9);
    let one_point_each = "sequence,kbps,psnr\na,1000,30\nb,2000,33\nc,4000,36\nd,8000,39\n";
    bd(one_point_each, one_point_each, "").fails(1, "too few points");
    let unknown =
        bd(table("What", 1000.0), &table("What", 800.0), "").says("column 1 (What) is taken to name the clips");
    assert!((figure(unknown, "bd_rate") + 20.0).abs() < 1e-9);
    let unnamed = |factor: f64| table("Video", factor).replace("one", "").replace("two", "").replace("Average", "");
    bd(unnamed(1000.0), &unnamed(800.0), "").fails(1, "its QPs repeat");
}

#[test]
fn two_rates_that_agree_within_each_file_but_not_between_them_are_a_question() {
    let table = |factor: f64| {
        (0..4).fold("kbps,bytes,psnr".to_owned(), |text, i| {
            format!("{text}\n{},{},{}", 1000 << i, factor * f64::from(1 << i), 30 + 3 * i)
        })
    };
    bd(table(5000.0), &table(4000.0), "").fails(1, "They give different figures");
}

mod extra {
    use super::*;

    #[test]
    #[ignore = "needs x265"]
    fn x265s_own_csv_gives_the_figures_of_its_plain_columns() {
        let sandbox = Sandbox::new();
        for width in [64, 128] {
            sandbox.write(&format!("{width}.yuv"), frames(&[(width, 64), (width / 2, 32), (width / 2, 32)], 8, 4));
        }
        sandbox
        .shell(
            "for preset in ultrafast slow; do for width in 64 128; do for qp in 22 27 32 37; do
               x265 --input $width.yuv --input-res ${width}x64 --fps 25 --qp $qp --preset $preset --psnr --ssim --csv $preset.csv -o a.hevc
             done; done; { echo kbps,psnr; sed -n 2,5p $preset.csv | cut -d, -f5,6; } >$preset.txt; done",
        )
        .ok();
        let all: serde_json::Value =
            serde_json::from_str(&sandbox.run("mrdct bd ultrafast.csv slow.csv --json").ok().stdout).unwrap();
        assert_eq!([&all["sequences"][0]["name"], &all["sequences"][1]["name"]], ["64", "128"]);
        assert_eq!(
            all["sequences"][0]["bd_rate"],
            figure(sandbox.run("mrdct bd ultrafast.txt slow.txt --json"), "bd_rate")
        );
    }
}
