use super::Idiom::{self, Exact, Ordinary, Trap};
use super::{Case, Writer, listed};
use crate::common::Sandbox;

const DOUBLING: &[Idiom] = &[
    Ordinary("2*{}"),
    Ordinary("two .* {}"),
    Ordinary("2^1 * ... and so on\n    {}"),
    Ordinary("2.*{}"),
    Trap("-2^2*{}/2"),
    Trap("010*{}"),
    Trap("round(2.5)*{}"),
    Trap("double(int8(5)/2)*{}"),
    Trap("2*double(int8({}))"),
];
const HALVING: &[Idiom] = &[
    Ordinary("floor({}/2)"),
    Ordinary("floor(({} + 1)/two)"),
    Ordinary("floor(-{}/2)"),
    Ordinary("double(bitshift(int32({}), -1))"),
    Ordinary("fix({}/2)"),
    Exact("{}/2"),
    Exact("2^-1*{}"),
    Exact("0.5.*{}"),
    Exact("{}./2."),
    Exact("5e-1.*{}"),
    Trap("double(int32({})/2)"),
    Trap("double(uint16({}))/2"),
    Trap("mod({}, 2)"),
    Trap("2\\{}"),
    Trap("floor({}/-2)"),
];
const STATEMENTS: &[Idiom] = &[
    Ordinary("{};\n"),
    Ordinary("{}; % 2 sums\n"),
    Ordinary("{}; # it's Octave's\n%{\nx(1) = 0;\n%}\n"),
    Trap("{};\nx(2) = 2*x(2);\n"),
    Trap("{};\nz = x; z(2) = 2*z(2);\n"),
    Trap("{};\n-x(1);\n"),
    Trap("{};\nx = flipud(x);\n"),
    Trap("{};\nif x(1) > 0, x(2) = 0; end\n"),
    Trap("{};\nC = [1 1 1 1; 1 1 -1 -1; 1 -1 -1 1; 1 -1 1 -1];\n"),
];
const ENDINGS: &[Idiom] = &[
    Ordinary("y = [{}];\n"),
    Ordinary("y = [SPACED]';\n"),
    Ordinary("y = [LINES];\n"),
    Ordinary("y = zeros(SIZE, 1);\nSTORES"),
    Ordinary("STORES"),
    Exact("STORESy = y / 2;\n"),
    Trap("y = [{}];\nr = [y(1) + y(2), y(1) - y(2), y(3), y(4)];\n"),
    Trap("z = [{}];\nY = [z(1), z(2); z(3), z(4)];\ny = [Y(1), Y(2), Y(3), Y(4)];\n"),
    Trap("z = [{}];\ny = [z(1) -z(2) z(3) - z(4)];\n"),
    Trap("y = [{}];\nreturn\ny(1) = y(2);\n"),
    Trap("y = [{}];\ny = y(end:-1:1);\n"),
];

pub fn write(writer: &mut Writer) -> String {
    let mut text = writer.write(
        &[Ordinary("function y = flow(x)\n{}"), Ordinary("function [y] = flow(x)\nx = x(:);\n{}")],
        "two = 2;\n",
    );
    for (name, source) in writer.assignments(|input| format!("x({})", input + 1), [DOUBLING, HALVING]) {
        let idioms = if writer.random.u8(..3) == 0 { STATEMENTS } else { &STATEMENTS[..3] };
        text += &writer.write(idioms, &format!("{name} = {source}"));
    }
    let outputs = writer.output_names();
    let stores: String = outputs.iter().zip(1..).map(|(name, row)| format!("y({row}) = {name};\n")).collect();
    let ending = writer.write(ENDINGS, &outputs.join(", ")).replace("SIZE", &writer.size.to_string());
    text + &ending
        .replace("STORES", &stores)
        .replace("SPACED", &outputs.join(" "))
        .replace("LINES", &outputs.join("\n"))
        + "end\n"
}

/// Octave calls a function by the name of its file.
pub fn run(sandbox: &Sandbox, cases: &[Case]) -> String {
    let call = |case: &Case, vector: &[i32]| {
        format!("printf('%.10g ', {}([{}]')); printf('\\n');\n", case.file.trim_end_matches(".m"), listed(vector))
    };
    let calls: String =
        cases.iter().flat_map(|case| case.vectors.iter().map(move |vector| call(case, vector))).collect();
    sandbox.write("main.m", format!("warning('off', 'all');\n{calls}"));
    sandbox.run("octave-cli --norc --no-history main.m").ok().stdout
}
