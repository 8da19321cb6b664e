//! Compiles HM's own transform code, the shim, and the bridge to both.

use std::{env, path::PathBuf};

fn main() {
    println!("cargo::rerun-if-env-changed=MRDCT_HM_SOURCE");
    println!("cargo::rerun-if-changed=src");
    println!("cargo::rerun-if-changed=../cpp_shim");
    let source = env::var_os("MRDCT_HM_SOURCE").expect("set MRDCT_HM_SOURCE to the output of `mrdct hm path source`");
    let lib = PathBuf::from(source).join("source/Lib");

    cxx_build::bridge("src/lib.rs")
        .files(["src/bridge.cpp", "../cpp_shim/mrdct_hm.cpp"])
        .includes(["src", "../cpp_shim"])
        .warnings_into_errors(true)
        .compile("bridge");

    // The flags of HM's own Release build. The linker drops what the butterflies do not need.
    cc::Build::new()
        .cpp(true)
        .std("c++11")
        .opt_level(3)
        .flag_if_supported("-msse4.1")
        .flags(["-w", "-DNDEBUG"])
        .include(&lib)
        .files(["TComTrQuant.cpp", "TComRom.cpp"].map(|file| lib.join("TLibCommon").join(file)))
        .compile("hm");
}
