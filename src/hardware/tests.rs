use super::check::cross_check;
use super::design::Core;
use super::widths::Widths;
use super::{bench, stimulus, verilog};
use mrdct_core::transform::SIZES;
use mrdct_core::transform::catalogue::{Form, multiplierless, names_where};
use mrdct_core::transform::graph::Graph;

fn cores(name: &str, bits: u32) -> Vec<Core> {
    Core::all(&name.parse().unwrap(), bits).unwrap()
}

#[test]
fn the_model_equals_definition_and_software_for_every_graph() {
    let pruned = names_where(|form| matches!(form, Form::Additions(_)))
        .flat_map(|name| (1..=8).map(move |keep| format!("{name}-k{keep}")));
    let lifts =
        names_where(|form| matches!(form, Form::Lifting)).flat_map(|name| [name.to_string(), format!("{name}-k4")]);
    for (index, name) in pruned.chain(lifts).chain(["mrdct@4", "mrdct-k4@16"].map(String::from)).enumerate() {
        for core in cores(&name, 8 + index as u32 % 6) {
            let blocks = [stimulus::worst_cases(&core), stimulus::random(&core, 70, 1)].concat();
            cross_check(&core, &blocks, None).unwrap_or_else(|error| panic!("{}: {error:#}", core.name));
        }
    }
}

/// The library computes `hevc` as a matrix product, and other tests hold that against HM.
#[test]
fn the_model_equals_the_software_for_every_core_that_rounds() {
    let rounded = multiplierless().filter(|&name| name != "sdct").zip((0..=8).cycle());
    let rounded = rounded.flat_map(|(name, bits)| [format!("{name}-round{bits}@8"), format!("{name}-k5-round1@8")]);
    let standard = ["hevc", "hevc-k3", "hevc@4"].repeat(2).into_iter().chain([
        "hevc@16",
        "hevc@32",
        "hevc@dst",
        "matched-round2@dst",
        "matched-round1@32",
        "lift14-round2@16",
        "shiftadd-round0@4",
        "shiftadd-round3@32",
    ]);
    for (index, name) in standard.map(String::from).chain(rounded).enumerate() {
        for core in cores(&name, 13 - index as u32 % 6) {
            let worst = stimulus::worst_cases(&core).into_iter().step_by(core.size().pow(2).div_ceil(64));
            let blocks: Vec<Vec<i64>> = worst.chain(stimulus::random(&core, 20, 1)).collect();
            cross_check(&core, &blocks, None).unwrap_or_else(|error| panic!("{}: {error:#}", core.name));
        }
    }
}

#[test]
fn the_core_of_hevc_shares_its_terms() {
    let adders = |size: usize| cores(&format!("hevc@{size}"), 9).iter().map(|core| core.graph().counts().adds).max();
    // With the butterflies, each input's multiples made from one another, and a sum for each row.
    let usual = [14, 50, 186, 682];
    assert!(SIZES.into_iter().zip(usual).all(|(size, usual)| adders(size) <= Some(usual)), "{:?}", SIZES.map(adders));
}

#[test]
fn each_cut_delays_the_same_results_by_two_clocks() {
    for core in [cores("hevc@4", 9), cores("matched-round2@8", 9)].concat() {
        let blocks = stimulus::random(&core, 10, 1);
        let results = |core: &Core| stimulus::results(core, &stimulus::run(core, &blocks).unwrap()).concat();
        for cuts in 1..3 {
            let later: Vec<_> = results(&core).into_iter().map(|(value, clock)| (value, clock + 2 * cuts)).collect();
            assert_eq!(results(&core.clone().pipelined(cuts).unwrap()), later, "{}", core.name);
        }
    }
}

#[test]
fn blocks_pass_every_8_clocks() {
    for core in [cores("mrdct", 8), cores("mrdct-k4", 8), cores("mrdct-k1", 8)].concat() {
        let results = stimulus::results(&core, &stimulus::run(&core, &stimulus::random(&core, 40, 1)).unwrap());
        assert!(results.windows(2).all(|pair| pair[1][0].1 - pair[0][0].1 == 8), "{}", core.name);
    }
}

fn all_widths(widths: &mut Widths) -> Vec<&mut u32> {
    let Widths { first, second, buffer, output, .. } = widths;
    first.iter_mut().chain(second).chain(buffer.iter_mut().flatten()).chain(output).collect()
}

#[test]
fn any_register_or_wire_one_bit_short_overflows() {
    let exact = [("mrdct", 8), ("mrdct-k4", 9), ("bas2008-k4", 13)];
    let rounded = [("lift28-round2", 9), ("lift18-round0", 8), ("hevc", 9), ("hevc@4", 13)];
    for mut core in exact.into_iter().chain(rounded).flat_map(|(name, bits)| cores(name, bits)) {
        let blocks = stimulus::worst_cases(&core);
        for index in 0..all_widths(&mut core.widths).len() {
            let mut short = core.clone();
            *all_widths(&mut short.widths)[index] -= 1;
            let error = stimulus::run(&short, &blocks)
                .err()
                .unwrap_or_else(|| panic!("{}: signal {index} is too wide", core.name));
            assert!(format!("{error:#}").contains("overflow"));
        }
    }
}

#[test]
fn a_flipped_sign_in_the_model_is_caught() {
    let mut core = cores("mrdct-k4", 8).remove(0);
    let flipped = Graph::record(8, |inputs| {
        let mut outputs = core.graph().apply(inputs);
        outputs[1] = -outputs[1];
        outputs
    });
    core.stages = [flipped.clone(), flipped];
    let core = core.for_lanes(&[8; 8]).unwrap();
    let error = cross_check(&core, &stimulus::random(&core, 5, 1), None).unwrap_err().to_string();
    assert!(error.starts_with("block 0, coefficient (0, 1), cycle ") && error.contains("the model gives"), "{error}");
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn verilog_with_a_register_one_bit_short_is_caught() {
    let core = cores("mrdct-k4", 8).remove(0);
    let cycles = stimulus::run(&core, &stimulus::worst_cases(&core)).unwrap();
    bench::simulate(&core, &verilog::module(&core), &cycles, None).unwrap();
    let shorten: [fn(&mut Widths); 3] = [|w| w.buffer[1][0] -= 1, |w| w.second[5] -= 1, |w| w.output[3] -= 1];
    for shorten in shorten {
        let mut short = core.clone();
        shorten(&mut short.widths);
        let error = bench::simulate(&core, &verilog::module(&short), &cycles, None).unwrap_err().to_string();
        assert!(error.contains("the Verilog gives"), "{error}");
    }
}
