//! `-roundF` and HEVC's own core, through every command.

use crate::abi::{STATIC, compile_with, installed};
use crate::common::{HM, ROOT, Sandbox, row, rows};

fn with_graphs(sandbox: Sandbox) -> Sandbox {
    sandbox.shell(&format!("cp '{ROOT}/examples/h264.txt' '{ROOT}'/core/tests/graphs/*.txt .")).ok();
    sandbox
}

#[test]
fn the_emitted_c_and_the_emitted_graph_have_the_bits_of_the_library() {
    let sandbox = with_graphs(installed());
    for name in ["lift28-round2", "mrdct-round3", "file:h264.txt-round0", "file:offsets.txt-round1"] {
        sandbox.write("emitted.c", sandbox.run(&format!("mrdct transforms {name} --emit c")).ok().stdout);
        sandbox.write("emitted.txt", sandbox.run(&format!("mrdct transforms {name} --emit graph")).ok().stdout);
        compile_with(&sandbox, &format!("emitted.c {STATIC}"), "tests/tools/emitted_rounding.c");
        for same in [name, &format!("file:emitted.txt-{}", name.rsplit_once('-').unwrap().1)] {
            sandbox.run(&format!("./program {same}")).ok().says("100 blocks agree");
        }
        assert_eq!(sandbox.run(&format!("./program {}", name.rsplit_once('-').unwrap().0)).code, Some(1), "{name}");
    }
}

#[test]
fn the_error_is_stated_and_halves_with_each_fractional_bit() {
    let sandbox = Sandbox::new();
    sandbox.run("mrdct transforms lift28-round2").ok().says("by at most").says("lossless");
    let table = rows(&sandbox.run("mrdct transforms lift28 lift28-round1 lift28-round2 --csv").ok().stdout);
    row(&table, "transform=lift28 forward_error= inverse_error=");
    for column in ["forward_error", "inverse_error"] {
        table[2].is_near(column, table[1].number(column) / 2.0, 1e-3);
    }
    sandbox.run("mrdct transforms sdct-round2").fails(1, "its inverse multiplies");
}

#[test]
fn images_lose_more_with_fewer_fractional_bits() {
    let sandbox = Sandbox::new();
    let pixels = (0..64 * 64).map(|i: u32| (128.0 + 90.0 * f64::from(i / 64 * (i % 64) / 9).sin()) as u8);
    sandbox.write("waves.pgm", b"P5 64 64 255\n".iter().copied().chain(pixels).collect::<Vec<u8>>());
    let names = "lift28,lift28-round8,lift28-round0,lift28-k4,lift28-k4-round8,mrdct-enc,mrdct-enc-round0";
    sandbox.run(&format!("mrdct images waves.pgm --quality 100 --transforms {names} --out out")).ok();
    let summary = sandbox.csv("out/summary.csv");
    let psnr = |name: &str| row(&summary, &format!("transform={name}")).number("psnr");
    for (exact, rounded) in
        [("lift28", "lift28-round8"), ("lift28-k4", "lift28-k4-round8"), ("mrdct-enc", "mrdct-enc-round0")]
    {
        assert!((psnr(exact) - psnr(rounded)).abs() < 0.5, "{rounded}");
    }
    assert!(psnr("lift28-round0") < psnr("lift28") - 5.0);
}

fn assert_two_pairs_of_cores_agree(sandbox: &Sandbox, names: &str) {
    let said = sandbox.run(&format!("mrdct hw verify {names} --blocks 50 --input-bits 9")).ok().stdout;
    assert_eq!(said.matches("Verilog, bit for bit").count(), 4, "{said}");
}

#[test]
#[ignore = "needs HM and Icarus Verilog"]
fn hm_and_the_verilog_give_the_same_bits() {
    let sandbox = with_graphs(Sandbox::with_hm());
    assert_two_pairs_of_cores_agree(&sandbox, "file:offsets.txt-k4-round0 hevc@4");

    let encoder = "-c cache/hm/source/cfg/encoder_intra_main10.cfg -i clip_64x64_25.yuv -wdt 64 -hgt 64 -fr 25 -f 1";
    for name in ["lift28-round2", "hevc"] {
        let trace = format!("--Transform={name} --TransformTrace=good --TransformTraceLimit=200");
        sandbox.run(&format!("'{}/TAppEncoder' {encoder} {trace}", HM.display())).ok();
        sandbox.shell("awk '/^F/ && !done { $69 += 1; done = 1 } 1' good >forward; awk '/^I/ && !done { $4 += 1; done = 1 } 1' good >inverse").ok();
        let verify = format!("mrdct hw verify {name} --blocks 1 --no-verilog --trace");
        sandbox.run(&format!("{verify} good")).ok();
        sandbox.run(&format!("{verify} forward")).fails(1, "traced block 0, coefficient (0, 1)");
        sandbox.run(&format!("{verify} inverse")).fails(1, "traced block 0, sample (0, 0)");
    }
}

#[test]
#[ignore = "needs HM"]
fn a_sweep_keeps_how_a_file_rounds() {
    let sandbox = with_graphs(Sandbox::with_hm());
    let sweep = "mrdct sweep clip_64x64_25.yuv --config ai-only8 --qp 12 --overwrite --out out --transforms \
        file:offsets.txt,file:offsets.txt-round0";
    sandbox.run(&format!("{sweep} --keep-streams")).ok();
    let stream = sandbox.files("out/streams").into_iter().find(|name| name.contains("round0")).unwrap();
    let decode =
        || sandbox.run(&format!("'{}/TAppDecoder' -b '{stream}' --Transform=file:offsets.txt-round0", HM.display()));
    assert!(!decode().ok().says("(OK)").stdout.contains("ERROR"));

    // The exact graph stays the same.
    sandbox.shell("sed -i 's/(x7 + 1) >> 1/x7 >> 1/' offsets.txt").ok();
    decode().says("ERROR");
    sandbox.run(sweep).ok().says("2 cached");
}

mod extra {
    use super::*;

    #[test]
    #[ignore = "needs HM and Icarus Verilog"]
    fn hm_and_the_verilog_of_the_large_8x8_cores_give_the_same_bits() {
        assert_two_pairs_of_cores_agree(&Sandbox::with_hm(), "lift28-round2 hevc");
    }

    #[test]
    #[ignore = "needs x264"]
    #[cfg(target_arch = "x86_64")]
    fn avc_and_the_flow_of_h264_are_the_transform_of_x264() {
        let sandbox = with_graphs(installed());
        compile_with(&sandbox, &format!("-l:libx264.a {STATIC}"), "tests/tools/x264.c");
        // On multiples of 64, none of the standard's shifts drops a bit.
        sandbox.run("./program avc 64 64").ok().says("1000 blocks agree");
        sandbox.run("./program file:h264.txt-round0 1 1").ok().says("1000 blocks agree");
        sandbox.run("./program avc 1 64").fails(1, "differs");
    }

    #[test]
    #[ignore = "needs Verilator"]
    fn the_cores_that_round_pass_the_linter() {
        let sandbox = with_graphs(Sandbox::new());
        sandbox
        .run("mrdct hw rtl hevc hevc-k4@4 lift28-round2 mrdct-round3 file:offsets.txt-round0 --input-bits 13 --out rtl")
        .ok();
        sandbox
            .shell("cd rtl && for core in *.v; do verilator --lint-only -Wall --default-language 1364-2005 $core; done")
            .ok();
    }
}
