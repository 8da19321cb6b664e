//! Versions of the arithmetic. Two releases give the same bits for a transform if they give it the same version.

use crate::Error;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Arithmetic {
    /// The kernels of the first release. They miss the accuracy of 1 for a few extreme matrix files.
    First = 1,
    /// Those files get a wider kernel.
    Bounded = 2,
}

impl Arithmetic {
    pub const VARIABLE: &str = "MRDCT_ARITHMETIC";

    /// The latest version that may be used. Users lower it to decode streams that the first release made.
    pub fn from_environment() -> Result<Arithmetic, Error> {
        match std::env::var_os(Self::VARIABLE).unwrap_or_default().to_string_lossy().as_ref() {
            "1" => Ok(Arithmetic::First),
            "2" | "" => Ok(Arithmetic::Bounded),
            other => Err(Error::new(format!("{}: '{other}' is not a version; use 1 or 2", Self::VARIABLE))),
        }
    }
}
