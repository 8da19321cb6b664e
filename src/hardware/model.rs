//! A core, clock by clock. A value that does not fit its register or wire is an error, never a wrap.

use super::design::Core;
use super::widths::span_of;
use anyhow::{Result, ensure};
use mrdct_core::transform::graph::Graph;
use std::collections::VecDeque;

/// The registers. A data register is `None` while its valid bit is low.
pub struct Model<'a> {
    core: &'a Core,
    /// For each stage, the lines that its inner registers hold, the latest first. A line stands for its partial sums, and
    /// so passes through the graph only at the stage's end.
    under_way: [VecDeque<Option<Vec<i64>>>; 2],
    input: Option<Vec<i64>>,
    /// Which beat of its block the input register holds, and whether that block is stored transposed.
    beat: usize,
    flip: bool,
    buffer: Vec<Vec<i64>>,
    /// The column that the next clock reads.
    reading: Option<usize>,
    column: Option<Vec<i64>>,
    output: Option<Vec<i64>>,
}

fn fit(value: i64, width: u32, name: impl Fn() -> String) -> Result<i64> {
    let (low, high) = span_of(width);
    ensure!((low..=high).contains(&value.into()), "overflow: {value} does not fit the {width} bits of {}", name());
    Ok(value)
}

/// The graph's outputs. Signals are named as in the Verilog.
fn stage(graph: &Graph, register: &[i64], widths: &[u32], prefix: char) -> Result<Vec<i64>> {
    let mut values: Vec<i64> = Vec::with_capacity(widths.len());
    for (index, (node, &width)) in graph.nodes().iter().zip(widths).enumerate() {
        let value = register.get(index).copied().unwrap_or_else(|| node.on_integers(&values));
        values.push(fit(value, width, || format!("{prefix}{index}"))?);
    }
    Ok(graph.outputs().iter().map(|&node| values[node]).collect())
}

impl<'a> Model<'a> {
    /// As after a reset.
    pub fn new(core: &'a Core) -> Model<'a> {
        let buffer = vec![vec![0; core.outputs()]; core.inputs()];
        let under_way = [0, 1].map(|_| vec![None; core.cuts].into());
        Model { core, under_way, input: None, beat: 0, flip: false, buffer, reading: None, column: None, output: None }
    }

    pub fn output(&self) -> Option<&[i64]> {
        self.output.as_deref()
    }

    fn is_on_last_beat(&self) -> bool {
        self.input.is_some() && self.beat + 1 == self.core.inputs()
    }

    /// Whether the next clock takes a beat.
    pub fn is_ready(&self) -> bool {
        let pause = self.core.pause();
        pause == 0 || !(self.is_on_last_beat() || self.reading.is_some_and(|column| column + 1 < pause))
    }

    /// One rising edge. Registers change from the last to the first, so each sees the old value of the one before it.
    pub fn clock(&mut self, reset: bool, beat: Option<&[i64]>) -> Result<()> {
        let core = self.core;
        if reset {
            *self = Model { buffer: std::mem::take(&mut self.buffer), ..Model::new(core) };
            return Ok(());
        }
        let is_ready = self.is_ready();
        let is_on_last_beat = self.is_on_last_beat();
        self.output =
            self.column.as_ref().map(|column| stage(&core.stages[1], column, &core.widths.second, 'b')).transpose()?;
        for (lane, &value) in self.output.iter().flatten().enumerate() {
            fit(value, core.widths.output[lane], || format!("out{lane}"))?;
        }
        let column = self.reading.map(|column| {
            (0..core.inputs())
                .map(|beat| core.cell(!self.flip, beat, column))
                .map(|(row, column)| self.buffer[row][column])
                .collect()
        });
        self.column = self.delayed(1, column);
        self.reading = if is_on_last_beat {
            Some(0)
        } else {
            self.reading.map(|column| column + 1).filter(|&next| next < core.outputs())
        };
        if let Some(input) = &self.input {
            for (column, value) in stage(&core.stages[0], input, &core.widths.first, 'a')?.into_iter().enumerate() {
                let (row, column) = core.cell(self.flip, self.beat, column);
                self.buffer[row][column] = fit(value, core.widths.buffer[row][column], || format!("m{row}_{column}"))?;
            }
            (self.beat, self.flip) = if is_on_last_beat { (0, !self.flip) } else { (self.beat + 1, self.flip) };
        }
        self.input = self.delayed(0, beat.filter(|_| is_ready).map(<[i64]>::to_vec));
        Ok(())
    }

    /// Takes a line into a stage, and gives the one that reaches its last adders.
    fn delayed(&mut self, stage: usize, line: Option<Vec<i64>>) -> Option<Vec<i64>> {
        self.under_way[stage].push_front(line);
        self.under_way[stage].pop_back().flatten()
    }
}
