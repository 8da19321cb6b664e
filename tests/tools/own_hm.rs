//! Sweeps with a lab's own HM: a copy of HM 18.0 that is patched, edited and built as a lab would.

use crate::common::{HM, MRDCT, ROOT, Row, Sandbox, row, run};
use crate::hm_tree::{
    check_the_splice_against_an_unpatched_hm, edit_beside_each_landmark, link_with_objects, unity_build,
};
use std::path::Path;

const SWEEP: &str = "mrdct sweep clip_64x64_25.yuv --qp 32 --transforms mrdct";

/// Each way to link HM must offer the library to a plugin.
fn assert_loads_plugins(sandbox: &Sandbox, tree: &str) {
    let names = format!("--transforms 'mrdct,plugin:{ROOT}/benches/only_mrdct.c'");
    sandbox
        .run(&format!("mrdct sweep clip_64x64_25.yuv --frames 1 --qp 40 {names} --hm {tree} --out with-plugin"))
        .ok();
    let points = sandbox.points("with-plugin");
    assert_eq!(points[1]["stream_sha256"], points[2]["stream_sha256"]);
    sandbox.shell("rm -r with-plugin").ok();
}

/// With a patched tree `my-hm` that holds the cached build's programs, which spares these tests a build.
pub fn with_own_hm() -> Sandbox {
    let sandbox = Sandbox::with_hm();
    let script = format!(
        "cp -R cache/hm/source/. my-hm; '{MRDCT}' hm patch my-hm; mkdir my-hm/bin; cp '{}'/TApp* my-hm/bin",
        HM.display()
    );
    sandbox.shell(&script).ok();
    sandbox
}

/// All of each point but the name of its build.
fn measured(sandbox: &Sandbox, out: &str) -> Vec<Row> {
    let mut points = sandbox.points(out);
    points.iter_mut().for_each(|point| drop(point.0.remove("build")));
    points
}

/// One test, so that each tree takes the object files of the one before.
#[test]
#[ignore = "needs HM and ffmpeg"]
fn a_tree_is_swept_unchanged_compared_with_an_unpatched_one_then_edited_and_then_with_make() {
    let sandbox = Sandbox::with_hm();
    sandbox.shell("cp -R cache/hm/source/. my-hm && cp clip_64x64_25.yuv clip_64x64.yuv").ok();
    sandbox.shell(r"find my-hm/source my-hm/CMakeLists.txt -type f -exec sed -i 's/\r*$/\r/' {} +").ok();
    the_manual_gives_the_points_of_the_cached_build(&sandbox);
    check_the_splice_against_an_unpatched_hm(&sandbox.path("my-hm/build"));
    edits_give_new_points_and_only_known_options_are_passed(&sandbox);
    the_printed_additions_are_enough_without_cmake(&sandbox);
    a_makefile_is_patched_built_and_reverted(&sandbox);
}

fn the_manual_gives_the_points_of_the_cached_build(sandbox: &Sandbox) {
    let page = std::fs::read_to_string(format!("{ROOT}/docs/guides/own-hm.md")).unwrap();
    let script: String = page.split("```sh\n").skip(1).map(|block| block.split("```").next().unwrap()).collect();
    // Only to save time, the clip is smaller than the manual's, and the compiler does not optimise.
    let script = script.replace("416x240", "64x64").replace("-wdt 416 -hgt 240", "-wdt 64 -hgt 64");
    sandbox.write("bin/quick-c++", "#!/bin/sh\nexec c++ \"$@\" -O0\n");
    sandbox.shell("chmod +x bin/quick-c++").ok();
    let path = format!("{}:{}", Path::new(MRDCT).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let quickly = [("CXX", sandbox.path("bin/quick-c++")), ("CMAKE_TOOLCHAIN_FILE", unity_build(sandbox))];
    run(sandbox.command("sh -ec").arg(script).env("PATH", path).envs(quickly))
        .ok()
        .says("Transform                              : mrdct-k4")
        .says("(OK)")
        .says("your own HM 18.0");
    assert!(sandbox.read("my-hm/CMakeLists.txt").contains("mrdct.cmake )\r\n"));
    sandbox.run("mrdct sweep clip_64x64.yuv --frames 2 --qp 22,27,32,37 --out cached").ok().says("0 cached");
    assert_eq!(measured(sandbox, "mine"), measured(sandbox, "cached"));
    assert_loads_plugins(sandbox, "my-hm");

    let hash = sandbox.shell("sha256sum <my-hm/bin/TAppEncoderStatic").ok().stdout;
    for file in ["mine/manifest.json", "mine/report.html"] {
        assert!(sandbox.read(file).contains(&hash[..64]) && sandbox.read(file).contains("18.0"), "{file}");
    }
    // The high-bit-depth build must still compile, so that it can refuse with a message.
    let flags = "-w -fsyntax-only -DRExt__HIGH_BIT_DEPTH_SUPPORT=1 -Imy-hm/source/Lib -Imy-hm/mrdct";
    sandbox.run(&format!("c++ {flags} my-hm/source/Lib/TLibCommon/TComTrQuant.cpp")).ok();
}

fn edits_give_new_points_and_only_known_options_are_passed(sandbox: &Sandbox) {
    let sweep = format!("{SWEEP} --hm my-hm --out out");
    sandbox.run(&sweep).ok().says("2 to encode");
    let before = sandbox.points("out");
    sandbox.run(&format!("{SWEEP} --hm my-hm --frames 1 --plan-only --out planned")).ok();

    // The lab doubles lambda for intra frames. Like an older HM, its encoder also cannot bound the temporal filter.
    sandbox.run("mrdct hm patch my-hm --revert").ok();
    edit_beside_each_landmark(sandbox, "my-hm");
    sandbox
        .shell(
            r#"sed -i 's/dQPFactor=0.57/dQPFactor=1.14/' my-hm/source/Lib/TLibEncoder/TEncSlice.cpp
               sed -i '/("[A-Za-z]*ValidFrame"/d; s/^  po::ErrorReporter err;/& m_firstValidFrame = 0; m_lastValidFrame = MAX_INT;/' \
                   my-hm/source/App/TAppEncoder/TAppEncCfg.cpp"#,
        )
        .ok();
    sandbox.run("mrdct hm patch my-hm").ok();
    sandbox.run(&sweep).ok().says("Is the change built?").says("2 cached");
    sandbox.shell("cmake --build my-hm/build --parallel 2 --target mrdct_programs").ok();
    sandbox.run("mrdct jobs run planned 1").fails(1, "it was rebuilt since the sweep began");

    sandbox.run(&format!("{sweep} --overwrite")).ok().says("0 cached");
    for (old, new) in before.iter().zip(sandbox.points("out")) {
        assert!(new.number("kbps") < old.number("kbps") && new["build"] != old["build"], "{old:?}\n{new:?}");
    }
    let inter = format!("{SWEEP} --hm my-hm --config ra --dry-run");
    assert!(!sandbox.run(&inter).ok().stdout.contains("ValidFrame"));
    sandbox.run(&format!("{inter} --frames 1")).fails(2, "would read frames that are not coded");
    sandbox.run(&format!("{inter} --frames 1 -- --TemporalFilter=0")).ok();
}

fn the_printed_additions_are_enough_without_cmake(sandbox: &Sandbox) {
    sandbox.shell(&format!("mv my-hm bare; '{MRDCT}' hm patch bare --revert; find bare -name CMakeLists.txt -delete; rm -r bare/bin/* bare/cmake")).ok();
    let printed = sandbox.run("mrdct hm patch bare").ok().says("Patched 3 files").stdout;
    let [include, flags, shim, library] = ["include folder:", "flags:", "shim:", "library:"]
        .map(|title| printed.lines().find_map(|line| line.trim().strip_prefix(title)).unwrap().trim());
    sandbox.run(&format!("{SWEEP} --hm bare")).fails(1, "additions that `mrdct hm patch` prints");

    // The first flags are those of HM's older makefiles.
    let flags = format!("-Wall -Wshadow -Werror {include} {flags}");
    sandbox.shell(&format!("c++ {flags} -c {shim}")).ok();
    link_with_objects(sandbox, "bare", "bare/build", &flags, &format!("mrdct_hm.o {library}"), "bare/bin");
    sandbox.run(&format!("{SWEEP} --hm bare --out bare-out")).ok().says("0 cached");
    assert_eq!(measured(sandbox, "bare-out"), measured(sandbox, "out"));
    assert_loads_plugins(sandbox, "bare");
}

/// The makefile is our own, in the form of HM 16.20's. It compiles the files that the patch touches.
fn a_makefile_is_patched_built_and_reverted(sandbox: &Sandbox) {
    let linux = "'a lab/build/linux'";
    sandbox.run("mrdct hm patch bare --revert").ok();
    sandbox.shell(&format!("mv bare 'a lab'; rm 'a lab'/bin/*; cp -R '{ROOT}/tests/cases/makefiles' {linux}")).ok();
    sandbox.shell("find 'a lab/build' -name TComTrQuant.cpp.o -delete -o -name 'TApp*Cfg.cpp.o' -delete").ok();
    let base = "a lab/build/linux/common/makefile.base";
    let pristine = sandbox.bytes(base);
    sandbox.run("mrdct hm patch 'a lab'").ok().says("Patched 4 files").says("Build as usual");
    sandbox.run(&format!("{SWEEP} --hm 'a lab'")).fails(1, "make -C 'a lab/build/linux'");
    let make = format!("make -j2 -C {linux} release");
    sandbox.run(&make).ok();
    sandbox.run(&format!("{SWEEP} --hm 'a lab' --out made")).ok().says("0 cached");
    assert_eq!(measured(sandbox, "made"), measured(sandbox, "out"));
    assert_loads_plugins(sandbox, "'a lab'");

    // The same library leaves make nothing to do, and another one is linked in.
    let links_after_patch = || {
        sandbox.run("mrdct hm patch 'a lab'").ok().says("already patched");
        sandbox.run(&format!("{make} --dry-run")).ok().stdout.matches("libmrdct.a").count()
    };
    assert_eq!(links_after_patch(), 0);
    sandbox.shell("rm 'a lab/mrdct/mrdct_stamp.h'").ok();
    assert_eq!(links_after_patch(), 2);
    sandbox.run("mrdct hm patch 'a lab' --revert").ok().says("Restored 4 files");
    assert!(sandbox.bytes(base) == pristine && !sandbox.path("a lab/mrdct").exists());
}

#[test]
#[ignore = "needs HM"]
fn a_tree_that_cannot_be_used_says_what_to_run() {
    let sandbox = with_own_hm();
    let sweep = |options: &str| sandbox.run(&format!("{SWEEP} --dry-run --hm {options}"));
    sweep(".").fails(1, "not the top folder");
    sweep("cache/hm/source").fails(1, "not patched. Run `mrdct hm patch cache/hm/source`");
    sweep("my-hm --build release").fails(2, "cannot be used with");
    sweep("my-hm --encoder bin/TAppDecoder").fails(1, "this is not HM's encoder");
    sweep("my-hm -- --NoSuchTool=1").fails(2, "no option --NoSuchTool");
    sweep("my-hm -- -ts 2 --TemporalFilterStrengthFrame8=0.5 --Frame1='P 1'").ok().says("--TemporalSubsampleRatio=2");
    // In HM's help, the first name touches its description, and the second stands on a line of its own.
    sweep("my-hm -- --QuadtreeTUMaxDepthIntra=1 --UseBLambdaForNonKeyLowDelayPictures=1").ok();
    sandbox.run(&format!("{SWEEP} --encoder my-hm/bin/TAppEncoder")).fails(2, "--hm");
    sandbox.write("my-hm/cfg/per-sequence/notes.txt", "Our clips are on the server\n");
    sweep("my-hm").ok().says("No sequence is known from");

    // A second build differs by a byte. A debug build and a copy of the first are no rivals.
    sandbox.shell("cd my-hm/bin; cp TAppEncoder TAppEncoderStatic; cp TAppEncoder TAppEncoderStaticd; echo >>TAppEncoderStaticd").ok();
    sweep("my-hm").ok();
    sandbox.shell("echo >>my-hm/bin/TAppEncoderStatic").ok();
    sweep("my-hm").fails(2, "several builds of the encoder");
    sweep("my-hm --encoder my-hm/bin/TAppEncoderStatic").ok().says("bin/TAppEncoderStatic -c");

    sandbox
        .shell("rm my-hm/bin/*Static*; LC_ALL=C sed -i 's/mrdct-protocol-3/mrdct-protocol-9/' my-hm/bin/TAppDecoder")
        .ok();
    sweep("my-hm").fails(1, "TAppDecoder: it was built with the shim of a newer mrdct. Build it again");
    sandbox.shell(r"rm my-hm/mrdct/mrdct_stamp.h; LC_ALL=C sed -i -E 's/mrdct-(protocol|[0-9a-f]{16})/MRDCT-\1/g' my-hm/bin/TAppDecoder").ok();
    sweep("my-hm").fails(1, "the shim of mrdct 0.1.0. Run `mrdct hm patch my-hm`, and build it again");
    sandbox.shell("rm my-hm/bin/*").ok();
    sweep("my-hm").fails(1, "it holds no TAppEncoder. Build it as usual");
}

#[test]
#[ignore = "needs HM"]
fn points_of_two_hms_are_never_mixed() {
    let sandbox = with_own_hm();
    sandbox.run(&format!("{SWEEP} --out cached")).ok();
    sandbox.run(&format!("{SWEEP} --out cached --hm my-hm")).fails(1, "it ran with HM 18.0");
    sandbox.run(&format!("{SWEEP} --out out --hm my-hm --plan-only")).ok().says("0 cached");
    sandbox.run("mrdct jobs run out 1").ok();

    sandbox.shell("mv my-hm moved").ok();
    sandbox.run("mrdct jobs run out 2").fails(1, "a program of your HM is gone");
    sandbox.run(&format!("{SWEEP} --out out --hm moved")).ok().says("1 cached, 1 to encode");
    assert_eq!(measured(&sandbox, "out"), measured(&sandbox, "cached"));
    sandbox.shell("echo >>moved/bin/TAppDecoder").ok();
    sandbox
        .run(&format!("{SWEEP} --out out --hm moved"))
        .ok()
        .says("2 of the points are encoded again")
        .says("0 cached");
    sandbox.run(&format!("{SWEEP} --out out")).fails(1, "it ran with your own HM 18.0");
}

#[test]
#[ignore = "needs HM"]
fn a_rebuild_in_the_middle_of_a_point_fails_that_point() {
    let sandbox = with_own_hm();
    // The real encoder runs, and then the decoder is linked anew before it starts.
    let encoder = "#!/bin/sh\n\"${0%/*}/TAppEncoder\" \"$@\" && echo >>\"${0%/*}/TAppDecoder\"\n";
    sandbox.write("my-hm/bin/encode", encoder);
    sandbox.shell("chmod +x my-hm/bin/encode").ok();
    sandbox
        .run(&format!("{SWEEP} --hm my-hm --encoder bin/encode --jobs 1 --out out"))
        .fails(1, "rebuilt since the sweep began");
    assert!(sandbox.files("cache/points").is_empty() && sandbox.points("out").is_empty());
}

#[test]
#[ignore = "needs HM"]
fn evaluate_and_search_need_no_other_hm() {
    let sandbox = with_own_hm();
    sandbox.shell("rm -r cache/hm").ok();
    sandbox.run("mrdct search --adds 14 --hm my-hm").fails(2, "--clips");
    let search = "mrdct search --adds 10 --effort 1 --clips clip_64x64_25.yuv --frames 1 --hm my-hm --out found";
    sandbox.run(search).ok().says("HM chooses among");
    assert!(sandbox.read("found/adds-10.txt").contains("--hm my-hm (own-"));
    // Without a PATH, nothing could fetch or build an HM; nor simulate or synthesise.
    let evaluate = "mrdct evaluate lift10 --clips clip_64x64_25.yuv --frames 1 --hm my-hm --out out";
    let said = run(sandbox.command(evaluate).env("PATH", "")).fails(1, "yosys not found").says("from HM");
    assert!(
        !said.stderr.contains("encode went unchecked") && !sandbox.path("cache/hm/source").exists(),
        "{}",
        said.stderr
    );
    for sweep in ["found/training", "out/sweep", "out/one-size"] {
        assert!(
            row(&sandbox.csv(&format!("{sweep}/points.csv")), "transform=stock qp=22")["build"].starts_with("own-")
        );
    }
}

#[test]
#[ignore = "needs HM"]
fn a_transform_that_changes_no_stream_is_pointed_out() {
    let sandbox = with_own_hm();
    let sweep = "mrdct sweep clip_64x64_25.yuv --qp 32 --transforms mrdct,hevc --hm my-hm";
    assert!(!sandbox.run(&format!("{sweep} --out a")).ok().stderr.contains("exactly stock's streams"));
    let lossless = "-- --TransquantBypassEnable=1 --CUTransquantBypassFlagForce=1";
    sandbox.run(&format!("{sweep} --out b {lossless}")).ok().says("mrdct gives exactly stock's streams");
}

/// The programs are made to say what those of the third release do: another library, and no protocol.
#[test]
#[ignore = "needs HM"]
fn a_tree_of_the_third_release_is_swept_as_it_is() {
    let sandbox = with_own_hm();
    let older = "s/mrdct-[0-9a-f]{16} with mrdct-protocol-3/mrdct-0123456789abcdef                      /";
    sandbox.shell(&format!("LC_ALL=C sed -i -E '{older}' my-hm/bin/*; rm my-hm/mrdct/mrdct_stamp.h")).ok();
    assert!(!sandbox.run("my-hm/bin/TAppEncoder --help").stdout.contains("mrdct-protocol"));
    let sweep = "mrdct sweep clip_64x64_25.yuv --qp 32 --transforms mrdct,shiftadd-round2@8+16 --hm my-hm --out out";
    sandbox.run(sweep).ok().says("3 to encode");
    sandbox.run(sweep).ok().says("3 cached");
}

#[test]
#[ignore = "needs HM"]
fn encode_again_takes_no_old_point_and_changes_no_other_sweep() {
    let sandbox = with_own_hm();
    sandbox.write("my-hm/bin/encode", "#!/bin/sh\nexec \"${0%/*}/TAppEncoder\" \"$@\" --RDOQ=$LAB_RDOQ\n");
    sandbox.shell("chmod +x my-hm/bin/encode").ok();
    let sweep = |rdoq: &str, options: &str| {
        run(sandbox.command(&format!("{SWEEP} --hm my-hm --encoder bin/encode {options}")).env("LAB_RDOQ", rdoq)).ok()
    };
    sweep("1", "--out with").says("is a script, and only its own text is hashed");
    assert!(sandbox.read("with/report.html").contains("--encode-again"));
    let with = sandbox.points("with");
    sweep("0", "--out without").says("2 cached");
    sweep("0", "--out without --encode-again").says("0 cached").says("--encode-again asks for that");
    let without = sandbox.points("without");
    assert_ne!(with, without);
    sweep("0", "--out without").says("2 cached");
    sweep("1", "--out with").says("2 cached");
    assert_eq!([sandbox.points("with"), sandbox.points("without")], [with, without]);
}

#[test]
#[ignore = "needs HM"]
fn class_f_names_the_file_that_an_older_hm_lacks() {
    let sandbox = with_own_hm();
    sandbox.shell("rm -r my-hm/cfg/per-class; head -c 1382400 /dev/zero >SlideShow_1280x720_20.yuv").ok();
    let sweep = "mrdct sweep SlideShow_1280x720_20.yuv --frames 1 --config ai-ctc --hm my-hm --dry-run";
    sandbox.run(sweep).fails(1, "only from 16.23 on");
}
