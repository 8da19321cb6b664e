//! Builds the static and the shared library for C, which the program embeds so that it needs no checkout.
//!
//! Stable Cargo cannot hand one target's archive to another target. So this calls rustc on the core, once.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    if env::var_os("CARGO_FEATURE_TOOLS").is_none() {
        return Ok(());
    }
    // For the compiler of plugins.
    println!("cargo::rustc-env=TARGET={}", env::var("TARGET")?);
    let out_dir = PathBuf::from(env::var("OUT_DIR")?);
    compile_core(&out_dir)?;
    strip_archive(&out_dir)?;

    // One name on every system. The file is empty for a target without shared libraries, such as musl.
    let shared = ["libmrdct.so", "libmrdct.dylib"].iter().find_map(|name| fs::read(out_dir.join(name)).ok());
    fs::write(out_dir.join("shared-library"), shared.unwrap_or_default())?;
    Ok(())
}

/// The libraries run inside HM, so they are optimised under every profile.
fn compile_core(out_dir: &Path) -> Result<(), Box<dyn Error>> {
    let sources = env::var("DEP_MRDCT_SOURCES")?;
    let generated = env::var("DEP_MRDCT_GENERATED")?;
    println!("cargo::rerun-if-changed={sources}");

    let mut rustc = match env::var_os("RUSTC_WRAPPER").filter(|wrapper| !wrapper.is_empty()) {
        Some(wrapper) => {
            let mut command = Command::new(wrapper);
            command.arg(env::var("RUSTC")?);
            command
        }
        None => Command::new(env::var("RUSTC")?),
    };
    rustc.arg(format!("{sources}/lib.rs")).env("OUT_DIR", &generated);
    rustc.args(["--crate-name=mrdct", "--crate-type=staticlib,cdylib", "--edition=2024"]);
    rustc.args(["-Copt-level=3", "-Clto=off", "-Cpanic=abort", "-Cembed-bitcode=no", "-Cstrip=symbols"]);
    rustc.arg("--target").arg(env::var("TARGET")?).arg("--out-dir").arg(out_dir);
    // The cached build of HM is keyed on the library's bytes, so those must not depend on where it was built.
    rustc.arg(format!("--remap-path-prefix={sources}=core/src")).arg(format!("--remap-path-prefix={generated}=out"));
    if let Ok(linker) = env::var("RUSTC_LINKER") {
        rustc.arg(format!("-Clinker={linker}"));
    }
    if env::var("CARGO_CFG_TARGET_VENDOR")? == "apple" {
        rustc.arg("-Clink-arg=-Wl,-install_name,@rpath/libmrdct.dylib");
    }
    rustc.args(env::var("CARGO_ENCODED_RUSTFLAGS")?.split_terminator('\x1f'));
    if !rustc.status()?.success() {
        return Err("could not build the core as a library for C".into());
    }
    Ok(())
}

/// Two thirds of the archive are the debugging data and the bitcode of Rust's own library, which rustc leaves in.
fn strip_archive(out_dir: &Path) -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-env-changed=STRIP");
    let is_native = env::var("HOST")? == env::var("TARGET")?;
    let Some(program) = env::var_os("STRIP").or_else(|| is_native.then(|| "strip".into())) else {
        println!("cargo::warning=libmrdct.a keeps its debugging data; set STRIP to the target's strip program");
        return Ok(());
    };
    let (archive, stripped) = (out_dir.join("libmrdct.a"), out_dir.join("stripped.a"));
    let mut strip = Command::new(&program);
    strip.args(["--enable-deterministic-archives", "--strip-debug", "-R", ".llvmbc", "-R", ".llvmcmd"]);
    if strip.arg("-o").arg(&stripped).arg(&archive).status().is_ok_and(|status| status.success()) {
        fs::rename(stripped, archive)?;
    } else {
        println!("cargo::warning=libmrdct.a keeps its debugging data, since {} failed", program.display());
    }
    Ok(())
}
