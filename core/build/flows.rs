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
            &those(|built_in| matches!(built_in.form, Form::Lifting) && inverse(built_in).is_some()),
        )?,
        at_each_size(&those(|built_in| matches!(built_in.form, Form::LiftingAtEachSize | Form::ForwardOnly)))?,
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

/// Each is a type of its own, since a kernel of 32 points has no registers to spare for a choice.
fn at_each_size(members: &[&BuiltIn]) -> Code {
    let mut code = String::new();
    for &member in members {
        let (name, has_inverse) = (variant(member), !member.is_forward_only());
        writeln!(code, "pub struct {name};\nimpl AtEachSize for {name} {{")?;
        writeln!(code, "const NAME: &str = {:?};\nconst HAS_INVERSE: bool = {has_inverse};", member.name)?;
        for (method, is_forward) in
            [("forward", true), ("inverse", false)].into_iter().take(1 + usize::from(has_inverse))
        {
            let graph = |size: usize| {
                let graph =
                    member.steps(size).and_then(|steps| if is_forward { Some(steps) } else { steps.lean_inverse() });
                graph
                    .filter(|graph| graph.inputs() == size)
                    .ok_or(format!("{name} needs lifting steps of {size} points"))
            };
            let body = statements(&graph(8)?.rounding_down())?;
            writeln!(code, "#[inline(always)]\nfn {method}_8<L: Long>(x: [L; 8]) -> [L; 8] {body}")?;
            writeln!(code, "#[inline(always)]\nfn {method}<V: Real, const N: usize>(x: &mut [V; N]) {{\nmatch N {{")?;
            for size in [4, 8, 16, 32] {
                writeln!(code, "{size} => {}", real_statements(&graph(size)?)?)?;
            }
            code += "_ => unreachable!(),\n}\n}\n";
        }
        code += "}\n";
    }
    Ok(code)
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
    for input in 0..graph.inputs() {
        writeln!(code, "let v{input} = x[{input}];")?;
    }
    for node in sums_by_locality(graph) {
        let [a, b] = graph.operands(node)[..] else { return Err("a sum has two terms".into()) };
        let (a, b) = if a.1.abs() == 1.0 { (a, b) } else { (b, a) };
        match b {
            (_, 1.0 | -1.0) => writeln!(code, "let v{node} = {} + {};", scaled(a), scaled(b))?,
            (b, factor) => writeln!(code, "let v{node} = v{b}.times_plus({factor:?}, {});", scaled(a))?,
        }
    }
    for (place, &node) in graph.outputs().iter().enumerate() {
        writeln!(code, "x[{place}] = {};", scaled(graph.source((node, 1.0))))?;
    }
    Ok(code + "}")
}

/// An order in which few values leave the registers. Each time it takes a sum whose terms are among the latest values.
fn sums_by_locality(graph: &Graph) -> Vec<usize> {
    const REGISTERS: usize = 12;
    let operands = |node: usize| graph.operands(node).into_iter().map(|(source, _)| source);
    let mut waiting: Vec<usize> = (0..graph.nodes().len()).filter(|&node| operands(node).count() > 0).collect();
    let (mut order, mut latest): (Vec<usize>, Vec<usize>) = (Vec::new(), Vec::new());
    loop {
        let held = &latest[latest.len().saturating_sub(REGISTERS)..];
        let ready = waiting.iter().copied().filter(|&node| operands(node).all(|source| !waiting.contains(&source)));
        let loads = |&node: &usize| operands(node).filter(|source| !held.contains(source)).count();
        let Some(next) = ready.min_by_key(loads) else { return order };
        waiting.retain(|&node| node != next);
        let is_needed = |source: &usize| waiting.iter().any(|&node| operands(node).any(|other| other == *source));
        latest.retain(|&node| operands(next).all(|source| source != node));
        latest.extend(operands(next).filter(is_needed).chain([next]));
        order.push(next);
    }
}
