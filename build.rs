//! Writes the built-in flow graphs as straight-line code, and builds the core alone as `libmrdct.a`, which the
//! command line embeds so that it can link HM without a checkout.

#[path = "src/transform"]
#[allow(dead_code, reason = "the build needs only the recorder and the graphs")]
mod transform {
    pub mod flow;
    pub mod graph;
    pub mod lane;
    pub mod matrix;
}

use std::{env, error::Error, fmt::Write, fs, path::Path, process::Command};
use transform::flow;
use transform::graph::{Graph, Node};

const CORE: [&str; 7] =
    ["src/lib.rs", "src/error.rs", "src/text.rs", "src/handle.rs", "src/ffi.rs", "src/transform", "src/kernel"];

/// The transforms whose 8-point graphs become straight-line code. Their kernels round differently from the general
/// ones, so a released name can neither join nor leave this list.
const COMPILED: [&str; 7] = ["sdct", "bas2008", "bas2009", "bas2013", "rdct", "mrdct", "pairwise"];

fn main() -> Result<(), Box<dyn Error>> {
    CORE.iter().for_each(|path| println!("cargo::rerun-if-changed={path}"));
    let out = env::var("OUT_DIR")?;
    fs::write(Path::new(&out).join("flows.rs"), compiled_flows()?)?;
    if env::var_os("CARGO_FEATURE_TOOLS").is_some() {
        static_library(&out)?;
    }
    Ok(())
}

/// One type per transform, full and with four rows, and a function that finds it by name.
fn compiled_flows() -> Result<String, Box<dyn Error>> {
    let (mut code, mut arms) = (String::new(), String::new());
    for (name, keep) in COMPILED.into_iter().flat_map(|name| [(name, 4), (name, 8)]) {
        let graph = flow::graph(name, 8, keep).ok_or("a multiplierless transform has no graph")?;
        let flow = format!("{}{}K{keep}", name[..1].to_uppercase(), &name[1..]);
        writeln!(code, "pub struct {flow};\nimpl Flow for {flow} {{\nconst KEEP: usize = {keep};")?;
        writeln!(code, "{}{}}}", function("forward", &graph)?, function("transposed", &graph.transposed())?)?;
        writeln!(arms, "({name:?}, {keep}) => Some(visitor.visit::<{flow}>()),")?;
    }
    writeln!(code, "pub fn find<V: Visitor>(name: &str, keep: usize, visitor: V) -> Option<V::Output> {{")?;
    writeln!(code, "match (name, keep) {{\n{arms}_ => None,\n}}\n}}")?;
    Ok(code)
}

/// Outputs past the graph's last repeat the first ones. Kernels ignore them, and repeats make transposes cheaper.
fn function(name: &str, graph: &Graph) -> Result<String, Box<dyn Error>> {
    let mut code = format!("#[inline(always)]\nfn {name}<L: Lane>(x: [L; 8]) -> [L; 8] {{\n");
    for (i, node) in graph.nodes().iter().enumerate() {
        let value = match node {
            Node::Input => format!("x[{i}]"),
            Node::Add(a, b) => format!("v{a} + v{b}"),
            Node::Sub(a, b) => format!("v{a} - v{b}"),
            Node::Neg(a) => format!("-v{a}"),
            Node::Shift(a, bits) => format!("v{a}.shift_left({bits})"),
            Node::Zero | Node::Times(..) => return Err(format!("{node:?} cannot be compiled").into()),
        };
        writeln!(code, "let v{i} = {value};")?;
    }
    let outputs: Vec<String> = graph.outputs().iter().cycle().take(8).map(|i| format!("v{i}")).collect();
    Ok(format!("{code}[{}]\n}}\n", outputs.join(", ")))
}

/// Always optimised and never tuned to this CPU, whatever profile and flags the command line is built with.
fn static_library(out: &str) -> Result<(), Box<dyn Error>> {
    let status = Command::new(env::var("RUSTC")?)
        .args(["src/lib.rs", "--crate-name=mrdct", "--crate-type=staticlib", "--edition=2024", "--cap-lints=allow"])
        .args(["-Copt-level=3", "-Cpanic=abort", "-Ccodegen-units=1", "-Cembed-bitcode=no"])
        .args(["--target", &env::var("TARGET")?, "--out-dir", out])
        .arg(format!("--remap-path-prefix={out}=out"))
        .arg(format!("--remap-path-prefix={}=.", env::var("CARGO_MANIFEST_DIR")?))
        .status()?;
    if status.success() { Ok(()) } else { Err("could not build the core as a static library".into()) }
}
