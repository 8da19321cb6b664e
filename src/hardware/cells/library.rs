//! A library of standard cells, from Liberty files. A cell is read when a netlist uses it.

use super::cell::{Arc, Cell, FlipFlop, Input, Output};
use super::files;
use super::function::Function;
use super::liberty::Group;
use super::lookup::{Blend, Lookup, Units};
use crate::collections::mean;
use crate::hardware::tools::Version;
use crate::system::files::{At, name};
use anyhow::{Context, Result, ensure};
use std::path::PathBuf;

pub struct Library {
    /// The names of its files.
    pub name: String,
    pub versions: Vec<Version>,
    pub volts: f64,
    units: Units,
    leakage_unit_mw: f64,
    group: Group,
}

/// "100ps" in seconds, with `base` "s".
fn quantity(text: &str, base: &str) -> Result<f64> {
    let prefixes = [("", 1.0), ("m", 1e-3), ("u", 1e-6), ("n", 1e-9), ("p", 1e-12), ("f", 1e-15)];
    let lower = text.to_lowercase();
    let value = |(prefix, factor): (&str, f64)| {
        Some(lower.strip_suffix(base)?.strip_suffix(prefix)?.trim().parse::<f64>().ok()? * factor)
    };
    prefixes.into_iter().find_map(value).with_context(|| format!("'{text:.40}' is not a unit that mrdct knows"))
}

/// Whether a group of timing or energy applies to this input.
fn relates_to(group: &Group, input: &str) -> bool {
    group.text("related_pin").is_none_or(|pins| pins.split_whitespace().any(|pin| pin == input))
}

impl Library {
    /// `None` if there are no files.
    pub fn read_any(paths: &[PathBuf]) -> Result<Option<Library>> {
        let (mut joined, mut versions, mut room) = (None, Vec::new(), files::MAX_BYTES);
        for path in paths {
            let text = files::read(path, room)?;
            room = room.saturating_sub(text.len() as u64);
            files::join(&mut joined, &text).at(path)?;
            versions.push(Version::of_file(&name(path), &text));
        }
        joined.map(|group| Library::new(group, versions).at(&paths[0])).transpose()
    }

    fn new(group: Group, versions: Vec<Version>) -> Result<Library> {
        let unit = |name: &str, default: Option<&str>, base: &str| {
            let text = group.values(name).map(<[String]>::concat).or(default.map(String::from));
            quantity(&text.with_context(|| format!("it gives no {name}"))?, base)
        };
        let volt = unit("voltage_unit", Some("1V"), "v")?;
        let pf = unit("capacitive_load_unit", None, "f")? * 1e12;
        let units = Units { ns: unit("time_unit", Some("1ns"), "s")? * 1e9, pf, pj: pf * volt * volt };
        let leakage_unit_mw = unit("leakage_power_unit", None, "w")? * 1e3;
        let is_default = |conditions: &&Group| group.text("default_operating_conditions") == Some(conditions.name());
        let voltage = match group.groups("operating_conditions").find(is_default) {
            Some(conditions) => conditions.number("voltage")?,
            None => group.number("nom_voltage")?,
        };
        let volts = volt * voltage.context("it gives no voltage")?;
        let name = versions.iter().map(|file| file.of.as_str()).collect::<Vec<&str>>().join(" and ");
        Ok(Library { name, versions, volts, units, leakage_unit_mw, group })
    }

    /// As one file for the other tools, without a model of wires.
    pub fn text(&self) -> String {
        self.group.to_string()
    }

    /// In the order of the file.
    pub fn cell_names(&self) -> impl Iterator<Item = &str> {
        self.group.groups("cell").map(Group::name)
    }

    pub fn cell(&self, name: &str) -> Result<Cell> {
        let group = self.group.groups("cell").find(|cell| cell.name() == name);
        let cell = group.context("it is missing").and_then(|group| self.read_cell(group));
        cell.with_context(|| format!("{}: cell {name}", self.name))
    }

    fn read_cell(&self, cell: &Group) -> Result<Cell> {
        let pins = |direction: &'static str| {
            let groups = cell.groups("pin").filter(move |pin| pin.text("direction") == Some(direction));
            groups.flat_map(|pin| pin.names.iter().map(move |name| (name.as_str(), pin)))
        };
        let input_names: Vec<&str> = pins("input").map(|(name, _)| name).collect();
        let storage = cell.groups("ff").next();
        let stored = storage.iter().flat_map(|storage| &storage.names).map(String::as_str);
        let variables: Vec<&str> = input_names.iter().copied().chain(stored).collect();
        let function = |group: &Group, name: &str| {
            Function::parse(group.text(name).with_context(|| format!("{} has no {name}", group.name()))?, &variables)
        };

        let input = |(name, pin): (&str, &Group)| {
            let capacitance = pin.number("capacitance")?.or(self.group.number("default_input_pin_cap")?);
            Ok(Input {
                name: name.into(),
                capacitance: self.units.pf * capacitance.with_context(|| format!("{name} has no capacitance"))?,
                energy: self.energy(pin.groups("internal_power").collect())?,
            })
        };
        let output = |(name, pin): (&str, &Group)| {
            let arcs = input_names.iter().map(|input| self.arc(pin, input)).collect::<Result<Vec<Arc>>>()?;
            Ok(Output { name: name.into(), function: function(pin, "function")?, arcs })
        };
        let flip_flop = |storage: &Group| {
            let edge = storage.text("clocked_on").unwrap_or_default().trim_matches(['(', ')', ' ']);
            let clock = input_names.iter().position(|&input| input == edge);
            Ok::<FlipFlop, anyhow::Error>(FlipFlop {
                clock: clock.context("it does not store on the rising edge of a pin")?,
                next: function(storage, "next_state")?,
                least_clock_slew: self.least_clock_slew(cell)?,
            })
        };
        Ok(Cell {
            leakage_mw: self.leakage(cell)? * self.leakage_unit_mw,
            inputs: pins("input").map(input).collect::<Result<Vec<Input>>>()?,
            outputs: pins("output").map(output).collect::<Result<Vec<Output>>>()?,
            flip_flop: storage.map(flip_flop).transpose()?,
        })
    }

    fn leakage(&self, cell: &Group) -> Result<f64> {
        let states = cell.groups("leakage_power").map(|state| state.numbers("value"));
        let of_states =
            mean(states.collect::<Result<Vec<Vec<f64>>>>()?.concat().into_iter().filter(|&value| value > 0.0));
        let leakage = cell.number("cell_leakage_power")?.or(of_states);
        Ok(leakage.or(self.group.number("default_cell_leakage_power")?).unwrap_or(0.0))
    }

    fn lookup(&self, table: &Group, factor: f64) -> Result<Lookup> {
        let mut templates = ["lu_table_template", "power_lut_template"];
        // A name may stand for a template of each kind.
        if table.kind.ends_with("power") {
            templates.reverse();
        }
        let mut templates = templates.into_iter().flat_map(|kind| self.group.groups(kind));
        let template = templates.find(|template| template.name() == table.name());
        Lookup::read(table, template, self.units, factor).with_context(|| format!("a table of {}", table.kind))
    }

    fn arc(&self, output: &Group, input: &str) -> Result<Arc> {
        let mean_of = |kind: &'static str| {
            let timings = output.groups("timing").filter(|timing| relates_to(timing, input));
            let tables: Vec<&Group> = timings.flat_map(|timing| timing.groups(kind)).collect();
            let factor = self.units.ns / tables.len() as f64;
            tables.iter().map(|table| self.lookup(table, factor)).collect::<Result<Vec<Lookup>>>().map(Blend)
        };
        Ok(Arc {
            delay: [mean_of("cell_fall")?, mean_of("cell_rise")?],
            slew: [mean_of("fall_transition")?, mean_of("rise_transition")?],
            energy: self.energy(output.groups("internal_power").filter(|group| relates_to(group, input)).collect())?,
        })
    }

    /// For one transition: the mean over both edges and over the states of the other pins, and the sum over supplies.
    fn energy(&self, groups: Vec<&Group>) -> Result<Blend> {
        let mut tables = Vec::new();
        for group in &groups {
            let states = groups.iter().filter(|other| other.text("related_pg_pin") == group.text("related_pg_pin"));
            let factor = self.units.pj / states.count() as f64;
            for (kind, share) in [("rise_power", 0.5), ("fall_power", 0.5), ("power", 1.0)] {
                for table in group.groups(kind) {
                    tables.push(self.lookup(table, share * factor)?);
                }
            }
        }
        Ok(Blend(tables))
    }

    fn least_clock_slew(&self, cell: &Group) -> Result<Option<f64>> {
        let timings = cell.groups("pin").flat_map(|pin| pin.groups("timing"));
        let setups = timings.filter(|timing| timing.text("timing_type") == Some("setup_rising"));
        let tables = setups.flat_map(|setup| setup.groups("rise_constraint").chain(setup.groups("fall_constraint")));
        let tables = tables.map(|table| self.lookup(table, 1.0)).collect::<Result<Vec<Lookup>>>()?;
        ensure!(!tables.is_empty(), "it has no setup time");
        Ok(tables.iter().filter_map(Lookup::first_slew).reduce(f64::max))
    }
}
