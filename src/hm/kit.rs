//! The library, header, shim and patch, embedded so that an installed `mrdct` needs no checkout.

use crate::system::files::{self, At};
use anyhow::Result;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

pub const PATCH: &str = include_str!("../../hm_patch/hm-18.0.patch");
static LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/libmrdct.a"));
const HEADER: &[u8] = include_bytes!("../../cpp_shim/mrdct.h");

/// What a patched tree holds in its `mrdct` folder. The patch is there so that a later version can take it out.
pub static FILES: [(&str, &[u8]); 6] = [
    ("libmrdct.a", LIBRARY),
    ("mrdct.h", HEADER),
    ("mrdct_hm.h", include_bytes!("../../cpp_shim/mrdct_hm.h")),
    ("mrdct_hm.cpp", include_bytes!("../../cpp_shim/mrdct_hm.cpp")),
    ("mrdct.cmake", include_bytes!("../../cpp_shim/mrdct.cmake")),
    ("applied.patch", PATCH.as_bytes()),
];

/// Changes whenever kernels, shim or patch do.
pub static FINGERPRINT: LazyLock<String> =
    LazyLock::new(|| files::sha256(FILES.map(|(_, bytes)| files::sha256(bytes)).concat()));

/// Writes library, header and pkg-config file below `prefix`, and returns their paths.
pub fn install(prefix: &Path) -> Result<Vec<PathBuf>> {
    let prefix = std::path::absolute(prefix).at(prefix)?;
    let escape = |c: char| if " \t\"'#$\\".contains(c) { format!("\\{c}") } else { c.to_string() };
    let package = format!(
        "prefix={}\n\nName: mrdct\nDescription: Low-complexity DCT approximations\nVersion: {}\n\
         Cflags: -I${{prefix}}/include\nLibs: -L${{prefix}}/lib -lmrdct -lpthread -ldl -lm\n",
        prefix.to_string_lossy().chars().map(escape).collect::<String>(),
        env!("CARGO_PKG_VERSION"),
    );
    let parts =
        [("lib/libmrdct.a", LIBRARY), ("include/mrdct.h", HEADER), ("lib/pkgconfig/mrdct.pc", package.as_bytes())];
    parts.into_iter().map(|(name, bytes)| files::write(&prefix.join(name), bytes).map(|()| prefix.join(name))).collect()
}
