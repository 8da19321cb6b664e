mod pasted;

use crate::spec::Spec;
use crate::spec::file::{Content, parse, read_text};
use crate::transform::Definition;
use crate::transform::definition::Inverse;
use crate::transform::graph::Graph;
use crate::transform::matrix::Matrix;
use crate::transform::steps::{Outputs, Terms};
use fastrand::Rng;

fn graph(text: &str) -> Graph {
    match parse(text) {
        Ok(Content::Graphs(mut written)) => written.remove(0).exact,
        other => panic!("{text}\ngave {other:?}"),
    }
}

fn definition(text: &str, suffixes: &str) -> Definition {
    let spec = Spec::new(format!("file:g.txt{suffixes}").parse().unwrap(), Some(parse(text).unwrap()));
    spec.at(spec.main_size()).unwrap()
}

fn assert_same_directions(a: &Matrix, b: &Matrix, what: &str) {
    let (a, b) = (a.normalised(), b.normalised());
    assert!(a.entries().iter().zip(b.entries()).all(|(a, b)| (a - b).abs() < 1e-9), "{what}: {a:?} != {b:?}");
}

#[test]
fn stored_graphs_count_as_they_say_and_equal_their_matrices() {
    for name in ["markov14", "markov24", "smooth14", "smooth18"] {
        let read = |ending: &str| {
            std::fs::read_to_string(format!("{}/tests/graphs/{name}.{ending}", env!("CARGO_MANIFEST_DIR"))).unwrap()
        };
        let text = read("txt");
        assert_eq!(graph(&text).matrix(), parse(&read("matrix")).unwrap().matrix());
        let definition = definition(&text, "");
        assert!(text.starts_with(&format!("# {} additions", definition.counts().adds)));
        assert_eq!(definition.integer_graph().counts().adds, definition.counts().adds);
        assert_eq!(definition.inverse_counts().adds, definition.counts().adds);
        assert_eq!(definition.inverse_counts().mults, 0);
    }
}

/// Lifting steps and butterflies on 8 registers in varied spelling, and the matrix that they compute.
fn random_steps(random: &mut Rng) -> (String, Matrix) {
    let mut rows: Vec<Vec<f64>> = (0..8).map(|i| (0..8).map(|j| f64::from(i == j)).collect()).collect();
    let mut text = String::new();
    for _ in 0..random.usize(1..7) {
        let to = random.usize(..8);
        let from = (to + random.usize(1..8)) % 8;
        let (line, factor) = match random.u8(..12) {
            0 => (format!("x{to} += x{from}/2"), 0.5),
            1 => (format!("x{to} -= x{from} >> 2  // a quarter"), -0.25),
            2 => (format!("x{to} = -0.5*x{from} + x{to};"), -0.5),
            3 => (format!("half = x{from}/2; x{to} = x{to} - (half >> 1)"), -0.25),
            4 => (format!("x{to} = (2*x{to} + x{from})/2 % the mean"), 0.5),
            5 => (format!("x{to}-=x{from}"), -1.0),
            6 => (format!("x{to} += x{from}/4 + x{from}/8"), 0.375),
            7 => (format!("x{to} = x{to} - ((3*x{from} + 4) >>> 3);"), -0.375),
            8 => (format!("t = u = x{from} - (x{from} >> 2); x{to} = (int) (t + x{to});"), 0.75),
            9 => (format!("x{to} = x{to} + floor(5/8 *\n x{from})"), 0.625),
            10 => (format!("x{to} = (4*x{to} - x{from} - bitshift(x{from}, 1)) * 2^-2"), -0.75),
            _ => {
                text += &format!("old = x{to}\nx{to} += x{from}\nx{from} = old - x{from}\n");
                for j in 0..8 {
                    (rows[to][j], rows[from][j]) = (rows[to][j] + rows[from][j], rows[to][j] - rows[from][j]);
                }
                continue;
            }
        };
        text += &(line + "\n");
        rows[to] = (0..8).map(|j| rows[to][j] + factor * rows[from][j]).collect();
    }
    text.extend((0..8).map(|row| format!("y{row} = x{row}\n")));
    (text, Matrix::from_fn(8, 8, |i, j| rows[i][j]))
}

#[test]
fn random_graphs_read_as_their_matrix_and_their_steps_can_be_undone() {
    let mut random = Rng::with_seed(1);
    for _ in 0..400 {
        let (text, matrix) = random_steps(&mut random);
        let written = graph(&text);
        assert_eq!(written.matrix(), matrix, "{text}");
        assert_eq!(graph(&written.text()), written, "{text}");
        assert_same_directions(&written.in_integers(Outputs::ScaledApart).matrix(), &matrix, &text);

        let undone = written.lifting_inverse(Terms::Grouped).unwrap_or_else(|| panic!("{text}"));
        assert!(undone.counts().adds <= written.counts().adds, "{text}");
        let product = &undone.in_integers(Outputs::ScaledAlike).matrix() * &matrix;
        assert!(product[0][0] > 0.0);
        assert_eq!(product, Matrix::from_fn(8, 8, |i, j| if i == j { product[0][0] } else { 0.0 }), "{text}");
    }
}

#[test]
fn a_graph_that_cannot_be_undone_gets_a_matrix_product() {
    let text = "y0 = x0 + x1\ny1 = x1 + x2\ny2 = x2 + x0\ny3 = x3";
    assert!(matches!(definition(text, "").inverse_kind, Inverse::Product));
    assert_eq!(definition(text, "").inverse_counts().mults, 16);
}

#[test]
fn the_size_survives_where_no_output_reads_the_upper_inputs() {
    let written = graph("spare = x7\ny0 = x0 + x1");
    assert_eq!(graph(&written.text()).inputs(), 8);
}

#[test]
fn faults_name_their_line_and_cause() {
    let long = "x0 += x1\nx0 -= x1\n".repeat(300);
    let deep = format!("y0 = {}x0{}", "(".repeat(40), ")".repeat(40));
    for (text, expected) in [
        ("a = x0 + x1\ny0 = a + b", "line 2: b is used before"),
        ("a = x0 + x1\ny0 = 0.7071*a", "line 2: 0.7071 is no sum of a few powers"),
        ("a = x0 + x1\ny0 = (a + 4) >> 1", "line 2: y0 holds the constant 2"),
        ("a = x0 + x1\nx1 x2;\ny0 = a", "line 2: 'x1 x2' is not of the form"),
        ("a = x[0] + x[1] + x[2];\nfor (i = 0; i < 4; i++)\n y[i] = a;", "line 2: a graph has no 'for'"),
        ("a = x[0] + x[1] + x[2];\ny[0] = a + x[i];", "line 2: the index of x is not a fixed number"),
        ("void f() {\ny[0] = x[0] + x[1] + x[2];\n}\nvoid g() {\n}", "line 4: a second function"),
        ("y0 = x0 + x1;\n#if 0\ny0 = x0;\n#endif", "line 2: '#if 0' chooses"),
        ("t(1,:) = x(1,:) + x(2,:) + x(3,:);\ny(:,1) = t(:,1);", "line 2: this takes columns"),
        ("x = [1 2 3 4];\ny = [x(1) + x(4), x(1) - x(4), x(2), x(3)];", "delete any line that gives them values"),
        ("x = rand(4, 1);\ny = [x(1) + x(4), x(1) - x(4)];", "line 1: rand() is no function"),
        ("always @(posedge clk) begin\ny0 <= x0 + x3; y1 <= x0 - x3;\nend", "line 1: a graph has no 'always'"),
        ("a = x[0] + x[1] + x[2];", "no output is assigned"),
        ("const double scale[4] = {1, 2, 3, 4};\ny[0] = x[0] + x[1] + x[2] + q;", "line 2: q is used before"),
        ("a = x0 + x1\ny0 = a/0", "line 2: 0 is not a power of two"),
        ("a = x0 + x1\ny0 = a + 1", "line 2: y0 holds the constant 1"),
        ("a = x0 + x1\ny0 = a*x2", "line 2: a product of two wires"),
        ("a = x0 + x1\ny0 = a // 2", "line 2: '// 2' is not understood here: it could be a comment"),
        ("a = x0 + x1\ny0 = a x2", "line 2: 'x2' is not understood"),
        ("a = x0 + x1\nand then\ny0 = a", "line 2: 'and then' is not of the form"),
        ("y0 = x0 + x1 >> 1", "line 1: a + b >> 1 could be"),
        ("y0 = x0 + x1\ny2 = x0 - x1", "y1 is never assigned"),
        ("y0 = x0 + x1\ny1 = 2*y0", "line 2: the matrix is singular"),
        ("y0 = x0 + x32", "line 1: x32 is no input"),
        ("a = x0 + x1/4096\ny0 = x2 + a/4096", "line 2: with nothing rounded, words grow"),
        (&long, "the limit of 512 additions"),
        (&deep, "nested deeper"),
    ] {
        let message = parse(text).unwrap_err().to_string();
        assert!(message.contains(expected), "{text:.60}: {message}");
    }
}

#[test]
fn what_nothing_uses_is_named() {
    let warnings = |text: &str| read_text(text, None).unwrap().remarks.warnings.concat();
    assert!(warnings("y0 = x0 + x3\ny1 = x1 - x2\ny1 = x1 + x2").contains("no output uses y1 (line 2)"));
    assert!(warnings("y0 = x0 + x1 + x2 + x4").contains("never reads x3, x5, x6, x7"));
    assert!(warnings("b[0] = b[0] + b[4]; b[4] = b[0] - b[4];").contains("never reads b[1], b[2], b[3], b[5]"));
    assert_eq!(warnings(&graph("spare = x7\ny0 = x0 + x1").text()), "");
}

/// Chen's factorisation with every rotation as lifting steps, each written in another way.
const BIN_DCT: &str = "void bindct(const int x[8], int y[8]) {
    int a0 = x[0] + x[7], a1 = x[1] + x[6], a2 = x[2] + x[5], a3 = x[3] + x[4];
    int a7 = x[0] - x[7], a6 = x[1] - x[6], a5 = x[2] - x[5], a4 = x[3] - x[4];
    int b0 = a0 + a3, b1 = a1 + a2, b2 = a1 - a2, b3 = a0 - a3;
    y[0] = b0 + b1;
    y[4] = (y[0] >> 1) - b1;
    y[6] = ((b3 >> 2) + (b3 >> 3)) - b2;
    y[2] = b3 - ((3 * y[6] + 4) >> 3);
    a5 -= (a6 >> 1) - (a6 >> 3);
    a6 += (a5 * 3) / 4;
    a5 = (a6 >> 1) - a5;
    int b4 = a4 + a5, b5 = a4 - a5, b6 = a7 - a6, b7 = a7 + a6;
    y[7] = (b7 >> 3) - b4;
    y[1] = b7 - (y[7] >> 3);
    y[5] = b5 + (b6 - (b6 >> 2));
    y[3] = b6 - (y[5] >> 1);
}";

#[test]
fn a_bindct_keeps_its_lifting_inverse() {
    let definition = definition(BIN_DCT, "");
    let (forward, inverse) = (definition.counts(), definition.inverse_counts());
    assert_eq!((forward.adds, forward.mults, inverse.adds, inverse.mults), (32, 0, 32, 0));
    let product = &definition.raw_inverse().matrix() * &definition.graph.matrix();
    assert_eq!(product, Matrix::from_fn(8, 8, |i, j| if i == j { product[0][0] } else { 0.0 }));
    let closeness = &definition.scaled_matrix() * &crate::transform::catalogue::dct(8).transposed();
    assert!((0..8).all(|row| closeness[row][row].abs() > 0.99), "{closeness:?}");
}

#[test]
fn a_wire_that_is_only_scaled_is_no_lifting_step() {
    let text = "y0 = x0 + x0/2\ny1 = x1 + x0\ny2 = x2\ny3 = x3";
    assert!(matches!(definition(text, "").inverse_kind, Inverse::Product));
}

#[test]
fn a_matrix_script_may_call_its_variables_x0() {
    let content = parse("x0 = [1 1 1 1];\nx1 = [1 1 -1 -1];\nT = [x0; x1];").unwrap();
    assert!(matches!(content, Content::Matrix { .. }));
}

fn in_some_language(random: &mut Rng) -> String {
    random
        .choice(pasted::ALIKE.iter().map(|text| text.to_string()))
        .filter(|_| random.u8(..4) > 0)
        .unwrap_or_else(|| random_steps(random).0)
}

#[test]
fn no_mutation_of_a_graph_panics() {
    let mut random = Rng::with_seed(2);
    let pieces = [
        "x", "y", "0", "7", "9", "=", "+", "-", "*", "/", "<<", ">>", "(", ")", "\n", ";", "1e308", "-1", "é", "", "[",
        "]", "{", "}", ",", "#", "^", "int ", "'", ":", ".", "\\", "%", "\"", "return ",
    ];
    let mut accepted = 0;
    for _ in 0..20_000 {
        let mut text: Vec<String> = in_some_language(&mut random).chars().map(String::from).collect();
        for _ in 0..random.usize(1..3) {
            let place = random.usize(..text.len());
            text[place] = pieces[random.usize(..pieces.len())].into();
        }
        if let Ok(Content::Graphs(written)) = parse(&text.concat()) {
            assert_eq!(definition(&text.concat(), "").counts(), written[0].exact.counts());
            accepted += 1;
        }
    }
    assert!(accepted > 20);
}

const FOUR: &str = "y0 = x0 + x3\ny1 = x0 - x3\ny2 = x1 + x2\ny3 = x1 - x2/2\n";

fn at_sizes(text: &str, sizes: &str) -> Spec {
    Spec::new(format!("file:graphs.txt{sizes}").parse().unwrap(), Some(parse(text).unwrap()))
}

#[test]
fn each_size_has_its_own_graph_and_a_missing_one_doubles_the_next_below() {
    let sixteen = "lift14".parse::<Spec>().unwrap().at(16).unwrap().graph;
    let text = format!("# two sizes\r\nSize 16:\r\n{}\n  size\t4  # small\n{FOUR}", sixteen.text());
    assert_eq!(at_sizes(&text, "").sizes(), [4, 16]);
    let spec = at_sizes(&text, "@4+8+16+32");
    let expected = [graph(FOUR), graph(FOUR).doubled(), sixteen.clone(), sixteen.doubled()];
    for graph in expected {
        assert_eq!(spec.at(graph.inputs()).unwrap().graph.matrix(), graph.matrix());
    }
    assert_eq!(parse(&spec.file_text().unwrap()).ok(), spec.file);
    assert_eq!(at_sizes(&format!("size 4\n{FOUR}"), "").file_text(), at_sizes(FOUR, "").file_text());
}

#[test]
fn headings_that_do_not_fit_their_graphs_are_refused() {
    for (text, cause) in [
        (format!("{FOUR}size 8\n{FOUR}"), "line 1: this stands before the first line 'size N'"),
        (format!("size 8\n{FOUR}"), "line 1: the graph after 'size 8' has 4 inputs"),
        (format!("size 4\n{FOUR}size 4\n{FOUR}"), "line 6: line 1 has begun a graph of size 4 already"),
        (format!("size 4\n{FOUR}size 8\n"), "line 6: no graph follows 'size 8'"),
        (format!("size 4\n{FOUR}size 8\ny0 = 1\n"), "line 6: no input is read"),
        (format!("size 64\n{FOUR}"), "line 1: 'size 64' is no heading"),
        (format!("size 4 8\n{FOUR}"), "line 1: 'size 4 8' is no heading"),
        (format!("size 4\n{FOUR}size 8\n{FOUR}y4 = x7 * 0.7071\n"), "line 11: 0.7071"),
    ] {
        let error = parse(&text).unwrap_err().to_string();
        assert!(error.starts_with(cause), "{text}: {error}");
    }
}
