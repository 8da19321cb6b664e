use super::parse;
use crate::transform::matrix::Matrix;
use fastrand::Rng;

const ROWS: &str = "[1 1 1 1; 1 1/2 -1/2 -1]";
const LISTS: &str = "[[1, 1, 1, 1], [1, 0.5, -0.5, -1]]";
const BRACES: &str = "{{1, 1, 1, 1}, {1, 0.5, -0.5, -1}}";
const BMATRIX: &str = r"\begin{bmatrix} 1 & 1 & 1 & 1 \\ 1 & \frac12 & -\frac12 & -1 \end{bmatrix}";

fn read(text: &str) -> Result<Matrix, String> {
    let text = text.replace("ROWS", ROWS).replace("LISTS", LISTS).replace("BRACES", BRACES).replace("BMATRIX", BMATRIX);
    parse(&text).map(|file| file.matrix()).map_err(|fault| fault.to_string())
}

/// Each is the matrix of `ROWS`.
const ALIKE: &[&str] = &[
    "My 4 point matrix\n\n1,1,1,1 # DC\n1, 1/2, \u{2212}1/2, -1,\n",
    "8-point? No: Bayer's matrix [3] (2012)\n=======\n1 1 1 1\n1 ½ − ½ − 1",
    "```text\n1 1 1 1\n1 .5 -.5 (-1)\n```",
    "sep=;\n1;1;1;1\n1;0,5;-0,5;-1\n;;;\n",
    "1\t1\t1\t1\n1\t0,5\t-0,5\t-1",
    "\"1\",\"1\",\"1\",\"1\"\n\"1\",\"0,5\",\"-0,5\",\"-1\"",
    "| x0 | x1 | x2 | x3 |\n|---|---|---:|---|\n| 1 | 1 | 1 | 1 |\n| 1 | 1/2 | -1/2 | -1 |",
    ",0,1,2,3\n0,1,1,1,1\n1,1,0.5,-0.5,-1",
    "T =\n\n  1.0000  1.0000  1.0000  1.0000\n  1.0000  0.5000 -0.5000 -1.0000",
    "T = 1 1 1 1\n    1 .5 -.5 -1",
    "a = 1/2\nones(1,4)\n1 a -a -1",
    "[1 1 1 1]\n[1 .5 -.5 -1]",
    "{1, 1, 1, 1},\n{1, .5, -.5, -1},",
    "((1, 1, 1, 1), (1, .5, -.5, -1))",
    "T = ROWS; % mine, from np.array",
    ">> T = [1,1,1,1;1,.5,-.5,-1]",
    "T = [ 1 1 ...\n 1 1\n 1 .5 -.5 -1 ];",
    "T = [ones(1, 2) ones(1,2); 1, 2^-1, - sqrt(1/4), 1 - 2];",
    "T = [1 1; 1 .5; 1 -.5; 1 -1].';",
    "T = -1 * ...\n -ROWS;",
    "T = [2 2 2 2; 2 1 -1 -2] ./ 2;",
    "T = [1 1 1 1; 2 1 -1 -2]; T(2,:) = T(2,:) / 2;",
    "T = zeros(2, 4);\nT(2,:) = [1 .5 -.5 -1];\nT(1,:) = 1;",
    "T = [];\nT(2,:) = [1 .5 -.5 -1];\nT(1,:) = ones(1,4);",
    "r0 = [1 1 1 1]; r1 = [1 .5 -.5 -1];\nT = [r0; r1];",
    "B = [1 .5 -.5 -1; 1 1 1 1; 1 -1 -1 1];\nT = B([2 1], :);",
    "P = [0 1; 1 0];\nA = [1 .5 -.5 -1; 1 1 1 1];\nT = P*A;",
    "T = double(int8([2 2 2 2; 2 1 -1 -2])) / 2;",
    "T = blkdiag(1, 1/2) * [hadamard(4)(1,:); 2 1 -1 -2];",
    "T = reshape([1 1 1 .5 1 -.5 1 -1], 2, 4);",
    "%{\n%{\n[9 9 9 9]\n%}\n1 2 3 4\n%}\nM = ROWS;\nfprintf('%d rows; it''s fine\\n', size(M, 1))\nMi = pinv(M);",
    "function y = forward(x)\n  T = ROWS;\n  y = T * x;\nend",
    "function R = mine()\n  A = -ROWS;\n  R = -A;\nend",
    "for i = 1:3\n  x(i) = i;\nend\nT = ROWS;\nQ = [16 11 10 16; 12 12 14 19];\nif true, disp(T), end\naxis([0 1 0 1])",
    "T = np.array([[1., 1.,\n 1., 1.],\n [1., 0.5, -0.5, -1.]], dtype=float)",
    "[[ 1.0e+00  1.0e+00  1.0e+00\n  1.0e+00]\n [ 1.0e+00  5.0e-01 -5.0e-01 -1.0e+00]]",
    "array(LISTS, dtype=float32)",
    "import numpy as np\n\"\"\"A docstring\n1 2 3 4\n\"\"\"\na, b = 1, 2**-1\nT = np.array([[1]*4, [a, b, -b, -a]])\nprint(T @ T.T)",
    "T = np.array([[1, 1], [1, .5], [1, -.5], [1, -1]]).T",
    "T = np.array([[1, 1, 1, 1], [1, .5, -.5, -1], [1, -1, -1, 1]])[:2]",
    "T = np.zeros((2, 4))\nT[0] = np.ones(4)\nT[1, :] = [2, 1, -1, -2]\nT[1] /= 2",
    "def mine():\n    return np.vstack([np.ones(4), [1, .5, -.5, -1]])\n\nif __name__ == '__main__':\n    T = mine()\n    print(T)",
    "T = np.array(LISTS)\n\ndef forward(x):\n    y = T @ x\n    return y\n",
    "T = np.array([1, 1, 1, 1, 1, .5, -.5, -1]).reshape(2, 4)",
    "{{1, 1, 1, 1}, {1, 1/2, -1/2, -1}}",
    "#ifndef T_H\n#define T_H\n#include <math.h>\n#define H (1.0f/2)\n/* rows\n{9, 9, 9, 9} */\nstatic const float m[2][N] =\n{\n{1, 1, 1, 1}, // DC\n{1.f, H, -(float)1/2, -1},\n};\n#endif",
    "const double a = 0.5, b = 1;\nconst double T[2][4] = {b, b, b, b, b, a, -a, -b};\nvoid f(double *y, double *x) {\n for (int i = 0; i < 2; i++) { y[i] += T[i][0] * x[i]; }\n}",
    "\\bm{T} =\n\\left[\\begin{array}{rrrr}\n1 & \\phantom{-}1 & 1 & 1 \\\\[2pt]\n1 & \\frac{1}{2} &-\\tfrac12 & -1\n\\end{array}\\right]",
    "$\\begin{bmatrix}1&1&1&1\\\\1&1/2&{-}1/2&-1\\end{bmatrix}$",
    "1 & 1 & 1 & 1 \\\\\n1 & 0.5 & -0.5 & -1 \\\\ % the slope",
    "The basis\nfunction f(n) gives\n$BMATRIX$",
    "signed DCT (SDCT);;;\n1;1;1;1\n1;0,5;-0,5;-1",
    "The matrix, with $N = 4$, is\n\\begin{equation}\\label{eq:1}\n\\mathbf{T}_{4} = \\frac{1}{2} \\begin{pmatrix*}[r] 2 & 2\\alpha & 2 & 2 \\\\ 2 & 2c_1 & -1 & -2 \\end{pmatrix*},\n\\end{equation}\nwhere $\\alpha = 1$ and $c_1 = \\cos(0)/2$.",
    "\\[ \\hat{C} = \\begin{bmatrix} 1 & 1 \\\\ 1 & 0{,}5 \\\\ 1 & -5e-1 \\\\ 1 & -1 \\end{bmatrix}^{\\mathsf{T}}. \\]",
];

#[test]
fn the_same_matrix_in_any_notation() {
    let expected = read("1 1 1 1\n1 0.5 -0.5 -1\n").unwrap();
    assert_eq!(expected.entries(), [1.0, 1.0, 1.0, 1.0, 1.0, 0.5, -0.5, -1.0]);
    let wrong: Vec<_> =
        ALIKE.iter().map(|text| (text, read(text))).filter(|(_, found)| found.as_ref() != Ok(&expected)).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn an_irrational_factor_does_not_turn_additions_into_multiplications() {
    for text in
        ["T = ROWS / sqrt(8);", "T = ROWS; T = diag(1 ./ sqrt(diag(T*T'))) * T;", r"\frac{1}{2\sqrt{2}} BMATRIX"]
    {
        assert_eq!(read(text), read("ROWS"), "{text}");
    }
}

#[test]
fn what_is_not_understood_is_refused_with_its_line() {
    let nested = format!("T = {}ROWS{}", "(".repeat(50_000), ")".repeat(50_000));
    let busy = format!("A = ones(32);\nT = A{};", "*A".repeat(100_000));
    let cases = [
        ("", "no row"),
        ("1 1 1 1\n1 0 -1", "line 2: 3 entries"),
        ("T = [1 1 1 1\n1 0 - 1 -1];", "line 2: 3 entries"),
        ("1 l 1 1\n1 0 0 -1", "line 1: 'l'"),
        ("c c c c\n1 0 0 -1", "line 1: 'c'"),
        ("rand(1,4)\n1 0 0 -1", "line 1: 'rand'"),
        ("DC 1 1 1 1\n1 0 0 -1", "line 1: 'DC'"),
        ("1 1 1 1\n1 0 0 -1\ntransposed", "line 3"),
        ("1,1,1,1\n#DIV/0!,0,0,1", "line 2: '#DIV/0!'"),
        ("1;1;1;1\n#WERT!;0;0;1", "line 2: '#WERT!'"),
        ("1,1,1,1\n1,0,0,(1)", "line 2: '(1)' could be"),
        ("1,1,1,1\n1,01/02/2024,0,-1", "line 2: '01/02/2024' could be a date"),
        ("1,1,1,1\n1,0,0,50%", "line 2"),
        ("1,,1,,1,,1,\n1,,0,,0,,-1,", "line 1: a cell is empty"),
        ("0,1,2,3\n1,1,1,1\n1,0,0,-1", "line 1: this could be a row or"),
        ("1 1 1 1\n1 nan 0 1", "line 2: 'nan'"),
        ("1 1 1 1\n1 1/0 0 1", "line 2: '1/0'"),
        ("1 1 1 1\n1 0 0 -1\n\n2 1 1 0", "line 4: the matrix is singular"),
        ("T = [1 1 1 1\n0 0 0 0];", "line 2: the matrix is singular"),
        ("1 1 1 1\n1 1 1 1.001", "badly conditioned"),
        ("1 1 1 1\n1 0,5 -0,5 -1", "line 2: its commas"),
        ("1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n1 1 1 1", "too many"),
        ("1 1 1 1 2 1 -1 -2 1 -1 -1 1 1 -2 2 -1", "one row or four"),
        ("T = ROWS;\nT = circshift(T, 1);", "line 2: 'circshift'"),
        ("A = ROWS;\nB = circshift(A, 1);", "line 2: 'circshift'"),
        ("T = ROWS;\nT(2, :) = [];", "line 2"),
        ("T = ROWS;\nfor i = 1:2\n T(i, :) = -T(i, :);\nend", "line 3: T is set in a loop"),
        ("T = ROWS;\nif k, T = -T; end", "line 2"),
        ("T = ROWS;\neval('T = -T')", "line 2"),
        ("T = ROWS;\nT = -ROWS;", "line 2: T is defined again"),
        ("T = ROWS;\nU = -ROWS;", "line 2: it holds more than one matrix"),
        ("T = ROWS\n/ 2", "line 2"),
        ("T = ROWS;\n1 -1 -1 1", "line 2"),
        ("T = ROWS;\n[T, r] = qr(T);", "line 2"),
        ("T = mine(4);\nQ = [9 3 4 5; 3 20 5 6];", "line 1: 'mine'"),
        ("C = mine(4);\nQ = [9 3 4 5; 3 20 5 6];", "line 1: 'mine'"),
        ("T = imread('t.png');\nM = ROWS;", "dlmwrite"),
        ("T = np.load('t.npy')\nM = np.array(LISTS)", "np.savetxt"),
        ("A = int16([2 2 2 2; 2 1 -1 -2]);\nT = (A' / 2 * 2)';", "line 2: MATLAB would round"),
        ("T = int16([2 2 2 2; 2 1 -1 -2]);\nT(2,:) = [1 .5 -.5 -1];", "line 2: MATLAB would round"),
        ("T = hadamard(12);", "power of two"),
        ("T = P * ROWS;", "line 1: 'P'"),
        ("T = [1 1 1 1;\n1 0 0 -1", "line 1: this '[' is never closed"),
        ("T = [1 1 1 1; 1 1//2 -1//2 -1]", "line 1"),
        ("function R = f()\nT = ROWS;\nR = T(randperm(2), :);", "line 3: 'randperm'"),
        ("T = np.array(LISTS) // 2", "line 1: '// 2'"),
        ("T = np.array(LISTS) % 2", "line 1: '% 2'"),
        ("T = np.array(LISTS, dtype=int)", "cannot hold"),
        ("T = np.array([[1, 1, 1, 1], [2, 1, -1, -2]])\nT[1] = T[1] / 2", "line 2: T may hold integers"),
        ("T = np.array(LISTS)\nnp.random.shuffle(T)", "line 2: T may be changed"),
        ("T = np.array(LISTS)\nrow = T[1]\nrow *= -1", "line 3: row shares"),
        ("T = np.array(LISTS)\nfor row in T: row *= -1", "line 2"),
        ("T = np.array(LISTS)[::-1]", "line 1"),
        ("def f():\n    T = np.array(LISTS)\n    return np.roll(T, 1)", "line 3: 'roll'"),
        ("[[1, 1, ..., 1, 1],\n [1, 0, ..., 0, -1]]", "line 1"),
        ("float T[2][4] = {{1, 1, 1, 1},\n{1, 1/2, -1/2, -1}};", "line 2: C drops the fraction"),
        ("int T[2][4] = BRACES;", "cannot hold"),
        ("float T[4][4] = BRACES;", "other sizes"),
        ("float T[2][4] = BRACES;\nvoid f() { transpose(T); }", "line 2"),
        ("float T[2][4] = {{1, 1, 1, 1},\n#if 0\n{1, 0, 0, -1}\n#endif\n};", "line 2"),
        ("float T[2][4] = BRACES;\nvoid f() {\n#if 0\nT[1][0] += 1;\n#endif\n}", "line 4: T is set in a condition"),
        ("function T = f()\nT = ROWS;\nreturn\nT(2,:) = -T(2,:);", "line 4: T is set in a line after a return"),
        ("/* open\nfloat T[2][4] = BRACES;", "line 1: this comment"),
        ("T^{-1} = BMATRIX", "not the plain name"),
        ("T = BMATRIX^{-1}", "line 1"),
        ("C = D \\cdot\nBMATRIX", "line 1: 'D'"),
        ("\\begin{bmatrix} 1 & 1 & 1 & 1 \\\\\n 1 & \\bar{1} & 1 & -1 \\end{bmatrix}", "line 2"),
        ("\\begin{bmatrix} 1 & 1 & 1 & 1 \\\\\n 1 & a & -a & -1 \\end{bmatrix}\nwhere $a = 0, 1$", "line 3"),
        (&nested, "limit of 32 levels"),
        (&busy, "limit"),
    ];
    let is_refused =
        |found: &Result<Matrix, String>, cause: &str| found.as_ref().is_err_and(|error| error.contains(cause));
    let wrong = cases.iter().map(|(text, cause)| (format!("{text:.200}"), read(text), cause));
    let wrong: Vec<_> = wrong.filter(|(_, found, cause)| !is_refused(found, cause)).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

/// Eighths, with a strong diagonal so that the rows are independent.
fn random_matrix(random: &mut Rng) -> Matrix {
    let width = [4, 8, 16][random.usize(..3)];
    let entries: Vec<f64> = (0..width * width).map(|_| f64::from(random.i32(-8..=8)) / 8.0).collect();
    Matrix::from_fn(random.usize(2..=width), width, |i, j| if i == j { 12.0 } else { entries[i * width + j] })
}

/// The matrix in each dialect, with its numbers spelled at random.
fn printed(matrix: &Matrix, random: &mut Rng) -> Vec<String> {
    let mut rows = |matrix: &Matrix, fraction: fn(f64) -> String, between: &str| -> Vec<String> {
        let mut spell = |entry: f64| match random.u8(..3) {
            0 => format!("{entry}"),
            1 => format!("{entry:.4e}"),
            _ => format!("{}{}", if entry < 0.0 { "-" } else { "" }, fraction(8.0 * entry.abs())),
        };
        matrix.rows().map(|row| row.iter().map(|&entry| spell(entry)).collect::<Vec<_>>().join(between)).collect()
    };
    let slash: fn(f64) -> String = |eighths| format!("{eighths}/8");
    let (height, width) = (matrix.height(), matrix.width());
    let by_index =
        rows(matrix, slash, " ").into_iter().enumerate().rev().map(|(i, row)| format!("T({},:) = [{row}];", i + 1));
    vec![
        by_index.collect::<Vec<_>>().join("\n"),
        format!("A title\n{}", rows(matrix, slash, "  ").join("\n")),
        rows(matrix, slash, ",").join("\n"),
        rows(matrix, slash, ";").join("\n").replace('.', ","),
        format!("clc\nT = [{}]; % done", rows(matrix, |eighths| format!("{eighths}*2^-3"), " ").join(" % row\n")),
        format!("function M = f()\nM = [{}]';\nend", rows(&matrix.transposed(), slash, ", ").join("; ")),
        format!(
            "T = np.array([[{}]])\nprint(T)",
            rows(matrix, |eighths| format!("{eighths}/np.sqrt(64)"), ", ").join("],\n[")
        ),
        format!(
            "float t[{height}][{width}] = {{{{{}}}}};",
            rows(matrix, |eighths| format!("{eighths}.f/8"), ", ").join("}, /* row */ {")
        ),
        format!(
            "$T = \\begin{{bmatrix}}{}\\end{{bmatrix}}$.",
            rows(matrix, |eighths| format!("\\frac{{{eighths}}}{{8}}"), " & ").join(" \\\\\n")
        ),
    ]
}

#[test]
fn random_matrices_come_back_from_every_dialect() {
    let mut random = Rng::with_seed(1);
    for _ in 0..100 {
        let matrix = random_matrix(&mut random);
        for text in printed(&matrix, &mut random) {
            assert_eq!(read(&text).as_ref(), Ok(&matrix), "{text}");
        }
    }
}

#[test]
fn damaged_files_give_a_matrix_or_a_line_and_never_a_panic() {
    let mut random = Rng::with_seed(2);
    let mut texts: Vec<String> = ALIKE.iter().map(|text| text.to_string()).collect();
    texts.extend(printed(&Matrix::from_fn(2, 4, |i, j| (i * j) as f64 - 1.0), &mut random));
    let mut outcomes = [0; 2];
    for _ in 0..60_000 {
        let mut chars: Vec<char> = random.choice(&texts).unwrap().chars().collect();
        for _ in 0..random.usize(1..4) {
            let donor: Vec<char> = random.choice(&texts).unwrap().chars().collect();
            let (start, from) = (random.usize(..=chars.len()), random.usize(..donor.len()));
            let end = (start + random.usize(..4)).min(chars.len());
            chars.splice(start..end, donor[from..].iter().copied().take(random.usize(..8)));
        }
        let text = String::from_iter(chars);
        let outcome = std::panic::catch_unwind(|| read(&text)).unwrap_or_else(|_| panic!("{text}"));
        assert!(outcome.as_ref().err().is_none_or(|error| error.starts_with("line ") && !error.starts_with("line 0")));
        outcomes[usize::from(outcome.is_ok())] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 1000), "{outcomes:?}");
}
