//! Draws a signal flow graph in stages, as papers do. A dashed line is a change of sign.

use super::{FONT, TEXT, fixed, shortened};
use maud::html;
use mrdct_core::transform::graph::Graph;

const STAGE: f64 = 112.0;
const ROW: f64 = 46.0;
const MARGIN: (f64, f64) = (48.0, 52.0);

/// One point of a stage: the lines that reach it, each from a row of the stage before.
struct Junction {
    node: usize,
    lines: Vec<(usize, f64)>,
}

/// The inputs, one stage for each depth of additions, and the outputs. A value that is needed later is carried along.
fn stages(graph: &Graph) -> Vec<Vec<Junction>> {
    let nodes = 0..graph.nodes().len();
    let outputs: Vec<(usize, f64)> = graph.outputs().iter().map(|&node| graph.source((node, 1.0))).collect();
    let depth = graph.depths();
    let mut needed_until: Vec<usize> = vec![0; depth.len()];
    for (node, (operand, _)) in
        nodes.clone().flat_map(|node| graph.operands(node).into_iter().map(move |term| (node, term)))
    {
        needed_until[operand] = needed_until[operand].max(depth[node]);
    }
    outputs.iter().for_each(|&(node, _)| needed_until[node] = usize::MAX);

    let point = |before: &[Junction], node: usize, terms: Vec<(usize, f64)>| {
        let line =
            |(operand, factor): (usize, f64)| Some((before.iter().position(|point| point.node == operand)?, factor));
        Junction { node, lines: terms.into_iter().filter_map(line).collect() }
    };
    let mut stages: Vec<Vec<Junction>> =
        vec![(0..graph.inputs()).map(|node| Junction { node, lines: Vec::new() }).collect()];
    for stage in 1..=graph.depth() {
        let before = &stages[stage - 1];
        let new =
            nodes.clone().filter(|&node| depth[node] == stage).map(|node| point(before, node, graph.operands(node)));
        let carried = before
            .iter()
            .filter(|old| needed_until[old.node] > stage)
            .map(|old| point(before, old.node, vec![(old.node, 1.0)]));
        let mut points: Vec<Junction> = new.chain(carried).collect();
        // A sum stays in its upper operand's row and a difference goes to the lower one's, which draws butterflies.
        points.sort_by_key(|point| {
            let rows = point.lines.iter().map(|line| line.0);
            if point.lines.iter().any(|line| line.1 < 0.0) { rows.max() } else { rows.min() }
        });
        stages.push(points);
    }
    let last = outputs.iter().map(|&term| point(&stages[stages.len() - 1], term.0, vec![term])).collect();
    stages.push(last);
    stages
}

fn label(factor: f64) -> String {
    match factor {
        _ if factor.fract() == 0.0 => fixed(factor, 0),
        _ if factor.recip().fract() == 0.0 => format!("1/{}", factor.recip()),
        _ => fixed(factor, 3),
    }
}

pub fn svg(graph: &Graph, title: &str) -> String {
    let stages = stages(graph);
    let rows = stages.iter().map(Vec::len).fold(0, usize::max);
    let at = |stage: usize, row: usize| {
        (MARGIN.0 + STAGE * stage as f64, MARGIN.1 + ROW * (row as f64 + (rows - stages[stage].len()) as f64 / 2.0))
    };
    let last = stages.len() - 1;
    let (width, height) = (2.0 * MARGIN.0 + STAGE * last as f64, MARGIN.1 + ROW * rows as f64);
    let points = || {
        stages
            .iter()
            .enumerate()
            .flat_map(|(stage, points)| points.iter().enumerate().map(move |(row, point)| (stage, row, point)))
    };
    let lines = || {
        points().flat_map(|(stage, row, point)| {
            point.lines.iter().map(move |&(from, factor)| (at(stage - 1, from), at(stage, row), factor))
        })
    };
    let markup = html! {
        svg xmlns="http://www.w3.org/2000/svg" width=(width) height=(height) viewBox={"0 0 " (width) " " (height)}
            font-family=(FONT) font-size=(TEXT) text-anchor="middle" {
            rect width=(width) height=(height) fill="white" {}
            text x=(width / 2.0) y="22" { (shortened(title, width - 16.0)) }
            @for (from, to, factor) in lines() {
                line x1=(from.0) y1=(from.1) x2=(to.0) y2=(to.1) stroke="black" stroke-width="1.2"
                    stroke-dasharray=[(factor < 0.0).then_some("5 4")] {}
            }
            @for (from, to, factor) in lines().filter(|line| line.2.abs() != 1.0) {
                @let (x, y) = (0.32 * from.0 + 0.68 * to.0, 0.32 * from.1 + 0.68 * to.1);
                @let label = label(factor.abs());
                rect x=(x - 3.2 * label.len() as f64) y=(y - 6.0) width=(6.4 * label.len() as f64) height="12" fill="white" {}
                text x=(x) y=(y + 4.0) font-size="11" { (label) }
            }
            @for (stage, row, point) in points() {
                @let (x, y) = at(stage, row);
                @if point.lines.len() == 2 {
                    circle cx=(x) cy=(y) r="7" fill="white" stroke="black" stroke-width="1.2" {}
                    path d=(format!("M{} {y}h8m-4 -4v8", x - 4.0)) stroke="black" stroke-width="1.2" {}
                } @else {
                    circle cx=(x) cy=(y) r="2" {}
                }
                @if stage == 0 { text x=(x - 24.0) y=(y + 5.0) { "x" (row) } }
                @if stage == last { text x=(x + 24.0) y=(y + 5.0) { "X" (row) } }
            }
        }
    };
    markup.into_string()
}

#[cfg(test)]
mod tests {
    use mrdct_core::spec::Spec;
    use mrdct_core::transform::catalogue;

    #[test]
    fn the_lines_that_are_drawn_compute_the_matrix() {
        for name in catalogue::names_where(|_| true).flat_map(|name| [name.to_string(), format!("{name}-k4")]) {
            let definition = name.parse::<Spec>().unwrap().at(8).unwrap();
            let stages = super::stages(&definition.integer_graph());
            for input in 0..8 {
                let mut values: Vec<f64> = (0..8).map(|i| f64::from(i == input)).collect();
                for stage in &stages[1..] {
                    values = stage
                        .iter()
                        .map(|point| point.lines.iter().map(|&(row, factor)| values[row] * factor).sum())
                        .collect();
                }
                assert_eq!(values.len(), definition.keep());
                assert!(
                    values.iter().zip(definition.matrix.rows()).all(|(value, row)| (value - row[input]).abs() < 1e-9),
                    "{name}"
                );
            }
        }
    }
}
