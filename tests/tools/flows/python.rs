use super::Idiom::{self, Exact, Ordinary, Trap};
use super::{Case, Writer, listed};
use crate::common::Sandbox;

const DOUBLING: &[Idiom] = &[
    Ordinary("2*{}"),
    Ordinary("TWO * {}"),
    Ordinary("(\n        {} * 2\n    )"),
    Ordinary("2**1 * \\\n        {}"),
    Trap("(5//2)*{}"),
    Trap("-2**2*{}/2"),
    Trap("(2^1)*{}"),
    Trap("round(2.5)*{}"),
    Trap("int(2.9)*{}"),
];
const HALVING: &[Idiom] = &[
    Ordinary("{} // 2"),
    Ordinary("{} // TWO"),
    Ordinary("({} + 1) // 2"),
    Ordinary("-{} // 2"),
    Ordinary("math.floor({} / 2)"),
    Ordinary("(int({}) >> 1)"),
    Ordinary("int({} / 2)"),
    Exact("{} / 2"),
    Exact("0.5 * {}"),
    Trap("{} // -2"),
    Trap("{} % TWO"),
    Trap("1 // 2 * {}"),
    Trap("round({} / 2)"),
    Trap("abs({})"),
];
const STATEMENTS: &[Idiom] = &[
    Ordinary("    {}\n"),
    Ordinary("    {}  # a // 2\n"),
    Ordinary("    {};\n\n"),
    Trap("    {}\n    -x[0]\n"),
    Trap("    {}\n    x[1], x[2] = x[2], x[1]\n"),
    Trap("    {}\n    z = x\n    z[1] = 2*z[1]\n"),
    Trap("    {}\n    z = x.copy()\n    z[1] = 2*z[1]\n"),
    Trap("    {}\n    \"\"\"\n    x[1] = 0\n    \"\"\"\n"),
    Trap("    {}\n    x = x[::-1]\n"),
    Trap("    {}\n    if x[0] > 0:\n        x[1] = 0\n"),
];
const ENDINGS: &[Idiom] = &[
    Ordinary("    return [{}]\n"),
    Ordinary("    return {}\n"),
    Ordinary("    return ({})\n"),
    Ordinary("    return np.array([{}])\n"),
    Ordinary("    y = np.zeros(SIZE)\nSTORES    return y\n"),
    Ordinary("    y = [0] * SIZE\nSTORES    return y\n"),
    Ordinary("    y = [None] * len(x)\nSTORES    return y\n"),
    Exact("    y = np.array([{}])\n    y = y / 2\n    return y\n"),
    Trap("    y = [{}]\n    return 2 * y\n"),
    Trap("    y = np.array([{}], dtype=float)\n    z = y\n    z *= 2\n    return y\n"),
    Trap("    y = np.array([{}], dtype=float)\n    z = y\n    z = z * 2\n    return y\n"),
    Trap("    y = [{}]\n    r = [y[0] + y[1], y[0] - y[1], y[2], y[3]]\n    return y\n    y[0] = 0\n"),
    Trap("    y = [{}]\n    y.reverse()\n    return y\n"),
];
const HEAD: &str =
    "import math\nimport numpy as np\n\nTWO = 2\n\n\ndef flow(x):\n    \"\"\"One pass; int k = 1;\"\"\"\n";

pub fn write(writer: &mut Writer) -> String {
    let mut text = HEAD.to_owned();
    let mut assignments = writer.assignments(|input| format!("x[{input}]"), [DOUBLING, HALVING]);
    if writer.random.bool() {
        let (first, second) = (assignments.remove(0), assignments.remove(0));
        text += &format!("    {}, {} = {}, {}\n", first.0, second.0, first.1, second.1);
    }
    for (name, source) in assignments {
        let idioms = if writer.random.u8(..3) == 0 { STATEMENTS } else { &STATEMENTS[..3] };
        text += &writer.write(idioms, &format!("{name} = {source}"));
    }
    let outputs = writer.output_names();
    let stores: String = outputs.iter().enumerate().map(|(row, name)| format!("    y[{row}] = {name}\n")).collect();
    text + &writer
        .write(ENDINGS, &outputs.join(", "))
        .replace("SIZE", &writer.size.to_string())
        .replace("STORES", &stores)
}

pub fn run(sandbox: &Sandbox, cases: &[Case]) -> String {
    let mut script = String::from("import runpy\n");
    for case in cases {
        script += &format!("flow = runpy.run_path('{}')['flow']\n", case.file);
        script.extend(case.vectors.iter().map(|vector| format!("print(*map(float, flow([{}])))\n", listed(vector))));
    }
    sandbox.write("main.py", script);
    // The system's packages belong to the system's Python, which need not be the first on the PATH.
    sandbox.shell("if python3 -c 'import numpy'; then python3 main.py; else /usr/bin/python3 main.py; fi").ok().stdout
}
