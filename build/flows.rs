//! The built-in graphs as Rust code, for `kernel/portable/flows.rs`.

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
            &those(|built_in| matches!(built_in.form, Form::Lifting) && inverse(built_in, 8).is_some()),
        )?,
        set_of_each_size("AnyLiftAtEachSize", &those(|built_in| matches!(built_in.form, Form::LiftingAtEachSize)))?,
    ]
    .concat())
}

fn inverse(lift: &BuiltIn, size: usize) -> Option<Graph> {
    Definition::of_steps(&lift.steps(size)?, size)?.inverse_steps()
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
        let graph = |lift: &BuiltIn| if is_forward { lift.steps(8) } else { inverse(lift, 8) };
        let body = choice(members, |lift| statements(&graph(lift).ok_or("a lift has no graph")?))?;
        writeln!(code, "#[inline(always)]\npub fn {method}<L: Long>(self, x: [L; 8]) -> [L; 8] {body}")?;
    }
    Ok(code + "}\n")
}

fn set_of_each_size(set: &str, members: &[&BuiltIn]) -> Code {
    let mut code = format!("{}impl {set} {{\npub fn of{}", declaration(set, members), of_plan(members)?);
    for (method, is_forward) in [("forward", true), ("inverse", false)] {
        let graph = |lift: &BuiltIn, size: usize| {
            let graph = if is_forward { lift.steps(size) } else { inverse(lift, size) };
            graph
                .filter(|graph| graph.inputs() == size)
                .ok_or(format!("{} needs lifting steps of {size} points", lift.name))
        };
        let body = choice(members, |lift| statements(&graph(lift, 8)?.rounding_down()))?;
        writeln!(code, "#[inline(always)]\npub fn {method}_8<L: Long>(self, x: [L; 8]) -> [L; 8] {body}")?;
        let body = choice(members, |lift| {
            let mut arms = String::from("match N {\n");
            for size in [4, 16, 32] {
                writeln!(arms, "{size} => {}", real_statements(&graph(lift, size)?)?)?;
            }
            Ok(arms + "_ => unreachable!(),\n}")
        })?;
        writeln!(code, "#[inline(always)]\npub fn {method}<V: Real, const N: usize>(self, x: &mut [V; N]) {body}")?;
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
            Node::Floor(a, 0, bits) => format!("v{a}.shift_right({bits})"),
            Node::Times(..) | Node::Floor(..) | Node::Saturate(_) => return Err(format!("a graph has {node:?}").into()),
            Node::Zero => "x[0] - x[0]".into(),
        };
        writeln!(code, "let v{i} = {value};")?;
    }
    let outputs: Vec<String> = graph.outputs().iter().cycle().take(8).map(|i| format!("v{i}")).collect();
    Ok(format!("{code}[{}]\n}}", outputs.join(", ")))
}

/// A block that replaces `x` by the graph's outputs. A sum and the shift of one of its terms are one operation.
fn real_statements(graph: &Graph) -> Code {
    let scaled = |(node, factor): (usize, f64)| match factor {
        1.0 => format!("v{node}"),
        -1.0 => format!("-v{node}"),
        _ => format!("v{node} * V::splat({factor:?})"),
    };
    let mut code = String::from("{\n");
    for node in 0..graph.nodes().len() {
        let mut terms = graph.operands(node);
        terms.sort_by_key(|&(_, factor)| factor.abs() != 1.0);
        match terms[..] {
            [a, b] if b.1.abs() == 1.0 => writeln!(code, "let v{node} = {} + {};", scaled(a), scaled(b))?,
            [a, (b, factor)] => writeln!(code, "let v{node} = v{b}.times_plus({factor:?}, {});", scaled(a))?,
            _ if node < graph.inputs() => writeln!(code, "let v{node} = x[{node}];")?,
            _ => {}
        }
    }
    for (place, &node) in graph.outputs().iter().enumerate() {
        writeln!(code, "x[{place}] = {};", scaled(graph.source((node, 1.0))))?;
    }
    Ok(code + "}")
}
