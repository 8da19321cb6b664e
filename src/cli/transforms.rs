//! `mrdct transforms`.

use super::terminal::print;
use crate::render::page;
use crate::report::transforms::{self, Overview};
use crate::system::output::Output;
use crate::system::{Progress, Usage, files};
use anyhow::{Result, ensure};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// For one name, its matrix and D are shown too [default: the paper's transforms and pairwise]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// Print counts and figures of merit as CSV
    #[arg(long)]
    csv: bool,
    /// Draw the flow graph of the one transform named
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Also write the tables and flow graphs here, with a page that shows them
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(arguments: &Arguments, progress: &dyn Progress) -> Result<()> {
    let named = transforms::rows(&super::specs(&arguments.names, progress)?)?;
    if let Some(path) = &arguments.svg {
        ensure!(named.len() == 1, Usage("--svg draws one transform at one size; --out draws several".into()));
        files::write(path, named[0].flow_graph()?)?;
    }
    let (rows, subjects) = match named.is_empty() {
        true => (transforms::catalogue(8)?, transforms::rows(&["mrdct-k4".parse()?])?),
        false => (named.clone(), named.clone()),
    };
    let overview = Overview::new(&rows, &subjects)?;
    if let Some(out) = &arguments.out {
        let output = Output::open(out, "transforms", &["transforms.csv", "report.html"])?;
        page::write(&output, "What the transforms cost in operations", &[&overview.part(&subjects, &output)?])?;
        output.finish()?;
        progress.note(&format!("Report: {}", out.join("report.html").display()));
    }
    match &named[..] {
        _ if arguments.csv => print(transforms::table(&rows).csv()?),
        [only] => {
            print(format!("{}\n{}", only.matrix(), overview.terminal()))?;
            if arguments.svg.is_none() && arguments.out.is_none() && only.flow_graph().is_ok() {
                progress.note("--svg FILE draws its flow graph.");
            }
            Ok(())
        }
        _ => print(overview.terminal()),
    }
}
