//! Estimates before layout, for a Virtex-6 and for standard cells.

use super::analysis::Analysis;
use super::cells::library::Library;
use super::cells::timing::Timing;
use super::cells::{Circuit, Wiring, mapping};
use super::design::Core;
use super::tools::{self, OPENSTA, ToolFolder, Version, YOSYS};
use super::workload::Workload;
use crate::system::output::Output;
use crate::system::{Progress, process};
use anyhow::{Context, Result, anyhow, bail, ensure};
use rayon::prelude::*;

pub struct SynthesisRequest {
    pub cores: Vec<Core>,
    pub library: Option<Library>,
    pub workload: Option<Workload>,
    /// Each core gets the fewest registers inside its stages with which it runs at so many MHz. It needs a library.
    pub least_mhz: Option<f64>,
}

#[derive(Debug, Clone, Copy)]
pub struct Fpga {
    pub luts: usize,
    pub flip_flops: usize,
    pub carry_chains: usize,
}

#[derive(Debug, Clone, Copy)]
pub struct Asic {
    pub area_mm2: f64,
    pub analysis: Analysis,
}

pub struct Estimate {
    pub core: Core,
    pub fpga: Fpga,
    pub asic: Option<Asic>,
}

pub struct Synthesis {
    pub estimates: Vec<Estimate>,
    pub versions: Vec<Version>,
}

fn fpga(core: &Core, folder: &ToolFolder) -> Result<Fpga> {
    let options = "-family xc6v -flatten -noiopad -noclkbuf -nosrl -nolutram -nobram -nodsp -nowidelut";
    let statistics = folder.yosys(core, "fpga.ys", &format!("synth_xilinx -top {} {options}\nstat\n", core.name))?;
    let mut fpga = Fpga { luts: 0, flip_flops: 0, carry_chains: 0 };
    for (cell, count) in tools::cell_counts(&statistics) {
        match cell {
            _ if cell.starts_with("LUT") || cell == "INV" => fpga.luts += count,
            _ if cell.starts_with("FD") => fpga.flip_flops += count,
            "CARRY4" => fpga.carry_chains += count,
            _ => bail!("Yosys used {count} {cell} cells, which no figure counts"),
        }
    }
    ensure!(fpga.flip_flops > 0, "Yosys reports no flip-flops:{}", process::tail(&statistics));
    Ok(fpga)
}

/// The core in cells, with as many cuts as its clock rate needs, and the folder that has the tools' files.
fn in_cells<'a>(
    plain: &Core,
    library: &Library,
    request: &SynthesisRequest,
    output: &'a Output,
) -> Result<(Core, Asic, ToolFolder<'a>)> {
    let mut core = plain.clone();
    loop {
        let folder = tool_folder(&core, output)?;
        let mapped = mapping::map(&core, library, &folder)?;
        let circuit = Circuit::new(mapped.netlist, library, Wiring::Ideal)?;
        if let Some(least) = request.least_mhz {
            let reached = Timing::of(&circuit, &folder)?.max_mhz();
            if reached < least {
                let deeper = plain.clone().pipelined(core.cuts + 1);
                core = deeper.map_err(|cause| anyhow!("it reaches {reached:.0} MHz, and not {least}: {cause}"))?;
                continue;
            }
        }
        let analysis = Analysis::of(&core, &circuit, request.workload.as_ref(), &folder)?;
        return Ok((core, Asic { area_mm2: mapped.area_mm2, analysis }, folder));
    }
}

fn tool_folder<'a>(core: &Core, output: &'a Output) -> Result<ToolFolder<'a>> {
    ToolFolder::new(output, format!("logs/{}", core.name))
}

pub fn run(request: &SynthesisRequest, output: &Output, progress: &dyn Progress) -> Result<Synthesis> {
    let library = request.library.as_ref();
    let mut versions = tools::versions(if library.is_some() { &[YOSYS, OPENSTA] } else { &[YOSYS] })?;
    versions.extend(library.iter().flat_map(|library| library.versions.clone()));
    progress.begin("Synthesising", request.cores.len() as u64);
    let estimate = |core: &Core| {
        let (core, asic, folder) = match library {
            Some(library) => {
                let found = in_cells(core, library, request, output);
                let (core, asic, folder) = found.with_context(|| format!("{} on {}", core.name, library.name))?;
                (core, Some(asic), folder)
            }
            None => (core.clone(), None, tool_folder(core, output)?),
        };
        let fpga = fpga(&core, &folder)?;
        progress.advance(1, &core.name);
        Ok(Estimate { core, asic, fpga })
    };
    let estimates = request.cores.par_iter().with_max_len(1).map(estimate).collect::<Result<Vec<Estimate>>>();
    progress.end();
    Ok(Synthesis { estimates: estimates?, versions })
}
