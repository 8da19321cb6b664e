//! One block size, the common test conditions, and the statistics over clips.

use crate::common::{Row, Sandbox, frames, row};

#[test]
#[ignore = "needs HM"]
fn every_structure_and_format_can_be_held_to_one_size() {
    let sandbox = Sandbox::with_hm();
    sandbox.write("a_72x40_400.yuv", frames(&[(72, 40)], 8, 2));
    sandbox.write("b_72x40_422_10bit.yuv", frames(&[(72, 40), (36, 40), (36, 40)], 10, 2));
    sandbox.write("c_35x27_444_12bit.yuv", frames(&[(35, 27); 3], 12, 2));
    for size in [8, 16, 32] {
        let configs = ["ai", "ra-ctc", "ldb", "ldp"].map(|base| format!("{base}-only{size}")).join(",");
        let clips = "clip_64x64_25.yuv a_72x40_400.yuv b_72x40_422_10bit.yuv c_35x27_444_12bit.yuv";
        sandbox
            .run(&format!("mrdct sweep {clips} --config {configs} --transforms mrdct@{size} --qp 30 --out {size}"))
            .ok();
        for point in sandbox.points(&size.to_string()) {
            let has_halves = point["sequence"].starts_with(['b', 'c']) && !point["sequence"].contains("444");
            let used = [4, 8, 16, 32].map(|other| point.number(&format!("blocks_{other}")) > 0.0);
            let allowed = [4, 8, 16, 32].map(|other| other == size || (has_halves && 2 * other == size));
            assert!(used.iter().zip(allowed).all(|(&used, allowed)| allowed || !used), "{point:?}");
            assert!((1.0..=100.0).contains(&point.number(&format!("share_{size}_percent"))), "{point:?}");
        }
    }
}

#[test]
#[ignore = "needs HM"]
fn a_file_takes_the_suffix_and_a_transform_must_replace_that_size() {
    let sandbox = Sandbox::with_hm();
    let intra = sandbox.read("cache/hm/source/cfg/encoder_intra_main.cfg");
    sandbox.write("mine.cfg", format!("{intra}\nMaxCUWidth : 32\nMaxCUHeight : 32\nPCMEnabledFlag : 1\n"));
    let sweep = |more: &str| sandbox.run(&format!("mrdct sweep clip_64x64_25.yuv --qp 30 --overwrite {more}"));
    sweep("--config mine.cfg-only16").ok();
    let points = sandbox.points("mrdct-sweep");
    assert_eq!(
        points.iter().map(|point| &point["transform"]).collect::<Vec<_>>(),
        ["stock", "mrdct@16", "mrdct-k4@16"]
    );
    row(&points, "config=mine-only16 transform=stock blocks_32=0 blocks_4=0");
    sweep("--config mine.cfg-only32").fails(2, "at least 64");
    sweep("--config ai-only16 --transforms mrdct").fails(2, "mrdct@16");
    sweep("--config ai-only8 -- --TransformSkip=1").fails(2, "TransformSkip");
    sweep("--config ai-only4").fails(2, "-only8, -only16 or -only32");
    sweep("--config ai,ai-only8 --transforms null").ok().says("null is no control under ai-only8");
    assert_eq!(sandbox.points("mrdct-sweep").len(), 3);
}

#[test]
#[ignore = "needs HM"]
fn a_pruned_transform_gets_a_ceiling_and_a_rate_on_its_rising_part() {
    let sandbox = Sandbox::with_hm();
    sandbox.run("mrdct sweep --frames 1 --config ai,ai-only8 --qp 7..47:5,40,44,49,51 --out out").ok();
    let points = sandbox.points("out");
    let pruned = "config=ai-only8 transform=mrdct-k4";
    let of_pruned = points.iter().filter(|point| &point["config"] == "ai-only8" && &point["transform"] == "mrdct-k4");
    let highest = of_pruned.map(|point| point.number("psnr_y")).fold(0.0, f64::max);
    let (standard, whole) = (sandbox.csv("out/bd.csv"), sandbox.csv("out/bd_range.csv"));
    row(&standard, pruned).is_near("ceiling_psnr_y", highest, 1e-4);
    assert!(row(&standard, pruned).number("bd_psnr_y") < -1.0 && row(&whole, pruned).number("bd_rate_y") > 10.0);
    assert!(row(&whole, pruned)["qps"].ends_with("51") && !row(&whole, pruned)["qps"].starts_with('7'));

    let both = sandbox.csv("out/both_costs.csv");
    let full = row(&both, "transform=mrdct adds=14 config=ai one_size_config=ai-only8 ceiling_psnr_y=");
    assert!(full.number("one_size_bd_rate_y") > 2.0 * full.number("bd_rate_y"));
    let page = sandbox.read("out/report.html");
    assert!(page.contains("answer different questions") && page.contains("has a ceiling"));
}

#[test]
#[ignore = "needs HM"]
fn means_have_intervals_and_pairs_are_ranked() {
    let sandbox = Sandbox::with_hm();
    for side in [48, 80, 96] {
        sandbox.write(&format!("c_{side}x64.yuv"), frames(&[(side, 64), (side / 2, 32), (side / 2, 32)], 8, 1));
    }
    let sweep = "mrdct sweep --config ai-only8 --qp 22,27,32,37 --transforms mrdct,hevc,rdct,dct,hevc@8+16 c_48x64.yuv c_80x64.yuv";
    sandbox.run(&format!("{sweep} --out out")).ok();
    row(&sandbox.csv("out/bd_mean.csv"), "transform=mrdct bd_rate_y_low= bd_rate_y_high=");
    let said = sandbox.run(&format!("{sweep} c_96x64.yuv --out out")).ok().stdout;

    let rates = |name: &str| -> Vec<f64> {
        sandbox
            .csv("out/bd.csv")
            .iter()
            .filter(|row| &row["transform"] == name)
            .map(|row| row.number("bd_rate_y"))
            .collect()
    };
    // Student's t for 2 degrees of freedom, from SciPy.
    let check = |row: &Row, columns: [&str; 3], values: &[f64]| {
        let mean = values.iter().sum::<f64>() / 3.0;
        let reach = 4.302652729749462 * (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / 6.0).sqrt();
        columns
            .into_iter()
            .zip([mean, mean - reach, mean + reach])
            .for_each(|(column, value)| row.is_near(column, value, 1e-3));
    };
    check(
        row(&sandbox.csv("out/bd_mean.csv"), "transform=mrdct"),
        ["bd_rate_y", "bd_rate_y_low", "bd_rate_y_high"],
        &rates("mrdct"),
    );
    let ranking = sandbox.csv("out/ranking.csv");
    let differences: Vec<f64> = rates("rdct").iter().zip(rates("mrdct")).map(|(ours, theirs)| ours - theirs).collect();
    check(row(&ranking, "transform=rdct rival=mrdct clips=3 wins=3"), ["difference", "low", "high"], &differences);
    row(&ranking, "transform=mrdct rival=rdct wins=0");
    assert_eq!(ranking.len(), 5 * 4);
    assert!(said.contains("points below that of mrdct (") && said.contains("not significant"), "{said}");
    row(&sandbox.csv("out/additions_against_bd_rate.csv"), "transform=rdct adds=22 on_frontier=yes");
    row(&sandbox.csv("out/additions_against_bd_rate.csv"), "transform=dct on_frontier=no");
    assert!(sandbox.read("out/plots/differences_ai-only8.svg").contains("mrdct − rdct"));
}

#[test]
#[ignore = "needs HM"]
fn the_common_test_conditions_follow_rate_size_and_class() {
    let sandbox = Sandbox::with_hm();
    let options = |name: &str, config: &str| {
        std::fs::File::create(sandbox.path(name)).unwrap().set_len(3 * 1920 * 1080).unwrap();
        sandbox
            .run(&format!("mrdct sweep {name} --frames 1 --config {config} --qp 30 --transforms stock --dry-run"))
            .ok()
            .stdout
    };
    for (name, config, expected, absent) in [
        ("a_416x240_24.yuv", "ra-ctc", "--IntraPeriod=32 --Level=2 ", "TemporalFilter"),
        ("a_1920x1080_50.yuv", "ra-ctc", "--IntraPeriod=64 --Level=4.1 ", "Subsample"),
        ("a_1280x720_100.yuv", "ra-ctc", "--IntraPeriod=96 --Level=4.1 ", "Subsample"),
        ("BQMall_832x480_60.yuv", "ai-ctc", "--TemporalSubsampleRatio=8 --Level=3.1 ", "IntraPeriod"),
        ("SlideShow_1280x720_20.yuv", "ldb-ctc", "--Level=3.1 --TemporalFilter=0 ", "IntraPeriod"),
        ("SlideShow_1280x720_20.yuv", "ldb", "--QP=30", "Level"),
    ] {
        let found = options(name, config);
        assert!(found.contains(expected) && !found.contains(absent), "{found}");
    }
}

#[test]
#[ignore = "needs HM and ffmpeg"]
fn known_sequences_are_averaged_by_class() {
    let sandbox = Sandbox::with_hm();
    let class_d = [(416, 240), (208, 120), (208, 120)];
    sandbox.write("BQSquare_416x240_60.yuv", frames(&class_d, 8, 1));
    sandbox.write("RaceHorses_416x240_30.yuv", &frames(&class_d, 8, 2)[149_760..]);
    sandbox.write("BQMall_64x64_60.yuv", frames(&[(64, 64), (32, 32), (32, 32)], 8, 9));
    let clips = "BQSquare_416x240_60.yuv RaceHorses_416x240_30.yuv BQMall_64x64_60.yuv";
    let run = sandbox.run(&format!(
        "mrdct sweep {clips} --config ai-ctc-only8 --transforms mrdct --qp 22,27,32,37 --keep-streams --out out"
    ));
    run.ok();
    assert!(!sandbox.read("out/report.html").contains("no level"));
    row(&sandbox.points("out"), "sequence=BQMall_64x64_60 transform=stock qp=22 frames=2 level=1");
    let probe = "ffprobe -v error -show_entries stream=level -of csv out/streams/ai-ctc-only8/stock/BQSquare_416x240_60_QP22.bin";
    sandbox.run(probe).ok().says("stream,63");
    let (rates, classes) = (sandbox.csv("out/bd.csv"), sandbox.csv("out/bd_class.csv"));
    row(&classes, "class=D").is_near(
        "bd_rate_y",
        (rates[0].number("bd_rate_y") + rates[1].number("bd_rate_y")) / 2.0,
        2e-4,
    );
    assert!(classes.len() == 1 && classes[0].number("encode_time_percent") > 0.0);
    assert!(
        sandbox
            .read("out/tables/bd_class.tex")
            .contains(r"Class & Y, \% & U, \% & V, \% & Encode time, \% & Decode time, \%")
    );
    let others = format!("Others & {:.2} &", rates[2].number("bd_rate_y"));
    assert!(sandbox.read("out/tables/bd_class.tex").replace("$-$", "-").contains(&others));
}
