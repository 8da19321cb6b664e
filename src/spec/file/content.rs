//! What a transform's file holds, once it is read.

use crate::transform::graph::Graph;
use crate::transform::matrix::{Matrix, as_text};

#[derive(Debug, Clone, PartialEq)]
pub enum Content {
    Matrix {
        rows: Matrix,
        /// The name that the file gives it.
        variable: Option<String>,
    },
    Graph(FileGraph),
}

/// The two meanings of a graph file.
#[derive(Debug, Clone, PartialEq)]
pub struct FileGraph {
    /// Its halvings round nothing.
    pub exact: Graph,
    /// For `-roundF`: every halving is a shift, just as it is written. Or why the file cannot be read so.
    pub rounded: Result<Graph, String>,
}

/// For a graph whose shifts are joined.
impl From<Graph> for Content {
    fn from(exact: Graph) -> Content {
        Content::Graph(FileGraph { rounded: Ok(exact.rounding_down()), exact })
    }
}

impl From<Matrix> for Content {
    fn from(rows: Matrix) -> Content {
        Content::Matrix { rows, variable: None }
    }
}

impl Content {
    pub fn matrix(&self) -> Matrix {
        match self {
            Content::Matrix { rows, .. } => rows.clone(),
            Content::Graph(graph) => graph.exact.matrix(),
        }
    }

    /// As a file that reads back to the same transform, with `-roundF` or without.
    pub fn text(&self, is_rounded: bool) -> String {
        match self {
            Content::Matrix { rows, .. } => as_text(rows.rows()),
            Content::Graph(FileGraph { rounded: Ok(rounded), .. }) if is_rounded => rounded.text(),
            Content::Graph(graph) => graph.exact.text(),
        }
    }
}

/// What the user should hear of how a file was read.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Remarks {
    pub notes: Vec<String>,
    /// The file may not mean what was read.
    pub warnings: Vec<String>,
}

pub struct Reading {
    pub content: Content,
    pub remarks: Remarks,
}

impl From<Content> for Reading {
    fn from(content: Content) -> Reading {
        Reading { content, remarks: Remarks::default() }
    }
}
