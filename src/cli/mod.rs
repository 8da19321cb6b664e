//! The command line: arguments and printing only. It is no part of the library's API.

mod bd;
mod cache;
mod conclusion;
mod evaluate;
mod hm;
mod hw;
mod images;
mod jobs;
mod names;
mod own_hm;
mod plot;
mod plugin;
mod report;
mod samples;
mod search;
mod sweep;
mod terminal;
mod transforms;

use crate::system::{Progress, Usage, process};
use anyhow::Result;
use clap::{CommandFactory, Parser};
use mrdct_core::spec::environment;
use mrdct_core::transform::catalogue::BUILT_INS;
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use terminal::{Terminal, print};

const SUFFIXES: &str = "  -kK        keep the first K rows of 8; mrdct-k4 is the paper's pruned transform
  -mmse      use the best linear inverse, which multiplies
  -enc       replace only the forward transform, so that the stream stays standard HEVC
  -roundF    round as a chip does, with F fractional bits from 0 to 8
  @SIZES     the block sizes to replace, such as @4+8+16+32+dst; 8 by default, and all for matched
plugin:FILE[:MACRO=VALUE]... is your own C or C++ code, for sweep and evaluate; see `mrdct plugin --help`.
LABEL=NAME, such as idea=file:idea.txt, shows a transform under that label in tables, plots and CSV files.";

fn examples(commands: &str) -> String {
    format!("Examples:{}", commands.lines().map(|line| format!("\n  mrdct {line}")).collect::<String>())
}

fn examples_and_names(commands: &str) -> String {
    let built_ins = BUILT_INS.iter().map(|built_in| (built_in.name, built_in.source));
    let others = [("stock", "HM's own code"), ("file:PATH", "your matrix or flow graph")];
    let bases: String = built_ins.chain(others).map(|(name, source)| format!("  {name:<10} {source}\n")).collect();
    format!(
        "{}\n\nTransforms are named BASE[-kK][-mmse][-enc][-roundF][@SIZES]. The bases:\n{bases}The suffixes:\n{SUFFIXES}",
        examples(commands)
    )
}

/// What a cheaper DCT costs in the HEVC reference software, on images and in hardware
#[derive(Parser)]
#[command(name = "mrdct", version, after_help = examples_and_names(
    "samples scenes\nsweep Clip_416x240_50.yuv --frames 5\nevaluate file:my.txt --clips clip.y4m --images photos\ntransforms mrdct-k4"))]
enum Command {
    /// Encode sequences in HM with each transform at each QP, check the results, and compare them with stock HM
    #[command(after_help = examples_and_names(
        "sweep BasketballPass_416x240_50.yuv --qp 22,27,32,37 --config ai,ai-only8 --out results\n\
         sweep clip.y4m --transforms mine=file:my.txt-k4,mrdct-k4,null --frames 8 -- --RDOQ=0\n\
         sweep clips/ 'frames/f_%03d.png' photo.png --qp 22,27,32,37\n\
         sweep clip.y4m --metric ms_ssim --metric 'mine=./score {original} {decoded}'\n\
         sweep clip.y4m --hm ~/my-hm --qp 22,27,32,37\n\
         sweep *.yuv --slurm --sbatch '--partition=long --time=2-0' --out /shared/results"))]
    Sweep(sweep::Arguments),
    /// Download 16 public sequences as small Y4M files. It needs pip and ffmpeg, and a network on the first run
    #[command(after_help = examples("samples scenes\nsweep scenes --frames 1 --config ai-only8 --qp 22,27,32,37"))]
    Samples {
        /// The folder that gets the sequences and their credits
        dir: PathBuf,
    },
    /// Your own C or C++ function as the transform in HM
    #[command(subcommand, after_help = examples(
        "plugin new idea.c\nsweep scenes --transforms a=plugin:idea.c:LIMIT=30,b=plugin:idea.c:LIMIT=36\nplugin build idea.c:LIMIT=30 --out idea.so"))]
    Plugin(plugin::Command),
    /// Redraw a sweep's tables, plots and page; or merge sweeps, choose from them and change the anchor. It encodes nothing
    #[command(after_help = examples(
        "report mrdct-sweep\nreport monday tuesday --out both\n\
         report both --anchor mrdct --transforms mrdct-k4 --label 'mrdct-k4=Pruned, K = 4' --out paper"))]
    Report(report::Arguments),
    /// Draw one figure from a sweep, for a paper
    #[command(after_help = examples(
        "plot run --sequence foreman --config ai --out rd.pdf\n\
         plot run --transforms stock,mrdct --label stock=HEVC --qp 22..37 --zoom 27..32 --width 8.8cm --out rd.tex\n\
         plot run --x qp --metric ssim_y --out ssim.png"))]
    Plot(plot::Arguments),
    /// Run a planned sweep under any scheduler
    #[command(subcommand, after_help = examples("sweep clip.y4m --plan-only --out run\njobs list run\njobs run run 17\njobs collect run"))]
    Jobs(jobs::Command),
    /// BD-rate and BD-PSNR of one sequence or several, from tables or from folders of logs
    #[command(after_help = examples("bd anchor.csv test.csv\nbd anchor.csv test.csv --method akima --quality-column vmaf --json\nbd a.txt b.txt --rate-column 2 --quality-column 3\nbd logs/anchor logs/test\nbd run/points.csv run/points.csv --config ai --transform mrdct"))]
    Bd(bd::Arguments),
    /// Operation counts, figures of merit, matrices and flow graphs
    #[command(after_help = examples_and_names("transforms\ntransforms mrdct@4+8+16+32 --csv\ntransforms file:my.txt --svg graph.svg\ntransforms avc --emit c"))]
    Transforms(transforms::Arguments),
    /// Find graphs of additions and shifts for a budget of additions
    #[command(after_help = examples("search --adds 10..28:2 --out found\nsearch --adds 8 --keep 4\nsearch --adds 14 --clips a.y4m b.y4m --frames 1\nsearch --enc --size 16 --adds 80,96 --max-depth 9"))]
    Search(search::Arguments),
    /// The paper's JPEG-like experiment on still images
    #[command(after_help = examples_and_names("images photos --out results\nimages a.png b.tiff --transforms dct,file:my.txt --quality 75"))]
    Images(images::Arguments),
    /// Verilog, its cross-check, synthesis, and place and route
    #[command(subcommand, after_help = examples_and_names("hw verify\nhw rtl mrdct-k4 --input-bits 9 --out rtl\nhw synth --liberty cells.lib --images photos\nhw layout mrdct-k4 --fpga ice40\nhw layout mrdct-k4 --core forward --cells /usr/share/qflow/tech/osu018 --images photos"))]
    Hw(hw::Command),
    /// All experiments on your transforms, in one report beside the MRDCT and stock
    #[command(after_help = examples_and_names("evaluate file:my.txt file:my.txt-k4 --clips clip.y4m --frames 8 --images photos --out mine"))]
    Evaluate(evaluate::Arguments),
    /// Download, patch and build HM, the HEVC reference software
    #[command(subcommand, after_help = examples("hm build --pgo\nhm patch ~/my-hm\nhm path encoder"))]
    Hm(hm::Command),
    /// List or clean the cache; the variable MRDCT_CACHE names its folder
    #[command(subcommand, after_help = examples("cache list\ncache clean --all"))]
    Cache(cache::Command),
    /// Install the C library: static and shared, with its header and pkg-config files
    #[command(after_help = examples("install --prefix ~/.local"))]
    Install {
        /// The folder that gets lib/ and include/
        #[arg(long, value_name = "DIR")]
        prefix: PathBuf,
    },
    /// Print completions for a shell
    #[command(after_help = examples("completions bash > ~/.local/share/bash-completion/completions/mrdct"))]
    Completions { shell: clap_complete::Shell },
}

/// Runs the command that the process was called with.
pub fn main() -> ExitCode {
    ExitCode::from(exit_status(Command::parse()))
}

/// The same from inside another program, such as Python. `program` is the words that start this command again.
pub fn run_as(program: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
    let command = Command::parse_from([&["mrdct".into()], &arguments[..]].concat());
    process::set_invocation(process::Invocation { program, arguments });
    exit_status(command)
}

fn exit_status(command: Command) -> u8 {
    let terminal = Terminal::default();
    let Err(error) = run(command, &terminal) else { return 0 };
    terminal.end();
    terminal.note(&format!("error: {error:#}"));
    if error.is::<Usage>() { 2 } else { 1 }
}

fn run(command: Command, progress: &dyn Progress) -> Result<()> {
    // HM would refuse it too, but once for every point.
    environment::cpu()?;
    environment::arithmetic()?;
    match command {
        Command::Sweep(arguments) => sweep::run(arguments, progress),
        Command::Samples { dir } => samples::run(&dir, progress),
        Command::Plugin(command) => plugin::run(command, progress),
        Command::Report(arguments) => report::run(arguments, progress),
        Command::Plot(arguments) => plot::run(arguments, progress),
        Command::Jobs(command) => jobs::run(command, progress),
        Command::Bd(arguments) => bd::run(&arguments, progress),
        Command::Transforms(arguments) => transforms::run(&arguments, progress),
        Command::Search(arguments) => search::run(&arguments, progress),
        Command::Images(arguments) => images::run(&arguments, progress),
        Command::Hw(command) => hw::run(command, progress),
        Command::Evaluate(arguments) => evaluate::run(arguments, progress),
        Command::Hm(command) => hm::run(command, progress),
        Command::Cache(command) => cache::run(&command),
        Command::Install { prefix } => {
            crate::hm::embedded::install(&prefix)?.iter().try_for_each(|path| print(path.to_string_lossy()))
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "mrdct", &mut script);
            print(String::from_utf8(script)?)
        }
    }
}
