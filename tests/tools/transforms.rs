use crate::common::{MRDCT_MATRIX, ROOT, Sandbox, row, rows};

#[test]
fn figures_of_merit_and_counts_match_the_reference() {
    let table = rows(&Sandbox::new().run("mrdct transforms --csv").ok().stdout);
    for (name, expected) in [
        ("dct", [0.0, 0.0, 8.8259, 93.9912]),
        ("sdct", [3.3158, 0.0207, 6.2819, 82.6190]),
        ("bas2008", [5.9294, 0.0238, 8.1194, 86.8626]),
        ("bas2009", [6.8543, 0.0275, 7.9126, 85.3799]),
        ("bas2013", [5.0494, 0.0251, 7.9461, 85.3138]),
        ("rdct", [1.7945, 0.0098, 8.1827, 87.4297]),
        ("mrdct", [8.6592, 0.0594, 7.3326, 80.8969]),
    ] {
        for (column, expected) in ["error_energy", "mse", "coding_gain", "efficiency"].into_iter().zip(expected) {
            row(&table, &format!("transform={name}")).is_near(column, expected, 1e-4);
        }
    }
    row(&table, "transform=mrdct adds=14 adds_2d=224 paper_counts=");
    row(&table, "transform=mrdct-k4 adds=10 adds_2d=120 mults=0 coding_gain=");
    row(&table, "transform=bas2009-k4 adds=10 paper_counts=0/14/0");
    row(&table, "mults=64 adds=56 mults_2d=1024 adds_2d=896");
}

#[test]
fn doubling_gives_the_known_larger_transforms() {
    let table = rows(&Sandbox::new().run("mrdct transforms mrdct@4+16+32 --csv").ok().stdout);
    row(&table, "transform=mrdct@4 adds=6");
    row(&table, "transform=mrdct@16 adds=44").is_near("error_energy", 29.7487, 1e-4);
    row(&table, "transform=mrdct@32 adds=120").is_near("error_energy", 77.7215, 1e-4);
}

#[test]
fn savings_equal_the_papers_table() {
    let sandbox = Sandbox::new();
    sandbox.run("mrdct transforms --out out").ok();
    let printed: Vec<_> =
        sandbox.csv("out/savings.csv").into_iter().filter(|row| !row["paper_1d"].is_empty()).collect();
    assert_eq!(printed.len(), 6);
    for row in printed {
        row.is_near("saving_1d", row.number("paper_1d"), 0.051);
        row.is_near("saving_2d", row.number("paper_2d"), 0.051);
    }
}

#[test]
fn savings_are_printed_for_the_papers_transform_or_on_request() {
    let sandbox = Sandbox::new();
    for (arguments, is_printed) in [("", true), ("pruned", true), ("rdct", false), ("rdct --savings", true)] {
        let printed = sandbox.run(&format!("mrdct transforms {arguments}")).ok().stdout;
        assert_eq!(printed.contains("Operations saved"), is_printed, "{arguments}");
    }
}

#[test]
fn a_matrix_file_gets_the_graph_of_the_built_in() {
    let sandbox = Sandbox::new();
    sandbox.write("a,<b>.txt", MRDCT_MATRIX);
    let table = rows(&sandbox.run("mrdct transforms 'file:a,<b>.txt,mrdct' 'file:a,<b>.txt-k4' --csv").ok().stdout);
    assert_eq!(
        [&table[0]["adds"], &table[2]["adds"], &table[0]["coding_gain"]],
        ["14", "10", &table[1]["coding_gain"]]
    );
    sandbox.run("mrdct transforms 'file:a,<b>.txt-k4' --svg graph.svg").ok().says("0.353553 = 1/sqrt(8)");
    let svg = sandbox.read("graph.svg");
    assert_eq!((svg.matches("r=\"7\"").count(), svg.contains("<b>")), (10, false));

    sandbox.write("ragged.txt", "1 1 1 1\n1 0 -1\n");
    sandbox.run("mrdct transforms file:ragged.txt").fails(1, "ragged.txt: line 2");
    sandbox.run("mrdct transforms mrdtc").fails(2, "unknown name");
}

#[test]
fn the_manual_names_every_base_that_the_help_lists() {
    let help = Sandbox::new().run("mrdct --help").ok().stdout;
    let listing = help.split("The bases:\n").nth(1).unwrap().split("The suffixes").next().unwrap();
    let bases: Vec<&str> = listing.lines().filter_map(|line| line.split_whitespace().next()).collect();
    let manual = std::fs::read_to_string(format!("{}/docs/reference/transforms.md", crate::common::ROOT)).unwrap();
    assert!(bases.contains(&"lift28"), "{help}");
    assert_eq!(bases.into_iter().find(|base| !manual.contains(&format!("`{base}`"))), None);
}

#[test]
fn help_has_examples_and_completions_load() {
    let sandbox = Sandbox::new();
    for command in [
        "",
        "sweep",
        "report",
        "jobs",
        "bd",
        "transforms",
        "search",
        "images",
        "hw",
        "evaluate",
        "hm",
        "cache",
        "install",
    ] {
        sandbox.run(&format!("mrdct {command} --help")).ok().says("Examples:");
    }
    sandbox.write("completions", sandbox.run("mrdct completions bash").ok().says("--keep-recon").stdout);
    sandbox.run("bash -ec '. ./completions; complete -p mrdct'").ok();
}

fn case(name: &str) -> crate::common::Run {
    Sandbox::new().run(&format!("mrdct transforms 'file:{ROOT}/tests/cases/matrices/{name}' --csv"))
}

#[test]
fn files_that_people_keep_give_the_figures_of_the_clean_one() {
    let figures = |name: &str, said: &str| rows(&case(name).ok().says(said).stdout).remove(0);
    for name in
        ["rdct.txt", "first_row_ones.m", "transposed.m", "rows_by_index.m", "factor_before.m", "function.m", "script.m"]
    {
        row(&[figures(name, "8 rows of 8")], "adds=22 error_energy=1.794470 coding_gain=8.182659");
    }
    for name in ["parameter.m", "full_stop.tex", "float_suffix.h"] {
        row(&[figures(name, "8 rows of 8")], "adds=24 coding_gain=8.390217");
    }
    for name in ["first_row_sqrt.tex", "first_row_suffix.h"] {
        figures(name, "8 rows of 8").is_near("coding_gain", 8.8259, 1e-3);
    }
    let hevc = rows(&Sandbox::new().run("mrdct transforms hevc --csv").ok().stdout);
    assert_eq!(figures("factor_after.m", "read T, 8 rows of 8")["error_energy"], hevc[0]["error_energy"]);
    figures("block_comment.m", "read T, 4 rows of 8");
    figures("second_variable.m", "read T, 4 rows of 8");
    case("pandas_header.csv").fails(1, "line 1: this could be a row or the numbers of the columns");
    case("flat_4x4.h").fails(1, "one row or four");
}

#[test]
fn a_matrix_without_a_row_for_the_mean_gets_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("rest.txt", MRDCT_MATRIX.split_once('\n').unwrap().1);
    sandbox.run("mrdct hw rtl file:rest.txt").ok().says("7 rows of 8").says("no row passes a flat input");
    assert!(!case("rdct.txt").stderr.contains("flat input"));
}
