//! What a transform's file holds, once it is read.

use crate::Error;
use crate::transform::graph::Graph;
use crate::transform::matrix::{Matrix, as_text};

#[derive(Debug, Clone, PartialEq)]
pub enum Content {
    Matrix {
        rows: Matrix,
        /// The name that the file gives it.
        variable: Option<String>,
    },
    /// One for each size that it has, smallest first. It is never empty.
    Graphs(Vec<FileGraph>),
}

/// The two meanings of a graph file.
#[derive(Debug, Clone, PartialEq)]
pub struct FileGraph {
    /// Its halvings round nothing.
    pub exact: Graph,
    /// For `-roundF`: every halving is a shift, just as it is written. Or why the file cannot be read so.
    pub rounded: Result<Graph, Error>,
}

/// For a graph whose shifts are joined.
impl From<Graph> for Content {
    fn from(exact: Graph) -> Content {
        Content::Graphs(vec![FileGraph { rounded: Ok(exact.rounding_down()), exact }])
    }
}

impl From<Matrix> for Content {
    fn from(rows: Matrix) -> Content {
        Content::Matrix { rows, variable: None }
    }
}

impl FileGraph {
    fn meaning(&self, is_rounded: bool) -> &Graph {
        self.rounded.as_ref().ok().filter(|_| is_rounded).unwrap_or(&self.exact)
    }
}

/// The graph that `size` points are or double. If all are larger, the smallest.
pub fn graph_for(graphs: &[FileGraph], size: usize) -> &FileGraph {
    graphs.iter().rfind(|graph| graph.exact.inputs() <= size).unwrap_or(&graphs[0])
}

/// One graph file from the text of each size.
pub fn sections(texts: &[(usize, String)]) -> String {
    match texts {
        [(_, only)] => only.clone(),
        _ => texts.iter().map(|(size, text)| format!("size {size}\n{text}")).collect::<Vec<String>>().join("\n"),
    }
}

impl Content {
    /// The sizes that it is written at.
    pub fn sizes(&self) -> Vec<usize> {
        match self {
            Content::Matrix { rows, .. } => vec![rows.width()],
            Content::Graphs(graphs) => graphs.iter().map(|graph| graph.exact.inputs()).collect(),
        }
    }

    /// Of its smallest size.
    pub fn matrix(&self) -> Matrix {
        self.matrix_for(0)
    }

    /// See [`graph_for`].
    pub fn matrix_for(&self, size: usize) -> Matrix {
        match self {
            Content::Matrix { rows, .. } => rows.clone(),
            Content::Graphs(graphs) => graph_for(graphs, size).exact.matrix(),
        }
    }

    /// As a file that reads back to the same transform, with `-roundF` or without.
    pub fn text(&self, is_rounded: bool) -> String {
        match self {
            Content::Matrix { rows, .. } => as_text(rows.rows()),
            Content::Graphs(graphs) => {
                let graphs = graphs.iter().map(|graph| graph.meaning(is_rounded));
                sections(&graphs.map(|graph| (graph.inputs(), graph.text())).collect::<Vec<(usize, String)>>())
            }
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
