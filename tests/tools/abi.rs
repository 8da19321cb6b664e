use crate::common::{ROOT, Sandbox, partly_skipped, run};
use std::collections::BTreeSet;

pub const STATIC: &str = "-I 'my prefix/include' -L 'my prefix/lib' -lmrdct -lpthread -ldl -lm";

pub fn installed() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run("mrdct install --prefix 'my prefix'").ok();
    sandbox
}

/// Against the static library, with nothing but a C compiler.
pub fn compile(sandbox: &Sandbox, source: &str) {
    compile_with(sandbox, STATIC, source);
}

pub fn compile_with(sandbox: &Sandbox, flags: &str, source: &str) {
    sandbox.run(&format!("cc -std=c99 -Wall -Wextra -Werror -o program '{ROOT}/{source}' {flags}")).ok();
}

fn compile_against(sandbox: &Sandbox, package: &str, source: &str) {
    let flags = run(sandbox
        .command("pkg-config --cflags --libs")
        .arg(package)
        .env("PKG_CONFIG_PATH", "my prefix/lib/pkgconfig"))
    .ok()
    .stdout;
    compile_with(sandbox, &flags, source);
}

#[test]
fn a_c_program_gets_the_definition_on_every_cpu_level() {
    let sandbox = installed();
    compile(&sandbox, "tests/tools/abi.c");
    sandbox.shell("MRDCT_CPU=scalar ./program").ok().says("on scalar");
    let levels: &[&str] = if cfg!(target_arch = "aarch64") { &["neon"] } else { &["sse4.1", "avx2", "avx512"] };
    for level in levels {
        if !sandbox.shell(&format!("MRDCT_CPU={level} ./program")).ok().stdout.contains(level) {
            partly_skipped(&format!("this CPU lacks {level}, so no test runs those kernels"));
        }
    }
}

#[test]
#[ignore = "needs pkg-config"]
fn the_c_example_runs() {
    let sandbox = installed();
    compile_against(&sandbox, "mrdct", "examples/round_trip.c");
    // The mean sample is 28, and at 8 bits the DC coefficient is 128 times the mean.
    sandbox.shell("./program").ok().says("mrdct: DC 3584, total error 0");
    sandbox.shell("MRDCT_CPU=avx9 ./program").fails(1, "MRDCT_CPU: 'avx9' is not a CPU level");
}

#[test]
#[ignore = "needs pkg-config"]
fn the_shared_library_works_and_is_linked_only_on_request() {
    let sandbox = installed();
    compile_against(&sandbox, "mrdct-shared", "tests/tools/abi.c");
    sandbox.run("readelf --dynamic program").ok().says("libmrdct.so");
    sandbox.shell("./program").ok();

    // The first release's way to link must still give a program that needs no installed file.
    compile(&sandbox, "examples/round_trip.c");
    sandbox.shell("rm -r 'my prefix' && ./program").ok().says("total error 0");
}

#[test]
fn the_libraries_are_small_and_export_the_functions_of_the_header() {
    let sandbox = installed();
    assert!(sandbox.bytes("my prefix/lib/libmrdct.a").len() <= 15_000_000);
    let header = sandbox.read("my prefix/include/mrdct.h");
    assert_eq!(header, include_str!("../../cpp_shim/mrdct.h"));
    let function = regex_lite::Regex::new(r"(mrdct_\w+)\(").unwrap();
    let declared: BTreeSet<&str> =
        function.captures_iter(&header).map(|found| found.get(1).unwrap().as_str()).collect();
    assert!(declared.contains("mrdct_forward"));

    for library in ["libmrdct.a", "mrdct/libmrdct.so"] {
        let symbols = sandbox.run(&format!("readelf --wide --syms 'my prefix/lib/{library}'")).stdout;
        let defined = symbols.lines().filter(|line| line.contains("GLOBAL DEFAULT") && !line.contains(" UND "));
        let names = defined.filter_map(|line| line.rsplit(' ').next());
        assert_eq!(names.filter(|name| name.starts_with("mrdct_")).collect::<BTreeSet<&str>>(), declared, "{library}");
    }
}
