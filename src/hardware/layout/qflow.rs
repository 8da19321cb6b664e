//! qflow's steps `place` and `route`, on a netlist of ours.

use super::technology::Technology;
use crate::hardware::cells::netlist::Netlist;
use crate::hardware::tools::{self, Announce, ToolFolder, Version};
use anyhow::{Result, bail};
use std::process::Command;

pub fn check_version(versions: &[Version]) -> Result<()> {
    for Version { version, .. } in versions.iter().filter(|tool| tool.of == "qflow") {
        let numbers: Vec<u32> = version.split(['.', ' ']).map_while(|number| number.parse().ok()).collect();
        if numbers[..] >= [1, 4][..] {
            bail!(
                "this is qflow {version}, which reads Verilog and no longer BLIF. mrdct needs qflow 1.3, as Debian has it"
            );
        }
    }
    Ok(())
}

/// A project as qflow expects it after its own synthesis.
fn set_up(netlist: &Netlist, technology: &Technology, folder: &ToolFolder) -> Result<()> {
    let lef = &technology.lef;
    let density = technology.settings.density;
    let settings = format!(
        "set leffile=cells.lef\nset techleffile=\"\"\nset spicefile=cells.sp\nset magicrc=cells.magicrc\n\
         set fillcell={}\nset vddnet={}\nset gndnet={}\nset route_layers={}\nset graywolf_options=-n\n{}",
        lef.filler()?,
        lef.power,
        lef.ground,
        technology.layers(),
        if density < 1.0 { format!("set initial_density={density}\n") } else { String::new() },
    );
    folder.put_and_keep("tech/cells.sh", &settings)?;
    folder.put("tech/cells.lef", &lef.text)?;
    folder.put("tech/cells.par", &technology.placer_rules)?;
    folder.put_and_keep("synthesis/core.blif", &netlist.blif())?;
    // The last argument leaves out the passes that route every net again to shorten it. They take the most time by far.
    folder.put_and_keep("layout/core.cfg2", "qrouter::standard_route core_route.def false true\nquit\n")?;
    folder.put("source/core.v", "module core; endmodule\n")?;
    // These must exist, but only the steps that we leave out need their content.
    ["tech/cells.sp", "tech/cells.magicrc", "log/synth.log", "layout/.magicrc"]
        .iter()
        .try_for_each(|name| folder.put(name, ""))
}

/// The router's last count, if it has begun.
fn nets_left(folder: &ToolFolder) -> Option<usize> {
    let log = folder.read("log/route.log").ok()?;
    log.lines().rev().skip(1).find_map(|line| line.strip_prefix("Nets remaining: ")?.parse().ok())
}

/// Returns the step's own log. It can take an hour, so each minute is announced.
fn step(name: &str, folder: &ToolFolder, announce: Announce) -> Result<String> {
    let mut command = Command::new("qflow");
    for variable in ["QFLOW_TECH", "QFLOW_TECH_DIR", "QFLOW_PROJECT_ROOT", "DISPLAY"] {
        command.env_remove(variable);
    }
    command.args(["-T", "cells", name, "core"]);
    let mut minutes = 0;
    let outcome = folder.run_watched(&mut command, &format!("qflow-{name}.log"), &mut |elapsed| {
        if elapsed.as_secs() / 60 > minutes {
            minutes = elapsed.as_secs() / 60;
            let left = nets_left(folder).map_or(String::new(), |nets| format!(", with {nets} nets left in this pass"));
            announce(&format!("{minutes} min of qflow {name}{left}"));
        }
        Ok(())
    });
    let log = folder.keep(&format!("log/{name}.log"));
    outcome.and(log)
}

/// Returns the layout as a DEF file.
pub fn place_and_route(
    netlist: &Netlist,
    technology: &Technology,
    folder: &ToolFolder,
    announce: Announce,
) -> Result<String> {
    set_up(netlist, technology, folder)?;
    announce(&format!("placing {} cells with graywolf", netlist.gates.len()));
    step("place", folder, announce)?;
    announce("routing with qrouter");
    let routing = step("route", folder, announce);
    // qflow may exit 0 although routes failed.
    let log = folder.read("log/route.log").unwrap_or_default();
    let verdict = log.rsplit_once("Final:").map_or("", |(_, verdict)| verdict);
    if let Ok([failed]) = tools::numbers(verdict, r"^ Failed net routes: (\d+)") {
        bail!("{failed} nets are unrouted, so there are no figures. Try a lower --density, or more --layers");
    }
    routing?;
    if !verdict.starts_with(" No failed routes") {
        bail!("qrouter did not finish; its log is among the results");
    }
    folder.keep("layout/core.rc")?;
    folder.keep("layout/core.def")
}
