//! Compiles the library for C, in two parts. The kernels take most of the time, so they are kept until they change.
//! Both are always optimised and never tuned to this CPU, whatever profile and flags the command line is built with.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, error::Error, fs, process::Command};

/// One name on every system. The file is empty for a target without shared libraries, such as musl.
pub const SHARED: &str = "shared-library";

const KERNELS: [&str; 3] = ["build/roots/kernels.rs", "src/transform", "src/kernel"];
const REST: [&str; 5] = ["src/error.rs", "src/text.rs", "src/spec", "src/handle.rs", "src/ffi.rs"];

type Outcome<T> = Result<T, Box<dyn Error>>;

/// Returns the folder with the crate `mrdct_kernels`.
pub fn build(out: &Path) -> Outcome<PathBuf> {
    let kernel_sources = sources(&KERNELS)?;
    for path in kernel_sources.iter().chain(&sources(&REST)?) {
        println!("cargo::rerun-if-changed={}", path.display());
    }

    let folder = out.join("kernels");
    let mut kernels = rustc("build/roots/kernels.rs", out)?;
    kernels.args(["--crate-name=mrdct_kernels", "--crate-type=rlib", "-Copt-level=3", "--out-dir"]).arg(&folder);
    let mut hasher = DefaultHasher::new();
    format!("{kernels:?}").hash(&mut hasher);
    for path in kernel_sources.iter().chain([&out.join("flows.rs")]) {
        fs::read(path)?.hash(&mut hasher);
    }
    let (mark, hash) = (out.join("kernels.hash"), hasher.finish().to_string());
    if fs::read_to_string(&mark).ok().as_ref() != Some(&hash) {
        fs::write(&mark, "")?;
        run(&mut kernels)?;
        fs::write(&mark, hash)?;
    }

    // This part only opens transforms and passes calls on, for which the first level of optimisation is enough.
    let mut library = rustc("build/roots/library.rs", out)?;
    library.args(["--crate-name=mrdct", "--crate-type=staticlib,cdylib", "-Copt-level=1", "-Cstrip=symbols"]);
    library.args(["-Cpanic=abort", "-Cembed-bitcode=no", "--out-dir"]).arg(out);
    library.arg(format!("--extern=mrdct_kernels={}", folder.join("libmrdct_kernels.rlib").display()));
    library.args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")));
    if env::var("CARGO_CFG_TARGET_VENDOR")? == "apple" {
        library.arg("-Clink-arg=-Wl,-install_name,@rpath/libmrdct.dylib");
    }
    run(&mut library)?;
    let shared = ["libmrdct.so", "libmrdct.dylib"].iter().find_map(|name| fs::read(out.join(name)).ok());
    fs::write(out.join(SHARED), shared.unwrap_or_default())?;
    Ok(folder)
}

/// These files, and those below these folders, without the tests.
fn sources(paths: &[impl AsRef<Path>]) -> Outcome<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths.iter().map(AsRef::as_ref).filter(|path| path.file_stem().is_some_and(|stem| stem != "tests")) {
        if path.is_dir() {
            let entries = fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<Outcome<Vec<PathBuf>>>()?;
            files.extend(sources(&entries)?);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            files.push(path.to_owned());
        }
    }
    files.sort();
    Ok(files)
}

fn rustc(root: &str, out: &Path) -> Outcome<Command> {
    let mut command = Command::new(env::var("RUSTC")?);
    command.args([root, "--edition=2024", "--cap-lints=allow", "--target", &env::var("TARGET")?]);
    command.args(["-Clto=off", "-Ccodegen-units=8"]);
    command.arg(format!("--remap-path-prefix={}=out", out.display()));
    command.arg(format!("--remap-path-prefix={}=.", env::var("CARGO_MANIFEST_DIR")?));
    Ok(command)
}

fn run(command: &mut Command) -> Outcome<()> {
    if command.status()?.success() { Ok(()) } else { Err("could not build the core as a library for C".into()) }
}
