//! Flows as they are pasted from each language. `tests/tools/flows` checks random ones against the languages themselves.

use super::graph;
use crate::spec::Spec;
use crate::spec::file::{Content, Reading, read_text};

const PLAIN: &str = "a = x0 + x3\nb = x1 + x2\ny0 = a + b\ny1 = x0 - x3\ny2 = a - b\ny3 = x2 - x1";
const ROWS: &str = "[1 1 1 1; 1 0 0 -1; 1 -1 -1 1; 0 -1 1 0]";
const MATLAB: &str = "a = x(1) + x(4); b = x(2) + x(3);\ny = [a + b; x(1) - x(4); a - b; x(3) - x(2)];\n";

/// Each computes what `PLAIN` does.
pub const ALIKE: &[&str] = &[
    "a = x1 + x4; b = x2 + x3; y1 = a + b; y2 = x1 - x4; y3 = a - b; y4 = x3 - x2",
    "N = 2 // the DC\na, b = x[0] + x[3], x[1] + x[2] // sums\nreturn [a + b, x[0] - x[3], a - b, (N*x[2] - N*x[1])/2]",
    "function X = f(x) % 4 points\nn = length(x);\na = x(1,:) + x(4,:);\nb = x(2,:) + ...\n x(3,:);\nX = [a + b; x(1,:) - x(4,:)\n a - b; x(3,:) - x(2,:)];",
    "function X = f(s)\ns = double(s(:));\nX(1) = 2*(s(1) + s(4) + s(2) + s(3));\nX(2) = 2*(s(1) - s(4));\n\
     X(3) = 2*(s(1) + s(4) - s(2) - s(3));\nX(4) = 2*(s(3) - s(2));\nX = X' / 2;\ndisp(X)\nX\nend",
    "function [p, q, r, s] = f(x)\na = x(1) + x(4); b = x(2) + x(3); p = a + b; q = x(1) - x(4); r = a - b; s = x(3) - x(2);",
    "a = v(1) + v(4), b = v(2) + v(3)\nw = [a+b v(1)-v(4) a-b -v(2)+v(3)]';",
    "def f(x):\n    a = x[0] + x[3]\n    b = x[1] + x[2]\n    return [a + b, x[0] - x[3],\n        a - b, x[2] - x[1]]\n",
    "import numpy as np\ndef f(v: list[int], k: int = 1) -> np.ndarray:\n    assert len(v) == 4\n    a, b, c, d = v\n    y = []\n\
     \x20   y.append(a + d + b + c); y.append(k*(a - d))\n    y.append(a + d - b - c)\n    y.append(c - b)\n    return np.array(y, dtype=float)\n\n\
     if __name__ == '__main__':\n    for i in range(3):\n        print(f([i, 1, 2, 3]))\n",
    "#define SHIFT (1 + 1)\nvoid f(const pixel *src, dctcoef *dst, int stride);\nvoid f(const pixel *src, dctcoef *dst, int stride) {\n\
     const dctcoef y0 = src[0] + src[3*stride],\n y1 = src[stride]\n + src[stride*2]; // 2 sums\n\
     int odd[2] = {src[0] - src[3*stride], src[2*stride] - src[stride]};\n\
     dst[0] = (dctcoef)((y0 + y1) << SHIFT) / 4; dst[2] = y0 - y1; dst[1] = odd[0]; dst[3] = odd[1]; dst[4] = 0; }",
    "#define DCT4_1D {\\\n int s03 = SRC(0) + SRC(3);\\\n int s12 = SRC(1) + SRC(2);\\\n DST(0) = s03 + s12;\\\n\
     DST(1) = SRC(0) - SRC(3);\\\n DST(2) = s03 - s12;\\\n DST(3) = SRC(2) - SRC(1);\\\n}",
    "void f(short *b) {\n int s = b[0*8] + b[3*8], t = b[8] + b[8*2], d = b[0] - b[3*8], e = b[2*8] - b[1*8];\n\
     b[0*8] = (unsigned int)(s + t); b[1*8] = d; b[2*8] = static_cast<int>(s - t); b[3*8] = e; }",
    "#ifndef F_H\n#define F_H\ntypedef long word;\nstatic av_always_inline void f(const std::array<int16_t, 4>& x, int &y0, int &y1, int &y2, int &y3) {\n\
     #pragma HLS INLINE\n word a = x[0] + x[3], b = x[1] + x[2]; y0 = a + b; y1 = x[0] - x[3]; y2 = a - b; y3 = x[2] - x[1]; }\n#endif",
    "public static void f(final int[] x, int[] y) {\n Int a = x[0] + x[3], b = x[1] + x[2];\n\
     y[0] = a + b; y[1] = x[0] - x[3]; y[2] = a - b; y[3] = x[2] - x[1]; }",
    "`timescale 1ns/1ps\nmodule dct(\n input signed [7:0] in0, in1, in2, in3,\n output signed [9:0] out0, out1, out2, out3);\n\
     wire signed [8:0] s [0:1];\n wire signed [8:0] b = $signed(in1) + in2;\n assign s[0] = in0 + in3;\n assign out0 = s[0] + b;\n\
     assign out1 = in0 - in3;\n assign out2 = s[0] - b;\n assign out3 = ((in2 - in1) <<< 1) >>> 1;\nendmodule",
    "module dct(x0, x1, x2, x3, y0, y1, y2, y3);\n input [7:0] x0, x1, x2, x3;\n output [10:0] y0, y1, y2, y3;\n wire [8:0] a, b;\n\
     assign y0 = a + b, y1 = x0 - x3, y2 = a - b, y3 = x2 - x1;\n assign a = x0 + x3;\n assign b = {1'b0, x1} + x2;\nendmodule",
    "assign y0 = a + b;\nassign a = x0 + x3;\nassign b = x1 + x2;\nassign y1 = x0 - x3;\nassign y2 = a - b;\nassign y3 = x2 - x1;",
];

#[test]
fn the_same_flow_in_any_language() {
    let expected = graph(PLAIN).matrix();
    for text in ALIKE {
        assert_eq!(graph(text).matrix(), expected, "{text}");
        assert_eq!(read_text(text, None).unwrap().remarks.warnings, [""; 0], "{text}");
    }
}

/// `PLAIN` in a function or a module, with `source` for the second output.
fn with_source(extension: &str, source: &str) -> Result<Reading, String> {
    let text = match extension {
        "c" => format!(
            "void f(const int *x, int *y) {{\nint d = x[0] - x[3];\ny[1] = {source};\ny[0] = x[0] + x[1] + x[2] + x[3]; }}"
        ),
        "py" => format!("def f(x):\n  d = x[0] - x[3]\n  e = {source}\n  return x[0] + x[1] + x[2] + x[3], e"),
        "m" => format!("function y = f(x)\nd = x(1) - x(4);\ny(2) = {source};\ny(1) = x(1) + x(2) + x(3) + x(4);"),
        "v" => format!(
            "module f(input signed [7:0] x0, x1, x2, x3, output signed [11:0] y0, y1);\nwire signed [11:0] d = x0 - x3;\n\
             assign y1 = {source};\nassign y0 = x0 + x1 + x2 + x3; endmodule"
        ),
        _ => format!("K = 2\nd = x0 - x3\ny1 = {source}\ny0 = x0 + x1 + x2 + x3"),
    };
    read_text(&text, Some(extension)).map_err(|error| error.to_string())
}

#[test]
fn what_a_language_does_not_have_or_would_compute_otherwise_is_refused_with_its_line() {
    for (extension, source, cause) in [
        ("c", "d % 2", "only adds"),
        ("c", "d * 2^1", "only adds"),
        ("c", "d++", "only adds"),
        ("c", "d > 0 ? d : -d", "no condition"),
        ("c", "*(x + 1)", "no pointer"),
        ("c", "abs(d)", "abs() is no function"),
        ("c", "09*d", "no sure number"),
        ("c", "(unsigned) d >> 1", "loses its sign"),
        ("c", "(d) x[1]", "stands like a type"),
        ("c", "(real) 0.5 * d", "can the type real hold 0.5"),
        ("c", "x[1] + x[2*n]", "different strides"),
        ("py", "d % 2", "only adds"),
        ("py", "d if d else 0", "no condition"),
        ("py", "x[-1]", "not a fixed number"),
        ("m", "x(end)", "'end' depends on the array's length"),
        ("py", "sum(x[:2])", "no ranges"),
        ("py", "2 * [d]", "repeats or joins"),
        ("m", "d >> 1", "bitshift"),
        ("m", "x(0)", "outside its array"),
        ("m", "2i * d", "no sure number"),
        ("m", "uint8(d)", "loses its sign"),
        ("m", "abs(d)", "abs() is no function"),
        ("v", "d >> 1", "loses its sign"),
        ("v", "x0 * 2'd2 - x3", "loses its sign"),
        ("v", "{d, x0} + d", "only shift or widen"),
        ("v", "d + d[0]", "a single bit"),
        ("v", "`K * d", "the directive `K"),
        ("v", "3'sd6 * d", "no sure number"),
        ("v", "y1 + d", "feeds back"),
        ("txt", "d // K", "a comment or a division"),
        ("txt", "010*d", "no sure number"),
    ] {
        let message = with_source(extension, source).err().unwrap_or_else(|| panic!("{source} is read"));
        assert!(message.starts_with("line 3: ") && message.contains(cause), "{source}: {message}");
    }
}

#[test]
fn a_rounding_is_remarked_on_and_kept_only_where_a_shift_does_the_same() {
    for (extension, source, is_a_shift) in [
        ("c", "d >> 1", true),
        ("c", "d / 2", false),
        ("c", "0.5 * d", false),
        ("py", "d // 2", true),
        ("py", "d // -2", false),
        ("py", "int(d / 2)", false),
        ("m", "floor(d / 2)", true),
        ("m", "int16(d) / 2", false),
        ("v", "d >>> 1", true),
        ("v", "{d[11], d[11:1]}", true),
        ("v", "d / 2", false),
    ] {
        let reading = with_source(extension, source).unwrap();
        assert_eq!(reading.content.matrix()[1][0].abs(), 0.5, "{source}");
        assert!(
            reading.remarks.notes.iter().any(|note| note.starts_with("line 3") && note.contains("rounds")),
            "{source}"
        );
        let rounded = Spec::of_reading("file:f-enc-round0".parse().unwrap(), reading).at(4);
        assert_eq!(rounded.is_ok(), is_a_shift, "{source}");
    }
}

#[test]
fn a_flow_beside_a_matrix_must_compute_it() {
    let read =
        |text: String| read_text(&text, Some("m")).map(|reading| reading.content).map_err(|error| error.to_string());
    assert!(matches!(read(format!("T = {ROWS} / sqrt(4);\n{MATLAB}")), Ok(Content::Matrix { .. })));
    assert!(read(format!("T = -{ROWS};\n{MATLAB}")).unwrap_err().contains("the two differ"));
    assert!(
        read(format!("C = dctmtx(4);\n{MATLAB}")).unwrap_err().contains("the matrix C and a flow, and the two differ")
    );
    let with_loop = "C = dctmtx(4);\nfor i = 1:2\n s(i) = x(i) + x(5-i);\n d(i) = x(i) - x(5-i);\nend";
    assert!(read(with_loop.into()).unwrap_err().starts_with("line 2: a graph has no 'for'"));
    // These only apply or build the matrix.
    assert!(read(format!("T = {ROWS};\nfor i = 1:4\n y(i) = T(i,1)*x(1) + T(i,2)*x(2) - T(i,3)*x(3);\nend")).is_ok());
    assert!(
        read("A = eye(4);\nT = [A(1,:) + A(4,:); A(1,:) - A(4,:); A(2,:) + A(3,:); A(2,:) - A(3,:)];".into()).is_ok()
    );
}

#[test]
fn no_result_and_no_language_is_guessed() {
    let inverse =
        "r = [(y(1)+y(3))/4 + y(2)/2; (y(1)-y(3))/4 - y(4)/2; (y(1)-y(3))/4 + y(4)/2; (y(1)+y(3))/4 - y(2)/2];";
    let module = "module f(input signed [7:0] x0, x1, x2, x3, output [35:0] out);\n\
        wire signed [8:0] a = x0 + x3, b = x1 + x2, c = x0 - x3, d = x1 - x2;";
    for (text, cause) in [
        (format!("{MATLAB}{inverse}"), "only give the inputs back"),
        (format!("{MATLAB}z = [a + b; x(1) - x(4); a - b; x(2) - x(3)];"), "is the result"),
        (format!("{module}\nassign out = {{a, b, c, d}}; endmodule"), "line 3: which end of out"),
        (format!("{module}\nassign y0 = a + b; endmodule"), "line 3: y0 is not declared"),
        (format!("{module}\nassign a = x0; endmodule"), "line 3: a is driven here and in line 2"),
        (
            "module f(input signed [7:0] x0, x1, x2, x3, output signed [9:0] dc, ac1, ac2);\n\
             assign dc = x0 + x1 + x2 + x3;\nassign ac1 = x0 - x3, ac2 = x1 - x2; endmodule"
                .into(),
            "line 2: dc is a result beside ac1 to ac2",
        ),
        (
            "void f(int *x, int *dc, int *ac) {\ndc[0] = x[0] + x[3];\nac[0] = x[0] - x[3]; ac[1] = x[1] - x[2]; }"
                .into(),
            "line 2: dc[0] is a result",
        ),
        (format!("function y = f(x)\nint k = 2;\n{MATLAB}"), "line 2: this is C, but line 1 is MATLAB"),
        (
            "void f(int *x, int *y) {\nstatic int s = 0;\ns += x[0] + x[3]; y[0] = s; y[1] = x[1] - x[2]; }".into(),
            "line 3: s is static",
        ),
        (
            "#include \"config.h\"\nint a = x0 + x3;\n#ifdef FULL\ny1 = x1 - x2;\n#endif\ny0 = a;".into(),
            "line 3: '#ifdef FULL' depends",
        ),
        (
            "#define A B B B B\n#define B C C C C\n#define C(x) x\nint y0 = x0 + x3;\n#error\nint y1 = x0 - x3;".into(),
            "line 5",
        ),
    ] {
        let message = read_text(&text, None).err().unwrap_or_else(|| panic!("{text}")).to_string();
        assert!(message.contains(cause), "{text}\n{message}");
    }
}

#[test]
fn macros_that_multiply_themselves_meet_a_limit() {
    let macros: String = (1..30).map(|level| format!("#define M{level} (M{0} + M{0} + M{0})\n", level - 1)).collect();
    let text = format!("#define M0 1\n{macros}int y0 = M29 * (x0 + x3), y1 = x0 - x3;");
    assert!(read_text(&text, Some("c")).err().unwrap().to_string().contains("the limit"));
}
