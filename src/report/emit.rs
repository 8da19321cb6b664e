//! What `mrdct transforms --emit` prints.

use crate::render::code;
use crate::system::Usage;
use anyhow::{Context, Result, ensure};
use mrdct_core::spec::{Spec, file};
use mrdct_core::transform::definition::{Algorithm, Definition};
use mrdct_core::transform::graph::Graph;
use mrdct_core::transform::matrix::Matrix;
use mrdct_core::transform::rounding::Rounding;

fn multiplierless(spec: &Spec, size: usize) -> Result<Definition> {
    let definition = spec.at(size)?;
    ensure!(definition.is_multiplierless(), Usage(format!("{} has no graph of additions and shifts alone", spec.name)));
    Ok(definition)
}

/// A graph file, under a line that gives its count.
pub fn graph_file(graph: &Graph) -> String {
    format!("# {} additions. Division is exact.\n{}", graph.counts().adds, graph.text())
}

/// At all its sizes.
pub fn graph(spec: &Spec) -> Result<String> {
    let texts = spec.sizes().into_iter().map(|size| Ok((size, graph_at(spec, size)?)));
    Ok(file::sections(&texts.collect::<Result<Vec<(usize, String)>>>()?))
}

fn graph_at(spec: &Spec, size: usize) -> Result<String> {
    let definition = multiplierless(spec, size)?;
    if let Some(Rounding { forward, fraction, .. }) = &definition.rounding {
        let adds = forward.counts().adds;
        return Ok(format!(
            "# {adds} additions. Name it with -round{fraction}, so that >> rounds down.\n{}",
            forward.text()
        ));
    }
    let graph = definition.graph.with_shifts_joined();
    Ok(graph_file(&graph.with_context(|| format!("{} shifts further than a graph file may", spec.name))?))
}

const EXACT_HEAD: &str = "\
/* One 1-D pass in exact integers. Multiply output k of forward() by forward_scale[k] for the scaled transform.
 * Where there is an inverse(), it takes those scaled values, each times inverse_scale[k]. */
#include <stdint.h>
";

const ROUNDED_HEAD: &str = "\
/* One 1-D pass as a chip runs it. >> must round down, as it does with GCC, Clang and MSVC.
 * Multiply the samples by 2^fraction_bits, and run forward() on the rows and then on the columns. Result (i, j), times
 * forward_scale[i] * forward_scale[j] / 2^fraction_bits, is a coefficient of the scaled transform.
 * Where there is an inverse(), multiply that by inverse_scale[i] * inverse_scale[j] * 2^fraction_bits, and round it. Run
 * inverse() on the columns and then on the rows, and round the fractional bits away. Ties go up. */
#include <stdint.h>
";

pub fn c(spec: &Spec) -> Result<String> {
    let definition = multiplierless(spec, spec.main_size())?;
    let roots = |products: Matrix| (0..definition.keep()).map(|k| products[k][k].sqrt()).collect::<Vec<f64>>();
    let (head, scales, forward, inverse) = match definition.rounding.clone() {
        Some(Rounding { fraction, forward, inverse, .. }) => {
            let head = format!("{ROUNDED_HEAD}\nconst int fraction_bits = {fraction};\n");
            (head, roots(definition.scales_after(&forward, 1.0)), forward, inverse)
        }
        None => {
            let inverse = definition.has_inverse_graph().then(|| definition.raw_inverse());
            (EXACT_HEAD.into(), definition.row_scales(), definition.integer_graph(), inverse)
        }
    };
    let mut parts = vec![head, code::c_array("forward_scale", &scales), code::c_function("forward", &forward)];
    if let Some(inverse) = inverse.filter(|_| !spec.name.suffixes.encoder_only) {
        parts.push(code::c_array("inverse_scale", &roots(definition.scales_before(&inverse, 1.0))));
        parts.push(code::c_function("inverse", &inverse));
    }
    Ok(parts.join("\n"))
}

pub fn latex(spec: &Spec) -> Result<String> {
    let definition = spec.at(spec.main_size())?;
    Ok(code::latex_matrix(&if definition.algorithm == Algorithm::Steps {
        definition.graph.matrix()
    } else {
        definition.matrix
    }))
}
