//! mrdct replaces no file that it did not write, and writes through links.

use crate::common::{MRDCT, Sandbox};

const SWEEP: &str = "mrdct sweep clip_64x64_25.yuv --qp 22,27,32,37 --transforms mrdct,rdct,lift14,null --config ai,ai-only8 --keep-streams";

/// Whatever a sweep writes is found before its first encode.
#[test]
#[ignore = "needs HM"]
fn a_sweep_replaces_no_file_of_the_users_unless_it_is_told_to() {
    let sandbox = Sandbox::with_hm();
    sandbox.run(&format!("{SWEEP} --out model")).ok();
    let names: Vec<String> = sandbox.files("model").iter().map(|name| name["model/".len()..].to_owned()).collect();
    let is_sample = |name: &&String| {
        !name.starts_with('.') && (!name.contains("_QP") || name.contains("ai/rdct/clip_64x64_25_QP22"))
    };
    for name in names.iter().filter(is_sample) {
        sandbox.write(&format!("out/{name}"), "mine");
        sandbox.run(&format!("{SWEEP} --out out --plan-only")).fails(1, "--overwrite");
        assert_eq!(sandbox.read(&format!("out/{name}")), "mine");
        sandbox.shell("rm -r out").ok();
    }
    for name in ["out/frames.csv", "out/tables/ranking.tex"] {
        sandbox.write(name, "mine");
    }
    sandbox.run(&format!("{SWEEP} --out out --overwrite")).ok();
    assert!(
        sandbox.read("out/frames.csv") == sandbox.read("model/frames.csv")
            && sandbox.read("out/tables/ranking.tex") == "mine"
    );

    // A later file has a name that only a larger sweep needs.
    sandbox.write("out/tables/bd_range.tex", "mine");
    sandbox.run("mrdct report out").ok();
    sandbox.run(&format!("{} --out out", SWEEP.replace("37", "37,42"))).fails(1, "tables/bd_range.tex");
    assert_eq!(sandbox.read("out/tables/bd_range.tex"), "mine");
    sandbox.shell(&format!("mkdir copy; cp -R model/* copy; '{MRDCT}' report copy")).ok();
}

#[test]
fn no_other_command_replaces_one_either() {
    let sandbox = Sandbox::new();
    for command in ["transforms mrdct", "hw rtl mrdct"] {
        sandbox.run(&format!("mrdct {command} --out model")).ok();
        for name in
            sandbox.files("model").iter().map(|name| name.replace("model", "out")).filter(|name| !name.contains("/."))
        {
            sandbox.write(&name, "mine");
            sandbox.run(&format!("mrdct {command} --out out")).fails(1, "did not write");
            assert_eq!(sandbox.read(&name), "mine");
            sandbox.shell("rm -r out").ok();
        }
        sandbox.run(&format!("mrdct {} --out model", command.replace("rtl", "rtl --input-bits 10"))).ok();
        sandbox.shell("rm -r model").ok();
    }
}

#[test]
fn a_drawing_goes_through_a_link_and_to_standard_output() {
    let sandbox = Sandbox::new();
    sandbox.run("mrdct transforms mrdct --svg plain.svg").ok();
    let draw = format!("'{MRDCT}' transforms mrdct --svg");
    sandbox
        .shell(&format!(
            "echo old >figure.svg; ln -s figure.svg link; {draw} link; test -L link; {draw} /dev/stdout >sent.svg"
        ))
        .ok();
    assert_eq!(sandbox.read("figure.svg"), sandbox.read("plain.svg"));
    assert_eq!(sandbox.read("sent.svg").trim_end(), sandbox.read("plain.svg").trim_end());
}
