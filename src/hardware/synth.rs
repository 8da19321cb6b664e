//! Estimates before layout: Yosys for a Virtex-6, and Yosys with OpenSTA for standard cells.

use super::design::Core;
use super::verilog;
use crate::system::files::{self, At};
use crate::system::output::Output;
use crate::system::{Progress, process};
use crate::transform::Spec;
use anyhow::{Context, Result, bail, ensure};
use rayon::prelude::*;
use regex_lite::Regex;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// Transitions of each net in a clock period, which the dynamic power assumes.
pub const ACTIVITY: f64 = 0.2;
/// The clock that paths and power are measured with, in nanoseconds.
const PERIOD: f64 = 100.0;

#[derive(Debug, Clone, Copy)]
pub struct Fpga {
    pub luts: usize,
    pub flip_flops: usize,
    pub carry_chains: usize,
}

#[derive(Debug, Clone, Copy)]
pub struct Asic {
    pub area_mm2: f64,
    pub critical_path_ns: f64,
    pub static_mw: f64,
    pub dynamic_mw_per_mhz: f64,
}

pub struct Estimate {
    pub core: Core,
    pub fpga: Fpga,
    pub asic: Option<Asic>,
}

pub struct Synthesis {
    pub estimates: Vec<Estimate>,
    pub liberty: Option<PathBuf>,
}

impl Asic {
    pub fn max_mhz(&self) -> f64 {
        1000.0 / self.critical_path_ns
    }
}

/// A scratch folder with fixed names in it, so that no path of the user's reaches a tool's script.
struct Workbench<'a> {
    core: &'a Core,
    folder: tempfile::TempDir,
    output: &'a Output,
}

impl Workbench<'_> {
    /// Also keeps the file among the results.
    fn write(&self, name: &str, text: &str) -> Result<()> {
        files::write(&self.folder.path().join(name), text)?;
        self.output.write(&format!("logs/{}/{name}", self.core.name), text)
    }

    /// Runs a script, and returns its log.
    fn run(&self, command: &mut Command, name: &str, script: &str) -> Result<String> {
        self.write(name, script)?;
        let log = self.folder.path().join("log");
        let outcome = process::run(command.current_dir(&self.folder).stdin(Stdio::null()).arg(name), &log);
        let log = files::read_lossy(&log)?;
        self.write(&format!("{name}.log"), &log)?;
        outcome.map(|_| log)
    }

    /// The last statistics that the script prints.
    fn yosys(&self, name: &str, steps: &str) -> Result<String> {
        let log = self.run(Command::new("yosys").arg("-s"), name, &format!("read_verilog core.v\n{steps}"))?;
        Ok(log.rsplit_once("Printing statistics").context("Yosys printed no statistics")?.1.to_owned())
    }

    fn fpga(&self) -> Result<Fpga> {
        let options = "-family xc6v -flatten -noiopad -noclkbuf -nosrl -nolutram -nobram -nodsp -nowidelut";
        let statistics = self.yosys("fpga.ys", &format!("synth_xilinx -top {} {options}\nstat\n", self.core.name))?;
        let mut fpga = Fpga { luts: 0, flip_flops: 0, carry_chains: 0 };
        for line in statistics.lines() {
            // Versions of Yosys differ in whether the name or the count comes first.
            let [a, b] = line.split_whitespace().collect::<Vec<&str>>()[..] else { continue };
            let Ok((cell, count)) = b.parse::<usize>().map(|count| (a, count)).or(a.parse().map(|count| (b, count)))
            else {
                continue;
            };
            match cell {
                _ if cell.starts_with("LUT") || cell == "INV" => fpga.luts += count,
                _ if cell.starts_with("FD") => fpga.flip_flops += count,
                "CARRY4" => fpga.carry_chains += count,
                _ => ensure!(
                    !cell.starts_with(|c: char| c.is_uppercase() || c == '$'),
                    "Yosys used {count} {cell} cells, which no figure counts"
                ),
            }
        }
        ensure!(fpga.flip_flops > 0, "Yosys reports no flip-flops:{}", process::tail(&statistics));
        Ok(fpga)
    }

    fn asic(&self, liberty: &Path) -> Result<Asic> {
        std::os::unix::fs::symlink(liberty, self.folder.path().join("cells.lib")).at(liberty)?;
        // Unless a cell drives them, ABC takes the flip-flops for infinitely strong, and buffers none of their loads.
        self.write("abc.constr", &format!("set_driving_cell {}\nset_load 5\n", first_buffer(liberty)?))?;
        // OpenSTA cannot read concatenations in an assign, so every net is split into bits.
        let steps = format!(
            "synth -top {} -flatten\ndfflibmap -liberty cells.lib\n\
             abc -liberty cells.lib -constr abc.constr\n\
             splitnets\nopt_clean -purge\nwrite_verilog -noattr -noexpr -simple-lhs netlist.v\nstat -liberty cells.lib\n",
            self.core.name
        );
        let statistics = self.yosys("asic.ys", &steps)?;
        ensure!(
            !statistics.contains("is unknown"),
            "the library lacks cells that this core needs:{}",
            process::tail(&statistics)
        );
        let script = format!(
            "read_liberty cells.lib\nread_verilog netlist.v\nlink_design {}\nset_cmd_units -time ns\n\
             create_clock -name clk -period {PERIOD} [get_ports clk]\nset_input_delay -clock clk 0 [get_ports {{in* rst}} -filter {{direction == input}}]\n\
             set_output_delay -clock clk 0 [all_outputs]\nreport_checks -path_delay max -digits 4\n\
             set_power_activity -global -activity {ACTIVITY}\nreport_power -digits 6\n",
            self.core.name
        );
        let timing = self.run(Command::new("sta").args(["-no_splash", "-no_init", "-exit"]), "sta.tcl", &script)?;
        // It carries on after an error, and exits 0.
        if let Some(error) = timing.lines().find(|line| line.starts_with("Error") || line.contains("black box")) {
            bail!("OpenSTA failed: {error}");
        }
        let [area] = numbers(&statistics, r"Chip area for .*: (\S+)")?;
        let [slack] = numbers(&timing, r"(\S+) +slack")?;
        let [internal, switching, leakage] = numbers(&timing, r"\nTotal +(\S+) +(\S+) +(\S+)")?;
        Ok(Asic {
            area_mm2: area / 1e6,
            critical_path_ns: PERIOD - slack,
            static_mw: 1e3 * leakage,
            dynamic_mw_per_mhz: (internal + switching) * PERIOD,
        })
    }
}

fn first_buffer(liberty: &Path) -> Result<String> {
    let (text, cell) =
        (files::read_limited(liberty, 256 << 20)?, Regex::new(r#"\bcell\s*\(\s*"?(\w*(?i:buf|inv)\w*)"#)?);
    let name = String::from_utf8_lossy(&text)
        .lines()
        .filter(|line| line.contains("cell"))
        .find_map(|line| Some(cell.captures(line)?[1].to_owned()));
    name.context("not a Liberty file with a buffer or an inverter among its cells")
}

fn numbers<const N: usize>(log: &str, pattern: &str) -> Result<[f64; N]> {
    let found = Regex::new(pattern)?
        .captures(log)
        .with_context(|| format!("a figure is missing from the tool's output:{}", process::tail(log)))?;
    let numbers: [f64; N] = found.extract().1.map(|number| number.parse().unwrap_or(f64::NAN));
    ensure!(numbers.iter().all(|number| number.is_finite()), "the tool printed '{}'", found[0].trim());
    Ok(numbers)
}

pub fn run(
    specs: &[Spec],
    input_bits: u32,
    liberty: Option<&Path>,
    output: &Output,
    progress: &dyn Progress,
) -> Result<Synthesis> {
    let cores = Core::of_each(specs, input_bits)?;
    let liberty = liberty.map(|path| path.canonicalize().at(path)).transpose()?;
    process::require(&[("yosys", "yosys"), ("sta", "opensta")][..if liberty.is_some() { 2 } else { 1 }])?;
    progress.begin("Synthesising", cores.len() as u64);
    let estimate = |core: Core| {
        let bench = Workbench { core: &core, folder: tempfile::tempdir()?, output };
        bench.write("core.v", &verilog::module(&core))?;
        let (asic, fpga) =
            (liberty.as_deref().map(|liberty| bench.asic(liberty).at(liberty)).transpose()?, bench.fpga()?);
        progress.advance(1, &core.name);
        Ok(Estimate { core, fpga, asic })
    };
    let estimates = cores.into_par_iter().with_max_len(1).map(estimate).collect::<Result<Vec<Estimate>>>();
    progress.end();
    Ok(Synthesis { estimates: estimates?, liberty })
}
