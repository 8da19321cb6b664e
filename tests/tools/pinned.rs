//! The bits of released transforms. A transform that changes them leaves its users' streams undecodable.

use crate::abi::{compile, installed};
use crate::common::{HM, ROOT, Sandbox};

#[test]
fn every_kernel_gives_the_bits_of_the_first_release() {
    let sandbox = installed();
    compile(&sandbox, "tests/tools/pinned.c");
    sandbox.shell(&format!("cp '{ROOT}'/tests/stored/release-1/*.txt . && ./program <kernels.txt >found.txt")).ok();
    assert!(sandbox.read("kernels.txt").lines().count() >= 450);
    sandbox.run("diff kernels.txt found.txt").ok();
}

#[test]
fn graph_files_and_the_later_names_keep_their_bits() {
    let sandbox = installed();
    compile(&sandbox, "tests/tools/pinned.c");
    sandbox.shell(&format!("cp '{ROOT}'/tests/stored/release-2/*.txt '{ROOT}'/tests/graphs/*.txt . && ./program <kernels.txt >found.txt")).ok();
    assert!(sandbox.read("kernels.txt").lines().count() >= 150);
    sandbox.run("diff kernels.txt found.txt").ok();
}

#[test]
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
