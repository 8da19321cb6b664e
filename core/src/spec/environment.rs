//! The two environment variables that steer the kernels.

use crate::Error;
use crate::kernel::{Arithmetic, Cpu};

pub const ARITHMETIC: &str = "MRDCT_ARITHMETIC";

/// The named level or, if this CPU lacks it, the best that it stands on.
pub fn cpu_named(name: &str) -> Result<Cpu, Error> {
    let unknown = || Error::new(format!("'{name}' is not a CPU level; use scalar, sse4.1, avx2, avx512 or neon"));
    Cpu::at_most(name).ok_or_else(unknown)
}

/// The best level of this CPU, unless the user lowers it.
pub fn cpu() -> Result<Cpu, Error> {
    match std::env::var_os("MRDCT_CPU").filter(|name| !name.is_empty()) {
        Some(name) => cpu_named(&name.to_string_lossy()).map_err(|error| Error::new(format!("MRDCT_CPU: {error}"))),
        None => Ok(Cpu::best()),
    }
}

/// The latest version that may be used. Users lower it to decode streams that the first release made.
pub fn arithmetic() -> Result<Arithmetic, Error> {
    match std::env::var_os(ARITHMETIC).unwrap_or_default().to_string_lossy().as_ref() {
        "1" => Ok(Arithmetic::V1),
        "2" | "" => Ok(Arithmetic::V2),
        other => Err(Error::new(format!("{ARITHMETIC}: '{other}' is not a version; use 1 or 2"))),
    }
}
