//! Our BD-rates on the public sequences, against an HM that computes the transform in floating point.

use crate::common::{ROOT, Sandbox, row};
use crate::hm_tree::{unity_build, with_tree};
use rayon::prelude::*;

/// It takes over inside `xTrMxN` and `xITrMxN`, so it also shares no place in HM with our patch.
fn build_reference(sandbox: &Sandbox) {
    let call = |arguments: &str| {
        format!(r#"if (iWidth == 8 \&\& getenv("ROWS")) return transformInFloatingPoint({arguments});"#)
    };
    let (forward, inverse) = (call("true, bitDepth, block, coeff"), call("false, bitDepth, coeff, block"));
    let script = format!(
        r#"cp '{ROOT}/tests/tools/extra/floating_point.h' tree/source/Lib/TLibCommon
           sed -i '1i #include "floating_point.h"
                   /^Void xTrMxN/{{n;s/{{/{{ {forward}/}}
                   /^Void xITrMxN/{{n;s/{{/{{ {inverse}/}}' tree/source/Lib/TLibCommon/TComTrQuant.cpp"#
    );
    sandbox.shell(&script).ok();
    let build = format!(
        "cmake -S tree -B build -DCMAKE_BUILD_TYPE=Release '-DCMAKE_CXX_FLAGS_RELEASE=-w -O1' --toolchain '{}'
         make -C build -j2 TAppEncoder",
        unity_build(sandbox).display()
    );
    sandbox.shell(&build).ok();
}

/// Runs the commands of the anchor's encodes with the reference encoder, and leaves their logs in the folder `name`.
fn encode_with_reference(sandbox: &Sandbox, commands: &[&str], name: &str, rows: Option<&str>) {
    commands.par_iter().enumerate().for_each(|(number, line)| {
        let words = shlex::split(line).unwrap();
        let arguments = words[1..].iter().filter(|word| !word.starts_with("--Transform"));
        let mut encoder = sandbox.command(&format!("'{}'", sandbox.path("tree/bin/TAppEncoderStatic").display()));
        encoder.args(arguments).args(["-b", "/dev/null", "-o", "/dev/null"]).envs(rows.map(|rows| ("ROWS", rows)));
        sandbox.write(&format!("{name}/{number}.log"), crate::common::run(&mut encoder).ok().stdout);
    });
}

#[test]
#[ignore = "needs HM, ffmpeg and pip"]
fn mean_bd_rates_on_the_public_sequences_equal_those_of_a_floating_point_hm() {
    let sandbox = with_tree();
    build_reference(&sandbox);
    sandbox.run("mrdct samples scenes").ok();
    for (config, transform, rows) in [("ai", "mrdct-k4", "4"), ("ai-only8", "mrdct", "8")] {
        let sweep = format!("mrdct sweep scenes --frames 1 --qp 22,27,32,37 --config {config} --out {config}");
        let printed = sandbox.run(&format!("{sweep} --transforms stock --dry-run")).ok().stdout;
        let commands: Vec<&str> = printed.lines().filter(|line| line.contains("TAppEncoder")).collect();
        assert_eq!(commands.len(), 16 * 4);
        encode_with_reference(&sandbox, &commands, &format!("{config}-anchor"), None);
        encode_with_reference(&sandbox, &commands, &format!("{config}-test"), Some(rows));
        let figures = sandbox.run(&format!("mrdct bd {config}-anchor {config}-test --json")).ok().stdout;
        let figures: serde_json::Value = serde_json::from_str(&figures).unwrap();
        assert_eq!(figures["sequences"].as_array().unwrap().len(), 16);

        sandbox.run(&format!("{sweep} --transforms {transform}")).ok();
        let means = sandbox.csv(&format!("{config}/bd_mean.csv"));
        row(&means, &format!("transform={transform}")).is_near("bd_rate_y", figures["bd_rate"].as_f64().unwrap(), 0.2);
    }
}
