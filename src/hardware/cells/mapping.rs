//! From a core's Verilog to a netlist of a library's cells, with Yosys.

use super::library::Library;
use super::netlist::{Gate, HIGH, LOW, Net, Netlist, Pin, Port};
use crate::hardware::design::Core;
use crate::hardware::tools::{self, ToolFolder};
use crate::system::process;
use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use std::collections::BTreeMap;

pub struct Mapped {
    pub netlist: Netlist,
    /// The sum of the cells' areas in the library.
    pub area_mm2: f64,
}

/// Leaves the library in the folder, as `cells.lib`.
pub fn map(core: &Core, library: &Library, folder: &ToolFolder) -> Result<Mapped> {
    folder.put("cells.lib", &library.text())?;
    let is_driver = |name: &&str| ["buf", "inv"].iter().any(|kind| name.to_lowercase().contains(kind));
    let driver = library.cell_names().find(is_driver).context("the library has no buffer and no inverter")?;
    // Unless a cell drives them, ABC takes the flip-flops for infinitely strong, and buffers none of their loads.
    folder.put_and_keep("abc.constr", &format!("set_driving_cell {driver}\nset_load 5\n"))?;
    let steps = format!(
        "synth -top {} -flatten\ndfflibmap -liberty cells.lib\nabc -liberty cells.lib -constr abc.constr\n\
         splitnets\nopt_clean -purge\nwrite_json netlist.json\nstat -liberty cells.lib\n",
        core.name
    );
    let statistics = folder.yosys(core, "asic.ys", &steps)?;
    ensure!(
        !statistics.contains("is unknown"),
        "the library lacks cells that this core needs:{}",
        process::tail(&statistics)
    );
    let [area] = tools::numbers(&statistics, r"Chip area for .*: (\S+)")?;
    let mut design: Design = serde_json::from_str(&folder.read("netlist.json")?)?;
    let module = design.modules.remove(&core.name).context("Yosys wrote no netlist")?;
    Ok(Mapped { netlist: module.netlist()?, area_mm2: area / 1e6 })
}

/// What we need of Yosys's JSON.
#[derive(Deserialize)]
struct Design {
    modules: BTreeMap<String, Module>,
}

#[derive(Deserialize)]
struct Module {
    ports: BTreeMap<String, Bus>,
    cells: BTreeMap<String, Instance>,
}

#[derive(Deserialize)]
struct Bus {
    direction: String,
    bits: Vec<Bit>,
}

#[derive(Deserialize)]
struct Instance {
    #[serde(rename = "type")]
    cell: String,
    connections: BTreeMap<String, [Bit; 1]>,
}

/// Yosys numbers nets from 2, which leaves `LOW` and `HIGH` free.
#[derive(Deserialize)]
#[serde(untagged)]
enum Bit {
    Net(Net),
    Constant(char),
}

impl Bit {
    fn net(&self) -> Result<Net> {
        match *self {
            Bit::Net(net) => Ok(net),
            Bit::Constant('0') => Ok(LOW),
            Bit::Constant('1') => Ok(HIGH),
            Bit::Constant(other) => anyhow::bail!("Yosys left a net at the value {other}"),
        }
    }
}

impl Module {
    fn netlist(self) -> Result<Netlist> {
        let mut netlist = Netlist { nets: Vec::new(), inputs: Vec::new(), outputs: Vec::new(), gates: Vec::new() };
        for instance in self.cells.into_values().filter(|instance| !instance.connections.is_empty()) {
            let pins = instance.connections.into_iter().map(|(name, [bit])| Ok(Pin { name, net: bit.net()? }));
            netlist.gates.push(Gate { cell: instance.cell, pins: pins.collect::<Result<Vec<Pin>>>()? });
        }
        for (name, bus) in self.ports {
            let ports = if bus.direction == "input" { &mut netlist.inputs } else { &mut netlist.outputs };
            ports.push(Port { name, bits: bus.bits.iter().map(Bit::net).collect::<Result<Vec<Net>>>()? });
        }
        let ports = || netlist.outputs.iter().chain(&netlist.inputs);
        let of_gates = netlist.gates.iter().flat_map(|gate| &gate.pins).map(|pin| pin.net);
        let last = of_gates.chain(ports().flat_map(|port| port.bits.clone())).fold(HIGH, Net::max);
        let mut names: Vec<String> = (0..=last).map(|net| format!("n{net}")).collect();
        for port in ports() {
            for (place, &net) in port.bits.iter().enumerate().filter(|&(_, &net)| net > HIGH) {
                names[net] = if port.bits.len() == 1 { port.name.clone() } else { format!("{}_{place}", port.name) };
            }
        }
        Ok(Netlist { nets: names, ..netlist })
    }
}
