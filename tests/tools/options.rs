//! HM's options, and the files that they name.

use crate::common::{Sandbox, frames, row};

const SWEEP: &str = "mrdct sweep clip_64x64_25.yuv --qp 30 --transforms stock --overwrite";

fn stream(sandbox: &Sandbox, options: &str) -> String {
    sandbox.run(&format!("{SWEEP} {options}")).ok();
    sandbox.points("mrdct-sweep")[0]["stream_sha256"].into()
}

#[test]
#[ignore = "needs HM"]
fn every_short_option_in_hms_help_is_resolved() {
    let sandbox = Sandbox::with_hm();
    let help = sandbox.shell("cache/hm/*-release/TAppEncoder --help || true").stdout;
    let pairs = regex_lite::Regex::new(r"(?m)^ +-(\w+), +--(\w+)").unwrap();
    let pairs: Vec<_> = pairs.captures_iter(&help).collect();
    assert!(pairs.len() > 50, "{help}");
    for pair in pairs {
        let [short, long] = [format!("-{} 1", &pair[1]), format!("--{}=1", &pair[2])]
            .map(|option| sandbox.run(&format!("{SWEEP} --dry-run -- {option}")));
        assert_eq!((short.code, short.stdout, short.stderr), (long.code, long.stdout, long.stderr));
    }
    sandbox.run(&format!("{SWEEP} -- -RDOQ 0")).fails(2, "no short option");
    sandbox.run(&format!("{SWEEP} -- ---QP=3")).fails(2, "--qp");
}

#[test]
#[ignore = "needs HM"]
fn a_file_that_hm_reads_must_exist_and_is_in_the_key() {
    let sandbox = Sandbox::with_hm();
    sandbox.write("dqp.txt", "5 5\n");
    let shifted = stream(&sandbox, "-- -m dqp.txt");
    assert_ne!(shifted, stream(&sandbox, ""));
    let absolute = format!("-- -m '{}'", sandbox.path("dqp.txt").display());
    sandbox.run(&format!("{SWEEP} {absolute}")).ok().says("1 cached");
    sandbox.write("dqp.txt", "3 3\n");
    assert_ne!(shifted, stream(&sandbox, &absolute));
    sandbox.write("dqp.txt", "\u{feff}3 3\n");
    sandbox.run(&format!("{SWEEP} {absolute}")).fails(1, "not a whole number");
    for option in
        ["--dQPFile=", "--ScalingList=2 --ScalingListFile=", "--SEIFGCExternalMask=", "-cri ", "-rns ", "-ar "]
    {
        sandbox.run(&format!("{SWEEP} -- {option}typo")).fails(1, "typo");
    }
}

#[test]
#[ignore = "needs HM"]
fn the_sweeps_own_settings_win_over_a_configuration_file() {
    let sandbox = Sandbox::with_hm();
    let usual = stream(&sandbox, "");
    let own = sandbox.read("cache/hm/source/cfg/encoder_intra_main.cfg");
    for line in [
        "InputPathPrefix : /data",
        "InputBitDepthC : 10",
        "OutputBitDepthC : 10",
        "ChromaFormatIDC : 420",
        "ChromaFormatIDC : 444",
    ] {
        sandbox.write("mine.cfg", format!("{own}\n{line}\n"));
        assert_eq!(stream(&sandbox, "--config mine.cfg"), usual, "{line}");
    }
    assert_eq!(stream(&sandbox, "-- --MSEBasedSequencePSNR=1 --PrintSequenceMSE=1"), usual);
    sandbox.run(&format!("{SWEEP} -- -cf 400")).fails(2, "ChromaFormatIDC is not supported");
}

#[test]
#[ignore = "needs HM"]
fn rate_control_gives_points_and_a_reason() {
    let sandbox = Sandbox::with_hm();
    let sweep = "mrdct sweep clip_64x64_25.yuv --qp 22,27,32,37 --transforms mrdct --config ldp --out out";
    sandbox
        .run(&format!("{sweep} -- --RateControl=1 --TargetBitrate=300000"))
        .ok()
        .says("rate control is on, so QP does not move the points. This concerns mrdct on QP 22, 27, 32, 37");
    assert_eq!(sandbox.points("out").len(), 8);
    row(&sandbox.csv("out/bd.csv"), "bd_rate_y= bd_psnr_y= bd_rate_yuv= spread_y=");
}

#[test]
#[ignore = "needs HM"]
fn a_stream_without_a_level_is_not_called_standard_without_more() {
    let sandbox = Sandbox::with_hm();
    sandbox.run(SWEEP).ok();
    assert!(sandbox.read("mrdct-sweep/report.html").contains("state no level"));
    assert!(sandbox.read("mrdct-sweep/report.html").contains("Standard HEVC, except for the missing level"));
    sandbox.run(&format!("{SWEEP} -- --Level=3.1")).ok();
    assert!(!sandbox.read("mrdct-sweep/report.html").contains("no level"));
    row(&sandbox.points("mrdct-sweep"), "level=3.1 standard_hevc=yes");
}

#[test]
#[ignore = "needs HM"]
fn a_clips_own_file_bounds_the_temporal_filter_and_takes_no_other_setting() {
    let sandbox = Sandbox::with_hm();
    sandbox.write("long_64x64_25.yuv", frames(&[(64, 64), (32, 32), (32, 32)], 8, 4));
    let sweep = |more: &str| {
        sandbox.write("clip.cfg", format!("InputFile : long_64x64_25.yuv\n{more}\n"));
        sandbox.run("mrdct sweep clip.cfg --config ra --qp 30 --transforms stock --dry-run")
    };
    sweep("LastValidFrame : 1").ok().says("--LastValidFrame=1 ");
    sweep("LastValidFrame : 9").ok().says("--LastValidFrame=3 ").says("not at LastValidFrame 9");
    sweep("IntraPeriod : 32").fails(1, "-- --IntraPeriod=32");
}

/// Only the upper half of each chroma block differs from the frame before. HM transforms both halves all the same.
#[test]
#[ignore = "needs HM"]
fn the_empty_halves_of_422_blocks_are_not_counted() {
    let sandbox = Sandbox::with_hm();
    let mut noise = fastrand::Rng::with_seed(1);
    let mut chroma =
        || (0..32 * 64).map(|i| if i / 32 % 32 < 16 { noise.u8(118..138) } else { 128 }).collect::<Vec<u8>>();
    sandbox.write("a_64x64_422.yuv", [vec![128; 3 * 64 * 64], chroma(), chroma()].concat());
    let sizes = "--QuadtreeTUMaxDepthInter=1 --QuadtreeTUMaxDepthIntra=1 --MaxPartitionDepth=1 \
        --QuadtreeTULog2MinSize=5 --TransformSkip=0 --TemporalFilter=0";
    sandbox
        .run(&format!("mrdct sweep a_64x64_422.yuv --config ldb --qp 20 --transforms stock --out out -- {sizes}"))
        .ok();
    // Two planes, each with four blocks of 16x32.
    row(&sandbox.points("out"), "blocks_16=8 share_16_percent=12.500");
}
