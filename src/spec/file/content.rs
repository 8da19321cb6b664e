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
    Graph(Graph),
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
            Content::Graph(graph) => graph.matrix(),
        }
    }

    /// As a file that reads back to the same transform.
    pub fn text(&self) -> String {
        match self {
            Content::Matrix { rows, .. } => as_text(rows.rows()),
            Content::Graph(graph) => graph.text(),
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
