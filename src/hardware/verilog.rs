//! A core as one synthesisable Verilog-2005 module. No text of the user's goes into it but the module's name.

use super::design::{Core, Direction, Kind, bit_depth};
use super::pipeline::Schedule;
use mrdct_core::transform::graph::{Graph, Node};
use std::collections::BTreeMap;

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

/// A node's value, so many clocks later.
fn signal(prefix: char, node: usize, delay: usize) -> String {
    if delay == 0 { format!("{prefix}{node}") } else { format!("{prefix}{node}_d{delay}") }
}

/// The result of a stage at this node, in so many bits.
fn stage_output(core: &Core, stage: usize, schedule: &Schedule, node: usize, width: u32) -> String {
    let (prefix, widths) = [('a', &core.widths.first), ('b', &core.widths.second)][stage];
    resized(&signal(prefix, node, schedule.delay(node, None)), widths[node], width)
}

fn declaration(node: Node, widths: &[u32], schedule: &Schedule, prefix: char, index: usize) -> String {
    let (name, width, whole) = (format!("{prefix}{index}"), widths[index], operand_width(node, widths, index));
    let wire = |name: &str, width: u32, value: &str| format!("    wire signed [{}:0] {name} = {value};", width - 1);
    let read = |other: usize| signal(prefix, other, schedule.delay(other, Some(index)));
    let operand = |other: usize| resized(&read(other), widths[other], whole);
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
            let a = read(a);
            let (sign, top) = (format!("{a}[{}]", whole - 1), format!("{a}[{}:15]", whole - 1));
            format!("{top} == {{{}{{{sign}}}}} ? {a}[15:0] : {{{sign}, {{15{{!{sign}}}}}}}", whole - 15)
        }
        Node::Halve(..) | Node::Times(..) => unreachable!("the graph is in integers"),
    };
    wire(&name, width, &value)
}

/// The registers and the adders of one stage.
fn stage(graph: &Graph, widths: &[u32], schedule: &Schedule, prefix: char) -> String {
    let nodes = || graph.nodes().iter().copied().enumerate();
    // For each node, the bits that are read of it after each delay.
    let mut used: Vec<BTreeMap<usize, u32>> = vec![BTreeMap::new(); widths.len()];
    let mut note_read = |node: usize, reader: Option<usize>, bits: u32| {
        let most = used[node].entry(schedule.delay(node, reader)).or_default();
        *most = bits.max(*most);
    };
    graph.outputs().iter().for_each(|&node| note_read(node, None, widths[node]));
    let mut spare: Vec<String> = Vec::new();
    for (index, node) in nodes() {
        node.terms()
            .into_iter()
            .for_each(|(operand, _)| note_read(operand, Some(index), operand_width(node, widths, index)));
        if let Node::Floor(_, _, bits @ 1..) = node {
            spare.push(format!("{prefix}{index}_whole[{}:0]", bits - 1));
        }
    }
    let mut declarations = Vec::new();
    for (index, node) in nodes() {
        declarations.push(declaration(node, widths, schedule, prefix, index));
        let (longest, bits) = used[index].last_key_value().map_or((0, 0), |(&delay, &bits)| (delay, bits));
        let top = widths[index] - 1;
        for delay in 1..=longest {
            let [before, after] = [delay - 1, delay].map(|delay| signal(prefix, index, delay));
            declarations
                .push(format!("    reg  signed [{top}:0] {after};\n    always @(posedge clk) {after} <= {before};"));
        }
        spare.extend((bits <= top).then(|| format!("{}[{top}:{bits}]", signal(prefix, index, longest))));
    }
    let sink = (!spare.is_empty()).then(|| {
        let rows: Vec<String> = spare.chunks(8).map(|row| row.join(", ")).collect();
        format!(
            "    wire unused_{prefix} = &{{1'b0, {}}};  // No output depends on these bits.",
            rows.join(",\n        ")
        )
    });
    lines(declarations.into_iter().chain(sink))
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
         // The {outputs} {leave} leave on consecutive clocks with out_valid high, the first {} edges after the last\n\
         // entered. A block can start every {} clocks, and gaps may come anywhere. Values are two's complement, so\n\
         // subtract 128 from 8-bit pixels. No register can overflow. rst is synchronous, and drops blocks under way.\n",
        counts.adds,
        env!("CARGO_PKG_VERSION"),
        3 + 2 * core.cuts,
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

fn early_valid_bits(cuts: usize, accepted: &str) -> String {
    let shifted = |stage: char, new: &str| {
        let value = if cuts == 1 { new.into() } else { format!("{{{stage}_early[{}:0], {new}}}", cuts - 2) };
        format!("    always @(posedge clk) {stage}_early <= rst ? {cuts}'b0 : {value};\n")
    };
    format!("    reg [{}:0] a_early, b_early;\n{}{}", cuts - 1, shifted('a', accepted), shifted('b', "reading"))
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
    // With registers inside the stages, each valid bit has as many before it.
    let ([accepted, reading], early) = match core.cuts {
        0 => ([accepted.into(), "reading".into()], String::new()),
        cuts => (['a', 'b'].map(|stage| format!("{stage}_early[{}]", cuts - 1)), early_valid_bits(cuts, accepted)),
    };
    format!(
        "    reg a_valid, flip, reading, b_valid;
    reg [{}:0] beat;
    reg [{}:0] column;
{writes}{ready}{early}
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
        b_valid <= {reading};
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

fn buffer(core: &Core, schedule: &Schedule) -> String {
    let widths = &core.widths;
    let cells = || (0..core.inputs()).flat_map(|row| (0..core.outputs()).map(move |column| (row, column)));
    let write = |(row, column): (usize, usize)| {
        let other = core.cell(true, row, column);
        let value = |node: usize| stage_output(core, 0, schedule, node, widths.buffer[row][column]);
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
    let [first, second] = core.stages.each_ref().map(|graph| Schedule::new(graph, core.cuts));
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
        stage(&core.stages[0], &core.widths.first, &first, 'a'),
        lines((0..core.inputs()).map(|lane| format!("        a{lane} <= in{lane};"))),
        buffer(core, &first),
        stage(&core.stages[1], &core.widths.second, &second, 'b'),
        column_reader(core),
        lines(core.stages[1].outputs().iter().enumerate().map(|(lane, &node)| {
            format!("        out{lane} <= {};", stage_output(core, 1, &second, node, core.widths.output[lane]))
        })),
    )
}
