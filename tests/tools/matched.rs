//! Forward graphs for HEVC's own inverse, and the DST as a size, through every command.
//! `hm_tree.rs` has ffmpeg and an unpatched HM decode such streams.

use crate::common::{HM, Sandbox, row, rows};

fn emitted(sandbox: &Sandbox, name: &str) -> String {
    sandbox.run(&format!("mrdct transforms {name} --emit graph")).ok().stdout
}

#[test]
fn the_name_has_five_sizes_and_so_has_its_file() {
    let sandbox = Sandbox::new();
    sandbox.write("all.txt", emitted(&sandbox, "matched"));
    let [built_in, file] = ["matched-enc", "file:all.txt-enc"]
        .map(|name| rows(&sandbox.run(&format!("mrdct transforms {name} --csv")).ok().stdout));
    assert_eq!((built_in.len(), file.len()), (5, 5));
    for size in ["4", "8", "16", "32", "dst"] {
        let own = row(&built_in, &format!("transform=matched@{size} mults=0"));
        row(
            &file,
            &format!("transform=file:all.txt-enc@{size} adds={} scale_factors={}", &own["adds"], &own["scale_factors"]),
        );
    }
    assert_eq!(emitted(&sandbox, "file:all.txt-enc"), sandbox.read("all.txt"));

    sandbox.write("dst.txt", emitted(&sandbox, "matched@dst"));
    sandbox.run("mrdct transforms file:dst.txt-enc").ok().says("for the DST");
    sandbox.run("mrdct transforms file:dst.txt-enc@8").fails(1, "it holds only a DST");
    sandbox.run("mrdct transforms shiftadd@dst").fails(1, "it has no DST");
    sandbox.run("mrdct transforms matched-mmse").fails(2, "takes no -mmse");
    sandbox.write("dct.txt", format!("size dst\n{}", emitted(&sandbox, "matched@8")));
    sandbox.run("mrdct transforms file:dct.txt-enc").fails(1, "the graph after 'size dst' has 8 inputs");
}

#[test]
fn the_word_is_still_free_as_a_label() {
    let sandbox = Sandbox::new();
    row(&rows(&sandbox.run("mrdct transforms matched=rdct --csv").ok().stdout), "transform=matched adds=22");
    sandbox.run("mrdct transforms matched=rdct matched").fails(2, "have the same label");
}

/// The rows of the MRDCT have the squared lengths 8, 2 and 4, so their products differ by 1 or the root of 2.
#[test]
fn factors_that_differ_by_a_power_of_two_count_once() {
    let table = rows(&Sandbox::new().run("mrdct transforms mrdct hevc --csv").ok().stdout);
    row(&table, "transform=mrdct scale_factors=2");
    row(&table, "transform=hevc scale_factors=1");
}

#[test]
fn a_short_search_keeps_its_limits_and_repeats_on_any_number_of_cores() {
    let sandbox = Sandbox::new();
    for (size, adds, depth, most_mismatch) in
        [("dst", 13, 5, -40.0), ("4", 9, 3, -45.0), ("8", 32, 6, -40.0), ("16", 90, 9, -36.0), ("32", 240, 13, -33.0)]
    {
        let search = format!("mrdct search --enc --size {size} --adds {adds} --max-depth {depth} --effort 1");
        sandbox.run(&format!("{search} --out {size}")).ok().says("file:PATH-enc");
        let file = format!("{size}/adds-{adds}.txt");
        let found = &rows(&sandbox.run(&format!("mrdct transforms file:{file}-enc --csv")).ok().stdout)[0];
        assert!(found.number("adds") <= adds.into() && found.number("depth") <= depth.into(), "{found:?}");
        assert!(sandbox.csv(&format!("{size}/frontier.csv"))[0].number("mismatch_db") < most_mismatch, "{size}");
        sandbox.run(&format!("{search} --jobs 1 --overwrite --out again")).ok();
        assert_eq!(sandbox.read(&format!("again/adds-{adds}.txt")), sandbox.read(&file));
    }
    for (options, cause) in [
        ("--adds 14 --size dst", "needs --enc"),
        ("--adds 14 --max-depth 5", "--enc"),
        ("--enc --adds 30 --keep 4", "--keep"),
        ("--enc --adds 13", "at least 14 additions"),
        ("--enc --adds 30 --max-depth 2", "at least 3"),
    ] {
        sandbox.run(&format!("mrdct search {options}")).fails(2, cause);
    }
}

#[test]
#[ignore = "needs HM"]
fn a_search_trains_on_the_residuals_of_the_dst() {
    let sandbox = Sandbox::with_hm();
    sandbox
        .run("mrdct search --enc --size dst --adds 12 --effort 1 --clips clip_64x64_25.yuv --frames 1 --out found")
        .ok();
    let points = sandbox.points("found/training");
    let own: Vec<_> = points.iter().filter(|point| point["transform"].contains("adds-12")).collect();
    assert!(own.len() == 4 && own.iter().all(|point| &point["standard_hevc"] == "yes"));
    assert!(
        own.iter().all(|point| point["forward_replaced"] == point["forward_dst"] && point.number("forward_dst") > 0.0)
    );
}

#[test]
#[ignore = "needs HM"]
fn no_forward_transform_multiplies_and_a_released_name_leaves_the_dst_alone() {
    let sandbox = Sandbox::with_hm();
    sandbox.write("all.txt", emitted(&sandbox, "matched-round2"));
    let names = "matched,matched-round2,file=file:all.txt-enc-round2,shiftadd-enc@4+8+16+32";
    sandbox
        .run(&format!("mrdct sweep clip_64x64_25.yuv --frames 1 --qp 22,27,32,37 --transforms {names} --out out"))
        .ok();
    let (points, costs) = (sandbox.points("out"), sandbox.csv("out/bd.csv"));
    let at = |name: &str| row(&points, &format!("transform={name} qp=22 standard_hevc=yes"));
    let left_to_hm = |name: &str| {
        [4, 8, 16, 32].map(|size| at(name).number(&format!("forward_{size}"))).iter().sum::<f64>()
            - at(name).number("forward_replaced")
    };
    assert_eq!(left_to_hm("matched"), 0.0);
    assert_eq!(left_to_hm("shiftadd-enc@4+8+16+32"), at("shiftadd-enc@4+8+16+32").number("forward_dst"));
    assert_eq!(row(&costs, "transform=matched").number("mults_percent"), 0.0);
    assert!(row(&costs, "transform=shiftadd-enc@4+8+16+32").number("mults_percent") > 0.0);
    assert_eq!(at("file")["stream_sha256"], at("matched-round2")["stream_sha256"]);
}

/// On flat tiles of 4x4, HM does choose 4x4 intra blocks, which the control shows.
#[test]
#[ignore = "needs HM"]
fn the_dst_of_hevc_gives_the_streams_of_stock() {
    let (sandbox, mut random) = (Sandbox::with_hm(), fastrand::Rng::with_seed(1));
    let tiles: Vec<u8> = (0..16 * 16).map(|_| random.u8(..)).collect();
    let luma = (0..64 * 64).map(|i| tiles[i / 64 / 4 * 16 + i % 64 / 4]);
    sandbox.write("tiles_64x64.yuv", luma.chain([128; 2 * 32 * 32]).collect::<Vec<u8>>());
    sandbox.run("mrdct sweep tiles_64x64.yuv --qp 22 --transforms hevc@dst,null@dst --out out").ok();
    let points = sandbox.points("out");
    let [stock, same, control] =
        ["stock", "hevc@dst", "null@dst"].map(|name| row(&points, &format!("transform={name}")));
    assert_eq!(same["stream_sha256"], stock["stream_sha256"]);
    assert_ne!(control["stream_sha256"], stock["stream_sha256"]);
}

#[test]
#[ignore = "needs HM"]
fn a_trace_names_the_dst_in_its_second_version() {
    let sandbox = Sandbox::with_hm();
    let trace = |name: &str| {
        let input = "-c cache/hm/source/cfg/encoder_intra_main.cfg -i clip_64x64_25.yuv -wdt 64 -hgt 64 -fr 25 -f 1";
        sandbox.run(&format!("'{}/TAppEncoder' {input} --Transform={name} --TransformTrace=trace", HM.display())).ok();
        sandbox.read("trace")
    };
    let (with_dst, without) = (trace("matched@4+dst"), trace("matched@4"));
    assert!(with_dst.starts_with("mrdct-trace 2 ") && with_dst.contains("\nF dst 8 ") && with_dst.contains("\nF 4 8 "));
    assert!(without.starts_with("mrdct-trace 1 ") && !without.contains("dst"));
}

mod extra {
    use super::*;
    use crate::common::data;

    #[test]
    #[ignore = "needs HM, Icarus Verilog and Verilator"]
    fn hm_and_the_verilog_agree_with_registers_inside_the_stages() {
        let sandbox = Sandbox::with_hm();
        for (names, cuts, cores) in [("matched-round2@dst hevc@dst", 2, 3), ("matched-round2@8", 1, 1)] {
            let options = format!("{names} --input-bits 9 --pipeline {cuts}");
            let said = sandbox.run(&format!("mrdct hw verify {options} --blocks 10")).ok().stdout;
            assert_eq!(said.matches("Verilog, bit for bit").count(), cores, "{said}");
            sandbox.run(&format!("mrdct hw rtl {options} --out rtl{cuts}")).ok();
            let lint = "verilator --lint-only -Wall --default-language 1364-2005";
            sandbox.shell(&format!("cd rtl{cuts} && for core in *.v; do {lint} $core; done")).ok();
        }
        sandbox.run("mrdct hw rtl matched-round2@4 --pipeline 9").fails(2, "leaves no place for 9 rows");
    }

    mod real_data {
        use super::*;

        #[test]
        #[ignore = "needs MRDCT_DATA, Yosys and OpenSTA"]
        fn a_core_gets_the_fewest_registers_that_reach_the_clock_rate() {
            let sandbox = Sandbox::new();
            let synth = |options: &str| {
                let library = data("cells/gscl45nm.lib");
                sandbox.run(&format!("mrdct hw synth matched-round2@dst --liberty '{library}' {options} --out out"))
            };
            let result = || sandbox.csv("out/synth.csv").remove(0);
            synth("--mhz 100").ok();
            let plain = result();
            let wanted = plain.number("fmax_mhz") + 10.0;
            synth(&format!("--mhz {wanted}")).ok();
            let faster = result();
            assert_eq!([&plain["pipeline"], &faster["pipeline"]], ["0", "1"]);
            assert!(faster.number("fmax_mhz") >= wanted && faster.number("area_mm2") > plain.number("area_mm2"));
            synth("--mhz 9000").fails(1, "and not 9000");
        }
    }
}
