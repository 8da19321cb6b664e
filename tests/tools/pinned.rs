//! The bits of released transforms. A transform that changes them leaves its users' streams undecodable.

use crate::abi::{STATIC, compile, compile_with, installed};
use crate::common::{HM, ROOT, Sandbox};

/// With the number of lines that each has.
const RELEASES: [(&str, usize); 5] =
    [("release-1", 450), ("release-2", 154), ("release-3", 45), ("release-4", 80), ("release-5", 20)];

#[test]
fn every_kernel_keeps_the_bits_of_its_first_release() {
    let sandbox = installed();
    compile(&sandbox, "tests/tools/pinned.c");
    for (release, lines) in RELEASES {
        sandbox.shell(&format!("cp '{ROOT}'/tests/stored/{release}/*.txt '{ROOT}'/core/tests/graphs/*.txt .")).ok();
        assert_eq!(sandbox.read("kernels.txt").lines().count(), lines);
        sandbox.shell("./program <kernels.txt >found.txt && diff kernels.txt found.txt").ok();
    }
}

#[test]
#[ignore = "needs HM"]
fn streams_of_the_first_release_decode_to_the_same_pictures() {
    let sandbox = Sandbox::new();
    sandbox.shell(&format!("cp -R '{ROOT}'/tests/stored/release-1/. .")).ok();
    let streams = sandbox.read("streams.txt");
    assert_eq!(streams.lines().count(), sandbox.files("streams").len());
    for line in streams.lines() {
        let [stream, transform, hash] = line.split(' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let decoder = format!("'{}/TAppDecoder' -b streams/{stream} -o out.yuv", HM.display());
        sandbox.run(&format!("{decoder} --Transform={transform}")).ok().says("(OK)");
        sandbox.run("sha256sum out.yuv").says(hash);
    }
}

/// Another C library may round a cosine the other way.
#[test]
fn the_exact_dct_keeps_its_bits_if_every_cosine_is_a_last_bit_off() {
    let sandbox = installed();
    sandbox.shell(&format!("cat '{ROOT}'/tests/stored/release-*/kernels.txt | grep '^dct' >kernels.txt")).ok();
    assert!(sandbox.read("kernels.txt").contains("dct 16"));
    for toward in ["0", "2", "-2", "2 * exact"] {
        sandbox.write("cos.c", format!("#include <math.h>\ndouble cos(double x) {{ double exact = cosl(x); return nextafter(exact, {toward}); }}\n"));
        compile_with(&sandbox, &format!("-fno-builtin cos.c {STATIC}"), "tests/tools/pinned.c");
        sandbox.shell("./program <kernels.txt >found.txt && diff kernels.txt found.txt").ok();
    }
}
