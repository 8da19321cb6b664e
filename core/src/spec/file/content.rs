//! What a transform's file holds, once it is read.

use crate::Error;
use crate::transform::graph::Graph;
use crate::transform::matrix::{Matrix, as_text};
use crate::transform::{DST, size_name};

#[derive(Debug, Clone, PartialEq)]
pub enum Content {
    Matrix {
        rows: Matrix,
        /// The name that the file gives it.
        variable: Option<String>,
    },
    /// One for each size that it has, smallest first and the DST last. It is never empty.
    Graphs(Vec<FileGraph>),
}

/// The two meanings of a graph file.
#[derive(Debug, Clone, PartialEq)]
pub struct FileGraph {
    /// Its number of inputs, or the DST.
    pub size: usize,
    /// Its halvings round nothing.
    pub exact: Graph,
    /// For `-roundF`: every halving is a shift, just as it is written. Or why the file cannot be read so.
    pub rounded: Result<Graph, Error>,
}

impl From<Graph> for Content {
    fn from(exact: Graph) -> Content {
        Content::of_graph(exact.inputs(), exact)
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
    graphs.iter().rfind(|graph| graph.size <= size).unwrap_or(&graphs[0])
}

/// One graph file from the text of each size.
pub fn sections(texts: &[(usize, String)]) -> String {
    match texts {
        [(size, only)] if *size != DST => only.clone(),
        _ => texts
            .iter()
            .map(|(size, text)| format!("size {}\n{text}", size_name(*size)))
            .collect::<Vec<String>>()
            .join("\n"),
    }
}

impl Content {
    /// For a graph whose shifts are joined.
    pub fn of_graph(size: usize, exact: Graph) -> Content {
        Content::Graphs(vec![FileGraph { size, rounded: Ok(exact.rounding_down()), exact }])
    }

    /// The sizes that it is written at.
    pub fn sizes(&self) -> Vec<usize> {
        match self {
            Content::Matrix { rows, .. } => vec![rows.width()],
            Content::Graphs(graphs) => graphs.iter().map(|graph| graph.size).collect(),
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
                let texts = graphs.iter().map(|graph| (graph.size, graph.meaning(is_rounded).text()));
                sections(&texts.collect::<Vec<(usize, String)>>())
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
