//! A core on a Lattice iCE40 HX8K, with Yosys and nextpnr.

use crate::hardware::design::Core;
use crate::hardware::tools::{self, Announce, ToolFolder};
use anyhow::{Context, Result, bail, ensure};
use std::process::Command;

/// Each holds a LUT, a carry and a flip-flop.
const LOGIC_CELLS: usize = 7680;
/// The router reports after each 1,000 steps. So many reports without a gain mean that it is in a loop.
const REPORTS_OF_PATIENCE: usize = 200;

pub struct Routed {
    pub luts: usize,
    pub flip_flops: usize,
    pub logic_cells: usize,
    /// One for each seed, from the lowest.
    pub mhz: Vec<f64>,
}

impl Routed {
    pub fn median_mhz(&self) -> f64 {
        (self.mhz[(self.mhz.len() - 1) / 2] + self.mhz[self.mhz.len() / 2]) / 2.0
    }
}

/// The connections that the router has left, if it has long failed to make them fewer.
pub(super) fn stuck_at(log: &str) -> Option<usize> {
    let left: Vec<usize> = log.lines().filter_map(|line| line.split('|').nth(3)?.trim().parse().ok()).collect();
    let (report, &fewest) = left.iter().enumerate().min_by_key(|&(_, &count)| count)?;
    (left.len() - report > REPORTS_OF_PATIENCE).then_some(fewest)
}

/// Returns nextpnr's report.
fn run_nextpnr(seed: u32, folder: &ToolFolder) -> Result<serde_json::Value> {
    // Missing the target rate is no failure, but a net without a route still is.
    let options = "--hx8k --package ct256 --json core.json --report report.json --freq 100 --timing-allow-fail";
    let mut command = Command::new("nextpnr-ice40");
    command.args(options.split(' ')).args(["--seed", &seed.to_string()]);
    let log = format!("seed{seed}.log");
    folder.run_watched(&mut command, &log, &mut |_| match stuck_at(&folder.read(&log)?) {
        Some(left) => {
            bail!("with seed {seed}, nextpnr is stuck with {left} connections unrouted, so there are no figures")
        }
        None => Ok(()),
    })?;
    Ok(serde_json::from_str(&folder.read("report.json")?)?)
}

pub fn route(core: &Core, seeds: u32, folder: &ToolFolder, announce: Announce) -> Result<Routed> {
    announce("synthesising");
    // The data ports are left open, as inside a larger design. So a core of any width fits the package, and no
    // wrapper is counted.
    let inputs: String = (0..core.inputs()).map(|lane| format!(" i:in{lane}")).collect();
    let outputs: String = (0..core.outputs()).map(|lane| format!(" o:out{lane}")).collect();
    folder.put_and_keep("shared_operand.v", include_str!("shared_operand.v"))?;
    let steps = format!(
        "synth_ice40 -nobram -top {}\ntechmap -map shared_operand.v\nopt_clean\n\
         delete -port{inputs}{outputs}\nwrite_json core.json\nstat\n",
        core.name
    );
    let mut routed = Routed { luts: 0, flip_flops: 0, logic_cells: 0, mhz: Vec::new() };
    for (cell, count) in tools::cell_counts(&folder.yosys(core, "ice40.ys", &steps)?) {
        match cell {
            "SB_LUT4" => routed.luts += count,
            _ if cell.starts_with("SB_DFF") => routed.flip_flops += count,
            "SB_CARRY" => {}
            _ => bail!("Yosys used {count} {cell} cells, which no figure counts"),
        }
    }
    let least = routed.luts.max(routed.flip_flops);
    ensure!(least <= LOGIC_CELLS, "it needs at least {least} logic cells, and the HX8K has {LOGIC_CELLS}");

    for seed in 1..=seeds {
        announce(&format!("placing and routing with seed {seed} of {seeds}"));
        let report = run_nextpnr(seed, folder)?;
        let clock = report["fmax"].as_object().and_then(|clocks| clocks.values().next());
        routed.mhz.push(clock.and_then(|clock| clock["achieved"].as_f64()).context("nextpnr reports no clock rate")?);
        let cells = report["utilization"]["ICESTORM_LC"]["used"].as_u64().context("nextpnr reports no cells")?;
        routed.logic_cells = cells as usize;
    }
    ensure!(routed.logic_cells >= least, "nextpnr dropped cells, since their ports are open");
    routed.mhz.sort_by(f64::total_cmp);
    Ok(routed)
}
