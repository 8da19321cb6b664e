use super::{Content, parse};
use crate::transform::definition::Inverse;
use crate::transform::matrix::Matrix;
use crate::transform::written::{Outputs, Written};
use crate::transform::{Definition, Spec};
use fastrand::Rng;

fn graph(text: &str) -> Written {
    match parse(text) {
        Ok(Content::Graph(written)) => written,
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
        assert_eq!(graph(&text).graph().matrix(), parse(&read("matrix")).unwrap().matrix());
        let definition = definition(&text, "");
        assert!(text.starts_with(&format!("# {} additions", definition.counts().adds)));
        assert_eq!(definition.graph.counts().adds, definition.counts().adds);
        assert_eq!(definition.inverse_counts().adds, definition.counts().adds);
        assert_eq!(definition.inverse_counts().mults, 0);
    }
}

/// Lifting steps and butterflies on 8 registers in varied spelling, and the matrix that they compute.
fn random_steps(random: &mut Rng) -> (String, Matrix) {
    let mut rows: Vec<Vec<f64>> = (0..8).map(|i| (0..8).map(|j| f64::from(i == j)).collect()).collect();
    let mut text = String::new();
    for _ in 0..random.usize(1..12) {
        let to = random.usize(..8);
        let from = (to + random.usize(1..8)) % 8;
        let (line, factor) = match random.u8(..7) {
            0 => (format!("x{to} += x{from}/2"), 0.5),
            1 => (format!("x{to} -= x{from} >> 2  // a quarter"), -0.25),
            2 => (format!("x{to} = -0.5*x{from} + x{to};"), -0.5),
            3 => (format!("half = x{from}/2; x{to} = x{to} - (half >> 1)"), -0.25),
            4 => (format!("x{to} = (2*x{to} + x{from})/2 % the mean"), 0.5),
            5 => (format!("x{to}-=x{from}"), -1.0),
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
        assert_eq!(written.graph().matrix(), matrix, "{text}");
        assert_eq!(graph(&written.text()), written, "{text}");
        assert_same_directions(&written.in_integers(Outputs::ScaledApart).matrix(), &matrix, &text);

        let undone = written.undone().unwrap_or_else(|| panic!("{text}"));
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
    assert_eq!(graph(&written.text()).graph().inputs(), 8);
}

#[test]
fn faults_name_their_line_and_cause() {
    let long = "x0 += x1\nx0 -= x1\n".repeat(300);
    let deep = format!("y0 = {}x0{}", "(".repeat(40), ")".repeat(40));
    for (text, expected) in [
        ("a = x0 + x1\ny0 = a + b", "line 2: b is used before"),
        ("a = x0 + x1\ny0 = 3*a", "line 2: 3 is not a power of two"),
        ("a = x0 + x1\ny0 = a/0", "line 2: 0 is not a power of two"),
        ("a = x0 + x1\ny0 = a + 1", "line 2: '+' is not supported"),
        ("a = x0 + x1\ny0 = a*x2", "line 2: '*' is not supported"),
        ("a = x0 + x1\ny0 = a // 2", "line 2: 'a // 2' is not understood"),
        ("a = x0 + x1\ny0 = a x2", "line 2: 'a x2' is not understood"),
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
fn a_matrix_script_may_call_its_variables_x0() {
    let content = parse("x0 = [1 1 1 1];\nx1 = [1 1 -1 -1];\nT = [x0; x1];").unwrap();
    assert!(matches!(content, Content::Matrix { .. }));
}

#[test]
fn no_mutation_of_a_graph_panics() {
    let mut random = Rng::with_seed(2);
    let pieces =
        ["x", "y", "0", "7", "9", "=", "+", "-", "*", "/", "<<", ">>", "(", ")", "\n", ";", "1e308", "-1", "é", ""];
    let mut accepted = 0;
    for _ in 0..2000 {
        let mut text: Vec<String> = random_steps(&mut random).0.chars().map(String::from).collect();
        for _ in 0..random.usize(1..3) {
            let place = random.usize(..text.len());
            text[place] = pieces[random.usize(..pieces.len())].into();
        }
        if let Ok(Content::Graph(written)) = parse(&text.concat()) {
            assert_eq!(definition(&text.concat(), "").counts(), written.counts());
            accepted += 1;
        }
    }
    assert!(accepted > 20);
}
