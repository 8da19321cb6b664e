//! A transform as source code, for other programs and for papers. No text of the user's goes into it.

use super::fixed;
use mrdct_core::transform::graph::{Graph, Node};
use mrdct_core::transform::matrix::Matrix;

/// One pass of a graph of additions and shifts, as a C99 function on integers.
pub fn c_function(name: &str, graph: &Graph) -> String {
    let value = |node: usize| if node < graph.inputs() { format!("in[{node}]") } else { format!("v{node}") };
    let mut text =
        format!("void {name}(const int64_t in[{}], int64_t out[{}]) {{\n", graph.inputs(), graph.outputs().len());
    for (index, node) in graph.nodes().iter().enumerate().skip(graph.inputs()) {
        let expression = match *node {
            Node::Input | Node::Zero => "0".into(),
            Node::Add(a, b) => format!("{} + {}", value(a), value(b)),
            Node::Sub(a, b) => format!("{} - {}", value(a), value(b)),
            Node::Neg(a) => format!("-{}", value(a)),
            // C leaves the shift of a negative number undefined, and compiles this to one.
            Node::Shift(a, bits) => format!("{} * {}", value(a), 1u64 << bits),
            Node::Floor(a, 0, bits) => format!("{} >> {bits}", value(a)),
            Node::Floor(a, offset, bits) => format!("({} + {offset}) >> {bits}", value(a)),
            Node::Halve(..) | Node::Times(..) | Node::Saturate(_) => unreachable!("the graph is in integers"),
        };
        text += &format!("  const int64_t v{index} = {expression};\n");
    }
    for (row, &node) in graph.outputs().iter().enumerate() {
        text += &format!("  out[{row}] = {};\n", value(node));
    }
    text + "}\n"
}

pub fn c_array(name: &str, values: &[f64]) -> String {
    let values: Vec<String> = values.iter().map(|value| format!("{value:.17e}")).collect();
    format!("const double {name}[{}] = {{\n  {},\n}};\n", values.len(), values.join(",\n  "))
}

/// Needs no package. Fractions of a power of two are exact, and other numbers have six decimals.
pub fn latex_matrix(matrix: &Matrix) -> String {
    let entry = |&entry: &f64| match (0..=20)
        .map(|bits| f64::from(1 << bits))
        .find(|below| (entry * below).fract() == 0.0)
    {
        Some(1.0) => fixed(entry, 0),
        Some(below) => format!("{}\\frac{{{}}}{{{below}}}", if entry < 0.0 { "-" } else { "" }, entry.abs() * below),
        None => fixed(entry, 6),
    };
    let rows: Vec<String> =
        matrix.rows().map(|row| row.iter().map(entry).collect::<Vec<String>>().join(" & ")).collect();
    format!(
        "\\[ T = \\left[\\begin{{array}}{{{}}}\n{}\n\\end{{array}}\\right] \\]\n",
        "r".repeat(matrix.width()),
        rows.join(" \\\\\n")
    )
}
