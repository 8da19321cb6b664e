//! `mrdct transforms`.

use super::names::specs;
use super::terminal::{self, print};
use crate::render::page;
use crate::report::transforms::{self, Overview, TransformFigures};
use crate::report::{emit, inputs};
use crate::system::output::Output;
use crate::system::{Progress, Usage, files};
use anyhow::{Result, ensure};
use std::path::PathBuf;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Form {
    Graph,
    C,
    Latex,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// The transforms. With only one, its matrix and scaling are shown too [default: the catalogue]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// Print counts and figures of merit as CSV
    #[arg(long)]
    csv: bool,
    /// Also print what each transform named saves against each rival [default: only for mrdct-k4, as in the paper]
    #[arg(long, conflicts_with_all = ["csv", "emit"])]
    savings: bool,
    /// Print the one transform named as a graph file, as C functions, or as a LaTeX matrix
    #[arg(long, value_name = "FORM", conflicts_with = "csv")]
    emit: Option<Form>,
    /// Draw the flow graph of the one transform named
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Also write the tables and flow graphs here, with a page that shows them
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

pub fn run(arguments: &Arguments, progress: &dyn Progress) -> Result<()> {
    let specs = specs(&arguments.names, progress)?;
    let named = transforms::rows(&specs)?;
    let emitted = if let Some(Form::Graph) = arguments.emit { specs.len() } else { named.len() };
    ensure!(
        arguments.emit.is_none() || emitted == 1,
        Usage("--emit prints one transform at one size, or as a graph at several".into())
    );
    if let Some(path) = &arguments.svg {
        ensure!(named.len() == 1, Usage("--svg draws one transform at one size; --out draws several".into()));
        let drawing = named[0].flow_graph()?;
        if terminal::is_standard_output(path) {
            return print(drawing);
        }
        files::write(path, drawing)?;
    }
    let (rows, subjects) = match named.is_empty() {
        true => (transforms::catalogue(8)?, transforms::rows(&["mrdct-k4".parse()?])?),
        false => (named.clone(), named.clone()),
    };
    let overview = Overview::new(&rows);
    if let Some(out) = &arguments.out {
        let output = Output::open(out, "transforms", &["transforms.csv", "report.html"])?;
        let parts = [&overview.part(&subjects, &output)?, &inputs::part(&specs)?];
        page::write(&output, "What the transforms cost in operations", &parts)?;
        output.finish()?;
        progress.note(&format!("Report: {}", out.join("report.html").display()));
    }
    if let Some(form) = arguments.emit {
        return print(match form {
            Form::Graph => emit::graph(&specs[0])?,
            Form::C => emit::c(&specs[0])?,
            Form::Latex => emit::latex(&specs[0])?,
        });
    }
    let savers: Vec<TransformFigures> =
        subjects.into_iter().filter(|row| arguments.savings || row.is_the_papers()).collect();
    match &named[..] {
        _ if arguments.csv => print(transforms::table(&rows).csv()?),
        [only] => {
            print(format!("{}\n{}", only.matrix(), overview.terminal(&savers)?))?;
            if arguments.svg.is_none() && arguments.out.is_none() && only.flow_graph().is_ok() {
                progress.note("--svg FILE draws its flow graph.");
            }
            Ok(())
        }
        _ => print(overview.terminal(&savers)?),
    }
}
