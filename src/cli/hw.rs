//! `mrdct hw`.

use super::conclusion;
use super::names::specs;
use super::terminal::print;
use crate::hardware::cells::library::Library;
use crate::hardware::design::{Core, Direction, INPUT_BITS};
use crate::hardware::layout::technology::{Settings, Technology};
use crate::hardware::layout::{self, Target};
use crate::hardware::verify::{self, TraceOrigin, VerificationRequest};
use crate::hardware::workload::{self, Workload};
use crate::hardware::{bench, synth};
use crate::report::hardware::verification;
use crate::system::{Progress, Usage};
use crate::{experiments, images};
use anyhow::{Context, Result, ensure};
use std::ops::RangeInclusive;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Cores {
    /// The transforms: any that need no multiplier, and hevc
    #[arg(value_name = "NAME", default_values = ["mrdct", "mrdct-k4"])]
    names: Vec<String>,
    /// The width of a sample: 8 for pixels, 9 to 13 for residuals
    #[arg(long, value_name = "B", default_value_t = 8, value_parser = clap::value_parser!(u32).range(INPUT_BITS))]
    input_bits: u32,
    /// Cut each stage with N rows of registers, for a faster clock [default: 0]
    #[arg(long, value_name = "N")]
    pipeline: Option<usize>,
}

#[derive(clap::Subcommand)]
pub enum Command {
    /// Compare definition, C ABI, model and Verilog on random and worst-case blocks, and on blocks from HM
    Verify {
        #[command(flatten)]
        cores: Cores,
        /// The number of random blocks for each core, up to 200000
        #[arg(long, value_name = "N", default_value_t = verify::RANDOM_BLOCKS as u32, value_parser = clap::value_parser!(u32).range(1..=200_000))]
        blocks: u32,
        /// The seed of the random blocks
        #[arg(long, value_name = "N", default_value_t = 1)]
        seed: u64,
        /// Take HM's blocks from this file of --TransformTrace [default: encode the synthetic sequence]
        #[arg(long, value_name = "FILE")]
        trace: Option<PathBuf>,
        /// Leave out the blocks from HM
        #[arg(long, conflicts_with = "trace")]
        no_hm: bool,
        /// Leave out the Verilog
        #[arg(long, conflicts_with_all = ["rtl", "vcd"])]
        no_verilog: bool,
        /// Check the Verilog files in this folder, which `hw rtl` wrote and you may have edited
        #[arg(long, value_name = "DIR")]
        rtl: Option<PathBuf>,
        /// Write the waveforms of the first core that fails, or else of the first core
        #[arg(long, value_name = "FILE")]
        vcd: Option<PathBuf>,
    },
    /// Write the forward and inverse cores as Verilog-2005, with test benches and vectors in tb/
    Rtl {
        #[command(flatten)]
        cores: Cores,
        /// The folder for the Verilog
        #[arg(long, value_name = "DIR", default_value = "mrdct-rtl")]
        out: PathBuf,
    },
    /// Estimate LUTs and flip-flops and, given a cell library, area, speed and energy before layout
    Synth(Synth),
    /// Place and route the cores on an FPGA with nextpnr, or in standard cells with qflow
    Layout(Layout),
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Side {
    Forward,
    Inverse,
}

impl Side {
    fn direction(self) -> Direction {
        match self {
            Side::Forward => Direction::Forward,
            Side::Inverse => Direction::Inverse,
        }
    }
}

/// What `synth` and `layout` share.
#[derive(clap::Args)]
struct Subject {
    #[command(flatten)]
    cores: Cores,
    /// Take only this core of each transform [default: both]
    #[arg(long)]
    core: Option<Side>,
    /// Measure the cells' activity on these images [default: assume an activity]
    #[arg(long, value_name = "FILE|DIR", num_args = 1.., requires = "library")]
    images: Vec<PathBuf>,
    /// Measure the cells' activity on the residuals in this file of --TransformTrace
    #[arg(long, value_name = "FILE", conflicts_with = "images", requires = "library")]
    trace: Option<PathBuf>,
}

#[derive(clap::Args)]
pub struct Synth {
    #[command(flatten)]
    subject: Subject,
    /// A standard-cell library in Liberty format, plain or gzipped. Give it once for each of the library's files
    #[arg(id = "library", long = "liberty", value_name = "FILE")]
    liberty: Vec<PathBuf>,
    /// Give each core the fewest rows of registers with which it reaches this clock rate
    #[arg(long, value_name = "MHZ", value_parser = number_in(1.0..=100_000.0), requires = "library", conflicts_with = "pipeline")]
    mhz: Option<f64>,
    /// Plot area and energy against the BD-rates in this sweep's folder
    #[arg(long, value_name = "DIR", requires = "library")]
    sweep: Option<PathBuf>,
    /// The folder for the results
    #[arg(long, value_name = "DIR", default_value = "mrdct-synth")]
    out: PathBuf,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Fpga {
    /// Lattice iCE40 HX8K
    Ice40,
}

#[derive(clap::Args)]
pub struct Layout {
    #[command(flatten)]
    subject: Subject,
    /// The FPGA [default: ice40, unless --cells is given]
    #[arg(long)]
    fpga: Option<Fpga>,
    /// The number of FPGA runs; the clock rate is their median
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..=99))]
    seeds: u32,
    /// A folder of standard cells, with its .lib files, one .lef and one .par file
    #[arg(id = "library", long = "cells", value_name = "DIR")]
    cells: Option<PathBuf>,
    /// The most metal layers to route on
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u32).range(2..=10), requires = "library")]
    layers: u32,
    /// The share of the rows that cells fill, from 0.3 to 1; lower it if nets stay unrouted
    #[arg(long, value_name = "SHARE", default_value_t = 0.7, value_parser = number_in(0.3..=1.0), requires = "library")]
    density: f64,
    /// The wires' capacitance in fF/µm [default: from the .lef file, or 0.06 if it has none]
    #[arg(long, value_name = "FF", value_parser = number_in(0.0..=10.0), requires = "library")]
    wire_capacitance: Option<f64>,
    /// The folder for the results
    #[arg(long, value_name = "DIR", default_value = "mrdct-layout")]
    out: PathBuf,
}

fn number_in(range: RangeInclusive<f64>) -> impl Fn(&str) -> Result<f64> + Clone {
    move |text| {
        let number = text.parse().ok().filter(|number| range.contains(number));
        number.with_context(|| format!("it must be a number from {} to {}", range.start(), range.end()))
    }
}

impl Cores {
    /// Those in one `direction`, or all.
    fn read(&self, direction: Option<Direction>, progress: &dyn Progress) -> Result<Vec<Core>> {
        let mut cores = Core::of_each(&specs(&self.names, progress)?, self.input_bits)?;
        cores.retain(|core| direction.is_none_or(|direction| core.direction == direction));
        ensure!(!cores.is_empty(), Usage("a name with -enc or -mmse has no inverse core, nor has matched".into()));
        Core::all_pipelined(cores, self.pipeline.unwrap_or(0))
    }
}

impl Subject {
    fn cores(&self, progress: &dyn Progress) -> Result<Vec<Core>> {
        self.cores.read(self.core.map(Side::direction), progress)
    }

    fn workload(&self, cores: &[Core], progress: &dyn Progress) -> Result<Option<Workload>> {
        let source = match &self.trace {
            Some(path) => workload::Source::Trace(path.clone()),
            None if self.images.is_empty() => return Ok(None),
            None => workload::Source::Images(images::find(&self.images, progress)?),
        };
        Workload::read(&source, cores).map(Some)
    }
}

fn synthesise(arguments: &Synth, progress: &dyn Progress) -> Result<()> {
    let cores = arguments.subject.cores(progress)?;
    let request = synth::SynthesisRequest {
        library: Library::read_any(&arguments.liberty)?,
        workload: arguments.subject.workload(&cores, progress)?,
        least_mhz: arguments.mhz,
        cores,
    };
    let outcome = experiments::hardware::synthesis(&request, arguments.sweep.as_deref(), &arguments.out, progress)?;
    conclusion::conclude(&[outcome.part], &outcome.failures, &arguments.out, progress)
}

fn lay_out(arguments: &Layout, progress: &dyn Progress) -> Result<()> {
    let cores = arguments.subject.cores(progress)?;
    let mut targets = Vec::new();
    if arguments.fpga.is_some() || arguments.cells.is_none() {
        targets.push(Target::Ice40 { seeds: arguments.seeds });
    }
    if let Some(folder) = &arguments.cells {
        let Layout { layers, density, wire_capacitance, .. } = *arguments;
        let settings = Settings { layers: layers as usize, density, wire_capacitance };
        targets.push(Target::Cells(Box::new(Technology::read(folder, settings)?)));
    }
    let request = layout::LayoutRequest { workload: arguments.subject.workload(&cores, progress)?, cores, targets };
    let outcome = experiments::hardware::layout(&request, &arguments.out, progress)?;
    conclusion::conclude(&[outcome.part], &outcome.failures, &arguments.out, progress)
}

pub fn run(command: Command, progress: &dyn Progress) -> Result<()> {
    match command {
        Command::Verify { cores, blocks, seed, trace, no_hm, no_verilog, rtl, vcd } => {
            let source =
                trace.map_or(if no_hm { TraceOrigin::Nothing } else { TraceOrigin::Encode(None) }, TraceOrigin::File);
            let input_bits = cores.input_bits;
            let request = VerificationRequest {
                input_bits,
                cuts: cores.pipeline.unwrap_or(0),
                blocks: blocks as usize,
                seed,
                source,
                simulate: !no_verilog,
                rtl,
                vcd,
            };
            let outcome = verify::run(&specs(&cores.names, progress)?, &request, progress)?;
            outcome.caveats.iter().for_each(|caveat| progress.note(&format!("note: {caveat}")));
            print(verification::checks(&outcome).terminal())?;
            conclusion::fail_on(&verification::problems(&outcome))
        }
        Command::Rtl { cores, out } => cores.read(None, progress)?.iter().try_for_each(|core| {
            core.caveat().inspect(|caveat| progress.note(&format!("note: {caveat}")));
            bench::export(core, &out)?.iter().try_for_each(|path| print(path.to_string_lossy()))
        }),
        Command::Synth(arguments) => synthesise(&arguments, progress),
        Command::Layout(arguments) => lay_out(&arguments, progress),
    }
}
