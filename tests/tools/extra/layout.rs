use crate::common::{ROOT, Sandbox, data, partly_skipped, row, run};

const OSU018: &str = "/usr/share/qflow/tech/osu018";
/// About 500 cells.
const SMALL_CORE: &str = "mrdct hw layout mrdct-k2@4 --core forward";

fn write_image(sandbox: &Sandbox, name: &str, sample: impl FnMut(usize) -> u8) {
    sandbox.write(name, [b"P5 64 64 255\n".to_vec(), (0..64 * 64).map(sample).collect()].concat());
}

#[test]
#[ignore = "needs Yosys and nextpnr"]
fn the_pruned_core_routes_on_an_ice40() {
    let sandbox = Sandbox::new();
    sandbox.run("mrdct hw layout mrdct-k4 --core forward --fpga ice40 --out out").ok().says("seed 3 of 3");
    assert!(
        sandbox.read("out/layout.csv").starts_with("transform,core,target,area_mm2,luts,flip_flops,mhz,mw_per_mhz,")
    );
    let table = sandbox.csv("out/layout.csv");
    let core = row(&table, "transform=mrdct-k4 core=forward target=ice40 area_mm2= mw_per_mhz=");
    core.is_near("flip_flops", 532.0, 10.0);
    core.is_near("cells", 1020.0, 100.0);

    // The last rate in each log is the one after routing.
    let rate = |seed: u32| {
        let log = sandbox.read(&format!("out/logs/mrdct_k4_forward_8bit/ice40/seed{seed}.log"));
        let line = log.lines().rfind(|line| line.contains("Max frequency")).unwrap();
        line.rsplit_once("': ").unwrap().1.split(' ').next().unwrap().parse::<f64>().unwrap()
    };
    let mut rates = [1, 2, 3].map(rate);
    rates.sort_by(f64::total_cmp);
    assert!(rates[0] > 50.0 && rates[0] < rates[2], "{rates:?}");
    core.is_near("mhz", rates[1], 0.01);
    assert!(sandbox.read("out/tools.csv").contains("nextpnr-ice40,0."));
}

#[test]
#[ignore = "needs Yosys and nextpnr"]
fn hevc_routes_on_an_ice40_and_a_router_that_loops_is_stopped() {
    let sandbox = Sandbox::new();
    let layout = "mrdct hw layout hevc@4 --core forward --seeds 1";
    sandbox.run(&format!("{layout} mrdct@4 --out out")).ok().says("D to the quantiser");
    let table = sandbox.csv("out/layout.csv");
    let [hevc, mrdct] = ["hevc@4", "mrdct@4"].map(|name| row(&table, &format!("transform={name} target=ice40")));
    assert!(hevc.number("mhz") > 40.0);
    mrdct.is_near("fpga_percent_of_hevc", 100.0 * mrdct.number("cells") / hevc.number("cells"), 0.01);

    // Without the rules for shared operands, nextpnr 0.4 never ends.
    if !sandbox.read("out/tools.csv").contains("nextpnr-ice40,0.4") {
        return partly_skipped("only nextpnr 0.4 is known to loop");
    }
    let path = sandbox.path_with("yosys", ": >shared_operand.v; PATH=${PATH#*:} exec yosys \"$@\"");
    run(sandbox.command(&format!("{layout} --out stuck")).env("PATH", path)).fails(1, "with seed 1, nextpnr is stuck");
    assert_eq!(sandbox.csv("stuck/layout.csv"), []);
    assert!(sandbox.read("stuck/logs/hevc_4x4_forward_8bit/ice40/seed1.log").contains("Routing"));
}

#[test]
#[ignore = "needs Yosys"]
fn the_rules_for_shared_operands_change_no_function() {
    let sandbox = Sandbox::new();
    // One table for each entry, with the operands shared and apart.
    let luts = (0..32).map(|n| {
        let (table, other) = (1 << (n % 16), if n < 16 { 'b' } else { 'c' });
        format!("SB_LUT4 #(.LUT_INIT(16'd{table})) lut{n} (.O(y[{n}]), .I0(a), .I1(b), .I2({other}), .I3(d));\n")
    });
    let carries = "SB_CARRY shared (.CO(y[32]), .I0(b), .I1(b), .CI(d));
        SB_CARRY apart (.CO(y[33]), .I0(b), .I1(c), .CI(d));";
    let luts: String = luts.collect();
    sandbox.write("cells.v", format!("module before (input a, b, c, d, output [33:0] y);\n{luts}{carries}\nendmodule"));
    sandbox.write("rules.v", std::fs::read(format!("{ROOT}/src/hardware/layout/shared_operand.v")).unwrap());
    sandbox.write(
        "proof.ys",
        "read_verilog cells.v; copy before after; techmap -map rules.v after
        opt_clean; select -assert-count 1 after/t:SB_CARRY
        select -assert-count 16 before/w:b %x:+[I2] t:* %i; select -assert-none after/w:b %x:+[I2] t:* %i
        read_verilog -defer +/ice40/cells_sim.v
        miter -equiv -make_assert before after miter; hierarchy -top miter; proc; flatten
        sat -verify -prove-asserts miter",
    );
    sandbox.run("yosys -s proof.ys").ok().says("SUCCESS");
}

#[test]
#[ignore = "needs Yosys, OpenSTA and qflow"]
fn a_small_core_goes_through_the_cell_flow() {
    let sandbox = Sandbox::new();
    let mut noise = fastrand::Rng::with_seed(1);
    write_image(&sandbox, "noise.pgm", |_| noise.u8(..));
    sandbox
        .run(&format!("{SMALL_CORE} --cells {OSU018} --density 1 --images noise.pgm --out out"))
        .ok()
        .says("routing with qrouter");
    let table = sandbox.csv("out/layout.csv");
    let core = row(&table, "core=forward target=osu018_stdcells luts= simulated_blocks=256 assumed_activity=");
    let parts = ["clock_pj", "registers_pj", "logic_pj"].map(|part| core.number(part));
    core.is_near("pj_per_block", parts.iter().sum(), 0.01);
    core.is_near("mw_per_mhz", core.number("pj_per_block") / 4.0 / 1000.0, 1e-5);
    assert!(sandbox.read("out/report.html").contains("data:image/png"));

    // qrouter extracts the same wires on its own. But it counts one edge of a wire where LEF has two, which is nearly
    // half, and adds a step of its grid to each piece. Each branch in its file is "( ohms picofarads".
    let extracted = sandbox.read("out/logs/mrdct_k2_4x4_forward_8bit/osu018_stdcells/layout/core.rc");
    let branches =
        extracted.split("( ").skip(1).map(|branch| branch.split(' ').nth(1).unwrap().parse::<f64>().unwrap());
    let picofarads: f64 = branches.sum();
    assert!((1.5..1.9).contains(&(core.number("wire_pf") / picofarads)), "{picofarads} {core:?}");

    // Wires and a clock tree can only cost.
    let synth =
        format!("mrdct hw synth mrdct-k2@4 --core forward --liberty {OSU018}/osu018_stdcells.lib --images noise.pgm");
    sandbox.run(&synth).ok();
    let before = &sandbox.csv("mrdct-synth/synth.csv")[0];
    for (after, column) in [(core.number("area_mm2"), "area_mm2"), (core.number("pj_per_block"), "pj_per_block")] {
        assert!((1.0..2.0).contains(&(after / before.number(column))), "{column}: {core:?} {before:?}");
    }
    assert!((0.7..1.0).contains(&(core.number("mhz") / before.number("fmax_mhz"))), "{core:?} {before:?}");
}

#[test]
#[ignore = "needs Yosys, OpenSTA and qflow"]
fn unrouted_nets_are_a_failure_and_no_figure() {
    let sandbox = Sandbox::new();
    sandbox.write("sum.txt", "1 0 0 1\n");
    sandbox
        .run(&format!("mrdct hw layout file:sum.txt --core forward --cells {OSU018} --layers 2 --density 1 --out out"))
        .fails(1, "nets are unrouted");
    assert_eq!(sandbox.csv("out/layout.csv"), []);
}

#[test]
#[ignore = "needs Yosys and OpenSTA"]
fn what_is_missing_is_named() {
    let sandbox = Sandbox::new();
    run(sandbox.command("mrdct hw layout").env("PATH", "")).fails(1, "apt-get install yosys nextpnr-ice40");
    run(sandbox.command(&format!("mrdct hw layout --cells {OSU018}")).env("PATH", ""))
        .fails(1, "qflow graywolf qrouter opensta");
    sandbox.shell(&format!("mkdir cells && cp {OSU018}/*.lib cells")).ok();
    sandbox.run("mrdct hw layout --cells cells").fails(1, "no .lef file");
    let path = sandbox.path_with("qflow", "echo Qflow version 1.4 revision 100");
    run(sandbox.command(&format!("mrdct hw layout --cells {OSU018}")).env("PATH", path)).fails(1, "no longer BLIF");
    sandbox.run("mrdct hw layout dct").fails(2, "no hardware");
    sandbox.run("mrdct hw layout --images a.png").fails(2, "--cells");
}

#[test]
#[ignore = "needs Yosys and OpenSTA"]
fn percentages_are_of_the_hevc_core_of_the_same_size_and_direction() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("mrdct hw synth mrdct-k2@4 mrdct-k2 hevc@4 --liberty {OSU018}/osu018_stdcells.lib")).ok();
    let table = sandbox.csv("mrdct-synth/synth.csv");
    for core in ["forward", "inverse"] {
        let [own, larger, hevc] =
            ["mrdct-k2@4", "mrdct-k2", "hevc@4"].map(|name| row(&table, &format!("transform={name} core={core}")));
        for (kind, column) in [("area", "area_mm2"), ("energy", "pj_per_block"), ("fpga", "luts")] {
            let percent = format!("{kind}_percent_of_hevc");
            own.is_near(&percent, 100.0 * own.number(column) / hevc.number(column), 0.01);
            assert_eq!(&larger[&percent], "");
        }
    }
}

#[test]
#[ignore = "needs HM, Yosys and OpenSTA"]
fn energy_follows_the_blocks_and_is_plotted_against_a_sweep() {
    let sandbox = Sandbox::with_hm();
    let synth = format!("mrdct hw synth mrdct@4 --liberty {OSU018}/osu018_stdcells.lib");
    write_image(&sandbox, "flat.pgm", |_| 128);
    sandbox
        .run(&format!("{synth} --images flat.pgm --out flat"))
        .ok()
        .says("simulating the gates on the image flat.pgm");
    let flat = sandbox.csv("flat/synth.csv");

    let encoder = "-c cache/hm/source/cfg/encoder_intra_main.cfg -i clip_64x64_25.yuv -wdt 64 -hgt 64 -fr 25 -f 1";
    let hm = crate::common::HM.display();
    sandbox.run(&format!("'{hm}/TAppEncoder' {encoder} --Transform=mrdct@4 --TransformTrace=trace")).ok();
    sandbox.write("wide", format!("mrdct-trace 1 mrdct@4\nF 4 8{}\n", " -200".repeat(32)));
    sandbox.run(&format!("{synth} --trace wide")).fails(2, "pass --input-bits 9");
    sandbox.run("mrdct sweep clip_64x64_25.yuv --frames 1 --qp 22,27,32,37 --transforms mrdct@4 --out sweep").ok();
    sandbox.run(&format!("{synth} --trace trace --sweep sweep --out real")).ok();
    let real = sandbox.csv("real/synth.csv");

    for core in ["core=forward", "core=inverse"] {
        let [flat, real] = [&flat, &real].map(|table| row(table, core));
        assert_eq!(flat["clock_pj"], real["clock_pj"]);
        assert!(real.number("logic_pj") > 3.0 * flat.number("logic_pj"), "{flat:?} {real:?}");
    }
    let plotted = &sandbox.csv("real/hardware_against_bd_rate.csv")[0];
    assert_eq!(plotted["pj_per_block"], row(&real, "core=forward")["pj_per_block"]);
    assert_eq!(plotted["bd_rate_y"], row(&sandbox.csv("sweep/bd_mean.csv"), "transform=mrdct@4")["bd_rate_y"]);
    assert!(sandbox.read("real/plots/energy_against_bd_rate_ai.svg").contains("mrdct@4"));
}

mod real_data {
    use super::*;

    #[test]
    #[ignore = "needs MRDCT_DATA, Yosys, OpenSTA and qflow"]
    fn wires_without_a_capacitance_in_the_library_are_not_free() {
        let cells = data("cells");
        let sandbox = Sandbox::new();
        sandbox
            .run(&format!("{SMALL_CORE} --cells '{cells}' --density 0.9 --layers 6 --out out"))
            .ok()
            .says("0.06 fF/µm is assumed");
        let table = sandbox.csv("out/layout.csv");
        let core = row(&table, "target=gscl45nm assumed_activity=0.200");
        core.is_near("wire_pf", 0.06 * core.number("wire_mm"), 0.001);
        // With the stray 6.2 ns of this library's setup table, the rate falls to 160 MHz.
        assert!(core.number("wire_mm") > 1.0 && core.number("mhz") > 600.0, "{core:?}");
    }
}
