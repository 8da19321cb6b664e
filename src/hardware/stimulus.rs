//! The blocks that a core is tested on, and a run of the model over them with gaps and a reset.

use super::design::{Core, span_of};
use super::model::Model;
use anyhow::{Context, Result, ensure};
use fastrand::Rng;

/// Square, row by row.
pub type Block = Vec<i64>;

fn limits(core: &Core, lane: usize) -> (i64, i64) {
    let (low, high) = span_of(core.widths.first[lane]);
    (low as i64, high as i64)
}

fn block(core: &Core, mut value: impl FnMut(usize, usize) -> i64) -> Block {
    let n = core.inputs();
    (0..n * n).map(|i| core.entering(i / n, i % n)).map(|(beat, lane)| value(beat, lane)).collect()
}

fn random_value(core: &Core, lane: usize, random: &mut Rng) -> i64 {
    let (low, high) = limits(core, lane);
    random.i64(low..=high)
}

pub fn random(core: &Core, count: usize, seed: u64) -> Vec<Block> {
    let mut random = Rng::with_seed(seed);
    (0..count).map(|_| block(core, |_, lane| random_value(core, lane, &mut random))).collect()
}

/// The blocks that drive each output, and each wire, to both its limits. Each comes twice, to be stored both ways.
pub fn worst_cases(core: &Core) -> Vec<Block> {
    let (nodes, rows) = (core.graph.weights(), &core.matrix);
    let outputs = rows.rows().flat_map(|down| rows.rows().map(move |across| (down, across)));
    let wires = nodes[core.inputs()..]
        .iter()
        .flat_map(|node| [(&rows[0], &node[..]), (&node[..], &rows[core.widest_column(node).0])]);
    let extremes = |(down, across): (&[f64], &[f64])| {
        [true, true, false, false].map(|highest| {
            block(core, |beat, lane| {
                if ((down[beat] < 0.0) == (across[lane] < 0.0)) == highest {
                    limits(core, lane).1
                } else {
                    limits(core, lane).0
                }
            })
        })
    };
    outputs.chain(wires).flat_map(extremes).collect()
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

/// Feeds the blocks to the model: first a false start that a reset ends, then stretches back to back and with gaps.
pub fn run(core: &Core, blocks: &[Block]) -> Result<Vec<Cycle>> {
    let (n, mut random, mut model, mut cycles) = (core.inputs(), Rng::with_seed(0), Model::new(core), Vec::new());
    let (reset_at, mut entered, mut left) = (n + 4, 0, 0);
    // The last few clocks show that nothing more comes out.
    let mut idle = 0;
    while idle < core.size() + 4 {
        let (cycle, index, beat) = (cycles.len(), entered / n, entered % n);
        let (has_begun, has_gaps) = (cycle > reset_at, index / 16 % 4 == 3);
        let next = blocks.get(index).filter(|_| has_begun && !(has_gaps && random.bool()));
        let lane = |lane: usize| {
            let (row, column) = core.entering(beat, lane);
            next.map_or_else(|| random_value(core, lane, &mut random), |block| block[row * n + column])
        };
        let (input, valid): (Vec<i64>, bool) = ((0..n).map(lane).collect(), next.is_some() || !has_begun);
        let (ready, output) = (model.is_ready(), model.output().map(<[i64]>::to_vec));
        let place = (has_begun && output.is_some()).then_some((left / core.outputs(), left % core.outputs()));
        model
            .clock(cycle == reset_at, valid.then_some(&input))
            .with_context(|| format!("cycle {cycle}, as block {index} enters"))?;
        (entered, left) = (entered + usize::from(next.is_some() && ready), left + usize::from(place.is_some()));
        idle += usize::from(has_begun && index == blocks.len());
        cycles.push(Cycle { reset: cycle == reset_at, valid, input, ready, output, place });
    }
    ensure!(left == blocks.len() * core.outputs(), "the model gave {left} beats for {} blocks", blocks.len());
    Ok(cycles)
}

/// The blocks that left, each value with the cycle that it left in.
pub fn results(core: &Core, cycles: &[Cycle]) -> Vec<Vec<(i64, usize)>> {
    let (n, mut blocks) = (core.outputs(), Vec::new());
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
