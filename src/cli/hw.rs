//! `mrdct hw`.

use super::terminal::print;
use crate::hardware::bench;
use crate::hardware::design::{Core, INPUT_BITS};
use crate::hardware::verify::{self, Request, Source};
use crate::system::Progress;
use crate::{report, study};
use anyhow::Result;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Cores {
    /// Transforms that need no multiplier
    #[arg(value_name = "NAME", default_values = ["mrdct", "mrdct-k4"])]
    names: Vec<String>,
    /// The width of a sample: 8 for pixels, 9 to 13 for residuals
    #[arg(long, value_name = "B", default_value_t = 8, value_parser = clap::value_parser!(u32).range(INPUT_BITS))]
    input_bits: u32,
}

#[derive(clap::Subcommand)]
pub enum Command {
    /// Compare definition, C ABI, model and Verilog on random and worst-case blocks, and on blocks from HM
    Verify {
        #[command(flatten)]
        cores: Cores,
        /// Random blocks for each core, up to 200000
        #[arg(long, value_name = "N", default_value_t = verify::RANDOM_BLOCKS as u32, value_parser = clap::value_parser!(u32).range(1..=200_000))]
        blocks: u32,
        /// For the random blocks
        #[arg(long, value_name = "N", default_value_t = 1)]
        seed: u64,
        /// Take HM's blocks from this file of --TransformTrace [default: encode the synthetic clip]
        #[arg(long, value_name = "FILE")]
        trace: Option<PathBuf>,
        /// Leave out the blocks from HM
        #[arg(long, conflicts_with = "trace")]
        no_hm: bool,
        /// Leave out the Verilog
        #[arg(long, conflicts_with_all = ["rtl", "vcd"])]
        no_verilog: bool,
        /// Check the Verilog in this folder, as `hw rtl` named it and you may have edited it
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
    /// Estimate LUTs and flip-flops with Yosys and, given a cell library, area, speed and power with OpenSTA
    Synth {
        #[command(flatten)]
        cores: Cores,
        /// A standard-cell library in Liberty format
        #[arg(long, value_name = "FILE")]
        liberty: Option<PathBuf>,
        /// The folder for the results
        #[arg(long, value_name = "DIR", default_value = "mrdct-synth")]
        out: PathBuf,
    },
}

pub fn run(command: Command, progress: &dyn Progress) -> Result<()> {
    let (Command::Verify { cores, .. } | Command::Rtl { cores, .. } | Command::Synth { cores, .. }) = &command;
    let (specs, input_bits) = (super::specs(&cores.names, progress)?, cores.input_bits);
    match command {
        Command::Verify { blocks, seed, trace, no_hm, no_verilog, rtl, vcd, .. } => {
            let source = trace.map_or(if no_hm { Source::Nothing } else { Source::Encode }, Source::File);
            let request =
                Request { input_bits, blocks: blocks as usize, seed, source, simulate: !no_verilog, rtl, vcd };
            let verification = verify::run(&specs, &request, progress)?;
            print(report::hardware::checks(&verification).terminal())?;
            super::fail_on(&report::hardware::problems(&verification))
        }
        Command::Rtl { out, .. } => Core::of_each(&specs, input_bits)?
            .iter()
            .try_for_each(|core| bench::export(core, &out)?.iter().try_for_each(|path| print(path.to_string_lossy()))),
        Command::Synth { liberty, out, .. } => super::conclude(
            &[study::synthesis(&specs, input_bits, liberty.as_deref(), &out, progress)?.part],
            &[],
            &out,
            progress,
        ),
    }
}
