use super::Idiom::{self, Ordinary, Trap};
use super::{Case, Writer, listed};
use crate::common::Sandbox;

const DOUBLING: &[Idiom] = &[
    Ordinary("2*{}"),
    Ordinary("({} <<< S)"),
    Ordinary("({} << 1)"),
    Ordinary("{{}, 1'b0}"),
    Ordinary("3'sd2 * {}"),
    Ordinary("2'd2 * {}"),
    Trap("(5/2)*{}"),
    Trap("010*{}"),
    Trap("{{}[8:0], 1'b0}"),
    Trap("{} <<< 1"),
    Trap("{{}, 1'b1}"),
];
const HALVING: &[Idiom] = &[
    Ordinary("({} >>> 1)"),
    Ordinary("(({} + 1) >>> S)"),
    Ordinary("({} >>> 1'b1)"),
    Ordinary("{{}[15], {}[15:1]}"),
    Ordinary("$signed({}[15:1])"),
    Ordinary("{}/2"),
    Trap("({} >> 1)"),
    Trap("(({} + 0) >> 1)"),
    Trap("{}[15:1]"),
    Trap("(({} + 1'b1) >>> 1)"),
    Trap("{}/2'd2"),
    Trap("{{}[14], {}[15:1]}"),
    Trap("1/2*{}"),
];
const TYPES: &[Idiom] =
    &[Ordinary("signed [15:0]"), Ordinary("signed [W+6:0]"), Trap("[15:0]"), Trap("[W+6:0]"), Trap("signed [17:0]")];
const INPUTS: &[Idiom] = &[
    Ordinary("{}"),
    Ordinary("$signed({})"),
    Trap("$unsigned({})"),
    Trap("{{}}"),
    Trap("$signed({{2{{}[8]}}, {}})"),
    Trap("$signed({}[7:0])"),
];

pub fn write(writer: &mut Writer) -> String {
    let ports = |stem: &str| (0..writer.size).map(|port| format!("{stem}{port}")).collect::<Vec<String>>().join(", ");
    let (inputs, outputs) = (ports("x"), ports("y"));
    let ports = format!("input signed [W-1:0] {inputs}");
    let results = format!("output wire signed [15:0] {outputs}");
    let head = match writer.random.bool() {
        true => format!("module flow #(parameter W = 9, parameter S = 1) (\n  {ports},\n  {results}\n);\n"),
        false => format!(
            "module flow({inputs}, {outputs});\n  parameter W = 9;\n  localparam S = 1;\n  {ports};\n  {results};\n"
        ),
    };
    let (mut declarations, mut assignments) = (String::new(), Vec::new());
    for (name, source) in writer.assignments(|input| format!("x{input}"), [DOUBLING, HALVING]) {
        let is_rare = writer.random.u8(..4) == 0;
        declarations +=
            &format!("  wire {} {name}; // 2 sums\n", writer.write(if is_rare { TYPES } else { &TYPES[..2] }, ""));
        let source =
            source.replace("x0", &writer.write(if source.contains("x0") { INPUTS } else { &INPUTS[..1] }, "x0"));
        assignments.push(format!("  assign {name} = {source};\n"));
    }
    assignments
        .extend(writer.output_names().iter().enumerate().map(|(row, name)| format!("  assign y{row} = {name};\n")));
    writer.random.shuffle(&mut assignments);
    format!("`timescale 1ns/1ps\n{head}{declarations}{}endmodule\n", assignments.concat())
}

/// Each flow in a bench of its own, at a time of its own.
pub fn run(sandbox: &Sandbox, cases: &[Case]) -> String {
    let mut source = String::new();
    for (number, case) in cases.iter().enumerate() {
        let ports =
            |stem: &str| (0..case.size()).map(|port| format!("{stem}{port}")).collect::<Vec<String>>().join(", ");
        let (inputs, outputs) = (ports("x"), ports("y"));
        source += &sandbox.read(&case.file).replace("module flow", &format!("module flow{number}"));
        source += &format!("module bench{number};\n reg signed [8:0] {inputs};\n wire signed [15:0] {outputs};\n");
        source += &format!(" flow{number} flow({inputs}, {outputs});\n initial begin\n #{};\n", 100 * number + 1);
        for vector in &case.vectors {
            source.extend(listed(vector).split(", ").enumerate().map(|(port, value)| format!(" x{port} = {value};")));
            source += &format!(" #1 $display(\"{}\", {outputs});\n", "%0d ".repeat(case.size()));
        }
        source += " end\nendmodule\n";
    }
    sandbox.write("main.v", source);
    sandbox.shell("iverilog -o main main.v && vvp main").ok().stdout
}
