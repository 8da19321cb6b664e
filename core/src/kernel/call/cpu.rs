//! CPU levels: what this machine has, and how far the user lowers it.

use std::ffi::CStr;

/// A level that this CPU can run. Only detection makes one, which is what makes calling its code safe.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cpu(Instructions);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Instructions {
    Portable,
    Sse41,
    Avx2,
    Avx512,
    Neon,
}

const LEVELS: [(Instructions, &CStr); 5] = [
    (Instructions::Portable, c"scalar"),
    (Instructions::Sse41, c"sse4.1"),
    (Instructions::Avx2, c"avx2"),
    (Instructions::Avx512, c"avx512"),
    (Instructions::Neon, c"neon"),
];

impl Instructions {
    /// The level that this one stands on.
    fn below(self) -> Option<Instructions> {
        match self {
            Instructions::Portable => None,
            Instructions::Sse41 | Instructions::Neon => Some(Instructions::Portable),
            Instructions::Avx2 => Some(Instructions::Sse41),
            Instructions::Avx512 => Some(Instructions::Avx2),
        }
    }

    /// It and all that it stands on, highest first.
    fn downwards(self) -> impl Iterator<Item = Instructions> {
        std::iter::successors(Some(self), |level| level.below())
    }

    fn is_detected(self) -> bool {
        match self {
            Instructions::Portable => true,
            #[cfg(target_arch = "x86_64")]
            Instructions::Sse41 => is_x86_feature_detected!("sse4.1"),
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 => is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma"),
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 => {
                is_x86_feature_detected!("avx512f")
                    && is_x86_feature_detected!("avx512bw")
                    && is_x86_feature_detected!("avx512vl")
            }
            #[cfg(target_arch = "aarch64")]
            Instructions::Neon => std::arch::is_aarch64_feature_detected!("neon"),
            _ => false,
        }
    }
}

impl Cpu {
    pub const PORTABLE: Cpu = Cpu(Instructions::Portable);

    /// Every level of this CPU, lowest first.
    pub fn available() -> impl Iterator<Item = Cpu> {
        LEVELS
            .into_iter()
            .filter(|(level, _)| level.downwards().all(Instructions::is_detected))
            .map(|(level, _)| Cpu(level))
    }

    fn best_where(is_allowed: impl Fn(Instructions) -> bool) -> Cpu {
        Cpu::available().filter(|cpu| is_allowed(cpu.0)).last().unwrap_or(Cpu::PORTABLE)
    }

    pub fn best() -> Cpu {
        Cpu::best_where(|_| true)
    }

    /// The named level or, if this CPU lacks it, the best that it stands on. `None` if no level has that name.
    pub fn at_most(name: &str) -> Option<Cpu> {
        let (highest, _) =
            LEVELS.into_iter().find(|(_, known)| known.to_bytes().eq_ignore_ascii_case(name.as_bytes()))?;
        Some(Cpu::best_where(|level| highest.downwards().any(|allowed| allowed == level)))
    }

    /// `None` if it has none anyway.
    pub fn without_avx512(self) -> Option<Cpu> {
        (self.0 == Instructions::Avx512).then_some(Cpu(Instructions::Avx2))
    }

    pub fn name(self) -> &'static CStr {
        LEVELS[self.0 as usize].1
    }

    pub fn has(self, instructions: Instructions) -> bool {
        self.0.downwards().any(|level| level == instructions)
    }
}
