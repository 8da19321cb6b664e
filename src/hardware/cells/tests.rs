use super::function::Function;
use super::library::Library;
use super::netlist::{Gate, Netlist, Pin, Port};
use super::power::{Activity, Power};
use super::simulation::Simulator;
use super::timing::Timing;
use super::{Circuit, Wiring, mapping, simulate};
use crate::hardware::design::Core;
use crate::hardware::stimulus::{self, Stream};
use crate::hardware::tools::ToolFolder;
use crate::system::output::Output;
use crate::system::process;
use std::path::Path;
use std::process::Command;

const SMALL: &str = include_str!("small.lib");
const OSU018: &str = "/usr/share/qflow/tech/osu018/osu018_stdcells";
const NETS: [&str; 6] = ["low", "high", "clk", "q", "d", "y"];
/// A flip-flop that changes on every clock.
const TOGGLE: [&str; 2] = ["DFF CLK=clk D=d Q=q", "INV A=q Y=d"];

fn library_of(text: String) -> anyhow::Result<Library> {
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, text)?;
    Ok(Library::read_any(&[file.path().into()])?.unwrap())
}

fn small() -> Library {
    library_of(SMALL.into()).unwrap()
}

fn circuit(library: &Library, gates: &[&str], wiring: Wiring) -> Circuit {
    let pin = |pair: &str| {
        let (name, net) = pair.split_once('=').unwrap();
        Pin { name: name.into(), net: NETS.iter().position(|&known| known == net).unwrap() }
    };
    let gate = |line: &&str| {
        let (cell, pins) = line.split_once(' ').unwrap();
        Gate { cell: cell.into(), pins: pins.split(' ').map(pin).collect() }
    };
    let netlist = Netlist {
        nets: NETS.map(String::from).into(),
        inputs: vec![Port { name: "clk".into(), bits: vec![2] }],
        outputs: Vec::new(),
        gates: gates.iter().map(gate).collect(),
    };
    Circuit::new(netlist, library, wiring).unwrap()
}

fn activity(circuit: &Circuit) -> Activity {
    let mut simulator = Simulator::new(circuit);
    (0..10).for_each(|_| simulator.clock(&[]));
    simulator.take_activity()
}

/// Clock, registers and logic, for one clock.
fn femtojoules(circuit: &Circuit, activity: &Activity) -> [f64; 3] {
    let energy = Power::of(circuit, activity).per_clock;
    [energy.clock, energy.registers, energy.logic].map(|picojoules| (picojoules * 1e6).round() / 1e3)
}

fn in_tool_folder<T>(run: impl FnOnce(&ToolFolder) -> T) -> T {
    let out = tempfile::tempdir().unwrap();
    let output = Output::open(out.path(), "test", &[]).unwrap();
    run(&ToolFolder::new(&output, "logs".into()).unwrap())
}

#[test]
fn the_energy_of_a_toggling_flip_flop_is_as_worked_out_by_hand() {
    // In fJ at 2 V, where charging costs 2 for each fF.
    //   clock:     CLK rises and falls                                   1 + 15
    //   registers: D (7 + 5) / 2, Q (9 + 7) / 2, and the inverter's 3 fF   6 + 8 + 6
    //   logic:     the inverter at 2 fF, (6 + 4) / 2, and those 2 fF       5 + 4
    let ideal = circuit(&small(), &TOGGLE, Wiring::Ideal);
    assert_eq!(femtojoules(&ideal, &activity(&ideal)), [16.0, 20.0, 9.0]);
    assert_eq!(femtojoules(&ideal, &Activity::assumed(&ideal)), [16.0, 4.0, 1.8]);
    let power = Power::of(&ideal, &activity(&ideal));
    assert!((power.mw_per_mhz() - 45e-6).abs() < 1e-12 && (power.static_mw - 55e-6).abs() < 1e-12);

    // 1 fF of wire on each net costs 2 more on each, and 1 more inside the inverter.
    let wired = circuit(&small(), &TOGGLE, Wiring::Extracted(vec![0.001; NETS.len()]));
    assert_eq!(femtojoules(&wired, &activity(&wired)), [16.0, 22.0, 12.0]);

    // Energies and capacitances are both in the unit of capacitance.
    let in_femtofarads = library_of(SMALL.replace("(1, pf)", "(100, ff)")).unwrap();
    let tenth = circuit(&in_femtofarads, &TOGGLE, Wiring::Ideal);
    assert_eq!(femtojoules(&tenth, &activity(&tenth)), [1.6, 2.0, 0.9]);
}

#[test]
fn a_glitch_counts_unless_the_gate_is_too_slow_for_it() {
    let gates = [TOGGLE[0], TOGGLE[1], "XOR A=q B=d Y=y"];
    let fast = circuit(&small(), &gates, Wiring::Ideal);
    assert_eq!(activity(&fast).by_cause[5], [1.0, 1.0]);
    assert_eq!(Power::of(&fast, &activity(&fast)).glitch_share, Some(0.5));
    let slow = circuit(&small(), &gates, Wiring::Extracted(vec![0.0, 0.0, 0.0, 0.0, 0.0, 0.01]));
    assert_eq!(activity(&slow).by_cause[5], [0.0, 0.0]);
}

/// The netlist on Debian's own Verilog models of its cells. Prints all nets once a clock.
fn values_under_icarus(netlist: &Netlist, stream: &Stream, folder: &ToolFolder) -> Vec<String> {
    let mut bench = "module bench;\nreg clk = 0;\ncore core (.clk(clk));\ninitial begin\n".to_owned();
    let nets: Vec<String> = netlist.nets[2..].iter().map(|name| format!("core.{name}")).collect();
    for cycle in &stream.cycles {
        let lanes = cycle.input.iter().enumerate().map(|(lane, &value)| (format!("in{lane}"), value));
        bench += "#1 clk = 1; #1 clk = 0;\n";
        for (port, value) in lanes.chain([("rst".into(), cycle.reset.into()), ("in_valid".into(), cycle.valid.into())])
        {
            for (place, &net) in netlist.port(&port).unwrap().iter().enumerate() {
                bench += &format!("force core.{} = {};\n", netlist.nets[net], value >> place & 1);
            }
        }
        bench += "#1 show;\n";
    }
    bench += &format!("end\ntask show; $display(\"%b\", {{{}}}); endtask\nendmodule\n", nets.join(", "));
    folder.put("bench.v", &(bench + &netlist.verilog())).unwrap();
    let mut compile = Command::new("iverilog");
    process::output(compile.current_dir(folder.path()).args([
        "-s",
        "bench",
        "-o",
        "sim",
        &format!("{OSU018}.v"),
        "bench.v",
    ]))
    .unwrap();
    let printed = process::output(Command::new("vvp").current_dir(folder.path()).arg("sim")).unwrap();
    printed.lines().map(String::from).collect()
}

#[test]
fn functions_follow_libertys_order_of_operators() {
    let table = |text: &str| {
        let function = Function::parse(text, &["A", "B", "C"]).unwrap();
        (0..8).map(|state| u8::from(function.at(state)) << state).sum::<u8>()
    };
    let [a, b, c] = [0xaa, 0xcc, 0xf0];
    assert_eq!(table("(!((A B)+C))"), !(a & b | c));
    assert_eq!(table("A' | !B&C"), !a | !b & c);
    assert_eq!(table("A * B ^ C + 0"), a & (b ^ c));
    assert!(["A +", "(A", "A D", "A) B", ""].iter().all(|text| Function::parse(text, &["A", "B"]).is_err()));
}

#[test]
fn a_library_that_cannot_be_understood_is_refused() {
    let error = |text: String| {
        let library = library_of(text);
        format!("{:#}", library.and_then(|library| library.cell("DFF")).err().unwrap())
    };
    assert!(error(SMALL[..SMALL.len() - 9].into()).contains("the file ends too early"));
    assert!(
        error(SMALL.replace("0.015, 0.019", "0.015"))
            .contains("cell DFF: a table of fall_power: it has 1 values for 2")
    );
    assert!(error(SMALL.replace("0.008", "0,008")).contains("capacitance is not a single number"));
    assert!(error(SMALL.replace("input_transition_time", "humidity")).contains("depends on humidity"));
    assert!(error("a(){".repeat(100_000)).contains("nested"));
    let bare = library_of(SMALL.replace(";\n", "\n")).unwrap();
    assert_eq!(bare.cell("DFF").unwrap().inputs[0].capacitance, 0.008);
}

#[test]
fn joined_libraries_keep_their_own_templates_and_read_back_as_written() {
    let stretched = SMALL.replace("0, 0.01\"); }", "0, 0.02\"); }");
    let renamed = stretched.replace("cell (", "cell (OTHER_");
    let joined = library_of(SMALL.to_owned() + &renamed).unwrap();
    let again = library_of(joined.text()).unwrap();
    let delay = |library: &Library, cell: &str| library.cell(cell).unwrap().outputs[0].arcs[0].energy.at(0.03, 0.07);
    assert_ne!(delay(&joined, "INV"), delay(&joined, "OTHER_INV"));
    for library in [joined, again] {
        assert_eq!(delay(&library, "INV"), delay(&small(), "INV"));
        assert_eq!(delay(&library, "OTHER_INV"), delay(&library_of(stretched.clone()).unwrap(), "INV"));
    }
    let error = |other: String| format!("{:#}", library_of(SMALL.to_owned() + &other).err().unwrap());
    assert!(
        error(SMALL.replace("0.008", "0.009")).contains("one corner")
            && error(SMALL.replace("(1, pf)", "(1, ff)")).contains("capacitive_load_unit")
    );
}

mod real_data {
    use super::*;

    #[test]
    #[ignore = "needs MRDCT_DATA"]
    fn an_idle_flip_flop_of_a_real_library_costs_one_rise_and_one_fall_of_its_clock_pin() {
        let data = std::env::var_os("MRDCT_DATA").expect("set MRDCT_DATA to the folder of real data");
        let library = Library::read_any(&[Path::new(&data).join("cells/gscl45nm.lib")]).unwrap().unwrap();
        let idle = circuit(&library, &["DFFPOSX1 CLK=clk D=low Q=q"], Wiring::Ideal);
        assert_eq!(idle.input_slew, 0.06);
        // The first entries of its tables are 1.076 and 15.37 fJ. OpenSTA 2.0.17 gives 28.1.
        assert_eq!(femtojoules(&idle, &activity(&idle)), [16.446, 0.0, 0.0]);
    }
}

mod extra {
    use super::*;

    #[test]
    #[ignore = "needs OpenSTA"]
    fn rising_and_falling_paths_both_count_with_and_without_wires() {
        let paths = |wiring: Wiring| {
            let timing = in_tool_folder(|folder| {
                folder.put("cells.lib", SMALL).unwrap();
                Timing::of(&circuit(&small(), &TOGGLE, wiring), folder).unwrap()
            });
            [timing.rising_path, timing.falling_path, timing.critical_path(), timing.hold_slack]
                .map(|ns| (ns * 1e3).round())
        };
        // In ps: the flip-flop, the inverter and the setup time. Rising is 100 + 120 + 200, and falling 200 + 70 + 100.
        assert_eq!(paths(Wiring::Ideal), [420.0, 370.0, 420.0, 200.0]);
        assert_eq!(paths(Wiring::Extracted(vec![0.0, 0.0, 0.0, 0.001, 0.001, 0.0])), [430.0, 380.0, 430.0, 210.0]);
    }

    #[test]
    #[ignore = "needs Icarus Verilog and Yosys"]
    fn the_gates_change_as_under_icarus_and_a_wrong_gate_is_caught() {
        let library = Library::read_any(&[format!("{OSU018}.lib").into()]).unwrap().unwrap();
        let core = Core::all(&"mrdct-k4@4".parse().unwrap(), 8).unwrap().remove(0);
        let mut stream = Stream::disturbed(&core, &stimulus::random(&core, 30, 1)).unwrap();
        // By then no register holds its unknown first value.
        stream.measured = 30..stream.cycles.len();
        let (netlist, lines) = in_tool_folder(|folder| {
            let netlist = mapping::map(&core, &library, folder).unwrap().netlist;
            let lines = values_under_icarus(&netlist, &stream, folder);
            (netlist, lines)
        });
        assert_eq!(lines.len(), stream.cycles.len());
        let circuit = Circuit::new(netlist.clone(), &library, Wiring::Ideal).unwrap();
        let lasting = simulate(&circuit, &core, &stream).unwrap().lasting.unwrap();
        for (place, rate) in lasting[2..].iter().enumerate() {
            let changes = lines[29..].windows(2).filter(|pair| pair[0].as_bytes()[place] != pair[1].as_bytes()[place]);
            assert_eq!(
                (rate * stream.measured.len() as f64).round() as usize,
                changes.count(),
                "{}",
                netlist.nets[place + 2]
            );
        }
        assert!(lasting.iter().sum::<f64>() > 100.0);

        let mut wrong = netlist;
        wrong.gates.iter_mut().find(|gate| gate.cell == "XOR2X1").unwrap().cell = "XNOR2X1".into();
        let error = simulate(&Circuit::new(wrong, &library, Wiring::Ideal).unwrap(), &core, &stream).err().unwrap();
        assert!(error.to_string().contains("the gates give"), "{error}");
    }
}
