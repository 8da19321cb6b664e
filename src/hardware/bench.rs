//! The self-checking test bench and its vector file, and running them under Icarus Verilog.

use super::design::{Core, Direction};
use super::stimulus::{self, Cycle};
use super::verilog::{self, lines};
use crate::system::output::Output;
use crate::system::{files, process};
use anyhow::{Result, bail};
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const SIMULATOR: [(&str, &str); 1] = [("iverilog", "iverilog")];
/// In the vector files that go with the Verilog, besides the worst cases.
const RANDOM_BLOCKS: usize = 1000;

/// The first line gives the number of cycles, so that a cut file cannot pass.
fn vectors(core: &Core, cycles: &[Cycle]) -> Result<String> {
    let mut text = format!("mrdct-vectors 1 {}\n", cycles.len());
    let idle = vec![0; core.outputs()];
    for Cycle { reset, valid, input, ready, output, place } in cycles {
        let (block, beat) = place.map_or((-1, 0), |(block, beat)| (block as i64, beat));
        let [reset, valid, ready, out_valid] = [*reset, *valid, *ready, output.is_some()].map(u8::from);
        write!(text, "{reset} {valid} {ready} {out_valid} {block} {beat}")?;
        input.iter().chain(output.as_ref().unwrap_or(&idle)).try_for_each(|value| write!(text, " {value}"))?;
        text.push('\n');
    }
    Ok(text)
}

fn test_bench(core: &Core) -> String {
    let name = &core.name;
    let inputs = 0..core.inputs();
    let outputs = 0..core.outputs();
    let is_inverse = core.direction == Direction::Inverse;
    let lanes =
        || inputs.clone().map(|lane| format!("in{lane}")).chain(outputs.clone().map(|lane| format!("out{lane}")));
    let ports = ["clk", "rst", "in_valid", "out_valid"]
        .into_iter()
        .chain(is_inverse.then_some("in_ready"))
        .map(String::from)
        .chain(lanes());
    let ports: Vec<String> = ports.map(|port| format!(".{port}({port})")).collect();
    let declarations =
        lines(inputs.clone().map(|lane| format!("    reg signed [{}:0] in{lane};", core.widths.first[lane] - 1)))
            + &lines(outputs.clone().map(|lane| {
                format!(
                    "    wire signed [{0}:0] out{lane};\n    reg signed [{0}:0] want{lane};",
                    core.widths.output[lane] - 1
                )
            }));
    let fields: Vec<String> = lanes().map(|lane| lane.replace("out", "want")).collect();
    let compare = |lane: usize| {
        let place = if is_inverse { format!("beat, {lane}") } else { format!("{lane}, beat") };
        format!(
            "            if (passing && out_valid && out{lane} !== want{lane}) begin
                $display(\"FAIL: block %0d, {} (%0d, %0d), cycle %0d: the Verilog gives %0d, the model %0d\",
                         block, {place}, cycle, out{lane}, want{lane});
                passing = 0;
            end",
            core.direction.element()
        )
    };
    format!(
        "// Holds {name} against the bit-true model on every clock, and prints PASS or FAIL. From the folder above:
//   iverilog -g2005 -o sim {name}.v tb/{name}_tb.v && vvp sim
// +vectors=FILE names the vector file, and +vcd=FILE writes waveforms. After its header the file has a line a clock:
//   rst in_valid in_ready out_valid block beat, the inputs, the outputs. Block -1 is one that a reset cuts short.
module {name}_tb;
    reg clk, rst, in_valid, want_ready, want_valid, passing;
    wire in_ready{};
    wire out_valid;
{declarations}    integer file, cycles, cycle, block, beat;
    reg [8*1024-1:0] path;

    {name} core (
        {}
    );

    initial begin
        if ($value$plusargs(\"vcd=%s\", path)) begin
            $dumpfile(path);
            $dumpvars(0, core);
        end
        if (!$value$plusargs(\"vectors=%s\", path)) begin
            file = $fopen(\"tb/{name}.vectors\", \"r\");
            if (file == 0) file = $fopen(\"{name}.vectors\", \"r\");
        end else file = $fopen(path, \"r\");
        passing = 0;
        if (file != 0) passing = $fscanf(file, \"mrdct-vectors 1 %d\", cycles) == 1;
        if (!passing) $display(\"FAIL: cannot read the vector file; name it with +vectors=FILE\");
        {{clk, rst, in_valid}} = 3'b010;
        for (cycle = 0; passing && cycle < cycles; cycle = cycle + 1) begin
            #5 clk = 1;
            #4 clk = 0;
            passing = $fscanf(file, \"%d %d %d %d %d %d{}\",
                              rst, in_valid, want_ready, want_valid, block, beat,
                              {}) == {};
            if (!passing) $display(\"FAIL: the vector file ends at cycle %0d of %0d\", cycle, cycles);
            #1 if (passing && {{in_ready, out_valid}} !== {{want_ready, want_valid}}) begin
                $display(\"FAIL: block %0d, cycle %0d: in_ready and out_valid are %b and %b in the Verilog, %b and %b in the model\",
                         block, cycle, in_ready, out_valid, want_ready, want_valid);
                passing = 0;
            end
{}        end
        if (passing) $display(\"PASS: %0d cycles\", cycles);
`ifdef __ICARUS__
        else $fatal;
`endif
        $finish;
    end
endmodule
",
        if is_inverse { "" } else { " = 1'b1" },
        ports.join(",\n        "),
        " %d".repeat(fields.len()),
        fields.join(", "),
        fields.len() + 6,
        lines(outputs.clone().map(compare)),
    )
}

/// The names and the texts of module, test bench and vectors.
fn sources(core: &Core, module: &str, cycles: &[Cycle]) -> Result<[(String, String); 3]> {
    let name = &core.name;
    Ok([
        (format!("{name}.v"), module.into()),
        (format!("tb/{name}_tb.v"), test_bench(core)),
        (format!("tb/{name}.vectors"), vectors(core, cycles)?),
    ])
}

/// Writes all that an engineer takes to their own flow, beside any other cores.
pub fn export(core: &Core, folder: &Path) -> Result<[PathBuf; 3]> {
    let blocks = [stimulus::worst_cases(core), stimulus::random(core, RANDOM_BLOCKS, 1)].concat();
    let sources = sources(core, &verilog::module(core), &stimulus::run(core, &blocks)?)?;
    let mut output = Output::open(folder, "rtl", &[])?;
    // Earlier releases kept no list here, but their vector files tell which cores they wrote.
    let (vectors, _) = &sources[2];
    if output.is_taken(vectors) && files::read_lossy(&folder.join(vectors))?.starts_with("mrdct-vectors") {
        output.adopt(sources.iter().map(|(name, _)| name.clone()).collect())?;
    }
    sources.iter().try_for_each(|(name, text)| output.write(name, text))?;
    Ok(sources.map(|(name, _)| folder.join(name)))
}

/// Fails with the test bench's message unless `module` does just what the model did.
pub fn simulate(core: &Core, module: &str, cycles: &[Cycle], vcd: Option<&Path>) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let sources = sources(core, module, cycles)?;
    sources.iter().try_for_each(|(name, text)| files::write(&scratch.path().join(name), text))?;
    let sources = [&sources[0].0, &sources[1].0];
    process::output(Command::new("iverilog").current_dir(&scratch).args(["-g2005", "-o", "sim"]).args(sources))?;
    let log = scratch.path().join("log");
    let ran = process::run(
        Command::new("vvp").current_dir(&scratch).args(["-n", "sim"]).args(vcd.map(|_| "+vcd=waves.vcd")),
        &log,
    );
    vcd.map_or(Ok(()), |vcd| files::move_file(&scratch.path().join("waves.vcd"), vcd))?;
    let log = files::read_lossy(&log)?;
    if let Some(cause) = log.lines().find_map(|line| line.strip_prefix("FAIL: ")) {
        bail!("{cause}");
    } else if ran.map(|_| !log.contains(&format!("PASS: {} cycles", cycles.len())))? {
        bail!("the simulation stopped early:{}", process::tail(&log));
    }
    Ok(())
}
