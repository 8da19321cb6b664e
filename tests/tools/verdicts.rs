//! What a sweep says of its transforms: warnings, ceilings, ranks and frontiers.

use crate::common::{Sandbox, row};

#[test]
fn an_encoder_only_name_whose_rows_do_not_fit_hevcs_inverse_gets_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("swapped.txt", "1 1 1 1\n1 -1 -1 1\n2 1 -1 -2\n1 -2 2 -1\n");
    sandbox.write("negated.txt", "1 1 1 1\n-2 -1 1 2\n1 -1 -1 1\n1 -2 2 -1\n");
    let said = |name: &str| sandbox.run(&format!("mrdct transforms {name}")).ok();
    said("file:swapped.txt-enc").says("row 1 is most like the DCT's row 2");
    said("file:negated.txt-enc").says("row 1 has the opposite sign");
    for name in ["lift10-enc", "lift14-enc", "lift18-enc", "lift24-enc", "lift28-enc", "pairwise-enc"] {
        said(name).says("in their order and sign");
    }
    for name in [
        "file:swapped.txt",
        "lift28",
        "mrdct-enc",
        "rdct-enc",
        "avc-enc",
        "null-enc",
        "shiftadd-enc@4+8+16+32",
        "hevc-k4-enc@32",
    ] {
        assert!(!said(name).stderr.contains("warning"), "{name}");
    }
}

#[test]
#[ignore = "needs HM"]
fn a_transform_with_a_ceiling_is_neither_ranked_nor_on_a_frontier() {
    let sandbox = Sandbox::with_three_clips();
    let transforms = "mrdct,rdct,mrdct-k7,hevc-k6,lift28-enc";
    let sweep = sandbox
        .run(&format!("mrdct sweep clips --config ai-only8 --qp 22,27,32,37 --transforms {transforms} --out out"));
    assert!(!sweep.ok().says("lift28-enc has a ceiling").stdout.contains("No BD-rate"));
    assert!(sandbox.read("out/report.html").split("<details").next().unwrap().contains("in their order and sign"));
    let means = sandbox.csv("out/bd_mean.csv");
    assert!(row(&means, "transform=mrdct-k7").number("bd_rate_y") > 0.0);
    row(&means, "transform=hevc-k6 standard_hevc=yes");
    row(&sandbox.csv("out/ranking.csv"), "transform=mrdct-k7 rival=rdct clips=0");
    let frontier = sandbox.csv("out/additions_against_bd_rate.csv");
    assert_eq!(frontier.iter().map(|row| &row["transform"]).collect::<Vec<_>>(), ["mrdct", "rdct"]);
}

#[test]
#[ignore = "needs HM"]
fn each_set_of_sizes_has_its_own_frontier() {
    let sandbox = Sandbox::with_hm();
    let transforms = "mrdct,rdct,lift28,shiftadd@32,mrdct@32,rdct@32,shiftadd@4+8+16+32";
    sandbox.run(&format!("mrdct sweep clip_64x64_25.yuv --qp 22,27,32,37 --transforms {transforms} --out out")).ok();
    let frontier = sandbox.csv("out/additions_against_bd_rate.csv");
    row(&frontier, "transform=mrdct@32 sizes=32 on_frontier=yes");
    row(&frontier, "transform=shiftadd@4+8+16+32 sizes=4+8+16+32 on_frontier=yes");
    let [eight, large] =
        ["ai", "ai@32"].map(|name| sandbox.read(&format!("out/plots/additions_against_bd_rate_{name}.svg")));
    assert!(
        eight.contains("lift28")
            && !eight.contains("shiftadd")
            && large.contains("shiftadd@32")
            && !large.contains("lift28")
    );
}

#[test]
#[ignore = "needs HM"]
fn the_whole_range_is_one_set_of_qps_under_its_true_name() {
    let sandbox = Sandbox::with_hm();
    sandbox.run("mrdct sweep clip_64x64_25.yuv --qp 0..8:2,22,27,32,37 --transforms mrdct,rdct --out out").ok();
    // The anchor gains nothing at QP 0, and one transform is lossless at QP 2.
    let mut results: serde_json::Value = serde_json::from_str(&sandbox.read("out/results.json")).unwrap();
    let points = &mut results["points"];
    points["ai/stock/clip_64x64_25_QP0"]["psnr"] = points["ai/stock/clip_64x64_25_QP4"]["psnr"].clone();
    points["ai/rdct/clip_64x64_25_QP2"]["lossless"][0] = 1.into();
    sandbox.write("out/results.json", results.to_string());
    sandbox.run("mrdct report out").ok();
    for figures in sandbox.csv("out/bd_range.csv") {
        assert!(figures["qps"] == *"4 6 8 22 27 32 37" && figures.number("bd_rate_y").is_finite(), "{figures:?}");
    }
    assert!(sandbox.read("out/report.html").contains("BD figures on QP 4, 6, 8, 22, 27, 32, 37<"));
}
