//! Writes the built-in flow graphs as straight-line code, and builds the core alone as a static and a shared
//! library. The command line embeds both, so that it can link HM and install them without a checkout.

mod c_library;
mod flows;
#[path = "../src/transform/mod.rs"]
#[allow(dead_code, reason = "the build needs only the graphs")]
mod transform;

use std::path::PathBuf;
use std::{env, error::Error, fs};

fn main() -> Result<(), Box<dyn Error>> {
    // Cargo runs this again whenever it is compiled again, which an edit of the graphs causes.
    println!("cargo::rerun-if-changed=build");
    println!("cargo::rustc-check-cfg=cfg(prebuilt_kernels, rust_analyzer)");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let flows = flows::code()?;
    if fs::read_to_string(out.join("flows.rs")).ok().as_ref() != Some(&flows) {
        fs::write(out.join("flows.rs"), flows)?;
    }
    if cfg!(clippy) {
        // Clippy builds in folders of its own, and links nothing.
        ["libmrdct.a", c_library::SHARED].iter().try_for_each(|name| fs::write(out.join(name), ""))?;
    } else if env::var_os("CARGO_FEATURE_TOOLS").is_some() {
        let kernels = c_library::build(&out)?;
        // The crate links those kernels too, and does not compile them again. As another crate's dependency it does
        // compile them, since that crate's rustdoc would not find them, and its own flags should apply.
        if option_env!("CARGO_PRIMARY_PACKAGE").is_some() {
            println!("cargo::rustc-link-search=all={}", kernels.display());
            println!("cargo::rustc-cfg=prebuilt_kernels");
        }
    }
    Ok(())
}
