//! What a file has defined so far.

use super::dialect::Dialect;
use super::value::Value;
use crate::Error;
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

/// The entries that all steps of one file may produce together. A 32x32 matrix of fractions takes about 1%.
const MAX_WORK: usize = 1 << 20;

pub struct Variable {
    pub name: String,
    /// Of the last assignment.
    pub line: usize,
    /// A statement that cannot be followed matters only if the matrix depends on it, so its error waits here.
    pub value: Result<Value, Error>,
    /// The variables that went into it, directly or not.
    pub sources: BTreeSet<String>,
    /// Whether a statement that set it spells out a row or more.
    pub is_spelled_out: bool,
    /// Whether it is unknown only because an operation on known values is not supported.
    pub has_unsupported_step: bool,
    /// Whether another name may stand for the same memory.
    pub is_shared: bool,
    /// Whether C's `const` protects it.
    pub is_constant: bool,
    /// Whether it has one of MATLAB's types of integers.
    pub has_integer_type: bool,
}

impl Variable {
    pub fn new(name: &str, line: usize, value: Result<Value, Error>) -> Variable {
        Variable {
            name: name.into(),
            line,
            value,
            sources: BTreeSet::new(),
            is_spelled_out: false,
            has_unsupported_step: false,
            is_shared: false,
            is_constant: false,
            has_integer_type: false,
        }
    }

    pub fn is_array(&self) -> bool {
        self.value.as_ref().is_ok_and(|value| value.number().is_none())
    }
}

/// A row as it stands in the file.
#[derive(Debug, Clone)]
pub struct FileRow {
    pub line: usize,
    pub entries: Vec<f64>,
}

pub struct Scope {
    pub dialect: Dialect,
    /// In the order of their first assignment.
    pub variables: Vec<Variable>,
    /// Every matrix in brackets, before anything was done to it.
    pub literals: RefCell<Vec<Vec<FileRow>>>,
    /// Whether the file names a floating-point type anywhere.
    pub has_real_type: bool,
    /// Whether the file may name one of MATLAB's integer types.
    pub has_integer_type: bool,
    work: Cell<usize>,
}

impl Scope {
    pub fn new(dialect: Dialect, text: &str) -> Scope {
        let has_real_type = ["float", "double", "zeros(", "ones(("].iter().any(|word| text.contains(word));
        let has_integer_type =
            dialect == Dialect::Matlab && ["int8", "int16", "int32", "int64"].iter().any(|word| text.contains(word));
        Scope {
            dialect,
            variables: Vec::new(),
            literals: RefCell::default(),
            has_real_type,
            has_integer_type,
            work: Cell::new(0),
        }
    }

    pub fn get(&self, name: &str) -> Option<&Variable> {
        self.variables.iter().find(|variable| variable.name == name)
    }

    pub fn get_mut(&mut self, name: &str) -> Option<&mut Variable> {
        self.variables.iter_mut().find(|variable| variable.name == name)
    }

    pub fn set(&mut self, variable: Variable) {
        match self.get_mut(&variable.name) {
            Some(old) => *old = variable,
            None => self.variables.push(variable),
        }
    }

    /// Counts a result against the limit, so that no file can keep the reader busy.
    pub fn spend(&self, value: Value) -> Result<Value, Error> {
        self.work.set(self.work.get() + value.matrix.entries().len());
        self.check_work().map(|()| value)
    }

    pub fn check_work(&self) -> Result<(), Error> {
        match self.work.get() {
            ..=MAX_WORK => Ok(()),
            _ => Err(Error::new(format!("it computes more than the limit of {MAX_WORK} entries"))),
        }
    }
}
