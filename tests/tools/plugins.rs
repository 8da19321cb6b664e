//! Plugins in real HM: from `plugin new` to a BD-rate, the examples, and the counts of operations.

use crate::common::{HM, ROOT, Row, Sandbox, frames, row, run};

pub const SWEEP: &str = "mrdct sweep clip_64x64_25.yuv --frames 1";
pub const FOUR_QPS: &str = "--qp 22,27,32,37";

pub fn with_examples(sandbox: Sandbox) -> Sandbox {
    sandbox.shell(&format!("cp '{ROOT}'/examples/plugins/*.c '{ROOT}/benches/only_mrdct.c' .")).ok();
    sandbox
}

/// A plugin with these bodies of its two functions.
pub fn plugin(forward: &str, inverse: Option<&str>) -> String {
    let mut text = format!(
        "#include <stdio.h>\n#include <stdlib.h>\n#include \"mrdct_plugin.h\"\n\
         int mrdct_plugin_forward(const mrdct_block *block, const int16_t *residual, ptrdiff_t stride, int32_t *coeff) {{\n{forward}\n}}\n"
    );
    if let Some(inverse) = inverse {
        text += &format!(
            "int mrdct_plugin_inverse(const mrdct_block *block, const int32_t *coeff, int16_t *residual, ptrdiff_t stride) {{\n{inverse}\n}}\n"
        );
    }
    text
}

fn streams(points: &[Row], transform: &str) -> Vec<String> {
    let own = points.iter().filter(|point| point["transform"] == *transform);
    let hashes: Vec<String> = own.map(|point| point["stream_sha256"].to_owned()).collect();
    assert!(!hashes.is_empty(), "{transform}");
    hashes
}

#[test]
#[ignore = "needs HM"]
fn one_edit_and_the_same_command_give_another_bd_rate() {
    let sandbox = Sandbox::with_hm();
    sandbox.run("mrdct plugin new idea.c").ok().says("--transforms plugin:idea.c,mrdct,null");
    sandbox.run("mrdct plugin new idea.c").fails(1, "exists already");
    sandbox.run("mrdct plugin new idea.txt").fails(2, "name a .c");
    let sweep = format!("{SWEEP} {FOUR_QPS} --transforms plugin:idea.c,null --out out");
    let said = sandbox.run(&sweep).ok().says("Adds done");
    assert!(!said.stderr.contains("warning") && !said.stderr.contains("Add the control"), "{}", said.stderr);
    let rate = || row(&sandbox.csv("out/bd.csv"), "transform=plugin:idea.c adds= standard_hevc=no").number("bd_rate_y");
    let before = rate();

    sandbox.shell("echo '/* A comment changes no code. */' >>idea.c").ok();
    sandbox.run(&sweep).ok().says("0 to encode");
    sandbox.shell("sed -i 's/LIMIT 30/LIMIT 20/' idea.c").ok();
    sandbox.run(&sweep).ok().says("4 of the points are encoded again: their plugin has changed").says("8 cached");
    assert_ne!(rate(), before);

    // The folder alone has the source, and gives the report without running anything.
    let source = sandbox.read("idea.c");
    sandbox.shell("rm -r idea.c cache out/plugins").ok();
    run(sandbox.command("mrdct report out").env("PATH", "")).ok();
    let [kept] = &sandbox.files("out/plugins")[..] else { panic!("{:?}", sandbox.files("out/plugins")) };
    assert!(kept.ends_with("/idea.c") && sandbox.read(kept) == source);
    sandbox.run("mrdct bd out/points.csv out/points.csv --transform plugin:idea.c").ok();
}

#[test]
#[ignore = "needs HM"]
fn headers_macros_and_flags_are_in_the_key() {
    let sandbox = Sandbox::with_hm();
    let body = "static int is_first = 1;\n\
        if (is_first) mrdct_count(\"value\", FROM_HEADER + FROM_NAME + FROM_FLAGS);\nis_first = 0; return 0;";
    sandbox.write("a, b/idea.c", format!("#include \"../my headers/value.h\"\n{}", plugin(body, None)));
    let value = |header: u32, name: u32, flags: u32| {
        sandbox.write("my headers/value.h", format!("#define FROM_HEADER {header}\n"));
        let sweep =
            format!("{SWEEP} --qp 40 --transforms 'x=plugin:a, b/idea.c:FROM_NAME={name}' --out out --overwrite");
        run(sandbox.command(&sweep).env("CFLAGS", format!("-DFROM_FLAGS={flags}")))
            .ok()
            .says("x left every block to HM");
        row(&sandbox.points("out"), "transform=x standard_hevc=yes").number("count_value")
    };
    assert_eq!(
        [value(1, 10, 100), value(2, 10, 100), value(2, 20, 100), value(2, 20, 200)],
        [111.0, 112.0, 122.0, 222.0]
    );
    let kept = sandbox.files("out/plugins");
    assert!(kept.len() == 2 && kept.iter().any(|name| sandbox.read(name) == "#define FROM_HEADER 2\n"), "{kept:?}");
}

#[test]
#[ignore = "needs HM"]
fn the_examples_give_the_streams_of_the_built_ins_that_they_stand_for() {
    let sandbox = with_examples(Sandbox::with_hm());
    sandbox.shell("cp only_mrdct.c only_mrdct.cpp").ok();
    sandbox.run("mrdct plugin build prune_by_qp.c:LIMIT=0 --out pruned.so").ok();
    let names = "mrdct,mrdct-k4,c=plugin:only_mrdct.c,cpp=plugin:only_mrdct.cpp,so=plugin:pruned.so,\
        never=plugin:skip_quiet_blocks.c:PERCENT=0,skip=plugin:skip_quiet_blocks.c,sizes=plugin:per_size.c,\
        exact=plugin:approximate_adders.c:BITS=0,rough=plugin:approximate_adders.c:BITS=2";
    let said = sandbox
        .run(&format!("mrdct sweep clip_64x64_25.yuv --config ai,ldp --qp 22,37 --transforms {names} --out out"))
        .ok();
    assert!(!said.stderr.contains("warning"), "{}", said.stderr);
    let points = sandbox.points("out");
    for (plugin, built_in) in
        [("c", "mrdct"), ("cpp", "mrdct"), ("exact", "mrdct"), ("so", "mrdct-k4"), ("never", "stock")]
    {
        assert_eq!(streams(&points, plugin), streams(&points, built_in), "{plugin}");
    }
    assert_ne!(streams(&points, "rough"), streams(&points, "exact"));
    assert!(row(&points, "transform=skip config=ldp qp=37 standard_hevc=yes").number("count_skipped") > 0.0);
    let sizes = row(&points, "transform=sizes config=ai qp=22 standard_hevc=no");
    let calls: f64 = [4, 8, 16, 32].iter().map(|size| sizes.number(&format!("forward_{size}"))).sum();
    assert_eq!(sizes.number("forward_replaced"), calls - sizes.number("forward_dst"));
}

#[test]
#[ignore = "needs HM and ffmpeg"]
fn without_an_inverse_ffmpeg_decodes_the_stream_exactly() {
    let sandbox = with_examples(Sandbox::with_hm());
    let keep = "--keep-streams --keep-recon --out out";
    sandbox
        .run(&format!(
            "mrdct sweep clip_64x64_25.yuv --config ldp --qp 37 --transforms plugin:skip_quiet_blocks.c {keep}"
        ))
        .ok();
    sandbox.shell("ffmpeg -v error -f hevc -i out/streams/ldp/plugin*/*.bin ffmpeg.yuv && cmp ffmpeg.yuv out/recon/ldp/plugin*/*.yuv").ok();
    let points = sandbox.points("out");
    assert_ne!(streams(&points, "plugin:skip_quiet_blocks.c"), streams(&points, "stock"));
}

#[test]
#[ignore = "needs HM"]
fn by_hand_a_plugin_is_told_each_blocks_plane_qp_and_prediction() {
    let sandbox = Sandbox::with_hm();
    sandbox.write("deep.yuv", frames(&[(64, 64), (32, 32), (32, 32)], 10, 2));
    let show = |letter: &str| {
        format!(
            "fprintf(stderr, \"{letter} %d %d %d %d %d %d\\n\", block->size, block->bit_depth, block->qp, block->plane, \
             block->is_intra, block->is_dst); return 0;"
        )
    };
    sandbox.write("show.c", plugin(&show("F"), Some(&show("I"))));
    sandbox.run("mrdct plugin build show.c").ok().says("--Transform=plugin:show.so");
    let input =
        "-i deep.yuv -wdt 64 -hgt 64 -fr 25 -f 2 --InputBitDepth=10 -q 34 --CbQpOffset=-10 --TransformStatistics=1";
    let line = format!("'{}/TAppEncoder' -c cache/hm/source/cfg/encoder_lowdelay_P_main10.cfg {input}", HM.display());
    let encoder = sandbox.run(&format!("{line} -b stream.bin --Transform=plugin:show.so")).ok();
    let blocks = |text: &str, letter: &str| -> Vec<[i32; 6]> {
        let fields = text.lines().filter_map(|line| line.strip_prefix(letter));
        fields
            .map(|line| line.split(' ').map(|word| word.parse().unwrap()).collect::<Vec<i32>>().try_into().unwrap())
            .collect()
    };
    let forward = blocks(&encoder.stderr, "F ");
    for [size, bit_depth, _, plane, is_intra, is_dst] in forward.iter().copied() {
        assert_eq!((bit_depth, is_dst), (10, i32::from(size == 4 && plane == 0 && is_intra == 1)));
    }
    // This configuration codes its first picture at QP 33. The standard's table maps that to 32 for Cr, and keeps Cb's 23.
    assert!(encoder.stdout.contains("I-SLICE, nQP 33"), "{}", encoder.stdout);
    let first_qp = |plane: i32| forward.iter().find(|block| block[3] == plane).unwrap()[2];
    assert_eq!([0, 1, 2].map(first_qp), [33, 23, 32]);
    assert!(forward.iter().any(|block| block[4] == 0 && block[2] > 33));

    let of_size = |size: i32| forward.iter().filter(|block| block[0] == size).count();
    let [b4, b8, b16, b32] = [4, 8, 16, 32].map(of_size);
    let dst = forward.iter().filter(|block| block[5] == 1).count();
    assert!(dst > 0 && b32 > 0);
    let encoder = encoder.says(&format!(" Forward calls: 4x4 {b4}, 8x8 {b8}, 16x16 {b16}, 32x32 {b32}, DST {dst}\n"));
    let decoder = sandbox.run(&format!("'{}/TAppDecoder' -b stream.bin --Transform=plugin:show.so", HM.display())).ok();
    let (tried, decoded) = (blocks(&encoder.stderr, "I "), blocks(&decoder.stderr, "I "));
    assert!(!decoded.is_empty() && decoded.iter().all(|block| tried.contains(block)));
    sandbox.run(&format!("{line} -b stream.bin --Transform=plugin:show.c")).fails(1, "`mrdct plugin build`");
}

#[test]
#[ignore = "needs HM"]
fn operations_are_the_calls_times_what_each_takes() {
    let sandbox = with_examples(Sandbox::with_hm());
    let names = "hevc@4+8+16+32,mrdct-k4,null,counted=plugin:prune_by_qp.c:LIMIT=0,silent=plugin:only_mrdct.c";
    sandbox.run(&format!("{SWEEP} {FOUR_QPS} --transforms {names} --out out")).ok();
    let (points, figures) = (sandbox.points("out"), sandbox.csv("out/bd.csv"));
    // For one block: the DST, and the DCTs of 4 to 32 points.
    let total = |transform: &str, [dst, of_4, of_8, of_16, of_32]: [u32; 5]| -> f64 {
        let of_point = |point: &Row| {
            let calls = |size: &str| point.number(&format!("forward_{size}"));
            let blocks = [calls("dst"), calls("4") - calls("dst"), calls("8"), calls("16"), calls("32")];
            blocks.iter().zip([dst, of_4, of_8, of_16, of_32]).map(|(count, cost)| count * f64::from(cost)).sum::<f64>()
        };
        points.iter().filter(|point| point["transform"] == *transform).map(of_point).sum()
    };
    let adds = |of_8: u32| [8 * 12, 8 * 8, of_8, 32 * 100, 64 * 372];
    let mults = |of_8: u32| [8 * 16, 8 * 8, of_8, 32 * 88, 64 * 344];
    for (name, adds_of_8) in [("mrdct-k4", 120), ("counted", 120), ("null", 0)] {
        let figure = row(&figures, &format!("transform={name}"));
        figure.is_near("adds_percent", 100.0 * total(name, adds(adds_of_8)) / total("stock", adds(16 * 28)), 0.001);
        figure.is_near("mults_percent", 100.0 * total(name, mults(0)) / total("stock", mults(16 * 24)), 0.001);
    }
    row(&figures, "transform=hevc@4+8+16+32 adds_percent=100.000 mults_percent=100.000");
    row(&figures, "transform=silent adds_percent= mults_percent= adds= mults=");
    let stock = row(&points, "transform=stock qp=22 count_pruned= forward_replaced=0");
    assert!(stock.number("forward_8") > 10.0 * stock.number("blocks_8") && stock.number("inverse_8") > 0.0);
    assert!(
        sandbox.read("out/report.html").contains("Adds done")
            && sandbox.read("out/tables/calls.tex").contains("pruned")
    );
}

#[test]
#[ignore = "needs HM"]
fn evaluate_sweeps_a_plugin_at_the_sizes_that_it_takes() {
    let sandbox = Sandbox::with_hm();
    let forward = "if (block->size != 16) return 0; mrdct_forward_i32(mrdct_for_block(\"dct\", block), residual, stride, coeff); return 1;";
    sandbox.write("large.c", plugin(forward, None));
    // Without Icarus and Yosys, the parts that no plugin is in end at once.
    sandbox.run("mrdct plugin build large.c").ok();
    let evaluate = "mrdct evaluate idea=plugin:large.so --clips clip_64x64_25.yuv --frames 1 --out out";
    run(sandbox.command(evaluate).env("PATH", "")).fails(1, "yosys not found").says("idea is a plugin");
    assert!(!row(&sandbox.csv("out/sweep/bd.csv"), "transform=null@16")["bd_rate_y"].is_empty());
    row(&sandbox.csv("out/one-size/bd.csv"), "transform=idea config=ai-only16 standard_hevc=yes");
    for command in ["transforms", "hw rtl", "images clip_64x64_25.yuv --transforms"] {
        sandbox.run(&format!("mrdct {command} plugin:large.c")).fails(2, "runs only inside HM");
    }
}

#[test]
#[ignore = "needs HM"]
fn an_anchor_from_before_the_counts_stays_valid_and_is_pointed_out() {
    let sandbox = with_examples(Sandbox::with_hm());
    let sweep = format!("{SWEEP} {FOUR_QPS} --out out --transforms");
    sandbox.run(&format!("{sweep} stock")).ok();
    let mut results: serde_json::Value = serde_json::from_str(&sandbox.read("out/results.json")).unwrap();
    results["format"] = 3.into();
    for point in results["points"].as_object_mut().unwrap().values_mut() {
        point.as_object_mut().unwrap().remove("calls").unwrap();
    }
    sandbox.write("out/results.json", results.to_string());
    sandbox.run("mrdct cache clean").ok();
    sandbox.run(&format!("{sweep} plugin:prune_by_qp.c")).ok().says("4 cached").says("--encode-again counts them");
    row(&sandbox.points("out"), "transform=stock qp=22 forward_8=");
    assert!(!row(&sandbox.csv("out/bd.csv"), "adds_percent=")["bd_rate_y"].is_empty());
    sandbox.run(&format!("{sweep} plugin:prune_by_qp.c --encode-again")).ok().says("Adds done");
}
