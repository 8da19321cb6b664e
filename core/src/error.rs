//! The one error type of the core.

use std::fmt;

/// Why a transform could not be opened. Its text names the input, the cause and the way out.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Error {
    /// Of a transform's file, from 1.
    pub(crate) line: Option<usize>,
    pub(crate) cause: String,
}

impl Error {
    pub(crate) fn new(cause: impl Into<String>) -> Error {
        Error { line: None, cause: cause.into() }
    }

    pub(crate) fn at(line: usize, cause: impl Into<String>) -> Error {
        Error::new(cause).on_line(line)
    }

    pub(crate) fn on_line(self, line: usize) -> Error {
        Error { line: Some(line), ..self }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "line {line}: {}", self.cause),
            None => f.write_str(&self.cause),
        }
    }
}

impl std::error::Error for Error {}
