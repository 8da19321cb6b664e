use super::Idiom::{self, Ordinary, Trap};
use super::{Case, Writer, listed};
use crate::common::Sandbox;

const DOUBLING: &[Idiom] = &[
    Ordinary("2*{}"),
    Ordinary("({} << 1)"),
    Ordinary("TWO * {}"),
    Ordinary("({}\n        << ONE)"),
    Ordinary("0x2 * {}"),
    Trap("(5/2)*{}"),
    Trap("010*{}/4"),
    Trap("SUM*{}"),
    Trap("(2^1)*{}"),
    Trap("2.0f*(int8_t){}"),
    Trap("(int) 2.9*{}"),
    Trap("2u*{}"),
    Trap("{} << 1"),
];
const HALVING: &[Idiom] = &[
    Ordinary("({} >> 1)"),
    Ordinary("(({} + 1) >> 1)"),
    Ordinary("HALF({})"),
    Ordinary("HALF(HALF(TWO*{}))"),
    Ordinary("(-{} >> 1)"),
    Ordinary("{}/2"),
    Ordinary("(int)(0.5*{})"),
    Trap("1/2*{}"),
    Trap("((unsigned){} >> 1)"),
    Trap("{}/2u"),
    Trap("((uint16_t){} >> 1)"),
    Trap("({} % 2)"),
];
const STATEMENTS: &[Idiom] = &[
    Ordinary("    int {};\n"),
    Ordinary("    const int32_t {}; // 2 sums\n"),
    Ordinary("    /* y[0] = 0; */ word {};\n"),
    Ordinary("    int {};\n#ifdef UNSET\n    x[0] = 0;\n#endif\n"),
    Trap("    unsigned {};\n"),
    Trap("    char {};\n"),
    Trap("    int {};\n    // a path ends in \\\n    x[1] = 2*x[1];\n"),
    Trap("    int {};\n    x[1] = 2*x[1];\n"),
    Trap("    int {};\n    { int w8 = x[0]; w8 += x[1]; }\n"),
    Trap("    int {};\n#ifndef TWO\n    x[2] = -x[2];\n#else\n    x[2] = 2*x[2];\n#endif\n"),
    Trap("    int {};\n#if ONE\n    x[2] = -x[2];\n#endif\n"),
    Trap("    int {};\n    if (x[0] > 0) x[2] = 0;\n"),
    Trap("    int {};\n    { int *p = x; p[2] = -p[2]; }\n"),
];
const ENDINGS: &[Idiom] = &[
    Ordinary(""),
    Ordinary("    return;\n"),
    Trap("    return;\n    y[0] = y[1];\n"),
    Trap("    y[0] = y[1] = y[0] + y[1]; y[1] -= x[0];\n"),
    Trap("    int check[4] = {y[0] + y[1], y[0] - y[1], y[2], y[3]};\n"),
];
const HEAD: &str = "#include <stdint.h>\n#define ONE 1\n#define TWO (ONE + 1)\n#define SUM 1 + 1\n\
    #define HALF(a) ((a) >> 1)\ntypedef long word;\n\nvoid flow(int *x, int *y)\n{\n";

pub fn write(writer: &mut Writer) -> String {
    let mut text = HEAD.to_owned();
    for (name, source) in writer.assignments(|input| format!("x[{input}]"), [DOUBLING, HALVING]) {
        let idioms = if writer.random.u8(..3) == 0 { STATEMENTS } else { &STATEMENTS[..4] };
        text += &writer.write(idioms, &format!("{name} = {source}"));
    }
    for (row, name) in writer.output_names().iter().enumerate() {
        text += &writer
            .write(&[Ordinary("    y[ROW] = {};\n"), Ordinary("    y[ROW] = (int) {};\n")], name)
            .replace("ROW", &row.to_string());
    }
    text + &writer.write(ENDINGS, "") + "}\n"
}

/// All flows in one program, each under a name of its own.
pub fn run(sandbox: &Sandbox, cases: &[Case]) -> String {
    let mut includes = String::from("#include <stdio.h>\n");
    let mut calls = String::new();
    for (number, case) in cases.iter().enumerate() {
        includes += &format!("#define flow flow{number}\n#include \"{}\"\n#undef flow\n", case.file);
        for vector in &case.vectors {
            calls += &format!("show(flow{number}, (int[]){{{}}});\n", listed(vector));
        }
    }
    let show = "void show(void (*f)(int *, int *), int *x) {
        int y[8] = {0}; f(x, y); for (int i = 0; i < 8; i++) printf(\"%d \", y[i]); puts(\"\"); }";
    sandbox.write("main.c", format!("{includes}{show}\nint main(void) {{\n{calls}}}\n"));
    sandbox.shell("cc -w -fsigned-char -fwrapv main.c -o main && ./main").ok().stdout
}
