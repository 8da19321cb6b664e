//! A core as one synthesisable Verilog-2005 module. No text of the user's goes into it but the module's name.

use super::design::{Core, Direction, Kind, bit_depth};
use mrdct_core::transform::graph::{Graph, Node};

pub fn lines(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().map(|line| line + "\n").collect()
}

/// A signal, cut or sign-extended. Cutting is sound because the result is known to fit.
fn resized(name: &str, from: u32, to: u32) -> String {
    match to.checked_sub(from) {
        None => format!("{name}[{}:0]", to - 1),
        Some(0) => name.into(),
        Some(1) => format!("{{{name}[{}], {name}}}", from - 1),
        Some(more) => format!("{{{{{more}{{{name}[{}]}}}}, {name}}}", from - 1),
    }
}

/// A counter that runs from 0 to `count - 1`.
struct Counter(usize);

impl Counter {
    fn bits(&self) -> u32 {
        self.0.next_power_of_two().ilog2().max(1)
    }

    fn at(&self, value: usize) -> String {
        format!("{}'d{value}", self.bits())
    }
}

/// The bits of its operands that a node reads.
fn operand_width(node: Node, widths: &[u32], index: usize) -> u32 {
    match node {
        Node::Floor(_, _, bits) => widths[index] + bits,
        Node::Saturate(a) => widths[a],
        _ => widths[index],
    }
}

fn declaration(node: Node, widths: &[u32], prefix: char, index: usize) -> String {
    let (name, width, whole) = (format!("{prefix}{index}"), widths[index], operand_width(node, widths, index));
    let wire = |name: &str, width: u32, value: &str| format!("    wire signed [{}:0] {name} = {value};", width - 1);
    let operand = |other: usize| resized(&format!("{prefix}{other}"), widths[other], whole);
    let value = match node {
        Node::Input => return format!("    reg  signed [{}:0] {name};", width - 1),
        Node::Zero => "1'b0".into(),
        Node::Add(a, b) => format!("{} + {}", operand(a), operand(b)),
        Node::Sub(a, b) => format!("{} - {}", operand(a), operand(b)),
        Node::Neg(a) => format!("-{}", operand(a)),
        Node::Shift(a, bits) => format!("{} << {bits}", operand(a)),
        Node::Floor(a, offset, bits) => {
            let sum = match offset {
                0 => operand(a),
                _ => format!("{} {} {whole}'d{}", operand(a), if offset < 0 { '-' } else { '+' }, offset.abs()),
            };
            let shifted = wire(&name, width, &format!("{name}_whole[{}:{bits}]", whole - 1));
            return format!("{}\n{shifted}", wire(&format!("{name}_whole"), whole, &sum));
        }
        Node::Saturate(a) if whole == width => operand(a),
        Node::Saturate(a) => {
            let (sign, top) = (format!("{prefix}{a}[{}]", whole - 1), format!("{prefix}{a}[{}:15]", whole - 1));
            format!("{top} == {{{}{{{sign}}}}} ? {prefix}{a}[15:0] : {{{sign}, {{15{{!{sign}}}}}}}", whole - 15)
        }
        Node::Halve(..) | Node::Times(..) => unreachable!("the graph is in integers"),
    };
    wire(&name, width, &value)
}

/// The register and the adders of one stage.
fn stage(graph: &Graph, widths: &[u32], prefix: char) -> String {
    let nodes = || graph.nodes().iter().copied().enumerate();
    let mut used: Vec<u32> =
        nodes().map(|(index, _)| if graph.outputs().contains(&index) { widths[index] } else { 0 }).collect();
    let mut spare: Vec<String> = Vec::new();
    for (index, node) in nodes() {
        for (operand, _) in node.terms() {
            used[operand] = used[operand].max(operand_width(node, widths, index));
        }
        if let Node::Floor(_, _, bits @ 1..) = node {
            spare.push(format!("{prefix}{index}_whole[{}:0]", bits - 1));
        }
    }
    let too_wide = (0..widths.len()).filter(|&index| used[index] < widths[index]);
    spare.extend(too_wide.map(|index| format!("{prefix}{index}[{}:{}]", widths[index] - 1, used[index])));
    let sink = (!spare.is_empty()).then(|| {
        let rows: Vec<String> = spare.chunks(8).map(|row| row.join(", ")).collect();
        format!(
            "    wire unused_{prefix} = &{{1'b0, {}}};  // No output depends on these bits.",
            rows.join(",\n        ")
        )
    });
    lines(nodes().map(|(index, node)| declaration(node, widths, prefix, index)).chain(sink))
}

/// How it rounds, and what is left to say below its matrix.
fn arithmetic(core: &Core) -> (String, String) {
    let exact = || String::from("exact and unscaled");
    match (core.kind, core.direction) {
        (Kind::Exact | Kind::OnlyTransposed, _) => (exact(), String::new()),
        (Kind::LiftingInverse, _) => (
            exact(),
            "// That is the forward graph's steps undone: a multiple of the inverse of the matrix as it was written.\n"
                .into(),
        ),
        (Kind::Rounded(fraction), Direction::Forward) => (
            "rounded and unscaled".into(),
            format!("// The samples get {fraction} fractional bits, which Y keeps. Every halving rounds down.\n"),
        ),
        (Kind::Rounded(fraction), Direction::Inverse) => (
            "rounded and unscaled".into(),
            format!(
                "// Y has {fraction} fractional bits, which the last step rounds away. Every halving rounds down.\n"
            ),
        ),
        (Kind::Standard, _) => (
            "as in HEVC".into(),
            format!(
                "// Each stage ends in the standard's shift for {}-bit video, so nothing is left to scale.\n",
                bit_depth(core.input_bits)
            ),
        ),
    }
}

fn header(core: &Core) -> String {
    let inputs = core.inputs();
    let outputs = core.outputs();
    let counts = core.graph().counts();
    let (formula, enter, leave, t) = match (core.direction, core.kind) {
        (Direction::Forward, _) => ("Y = T X T'", "rows of X", "columns of Y", core.matrix.clone()),
        (_, Kind::LiftingInverse | Kind::Rounded(_)) => {
            ("X = T Y T'", "columns of Y", "rows of X", core.matrix.clone())
        }
        _ => ("X = T' Y T", "columns of Y", "rows of X", core.matrix.transposed()),
    };
    let matrix =
        lines(t.rows().map(|row| row.iter().fold("//   ".into(), |line: String, entry| format!("{line} {entry:>4}"))));
    let (rounding, remark) = arithmetic(core);
    let when = if core.direction == Direction::Inverse { "in_valid and in_ready are" } else { "in_valid is" };
    format!(
        "// {formula}, {rounding}, with {} adders in each of two stages. Written by mrdct {}. T is\n{matrix}{remark}//\n\
         // The {inputs} {enter} enter in order, one on each rising edge at which {when} high.\n\
         // The {outputs} {leave} leave on consecutive clocks with out_valid high, the first 3 edges after the last\n\
         // entered. A block can start every {} clocks, and gaps may come anywhere. Values are two's complement, so\n\
         // subtract 128 from 8-bit pixels. No register can overflow. rst is synchronous, and drops blocks under way.\n",
        counts.adds,
        env!("CARGO_PKG_VERSION"),
        core.size(),
    )
}

fn ports(core: &Core) -> String {
    let mut ports: Vec<String> = ["clk", "rst", "in_valid"].map(|name| format!("input  wire {name}")).into();
    ports.extend((core.direction == Direction::Inverse).then(|| "output wire in_ready".into()));
    ports.extend(
        (0..core.inputs()).map(|lane| format!("input  wire signed [{}:0] in{lane}", core.widths.first[lane] - 1)),
    );
    ports.push("output reg  out_valid".into());
    ports.extend(
        core.widths
            .output
            .iter()
            .enumerate()
            .map(|(lane, width)| format!("output reg  signed [{}:0] out{lane}", width - 1)),
    );
    ports.join(",\n    ")
}

fn control(core: &Core) -> String {
    let beat = Counter(core.inputs());
    let column = Counter(core.outputs());
    let writes =
        lines((0..beat.0).map(|index| format!("    wire write{index} = a_valid && beat == {};", beat.at(index))));
    let last = format!("write{}", beat.0 - 1);
    let (ready, accepted) = match (core.direction, core.pause()) {
        (Direction::Forward, _) => (String::new(), "in_valid"),
        (_, 0) => ("    assign in_ready = 1'b1;\n".into(), "in_valid"),
        (_, 1) => (format!("    assign in_ready = !{last};\n"), "in_valid && in_ready"),
        (_, pause) => (
            format!("    assign in_ready = !{last} && !(reading && column < {});\n", column.at(pause - 1)),
            "in_valid && in_ready",
        ),
    };
    format!(
        "    reg a_valid, flip, reading, b_valid;
    reg [{}:0] beat;
    reg [{}:0] column;
{writes}{ready}
    always @(posedge clk) begin
        a_valid <= {accepted};
        if (a_valid) beat <= beat + {};
        if (reading) column <= column + {};
        if (column == {}) reading <= 1'b0;
        if ({last}) begin
            beat <= {zero};
            flip <= !flip;
            reading <= 1'b1;
            column <= {first};
        end
        b_valid <= reading;
        out_valid <= b_valid;
        if (rst) begin
            {{a_valid, flip, reading, b_valid, out_valid}} <= 5'b0;
            beat <= {zero};
            column <= {first};
        end
    end
",
        beat.bits() - 1,
        column.bits() - 1,
        beat.at(1),
        column.at(1),
        column.at(column.0 - 1),
        zero = beat.at(0),
        first = column.at(0),
    )
}

fn either(flipped: String, straight: String) -> String {
    if flipped == straight { straight } else { format!("flip ? {flipped} : {straight}") }
}

fn buffer(core: &Core) -> String {
    let widths = &core.widths;
    let cells = || (0..core.inputs()).flat_map(|row| (0..core.outputs()).map(move |column| (row, column)));
    let write = |(row, column): (usize, usize)| {
        let other = core.cell(true, row, column);
        let value = |node: usize| resized(&format!("a{node}"), widths.first[node], widths.buffer[row][column]);
        let value = either(value(core.stages[0].outputs()[other.1]), value(core.stages[0].outputs()[column]));
        format!(
            "        if ({}) m{row}_{column} <= {value};",
            either(format!("write{}", other.0), format!("write{row}"))
        )
    };
    let declarations = lines(
        cells().map(|(row, column)| format!("    reg  signed [{}:0] m{row}_{column};", widths.buffer[row][column] - 1)),
    );
    format!("{declarations}    always @(posedge clk) begin\n{}    end\n", lines(cells().map(write)))
}

fn column_reader(core: &Core) -> String {
    let counter = Counter(core.outputs());
    let arm = |column: usize| {
        let read = |lane: usize| {
            let cell = |(row, column): (usize, usize)| {
                resized(&format!("m{row}_{column}"), core.widths.buffer[row][column], core.widths.second[lane])
            };
            format!("                b{lane} <= {};", either(cell((lane, column)), cell(core.cell(true, lane, column))))
        };
        let label = if column + 1 == counter.0 { "default".into() } else { counter.at(column) };
        format!("            {label}: begin\n{}            end", lines((0..core.inputs()).map(read)))
    };
    format!("    always @(posedge clk)\n        case (column)\n{}        endcase\n", lines((0..counter.0).map(arm)))
}

pub fn module(core: &Core) -> String {
    format!(
        "{}module {} (
    {}
);
    // Control: which beat is written next, and which column is read.
{}
    // First stage: the input register, then the 1-D graph.
{}    always @(posedge clk) begin
{}    end

    // The transpose buffer. While flip is high, its square part is written transposed.
{}
    // Second stage: the column register, then the same graph. By now flip has changed, so it selects the other way.
{}{}
    always @(posedge clk) begin
{}    end
endmodule
",
        header(core),
        core.name,
        ports(core),
        control(core),
        stage(&core.stages[0], &core.widths.first, 'a'),
        lines((0..core.inputs()).map(|lane| format!("        a{lane} <= in{lane};"))),
        buffer(core),
        stage(&core.stages[1], &core.widths.second, 'b'),
        column_reader(core),
        lines(core.stages[1].outputs().iter().enumerate().map(|(lane, &node)| {
            format!(
                "        out{lane} <= {};",
                resized(&format!("b{node}"), core.widths.second[node], core.widths.output[lane])
            )
        })),
    )
}
