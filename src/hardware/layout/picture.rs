//! A layout as a picture: the cells on the left, and the wires on the right.

use super::def::{Def, Position, Wire};
use crate::collections::unique;
use crate::hardware::cells::library::Library;
use crate::hardware::cells::netlist::Gate;
use crate::media::picture::colour_png;
use anyhow::Result;
use image::{Rgb, RgbImage};

pub const LEGEND: &str = "On the left are the cells: flip-flops in blue, logic in grey and clock buffers in orange. \
    On the right are the wires, from blue on the lowest metal layers through green to red on the highest.";

/// In pixels, along the longer side of the die.
const SIDE: f64 = 720.0;
const GAP: u32 = 16;
const FLIP_FLOP: [u8; 3] = [0, 114, 178];
const LOGIC: [u8; 3] = [190, 190, 190];
const CLOCK: [u8; 3] = [230, 120, 0];
const LAYERS: [[u8; 3]; 6] =
    [[40, 60, 160], [60, 150, 205], [0, 158, 115], [200, 170, 0], [230, 120, 0], [200, 30, 30]];

/// One of the two views.
struct View<'a> {
    image: &'a mut RgbImage,
    left: u32,
    die: [Position; 2],
    pixels_per_micron: f64,
}

impl View<'_> {
    /// Mixes the colour into the rectangle between two corners. It is at least one pixel wide, and the last row and
    /// column are left out, so that neighbours stay apart.
    fn paint(&mut self, a: Position, b: Position, colour: [u8; 3], opacity: f32) {
        let span = |a: f64, b: f64| {
            let [first, last] = [a.min(b), a.max(b)].map(|microns| (microns * self.pixels_per_micron) as u32);
            first..last.saturating_sub(1).max(first + 1)
        };
        for y in span(self.die[1].y - a.y, self.die[1].y - b.y) {
            for x in span(a.x - self.die[0].x, b.x - self.die[0].x) {
                let Some(Rgb(pixel)) = self.image.get_pixel_mut_checked(self.left + x, y) else { continue };
                for (old, new) in pixel.iter_mut().zip(colour) {
                    *old = (f32::from(*old) * (1.0 - opacity) + f32::from(new) * opacity) as u8;
                }
            }
        }
    }
}

pub fn png(def: &Def, library: &Library) -> Result<Vec<u8>> {
    let size = def.size();
    let pixels_per_micron = SIDE / size.width.max(size.height);
    let [width, height] = [size.width, size.height].map(|microns| (microns * pixels_per_micron).ceil() as u32);
    let mut image = RgbImage::from_pixel(2 * width + GAP, height, Rgb([255; 3]));

    let mut flip_flops = unique(def.netlist.gates.iter().map(|gate| &gate.cell));
    flip_flops.retain(|name| library.cell(name).is_ok_and(|cell| cell.flip_flop.is_some()));
    let is_on_clock = |gate: &Gate| gate.pins.iter().any(|pin| def.netlist.nets[pin.net].starts_with("clk"));
    let mut view = View { image: &mut image, left: 0, die: def.die, pixels_per_micron };
    for (gate, placed) in def.netlist.gates.iter().zip(&def.placed) {
        let colour = match gate {
            _ if flip_flops.contains(&&gate.cell) => FLIP_FLOP,
            _ if is_on_clock(gate) => CLOCK,
            _ => LOGIC,
        };
        let opposite = Position { x: placed.corner.x + placed.size.width, y: placed.corner.y + placed.size.height };
        view.paint(placed.corner, opposite, colour, 1.0);
    }

    view.left = width + GAP;
    let mut wires: Vec<&Wire> = def.wires.iter().collect();
    wires.sort_by_key(|wire| wire.layer);
    for wire in wires {
        view.paint(wire.from, wire.to, LAYERS[wire.layer.min(LAYERS.len() - 1)], 0.6);
    }
    colour_png(&image)
}
