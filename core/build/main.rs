//! Writes the built-in flow graphs as straight-line code, and tells mrdct's build script how to compile this crate.

mod flows;
#[path = "../src/transform/mod.rs"]
#[allow(dead_code, reason = "the build needs only the graphs")]
mod transform;

use std::path::Path;
use std::{env, error::Error, fs};

fn main() -> Result<(), Box<dyn Error>> {
    // Cargo also runs this whenever it is compiled again, which an edit of the graphs causes.
    println!("cargo::rerun-if-changed=build");
    let out_dir = env::var("OUT_DIR")?;
    fs::write(Path::new(&out_dir).join("flows.rs"), flows::code()?)?;
    println!("cargo::metadata=sources={}/src", env::var("CARGO_MANIFEST_DIR")?);
    println!("cargo::metadata=generated={out_dir}");
    Ok(())
}
