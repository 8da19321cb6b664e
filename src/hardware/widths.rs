//! The least width of each register and wire in a core.

use crate::collections::unique;
use mrdct_core::transform::graph::Graph;
use mrdct_core::transform::integers::Span;

/// The bits of each signal, all in two's complement.
#[derive(Debug, Clone, Default)]
pub struct Widths {
    /// Of the graph's nodes in each stage. The first I are the input register, and the column register.
    pub first: Vec<u32>,
    pub second: Vec<u32>,
    /// By beat, then by column.
    pub buffer: Vec<Vec<u32>>,
    pub output: Vec<u32>,
    /// For each node of the second stage, a column that needs all its bits.
    pub widest_columns: Vec<usize>,
}

pub fn span_of(bits: u32) -> Span {
    (-1 << (bits - 1), (1 << (bits - 1)) - 1)
}

pub fn width_of((low, high): Span) -> u32 {
    129 - (high.max(0) | !low.min(-1)).leading_zeros()
}

impl Widths {
    /// For input lanes of these widths. `flipped` takes a beat and a column, and gives the column that shares that cell.
    pub fn new(stages: &[Graph; 2], lanes: &[u32], flipped: impl Fn(usize, usize) -> usize) -> Widths {
        let [first_stage, second_stage] = stages;
        let spans = first_stage.spans(&lanes.iter().copied().map(span_of).collect::<Vec<Span>>());
        let columns: Vec<Span> = first_stage.outputs().iter().map(|&node| spans[node]).collect();
        let is_outer = |own: &Span| !columns.iter().any(|other| other != own && other.0 <= own.0 && own.1 <= other.1);
        let mut second: Vec<(u32, usize)> = vec![(0, 0); second_stage.nodes().len()];
        for outer in unique(columns.iter().copied().filter(is_outer)) {
            let column = columns.iter().position(|&span| span == outer).unwrap_or(0);
            for (widest, span) in second.iter_mut().zip(second_stage.spans(&vec![outer; lanes.len()])) {
                *widest = (width_of(span), column).max(*widest);
            }
        }
        let (second, widest_columns): (Vec<u32>, Vec<usize>) = second.into_iter().unzip();
        let of_cell =
            |beat: usize, column: usize| width_of(columns[column]).max(width_of(columns[flipped(beat, column)]));
        let of_beat = |beat: usize| (0..columns.len()).map(|column| of_cell(beat, column)).collect();
        Widths {
            first: spans.into_iter().map(width_of).collect(),
            buffer: (0..lanes.len()).map(of_beat).collect(),
            output: second_stage.outputs().iter().map(|&node| second[node]).collect(),
            second,
            widest_columns,
        }
    }
}
