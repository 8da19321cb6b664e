//! Getting HM, patching a tree of one's own, and what proves the splice.

use crate::common::{HM, MRDCT, ROOT, Sandbox, frames, run};
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};

const ENCODE: &str = "-i clip_64x64_25.yuv -wdt 64 -hgt 64 -fr 25 -f 2 -q 27 --SEIDecodedPictureHash=1";

pub fn with_tree() -> Sandbox {
    let sandbox = Sandbox::with_hm();
    sandbox.shell("cp -R cache/hm/source/. tree").ok();
    sandbox
}

pub fn contents(sandbox: &Sandbox) -> Vec<(String, Vec<u8>)> {
    sandbox.files("tree").into_iter().map(|name| (name.clone(), sandbox.bytes(&name))).collect()
}

/// Returns a file for CMAKE_TOOLCHAIN_FILE. Only to save time, it has each library compiled as one unit. The files that
/// the tests edit, and one that HM needs so, are compiled alone.
pub fn unity_build(sandbox: &Sandbox) -> PathBuf {
    let settings = r#"
        set(CMAKE_UNITY_BUILD ON)
        set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
        set(CMAKE_PROJECT_HM_INCLUDE "${CMAKE_CURRENT_LIST_DIR}/alone.cmake")"#;
    let alone = r#"
        function(compile_alone)
          foreach(file Lib/TLibCommon/TComTrQuant Lib/TLibDecoder/SEIread Lib/TLibEncoder/TEncSlice
                       App/TAppEncoder/TAppEncCfg App/TAppDecoder/TAppDecCfg)
            get_filename_component(folder source/${file} DIRECTORY)
            set_source_files_properties(source/${file}.cpp DIRECTORY ${folder} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
          endforeach()
        endfunction()
        cmake_language(DEFER CALL compile_alone)"#;
    sandbox.write("unity.cmake", settings);
    sandbox.write("alone.cmake", alone);
    sandbox.path("unity.cmake")
}

/// Compiles the files that the patch touches from the tree `sources`, and links them with all other objects of the CMake
/// build in `build`. The programs go to the folder `out`.
pub fn link_with_objects(sandbox: &Sandbox, sources: &str, build: &str, flags: &str, libraries: &str, out: &str) {
    let script = format!(
        r#"for source in Lib/TLibCommon/TComTrQuant App/TAppEncoder/TAppEncCfg App/TAppDecoder/TAppDecCfg; do
               c++ {flags} -I{sources}/source/Lib -c {sources}/source/$source.cpp 2>/dev/null
           done
           others() {{ find {build}/source/$1 -name '*.o' ! -name TComTrQuant.cpp.o ! -name 'TApp*Cfg.cpp.o'; }}
           rm -f hm.a && ar qc hm.a $(others Lib) TComTrQuant.o && mkdir -p {out}
           for part in Enc Dec; do
               c++ $(others App/TApp${{part}}oder) TApp${{part}}Cfg.o hm.a {libraries} -o {out}/TApp${{part}}oder
           done"#
    );
    sandbox.shell(&script).ok();
}

/// Returns the stream, and leaves `stream.bin` and `recon.yuv`.
fn encode(sandbox: &Sandbox, build: &str, config: &str, options: &str) -> Vec<u8> {
    sandbox
        .shell(&format!(
            "{build}/TAppEncoder -c tree/cfg/encoder_{config}.cfg {ENCODE} -b stream.bin -o recon.yuv {options}"
        ))
        .ok();
    sandbox.bytes("stream.bin")
}

/// `build` is the folder of a CMake build of HM. The files that the patch does not touch need no second compilation.
pub fn check_the_splice_against_an_unpatched_hm(build: &Path) {
    let sandbox = with_tree();
    std::os::unix::fs::symlink(&*HM, sandbox.path("ours")).unwrap();
    link_with_objects(&sandbox, "tree", &format!("'{}'", build.display()), "-w", "", "unpatched");
    assert!(!sandbox.run("unpatched/TAppEncoder --help").says("QuadtreeTU").stdout.contains("mrdct"));
    for config in ["intra_main", "lowdelay_main10"] {
        let expected = encode(&sandbox, "unpatched", config, "");
        for options in ["", "--Transform=stock", "--Transform=hevc", "--Transform=HEVC@4+8+16+32+dst"] {
            assert!(encode(&sandbox, "ours", config, options) == expected, "{config} {options}");
        }
        for other in ["hevc-k1", "matched"] {
            assert!(encode(&sandbox, "ours", config, &format!("--Transform={other}")) != expected, "{config} {other}");
        }
    }

    // Our build fills its table of film grain later than HM does. A smaller picture gets no grain.
    sandbox.write("large.yuv", frames(&[(128, 128), (64, 64), (64, 64)], 8, 1));
    let grain = "-c tree/cfg/sei/film_grain_characterstics.cfg -i large.yuv -wdt 128 -hgt 128 -f 1";
    encode(&sandbox, "ours", "intra_main", grain);
    for build in ["ours", "unpatched"] {
        sandbox.shell(&format!("{build}/TAppDecoder -b stream.bin -o plain.yuv --SEIFGSFilename={build}.yuv")).ok();
    }
    let [ours, theirs, plain] = ["ours.yuv", "unpatched.yuv", "plain.yuv"].map(|name| sandbox.bytes(name));
    assert!(ours == theirs && ours.len() == plain.len() && ours != plain);

    let ffmpeg_is_exact = || {
        sandbox.run("ffmpeg -v error -y -f hevc -i stream.bin ffmpeg.yuv").ok();
        sandbox.bytes("ffmpeg.yuv") == sandbox.bytes("recon.yuv")
    };
    let at_8_bits = ["mrdct-k4-enc", "mrdct-enc@4+8+16+32", "null", "hevc-k6", "matched", "matched-round2"];
    let at_10_bits = ["matched", "matched-round2"].map(|name| ("randomaccess_main10", name));
    for (config, standard) in at_8_bits.map(|name| ("intra_main", name)).into_iter().chain(at_10_bits) {
        encode(&sandbox, "ours", config, &format!("--Transform={standard}"));
        sandbox
            .shell("unpatched/TAppDecoder -b stream.bin -o decoded.yuv && cmp decoded.yuv recon.yuv")
            .ok()
            .says("(OK)");
        assert!(ffmpeg_is_exact(), "{config} {standard}");
    }
    let expected = encode(&sandbox, "ours", "intra_main", "--Transform=mrdct");
    sandbox.shell("unpatched/TAppDecoder -b stream.bin").fails(1, "***ERROR***");
    assert!(!ffmpeg_is_exact());
    sandbox.shell("MRDCT_CPU=scalar ours/TAppDecoder -b stream.bin -o decoded.yuv --Transform=mrdct && cmp decoded.yuv recon.yuv").ok();
    sandbox.write("transform.cfg", "Transform : mrdct\n");
    assert!(encode(&sandbox, "ours", "intra_main", "-c transform.cfg") == expected);
}

#[test]
#[ignore = "needs HM"]
fn hm_never_falls_back_to_stock() {
    let sandbox = Sandbox::with_hm();
    let encoder = |options: &str| {
        let line = format!("-c cache/hm/source/cfg/encoder_intra_main_rext.cfg {ENCODE} -b stream.bin {options}");
        run(sandbox.command(&format!("'{}/TAppEncoder' {line}", HM.display())).env("MRDCT_CPU", ""))
    };
    encoder("--Transform=mrdtc").fails(1, "unknown name");
    encoder("--Transform=file:missing.txt").fails(1, "missing.txt");
    encoder("--Transform=mrdct --ExtendedPrecision=1 --Profile=none").fails(1, "precision");
    encoder("--Transform=pruned --TransformTrace=trace --TransformTraceLimit=7").ok().says(": mrdct-k4\n");
    assert_eq!(sandbox.read("trace").lines().count(), 1 + 7);
    sandbox.run(&format!("'{}/TAppDecoder' -b stream.bin --Transform=mrdtc", HM.display())).fails(1, "unknown name");
}

#[test]
#[ignore = "needs HM"]
fn patching_can_be_repeated_and_reverted_and_is_all_or_nothing() {
    let sandbox = with_tree();
    let pristine = contents(&sandbox);
    sandbox.run("mrdct hm patch tree").ok().says("Patched 4 files");
    let patched = contents(&sandbox);
    sandbox.run("mrdct hm patch tree").ok().says("already");
    assert!(contents(&sandbox) == patched);
    sandbox.run("mrdct hm patch tree --revert").ok();
    assert!(contents(&sandbox) == pristine);

    sandbox.shell("sed -i 's/TComTrQuant::xIT(/TComTrQuant::myIT(/' tree/source/Lib/TLibCommon/TComTrQuant.cpp").ok();
    let changed = contents(&sandbox);
    sandbox.run("mrdct hm patch tree").fails(1, "does not fit");
    assert!(contents(&sandbox) == changed);
    sandbox.run("mrdct hm build --source tree").fails(1, "not those of HM 18.0");
    sandbox.run("mrdct hm patch .").fails(1, "not the top folder");
}

#[test]
#[ignore = "needs HM"]
fn the_patch_file_is_what_the_landmarks_give_and_a_releases_lines_come_out() {
    let sandbox = with_tree();
    let pristine = contents(&sandbox);
    let patch = |file: &str| sandbox.shell(&format!("patch --no-backup-if-mismatch -p1 -d tree <'{ROOT}/{file}'")).ok();
    // It speaks of a hunk only if that does not fit exactly.
    assert!(!patch("hm_patch/hm-18.0.patch").stdout.contains("Hunk"));
    sandbox.run("mrdct hm patch tree").ok().says("already patched");
    let patched = contents(&sandbox);

    // Both releases put three of the lines in other places.
    for (command, expected) in [("mrdct hm patch tree --revert", &pristine), ("mrdct hm patch tree", &patched)] {
        sandbox.run("mrdct hm patch tree --revert").ok();
        patch("tests/stored/release-2/hm-18.0.patch");
        sandbox
            .shell(&format!(
                "mkdir tree/mrdct && cp '{ROOT}/tests/stored/release-2/hm-18.0.patch' tree/mrdct/applied.patch"
            ))
            .ok();
        sandbox.run(command).ok();
        assert!(contents(&sandbox) == *expected, "{command}");
    }
}

/// Changes the neighbours of every landmark, and puts copies of the landmarks where the compiler does not see them.
pub fn edit_beside_each_landmark(sandbox: &Sandbox, tree: &str) {
    let script = r#"
        sed -i 's|^add_subdirectory( "source/Lib/TLibCommon" )|# &\nset( LAB ON )\nADD_SUBDIRECTORY(source/Lib/TLibCommon)|' CMakeLists.txt
        sed -i 's|^#include "TApp..cCfg.h"|// &\n#include <set>\n& // caf\xe9 {\n#include <deque>|
                s|^  po::setDefaults(opts);|  const char* lab = "po::setDefaults(opts); }"; (void) lab;\n\tpo::setDefaults( opts ) ; /* return true;\n*/|
                s|^  return true;|#if 0\n&\n#else\n  fflush(stdout);\n#endif\n&|' source/App/TApp??coder/TApp??cCfg.cpp
        sed -i 's|^#include "TComTrQuant.h"|#include "TLibCommon/TComTrQuant.h"|
                s|^\(Void\) \(TComTrQuant::xI*T\)( const Int channelBitDepth,|/* & ) { */\n\1\n\2 (const Int channelBitDepth, // {\n|
                s|^#if MATRIX_MULT|// Our own note\n&|' source/Lib/TLibCommon/TComTrQuant.cpp"#;
    sandbox.shell(&format!("cd {tree}; export LC_ALL=C; {script}")).ok();
}

#[test]
#[ignore = "needs HM"]
fn landmarks_are_found_among_edits_and_a_doubtful_place_is_refused() {
    let sandbox = with_tree();
    edit_beside_each_landmark(&sandbox, "tree");
    // HM 16.20 and older keep the parser of options in another folder.
    sandbox.shell("sed -i 's|Utilities/program_options|TAppCommon/program_options|' tree/source/App/*/*Cfg.cpp").ok();
    let edited = contents(&sandbox);
    sandbox.run("mrdct hm patch tree").ok().says("Patched 4 files");
    sandbox.run("mrdct hm patch tree --revert").ok();
    assert!(contents(&sandbox) == edited);

    let (transform, decoder) = ("Lib/TLibCommon/TComTrQuant.cpp", "App/TAppDecoder/TAppDecCfg.cpp");
    for (file, edit, cause) in [
        (
            transform,
            "$a Void TComTrQuant::xT(Int size) {\\n}",
            "the function TComTrQuant::xT stands more than once, in lines",
        ),
        (
            transform,
            "/::xIT(/s/const Int channelBitDepth/const ComponentID compID/",
            "xIT has no parameter channelBitDepth",
        ),
        (transform, "/::xT(/s/ )$/, UChar ucMode )/", "xT has 9 parameters, and HM's has 8"),
        (
            "App/TAppEncoder/TAppEncCfg.cpp",
            "s/m_extendedPrecisionProcessingFlag/m_useExtended/g",
            "the encoder has no m_ext",
        ),
        (transform, "/::xT(/{n;s/{/{ calls++;/}", "code follows the opening brace"),
        (decoder, "s/^  po::setDefaults/  if (argc > 1)\\n&/", "be under no condition"),
        (decoder, "s/^  po::setDefaults(opts);/  if (argc > 1) {\\n&\\n}/", "be under no condition"),
        (
            decoder,
            "s/^  po::ErrorReporter/  if (argc > 99) return true;\\n&/",
            "'return true;' in TAppDecCfg::parseCfg stands more than once",
        ),
    ] {
        sandbox.shell(&format!("cp -R cache/hm/source/source tree; sed -i '{edit}' tree/source/{file}")).ok();
        let before = contents(&sandbox);
        sandbox.run("mrdct hm patch tree").fails(1, cause).says("nothing was changed");
        assert!(contents(&sandbox) == before, "{edit}");
    }
    sandbox.write("tree/CMakeLists.txt", "project(lab)\n");
    sandbox.run("mrdct hm patch tree").fails(1, "If this file is not HM's own");
}

#[test]
#[ignore = "needs HM"]
fn a_download_is_checked_by_its_files() {
    let sandbox = with_tree();
    sandbox
        .shell("tar -czf good.tar.gz tree && echo >>tree/cfg/encoder_intra_main.cfg && tar -czf bad.tar.gz tree")
        .ok();
    let download = |body: Vec<u8>| {
        let server = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/hm.tar.gz", server.local_addr().unwrap());
        std::thread::spawn(move || {
            let (mut client, _) = server.accept().unwrap();
            BufReader::new(&client).lines().take_while(|line| !line.as_ref().unwrap().is_empty()).for_each(drop);
            write!(client, "HTTP/1.0 200 OK\r\n\r\n").and_then(|()| client.write_all(&body)).unwrap();
        });
        run(sandbox
            .command("mrdct hm path source")
            .env("MRDCT_CACHE", "empty")
            .env("MRDCT_HM_URL", url)
            .env("no_proxy", "127.0.0.1"))
    };
    download(sandbox.bytes("bad.tar.gz")).fails(1, "not those of HM 18.0");
    download(sandbox.bytes("good.tar.gz")[..100_000].into()).fails(1, "not a complete");
    download(sandbox.bytes("good.tar.gz")).ok();
    sandbox.run("diff -r empty/hm/source cache/hm/source/").ok();
}

mod apt {
    use super::*;

    /// The real apt-get, with a hook in its configuration, and a folder for a mirror so that nothing is downloaded.
    #[test]
    #[ignore = "needs apt-get"]
    fn the_private_apt_runs_none_of_the_systems_hooks() {
        let sandbox = Sandbox::new();
        let here = sandbox.path("").display().to_string();
        sandbox.write("sources.list", format!("deb file:{here}debian/ stable main\n"));
        let places = format!(r#"Dir::Etc::sourcelist "{here}sources.list"; Dir::Etc::sourceparts "-";"#);
        sandbox.write("apt.conf", format!(r#"{places} APT::Update::Pre-Invoke {{ "touch {here}hooked"; }};"#));
        sandbox.write("bin/curl", "#!/bin/sh\nexit 1\n");
        sandbox.shell("chmod +x bin/curl && mkdir -p lists/partial").ok();
        let with_hook = format!("export APT_CONFIG=$PWD/apt.conf PATH=$PWD/bin:$PATH; '{MRDCT}'");
        sandbox.shell(&format!("{with_hook} hm path source")).fails(1, "apt-get failed");
        assert!(!sandbox.path("hooked").exists());
        sandbox.shell("APT_CONFIG=$PWD/apt.conf apt-get -oDir::State::lists=$PWD/lists -oDir::Cache=$PWD update");
        assert!(sandbox.path("hooked").exists());
    }
}

mod extra {
    use super::*;

    #[test]
    #[ignore = "needs HM and minutes of compiling"]
    fn the_profile_guided_build_gives_the_release_builds_points() {
        let sandbox = Sandbox::with_hm();
        let sweep = "mrdct sweep clip_64x64_25.yuv --qp 24,35 --config ra --transforms lift14,plugin:idea.c";
        sandbox.run("mrdct plugin new idea.c").ok();
        sandbox.run(&format!("{sweep} --out release")).ok();
        sandbox.shell("rm -r cache/points").ok();
        sandbox.run("mrdct hm build --pgo").ok().says("4 of 4");
        sandbox.run(&format!("{sweep} --out pgo")).ok().says("6 to encode with the pgo-");
        let streams =
            |out: &str| sandbox.points(out).iter().map(|point| point["stream_sha256"].to_owned()).collect::<Vec<_>>();
        assert_eq!(streams("pgo"), streams("release"));
    }
}
