//! What is wrong with a file, and on which line.

use std::fmt;

#[derive(Debug, Clone, PartialEq)]
pub struct Fault {
    /// From 1.
    pub line: usize,
    pub cause: String,
}

impl Fault {
    pub fn new(line: usize, cause: impl Into<String>) -> Fault {
        Fault { line, cause: cause.into() }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.cause)
    }
}
