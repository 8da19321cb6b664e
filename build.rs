//! Writes the built-in flow graphs as straight-line code, and builds the core alone as a static and a shared
//! library. The command line embeds both, so that it can link HM and install them without a checkout.

#[path = "src/transform"]
#[allow(dead_code, reason = "the build needs only the recorder and the graphs")]
mod transform {
    pub mod flow;
    pub mod graph;
    pub mod lane;
    pub mod lifts;
    pub mod matrix;
    pub mod written;
}

use std::{env, error::Error, fmt::Write, fs, path::Path, process::Command};
use transform::graph::{Graph, Node};
use transform::{flow, lifts, written};

const CORE: [&str; 7] =
    ["src/lib.rs", "src/error.rs", "src/text.rs", "src/handle.rs", "src/ffi.rs", "src/transform", "src/kernel"];

/// One name on every system. The file is empty for a target without shared libraries, such as musl.
const SHARED: &str = "shared-library";

type Code = Result<String, Box<dyn Error>>;

fn main() -> Result<(), Box<dyn Error>> {
    CORE.iter().for_each(|path| println!("cargo::rerun-if-changed={path}"));
    let out = env::var("OUT_DIR")?;
    fs::write(Path::new(&out).join("flows.rs"), flow_types()? + &any_flow()? + &any_lift()?)?;
    if cfg!(clippy) {
        // Clippy builds in folders of its own, and links nothing.
        ["libmrdct.a", SHARED].iter().try_for_each(|name| fs::write(Path::new(&out).join(name), ""))?;
    } else if env::var_os("CARGO_FEATURE_TOOLS").is_some() {
        libraries(&out)?;
    }
    Ok(())
}

fn capitalised(name: &str) -> String {
    name[..1].to_uppercase() + &name[1..]
}

/// One type for each transform: at 8 points with four rows and with all, and at 4 points if it has that size.
fn flow_types() -> Code {
    let mut code = String::new();
    for name in flow::MULTIPLIERLESS {
        for (size, keep, suffix) in [(8, 4, "K4"), (8, 8, "K8"), (4, 4, "At4")] {
            let Some(graph) = flow::graph(name, size, keep) else { continue };
            let flow = capitalised(name) + suffix;
            writeln!(code, "#[allow(dead_code)]\npub struct {flow};\nimpl Flow for {flow} {{")?;
            writeln!(code, "const NAME: &'static str = {name:?};\nconst KEEP: usize = {keep};")?;
            for (method, graph) in [("forward", &graph), ("transposed", &graph.transposed())] {
                writeln!(code, "#[inline(always)]\nfn {method}<L: Lane>(x: [L; 8]) -> [L; 8] {}", statements(graph)?)?;
            }
            writeln!(code, "}}")?;
        }
    }
    Ok(code)
}

/// An enum with a variant for each name, and the start of its methods.
fn choice(choice: &str, names: &[&str]) -> Code {
    let variants: Vec<String> = names.iter().map(|name| capitalised(name)).collect();
    let mut code = format!("#[derive(Clone, Copy)]\npub enum {choice} {{ {} }}\n", variants.join(", "));
    writeln!(code, "impl {choice} {{\npub fn named(name: &str) -> Option<Self> {{\nmatch name {{")?;
    for (name, variant) in names.iter().zip(variants) {
        writeln!(code, "{name:?} => Some(Self::{variant}),")?;
    }
    Ok(code + "_ => None,\n}\n}\n")
}

fn any_flow() -> Code {
    let mut code = choice("AnyFlow", &flow::MULTIPLIERLESS)?;
    for method in ["forward", "transposed"] {
        writeln!(code, "#[inline(always)]\npub fn {method}<L: Lane, const KEEP: usize>(self, x: [L; 8]) -> [L; 8] {{")?;
        writeln!(code, "match self {{")?;
        for name in flow::MULTIPLIERLESS.map(capitalised) {
            writeln!(
                code,
                "Self::{name} => if KEEP == 4 {{ {name}K4::{method}(x) }} else {{ {name}K8::{method}(x) }},"
            )?;
        }
        writeln!(code, "}}\n}}")?;
    }
    Ok(code + "}\n")
}

fn any_lift() -> Code {
    let mut code = choice("AnyLift", &lifts::NAMES)?;
    let [mut forward, mut undone] = [String::new(), String::new()];
    for name in lifts::NAMES {
        let lift = lifts::graph(name).ok_or("a lift has no graph")?;
        // A `Spec` takes the same way to its inverse.
        let back = lift.undone(written::Terms::OneByOne).ok_or("a lift cannot be undone")?.with_first_inputs(8);
        writeln!(forward, "Self::{} => {}", capitalised(name), statements(lift.graph())?)?;
        writeln!(undone, "Self::{} => {}", capitalised(name), statements(back.graph())?)?;
    }
    for (method, arms) in [("forward", forward), ("undone", undone)] {
        writeln!(code, "#[inline(always)]\npub fn {method}<L: Long>(self, x: [L; 8]) -> [L; 8] {{")?;
        writeln!(code, "match self {{\n{arms}}}\n}}")?;
    }
    Ok(code + "}\n")
}

/// A block that computes the graph's outputs from `x`. Outputs past the last repeat the first ones.
fn statements(graph: &Graph) -> Code {
    let mut code = String::from("{\n");
    for (i, node) in graph.nodes().iter().enumerate() {
        let value = match *node {
            Node::Input => format!("x[{i}]"),
            Node::Add(a, b) => format!("v{a} + v{b}"),
            Node::Sub(a, b) => format!("v{a} - v{b}"),
            Node::Neg(a) => format!("-v{a}"),
            Node::Shift(a, bits) => format!("v{a}.shift_left({bits})"),
            Node::Times(a, factor) => {
                format!("v{a}.halved({})", written::halvings(factor).ok_or("a graph multiplies")?)
            }
            Node::Zero => return Err("a graph has a row of zeros".into()),
        };
        writeln!(code, "let v{i} = {value};")?;
    }
    let outputs: Vec<String> = graph.outputs().iter().cycle().take(8).map(|i| format!("v{i}")).collect();
    Ok(format!("{code}[{}]\n}}", outputs.join(", ")))
}

/// Always optimised and never tuned to this CPU, whatever profile and flags the command line is built with.
fn libraries(out: &str) -> Result<(), Box<dyn Error>> {
    let is_apple = env::var("CARGO_CFG_TARGET_VENDOR")? == "apple";
    let status = Command::new(env::var("RUSTC")?)
        .args([
            "src/lib.rs",
            "--crate-name=mrdct",
            "--crate-type=staticlib,cdylib",
            "--edition=2024",
            "--cap-lints=allow",
        ])
        .args(["-Copt-level=3", "-Cpanic=abort", "-Ccodegen-units=1", "-Cembed-bitcode=no", "-Cstrip=symbols"])
        .args(env::var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")))
        .args(is_apple.then_some("-Clink-arg=-Wl,-install_name,@rpath/libmrdct.dylib"))
        .args(["--target", &env::var("TARGET")?, "--out-dir", out])
        .arg(format!("--remap-path-prefix={out}=out"))
        .arg(format!("--remap-path-prefix={}=.", env::var("CARGO_MANIFEST_DIR")?))
        .status()?;
    if !status.success() {
        return Err("could not build the core as a library for C".into());
    }
    let shared = ["libmrdct.so", "libmrdct.dylib"].iter().find_map(|name| fs::read(Path::new(out).join(name)).ok());
    Ok(fs::write(Path::new(out).join(SHARED), shared.unwrap_or_default())?)
}
