use crate::common::{HM, MRDCT_MATRIX, Sandbox, data, row, run};

/// Not orthogonal, with shifts, a column of zeros, and fewer rows than columns.
const ODD_MATRIX: &str = "1 1 1 1 1 1 1 0\n3 1/2 0 -2 0 0 1 0\n-1 -1 0 0 5 0 -7 0\n";

#[test]
#[ignore = "needs HM and Icarus Verilog"]
fn definition_software_model_verilog_and_hm_agree() {
    let sandbox = Sandbox::with_hm();
    let said = sandbox.run("mrdct hw verify").ok().stdout;
    assert_eq!(
        [said.matches("10000 random").count(), said.matches("from HM").count(), said.matches("Verilog").count()],
        [4, 4, 6]
    );
    sandbox.write("odd.txt", ODD_MATRIX);
    sandbox.run("mrdct hw verify file:odd.txt bas2008-k1 mrdct@4 --input-bits 13 --blocks 100").ok();
    sandbox.run("mrdct hw verify dct").fails(2, "no hardware");
}

#[test]
#[ignore = "needs HM and Icarus Verilog"]
fn faults_in_the_verilog_or_in_hms_blocks_are_caught() {
    let sandbox = Sandbox::with_hm();
    sandbox.run("mrdct hw rtl mrdct-k4 --out rtl").ok();
    let (file, verify) = ("rtl/mrdct_k4_forward_8bit.v", "mrdct hw verify mrdct-k4 --blocks 10");
    sandbox.write(file, sandbox.read(file).replace("{b0[10], b0} - ", "{b0[10], b0} + "));
    sandbox
        .run(&format!("{verify} --no-hm --rtl rtl --vcd waves.vcd"))
        .fails(1, "coefficient (1, 0), cycle")
        .says("the Verilog gives");
    assert!(sandbox.read("waves.vcd").contains("out_valid"));

    let encoder = "-c cache/hm/source/cfg/encoder_intra_main10.cfg -i clip_64x64_25.yuv -wdt 64 -hgt 64 -fr 25 -f 1";
    sandbox
        .run(&format!(
            "'{}/TAppEncoder' {encoder} --Transform=mrdct-k4 --TransformTrace=good --TransformTraceLimit=200",
            HM.display()
        ))
        .ok();
    sandbox.run(&format!("{verify} --trace good")).ok().says("from HM");
    sandbox.shell("awk '/^F/ && !done { $69 += 3; done = 1 } 1' good >forward; awk '/^I/ && !done { $4 += 3; done = 1 } 1' good >inverse").ok();
    sandbox.run(&format!("{verify} --trace forward")).fails(1, "traced block 0, coefficient (0, 1)");
    sandbox.run(&format!("{verify} --trace inverse")).fails(1, "traced block 0, sample (0, 0)");
    run(sandbox.command(&format!("{verify} --trace good")).env("PATH", ""))
        .fails(1, "Verilog went unchecked")
        .says("apt-get install iverilog");
}

fn assert_synthesis_meets_its_targets(liberty: &str, least_mhz: f64) {
    let sandbox = Sandbox::new();
    sandbox
        .run(&format!("mrdct hw synth mrdct-enc mrdct-k4-enc --liberty '{liberty}' --out out"))
        .ok()
        .says("estimates before layout");
    let table = sandbox.csv("out/synth.csv");
    for (name, most) in [("mrdct-enc", 1150.0), ("mrdct-k4-enc", 600.0)] {
        let core = row(&table, &format!("transform={name} core=forward"));
        assert!((most * 0.7..=most).contains(&core.number("flip_flops")), "{core:?}");
        assert!(core.number("fmax_mhz") >= least_mhz, "{core:?}");
        core.is_near("frames_per_s_1080p", core.number("fmax_mhz") * 1e6 / 8.0 / 97_200.0, 0.6);
    }
    let saving = 100.0 * (1.0 - table[1].number("flip_flops") / table[0].number("flip_flops"));
    row(&sandbox.csv("out/synth_savings.csv"), "measure=flip-flops").is_near("saving_percent", saving, 0.01);
    sandbox.write("junk.lib", MRDCT_MATRIX);
    sandbox.run("mrdct hw synth --liberty junk.lib --out out").fails(1, "not a Liberty file");
}

mod extra {
    use super::*;

    #[test]
    #[ignore = "needs Icarus Verilog and Verilator"]
    fn exported_verilog_is_lint_clean_and_passes_its_own_bench() {
        let sandbox = Sandbox::new();
        sandbox.write("`odd */\n.txt", ODD_MATRIX);
        sandbox
            .run(
                "mrdct hw rtl mrdct mrdct-k4 mrdct-k1 sdct-k4 bas2008-k7 'file:`odd */\n.txt' --input-bits 9 --out rtl",
            )
            .ok();
        sandbox
            .shell("cd rtl && for core in *.v; do verilator --lint-only -Wall --default-language 1364-2005 $core; done")
            .ok();
        let simulate = "iverilog -g2005 -o sim mrdct_k4_inverse_9bit.v tb/mrdct_k4_inverse_9bit_tb.v && vvp sim";
        sandbox.shell(&format!("cd rtl && {simulate}")).ok().says("PASS");
        sandbox
            .shell(&format!("cd rtl && sed -i '$d' tb/*.vectors && {simulate}"))
            .fails(1, "FAIL: the vector file ends");
    }

    #[test]
    #[ignore = "needs Yosys and OpenSTA"]
    fn synthesis_meets_its_targets_at_180_nm() {
        assert_synthesis_meets_its_targets("/usr/share/qflow/tech/osu018/osu018_stdcells.lib", 100.0);
    }

    mod real_data {
        use super::*;

        #[test]
        #[ignore = "needs MRDCT_DATA, Yosys and OpenSTA"]
        fn synthesis_meets_its_targets_at_45_nm() {
            assert_synthesis_meets_its_targets(&data("cells/gscl45nm.lib"), 400.0);
        }
    }
}
