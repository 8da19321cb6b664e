//! The built-in graphs of 8 points as Rust code, for `kernel/portable/flows.rs`.

use crate::transform::Definition;
use crate::transform::catalogue::{BUILT_INS, BuiltIn, Form, Words};
use crate::transform::graph::{Graph, Node};
use std::error::Error;
use std::fmt::Write;

type Code = Result<String, Box<dyn Error>>;

pub fn code() -> Code {
    let those =
        |is_wanted: fn(&BuiltIn) -> bool| BUILT_INS.iter().filter(|built_in| is_wanted(built_in)).collect::<Vec<_>>();
    Ok([
        exact_set("Mrdct", &those(|built_in| built_in.name == "mrdct"))?,
        exact_set(
            "ShortWordFlow",
            &those(|built_in| matches!(built_in.form, Form::Additions(Words::Short)) && built_in.name != "mrdct"),
        )?,
        exact_set("AnyFlow", &those(|built_in| matches!(built_in.form, Form::Additions(_))))?,
        lifting_set(
            "AnyLift",
            &those(|built_in| matches!(built_in.form, Form::Lifting) && inverse(built_in).is_some()),
        )?,
    ]
    .concat())
}

fn inverse(lift: &BuiltIn) -> Option<Graph> {
    Definition::of_steps(&lift.steps(8)?, 8)?.inverse_steps()
}

fn exact_set(set: &str, members: &[&BuiltIn]) -> Code {
    let mut code = format!("{}impl Flow for {set} {{\nfn of{}", declaration(set, members), of_plan(members)?);
    for (method, is_forward) in [("forward", true), ("transposed", false)] {
        let body = choice(members, |built_in| {
            let [pruned, whole] = [4, 8].map(|keep| {
                let graph = built_in.graph(8, keep).filter(Graph::is_exact);
                let graph = graph.ok_or(format!("{} needs a graph of 8 points that does not halve", built_in.name))?;
                statements(&if is_forward { graph } else { graph.transposed() })
            });
            Ok(format!("if KEEP == 4 {} else {}", pruned?, whole?))
        })?;
        writeln!(code, "#[inline(always)]\nfn {method}<L: Lane, const KEEP: usize>(self, x: [L; 8]) -> [L; 8] {body}")?;
    }
    Ok(code + "}\n")
}

fn lifting_set(set: &str, members: &[&BuiltIn]) -> Code {
    let mut code = format!("{}impl {set} {{\npub fn of{}", declaration(set, members), of_plan(members)?);
    for (method, is_forward) in [("forward", true), ("inverse", false)] {
        let graph = |lift: &BuiltIn| if is_forward { lift.steps(8) } else { inverse(lift) };
        let body = choice(members, |lift| statements(&graph(lift).ok_or("a lift has no graph")?))?;
        writeln!(code, "#[inline(always)]\npub fn {method}<L: Long>(self, x: [L; 8]) -> [L; 8] {body}")?;
    }
    Ok(code + "}\n")
}

fn variant(built_in: &BuiltIn) -> String {
    built_in.name[..1].to_uppercase() + &built_in.name[1..]
}

fn declaration(set: &str, members: &[&BuiltIn]) -> String {
    let variants: Vec<String> = members.iter().map(|member| variant(member)).collect();
    format!("#[derive(Clone, Copy)]\npub enum {set} {{ {} }}\n", variants.join(", "))
}

/// What follows the name of the function that finds a plan's graph in the set.
fn of_plan(members: &[&BuiltIn]) -> Code {
    let mut code = String::from("(plan: &Plan) -> Option<Self> {\nmatch plan.built_in? {\n");
    for member in members {
        writeln!(code, "{:?} => Some(Self::{}),", member.name, variant(member))?;
    }
    Ok(code + "_ => None,\n}\n}\n")
}

/// A block that runs the code of the member that `self` is.
fn choice(members: &[&BuiltIn], code_of: impl Fn(&BuiltIn) -> Code) -> Code {
    let mut code = String::from("{\nmatch self {\n");
    for member in members {
        writeln!(code, "Self::{} => {},", variant(member), code_of(member)?)?;
    }
    Ok(code + "}\n}")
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
            Node::Halve(a, bits) => format!("v{a}.halved({bits})"),
            Node::Times(..) | Node::Floor(..) | Node::Saturate(_) => return Err(format!("a graph has {node:?}").into()),
            Node::Zero => "x[0] - x[0]".into(),
        };
        writeln!(code, "let v{i} = {value};")?;
    }
    let outputs: Vec<String> = graph.outputs().iter().cycle().take(8).map(|i| format!("v{i}")).collect();
    Ok(format!("{code}[{}]\n}}", outputs.join(", ")))
}
