//! Place and route: nextpnr for an iCE40, and qflow for standard cells.

pub mod asic;
mod clock_tree;
mod def;
pub mod ice40;
mod lef;
mod picture;
mod qflow;
pub mod technology;
#[cfg(test)]
mod tests;

use super::design::Core;
use super::tools::{self, GRAYWOLF, NEXTPNR, OPENSTA, QFLOW, QROUTER, Tool, ToolFolder, Version, YOSYS};
use super::workload::Workload;
use crate::collections::unique;
use crate::system::Progress;
use crate::system::naming;
use crate::system::output::Output;
use anyhow::{Context, Result};
use rayon::prelude::*;
use technology::Technology;

pub enum Target {
    Ice40 { seeds: u32 },
    Cells(Box<Technology>),
}

pub struct LayoutRequest {
    pub cores: Vec<Core>,
    pub targets: Vec<Target>,
    pub workload: Option<Workload>,
}

pub enum Figures {
    Ice40(ice40::Routed),
    Cells(asic::Routed),
}

/// One core on one target.
pub struct Layout {
    pub core: Core,
    pub target: String,
    pub figures: Figures,
}

pub struct Layouts {
    pub routed: Vec<Layout>,
    /// Why the others have no figures.
    pub failures: Vec<String>,
    pub versions: Vec<Version>,
}

impl Target {
    pub fn name(&self) -> &str {
        match self {
            Target::Ice40 { .. } => "ice40",
            Target::Cells(technology) => &technology.name,
        }
    }

    fn tools(&self) -> &'static [Tool] {
        match self {
            Target::Ice40 { .. } => &[YOSYS, NEXTPNR],
            Target::Cells(_) => &[YOSYS, QFLOW, GRAYWOLF, QROUTER, OPENSTA],
        }
    }
}

impl Layout {
    pub fn fpga(&self) -> Option<&ice40::Routed> {
        if let Figures::Ice40(routed) = &self.figures { Some(routed) } else { None }
    }

    pub fn cells(&self) -> Option<&asic::Routed> {
        if let Figures::Cells(routed) = &self.figures { Some(routed) } else { None }
    }
}

/// A core that fails does not stop the others, which may have run for an hour.
pub fn run(request: &LayoutRequest, output: &Output, progress: &dyn Progress) -> Result<Layouts> {
    let mut versions = tools::versions(&unique(request.targets.iter().flat_map(Target::tools).copied()))?;
    qflow::check_version(&versions)?;
    for target in &request.targets {
        if let Target::Cells(technology) = target {
            versions.extend(technology.versions());
        }
    }
    let jobs: Vec<(&Core, &Target)> =
        request.targets.iter().flat_map(|target| request.cores.iter().map(move |core| (core, target))).collect();
    progress.begin("Placing and routing", jobs.len() as u64);
    let lay_out = |&(core, target): &(&Core, &Target)| {
        let title = format!("{} on {}", core.name, target.name());
        let announce = |step: &str| progress.note(&format!("{title}: {step}"));
        let logs = format!("logs/{}/{}", core.name, naming::safe_name(target.name()));
        let figures = ToolFolder::new(output, logs).and_then(|folder| match target {
            Target::Ice40 { seeds } => ice40::route(core, *seeds, &folder, &announce).map(Figures::Ice40),
            Target::Cells(technology) => {
                asic::route(core, technology, request.workload.as_ref(), &folder, &announce).map(Figures::Cells)
            }
        });
        progress.advance(1, &title);
        let layout = figures.map(|figures| Layout { core: core.clone(), target: target.name().into(), figures });
        layout.context(title)
    };
    let outcomes: Vec<Result<Layout>> = jobs.par_iter().with_max_len(1).map(lay_out).collect();
    progress.end();
    let failures =
        outcomes.iter().filter_map(|outcome| outcome.as_ref().err()).map(|error| format!("{error:#}")).collect();
    Ok(Layouts { routed: outcomes.into_iter().flatten().collect(), failures, versions })
}
