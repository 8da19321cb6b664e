//! Plugins that are wrong, and folders that must not run one.

use crate::common::{Sandbox, row, run};
use crate::own_hm::with_own_hm;
use crate::plugins::{SWEEP, plugin, with_examples};

const ONLY_8: &str = "if (block->size != 8) return 0;\nconst mrdct_transform *t = mrdct_for_block(\"mrdct\", block);";

#[test]
fn what_does_not_compile_or_would_be_ignored_is_refused() {
    let sandbox = with_examples(Sandbox::new());
    let build = |name: &str| sandbox.run(&format!("mrdct plugin build {name}"));
    sandbox.write("typo.c", plugin("return blok->size;", None));
    build("typo.c").fails(1, "does not compile").says("typo.c:5:").says("blok");
    sandbox.write("open_end.c", plugin("coeff[0] = 0;", None));
    build("open_end.c").fails(1, "return");
    sandbox.write("unused.c", plugin("int spare; return 0;", None));
    build("unused.c").ok().says("spare");
    build("missing.c").fails(1, "missing.c");
    build("prune_by_qp.c:LIMT=3").fails(2, "never uses the macro LIMT");
    build("prune_by_qp.c --out prune_by_qp.c").fails(2, "ends in .so");
    sandbox.write("fixed.c", format!("#define LIMIT 30\n{}", plugin("return block->qp > LIMIT && 0;", None)));
    build("fixed.c:LIMIT=36").fails(1, "between #ifndef LIMIT and #endif");
    run(sandbox.command("mrdct plugin build per_size.c").env("CC", "no-such-compiler")).fails(1, "no-such-compiler");

    let text = sandbox.read("per_size.c");
    build("per_size.c").ok();
    let clean = sandbox.bytes("per_size.so");
    sandbox.write("per_size.c", format!("\u{feff}{}", text.replace('\n', "\r\n")));
    build("per_size.c").ok();
    assert!(sandbox.bytes("per_size.so") == clean);
    sandbox.write("per_size.c", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    build("per_size.c").fails(1, "save it as UTF-8");
}

#[test]
fn a_flow_that_is_more_than_a_graph_is_pointed_to_plugins() {
    let sandbox = Sandbox::new();
    for line in [
        "for (int i = 0; i < 2; i++) a += x[i];",
        "a = a > 255 ? 255 : a;",
        "if (a < 0) a = 0;",
        "a = (unsigned)(x[0] - x[1]) >> 1;",
    ] {
        let outputs = "y[0] = a + b; y[1] = x[0] - x[3]; y[2] = a - b; y[3] = x[2] - x[1];";
        sandbox.write(
            "f.c",
            format!("void f(const int *x, int *y) {{\nint a = x[0] + x[3], b = x[1] + x[2];\n{line}\n{outputs}\n}}\n"),
        );
        sandbox.run("mrdct transforms file:f.c").fails(1, "mrdct plugin --help");
    }
}

#[test]
#[ignore = "needs HM"]
fn the_probe_warns_of_a_wrong_gain_inverse_or_output_before_any_encode() {
    let sandbox = Sandbox::with_hm();
    let right_forward = format!(
        "{ONLY_8} mrdct_forward_raw(t, residual, stride, coeff); int32_t raw[64]; for (int i = 0; i < 64; i++) raw[i] = coeff[i];\nmrdct_scale(t, raw, coeff); return 1;"
    );
    let right_inverse = format!("{ONLY_8} mrdct_inverse_i32(t, coeff, residual, stride); return 1;");
    let probe = |forward: &str, inverse: Option<&str>, options: &str| {
        sandbox.write("idea.c", plugin(forward, inverse));
        sandbox.run(&format!("{SWEEP} --qp 30 --transforms plugin:idea.c --plan-only --overwrite {options}")).ok()
    };
    let deep = "-- --InternalBitDepth=10";
    assert!(!probe(&right_forward, Some(&right_inverse), deep).stderr.contains("warning"));

    // One factor for all coefficients gets the mean right, but is no D.
    let without_d = format!(
        "{ONLY_8} mrdct_forward_raw(t, residual, stride, coeff); for (int i = 0; i < 64; i++) coeff[i] *= 2;\nreturn 1;"
    );
    probe(&without_d, Some(&right_inverse), "")
        .says("its gain is not HEVC's. On 8x8 intra luma blocks")
        .says("scaling D");
    assert!(sandbox.read("mrdct-sweep/manifest.json").contains("its gain is not HEVC's"));
    let for_8_bits = right_forward.replace(
        "mrdct_scale(t,",
        "mrdct_block b = *block; b.bit_depth = 8; mrdct_scale(mrdct_for_block(\"mrdct\", &b),",
    );
    assert!(!probe(&for_8_bits, Some(&right_inverse), "").stderr.contains("warning"));
    probe(&for_8_bits, Some(&right_inverse), deep).says("4.00 times as large");

    let other_inverse = right_inverse.replace("\"mrdct\"", "\"sdct\"");
    let said = probe(&right_forward, Some(&other_inverse), "").says("its inverse does not undo");
    assert!(!said.stderr.contains("its gain"));
    probe(&right_forward, None, "").says("HEVC's inverse does not undo");
    for name in ["mrdct-k1", "shiftadd", "sdct-k3", "rdct", "hevc"] {
        let handle =
            format!("if (block->is_dst) return 0;\nconst mrdct_transform *t = mrdct_for_block(\"{name}\", block);");
        let forward = format!("{handle} mrdct_forward_i32(t, residual, stride, coeff); return 1;");
        let said =
            probe(&forward, Some(&format!("{handle} mrdct_inverse_i32(t, coeff, residual, stride); return 1;")), "");
        assert!(!said.stderr.contains("warning"), "{name}: {}", said.stderr);
    }
    probe("coeff[0] = 0; return 1;", None, "").says("does not write its whole output");
    let dst_as_dct = "if (!block->is_dst) return 0; mrdct_forward_i32(mrdct_for_block(\"dct\", block), residual, stride, coeff); return 1;";
    probe(dst_as_dct, None, "").says("HEVC's inverse does not undo the forward transform. On 4x4 intra luma");
    assert!(sandbox.files("cache/points").is_empty());
}

#[test]
#[ignore = "needs HM"]
fn a_crash_or_a_decoder_that_disagrees_fails_only_its_points() {
    let sandbox = Sandbox::with_hm();
    sandbox
        .write("crash.c", plugin("if (block->plane == 0 && block->qp == 37) *(volatile int *)0 = 1; return 0;", None));
    let drifting = "static int calls; mrdct_inverse_i32(mrdct_for_block(\"dct\", block), coeff, residual, stride); residual[0] += ++calls % 7; return 1;";
    sandbox.write("state.c", plugin("return 0;", Some(drifting)));
    sandbox.write("name.c", plugin("mrdct_count(\"a b\", 1); return 0;", None));
    sandbox.write("unknown.c", plugin("return !mrdct_for_block(\"mrdtc\", block);", None));
    let names = "plugin:crash.c,plugin:state.c,plugin:name.c,plugin:unknown.c";
    sandbox
        .run(&format!("{SWEEP} --qp 32,37 --transforms {names} --out out"))
        .fails(1, "7 of the points have no result")
        .says("it failed on test blocks");
    let points = sandbox.points("out");
    assert_eq!(points.len(), 3);
    row(&points, "transform=plugin:crash.c qp=32");
    for (name, cause) in [
        ("crash", "SIGSEGV"),
        ("state", "must depend only on its arguments"),
        ("name", "'a b' is not a name"),
        ("unknown", "unknown name"),
    ] {
        sandbox.shell(&format!("cat out/failed/ai/plugin_{name}*/*QP37.txt")).ok().says(cause);
    }
}

#[test]
#[ignore = "needs HM"]
fn a_library_that_hm_cannot_use_stops_the_sweep_at_once() {
    let sandbox = Sandbox::with_hm();
    let sweep = |name: &str| sandbox.run(&format!("{SWEEP} --qp 32 --transforms plugin:{name} --out out"));
    sandbox.write("empty.cpp", "int mrdct_plugin_forward(int other) { return other; }\n");
    sweep("empty.cpp").fails(1, "no function mrdct_plugin_forward");
    sandbox.write("later.c", "int mrdct_plugin_version = 2; int mrdct_plugin_forward(void) { return 0; }\n");
    sweep("later.c").fails(1, "compiled for a newer mrdct");
    sandbox.write("text.so", "not a library\n");
    sweep("text.so").fails(1, "HM cannot load plugin:text.so");
    assert!(!sandbox.path("out").exists());

    // Another language needs no header.
    let rust = "#[unsafe(no_mangle)] pub extern \"C\" fn mrdct_plugin_forward() -> i32 {\n\
        unsafe extern \"C\" { fn mrdct_count(name: *const std::ffi::c_char, amount: i64); }\n\
        unsafe { mrdct_count(c\"seen\".as_ptr(), 1) }; 0 }\n";
    sandbox.write("idea.rs", rust);
    sandbox.run("rustc --edition=2024 --crate-type=cdylib -Cstrip=symbols idea.rs -o idea.so").ok();
    sweep("idea.so").ok();
    assert!(row(&sandbox.points("out"), "transform=plugin:idea.so").number("count_seen") > 100.0);
}

#[test]
#[ignore = "needs HM"]
fn a_folder_from_someone_else_runs_no_plugin() {
    let sandbox = Sandbox::with_hm();
    let mark = sandbox.path("ran");
    sandbox.write("idea.c", plugin(&format!("fclose(fopen(\"{}\", \"w\")); return 0;", mark.display()), None));
    let plan = format!("{SWEEP} --qp 51 --transforms plugin:idea.c --out theirs");
    sandbox.run(&format!("{plan} --dry-run")).ok();
    assert!(!mark.exists());
    sandbox.run(&format!("{plan} --plan-only")).ok();
    std::fs::remove_file(&mark).unwrap();

    let as_other_user = |line: &str| run(sandbox.command(line).env("MRDCT_CACHE", sandbox.path("other")));
    as_other_user("mrdct jobs run theirs 2").fails(1, "If you planned it yourself, set MRDCT_CACHE=");
    as_other_user("mrdct jobs collect theirs").fails(1, "no result");
    as_other_user("mrdct report theirs").ok();

    let manifest = sandbox.read("theirs/manifest.json");
    let mut forged: serde_json::Value = serde_json::from_str(&manifest).unwrap();
    forged["transforms"][1]["plugin"] = serde_json::Value::Null;
    sandbox.write("theirs/manifest.json", forged.to_string());
    as_other_user("mrdct jobs run theirs 2").fails(1, "it lacks the hash of plugin:idea.c");
    assert!(!mark.exists());

    sandbox.write("theirs/manifest.json", manifest);
    sandbox.run("mrdct jobs run theirs 2").ok();
    assert!(mark.exists());
    sandbox.run("mrdct cache clean").ok();
    sandbox.run("mrdct jobs run theirs 2").fails(1, "the plugin's library is gone");
}

#[test]
#[ignore = "needs HM"]
fn a_tree_of_an_earlier_release_is_told_what_to_do() {
    let sandbox = with_examples(with_own_hm());
    let sweep = format!("{SWEEP} --qp 32 --transforms plugin:per_size.c --hm my-hm --overwrite");
    sandbox.run(&sweep).ok();
    let file = "my-hm/source/Lib/TLibCommon/TComTrQuant.cpp";
    let patched = sandbox.bytes(file);
    let as_before = "/noteForward/d; s/noteInverse(rTu, compID, cQP)/notePlane(isLuma(compID))/";
    sandbox
        .shell(&format!(
            "LC_ALL=C sed -i 's/mrdct-protocol-3/mrdct-protocol-2/' my-hm/bin/*; rm my-hm/mrdct/mrdct_stamp.h my-hm/mrdct/written.txt
             sed -i '{as_before}' {file} my-hm/mrdct/applied.patch"
        ))
        .ok();
    sandbox.run(&sweep).fails(1, "loads no plugin. Run `mrdct hm patch ").says("my-hm`, and build it again");
    sandbox.run(&sweep.replace("plugin:per_size.c", "mrdct")).ok();
    sandbox.run("mrdct hm patch my-hm").ok();
    assert!(sandbox.bytes(file) == patched);
}
