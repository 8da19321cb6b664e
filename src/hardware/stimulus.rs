//! The blocks that a core is tested on, and runs of the model over them.

use super::design::Core;
use super::model::Model;
use super::widths::span_of;
use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use std::collections::HashSet;
use std::ops::Range;

/// Square, row by row.
pub type IntegerBlock = Vec<i64>;

fn limits(core: &Core, lane: usize) -> (i64, i64) {
    let (low, high) = span_of(core.widths.first[lane]);
    (low as i64, high as i64)
}

fn block(core: &Core, mut value: impl FnMut(usize, usize) -> i64) -> IntegerBlock {
    let n = core.inputs();
    (0..n * n).map(|i| core.entering(i / n, i % n)).map(|(beat, lane)| value(beat, lane)).collect()
}

fn random_value(core: &Core, lane: usize, random: &mut Rng) -> i64 {
    let (low, high) = limits(core, lane);
    random.i64(low..=high)
}

pub fn random(core: &Core, count: usize, seed: u64) -> Vec<IntegerBlock> {
    let mut random = Rng::with_seed(seed);
    (0..count).map(|_| block(core, |_, lane| random_value(core, lane, &mut random))).collect()
}

/// What an inverse core that rounds takes in: the kept ones of HM's N x N coefficients, after D.
pub fn scaled(core: &Core, coefficients: &[i32]) -> IntegerBlock {
    let kept = coefficients.chunks(core.size()).flat_map(|row| &row[..core.inputs()]);
    let saturated = kept.map(|&value| i64::from(value).clamp(i16::MIN.into(), i16::MAX.into()));
    saturated.zip(core.factors.iter().flatten()).map(|(value, factor)| factor.times(value)).collect()
}

/// The blocks that drive each output, and each wire, to both its limits. Each comes twice, to be stored both ways.
pub fn worst_cases(core: &Core) -> Vec<IntegerBlock> {
    let [first, second] = core.stages.each_ref().map(|graph| graph.weights());
    let rows = &core.matrix;
    let outputs = rows.rows().flat_map(|down| rows.rows().map(move |across| (down, across)));
    let first = first[core.inputs()..].iter().map(|node| (&rows[0], &node[..]));
    let second = second.iter().zip(&core.widths.widest_columns).map(|(node, &column)| (&node[..], &rows[column]));
    let signs = |weights: &[f64]| weights.iter().map(|&weight| weight < 0.0).collect::<Vec<bool>>();
    let patterns = outputs.chain(first).chain(second).map(|(down, across)| (signs(down), signs(across)));
    let extremes = |(down, across): (Vec<bool>, Vec<bool>)| {
        [true, true, false, false].map(|highest| {
            block(core, |beat, lane| {
                if (down[beat] == across[lane]) == highest { limits(core, lane).1 } else { limits(core, lane).0 }
            })
        })
    };
    let mut seen = HashSet::new();
    patterns.filter(|pattern| seen.insert(pattern.clone())).flat_map(extremes).collect()
}

/// The ports during one clock period.
pub struct Cycle {
    pub reset: bool,
    pub valid: bool,
    pub input: Vec<i64>,
    pub ready: bool,
    pub output: Option<Vec<i64>>,
    /// The block and the beat that `output` belongs to; none for what the reset cuts short.
    pub place: Option<(usize, usize)>,
}

/// A run of the model, clock by clock.
pub struct Stream {
    pub cycles: Vec<Cycle>,
    /// The cycles whose energy counts.
    pub measured: Range<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Pace {
    /// First a false start that a reset ends, then stretches back to back and stretches with gaps.
    Disturbed,
    BackToBack,
}

impl Stream {
    pub fn disturbed(core: &Core, blocks: &[IntegerBlock]) -> Result<Stream> {
        Ok(Stream { cycles: run(core, blocks)?, measured: 0..0 })
    }

    /// Back to back. The last two blocks also go first, so that the core is full in all measured cycles.
    pub fn steady(core: &Core, blocks: &[IntegerBlock]) -> Result<Stream> {
        let ring = blocks.iter().cycle().skip(2 * blocks.len() - 2).take(blocks.len() + 2);
        let cycles = feed(core, &ring.cloned().collect::<Vec<IntegerBlock>>(), Pace::BackToBack)?;
        Ok(Stream { cycles, measured: 2 * core.size()..(2 + blocks.len()) * core.size() })
    }
}

/// Feeds the blocks to the model, with gaps and a reset.
pub fn run(core: &Core, blocks: &[IntegerBlock]) -> Result<Vec<Cycle>> {
    feed(core, blocks, Pace::Disturbed)
}

fn feed(core: &Core, blocks: &[IntegerBlock], pace: Pace) -> Result<Vec<Cycle>> {
    let n = core.inputs();
    let reset_at = (pace == Pace::Disturbed).then_some(n + 4);
    let mut random = Rng::with_seed(0);
    let mut model = Model::new(core);
    let mut cycles = Vec::new();
    let mut beats_in = 0;
    let mut beats_out = 0;
    // The last few clocks show that nothing more comes out.
    let mut idle = 0;
    while idle < core.size() + 4 + 2 * core.cuts {
        let cycle = cycles.len();
        let index = beats_in / n;
        let reset = reset_at == Some(cycle);
        let has_begun = reset_at.is_none_or(|reset_at| cycle > reset_at);
        let has_gaps = pace == Pace::Disturbed && index / 16 % 4 == 3;
        let next = blocks.get(index).filter(|_| has_begun && !(has_gaps && random.bool()));
        let lane = |lane: usize| {
            let (row, column) = core.entering(beats_in % n, lane);
            match next {
                Some(block) => block[row * n + column],
                None if pace == Pace::BackToBack => 0,
                None => random_value(core, lane, &mut random),
            }
        };
        let input: Vec<i64> = (0..n).map(lane).collect();
        let valid = next.is_some() || !has_begun;
        let ready = model.is_ready();
        let output = model.output().map(<[i64]>::to_vec);
        let place = (has_begun && output.is_some()).then_some((beats_out / core.outputs(), beats_out % core.outputs()));
        model
            .clock(reset, valid.then_some(&input))
            .with_context(|| format!("cycle {cycle}, as block {index} enters"))?;
        beats_in += usize::from(next.is_some() && ready);
        beats_out += usize::from(place.is_some());
        idle += usize::from(has_begun && index == blocks.len());
        cycles.push(Cycle { reset, valid, input, ready, output, place });
    }
    ensure!(beats_out == blocks.len() * core.outputs(), "the model gave {beats_out} beats for {} blocks", blocks.len());
    Ok(cycles)
}

/// The blocks that left, each value with the cycle that it left in.
pub fn results(core: &Core, cycles: &[Cycle]) -> Vec<Vec<(i64, usize)>> {
    let n = core.outputs();
    let mut blocks = Vec::new();
    for (cycle, Cycle { output, place, .. }) in cycles.iter().enumerate() {
        let Some((output, (index, beat))) = output.as_ref().zip(*place) else { continue };
        blocks.resize_with(index + 1, || vec![(0, 0); n * n]);
        for (lane, &value) in output.iter().enumerate() {
            let (row, column) = core.leaving(beat, lane);
            blocks[index][row * n + column] = (value, cycle);
        }
    }
    blocks
}
