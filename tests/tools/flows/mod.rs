//! Random flows in four languages, each run by the language itself. The reader must agree with it or refuse, and it
//! must not refuse a flow that has only ordinary idioms.

mod c;
mod matlab;
mod python;
mod verilog;

use crate::common::Sandbox;
use fastrand::Rng;

const FLOWS: usize = 150;
const VECTORS: usize = 12;
/// A flow halves at most so often. The first half of the vectors are multiples of 2 to this power, so nothing rounds.
const HALVINGS: usize = 4;

/// Evaluates each graph that mrdct has printed, in the two meanings of its shifts.
const EVALUATE: &str = "
import json, re, sys
from fractions import Fraction
for graph, vectors in json.load(sys.stdin):
    for vector in vectors:
        names = {f'x{i}': x if '>>' in graph else Fraction(x) for i, x in enumerate(vector)}
        exec(graph, {}, names)
        print(*(float(names[y]) for y in re.findall(r'^y\\d+', graph, re.M)))
";

/// One way to write something. `{}` stands for the operand.
#[derive(Clone, Copy)]
pub enum Idiom {
    Ordinary(&'static str),
    /// It is ordinary, but keeps its fraction where `-round0` shifts.
    Exact(&'static str),
    /// It may be refused.
    Trap(&'static str),
}

/// `target = left + right` or `target = left - right`, on wires that are numbered after the inputs.
pub struct Sum {
    pub left: usize,
    pub sign: char,
    pub right: usize,
    pub scaling: Scaling,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Scaling {
    None,
    Doubled,
    Halved,
}

pub struct Writer {
    pub random: Rng,
    pub size: usize,
    pub sums: Vec<Sum>,
    /// The wire of each output.
    pub outputs: Vec<usize>,
    /// Half of the flows get no trap, and the others about one.
    trap_chance: f64,
    has_trap: bool,
    keeps_fractions: bool,
}

impl Writer {
    /// Butterflies on all wires, and then lifting steps, so that the rows are independent.
    fn new(seed: u64) -> Writer {
        let mut random = Rng::with_seed(seed);
        let size = [4, 8][random.usize(..2)];
        let mut outputs: Vec<usize> = (0..size).collect();
        let mut sums = Vec::new();
        let mut add = |left: usize, sign: char, right: usize, scaling: Scaling| {
            sums.push(Sum { left, sign, right, scaling });
            size + sums.len() - 1
        };
        for low in 0..size / 2 {
            let high = size - 1 - low;
            (outputs[low], outputs[high]) = (add(low, '+', high, Scaling::None), add(low, '-', high, Scaling::None));
        }
        for step in 0..random.usize(2..=HALVINGS) {
            let to = random.usize(..size);
            let from = (to + random.usize(1..size)) % size;
            let scaling = if step == 0 {
                Scaling::Doubled
            } else {
                [Scaling::None, Scaling::Halved, Scaling::Halved][random.usize(..3)]
            };
            outputs[to] = add(outputs[to], ['+', '-'][random.usize(..2)], outputs[from], scaling);
        }
        random.shuffle(&mut outputs);
        let trap_chance = if seed.is_multiple_of(2) { 0.0 } else { 0.15 };
        Writer { random, size, sums, outputs, trap_chance, has_trap: false, keeps_fractions: false }
    }

    pub fn springs_trap(&mut self) -> bool {
        let is_sprung = self.random.f64() < self.trap_chance;
        self.has_trap |= is_sprung;
        is_sprung
    }

    pub fn write(&mut self, idioms: &[Idiom], operand: &str) -> String {
        let is_trap = idioms.iter().any(|idiom| matches!(idiom, Idiom::Trap(_))) && self.springs_trap();
        let fitting: Vec<&Idiom> = idioms.iter().filter(|idiom| matches!(idiom, Idiom::Trap(_)) == is_trap).collect();
        let idiom = *fitting[self.random.usize(..fitting.len())];
        self.keeps_fractions |= matches!(idiom, Idiom::Exact(_));
        let (Idiom::Ordinary(text) | Idiom::Exact(text) | Idiom::Trap(text)) = idiom;
        text.replace("{}", operand)
    }

    /// The name and the source of each sum. `idioms` are those that double and those that halve.
    pub fn assignments(&mut self, input: fn(usize) -> String, idioms: [&[Idiom]; 2]) -> Vec<(String, String)> {
        let (size, count) = (self.size, self.sums.len());
        let name = move |wire: usize| if wire < size { input(wire) } else { format!("w{wire}") };
        let source = |place: usize| {
            let Sum { left, sign, right, scaling } = self.sums[place];
            let right = match scaling {
                Scaling::None => name(right),
                Scaling::Doubled => self.write(idioms[0], &name(right)),
                Scaling::Halved => self.write(idioms[1], &name(right)),
            };
            (name(size + place), format!("{} {sign} {right}", name(left)))
        };
        (0..count).map(source).collect()
    }

    pub fn output_names(&self) -> Vec<String> {
        self.outputs.iter().map(|wire| format!("w{wire}")).collect()
    }
}

pub struct Case {
    /// With its extension.
    pub file: String,
    pub vectors: Vec<Vec<i32>>,
    writer: Writer,
}

impl Case {
    pub fn size(&self) -> usize {
        self.writer.size
    }
}

pub fn listed(vector: &[i32]) -> String {
    vector.iter().map(i32::to_string).collect::<Vec<String>>().join(", ")
}

/// The first half round nowhere.
fn vectors(random: &mut Rng, size: usize) -> Vec<Vec<i32>> {
    let unit = |vector: usize| if vector < VECTORS / 2 { 1 << HALVINGS } else { 1 };
    (0..VECTORS)
        .map(|vector| (0..size).map(|_| random.i32(-255..=255) / unit(vector) * unit(vector)).collect())
        .collect()
}

/// Without zeros at the end, which a pruned transform leaves out.
fn numbers(output: &str) -> Vec<Vec<f64>> {
    let line = |line: &str| {
        let mut numbers: Vec<f64> = line.split_whitespace().map(|word| word.parse().unwrap_or(f64::NAN)).collect();
        while numbers.pop_if(|last| *last == 0.0).is_some() {}
        numbers
    };
    output.lines().map(line).collect()
}

/// `run` prints one line of outputs for each vector of each case.
fn compare(extension: &str, write: fn(&mut Writer) -> String, run: fn(&Sandbox, &[Case]) -> String) {
    let sandbox = Sandbox::new();
    let case = |seed: usize| {
        let mut writer = Writer::new(seed as u64);
        let (file, text) = (format!("flow{seed}.{extension}"), write(&mut writer));
        sandbox.write(&file, &text);
        sandbox.write(&format!("flow{seed}.txt"), &text);
        Case { file, vectors: vectors(&mut writer.random, writer.size), writer }
    };
    let cases: Vec<Case> = (0..FLOWS).map(case).collect();
    let truth = numbers(&run(&sandbox, &cases));
    assert_eq!(truth.len(), FLOWS * VECTORS);

    let (mut graphs, mut expected) = (Vec::new(), Vec::new());
    let [mut traps_read, mut traps_refused, mut rounded] = [0; 3];
    for (case, truth) in cases.iter().zip(truth.chunks(VECTORS)) {
        let read = |file: &str| sandbox.run(&format!("mrdct transforms file:{file} --emit graph"));
        let (exact, text) = (read(&case.file), sandbox.read(&case.file));
        assert_eq!(read(&case.file.replace(&format!(".{extension}"), ".txt")).stdout, exact.stdout, "{text}");
        // An overflow is left out, so a warning is all that it gets.
        if exact.code != Some(0) || exact.stderr.contains("The overflow is left out") {
            assert!(case.writer.has_trap && exact.stderr.contains(": line"), "{text}\n{}", exact.stderr);
            traps_refused += 1;
            continue;
        }
        traps_read += usize::from(case.writer.has_trap);
        graphs.push((exact.stdout, &case.vectors[..VECTORS / 2]));
        expected.extend(truth[..VECTORS / 2].iter().map(|outputs| (outputs, &case.file)));
        let shifted = read(&format!("{}-enc-round0", case.file));
        if shifted.code == Some(0) && !case.writer.keeps_fractions {
            rounded += usize::from(shifted.stdout.contains(" >> 1"));
            graphs.push((shifted.stdout, &case.vectors[..]));
            expected.extend(truth.iter().map(|outputs| (outputs, &case.file)));
        }
    }
    sandbox.write("evaluate.py", EVALUATE);
    sandbox.write("graphs.json", serde_json::to_string(&graphs).unwrap());
    let found = numbers(&sandbox.shell("python3 evaluate.py <graphs.json").ok().stdout);
    assert_eq!(found.len(), expected.len());
    for (found, (expected, file)) in found.iter().zip(expected) {
        assert_eq!(found, expected, "{file}:\n{}", sandbox.read(file));
    }
    assert!(traps_read >= 5 && traps_refused >= 5 && rounded >= 10, "{traps_read}, {traps_refused}, {rounded}");
}

#[test]
#[ignore = "needs Python"]
fn flows_in_c_compute_what_gcc_does() {
    compare("c", c::write, c::run);
}

#[test]
#[ignore = "needs Python and NumPy"]
fn flows_in_python_compute_what_python_does() {
    compare("py", python::write, python::run);
}

#[test]
#[ignore = "needs Python and Icarus Verilog"]
fn flows_in_verilog_compute_what_icarus_does() {
    compare("v", verilog::write, verilog::run);
}

mod extra {
    use super::*;

    #[test]
    #[ignore = "needs Octave"]
    fn flows_in_matlab_compute_what_octave_does() {
        compare("m", matlab::write, matlab::run);
    }
}
