//! Reading the files that labs have, and refusing broken ones before any encode.

use crate::common::{Sandbox, frames, row};

const QUICK: &str = "--qp 32 --transforms mrdct --out out";

#[test]
#[ignore = "needs HM"]
fn every_format_gets_its_profile() {
    let sandbox = Sandbox::with_hm();
    let clips = [
        ("a_36x28_400.yuv", frames(&[(36, 28)], 8, 2), "main-RExt"),
        ("b_36x28_yuv420p10le.yuv", frames(&[(36, 28), (18, 14), (18, 14)], 10, 2), "main10"),
        ("c_36x27_422_9bit.yuv", frames(&[(36, 27), (18, 27), (18, 27)], 9, 2), "main-RExt"),
        ("d_35x27_444_12bit.yuv", frames(&[(35, 27); 3], 12, 2), "main-RExt"),
        ("e_36x28_12bit.yuv", frames(&[(36, 28), (18, 14), (18, 14)], 12, 2), "main-RExt"),
    ];
    clips.iter().for_each(|(name, bytes, _)| sandbox.write(name, bytes));
    let names = clips.each_ref().map(|clip| clip.0).join(" ");
    sandbox.run(&format!("mrdct sweep {names} {QUICK} --config ai,ra,ldb,ldp")).ok().says("35x27 12-bit 4:4:4");
    let points = sandbox.points("out");
    assert_eq!(points.len(), 40);
    for (points, (name, _, profile)) in points.chunks(8).zip(clips) {
        let is_right = |point: &crate::common::Row| {
            point["profile"].starts_with(profile.split('-').next().unwrap()) && point.number("psnr_y") > 28.0
        };
        assert!(points.iter().all(is_right), "{name}: {points:?}");
        assert_eq!(points[0]["psnr_u"].is_empty(), name.contains("400"));
    }
}

#[test]
#[ignore = "needs HM and ffmpeg"]
fn the_same_frames_give_the_same_point_in_any_container() {
    let sandbox = Sandbox::with_hm();
    let raw = sandbox.bytes("clip_64x64_25.yuv");
    let header = format!("YUV4MPEG2 H64 W64 F25000:1001 It A1:1 C420mpeg2 X{}\nFRAME Ip Xyz\n", "long".repeat(500));
    sandbox.write("other/clip_64x64_25.yuv", [header.as_bytes(), &raw[..6144], b"FRAME\n", &raw[6144..]].concat());
    sandbox.write("cfg/padded.yuv", [&[9; 6144], &raw[..], &[9; 6144]].concat());
    sandbox.write(
        "cfg/sequence.cfg",
        "\u{feff}#=== File I/O\r\nInputFile : D:\\seq\\padded.yuv\r\nInputBitDepth : 8 # bits\r\nFrameRate : 25\r\nFrameSkip : 1\r\n\
         SourceWidth : 64\r\nSourceHeight : 64\r\nFramesToBeEncoded : 2\r\n",
    );
    sandbox.run("ffmpeg -v error -s 64x64 -r 25 -i clip_64x64_25.yuv -c:v ffv1 'file:-a \"b\".mkv'").ok();
    sandbox.run(&format!("mrdct sweep clip_64x64_25.yuv other/clip_64x64_25.yuv cfg/sequence.cfg './-a \"b\".mkv' --config ra {QUICK}")).ok();
    let points = sandbox.points("out");
    assert_eq!(points.len(), 8);
    assert!(points.chunks(2).all(|pair| pair[1]["stream_sha256"] == points[1]["stream_sha256"]));
    row(&points, "sequence=clip_64x64_25_2 transform=stock").is_near("kbps", points[0].number("kbps") / 1.001, 1e-3);
    assert!(sandbox.read("out/logs/ra/stock/clip_64x64_25_2_QP32_enc.log").contains(": clip_64x64_25_2.yuv\n"));
}

#[test]
#[ignore = "needs HM"]
fn options_and_configuration_files_reach_hm() {
    let sandbox = Sandbox::with_hm();
    sandbox.write("long_64x64_50.yuv", frames(&[(64, 64), (32, 32), (32, 32)], 8, 5));
    sandbox.shell("cp cache/hm/source/cfg/encoder_intra_main10.cfg mine.cfg").ok();
    sandbox
        .run(&format!("mrdct sweep long_64x64_50.yuv --config mine.cfg {QUICK} -- --TemporalSubsampleRatio=2 --RDOQ=0"))
        .ok()
        .says("coded at 10 bits");
    let points = sandbox.points("out");
    points[0].is_near(
        "kbps",
        row(&points, "config=mine transform=stock frames=3").number("bits_per_frame") * 0.025,
        1e-3,
    );
    assert!(sandbox.read("out/logs/mine/stock/long_64x64_50_QP32_enc.log").contains("RDQ:0"));
}

#[test]
#[ignore = "needs HM and ffmpeg"]
fn bad_input_is_refused_before_any_encode() {
    let sandbox = Sandbox::with_hm();
    let (raw, deep) = (sandbox.bytes("clip_64x64_25.yuv"), frames(&[(64, 64), (32, 32), (32, 32)], 10, 2));
    let y4m =
        |tags: &str| [format!("YUV4MPEG2 {tags}\nFRAME\n").as_bytes(), &raw[..6144], b"FRAME\n", &raw[..99]].concat();
    let cases: [(&str, Vec<u8>, &str, i32, &str); 17] = [
        ("cut_64x64.yuv", raw[..9000].into(), "", 1, "--frames 1"),
        ("a_64x64.yuv", raw.clone(), "--frames 3", 1, "holds only 2"),
        ("a_64x64_10bit.yuv", raw.clone(), "", 1, "10-bit samples end at 1023"),
        ("deep_64x64.yuv", deep, "", 1, "Check --bit-depth"),
        ("a.yuv", raw.clone(), "--size 63x64", 1, "odd size"),
        ("a.yuv", raw.clone(), "", 2, "--size"),
        ("a_64x64_qcif.yuv", raw.clone(), "", 2, "ambiguous"),
        ("a_64x64.yuv", raw.clone(), "--qp 50..52", 2, "out of range"),
        ("a_64x64.yuv", raw.clone(), "-- --QP=3", 2, "--qp"),
        ("a_64x64.yuv", raw.clone(), "--transforms pairwise@4", 1, "no 4-point form"),
        ("empty_64x64.yuv", Vec::new(), "", 1, "empty"),
        ("cut.y4m", y4m("W64 H64"), "", 1, "truncated"),
        ("a.y4m", y4m("W64 H64"), "--frames 1 --size 32x32", 2, "convert nothing"),
        ("huge.y4m", y4m("W999999 H999999"), "", 1, "limits"),
        ("long.y4m", y4m(&"X ".repeat(40_000)), "", 1, "64 KiB"),
        ("a.y4m", y4m("W64 H64 C411"), "", 1, "C411"),
        ("junk.mp4", raw.clone(), "", 1, "ffmpeg cannot read it"),
    ];
    for (name, bytes, options, code, cause) in cases {
        sandbox.write(name, bytes);
        sandbox.run(&format!("mrdct sweep {name} {options}")).fails(code, cause);
        assert!(!sandbox.path("mrdct-sweep").exists() && !sandbox.path("cache/work").exists(), "{name}");
    }
}

/// Each twice: as it is, and with a prefix that leaves only the name to go by.
#[test]
#[ignore = "needs HM"]
fn every_name_in_hms_own_files_is_read_as_they_say_or_flagged() {
    let sandbox = Sandbox::with_hm();
    let mut names = std::collections::BTreeSet::new();
    for path in sandbox.files("cache/hm/source/cfg").iter().filter(|path| path.contains("per-sequence")) {
        let text = String::from_utf8_lossy(&sandbox.bytes(path)).into_owned();
        let value = |key: &str| {
            let line = text.lines().find_map(|line| line.strip_prefix(key)?.trim_start().strip_prefix(':')).unwrap();
            line.split_whitespace().next().unwrap().rsplit('/').next().unwrap().to_owned()
        };
        let [name, depth, chroma] = ["InputFile", "InputBitDepth", "InputChromaFormat"].map(value);
        if !name.ends_with(".yuv") || !names.insert(name.clone()) {
            continue;
        }
        let [width, height] = ["SourceWidth", "SourceHeight"].map(value);
        let chroma = chroma.chars().map(String::from).collect::<Vec<_>>().join(":");
        if depth == "16" {
            sandbox.write(&name, "x");
            sandbox.run(&format!("mrdct sweep {name}")).fails(1, "a bit depth of 16 is not supported");
            continue;
        }
        let frame_bytes = width.parse::<u64>().unwrap() * height.parse::<u64>().unwrap() * 6;
        let read = |file: &str| {
            std::fs::File::create(sandbox.path(file)).unwrap().set_len(frame_bytes).unwrap();
            sandbox.run(&format!("mrdct sweep {file} --frames 1 --qp 30 --transforms stock --dry-run")).ok().stderr
        };
        let format = format!("{width}x{height} {depth}-bit {chroma}, 1 frame at {} frames/s", value("FrameRate"));
        let known = read(&name);
        assert!(known.contains(&format) && !known.contains("assumed"), "{format}: {known}");
        let alone = read(&format!("my_{name}"));
        let contradicts_its_file = known.contains("its name says");
        assert!(alone.contains(&format) || alone.contains("assumed") || contradicts_its_file, "{format}: {alone}");
    }
    assert!(names.len() > 100);
}

#[test]
#[ignore = "needs HM"]
fn what_is_assumed_is_said() {
    let sandbox = Sandbox::with_hm();
    let plan = |name: &str| {
        sandbox.write(name, frames(&[(64, 64); 3], 8, 1));
        sandbox.run(&format!("mrdct sweep {name} --qp 30 --dry-run")).ok()
    };
    plan("a_64x64_60.yuv").says("4:2:0, 2 frames at 60 frames/s (8 bits and 4:2:0 assumed");
    assert!(!plan("Screen_64x64_60p_8b444.yuv").says("8-bit 4:4:4, 1 frame").stderr.contains("assumed"));
    plan("screen_64x64_60_8bit.gbr").says("8-bit 4:4:4, 1 frame").says("green, blue and red");
}
