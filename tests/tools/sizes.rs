//! A graph for each size, built in and in one file, through every command.

use crate::common::{HM, Sandbox, row, rows};

const ALL: &str = "@4+8+16+32";

fn with_emitted(sandbox: Sandbox, name: &str) -> Sandbox {
    sandbox.write("all.txt", sandbox.run(&format!("mrdct transforms {name}{ALL} --emit graph")).ok().stdout);
    sandbox
}

#[test]
fn the_emitted_file_has_every_size_and_the_same_counts() {
    let sandbox = with_emitted(Sandbox::new(), "shiftadd");
    let [built_in, file] = [format!("shiftadd{ALL}"), "file:all.txt".into()]
        .map(|name| rows(&sandbox.run(&format!("mrdct transforms {name} --csv")).ok().stdout));
    for (place, (size, adds)) in [(4, 10), (8, 28), (16, 90), (32, 240)].into_iter().enumerate() {
        let own = row(&file, &format!("transform=file:all.txt@{size} mults=0 adds={adds} inverse_adds={adds}"));
        assert!(["shifts", "coding_gain", "mse"].iter().all(|&column| own[column] == built_in[place][column]));
    }
    sandbox.run("mrdct transforms file:all.txt --emit graph").ok().says(&sandbox.read("all.txt"));
    sandbox.run("mrdct transforms file:all.txt --emit c").fails(2, "at one size");
    sandbox.run("mrdct hw rtl shiftadd@32").fails(1, "-roundF keeps words short");
}

#[test]
#[ignore = "needs HM"]
fn hm_and_the_cache_follow_the_graph_of_each_size() {
    let sandbox = with_emitted(Sandbox::with_hm(), "shiftadd-round2");
    let sweep = format!(
        "mrdct sweep clip_64x64_25.yuv --config ai-only32 --qp 22 --overwrite --out out \
        --transforms file:all.txt-round2,shiftadd-round2{ALL}"
    );
    sandbox.run(&format!("{sweep} --keep-streams")).ok();
    let streams = sandbox.files("out/streams");
    let stream = streams.iter().find(|name| name.contains("shiftadd")).unwrap();
    let decode =
        || sandbox.run(&format!("'{}/TAppDecoder' -b '{stream}' --Transform=file:all.txt-round2", HM.display()));
    assert!(!decode().ok().says("(OK)").stdout.contains("ERROR"));

    // Only the last graph changes.
    sandbox.shell("sed -i '/^size 32/,$ s/^y1 = /y1 = -/' all.txt").ok();
    decode().says("ERROR");
    sandbox.run(&sweep).ok().says("2 cached, 1 to encode");
}

#[test]
fn a_search_from_the_recursion_comes_close_to_the_dct() {
    let sandbox = Sandbox::new();
    // The DCT has 9.455 and 9.774 dB, and the recursion with no search 9.41 and 9.70.
    for (size, adds, gain) in [(16, 82, 9.42), (32, 217, 9.72)] {
        sandbox.run(&format!("mrdct search --size {size} --adds {adds} --effort 1 --out {size}")).ok();
        let found = &rows(&sandbox.run(&format!("mrdct transforms file:{size}/adds-{adds}.txt --csv")).ok().stdout)[0];
        assert!(found.number("adds") <= adds.into() && found["inverse_adds"] == found["adds"], "{size}");
        assert!(found.number("coding_gain") > gain && found.number("error_energy") < 3.0, "{size}");
    }
    sandbox.run("mrdct search --size 16 --adds 82 --effort 1 --jobs 1 --out again").ok();
    assert_eq!(sandbox.read("again/adds-82.txt"), sandbox.read("16/adds-82.txt"));
    sandbox.run("mrdct search --size 16 --adds 70 --effort 1 --max-growth 14 --out short").ok();
    assert!(sandbox.csv("short/frontier.csv")[0].number("growth_bits") <= 14.0);
    sandbox.run("mrdct search --size 16 --adds 70 --effort 1 --max-growth 1 --out none").ok();
    assert!(sandbox.csv("none/frontier.csv")[0].number("growth_bits") <= 1.0);
    sandbox.run("mrdct search --size 32 --adds 200 --keep 16").fails(2, "which has no --keep");
}

#[test]
#[ignore = "needs HM"]
fn a_search_from_the_recursion_trains_on_clips() {
    let sandbox = Sandbox::with_hm();
    sandbox.run("mrdct search --size 32 --adds 220 --effort 1 --clips clip_64x64_25.yuv --frames 1 --out found").ok();
    let doubled = row(&sandbox.csv("found/training/bd.csv"), "transform=oliveira@32").number("bd_rate_y");
    assert!(sandbox.csv("found/frontier.csv")[0].number("bd_rate_y") < doubled / 2.0);
}

mod extra {
    use super::*;

    #[test]
    #[ignore = "needs HM and Icarus Verilog"]
    fn hm_and_the_verilog_agree_at_16_points() {
        let said = Sandbox::with_hm().run("mrdct hw verify shiftadd-round3@16 --blocks 10 --input-bits 9").ok().stdout;
        assert_eq!(said.matches("Verilog, bit for bit").count(), 2, "{said}");
    }
}
