//! What a running program holds: its variables in their scopes, and its arrays.

use super::circuit::Scalar;
use crate::spec::file::flow::name::{Family, Numbering};
use crate::spec::file::flow::types::Type;
use std::collections::{BTreeMap, HashMap};

#[derive(Clone, Copy)]
pub enum Value {
    Scalar(Scalar),
    /// Its place among the arrays. In C and Python, two names may stand for one array.
    Array(usize),
    /// The size of an array. Only `zeros` and its kin take it.
    Length,
    /// An array with rows and columns. A flow may define one, but not use it.
    Table,
}

/// What the entries of an array are until they are set.
#[derive(Clone, Copy, PartialEq)]
pub enum Rest<'a> {
    /// They come from outside, under this name.
    Inputs(&'a str),
    Zeros,
}

#[derive(Clone)]
pub struct Array<'a> {
    /// By the index that the language gives them, without any stride that is a name.
    pub cells: BTreeMap<usize, Scalar>,
    pub rest: Rest<'a>,
    pub length: Option<usize>,
    /// Set by the first index, unless the language has only one kind of bracket.
    pub numbering: Option<Numbering>,
    /// What an entry becomes when it is stored.
    pub of_type: Option<Type>,
    /// Python repeats and joins a list, where it would scale and add an array.
    pub is_list: bool,
    /// Of a list in MATLAB's brackets.
    pub is_row: Option<bool>,
    /// The name in its indices such as `2*stride`, or "" for plain ones. Unset while only 0 was seen.
    pub stride_name: Option<&'a str>,
    /// The factors that all its indices such as `3*8` share.
    pub shared_factors: Option<Vec<usize>>,
    /// All the indices that were used.
    pub indices: Vec<usize>,
}

impl<'a> Array<'a> {
    pub fn new(rest: Rest<'a>) -> Array<'a> {
        Array {
            cells: BTreeMap::new(),
            rest,
            length: None,
            numbering: None,
            of_type: None,
            is_list: false,
            is_row: None,
            stride_name: None,
            shared_factors: None,
            indices: Vec::new(),
        }
    }

    pub fn family(&self, stem: &'a str) -> Family<'a> {
        Family { stem, numbering: self.numbering.unwrap_or(Numbering::Square) }
    }

    pub fn first_index(&self) -> usize {
        usize::from(self.numbering == Some(Numbering::Round))
    }

    /// As in `b[3*8]`: the largest factor that is written in every product, and that divides every index.
    pub fn stride(&self) -> Option<usize> {
        let divides_all = |factor: &usize| *factor > 1 && self.indices.iter().all(|index| index % factor == 0);
        self.shared_factors.iter().flatten().copied().filter(divides_all).max()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// The caller sees what is assigned to it: a global, a pointer, a reference.
    Outside,
    Parameter,
    Local,
}

pub struct Variable<'a> {
    pub name: &'a str,
    pub value: Option<Value>,
    /// What a scalar becomes when it is stored.
    pub of_type: Option<Type>,
    pub origin: Origin,
    /// Whether it has its first value only in the first call, as C's `static` does.
    pub keeps_state: bool,
}

pub struct Variables<'a> {
    /// Also those of blocks that have ended.
    pub all: Vec<Variable<'a>>,
    /// From the outermost.
    scopes: Vec<HashMap<&'a str, usize>>,
}

impl<'a> Variables<'a> {
    pub fn new() -> Variables<'a> {
        Variables { all: Vec::new(), scopes: vec![HashMap::new()] }
    }

    pub fn open_scope(&mut self) {
        self.scopes.push(HashMap::new());
    }

    pub fn close_scope(&mut self) {
        self.scopes.pop();
    }

    pub fn is_at_top(&self) -> bool {
        self.scopes.len() == 1
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.scopes.iter().rev().find_map(|scope| scope.get(name).copied())
    }

    pub fn value(&self, name: &str) -> Option<Value> {
        self.all[self.find(name)?].value
    }

    /// One that is not declared belongs to the outermost scope.
    pub fn add(&mut self, variable: Variable<'a>, is_declared: bool) -> usize {
        let depth = if is_declared { self.scopes.len() - 1 } else { 0 };
        self.scopes[depth].insert(variable.name, self.all.len());
        self.all.push(variable);
        self.all.len() - 1
    }
}
