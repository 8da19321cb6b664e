use super::def::Def;
use super::ice40::stuck_at;
use super::lef::Lef;
use crate::hardware::cells::netlist::{Gate, Netlist};

const LEF: &str = "# Two layers and two cells.
LAYER m1 TYPE ROUTING ; WIDTH 0.5 ; CAPACITANCE CPERSQDIST 4e-05 ; EDGECAPACITANCE 1e-04 ; END m1
LAYER cut TYPE CUT ; END cut
LAYER m2 TYPE ROUTING ; WIDTH 0.5; END m2
MACRO INV CLASS CORE ; SIZE 2 BY 10 ;
  PIN vdd USE POWER ; PORT LAYER m1 ; RECT 0 0 1 1 ; END END vdd
  PIN gnd USE GROUND ; END gnd
END INV
MACRO FILL CLASS CORE ; SIZE 1 BY 10 ; END FILL
";

const DEF: &str = "DESIGN core ;
UNITS DISTANCE MICRONS 100 ;
DIEAREA ( -100 0 ) ( 1900 1000 ) ;
COMPONENTS 3 ;
- INV_2 INV + PLACED ( 0 0 ) S ;
- FILL_0 FILL + PLACED ( 200 0 ) N ;
- INV_1 INV + PLACED ( 300 0 ) N ;
END COMPONENTS
NETS 1 ;
- link ( INV_1 Y ) ( INV_2 A )
+ ROUTED m1 ( 0 0 ) ( 300 * ) ( * 50 ) VIA12
  NEW m2 ( 300 50 ) ( * 750 ) ;
END NETS
";

fn read(def: &str) -> anyhow::Result<Def> {
    let gates = vec![Gate { cell: "INV".into(), pins: Vec::new() }; 2];
    let nets = ["gnd", "vdd", "link"].map(String::from).into();
    Def::parse(def, &Netlist { nets, inputs: Vec::new(), outputs: Vec::new(), gates }, &Lef::parse(LEF.into())?)
}

#[test]
fn a_layer_has_the_capacitance_of_its_area_and_both_edges_or_none() {
    let lef = Lef::parse(LEF.into()).unwrap();
    let capacitances: Vec<Option<f64>> = lef.layers.iter().map(|layer| layer.pf_per_micron).collect();
    assert_eq!(capacitances, [Some(0.5 * 4e-5 + 2.0 * 1e-4), None]);
    assert_eq!([lef.filler().unwrap(), &lef.power, &lef.ground], ["FILL", "vdd", "gnd"]);
    assert!(Lef::parse(LEF.replace("4e-05", "4,0e-05")).is_err());
    assert!(Lef::parse(LEF.replace("FILL", "FILL`ls`")).is_err());
}

#[test]
fn a_layout_gives_its_die_its_wires_and_the_netlist_as_routed() {
    let def = read(DEF).unwrap();
    assert_eq!([def.size().width, def.size().height], [20.0, 10.0]);
    let wires: Vec<(usize, f64)> = def.wires.iter().map(|wire| (wire.layer, wire.length())).collect();
    assert_eq!(wires, [(0, 3.0), (0, 0.5), (1, 7.0)]);
    assert_eq!([def.netlist.gates[0].net("A"), def.netlist.gates[1].net("Y")], [Some(2); 2]);

    let unrouted = format!("{};\nEND NETS\n", DEF.split("+ ROUTED").next().unwrap());
    assert_eq!(read(&unrouted).err().unwrap().to_string(), "its net link is unrouted");
    assert!(read(&DEF.replace("INV_1 INV", "INV_1 FILL")).is_err());
}

#[test]
fn a_router_is_stuck_only_when_it_has_long_gained_nothing() {
    let log = |left: fn(usize) -> usize| {
        let head = "Info:    IterCnt |  w/ripup   wo/ripup |  w/r  wo/r |      arcs| batch(sec) total(sec)|\n";
        let line = |n: usize| format!("Info: {n}000 |  143  856 |  143  856 | {:>9}|   4.38   4.38|\n", left(n));
        (1..500).map(line).fold(String::from(head), |log, line| log + &line)
    };
    assert_eq!(stuck_at(""), None);
    assert_eq!(stuck_at(&log(|n| 900 - n / 150 + n % 7)), None);
    assert_eq!(stuck_at(&log(|n| 900 - n.min(250) + n % 2)), Some(650));
}
