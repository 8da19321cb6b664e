//! Graph files, the best inverse and the rivals, through every command.

use crate::common::{HM, ROOT, Sandbox, data, row, rows};

fn with_graphs(sandbox: Sandbox) -> Sandbox {
    sandbox.shell(&format!("cp '{ROOT}'/core/tests/graphs/* '{ROOT}/examples/pruned8.txt' .")).ok();
    sandbox
}

#[test]
fn a_graph_is_counted_and_drawn_as_written() {
    let sandbox = with_graphs(Sandbox::new());
    let run =
        sandbox.run("mrdct transforms file:markov14.txt file:markov14.matrix file:markov14.txt@16 mrdct-k4-mmse --csv");
    let table = rows(&run.ok().says("a graph of 14 additions, 8 rows of 8").stdout);
    let graph = row(&table, "transform=file:markov14.txt adds=14 shifts=7 mults=0 inverse_adds=14 inverse_mults=0");
    graph.is_near("coding_gain", 8.2325, 1e-4);
    row(&table, &format!("transform=file:markov14.matrix inverse_mults=64 error_energy={}", &graph["error_energy"]));
    row(&table, "transform=file:markov14.txt@16 adds=44 inverse_adds=44");
    row(&table, "transform=mrdct-k4-mmse adds=10 mults=0 inverse_mults=32 depth=3 growth_bits=3");
    sandbox.run("mrdct transforms file:markov14.txt --svg graph.svg").ok().says("its steps undone");
    let svg = sandbox.read("graph.svg");
    assert!(svg.matches("r=\"7\"").count() == 14 && svg.contains(">1/4<"));
    sandbox.write("bad.txt", "a = x0 + x7\ny0 = a + c\n");
    sandbox.run("mrdct transforms file:bad.txt").fails(1, "bad.txt: line 2: c is used before");
    sandbox.run("mrdct transforms mrdct-mmse-enc").fails(2, "choose one");
}

#[test]
fn what_is_emitted_reads_back_or_compiles() {
    let sandbox = with_graphs(Sandbox::new());
    let figures = |name: &str| {
        let found = rows(&sandbox.run(&format!("mrdct transforms {name} --csv")).ok().stdout).remove(0);
        ["error_energy", "coding_gain", "adds", "shifts"].map(|column| found[column].to_owned())
    };
    for name in ["avc", "file:markov24.txt"] {
        for (form, file) in [("graph", "again.txt"), ("latex", "again.tex"), ("c", "again.c")] {
            sandbox.write(file, sandbox.run(&format!("mrdct transforms {name} --emit {form}")).ok().stdout);
        }
        assert_eq!(figures("file:again.txt"), figures(name));
        assert_eq!(figures("file:again.tex")[..2], figures(name)[..2]);
        sandbox.write(
            "main.c",
            "#include \"again.c\"\nint main(void) {
                int64_t x[8] = {3, -90, 41, 255, -255, 0, 17, 8}, y[8], back[8];
                forward(x, y);
                for (int k = 0; k < 8; k++) y[k] = y[k] * forward_scale[k] * inverse_scale[k] * 1e9;
                inverse(y, back);
                for (int k = 0; k < 8; k++) if (back[k] / 1e9 - x[k] > 1e-3 || back[k] / 1e9 - x[k] < -1e-3) return 1;
            }\n",
        );
        sandbox.shell("cc -std=c99 -Wall -Wextra -Werror main.c && ./a.out").ok();
    }
    sandbox.run("mrdct transforms dct --emit c").fails(2, "no graph of additions and shifts");
    sandbox.run("mrdct transforms --emit c").fails(2, "one transform");
}

#[test]
fn the_rivals_have_their_known_figures() {
    let table = rows(&Sandbox::new().run("mrdct transforms --csv").ok().stdout);
    for (name, counts, gain) in [
        ("imrdct", "adds=14 shifts=0", 7.3326),
        ("lodct", "adds=24 shifts=2", 8.3902),
        ("oliveira", "adds=24 shifts=6", 8.6337),
        ("avc", "adds=28 shifts=18", 8.7833),
    ] {
        row(&table, &format!("transform={name} {counts} inverse_mults=0")).is_near("coding_gain", gain, 1e-4);
    }
}

#[test]
#[ignore = "needs HM"]
fn a_sweep_keeps_the_graph_and_its_streams_decode_with_the_users_file() {
    let sandbox = with_graphs(Sandbox::with_hm());
    let sweep = "mrdct sweep clip_64x64_25.yuv --config ai-only8 --qp 22,27,32,37 --keep-streams --out out --transforms \
        file:markov14.txt,file:markov14.matrix,mrdct-k4,mrdct-k4-mmse";
    sandbox.run(sweep).ok();
    let figures = sandbox.csv("out/bd.csv");
    let of = |name: &str, column: &str| row(&figures, &format!("transform={name}")).number(column);
    assert!((of("file:markov14.txt", "bd_psnr_y") - of("file:markov14.matrix", "bd_psnr_y")).abs() < 0.1);
    assert!(of("mrdct-k4-mmse", "ceiling_psnr_y") > of("mrdct-k4", "ceiling_psnr_y") + 1.0);

    let stream = sandbox.files("out/streams").into_iter().find(|name| name.contains("markov14.txt")).unwrap();
    let decode = |name: &str| sandbox.run(&format!("'{}/TAppDecoder' -b '{stream}' --Transform={name}", HM.display()));
    assert!(!decode("file:markov14.txt").ok().says("(OK)").stdout.contains("ERROR"));
    decode("mrdct").says("ERROR");

    sandbox.shell("sed -i 's/^x3 -= x4/x3 = x3 - x4  # the same/' markov14.txt").ok();
    sandbox.run(sweep).ok().says("20 cached");
    sandbox.shell("sed -i 's|x4/4|x4/8|' markov14.txt").ok();
    sandbox.run(sweep).fails(1, "another matrix or graph");
    sandbox.shell("rm markov14.txt").ok();
    sandbox.run("mrdct report out").ok();
    row(&sandbox.csv("out/additions_against_bd_rate.csv"), "transform=file:markov14.txt adds=14 shifts=7");
}

mod real_data {
    use super::*;

    #[test]
    #[ignore = "needs MRDCT_DATA"]
    fn images_land_on_the_reference() {
        let folder = data("images");
        let sandbox = with_graphs(Sandbox::new());
        let expected = [
            ("mrdct-k4-mmse", 30.23),
            ("pairwise-k4-mmse", 30.40),
            ("bas2009-k4-mmse", 30.37),
            ("dct-k4-mmse", 30.80),
            ("file:markov14.txt", 32.11),
            ("file:smooth18.txt", 32.25),
            ("lodct", 32.26),
            ("oliveira", 32.75),
            ("avc", 32.90),
        ];
        let names = expected.map(|(name, _)| name).join(",");
        sandbox.run(&format!("mrdct images '{folder}' --transforms {names},file:pruned8.txt-mmse --out out")).ok();
        let summary = sandbox.csv("out/summary.csv");
        for (name, psnr) in expected {
            row(&summary, &format!("transform={name}")).is_near("psnr", psnr, 0.03);
        }
        assert!(row(&summary, "transform=file:pruned8.txt-mmse").number("psnr") >= 30.4);
    }
}

mod extra {
    use super::*;

    #[test]
    #[ignore = "needs HM, Icarus Verilog and Verilator"]
    fn the_cores_of_a_lifting_graph_agree_with_hm_and_pass_the_linter() {
        let sandbox = with_graphs(Sandbox::with_hm());
        let names = "file:markov14.txt file:markov24.txt-k4 file:halved_butterflies.txt file:pruned8.txt-mmse avc";
        let said = sandbox.run(&format!("mrdct hw verify {names} --blocks 50")).ok().stdout;
        assert_eq!(said.matches("agree").count(), 18, "{said}");
        assert_eq!(said.matches("definition, model").count(), 4, "{said}");
        sandbox.run(&format!("mrdct hw rtl {names} --out rtl")).ok();
        sandbox
            .shell("cd rtl && for core in *.v; do verilator --lint-only -Wall --default-language 1364-2005 $core; done")
            .ok();
        sandbox.shell("head -20 rtl/file_markov14_*_inverse_8bit.v").ok().says("with 14 adders").says("steps undone");
    }
}
