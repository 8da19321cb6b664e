//! CPU levels: what this machine has, and how far the user lowers it.

use crate::Error;
use std::ffi::CStr;

/// A level that this CPU can run. Only detection makes one, which is what makes calling its code safe.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cpu(Instructions);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Instructions {
    Portable,
    Sse41,
    Avx2,
}

const LEVELS: [(Instructions, &CStr); 3] =
    [(Instructions::Portable, c"scalar"), (Instructions::Sse41, c"sse4.1"), (Instructions::Avx2, c"avx2")];

fn detected() -> Instructions {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("sse4.1") {
        return if is_x86_feature_detected!("avx2") { Instructions::Avx2 } else { Instructions::Sse41 };
    }
    Instructions::Portable
}

impl Cpu {
    /// Every level of this CPU, lowest first.
    pub fn available() -> impl Iterator<Item = Cpu> {
        LEVELS.into_iter().map(|(level, _)| Cpu(level)).filter(|cpu| cpu.0 <= detected())
    }

    /// The named level, or this CPU's best if that is lower.
    pub fn at_most(name: &str) -> Result<Cpu, Error> {
        let known = LEVELS.into_iter().find(|(_, known)| known.to_bytes().eq_ignore_ascii_case(name.as_bytes()));
        let unknown = || Error::new(format!("'{name}' is not a CPU level; use scalar, sse4.1 or avx2"));
        Ok(Cpu(known.ok_or_else(unknown)?.0.min(detected())))
    }

    pub fn from_environment() -> Result<Cpu, Error> {
        match std::env::var_os("MRDCT_CPU").filter(|name| !name.is_empty()) {
            Some(name) => Cpu::at_most(&name.to_string_lossy()).map_err(|e| Error::new(format!("MRDCT_CPU: {e}"))),
            None => Ok(Cpu(detected())),
        }
    }

    pub fn name(self) -> &'static CStr {
        LEVELS[self.0 as usize].1
    }

    pub fn instructions(self) -> Instructions {
        self.0
    }
}
