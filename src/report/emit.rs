//! What `mrdct transforms --emit` prints.

use crate::render::code;
use crate::spec::Spec;
use crate::system::Usage;
use crate::transform::definition::{Algorithm, Definition};
use crate::transform::graph::Graph;
use anyhow::{Context, Result, ensure};

fn multiplierless(spec: &Spec) -> Result<Definition> {
    let definition = spec.at(spec.main_size())?;
    ensure!(definition.is_multiplierless(), Usage(format!("{} has no graph of additions and shifts alone", spec.name)));
    Ok(definition)
}

/// A graph file, under a line that gives its count.
pub fn graph_file(graph: &Graph) -> String {
    format!("# {} additions. Division is exact.\n{}", graph.counts().adds, graph.text())
}

pub fn graph(spec: &Spec) -> Result<String> {
    let graph = multiplierless(spec)?.graph.with_shifts_joined();
    Ok(graph_file(&graph.with_context(|| format!("{} shifts further than a graph file may", spec.name))?))
}

pub fn c(spec: &Spec) -> Result<String> {
    let definition = multiplierless(spec)?;
    let mut text = String::from(
        "/* One 1-D pass in exact integers. Multiply output k of forward() by forward_scale[k] for the scaled transform.\n \
         * Where there is an inverse(), it takes those scaled values, each times inverse_scale[k]. */\n#include <stdint.h>\n\n",
    );
    text += &code::c_array("forward_scale", &definition.row_scales());
    text += &format!("\n{}", code::c_function("forward", &definition.integer_graph()));
    if definition.has_inverse_graph() && !spec.name.suffixes.encoder_only {
        let backward = definition.raw_inverse();
        let products = definition.scales_before(&backward, 1.0);
        let scales: Vec<f64> = (0..definition.keep()).map(|k| products[k][k].sqrt()).collect();
        text += &format!("\n{}\n{}", code::c_array("inverse_scale", &scales), code::c_function("inverse", &backward));
    }
    Ok(text)
}

pub fn latex(spec: &Spec) -> Result<String> {
    let definition = spec.at(spec.main_size())?;
    Ok(code::latex_matrix(&if definition.algorithm == Algorithm::Steps {
        definition.graph.matrix()
    } else {
        definition.matrix
    }))
}
