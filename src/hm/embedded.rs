//! The libraries, header, shim and patch, embedded so that an installed `mrdct` needs no checkout.

use crate::system::files::{self, At};
use anyhow::Result;
use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

const PATCH: &str = include_str!("../../hm_patch/hm-18.0.patch");
static LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/libmrdct.a"));
static SHARED_LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/shared-library"));
const HEADER: &[u8] = include_bytes!("../../cpp_shim/mrdct.h");
pub const PLUGIN_HEADER: &str = include_str!("../../cpp_shim/mrdct_plugin.h");
/// What a user's C code includes.
pub const PUBLIC_HEADERS: [(&str, &[u8]); 2] = [("mrdct.h", HEADER), ("mrdct_plugin.h", PLUGIN_HEADER.as_bytes())];
const SHIM: &str = include_str!("../../cpp_shim/mrdct_hm.cpp");
const SHIM_HEADER: &str = include_str!("../../cpp_shim/mrdct_hm.h");
const LOADER: &str = include_str!("../../cpp_shim/mrdct_hm_loader.h");
const STATISTICS: &str = include_str!("../../cpp_shim/mrdct_hm_statistics.h");
const EXPORTS: &str = include_str!("../../cpp_shim/mrdct.exports");
const CMAKE: &str = include_str!("../../cpp_shim/mrdct.cmake");
const MAKE: &str = include_str!("../../cpp_shim/mrdct.mk");
const STAMP_HEADER: &str = include_str!("../../cpp_shim/mrdct_stamp.h");
/// All that stands between HM and the library.
pub const SPLICE: [&str; 8] = [SHIM, SHIM_HEADER, LOADER, STATISTICS, EXPORTS, CMAKE, MAKE, PATCH];

/// Changes whenever kernels, shim or patch do.
pub static FINGERPRINT: LazyLock<String> = LazyLock::new(|| {
    let parts = [LIBRARY, HEADER, PLUGIN_HEADER.as_bytes()].into_iter().chain(SPLICE.map(str::as_bytes));
    files::sha256(parts.map(files::sha256).collect::<String>())
});

/// The word by which the `--help` of a patched program tells which library it was built with.
pub fn stamp() -> String {
    format!("mrdct-{:.16}", *FINGERPRINT)
}

/// What a patched tree holds in its `mrdct` folder. The patch is there so that a later version can take it out.
pub fn tree_files() -> [(&'static str, Cow<'static, [u8]>); 12] {
    [
        ("libmrdct.a", LIBRARY.into()),
        ("mrdct.h", HEADER.into()),
        ("mrdct_hm.h", SHIM_HEADER.as_bytes().into()),
        ("mrdct_plugin.h", PLUGIN_HEADER.as_bytes().into()),
        ("mrdct_hm_loader.h", LOADER.as_bytes().into()),
        ("mrdct_hm_statistics.h", STATISTICS.as_bytes().into()),
        ("mrdct.exports", EXPORTS.as_bytes().into()),
        ("mrdct_hm.cpp", SHIM.as_bytes().into()),
        ("mrdct_stamp.h", STAMP_HEADER.replace("mrdct-unstamped", &stamp()).into_bytes().into()),
        ("mrdct.mk", MAKE.as_bytes().into()),
        ("mrdct.cmake", CMAKE.as_bytes().into()),
        ("applied.patch", PATCH.as_bytes().into()),
    ]
}

/// A pkg-config file.
fn package(prefix: &Path, name: &str, libs: &str) -> String {
    let escape = |c: char| if " \t\"'#$\\".contains(c) { format!("\\{c}") } else { c.to_string() };
    format!(
        "prefix={}\n\nName: {name}\nDescription: Low-complexity DCT approximations\nVersion: {}\n\
         Cflags: -I${{prefix}}/include\nLibs: {libs}\n",
        prefix.to_string_lossy().chars().map(escape).collect::<String>(),
        env!("CARGO_PKG_VERSION"),
    )
}

/// Writes the libraries, the headers and the pkg-config files below `prefix`, and returns their paths.
///
/// The shared library has a folder of its own. Beside the static one the linker would prefer it, and a program that
/// was built with `-lmrdct` as before would then fail to start.
pub fn install(prefix: &Path) -> Result<Vec<PathBuf>> {
    let prefix = std::path::absolute(prefix).at(prefix)?;
    let for_static = package(&prefix, "mrdct", "-L${prefix}/lib -lmrdct -lpthread -ldl -lm");
    let for_shared =
        package(&prefix, "mrdct-shared", "-L${prefix}/lib/mrdct -Wl,-rpath,${prefix}/lib/mrdct -lmrdct -lm");
    let shared = format!("lib/mrdct/libmrdct{}", std::env::consts::DLL_SUFFIX);
    let mut parts = vec![
        ("lib/libmrdct.a", LIBRARY),
        ("include/mrdct.h", HEADER),
        ("include/mrdct_plugin.h", PLUGIN_HEADER.as_bytes()),
        ("lib/pkgconfig/mrdct.pc", for_static.as_bytes()),
    ];
    if !SHARED_LIBRARY.is_empty() {
        parts.extend([(shared.as_str(), SHARED_LIBRARY), ("lib/pkgconfig/mrdct-shared.pc", for_shared.as_bytes())]);
    }
    parts.into_iter().map(|(name, bytes)| files::write(&prefix.join(name), bytes).map(|()| prefix.join(name))).collect()
}
