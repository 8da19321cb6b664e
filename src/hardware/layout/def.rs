//! A routed layout, from the DEF file that qrouter writes. Lengths are in µm.

use super::lef::{Lef, Size};
use crate::hardware::cells::netlist::{Gate, HIGH, Net, Netlist, Pin};
use anyhow::{Context, Result, ensure};
use std::collections::HashMap;

#[derive(Debug, Clone, Copy, Default)]
pub struct Position {
    pub x: f64,
    pub y: f64,
}

/// A straight piece.
pub struct Wire {
    pub net: Net,
    pub layer: usize,
    pub from: Position,
    pub to: Position,
}

pub struct Placed {
    /// The lower left one.
    pub corner: Position,
    pub size: Size,
}

pub struct Def {
    /// The lower left and the upper right corner.
    pub die: [Position; 2],
    /// As it was routed, which is not as it was given: the placer deals out the clock's loads anew.
    pub netlist: Netlist,
    /// One for each gate.
    pub placed: Vec<Placed>,
    pub wires: Vec<Wire>,
}

impl Wire {
    pub fn length(&self) -> f64 {
        (self.to.x - self.from.x).abs() + (self.to.y - self.from.y).abs()
    }
}

/// The words after `key`, up to the semicolon.
fn statement<'a>(text: &'a str, key: &str) -> Result<Vec<&'a str>> {
    let (_, after) = text.split_once(&format!("\n{key} ")).with_context(|| format!("it has no {key}"))?;
    Ok(after.split_whitespace().take_while(|&word| word != ";").collect())
}

/// The words of each entry of a section, without the dash that begins it.
fn entries<'a>(text: &'a str, section: &str) -> Result<Vec<Vec<&'a str>>> {
    let body =
        text.split_once(&format!("\n{section} ")).and_then(|(_, after)| after.split_once(&format!("\nEND {section}")));
    let entries = body.with_context(|| format!("it has no {section}"))?.0.split(';').skip(1);
    let words = entries.map(|entry| entry.split_whitespace().skip(1).collect::<Vec<&str>>());
    Ok(words.filter(|words| !words.is_empty()).collect())
}

struct Reader<'a> {
    lef: &'a Lef,
    units_per_micron: f64,
}

impl Reader<'_> {
    /// A star repeats the last point's coordinate.
    fn point(&self, x: &str, y: &str, last: Option<Position>) -> Result<Position> {
        let coordinate = |word: &str, last: Option<f64>| {
            let value =
                if word == "*" { last } else { word.parse().ok().map(|units: f64| units / self.units_per_micron) };
            value.with_context(|| format!("'{word}' is no coordinate"))
        };
        Ok(Position { x: coordinate(x, last.map(|last| last.x))?, y: coordinate(y, last.map(|last| last.y))? })
    }

    /// From `ROUTED layer ( x y ) ( x y ) via NEW layer ...`. A via ends its path.
    fn wires(&self, net: Net, words: &[&str]) -> Result<Vec<Wire>> {
        let mut wires = Vec::new();
        for path in words.split(|&word| word == "ROUTED" || word == "NEW").skip(1) {
            let layer = self.lef.layers.iter().position(|layer| Some(&layer.name.as_str()) == path.first());
            let layer = layer.context("a wire is on an unknown layer")?;
            let mut rest = &path[1..];
            let mut last = None;
            while let ["(", x, y, ")", after @ ..] = rest {
                let to = self.point(x, y, last)?;
                wires.extend(last.map(|from| Wire { net, layer, from, to }));
                last = Some(to);
                rest = after;
            }
            ensure!(rest.len() <= 1, "'{}' is no path", path.join(" "));
        }
        Ok(wires)
    }
}

impl Def {
    /// `given` is the netlist that was to be laid out.
    pub fn parse(text: &str, given: &Netlist, lef: &Lef) -> Result<Def> {
        let units = statement(text, "UNITS")?.last().and_then(|word| word.parse().ok());
        let reader = Reader { lef, units_per_micron: units.context("its UNITS are no number")? };
        let ["(", left, bottom, ")", "(", right, top, ")"] = statement(text, "DIEAREA")?[..] else {
            anyhow::bail!("its DIEAREA is no rectangle");
        };
        let die = [reader.point(left, bottom, None)?, reader.point(right, top, None)?];
        let mut def =
            Def { die, netlist: Netlist { gates: Vec::new(), ..given.clone() }, placed: Vec::new(), wires: Vec::new() };

        let mut gates: HashMap<&str, usize> = HashMap::new();
        for words in entries(text, "COMPONENTS")? {
            let [name, cell, "+", "PLACED", "(", x, y, ")", _] = words[..] else {
                anyhow::bail!("'{}' is no placed cell", words.join(" "));
            };
            if given.gates.iter().any(|gate| gate.cell == cell) {
                let size = *lef.cells.get(cell).with_context(|| format!("{cell} has no outline"))?;
                gates.insert(name, def.placed.len());
                def.placed.push(Placed { corner: reader.point(x, y, None)?, size });
                def.netlist.gates.push(Gate { cell: cell.into(), pins: Vec::new() });
            }
        }
        ensure!(gates.len() == given.gates.len(), "it holds {} of the {} gates", gates.len(), given.gates.len());

        let nets: HashMap<&str, Net> = given.nets.iter().map(String::as_str).zip(0..).collect();
        for words in entries(text, "NETS")? {
            let net = *nets.get(words[0]).with_context(|| format!("its net {} is not in the netlist", words[0]))?;
            let mut rest = &words[1..];
            let mut ends = 0;
            while let ["(", gate, pin, ")", after @ ..] = rest {
                if let Some(&gate) = gates.get(gate) {
                    def.netlist.gates[gate].pins.push(Pin { name: (*pin).into(), net });
                }
                ends += 1;
                rest = after;
            }
            ensure!(ends < 2 || net <= HIGH || rest.contains(&"ROUTED"), "its net {} is unrouted", words[0]);
            def.wires.extend(reader.wires(net, rest)?);
        }
        Ok(def)
    }

    pub fn size(&self) -> Size {
        Size { width: self.die[1].x - self.die[0].x, height: self.die[1].y - self.die[0].y }
    }
}
