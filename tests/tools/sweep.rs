//! What a sweep measures, and that its checks can fail.

use crate::common::{HM, MRDCT_MATRIX, Sandbox, frames, row};

#[test]
#[ignore = "needs HM and ffmpeg"]
fn points_agree_with_ffmpeg_and_bd_figures_with_the_bd_command() {
    let sandbox = Sandbox::with_hm();
    sandbox
        .run("mrdct sweep clip_64x64_25.yuv --qp 20..39 --keep-recon --keep-streams --out out")
        .ok()
        .says("mrdct-k4");
    let (points, bd) = (sandbox.points("out"), sandbox.csv("out/bd.csv"));
    assert_eq!((points.len(), bd.len()), (80, 3));

    let input = "-f rawvideo -s 64x64 -i";
    let line = format!(
        "ffmpeg -v error {input} clip_64x64_25.yuv {input} out/recon/ai/mrdct/clip_64x64_25_QP27.yuv -lavfi psnr=f=- -f null -"
    );
    let (per_frame, point) =
        (sandbox.run(&line).ok().stdout, row(&points, "transform=mrdct qp=27 frames=2 standard_hevc=no"));
    for column in ["psnr_y", "psnr_u", "psnr_v"] {
        let values = per_frame
            .split_whitespace()
            .filter_map(|word| word.strip_prefix(column)?.strip_prefix(':')?.parse::<f64>().ok());
        point.is_near(column, values.sum::<f64>() / 2.0, 0.006);
    }
    point.is_near("kbps", point.number("bits_per_frame") * 25.0 / 1000.0, 1e-4);
    // The file also holds a picture hash of about 57 bytes for each frame.
    point.is_near(
        "bits_per_frame",
        (sandbox.bytes("out/streams/ai/mrdct/clip_64x64_25_QP27.bin").len() as f64 / 2.0 - 57.0) * 8.0,
        32.0,
    );
    assert!(point.number("share_8_percent") > 0.0);
    row(&points, "transform=null qp=27 blocks_8=0 standard_hevc=yes");

    let rate = |qps: &[i32]| {
        for name in ["stock", "mrdct-k4"] {
            let lines = qps
                .iter()
                .map(|qp| row(&points, &format!("transform={name} qp={qp}")))
                .map(|row| format!("{},{}\n", &row["kbps"], &row["psnr_y"]));
            sandbox.write(name, format!("kbps,psnr_y\n{}", lines.collect::<String>()));
        }
        serde_json::from_str::<serde_json::Value>(&sandbox.run("mrdct bd stock mrdct-k4 --json").ok().stdout).unwrap()["bd_rate"].as_f64().unwrap()
    };
    let (pruned, mut rates) = (
        row(&bd, "transform=mrdct-k4 anchor=stock"),
        [20, 21, 22, 23, 24].map(|qp| rate(&[qp, qp + 5, qp + 10, qp + 15])),
    );
    assert_eq!(&pruned["qps"], "22 27 32 37");
    pruned.is_near("bd_rate_y", rates[2], 0.005);
    pruned.is_near("share_of_null_percent", 100.0 * rates[2] / row(&bd, "transform=null").number("bd_rate_y"), 0.2);
    rates.sort_by(f64::total_cmp);
    pruned.is_near("spread_y", rates[4] - rates[0], 0.005);
    row(&sandbox.csv("out/bd_range.csv"), "transform=mrdct-k4 qps=20..39").is_near(
        "bd_rate_y",
        rate(&Vec::from_iter(20..40)),
        0.005,
    );
}

#[test]
#[ignore = "needs HM"]
fn every_configuration_size_and_kind_of_transform_passes_the_checks() {
    let sandbox = Sandbox::with_hm();
    sandbox.write("my matrix.txt", MRDCT_MATRIX);
    let names = "sdct-k3,bas2008,dct@4+8+16+32,mrdct-k4@4+8+16+32,hevc@4+8+16+32,rdct-enc,file:my matrix.txt-k4@8+16";
    sandbox
        .run(&format!("mrdct sweep clip_64x64_25.yuv --qp 30 --config ai,ra,ldb,ldp --transforms '{names}' --out out"))
        .ok();
    let points = sandbox.points("out");
    assert_eq!(points.len(), 4 * 8);
    for of_config in points.chunks(8) {
        let is_stock: Vec<bool> =
            of_config.iter().map(|point| point["stream_sha256"] == of_config[0]["stream_sha256"]).collect();
        assert_eq!(is_stock, [true, false, false, false, false, true, false, false]);
        assert_eq!([1, 5, 6].map(|i| &of_config[i]["standard_hevc"]), ["no", "yes", "yes"]);
    }
    let manifest: serde_json::Value = serde_json::from_str(&sandbox.read("out/manifest.json")).unwrap();
    assert_eq!(manifest["transforms"][7]["matrix"][1][7], -1.0);
    assert!(sandbox.files("out").iter().chain(&sandbox.files("cache/points")).all(|name| !name.ends_with(".yuv")));
}

#[test]
#[ignore = "needs HM"]
fn a_transform_that_gives_up_on_chroma_is_pointed_out() {
    let run = Sandbox::with_hm().run("mrdct sweep --frames 1 --qp 22 --transforms mrdct,null@4+8+16+32").ok();
    assert!(!run.says("null@4+8+16+32 loses").stderr.contains("mrdct loses"));
}

#[test]
#[ignore = "needs HM"]
fn lossless_frames_reach_no_mean_plot_or_bd_figure() {
    let sandbox = Sandbox::with_hm();
    let (busy, flat) = (frames(&[(64, 64), (32, 32), (32, 32)], 8, 1), vec![128; 6144]);
    // The flat frame is always lossless. One spot on it makes it so only at the lowest QPs.
    let spotted: Vec<u8> = (0..6144).map(|i| if i < 4096 && i % 64 < 8 && i / 64 < 8 { 131 } else { 128 }).collect();
    sandbox.write("always_64x64.yuv", [&busy[..], &flat].concat());
    sandbox.write("once_64x64.yuv", [&busy[..], &spotted].concat());
    sandbox
        .run("mrdct sweep always_64x64.yuv once_64x64.yuv --qp 0,39,42,45,48 --transforms mrdct --out out")
        .ok()
        .says("lossless");
    assert!(sandbox.read("out/logs/ai/stock/once_64x64_QP0_enc.log").contains("999.99"));
    let points = sandbox.points("out");
    assert!(
        points
            .iter()
            .all(|point| ["psnr_y", "psnr_u"].iter().all(|&psnr| point[psnr].is_empty() || point.number(psnr) < 99.0))
    );
    let alone = row(&points, "sequence=always_64x64 transform=stock qp=0 lossless_frames_y=1").number("psnr_y");
    assert!(sandbox.read("out/logs/ai/stock/always_64x64_QP0_enc.log").contains(&format!("[Y {alone:.4} dB")));
    assert_eq!(
        sandbox.csv("out/bd.csv").iter().map(|row| &row["qps"]).collect::<Vec<_>>(),
        ["0 39 42 45 48", "39 42 45 48"]
    );
    assert!(!sandbox.read("out/plots/once_64x64_ai_qp.svg").contains(">\n0\n</text>"));
}

/// Puts a script around one of the real programs, to make it misbehave.
fn sabotaged(program: &str, script: &str) -> Sandbox {
    let sandbox = Sandbox::with_hm();
    let build = format!("cache/hm/{}", HM.file_name().unwrap().display());
    sandbox.write("wrapper", format!("#!/bin/sh\nreal='{}/{program}'\n{script}\n", HM.display()));
    sandbox
        .shell(&format!(
        "rm {build} && mkdir {build} && ln -s '{}'/TApp* {build} && chmod +x wrapper && mv wrapper {build}/{program}
         cd {build} && sha256sum TAppEncoder TAppDecoder >SHA256SUMS",
        HM.display()
    ))
        .ok();
    sandbox
}

#[test]
#[ignore = "needs HM"]
fn each_check_can_fail() {
    let flip =
        |file: &str| format!(r#""$real" "$@" && printf '\377' | dd of={file} bs=1 seek=9 conv=notrunc 2>/dev/null"#);
    for (program, script, cause) in [
        ("TAppEncoder", r#"exec "$real" "$@" --Transform=hevc"#.into(), "HM ran the transform hevc, not stock"),
        ("TAppEncoder", r#"exec "$real" "$@" -f 1"#.into(), "coded 1 pictures, not 2"),
        ("TAppEncoder", r#"exec "$real" "$@" --SEIDecodedPictureHash=0"#.into(), "verified 0 of 2"),
        ("TAppEncoder", r#""$real" "$@" | sed 's/\[Y 3/[Y 4/'"#.into(), "but HM's log says 4"),
        ("TAppEncoder", r#""$real" "$@" && truncate -s 100 recon.yuv"#.into(), "is the disk full?"),
        ("TAppDecoder", flip("decoded.yuv"), "not the encoder's reconstruction"),
    ] {
        let sandbox = sabotaged(program, &script);
        sandbox.run("mrdct sweep clip_64x64_25.yuv --qp 30 --transforms stock --out out").fails(1, cause);
        assert!(sandbox.points("out").is_empty() && sandbox.files("cache/points").is_empty());
    }
}

#[test]
#[ignore = "needs HM"]
fn a_block_of_another_size_fails_a_one_size_point() {
    for (option, cause) in
        [("--QuadtreeTULog2MaxSize=5", "though all must be 8x8"), ("--TransformSkip=1", "free to skip")]
    {
        let sandbox = sabotaged("TAppEncoder", &format!(r#"exec "$real" "$@" {option}"#));
        sandbox.run("mrdct sweep --frames 1 --qp 37 --config ai-only8 --transforms stock").fails(1, cause);
    }
}

#[test]
#[ignore = "needs HM"]
fn a_failed_encode_costs_no_other_point() {
    let sandbox = sabotaged(
        "TAppEncoder",
        r#"case "$*" in *QP=31*mrdct) [ -e "$MRDCT_CACHE/mended" ] || exec "$real" "$@" --Transform=oops;; esac; exec "$real" "$@""#,
    );
    let sweep = "mrdct sweep clip_64x64_25.yuv --qp 30..33 --transforms mrdct --out out";
    sandbox.run(sweep).fails(1, "--QP=31 --Transform=mrdct").says("'oops': unknown name");
    sandbox.run("mrdct report out").ok().says("No BD-rate: QP 31 is not finished; too few points");
    assert_eq!(sandbox.points("out").len(), 7);
    assert!(row(&sandbox.csv("out/bd.csv"), "bd_rate_y=")["notes"].contains("QP 31 is not finished"));
    assert!(sandbox.read("out/report.html").contains("incomplete"));
    sandbox.run("mrdct jobs list out --remaining").ok().says("\tfailed\tai/mrdct/clip_64x64_25_QP31");
    sandbox.write("cache/mended", "");
    sandbox.run(sweep).ok().says("7 cached, 1 to encode");
    assert!(!sandbox.path("out/failed").exists());
}

#[test]
#[ignore = "needs HM"]
fn a_dry_run_prints_commands_that_give_the_same_streams() {
    let sandbox = Sandbox::with_hm();
    sandbox.shell(r#"mv clip_64x64_25.yuv "it's \$a é_64x64.yuv""#).ok();
    let sweep = r#"mrdct sweep "it's \$a é_64x64.yuv" --qp 20,40 --transforms mrdct --out out"#;
    let script = sandbox.run(&format!("{sweep} --dry-run")).ok().stdout;
    assert!(
        !sandbox.path("out").exists()
            && script.lines().count() == 8
            && script.lines().next().unwrap().contains("--QP=20")
    );
    let hashes = sandbox.shell(&format!("{script}\nsha256sum *.bin")).ok().stdout;
    sandbox.run(sweep).ok();
    assert!(sandbox.points("out").iter().all(|point| hashes.contains(&point["stream_sha256"])));
}
